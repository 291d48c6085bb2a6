"""Cells that are stated in another unit than their column's."""

from collections.abc import Iterable
from typing import Any

from epm.inputs.base.conversions import Conversion
from epm.inputs.base.grids import BadValue, shows_percent
from epm.inputs.base.numbers import to_number
from epm.inputs.base.report import Report
from epm.inputs.base.rows import Place, Table
from epm.inputs.values.parse import without_sign
from epm.language import tr
from epm.schema.columns import Column
from epm.schema.units import tr_unit


def converted(
    cell: Any, conversion: Conversion | None, decimal: str | None, currency: str, place: Place, report: Report
) -> Any:
    """Return a cell's number in its column's unit. Any other cell is left as it is, for its column to take or refuse.

    From then on, each problem at this place also says what was typed there.
    """
    if not conversion:
        return cell
    report.conversions.pop(place, None)  # a sweep has several values in one cell
    is_percent = shows_percent(cell) or (isinstance(cell, str) and cell.strip().endswith("%"))
    if is_percent and isinstance(cell, str) and not conversion.is_efficiency:
        return cell
    try:
        number = to_number(without_sign(cell, currency) if "$" in conversion.expected else cell, decimal)
    except BadValue:
        return cell
    value = conversion.of(number, is_percent)
    report.conversions[place] = conversion, number, value
    return value


def refuse_if_unit_is_in_doubt(column: Column, tables: Iterable[Table], place: Place, report: Report) -> None:
    """Refuse a value that has no unit, for a column that one of these tables states in another unit than its own."""
    for table in tables:
        for key, conversion in table.conversions.items():
            is_its_own = key == column.key if isinstance(key, str) else table.sheet.value is column
            if is_its_own and (conversion.factor != 1 or conversion.is_efficiency):
                name, written, expected = column.label, conversion.written, tr_unit(conversion.expected)
                message = tr(
                    "{name} is stated in '{written}' on {table}, so the unit of this value is in doubt.",
                    name=name,
                    written=written,
                    table=table.title,
                )
                report.error(
                    place,
                    message,
                    tr(
                        "Under Column, type {name} [{written}] or {name} [{expected}].",
                        name=name,
                        written=written,
                        expected=expected,
                    ),
                )
                return
