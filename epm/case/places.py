"""Where in the input a value was given, for the messages that point there."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from epm.schema.settings import SETTING_ROWS, SETTINGS

ASSET, ZONE, SETTING, ROW = "asset", "zone", "setting", "row"
# Each row with its first year, by line, sender and season.
LineRows = Mapping[tuple[str, str | None, str | None], tuple[str, int]]


@dataclass(frozen=True)
class Places:
    """Cell addresses such as Plants!H2. The key is a kind of item, its name, and a column's key or a year."""

    cells: Mapping[tuple[str, str, Any], str] = field(default_factory=dict)
    line_limits: LineRows = field(default_factory=dict)
    excluded: frozenset[str] = frozenset()  # the names of assets that have a row, but are left out
    line_outages: LineRows = field(default_factory=dict)
    group_limits: LineRows = field(default_factory=dict)  # by line group, direction and season

    def of(self, kind: str, name: str, *keys: str) -> list[str]:
        """Lists the cells of an item in these columns."""
        return [self.cells[kind, name, key] for key in keys if (kind, name, key) in self.cells]

    def named(self, asset: str, *keys: str) -> str:
        """Returns an asset's name, followed by its cells in these columns."""
        return asset + in_brackets(self.of(ASSET, asset, *keys))

    def in_year(self, row: str, year: int) -> str:
        """Returns the cell that applies in this year, in a row that has a column for each year."""
        earlier = (self.cells.get((ROW, row, at)) for at in range(year, 1799, -1))
        return next(filter(None, earlier), row)

    def limit(self, line: str, sender: str, years: list[int], seasons: Sequence[str]) -> list[str]:
        """Lists the cells that limit the flow on a line at these times, without those that other cells override."""
        rows = (self._in_force(self.line_limits, line, sender, year, season) for year in years for season in seasons)
        return [cell for cells in rows for cell in cells or self.of(ASSET, line, "capacity")]

    def outage(self, line: str, sender: str, years: list[int], seasons: Sequence[str]) -> list[str]:
        """Lists the cells that take a share of a line's limit out of service at these times."""
        rows = (self._in_force(self.line_outages, line, sender, year, season) for year in years for season in seasons)
        return [cell for cells in rows for cell in cells]

    def group_limit(self, group: str, direction: str, years: list[int], seasons: Sequence[str]) -> list[str]:
        """Lists the cells that limit the flow of a line group at these times."""
        given = self.group_limits
        rows = (self._in_force(given, group, direction, year, season) for year in years for season in seasons)
        return [cell for cells in rows for cell in cells]

    def _in_force(self, given: LineRows, line: str, sender: str, year: int, season: str) -> list[str]:
        keys = ((line, way, when) for way in (sender, None) for when in (season, None))
        rows = (given[key] for key in keys if key in given)
        return [self.in_year(row, year) for row, first_year in rows if first_year <= year][:1]

    def demand(self, zone: str, years: list[int]) -> list[str]:
        """Lists the cells from which a zone's demand in these years is interpolated."""
        given = sorted(key for kind, name, key in self.cells if (kind, name) == (ZONE, zone) and isinstance(key, int))
        around = ({*[g for g in given if g <= year][-1:], *[g for g in given if g >= year][:1]} for year in years)
        return [self.cells[ZONE, zone, at] for at in sorted(set().union(*around))] or self.of(ZONE, zone, "demand")

    def setting(self, key: str) -> str:
        """Returns a setting's name, followed by its cell."""
        name = next(column.label for column in SETTING_ROWS if column.key == key)
        return name + in_brackets(self.of(SETTING, key, "value") or [SETTINGS.label])


def in_brackets(cells: list[str], most: int = 4) -> str:
    """Writes the first few cells in brackets, to follow a name. With no cells, it returns an empty text."""
    cells = list(dict.fromkeys(cells))
    shown = [*cells[:most], "..."] if len(cells) > most else cells
    return f" ({', '.join(shown)})" if shown else ""
