"""The tables of reserve products: the requirement, who holds the reserve, and its price."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from epm.case import constraints
from epm.case.plants import Plant
from epm.case.reserves import Need, Product
from epm.case.time import Array
from epm.model import variables
from epm.results.frames import MILLION, by_step, by_year
from epm.results.limits import blank_unless_held, over_the_year, shortfall
from epm.results.operation import Operation

_KINDS = (variables.SPINNING, variables.STANDBY)
_NEED = ["Product", "Direction", "Country", "Zone", "Area"]


def cost_of_holding(operation: Operation, plant: Plant) -> Array:
    """Returns the hourly cost of a plant's reserve products, by period and step."""
    priced = (offer for offer in plant.offers if offer.cost.any())
    costs = (offer.cost[:, None] * _held(operation, plant, offer.product, kind) for offer in priced for kind in _KINDS)
    return sum(costs, np.zeros(operation.shape))


def _held(operation: Operation, plant: Plant, product: Product, kind: str) -> Array:
    sides = (operation.of_fleets(kind, product.name, side=machine.side)[plant] for machine in plant.machines)
    return sum(sides, np.zeros(operation.shape))


def _exposed(operation: Operation, plant: Plant) -> Array:
    """Returns the output that needs upward reserve. The model may overstate it where reserve is free."""
    share, output = operation.case.uncertain_share(plant)[:, None], operation.output[plant]
    if not share.any():
        return output
    held = sum(_held(operation, plant, o.product, kind) for o in plant.offers if o.product.is_up for kind in _KINDS)
    uncertain = (output + held - (1 - share) * operation.available(plant)).clip(min=0)
    return np.divide(uncertain, share, out=output.copy(), where=share > 0)


def _needed(operation: Operation, need: Need) -> Array:
    needed = need.values[:, None] + need.of_demand[:, None] * operation.case.demand_in(need.area).clip(min=0)
    for plant in operation.plants_in(need.area):
        if plant.name in need.of_output:
            output = _exposed(operation, plant) if need.product.is_up else operation.output[plant]
            needed = needed + need.of_output[plant.name][:, None] * output
        if plant.name in need.of_capacity:
            needed = needed + (need.of_capacity[plant.name] * operation.capacity[plant.asset])[:, None]
    return np.maximum(needed, need.floor[:, None])


def _needs(operation: Operation) -> Iterator[tuple[tuple[str, ...], list[Array]]]:
    none, missed = np.zeros(operation.shape), operation.solution.series(variables.RESERVE_MISSED)
    prices, premiums = map(operation.step_prices, (constraints.RESERVE_COVERED, constraints.SPINNING_SHARE))
    for need in operation.case.reserve_needs:
        product, area, needed = need.product, need.area, _needed(operation, need)
        plants, share = operation.plants_in(area), product.spinning_share
        spinning, standby = (sum((_held(operation, p, product, kind) for p in plants), none) for kind in _KINDS)
        lacking = needed - np.minimum(spinning + standby, spinning / share if share else np.inf)
        price, premium = (np.nan_to_num(duals[need.key,]) for duals in (prices, premiums))
        short = shortfall(missed[need.key,], lacking, product.shortfall_price)
        figures = needed, spinning, standby, short, price + share * premium, price + premium
        names = product.name, "up" if product.is_up else "down", area.country, area.zone, area.name
        yield names, blank_unless_held(need, figures)


def steps(operation: Operation) -> pd.DataFrame:
    figures = [f"{name} [MW]" for name in ("Needed", "Spinning", "Standby", "Shortfall")]
    return by_step(operation.case, _NEED, [*figures, "Price [$/MWh]", "Spinning price [$/MWh]"], _needs(operation))


def yearly(operation: Operation) -> pd.DataFrame:
    figures = ["Mean needed [MW]", "Mean spinning [MW]", "Mean standby [MW]", "Shortfall [GWh]"]
    prices = ["Mean price [$/MWh]", "Mean spinning price [$/MWh]"]
    return over_the_year(operation, _NEED, [*figures, *prices], _needs(operation))


def providers(operation: Operation) -> pd.DataFrame:
    hours, entries = operation.case.time.weight.sum(), []
    for plant in operation.case.plants:
        for offer in plant.offers:
            spinning, standby = (operation.yearly(_held(operation, plant, offer.product, kind)) for kind in _KINDS)
            values = spinning / hours, standby / hours, offer.cost * (spinning + standby) / MILLION
            entries.append(((offer.product.name, plant.name, plant.zone, plant.technology), values))
    figures = ["Mean spinning [MW]", "Mean standby [MW]", "Cost [$ million]"]
    return by_year(operation.case, ["Product", "Plant", "Zone", "Technology"], figures, entries)


def providers_by_step(operation: Operation) -> pd.DataFrame:
    entries = []
    for plant in operation.case.plants:
        for offer in plant.offers:
            for machine in plant.machines:
                held = [operation.of_fleets(kind, offer.product.name, side=machine.side)[plant] for kind in _KINDS]
                entries.append(((offer.product.name, plant.name, machine.side), held))
    return by_step(operation.case, ["Product", "Plant", "Side"], ["Spinning [MW]", "Standby [MW]"], entries)
