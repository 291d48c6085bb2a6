"""Reads the capacity and the operation of each asset from the result tables."""

import numpy as np

from epm.audit.books import Books
from epm.case.assets import Asset, AssetKind, Vintage
from epm.case.commitment import OUTPUT
from epm.case.plants import Burn, Corner, Plant
from epm.case.time import Array
from epm.schema.columns import POWER


def capacity_of(books: Books, asset: Asset) -> Array:
    if asset.kind is AssetKind.LINE:
        return books.figures("Trade", "Capacity", "Line", "From")[asset.name, asset.zones[0]]
    unit, column = books.owners[asset.key], "Storage" if asset.kind.unit == "MWh" else "Capacity"
    table, label = ("Plants", "Plant") if unit.carrier == POWER else ("Carrier assets", "Name")
    return books.figures(table, column, label)[unit.name]


def sizes_of(books: Books, asset: Asset) -> list[float]:
    """Returns the size of each vintage, as built."""
    built = books.figures("Schedule", "Built", "Kind", "Name")[asset.key]
    return [
        vintage.size if vintage.period is None else float(built[vintage.period.index]) for vintage in asset.vintages
    ]


def vintages_of(books: Books, asset: Asset) -> list[tuple[Vintage, float]]:
    return list(zip(asset.vintages, sizes_of(books, asset), strict=True))


def output_of(books: Books, unit: Plant) -> Array:
    if unit.carrier == POWER:
        return books.figures("Plant dispatch", "Output", "Plant")[unit.name]
    return books.figures("Carrier dispatch", "Running at", "Name")[unit.name]


def reserve_of(books: Books, unit: Plant) -> Array:
    return books.figures("Plant dispatch", "Reserve", "Plant")[unit.name]


def charge_of(books: Books, unit: Plant) -> Array:
    return books.figures("Storage dispatch", "Charging", "Store")[unit.name if unit.storage else ""]


def on_fuel(books: Books, unit: Plant) -> dict[Burn, Array]:
    if len(unit.burns) == 1:
        return {unit.burns[0]: output_of(books, unit)}
    return {burn: books.figures("Fuel mix", "Output", "Plant", "Fuel")[unit.name, burn.fuel] for burn in unit.burns}


def in_service(books: Books, unit: Plant) -> Array:
    return unit.in_service * capacity_of(books, unit.asset)[:, None]


def available_to(books: Books, unit: Plant) -> Array:
    """Returns the MW that a plant with a profile could generate."""
    assert unit.profile is not None
    return unit.profile * unit.availability[:, books.case.time.season_of] * in_service(books, unit)


def switching_of(books: Books, unit: Plant, side: str) -> list[Array]:
    """Returns the MW that are online, that start and that stop."""
    columns = ("Online", "Started", "Stopped")
    return [books.figures("Commitment by step", column, "Plant", "Side")[unit.name, side] for column in columns]


def blend_of(books: Books, unit: Plant) -> dict[Corner, Array]:
    running = books.figures("CHP dispatch", "Running", "Plant", "Corner")
    return {corner: running[unit.name, corner.name] for corner in unit.corners}


def fired_by(books: Books, unit: Plant) -> dict[Burn, Array]:
    """Returns the fuel burnt, as the MW that it would generate at full load."""
    if unit.corners:
        return {unit.burns[0]: np.sum([corner.fired * at for corner, at in blend_of(books, unit).items()], axis=0)}
    if not (unit.heat_rate_steps or (unit.commitment and unit.commitment.burns_more)):
        return on_fuel(books, unit)
    if len(unit.burns) > 1 or not unit.commitment:
        burnt = books.figures("Fuel mix", "Fuel burnt", "Plant", "Fuel")
        return {burn: burnt[unit.name, burn.fuel] / burn.heat_rate for burn in unit.burns}
    output, (online, starts, _) = output_of(books, unit), switching_of(books, unit, OUTPUT)
    more = unit.commitment.idle_fuel * (online - output) + unit.commitment.start_fuel * starts / books.case.time.length
    return {unit.burns[0]: output + more}


def drawn_by(books: Books, unit: Plant, carrier: str) -> Array:
    draws = (
        rate * fired for burn, fired in fired_by(books, unit).items() for name, rate in burn.draws if name == carrier
    )
    return sum(draws, np.zeros((len(books.case.periods), len(books.case.time))))


def sent_on(books: Books, line: str, sender: str) -> Array:
    return books.figures("Line flows", "Sent", "Line", "From")[line, sender]


def traded_in(books: Books, market: tuple[str, ...]) -> Array:
    return books.figures("External flows", "Power", "Zone", "External zone", "Direction")[market]
