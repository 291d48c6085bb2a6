"""What the rest of a case needs from each time series. It decides which columns are read and which are left out."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from epm.inputs.base.grids import Grid
from epm.inputs.base.rows import Row, Table
from epm.inputs.layout.header_names import parse_header
from epm.schema.columns import Sheet, label_key
from epm.schema.hydro import INFLOWS, RESERVOIRS
from epm.schema.system import DEMAND, DEMAND_BY_STEP, TIME

_HEAD = 60  # rows, among which a table's header lies
Part = tuple[Sheet, Grid, Row | None]  # with its row on Files, if it is a file


@dataclass(frozen=True)
class SeriesNeeds:
    """What a case needs from one sheet or file of time series."""

    has_steps: bool = False  # whether the sheet Time has rows
    names: Mapping[str, str] = field(default_factory=dict)  # the zones, profiles or the like that the case uses, by key
    lacking: tuple[str, ...] = ()  # the names that need a column, and have none in another table
    elsewhere: frozenset[str] = frozenset()  # the keys of the headers in the sheet's other tables
    # As its row on Files asks:
    column: str = ""
    name: str = ""
    divisor: float | None = None
    year: int | None = None


def series_needs(parts: Sequence[Part], tables: Mapping[Sheet, Table], study: Iterable[Grid]) -> Iterator[SeriesNeeds]:
    """Yield the needs of each part. `tables` are the sheets without steps, and `study` the scenarios and the like."""
    cells = (cell for grid in study for row in grid.rows for cell in row if isinstance(cell, str))
    in_scenarios = [name for cell in cells for name in (cell, *re.split("[;,]", cell))]
    heads = [_heads(*part) for part in parts]
    for at, (sheet, _, row) in enumerate(parts):
        others = (own for other, own in enumerate(heads) if other != at and parts[other][0] is sheet)
        elsewhere, names = frozenset[str]().union(*others), _names(sheet, tables)
        asked = row.values if row else {}
        yield SeriesNeeds(
            has_steps=bool(_rows(tables, TIME)),
            names={label_key(name): name for name in (*(in_scenarios if sheet.defines_across else ()), *names)},
            lacking=tuple(name for name in _needing(sheet, names, tables) if label_key(name) not in elsewhere),
            elsewhere=elsewhere,
            column=asked.get("column", ""),
            name=asked.get("name", ""),
            divisor=asked.get("divide_by"),
            year=asked.get("data_year"),
        )


def _rows(tables: Mapping[Sheet, Table], sheet: Sheet) -> list[Row]:
    return tables[sheet].rows if sheet in tables else []


def _heads(sheet: Sheet, grid: Grid, row: Row | None) -> set[str]:
    """Return the keys of the names that a table may give values for. A header with no values does not count."""
    if row and (name := row.get("name") or row.get("column")):
        return {label_key(name)}
    filled = {at for cells in grid.rows[1:_HEAD] for at, cell in enumerate(cells) if cell not in (None, "")}
    texts = (cell for cells in grid.rows[:_HEAD] for at, cell in enumerate(cells) if at in filled)
    return {label_key(parse_header(sheet, text).name) for text in texts if isinstance(text, str) and text[:1].isalpha()}


def _names(sheet: Sheet, tables: Mapping[Sheet, Table]) -> list[str]:
    """List the zones or the like that the other sheets define, or the profiles or series that they refer to."""
    names = (
        row.get(column.key)
        for table in tables.values()
        for column in table.sheet.columns
        if (column.refers if sheet.defines_across else column.defines) is sheet.across
        for row in table.rows
    )
    return list({label_key(name): name for name in names if name}.values())


def _needing(sheet: Sheet, names: list[str], tables: Mapping[Sheet, Table]) -> list[str]:
    """List the names that must have a column on this sheet."""
    if sheet is INFLOWS:
        return [row.values["store"] for row in _rows(tables, RESERVOIRS) if "store" in row.values]
    rows = _rows(tables, DEMAND) if sheet is DEMAND_BY_STEP else []
    given = {label_key(row.get("zone", "")) for row in rows if row.values.keys() & {"peak", "energy"}}
    return [name for name in names if label_key(name) not in given]
