"""The workbook's sheets, and the layouts that many of them share."""

from epm.case.problems import refusal
from epm.importers.cells import YES
from epm.importers.sheets import Note
from epm.importers.source import key_of, tidy
from epm.importers.v85.names import YEARS, Names, texts
from epm.importers.v85.page import Block, Page
from epm.inputs.base.grids import Grid
from epm.inputs.base.report import listed
from epm.language import tr

_NEEDED = ("Settings1", "LoadDefinition", "Duration", "ZoneData", "FuelTechnologies", "GenData")


class Book:
    """The workbook's sheets and lists of names, with the notes that reading them has given."""

    def __init__(self, name: str, grids: list[Grid]) -> None:
        self.pages = {key_of(grid.name): Page(grid) for grid in grids}
        if absent := [sheet for sheet in _NEEDED if key_of(sheet) not in self.pages]:
            raise refusal(
                name,
                tr("This version 8.5 workbook lacks {absent}.", absent=listed(absent)),
                tr("Restore it from another copy."),
            )
        self.names = Names(self.page)
        self.notes: list[Note] = []
        self.never_read: set[tuple[str, int, int]] = set()  # cells in which an error does no harm

    def page(self, name: str) -> Page:
        """Return a sheet by name, or an empty one if the workbook lacks it."""
        return self.pages.get(key_of(name)) or Page(Grid(name, []))

    def by_year(self, page: Page, keys: int, first: int = 0, after: int = -1) -> Block:
        return page.keyed(keys, YEARS, self.names.known, first, after)

    def by_step(self, page: Page, keys: int) -> Block:
        return page.keyed(keys, texts(self.names.steps), self.names.known)

    def by_season(self, page: Page) -> Block:
        return page.keyed(1, texts(self.names.seasons), self.names.known)

    def one_column(self, page: Page, label: str) -> Block:
        return page.keyed(1, [label], self.names.known, most=1)

    def pairs(self, page: Page, names: list[str]) -> Block:
        """Read a matrix of marks as pairs: the name of each mark's row, and the name of its column."""
        marks = sum(key in YES for keys in page.keys for key in keys.values())
        if not marks:
            return Block()
        matrix = page.keyed(1, names, self.names.known)
        pairs = [
            [row[0], mark.holding(tidy(head))]
            for row in matrix.rows
            for head, mark in zip(matrix.header[1:], row[1:], strict=True)
            if mark.is_yes
        ]
        if len(pairs) < marks:
            self.notes.append(Note(page.name, tr("Some marks are under no known name, and are left out.")))
        return Block(["from", "to"], pairs)
