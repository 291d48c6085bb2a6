"""Stage 5, tables. In: all the grids of a case. Out: `Tables`, in which every name is known and no row is repeated.

`read_tables` matches each grid to its sheet and takes it through stages 2 to 4. `names` then checks the sheets
against one another.
"""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from epm.case.geography import MapFile
from epm.inputs.base.grids import Grid
from epm.inputs.base.report import Report
from epm.inputs.base.rows import Place, Row, Table
from epm.inputs.base.units import Units
from epm.inputs.time_series.chronology import Chronology
from epm.language import tr
from epm.schema.columns import Column, Names, Sheet
from epm.schema.settings import SETTINGS
from epm.schema.system import FILES
from epm.schema.technologies import TECHNOLOGIES, UNIT_SHEETS


@dataclass
class Tables:
    """The checked tables of a case, with its settings, its names and the report of its problems."""

    report: Report
    by_sheet: dict[Sheet, Table] = field(default_factory=dict)
    files: list[Table] = field(default_factory=list)  # beside the workbook
    chronology: Chronology | None = None
    study: dict[Sheet, Grid] = field(default_factory=dict)  # Scenarios, Sweeps and the like, not yet read
    map_file: MapFile = field(default_factory=MapFile)
    decimal: str | None = None
    units: Units = field(default_factory=Units)
    settings: dict[str, Any] = field(default_factory=dict)  # those that were given
    names: dict[Names, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))
    is_imported: bool = False  # from a World Bank study
    is_translated: bool = False  # imported in this run, so the planner has that study's files and no workbook
    is_varied: bool = False  # by a scenario
    dropped: tuple[Row, ...] = ()  # by a quick run of some zones
    suggested: dict[tuple[Names, str], str | None] = field(default_factory=dict)  # for names that are not known
    # By technology that no row takes: its cells that name what the case lacks. A scenario may yet take it.
    lacking: dict[str, list[tuple[Column, str]]] = field(default_factory=lambda: defaultdict(list))

    def __getitem__(self, sheet: Sheet) -> Table:
        return self.by_sheet.get(sheet) or Table(sheet, sheet.label)

    @property
    def every(self) -> list[Table]:
        return [*self.by_sheet.values(), *self.files]

    def copy(self) -> "Tables":
        """Return a copy that can be changed and resolved without changing these tables."""

        def own(table: Table) -> Table:
            new = replace(table, positions=dict(table.positions))
            new.rows = [row.copy(new) for row in table.rows]
            return new

        by_sheet, files = {sheet: own(table) for sheet, table in self.by_sheet.items()}, list(map(own, self.files))
        report = self.report.copy()
        return replace(self, report=report, by_sheet=by_sheet, files=files, settings=dict(self.settings))

    def parts(self, sheet: Sheet) -> list[Table]:
        """Return the table of a sheet, and those of the files that add to it."""
        return [table for table in self.every if table.sheet is sheet]

    def stating(self, sheets: Collection[Sheet]) -> list[Table]:
        """Return the tables that state the values of these sheets. Technologies states those of the units too."""
        has_units = any(sheet in UNIT_SHEETS for sheet in sheets)
        return [table for table in self.every if table.sheet in sheets or (has_units and table.sheet is TECHNOLOGIES)]

    def header_of(self, sheet: Sheet, name: str) -> Place:
        """Return the place of the header of the filled column of this name, in whichever part of the sheet it is."""
        filled = (table for table in self.parts(sheet) if any(name in row.spread for row in table.rows))
        return next((table.header_at(("name", name)) for table in filled), (sheet.label, ""))

    def in_workbook(self, remedy: str) -> str:
        """Add to a remedy where to carry it out, if the case is a World Bank study that has no cell for it."""
        return (
            tr("{remedy} To do this, convert the study to a workbook, in the app or with epm import.", remedy=remedy)
            if self.is_translated
            else remedy
        )

    def fingerprint(self) -> str:
        """Return a digest of the values read, which formatting and the order of columns do not change.

        Nor does the time limit, so that a stored run which ended within it is not solved again for another.
        """
        left_out = ("time_limit", "map_file", "language")
        settings = sorted(item for item in self.settings.items() if item[0] not in left_out)
        digest = hashlib.sha256(f"[{settings!r}".encode())
        for table in sorted(self.every, key=lambda table: table.sheet.name):
            for row in table.rows if table.sheet not in (SETTINGS, FILES) else ():
                values, spread = _as_text(row.values, str), _as_text(row.spread, repr)  # years and None do not sort
                digest.update(f", [{table.sheet.name!r}, {values}, {spread}]".encode())
        if self.map_file:  # what it holds, whatever its name
            digest.update(repr(self.map_file).encode())
        digest.update(b"]")
        return digest.hexdigest()


def _as_text(cells: dict[Any, Any], order: Callable[[Any], str]) -> str:
    """Return the text of the sorted list of the items."""
    keys, template = _template(tuple(cells), order)
    return template % tuple(map(cells.__getitem__, keys))


@lru_cache(maxsize=256)  # the rows of a long table have the same keys
def _template(keys: tuple[Any, ...], order: Callable[[Any], str]) -> tuple[list[Any], str]:
    in_order = sorted(keys, key=order)
    items = ", ".join(f"({repr(key).replace('%', '%%')}, %r)" for key in in_order)
    return in_order, f"[{items}]"
