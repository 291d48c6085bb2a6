"""Why a plan falls short, as sentences: what holds back the plants that there are, and why no more are built.

Each function takes a row of the table that shows the shortfall.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epm.case.assets import Asset
from epm.case.levers import PENALTY_OF_LIMIT
from epm.case.places import in_brackets
from epm.case.plants import Plant
from epm.case.rules import Area, in_force
from epm.case.time import Period
from epm.case.totals import Total
from epm.inputs.rows import listed
from epm.results.frames import decimals_for
from epm.results.limits import shadow_prices
from epm.results.operation import Operation
from epm.schema.columns import POWER

_SPECK = 1e-4  # MW
_NAMES = 4
_SHORT_OF_INPUT = "Short of input, or dearer to run than the Shortfall price"
Steps = NDArray[np.bool_]


def unserved(operation: Operation, row: Any, period: Period) -> Iterator[str]:
    case, zone, at = operation.case, row["Zone"], period.index
    short = operation.unserved[zone,][at] * (case.time.weight > 0)
    steps, price = short >= min(_SPECK, short.max()), case.places.setting("value_of_lost_load")
    yield f"It is short by up to {_mw(short.max())}, for {case.time.weight @ steps:,.0f} h a year."
    plants = _standing(operation, case.zones[zone], period)
    held = _grouped((plant.name, _why_idle(operation, plant, period, steps, price)) for plant in plants)
    yield from held or ["Its plants give all that they can." if plants else "No plant stands there."]
    region, ways_in = _ways_in(operation, zone, period, steps)
    yield from ways_in
    yield from _why_not_built(operation, region, period, price, lambda unit: unit.carrier == POWER, steps)


def _why_idle(operation: Operation, plant: Plant, period: Period, steps: Steps, price: str) -> str:
    """Empty if it runs flat out in these steps."""
    case, time, at = operation.case, operation.case.time, period.index
    size, output = plant.in_service * operation.capacity[plant.asset][at], operation.output[plant][at]
    top = size * (1 + plant.overload if plant.profile is None else plant.possible(time, at))
    if not (idle := steps & (top - output > max(_SPECK, 1e-3 * size))).any():
        return ""
    made, hours = (np.bincount(time.season_of, each * time.weight) for each in (output, size))
    is_spent = (made >= plant.availability[at] * hours * (1 - 1e-4))[time.season_of]
    if case.running_cost(plant, period) * (1 + case.grid_losses.get(plant.zone, 0)) >= case.settings.value_of_lost_load:
        return f"Dearer to run than the {price}"
    if plant.profile is None and is_spent[idle].all():
        return "Out of the energy that Availability allows"
    if limits := [total for total in _binding(operation, period) if plant.name in (q.key[0] for q in total.terms)]:
        return f"Held back by {_limits(operation, limits, period)}"
    if plant.storage or plant.pond:
        return "Out of water" if plant.generates else "Out of stored energy"
    if plant.offers or operation.reserve[plant][at][idle].max() > _SPECK:
        return "Holding reserve"
    if plant.corners or any(burn.draws for burn in plant.burns):
        return "Making heat" if plant.corners else "Short of the carrier that is burnt"
    is_slow = plant.commitment or (plant.ramp_up, plant.ramp_down) != (None, None)
    return "Unable to start or ramp in time" if is_slow else "Held back by what running would cost under other rules"


def _ways_in(operation: Operation, zone: str, period: Period, steps: Steps) -> tuple[Area, list[str]]:
    """The zones that lines with room join to this one, and why no more comes from them or into them."""
    case, at, told, region, found = operation.case, period.index, [], {zone}, [zone]
    ways_into = defaultdict(list)
    for line, way in case.ways:
        ways_into[way.receiver].append((line, way))
    for receiver in found:  # which grows
        for line, way in ways_into[receiver]:
            if way.sender not in region and operation.capacity[line.asset][at] > _SPECK:
                side = line.directions.index(way)
                room = (operation.limit(line, side) - operation.flows[line][side])[at][steps]
                if room.min() <= _SPECK:
                    cells = case.places.limit(line.name, way.sender, [period.year])
                    told.append((line.name + in_brackets(cells), "Lines that are full"))
                if room.max() > _SPECK:
                    region.add(way.sender)
                    found.append(way.sender)
                    told.append((way.sender, f"Nothing to spare{', or held by loop flows,' * bool(line.reactance)} in"))
    for market in (m for m in case.markets if m.zone in region and m.sign > 0 and m.limit[at][steps].any()):
        is_full = (market.limit - operation.trade[market.key])[at][steps].min() <= _SPECK
        told.append((market.name, "Imports at their limit" if is_full else "Imports too dear, or at their share"))
    return Area(tuple(found)), _grouped(told)


def surplus(operation: Operation, row: Any, period: Period) -> Iterator[str]:
    case, zone, at = operation.case, row["Zone"], period.index
    steps = operation.surplus[zone,][at] > 0
    yield f"Up to {_mw(operation.surplus[zone,][at].max())} more is made than demand, lines and stores can take."
    told = ["Demand is negative."] * bool((case.demand[zone][at][steps] < 0).any())
    told += _kept_running(operation, zone, period, steps)
    yield from told or ["Dumping serves the must-run rule, a contract, a target, a reserve or another zone."]


def curtailment(operation: Operation, row: Any, period: Period) -> Iterator[str]:
    plants = [plant for plant in operation.plants_in(operation.case.zones[row["Zone"]]) if plant.profile is not None]
    steps = sum(operation.curtailed(plant)[period.index] for plant in plants) + 0 * operation.case.time.weight > _SPECK
    yield "The weather gives more than demand, lines and stores can take, or it is held as reserve."
    yield from _kept_running(operation, row["Zone"], period, steps)


def _kept_running(operation: Operation, zone: str, period: Period, steps: Steps) -> list[str]:
    case, at = operation.case, period.index

    def why(plant: Plant) -> tuple[str, str]:
        if plant.minimum_output or (plant.commitment and plant.machines[0].minimum):
            return case.places.named(plant.name, "minimum_output", "minimum_stable_output"), "Held at a minimum output"
        if plant.corners or plant.ramp_down is not None:
            return plant.name, "Running for heat" if plant.corners else "Unable to ramp down in time"
        is_paid = case.running_cost(plant, period) < 0 or plant.support is not None
        return plant.name, "Paid to run" if is_paid else ""

    running = (p for p in operation.plants_in(case.zones[zone]) if (operation.output[p][at][steps] > _SPECK).any())
    return _grouped(map(why, running))


def planning_reserve(operation: Operation, row: Any, period: Period) -> Iterator[str]:
    firm, price = row["Firm plants [MW]"] + row["Firm lines [MW]"], "planning_reserve_penalty"
    yield f"{_mw(firm)} count as firm, and {_mw(row['Needed [MW]'])} are needed."
    yield from _unbuilt(operation, row, period, price, lambda unit: bool(unit.capacity_credit[period.index]))


def spinning_reserve(operation: Operation, row: Any, period: Period) -> Iterator[str]:
    plants = _standing(operation, _area(operation, row), period)
    most = sum(p.reserve_share * p.in_service * operation.capacity[p.asset][period.index] for p in plants)
    if most < row["Mean needed [MW]"]:
        yield f"The plants' Reserve share allows {_mw(most)}, and {_mw(row['Mean needed [MW]'])} are needed."
    else:
        yield "In some steps the plants that could hold it have no room, or their room costs more than the penalty."
    yield from _unbuilt(operation, row, period, "spinning_reserve_penalty", lambda unit: bool(unit.reserve_share))


def must_run(operation: Operation, row: Any, period: Period) -> Iterator[str]:
    plants = (plant for plant in _standing(operation, _area(operation, row), period) if plant.is_synchronous)
    most, needed = sum(p.in_service * operation.capacity[p.asset][period.index] for p in plants), row["Needed [MW]"]
    if most < needed:
        yield f"{_mw(most)} are synchronous, and {_mw(needed)} must run."
    else:
        yield "In some steps, running the synchronous plants so high costs more than the penalty."
    yield from _unbuilt(operation, row, period, "must_run_penalty", lambda unit: unit.is_synchronous)


def product(operation: Operation, row: Any, period: Period) -> Iterator[str]:
    def offers(unit: Plant) -> bool:
        return any(offer.product.name == row["Product"] for offer in unit.offers)

    area = _area(operation, row)
    if names := [plant.name for plant in _standing(operation, area, period) if offers(plant)]:
        yield f"Used up within their ramps and room, or dearer than its Shortfall price: {listed(names, _NAMES)}."
    else:
        yield "No plant that stands there offers it."
    yield from _why_not_built(operation, area, period, "product's Shortfall price", offers)


def carrier(operation: Operation, row: Any, period: Period) -> Iterator[str]:
    def makes(unit: Plant) -> bool:
        return row["Carrier"] in (unit.carrier, *(corner.carrier for corner in unit.corners))

    case, at = operation.case, period.index
    area = Area(next(pool.zones for pool in case.pools if (pool.carrier, pool.name) == (row["Carrier"], row["Pool"])))
    sizes = {unit: unit.in_service * operation.capacity[unit.asset][at] for unit in operation.units_in(area)}
    told = _grouped(
        (unit.name, "At full load" if operation.output[unit][at].max() > size - _SPECK else _SHORT_OF_INPUT)
        for unit, size in sizes.items()
        if size > _SPECK and makes(unit) and not unit.storage
    )
    yield from told or ["Nothing that stands there makes it."]
    yield from _why_not_built(operation, area, period, "carrier's Shortfall price", makes)


def limit(operation: Operation, row: Any, period: Period) -> Iterator[str]:
    case, key = operation.case, (row["Rule"], row["Area"], row["Subject"])
    total = next(total for total in case.totals if (total.sheet, total.area.name, total.subject) == key)
    price = (
        case.places.setting(PENALTY_OF_LIMIT[total.rule]) if total.rule in PENALTY_OF_LIMIT else "price of missing it"
    )
    yield f"To keep {_limits(operation, [total], period)} would cost more than the {price}, or cannot be done."
    own = {quantity.key[0] for quantity in total.terms}
    barring = [other for other in _binding(operation, period) if any(q.key[0] in own for q in other.terms)]
    if total.sense == ">=" and barring:
        yield f"What counts towards it is held back by {_limits(operation, barring, period)}."
    if total.rule == "renewable_target":
        yield from _why_not_built(operation, total.area, period, price, lambda unit: unit.burns[0].renewable)
    elif total.rule == "co2_cap":
        yield from _why_not_built(operation, total.area, period, price, lambda unit: unit.burns[0].emitted() <= 0)


def _unbuilt(operation: Operation, row: Any, period: Period, key: str, helps: Callable[[Plant], bool]) -> Iterator[str]:
    return _why_not_built(operation, _area(operation, row), period, operation.case.places.setting(key), helps)


def _why_not_built(
    operation: Operation,
    area: Area,
    period: Period,
    price: str,
    helps: Callable[[Plant], bool],
    steps: Steps | None = None,
) -> Iterator[str]:
    """With the `steps` of a shortage of power, lines may help too."""
    case = operation.as_asked
    if case.plan_source:
        yield "The plan was given, so nothing is built for it."
        return
    units = {unit.asset: unit for unit in case.units if unit.zone in area.zones and helps(unit)}
    ways_in = (line for line, way in case.ways if way.receiver in area.zones and way.sender not in area.zones)
    assets = [*units, *(line.asset for line in ways_in if steps is not None)]
    ceilings, linked = _binding(operation, period), _barred_by_projects(operation, period)
    has_capital = abs(operation.duals("capital_limit").get((), 0.0)) < 1e-6

    def step(asset: Asset) -> float:
        return (asset.whole_unit or 0) * operation.solution.options.builds_whole

    def is_at_limit(asset: Asset) -> bool:
        built = operation.capacity[operation.case.assets[asset.key]][period.index]
        return asset.bounds(period)[1] - built < max(_SPECK, step(asset) - _SPECK)

    def limits_on(asset: Asset, totals: Iterable[Total]) -> list[Total]:
        return [t for t in totals if any(asset.key == q.key[:2] or asset.name == q.key[0] for q in t.terms)]

    def why(asset: Asset) -> tuple[str, str]:
        if not asset.bounds(period)[1]:
            return asset.name, "Not to be had in that year"
        if is_at_limit(asset):
            return case.places.named(asset.name, "capacity", "build_limit"), "Built to the limit"
        if asset in units and (store := units[asset].storage) and is_at_limit(store.energy):
            return case.places.named(asset.name, "energy", "energy_build_limit"), "At the limit of its energy"
        if steps is not None and asset in units and not units[asset].possible(case.time, period.index)[steps].any():
            return asset.name, "Of no use in those steps"
        if barring := limits_on(asset, ceilings):
            return asset.name, f"Kept from growing by {_limits(operation, barring, period)}"
        if asset.key in linked:
            return asset.name, f"Tied to another project ({linked[asset.key]})"
        if not has_capital:
            return asset.name, f"Kept from growing by the {case.places.setting('capital_limit')}"
        # A limit that leaves too little for a whole unit has no shadow price.
        budgets = (t for t in in_force(operation.case.totals, period) if t.is_planned and t.sense != ">=")
        if step(asset) and (barring := limits_on(asset, budgets)):
            return asset.name, f"A whole unit more would pass {_limits(operation, barring, period)}, or would not pay"
        return asset.name, f"Not worth building more of at the {price}"

    told = _grouped(why(asset) for asset in assets if asset.status == "candidate")
    yield from told or ["There is no candidate that could help."]


def _barred_by_projects(operation: Operation, period: Period) -> dict[tuple[str, str], str]:
    """The cell of the link, for each asset that needs what is not there, or is excluded by what is."""
    barred = {}
    for link in operation.as_asked.project_links:
        project, other = (operation.capacity[operation.case.assets[key]] > _SPECK for key in (link.project, link.other))
        if not other[period.index] if link.needs else other.any():
            barred[link.project] = link.source
        if not link.needs and project.any():
            barred[link.other] = link.source
    return barred


def _binding(operation: Operation, period: Period) -> list[Total]:
    """The ceilings that have a shadow price, or that allow nothing."""
    ceilings = (total for total in in_force(operation.case.totals, period) if total.sense != ">=")
    prices = ((total, shadow_prices(operation, total.rule, total, total.season or 0)) for total in ceilings)
    return [t for t, price in prices if abs(price[period.index]) > 1e-9 or not (t.value(period) or t.allowance)]


def _limits(operation: Operation, totals: list[Total], period: Period) -> str:
    places = operation.case.places
    return listed((total.sheet + in_brackets([places.in_year(total.source, period.year)]) for total in totals), 3)


def _area(operation: Operation, row: Any) -> Area:
    zones = operation.case.zones.items()
    return Area(tuple(z for z, own in zones if row["Zone"] in ("", z) and row["Country"] in ("", own.country)))


def _standing(operation: Operation, area: Area, period: Period) -> list[Plant]:
    return [plant for plant in operation.plants_in(area) if operation.capacity[plant.asset][period.index] > _SPECK]


def _grouped(reasons: Iterable[tuple[str, str]]) -> list[str]:
    """A sentence for each reason, with its names."""
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for name, reason in reasons:
        names[reason][name] = None
    return [f"{reason}: {listed(own, _NAMES)}." for reason, own in names.items() if reason]


def _mw(power: float) -> str:
    return f"{power:,.{decimals_for(power)}f} MW"
