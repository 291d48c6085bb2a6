"""Finds the rows of By year that cover a cell, and works out the cell's value in any year."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

from epm.inputs.base.grids import to_label
from epm.inputs.base.rows import Row
from epm.inputs.tables import Tables
from epm.inputs.tables.interpolation import between
from epm.language import spellings, tr, tr_name
from epm.schema import SHEETS
from epm.schema.by_year import BY_YEAR
from epm.schema.columns import Column, Sheet, find_column, find_sheet, label_key
from epm.schema.technologies import UNIT_SHEETS


class Owner(NamedTuple):
    """What a row of another sheet is about, or what a row of By year asks for. A blank is an empty text."""

    name: str
    technology: str
    where: frozenset[str]  # its other key cells

    @classmethod
    def asked_by(cls, row: Row) -> "Owner":
        """Read the filter of a row of By year."""
        return cls(label_key(row.get("name", "")), label_key(row.get("technology", "")), _items(row.get("where", "")))

    def takes(self, other: "Owner") -> bool:
        """Whether this filter fits the owner of a row."""
        return self.name in ("", other.name) and self.technology in ("", other.technology) and self.where <= other.where

    @property
    def detail(self) -> tuple[bool, int, bool]:
        """Ranks filters. The one that says more wins."""
        return bool(self.name), len(self.where), bool(self.technology)


class Layer(NamedTuple):
    """One source of a cell's value: a row of By year, or a row that has the cell itself."""

    row: Row
    points: Mapping[Any, float]  # by year; None stands for all years

    @property
    def is_cell(self) -> bool:
        return self.row.table.sheet is not BY_YEAR


@dataclass(frozen=True)
class Curve:
    """A cell's value over the years. Each layer takes the place of those before it, from its own first year."""

    column: Column
    layers: tuple[Layer, ...]
    growth: Row | None
    rows: tuple[Row, ...]  # all the rows of By year that cover the cell, even those that others hide

    @property
    def is_own(self) -> bool:
        """Whether the value is given for one named thing, and not for a whole technology or sheet."""
        return bool(self.layers and name_in(self.layers[-1].row))

    def layer_in(self, year: int) -> Layer:
        begun = (layer for layer in reversed(self.layers) if None in layer.points or min(layer.points) <= year)
        return next(begun, None) or min(self.layers[::-1], key=lambda layer: min(layer.points))

    def typed(self, year: int) -> float:
        """Return the value in a year, before Growth."""
        points = self.layer_in(year).points
        return points[None] if None in points else float(between(points, year))

    def grown(self, year: int, first_model_year: int) -> float:
        """Return the factor by which Growth has raised the value by this year."""
        if not self.growth:
            return 1.0
        years = (self.growth.get("base_year"), *(self.layers[-1].points if self.layers else ()))
        base = max(filter(None, years), default=first_model_year)
        return float((1 + self.growth.values["growth"]) ** max(year - base, 0))


class ByYear:
    """The rows of By year, by the cells that they cover."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._rows: dict[tuple[Sheet, str], dict[str, list[tuple[Owner, Row]]]] = {}  # by column, and then by name
        self.owners = cache(self._owners)
        for row in tables[BY_YEAR].usable:
            asked, named = Owner.asked_by(row), find_sheet(SHEETS, row.get("sheet", ""))
            for sheet in (named,) if named else UNIT_SHEETS:
                if column := find_column(sheet.columns, row.values["column"]):
                    self._rows.setdefault((sheet, column.key), defaultdict(list))[asked.name].append((asked, row))
        self.is_empty = not self._rows

    def curve(self, key: str, rows: Sequence[Row], sheet: Sheet | None = None) -> Curve | None:
        """Return the curve of a cell, or None if By year does not cover it.

        `rows` are the cell's own row, and any that fill its blanks. For a row of Technologies, `sheet` is the sheet
        whose blanks it fills.
        """
        sheet = sheet or rows[0].table.sheet
        if not (by_name := self._rows.get((sheet, key))):
            return None
        owner = self.owner_of(rows[0])
        asking = (entry for name in {"", owner.name} for entry in by_name.get(name, ()))
        found = sorted((entry for entry in asking if self._covers(entry[0], owner, sheet)), key=_by_detail)
        if not found:
            return None
        self._refuse_ties(found)
        cells = [Layer(row, {None: row.values[key]}) for row in reversed(rows) if key in row.values]
        dated = [Layer(row, row.spread) for _, row in found if row.spread]
        layers = sorted([*cells, *dated], key=lambda layer: bool(name_in(layer.row)))
        lowest = max((at for at, layer in enumerate(layers) if None in layer.points), default=0)
        growth = next((row for _, row in reversed(found) if "growth" in row.values), None)
        return Curve(sheet.by_key[key], tuple(layers[lowest:]), growth, tuple(row for _, row in found))

    def owner_of(self, row: Row) -> Owner:
        sheet, name = row.table.sheet, label_key(name_in(row))
        is_of_plant = _name_key(sheet) in ("plant", "store")
        others = (key for key in sheet.keys if key != _name_key(sheet) and not (is_of_plant and key == "technology"))
        technology = row.get("technology") or (self._technologies.get(name, "") if is_of_plant else "")
        return Owner(name, label_key(technology), _items(*(to_label(row.values[k]) for k in others if k in row.values)))

    @cached_property
    def _technologies(self) -> dict[str, str]:
        units = (row for sheet in UNIT_SHEETS for row in self._tables[sheet].rows)
        return {label_key(name_in(row)): row.get("technology", "") for row in units}

    def _owners(self, sheet: Sheet) -> dict[str, list[Owner]]:
        """List the owners of a sheet's rows by name. All are listed under the blank name too."""
        by_name = defaultdict(list)
        for owner in map(self.owner_of, self._tables[sheet].rows):
            for name in {"", owner.name}:
                by_name[name].append(owner)
        return by_name

    def _covers(self, asked: Owner, owner: Owner, sheet: Sheet) -> bool:
        """Whether a filter covers a row. One that gives all the keys of some row does not cover rows with more keys."""
        if not asked.takes(owner):
            return False
        if asked.where == owner.where or not (asked.name or asked.technology):
            return True
        alike = (other for other in self.owners(sheet)[asked.name] if other.name == asked.name and asked.takes(other))
        return all(other.where != asked.where for other in alike)

    def _refuse_ties(self, found: list[tuple[Owner, Row]]) -> None:
        for own in ([each for each in found if each[1].spread], [each for each in found if "growth" in each[1].values]):
            first_of: dict[tuple[bool, int, bool], Row] = {}
            for asked, row in own:
                if (first := first_of.setdefault(asked.detail, row)) is not row:
                    message = tr(
                        "Row {number} gives {column} for the same cell.",
                        number=first.number + 1,
                        column=tr_name(row.values["column"]),
                    )
                    self._tables.report.error(row.at("column"), message, tr("Remove one, or make them differ."))


def name_in(row: Row) -> str:
    """Return the name of what a row is about. It is empty if the row is for a whole technology or sheet."""
    key = _name_key(row.table.sheet)
    return "" if key == "technology" else row.get(key, "")


def _name_key(sheet: Sheet) -> str:
    return "plant" if "plant" in sheet.keys else sheet.keys[0]


def _items(*texts: str) -> frozenset[str]:
    keys = (label_key(item) for text in texts for item in text.split(";") if item.strip())
    return frozenset(_english_words().get(key, key) for key in keys)


@cache
def _english_words() -> dict[str, str]:
    """Maps each spelling of the words that key cells may hold to the English, in which rows keep them."""
    dated = (sheet for sheet in SHEETS if any(column.by_year for column in sheet.columns))
    words = (word for sheet in dated for key in sheet.keys for word in sheet.by_key[key].choices)
    return {key: label_key(word) for word in words for key in map(label_key, spellings(word))}


def _by_detail(entry: tuple[Owner, Row]) -> tuple[Any, ...]:
    return entry[0].detail, entry[1].number
