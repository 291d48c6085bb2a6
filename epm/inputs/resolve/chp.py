"""The sheet of combined heat and power (CHP) plants."""

from collections import defaultdict
from dataclasses import replace

from epm.case.assets import AssetKind
from epm.case.plants import Corner, Plant
from epm.inputs.base.rows import Row
from epm.inputs.resolve.fuels import first_heat_rate
from epm.inputs.resolve.scope import Scope
from epm.language import tr
from epm.schema.carriers import CHP
from epm.schema.columns import POWER


def with_corners(scope: Scope, units: tuple[Plant, ...]) -> tuple[Plant, ...]:
    """Give each CHP plant the corners of its operating region."""
    rows_of = defaultdict(list)
    for row in scope.rows(CHP):
        if row.values["carrier"] == POWER:
            scope.report.error(row.at("carrier"), tr("Power has its own column."), tr("Name the carrier of its heat."))
        else:
            rows_of[row.values["plant"]].append(row)
    cornered = {unit for unit in units if unit.asset.kind is AssetKind.PLANT and unit.name in rows_of}
    return tuple(_cornered(scope, unit, rows_of[unit.name]) if unit in cornered else unit for unit in units)


def _cornered(scope: Scope, plant: Plant, rows: list[Row]) -> Plant:
    heat_rate, place = first_heat_rate(scope, plant, rows[0]), rows[0].at("plant")
    if not heat_rate or len(plant.burns) > 1 or plant.commitment:
        scope.report.error(
            place,
            tr("{plant} can have corners only if it burns one fuel, and is not on Commitment.", plant=plant.name),
            tr("Give it a Fuel and a Heat rate, and no row on Other fuels or Commitment."),
        )
        return plant
    if max(row.values["power"] for row in rows) < 1 and len(scope.rows(CHP)) == len(scope.tables[CHP].rows):
        scope.report.error(
            rows[0].at("power"),
            tr("{plant} reaches its capacity at no corner.", plant=plant.name),
            tr("Make Capacity its most power, and give that corner a Power of 1."),
        )
    if plant.overload:
        scope.report.error(
            place, tr("{plant} cannot run beyond its corners.", plant=plant.name), tr("Clear its Overload, or type 0.")
        )
    corners = []
    for row in rows:
        fuel = scope.default(row, "fuel_use") or heat_rate
        named = row.values["corner"], row.values["carrier"], row.values["power"], row.values["heat"]
        corners.append(Corner(*named, fuel / heat_rate, scope.yearly(row, "heat_om")))
        if (row.values["power"] + row.values["heat"]) * scope.fuel_per_mwh > 1.1 * fuel:
            scope.report.warning(
                row.at("fuel_use"),
                tr("{plant} gives more here than its fuel holds.", plant=plant.name),
                tr(
                    "Check that Fuel use is in {fuel_unit} for an hour of each MW of capacity.",
                    fuel_unit=scope.settings.fuel_unit,
                ),
            )
    return replace(plant, corners=tuple(corners))
