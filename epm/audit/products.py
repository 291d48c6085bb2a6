"""Checks that each reserve product is covered, by plants and storage units that could deliver it."""

from collections import defaultdict

import numpy as np

from epm.audit.books import Books
from epm.audit.machines import MachineState, state_of
from epm.case.commitment import OUTPUT
from epm.case.plants import Plant
from epm.case.reserves import Need
from epm.case.time import Array
from epm.language import tr

_WHO = "Reserve is held only by those who may"


def check_products(books: Books, integer: bool) -> None:
    exposed = {}
    offered: set[tuple[str, str]] = set()
    for plant in books.case.plants if books.case.reserve_needs else ():
        sides = [state_of(books, plant, machine) for machine in plant.machines]
        for state in sides if plant.offers else ():
            _check_room(books, state)
            _check_speed(books, state)
        for offer in plant.offers:
            held = sum(state.held(kind)[offer.product] for state in sides for kind in ("Spinning", "Standby"))
            if np.isfinite(offer.share):
                books.at_most(_WHO, "MW", plant.name, held, offer.share * sides[0].size)
            offered.add((offer.product.name, plant.name))
        exposed[plant] = _exposed(books, sides[0], integer)
    for kind in ("Spinning", "Standby"):
        for key, held in list(books.figures("Providers by step", kind, "Product", "Plant").items()):
            books.at_most(_WHO, "MW", key[1], -held if key in offered else abs(held), 0)
    for need in books.case.reserve_needs:
        _check_need(books, need, exposed)


def _check_room(books: Books, state: MachineState) -> None:
    check, name = "Reserves have room to be called", state.plant.name
    least = state.plant.least_output(books.case.time) * (state.machine.side == OUTPUT)
    is_out = (state.plant.availability[:, books.case.time.season_of] == 0) & (state.machine.side == OUTPUT)
    books.at_most(check, "MW", name, (state.total("Spinning", rising=True) + state.ready) * is_out, 0)
    books.at_most(check, "MW", name, state.highest, state.machine.top * state.size)
    lowest = state.lowest - state.total("Standby", rising=False)
    books.at_most(check, "MW", name, least * state.size, lowest, state.size)


def _check_speed(books: Books, state: MachineState) -> None:
    check, machine, name = "Reserves can come in time", state.machine, state.plant.name
    for rate, rising in ((machine.ramp_up, True), (machine.ramp_down, False)):
        spinning = state.held("Spinning", rising)
        steady = state.online - (state.next_stops + state.halted * (not rising) if machine.commitment else 0)
        for hours in {product.activation for product in spinning if rate is not None}:
            as_fast = sum(held for product, held in spinning.items() if product.activation <= hours)
            books.at_most(check, "MW", name, as_fast, (rate or 0) * hours * steady, state.size)
        for product, held in state.held("Standby", rising).items():
            books.at_most(check, "MW", name, held, np.inf if machine.switches_within(product.activation, rising) else 0)


def _exposed(books: Books, state: MachineState, integer: bool) -> Array:
    """Checks the reserve of a plant with a profile, and returns its output that needs upward reserve."""
    plant, check = state.plant, "Wind and sun hold only what they are sure of"
    if plant.profile is None:
        return state.power
    share, available = books.case.uncertain_share(plant)[:, None], books.available_to(plant)
    held = state.total("Spinning", rising=True) + state.ready
    uncertain = (state.power + held - (1 - share) * available).clip(min=0)
    books.at_most(check, "MW", plant.name, uncertain, np.minimum(share * available, state.power), state.size)
    books.at_most(check, "MW", plant.name, state.highest, np.where(held > 0, available, np.inf), state.size)
    if integer:
        books.at_most(check, "MW", plant.name, np.minimum(uncertain, held), 0, state.size)
    return np.divide(uncertain, share, out=state.power.copy(), where=share > 0)


def _check_need(books: Books, need: Need, exposed: dict[Plant, Array]) -> None:
    product, area = need.product, need.area
    needed = need.values[:, None] + need.of_demand[:, None] * books.case.demand_in(area).clip(min=0)
    held: dict[str, Array] = defaultdict(lambda: np.zeros_like(needed))
    for plant in books.plants_in(area):
        output, none = exposed[plant] if product.is_up else books.output_of(plant), 0 * need.floor
        needed += need.of_output.get(plant.name, none)[:, None] * output
        needed += (need.of_capacity.get(plant.name, none) * books.capacity_of(plant.asset))[:, None]
        for kind in ("Spinning", "Standby"):
            held[kind] += books.figures("Providers by step", kind, "Product", "Plant")[product.name, plant.name]
    needed, who = np.maximum(needed, need.floor[:, None]), tr("{name} in {place}", name=product.name, place=area.name)
    key = product.name, area.country, area.zone
    stated = {
        column: books.figures("Products by step", column, "Product", "Country", "Zone")[key]
        for column in ("Needed", "Spinning", "Standby", "Shortfall")
    }
    check, left = "Reserve products are met or reported short", needed - stated["Shortfall"]
    books.at_least(check, "MW", who, held["Spinning"] + held["Standby"], left, 100)
    books.at_least(check, "MW", who, held["Spinning"], product.spinning_share * left, 100)
    for column, values in (("Needed", needed), *held.items()):
        books.agree(f"Products by step, {column}", stated[column], np.where(np.isnan(needed), 0, values), 100)
