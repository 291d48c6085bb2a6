"""Finds the map of a World Bank study, and names it on Settings."""

from dataclasses import replace
from pathlib import Path

from epm.importers.routes import Home, find_file
from epm.inputs.base.grids import Grid
from epm.schema.settings import MAP_FILE, SETTINGS

_NAME = "zones.geojson"


def find_map(home: Home) -> Path | None:
    return find_file(home.folder, _NAME)


def with_map_file(grids: list[Grid], name: str) -> list[Grid]:
    """Return the grids of a translated study, with this name as the setting Map file."""

    def named(grid: Grid) -> Grid:
        rows = [row for row in grid.rows if row[0] != MAP_FILE.name]
        return replace(grid, rows=[*rows, [MAP_FILE.name, name]], origins={**grid.origins, len(rows): _NAME})

    return [named(grid) if grid.name == SETTINGS.name else grid for grid in grids]
