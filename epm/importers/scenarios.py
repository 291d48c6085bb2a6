"""Imports a World Bank study's scenarios as swaps: each sheet that a scenario changes is written once more."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from epm.case.problems import InputError
from epm.importers.files import absent_files, refuse_if_lacking, scenarios_in
from epm.importers.folder import Folder
from epm.importers.left_out import ALL_LEFT_OUT, ONE_LEFT_OUT, SOME_LEFT_OUT
from epm.importers.routes import refuse_if_outside
from epm.importers.scenario_checks import Checker
from epm.importers.sheets import SEPARATOR, with_warnings
from epm.importers.translate import translate
from epm.importers.translate.reuse import Reuse
from epm.inputs.base.grids import Grid, grid_of
from epm.inputs.base.report import listed
from epm.language import tr, tr_plural
from epm.schema import IMPORT_NOTES
from epm.schema.columns import label_key
from epm.schema.scenarios import BASE, EMPTY, SCENARIOS

Case = dict[str, Grid]  # by sheet
_MOST_WARNINGS = 3  # for scenarios that lack files; more of them share one warning


def with_scenarios(
    grids: list[Grid], folder: Folder, index: Path, corrected: bool, progress: Callable[[str], None]
) -> list[Grid]:
    """Add the study's scenarios to the base case's grids. Import notes warns of each one that is left out."""
    base = {grid.name: grid for grid in grids}
    translator, notes = _Translator(folder, corrected, base), _Notes(index.name, base[IMPORT_NOTES])
    rows: list[dict[str, Any]] = []
    extra: list[Grid] = []
    try:
        scenarios = list(scenarios_in(index))
    except InputError as error:
        scenarios = []
        notes.warn(tr(ALL_LEFT_OUT) + " " + error.problems[0].message)
    refuse_if_outside(index, (path for _, routes in scenarios for path in routes.values()), folder.find)
    names = {label_key(BASE)}
    for number, (name, routes) in enumerate(scenarios, start=1):
        if label_key(name) == label_key(BASE) and not routes:
            continue
        progress(tr("Scenario {number} of {count}: {name}", number=number, count=len(scenarios), name=name))
        if absent := absent_files(folder, routes):
            notes.lacking[name] = absent
            continue
        try:
            own = translator.case(routes)
        except InputError as error:
            first, *others = str(error).splitlines()
            notes.left_out(
                name,
                tr_plural(
                    "{first} It has {count} more errors.",
                    "{first} It has {count} more errors.",
                    len(others),
                    first=first,
                )
                if others
                else first,
            )
            continue
        except Exception as error:  # whatever one scenario's files hold, the other scenarios are still imported
            notes.left_out(name, tr("Reading it failed with {error!r}.", error=error))
            continue
        if label_key(name) in names:
            name = f"{name} of {index.name}" if label_key(name) == label_key(BASE) else f"{name} (column {number + 1})"
        names.add(label_key(name))
        if not (swaps := _swaps(base, own, extra)):
            notes.same_as_base(name, has_files=bool(routes))
        rows += ({"Scenario": name, **swap} for swap in swaps or [{"Builds on": BASE}])
        notes.add(name, own[IMPORT_NOTES])
    base[IMPORT_NOTES] = notes.grid()
    return [*base.values(), *([grid_of(SCENARIOS.name, rows)] if rows else ()), *extra]


def _changed(base: Case, own: Case) -> list[str]:
    sheets = (sheet for sheet in {**base, **own} if sheet != IMPORT_NOTES)
    return [sheet for sheet in sheets if sheet not in own or sheet not in base or own[sheet].rows != base[sheet].rows]


def _swaps(base: Case, own: Case, extra: list[Grid]) -> list[dict[str, Any]]:
    """Make a scenario's rows of swaps, and add to `extra` the sheets that no earlier scenario has."""
    swaps = []
    for sheet in _changed(base, own):
        same = next((grid for grid in extra if grid.rows == own[sheet].rows), None) if sheet in own else Grid(EMPTY, [])
        if not same:
            extra.append(same := replace(own[sheet], name=f"#{len(extra) + 1} {sheet}"))
        swaps.append({"Change": "swap", "Sheet": sheet, "Value": same.name})
    return swaps


class _Translator:
    """Translates and checks one scenario after another."""

    def __init__(self, folder: Folder, corrected: bool, base: Case) -> None:
        self._folder, self._corrected, self._base = folder, corrected, base
        self._checker, self._reuse = Checker(base), Reuse()

    def case(self, routes: dict[str, str]) -> Case:
        """Translate and check a scenario. Raises `InputError` if it is not valid."""
        if not routes:
            return self._base
        folder = self._folder.rerouted(routes)
        try:
            grids = translate(folder, self._corrected, self._reuse)
        finally:
            refuse_if_lacking(folder)
        folder.report.refuse_if_errors()
        own = {grid.name: grid for grid in with_warnings(grids, folder.report)}
        self._checker.check(own, _changed(self._base, own))
        return own


def _in_scenarios(names: list[str], message: str) -> str:
    if len(names) == 1:
        return tr("In the scenario {name}: {message}", name=names[0], message=message)
    return tr("In the scenarios {names}: {message}", names=listed(names), message=message)


class _Notes:
    """The base case's Import notes, with those that the scenarios add. Scenarios with the same note share a row."""

    def __init__(self, index: str, base: Grid) -> None:
        self._index, self._base = index, base
        self._reported = {(*row[:3], subject) for row in base.rows[1:] for subject in row[3].split(SEPARATOR)}
        self._left_out: list[list[str]] = []
        self._added: dict[tuple[str, ...], list[str]] = defaultdict(list)
        self.lacking: dict[str, list[str]] = {}  # the absent files of each scenario

    def warn(self, message: str) -> None:
        self._left_out.append(["warning", self._index, message, ""])

    def left_out(self, name: str, why: str) -> None:
        self.warn(f"{tr(ONE_LEFT_OUT, names=name)} {why}")

    def same_as_base(self, name: str, has_files: bool) -> None:
        if has_files:
            level, message = (
                "warning",
                tr("The files named change nothing, so the case is the same as {base}.", base=BASE),
            )
        else:
            level, message = "note", tr("No file is named, so the case is the same as {base}.", base=BASE)
        self._added[level, self._index, message, ""].append(name)

    def add(self, name: str, own: Grid) -> None:
        for *note, subjects in own.rows[1:]:
            if new := [subject for subject in subjects.split(SEPARATOR) if (*note, subject) not in self._reported]:
                self._added[*note, SEPARATOR.join(new)].append(name)

    def grid(self) -> Grid:
        if len(self.lacking) > _MOST_WARNINGS:
            absent = dict.fromkeys(path for paths in self.lacking.values() for path in paths)
            names = ", ".join(self.lacking)
            why = tr("Their files are not there ({paths}).", paths=", ".join(absent))
            self.warn(f"{tr(SOME_LEFT_OUT, names=names)} {why}")
        else:
            for name, paths in self.lacking.items():
                self.left_out(name, tr("Its files are not there ({paths}).", paths=", ".join(paths)))
        added = [
            [level, source, _in_scenarios(names, message), subjects]
            for (level, source, message, subjects), names in self._added.items()
        ]
        header, *old = self._base.rows
        rows = sorted([*self._left_out, *old, *added], key=lambda row: row[0] != "warning")
        return Grid(IMPORT_NOTES, [header, *rows])
