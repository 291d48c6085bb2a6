"""Studies that came with a program of their own, and that can be imported only in part."""

from epm.case.problems import refusal
from epm.importers.older.tables import Files, Table
from epm.importers.source import key_of
from epm.inputs.base.report import listed
from epm.language import tr


def availability(files: Files) -> Table | None:
    """Read an availability table that has two header rows, for hydro scenario and season.

    Return None for an ordinary table. A study that weighs several scenarios is refused.
    """
    if files.as_written("pAvailabilityDaily", False).rows[1:]:
        message = tr(
            "This study has a program of its own, with daily storage for hydro. The plan is made without that."
        )
        files.warn("pAvailabilityDaily", message)
    source = files.as_written("pAvailability", files.needed)
    weights = files.table("pProbaScenarios", 2).rows
    if len(source.rows) < 2 or (key_of(source.rows[1][1][0]) and not weights):
        return None
    table = files.table("pAvailability")
    scenarios = [row[0].text for row in weights if row[1].is_filled]
    if not scenarios and len(set(table.header[1:]) - {""}) == len(table.header) - 1:
        return None  # the names above are seasons, and the row below them is a stray one
    scenarios = scenarios or list(dict.fromkeys(filter(None, table.header[1:])))
    columns = [at for at, head in enumerate(table.header) if at and key_of(head) == key_of(scenarios[0])]
    if len(scenarios) > 1 or not columns or any(row[1].key not in ("", "0", "1") for row in weights):
        raise refusal(
            source.grid.name,
            tr(
                "This study has a program of its own, which weighs hydro scenarios ({scenarios}).",
                scenarios=listed(scenarios),
            ),
            tr(
                "In pProbaScenarios, give a weight of 1 to one scenario of this table, and leave out the others. "
                "Then add the others to the imported case as scenarios, and run epm hedge."
            ),
        )
    message = tr(
        "This study has a program of its own, with hydro scenarios. It is read as an ordinary study, with this one:"
    )
    files.warn("pProbaScenarios", message, scenarios[0])
    table = table.picked([0, *columns])
    return table.with_rows(table.rows[1:], ["plant", *(cell.text for cell in table.rows[0][1:])])
