"""A unit's status, dates and build limits, which decide when it runs and what it pays."""

from typing import Any

from epm.importers.translate.study import Study
from epm.importers.translate.units import CANDIDATE, COMMITTED, EXISTING, Unit
from epm.language import tr
from epm.schema.projects import NEW_CAPACITY

_LIFE_IF_NONE = 30


def life_cells(study: Study, unit: Unit) -> dict[str, Any]:
    """Return the cells for a unit's capacity, status, dates and capital cost."""
    whole = bool(unit["DescreteCap"])
    if whole and not unit["UnitSize"]:
        message = tr("These plants ask for whole units but have no UnitSize, and may be built in any size.")
        study.out.warn("pGenDataInput", message, unit.name)
    cells = {
        "capacity": unit["Capacity"],
        "start_year": _year(unit["StYr"]),
        "unit_size": unit["UnitSize"] or None,
        "whole_units": whole if unit["UnitSize"] else None,
    }
    return cells | (_existing(study, unit) if unit["Status"] == EXISTING else _new(study, unit))


def write_total_build(study: Study, unit: Unit) -> None:
    """Write a candidate's MaxTotalBuild as a limit. If plants renew, it matters only when below Capacity."""
    most = unit["MaxTotalBuild"]
    if unit["Status"] != CANDIDATE or not study.setting("fEnableCapacityExpansion"):
        return
    if most and (most < unit["Capacity"] or study.corrected):
        study.out.add_years(NEW_CAPACITY, unit.record.origin, most, asset=unit.name, bound="at most", counted="so far")


def _year(value: float) -> int | None:
    return min(int(value), 9999) if value >= 1800 else None


def _existing(study: Study, unit: Unit) -> dict[str, Any]:
    retirement, first = _year(unit["RetrYr"]), study.years[0]
    economic = bool(study.setting("fEnableEconomicRetirement"))
    may_retire = unit["Life"] != 99 and unit["StYr"] < first
    if not economic and retirement in study.years and retirement == unit["StYr"]:
        study.out.note("RetrYr", tr("These plants retire in the year in which they start, and never run."), unit.name)
    elif not economic and retirement:
        if retirement in study.years:
            study.fault(
                "RetrYr",
                tr("An existing plant still runs in its RetrYr."),
                tr("The year after is written as its retirement year."),
                tr("It is retired in that year."),
                unit.name,
            )
        retirement = retirement if study.corrected else _year(retirement + 1)
    elif not economic and may_retire and study.dialect.retires_without_retirement_year:
        study.fault(
            "RetrYr",
            tr("An existing plant with no RetrYr may retire early, though economic retirement is off."),
            tr("It is given an earliest closing year."),
            tr("It does not retire."),
            unit.name,
        )
        economic = not study.corrected
    return {
        "status": "existing",
        "retirement_year": retirement,
        "earliest_closing_year": first + 1 if economic and may_retire else None,
    }


def _new(study: Study, unit: Unit) -> dict[str, Any]:
    cells: dict[str, Any] = {"status": "candidate", "capex": unit["Capex"] * 1e6, "life": unit["Life"] or None}
    if unit["Status"] != COMMITTED:
        cells["build_limit"] = unit["BuildLimitperYear"]
        if unit["Capacity"] and not unit["BuildLimitperYear"]:
            message = tr("These candidates have no build limit, which means 0: they are never built.")
            study.out.note("BuildLimitperYear", message, unit.name)
        elif study.dialect.needs_total_build and not unit["MaxTotalBuild"]:
            message = tr("These candidates have a MaxTotalBuild that is blank or 0: they are never built.")
            study.out.warn("MaxTotalBuild", message, unit.name)
            cells["build_limit"] = 0
    elif unit["StYr"] in study.years or study.corrected:
        cells["status"] = "committed"
    if unit["Status"] == COMMITTED and unit["StYr"] not in study.years:
        study.fault(
            "StYr",
            tr("A committed plant whose StYr is not a model year is optional."),
            tr("It is written as a candidate."),
            tr("It is committed."),
            unit.name,
        )
    if not study.setting("fEnableCapacityExpansion"):
        study.out.note("fEnableCapacityExpansion", tr("Expansion is off, so all new plants and storage are excluded."))
        cells["status"] = "excluded"

    if unit["Capacity"] and not unit["Capex"] and not unit["CapexMWh"] and cells["status"] == "candidate":
        study.out.warn("Capex", tr("These candidates have no capex, and are free to build."), unit.name)
    if not unit["Life"] and (unit["Capex"] or unit["CapexMWh"]):
        study.fault(
            "Life",
            tr("A new plant with no Life pays no annuity."),
            tr("An annuity of 0 is written."),
            tr("Its life runs from StYr to RetrYr, or else {years} years.", years=_LIFE_IF_NONE),
            unit.name,
            warn=True,
        )
        if study.corrected:
            cells["life"] = unit["RetrYr"] - unit["StYr"] if 0 < unit["StYr"] < unit["RetrYr"] else _LIFE_IF_NONE
        else:
            cells |= {"annuity": 0} | ({"energy_annuity": 0} if unit.is_storage else {})

    study.fault(
        "RetrYr",
        tr("In the World Bank's program, new plants never retire."),
        tr("They are set to renew."),
        tr("They retire at the end of their life, or in their RetrYr if that is sooner or if they are committed."),
    )
    if not study.corrected:
        cells["renews"] = True
    elif cells["status"] == "committed" or unit["RetrYr"] < unit["StYr"] + (cells["life"] or 9999):
        cells["retirement_year"] = _year(unit["RetrYr"])
    return cells
