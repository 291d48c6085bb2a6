"""An aim is a linear function of a plan and its operation. Here a compiled model gets a soft cap on one."""

import math
from dataclasses import dataclass, replace
from typing import Self, cast

import numpy as np
from scipy import sparse

from epm.case.names import TotalLimit
from epm.case.time import Array, Period
from epm.model import variables
from epm.model.part import Assumed, Limit, Share
from epm.solver.backends.highs import Highs
from epm.solver.matrices.compile import Compiled
from epm.solver.matrices.labels import Labels
from epm.solver.matrices.program import Program

_AIM = cast(TotalLimit, "aim")  # it names a row that the results never see


@dataclass(frozen=True, eq=False)
class Aim:
    """The least of a quantity if `sign` is 1, and the most if it is -1.

    The quantity is a sum of the plan's columns, or else a tally of the blocks: the mean over any hydro conditions.
    """

    sign: int
    columns: tuple[int, ...] = ()
    tally: str = ""
    grain: float = 0.0  # the quantity is a multiple of this, if that is not 0

    def opposite(self) -> Self:
        return replace(self, sign=-self.sign)

    def rates(self, parts: list[Compiled]) -> tuple[list[Array], float]:
        """Returns what each column of each part adds to the quantity, and its constant."""
        rates, constant = [np.zeros(part.width) for part in parts], 0.0
        rates[0][list(self.columns)] = 1
        chances: dict[tuple[str, ...], float] = {(leaf.name,): leaf.probability for leaf in parts[0].leaves}
        for own, block in zip(rates[1:], parts[1:], strict=True) if self.tally else ():
            row = list(block.assumed.bounds).index((Assumed.CAP_UNREACHED, self.tally, *block.scenario))
            chance = chances.get(block.scenario, 1.0)
            own += chance * block.assumed.rates[[row]].toarray()[0]
            constant += chance * float(block.assumed.constants[row])
        return rates, constant

    def utmost(self, parts: list[Compiled]) -> float:
        """Returns a bound on the quantity at any cost, from the plan's constraints or the blocks' bounds."""
        rates, constant = self.rates(parts)
        if not self.tally:
            found = Highs(replace(parts[0].program.relaxed(), cost=self.sign * rates[0], offset=0.0)).solve()
            return self.sign * (found.cost if found.has_solution else -math.inf)
        for own, part in zip(rates, parts, strict=True):
            ends = np.where(self.sign * own > 0, part.program.lower, part.program.upper)
            constant += float(own[own != 0] @ ends[own != 0])
        return constant


def with_cap(parts: list[Compiled], aim: Aim, cap: float, price: float, period: Period) -> list[Compiled]:
    """Keeps the aim's quantity on its side of `cap`, or pays `price` for each unit beyond it.

    As with a budget of CO2, each block keeps to a share in mean MW, and the plan hands the shares out. New columns and
    rows come after a part's own: the plan's are the shares, and then the excess.
    """
    (on_plan, *on_blocks), constant = aim.rates(parts)
    limit = Limit(_AIM, (_AIM,), period, "<=" if aim.sign > 0 else ">=", cap - constant)
    plan, blocks, shares, floors = parts[0], parts[1:], [], []
    for at, (block, rates) in enumerate(zip(parts[1:], on_blocks, strict=True)):
        if rates.any():
            share = Share(limit, (_AIM, at), _unit_of(block, rates))
            floors.append(0.0 if rates.min() >= 0 and block.program.lower[rates > 0].min() >= 0 else -math.inf)
            wider = _extended(block, np.r_[rates / share.unit, -1], aim.sign, 0.0, floors[-1:], [0.0])
            links = block.links | {(variables.SHARE, *share.link): block.width}
            blocks[at] = replace(wider, links=links, shared_limits=(*block.shared_limits, share))
            shares.append(share)
    row = np.r_[on_plan, [share.unit for share in shares], -aim.sign]
    wider = _extended(plan, row, aim.sign, limit.bound, [*floors, 0.0], [*[0.0] * len(shares), price])
    links = plan.links | {(variables.SHARE, *share.link): plan.width + at for at, share in enumerate(shares)}
    rows = plan.rows | {_AIM: Labels([limit.key], range(plan.height, plan.height + 1))}
    return [replace(wider, links=links, rows=rows), *blocks]


def shares_used(parts: list[Compiled], aim: Aim, values: list[Array]) -> Array:
    """Returns the shares that `with_cap` adds to the plan, as a solution of these parts uses them."""
    blocks = zip(parts[1:], aim.rates(parts)[0][1:], values[1:], strict=True)
    return np.array([rates @ own / _unit_of(block, rates) for block, rates, own in blocks if rates.any()])


def _unit_of(block: Compiled, rates: Array) -> float:
    return float(abs(rates).max()) * len(block.steps)


def _extended(part: Compiled, row: Array, sign: int, bound: float, lower: list[float], cost: list[float]) -> Compiled:
    """Adds columns that have these lower bounds and costs, and one row that is at most or at least the bound."""
    old, count = part.program, len(lower)

    def widened(matrix: sparse.csr_array) -> sparse.csr_array:
        return sparse.csr_array((matrix.data, matrix.indices, matrix.indptr), shape=(matrix.shape[0], len(row)))

    program = Program(
        sparse.vstack([widened(sparse.csr_array(old.matrix)), sparse.csr_array(row[None])], format="csr").tocsc(),
        np.r_[old.row_lower, -math.inf if sign > 0 else bound],
        np.r_[old.row_upper, bound if sign > 0 else math.inf],
        np.r_[old.lower, lower],
        np.r_[old.upper, np.full(count, math.inf)],
        np.r_[old.integer, np.zeros(count, dtype=bool)],
        np.r_[old.cost, cost],
        old.offset,
    )
    assumed = part.assumed._replace(rates=widened(part.assumed.rates))
    return replace(part, program=program, cost_rates=widened(part.cost_rates), assumed=assumed)
