"""Places a given plan's maintenance once, before any outage is drawn, so that it has no foresight of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from epm.case import Case
from epm.case.conditions import each_condition
from epm.case.time import Array, Period
from epm.model import variables
from epm.model.fleets import Fleet, fleets_of
from epm.model.part import Key, Options
from epm.solver import compile_case, solve_compiled
from epm.solver.assumptions import until_assumptions_hold
from epm.solver.clock import Clock
from epm.solver.matrices.compile import Compiled
from epm.solver.matrices.program import Program
from epm.solver.warm import Warm

# Shares of the value of lost load, for a MWh on maintenance beyond a level reserve. They only break ties.
_IN_SYSTEM, _IN_ZONE = 1e-4, 1e-5


class _Target(NamedTuple):
    """What some fleets would leave in service in one season, if their area's reserve were level over the year."""

    links: list[Key]
    megawatts: float
    price: float  # of a MW less, in the NPV


def with_maintenance_placed(case: Case, clock: Clock, every_year: bool = False) -> Case:
    """Operates the last period, or all, with plants derated, and holds the maintenance in the seasons that it then has.

    Derated plants often cost the same wherever it is, though the loss of load differs widely. Of such placings, the one
    that levels the reserve is taken. `Plant.left_by_maintenance` gives the result.

    Call this while the case still has its planning reserve, which keeps maintenance out of the tight seasons, and its
    hydro conditions, which share one placing. Its value of lost load must be finite.
    """
    if not any(unit.maintenance and unit.left_by_season is None for unit in case.units):
        return case
    options = Options(first_period=0 if every_year else case.periods[-1].index)
    solved = each_condition(case)[0][2]  # all conditions have the same fleets
    fleets = {(fleet.name, p.index): fleet for p in case.periods for fleet in fleets_of(solved, p, options)}

    def placed(options: Options) -> dict[Key, float]:
        plan, *blocks = compile_case(case, options, clock)
        parts = [_with_targets(plan, list(_targets(case, fleets, plan.links))), *blocks]
        values = solve_compiled(case, options, parts, "auto", None, clock, None, Warm()).plan
        return {link[1:]: values[at] for link, at in plan.links.items() if link[0] == variables.NOT_ON_MAINTENANCE}

    shares = {unit.name: unit.left_by_maintenance(case.time).copy() for unit in case.units if unit.maintenance}
    for (name, at, season), megawatts in until_assumptions_hold(placed, options, clock.report).items():
        members = fleets[name, at].members
        share = megawatts / sum(member.asset.bounds(case.periods[at])[1] for member in members)
        for member in members:
            shares[member.name][at, season] = min(max(share, 0.0), 1.0)
    units = (replace(unit, left_by_season=shares[unit.name]) if unit.maintenance else unit for unit in case.units)
    return replace(case, units=tuple(units))


def _targets(case: Case, fleets: Mapping[tuple[str, int], Fleet], links: Mapping[Key, int]) -> Iterator[_Target]:
    """Yields the targets of the system and of each zone. Plants with a profile are left to what their output earns."""
    hours = np.bincount(case.time.season_of, case.time.weight).astype(float)
    seasons = np.flatnonzero(hours).tolist()
    areas = [(list(case.zones), _IN_SYSTEM), *(([zone], _IN_ZONE) for zone in case.zones)]
    for period in case.periods:
        placing = [
            fleet
            for (name, at), fleet in fleets.items()
            if at == period.index and (variables.NOT_ON_MAINTENANCE, name, at, seasons[0]) in links
            if fleet.plant.profile is None
        ]
        for zones, share in areas:
            if not (own := [fleet for fleet in placing if fleet.plant.zone in zones]):
                continue
            sizes = {plant: plant.asset.bounds(period)[1] for fleet in own for plant in fleet.members}
            needed = sum(plant.maintenance * size for plant, size in sizes.items()) * hours.sum()
            out = _levelled(_net_peaks(case, zones, period)[seasons], hours[seasons], needed)
            price = share * case.settings.value_of_lost_load * period.worth
            for season, megawatts in zip(seasons, out.tolist(), strict=True):
                keys: list[Key] = [(variables.NOT_ON_MAINTENANCE, fleet.name, period.index, season) for fleet in own]
                yield _Target(keys, sum(sizes.values()) - megawatts, price * hours[season])


def _net_peaks(case: Case, zones: Sequence[str], period: Period) -> Array:
    """Returns each season's peak of the load that plants with a profile leave."""
    time, at = case.time, period.index
    net = np.sum([case.sent_out(zone)[at] for zone in zones], axis=0)
    for plant in (plant for plant in case.plants if plant.profile is not None and plant.zone in zones):
        net = net - plant.possible(time, at) * plant.asset.bounds(period)[1]
    return np.array([net[time.season_of == season].max(initial=0) for season in range(len(time.seasons))])


def _levelled(peaks: Array, hours: Array, needed: float) -> Array:
    """Fills the lowest seasons up to one level with the MWh of maintenance. Returns the MW in each."""
    order = np.argsort(peaks)
    level = ((needed + (peaks * hours)[order].cumsum()) / hours[order].cumsum()).min()
    return (level - peaks).clip(min=0)


def _with_targets(plan: Compiled, targets: Sequence[_Target]) -> Compiled:
    """Adds a row for each target, and a column for the MW by which it is missed. The cost ledger leaves these out."""
    if not (count := len(targets)):
        return plan
    program, left = plan.program, sparse.lil_array((count, plan.width))
    for row, target in enumerate(targets):
        left[row, [plan.links[link] for link in target.links]] = 1
    extended = Program(
        sparse.block_array([[program.matrix, None], [left, sparse.eye_array(count)]], format="csc"),
        np.r_[program.row_lower, [target.megawatts for target in targets]],
        np.r_[program.row_upper, np.full(count, np.inf)],
        np.r_[program.lower, np.zeros(count)],
        np.r_[program.upper, np.full(count, np.inf)],
        np.r_[program.integer, np.zeros(count, dtype=bool)],
        np.r_[program.cost, [target.price for target in targets]],
        program.offset,
    )

    def widened(rates: sparse.csr_array) -> sparse.csr_array:
        return sparse.csr_array((rates.data, rates.indices, rates.indptr), shape=(rates.shape[0], plan.width + count))

    assumed = plan.assumed._replace(rates=widened(plan.assumed.rates))
    return replace(plan, program=extended, cost_rates=widened(plan.cost_rates), assumed=assumed)
