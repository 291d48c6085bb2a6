"""Green hydrogen: electrolysers, the demand of other sectors, and the fuels that are drawn from it."""

import numpy as np

from epm.importers.source import Record, YearRule, key_of
from epm.importers.translate.lives import life_cells, write_total_build
from epm.importers.translate.plants import is_included, write_availability
from epm.importers.translate.study import Study
from epm.importers.translate.units import EXISTING, Unit
from epm.language import tr
from epm.schema.assets import CAPEX_TRENDS
from epm.schema.carriers import CARRIER_DEMAND, CARRIERS, CONVERTERS
from epm.schema.settings import FUEL_PER_MWH
from epm.schema.technologies import TECHNOLOGIES

HYDROGEN, _TECHNOLOGY = "Hydrogen", "Electrolyser"
_MMBTU_PER_MWH = FUEL_PER_MWH["MMBtu"]
_TREND = YearRule(filled=True, zero_is_blank=True, missing=1.0)
_ATTRIBUTES = (
    *("Status", "StYr", "RetrYr", "Life", "Capacity", "UnitSize", "DescreteCap", "BuildLimitperYear", "MaxTotalBuild"),
    *("HeatRate", "Capex", "FOMperMW", "VOM", "RampUpRate", "RampDnRate"),
)


def write_hydrogen(study: Study) -> set[str]:
    """Write the carrier, its electrolysers and its demand, and return the fuels that are hydrogen."""
    if not study.setting("fEnableH2Production"):
        return set()
    out = study.out
    out.note(
        "pH2DataExcel",
        tr(
            "Hydrogen is balanced in each zone and season, and electrolysers draw only their zone's renewable "
            "output. It is counted in MWh of {mmbtu_per_mwh:.3f} MMBtu. HeatRate is the MMBtu made from one MWh, "
            "and VOM is per MMBtu made.",
            mmbtu_per_mwh=_MMBTU_PER_MWH,
        ),
    )
    price = study.setting("H2UnservedCost") * _MMBTU_PER_MWH
    out.add(CARRIERS, "pSettings H2UnservedCost", carrier=HYDROGEN, window="season", shortfall_price=price)
    _write_electrolysers(study)
    for (zone, season), row in study.rows("pExternalH2", 2, study.zones, study.seasons).items():
        if (demand := study.year_row(row, YearRule()) / _MMBTU_PER_MWH / 1000).any():
            cells = {"carrier": HYDROGEN, "zone": study.zones[zone], "season": study.seasons[season]}
            out.add_years(CARRIER_DEMAND, row.origin, demand, **cells)
            if not price:
                out.warn("H2UnservedCost", tr("Unmet hydrogen demand costs nothing, so none of it will be met."))
    return set(study.flagged("pFuelDataH2"))


def _write_electrolysers(study: Study) -> None:
    rows = study.named_rows("pH2DataExcel")
    names = {key: row.name for key, row in rows.items()}
    seasonal = study.named_rows("pAvailabilityH2", names)
    trends = study.named_rows("pCapexTrajectoryH2", names) if study.setting("fEnableCapexTrajectoryH2") else {}
    units = [unit for row in rows.values() if (unit := _electrolyser(study, row))]
    for unit in units:
        row = seasonal.get(unit.key)
        shares = np.array([row.get(season) if row else None for season in study.seasons], dtype=float)
        if np.isnan(shares).any():
            message = tr("These electrolysers have no availability in some or all seasons, and cannot run then.")
            study.out.warn("pAvailabilityH2", message, unit.name)
        ramps = study.setting("fApplyRampConstraint")
        study.out.add(
            CONVERTERS,
            unit.record.origin,
            converter=unit.name,
            zone=study.zones[unit.zone],
            technology=_TECHNOLOGY,
            makes=HYDROGEN,
            efficiency=unit["HeatRate"] / _MMBTU_PER_MWH,
            renewable_only=True,
            fixed_om=unit["FOMperMW"],
            variable_om=unit["VOM"] * unit["HeatRate"],
            availability=write_availability(study, unit, np.nan_to_num(shares)[None, :]),
            ramp_up=(ramps and unit["RampUpRate"]) or None,
            ramp_down=(ramps and unit["RampDnRate"]) or None,
            **life_cells(study, unit),
        )
        write_total_build(study, unit)
        if unit["Status"] != EXISTING and (row := trends.get(unit.key)):
            study.out.add_years(CAPEX_TRENDS, row.origin, study.year_row(row, _TREND), plant=unit.name)
    if units:
        study.out.add(TECHNOLOGIES, "pH2DataExcel", technology=_TECHNOLOGY)


def _electrolyser(study: Study, row: Record) -> Unit | None:
    attributes = {name: value for name in _ATTRIBUTES if (value := row.get(name)) is not None}
    unit = Unit(row, row.labels[0], (row.keys[0], key_of(row.text("Zone")), "", ""), attributes)
    row.table.usage.attributes_given.update(name for name, value in attributes.items() if value)
    if unit.zone not in study.zones:
        message = tr("The Zone of these electrolysers is not a zone of the study, so they are left out.")
        study.out.warn("pH2DataExcel", message, unit.name)
        return None
    return unit if is_included(study, unit) else None
