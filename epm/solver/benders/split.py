"""Splits a block whose days share no constraint into several subproblems.

Each then has cuts of its own, so the master learns several times as much in an iteration, and more cores have work.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from epm.solver.matrices.compile import Compiled, duals_by_part, values_by_part
from epm.solver.matrices.labels import Labels
from epm.solver.matrices.program import Positions, Program
from epm.solver.result import Result
from epm.solver.tuning import TUNING


class Split:
    """`parts` has the plan and then the subproblems. They keep only the labels of their priced constraints."""

    def __init__(self, whole: list[Compiled]) -> None:
        self._whole, self.parts = whole, whole[:1]
        self._places: list[tuple[int, Positions | slice, Positions | slice]] = [(0, slice(None), slice(None))]
        most = TUNING.most_subproblems // (len(whole) - 1)
        for number, block in enumerate(whole[1:], 1):
            groups = _independent(block, most)
            self.parts += [_part_of(block, *group, is_first=not at) for at, group in enumerate(groups)] or [block]
            self._places += [(number, *group) for group in groups] or [(number, slice(None), slice(None))]

    def joined(self, result: Result) -> Result:
        """A result of the subproblems, as one of the blocks."""
        if len(self.parts) == len(self._whole) or not result.has_solution:
            return result
        values, duals = [np.zeros(part.width) for part in self._whole], [np.zeros(part.height) for part in self._whole]
        by_part = values_by_part(self.parts, result.values), duals_by_part(self.parts, result.duals)
        for (number, columns, rows), own_values, own_duals in zip(self._places, *by_part, strict=True):
            values[number][columns], duals[number][rows] = own_values, own_duals
        return replace(result, values=np.concatenate(values), duals=np.concatenate(duals))


def _independent(block: Compiled, most: int) -> list[tuple[Positions, Positions]]:
    """The columns and rows of at most so many groups that share only links. It is empty if there is only one group."""
    least = max(TUNING.least_subproblem_columns, block.width // max(most, 1))
    if block.width < 2 * least:
        return []
    is_link = np.zeros(block.width, dtype=bool)
    is_link[block.link_columns] = True
    of_free, of_rows = block.program.components(~is_link)
    sizes, group_of, group, filled = np.bincount(of_free), [], 0, 0
    left = int(sizes.sum())
    for size in sizes.tolist():
        if filled + size / 2 >= least and filled and left >= least / 2:
            group, filled = group + 1, 0
        group_of.append(group)
        filled, left = filled + size, left - size
    if not group:
        return []
    groups = np.array([*group_of, 0])  # the first group also has the rows with no free column
    of_columns, of_rows = np.zeros(block.width, dtype=int), groups[of_rows]
    of_columns[~is_link] = groups[of_free]
    links = block.program.matrix[:, is_link]
    found: list[tuple[Positions, Positions]] = []
    for number in range(group + 1):
        is_own, rows = of_columns == number, of_rows == number
        is_own[is_link] |= rows @ abs(links) > 0
        found.append((np.flatnonzero(is_own), np.flatnonzero(rows)))
    return found


def _part_of(block: Compiled, columns: Positions, rows: Positions, is_first: bool) -> Compiled:
    """The first part has every link, and all that the block has only once: their costs, and its shares of limits."""
    whole, cost = block.program, block.program.cost.copy()
    if not is_first:
        cost[block.link_columns] = 0
    program = Program(
        sparse.csc_array(whole.matrix[:, columns][rows]),
        whole.row_lower[rows],
        whole.row_upper[rows],
        whole.lower[columns],
        whole.upper[columns],
        whole.integer[columns],
        cost[columns],
        whole.offset if is_first else 0.0,
    )
    place = np.full(block.width, -1)
    place[columns] = np.arange(len(columns))
    priced = {name: np.flatnonzero(np.isin(rows, block.rows[name].at)) for name in block.priced & block.rows.keys()}
    return replace(
        block,
        program=program,
        columns={},
        rows={name: Labels([()] * len(at), at) for name, at in sorted(priced.items())},
        links={link: int(place[at]) for link, at in block.links.items() if place[at] >= 0},
        shared_limits=block.shared_limits if is_first else (),
    )
