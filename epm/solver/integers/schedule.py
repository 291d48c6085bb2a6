"""One block's schedule in whole units, searched from its schedule in any amounts."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epm.case.time import Array
from epm.solver.backends.highs import Highs
from epm.solver.clock import Clock
from epm.solver.matrices.program import Positions, Program

_NODES = 50  # after which the best schedule so far is kept: more would mostly go into proof
_NEARLY_WHOLE = 1e-6
_WINDOW, _MARGIN = 48, 24  # steps: those made whole at a time, and those on either side that give way to them


class Effort(NamedTuple):
    slack: float  # the money by which it may miss its least cost
    meant: Clock  # after which any schedule will do
    limit: Clock

    def share(self, of_slack: float, of_time: float) -> "Effort":
        return Effort(self.slack * of_slack, self.meant.share(of_time), self.limit)


@dataclass(frozen=True, eq=False)
class Draft:
    """A program, with three facts on each of its columns."""

    program: Program
    values: Array
    step: Positions  # -1 if it has none in the block
    is_online: NDArray[np.bool_]

    def pieces(self) -> list[tuple[Positions, "Draft"]]:
        return [
            (at, Draft(piece, self.values[at], self.step[at], self.is_online[at]))
            for at, piece in self.program.pieces()
        ]

    @property
    def settled(self) -> Array:
        return np.where(self.program.lower == self.program.upper, self.program.lower, self.values)


def schedule(draft: Draft, effort: Effort) -> Array | None:
    """Days that nothing ties together are searched apart, which is far quicker. None if none is found in time."""
    values, pieces = draft.settled, draft.pieces()
    for number, (columns, piece) in enumerate(pieces):
        own = effort.share(1 / len(pieces), 1 / (len(pieces) - number))
        steps = np.unique(piece.step[piece.step >= 0])
        is_long = piece.program.integer.any() and len(steps) > _WINDOW + 2 * _MARGIN
        found = _by_windows(piece, steps, own) if is_long else None
        if found is None and (found := _search(piece, own)) is None:
            return None
        values[columns] = found
    return values


def _by_windows(draft: Draft, steps: Positions, effort: Effort) -> Array | None:
    """A long stretch is made whole from its start to its end, with all that is far from the window held."""
    program, values = draft.program, draft.values.copy()
    has_step, place = draft.step >= 0, np.searchsorted(steps, draft.step)
    firsts = range(0, len(steps), _WINDOW)
    for number, first in enumerate(firsts):
        is_near = (place - first + _MARGIN) % len(steps) < _WINDOW + 2 * _MARGIN  # the stretch may wrap
        held = np.flatnonzero(has_step & (~is_near | (program.integer & (place < first))))
        window = replace(program, integer=program.integer & (~has_step | (place < first + _WINDOW)))
        near = replace(draft, program=window.held(held, values[held]), values=values)
        found = schedule(near, effort.share(1 / len(firsts), 1 / (len(firsts) - number)))
        if found is None:
            return None
        values = found
    return values


def _search(draft: Draft, effort: Effort) -> Array | None:
    """First with the units on only rounded up or down; then, if that is not good enough, freely."""
    program, relaxed, is_online = draft.program, draft.values, draft.is_online & draft.program.integer

    def best(program: Program, start: Array | None) -> Array | None:
        highs = Highs(program)
        highs.set(mip_rel_gap=0.0, mip_abs_gap=effort.slack * highs.scale)
        if start is not None:
            highs.start_from(start)
        with highs.hurried(effort.limit, effort.meant, _NODES):
            found = highs.solve(effort.limit).values
        return None if found is None else np.where(program.integer, found.round(), found)

    lower = np.where(is_online, np.floor(relaxed + _NEARLY_WHOLE), program.lower)
    upper = np.where(is_online, np.ceil(relaxed - _NEARLY_WHOLE), program.upper)
    near = best(replace(program, lower=lower, upper=upper), None)
    is_good = near is not None and (program.cost @ (near - relaxed) <= effort.slack or not effort.meant.remaining)
    if is_good or not is_online.any():
        return near
    found = (values for values in (near, best(program, near)) if values is not None)
    return min(found, key=lambda values: float(program.cost @ values), default=None)
