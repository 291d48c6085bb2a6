"""The sheets that add to a plant, or to every plant of a technology: heat rate steps, and run-of-river ponds."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from epm.case.assets import AssetKind
from epm.case.plants import HeatRateStep, Plant, Pond
from epm.case.problems import sending_to
from epm.case.time import Window
from epm.inputs.base.rows import Row
from epm.inputs.resolve.fuels import first_heat_rate
from epm.inputs.resolve.scope import Scope
from epm.language import tr
from epm.schema.assets import HEAT_RATE_STEPS, PLANTS
from epm.schema.columns import Sheet
from epm.schema.commitment import COMMITMENT
from epm.schema.hydro import RUN_OF_RIVER

Units = tuple[Plant, ...]


def with_steps_and_ponds(scope: Scope, units: Units) -> Units:
    return _applied(scope, RUN_OF_RIVER, _with_pond, _applied(scope, HEAT_RATE_STEPS, _with_steps, units))


def _applied(scope: Scope, sheet: Sheet, change: Callable[[Scope, Plant, list[Row]], Plant], units: Units) -> Units:
    """Apply `change` to each plant that has rows on the sheet. A plant's own rows win over its technology's."""
    rows_of = scope.rows_by_subject(sheet)
    known = {(key, row.get(key)) for row in scope.tables[PLANTS].rows for key in ("plant", "technology")}
    for key, name in rows_of.keys() - known:
        place, remedy = rows_of[key, name][0].at(key), tr("Fix the name, or remove the row.")
        if key == "plant":
            scope.report.error(place, tr("No row of Plants has the plant {name}.", name=name), remedy)
        else:
            scope.report.warning(place, tr("No row of Plants has the technology {name}.", name=name), remedy)

    def changed(unit: Plant) -> Plant:
        rows = rows_of.get(("plant", unit.name)) or rows_of.get(("technology", unit.technology))
        return change(scope, unit, rows) if rows and unit.asset.kind is AssetKind.PLANT else unit

    return tuple(map(changed, units))


def _with_steps(scope: Scope, plant: Plant, rows: list[Row]) -> Plant:
    error, own, top = scope.report.error, first_heat_rate(scope, plant, rows[0]), 1 + plant.overload
    rows = sorted(rows, key=lambda row: row.values["above"])
    if not own or len(plant.burns) > 1 or plant.commitment or plant.corners:
        error(
            rows[0].at(),
            tr(
                "{plant} can have heat rate steps only if it burns one fuel, and is not on Commitment or CHP.",
                plant=plant.name,
            ),
            tr("Give it a Fuel and a Heat rate, and no row on Other fuels, Commitment or CHP."),
        )
        return plant
    rates = [own, *(row.values["heat_rate"] for row in rows)]
    for row, (below, rate) in zip(rows, pairwise(rates), strict=True):
        if rate < below:
            error(
                row.at("heat_rate"),
                tr(
                    "The heat rate of {plant} falls here, from {below:g} to {rate:g}.",
                    plant=plant.name,
                    below=below,
                    rate=rate,
                ),
                sending_to(
                    tr("Steps must rise. For a plant that does better at full load, use Commitment."), COMMITMENT
                ),
            )
        if row.values["above"] >= top:
            error(
                row.at("above"),
                tr("{plant} never runs above this.", plant=plant.name),
                tr("Give the share at which the step begins."),
            )
    edges = pairwise([0.0, *(row.values["above"] for row in rows), top])
    steps = (HeatRateStep(high - low, rate / own) for (low, high), rate in zip(edges, rates, strict=True))
    return replace(plant, heat_rate_steps=tuple(steps))


def _with_pond(scope: Scope, plant: Plant, rows: list[Row]) -> Plant:
    row = rows[0]
    if plant.profile is None:
        scope.report.error(
            row.at(),
            tr("{plant} has no profile to give its river's flow.", plant=plant.name),
            tr("Fill in its Profile."),
        )
        return plant
    window = Window(scope.default(row, "window"))
    if window is Window.WEEK and not scope.time.days_follow_on:
        scope.report.applied(row, tr("The days do not follow on, so each day is a window."))
    return replace(plant, profile=None, pond=Pond(plant.profile, window, scope.default(row, "base_share")))
