"""Stores findings in their workbook. One sheet holds all but the tables and charts, so that a report can read them."""

from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd

from epm.case.problems import refusal
from epm.inputs.base.grids import is_blank
from epm.inputs.files.workbooks import sheet_names
from epm.language import ENGLISH, language_code, prefer_language, tr, tr_name_noop
from epm.results.headlines import Headline
from epm.studies.findings import Chart, Findings
from epm.studies.result_workbooks import as_written
from epm.studies.written_names import WrittenNames, read_in_english
from epm.version import RESULTS_FORMAT, __version__

CONTENTS, CHART_DATA = tr_name_noop("Contents"), tr_name_noop("Chart data")
_MAIN, _OTHER = tr_name_noop("main table"), tr_name_noop("table")


def contents(findings: Findings) -> pd.DataFrame:
    """Makes the sheet Contents."""
    rows: list[tuple[Any, ...]] = [
        (tr_name_noop("title"), findings.name, None, findings.currency),
        (tr_name_noop("format"), f"epm {__version__}", RESULTS_FORMAT),
        *([(tr_name_noop("language"), findings.language)] if findings.language != ENGLISH else []),
        *((tr_name_noop("finding"), text) for text in findings.sentences),
        *((tr_name_noop("headline"), *line) for line in findings.headlines),
        *((tr_name_noop("warning"), text) for text in findings.warnings),
        *((tr_name_noop("reading"), text) for text in findings.reading),
        *(
            (_MAIN if name in findings.printed else _OTHER, name, None, None, findings.notes[name])
            for name, table in findings.tables.items()
            if len(table)
        ),
    ]
    columns = ["Kind", tr_name_noop("Text"), "Value", "Unit", tr_name_noop("Remark")]
    return pd.DataFrame([[*row, *[None] * (len(columns) - len(row))] for row in rows], columns=columns, dtype=object)


def holds_findings(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx" and WrittenNames.read(path).has(sheet_names(path), CONTENTS, CHART_DATA)


def read_findings(path: Path) -> Findings:
    sheets = {grid.name: grid.rows for grid in read_in_english(path)}
    entries: dict[str, list[list[Any]]] = {}
    for kind, *cells in (row for row in sheets[CONTENTS][1:] if row):
        entries.setdefault(kind, []).append([*("" if cell is None else cell for cell in cells), "", "", ""][:4])
    language = language_code(str(entries.get("language", [[ENGLISH]])[0][0])) or ENGLISH
    prefer_language(language)
    with as_written([path]):
        if entries["format"][0][1] > RESULTS_FORMAT:
            raise refusal(path, tr("These results are of a newer version of epm."), tr("Upgrade epm."))
        (name, _, currency, _), main = entries["title"][0], entries.get(_MAIN, [])
        notes = {table: note for table, *_, note in (*main, *entries.get(_OTHER, []))}
        return Findings(
            name,
            currency,
            {table: _table(sheets[table]) for table in notes},
            [text for text, *_ in entries.get("warning", [])],
            notes,
            [Headline(*line) for line in entries.get("headline", [])],
            tuple(text for text, *_ in entries.get("reading", [])),
            tuple(table for table, *_ in main),
            _charts(sheets[CHART_DATA]),
            language=language,
            sentences=tuple(text for text, *_ in entries.get("finding", [])),
        )


def _table(rows: list[list[Any]]) -> pd.DataFrame:
    header = [cell for cell in rows[0] if not is_blank(cell)]
    table = pd.DataFrame([[*row, *[None] * len(header)][: len(header)] for row in rows[1:]], columns=header)
    if [str(name).partition(" [")[0] for name in header[1:]] == ["Capex", "Benefits", "Net"]:
        # Net is a formula, and the reader cannot tell a result of 0 from one that was never calculated.
        capex, benefits = (pd.to_numeric(table[name], errors="coerce") for name in header[1:3])
        table[header[3]] = benefits - capex
    return table


def _charts(rows: list[list[Any]]) -> list[Chart]:
    """Reads the data of the charts. Each chart is a block of rows, whose last row is their total."""
    charts = []
    for is_gap, block in groupby(rows, lambda row: all(map(is_blank, row))):
        if not is_gap:
            header, *lines, _ = block
            filled = [at for at, cell in enumerate(header) if not is_blank(cell)]  # the others put the years to scale
            table = _table([[row[at] if at < len(row) else None for at in filled] for row in (header, *lines)])
            title, _, unit = table.columns[0].removesuffix("]").rpartition(" [")
            charts.append((title, unit, table.set_index(table.columns[0]).astype(float)))
    return charts
