"""The errors and warnings that a planner is shown about a case."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from epm.language import labelled
from epm.schema.columns import Sheet

Level = Literal["error", "warning", "note"]


class Remedy(str):
    """A remedy that knows which sheets it sends the planner to. Text that is made from it does not."""

    sheets: tuple[str, ...] = ()  # their English names


def sending_to(text: str, *sheets: Sheet | str) -> Remedy:
    """Marks a remedy as one for these sheets, so that the planner is told how to get one that the workbook lacks.

    The core gives a feature's sheet by its English name, since it may not import it.
    """
    remedy = Remedy(text)
    remedy.sheets = tuple(sheet if isinstance(sheet, str) else sheet.name for sheet in sheets)
    return remedy


@dataclass(frozen=True)
class Problem:
    """A message about a cell.

    An error refuses the case, a warning does not, and a note reports a default that was used.
    """

    level: Level
    sheet: str
    cell: str
    message: str
    remedy: str = ""
    name: str = field(default="", compare=False)  # of the plant, fuel or the like on the cell's row

    @property
    def place(self) -> str:
        return f"{self.sheet}!{self.cell}" if self.cell else self.sheet

    def __str__(self) -> str:
        return labelled(self.place, f"{self.message} {self.remedy}").strip()


class InputError(Exception):
    """The input was refused. `problems` holds every error and warning found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems if problem.level == "error")


class NoPlanError(Exception):
    """The case was read, but no plan was found. `status` says why."""

    def __init__(self, status: str, message: str) -> None:
        super().__init__(status, message)
        self.status, self.message = status, message

    def __str__(self) -> str:
        return self.message


def refusal(source: object, message: str, remedy: str) -> InputError:
    """Makes the error for a file or an option that cannot be used at all."""
    return InputError([Problem("error", str(source), "", message, remedy)])
