"""Operates one model year of a plan in one weather year: first derated, and then with random outages."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epm.case import Case, constraints
from epm.case.changes import in_variant, up_to
from epm.case.costs import Cost
from epm.case.fields import Dropped, without
from epm.case.time import Array, Period
from epm.case.totals import Total
from epm.model import variables
from epm.model.part import Options
from epm.solver.clock import Clock
from epm.solver.modes.fixed_plan import FixedPlan
from epm.solver.solution import Solution
from epm.studies.adequacy.outages import Draw, derated, failing, in_service
from epm.studies.estimates import Estimate, estimate
from epm.studies.softened import with_soft_constraints

_LEAST_SAMPLES = 30  # before their spread is trusted to end the sampling
_NO_LOSS = 1e-7  # of the system's peak


@dataclass(frozen=True)
class Sampling:
    """The options of the Monte Carlo sampling."""

    samples: int
    precision: float
    seed: int
    variant: str


class Failure(NamedTuple):
    """A day on which a sample lost load."""

    draw: Draw
    day: int
    weight: Array  # of its steps
    short: dict[str, Array]  # MW, by zone; then by step of the day
    states_of_charge: dict[str, float]  # by storage unit, as shares, at the start of the day

    @property
    def total(self) -> Array:
        return np.sum(list(self.short.values()), axis=0)

    @property
    def hours(self) -> float:
        return float((self.total > 0) @ self.weight)

    @property
    def energy(self) -> float:
        return float(self.total @ self.weight)

    @property
    def deepest(self) -> float:
        return float(self.total.max())


@dataclass(eq=False)
class Sampled:
    """The samples of one model year in one weather year.

    Each list has an entry for each sample. An array in a list holds the system's figure, and then each zone's.
    """

    case: Case
    weather: str
    probability: float
    derated_costs: Counter[str] = field(default_factory=Counter)
    unserved_beyond_merit_order: float = 0.0  # MWh, derated
    costs: list[Counter[str]] = field(default_factory=list)
    hours: list[Array] = field(default_factory=list)
    days: list[Array] = field(default_factory=list)
    energy: list[Array] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)

    @property
    def year(self) -> int:
        return self.case.periods[-1].year

    @property
    def chance(self) -> float:
        """The probability of each sample."""
        return self.probability / len(self.hours)

    @cached_property
    def demand(self) -> Array:
        """The year's demand in MW, by zone and step."""
        return np.array([mw[self.case.periods[-1].index] for mw in self.case.demand.values()])

    @property
    def peak(self) -> float:
        return float(self.demand.sum(axis=0).max())

    @property
    def is_random(self) -> bool:
        return bool(failing(self.case))


def over_weather(years: Sequence[Sampled], values: Sequence[Sequence[object]]) -> Estimate:
    """Estimates the mean of `values`, which go by weather year and sample."""
    return estimate([np.array(own, dtype=float) for own in values], [each.probability for each in years])


def sample(case: Case, period: Period, weather: str, probability: float, how: Sampling, clock: Clock) -> Sampled:
    """Samples one year of a case whose plan is fixed.

    An operator gives up reserves before load, so the samples are run in merit order.
    """
    case = without(with_soft_constraints(up_to(case, period)), Dropped.WITH_PLANNING_RESERVE)
    found = Sampled(_without_floors(in_variant(case, "mo")), weather, probability)
    title = f"{period.year} ({weather})" if weather else str(period.year)
    clock.report(f"Operating {title}, derated")
    case = in_variant(case, how.variant)
    in_full = _costs(FixedPlan(case, Options(), clock).run({})) if _has_more_than_merit_order(case) else None
    plan = FixedPlan(found.case, Options("mo", draws_outages=True), clock)
    solution = plan.run(derated(found.case))
    in_order = _costs(solution)
    found.derated_costs = in_order if in_full is None else in_full
    more_lost = found.derated_costs[Cost.UNSERVED] - in_order[Cost.UNSERVED]
    found.unserved_beyond_merit_order = more_lost / (case.settings.value_of_lost_load or math.inf)
    for number in range(how.samples if found.is_random else 1):
        draw = Draw(how.seed, weather, number)
        if found.is_random:
            solution = plan.run(in_service(found.case, draw))
        # What the merit order leaves out is taken to cost the same with outages as without.
        costs = _costs(solution)
        costs.update(found.derated_costs)
        costs.subtract(in_order)
        found.costs.append(costs)
        _count_losses(found, solution, draw)
        if number + 1 >= _LEAST_SAMPLES and _is_precise(found, how.precision):
            break
        clock.note(f"Operating {title}: sample {number + 1} of up to {how.samples}")
    return found


def _is_floor(total: Total) -> bool:
    return total.constraint in (constraints.GENERATION_LIMIT, constraints.GENERATION_SHARE) and total.sense != "<="


def _without_floors(case: Case) -> Case:
    """Removes the lower limits on generation. Many outages may make one infeasible, which says nothing of lost load."""
    kept = (total for total in case.totals if not (_is_floor(total) and total.sense == ">="))
    return replace(case, totals=tuple(replace(total, sense="<=") if _is_floor(total) else total for total in kept))


def _has_more_than_merit_order(case: Case) -> bool:
    """Whether the case has constraints or costs that the samples leave out."""
    machines = (machine for unit in case.units for machine in unit.machines)
    return bool(case.spinning_reserve or case.reserve_needs or any(map(_is_floor, case.totals))) or any(
        each.commitment or each.ramp_cost or (each.ramp_up, each.ramp_down) != (None, None) for each in machines
    )


def _costs(solution: Solution) -> Counter[str]:
    costs: Counter[str] = Counter()
    for key, amount in solution.costs().items():
        if key.period == solution.case.periods[-1].index:
            costs.update({str(key.component): amount})
    return costs


def _count_losses(found: Sampled, solution: Solution, draw: Draw) -> None:
    case, time, unserved = found.case, found.case.time, solution.series(variables.UNSERVED)
    by_zone = np.array([unserved[zone,][-1] for zone in case.zones])
    by_zone[by_zone <= max(_NO_LOSS * found.peak, 1e-6)] = 0
    short = np.vstack([by_zone.sum(axis=0), by_zone])
    failed = np.add.reduceat(short, [day.steps[0] for day in time.days], axis=1) > 0
    found.hours.append((short > 0) @ time.weight)
    found.days.append(failed @ np.array([time.repeats(day) for day in time.days]))
    found.energy.append(short @ time.weight)
    levels = solution.series(variables.STORED_ENERGY) if failed.any() else {}
    energies = {unit.name: unit.storage.energy.bounds(case.periods[-1])[1] for unit in case.units if unit.storage}
    for day in np.flatnonzero(failed[0]).tolist():
        steps = time.days[day].steps
        zones = {zone: own for zone, own in zip(case.zones, by_zone[:, steps], strict=True) if own.any()}
        shares = {name: float(levels[name,][-1, steps[0] - 1]) / size for name, size in energies.items() if size}
        found.failures.append(Failure(draw, day, time.weight[steps], zones, shares))


def _is_precise(found: Sampled, precision: float) -> bool:
    """Whether the margins of LOLH and EENS are within the precision. They never are before a loss has been seen."""
    system = np.array([found.hours, found.energy])[:, :, 0].T
    mean, _, margin = estimate([system], [1.0])
    return bool((margin < precision * mean).all())
