"""Explains a shortfall in sentences: what limits the installed plants, and why no more are built.

Each function takes a row of the table that shows the shortfall. A limit is named only after `evidence` has tested it.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from epm.case import constraints
from epm.case.assets import Line
from epm.case.constraints import PENALTY_OF_LIMIT
from epm.case.plants import Plant
from epm.case.policies import Area
from epm.case.time import Array, Period
from epm.inputs.base.report import listed
from epm.language import tr, tr_name
from epm.model import variables
from epm.results.causes.building import Candidate, saved, why_not_built
from epm.results.causes.evidence import NAMES, NEAR_ZERO, Evidence, Reason, Shortfall, Size, grouped
from epm.results.causes.measures import energy_of, megawatts, policy_of, slack_of, summed
from epm.results.causes.running import Steps, running_cost, ways_in, why_idle, why_running
from epm.results.operation import Operation
from epm.schema.columns import POWER


def unserved(evidence: Evidence, row: Any, period: Period) -> Iterator[str]:
    operation, case, zone = evidence.operation, evidence.operation.case, row["Zone"]
    missed, weight = operation.unserved[zone,], case.time.weight
    steps = _steps_of(operation, missed, period)
    sizes = energy_of(variables.UNSERVED, zone), energy_of(variables.UNSERVED)
    shortfall = Shortfall(evidence, period, case.places.setting("value_of_lost_load"), sizes)
    worth = case.settings.value_of_lost_load / case.loss_factor(zone)

    def candidate(unit: Plant) -> Candidate:
        if unit.storage or unit.pond:
            return Candidate(unit.asset, unit)
        gives = unit.in_service[:, None] * unit.possible(case.time)
        is_plain = unit.zone == zone and not (unit.minimum_output or any(burn.draws for burn in unit.burns))
        saves = saved(missed, gives, worth[:, None] - running_cost(case, unit), weight) if is_plain else None
        return Candidate(unit.asset, unit, saves, is_of_use=bool(gives[period.index][steps].any()))

    def causes() -> Iterator[str]:
        region, reasons = ways_in(shortfall, zone, steps)
        own = installed_plants(operation, case.zones[zone], period)
        idle = [reason for plant in own for reason in why_idle(shortfall, plant, steps, worth[period.index])]
        yield from grouped(idle) or [
            tr("Its plants give all that they can.") if own else tr("No plant is installed there.")
        ]
        yield from grouped(reasons)
        asked = operation.as_asked
        nearby = (unit for unit in asked.plants if unit.zone in region.zones)
        candidates = [candidate(unit) for unit in nearby if unit.asset.status == "candidate"]
        candidates += (Candidate(line.asset) for line in asked.lines if _leads_into(line, region))
        candidates += (Candidate(each.asset) for each in asked.import_contracts if each.zone in region.zones)
        yield from why_not_built(shortfall, candidates, tr("No candidate could supply this zone."))

    fact = tr(
        "It is short by up to {missed}, for {hours:,.0f} h a year.",
        missed=megawatts(missed[period.index][steps].max()),
        hours=weight @ steps,
    )
    return shortfall.explained([fact], causes())


def surplus(evidence: Evidence, row: Any, period: Period) -> Iterator[str]:
    operation, case, zone = evidence.operation, evidence.operation.case, row["Zone"]
    dumped, settings = operation.surplus[zone,], case.settings
    steps = _steps_of(operation, dumped, period)
    sizes = energy_of(variables.SURPLUS, zone), energy_of(variables.SURPLUS)
    shortfall = Shortfall(evidence, period, case.places.setting("surplus_penalty"), sizes)

    def causes() -> Iterator[str]:
        if (case.demand[zone][period.index][steps] < 0).any():
            yield tr("Demand is negative.")
        weather = (plant for plant in operation.plants_in(case.zones[zone]) if plant.profile is not None)
        costs_more = settings.curtailment_penalty > settings.surplus_penalty
        if costs_more and any(operation.output[plant][period.index][steps].max() > NEAR_ZERO for plant in weather):
            yield tr(
                "The {setting} is above the {penalty}.",
                setting=case.places.setting("curtailment_penalty"),
                penalty=shortfall.penalty,
            )
        yield from grouped(why_running(shortfall, zone, steps, settings.surplus_penalty))

    most = megawatts(dumped[period.index][steps].max())
    fact = tr("Up to {most} more is generated than demand, lines and storage can take.", most=most)
    return shortfall.explained([fact], causes())


def curtailment(evidence: Evidence, row: Any, period: Period) -> Iterator[str]:
    operation, case, at, zone = evidence.operation, evidence.operation.case, period.index, row["Zone"]
    weather = [plant for plant in case.plants if plant.profile is not None or plant.pond]
    own = [plant for plant in weather if plant.zone == zone]

    def energy(plants: list[Plant]) -> Size:
        return lambda plan: plan.yearly(sum(map(plan.curtailed, plants), np.zeros(plan.shape)))

    curtailed = sum((operation.curtailed(plant) for plant in own), np.zeros(operation.shape))
    steps = _steps_of(operation, curtailed, period)
    shortfall = Shortfall(evidence, period, case.places.setting("curtailment_penalty"), (energy(own), energy(weather)))

    def causes() -> Iterator[str]:
        if (operation.prices[zone][at][steps] <= NEAR_ZERO).all():
            yield tr("The weather gives more than demand, lines and storage can take.")
        for plant in (plant for plant in own if operation.curtailed(plant)[at].max() > NEAR_ZERO):
            yield from grouped(shortfall.capped(plant))
        support = -min(0.0, *(running_cost(case, plant)[at].min() for plant in own))  # lost by curtailing
        yield from grouped(why_running(shortfall, zone, steps, case.settings.curtailment_penalty + support))

    return shortfall.explained(
        [tr("Up to {curtailed} is curtailed.", curtailed=megawatts(curtailed[at][steps].max()))], causes()
    )


def spinning_reserve(evidence: Evidence, row: Any, period: Period) -> Iterator[str]:
    operation, case = evidence.operation, evidence.operation.case
    need, needed = policy_of(case.spinning_reserve, row), row["Mean needed [MW]"]
    plants = installed_plants(operation, need.area, period)
    most = sum(p.reserve_share * (p.in_service * operation.capacity[p.asset])[period.index] for p in plants)
    fact = tr("In some steps the plants can hold no more, or that would cost more than the penalty.")
    if most < needed:
        fact = tr(
            "The plants' Reserve share allows {most}, and {needed} are needed.",
            most=megawatts(most),
            needed=megawatts(needed),
        )
    size = energy_of(variables.SPINNING_RESERVE_MISSED, need.key)
    shortfall = Shortfall(evidence, period, case.places.setting("spinning_reserve_penalty"), [size])
    lacking = tr("No candidate there can hold reserve.")
    causes = why_none_is_added(shortfall, need.area, lambda unit: unit.reserve_share > 0, lacking)
    return shortfall.explained([fact], causes)


def product(evidence: Evidence, row: Any, period: Period) -> Iterator[str]:
    def offers(unit: Plant) -> bool:
        return any(offer.product.name == row["Product"] for offer in unit.offers)

    operation = evidence.operation
    need = policy_of([need for need in operation.case.reserve_needs if need.product.name == row["Product"]], row)
    fact = tr("No installed plant there offers it.")
    if names := [plant.name for plant in installed_plants(operation, need.area, period) if offers(plant)]:
        fact = tr(
            "These can hold no more, or that would cost more than its Shortfall price: {names}.",
            names=listed(names, NAMES),
        )
    size = energy_of(variables.RESERVE_MISSED, need.key)
    shortfall = Shortfall(evidence, period, tr("product's Shortfall price"), [size])
    return shortfall.explained(
        [fact], why_none_is_added(shortfall, need.area, offers, tr("No candidate there offers it."))
    )


def carrier(evidence: Evidence, row: Any, period: Period) -> Iterator[str]:
    def makes(unit: Plant) -> bool:
        return row["Carrier"] in (unit.carrier, *(corner.carrier for corner in unit.corners))

    operation, case, at = evidence.operation, evidence.operation.case, period.index
    pool = next(pool for pool in case.pools if (pool.carrier, pool.name) == (row["Carrier"], row["Pool"]))
    area, unmet = Area(pool.zones), operation.solution.series(variables.CARRIER_UNMET)
    missed = sum((unmet[pool.carrier, zone] for zone in pool.zones), np.zeros(operation.shape))
    windows = case.time.window_of(pool.window)
    steps = np.isin(windows, windows[_steps_of(operation, missed, period)]) & (case.time.weight > 0)
    in_pool = summed([energy_of(variables.CARRIER_UNMET, pool.carrier, zone) for zone in pool.zones])
    sizes = in_pool, energy_of(variables.CARRIER_UNMET, pool.carrier)
    shortfall = Shortfall(evidence, period, tr("carrier's Shortfall price"), sizes)

    def why(unit: Plant) -> list[Reason]:
        at_full_load = [(unit.name, tr("These plants run at full load"))]
        if not unit.corners:
            return why_idle(shortfall, unit, steps, pool.shortfall_price) or at_full_load
        load = sum(running[at] for running in operation.blend(unit).values())
        is_full = np.min((load - unit.in_service[at] * operation.capacity[unit.asset][at])[steps]) > -NEAR_ZERO
        return at_full_load if is_full else [(unit.name, tr("These plants are below full output in those steps"))]

    def causes() -> Iterator[str]:
        makers = (unit for unit in operation.units_in(area) if makes(unit) and not unit.storage)
        installed = (unit for unit in makers if operation.capacity[unit.asset][at] > NEAR_ZERO)
        reasons = grouped(reason for unit in installed for reason in why(unit))
        yield from reasons or [tr("No installed plant there makes it.")]
        yield from why_none_is_added(shortfall, area, makes, tr("No candidate there makes it."))

    return shortfall.explained([], causes())


def limit(evidence: Evidence, row: Any, period: Period) -> Iterator[str]:
    operation, case, at = evidence.operation, evidence.operation.case, period.index
    key = row["Rule"], row["Area"], row["Subject"], row["Given at"]
    total = next(t for t in operation.as_asked.totals if (t.sheet, t.area.name, t.subject, t.source) == key)
    size, cell = slack_of(total.constraint, total, total.season or 0), case.places.in_year(total.source, period.year)
    if total.constraint not in PENALTY_OF_LIMIT:  # the price is on its own row
        fact = tr("The limit in {cell} cannot be met, or meeting it would cost more than its Penalty.", cell=cell)
        return Shortfall(evidence, period, tr_name("Penalty"), [size], total).explained([fact], ())
    shortfall = Shortfall(evidence, period, case.places.setting(PENALTY_OF_LIMIT[total.constraint]), [size], total)
    running = (plant for plant in operation.plants_in(total.area) if operation.output[plant][at].max() > NEAR_ZERO)
    dirtiest = max((burn.emitted()[at] for plant in running for burn in plant.burns), default=0.0)

    def helps(unit: Plant) -> bool:
        if total.constraint == constraints.RENEWABLE_TARGET:
            return any(burn.renewable for burn in unit.burns)
        return any(burn.emitted()[at] < max(dirtiest, 0) for burn in unit.burns)

    def held_back(plant: Plant) -> list[Reason]:
        return shortfall.capped(plant, lambda plan: plan.output[plant][at].sum())

    def causes() -> Iterator[str]:
        plants = filter(helps, installed_plants(operation, total.area, period))
        yield from grouped(reason for plant in plants for reason in held_back(plant))
        lacking = tr("No candidate there is cleaner than the plants that run.")
        if total.constraint == constraints.RENEWABLE_TARGET:
            lacking = tr("No candidate there is renewable.")
        yield from why_none_is_added(shortfall, total.area, helps, lacking)

    fact = tr(
        "The limit in {cell} cannot be met, or meeting it would cost more than the {penalty}.",
        cell=cell,
        penalty=shortfall.penalty,
    )
    return shortfall.explained([fact], causes())


def why_none_is_added(shortfall: Shortfall, area: Area, helps: Callable[[Plant], bool], lacking: str) -> Iterator[str]:
    """Explains why no more of the area's helpful candidates is built. `lacking` is the sentence for having none."""
    units = (unit for unit in shortfall.operation.as_asked.units if unit.zone in area.zones and helps(unit))
    return why_not_built(shortfall, (Candidate(unit.asset, unit) for unit in units), lacking)


def _steps_of(operation: Operation, missed: Array, period: Period) -> Steps:
    counted = missed[period.index] * (operation.case.time.weight > 0)
    return counted >= min(NEAR_ZERO, counted.max())


def _leads_into(line: Line, area: Area) -> bool:
    """Whether a power line ends in the area. A line within it counts, since it may relieve a full one."""
    return line.carrier == POWER and any(way.receiver in area.zones for way in line.open_ways)


def installed_plants(operation: Operation, area: Area, period: Period) -> list[Plant]:
    return [plant for plant in operation.plants_in(area) if operation.capacity[plant.asset][period.index] > NEAR_ZERO]
