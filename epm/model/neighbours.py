"""The other steps that a constraint refers to, and which of those lie outside the block."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epm.case.time import Array, Stretch
from epm.model.expressions import Steps

NONE = -1  # in place of a neighbour that a step does not have


class Places(NamedTuple):
    """Each step of the year, with the first and the last step of its stretch, and whether that stretch wraps."""

    step: Steps
    first: Steps
    last: Steps
    wraps: NDArray[np.bool_]


Look = Callable[[Places], Iterator[Steps]]  # yields the nearest neighbour of every step, then the next, and so on


class Neighbours:
    def __init__(self, steps: Steps, stretches: Sequence[Stretch], look: Look) -> None:
        facts = np.array([(stretch.steps[0], stretch.steps[-1], stretch.wraps) for stretch in stretches])
        first, last, wraps = facts.repeat([len(stretch.steps) for stretch in stretches], axis=0).T
        year = np.arange(len(first))
        others = np.array(list(look(Places(year, first, last, wraps > 0))), dtype=int).reshape(-1, len(year))
        is_inside = np.zeros(len(year), dtype=bool)
        is_inside[steps] = True
        self.exist = (others != NONE).any(axis=0)  # for each step of the year, whether it has a neighbour
        self.steps = steps if self.exist[steps].all() else steps[self.exist[steps]]  # those of the block that have one
        self.others = others[:, self.steps]
        crosses = (others != NONE) & (is_inside[others] != is_inside)
        self.taken: list[int] = np.unique(others[crosses & is_inside]).tolist()
        self.given: list[int] = np.unique(others[crosses & ~is_inside]).tolist()


def earlier(places: Places) -> Iterator[Steps]:
    step, first, last, wraps = places
    yield np.where(step > first, step - 1, np.where(wraps, last, NONE))


def later(places: Places) -> Iterator[Steps]:
    step, first, last, wraps = places
    yield np.where(step < last, step + 1, np.where(wraps, first, NONE))


def recent(hours: float, length: Array, places: Places) -> Iterator[Steps]:
    """Yields the steps that began less than `hours` before each one ends. They never wrap as far as the next step."""
    step, first, last, wraps = places
    reach, passed = np.where(wraps, last - first, step - first + 1), np.zeros(len(step))
    for back in count():
        other = first + (step - first - back) % (last - first + 1)
        passed += length[other]
        is_recent = (back < reach) & (passed < hours * (1 - 1e-9))
        if not is_recent.any():
            return
        yield np.where(is_recent, other, NONE)
