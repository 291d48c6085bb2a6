"""One change of a scenario or a sweep, and the rows that its filter covers."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from epm.inputs.base.grids import BadValue
from epm.inputs.base.rows import Place, Row
from epm.inputs.tables import Tables
from epm.schema.assets import PLANTS
from epm.schema.columns import Names, Sheet, label_key
from epm.schema.system import ZONES
from epm.schema.technologies import TECHNOLOGIES, UNIT_SHEETS
from epm.schema.trade import IMPORT_CONTRACTS, LINES

ASSET_SHEETS = (*UNIT_SHEETS, LINES, IMPORT_CONTRACTS)
FILTERS = ("name", "technology", "fuel", "country", "zone", "status")
_NAMED = (Names.PLANT, Names.LINE, Names.ASSET, Names.PRODUCT, Names.CARRIER, Names.POLLUTANT, Names.EXTERNAL_ZONE)


class BadChange(BadValue):
    """A change cannot be made. `key` is the column of Scenarios whose cell is wrong."""

    def __init__(self, key: str, message: str, remedy: str) -> None:
        super().__init__(message, remedy)
        self.key = key


@dataclass(frozen=True, eq=False)
class Change:
    """One row of Scenarios, or one value of a sweep."""

    kind: str
    sheet: Sheet | None = None  # if None, the sheets of assets
    column: str | None = None
    filters: Mapping[str, str] = field(default_factory=dict)
    from_year: int | None = None
    to_year: int | None = None
    value: Any = None  # as it was typed
    places: Mapping[str, Place] = field(default_factory=dict)  # of its cells, by key
    unit: str = ""  # as typed after its column
    swapped: frozenset[Sheet | None] = frozenset()  # by later changes, which undo this one there

    @property
    def sheets(self) -> tuple[Sheet, ...]:
        return tuple(sheet for sheet in ((self.sheet,) if self.sheet else ASSET_SHEETS) if sheet not in self.swapped)

    @property
    def has_years(self) -> bool:
        return bool(self.from_year or self.to_year)

    def covers(self, year: int) -> bool:
        return (self.from_year or year) <= year <= (self.to_year or year)

    def at(self, key: str) -> Place:
        return self.places.get(key) or self.places.get("change", ("project", ""))


class Filter:
    """Selects the rows that a change applies to. It records which names have matched, so that a misspelt one is
    found.
    """

    def __init__(self, change: Change, tables: Tables) -> None:
        self._tables = tables
        self.unmet = {key: _items(text, key == "status") for key, text in change.filters.items()}
        self._wanted = {key: (label_key(change.filters[key]), dict(items)) for key, items in self.unmet.items()}
        self.seen: dict[str, set[str]] = {key: set() for key in change.filters}

    @cached_property
    def _assets(self) -> dict[str, Row]:
        return {row.get(sheet.keys[0]): row for sheet in ASSET_SHEETS for row in self._tables[sheet].rows}

    @cached_property
    def _countries(self) -> dict[str, str]:
        return {row.get("zone"): row.get("country") for row in self._tables[ZONES].rows}

    def inherited(self, row: Row, key: str) -> Any:
        """Return the value of a cell, or its technology's value if the cell is blank."""
        column = row.table.sheet.by_key.get(key)
        if key in row.values or not (column and column.by_technology) or row.table.sheet is TECHNOLOGIES:
            return row.get(key)
        own = (other for other in self._tables[TECHNOLOGIES].rows if other.get("technology") == row.get("technology"))
        return next((other.get(key) for other in own), None)

    def takes(self, row: Row, head: str | None = None, can_change: bool = True) -> bool:
        """Whether the filter selects the row, or the value column `head` of a time series.

        A row that cannot be changed is not selected, and matches no name.
        """
        facts, met = self._facts(row, head), {}
        for key, (whole, items) in self._wanted.items():
            self.seen[key] |= facts[key]
            keys = set(map(label_key, facts[key]))
            met[key] = (
                [*items] if whole in keys else [name for name, form in items.items() if any(map(form.fullmatch, keys))]
            )
        if not (can_change and all(met.values())):
            return False
        for key, names in met.items():
            for name in names:
                self.unmet[key].pop(name, None)
        return True

    def singles_out(self, row: Row) -> bool:
        """Whether the filter selects the row by its own name or by status. Only then is an excluded asset forced."""
        whole, items = self._wanted.get("name", ("", {}))
        own = label_key(row.get(row.table.sheet.keys[0]))
        return "status" in self._wanted or own in (whole, *map(label_key, items))

    def _facts(self, row: Row, head: str | None) -> dict[str, set[str]]:
        sheet = row.table.sheet
        if head is not None:
            names, zones = [head], [head] if sheet.across is Names.ZONE else []
            own = []
        else:
            naming = (c for c in sheet.columns if c.key in sheet.keys and (c.refers in _NAMED or c is sheet.columns[0]))
            names, own = [row.get(column.key) for column in naming], [row]
            zones = [row.get(key) for key in ("zone", "from", "to")]
        if sheet not in ASSET_SHEETS and sheet.across is not Names.ZONE and sheet is not ZONES:
            assets = [self._assets[name] for name in names if name in self._assets]
            own, zones = own + assets, zones + [asset.get(key) for asset in assets for key in ("zone", "from", "to")]
        facts: dict[str, Iterable[Any]] = {
            key: [self.inherited(r, key) for r in own] for key in ("technology", "fuel", "status")
        }
        facts |= {"name": names, "zone": zones, "country": [row.get("country"), *map(self._countries.get, zones)]}
        return {key: {value for value in values if isinstance(value, str)} for key, values in facts.items()}


def _items(text: str, is_status: bool) -> dict[str, re.Pattern[str]]:
    names = [name.strip() for name in text.split(";") if name.strip()]
    meant = {name: (is_status and PLANTS.by_key["status"].find_choice(name)) or name for name in names}
    return {name: re.compile(".*".join(map(re.escape, label_key(meant[name]).split("*")))) for name in names}
