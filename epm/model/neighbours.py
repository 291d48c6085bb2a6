"""The other steps that a constraint refers to, and which of those lie outside the block."""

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
    if step > stretch.steps[0]:
        return [step - 1]
    return [stretch.steps[-1]] if stretch.wraps else []


def later(stretch: Stretch, step: int) -> list[int]:
    if step < stretch.steps[-1]:
        return [step + 1]
    return [stretch.steps[0]] if stretch.wraps else []


def recent(hours: float, length: Sequence[float], stretch: Stretch, step: int) -> list[int]:
    """Lists the steps that began less than `hours` before this one ends. They never wrap as far as the next step."""
    steps, at, passed = [], step - stretch.steps[0], 0.0
    for back in range(len(stretch.steps) - 1 if stretch.wraps else at + 1):
        passed += length[other := stretch.steps[at - back]]
        if passed >= hours * (1 - 1e-9):
            break
        steps.append(other)
    return steps
