"""Tables as a reader sees them: every cell is a text, and the figures of one unit have the same decimals."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from epm.case.time import Array
from epm.reports.content.figures import with_decimals
from epm.reports.content.parts import Line, Table
from epm.reports.labels import relabelled
from epm.results.frames import decimals_for
from epm.results.headlines import percent
from epm.results.standard.layout import ITEM, NEGLIGIBLE, ROW, SECTION, UNIT, Row, StandardTable
from epm.results.wording import shown_date, shown_header, shown_table, shown_unit

DASHED = (Row.ITEM, Row.SUBTOTAL, Row.TOTAL)  # the rows that show a zero as a dash


class Printed(NamedTuple):
    """What is printed of a standard table."""

    title: str
    labels: list[str]  # the headers of the columns of text
    figures: list[Any]  # and of those of figures
    values: Array
    decimals: list[int]  # of each row


def printed(standard: StandardTable) -> Printed:
    table, title = standard.table, standard.title
    figures = [header for header in table.columns if is_numeric_dtype(table[header])]
    labels = [header for header in table.columns if header not in (SECTION, ROW, *figures) and table[header].any()]
    values = table[figures].to_numpy(dtype=float)
    values = np.where(abs(values) < NEGLIGIBLE, 0.0, values)
    units = table[UNIT].tolist() if UNIT in table else [""] * len(table)
    if len(set(units)) == 1 and units[0]:
        title, labels = f"{title} ({shown_unit(units[0])})", [header for header in labels if header != UNIT]
    decimals = _decimals(values, units)
    return Printed(title, labels, figures, values, [decimals[unit] for unit in units])


def _decimals(values: Array, units: Sequence[str]) -> dict[str, int]:
    """Gives all rows in one unit the same decimals: three or four digits of the largest figure, and four of a price."""
    sizes: dict[str, float] = defaultdict(float)
    for unit, size in zip(units, np.fmax.reduce(abs(values), axis=1, initial=0.0).tolist(), strict=True):
        sizes[unit] = max(sizes[unit], size)
    decimals = {unit: max(decimals_for(size) - 1, 1) if 0 < size < 1000 else 0 for unit, size in sizes.items()}
    prices = (unit for unit in sizes if "/" in unit and not unit.endswith(("/year", "kg/MWh")))
    return decimals | {unit: decimals_for(sizes[unit]) for unit in prices} | {"%": 1, "years": 0}


def standard_table(standard: StandardTable) -> Table:
    table, (title, labels, figures, values, decimals) = standard.table, printed(standard)
    lines, last_section = [], ""
    if UNIT in table:
        table = table.assign(**{UNIT: table[UNIT].map(shown_unit)})
    rows = table[SECTION], table[ROW], table[labels].to_numpy().tolist(), values.tolist(), decimals
    for section, role, texts, numbers, places in zip(*rows, strict=True):
        if section and section != last_section:
            lines.append(Line([section], "section"))
        last_section = section
        shown = (
            "" if not math.isfinite(number) else "-" if role in DASHED and not number else with_decimals(number, places)
            for number in numbers
        )
        lines.append(Line([*map(str, texts), *shown], role))
    headers = ["" if header == ITEM else shown_header(str(header)) for header in (*labels, *figures)]
    is_figure = [at >= len(labels) for at in range(len(headers))]
    return Table(title, headers, is_figure, lines, standard.notes, keys=len(labels) if UNIT in table else 2)


def table_of(
    title: str,
    table: pd.DataFrame,
    notes: Sequence[str] = (),
    is_detail: bool = False,
    name: str = "",
    names: Collection[str] = (),
) -> Table:
    """Shows a long table. Its key is its first column, with the second if the first does not tell the rows apart.

    `name` is its English name, and `names` are the users' names that may head its columns.
    """
    table = relabelled(table)
    shown = shown_table(table, name, names)
    columns = [
        _column(str(header), list(map(shown_date, column)) if header in ("Season", "Day") else column.tolist())
        for header, (_, column) in zip(table.columns, shown.items(), strict=True)
    ]
    headers = [str(header).replace(f" [{shown_unit('share')}]", "") for header in shown.columns]
    lines = [Line(cells) for cells in zip(*(texts for texts, _ in columns), strict=True)]
    keys = 2 if len(columns) > 2 and len(set(columns[0][0])) < len(table) else 1
    return Table(title, headers, [is_figure for _, is_figure in columns], lines, notes, keys, is_detail)


def _column(header: str, cells: Sequence[Any]) -> tuple[list[str], bool]:
    sizes = [abs(cell) for cell in cells if not isinstance(cell, str) and pd.notna(cell) and math.isfinite(cell)]
    largest = max(sizes, default=0)
    is_count = not header.endswith("]") and all(size == int(size) for size in sizes)
    is_year = is_count and (header.lower().endswith("year") or all(1900 <= size <= 2200 for size in sizes))
    decimals = 0 if is_count or largest >= 1000 else min(decimals_for(largest), 4)

    def text(cell: Any) -> str:
        if isinstance(cell, str):
            return cell
        if pd.isna(cell) or not math.isfinite(cell):
            return ""
        if header.endswith("[share]"):
            return percent(with_decimals(100 * cell, 1))
        return f"{cell:.0f}" if is_year else with_decimals(cell, decimals)

    return list(map(text, cells)), bool(sizes)
