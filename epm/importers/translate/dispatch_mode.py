"""A study in dispatch mode: real days that follow on, with commitment and storage that runs through the year."""

from typing import Any

from epm.importers.translate.study import Study
from epm.importers.translate.units import CANDIDATE, Unit
from epm.schema.commitment import COMMITMENT

_SWITCHED = {
    "fApplyMinGenCommitment": ("MinGenCommitment",),
    "fApplyMUDT": ("minUT", "minDT"),
    "fApplyStartupCost": ("StUpCost",),
}


def days_follow_on(study: Study) -> bool:
    if not study.in_dispatch_mode:
        return False
    if not (are_real := bool((study.hours == 1).all())):
        study.out.warn(
            "fDispatchMode",
            "Dispatch mode is on, but the steps of pHours do not each weigh one hour. They are taken for "
            "representative days: commitment holds within each, and storage is carried through their repeats.",
        )
    return are_real


def write_commitment(study: Study, unit: Unit, cells: dict[str, Any]) -> None:
    """A plant is one unit, unless it has a UnitSize."""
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
        study.out.note("StUpCost", "It is read as the cost of starting one unit, and is written for one MW.")
    if not unit["UnitSize"] and unit["Status"] == CANDIDATE:
        study.out.note("UnitSize", "These candidates have none, and are committed in any amount.", unit.name)
    elif not unit["UnitSize"] and size:
        cells |= {"unit_size": size, "whole_units": False}
    if any(unit[name] for name in ("InitialOn", "HoursOn", "HoursOff")):
        study.out.warn(
            "InitialOn",
            "A state before the first hour is not modelled: these begin the year on or off as suits them.",
            unit.name,
        )


def tell_if_none_is_committed(study: Study, units: list[Unit]) -> None:
    for switch, names in _SWITCHED.items() if study.in_dispatch_mode else ():
        if study.setting(switch) and not any(unit[name] for unit in units for name in names):
            study.out.warn(
                switch,
                f"It is on, but no plant has a {' or '.join(names)}. A zone's Default row hides the Generic one.",
            )


def year_long_cycle(study: Study) -> dict[str, Any]:
    level = study.setting("InitialSOCforBattery")
    study.out.note(
        "InitialSOCforBattery", "Stores run on through the year. They begin it at this level, and end it there."
    )
    return {"cycle": "year", "first_level": level / 100 if level > 1 else level}
