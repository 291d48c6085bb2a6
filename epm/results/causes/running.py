"""Explains why installed plants and lines give no more in a shortage, or no less in a surplus."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from epm.case import Case, constraints
from epm.case.assets import Direction, Line
from epm.case.constraints import EXTERNAL_TRADE_LIMIT, LINE_LIMIT
from epm.case.line_groups import LineGroup
from epm.case.places import ASSET, in_brackets
from epm.case.plants import Burn, Plant
from epm.case.policies import Area, Market, Policy, in_force
from epm.case.time import Array
from epm.case.totals import Measure, Quantity
from epm.language import tr, tr_name, tr_noop
from epm.results import line_groups
from epm.results.carriers import price_in
from epm.results.causes.evidence import NEAR_ZERO, PLANTS_LIMITED, Reason, Shortfall, Suspect, burning, only
from epm.results.operation import Operation
from epm.schema.columns import POWER
from epm.schema.hydro import RESERVOIR_LIMITS
from epm.solver.infeasibility.subjects import Subject

Steps = NDArray[np.bool_]
_RAMPS = (constraints.RAMP_UP, constraints.RAMP_DOWN, constraints.MINIMUM_UP_TIME, constraints.MINIMUM_DOWN_TIME)
_LINE_LIMITS = (LINE_LIMIT, constraints.FLOW_LIMIT)
_MOSTLY = 0.9  # a shadow price is a likely cause if it takes this share of a plant's margin
_LARGE_OUTAGE_RATE = 0.15  # most plants have a smaller one, which would be named in every shortage


def running_cost(case: Case, plant: Plant) -> Array:
    """Returns the cost of a MWh by period and step, at full load on the cheapest fuel and after any support."""

    def cost(burn: Burn) -> Array:
        support = plant.support[:, None] if burn.renewable and plant.support is not None else 0
        return case.firing_cost(plant, burn) - support

    cheapest = reduce(np.minimum, map(cost, plant.burns))
    return np.broadcast_to(plant.variable_om[:, None] + cheapest, (len(case.periods), len(case.time)))


def why_idle(shortfall: Shortfall, plant: Plant, steps: Steps, worth: float) -> list[Reason]:
    """Returns why a plant is below full output in these steps, if it is. `worth` is what one more MWh would save."""
    out = _why_derated(shortfall, plant, steps) + _why_on_maintenance(shortfall, plant, steps)
    return out + _why_below_full(shortfall, plant, steps, worth)


def _why_on_maintenance(shortfall: Shortfall, plant: Plant, steps: Steps) -> list[Reason]:
    operation, at = shortfall.operation, shortfall.period.index
    seasons = operation.case.time.season_of[steps]
    if not plant.maintenance or operation.on_maintenance(plant)[at, seasons].max() <= NEAR_ZERO:
        return []
    reason = operation.case.places.named(plant.name, "maintenance"), tr("These plants are on planned maintenance")
    suspect = Suspect(
        tr("their Maintenance"), reason, shortfall.evidence.subjects(plant, constraints.MAINTENANCE), True
    )
    return shortfall.reasons([suspect], lambda plan: _output(plan, plant)[at][steps].sum()) or []


def _why_derated(shortfall: Shortfall, plant: Plant, steps: Steps) -> list[Reason]:
    at, places = shortfall.period.index, shortfall.operation.case.places
    if plant.outage_rate[at] < _LARGE_OUTAGE_RATE or shortfall.operation.output[plant][at][steps].max() <= NEAR_ZERO:
        return []
    reason = places.named(plant.name, "outage_rate"), tr("These plants are derated by a high Outage rate")
    suspect = Suspect(tr("their Outage rate"), reason, only("outage_rate", plant.name), True)
    return shortfall.reasons([suspect], lambda plan: _output(plan, plant)[at][steps].sum()) or []


def _output(plan: Operation, plant: Plant) -> Array:
    """Finds a plant's output by its name, because a plan with a lifted limit may hold a copy of the plant."""
    return next(plan.output[unit] for unit in plan.case.units if unit.name == plant.name)


def _why_below_full(shortfall: Shortfall, plant: Plant, steps: Steps, worth: float) -> list[Reason]:
    operation, at = shortfall.operation, shortfall.period.index
    size, output = operation.in_service(plant)[at], operation.output[plant][at]
    possible = np.inf if plant.profile is None else plant.possible(operation.case.time, at)
    top = size * np.minimum(1 + plant.overload, possible)
    if not (idle := steps & (top - output > np.maximum(NEAR_ZERO, 1e-3 * size))).any():
        return []
    margin = float((worth * plant.efficiency[at] - running_cost(operation.case, plant)[at])[idle].max())
    if margin <= 0:
        return [(plant.name, tr("These plants cost more to run than the {penalty}", penalty=shortfall.penalty))]
    suspects = list(_holding_back(shortfall, plant, idle, margin))
    reasons = shortfall.reasons(suspects, lambda plan: _output(plan, plant)[at][idle].sum())
    return reasons or [(plant.name, _state_of_idle(operation, plant, at, idle, is_free=reasons is None))]


def _holding_back(shortfall: Shortfall, plant: Plant, idle: Steps, margin: float) -> Iterator[Suspect]:
    evidence, operation, period = shortfall.evidence, shortfall.operation, shortfall.period
    case, at, time = operation.case, period.index, operation.case.time
    limits = evidence.limits_on(burning(plant), [period])
    for total, (_, price) in limits.items():
        yield evidence.suspect(total, period, plant.name, PLANTS_LIMITED, price >= _MOSTLY * margin)
    for cap in evidence.output_limits_on(plant, period):
        price = np.max(abs(np.nan_to_num(operation.step_prices(cap.constraint)[cap.key,][at])) * idle)
        yield evidence.suspect(cap, period, plant.name, PLANTS_LIMITED, bool(price >= _MOSTLY * margin))
    for floor in in_force(case.output_floors, period):
        if np.broadcast_to(floor.factors(plant.name)[0], len(floor.values))[at] < 0:
            name = tr_name(floor.sheet) + in_brackets([floor.source])
            yield Suspect(name, (plant.name, tr(PLANTS_LIMITED, limit=name)), only(floor.constraint, floor.key))
    size = operation.in_service(plant)[at]
    made, hours = (np.bincount(time.season_of, each * time.weight) for each in (operation.output[plant][at], size))
    is_spent = (made >= plant.availability[at] * hours * (1 - 1e-4))[time.season_of] & idle
    holds = operation.reserve[plant][at][idle].max() > NEAR_ZERO
    if plant.profile is None and is_spent.any():
        is_likely = not (limits or holds or plant.offers or plant.storage or _is_slow(plant))
        reason = plant.name, tr("These plants have used the energy that Availability allows")
        yield Suspect(tr_name("Availability"), reason, evidence.subjects(plant, constraints.AVAILABILITY), is_likely)
    needs: list[tuple[str, Policy]] = [(constraints.SPINNING_RESERVE, need) for need in case.spinning_reserve if holds]
    offered = {offer.product for offer in plant.offers}
    for constraint in (constraints.RESERVE_COVERED, constraints.SPINNING_SHARE):
        needs += ((constraint, need) for need in case.reserve_needs if need.product in offered)
    if own := [(constraint, need.key) for constraint, need in needs if plant.zone in need.area.zones]:
        price = sum(np.nan_to_num(operation.step_prices(constraint)[key,][at]) for constraint, key in own)
        is_likely = holds and not plant.offers and bool(np.max(price * idle) >= _MOSTLY * margin)
        subjects = frozenset(Subject(constraint, (key,)) for constraint, key in own)
        yield Suspect(tr("the need for reserve"), (plant.name, tr("These plants hold reserve")), subjects, is_likely)
    if _is_slow(plant):
        reason = plant.name, tr("These plants cannot start or ramp in time")
        yield Suspect(tr("their ramps and start times"), reason, evidence.subjects(plant, *_RAMPS))
    if plant.storage or plant.pond:
        yield from _draining(shortfall, plant)
        yield from (suspect for unit in _with_those_above(case, plant) for suspect in _levels(case, unit, plant))


def _draining(shortfall: Shortfall, plant: Plant) -> Iterator[Suspect]:
    """Yields the requirements that make a plant use its water or stored energy at other times."""
    evidence, period = shortfall.evidence, shortfall.period
    for total in evidence.limits_on(burning(plant), [period], -NEAR_ZERO):
        if total.constraint == constraints.LEAST_OUTPUT:
            yield evidence.suspect(
                total, period, plant.name, tr_noop("These plants are drained by the Least output on {limit}")
            )
    base_share = plant.pond.base_share if plant.pond else 0
    for constraint, column, is_given in (
        (constraints.MINIMUM_OUTPUT, tr_name("Minimum output"), plant.minimum_output),
        (constraints.BASE_SHARE, tr_name("Base share"), base_share),
    ):
        if is_given:
            named = shortfall.operation.case.places.named(plant.name, constraint)
            reason = named, tr("These plants are drained by their {column}", column=column)
            yield Suspect(tr("their {column}", column=column), reason, evidence.subjects(plant, constraint))


def _with_those_above(case: Case, plant: Plant) -> list[Plant]:
    cascade = [plant]
    for below in cascade:  # the list grows as it is read
        cascade += (unit for unit, (_, lake) in case.reservoirs.items() if lake.releases_to == below.name)
    return cascade


def _levels(case: Case, unit: Plant, held: Plant) -> Iterator[Suspect]:
    """Yields the limits on a reservoir's level, as suspects for the `held` plant at or below it."""
    if not (storage := unit.storage):
        return
    lowest, highest = storage.state_of_charge_limits(case.time)
    firsts = [each for each in (*storage.boundary_levels(case.time).values(), storage.first_level) if each is not None]
    for key, column, is_given, is_one_cell in (
        (constraints.LOWEST_LEVEL, tr_name("Lowest level"), lowest.any(), len(set(lowest[lowest > 0])) == 1),
        (constraints.HIGHEST_LEVEL, tr_name("Highest level"), (highest < 1).any(), len(set(highest[highest < 1])) == 1),
        (constraints.FIRST_LEVEL, tr_name("First level"), bool(firsts), len(firsts) == 1),
    ):
        if is_given:
            cells = case.places.of(ASSET, unit.name, key) if is_one_cell else [RESERVOIR_LIMITS.label]
            name = tr("the {column} of {name}", column=column, name=unit.name + in_brackets(cells))
            yield Suspect(name, (held.name, tr(PLANTS_LIMITED, limit=name)), only(key, unit.name))


def _state_of_idle(operation: Operation, plant: Plant, at: int, idle: Steps, is_free: bool) -> str:
    """Describes a plant that no limit was shown to hold back. It `is_free` if the tests ruled every limit out."""
    if _makes_heat(operation, plant, at, idle):
        return tr("These plants make heat")
    if not (is_free and (plant.storage or plant.pond)) or plant.commitment or plant.ramp_cost is not None:
        return tr("These plants are below full output in those steps")
    if plant.storage and plant.storage.state_of_charge_limits(operation.case.time)[0].any():
        if plant.generates:
            return tr("These plants have no water left above their Lowest level")
        return tr("These storage units are at their Lowest level")
    return tr("These plants have no water left") if plant.generates else tr("These storage units are empty")


def _makes_heat(operation: Operation, plant: Plant, at: int, steps: Steps) -> bool:
    return any(corner.heat and part[at][steps].max() > NEAR_ZERO for corner, part in operation.blend(plant).items())


def _is_slow(plant: Plant) -> bool:
    return bool(plant.commitment) or (plant.ramp_up, plant.ramp_down) != (None, None)


def ways_in(shortfall: Shortfall, zone: str, steps: Steps) -> tuple[Area, list[Reason]]:
    """Returns the zones that lines with spare capacity join to this one, and why no more power comes from there."""
    operation, at = shortfall.operation, shortfall.period.index
    reasons: list[Reason] = []
    region, ways_into = [zone], defaultdict(list)
    for line, way in operation.case.ways:
        ways_into[way.receiver].append((line, way))
    for receiver in region:  # the list grows as it is read
        for line, way in ways_into[receiver]:
            if way.sender in region or operation.capacity[line.asset][at] <= NEAR_ZERO:
                continue
            if way not in line.open_ways:
                reasons += _why_closed(shortfall, line, way, steps)
                continue
            side = line.directions.index(way)
            is_full = (operation.limit(line, way) - operation.flows[line][side])[at] <= NEAR_ZERO
            reasons += _why_no_more_is_sent(shortfall, line, way, steps & is_full, steps & ~is_full)
            if (steps & ~is_full).any():
                region.append(way.sender)
    for market in operation.case.markets:
        if market.zone in region and market.sign > 0 and market.limit[at][steps].any():
            reasons += _why_no_more_is_bought(shortfall, market, steps & (market.limit[at] > 0))
    return Area(tuple(region)), reasons


def _why_closed(shortfall: Shortfall, line: Line, way: Direction, steps: Steps) -> list[Reason]:
    """Names a one-way line that leads away from the shortage, if its far end has much cheaper power."""
    leaving, arriving = (shortfall.operation.prices[z][shortfall.period.index] for z in (way.sender, way.receiver))
    has_spare = (leaving < _MOSTLY * arriving)[steps].any()
    return [(line.name, tr("These lines send only the other way"))] if has_spare else []


def _full_groups(shortfall: Shortfall, line: Line, way: Direction, steps: Steps) -> Iterator[Suspect]:
    operation, period = shortfall.operation, shortfall.period
    case, at = operation.case, period.index
    for group in (group for group in case.line_groups if group.counts(line, way)):
        if (full := steps & line_groups.is_full(operation, group)[at]).any():
            seasons = [case.time.seasons[season] for season in np.unique(case.time.season_of[full])]
            is_likely = bool(line_groups.step_prices(operation, group)[at][full].max() > 0)
            yield group_suspect(shortfall, group, seasons, constraints.LINE_GROUP_LIMIT)._replace(is_likely=is_likely)


def group_suspect(shortfall: Shortfall, group: LineGroup, seasons: Sequence[str], constraint: str, *of: str) -> Suspect:
    """Makes a suspect of a line group's limit in these seasons. `of` is the rest of the constraint's key."""
    cells = shortfall.operation.case.places.group_limit(*group.key, [shortfall.period.year], seasons)
    named = group.name + in_brackets(cells)
    reason = named, tr("These line groups are at their limit")
    return Suspect(tr("the limit of {name}", name=named), reason, only(constraint, *group.key, *of))


def _why_no_more_is_sent(
    shortfall: Shortfall, line: Line, way: Direction, full: Steps, with_room: Steps
) -> list[Reason]:
    evidence, operation, period = shortfall.evidence, shortfall.operation, shortfall.period
    at, case = period.index, operation.case
    leaving, arriving = (price_in(operation, line.carrier, zone)[at] for zone in (way.sender, way.receiver))
    lost_load = case.settings.value_of_lost_load / case.loss_factor(way.receiver)[at]
    has_spare = leaving < _MOSTLY * lost_load * (1 - way.loss[at])
    is_wanted = has_spare & (arriving > _MOSTLY * lost_load)
    limits = evidence.limits_on([Quantity(Measure.FLOW, (line.name, way.sender))], [period])
    suspects = [
        evidence.suspect(total, period, line.name, tr_noop("These lines are limited by {limit}")) for total in limits
    ]
    suspects += _full_groups(shortfall, line, way, full | with_room)
    if full.any():
        seasons = np.unique(case.time.season_of[full])
        when = [period.year], [case.time.seasons[season] for season in seasons]
        cells = case.places.limit(line.name, way.sender, *when)
        # The cell may limit the other way too.
        ends = (way.sender, way.receiver)
        senders = [zone for zone in ends if case.places.limit(line.name, zone, *when) == cells]
        named = line.name + in_brackets(cells)
        subjects = frozenset(Subject(limit, (line.name, sender)) for limit in _LINE_LIMITS for sender in senders)
        is_likely = not limits and bool(is_wanted[full].any())
        out = seasons[(way.rating < way.full_rating)[at, seasons]]
        if way.rating[at, seasons].any() or len(out) < len(seasons):  # a line that is entirely out is not full
            reason = named, tr("These lines are full")
            suspects.append(Suspect(tr("the limit of {name}", name=named), reason, subjects, is_likely))
        if len(out):
            cells = case.places.outage(line.name, way.sender, [period.year], [case.time.seasons[each] for each in out])
            named, subjects = line.name + in_brackets(cells), only("line_outage", line.name)
            reason = named, tr("These lines have an outage")
            suspects.append(Suspect(tr("the outage of {name}", name=named), reason, subjects, is_likely))
    reasons = shortfall.reasons(suspects, None) or []
    delivered = (leaving + way.wheeling[at]) / (1 - way.loss[at])
    if with_room.any() and not has_spare[with_room].any():
        reasons.append((way.sender, tr("These zones have no power to spare")))
    elif with_room.any() and (delivered >= lost_load)[with_room & has_spare].all():
        dear = tr("Wheeling on these lines makes power cost more than the {penalty}", penalty=shortfall.penalty)
        reasons.append((line.name, dear))
    elif with_room.any() and line.reactance and not limits:
        reasons.append((way.sender, tr("These zones have no power to spare, or loop flows limit their exports")))
    return reasons


def _why_no_more_is_bought(shortfall: Shortfall, market: Market, steps: Steps) -> list[Reason]:
    evidence, operation, period = shortfall.evidence, shortfall.operation, shortfall.period
    at, case = period.index, operation.case
    margin = case.settings.value_of_lost_load / case.loss_factor(market.zone)[at] - market.price[at]
    if not (pays := steps & (margin > 0)).any():
        return [(market.name, tr("Imports from these markets cost more than the {penalty}", penalty=shortfall.penalty))]
    least = _MOSTLY * float(margin[pays].min())
    limits = evidence.limits_on([Quantity(Measure.TRADE, market.key)], [period])
    limited = tr_noop("Imports from these markets are limited by {limit}")
    suspects = [
        evidence.suspect(total, period, market.name, limited, price >= least) for total, (_, price) in limits.items()
    ]
    for share in in_force(case.step_trade_shares, period):
        if market.zone in share.area.zones and share.subject == market.direction:
            name = evidence.name_of(share, period)
            subjects = only(constraints.STEP_TRADE_SHARE, share.key)
            suspects.append(Suspect(name, (market.name, tr(limited, limit=name)), subjects))
    if (full := pays & (market.limit[at] - operation.trade[market.key][at] <= NEAR_ZERO)).any():
        is_wanted = price_in(operation, POWER, market.zone)[at] >= market.price[at] + least
        reason = market.name, tr("Imports from these markets are at their limit")
        subjects = only(EXTERNAL_TRADE_LIMIT, *market.key)
        suspects.append(Suspect(tr("the limit on imports"), reason, subjects, not suspects and is_wanted[full].any()))
    return shortfall.reasons(suspects, lambda plan: plan.trade[market.key][at][steps].sum()) or []


def why_running(shortfall: Shortfall, zone: str, steps: Steps, price: float) -> Iterator[Reason]:
    """Yields why plants run while this zone discards power at this price."""
    operation, period = shortfall.operation, shortfall.period
    case, at = operation.case, period.index
    for plant in (plant for plant in case.plants if operation.capacity[plant.asset][at]):
        if not (running := steps & (operation.output[plant][at] > NEAR_ZERO)).any():
            continue
        suspects = list(_keeping_on(shortfall, plant, running, is_near=plant.zone == zone))
        reasons = shortfall.reasons(suspects, lambda plan: -plan.output[plant][at][running].sum())  # noqa: B023
        yield from reasons or ()
        if not reasons and plant.zone == zone:
            cost = running_cost(case, plant)[at][running].min()
            if _makes_heat(operation, plant, at, running):
                yield plant.name, tr("These plants make heat")
            elif cost < -price:
                yield plant.name, tr("These plants are paid more to run than the {penalty}", penalty=shortfall.penalty)


def _keeping_on(shortfall: Shortfall, plant: Plant, running: Steps, is_near: bool) -> Iterator[Suspect]:
    evidence, operation, period = shortfall.evidence, shortfall.operation, shortfall.period
    case, at = operation.case, period.index
    for total in evidence.limits_on(burning(plant), [period], -NEAR_ZERO):
        yield evidence.suspect(total, period, plant.name, tr_noop("These plants are kept running by {limit}"))
    for floor in (floor for floor in in_force(case.output_floors, period) if plant.name in floor.plants):
        name, subjects = tr_name(floor.sheet) + in_brackets([floor.source]), only(floor.constraint, floor.key)
        yield Suspect(name, (plant.name, tr("These plants are kept running by {limit}", limit=name)), subjects)
    least = plant.least_output(case.time)[at] * operation.in_service(plant)[at]
    is_at_least = bool((operation.output[plant][at] <= least + NEAR_ZERO)[running].any())
    minimums = {"minimum_output": is_at_least, "minimum_stable_output": plant.commitment and plant.machines[0].minimum}
    for constraint in (constraint for constraint, may_bind in minimums.items() if may_bind):
        named, subjects = case.places.named(plant.name, constraint), evidence.subjects(plant, constraint)
        is_likely = is_near and is_at_least and not _is_slow(plant) and not case.output_floors
        reason = named, tr("These plants are at their minimum output")
        yield Suspect(tr("the minimum output of {name}", name=named), reason, subjects, is_likely)
    if _is_slow(plant):
        reason = plant.name, tr("These plants cannot stop or ramp in time")
        yield Suspect(tr("their ramps and start times"), reason, evidence.subjects(plant, *_RAMPS))
