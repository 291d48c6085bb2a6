"""Checks that each imported scenario is a valid case, with as little work as its changes allow."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from epm.case.problems import InputError, Problem
from epm.inputs.base.grids import BadValue, Grid
from epm.inputs.base.report import Report
from epm.inputs.resolve import resolve
from epm.inputs.resolve.quick_run import QuickRun
from epm.inputs.tables import Tables
from epm.inputs.tables.read_tables import read_tables
from epm.inputs.values.parse import parse
from epm.schema import IMPORT_NOTES, SHEETS
from epm.schema.assets import CAPEX_TRENDS
from epm.schema.columns import Sheet
from epm.schema.policies import CARBON_PRICE, CO2_CAPS, FUEL_LIMITS
from epm.schema.settings import SETTINGS
from epm.schema.system import DEMAND, DEMAND_BY_STEP, FUEL_PRICES, PROFILES, TIME, YEARS, ZONES
from epm.schema.trade import LINE_LIMITS, LINES, MINIMUM_FLOWS

# The sheets whose figures do not affect how other sheets are read.
_INDEPENDENT = {sheet.name: sheet for sheet in SHEETS if sheet not in (SETTINGS, YEARS, TIME)}
# No figure that an import writes on these can conflict with another.
_CONFLICT_FREE = {FUEL_PRICES, CARBON_PRICE, CAPEX_TRENDS, DEMAND, FUEL_LIMITS, CO2_CAPS}
# The figures on these can conflict only with each other.
_NETWORK = {LINES, LINE_LIMITS, MINIMUM_FLOWS}


class _Figure(NamedTuple):
    """A number in which a scenario differs from the base case."""

    sheet: Sheet
    row: int  # among the rows of its table
    key: Any
    value: float


class Checker:
    """Checks the scenarios of one study, and remembers which changes have passed."""

    def __init__(self, base: Mapping[str, Grid]) -> None:
        self._base = base
        self._valid: list[dict[str, Grid | None]] = []  # of each scenario that passed, the sheets that may conflict

    def check(self, own: Mapping[str, Grid], changed: Sequence[str]) -> None:
        """Raise `InputError` with the errors that the scenario has and the base case does not."""
        figures = {name: found for name in changed if (found := self._figures_in(name, own)) is not None}
        bound = {
            name: own.get(name) for name in changed if name not in figures or _INDEPENDENT[name] not in _CONFLICT_FREE
        }
        if not bound or bound in self._valid:
            return
        # If the short check finds an error, the whole case is read, to report all that is wrong.
        every = list(chain(*figures.values()))
        is_short = len(figures) == len(changed) and not self._new_errors(lambda: self._with(every))
        if not is_short and (errors := self._new_errors(lambda: _read(own))):
            raise InputError(errors)
        self._valid.append(bound)

    def _figures_in(self, name: str, own: Mapping[str, Grid]) -> list[_Figure] | None:
        """List the changed figures of a sheet. Return None if anything else differs, or a figure is not valid."""
        if name not in _INDEPENDENT or _labels(own.get(name)) != _labels(self._base.get(name)):
            return None
        try:
            return None if self._base_tables.report.has_errors else list(self._figures(own[name]))
        except (BadValue, InputError):
            return None

    def _new_errors(self, tables: Callable[[], Tables]) -> list[Problem]:
        return [error for error in _errors(tables) if error.message not in self._base_errors]

    def _figures(self, grid: Grid) -> Iterator[_Figure]:
        """Yield the figures that differ from the base case's. Raises `BadValue` for one that is not valid."""
        sheet, old = _INDEPENDENT[grid.name], self._base[grid.name].rows
        table = self._base_tables[sheet]
        columns = [(key, at, sheet.by_key.get(key) or sheet.value) for key, at in table.positions.items()]
        for number, row in enumerate(table.rows):
            cells, before = grid.rows[row.number], old[row.number]
            for key, at, column in columns if cells != before else ():
                if column and cells[at] != before[at]:
                    yield _Figure(sheet, number, key, parse(cells[at], column, "."))

    def _with(self, figures: Sequence[_Figure]) -> Tables:
        """Copy the base case's tables with these figures.

        If none of them can conflict with a plant, leave plants out.
        """
        tables = self._base_tables
        if {figure.sheet for figure in figures} <= _CONFLICT_FREE | _NETWORK:
            kept = (SETTINGS, YEARS, TIME, ZONES, DEMAND, DEMAND_BY_STEP, PROFILES, *_NETWORK)
            tables = replace(tables, by_sheet={sheet: own for sheet, own in tables.by_sheet.items() if sheet in kept})
        tables = tables.copy()
        for sheet, number, key, value in figures:
            if sheet in tables.by_sheet:
                row = tables[sheet].rows[number]
                (row.values if key in sheet.by_key else row.spread)[key[1] if isinstance(key, tuple) else key] = value
        return tables

    @cached_property
    def _base_tables(self) -> Tables:
        return _read(self._base)

    @cached_property
    def _base_errors(self) -> set[str]:
        return {error.message for error in _errors(lambda: _read(self._base))}


def _labels(grid: Grid | None) -> list[Any]:
    """Return a grid's cells with every figure replaced by True, so that only its labels are compared."""
    header, *rows = grid.rows if grid else [[]]
    return [header, *([isinstance(cell, float) or cell for cell in row] for row in rows)]


def _read(case: Mapping[str, Grid]) -> Tables:
    return read_tables([grid for name, grid in case.items() if name != IMPORT_NOTES], Report(), Path())


def _errors(tables: Callable[[], Tables]) -> list[Problem]:
    try:
        resolve(tables(), None, QuickRun(), with_advice=False)
    except InputError as error:
        return [problem for problem in error.problems if problem.level == "error"]
    return []
