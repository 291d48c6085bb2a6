"""Checks that no water is made or lost on its way down a cascade."""

import numpy as np

from epm.audit.books import Books
from epm.case.plants import Plant
from epm.case.time import Array


def spill_of(books: Books, plant: Plant) -> Array:
    return books.figures("Water by step", "Spilt", "Store")[plant.name]


def _from_upstream(books: Books, plant: Plant) -> Array:
    water = np.zeros((len(books.case.periods), len(books.case.time)))
    for above, (storage, reservoir) in books.case.reservoirs.items():
        if reservoir.releases_to == plant.name:
            turned = books.output_of(above) / storage.discharge_efficiency[:, None]
            pumped = books.charge_of(above) * storage.charge_efficiency[:, None]
            water += reservoir.downstream_yield * (turned + spill_of(books, above) - pumped)
    return water


def water_gained(books: Books, plant: Plant) -> Array | float:
    """Returns the MW that a reservoir gains, apart from its own turbines and pumps."""
    if plant not in books.case.reservoirs:
        return 0.0
    return books.case.reservoirs[plant][1].inflow + _from_upstream(books, plant) - spill_of(books, plant)


def check_water(books: Books) -> None:
    for plant, (storage, reservoir) in books.case.reservoirs.items():
        size = books.capacity_of(plant.asset)[:, None]
        books.at_most("Water flows only downhill", "MW", plant.name, -spill_of(books, plant), 0, size)
        for column, values in (
            ("Inflow", reservoir.inflow),
            ("From upstream", _from_upstream(books, plant)),
            ("Pumped", books.charge_of(plant) * storage.charge_efficiency[:, None]),
            ("Released", books.output_of(plant) / storage.discharge_efficiency[:, None]),
            ("Spilt", spill_of(books, plant)),
        ):
            by_step, yearly = (books.figures(name, column, "Store")[plant.name] for name in ("Water by step", "Water"))
            books.agree(f"Water by step, {column}", by_step, values, size)
            books.agree(f"Water, {column}", yearly, books.yearly(values) / 1000)
