"""Values a MW of storage as a price taker, by a small LP for each period."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from epm.case.plants import Storage
from epm.case.time import Array, Time
from epm.language.threads import Threads
from epm.solver.backends.highs import Highs
from epm.solver.matrices.program import Program
from epm.solver.parallel.pool import cores


class Terms(NamedTuple):
    """What storage earns, pays and receives in each step of one period."""

    period: int
    margin: Array  # on a MWh of output
    price: Array  # of a MWh of charging
    reserve: Array  # for a MW that is held for an hour
    inflow: Array  # MWh


class Arbitrage:
    """Remembers its answers, since zones that share their prices often have the same candidates too."""

    def __init__(self, time: Time) -> None:
        self.time = time
        self._found: dict[tuple[bytes, ...], float] = {}

    def worth(self, storage: Storage, hours: float, reserve_share: float, periods: Sequence[Terms]) -> list[float]:
        """Returns the yearly earnings of a MW with so many hours of energy. It cycles in each representative day."""
        time, count = self.time, len(self.time)
        upper = np.repeat([1, storage.charge_ratio, reserve_share, hours], count).astype(float)
        losses = np.column_stack([storage.charge_efficiency, storage.discharge_efficiency, storage.standing_loss])
        unlike = {losses[terms.period].tobytes(): terms.period for terms in periods}
        matrices = {key: self._matrix(storage, at) for key, at in unlike.items()}
        unit = storage.cycle.encode(), upper.tobytes()

        def solved(terms: Terms) -> float:
            matrix = matrices[losses[terms.period].tobytes()]
            cost = np.r_[-terms.margin, terms.price, -terms.reserve, np.zeros(count)] * np.tile(time.weight, 4)
            limits = np.full(3 * count, -np.inf), np.r_[terms.inflow, np.ones(count), np.zeros(count)]
            highs = Highs(Program(matrix, *limits, np.zeros(4 * count), upper, np.zeros(4 * count, bool), cost))
            if not time.is_real_year:
                highs.set(presolve="off")  # it would take as long as the solve
            return -highs.solve().cost

        keys = [(*unit, *(each.tobytes() for each in (losses[at], *series))) for at, *series in periods]
        new = {key: terms for key, terms in zip(keys, periods, strict=True) if key not in self._found}
        with Threads(cores()) as threads:
            self._found.update(zip(new, threads.map(solved, new.values()), strict=True))
        return [self._found[key] for key in keys]

    def _matrix(self, storage: Storage, at: int) -> sparse.csc_array:
        """Columns: output, charging, reserve, state of charge. Rows: balance, headroom, energy behind reserve."""
        time, count = self.time, len(self.time)
        cycles = [range(count)] if storage.cycle == "year" and time.is_real_year else [day.steps for day in time.days]
        before = np.concatenate([np.roll(steps, 1) for steps in cycles])
        one, length = sparse.eye_array(count, format="csr"), sparse.diags_array(time.length)
        level = one - sparse.diags_array(storage.kept(time, at)) @ one[before]
        out, into = length / storage.discharge_efficiency[at], -length * storage.charge_efficiency[at]
        backing = one / storage.discharge_efficiency[at]
        rows = [[out, into, None, level], [one, None, one, None], [None, None, backing, -one]]
        return sparse.csc_array(sparse.block_array(rows))
