"""One block's integer commitment, searched for near its relaxed one (relax-and-fix)."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epm.case.time import Array
from epm.solver.backends.highs import Highs
from epm.solver.clock import Clock
from epm.solver.matrices.program import Positions, Program
from epm.solver.tuning import TUNING

_NEARLY_INTEGER = 1e-6


class Effort(NamedTuple):
    slack: float  # the money by which it may miss its least cost
    meant: Clock  # after which any schedule will do
    limit: Clock

    def share(self, of_slack: float, of_time: float) -> "Effort":
        return Effort(self.slack * of_slack, self.meant.share(of_time), self.limit)


@dataclass(frozen=True, eq=False)
class RelaxedBlock:
    """A block's program with a relaxed solution, and the step and kind of each column."""

    program: Program
    values: Array
    step: Positions  # -1 if it has none in the block
    is_online: NDArray[np.bool_]

    def pieces(self) -> list[tuple[Positions, "RelaxedBlock"]]:
        return [
            (at, RelaxedBlock(piece, self.values[at], self.step[at], self.is_online[at]))
            for at, piece in self.program.pieces()
        ]

    @property
    def settled(self) -> Array:
        return np.where(self.program.lower == self.program.upper, self.program.lower, self.values)


def schedule(relaxation: RelaxedBlock, effort: Effort) -> Array | None:
    """Finds integer values, or None if time runs out. Days that nothing ties together are searched apart."""
    values, pieces = relaxation.settled, relaxation.pieces()
    for number, (columns, piece) in enumerate(pieces):
        own = effort.share(1 / len(pieces), 1 / (len(pieces) - number))
        steps = np.unique(piece.step[piece.step >= 0])
        is_long = piece.program.integer.any() and len(steps) > TUNING.commitment_window + 2 * TUNING.commitment_margin
        found = _by_windows(piece, steps, own) if is_long else None
        if found is None and (found := _search(piece, own)) is None:
            return None
        values[columns] = found
    return values


def _by_windows(relaxation: RelaxedBlock, steps: Positions, effort: Effort) -> Array | None:
    """Makes a long stretch integer from its start to its end, with all that is far from the window fixed."""
    program, values = relaxation.program, relaxation.values.copy()
    has_step, place = relaxation.step >= 0, np.searchsorted(steps, relaxation.step)
    firsts = range(0, len(steps), TUNING.commitment_window)
    for number, first in enumerate(firsts):
        is_near = (place - first + TUNING.commitment_margin) % len(
            steps
        ) < TUNING.commitment_window + 2 * TUNING.commitment_margin  # the stretch may wrap
        held = np.flatnonzero(has_step & (~is_near | (program.integer & (place < first))))
        window = replace(program, integer=program.integer & (~has_step | (place < first + TUNING.commitment_window)))
        near = replace(relaxation, program=window.with_fixed(held, values[held]), values=values)
        found = schedule(near, effort.share(1 / len(firsts), 1 / (len(firsts) - number)))
        if found is None:
            return None
        values = found
    return values


def _search(relaxation: RelaxedBlock, effort: Effort) -> Array | None:
    """Searches first with the committed units only rounded up or down; then freely, if that is not good enough."""
    program, relaxed, is_online = (
        relaxation.program,
        relaxation.values,
        relaxation.is_online & relaxation.program.integer,
    )

    def best(program: Program, start: Array | None) -> Array | None:
        highs = Highs(program)
        highs.set(mip_rel_gap=0.0, mip_abs_gap=effort.slack * highs.scale)
        if start is not None:
            highs.start_from(start)
        with highs.hurried(effort.limit, effort.meant, TUNING.commitment_nodes):
            found = highs.solve(effort.limit)
        return np.where(program.integer, found.values.round(), found.values) if found.has_solution else None

    lower = np.where(is_online, np.floor(relaxed + _NEARLY_INTEGER), program.lower)
    upper = np.where(is_online, np.ceil(relaxed - _NEARLY_INTEGER), program.upper)
    near = best(replace(program, lower=lower, upper=upper), None)
    is_good = near is not None and (program.cost @ (near - relaxed) <= effort.slack or not effort.meant.remaining)
    if is_good or not is_online.any():
        return near
    found = (values for values in (near, best(program, near)) if values is not None)
    return min(found, key=lambda values: float(program.cost @ values), default=None)
