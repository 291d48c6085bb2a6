"""A study: the base case, its scenarios and the points of its sweeps, each of which resolves to a `Case`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from epm.case import Case
from epm.case.geography import MapFile
from epm.case.problems import InputError, Problem, refusal
from epm.inputs.base.grids import Grid
from epm.inputs.base.report import Report, listed, nearest
from epm.inputs.resolve import resolve
from epm.inputs.resolve.quick_run import QuickRun
from epm.inputs.scenarios.changes import Change
from epm.inputs.scenarios.edits import apply
from epm.inputs.scenarios.overridden import warn_of_overridden
from epm.inputs.scenarios.probabilities import Uncertain, given_probabilities, read_probabilities, read_uncertainties
from epm.inputs.scenarios.swaps import swapped
from epm.inputs.scenarios.variations import Variation, grouped_rows, read_variations
from epm.inputs.tables import Tables
from epm.inputs.tables.language import stated_language
from epm.inputs.tables.map_file import read_map_setting
from epm.inputs.tables.out_of_sight import UnseenSheets
from epm.inputs.tables.read_tables import read_tables
from epm.inputs.tables.sheet_names import marked_if_english
from epm.language import ENGLISH, prefer_language, tr
from epm.schema.columns import Sheet, label_key
from epm.schema.hydro import HYDRO_CONDITIONS
from epm.schema.scenarios import BASE, FUTURES, SCENARIOS, SWEEPS, WEATHER_YEARS
from epm.schema.settings import LANGUAGE, MAP_FILE, SETTINGS


class Study:
    """Holds the tables of the base case, and makes the tables and the `Case` of each scenario from them."""

    def __init__(
        self, grids: list[Grid], report: Report, path: Path | None, quick: QuickRun, map_file: MapFile | None = None
    ) -> None:
        """`map_file` is given if the grids were made from a study that has read it already."""
        prefer_language(stated_language(grids) or ENGLISH)
        grids = marked_if_english(grids)
        self.path, self.quick, self._grids = path, quick, grids
        self._folder = Path() if path is None else path if path.is_dir() else path.parent
        is_editable = path is not None and path.suffix.lower() in (".xlsx", ".xlsm")
        self.unseen = UnseenSheets(grids, is_editable and not any(grid.origins for grid in grids))
        with self.unseen.explaining():
            self._base = read_tables(grids, report, self._folder)
        self._base.map_file = read_map_setting(self._base, self._folder) if map_file is None else map_file

    @property
    def is_translated(self) -> bool:
        """Whether it was read from the files of a World Bank study."""
        return self._base.is_translated

    def base(self) -> Case:
        """Resolve the base case for a single solve, with a warning if the study has scenarios on Futures."""
        if grouped_rows(self._base, FUTURES, Report()):
            message = tr("This plan is for the base case alone, and not for the scenarios on Futures.")
            self._base.report.warning((FUTURES.label, ""), message, tr("epm hedge plans for them all."))
        if self._base.settings.get("cvar_weight") and self._base[HYDRO_CONDITIONS].rows:
            message = tr(
                "This plan minimises the mean cost of the hydro conditions. CVaR weight is only for epm hedge."
            )
            self._base.report.warning((SETTINGS.label, ""), message)
        return self.case_as_read()

    def case_as_read(self) -> Case:
        """Resolve the base case. This changes its tables, which saves copying them, so call it last."""
        return self._resolved(self._base)

    def _resolved(self, tables: Tables) -> Case:
        with self.unseen.explaining():
            case = resolve(tables, self.path, self.quick)
        return replace(case, problems=self.unseen.explained(case.problems))

    def _refuse_if_errors(self, report: Report) -> None:
        with self.unseen.explaining():
            report.refuse_if_errors()

    @cached_property
    def _read(self) -> tuple[dict[str, Variation], Report]:
        report = Report()
        self._refuse_if_errors(self._base.report)
        return read_variations(self._base, report), report

    @property
    def variations(self) -> dict[str, Variation]:
        variations, report = self._read
        report.refuse_if_errors()
        return variations

    @property
    def warnings(self) -> list[Problem]:
        """The warnings about the sheets Scenarios and Sweeps."""
        return [problem for problem in self._read[1].problems if problem.level == "warning"]

    def probabilities(self, sheet: Sheet) -> dict[Variation, float]:
        """Return the scenarios on Futures or on Weather years, with their probabilities."""
        report = Report()
        found = read_probabilities(self._base, sheet, self.variations, report)
        self._refuse_if_errors(report)
        return found

    def given_probabilities(self, given: Sequence[tuple[str, object]]) -> dict[Variation, float]:
        """Return the scenarios that are named in place of Futures, with their probabilities."""
        report = Report()
        found = given_probabilities(given, self.variations, report)
        report.refuse_if_errors()
        return found

    def uncertainties(self) -> dict[str, list[Uncertain]]:
        report = Report()
        found = read_uncertainties(self._base, report)
        self._refuse_if_errors(report)
        return found

    def chosen(self, only: Iterable[str] = ()) -> list[Variation]:
        """Return the variations with these names, or all. A sweep's name selects its points and what they build on."""
        every = list(self.variations.values())
        wanted: set[str] = set()
        for name in only:
            found = [each for each in every if label_key(name) in (label_key(each.name), label_key(each.sweep))]
            if not found or not name.strip():
                close = nearest(name, (each.sweep or each.name for each in every))
                raise refusal(
                    SCENARIOS.label,
                    tr("There is no scenario or sweep '{name}'.", name=name),
                    tr("The nearest is '{close}'.", close=close),
                )
            wanted |= {each.name for each in found}
            wanted |= {each.builds_on for each in found if label_key(each.name) != label_key(name)}
        return [each for each in every if each.name in wanted or not wanted]

    def one(self, name: str) -> Variation:
        found = self.chosen([name])
        if len(found) > 1:
            points = listed(each.name for each in found[1:])
            raise refusal(
                SWEEPS.label,
                tr("{name} is a sweep.", name=name),
                tr("Name one of its points: {points}.", points=points),
            )
        return found[0]

    def tables(self, changes: Sequence[Change]) -> Tables:
        """Return a copy of the base tables with these changes made. Raises `InputError` if one cannot be made."""
        swaps = {change.sheet: at for at, change in enumerate(changes) if change.kind == "swap"}
        if swaps:
            report, code_page = Report(), self._base.settings.get("code_page", "")
            grids = swapped(self._grids, [changes[at] for at in swaps.values()], self._folder, report, code_page)
            tables = read_tables(grids, report, self._folder)
            if SETTINGS in swaps and tables.units.currency != self._base.units.currency:
                place = changes[swaps[SETTINGS]].at("value")
                report.error(place, tr("A scenario cannot change the currency."), tr("Give both tables the same."))
            if tables.settings.get(LANGUAGE.key) not in (None, self._base.settings.get(LANGUAGE.key, ENGLISH)):
                place = changes[swaps[SETTINGS]].at("value")
                report.error(place, tr("A scenario cannot change the language."), tr("Give both tables the same."))
            if tables.settings.get(MAP_FILE.key) in (None, self._base.settings.get(MAP_FILE.key)):
                tables.map_file = self._base.map_file
            else:
                tables.map_file = read_map_setting(tables, self._folder)
            report.refuse_if_errors()
        else:
            tables = self._base.copy()
        tables.is_varied = bool(changes)
        undone = (
            at
            for at, change in enumerate(changes, start=1)
            if change.kind != "swap" and any(swaps.get(sheet, 0) >= at for sheet in change.sheets)
        )
        if last := max(undone, default=0):
            self.tables(changes[:last])  # these too must match something, in the tables that they were made for
        for at, change in enumerate(changes):
            own = replace(change, swapped=frozenset(sheet for sheet, place in swaps.items() if place > at))
            if change.kind != "swap" and own.sheets:
                apply(own, tables)
        warn_of_overridden(changes, self._base, tables)
        tables.report.refuse_if_errors()
        return tables

    def case(self, tables: Tables, name: str) -> Case:
        try:
            case = self._resolved(tables)
        except InputError as error:
            raise InputError(in_scenario(name, error.problems)) from None
        title = case.settings.name if name == BASE else f"{case.settings.name}: {name}"
        return replace(case, settings=replace(case.settings, name=title))

    def varied(self, variation: Variation) -> Case:
        return self.case(self.tables(variation.changes), variation.name)

    def problems(self) -> list[Problem]:
        """List the problems of the base case, then those that its scenarios add. A range is checked at its two ends."""
        try:
            found = dict.fromkeys(self.case(self._base.copy(), BASE).problems)
        except InputError as error:
            return list(error.problems)
        variations, report = self._read
        report = report.copy()
        for sheet in (FUTURES, WEATHER_YEARS):
            read_probabilities(self._base, sheet, variations, report)
        ends = range_ends(read_uncertainties(self._base, report))
        found |= dict.fromkeys(report.problems)
        self._base.report.names |= report.names  # so that a problem with a change names its scenario
        reported = {(problem.sheet, problem.cell, problem.message) for problem in found}
        every = [*variations.values(), *ends]
        for at, each in enumerate(every[1:], start=1):
            if each.sweep and every[at - 1].sweep == each.sweep == every[(at + 1) % len(every)].sweep:
                continue
            try:
                own = self._resolved(self.tables(each.changes)).problems
            except InputError as error:
                own = error.problems
            new = [p for p in own if p.level != "note" and (p.sheet, p.cell, p.message) not in reported]
            reported |= {(problem.sheet, problem.cell, problem.message) for problem in new}
            found |= dict.fromkeys(in_scenario(each.name, new))
        has_errors = any(problem.level == "error" for problem in found)
        return [problem for problem in found if problem.level != "note" or not has_errors]


def range_ends(uncertainties: dict[str, list[Uncertain]]) -> list[Variation]:
    """Return two variations for each uncertainty, one at each end of its range."""
    return [
        Variation(label, changes=tuple(each.at(quantile) for each in together))
        for name, together in uncertainties.items()
        for label, quantile in (
            (tr("the low end of {name}", name=name), 0.001),
            (tr("the high end of {name}", name=name), 0.999),
        )
    ]


def in_scenario(name: str, problems: Iterable[Problem]) -> list[Problem]:
    """Put the name of a scenario before each of its messages."""
    if name == BASE:
        return list(problems)
    return [replace(p, message=tr("In {scenario}: {message}", scenario=name, message=p.message)) for p in problems]
