"""The numbers that stand for zones, technologies and fuels."""

from collections.abc import Callable, Iterable

from epm.importers.older.cells import Cell
from epm.importers.source import tidy
from epm.inputs.base.grids import Unreadable

Decoder = Callable[[Cell], Cell]


def decoder(entries: Iterable[tuple[Cell, Cell]], what: str | None) -> Decoder:
    """`entries` are names with their codes. A name stands for itself. With no `what`, so does an unknown code."""
    pairs = list(entries)[::-1]
    names = {name.key: name.value for name, _ in pairs} | {code.key: name.value for name, code in pairs}

    def decoded(cell: Cell) -> Cell:
        if cell.key in ("", "0"):
            return cell.holding(None)
        if cell.key in names or not what:
            return cell.holding(names.get(cell.key, cell.value))
        return cell.holding(
            Unreadable(f"{tidy(cell.value)} is not the code of a {what}.", "Use a code that is listed there.")
        )

    return decoded
