"""One year of a given plan, compiled once and run again for one history of outages after another."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from epm.case import Case
from epm.case.assets import Line
from epm.case.names import Variable
from epm.case.plants import Plant
from epm.case.policies import ImportContract
from epm.case.problems import NoPlanError
from epm.case.time import Array
from epm.language import tr
from epm.language.threads import Threads
from epm.model import variables
from epm.model.fleets import fleets_of
from epm.model.part import Key, Options
from epm.solver import compile_case
from epm.solver.backends.highs import HIGHS, TROUBLE
from epm.solver.backends.parametric import ParametricLP
from epm.solver.clock import Clock, results_of
from epm.solver.direct import Joined
from epm.solver.matrices.compile import Compiled, values_by_part
from epm.solver.matrices.program import Positions
from epm.solver.parallel.pool import cores
from epm.solver.result import INFEASIBLE, OPTIMAL, Result
from epm.solver.solution import Solution

# Shares of the value of lost load, which only break ties: no zone goes short to serve another, and what is stored is
# not kept back for a later shortage.
TO_SEND, TO_BE_SHORT_EARLY = 1e-6, 1e-4
Held = Callable[[Key], float]
Failing = Plant | Line | ImportContract  # what may have random outages


class InService:
    """The columns that hold the MW in service of each fleet, line and import contract that fails."""

    def __init__(self, case: Case, options: Options, joined: Joined) -> None:
        self.fleets = fleets_of(case, case.periods[-1], options)
        members: dict[Key, tuple[Failing, ...]] = {(fleet.name,): fleet.members for fleet in self.fleets}
        members |= {line.asset.key: (line,) for line in case.lines}
        members |= {contract.asset.key: (contract,) for contract in case.import_contracts}
        runs = list(_runs(joined, variables.WORKING))
        self._runs = [(members[key], steps) for key, steps, _ in runs]
        self.columns = np.concatenate([np.zeros(0, dtype=int), *(at for *_, at in runs)])

    def values(self, working: Mapping[Failing, Array]) -> Array:
        """Returns the value of each column. What `working` lacks, such as a lake with no turbine, has 0 MW."""
        by_run = (
            sum((working[each][steps] for each in members if each in working), np.zeros(len(steps)))
            for members, steps in self._runs
        )
        return np.concatenate([np.zeros(0), *by_run])


class FixedPlan:
    """Operates the last period of a case that has nothing left to build, with commitment relaxed."""

    def __init__(self, case: Case, options: Options, clock: Clock) -> None:
        self.case, self.options = case, replace(options, first_period=case.periods[-1].index)
        self._parts = compile_case(case, self.options, clock)
        # Seasons are run apart, which is quicker, only if nothing runs on from one into the next.
        are_tied = any(block.links for block in self._parts[1:])
        groups = [self._parts] if are_tied else [[part] for part in self._parts]
        self._pieces = [Piece(case, self.options, parts) for parts in groups]

    def run(self, working: Mapping[Failing, Array]) -> Solution:
        """`working` has the MW in service in each step, of all that has an outage rate, if outages are drawn."""
        stop, values = Clock(), []
        with Threads(cores()) as threads:
            try:
                results = results_of(threads, lambda piece: piece.run(working, stop), self._pieces)
            finally:
                stop.interrupted = True  # after Ctrl-C, the other threads end at once
        for piece, result in zip(self._pieces, results, strict=True):
            if not result.has_solution:
                raise not_operable(self.case, result.status)
            values += piece.joined.split(result.values)
        return Solution(
            self.case, self.options, "direct", "", HIGHS, self._parts, Result(OPTIMAL, values=np.concatenate(values))
        )


def not_operable(case: Case, status: str) -> NoPlanError:
    """Makes the error for a year that has no dispatch."""
    if status != INFEASIBLE:
        return NoPlanError(status, tr(TROUBLE))
    return NoPlanError(
        status,
        tr(
            "The plan cannot be operated through {year} within its hard constraints, such as the least output of "
            "a plant or the level of a reservoir. epm solve --plan names those that fail with no outages.",
            year=case.periods[-1].year,
        ),
    )


def links_of(solution: Solution) -> Held:
    """Holds each link where a solution has it."""
    by_part = zip(solution.parts, values_by_part(solution.parts, solution.result.values), strict=True)
    return {link: float(values[at]) for part, values in by_part for link, at in part.links.items()}.__getitem__


def with_links_held(part: Compiled, held: Held) -> Compiled:
    return replace(part, program=part.program.with_fixed(part.link_columns, np.array([*map(held, part.links)])))


class Piece:
    """Some parts of a year, as one LP."""

    def __init__(self, case: Case, options: Options, parts: list[Compiled]) -> None:
        self.joined = Joined(parts)
        program = replace(self.joined.program.relaxed(), cost=self._with_ties_broken(case))
        self._in_service = InService(case, options, self.joined)
        self._lp = ParametricLP(program, self._in_service.columns, with_presolve=True, stops_at_once=True)

    def run(self, working: Mapping[Failing, Array], stop: Clock) -> Result:
        return self._lp.solve(self._in_service.values(working), stop)

    def _with_ties_broken(self, case: Case) -> Array:
        cost = self.joined.program.cost.copy()
        lost = case.settings.value_of_lost_load * case.periods[-1].worth * case.time.weight
        for _, steps, columns in _runs(self.joined, variables.FLOW):
            cost[columns] += TO_SEND * lost[steps]
        order, weights = order_of_steps(case), shedding_weights(case)
        for (zone, *_), steps, columns in _runs(self.joined, variables.UNSERVED):
            cost[columns] += TO_BE_SHORT_EARLY * lost[steps] * (1 - order[steps] / len(lost))
            cost[columns] *= weights[str(zone)]
        return cost


def shedding_weights(case: Case) -> dict[str, float]:
    """Returns the MW that shedding one MW frees in each zone, relative to the zone with the least grid losses.

    Unweighted, the zone with the highest losses would shed its own load to export, and bear every zone's shortage.
    """
    factors = {zone: float(case.loss_factor(zone)[case.periods[-1].index]) for zone in case.zones}
    least = min(factors.values())
    return {zone: factor / least for zone, factor in factors.items()}


def _runs(joined: Joined, variable: Variable) -> Iterator[tuple[Key, Positions, Positions]]:
    """Yields the key, the steps and the columns of each series of a variable."""
    for part, place in zip(joined.parts, joined.places, strict=True):
        if labels := part.columns.get(variable):
            yield from ((head, steps, place[at]) for head, steps, at in labels.runs())


def order_of_steps(case: Case) -> Positions:
    """The place of each step in time, if each year or day that storage cycles through begins where net demand is least.

    A shortage that runs over the end of the year is then met as one on any other date is.
    """
    last = case.periods[-1]
    net = np.sum([demand[last.index] for demand in case.demand.values()], axis=0)
    for plant in (plant for plant in case.plants if plant.profile is not None):
        net = net - plant.possible(case.time, last.index) * plant.asset.bounds(last)[1]
    return np.concatenate([np.roll(steps, net[steps].argmin()) for steps, _ in case.time.stretches])
