"""The workbook as a source of version 9 tables, and the account of its sheets."""

from collections.abc import Collection, Mapping

from epm.case.problems import InputError
from epm.importers.dialects import WORKBOOK
from epm.importers.old_settings import OLD_NAMES
from epm.importers.sheets import Sheets
from epm.importers.source import SourceTable, key_of
from epm.importers.v85.assets import DERIVED
from epm.importers.v85.book import Book
from epm.importers.v85.page import Block, Page, is_figure
from epm.importers.v85.settings import setting
from epm.importers.v85.tables import TABLES
from epm.inputs.base.grids import Grid, Unreadable, address
from epm.inputs.base.report import Report

# Sheets that the workbook's formulas keep in step with one that is read.
_COPIES = {
    "settings": "Settings1",
    "generator data": "GenData",
    "fuel prices": "FuelPrices",
    "fuel limits": "FuelLimit",
    "h2 data": "H2Data",
    "genfuel": "GenData",
    "mapcountry": "ZoneData",
}
# The tables that share a sheet with another, and may be switched off by themselves.
_PARTS = {
    "pNewTransmission": "new lines",
    "pCarbonPrice": "carbon price",
    "pEmissionsTotal": "system cap",
    "pEmissionsCountry": "country caps",
    "pSpinningReserveReqSystem": "system reserve",
    "pSpinningReserveReqCountry": "country reserve",
    "pFuelDataH2": "hydrogen fuels",
    "pMinGenDays": "critical days",
}
_EDITED = ("settings", "generator data", "fuel prices", "fuel limits", "h2 data")
_VARIATIONS = ("fuelpricevariation", "hydrovariation", "demandvariation")


class Workbook:
    model_type = "MIP"

    def __init__(self, name: str, grids: list[Grid], report: Report) -> None:
        self.name, self.report, self.dialect = name, report, WORKBOOK
        self._book = Book(name, grids)
        sheets = {table: sheet for table, (sheet, _) in TABLES.items()}
        self.titles: Mapping[str, str] = OLD_NAMES | sheets | {"MinGenShareAllHours": "MinLimitShare"}
        # Version 9 has no switch for the trajectories of plants.
        self._off = () if setting(self._book.page("Settings1"), "Captraj").is_yes else ("pCapexTrajectories",)

    @property
    def table_names(self) -> list[str]:
        """None are left to tell of, since `add_notes` accounts for whole sheets."""
        return []

    def table(self, name: str, needed: bool = True) -> SourceTable:
        sheet, block = self.titles.get(name, name), Block()
        if name in TABLES and name not in self._off and any((page := self._book.page(sheet)).keys):
            try:
                block = TABLES[name][1](self._book, page)
            except InputError as error:
                for problem in error.problems if needed else ():
                    self.report.error((problem.sheet, problem.cell), problem.message, problem.remedy)
        rows = dict(enumerate(block.rows, start=1))
        grid = Grid(
            sheet,
            [list(block.header), *([cell.value for cell in row] for row in block.rows)],
            {number: f"{row[0].sheet} row {row[0].row + 1}" for number, row in rows.items() if row[0].sheet},
        )
        places = {
            (number, at): (cell.sheet, address(cell.row, cell.column))
            for number, row in rows.items()
            for at, cell in enumerate(row)
            if cell.sheet and not isinstance(cell.value, float)  # a number is never refused
        }
        return SourceTable(name, grid, self.report, places=places)

    def _holds_figures(self, name: str) -> bool:
        return any(is_figure(cell) for row in self.table(name, needed=False).grid.rows for cell in row)

    def add_notes(self, out: Sheets, tables_read: Collection[str]) -> None:
        out.note("Dialect", f"The study is read as {self.dialect.title}.")
        for note in self._book.notes:
            out.note(*note)
        known = {key_of(sheet) for sheet, _ in TABLES.values()}
        used = {key_of(TABLES[name][0]) for name in TABLES if key_of(name) in tables_read and name not in self._off}
        used |= {"topology"} if "transferlimit" in used else set()
        for name, part in _PARTS.items():
            is_off = key_of(name) not in tables_read and key_of(self.titles[name]) in used
            if is_off and self._holds_figures(name):
                out.unused("table", f"of {part} (in {self.titles[name]})")
        for key, page in self._book.pages.items():
            if key in used:
                out.note("Sheets", "Read.", page.name)
                unread = [header for header in page.unread_headers() if key_of(header) not in DERIVED]
                if unread and key != "settings1":  # beside its settings stand checks, and switches for reports
                    out.unused("columns", f"{', '.join(unread)} (in {page.name})")
                for row, column in sorted(page.blank_keys):
                    message = "These cells name nothing, so the figures in their rows are left out. Fill them in:"
                    out.warn(page.name, message, address(row, column))
                _tell_errors(out, page, self._book.never_read)
            elif key in known:
                out.note("Sheets", "Switched off by the settings, and not imported.", page.name)
                if _has_figures(page):
                    out.unused("sheet", page.name)
            elif key in _COPIES:
                message = f"The same data as {_COPIES[key]}, which is read. An edit here counts once it shows there."
                out.note("Sheets", message, page.name)
                if key in _EDITED and self._book.page(_COPIES[key]).values_only:
                    message = "No formulas copy these to the sheets that are read, so edit the second of each pair:"
                    out.warn("Formulas", message, f"{page.name} and {_COPIES[key]}")
            elif key == "home" or not _holds_data(key, page):
                out.note("Sheets", "Not modelled, and with no data for the plan.", page.name)
            else:
                out.warn("Sheets", "These hold data that is not modelled here. The plan is made without it:", page.name)
        for sheet in dict.fromkeys(sheet for name, (sheet, _) in TABLES.items() if key_of(name) in tables_read):
            if key_of(sheet) in used and key_of(sheet) not in self._book.pages:
                out.warn("Sheets", "The workbook lacks these sheets, which are read as empty:", sheet)


def _holds_data(key: str, page: Page) -> bool:
    return _has_figures(page) if key in _VARIATIONS else any(page.keys)


def _has_figures(page: Page) -> bool:
    return any(is_figure(cell) for row in page.rows for cell in row)


def _tell_errors(out: Sheets, page: Page, never_read: Collection[tuple[str, int, int]]) -> None:
    """An error in a cell that is needed is refused. Any other may still hide a header."""
    for row, cells in enumerate(page.rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, Unreadable) and (page.name, row, column) not in never_read:
                out.warn(
                    page.name,
                    "These cells hold an error or a formula with no value. Check that none is a header or a name:",
                    address(row, column),
                )
