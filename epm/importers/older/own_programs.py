"""Studies that came with a program of their own, and that the usual rules read only in part."""

from typing import TYPE_CHECKING

from epm.case.problems import refusal
from epm.importers.older.cells import Table
from epm.importers.source import key_of, tidy
from epm.inputs.base.report import listed

if TYPE_CHECKING:
    from epm.importers.folder import Folder


def availability(folder: "Folder", needed: bool) -> Table | None:
    """With hydro scenarios it has two header rows, scenario and season. One scenario alone is an ordinary study."""
    if folder.as_written("pAvailabilityDaily", needed=False).rows[1:]:
        message = "This study has a program of its own, with daily storage for hydro. The plan is made without that."
        folder.notes.append(("pAvailabilityDaily", message, "", "warning"))
    source = folder.as_written("pAvailability", needed)
    weights = Table.of(folder.as_written("pProbaScenarios", needed), 2).rows
    if len(source.rows) < 2 or (key_of(source.rows[1][1][0]) and not weights):
        return None
    table = Table.of(source)
    scenarios = [tidy(row[0].value) for row in weights if row[1].key not in ("", "0")]
    if not scenarios and len(set(table.header[1:]) - {""}) == len(table.header) - 1:
        return None  # the names above are seasons, and the row below them is a stray one
    scenarios = scenarios or list(dict.fromkeys(filter(None, table.header[1:])))
    columns = [at for at, head in enumerate(table.header) if at and key_of(head) == key_of(scenarios[0])]
    if len(scenarios) > 1 or not columns or any(row[1].key not in ("", "0", "1") for row in weights):
        raise refusal(
            source.grid.name,
            f"This study has a program of its own, which weighs hydro scenarios ({listed(scenarios)}).",
            "Give one scenario that this table has a weight of 1 in pProbaScenarios, and leave out the others. "
            "Then add them to the imported case, and run epm hedge.",
        )
    message = "This study has a program of its own, with hydro scenarios. It is read by the usual rules, with this one:"
    folder.notes.append(("pProbaScenarios", message, scenarios[0], "warning"))
    table = table.picked([0, *columns])
    return table.with_rows(table.rows[1:], ["plant", *(tidy(cell.value) for cell in table.rows[0][1:])])
