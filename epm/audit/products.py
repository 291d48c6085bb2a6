"""Reserve products: that each need is met, by plants and stores that could deliver."""

from collections import defaultdict

import numpy as np

from epm.audit.books import Books
from epm.audit.machines import Worked, worked
from epm.audit.quantities import available_to, capacity_of, output_of
from epm.case.commitment import OUTPUT
from epm.case.plants import Plant
from epm.case.reserves import Need
from epm.case.time import Array

_WHO = "Reserve is held only by those who may"


def check_products(books: Books, whole_units: bool) -> None:
    exposed = {}
    offered: set[tuple[str, str]] = set()
    for plant in books.case.plants if books.case.reserve_needs else ():
        sides = [worked(books, plant, machine) for machine in plant.machines]
        for work in sides if plant.offers else ():
            _check_room(books, work)
            _check_speed(books, work)
        for offer in plant.offers:
            held = sum(work.held(kind)[offer.product] for work in sides for kind in ("Spinning", "Standby"))
            if np.isfinite(offer.share):
                books.at_most(_WHO, "MW", plant.name, held, offer.share * sides[0].size)
            offered.add((offer.product.name, plant.name))
        exposed[plant] = _exposed(books, sides[0], whole_units)
    for kind in ("Spinning", "Standby"):
        for key, held in list(books.figures("Providers by step", kind, "Product", "Plant").items()):
            books.at_most(_WHO, "MW", key[1], -held if key in offered else abs(held), 0)
    for need in books.case.reserve_needs:
        _check_need(books, need, exposed)


def _check_room(books: Books, work: Worked) -> None:
    check, name = "Reserves have room to be called", work.plant.name
    least = work.plant.least_output(books.case.time) * (work.machine.side == OUTPUT)
    is_out = (work.plant.availability[:, books.case.time.season_of] == 0) & (work.machine.side == OUTPUT)
    books.at_most(check, "MW", name, (work.total("Spinning", rising=True) + work.ready) * is_out, 0)
    books.at_most(check, "MW", name, work.highest, work.machine.top * work.size)
    books.at_most(check, "MW", name, least * work.size, work.lowest - work.total("Standby", rising=False), work.size)


def _check_speed(books: Books, work: Worked) -> None:
    check, machine, name = "Reserves can come in time", work.machine, work.plant.name
    for rate, rising in ((machine.ramp_up, True), (machine.ramp_down, False)):
        spinning = work.held("Spinning", rising)
        steady = work.online - (work.next_stops + work.halted * (not rising) if machine.commitment else 0)
        for hours in {product.activation for product in spinning if rate is not None}:
            as_fast = sum(held for product, held in spinning.items() if product.activation <= hours)
            books.at_most(check, "MW", name, as_fast, (rate or 0) * hours * steady, work.size)
        for product, held in work.held("Standby", rising).items():
            books.at_most(check, "MW", name, held, np.inf if machine.switches_within(product.activation, rising) else 0)


def _exposed(books: Books, work: Worked, whole_units: bool) -> Array:
    """The output that upward reserve is needed for."""
    plant, check = work.plant, "Wind and sun hold only what they are sure of"
    if plant.profile is None:
        return work.power
    share, available = books.case.uncertain_share(plant)[:, None], available_to(books, plant)
    held = work.total("Spinning", rising=True) + work.ready
    uncertain = (work.power + held - (1 - share) * available).clip(min=0)
    books.at_most(check, "MW", plant.name, uncertain, np.minimum(share * available, work.power), work.size)
    books.at_most(check, "MW", plant.name, work.highest, np.where(held > 0, available, np.inf), work.size)
    if whole_units:
        books.at_most(check, "MW", plant.name, np.minimum(uncertain, held), 0, work.size)
    return np.divide(uncertain, share, out=work.power.copy(), where=share > 0)


def _check_need(books: Books, need: Need, exposed: dict[Plant, Array]) -> None:
    product, area = need.product, need.area
    needed = need.values[:, None] + need.of_demand[:, None] * books.case.demand_in(area).clip(min=0)
    held: dict[str, Array] = defaultdict(lambda: np.zeros_like(needed))
    for plant in (plant for plant in books.case.plants if plant.zone in area.zones):
        output, none = exposed[plant] if product.is_up else output_of(books, plant), 0 * need.floor
        needed += need.of_output.get(plant.name, none)[:, None] * output
        needed += (need.of_capacity.get(plant.name, none) * capacity_of(books, plant.asset))[:, None]
        for kind in ("Spinning", "Standby"):
            held[kind] += books.figures("Providers by step", kind, "Product", "Plant")[product.name, plant.name]
    needed, who = np.maximum(needed, need.floor[:, None]), f"{product.name} in {area.name}"
    stated = {
        column: books.figures("Products by step", column, "Product", "Country", "Zone")[
            product.name, area.country, area.zone
        ]
        for column in ("Needed", "Spinning", "Standby", "Shortfall")
    }
    check, left = "Reserve products are met or reported short", needed - stated["Shortfall"]
    books.at_most(check, "MW", who, -held["Spinning"] - held["Standby"], -left, 100)
    books.at_most(check, "MW", who, -held["Spinning"], -product.spinning_share * left, 100)
    for column, values in (("Needed", needed), *held.items()):
        books.agree(f"Products by step, {column}", stated[column], np.where(np.isnan(needed), 0, values), 100)
