"""A version 9 `scenarios.csv`, as swaps: each sheet that a scenario's files change is written once more."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from epm.case.problems import InputError
from epm.importers.folder import NO_TABLES, Folder, Reading
from epm.importers.routes import Home, find_file
from epm.importers.source import SourceTable, key_of, tidy
from epm.importers.translate import translate
from epm.inputs.csv_files import read_csv
from epm.inputs.grids import Grid, grid_of
from epm.inputs.rows import Report, listed
from epm.inputs.scenarios.swaps import EMPTY
from epm.schema import IMPORT_NOTES
from epm.schema.columns import label_key
from epm.schema.scenarios import BASE, SCENARIOS

FILE = "scenarios.csv"


def with_scenarios(grids: list[Grid], home: Home, reading: Reading) -> list[Grid]:
    """`grids` are the base case's. A scenario that is left out is named in a warning on Import notes."""
    base = {grid.name: grid for grid in grids}
    notes: list[list[Any]] = []
    rows: list[dict[str, Any]] = []
    extra: list[Grid] = []
    for name, routes in _routes(home):
        absent = [r for table, r in routes.items() if key_of(table) not in NO_TABLES and not find_file(home.folder, r)]
        try:
            if absent:
                raise _LeftOut(f"its files are not there ({listed(absent, most=3)})")
            if label_key(name) == label_key(BASE) and not routes:
                continue
            own = _translated(home, reading, routes) if routes else base
        except _LeftOut as why:
            notes.append(["warning", FILE, f"The scenario {name} is left out: {why}.", ""])
            continue
        name = f"{name} of {FILE}" if label_key(name) == label_key(BASE) else name
        swaps: list[dict[str, Any]] = []
        for sheet in (sheet for sheet in {**base, **own} if sheet != IMPORT_NOTES):
            if sheet not in own:
                swaps.append({"Change": "swap", "Sheet": sheet, "Value": EMPTY})
            elif sheet not in base or own[sheet].rows != base[sheet].rows:
                same = next((grid for grid in extra if grid.rows == own[sheet].rows), None)
                extra += [] if same else [replace(own[sheet], name=f"#{len(extra) + 1} {sheet}")]
                swaps.append({"Change": "swap", "Sheet": sheet, "Value": (same or extra[-1]).name})
        rows += ({"Scenario": name, **swap} for swap in swaps or [{"Builds on": BASE}])
        told = [row for row in own[IMPORT_NOTES].rows[1:] if row not in base[IMPORT_NOTES].rows]
        notes += (["note", source, f"In the scenario {name}: {note}", about] for _, source, note, about in told)
    header, *old = base[IMPORT_NOTES].rows
    base[IMPORT_NOTES] = Grid(IMPORT_NOTES, [header or ["Level", "Source", "Note", "Concerns"], *notes, *old])
    return [*base.values(), *([grid_of(SCENARIOS.name, rows)] if rows else ()), *extra]


class _LeftOut(Exception):
    pass


def _routes(home: Home) -> Iterator[tuple[str, dict[str, str]]]:
    path = find_file(home.folder, FILE)
    table = SourceTable(FILE, read_csv(path) if path else Grid(FILE, []), Report())
    header, rows = table.header, [list(map(tidy, row)) for _, row in table.rows[1:]]
    for at, name in list(enumerate(header))[1:]:
        if name:
            yield name, {row[0]: row[at] for row in rows if at < len(row) and row[0] and row[at]}


def _translated(home: Home, reading: Reading, routes: dict[str, str]) -> dict[str, Grid]:
    report = Report()
    try:
        grids = translate(Folder(home, reading, report, routes), reading.corrected)
        report.refuse_if_errors()
    except InputError as error:
        raise _LeftOut(str(error).partition("\n")[0].rstrip(".")) from None
    return {grid.name: grid for grid in grids}
