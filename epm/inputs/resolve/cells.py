"""The cells of a plant, storage unit or line, with blanks filled from its technology and then from the schema."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from epm.case.fields import constant
from epm.case.time import Array
from epm.inputs.base.rows import Place, Row
from epm.inputs.resolve.scope import Scope, Subject, in_words, name_of
from epm.inputs.tables.by_year import Curve
from epm.language import tr

T = TypeVar("T")
# A part, such as the energy of storage, never takes these from the whole asset. It does share the dates.
_NEVER_SHARED = ("capex", "annuity", "fixed_om", "build_limit", "whole_units", "unit_size")


@dataclass(frozen=True)
class Cells:
    """An asset's row, or the columns of one of its parts. `cells["life"]` reads the value that applies."""

    scope: Scope
    row: Row
    technology: Row | None = None
    prefix: str = ""  # of the columns of a part
    part_row: Row | None = None  # the row that has those columns

    @classmethod
    def of_unit(cls, scope: Scope, row: Row) -> "Cells":
        """Wrap a row of Plants, Storage or Converters, together with the row of its technology."""
        return cls(scope, row, scope.technology_rows.get(row.get("technology")))

    @property
    def name(self) -> str:
        return name_of(self.row)

    def part(self, prefix: str, row: Row) -> "Cells":
        return replace(self, prefix=prefix, part_row=row)

    @property
    def whole(self) -> "Cells":
        return replace(self, prefix="", part_row=None)

    def __getitem__(self, key: str) -> Any:
        """Read the value that applies. A default is noted in the report, so read only what is used."""
        source, key = self._source(key)
        if key not in source.table.sheet.by_key:
            return None
        if source is not self.technology:
            return self.scope.default(source, key)
        column, value = source.table.sheet.by_key[key], source.values[key]
        self.scope.report.applied(
            self.row,
            tr(
                "{column} is blank. The technology {technology} gives {value}.",
                column=column.label,
                technology=source.values["technology"],
                value=in_words(column, value),
            ),
        )
        return value

    def yearly(self, key: str) -> Array:
        """Read a cell that may go by year, in every period. A blank with no default is 0."""
        scope = self.scope
        if not (curve := self.curve(key)):
            return constant(self[key] or 0.0, len(scope.periods))
        return scope.by_year.values(curve, scope.years, 0.0 if curve.layers else self[key] or 0.0)

    def in_any_year(self, key: str) -> Callable[[float], float]:
        """Read such a cell as a function of the calendar year."""
        curve = self.curve(key)
        cell = 0.0 if curve and curve.layers else self[key] or 0.0
        return lambda year: self.scope.by_year.values(curve, [int(year)], cell).item() if curve else cell

    def curve(self, key: str) -> Curve | None:
        """Find what By year says of a cell, if anything."""
        if self.scope.by_year.is_empty:  # this is asked for nearly every cell
            return None
        row = self.part_row or self.row
        return self.scope.by_year.curve(self.prefix + key, (row, self.technology) if self.technology else (row,))

    def ramp(self, key: str) -> float | None:
        """Read a ramp limit for an hour. Ramp rate replaces a blank limit, and the asset's own cells come first."""
        if self.given("ramp_rate") and not (self.own(key) or (self.given(key) and not self.own("ramp_rate"))):
            return 60 * self["ramp_rate"]
        return self[key]

    def given(self, key: str) -> bool:
        """Whether the cell is filled in, for the asset or for its technology, or has values on By year."""
        source, own = self._source(key)
        return own in source.values or bool((curve := self.curve(key)) and curve.layers)

    def own(self, key: str) -> bool:
        """Whether the cell is filled in on the asset's own row, here or on By year."""
        if curve := self.curve(key):
            return curve.is_own
        return self.given(key) and self._source(key)[0] is not self.technology

    def missing(self, key: str) -> bool:
        """Whether the cell is blank for the asset and for its technology, and has not been refused already."""
        refused = {cell for row in (self.row, self.technology, self.part_row) if row for cell in row.refused}
        return not self.given(key) and not {key, self.prefix + key, "technology"} & refused

    def at(self, key: str) -> Place:
        if (curve := self.curve(key)) and curve.layers and not curve.layers[-1].is_cell:
            return curve.layers[-1].row.at(next(iter(curve.layers[-1].points)))
        source, key = self._source(key)
        return source.at(key)

    def error(self, key: str, message: str, remedy: str) -> None:
        self.scope.report.error(self.at(key), message, remedy)

    def warning(self, key: str, message: str, remedy: str) -> None:
        self.scope.report.warning(self.at(key), message, remedy)

    def useless(self, key: str, message: str, remedy: str) -> None:
        """Warn of a candidate that is of no use. In a scenario that is most likely meant, so it is only noted."""
        if self.scope.tables.is_varied:
            self.scope.report.applied(self.row, message)
        else:
            self.scope.report.one_of_many(self.at(key), self.name, message, self.scope.tables.in_workbook(remedy))

    def unused(self, key: str, why: str) -> None:
        """Note that a cell of the asset's own row has no effect. `why` is a sentence that gives the reason."""
        source, key = self._source(key)
        if source is not self.technology and source.get(key):
            column = source.table.sheet.by_key[key]
            self.scope.report.applied(source, tr("{column} is not used. {reason}", column=column.label, reason=why))

    def varying(self, key: str, table: dict[Subject, T]) -> T | None:
        """Look up the asset in a table by plant or technology. Its own cell wins over its technology's row there."""
        if (own := table.get(("plant", self.name))) is not None:
            self.unused(key, tr("The plant has a row of its own by season or year."))
            return own
        return None if key in self.row.values else table.get(("technology", self.row.get("technology")))

    def _source(self, key: str) -> tuple[Row, str]:
        if self.part_row:
            source, own = self._inherited(self.part_row, self.prefix + key)
            if own in source.values or key in _NEVER_SHARED:
                return source, own
        return self._inherited(self.row, key)

    def _inherited(self, row: Row, key: str) -> tuple[Row, str]:
        column = row.table.sheet.by_key.get(key)
        inherits = column and column.by_technology and key not in row.values
        return self.technology if inherits and self.technology and key in self.technology.values else row, key
