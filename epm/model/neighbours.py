"""The other steps that a rule looks at, and which of those lie across a block's edge."""

from collections.abc import Callable, Iterable, Sequence, Set

from epm.case.time import Stretch

Look = Callable[[Stretch, int], list[int]]


class Neighbours:
    def __init__(self, inside: Set[int], stretches: Iterable[Stretch], look: Look) -> None:
        touched = (stretch for stretch in stretches if not inside.isdisjoint(stretch.steps))
        self.of = {step: look(stretch, step) for stretch in touched for step in stretch.steps}
        pairs = [(step, other) for step, others in self.of.items() for other in others]
        self.taken = sorted({other for step, other in pairs if step in inside and other not in inside})
        self.given = sorted({other for step, other in pairs if step not in inside and other in inside})


def earlier(stretch: Stretch, step: int) -> list[int]:
    return [step - 1] if step > stretch.steps[0] else [stretch.steps[-1]] * stretch.wraps


def later(stretch: Stretch, step: int) -> list[int]:
    return [step + 1] if step < stretch.steps[-1] else [stretch.steps[0]] * stretch.wraps


def recent(hours: float, length: Sequence[float], stretch: Stretch, step: int) -> list[int]:
    """The steps that began less than so many hours before this one ends. They never reach round to the next step."""
    steps, at, passed = [], step - stretch.steps[0], 0.0
    for back in range(len(stretch.steps) - 1 if stretch.wraps else at + 1):
        passed += length[other := stretch.steps[at - back]]
        if passed >= hours * (1 - 1e-9):
            break
        steps.append(other)
    return steps
