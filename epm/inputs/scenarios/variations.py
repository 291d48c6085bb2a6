"""The sheets Scenarios and Sweeps, as lists of changes."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from math import isclose, prod
from typing import Any

from epm.inputs.base.grids import BadValue, to_label
from epm.inputs.base.numbers import to_number
from epm.inputs.base.report import Report, nearest
from epm.inputs.base.rows import Row
from epm.inputs.base.spelling import nearest_name
from epm.inputs.scenarios.changes import FILTERS, Change
from epm.inputs.tables import Tables
from epm.inputs.values.parse_table import read_table
from epm.language import tr, tr_name
from epm.schema import SHEETS
from epm.schema.columns import Sheet, find_sheet, label_key
from epm.schema.scenarios import BASE, SCENARIOS, STUDY_SHEETS, SWEEPS

_MOST_POINTS = 1000
_FROM, _TO, _BY = r"(?:(?:from|de)\s+)?", r"\s+(?:to|à|a)\s+", r"\s+(?:by|step|(?:par )?pas(?: de)?|par)\s+"
_RANGE = re.compile(rf"{_FROM}(.+?){_TO}(.+?){_BY}(.+)", re.IGNORECASE)
_SHEETS = tuple(sheet for sheet in SHEETS if sheet not in STUDY_SHEETS)


@dataclass(frozen=True, eq=False)
class Variation:
    """The base case, a scenario or one point of a sweep, as a list of changes."""

    name: str
    builds_on: str = ""
    changes: tuple[Change, ...] = ()  # those that it builds on too
    sweep: str = ""
    kind: str = ""  # of its sweep
    point: tuple[tuple[str, str], ...] = ()  # each label of its sweep that it sets, and to what


def read_variations(tables: Tables, report: Report) -> dict[str, Variation]:
    """Read Scenarios and Sweeps. The base case comes first, and each scenario after the one that it builds on."""
    found = {label_key(BASE): Variation(BASE)}
    scenarios = grouped_rows(tables, SCENARIOS, report)

    def scenario(key: str, path: tuple[str, ...]) -> Variation | None:
        if key not in found and (parent := built_on(scenarios[key], (*path, key))):
            rows = scenarios[key]
            own = [change for row in rows if (change := change_of(row, report))]
            if not own and not any(row.values.keys() - {"scenario"} or row.refused for row in rows):
                report.warning(rows[0].at(), tr("The scenario changes nothing."), tr("Fill in Change."))
            found[key] = Variation(rows[0].values["scenario"], parent.name, (*parent.changes, *own))
        return found.get(key)

    def built_on(rows: list[Row], path: tuple[str, ...]) -> Variation | None:
        row = _agreed(rows, "builds_on", report)
        name, place = row.get("builds_on", BASE), row.at("builds_on")
        if label_key(name) in path:
            report.error(
                place,
                tr("The scenario builds on itself, directly or through others."),
                tr("Clear the cell, or name another."),
            )
        elif label_key(name) not in (*scenarios, label_key(BASE)):
            close = nearest(name, (BASE, *(own[0].values["scenario"] for own in scenarios.values())))
            report.error(
                place, tr("There is no scenario '{name}'.", name=name), tr("Did you mean '{close}'?", close=close)
            )
        else:
            return scenario(label_key(name), path)
        return None

    for row in scenarios.pop(label_key(BASE), ()):
        if row.values.keys() - {"scenario"}:
            report.error(row.at(), tr("{base} is the case as it is.", base=BASE), tr("Give the scenario another name."))
    for key in scenarios:
        scenario(key, ())
    for key, rows in grouped_rows(tables, SWEEPS, report).items():
        if key in found:
            report.error(rows[0].at(), tr("A scenario has this name."), tr("Rename one of the two."))
        elif parent := built_on(rows, ()):
            for point in _points(rows, parent, tables.decimal, report):
                if found.setdefault(label_key(point.name), point) is not point:
                    report.error(
                        rows[0].at("values"),
                        tr("{point} is there twice.", point=point.name),
                        tr("Give each value once."),
                    )
    return {variation.name: variation for variation in found.values()}


def grouped_rows(tables: Tables, sheet: Sheet, report: Report) -> dict[str, list[Row]]:
    """Read a sheet of the study, and group its rows by the name in their first column."""
    groups: dict[str, list[Row]] = defaultdict(list)
    if grid := tables.study.get(sheet):
        for row in read_table(grid, sheet, tables.units, tables.decimal, report).usable:
            name = row.values[key := sheet.columns[0].key]
            (group := groups[label_key(name)]).append(row)
            if name != (first := group[0].values[key]):
                report.warning(
                    row.at(key),
                    tr("'{name}' is read as the same name as '{first}'.", name=name, first=first),
                    tr("If it is another, rename it."),
                )
    return dict(groups)


def _agreed(rows: list[Row], key: str, report: Report) -> Row:
    """Return the row that fills in a cell which holds for all the rows. Report any row that disagrees."""
    first, *others = [row for row in rows if key in row.values] or rows
    for row in (row for row in others if label_key(row.get(key, "")) != label_key(first.get(key, ""))):
        report.error(
            row.at(key), tr("Row {number} gives another value.", number=first.number + 1), tr("Fill it in once.")
        )
    return first


def change_of(row: Row, report: Report) -> Change | None:
    """Return the change that a row states, or None if it states none or has an error."""
    if row.refused:
        return None
    if "change" not in row.values:
        if row.values.keys() - {"scenario", "builds_on"}:
            choices = ", ".join(map(tr_name, SCENARIOS.by_key["change"].choices))
            report.error(row.at("change"), tr("Change is blank."), tr("Choose one of: {choices}.", choices=choices))
        return None
    sheet = find_sheet(_SHEETS, name := row.get("sheet", ""))
    if "sheet" in row.values and not sheet:
        close = nearest_name(name, _SHEETS)
        report.error(
            row.at("sheet"),
            tr("There is no sheet '{name}' to change.", name=name),
            tr("Did you mean '{close}'?", close=close),
        )
        return None
    places = {key: row.at(key) for key in row.table.sheet.by_key}
    column, _, unit = row.get("column", "").removesuffix("]").partition("[")
    return Change(
        row.values["change"],
        sheet,
        column.strip() or None,
        {key: row.values[key] for key in FILTERS if key in row.values},
        row.get("from_year"),
        row.get("to_year"),
        row.get("value"),
        places | {"value": places.get("values") or places.get("low") or places["value"]},
        unit,
    )


def _points(rows: list[Row], parent: Variation, decimal: str | None, report: Report) -> Iterator[Variation]:
    sweep, kind = rows[0].values["sweep"], _agreed(rows, "kind", report).get("kind", "grid")
    axes: dict[str, list[list[Change]]] = defaultdict(list)  # by label; then by row, and by value
    for row in rows:
        change, values = change_of(row, report), _values(row, decimal, report)
        if not change or not values:
            return
        about = [*change.filters.values(), change.column or row.get("sheet") or change.kind]
        together = axes[row.get("label", " ".join(about))]
        if together and len(together[0]) != len(values):
            report.error(
                row.at("values"), tr("An earlier row with this label has more or fewer values."), tr("Give as many.")
            )
            return
        together.append([replace(change, value=value) for value in values])
    moves = [[(label, changes) for changes in zip(*by_row, strict=True)] for label, by_row in axes.items()]
    if kind == "grid" and (count := prod(map(len, moves))) > _MOST_POINTS:
        report.error(
            rows[0].at(),
            tr("The sweep has {count:,} points.", count=count),
            tr("Keep it to {most:,}.", most=_MOST_POINTS),
        )
        return
    for point in product(*moves) if kind == "grid" else ([move] for axis in moves for move in axis):
        values = tuple((label, to_label(changes[0].value)) for label, changes in point)
        name = f"{sweep}: " + ", ".join(f"{label} {value}" for label, value in values)
        own = (change for _, changes in point for change in changes)
        yield Variation(name, parent.name, (*parent.changes, *own), sweep, kind, values)


def _values(row: Row, decimal: str | None, report: Report) -> Any:
    cell = row.values["values"]
    if not isinstance(cell, str):
        return [cell]
    if not (found := _RANGE.fullmatch(cell.strip())):
        if re.fullmatch(rf"(?:de\s+)?[\d.,]+{_TO}[\d.,]+", cell.strip()):
            report.error(
                row.at("values"), tr("The range has no step."), tr("Type one such as: {span} by 1", span=cell.strip())
            )
            return []
        if re.fullmatch(r"[\d.]+(,[\d.]+)+", cell.strip()):
            report.warning(
                row.at("values"),
                tr("'{cell}' is taken as one value.", cell=cell.strip()),
                tr("Separate several with ';'."),
            )
        return [value.strip() for value in re.split(r";|,\s", cell) if value.strip()]
    try:
        first, last, step = (to_number(text, decimal) for text in found.groups())
        if not step:
            raise BadValue(tr("The range has a step of 0."), tr("Give another."))
        if abs((last - first) / step) >= _MOST_POINTS:
            raise BadValue(tr("The range has too many points."), tr("Take longer steps."))
    except BadValue as bad:
        report.error(row.at("values"), bad.message, bad.remedy)
        return []
    count, step = int(abs((last - first) / step) + 1e-9) + 1, abs(step) * (1 if last >= first else -1)
    if not isclose(end := first + (count - 1) * step, last, abs_tol=1e-9):
        report.warning(
            row.at("values"),
            tr("The steps end at {end:g}, short of {last:g}.", end=end, last=last),
            tr("Take a step that fits."),
        )
    return [float(f"{round(first + number * step, 12):.12g}") for number in range(count)]
