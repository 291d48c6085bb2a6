"""The sheets of reservoirs."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from epm.case import Case, constraints
from epm.case.assets import Asset, AssetKind
from epm.case.plants import Plant, Reservoir, Storage
from epm.case.problems import sending_to
from epm.case.time import Array
from epm.case.totals import Measure, Quantity, Total
from epm.inputs.base.rows import Row
from epm.inputs.resolve.cells import Cells
from epm.inputs.resolve.scope import Scope
from epm.inputs.resolve.steps import step_table
from epm.language import tr, tr_name
from epm.schema.assets import STORAGE
from epm.schema.columns import POWER
from epm.schema.hydro import INFLOWS, RESERVOIR_LIMITS, RESERVOIRS

_FLOOD = 10  # times what a dam can turn. Those of one river are built for like flows.


def with_reservoirs(scope: Scope, units: tuple[Plant, ...]) -> tuple[Plant, ...]:
    """Give each storage unit on Reservoirs its river, and add the sites of excluded dams."""
    rows = scope.named(RESERVOIRS)
    inflows = step_table(scope, INFLOWS)
    _check_names(scope, rows, inflows, {unit.name: unit for unit in units})
    filled = (_filled(scope, unit, rows, inflows) if unit.name in rows else unit for unit in units)
    return *filled, *_empty_sites(scope, rows, inflows)


def _empty_sites(scope: Scope, rows: dict[str, Row], inflows: dict[str, Array]) -> Iterator[Plant]:
    """Yield each excluded dam of a cascade as a reservoir of size 0, so that the river still runs past it."""
    fed, ones = {row.get("releases_to") for row in rows.values()}, np.ones(len(scope.time.seasons))
    none, lossless = scope.constant(0), scope.constant(1)
    for name, dam in scope.named(STORAGE).items():
        if dam.values["status"] != "excluded" or name not in rows or (zone := dam.values["zone"]) not in scope.zones:
            continue
        if name in fed or "releases_to" in rows[name].values:
            power, energy = (
                Asset(kind, name, (zone,), dam.get("technology", ""), "excluded", (), none, ceiling=0.0)
                for kind in (AssetKind.STORAGE, AssetKind.ENERGY)
            )
            river = Reservoir(*_river(scope, rows[name], inflows), none, 0 * ones, ones, math.nan * ones)
            storage = Storage(energy, "day", None, lossless, lossless, none, charge_ratio=0.0, reservoir=river)
            yield Plant.plain(power, zone, np.outer(lossless, ones), storage=storage)


def _river(scope: Scope, row: Row, inflows: dict[str, Array]) -> tuple[Array, str | None, float]:
    """Return a site's own inflow, the reservoir below it, and what its water yields there."""
    return (
        inflows.get(row.values["store"], np.zeros((len(scope.periods), len(scope.time)))),
        row.get("releases_to"),
        scope.default(row, "downstream_yield") if "releases_to" in row.values else 1.0,
    )


def _check_names(scope: Scope, rows: dict[str, Row], inflows: dict[str, Array], units: dict[str, Plant]) -> None:
    error, on_storage = scope.report.error, {row.get("store") for row in scope.tables[STORAGE].rows}
    named = [(name, scope.tables.header_of(INFLOWS, name)) for name in inflows]
    named += [(row.values["store"], row.at("store")) for row in scope.rows(RESERVOIR_LIMITS)]
    named += [
        (row.values["releases_to"], row.at("releases_to")) for row in rows.values() if "releases_to" in row.values
    ]
    for name, place in (entry for entry in named if entry[0] not in rows):
        error(
            place,
            tr("{name} is not a reservoir.", name=name),
            sending_to(tr("Give it a row on {reservoirs}.", reservoirs=RESERVOIRS.label), RESERVOIRS),
        )
    for name, row in rows.items():
        if name not in on_storage or (name in units and units[name].carrier != POWER):
            error(
                row.at("store"),
                tr("{name} is not storage of power.", name=name),
                sending_to(tr("Put it on {storage}.", storage=STORAGE.label), STORAGE),
            )
        below, passed = row.get("releases_to"), {name}
        while below in rows and below not in passed:
            passed.add(below)
            below = rows[below].get("releases_to")
        if below == name:
            error(
                row.at("releases_to"),
                tr("The water of {name} comes back to it.", name=name),
                tr("Clear the cell of the lowest one."),
            )


def _filled(scope: Scope, unit: Plant, rows: dict[str, Row], inflows: dict[str, Array]) -> Plant:
    row, storage = rows[unit.name], unit.storage
    if not storage:
        return unit
    is_fed = unit.name in inflows or any(other.get("releases_to") == unit.name for other in rows.values())
    if not is_fed and not storage.charge_ratio:
        scope.report.warning(
            row.at("store"),
            tr("No water reaches {unit}.", unit=unit.name),
            sending_to(tr("Give it a column on {inflows}.", inflows=INFLOWS.label), INFLOWS),
        )
    if "downstream_yield" in row.values and "releases_to" not in row.values.keys() | row.refused:
        scope.report.warning(row.at("downstream_yield"), tr("The yield has no effect."), tr("Fill in Releases to."))
    lowest, highest, first = (
        np.array(
            [cell.values[key] if (cell := _limit(scope, unit, season, key)) else blank for season in scope.time.seasons]
        )
        for key, blank in (("lowest_level", 0.0), ("highest_level", 1.0), ("first_level", math.nan))
    )
    spill_cost, carry_over = scope.yearly(row, "spill_cost"), row.get("carry_over", False)
    reservoir = Reservoir(*_river(scope, row, inflows), spill_cost, lowest, highest, first, carry_over)
    _check_levels(scope, unit, reservoir, storage.cycle)
    renewable = scope.default(row, "renewable")
    if renewable and storage.charge_ratio:
        scope.report.warning(
            row.at("renewable"), tr("What {unit} pumps counts as renewable too.", unit=unit.name), tr("Clear the cell.")
        )
    burn = replace(unit.burns[0], renewable=not storage.charge_ratio if renewable is None else renewable)
    return replace(unit, storage=replace(storage, reservoir=reservoir), burns=(burn,))


def _limit(scope: Scope, unit: Plant, season: str, key: str) -> Row | None:
    """Find the row of Reservoir limits that gives one of a reservoir's limits in a season."""
    own = (row for row in scope.rows(RESERVOIR_LIMITS) if row.values["store"] == unit.name and key in row.values)
    covering = [row for row in own if row.get("season") in (None, season)]
    return max(covering, key=lambda row: "season" in row.values, default=None)


def _check_levels(scope: Scope, unit: Plant, reservoir: Reservoir, cycle: str) -> None:
    time = scope.time
    order = [time.days[spell.day].season for spell in time.spells]
    for one, other in {*pairwise([*order, order[0]]), *pairwise([order[0], *order[::-1]])} if cycle == "year" else ():
        row = _limit(scope, unit, time.seasons[one], "lowest_level")
        if row and one != other and reservoir.lowest[one] > reservoir.highest[other]:
            scope.report.error(
                row.at("lowest_level"),
                tr(
                    "This is above the highest level in {season}, and both hold where the two seasons meet.",
                    season=time.seasons[other],
                ),
                tr("Fix one of the two."),
            )
    for season, low, high, first in zip(
        scope.time.seasons, reservoir.lowest, reservoir.highest, reservoir.first, strict=True
    ):
        if low > high and (row := _limit(scope, unit, season, "lowest_level")):
            message = tr("This is above the highest level in {season}.", season=season)
            scope.report.error(row.at("lowest_level"), message, tr("Fix one of the two."))
        elif row := _limit(scope, unit, season, "first_level"):
            if cycle != "year":
                message = tr("{unit} carries no water between seasons.", unit=unit.name)
                scope.report.error(row.at("first_level"), message, tr("Set its Cycle to year."))
            elif not low <= first <= high:
                scope.report.error(
                    row.at("first_level"),
                    tr("This is outside the limits in {season}.", season=season),
                    tr("Fix it, or them."),
                )


def check_reservoirs(scope: Scope, case: Case) -> None:
    """Check the reservoirs, once it is known which of them the plan may build or retire."""
    report, rows = scope.report, scope.named(RESERVOIRS)
    for unit, (storage, reservoir) in case.reservoirs.items():
        row, energy = rows[unit.name], storage.energy
        _check_yield(scope, row, unit, reservoir, case)
        if reservoir.carry_over:
            _check_carry_over(scope, row, unit, storage, case)
        is_decided = any(least < most for least, most in map(unit.asset.bounds, case.periods))
        if is_decided and reservoir.spill_cost.any():
            report.error(
                row.at("spill_cost"),
                tr(
                    "The plan may leave {unit} unbuilt or retire it, and its whole river would then be paid for.",
                    unit=unit.name,
                ),
                tr("Clear Spill cost."),
            )
        for limit in scope.rows(RESERVOIR_LIMITS) if is_decided else ():
            if limit.values["store"] == unit.name and "least_output" in limit.values:
                report.warning(
                    limit.at("least_output"),
                    tr("This does not hold in years for which the plan may build or retire {unit}.", unit=unit.name),
                    tr("An own limit can tie its output to its capacity."),
                )
        is_free = not energy.fixed_om.any() and not any(vintage.annuity for vintage in energy.vintages)
        if unit.asset.status == energy.status == "candidate" and is_free and math.isinf(storage.most_duration):
            report.warning(
                row.at("store"),
                tr(
                    "The energy of {unit} costs nothing, so the plan may build its lake with almost no turbine.",
                    unit=unit.name,
                ),
                tr("Give it a Duration or an Energy capex."),
            )


def _check_carry_over(scope: Scope, row: Row, unit: Plant, storage: Storage, case: Case) -> None:
    report, place, cells = scope.report, row.at("carry_over"), Cells.of_unit(scope, scope.named(STORAGE)[unit.name])
    if storage.cycle != "year":
        message = tr(
            "{unit} cannot carry water between years, since its Cycle is {cycle}.",
            unit=unit.name,
            cycle=tr_name(storage.cycle),
        )
        report.error(
            place, message, sending_to(tr("Set its Cycle on {storage} to year.", storage=STORAGE.label), STORAGE)
        )
    for limit in scope.rows(RESERVOIR_LIMITS):
        if limit.values["store"] == unit.name and "first_level" in limit.values:
            message = tr(
                "This would hold {unit} to one level in every year, so it could carry no water over.", unit=unit.name
            )
            report.error(
                limit.at("first_level"),
                message,
                sending_to(tr("Give its First level on {storage} instead.", storage=STORAGE.label), STORAGE),
            )
    sizes = {size for period in case.periods for size in storage.energy.bounds(period)}
    if cells.missing("first_level") and (len(sizes) > 1 or storage.energy.status == "candidate"):
        message = tr(
            "{unit} carries water between years and may be built or retired, but has no First level.", unit=unit.name
        )
        cells.error("first_level", message, tr("Fill in the share of its lake that is full when it starts."))
    if len(case.conditions) > 1:
        message = tr(
            "Each hydro condition lasts the whole study, so {unit} cannot save the water of a wet one for a dry "
            "one. That understates what its lake is worth.",
            unit=unit.name,
        )
        report.one_of_many(place, unit.name, message, tr("To test a drought, give its rows a From year and a To year."))
    if case.time.is_sample:
        message = tr("The steps are only a part of a year, so {unit} carries no water between years.", unit=unit.name)
        report.one_of_many(place, unit.name, message, tr("Run the whole year."))


def _check_yield(scope: Scope, row: Row, unit: Plant, reservoir: Reservoir, case: Case) -> None:
    """Warn of a Downstream yield that looks like a percentage. A true large one needs a larger dam below."""
    factor, weight = reservoir.downstream_yield, case.time.weight
    below = next((other for other in case.reservoirs if other.name == reservoir.releases_to), None)
    power = 0.0 if unit.asset.status == "candidate" else unit.asset.ceiling
    release = max(power, float((reservoir.inflow @ weight).max() / (weight.sum() or 1)))
    if below and factor > 1 and factor * release > _FLOOD * below.asset.ceiling > 0:
        scope.report.warning(
            row.at("downstream_yield"),
            tr(
                "At a Downstream yield of {factor:g}, the water of {release:,.0f} MW at {unit} is worth "
                "{worth:,.0f} MW at {below}, which has {ceiling:,.0f} MW.",
                factor=factor,
                release=release,
                unit=unit.name,
                worth=factor * release,
                below=below.name,
                ceiling=below.asset.ceiling,
            ),
            tr("If {factor:g} % is meant, type {share:g}.", factor=factor, share=factor / 100),
        )


def least_outputs(scope: Scope, case: Case) -> Iterator[Total]:
    """Yield each reservoir's least output in a season, scaled by the share of it that is surely installed."""
    for unit in case.reservoirs:
        installed = np.array([unit.asset.bounds(period)[0] for period in case.periods]) / (unit.asset.ceiling or 1)
        for number, season in enumerate(scope.time.seasons):
            row = _limit(scope, unit, season, "least_output")
            if row and case.time.is_sample and not scope.time.is_sample:
                message = tr("This is left out of a run on some dates, which carries no water in from the others.")
                scope.report.warning(row.at("least_output"), message)
            elif row:
                yield Total(
                    RESERVOIR_LIMITS.name,
                    case.zones[unit.zone],
                    np.where(installed, 1000 * installed * row.values["least_output"], math.nan),
                    row.source,
                    f"{unit.name} {season}",
                    constraint=constraints.LEAST_OUTPUT,
                    unit="MWh",
                    sense=">=",
                    terms={Quantity(Measure.OUTPUT, (unit.name, None)): scope.constant(1)},
                    season=number,
                )
