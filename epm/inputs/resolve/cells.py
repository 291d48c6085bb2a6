"""The cells of a plant, store or line, with blanks filled from its technology and then from the schema."""

from typing import Any

from epm.case.time import Array
from epm.inputs.resolve.scope import Scope, shown
from epm.inputs.rows import Place, Row


class Cells:
    def __init__(self, scope: Scope, row: Row, technology: Row | None = None) -> None:
        self.scope, self.row, self.technology = scope, row, technology
        self.name: str = row.values[row.table.sheet.keys[0]]

    def __getitem__(self, key: str) -> Any:
        """The value that applies. A default is reported, so ask only for what is used."""
        source = self._source(key)
        if source is self.row:
            return self.scope.default(self.row, key)
        name, value = self.row.table.sheet.by_key[key].name, source.values[key]
        self.scope.report.applied(
            self.row, f"{name} is blank: {shown(value)}, from the technology {source.values['technology']}."
        )
        return value

    def given(self, key: str) -> bool:
        return key in self._source(key).values

    def missing(self, key: str) -> bool:
        """Blank here and for its technology, and not a cell that was refused already."""
        refused = self.row.refused | (self.technology.refused if self.technology else set())
        return not self.given(key) and not {key, "technology"} & refused

    def at(self, key: str) -> Place:
        return self._source(key).at(key)

    def error(self, key: str, message: str, remedy: str) -> None:
        self.scope.report.error(self.at(key), f"{self.name} {message}", remedy)

    def warning(self, key: str, message: str, remedy: str) -> None:
        self.scope.report.warning(self.at(key), f"{self.name} {message}", remedy)

    def unused(self, key: str, why: str) -> None:
        """Tell of a cell in the asset's own row that has no effect."""
        if self.row.get(key):
            self.scope.report.applied(self.row, f"{self.row.table.sheet.by_key[key].name} is not used: {why}.")

    def varying(self, key: str, table: dict[tuple[str, str], Array]) -> Array | None:
        """Its row of a table by plant or technology. The asset's own cell wins over its technology's row."""
        if (own := table.get(("plant", self.name))) is not None:
            self.unused(key, "the plant has a row of its own by season or year")
            return own
        return None if key in self.row.values else table.get(("technology", self.row.get("technology")))

    def _source(self, key: str) -> Row:
        column = self.row.table.sheet.by_key[key]
        inherits = column.by_technology and key not in self.row.values
        return self.technology if inherits and self.technology and key in self.technology.values else self.row
