"""Reading the sheet By year. Each row's values are parsed and checked as the column that it names."""

from epm.inputs.base.conversions import Conversion
from epm.inputs.base.grids import BadValue
from epm.inputs.base.report import listed, nearest
from epm.inputs.base.rows import Row
from epm.inputs.base.spelling import nearest_name
from epm.inputs.tables import Tables
from epm.inputs.tables.by_year import ByYear, Owner, name_in
from epm.inputs.values.converted import converted, refuse_if_unit_is_in_doubt
from epm.inputs.values.parse import parse
from epm.inputs.values.usual_ranges import warn_if_unusual
from epm.language import tr
from epm.schema import SHEETS, assets, system, trade
from epm.schema.by_year import BY_YEAR
from epm.schema.columns import Column, Sheet, find_column, find_sheet, label_key
from epm.schema.scenarios import STUDY_SHEETS
from epm.schema.settings import SETTING_ROWS
from epm.schema.technologies import TECHNOLOGIES, UNIT_SHEETS

_SHEETS = tuple(sheet for sheet in SHEETS if sheet not in (*STUDY_SHEETS, TECHNOLOGIES, BY_YEAR))
# Columns that go by year on a sheet of their own, since they also go by place, season or direction.
_OWN_SHEETS = {
    (system.FUELS, "price"): system.FUEL_PRICES,
    (trade.LINES, "capacity"): trade.LINE_LIMITS,
    **{(sheet, "availability"): assets.AVAILABILITY for sheet in UNIT_SHEETS},
    **{(sheet, "capacity_credit"): assets.CAPACITY_CREDITS for sheet in UNIT_SHEETS},
}
Homes = dict[Sheet, Column]


def read_by_year(tables: Tables, decimal: str | None) -> None:
    """Find the column of each row, and parse the row's values. Sheet stays blank only for the sheets of units."""
    owners, report = ByYear(tables), tables.report
    for row in tables[BY_YEAR].rows:
        typed, row.spread = row.spread, {}
        if not row.whole or not (homes := _homes(row, tables, owners)):
            row.refused.add("column")
            continue
        sheet, column = next(iter(homes.items()))
        conversion = _conversion(row, column, homes, bool(typed), tables)
        is_as_typed = sheet in UNIT_SHEETS and label_key(row.get("sheet", "")) in ("", label_key(sheet.name))
        row.values |= {"column": column.name} | ({} if is_as_typed else {"sheet": sheet.name})
        for year, cell in typed.items():
            try:
                own = converted(cell, conversion, decimal, tables.units.currency, row.at(year), report)
                row.spread[year] = parse(own, column, decimal, tables.units.currency)
                warn_if_unusual(row.spread[year], column, tables.units, row.at(year), report)
            except BadValue as bad:
                report.error(row.at(year), bad.message, bad.remedy)
                row.refused.add(year)
        if typed and not row.spread:  # or the cell would be reported as missing too
            row.spread = {None: column.default or 1.0}
        if None in typed and len(typed) > 1:
            message = tr("{column} is given both for all years and for single years.", column=column.label)
            report.error(row.at(None), message, tr("Keep one of the two."))
        if "base_year" in row.values and "growth" not in row.values.keys() | row.refused:
            report.warning(row.at("base_year"), tr("With no Growth, Base year has no effect."), tr("Fill in Growth."))
        elif not (typed or row.refused or "growth" in row.values):
            report.warning(row.at(), tr("The row has no values, and has no effect."), tr("Fill in a year or Growth."))


def _conversion(row: Row, column: Column, homes: Homes, has_values: bool, tables: Tables) -> Conversion | None:
    """Find the conversion from the unit that follows the name under Column."""
    unit, place = _header(row)[1], row.at("column")
    if has_values and not unit.strip():
        refuse_if_unit_is_in_doubt(column, tables.stating(homes), place, tables.report)
    conversion = tables.units.conversion(unit, column, place, tables.report)
    if conversion and conversion.is_efficiency and "growth" in row.values:
        message = tr("Growth could be that of the efficiency or that of the heat rate.")
        tables.report.error(
            row.at("growth"), message, tr("Clear it, or give the row in {unit}.", unit=conversion.expected)
        )
    return conversion


def _header(row: Row) -> tuple[str, str]:
    """Split the cell Column into a name and a unit."""
    name, _, unit = row.values["column"].removesuffix("]").partition("[")
    return name.strip(), unit


def _homes(row: Row, tables: Tables, owners: ByYear) -> Homes:
    """Find the sheet and the column that a row is for. Only the sheets of units may share a row."""
    report, asked, name = tables.report, Owner.asked_by(row), _header(row)[0]
    if not (sheets := _named_sheets(row, tables)):
        return {}
    homes = {sheet: column for sheet in sheets if (column := find_column((*sheet.columns, *_across(sheet)), name))}
    meant = {sheet: homes[sheet] for sheet in homes if any(map(asked.takes, owners.owners(sheet)[asked.name]))}
    if not asked.name and not asked.where:  # the technology may have no plant yet
        meant = meant or {sheet: homes[sheet] for sheet in homes if sheet in UNIT_SHEETS}
    found = {sheet: column for sheet, column in meant.items() if column.by_year}
    if assets.PLANTS in found:  # its Heat rate is that of its main fuel
        found.pop(assets.OTHER_FUELS, None)
    if len(found) > 1 and not found.keys() <= {*UNIT_SHEETS}:
        message = tr("The row could be for {names}.", names=listed(sheet.label for sheet in found))
        report.error(row.at("sheet"), message, tr("Fill in Sheet."))
        return {}
    if not found and (meant or not any(column.by_year for column in homes.values())):
        _refuse_column(row, meant or homes, sheets, tables)
    elif not found:
        _refuse_owner(row, [sheet for sheet, column in homes.items() if column.by_year], tables)
    return found


def _across(sheet: Sheet) -> tuple[Column, ...]:
    return (sheet.value,) if sheet.value else ()


def _named_sheets(row: Row, tables: Tables) -> tuple[Sheet, ...]:
    if (name := row.get("sheet")) is None:
        return _SHEETS
    if sheet := find_sheet(_SHEETS, name):
        return (sheet,)
    if find_sheet((TECHNOLOGIES,), name):
        message, remedy = (
            tr("Technologies only fills other sheets."),
            tr("Clear Sheet, and give the name under Technology."),
        )
    else:
        close = nearest_name(name, _SHEETS)
        message, remedy = (
            tr("There is no sheet '{name}' with values by year.", name=name),
            tr("Did you mean '{close}'?", close=close),
        )
    tables.report.error(row.at("sheet"), message, remedy)
    return ()


def _refuse_column(row: Row, homes: Homes, sheets: tuple[Sheet, ...], tables: Tables) -> None:
    """Report a column that cannot go by year here, and say which can, or where this one does."""
    name, place = _header(row)[0], row.at("column")
    for sheet, column in homes.items():
        is_dated = "year" in sheet.keys or column is sheet.value
        if own := _OWN_SHEETS.get((sheet, column.key), sheet if is_dated else None):
            tables.report.error(
                place,
                tr("{column} goes by year on {sheet}.", column=column.label, sheet=own.label),
                tr("Move the values there."),
            )
            return
    able = _able(tuple(homes) or sheets) or _able(_SHEETS)
    remedy = tr("These can go by year: {columns}.", columns=listed(able, most=len(able)))
    if homes or find_column(SETTING_ROWS, name):
        tables.report.error(place, tr("{name} cannot go by year.", name=name), remedy)
    else:
        close = nearest(name, able, cutoff=0.6)
        tables.report.error(
            place,
            tr("There is no column '{name}'.", name=name),
            tr("Did you mean '{close}'?", close=close) if close else remedy,
        )


def _able(sheets: tuple[Sheet, ...]) -> list[str]:
    return list(dict.fromkeys(column.label for sheet in sheets for column in sheet.columns if column.by_year))


def _refuse_owner(row: Row, sheets: list[Sheet], tables: Tables) -> None:
    """Report a row that covers nothing on the sheets which have its column."""
    known = [name for sheet in sheets for own in tables[sheet].rows if (name := name_in(own))]
    name, on = row.get("name"), listed(sheet.label for sheet in sheets)
    if name and label_key(name) not in map(label_key, known):
        close = nearest(name, known, cutoff=0.6)
        remedy = (
            tr("Did you mean '{close}'? If not, give it a row there.", close=close)
            if close
            else tr("Give it a row there.")
        )
        tables.report.error(row.at("name"), tr("'{name}' has no row on {sheets}.", name=name, sheets=on), remedy)
    else:
        place = row.at(next((key for key in ("where", "technology") if key in row.values), "column"))
        tables.report.error(
            place,
            tr("The row covers nothing on {sheets}.", sheets=on),
            tr("Check its Technology and Where, or remove it."),
        )
