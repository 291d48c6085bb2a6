"""The inputs that results carry: packed, to solve them again, and as one long table of cells, to compare them."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING, Any, Self

from epm.case import Case
from epm.case.problems import refusal
from epm.inputs.resolve import resolve
from epm.inputs.resolve.quick_run import QuickRun
from epm.inputs.resolve.scope import shown
from epm.inputs.tables import Tables
from epm.inputs.tables.packed import unpack
from epm.language import tr, tr_name
from epm.schema.columns import ALL_YEARS
from epm.schema.settings import LANGUAGE, SETTING_ROWS, SETTINGS

if TYPE_CHECKING:
    import pandas as pd

    from epm.results import Results

HEADERS = ["Sheet", "Item", "Field", "Value"]
PACKED, PACKED_HEADERS = "Packed inputs", ["Part", "Text"]
_MOST_CELLS = 200  # that are listed of one sheet, for one run
_CELL = 30_000  # letters; a cell of Excel holds 32,767


def packed_rows(text: str) -> list[tuple[int, str]]:
    """Cuts packed inputs into numbered parts that each fit in a cell."""
    return list(enumerate((text[start : start + _CELL] for start in range(0, len(text), _CELL)), start=1))


def packed_text(rows: Iterable[Any]) -> str:
    """Joins the parts again, in whatever order they are. Rows that have no number, such as notes, are passed over."""
    numbered = (row for row in rows if len(row) > 1 and isinstance(row[0], int | float) and isinstance(row[1], str))
    return "".join(row[1] for row in sorted(numbered, key=lambda row: row[0]))


def unpacked(text: str) -> Tables | None:
    """Returns the tables, or None if there are none or they cannot be read."""
    try:
        return unpack(text)[0]
    except ValueError:
        return None


@dataclass(frozen=True, eq=False)
class Inputs:
    """All that a solve was given."""

    tables: Tables
    quick: QuickRun

    @classmethod
    def of(cls, results: "Results", name: str) -> Self:
        """Takes the inputs that results carry, in the variant in which they were solved."""
        remedy = tr("Solve their case again with this version of epm.")
        if not (text := results.packed_inputs()):
            raise refusal(name, tr("These results do not carry their inputs."), remedy)
        try:
            tables, options = unpack(text)
            quick = QuickRun(**options)
        except (ValueError, TypeError) as error:
            message = tr(
                "The sheet {packed} has been changed, is too large, or is of a newer version of epm.",
                packed=tr_name(PACKED),
            )
            raise refusal(name, message, remedy) from error
        variant = results["About"].set_index("Item")["Value"]["Variant"]
        if variant != tables.settings.get("variant", next(c.default for c in SETTING_ROWS if c.key == "variant")):
            tables.settings["variant"] = variant
        return cls(tables, quick)

    def case(self, name: str) -> Case:
        case = resolve(self.tables.copy(), None, self.quick)
        return replace(case, settings=replace(case.settings, name=name))


def input_cells(tables: Tables) -> "pd.DataFrame":
    """Lists every cell that is not blank. The column Item holds the keys of the cell's row."""
    import pandas as pd

    return pd.DataFrame(list(_cells(tables)), columns=HEADERS)


def changed_cells(before: "pd.DataFrame", after: "pd.DataFrame") -> Iterator[list[str]]:
    """Yields the sheet, item, field and two values of each cell that differs. A long list is cut short, and says so."""
    both = before.merge(after, "outer", HEADERS[:3], suffixes=("", " now")).fillna("")
    for sheet, cells in both[both["Value"] != both["Value now"]].groupby("Sheet", sort=False):
        yield from cells[:_MOST_CELLS].to_numpy().tolist()
        if len(cells) > _MOST_CELLS:
            yield [str(sheet), tr("and {count:,} more cells", count=len(cells) - _MOST_CELLS), "", "", ""]


def _cells(tables: Tables) -> Iterator[tuple[str, str, str, str]]:
    for column in (column for column in SETTING_ROWS if column.key in tables.settings and column is not LANGUAGE):
        yield SETTINGS.name, "", column.name, _text(tables.settings[column.key])
    for table in (table for table in tables.every if table.sheet is not SETTINGS):
        sheet = table.sheet
        for row in table.rows:
            item = ", ".join(_text(row.values[key]) for key in sheet.keys if key in row.values)
            cells = {sheet.by_key[key].name: value for key, value in row.values.items() if key not in sheet.keys}
            cells |= {str(ALL_YEARS if head is None else head): value for head, value in row.spread.items()}
            yield from ((sheet.name, item, name, _text(value)) for name, value in (cells or {"Row": "given"}).items())


def _text(value: Any) -> str:
    if isinstance(value, float):
        return "none" if math.isnan(value) else "firm" if math.isinf(value) else f"{value:.15g}"
    return f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else shown(value)
