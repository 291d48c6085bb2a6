"""The plan of an earlier result, to be operated in a case."""

import math
from collections import defaultdict
from dataclasses import replace

from epm.case import Case
from epm.case.assets import Asset
from epm.case.changes import Decisions, for_dispatch, given_fleet, with_assets
from epm.case.problems import refusal
from epm.inputs.grids import Grid, address, is_blank
from epm.inputs.rows import Place, Report, listed
from epm.inputs.values import BadValue, nearest, parse, to_label
from epm.schema import columns
from epm.schema.columns import label_key

PLAN_TABLES = ("About", "Schedule", "Years")
_COLUMNS = (
    columns.year("Year", ""),
    columns.text("Name", ""),
    columns.text("Kind", ""),
    *(columns.number(name, "", "") for name in ("Built", "Retired", "Standing")),
)


def with_plan(case: Case, tables: list[Grid] | None, source: str = "") -> Case:
    """`tables` are those of the result. With none, the case keeps only what exists or is committed."""
    report = Report(case.problems)
    if tables is not None and case.peakers:  # they are as large as the plan says
        candidates = {asset.key: asset for asset in case.peakers}
        case = with_assets(case, lambda asset: candidates.get(asset.key, asset))
    plan = given_fleet(case) if tables is None else _read_schedule(case, tables, source, report)
    report.refuse_if_errors()
    return replace(for_dispatch(case, plan), problems=report.problems, plan_source=source or "the given fleet")


def _read_schedule(case: Case, tables: list[Grid], source: str, report: Report) -> dict[tuple[str, str], Decisions]:
    grids = {grid.name: grid for grid in tables}
    if "About" not in grids:
        raise refusal(source, "This is not a result workbook.", "Name one that epm solve wrote.")
    header, *rows = grids["Schedule"].rows if "Schedule" in grids else [[column.name for column in _COLUMNS]]
    if absent := [column.name for column in _COLUMNS if column.name not in header]:
        raise refusal(source, f"Its Schedule has no column {absent[0]}.", "Restore the header row.")
    assets = {(asset.kind.value, label_key(asset.name)): asset for asset in case.assets.values()}
    built: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
    standing: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
    for number, row in enumerate(rows, start=1):
        cells, place = dict(zip(header, row, strict=False)), (f"{source}, Schedule", address(number, 0))
        if all(map(is_blank, row)):
            continue
        values = []
        for column in _COLUMNS:
            try:
                if is_blank(cells.get(column.name)):
                    raise BadValue(f"{column.name} is blank.", "Fill it in.")
                values.append(parse(cells[column.name], column, None))
            except BadValue as bad:
                report.error((place[0], address(number, header.index(column.name))), bad.message, bad.remedy)
        if len(values) < len(_COLUMNS):
            continue
        year, name, kind, new, retired, left = values
        asset = assets.get((kind, label_key(name)))
        if asset is None:
            close = nearest(name, (asset.name for asset in assets.values()))
            report.error(
                place,
                f"The case has no {kind} '{name}'.",
                f"The nearest is '{close}'. Add it, or remove the row.",
            )
        elif year > case.periods[-1].year:
            report.warning((place[0], ""), f"What the plan does after {case.periods[-1].year} is left out.")
        elif year not in (period.year for period in case.periods):
            report.error((place[0], ""), f"{year} is not a model year of the case.", "Add it to Years.")
        else:
            if new:
                built[asset.key][year] = new
                _check_build(case, asset, year, new, place, report)
            if retired:
                standing[asset.key][year] = left
    planned_years = [to_label(row[0]) for row in grids["Years"].rows[1:] if row] if "Years" in grids else []
    if planned_years and (unplanned := [p.year for p in case.periods if str(p.year) not in planned_years]):
        report.warning((source, ""), f"The plan was not made for {listed(unplanned)}, and builds nothing then.")
    return {key: Decisions(built[key], standing[key]) for key in case.assets}


def _check_build(case: Case, asset: Asset, year: int, size: float, place: Place, report: Report) -> None:
    due = [v for v in asset.vintages if (period := case.arrival(asset, v)) and period.year == year]
    if asset.status != "candidate":
        if not math.isclose(size, sum(vintage.size for vintage in due), rel_tol=1e-6):
            report.warning(
                place, f"{asset.name} is {asset.status} in the case, whose size and year hold in place of these."
            )
    elif not due or size > asset.ceiling * (1 + 1e-6):
        report.error(
            place,
            f"The case cannot build {size:g} {asset.kind.unit} of {asset.name} in {year}.",
            "Mend its start year or capacity.",
        )
