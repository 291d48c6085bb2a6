"""Joins seasons that were run apart, where ramps and commitment run on from one season into the next."""

from collections import defaultdict

import numpy as np

from epm.case.time import Array
from epm.language.threads import Threads
from epm.solver.backends.highs import Highs
from epm.solver.clock import Clock, results_of
from epm.solver.direct import Joined
from epm.solver.matrices.compile import Compiled
from epm.solver.parallel.pool import cores


def joined_within(reach: int, blocks: list[Compiled], values: list[Array], clock: Clock) -> list[Array] | None:
    """Each block's values, with the steps within `reach` of a joint solved again, on both of its sides together.

    The plan and all other steps stay as they are. None if the seasons cannot meet within so few steps.
    """
    years: dict[int | None, list[int]] = defaultdict(list)
    for number, block in enumerate(blocks):
        years[block.period].append(number)

    def join(numbers: list[int]) -> list[Array] | None:
        return _joined_year(reach, [blocks[at] for at in numbers], [values[at] for at in numbers], clock)

    joined: dict[int, Array] = {}
    with Threads(cores()) as threads:
        for numbers, found in zip(years.values(), results_of(threads, join, years.values()), strict=True):
            if found is None:
                return None
            joined |= zip(numbers, found, strict=True)
    return [joined[number] for number in range(len(blocks))]


def _joined_year(reach: int, blocks: list[Compiled], values: list[Array], clock: Clock) -> list[Array] | None:
    last_step = max(max(block.steps) for block in blocks)
    joints = np.array(sorted({link[-1] for block in blocks for link in block.carried}), dtype=int)
    near = np.unique(np.add.outer(joints, np.arange(-reach, reach + 1)) % (last_step + 1))  # the year may wrap
    model = Joined(blocks)
    year, is_held = model.merged(np.concatenate(values)), np.zeros(len(model.program.cost), dtype=bool)
    for block, place in zip(blocks, model.places, strict=True):
        steps = block.step_of_columns()
        is_held[place] = (steps >= 0) & ~np.isin(steps, near)
        is_held[place[block.link_columns]] = True
        is_held[place[list(block.carried.values())]] = False
    held = np.flatnonzero(is_held)
    for columns, piece in model.program.with_fixed(held, year[held]).pieces():
        if not (found := Highs(piece).solve(clock)).has_solution:
            return None
        year[columns] = found.values
    return model.split(year)
