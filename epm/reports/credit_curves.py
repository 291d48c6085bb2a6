"""Writes the credit curves of an ELCC study into a copy of its case."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from epm.case.problems import refusal
from epm.inputs.base.grids import Grid
from epm.inputs.base.report import listed
from epm.inputs.files.workbooks import sheet_names
from epm.inputs.tables import Tables
from epm.inputs.tables.as_typed import typed
from epm.inputs.tables.sheet_names import language_of_sheets
from epm.language import tr, tr_name_noop, use_language
from epm.reports.added_sheets import check_copy, write_with_sheets
from epm.results.headlines import Headline
from epm.schema.assets import CREDIT_CURVES
from epm.schema.system import FILES
from epm.studies.findings import Findings

Curves = Mapping[str, Sequence[Sequence[float]]]  # by technology, each size with the credit above it


def check_curves_copy(source: Path | None, tables: Tables, target: Path) -> Path:
    """Refuses a case that cannot be copied, before any sample is drawn. Returns its path."""
    if source is None:
        raise refusal("curves", tr("Tables in memory have no workbook to copy."), tr("Name a workbook."))
    if tables.is_translated:
        raise refusal(
            source, tr("A World Bank study has no sheet for credit curves."), tr("Import it first, with epm import.")
        )
    check_copy(source, target)
    return source


def with_curves_written(
    found: Findings, source: Path, tables: Tables, target: Path, tell: Callable[[str], None]
) -> Findings:
    """Writes the copy, and adds to the findings where it went. `tables` are those of the workbook's base case."""
    curves: Curves = found.figures.get("curves", {})
    if not curves:
        return replace(
            found,
            warnings=[tr("There is no credit curve, so {target} is not written.", target=target.name), *found.warnings],
        )
    old, columns, warnings = tables[CREDIT_CURVES].usable, CREDIT_CURVES.columns, []
    rows = [*(row.values for row in old if row.values["technology"] not in curves), *_rows(curves)]
    with use_language(language_of_sheets(Grid(name, []) for name in sheet_names(source))):
        header = [column.header_label(tables.units.fuel) for column in columns]
        grid = Grid(CREDIT_CURVES.label, [header, *([typed(row.get(c.key), c) for c in columns] for row in rows)])
    written = write_with_sheets(source, [grid], target, tell)
    if again := listed(dict.fromkeys(name for row in old if (name := row.values["technology"]) in curves)):
        warnings.append(
            tr("In the copy, the new curves of these replace all their earlier rows: {again}.", again=again)
        )
    if tables[FILES].rows and written.resolve().parent != source.resolve().parent:
        warnings.append(
            tr("The copy is in another folder. Put the CSV files that {files} names beside it.", files=FILES.label)
        )
    return replace(
        found,
        warnings=[*warnings, *found.warnings],
        headlines=[
            *found.headlines,
            Headline(CREDIT_CURVES.name, tr_name_noop("written"), remark=tr("in {file}", file=written)),
        ],
        figures=found.figures | {"copy": str(written)},
    )


def _rows(curves: Curves) -> Iterator[dict[str, Any]]:
    """Yields a row wherever a credit changes."""
    for name, points in curves.items():
        for at, (above, credit) in enumerate(points):
            if not at or credit != points[at - 1][1]:
                yield {"technology": name, "above": above, "capacity_credit": credit}
