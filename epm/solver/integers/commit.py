"""Integer commitment for a plan that was found with commitment relaxed."""

import math
from itertools import count

import numpy as np

from epm.case.time import Array
from epm.language import tr
from epm.language.threads import Threads
from epm.model import variables
from epm.model.part import Key
from epm.solver.clock import Clock, results_of
from epm.solver.integers.schedule import Effort, RelaxedBlock, schedule
from epm.solver.matrices.compile import Compiled
from epm.solver.parallel.pool import cores
from epm.solver.tuning import TUNING


def has_integer_commitment(blocks: list[Compiled]) -> bool:
    return any(block.program.integer.any() for block in blocks)


def commit(blocks: list[Compiled], relaxed: list[Array], slack: float, clock: Clock) -> list[Array] | None:
    """Each block's integer values for the plan in `relaxed`. None if one cannot follow that plan in time.

    `slack` is the money by which the whole plan may miss its least cost.
    """
    clock.report(tr("Finding an integer commitment"))
    chains: dict[object, list[int]] = {}  # blocks that hand units on to one another go in order
    for number, block in enumerate(blocks):
        chains.setdefault(block.period if block.carried else block, []).append(number)
    values, done, lanes = list(relaxed), count(1), min(cores(), len(chains))
    waiting = count(len(blocks), -1)
    effort = Effort(
        slack * TUNING.commitment_share_of_gap,
        clock.share(TUNING.commitment_share_of_time),
        clock.extended(TUNING.seconds_to_commit),
    )

    def run(chain: list[int]) -> bool:
        handed_on: dict[Key, float] = {}
        for number in chain:
            own = effort.share(1 / len(blocks), 1 / math.ceil(next(waiting) / lanes))
            found = schedule(_relaxation(blocks[number], relaxed[number], handed_on), own)
            if found is None:
                effort.limit.interrupted = True  # the other chains end at once
                return False
            values[number] = found
            handed_on |= {link: found[at] for link, at in blocks[number].carried.items()}
            say = clock.update if (finished := next(done)) == len(blocks) else clock.note
            say(tr("Committing the units: block {number} of {count}", number=finished, count=len(blocks)))
        return True

    with Threads(lanes) as threads:
        try:
            return values if all(results_of(threads, run, chains.values())) else None
        finally:
            effort.limit.interrupted = True  # after a failure or a second Ctrl-C, the other threads end at once


def _relaxation(block: Compiled, relaxed: Array, handed_on: dict[Key, float]) -> RelaxedBlock:
    """The block with its links fixed: at the plan, or at what earlier blocks hand on."""
    carried = block.carried
    fixed = {at: relaxed[at] for link, at in block.links.items() if link not in carried}
    fixed |= {at: handed_on[link] for link, at in carried.items() if link in handed_on}
    program = block.program.with_fixed(np.array(list(fixed), dtype=int), np.array(list(fixed.values())))
    is_online = np.zeros(len(relaxed), dtype=bool)
    if variables.ONLINE in block.columns:
        is_online[block.columns[variables.ONLINE].at] = True
    return RelaxedBlock(program, relaxed, block.step_of_columns(), is_online)
