"""Whether an imported scenario is a sound case, found with as little work as its changes allow."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from epm.case.problems import InputError
from epm.inputs.grids import Grid
from epm.inputs.quick_run import QuickRun
from epm.inputs.resolve import resolve
from epm.inputs.rows import Report
from epm.inputs.sheets import read_table
from epm.inputs.tables import Tables, read_tables
from epm.schema import IMPORT_NOTES, SHEETS, STEP_SHEETS
from epm.schema.assets import CAPEX_TRENDS
from epm.schema.policies import CARBON_PRICE, CO2_CAPS, FUEL_LIMITS
from epm.schema.settings import SETTINGS
from epm.schema.system import DEMAND, FUEL_PRICES, TIME, YEARS
from epm.schema.trade import LINE_LIMITS, MINIMUM_FLOWS

# The sheets that are read with no regard to any other, and that decide how no other is read.
_APART = {sheet.name: sheet for sheet in SHEETS if sheet not in (SETTINGS, YEARS, TIME, *STEP_SHEETS)}
# No figure that an import writes on these can conflict with another, but for a line's limit with a minimum flow.
_FREE = (FUEL_PRICES, CARBON_PRICE, CAPEX_TRENDS, DEMAND, FUEL_LIMITS, CO2_CAPS, LINE_LIMITS)


class Checker:
    def __init__(self, base: Mapping[str, Grid]) -> None:
        self._base = base
        self._free = {sheet.name for sheet in _FREE if sheet is not LINE_LIMITS or MINIMUM_FLOWS.name not in base}

    def check(self, own: Mapping[str, Grid], changed: Sequence[str]) -> None:
        """Raises `InputError` with the errors that the base case does not have too."""
        try:
            if not all(self._keeps_labels(name, own) for name in changed) or self._base_tables.report.has_errors:
                _resolve(_read(own))
            elif self._free.issuperset(changed):
                self._with_figures([own[name] for name in changed])
            else:
                _resolve(self._with_figures([own[name] for name in changed]))
        except InputError as error:
            if new := [p for p in error.problems if p.level == "error" and p.message not in self._base_errors]:
                raise InputError(new) from None

    def _keeps_labels(self, name: str, own: Mapping[str, Grid]) -> bool:
        return name in _APART and _labels(own.get(name)) == _labels(self._base.get(name))

    def _with_figures(self, grids: Sequence[Grid]) -> Tables:
        """The base case's tables, with the figures of sheets that differ from its own in nothing else."""
        tables = self._base_tables.copy()
        for grid in grids:
            sheet = _APART[grid.name]
            rows = read_table(grid, sheet, tables.units, ".", tables.report).rows
            tables.report.refuse_if_errors()
            for row, new in zip(tables[sheet].rows, rows, strict=True):
                row.values |= {key: value for key, value in new.values.items() if not isinstance(value, str)}
                row.spread = new.spread
        return tables

    @cached_property
    def _base_tables(self) -> Tables:
        return _read(self._base)

    @cached_property
    def _base_errors(self) -> set[str]:
        try:
            _resolve(_read(self._base))
        except InputError as error:
            return {problem.message for problem in error.problems}
        return set()


def _labels(grid: Grid | None) -> list[Any]:
    """Its cells, with all figures under the header alike."""
    header, *rows = grid.rows if grid else [[]]
    return [header, *([isinstance(cell, float) or cell for cell in row] for row in rows)]


def _read(case: Mapping[str, Grid]) -> Tables:
    return read_tables([grid for name, grid in case.items() if name != IMPORT_NOTES], Report(), Path())


def _resolve(tables: Tables) -> None:
    resolve(tables, None, QuickRun(), with_advice=False)
