"""The workbook's own lists: years, days, zones, fuels and technologies, and the codes that stand for them."""

from collections.abc import Callable

from epm.importers.cells import Cell
from epm.importers.v85.page import Page

# Every year that may head a column, since a sheet need not begin with a model year.
YEARS = [str(year) for year in range(1990, 2101)]
_WORDS = ("peak", "energy", "import", "export", "thermal field", "storage")


class Names:
    """The lists of names that the workbook defines. `known` holds the key of every name."""

    def __init__(self, page: Callable[[str], Page]) -> None:
        load, zones, kinds = page("LoadDefinition"), page("ZoneData"), page("FuelTechnologies")
        row = load.header_row(["Years", "Seasons", "Day types", "Hours"])
        self.years, self.seasons, self.days, self.steps = (
            [cells[0].readable() for cells in load.under(row, [load.column(row, label)])]
            for label in ("Years", "Seasons", "Day types", "Hours")
        )
        self.zones = zones.labelled("Zone", "Index", "Include in model", "External zone").rows
        row = zones.header_row(["Zone", "Index", "Country"])
        mapped = zones.column(row, "Zone", zones.column(row, "Zone"))
        self.countries = {
            zone.key: country for zone, country in zones.under(row, [mapped, zones.column(row, "Country", mapped)])
        }
        technologies = kinds.labelled("Abbreviation", "Assigned Value", "Hourly Variation", "RE Technology").rows
        self.technologies = [cells for cells in technologies if cells[1].key.isdigit() and not cells[0].key.isdigit()]
        end = kinds.header_row(["Abbreviation", "Assigned Value"])
        fuels = kinds.labelled("Fuel Name", "Index", "Included in analysis", end=end).rows
        self.fuels = [cells for cells in fuels if cells[1].is_filled]
        sheets = page("GenData"), page("H2Data")
        plants = [cells for sheet in sheets if sheet.rows for cells in sheet.labelled("Plants", "StYr").rows]
        self.plants = texts([cells[0] for cells in plants])
        named = [cells[0] for cells in (*self.zones, *self.fuels, *plants)]
        self.known = {cell.key for cell in (*named, *self.seasons, *self.days, *self.countries.values())}
        self.known.update(_WORDS, YEARS)


def texts(cells: list[Cell]) -> list[str]:
    return [cell.text for cell in cells]
