"""The tables of time, zones, lines, fuels and policies that have a layout of their own."""

from epm.importers.cells import NO, Cell, first_year_hours
from epm.importers.sheets import Note
from epm.importers.source import is_year
from epm.importers.subjects import direction
from epm.importers.v85.book import Book
from epm.importers.v85.names import YEARS, texts
from epm.importers.v85.page import Block, Page
from epm.importers.v85.settings import setting
from epm.inputs.base.grids import Unreadable
from epm.language import tr

_CANDIDATE = 3


def hours(book: Book, page: Page) -> Block:
    """Read the hours of each step in the first model year, since every year of a case has the same steps."""
    names, block = book.names, book.by_step(page, 3)
    steps = [step.key for step in names.steps]
    kept = [at for at, head in enumerate(block.header) if Cell(head).key in steps]
    seasons, days, years = ({cell.key for cell in cells} for cells in (names.seasons, names.days, names.years))
    for season, day, year, *_ in block.rows:
        if season.key not in seasons or day.key not in days or not is_year(year.key):
            message = tr("Rows for seasons, days and years that LoadDefinition does not list are dropped:")
            unknown = season if season.key not in seasons else day if day.key not in days else year
            book.notes.append(Note(page.name, message, unknown.text or tr("(blank)")))
    rows = ([*row[:3], *(row[at] for at in kept)] for row in block.rows if row[0].key in seasons and row[1].key in days)
    first = first_year_hours(rows, years, lambda message, year: book.notes.append(Note(page.name, message, year)))
    return Block(["season", "day", *(block.header[at] for at in kept)], first)


def minimum_output_days(book: Book, page: Page) -> Block:
    """Read the days on which minimum output holds: those under Min gen, or else the critical days."""
    row = page.header_row(["Years", "Seasons", "Day types", "Hours"])
    critical, applies = page.column(row, "Critical Day"), page.column(row, "Min gen")
    days = {day.key for day in book.names.days}
    marks = [cells[0] for cells in page.under(row, [applies])]
    named = {mark.key for mark in marks if mark.key in days}
    ticked = {mark.row for mark in marks if mark.key not in days and mark.is_yes}
    refused = {mark.row for mark in marks if mark.key in NO}

    def is_marked(day: Cell) -> bool:
        return day.key in named or day.row in ticked or (page.cell(day.row, critical).is_yes and day.row not in refused)

    return Block(["day", "marked"], [[day, day.holding(int(is_marked(day)))] for day in book.names.days])


def zones(book: Book, page: Page) -> Block:
    """Read the zones that are included in the model, each with its country."""
    rows = [
        [zone, book.names.countries.get(zone.key, zone)] for zone, _, inside, _ in book.names.zones if inside.is_yes
    ]
    return Block(["zone", "country"], rows)


def external_zones(book: Book, page: Page) -> Block:
    rows = [[zone] for zone, _, inside, outside in book.names.zones if outside.is_yes and not inside.is_yes]
    return Block(["zone"], rows)


def topology(book: Book, page: Page) -> Block:
    """Read the directions in which zones are joined."""
    return book.pairs(page, texts([row[0] for row in book.names.zones]))


def joined(book: Book, block: Block) -> Block:
    """Drop, with a warning, the rows for the directions that Topology does not join."""
    links = {(sender.key, receiver.key) for sender, receiver in topology(book, book.page("Topology")).rows}
    inside = {zone.key for zone, _, included, _ in book.names.zones if included.is_yes}
    rows = []
    for row in block.rows:
        if (row[0].key, row[1].key) in links or not {row[0].key, row[1].key} <= inside:
            rows.append(row)
        else:
            message = tr("Topology does not join these zones, so their lines carry nothing:")
            book.notes.append(Note(row[0].sheet, message, direction(*texts(row[:2]))))
    return Block(block.header, rows)


def new_lines(book: Book, page: Page) -> Block:
    """Read the new lines on ZoneData, all of which are candidates."""
    block = page.labelled("From", "To", "EarliestEntry", "MaximumNumOfLines", "CapacityPerLine", "CostPerLine", "Life")
    return joined(book, Block([*block.header, "Status"], [[*row, Cell(_CANDIDATE)] for row in block.rows]))


def import_shares(book: Book, page: Page) -> Block:
    return page.keyed(1, texts(list(book.names.countries.values())), book.names.known)


def fuel_prices(book: Book, page: Page) -> Block:
    """Read the prices of the active scenario, and warn if the formulas that pick its rows are out of date."""
    block, edited = book.by_year(page, 2), book.page("Fuel Prices")
    active, kinds = setting(book.page("Settings1"), "FuelPriceScenario"), book.page("FuelTechnologies")
    if active.is_filled and all(any("scenario" in keys.values() for keys in sheet.keys) for sheet in (edited, kinds)):
        scenarios = kinds.labelled("Scenario", "Index", end=kinds.header_row(["Abbreviation"])).rows
        name = next((name for name, code in scenarios if code.key == active.key), active)
        book.notes.append(Note(page.name, tr("Prices and limits are those of the active scenario."), name.text, "note"))
        rows = edited.labelled("Scenario", "Zone", "Fuel").rows
        wanted = {(country.key, fuel.key) for scenario, country, fuel in rows if scenario.key == name.key}
        if wanted != {(row[0].key, row[1].key) for row in block.rows}:
            message = tr("Its rows are not those of the active scenario on Fuel Prices. Recalculate the workbook.")
            book.notes.append(Note(page.name, message))
    return block


def carbon_contents(book: Book, page: Page) -> Block:
    """Give each fuel the carbon content of its type.

    The table by fuel name only looks those up, so it is read only if the workbook has no types.
    """
    kinds = book.page("FuelTechnologies")
    named = page.labelled("Fuel Name", "Index").rows if page.has("Fuel Name") or not page.has("Fuel Type") else []
    if not (page.has("Fuel Type") and kinds.has("Type of fuel")):
        return Block(["fuel", "CO2"], [row for row in named if row[1].key])
    by_type = {kind.key: content for kind, content in page.labelled("Fuel Type", "CO2").rows if content.key}
    column = kinds.column(kinds.header_row(["Type of fuel", "Fuel Name", "Index"]), "Type of fuel")
    rows = []
    for fuel, *_ in book.names.fuels:
        kind = kinds.cell(fuel.row, column)
        if content := (kind if isinstance(kind.value, Unreadable) else by_type.get(kind.key)):
            rows.append([content.holding(fuel.value), content])
    contents = {fuel.key: content.key for fuel, content in rows}
    for fuel, content in named:
        book.never_read.add((content.sheet, content.row, content.column))
        if not isinstance(content.value, Unreadable) and content.key not in ("", contents.get(fuel.key, "0")):
            message = tr("Carbon contents are read by fuel type. The different figures by fuel name are not used:")
            book.notes.append(Note(page.name, message, fuel.text))
    return Block(["fuel", "CO2"], rows)


def system_cap(book: Book, page: Page) -> Block:
    """Read the system's CO2 cap, which is one row under a row of years, as a column."""
    rows = [row for row in range(page.row_titled("Total CO2") + 1, page.row_titled("Country CO2")) if page.keys[row]]
    head = next((row for row in rows if any(map(is_year, page.keys[row].values()))), None)
    if head is None:
        return Block()
    years = [at for at, key in page.keys[head].items() if key in YEARS]
    for row in rows:
        if row > head and any(at in page.keys[row] and not isinstance(page.rows[row][at], str) for at in years):
            return Block(["year", "cap"], [[page.cell(head, at), page.cell(row, at)] for at in years])
    return Block(["year", "cap"])


def country_spinning_reserve(book: Book, page: Page) -> Block:
    return book.by_year(page, 1, after=page.column(page.header_row(["Year", "MW"]), "MW"))
