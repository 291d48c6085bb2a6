"""Reads results that were written earlier: the runs of a results store, and result workbooks."""

import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from epm.case.objects import as_object
from epm.case.paths import default_output
from epm.case.problems import NoPlanError, refusal
from epm.inputs.base.report import listed, nearest
from epm.inputs.files.workbooks import read_workbook, sheet_names
from epm.language import ENGLISH, language_code, prefer_language, tr
from epm.results import Results
from epm.results.catalogue import catalogue
from epm.schema.columns import label_key
from epm.studies.inputs import PACKED, PACKED_HEADERS, input_cells, packed_rows, packed_text, unpacked
from epm.studies.result_workbooks import read_result_table
from epm.studies.store import INPUTS, SUFFIX, Store
from epm.studies.stored_findings import holds_findings
from epm.studies.written_names import WrittenNames
from epm.version import RESULTS_FORMAT

Reader = Callable[[str], pd.DataFrame]


@dataclass(frozen=True, eq=False)
class Run:
    """One stored run, whose tables are read when they are needed."""

    title: str
    currency: str
    answer: dict[str, Any]  # as --json prints it
    table: Reader  # reads a table by its name; a missing table has no columns
    builds_on: str = ""
    sweep: str = ""
    kind: str = ""
    point: dict[str, str] = field(default_factory=dict)
    caveat: str = ""
    language: str = ENGLISH

    def packed_inputs(self) -> str:
        return packed_text(self.table(PACKED).to_numpy(dtype=object).tolist())

    @cached_property
    def cells(self) -> pd.DataFrame:
        """The cells of its input, or no rows if they are not known. Older stores have the cells, but not packed."""
        if len(stored := self.table(INPUTS)):
            return stored
        tables = unpacked(self.packed_inputs())
        return input_cells(tables) if tables else pd.DataFrame()


class Runs(Mapping[str, Results]):
    """The runs that have a plan, by name. `failures` holds the others, and `answers` the JSON object of every run."""

    def __init__(self, entries: Mapping[str, Run], path: Path | None = None) -> None:
        self.path, self.answers = path, {name: run.answer for name, run in entries.items()}
        self._every = dict(entries)
        self.solved = {name: run for name, run in entries.items() if run.answer["npv"] is not None}
        self.failures = {
            name: NoPlanError(answer["status"], " ".join(answer["errors"]))
            for name, answer in self.answers.items()
            if name not in self.solved
        }

    def __getitem__(self, name: str) -> Results:
        run = self.solved[name]
        told = {key: run.answer[key] for key in ("status", "npv", "costs", "audit", "warnings", "seconds")}
        gap = math.inf if run.answer["gap"] is None else run.answer["gap"]
        told |= {"tables": _Tables(run.table), "packed_inputs": run.packed_inputs}
        return Results(run.title, run.currency, gap=gap, source=None, language=run.language, **told)

    def __iter__(self) -> Iterator[str]:
        return iter(self.solved)

    def __len__(self) -> int:
        return len(self.solved)

    @property
    def language(self) -> str | None:
        """The code of the language in which the first run was made."""
        return next((run.language for run in self._every.values()), None)

    def with_each(self, change: Callable[[Run], Run]) -> "Runs":
        """Returns these runs, with each one that has a plan changed."""
        return Runs(self._every | {name: change(run) for name, run in self.solved.items()}, self.path)

    def __repr__(self) -> str:
        names = ", ".join(self.solved)
        return f"<Runs: {names}; {len(self.failures)} with no plan>" if self.failures else f"<Runs: {names}>"


class _Tables(Mapping[str, pd.DataFrame]):
    """The result tables of a run. Each is read when it is first asked for."""

    def __init__(self, read: Reader) -> None:
        self._read = read

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in catalogue():
            raise KeyError(name)
        return self._read(name)

    def __iter__(self) -> Iterator[str]:
        return iter(catalogue())

    def __len__(self) -> int:
        return len(catalogue())


def store_of(case: Path) -> Path:
    """Returns the default path of a case's results store."""
    return default_output(case, "runs", SUFFIX)


def gathered(sources: Iterable[Runs | Results | Path], only: Iterable[str] = ()) -> Runs:
    """Collects the runs of all the sources. `only` selects runs and their order, and may name a replaced run."""
    entries: dict[str, Run] = {}
    wanted, path = list(only), None
    for source in sources:
        if isinstance(source, Results):
            own = {source.name: _in_memory(source)}
        elif isinstance(source, Runs):
            own, path = source._every, path or source.path
        else:
            own, path = _read(source, with_earlier=bool(wanted)), path or source
        prefer_language(next((run.language for run in own.values()), None))
        names = _unique_names(own, entries)
        sweeps = _unique_names(
            filter(None, (run.sweep for run in own.values())), {run.sweep for run in entries.values()}
        )
        for name, run in own.items():
            entries[names[name]] = replace(run, builds_on=names.get(run.builds_on, ""), sweep=sweeps.get(run.sweep, ""))
    if len({run.currency for run in entries.values() if run.currency}) > 1:
        raise refusal(
            path or "results", tr("These results are in different currencies."), tr("Compare results in one currency.")
        )
    chosen: dict[str, Run] = {} if wanted else entries
    for name in wanted:
        key = label_key(name)
        found = {n: run for n, run in entries.items() if key in (label_key(n), label_key(run.sweep) or None)}
        if not found:
            remedy = tr("The nearest is '{name}'.", name=nearest(name, entries))
            raise refusal(path or "results", tr("There is no run '{name}'.", name=name), remedy)
        parents = {run.builds_on for n, run in found.items() if label_key(n) != key} & entries.keys()
        chosen |= {parent: entries[parent] for parent in parents} | found
    return Runs(chosen, path)


def _unique_names(names: Iterable[str], taken: Iterable[str]) -> dict[str, str]:
    """Maps each name to itself, or to the name with a number if it is taken."""
    used, free = set(taken), {}
    for name in dict.fromkeys(names):
        free[name] = next(other for n in count(1) if (other := f"{name} ({n})" if n > 1 else name) not in used)
        used.add(free[name])
    return free


def _in_memory(results: Results) -> Run:
    def table(name: str) -> pd.DataFrame:
        if name == PACKED:
            return pd.DataFrame(packed_rows(results.packed_inputs()), columns=PACKED_HEADERS)
        return results.tables.get(name, pd.DataFrame())

    return Run(results.name, results.currency, as_object(results), table, language=results.language)


def _read(path: Path, with_earlier: bool) -> dict[str, Run]:
    if not path.exists():
        raise refusal(path, tr("There is no such file or folder."), tr("Check the path."))
    if path.suffix.lower() == SUFFIX:
        return read_store(path, with_earlier)
    if path.suffix.lower() == ".xlsx" and (run := _read_workbook(path)):
        return {path.stem.removesuffix("_results"): run}
    if not store_of(path).exists():
        if holds_findings(path):
            raise refusal(
                path, tr("This holds findings, and no plan."), tr("Name result workbooks. epm report takes both.")
            )
        if path.suffix.lower() == ".xlsx":
            read_workbook(path, only=())  # this reports a damaged file
        remedy = tr("Run first: epm run {path}. Or name the result workbook that epm solve wrote.", path=path)
        raise refusal(path, tr("This holds no results, and none are stored for it."), remedy)
    entries = read_store(store_of(path), with_earlier)
    saved = max(file.stat().st_mtime for file in (path, *(path.rglob("*.csv") if path.is_dir() else ())))
    if saved > store_of(path).stat().st_mtime:
        stale = tr("{path} has been saved since it was last run. If it has changed, run it again.", path=path.name)
        return {name: replace(run, caveat=f"{run.caveat} {stale}".strip()) for name, run in entries.items()}
    return entries


def read_store(path: Path, with_earlier: bool = False) -> dict[str, Run]:
    """Reads the runs of a store. The file is open only while it is read, so that other programs can use it."""

    def table(run: str, answer: str, fingerprint: str, title: str) -> pd.DataFrame:
        with closing(Store(path)) as store:
            return store.table(store.name_now(run, answer, fingerprint), title)

    with closing(Store(path)) as store:
        rows = store.query("FROM runs WHERE is_current OR ? ORDER BY NOT is_current, position", with_earlier)
        points = store.query("FROM sweep_points")
        stale = list(store.query("FROM runs WHERE NOT is_current AND position NOTNULL ORDER BY position")["run"])
    languages = {row.run: json.loads(row.options).get("language", ENGLISH) for row in rows.itertuples()}
    prefer_language(next(iter(languages.values()), None))
    caveat = (
        tr("The input of {stale} has changed, so that is left out. Run the study again.", stale=listed(stale))
        if stale
        else ""
    )
    entries = {}
    for row in rows.drop(columns=["position", "npv", "gap", "solved_utc"]).fillna("").itertuples():
        answer, own = json.loads(row.answer) | {"output": str(path)}, points[points["run"] == row.run]
        read = cache(partial(table, row.run, row.answer, row.fingerprint))
        entries[row.run] = run = Run(
            row.title, row.currency, answer, read, row.builds_on, caveat=caveat, language=languages[row.run]
        )
        if row.is_current and len(own):
            point = dict(zip(own["label"], own["value"], strict=True))
            entries[row.run] = replace(run, sweep=row.sweep, kind=own["kind"].iloc[0], point=point)
    return entries


def _read_workbook(path: Path) -> Run | None:
    """Reads a result workbook as a run. It returns None for any other workbook."""

    @cache
    def table(name: str) -> pd.DataFrame:
        return read_result_table(path, name, names) if name != INPUTS and names.has(sheets, name) else pd.DataFrame()

    sheets = sheet_names(path)
    names = WrittenNames.read(path, sheets)
    if not names.has(sheets, "About", "Audit", "Years"):
        return None
    about = dict(zip(table("About")["Item"], table("About")["Value"], strict=True))
    language = language_code(str(about.get("Language"))) or ENGLISH
    prefer_language(language)
    if about["Results format"] > RESULTS_FORMAT:
        raise refusal(path, tr("These results are of a newer version of epm."), tr("Upgrade epm."))
    costs = table("Costs")
    gap = None if pd.isna(about["Gap"]) else about["Gap"]  # a plan with no bound has a blank
    answer = {"status": about["Status"], "npv": about["NPV"], "gap": gap, "seconds": 0.0, "output": str(path)}
    answer["costs"] = (
        (costs.iloc[:, -1].groupby(costs["Component"], sort=False).sum() * 1e6).to_dict() if len(costs) else {}
    )
    answer["audit"] = "failed" if (table("Audit")["Result"] == "failed").any() else "passed"
    answer["warnings"] = list(table("Warnings").get("Warning", ()))
    return Run(str(about["Name"]), str(about["Currency"]), answer, table, language=language)
