"""What a cause must show before it is given: with the limit lifted, the plan has less of the shortfall."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from epm.case.places import in_brackets
from epm.case.plants import Plant
from epm.case.policies import Policy, in_force
from epm.case.time import Array, Period
from epm.case.totals import Measure, Quantity, Total
from epm.inputs.base.report import listed
from epm.model.fleets import fleets_of
from epm.results.limits import shadow_prices
from epm.results.operation import Operation
from epm.solver.infeasibility.lifting import Lifting, can_be_lifted
from epm.solver.infeasibility.subjects import Subject

NEAR_ZERO = 1e-4  # MW
NAMES = 4  # that a sentence lists
_CHANGE = 1e-5  # the least share by which a shortfall counts as smaller
_REACHED = 1e-4  # the share of a limit that a plan within its gap may leave unused
Figure = Callable[[Operation], float]
Size = Callable[[Operation], Array]
Reason = tuple[str, str]  # a plant, line or market, and what is said of it


class Suspect(NamedTuple):
    """A limit that the plan has reached, and that may cause the shortfall."""

    name: str
    reason: Reason  # to give if it does
    subjects: frozenset[Subject]
    is_likely: bool  # by the plan and its prices. Only such a one is mentioned where it cannot be tested.
    fact: str = ""  # what is then said in place of a reason that would blame it


class Evidence:
    """What the shortfalls of one plan share: the limits that it has reached, and the plans with some lifted."""

    def __init__(self, operation: Operation) -> None:
        self.operation = operation
        self.lifted, self.room, self.price = cache(self._lifted), cache(self._room), cache(self._price)
        self._fleets = cache(self._fleet_names)

    @cached_property
    def _lifting(self) -> Lifting | None:
        solution = self.operation.solution
        return Lifting(solution) if can_be_lifted(solution) else None

    def _lifted(self, subjects: frozenset[Subject]) -> Operation | None:
        solution = self._lifting.without(subjects) if self._lifting else None
        return Operation(solution, self.operation.as_asked) if solution else None

    def _room(self, total: Total) -> Array:
        """By period, how far the plan is from the limit, less what counts as nothing. Blank where it does not hold."""
        limit = total.values + self.operation.added_up(total.allowance, total.season)
        return abs(limit - self.operation.added_up(total.terms, total.season)) - _REACHED * np.maximum(abs(limit), 1)

    def _price(self, total: Total) -> Array:
        return abs(shadow_prices(self.operation, total.constraint, total, total.season or 0))

    @cached_property
    def _factors(self) -> dict[Quantity, list[tuple[Total, Period, float]]]:
        found, case = defaultdict(list), self.operation.as_asked
        for total in case.totals:
            for period in filter(total.holds, case.periods):
                for quantity, factor in total.factors(period).items():
                    found[quantity].append((total, period, factor))
        return found

    def limits_on(
        self, quantities: Iterable[Quantity], periods: Sequence[Period], change: float = NEAR_ZERO
    ) -> dict[Total, tuple[Period, float]]:
        """The limits that stand in the way of such a change of a quantity: when, and at what price for a unit of it."""
        found: dict[Total, tuple[Period, float]] = {}
        indices = {period.index for period in periods}
        for total, period, factor in (entry for each in quantities for entry in self._factors.get(each, ())):
            is_against = total.sense == "==" or (factor * change > 0) == (total.sense == "<=")
            if is_against and period.index in indices and total not in found:
                price = float(self.price(total)[period.index])
                if price > 1e-9 or self.room(total)[period.index] < abs(factor * change):
                    found[total] = period, price * abs(factor)
        return found

    def output_limits_on(self, plant: Plant, period: Period) -> list[Total]:
        """The caps in MW that its group reaches in some step."""
        return [
            limit
            for limit in in_force(self.operation.case.output_limits, period)
            if not limit.terms.keys().isdisjoint(burning(plant))
            and self.operation.joint_output(limit.terms)[period.index].max() >= limit.value(period) - NEAR_ZERO
        ]

    def suspect(self, total: Total, period: Period, who: str, reason: str, is_likely: bool) -> Suspect:
        """A cap, target, contract or budget. `reason` has a place for its name."""
        name = self.name_of(total, period)
        subjects = frozenset([Subject(total.constraint, (total.key,))])
        return Suspect(name, (who, reason.format(name)), subjects, is_likely, f"Counted in {name}")

    def name_of(self, policy: Policy, period: Period) -> str:
        return policy.sheet + in_brackets([self.operation.case.places.in_year(policy.source, period.year)])

    def subjects(self, plant: Plant, *rules: str) -> frozenset[Subject]:
        """These subjects of a plant, which identical plants share under the name of the first."""
        sides = [(), *((machine.side,) for machine in plant.machines)]
        names = {self._fleets(period).get(plant.name, plant.name) for period in self.operation.case.periods}
        return frozenset(Subject(constraint, (*side, name)) for constraint in rules for side in sides for name in names)

    def _fleet_names(self, period: Period) -> dict[str, str]:
        fleets = fleets_of(self.operation.case, period, self.operation.solution.options)
        return {member.name: fleet.name for fleet in fleets for member in fleet.members}


@dataclass(eq=False)
class Shortfall:
    """One row of the table Shortfalls."""

    evidence: Evidence
    period: Period
    penalty: str  # the name of its price
    # How much of it a plan has, by period. Where it can move between areas at no cost, the sum over them follows.
    sizes: Sequence[Size]
    limit: Total | None = None  # if it is one that is missed
    untested: list[Reason] = field(default_factory=list)

    @property
    def operation(self) -> Operation:
        return self.evidence.operation

    def told(self, facts: Iterable[str], causes: Iterable[str]) -> Iterator[str]:
        """The facts, and then the causes, unless a better plan has no such shortfall."""
        yield from facts
        if self._is_left_by_the_gap():
            yield "The least-cost plan has none of it, so a tighter gap removes it."
            return
        yield from causes
        if self.untested:
            yield "The following limits are reached, but could not be tested as its cause."
            yield from grouped(self.untested)

    def _is_left_by_the_gap(self) -> bool:
        answer, size, at = self.operation.solution.result, self.sizes[-1], self.period.index
        exact = self.evidence.lifted(frozenset()) if answer.gap > 1e-9 else None
        is_cheaper = exact and exact.solution.result.cost < answer.cost
        return bool(exact and is_cheaper and size(exact)[at] < 1e-3 * size(self.operation)[at])

    def reasons(self, suspects: Sequence[Suspect], response: Figure | None, tests: bool = True) -> list[Reason] | None:
        """Why a plant, line or market does no more. None if no suspect is the cause, and empty if that is not known.

        `response` is the figure that must rise once the cause is lifted.
        """
        verdicts = [self._eases([suspect], response) if tests else None for suspect in suspects]
        pairs = list(zip(suspects, verdicts, strict=True))
        likely = (suspect for suspect, verdict in pairs if verdict is None and suspect.is_likely)
        self.untested += ((suspect.reason[0], suspect.fact or suspect.reason[1]) for suspect in likely)
        if None in verdicts or any(verdicts):
            return [suspect.reason for suspect, verdict in pairs if verdict]
        if len(suspects) < 2 or (jointly := self._eases(suspects, response)) is False:
            return None
        if jointly is None:
            return []
        needed = list(suspects)
        for suspect in suspects:
            if self._eases(others := [each for each in needed if each is not suspect], response):
                needed = others
        return [(needed[0].reason[0], f"Held by {' and '.join(each.name for each in needed)} together")]

    def _eases(self, suspects: Sequence[Suspect], response: Figure | None) -> bool | None:
        """None if it could not be tested. The optimum is a second yardstick, since the plan is only within its gap."""
        exact = self.evidence.lifted(frozenset())
        lifted = exact and self.evidence.lifted(frozenset().union(*(suspect.subjects for suspect in suspects)))
        if not (exact and lifted):
            return None
        before, after = exact.solution.result.cost, lifted.solution.result.cost
        if after > before - 1e-9 * abs(before):  # any other plan is then a mere tie
            return False
        was, now = (np.array([self._measured(plan) for plan in plans]) for plans in ((exact, self.operation), [lifted]))
        falls = bool((now < (1 - _CHANGE) * was).all())
        return falls and (response is None or response(lifted) > response(exact) + NEAR_ZERO)

    def _measured(self, plan: Operation) -> Array:
        """In its year, and over the study: a shortfall that only moves to another year is no smaller."""
        sizes = [size(plan) for size in self.sizes]
        worth = [period.worth for period in plan.case.periods]
        return np.r_[[size[self.period.index] for size in sizes], sizes[-1] @ worth]


def burning(plant: Plant) -> list[Quantity]:
    """The quantities that rise with a plant's output."""
    measures = Measure.OUTPUT, Measure.FIRED
    return [Quantity(measure, (plant.name, burn.fuel)) for measure in measures for burn in plant.burns]


def grouped(reasons: Iterable[Reason]) -> list[str]:
    """A sentence for each reason, with its names."""
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for name, reason in reasons:
        names[reason][name] = None
    return [f"{reason}: {listed(own, NAMES)}." for reason, own in names.items()]
