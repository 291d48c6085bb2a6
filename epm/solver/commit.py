"""Whole commitment for a plan that was found with commitment in any amounts."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epm.case.time import Array
from epm.model.part import Key
from epm.solver.clock import Clock
from epm.solver.compile import Compiled
from epm.solver.crew import cores
from epm.solver.highs import Highs
from epm.solver.program import Positions, Program

_NODES = 50  # after which the best schedule so far is kept: more would mostly go into proof
_NEARLY_WHOLE = 1e-6
_SHARE_OF_SLACK = 0.1  # by which the blocks may miss their own least cost
_SHARE_OF_TIME = 0.8  # the rest is for the prices
_GRACE_SECONDS = 30.0  # past a time limit or Ctrl-C: without a schedule there is no plan to keep


class _Clocks(NamedTuple):
    limit: Clock
    meant: Clock  # after which any schedule will do

    def share(self, share: float) -> "_Clocks":
        return self._replace(meant=self.meant.share(share))


def has_whole_commitment(blocks: list[Compiled]) -> bool:
    return any(block.program.whole.any() for block in blocks)


def commit(blocks: list[Compiled], relaxed: list[Array], slack: float, clock: Clock) -> list[Array] | None:
    """Each block's values in whole units, for the plan that `relaxed` holds. None if one cannot follow it in time.

    `slack` is the money by which the whole plan may miss its least cost.
    """
    chains: dict[object, list[int]] = {}  # blocks that hand units on to one another go in order
    for number, block in enumerate(blocks):
        chains.setdefault(block.period if block.carried else block, []).append(number)
    values, done, lanes = list(relaxed), count(1), min(cores(), len(chains))
    waiting, clocks = count(len(blocks), -1), _Clocks(clock.extended(_GRACE_SECONDS), clock.share(_SHARE_OF_TIME))

    def run(chain: list[int]) -> bool:
        handed_on: dict[Key, float] = {}
        for number in chain:
            block, carried = blocks[number], blocks[number].carried
            pins = {at: relaxed[number][at] for link, at in block.links.items() if link not in carried}
            pins |= {at: handed_on[link] for link, at in carried.items() if link in handed_on}
            program = block.program.held(np.array(list(pins), dtype=int), np.array(list(pins.values())))
            share = 1 / math.ceil(next(waiting) / lanes)
            online = block.columns["online"].at if "online" in block.columns else np.zeros(0, dtype=int)
            found = _schedule(
                program, relaxed[number], online, slack * _SHARE_OF_SLACK / len(blocks), clocks.share(share)
            )
            if found is None:
                return False
            values[number] = found
            handed_on |= {link: found[at] for link, at in carried.items()}
            if (number := next(done)) == len(blocks) or clock.quiet_for(3):
                clock.tell(f"Committing whole units: block {number} of {len(blocks)}")
        return True

    with ThreadPoolExecutor(lanes) as threads:
        try:
            return values if all(threads.map(run, chains.values())) else None
        finally:
            clocks.limit.interrupted = True  # after a failure or a second Ctrl-C, the other threads end at once


def _schedule(program: Program, relaxed: Array, online: Positions, slack: float, clocks: _Clocks) -> Array | None:
    """Days that nothing ties together are searched apart, which is far quicker."""
    values = np.where(program.lower == program.upper, program.lower, relaxed)
    is_online = np.isin(np.arange(len(values)), online) & program.whole
    pieces = program.pieces()
    for number, (columns, piece) in enumerate(pieces):
        own = clocks.share(1 / (len(pieces) - number))
        found = _search(piece, relaxed[columns], is_online[columns], slack / len(pieces), own)
        if found is None:
            return None
        values[columns] = np.where(piece.whole, found.round(), found)
    return values


def _search(
    piece: Program, relaxed: Array, is_online: NDArray[np.bool_], slack: float, clocks: _Clocks
) -> Array | None:
    """First with the units on only rounded up or down; then, if that is not good enough, freely."""

    def best(program: Program, start: Array | None) -> Array | None:
        highs = Highs(program)
        highs.set(mip_rel_gap=0.0, mip_abs_gap=slack * highs.scale)
        if start is not None:
            highs.start_from(start)
        with highs.hurried(*clocks, _NODES):
            return highs.solve(clocks.limit).values

    lower = np.where(is_online, np.floor(relaxed + _NEARLY_WHOLE), piece.lower)
    upper = np.where(is_online, np.ceil(relaxed - _NEARLY_WHOLE), piece.upper)
    near = best(replace(piece, lower=lower, upper=upper), None)
    if near is not None and (
        piece.cost @ (near - relaxed) <= slack or not is_online.any() or not clocks.meant.remaining
    ):
        return near
    found = (values for values in (near, best(piece, near)) if values is not None)
    return min(found, key=lambda values: float(piece.cost @ values), default=None)
