"""Tests a possible cause of a shortfall: with that limit lifted, the plan must have less of the shortfall."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, reduce
from typing import NamedTuple

import numpy as np

from epm.case.places import in_brackets
from epm.case.plants import Plant
from epm.case.policies import Policy, in_force
from epm.case.time import Array, Period
from epm.case.totals import Measure, Quantity, Total
from epm.inputs.base.report import listed
from epm.language import tr, tr_name, tr_noop
from epm.results.limits import shadow_prices
from epm.results.operation import Operation
from epm.solver.infeasibility.lifting import Lifting, can_be_lifted
from epm.solver.infeasibility.subjects import Subject
from epm.solver.solution import Solution

NEAR_ZERO = 1e-4  # MW
NAMES = 4  # the most that a sentence lists
PLANTS_LIMITED = tr_noop("These plants are limited by {limit}")
_CHANGE = 1e-5  # the least share by which a shortfall counts as smaller
_REACHED = 1e-4  # the share of a limit that a plan within its gap may leave unused
Figure = Callable[[Operation], float]
Size = Callable[[Operation], Array]
Reason = tuple[str, str]  # a plant, line or market, and the sentence that lists it


class Suspect(NamedTuple):
    """A limit that the plan has reached, and that may cause the shortfall."""

    name: str
    reason: Reason  # what is reported if it is the cause
    subjects: frozenset[Subject]
    is_likely: bool = False  # by the plan and its prices; only a likely suspect is reported without a test
    fact: str = ""  # what is reported without a test, in place of a reason that blames it


class Evidence:
    """The limits that one plan has reached, and the plans that result when some of them are lifted."""

    def __init__(self, operation: Operation) -> None:
        self.operation = operation
        self.lifted, self.room, self.price = cache(self._lifted), cache(self._room), cache(self._price)

    @cached_property
    def _lifting(self) -> Lifting | None:
        solution = _whole(self.operation)  # what is built depends on every hydro condition
        return Lifting(solution) if can_be_lifted(solution) else None

    def _lifted(self, subjects: frozenset[Subject]) -> Operation | None:
        solution = self._lifting.without(subjects) if self._lifting else None
        if not solution:
            return None
        each = {name: own for name, _, own in solution.in_each_condition()}
        return Operation(each[self.operation.solution.condition], self.operation.as_asked)

    def _room(self, total: Total) -> Array:
        """Returns how far the plan is from a limit in each period, less a tolerance. It is NaN where none holds."""
        limit = total.values + self.operation.added_up(total.allowance, total.season)
        reached = total.so_far(self.operation.added_up(total.terms, total.season))
        return abs(limit - (reached if total.years is None else reached[-1])) - _REACHED * np.maximum(abs(limit), 1)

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
        """Finds the limits that prevent such a change of the quantities, each with its period and shadow price."""
        found: dict[Total, tuple[Period, float]] = {}
        indices = {period.index for period in periods}
        for total, period, factor in (entry for each in quantities for entry in self._factors.get(each, ())):
            is_against = total.sense == "==" or (factor * change > 0) == (total.sense == "<=")
            if is_against and period.index in indices and total not in found:
                price = float(self.price(total)[period.index])
                if price > 1e-9 or self.room(total)[period.index] < abs(factor * change):
                    found[total] = period, price * abs(factor)
        return found

    def caps_on(self, plant: Plant, period: Period) -> list[Total]:
        """Returns the yearly limits and the limits in MW that keep a plant from generating more."""
        return [*self.limits_on(burning(plant), [period]), *self.output_limits_on(plant, period)]

    def output_limits_on(self, plant: Plant, period: Period) -> list[Total]:
        """Returns the limits in MW that the plant's group reaches in some step."""
        return [
            limit
            for limit in in_force(self.operation.case.output_limits, period)
            if not limit.terms.keys().isdisjoint(burning(plant))
            and self.operation.joint_output(limit.terms)[period.index].max() >= limit.value(period) - NEAR_ZERO
        ]

    def suspect(self, total: Total, period: Period, who: str, reason: str, is_likely: bool = False) -> Suspect:
        """Makes a suspect of a cap, target, contract or budget. `reason` is untranslated, with the blank `limit`."""
        name = self.name_of(total, period)
        subjects = only(total.constraint, total.key)
        fact = tr("These count towards {limit}", limit=name)
        return Suspect(name, (who, tr(reason, limit=name)), subjects, is_likely, fact)

    def name_of(self, policy: Policy, period: Period) -> str:
        return tr_name(policy.sheet) + in_brackets([self.operation.case.places.in_year(policy.source, period.year)])

    def subjects(self, plant: Plant, *constraints: str) -> frozenset[Subject]:
        """Returns these constraints of a plant. Identical plants share them under the name of the first."""
        sides = [(), *((machine.side,) for machine in plant.machines)]
        names = {fleets.get(plant.name, plant.name) for fleets in self._fleet_names}
        return frozenset(Subject(each, (*side, name)) for each in constraints for side in sides for name in names)

    @cached_property
    def _fleet_names(self) -> list[dict[str, str]]:
        """The name of each plant's fleet, in each period."""
        return [{each.name: fleet.name for fleet in own for each in fleet.members} for own in self.operation.fleets]


@dataclass(eq=False)
class Shortfall:
    """One row of the table Shortfalls, while its cause is being found."""

    evidence: Evidence
    period: Period
    penalty: str  # the name of its price
    # Its size in a plan, by period. If it can move between areas at no cost, the sum over all areas comes last.
    sizes: Sequence[Size]
    limit: Total | None = None  # the limit that is missed, if any
    untested: list[Reason] = field(default_factory=list)

    @property
    def operation(self) -> Operation:
        return self.evidence.operation

    def explained(self, facts: Iterable[str], causes: Iterable[str]) -> Iterator[str]:
        """Yields the facts and then the causes, unless a better plan has no such shortfall."""
        yield from facts
        if self._is_left_by_the_gap():
            yield tr("The least-cost plan has none of it, so a tighter gap removes it.")
            return
        yield from causes
        if self.untested:
            yield tr("The following limits are reached, but could not be tested as its cause.")
            yield from grouped(self.untested)

    def capped(self, plant: Plant, response: Figure | None = None) -> list[Reason]:
        """Names the limits on a plant's output that are shown to cause the shortfall."""
        limits = (total for total in self.evidence.caps_on(plant, self.period) if total is not self.limit)
        suspects = [self.evidence.suspect(total, self.period, plant.name, PLANTS_LIMITED) for total in limits]
        return self.reasons(suspects, response) or []

    def _is_left_by_the_gap(self) -> bool:
        answer, size, at = _whole(self.operation).result, self.sizes[-1], self.period.index
        exact = self.evidence.lifted(frozenset()) if answer.gap > 1e-9 else None
        is_cheaper = exact and _whole(exact).result.cost < answer.cost
        return bool(exact and is_cheaper and size(exact)[at] < 1e-3 * size(self.operation)[at])

    def reasons(self, suspects: Sequence[Suspect], response: Figure | None, tests: bool = True) -> list[Reason] | None:
        """Returns why a plant, line or market does no more: None if no suspect is the cause, and empty if unknown.

        `response` is the figure that must rise when the cause is lifted.
        """
        verdicts = [self._is_cause([suspect], response) if tests else None for suspect in suspects]
        pairs = list(zip(suspects, verdicts, strict=True))
        likely = (suspect for suspect, verdict in pairs if verdict is None and suspect.is_likely)
        self.untested += ((suspect.reason[0], suspect.fact or suspect.reason[1]) for suspect in likely)
        if None in verdicts or any(verdicts):
            return [suspect.reason for suspect, verdict in pairs if verdict]
        if len(suspects) < 2 or (jointly := self._is_cause(suspects, response)) is False:
            return None
        if jointly is None:
            return []
        needed = list(suspects)
        for suspect in suspects:
            if self._is_cause(others := [each for each in needed if each is not suspect], response):
                needed = others
        names = (each.name for each in needed)
        limits = reduce(lambda first, second: tr("{first} and {second}", first=first, second=second), names)
        return [(needed[0].reason[0], tr("These are limited by {limits} together", limits=limits))]

    def _is_cause(self, suspects: Sequence[Suspect], response: Figure | None) -> bool | None:
        """Tests whether lifting the suspects reduces the shortfall, and returns None if that cannot be tested.

        The result is compared with the exact optimum as well, because the plan is only within its gap.
        """
        exact = self.evidence.lifted(frozenset())
        lifted = exact and self.evidence.lifted(frozenset().union(*(suspect.subjects for suspect in suspects)))
        if not (exact and lifted):
            return None
        before, after = _whole(exact).result.cost, _whole(lifted).result.cost
        if after > before - 1e-9 * abs(before):  # a different plan is then only a tie
            return False
        was, now = (np.array([self._measured(plan) for plan in plans]) for plans in ((exact, self.operation), [lifted]))
        falls = bool((now < (1 - _CHANGE) * was).all())
        return falls and (response is None or response(lifted) > response(exact) + NEAR_ZERO)

    def _measured(self, plan: Operation) -> Array:
        """Returns the shortfall in its year and over the study, since moving it to another year does not reduce it."""
        sizes = [size(plan) for size in self.sizes]
        worth = [period.worth for period in plan.case.periods]
        return np.r_[[size[self.period.index] for size in sizes], sizes[-1] @ worth]


def _whole(operation: Operation) -> Solution:
    """Returns the solution whose cost was minimised: that of all hydro conditions, if there are any."""
    return operation.solution.whole or operation.solution


def only(constraint: str, *names: str) -> frozenset[Subject]:
    """Returns the subjects to lift for a suspect that is a single constraint."""
    return frozenset([Subject(constraint, names)])


def burning(plant: Plant) -> list[Quantity]:
    """Returns the quantities that rise with a plant's output."""
    measures = Measure.OUTPUT, Measure.FIRED
    return [Quantity(measure, (plant.name, burn.fuel)) for measure in measures for burn in plant.burns]


def grouped(reasons: Iterable[Reason]) -> list[str]:
    """Writes one sentence for each reason, which ends with the list of its names."""
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for name, reason in reasons:
        names[reason][name] = None
    return [tr("{reason}: {names}.", reason=reason, names=listed(own, NAMES)) for reason, own in names.items()]
