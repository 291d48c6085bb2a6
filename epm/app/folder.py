"""Finds the cases in the app's folder by their names alone, and keeps every path within that folder."""

import os
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import chain, count
from pathlib import Path
from typing import Literal, NamedTuple

from epm.app.stamps import RESULTS
from epm.inputs.files.workbooks import SUFFIXES
from epm.language import spellings
from epm.schema.columns import name_key

_DEPTH = 5
_MOST_FOLDERS = 2000  # so that the page of a whole disk still answers
_STUDY_FILES = {"psettings.csv", "pscalars.csv", "zcmap.csv"}
_OTHER_FOLDERS = {"run.json", "pyvenv.cfg", "python.exe"}  # files that mark the results of a run, or a Python
_MAIN_SHEETS = "Settings", "Years", "Zones", "Demand", "Plants"
# The names that the commands give to what they write. Those of the second kind could also end the name of a case.
_RESULT = re.compile(r".*(_(results|comparison|appraisal|checked)( \(\d+\))?| \(earlier \d+\))")
_BESIDE_CASE = re.compile(r"(.+)_(adequacy|alternatives|elcc|hedge|lrmc|risk|screening|variants)( \(\d+\))?")

Kind = Literal["workbook", "tables", "study"]


class Entry(NamedTuple):
    """A case in the folder."""

    path: str  # from the folder, with /
    kind: Kind
    saved: float


def within(folder: Path, relative: str) -> Path | None:
    """Returns the file or folder at a relative path, with links followed, if there is one in the folder."""
    # Merely to look at a path such as //server/share would make Windows call that server.
    if not relative or Path(relative).anchor or ".." in Path(relative).parts:
        return None
    try:
        path = (folder / relative).resolve(strict=True)
    except (OSError, RuntimeError, ValueError):
        return None
    return path if path.is_relative_to(folder) else None


def case_at(folder: Path, relative: str) -> Entry | None:
    """Returns the case at a relative path, if that is one."""
    if not (path := within(folder, relative)):
        return None
    name = Path(relative).as_posix()
    if not path.is_dir():
        return Entry(name, "workbook", path.stat().st_mtime) if is_workbook(path.name) else None
    tables = [each for each in path.iterdir() if each.suffix.lower() == ".csv" and each.is_file()]
    kind = _kind_of([each.name for each in tables])
    return Entry(name, kind, max(each.stat().st_mtime for each in tables)) if kind else None


def cases_in(folder: Path) -> list[Entry]:
    """Lists the cases of a folder and of those below it, the last saved first."""
    found = []
    for path in _likely_cases(folder):
        with suppress(OSError):  # Excel removes a workbook for a moment as it saves
            found.append(case_at(folder, path.relative_to(folder).as_posix()))
    cases = list(filter(None, found))
    # An older config file lies above the studies that share it, and is no study itself.
    above = {Path(case.path).parent.as_posix() for case in cases if case.kind == "study" and case.path != "."}
    cases = [case for case in cases if not (case.kind == "study" and case.path in above)]
    return sorted(cases, key=lambda case: (-case.saved, case.path))


def is_workbook(name: str) -> bool:
    return Path(name).suffix.lower() in SUFFIXES and not name.startswith((".", "~$"))


def free_stem(folder: Path, stem: str, suffix: str = "") -> str:
    """Returns the first of `case`, `case (2)` and so on that, with the suffix, names nothing in the folder."""
    taken = {each.name.casefold() for each in folder.iterdir()} | {RESULTS.casefold()}
    stems = chain([stem], (f"{stem} ({number})" for number in count(2)))
    return next(each for each in stems if (each + suffix).casefold() not in taken)


def _likely_cases(folder: Path) -> Iterator[Path]:
    waiting = [folder]
    for parent in waiting:
        _, inner, names = next(os.walk(parent), ("", [], []))
        if parent == folder / RESULTS or (parent != folder and _OTHER_FOLDERS.intersection(names)):
            continue
        if kind := _kind_of(names):
            yield parent
        # The workbooks in a study are its sources. Its config file alone may lie above several studies.
        if kind == "study" and _STUDY_FILES & set(map(str.lower, names)):
            continue
        books = {name: Path(name).stem for name in names if is_workbook(name)}
        yield from (parent / name for name, stem in books.items() if not _is_result(stem, books.values()))
        if len(parent.relative_to(folder).parts) < _DEPTH:
            below = (parent / name for name in sorted(inner) if not name.startswith((".", "__")))
            waiting += [each for each in below if not each.is_symlink()][: _MOST_FOLDERS - len(waiting)]


def _kind_of(names: Collection[str]) -> Kind | None:
    tables = {name.lower() for name in names if name.lower().endswith(".csv")}
    is_output = any(name.endswith("merged.csv") for name in tables)  # the World Bank's results repeat the settings
    if "config.csv" in tables or (tables & _STUDY_FILES and not is_output):
        return "study"
    keys = [name_key(name.removesuffix(".csv")) for name in tables]
    endings = (tuple(map(name_key, spellings(sheet))) for sheet in _MAIN_SHEETS)
    return "tables" if sum(any(key.endswith(each) for key in keys) for each in endings) > 1 else None


def _is_result(stem: str, neighbours: Collection[str]) -> bool:
    beside = _BESIDE_CASE.fullmatch(stem)
    return bool(_RESULT.fullmatch(stem) or (beside and beside[1] in neighbours))
