"""Sheets and columns that a workbook hides. Values on them get a warning, and a remedy says how to show the sheet."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice

from epm.case.problems import InputError, Problem, Remedy
from epm.inputs.base.grids import OWN_COLUMNS, Grid, cell_at, is_blank, to_label
from epm.inputs.base.report import Report, listed
from epm.language import spellings, tr, tr_name
from epm.schema import SHEETS
from epm.schema.columns import find_sheet, header_key

_COMMAND = "epm add-sheet"


def warn_of_unseen(grid: Grid, report: Report) -> None:
    """Warns if values are read from a hidden sheet, or from hidden columns."""
    if grid.is_hidden and len(list(islice(grid.filled_rows(), 2))) > 1:
        remedy = tr("Right-click a tab and choose Unhide, or run: {command}", command=_command(grid.name))
        if grid.stands_for:
            remedy = tr("Right-click a tab and choose Unhide.")
        report.warning((grid.name, ""), tr("The sheet is hidden, but its rows are read."), remedy)
    if columns := unseen_columns(grid):
        message = tr(
            "These columns are folded or hidden, but their values are read: {headers}.",
            headers=listed(columns.values()),
        )
        remedy = tr("Click the + above them, or unhide them, and check the values.")
        report.warning((grid.name, ""), message, remedy)


def unseen_columns(grid: Grid) -> dict[int, str]:
    """Returns the headers of the hidden columns that hold values and are not the user's own, by position."""
    found, width = {}, max(map(len, grid.rows), default=0) if grid.hidden_columns else 0
    for at in (at for at in range(width) if any(at in span for span in grid.hidden_columns)):
        cells = list(islice((cell for row in grid.rows if not is_blank(cell := cell_at(row, at))), 2))
        if len(cells) > 1 and (header := to_label(cells[0]))[:1] != "#" and header_key(header) not in OWN_COLUMNS:
            found[at] = header
    return found


def _command(sheet: str) -> str:
    return f'{_COMMAND} CASE "{sheet}"'


class UnseenSheets:
    """The sheets that a workbook lacks or hides. It adds the command that shows one to the problems that name it."""

    def __init__(self, grids: Iterable[Grid], is_workbook: bool) -> None:
        grids = [grid for grid in grids if grid.name[:1] != "#"]
        seen = {find_sheet(SHEETS, grid.name) for grid in grids if not grid.is_hidden}
        self._hidden = {sheet.name for grid in grids if grid.is_hidden and (sheet := find_sheet(SHEETS, grid.name))}
        self._unseen = {
            name: sheet.name for sheet in SHEETS if is_workbook and sheet not in seen for name in spellings(sheet.name)
        }

    def explained(self, problems: Iterable[Problem]) -> tuple[Problem, ...]:
        return tuple(map(self._explained, problems))

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Explains the problems of an `InputError` that is raised inside."""
        try:
            yield
        except InputError as error:
            raise InputError(self.explained(error.problems)) from None

    def _explained(self, problem: Problem) -> Problem:
        if not (self._unseen and problem.remedy) or _COMMAND in problem.remedy:
            return problem
        sent_to = problem.remedy.sheets if isinstance(problem.remedy, Remedy) else ()
        for name in (*sent_to, problem.sheet):
            if sheet := tr_name(self._unseen.get(name, "")):
                how = tr("To get the sheet {sheet}, run: {command}", sheet=sheet, command=_command(sheet))
                if self._unseen[name] in self._hidden:
                    how = tr(
                        "The sheet {sheet} is hidden. Right-click a tab and choose Unhide, or run: {command}",
                        sheet=sheet,
                        command=_command(sheet),
                    )
                return replace(problem, remedy=f"{problem.remedy} {how}")
        return problem
