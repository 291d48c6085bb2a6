"""The workbook as a source of version 9 tables, and the notes on which of its sheets were read."""

from collections.abc import Collection, Mapping
from typing import Any

from epm.case.problems import InputError
from epm.importers.cells import as_source
from epm.importers.dialects import WORKBOOK
from epm.importers.old_settings import OLD_NAMES
from epm.importers.sheets import Sheets
from epm.importers.source import SourceTable, key_of
from epm.importers.subjects import together
from epm.importers.v85.assets import DERIVED
from epm.importers.v85.book import Book
from epm.importers.v85.page import Block, Page, is_figure
from epm.importers.v85.settings import setting
from epm.importers.v85.tables import TABLES
from epm.inputs.base.grids import Grid, Unreadable, address
from epm.inputs.base.report import Report
from epm.language import tr, tr_noop

# Sheets that the workbook's formulas keep in step with one that is read.
_EDITED = {
    "settings": "Settings1",
    "generator data": "GenData",
    "fuel prices": "FuelPrices",
    "fuel limits": "FuelLimit",
    "h2 data": "H2Data",
}
_COPIES = _EDITED | {"genfuel": "GenData", "mapcountry": "ZoneData"}
# The tables that share a sheet with another, and may be switched off by themselves.
_PARTS = {
    "pNewTransmission": tr_noop("table of new lines (in ZoneData)"),
    "pCarbonPrice": tr_noop("table of carbon price (in EmissionFactors)"),
    "pEmissionsTotal": tr_noop("table of system cap (in Emissions)"),
    "pEmissionsCountry": tr_noop("table of country caps (in Emissions)"),
    "pSpinningReserveReqSystem": tr_noop("table of system reserve (in SpinReserve)"),
    "pSpinningReserveReqCountry": tr_noop("table of country reserve (in SpinReserve)"),
    "pFuelDataH2": tr_noop("table of hydrogen fuels (in FuelTechnologies)"),
    "pMinGenDays": tr_noop("table of critical days (in LoadDefinition)"),
}
_VARIATIONS = ("fuelpricevariation", "hydrovariation", "demandvariation")


class Workbook:
    """A version 8.5 workbook, as the `Source` of a translation."""

    model_type = "MIP"
    table_names = ()  # `add_notes` reports whole sheets instead

    def __init__(self, name: str, grids: list[Grid], report: Report) -> None:
        self.name, self.report, self.dialect = name, report, WORKBOOK
        self._book = Book(name, grids)
        sheets = {table: sheet for table, (sheet, _) in TABLES.items()}
        self.titles: Mapping[str, str] = OLD_NAMES | sheets | {"MinGenShareAllHours": "MinLimitShare"}
        # Version 9 has no switch for the trajectories of plants.
        self._off = () if setting(self._book.page("Settings1"), "Captraj").is_yes else ("pCapexTrajectories",)

    def table(self, name: str, needed: bool = True) -> SourceTable:
        """Gather a table by its version 9 name. Its errors are reported only if it is `needed`."""
        sheet, block = self.titles.get(name, name), Block()
        if name in TABLES and name not in self._off and any((page := self._book.page(sheet)).keys):
            try:
                block = TABLES[name][1](self._book, page)
            except InputError as error:
                for problem in error.problems if needed else ():
                    self.report.error((problem.sheet, problem.cell), problem.message, problem.remedy)
        return as_source(name, sheet, block.header, block.rows, self.report)

    def add_notes(self, out: Sheets, tables_read: Collection[str]) -> None:
        """Add a note or a warning for each sheet, which says whether it was read."""
        out.note("Dialect", tr("The study is read as {dialect}.", dialect=self.dialect.title))
        for note in self._book.notes:
            out.note(*note)
        known = {key_of(sheet) for sheet, _ in TABLES.values()}
        used = {key_of(TABLES[name][0]) for name in TABLES if key_of(name) in tables_read and name not in self._off}
        used |= {"topology"} if "transferlimit" in used else set()
        for name, part in _PARTS.items():
            is_off = key_of(name) not in tables_read and key_of(self.titles[name]) in used
            if is_off and _has_figures(self.table(name, needed=False).grid.rows):
                out.unused(tr(part))
        for key, page in self._book.pages.items():
            if key in used:
                out.note("Sheets", tr("These sheets are read."), page.name)
                unread = [header for header in page.unread_headers() if key_of(header) not in DERIVED]
                if unread and key != "settings1":  # beside its settings are checks, and switches for reports
                    out.unused(tr("columns {names} (in {table})", names=", ".join(unread), table=page.name))
                for row, column in sorted(page.blank_keys):
                    message = tr("These cells have no name, so the figures in their rows are left out. Fill them in:")
                    out.warn(page.name, message, address(row, column))
                _report_errors(out, page, self._book.never_read)
            elif key in known:
                out.note(
                    "Sheets", tr("These sheets are switched off by the settings, and are not imported."), page.name
                )
                if _has_figures(page.rows):
                    out.unused(tr("sheet {name}", name=page.name))
            elif key in _COPIES:
                message = tr(
                    "This sheet has the same data as {sheet}, which is read. An edit counts once it shows there.",
                    sheet=_COPIES[key],
                )
                out.note("Sheets", message, page.name)
                if key in _EDITED and self._book.page(_COPIES[key]).values_only:
                    message = tr("No formulas copy these to the sheets that are read, so edit the second of each pair:")
                    out.warn("Formulas", message, together((page.name, _COPIES[key])))
            elif key == "home" or not (_has_figures(page.rows) if key in _VARIATIONS else any(page.keys)):
                out.note("Sheets", tr("These sheets are not modelled, and hold no data for the plan."), page.name)
            else:
                message = tr("These sheets hold data that is not modelled here. The plan is made without it:")
                out.warn("Sheets", message, page.name)
        for sheet in dict.fromkeys(sheet for name, (sheet, _) in TABLES.items() if key_of(name) in tables_read):
            if key_of(sheet) in used and key_of(sheet) not in self._book.pages:
                out.warn("Sheets", tr("The workbook lacks these sheets, which are read as empty:"), sheet)


def _has_figures(rows: list[list[Any]]) -> bool:
    return any(is_figure(cell) for row in rows for cell in row)


def _report_errors(out: Sheets, page: Page, never_read: Collection[tuple[str, int, int]]) -> None:
    """Warn of the error cells that no table needed, since any of them may hide a header or a name."""
    for row, cells in enumerate(page.rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, Unreadable) and (page.name, row, column) not in never_read:
                message = tr(
                    "These cells hold an error or a formula with no value. Check that none is a header or name:"
                )
                out.warn(page.name, message, address(row, column))
