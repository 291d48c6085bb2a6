"""A solar thermal plant is three units on a carrier of their own: a field, heat storage and a turbine."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from epm.case import Case, constraints
from epm.case.assets import Asset, AssetKind
from epm.case.plants import Plant, Storage
from epm.case.time import Array
from epm.case.totals import Measure, Quantity, Total
from epm.inputs.base.rows import Row
from epm.inputs.resolve.assets import Trend, resolve_asset
from epm.inputs.resolve.cells import Cells
from epm.inputs.resolve.demand import profile_of
from epm.inputs.resolve.scope import Scope
from epm.inputs.resolve.storage import cycle_of
from epm.language import tr, tr_name
from epm.schema.policies import PLANNING_RESERVE, ZONAL_RESERVE
from epm.schema.solar_thermal import SOLAR_THERMAL

_PARTS = {AssetKind.FIELD: ("field_", "solar_multiple"), AssetKind.HEAT_STORAGE: ("store_", "store_hours")}


def with_solar_field(
    turbine: Plant, cells: Cells, row: Row, profiles: Mapping[str, Array], trend: Trend | None
) -> list[Plant]:
    """Split a plant into its turbine, field and heat storage. Its main fuel stands for the solar heat."""
    scope, heat = cells.scope, f"{turbine.name} heat"
    if turbine.profile is not None or turbine.burns[0].takes_fuel:
        message = tr(
            "{name} is on {solar_thermal}, and has a profile or a heat rate too.",
            name=cells.name,
            solar_thermal=SOLAR_THERMAL.label,
        )
        cells.error("plant", message, tr("Clear them: its heat comes from the field."))
    field, heat_storage = (_part(turbine, cells.part(_PARTS[kind][0], row), row, kind, trend) for kind in _PARTS)
    always, cycle = np.ones_like(turbine.availability), cycle_of(Cells(scope, row))
    kept = scope.default(row, "store_efficiency")
    storage = Storage(
        heat_storage,
        cycle,
        0.0 if cycle == "open" else None,
        charge_efficiency=scope.constant(kept),
        discharge_efficiency=scope.constant(1),
        standing_loss=scope.constant(0),
        charge_ratio=1 / kept,
    )
    if (
        field.status == "candidate"
        and "solar_multiple" not in row.values
        and (scope.tables[PLANNING_RESERVE].rows or scope.tables[ZONAL_RESERVE].rows)
        and cells.missing("capacity_credit")
        and not scope.settings.firm_duration
    ):
        message = tr("{name} counts fully as firm capacity, however small a field the plan gives it.", name=cells.name)
        cells.warning("capacity_credit", message, tr("Fill in Capacity credit, or Solar multiple."))
    on_sun = replace(turbine.burns[0], draws=((heat, 1 / scope.yearly(row, "turbine_efficiency")),))
    profile = profile_of(scope, row, "profile", row.values["profile"], profiles)
    part = partial(Plant.plain, zone=turbine.zone, availability=always, carrier=heat)
    return [
        replace(turbine, burns=(on_sun, *turbine.burns[1:])),
        part(field, efficiency=scope.yearly(row, "field_efficiency"), profile=profile),
        # Its size is also its power, so it can fill or empty within an hour.
        part(heat_storage, variable_om=scope.yearly(row, "store_variable_om"), storage=storage),
    ]


def _per_megawatt(row: Row, kind: AssetKind) -> float | None:
    """Compute the size of the field or heat storage for each MW of turbine, if that ratio is given."""
    ratio = row.get(_PARTS[kind][1])
    if ratio is None:
        return None
    return ratio / row.values["turbine_efficiency"] / (row.get("field_efficiency", 1) if kind is AssetKind.FIELD else 1)


def _part(turbine: Plant, cells: Cells, row: Row, kind: AssetKind, trend: Trend | None) -> Asset:
    prefix, ratio_key = _PARTS[kind]
    size, ratio, block = cells.scope.default(row, prefix + "size"), _per_megawatt(row, kind), turbine.asset
    if ratio is not None:
        tied = ratio * block.ceiling if ratio else 0.0
        if size is not None and block.status != "candidate" and not math.isclose(size, tied, rel_tol=1e-6):
            cells.scope.report.error(
                row.at(ratio_key),
                tr(
                    "This makes the {kind} {tied:g} {unit}, but its size is {size:g}.",
                    kind=tr_name(kind),
                    tied=tied,
                    unit=kind.unit,
                    size=size,
                ),
                tr("Give one of the two."),
            )
        size = tied if size is None else size
    status = row.get(prefix + "status", "candidate" if size is None else block.status)
    if status != "candidate" and (size is None or math.isinf(size)):
        message = tr("The {kind} is {status}, but has no size.", kind=tr_name(kind), status=tr_name(status))
        cells.scope.report.error(row.at(prefix + "size"), message, tr("Fill in its size."))
        size = 0.0
    is_free = not any(cells.scope.is_given(row, key) for key in (prefix + "capex", prefix + "fixed_om", ratio_key))
    if status == "candidate" and size != 0 and is_free:
        cells.scope.report.warning(
            row.at(prefix + "capex"),
            tr("The {kind} of {block} is sized by the plan, and costs nothing.", kind=tr_name(kind), block=block.name),
            tr("Give it a capex or a size."),
        )
    asset = resolve_asset(cells, kind, block.zones, status, size, trend)
    return asset if ratio is None else replace(asset, retires_from=-math.inf)  # it goes when the turbine does


def proportions(scope: Scope, case: Case) -> Iterator[Total]:
    """Yield the solar multiple and the hours of heat storage as limits on capacity."""
    for row in scope.rows(SOLAR_THERMAL):
        name = row.values["plant"]
        for kind in _PARTS:
            turbine, ratio = case.assets.get((AssetKind.PLANT, name)), _per_megawatt(row, kind)
            if turbine and ratio is not None:
                yield Total(
                    SOLAR_THERMAL.name,
                    case.zones[turbine.zones[0]],
                    scope.constant(0),
                    row.source,
                    f"{name} {kind}",
                    constraint=constraints.SOLAR_THERMAL_PROPORTION,
                    unit=kind.unit,
                    sense="==",
                    terms={Quantity(Measure.CAPACITY, (kind.value, name)): scope.constant(1)},
                    allowance={Quantity(Measure.CAPACITY, turbine.key): scope.constant(ratio)},
                )
