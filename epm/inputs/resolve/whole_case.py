"""Checks on the case as a whole: that it can be read, that demand can be reached, and that no input misleads."""

from epm.case import Case
from epm.case.assets import UNLIMITED_POWER
from epm.case.problems import refusal
from epm.case.time import Period
from epm.inputs.base.report import listed
from epm.inputs.files import limits
from epm.inputs.resolve.cells import Cells
from epm.inputs.resolve.currency import check_currency
from epm.inputs.resolve.firm_capacity import check_planning_reserve
from epm.inputs.resolve.forecasts import check_forecasts
from epm.inputs.resolve.scope import Scope
from epm.inputs.tables import Tables
from epm.language import tr
from epm.schema import STEP_SHEETS
from epm.schema.assets import STORAGE
from epm.schema.projects import PROJECT_LINKS
from epm.schema.system import TIME, YEARS, ZONES
from epm.schema.technologies import UNIT_SHEETS
from epm.schema.trade import LINES


def check_size(tables: Tables) -> None:
    """Refuse a case that is too large to read, before any array is made."""
    if (years := len(tables[YEARS].rows)) > limits.YEARS:
        message = tr("There are {years:,} model years, and the limit is {limit}.", years=years, limit=limits.YEARS)
        raise refusal(tables[YEARS].title, message, tr("Keep fewer."))
    steps = len(tables.chronology.stamps) if tables.chronology else len(tables[TIME].rows)
    things = sum(len(tables[sheet].rows) for sheet in (ZONES, LINES, *UNIT_SHEETS))
    things += sum(len(table.names) for table in tables.every if table.sheet in STEP_SHEETS)
    if (size := years * steps * things) > limits.MODEL_SIZE:
        raise refusal(
            tables[YEARS].title,
            tr(
                "{years} model years x {steps:,} steps x {things:,} zones, plants, storage units, lines and "
                "series make {size:,}, and the limit is {model_size:,}.",
                years=years,
                steps=steps,
                things=things,
                size=size,
                model_size=limits.MODEL_SIZE,
            ),
            tr("Keep fewer model years, use representative days, or merge similar plants."),
        )


def check_defaults(scope: Scope, case: Case) -> None:
    """Warn of the defaults whose harm shows only beside the rest of the case."""
    every = (Cells.of_unit(scope, row) for sheet in UNIT_SHEETS for row in scope.rows(sheet))
    included = {unit.name for unit in case.units}
    units = {cells.name: cells for cells in every if cells.name in included}
    check_planning_reserve(scope, case, units)
    check_currency(scope, case, units)
    check_forecasts(scope, case)


def check_unlimited(scope: Scope, case: Case) -> None:
    """Warn of cells whose meaning is lost where a candidate's Capacity is typed as "unlimited"."""
    rows = {row.source: row for row in scope.rows(PROJECT_LINKS)}
    for link in case.project_links:
        other = case.assets[link.other]
        if link.needs and other.status == "candidate" and other.ceiling >= UNLIMITED_POWER and not other.integer_unit:
            scope.report.warning(
                rows[link.source].at("other"),
                tr(
                    "{project} needs all of {other}, whose Capacity is unlimited, so it may never be built.",
                    project=link.project[1],
                    other=other.name,
                ),
                tr("Give {other} a Unit size, or its true Capacity.", other=other.name),
            )
    for row in scope.rows(STORAGE):
        is_unlimited = row.values["status"] == "candidate" and row.get("capacity", 0) >= UNLIMITED_POWER
        if is_unlimited and 0 < row.get("charge_power", 0) < UNLIMITED_POWER:
            scope.report.warning(
                row.at("charge_power"),
                tr(
                    "{store} can hardly charge: its Charge power is for all of its unlimited Capacity.",
                    store=row.values["store"],
                ),
                tr("Give it its true Capacity, or clear Charge power."),
            )


def check_supply(scope: Scope, case: Case) -> None:
    """Warn of zones whose demand no plant, line or import can reach."""
    reached = {period: _supplied(case, period) for period in case.periods}
    for row in scope.rows(ZONES) if case.units or case.markets else ():  # a case with no plants has its own warning
        zone = row.values["zone"]
        if years := [p.year for p in case.periods if zone not in reached[p] and case.demand[zone][p.index].max() > 0]:
            scope.report.warning(
                row.at("zone"),
                tr(
                    "{zone} has demand but no supply in {years}: no plant is installed or can be built there, and "
                    "no line or import brings power.",
                    zone=zone,
                    years=listed(years),
                ),
                tr("Give it one, or check the zones and years of its plants and lines."),
            )


def _supplied(case: Case, period: Period) -> set[str]:
    at = period.index
    zones = {plant.zone for plant in case.plants if plant.generates and plant.asset.bounds(period)[1]}
    zones |= {market.zone for market in case.markets if market.sign > 0 and market.limit[at].any()}
    zones |= {zone for zone, demand in case.demand.items() if demand[at].min() < 0}
    ways = [way for line, way in case.ways if way.rating[at].any() and line.asset.bounds(period)[1]]
    while more := {way.receiver for way in ways if way.sender in zones} - zones:
        zones |= more
    return zones
