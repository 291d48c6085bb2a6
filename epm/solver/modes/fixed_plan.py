"""One year of a given plan, compiled once and run again for one history of outages after another."""

from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from epm.case import Case
from epm.case.names import Variable
from epm.case.plants import Plant
from epm.case.problems import NoPlanError
from epm.case.time import Array
from epm.model import variables
from epm.model.fleets import fleets_of
from epm.model.part import Options
from epm.solver import compile_case
from epm.solver.backends.highs import HIGHS, TROUBLE
from epm.solver.backends.parametric import ParametricLP
from epm.solver.clock import Clock, results_of
from epm.solver.direct import Joined
from epm.solver.matrices.compile import Compiled
from epm.solver.matrices.program import Positions
from epm.solver.parallel.pool import cores
from epm.solver.result import INFEASIBLE, OPTIMAL, Result
from epm.solver.solution import Solution

# Shares of the value of lost load, which only break ties: no zone goes short to serve another, and what is stored is
# not kept back for a later shortage.
_TO_SEND, _TO_BE_SHORT_EARLY = 1e-6, 1e-4


class FixedPlan:
    """Operates the last period of a case that has nothing left to build, with commitment relaxed."""

    def __init__(self, case: Case, options: Options, clock: Clock) -> None:
        self.case, self.options = case, replace(options, first_period=case.periods[-1].index)
        self._parts = compile_case(case, self.options, clock)
        self._fleets = fleets_of(case, case.periods[-1], self.options)
        # Seasons are run apart, which is quicker, only if nothing runs on from one into the next.
        are_tied = any(block.links for block in self._parts[1:])
        groups = [self._parts] if are_tied else [[part] for part in self._parts]
        self._pieces = [_Piece(case, parts) for parts in groups]

    def run(self, working: Mapping[Plant, Array]) -> Solution:
        """`working` has the MW in service in each step, of every plant with an outage rate, if outages are drawn."""
        none = np.zeros(len(self.case.time))  # as of a lake with no turbine
        by_fleet = {
            fleet.name: np.sum([working.get(member, none) for member in fleet.members], axis=0)
            for fleet in self._fleets
            if fleet.plant.outage_rate
        }
        stop, values = Clock(), []
        with ThreadPoolExecutor(cores()) as threads:
            try:
                results = results_of(threads, lambda piece: piece.run(by_fleet, stop), self._pieces)
            finally:
                stop.interrupted = True  # after Ctrl-C, the other threads end at once
        for piece, result in zip(self._pieces, results, strict=True):
            if not result.has_solution:
                raise NoPlanError(result.status, self._why_not(result))
            values += piece.joined.split(result.values)
        return Solution(
            self.case, self.options, "direct", "", HIGHS, self._parts, Result(OPTIMAL, values=np.concatenate(values))
        )

    def _why_not(self, result: Result) -> str:
        if result.status != INFEASIBLE:
            return TROUBLE
        return (
            f"The plan cannot be operated through {self.case.periods[-1].year} within its hard constraints, "
            "such as the least output of a plant or the level of a reservoir. epm solve --plan names those that fail "
            "with no outages."
        )


class _Piece:
    def __init__(self, case: Case, parts: list[Compiled]) -> None:
        self.joined = Joined(parts)
        program = replace(self.joined.program.relaxed(), cost=self._with_ties_broken(case))
        self._working = list(self._runs(variables.WORKING))
        parameters = np.concatenate([np.zeros(0, dtype=int), *(at for *_, at in self._working)])
        self._lp = ParametricLP(program, parameters, with_presolve=True, stops_at_once=True)

    def run(self, working: Mapping[str, Array], stop: Clock) -> Result:
        fixed = np.concatenate([np.zeros(0), *(working[name][steps] for name, steps, _ in self._working)])
        return self._lp.solve(fixed, stop)

    def _runs(self, variable: Variable) -> Iterator[tuple[str, Positions, Positions]]:
        """Yields the plant or zone, the steps and the columns of each series of a variable."""
        for part, place in zip(self.joined.parts, self.joined.places, strict=True):
            if labels := part.columns.get(variable):
                yield from ((head[0], steps, place[at]) for head, steps, at in labels.runs())

    def _with_ties_broken(self, case: Case) -> Array:
        cost = self.joined.program.cost.copy()
        lost = case.settings.value_of_lost_load * case.periods[-1].worth * case.time.weight
        for _, steps, columns in self._runs(variables.FLOW):
            cost[columns] += _TO_SEND * lost[steps]
        order = _order_of_steps(case)
        for _, steps, columns in self._runs(variables.UNSERVED):
            cost[columns] += _TO_BE_SHORT_EARLY * lost[steps] * (1 - order[steps] / len(lost))
        return cost


def _order_of_steps(case: Case) -> Positions:
    """The place of each step in time, if each year or day that storage cycles through begins where net demand is least.

    A shortage that runs over the end of the year is then met as one on any other date is.
    """
    last = case.periods[-1]
    net = np.sum([demand[last.index] for demand in case.demand.values()], axis=0)
    for plant in (plant for plant in case.plants if plant.profile is not None):
        net = net - plant.possible(case.time, last.index) * plant.asset.bounds(last)[1]
    return np.concatenate([np.roll(steps, net[steps].argmin()) for steps, _ in case.time.stretches])
