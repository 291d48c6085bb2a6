"""Settings, years, zones, steps and demand."""

import math

import numpy as np

from epm.case.time import Array
from epm.importers.source import YearRule, is_year, key_of
from epm.importers.translate.dispatch_mode import days_follow_on
from epm.importers.translate.study import Study
from epm.inputs.resolve.demand import shaped_demand
from epm.language import tr
from epm.schema.system import DEMAND, DEMAND_BY_STEP, TIME, YEARS, ZONES

_FORECAST = YearRule(filled=True, zero_is_blank=True)
_FACTOR = YearRule(zero_is_blank=True, missing=1.0)
_SETTINGS = {
    "discount_rate": "DR",
    "cost_of_capital": "WACC",
    "value_of_lost_load": "VoLL",
    "surplus_penalty": "CostSurplus",
    "curtailment_penalty": "CostCurtail",
    "planning_reserve_penalty": "ReserveVoLL",
    "spinning_reserve_penalty": "SpinReserveVoLL",
    "co2_backstop": "CO2backstop",
}


def write_settings_and_time(study: Study) -> None:
    """Write the sheets Settings, Years and Time."""
    out = study.out
    model_type = study.source.model_type
    variants = {"RMIP": "lp", "LP": "lp", "MIP": "mip" if study.in_dispatch_mode else "mip-build"}
    if not (variant := variants.get(model_type.upper())):
        study.report.error(
            ("config", ""),
            tr("The modeltype '{model_type}' is not known.", model_type=model_type),
            tr("Type MIP or RMIP."),
        )
    out.set("config", name=study.source.name, variant=variant)
    for key, name in _SETTINGS.items():
        out.set(f"pSettings {name}", **{key: study.setting(name)})
    out.set(
        "pSettings", discounting="EPM", annuity_timing="year-end", days_wrap=False, renewable_shortfall_penalty=math.inf
    )
    out.set("pSettings fDispatchMode", days_follow_on=days_follow_on(study) or None)
    for year in study.years:
        out.add(YEARS, "y", year=year)
    marked = _minimum_output_days(study)
    for (season, day, step), hours in zip(study.steps, study.hours, strict=True):
        minimum = marked.get(key_of(day))
        out.add(TIME, "pHours", season=season, day=day, step=step, weight=hours, length=1, minimum_output=minimum)


def has_minimum_output(study: Study) -> bool:
    """Whether minimum output is switched on, under either of the names that its switch has had."""
    is_old = study.dialect.minimum_output_column != "MinGenShareAllHours"
    return bool(
        study.setting("fApplyMinGenShareAllHours") or (is_old and study.setting("fApplyMinGenerationConstraint"))
    )


def _minimum_output_days(study: Study) -> dict[str, bool]:
    """Read whether minimum output holds on each day. It holds on any day that is not returned."""
    if not has_minimum_output(study):
        return {}
    if study.dialect.minimum_output_days == "relevant":
        table, relevant = "sRelevant", study.named_rows("sRelevant")
        marked = {day: day in relevant for _, day in study.days}
    else:
        table = "pMinGenDays"
        marked = {day: bool(row.number_at(1)) for day, row in study.named_rows(table).items()}
    if marked and not any(marked.values()):
        study.out.warn(table, tr("Minimum output is switched on, but no day is marked for it, so it never holds."))
    return marked


def write_demand(study: Study) -> tuple[Array, dict[str, Array]]:
    """Write Zones and demand. Return the system's demand by year and step, and the demand profiles by name."""
    profiles: dict[str, Array] = {}
    rows = study.named_rows("pEnergyEfficiencyFactor", study.zones) if study.setting("fEnableEnergyEfficiency") else {}
    factors = {zone: study.year_row(row, _FACTOR) for zone, row in rows.items()}
    columns = {zone: {"factor": factors[zone]} if zone in factors else {} for zone in study.zones}
    demand = _from_forecast(study, columns, profiles) if study.setting("fUseSimplifiedDemand") else _from_data(study)
    for zone, name in study.zones.items():
        profile = f"Demand: {name}" if f"Demand: {name}" in profiles else None
        country = study.countries[study.country_of[zone]]
        study.out.add(ZONES, study.zone_rows[zone].origin, zone=name, country=country, demand_profile=profile)
        for at, year in enumerate(study.years if columns[zone] else ()):
            cells = {key: values[at] for key, values in columns[zone].items()}
            study.out.add(DEMAND, f"pDemandForecast {name}", zone=name, year=year, **cells)
        if zone not in demand or not demand[zone].any():
            _report_no_demand(study, zone)
    by_zone = (values * factors.get(zone, np.ones(1))[:, None] for zone, values in demand.items())
    return sum(by_zone, start=np.zeros((len(study.years), len(study.steps)))), profiles


def _report_no_demand(study: Study, zone: str) -> None:
    def is_in(table: str, keys: slice) -> bool:
        return any(zone in map(key_of, row[keys]) for _, row in study.source.table(table, needed=False).rows[1:])

    has_lines = is_in("pTransferLimit", slice(2)) or is_in("pNewTransmission", slice(2))
    if has_lines and study.setting("fEnableInternalExchange") and not is_in("pGenDataInput", slice(1, 2)):
        study.out.note(
            "demand", tr("These are transit zones, with lines but no plants and no demand."), study.zones[zone]
        )
    else:
        study.out.warn("demand", tr("These zones have no demand."), study.zones[zone])


def _from_forecast(study: Study, columns: dict[str, dict[str, Array]], profiles: dict[str, Array]) -> dict[str, Array]:
    forecast = study.rows("pDemandForecast", 2, study.zones, {"peak": "", "energy": ""})
    shapes = study.rows("pDemandProfile", 3, study.zones, study.seasons)
    demand = {}
    for zone, name in study.zones.items():
        given = {
            kind: study.year_row(row, _FORECAST) if (row := forecast.get((zone, kind))) else np.zeros(len(study.years))
            for kind in ("peak", "energy")
        }
        shape = study.by_step(shapes, (zone,))
        if not any(values.any() for values in given.values()):
            continue
        if not shape.any():
            study.out.warn("pDemandProfile", tr("These zones have a forecast but no profile, and so no demand."), name)
            continue
        room = shape.max() - shape
        if not room @ study.hours and given["peak"].any():
            message = tr("A flat profile cannot be reshaped to meet the energy, so the peak alone sets demand.")
            study.out.note("pDemandProfile", message, name)
            del given["energy"]
        for kind in [kind for kind, values in given.items() if not values.any()]:
            study.fault(
                "pDemandForecast",
                tr("A zone with no {kind} row is given a value of 0, which turns its profile upside down.", kind=kind),
                tr("The 0 is written."),
                tr("The profile is scaled to the figure that is given."),
                name,
                warn=True,
            )
            if study.corrected or not room @ study.hours:
                del given[kind]
        profiles[f"Demand: {name}"] = shape
        columns[zone] |= given
        demand[zone] = shaped_demand(shape[None, :], given.get("peak"), given.get("energy"), study.hours)
    return demand


def _from_data(study: Study) -> dict[str, Array]:
    rows = study.rows("pDemandData", 4, study.zones, study.seasons)
    demand = {}
    for zone in dict.fromkeys(keys[0] for keys in rows):
        years = {int(keys[3]) for keys in rows if keys[0] == zone and is_year(keys[3])}
        if absent := set(study.years) - years:
            study.fault(
                "pDemandData",
                tr("A model year with no rows has no demand."),
                tr("The 0 is written."),
                tr("Its demand is interpolated."),
                f"{study.zones[zone]} {min(absent)}",
                warn=True,
            )
        given = sorted(years) if study.corrected and absent and years else study.years
        layers = np.array([study.by_step(rows, (zone,), (str(year),)) for year in given])
        demand[zone] = np.array([np.interp(study.years, given, values) for values in layers.T]).T
    by_name = {study.zones[zone]: values for zone, values in demand.items()}
    study.out.add_steps(DEMAND_BY_STEP, "pDemandData", study.steps, by_name)
    return demand
