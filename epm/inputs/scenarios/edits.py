"""Making one change to a case's tables, as a planner would by hand."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple

from epm.case.problems import sending_to
from epm.inputs.base.grids import BadValue, shows_percent, to_label
from epm.inputs.base.numbers import to_number
from epm.inputs.base.report import listed, nearest
from epm.inputs.base.rows import Row
from epm.inputs.base.spelling import key_label, nearest_name
from epm.inputs.base.stamps import to_year
from epm.inputs.scenarios.by_year import DatedColumn
from epm.inputs.scenarios.changes import ASSET_SHEETS, BadChange, Change, Filter
from epm.inputs.scenarios.row_edits import change_rows
from epm.inputs.scenarios.years import in_model_years, model_years, with_growth_from
from epm.inputs.tables import Tables
from epm.inputs.tables.by_year import name_in
from epm.inputs.tables.names import look_up
from epm.inputs.values.converted import converted, refuse_if_unit_is_in_doubt
from epm.inputs.values.parse import check_range, parse
from epm.inputs.values.usual_ranges import warn_if_unusual
from epm.language import tr, tr_name
from epm.schema.by_year import BY_YEAR
from epm.schema.columns import Column, Kind, Names, Sheet, find_column, is_english, is_translation, label_key
from epm.schema.scenarios import BLANK, ON_CELLS, SCENARIOS
from epm.schema.settings import SETTING_ROWS, SETTINGS
from epm.schema.system import DEMAND, FILES

# Every figure is stated in the first three, and the map file is read before any change is made.
_LEAST_USUAL_PERCENT = 0.5  # a factor typed as a smaller percentage is more likely meant as a rise
_FIXED_SETTINGS = ("currency", "fuel_unit", "format_version", "map_file", "language")


class Cell(NamedTuple):
    """One value that a change may edit, which is `holder[key]`."""

    holder: dict[Any, Any]
    key: Any
    column: Column
    blank: Any = None  # what holds while it is blank


def apply(change: Change, tables: Tables) -> None:
    """Make one change to the tables, or report why it cannot be made."""
    covered = Filter(change, tables)
    try:
        if change.value is None and change.kind in (*ON_CELLS, "delay"):
            raise BadChange(
                "value", tr("The change {kind} needs a Value.", kind=tr_name(change.kind)), tr("Fill it in.")
            )
        if change.value is not None and change.kind not in (*ON_CELLS, "delay", "force"):
            raise BadChange(
                "value", tr("The change {kind} takes no Value.", kind=tr_name(change.kind)), tr("Clear the cell.")
            )
        if change.sheet is FILES:
            raise BadChange(
                "sheet", tr("Files can only be swapped."), tr("Swap it, or change the sheet that a file fills.")
            )
        if change.kind in ON_CELLS:
            in_own_unit = cache(partial(_in_own_unit, change, tables))
            count = sum(_edit(change, cell, tables, in_own_unit) for cell in list(_cells(change, tables, covered)))
        else:
            count = change_rows(change, tables, covered)
        if change.sheet or change.swapped.isdisjoint(ASSET_SHEETS):  # else what it matched may be gone
            _refuse_unmatched(change, covered, count)
    except BadValue as bad:
        tables.report.error(change.at(getattr(bad, "key", "value")), bad.message, bad.remedy)


def _refuse_unmatched(change: Change, covered: Filter, count: int) -> None:
    """Refuse a change that changed nothing, or that has a name in its filter which matched nothing."""
    sheets = change.sheet.label if change.sheet else listed(sheet.label for sheet in ASSET_SHEETS)
    unmet = [(key, name) for key, names in covered.unmet.items() for name in names]
    for key, name in unmet:
        seen = {*covered.seen[key], *(map(tr_name, covered.seen[key]) if key == "status" else ())}
        if label_key(name) not in map(label_key, seen):
            close = nearest(name, seen)
            remedy = (
                tr("The nearest is '{close}'.", close=close)
                if close
                else tr("Clear the cell, or give the case such a row.")
            )
            raise BadChange(
                key,
                tr(
                    "The change matches nothing with the {filter} '{name}' on {sheets}.",
                    filter=key_label(SCENARIOS.by_key[key]),
                    name=name,
                    sheets=sheets,
                ),
                remedy,
            )
    if change.kind in ("delay", "force"):
        remedy = tr("Check its filters. It is only for assets that are still to be built.")
    else:
        remedy = tr("Check its filters and years. It changes only values that the case has, so give one there, even 0.")
    if not count:
        raise BadChange("change", tr("The change matches nothing on {sheets}.", sheets=sheets), remedy)
    if unmet:
        raise BadChange(
            "change",
            tr("The change matches nothing for {name} on {sheets}.", name=unmet[0][1], sheets=sheets),
            remedy,
        )


def _cells(change: Change, tables: Tables, covered: Filter) -> Iterator[Cell]:
    if change.sheet is SETTINGS:
        column = _column(change, SETTING_ROWS)
        if change.has_years:
            raise BadChange(
                "column", tr("{column} cannot be changed by year.", column=column.label), tr("Clear the years.")
            )
        if column.key in _FIXED_SETTINGS:
            raise BadChange("column", tr("{column} cannot be changed.", column=column.label), tr("Remove the row."))
        yield Cell(tables.settings, column.key, column, column.default)
        return
    for sheet in change.sheets:
        own = _find(change, sheet, sheet.columns, tables)
        if sheet is BY_YEAR and not (own and own.key not in sheet.keys and not change.has_years):
            remedy = tr("For the values, change their column on its own sheet. That changes them in every year.")
            raise BadChange(
                "column",
                sending_to(
                    tr("On {sheet}, only Growth and Base year can be changed, in all years.", sheet=sheet.label), sheet
                ),
                remedy,
            )
        if sheet.value and not own:
            yield from _values(change, sheet, sheet.value, tables, covered)
        elif sheet is DEMAND and not change.column and change.kind == "scale":
            yield from _named(change, sheet, [sheet.by_key["peak"], sheet.by_key["energy"]], tables, covered)
        elif own or change.sheet:
            yield from _named(change, sheet, [_column(change, sheet.columns)], tables, covered)
    if not change.sheet:
        _column(change, tuple(column for sheet in ASSET_SHEETS for column in sheet.columns))


def _column(change: Change, columns: tuple[Column, ...]) -> Column:
    name = change.column or ""
    if column := find_column(columns, name):
        return column
    if not name:
        raise BadChange("column", tr("Column is blank."), tr("Name the column or setting that is changed."))
    close = nearest_name(name, columns)
    remedy = tr("Did you mean '{close}'? If not, check Sheet.", close=close)
    raise BadChange("column", tr("There is no column '{name}' there.", name=name.strip()), remedy)


def _named(change: Change, sheet: Sheet, columns: list[Column], tables: Tables, covered: Filter) -> Iterator[Cell]:
    """Yield the cells of these named columns that the change applies to."""
    if any(column.key in sheet.keys or column.defines for column in columns):
        raise BadChange(
            "column",
            tr("{column} identifies the rows, and cannot be changed.", column=columns[0].label),
            tr("Swap the sheet."),
        )

    def holding(row: Row, column: Column) -> Any:
        inherited = covered.inherited(row, column.key)
        return column.default if inherited is None else inherited

    if columns[0].by_year and (change.has_years or tables[BY_YEAR].rows):
        yield from _dated(
            change, columns[0], {row: holding(row, columns[0]) for row in tables[sheet].rows}, tables, covered
        )
        return

    def is_taken(row: Row) -> bool:
        return covered.takes(row, can_change=_can_change(change, (holding(row, column) for column in columns)))

    for row in _in_years(change, list(filter(is_taken, tables[sheet].rows)), tables):
        yield from (Cell(row.values, column.key, column, holding(row, column)) for column in columns)


def _dated(change: Change, column: Column, held: dict[Row, Any], tables: Tables, covered: Filter) -> Iterator[Cell]:
    """Yield the cells of a column that may go by year, with their values on By year. `held` has what each holds."""
    dated = DatedColumn(change, column, tables)
    is_any = change.kind == "set" and not change.has_years
    rows = [
        row for row in held if covered.takes(row, can_change=is_any or held[row] is not None or dated.is_dated(row))
    ]
    if not change.has_years:
        for row in rows:  # a blank stays, so that the first value on By year still holds in the years before it
            if is_any or covered.inherited(row, column.key) is not None or not dated.is_dated(row):
                yield Cell(row.values, column.key, column, held[row])
        yield from (Cell(points, year, column) for points in dated.own_values(rows) for year in points)
    elif rows:
        if not all(map(name_in, rows)):
            message = tr("A technology's row cannot be changed in some years only.")
            raise BadChange("from_year", message, tr("Clear the years, or change the rows of its plants."))
        if _clears(change, column, tables):
            raise BadChange(
                "value", tr("A cell cannot be blank in some years only."), tr("Give a number, or clear the years.")
            )
        _check_years(change, tables)
        for points in dated.in_every_year({row: held[row] for row in rows}):
            yield from (Cell(points, year, column) for year in points if change.covers(year))


def _clears(change: Change, column: Column, tables: Tables) -> bool:
    """Whether the Value is the word blank. A name of the user's own wins over a translation of that word."""
    typed = label_key(to_label(change.value))
    is_name = column.refers is not None and typed in tables.names[column.refers]
    return typed == BLANK or (is_translation(typed, BLANK) and not is_name)


def _find(change: Change, sheet: Sheet, columns: tuple[Column, ...], tables: Tables) -> Column | None:
    """Find the column of a change. A value column with a name of the user's own wins over a translation."""
    name = change.column or ""
    column = find_column(columns, name)
    heads = (label_key(head) for table in tables.parts(sheet) for head in table.names)
    return None if column and not is_english(name, column) and label_key(name) in heads else column


def _can_change(change: Change, values: Iterable[Any]) -> bool:
    """Whether the change can be made to any of these values. A blank, `none` or `firm` can only be set."""
    return change.kind == "set" or any(
        value is not None and (not isinstance(value, float) or math.isfinite(value)) for value in values
    )


def _values(change: Change, sheet: Sheet, column: Column, tables: Tables, covered: Filter) -> Iterator[Cell]:
    """Yield the cells that the change applies to, in the columns headed by years, seasons, zones or other names."""
    head = label_key(change.column) if change.column and not _find(change, sheet, (column,), tables) else None
    if head and sheet.across_years:
        raise BadChange(
            "column",
            tr("{sheet} has no column '{column}'.", sheet=sheet.label, column=change.column),
            tr("Clear it. To choose years, use From year."),
        )
    by_head = sheet.across not in (None, Names.SEASON)
    for table in tables.parts(sheet):
        heads = [name for name in table.names if head in (None, label_key(name))]
        heads = [name for name in heads if not by_head or (table.rows and covered.takes(table.rows[0], name))]
        rows = [
            row
            for row in table.rows
            if (heads if by_head else covered.takes(row, can_change=_can_change(change, row.spread.values() or [1.0])))
        ]
        for row in _in_years(change, rows, tables):
            keys = [key for key in row.spread if key is None or change.covers(key)] if sheet.across_years else heads
            yield from (Cell(row.spread, key, column) for key in keys if key in row.spread or not by_head)
            if sheet.across_years and not row.spread:  # its price is a series
                yield Cell(row.spread, None, column, 1.0)


def _in_years(change: Change, rows: list[Row], tables: Tables) -> list[Row]:
    if not change.has_years or not rows:
        return rows
    sheet = rows[0].table.sheet
    if not (sheet.across_years or "year" in sheet.keys):
        raise BadChange(
            "from_year",
            tr("{sheet} has no values by year.", sheet=sheet.label),
            tr("Clear the years, or change a sheet that has."),
        )
    column = find_column(sheet.columns, change.column or "")
    if column is DEMAND.by_key["growth"]:
        first = change.from_year or min(model_years(tables)[0], *(row.get("year", 9999) for row in rows))
        rows = with_growth_from(rows, [first, *([change.to_year + 1] if change.to_year else [])])
        return [row for row in rows if "year" in row.values and change.covers(row.values["year"])]
    if column is DEMAND.by_key["factor"]:  # or the changed years would be the only ones, and would hold in all
        with_factor = {row.get("zone") for row in rows if "factor" in row.values}
        for row in {row.get("zone"): row for row in rows if row.get("zone") not in with_factor}.values():
            row.values["factor"] = 1.0
    _check_years(change, tables)
    return [row for row in in_model_years(rows, tables) if sheet.across_years or change.covers(row.values["year"])]


def _check_years(change: Change, tables: Tables) -> None:
    if not any(map(change.covers, model_years(tables))):
        raise BadChange("from_year", tr("No model year lies in these years."), tr("Fix From year or To year."))


def _in_own_unit(change: Change, tables: Tables, column: Column) -> Any:
    """Return the Value of a change in its column's unit, from the unit that follows the name under Column."""
    report, place, currency = tables.report, change.at("column"), tables.units.currency
    conversion = tables.units.conversion(change.unit, column, place, report)
    if conversion and conversion.is_efficiency and change.kind != "set":
        remedy = tr("Choose set, or change {column} in {unit}.", column=column.label, unit=conversion.expected)
        raise BadChange("change", tr("An efficiency can only be set."), remedy)
    if change.kind == "scale":
        return change.value
    typed = to_label(change.value)
    if not (change.unit.strip() or typed == "0" or column.find_word(typed) or _clears(change, column, tables)):
        refuse_if_unit_is_in_doubt(column, tables.stating(change.sheets), place, report)
    return converted(change.value, conversion, tables.decimal, currency, change.at("value"), report)


def _edit(change: Change, cell: Cell, tables: Tables, in_own_unit: Callable[[Column], Any]) -> bool:
    """Set, scale or add to one cell. Return whether there was anything to change."""
    holder, key, column, blank = cell
    given = in_own_unit(column)
    if change.kind == "set":
        if _clears(change, column, tables) and not column.required:
            holder.pop(key, None)
            return True
        value = parse(given, column, tables.decimal)
        warn_if_unusual(value, column, tables.units, change.at("value"), tables.report)
        holder[key] = (look_up(value, column.refers, change.at("value"), tables) or value) if column.refers else value
        return True
    if column.kind not in (Kind.NUMBER, Kind.SHARE) and (column.kind is not Kind.YEAR or change.kind == "scale"):
        raise BadChange("change", tr("{column} can only be set.", column=column.label), tr("Choose set."))
    amount, before = to_number(given, tables.decimal), holder.get(key, blank)
    if change.kind == "scale" and re.fullmatch(r"[+-].*%", typed := str(change.value).strip()):
        raise BadChange(
            "value",
            tr("A factor of {typed} could be read in two ways.", typed=typed),
            tr("Scale it by {factor:g}.", factor=1 + amount),
        )
    if change.kind == "scale" and shows_percent(change.value) and 0 < amount < _LEAST_USUAL_PERCENT:
        tables.report.warning(
            change.at("value"),
            tr("This leaves only {share:g} % of the value. Excel drops the + of a typed +15%.", share=100 * amount),
            tr(
                "For a rise, scale it by {rise:g}. If a fall is meant, type {factor:g} in a cell with no % format.",
                rise=1 + amount,
                factor=amount,
            ),
        )
    if change.kind == "add" and str(change.value).strip().endswith("%") and column.kind is not Kind.SHARE:
        remedy = tr("To change it by this much, scale it by {factor:g}.", factor=1 + amount)
        raise BadChange("value", tr("{column} is not a share.", column=column.label), remedy)
    if before is None or not math.isfinite(before):
        return False
    is_slight = 0 < abs(amount) < min(1, abs(before) / 100) and given is change.value  # with a unit, it is no share
    if change.kind == "add" and column.kind is Kind.NUMBER and is_slight:
        tables.report.warning(
            change.at("value"),
            tr(
                "This adds {amount:g} to {column}, which is far larger. Excel keeps a typed 10% as 0.1.",
                amount=amount,
                column=column.label,
            ),
            tr("To change it by {share:.0%}, scale it by {factor:g}.", share=amount, factor=1 + amount),
        )
    after = before * amount if change.kind == "scale" else before + amount
    holder[key] = to_year(after) if column.kind is Kind.YEAR else after
    try:
        check_range(after, column, in_percent=True)
    except BadValue as bad:
        message = tr("This change gives a value that is out of range. {reason}", reason=bad.message)
        raise BadChange("value", message, tr("Change it by less, or narrow the filter.")) from None
    return True
