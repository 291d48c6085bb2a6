"""Picks representative days from a chronological year, makes a case of them, and measures their error."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from epm.case import Case
from epm.case.conditions import each_condition
from epm.case.problems import refusal
from epm.case.time import Time
from epm.inputs.base.grids import Grid, grid_of
from epm.inputs.base.report import Report, listed
from epm.inputs.resolve import resolve
from epm.inputs.resolve.quick_run import QuickRun
from epm.inputs.scenarios.variations import Variation
from epm.inputs.study import Study
from epm.inputs.tables import Tables
from epm.inputs.tables.as_typed import Record, record_of
from epm.inputs.values.parse_table import read_table
from epm.language import labelled, tr, tr_noop
from epm.results.headlines import Headline
from epm.schema.assets import CAPACITY_CREDITS, STORAGE
from epm.schema.columns import Sheet
from epm.schema.observed import DAY_ERRORS, OBSERVED_PRICES
from epm.schema.scenarios import SCENARIOS
from epm.schema.solar_thermal import SOLAR_THERMAL
from epm.schema.system import CALENDAR, FILES, TIME
from epm.studies.days.credits import (
    can_be_typed,
    credit_records,
    warning_of_credits,
    warnings_of_other_firm_capacity,
    with_other_credits,
)
from epm.studies.days.errors import errors_of_column, errors_of_demand, warnings_of_missed_peaks
from epm.studies.days.picking import pick
from epm.studies.days.reduced import SERIES_SHEETS, Reduction, has_seasonal_input, series_of
from epm.studies.findings import Findings, translated

_SCARCE = 0.75  # an availability below this is a limit on water or fuel, rather than time for maintenance
_NOT_PICKED_FOR = tr_noop(
    "The days are picked for the base case, and may miss the extremes of what a scenario swaps in: see Day errors. "
    "--scenario picks days for one."
)
_NOTES = {
    "Days": tr_noop("The days that were picked, and how many each stands for."),
    "Day errors": tr_noop("The error of each series on those days against the whole year, in its worst model year."),
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Days(Findings):
    """The representative days of a case. `case` can be solved, and `epm.write` makes a workbook of it."""

    case: Case
    grids: list[Grid]


def can_be_reduced(time: Time) -> bool:
    """Whether the steps are a chronological year in which all days have the same steps."""
    return time.is_real_year and len({time.length[day.steps].tobytes() for day in time.days}) == 1


def whole_year(study: Study, variation: Variation) -> Case:
    """Resolves the case in its own steps, even if the study asks for a quick run."""
    return resolve(study.tables(variation.changes).copy(), study.path, QuickRun())


def reduce_to_days(study: Study, variation: Variation, count: int, with_scenarios: bool, or_more: bool = False) -> Days:
    """Picks `count` days. With `or_more`, a count that is too small for the seasons is raised, and not refused."""
    tables, case = study.tables(variation.changes), whole_year(study, variation)
    if not can_be_reduced(case.time):
        raise refusal(
            TIME.label,
            tr("Days can be picked only from a chronological year in which all days have the same steps."),
            tr(
                "Give Profiles time stamps for whole days; or on Time give real days, each once, and set Days "
                "follow on."
            ),
        )
    swaps = _swaps(study) if with_scenarios else {}
    by_season = any(has_seasonal_input(own, case) for own in (tables, *(own for _, own in swaps.values())))
    reduction = Reduction(case, pick(case, count, by_season, or_more), by_season)
    rows = [*_errors(reduction, tables), *_swapped_errors(reduction, tables, swaps)]
    errors = pd.DataFrame(rows, columns=[column.header("") for column in DAY_ERRORS.columns])
    _warn_of_pooled_energy(reduction)
    sheets = reduction.sheets(tables) | {DAY_ERRORS: errors.to_dict("records")}
    is_followed = case.has_yearly_storage or (with_scenarios and _may_add_storage(study))
    others = [] if is_followed else [grid_of("#Calendar", sheets.pop(CALENDAR))]  # on record, with no warning
    if any(table.rows for table in tables.parts(OBSERVED_PRICES)):
        reduction.warnings[tr("{sheet} is left out: it needs the real steps.", sheet=OBSERVED_PRICES.label)] = None
    studied, swapped_in = _study_sheets(reduction, tables, swaps) if with_scenarios else ({}, [])
    sheets |= studied

    def read() -> tuple[Case, list[Grid]]:
        grids = [*(grid_of(sheet.name, records) for sheet, records in sheets.items() if records), *others, *swapped_in]
        return Study(grids, Report(), None, study.quick, tables.map_file).case_as_read(), grids

    reduced, grids = read()
    differing = with_other_credits(case, reduced)
    left = [plant for plant in differing if not can_be_typed(case, plant)]
    reduction.warnings |= dict.fromkeys(warnings_of_other_firm_capacity(case, reduced, left))
    if plants := [plant for plant in differing if plant not in left]:
        are_kept = not any(studied.values())
        reduction.warnings[warning_of_credits(plants, are_kept)] = None
        if are_kept:
            sheets[CAPACITY_CREDITS] += credit_records(case, plants)
            reduced, grids = read()
    return _as_found(reduction, errors, reduced, grids)


def _may_add_storage(study: Study) -> bool:
    """Whether a scenario may add a storage unit that follows the calendar, or change the cycle of one."""
    changes = [change for variation in study.variations.values() for change in variation.changes]
    tables = study.tables(())
    is_excluded = any(row.get("status") == "excluded" for row in tables[STORAGE].rows)
    has_storage = bool(tables[SOLAR_THERMAL].rows) or is_excluded
    return any(has_storage or change.sheet in (STORAGE, SOLAR_THERMAL) for change in changes)


def _swaps(study: Study) -> dict[str, tuple[Sheet, Tables]]:
    """Maps the cell of each swap to the sheet that is swapped, and to the case's tables after the swap."""
    swaps: dict[str, tuple[Sheet, Tables]] = {}
    for variation in study.variations.values():
        changes = [change for change in variation.changes if change.kind == "swap"]
        for change in (change for change in changes if change.at("change")[1] not in swaps):
            if change.sheet in (TIME, CALENDAR):
                raise refusal(
                    "!".join(change.at("sheet")), tr("The days are picked from other steps."), tr("Remove the row.")
                )
            tables = study.tables([*changes, change])
            assert change.sheet
            swaps[change.at("change")[1]] = change.sheet, tables
    return swaps


def _study_sheets(
    reduction: Reduction, tables: Tables, swaps: dict[str, tuple[Sheet, Tables]]
) -> tuple[dict[Sheet, list[Record]], list[Grid]]:
    """Copies the study's sheets. What a scenario swaps in is reduced to the same days, and becomes a new sheet."""
    sheets: dict[Sheet, list[Record]] = {}
    swapped_in: list[Grid] = []
    for sheet, grid in tables.study.items():
        sheets[sheet] = []
        for row in read_table(grid, sheet, tables.units, tables.decimal, Report()).rows:
            record = record_of(row, tables.units.fuel)
            if sheet is not SCENARIOS or row.at("change")[1] not in swaps:
                sheets[sheet].append(record)
                continue
            target, own = swaps[row.at("change")[1]]
            filled = (each for each in SERIES_SHEETS if any(t.sheet is each for t in (*own.files, *tables.files)))
            made = reduction.sheets(own)
            for each in filled if target is FILES else [target]:
                name = f"#{each.name} {len(swapped_in) + 1}" if made.get(each) else "empty"
                swapped_in += [grid_of(name, made[each])] if made.get(each) else []
                sheets[sheet].append(record | {"Sheet": each.name, "Value": name})
    return sheets, swapped_in


def _errors(reduction: Reduction, tables: Tables) -> Iterator[list[Any]]:
    yield from errors_of_demand(reduction)
    for sheet, columns in series_of(tables, reduction.case).items():
        for name, values in columns.items():
            yield from errors_of_column(
                reduction, labelled(sheet.label, name), values, reduction.prohibitive(sheet, name)
            )


def _swapped_errors(
    reduction: Reduction, tables: Tables, swaps: dict[str, tuple[Sheet, Tables]]
) -> Iterator[list[Any]]:
    """Yields the errors of the series that scenarios swap in, for which the days were not picked."""
    case = reduction.case
    usual = series_of(tables, case) if swaps else {}
    for cell, (_, own) in swaps.items():
        for sheet, columns in series_of(own, case).items():
            for name, values in columns.items():
                if not np.array_equal(values, usual[sheet].get(name, ()), equal_nan=True):
                    label = tr(
                        "{series}, as swapped in at {cell}",
                        series=labelled(sheet.label, name),
                        cell=f"{SCENARIOS.label}!{cell}",
                    )
                    yield from errors_of_column(reduction, label, values, reduction.prohibitive(sheet, name))
                    reduction.warnings[tr(_NOT_PICKED_FOR)] = None


def _warn_of_pooled_energy(reduction: Reduction) -> None:
    plants = (plant for *_, case in each_condition(reduction.case) for plant in case.plants)
    limited = dict.fromkeys(p.name for p in plants if p.profile is None and p.availability.min() < _SCARCE)
    if not reduction.by_season and len(reduction.case.time.seasons) > 1 and (names := list(limited)):
        warning = tr(
            "The days make one season, so these plants may now use their available energy in any month: "
            "{names}. To keep the seasons, give it on the sheet Availability.",
            names=listed(names),
        )
        reduction.warnings[warning] = None


def _as_found(reduction: Reduction, errors: pd.DataFrame, reduced: Case, grids: list[Grid]) -> Days:
    case, picks = reduction.case, reduction.picks
    days = pd.DataFrame(
        label | {"Stands for [days]": float(len(each.stands_for)), "Kept for": each.why}
        for each, label in zip(picks, reduction.labels, strict=True)
    )
    origin = case.source.name if case.source else case.settings.name
    story = (
        tr(
            "{count} representative days stand for the {other_count} days of {origin}. Extreme days are kept "
            "unchanged. Each other day is scaled to the mean of the days that it stands for.",
            count=len(picks),
            other_count=len(case.time.days),
            origin=origin,
        ),
        tr("Each day stands only for others of its season.")
        if reduction.by_season
        else tr("The year is now one season, so a plant's Availability limits its energy over the whole year."),
        tr(
            "Calendar has the real days in order, for storage with a yearly cycle. Day errors has the error of the "
            "days against the year. Check a plan of this case with: epm adequacy YEAR.xlsx --plan RESULTS.xlsx"
        ),
    )
    return Days(
        name=reduced.settings.name,
        currency=case.settings.currency,
        tables={"Days": days, "Day errors": errors},
        warnings=[*reduction.warnings, *warnings_of_missed_peaks(case, reduced), *reduced.warnings],
        notes=translated(_NOTES),
        headlines=[Headline(tr_noop("Days"), tr("{number} of {count}", number=len(picks), count=len(case.time.days)))],
        reading=story,
        printed=tuple(_NOTES),
        source=case.source,
        figures={"days": days.to_dict("records"), "errors": errors.to_dict("records")},
        case=reduced,
        grids=grids,
    )
