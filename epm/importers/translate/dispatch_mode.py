"""A study in dispatch mode: consecutive real days, with unit commitment and with storage that runs through the year."""

from typing import Any

from epm.importers.translate.study import Study
from epm.importers.translate.units import CANDIDATE, Unit
from epm.inputs.base.report import listed
from epm.language import tr
from epm.schema.commitment import COMMITMENT

_SWITCHED = {
    "fApplyMinGenCommitment": ("MinGenCommitment",),
    "fApplyMUDT": ("minUT", "minDT"),
    "fApplyStartupCost": ("StUpCost",),
}


def days_follow_on(study: Study) -> bool:
    """Whether the study's days are consecutive real days."""
    if not study.in_dispatch_mode:
        return False
    if not (are_real := bool((study.hours == 1).all())):
        study.out.warn(
            "fDispatchMode",
            tr(
                "Dispatch mode is on, but the steps of pHours do not each weigh one hour. They are taken for "
                "representative days: commitment holds within each, and storage is carried through their repeats."
            ),
        )
    return are_real


def write_commitment(study: Study, unit: Unit, cells: dict[str, Any]) -> None:
    """Write a plant's row of Commitment. A plant with no UnitSize is one unit."""
    if not study.in_dispatch_mode:
        return
    size = unit["UnitSize"] or unit["Capacity"]
    given = {name: unit[name] * bool(study.setting(switch)) for switch, names in _SWITCHED.items() for name in names}
    figures = {
        "minimum_stable_output": given["MinGenCommitment"],
        "minimum_up_time": given["minUT"],
        "minimum_down_time": given["minDT"],
        "start_cost": given["StUpCost"] / size if size else 0,
    }
    if not any(figures.values()):
        return
    study.out.add(
        COMMITMENT, unit.record.origin, plant=unit.name, **{key: value or None for key, value in figures.items()}
    )
    if figures["start_cost"]:
        study.out.note("StUpCost", tr("StUpCost is read as the cost of starting one unit, and is written per MW."))
    if not unit["UnitSize"] and unit["Status"] == CANDIDATE:
        message = tr("These candidates have no UnitSize, so their commitment is continuous, not in whole units.")
        study.out.note("UnitSize", message, unit.name)
    elif not unit["UnitSize"] and size:
        cells |= {"unit_size": size, "whole_units": False}
    if any(unit[name] for name in ("InitialOn", "HoursOn", "HoursOff")):
        message = tr("The state before the first hour is not modelled: these plants may begin the year on or off.")
        study.out.warn("InitialOn", message, unit.name)


def report_if_none_is_committed(study: Study, units: list[Unit]) -> None:
    """Warn of each switch for unit commitment that is on, but for which no plant has data."""
    for switch, names in _SWITCHED.items() if study.in_dispatch_mode else ():
        if study.setting(switch) and not any(unit[name] for unit in units for name in names):
            message = tr("The setting is on, but no plant has any of: {names}.", names=listed(names))
            study.out.warn(switch, tr("{message} A zone's Default row hides the Generic one.", message=message))


def year_long_cycle(study: Study) -> dict[str, Any]:
    """Return the cells of a storage unit whose state of charge is carried through the year."""
    charge = study.setting("InitialSOCforBattery")
    message = tr("Storage runs through the year. It begins and ends the year at this state of charge.")
    study.out.note("InitialSOCforBattery", message)
    return {"cycle": "year", "first_level": charge / 100 if charge > 1 else charge}
