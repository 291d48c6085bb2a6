"""Reads the tables of a result workbook, which a planner may have edited."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from epm.case.problems import InputError, Problem, refusal
from epm.inputs.base.grids import address
from epm.inputs.base.report import listed
from epm.inputs.files.workbooks import workbook_errors
from epm.inputs.files.workbooks.xlsx import stray_cell
from epm.language import tr, tr_noop
from epm.studies.written_names import WrittenNames

_AGAIN = tr_noop("Keep your own work on sheets of your own, or run its command again.")


def read_result_table(path: Path, name: str, names: WrittenNames) -> pd.DataFrame:
    """Reads one table, by its English name. It uses calamine, since a table may have a million rows."""
    title = names.title(name)
    with workbook_errors(path):
        if cell := stray_cell(path, title):  # calamine would lay out the whole rectangle
            message = tr("The sheet reaches this far beyond its table.")
            raise InputError([Problem("error", f"{path.name}, {title}", cell, message, tr(_AGAIN))])
        found = pd.read_excel(path, title, engine="calamine", keep_default_na=False, na_values=[""], dtype=object)
    if len(found.columns) == 1 and (beside := _file_named(str(names.table_in_english(name, found).columns[0]), path)):
        found = pd.read_csv(beside, keep_default_na=False, na_values=[""], dtype=str, encoding="utf-8-sig")
    found = names.table_in_english(name, found.rename(columns=str)).dropna(how="all")
    for at, header in enumerate(found.columns):
        if name != "About" and (header.endswith("]") or header in ("Year", "Built", "Retired", "Standing")):
            if len(texts := found.index[pd.to_numeric(found[header], errors="coerce").isna() & found[header].notna()]):
                message = tr("'{found}' is not a number.", found=found[header][texts[0]])
                raise InputError(
                    [Problem("error", f"{path.name}, {title}", address(texts[0] + 1, at), message, tr(_AGAIN))]
                )
            found[header] = found[header].astype(float)
    if "Year" in found and (found["Year"] % 1 == 0).all():
        found["Year"] = found["Year"].astype(int)
    return found.reset_index(drop=True)


def _file_named(text: str, workbook: Path) -> Path | None:
    """Returns the CSV file beside the workbook that a sheet points to, if its table was too long for a sheet."""
    name = text.partition("It is in the file ")[2].removesuffix(", beside this workbook.")
    return workbook.with_name(name) if name and Path(name).name == name and workbook.with_name(name).is_file() else None


@contextmanager
def as_written(sources: Iterable[object]) -> Iterator[None]:
    """Reports an error as a changed workbook, if any source is a workbook. Otherwise the error is raised as it is."""
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError, StopIteration, RuntimeError) as error:
        if not (books := [source for source in sources if str(source).lower().endswith(".xlsx")]):
            raise
        if len(books) == 1:
            raise refusal(books[0], tr("The workbook is no longer as epm wrote it."), tr(_AGAIN)) from error
        raise refusal(listed(books), tr("One of these workbooks is no longer as epm wrote it."), tr(_AGAIN)) from error
