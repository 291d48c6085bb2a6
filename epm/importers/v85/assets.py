"""The tables of plants, storage and electrolysers, with their codes turned into names."""

from epm.importers.cells import ENERGY_COLUMNS, Cell, Decoder, Row, decoder
from epm.importers.sheets import Note
from epm.importers.source import key_of, tidy
from epm.importers.translate.units import STORAGE_TECHNOLOGIES
from epm.importers.v85.book import Book
from epm.importers.v85.page import Block, Page
from epm.language import tr

_KEYS = ("Plants", "Zone", "Type", "fuel1")
_NEEDED = ("Status", "Capacity", "StYr", "RetrYr", "HeatRate", "Capex", "Life", "FOMperMW", "VOM", "BuildLimitperYear")
# Checks, codes, and copies of what FuelTechnologies and Storage say.
DERIVED = ("vretech", "pvwsto", "stowpv", "re_flag", "error", "index", "country index")
_RENAMED = {"minlimitshare": "MinGenShareAllHours"}
_STORAGE_COLUMNS = {"LinkedPlant": "Linked plant", **ENERGY_COLUMNS}


def _units(book: Book, page: Page, keys: tuple[str, ...], codes: dict[str, Decoder]) -> Block:
    """Read a table of units with `keys` first. `codes` has the decoder for each column that holds codes."""
    row = page.header_row([*keys, *_NEEDED])
    columns = [page.column(row, label) for label in (*keys, *_NEEDED)]
    columns += [at for at, key in page.keys[row].items() if at not in columns and key not in DERIVED]
    heads = [page.keys[row][at] for at in columns]
    codes = codes | {"zone": decoder(book.names.zones, "ZoneData")}
    header = [_RENAMED.get(head) or tidy(page.rows[row][at]) for head, at in zip(heads, columns, strict=True)]
    decoders = [codes.get(head, lambda cell: cell) for head in heads]
    rows = [[decode(cell) for decode, cell in zip(decoders, cells, strict=True)] for cells in page.under(row, columns)]
    return Block(header, rows)


def _generators(book: Book) -> Block:
    fuel, technology = (decoder(names, "FuelTechnologies") for names in (book.names.fuels, book.names.technologies))
    return _units(book, book.page("GenData"), _KEYS, {"type": technology, "fuel1": fuel, "fuel2": fuel})


def plants(book: Book, page: Page) -> Block:
    """Read the rows of GenData, except for the units that have a row on Storage."""
    block, stored = _generators(book), {row[0].key for row in storage_units(book, book.page("Storage")).rows}
    unused = {name.key for name, _, included in book.names.fuels if included.key == "no"}
    for row in block.rows:
        if row[3].key in unused:
            message = tr(
                "The fuel of these plants is marked as not included in the analysis. They are imported even so."
            )
            book.notes.append(Note(page.name, message, row[0].text))
    return Block(block.header, [row for row in block.rows if row[0].key not in stored])


def storage_units(book: Book, page: Page) -> Block:
    """Join each storage unit's power, on GenData, to its energy, on Storage."""
    if not any(page.keys):
        return Block()
    power, energy = _generators(book), page.keyed(1, _STORAGE_COLUMNS, book.names.known)
    units: dict[str, Row] = {}
    for row in (row for row in power.rows if row[2].key in STORAGE_TECHNOLOGIES):
        if units.setdefault(row[0].key, row) is not row:
            raise row[0].refusal(
                tr("Row {row} has storage of this name too.", row=units[row[0].key][0].row + 1), tr("Rename one.")
            )
    for row in energy.rows:
        if row[0].key not in units:
            message = tr("These are not plants of the type STORAGE or STOPV on GenData, so their rows are left out.")
            book.notes.append(Note(page.name, message, row[0].text))
        else:
            book.notes.append(Note(page.name, tr("Capex is read per kWh."), "", "note"))
    renamed = {key_of(old): new for old, new in _STORAGE_COLUMNS.items()}
    header = power.header + [renamed.get(key_of(head), head) for head in energy.header[1:]]
    return Block(header, [units[row[0].key] + row[1:] for row in energy.rows if row[0].key in units])


def electrolysers(book: Book, page: Page) -> Block:
    return _units(book, page, _KEYS[:1], {})


def technologies(book: Book, page: Page) -> Block:
    """Read the technologies, with their flags as 1 or 0."""
    kinds = book.names.technologies
    rows = [[name, Cell(), *(flag.holding(int(flag.is_yes)) for flag in flags)] for name, _, *flags in kinds]
    return Block(["tech", "fuel", "HourlyVariation", "RETechnology"], rows)


def hydrogen_fuels(book: Book, page: Page) -> Block:
    column = page.column(page.header_row(["HydrogenIndex"]), "HydrogenIndex")
    return Block(["fuel", "HydrogenIndex"], [[name, page.cell(name.row, column)] for name, *_ in book.names.fuels])


def solar_fields(book: Book, page: Page) -> Block:
    labels = ["Capacity", "Capex", "FixedOM", "VOM", "Availability", "Efficiency", "Life"]
    return page.keyed(2, labels, book.names.known)


def zone_profiles(book: Book, page: Page) -> Block:
    """Read the profiles by zone and fuel, and note those that no plant uses."""
    block = book.by_step(page, 4)
    varying = {"csp"} | {name.key for name, _, varies, _ in book.names.technologies if varies.is_yes}
    used = {(row[1].key, row[3].key) for row in _generators(book).rows if row[2].key in varying}
    for zone, fuel, *_ in block.rows:
        if (zone.key, fuel.key) not in used:
            message = tr("No plant whose technology has hourly variation uses these profiles.")
            book.notes.append(Note(page.name, message, f"{zone.text} {fuel.text}", "note"))
    return block


def plant_profiles(book: Book, page: Page) -> Block:
    """Read the plants' own profiles without the column of fuels, which version 9 does not have."""
    block = book.by_step(page, 4)
    return Block(block.header[1:], [[row[0], *row[2:]] for row in block.rows])
