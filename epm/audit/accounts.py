"""Costs, worked out again from quantities and the case's prices; and yearly tables against their steps."""

import math
from collections import defaultdict

import numpy as np

from epm.audit.books import Books
from epm.audit.rules import capacity_of, sizes_of
from epm.case.assets import AssetKind
from epm.case.costs import Cost
from epm.case.time import Array
from epm.schema.policies import CO2_CAPS, RENEWABLE_TARGETS


def check_costs(books: Books, npv: float) -> None:
    case = books.case
    stated = books.figures("Costs", "Yearly", "Component")
    discounted = books.figures("Costs", "Discounted", "Component")
    size = sum((abs(amounts) for amounts in stated.values()), np.zeros(len(case.periods))) * 1e6
    worth = np.array([period.worth for period in case.periods])
    worked_out = _costs(books)
    for component in Cost:
        books.equal(
            "Costs follow from quantities and prices",
            "money",
            component,
            stated[component] * 1e6,
            worked_out[component],
            size / 10,
        )
        books.equal(
            "Costs are discounted as Years says",
            "money",
            component,
            discounted[component] * 1e6,
            stated[component] * worth * 1e6,
        )
    books.equal(
        "Costs add up to the objective",
        "money",
        "System",
        sum(amounts.sum() for amounts in discounted.values()) * 1e6,
        npv,
        size @ worth / 10,
    )


def _costs(books: Books) -> dict[Cost, Array]:
    case, settings = books.case, books.case.settings
    costs: dict[Cost, Array] = defaultdict(lambda: np.zeros(len(case.periods)))
    for asset in case.assets:
        vintages = list(zip(asset.vintages, sizes_of(books, asset), strict=True))
        annuities = [
            sum(size * vintage.annuity for vintage, size in vintages if vintage.pays(period)) for period in case.periods
        ]
        costs[Cost.LINES if asset.kind is AssetKind.LINE else Cost.CAPITAL] += annuities
        costs[Cost.LINES if asset.kind is AssetKind.LINE else Cost.FIXED_OM] += asset.fixed_om * capacity_of(
            books, asset
        )
    for plant in case.plants:
        output, reserve = (
            books.yearly(books.figures("Plant dispatch", column, "Plant")[plant.name])
            for column in ("Output", "Reserve")
        )
        costs[Cost.VARIABLE_OM] += plant.variable_om * output
        costs[Cost.RESERVE] += plant.reserve_cost * reserve
        costs[Cost.CARBON] += case.carbon_price[plant.zone] * case.co2_rate(plant) * output
        if plant.fuel and plant.heat_rate:
            costs[Cost.FUEL] += case.fuel_price[plant.zone, plant.fuel] * plant.heat_rate * output
        if plant.profile is not None:
            available = books.yearly(plant.profile * plant.availability[:, case.time.season_of]) * capacity_of(
                books, plant.asset
            )
            costs[Cost.CURTAILMENT] += settings.curtailment_penalty * (available - output)
    for market in case.markets:
        power = books.figures("External flows", "Power", "Zone", "External zone", "Direction")[market.key]
        costs[Cost.IMPORTS if market.sign > 0 else Cost.EXPORTS] += market.sign * books.yearly(power * market.price)

    missed = books.figures("Limits", "Missed by", "Rule")
    for component, price, amounts in (
        (
            Cost.UNSERVED,
            settings.value_of_lost_load,
            map(books.yearly, books.figures("Dispatch", "Unserved", "Zone").values()),
        ),
        (
            Cost.SURPLUS,
            settings.surplus_penalty,
            map(books.yearly, books.figures("Dispatch", "Surplus", "Zone").values()),
        ),
        (
            Cost.SPINNING_SHORTFALL,
            settings.spinning_reserve_penalty,
            map(books.yearly, books.figures("Reserve by step", "Shortfall", "Area").values()),
        ),
        (
            Cost.PLANNING_SHORTFALL,
            settings.planning_reserve_penalty,
            books.figures("Planning reserve", "Shortfall", "Area").values(),
        ),
        (Cost.BACKSTOP, settings.co2_backstop, [missed[CO2_CAPS.name]]),
        (Cost.RENEWABLE_SHORTFALL, settings.renewable_shortfall_penalty, [missed[RENEWABLE_TARGETS.name]]),
    ):
        if price < math.inf:
            costs[component] += price * sum(amounts)
        else:
            books.at_most("Nothing that is firm is missed", "", component, sum(amounts), 0)
    return costs


def check_totals(books: Books) -> None:
    """Each yearly table says what the tables by step add up to."""
    case, check = books.case, "Yearly tables add up from the steps"
    for zone in case.zones:
        made = {
            plant: books.yearly(books.figures("Plant dispatch", "Output", "Plant")[plant.name])
            for plant in case.plants
            if plant.zone == zone
        }
        balance = {
            term: books.figures("Balance", term, "Zone")[zone]
            for term in ("Demand", "Generation", "Discharging", "Unserved", "Exports")
        }
        for stated, expected in (
            (books.figures("Energy", "Output", "Zone")[zone], sum(made.values()) / 1000),
            (balance["Generation"] + balance["Discharging"], sum(made.values()) / 1000),
            (balance["Demand"], books.yearly(case.demand[zone]) / 1000),
            (balance["Unserved"], books.yearly(books.figures("Dispatch", "Unserved", "Zone")[zone]) / 1000),
            (balance["Exports"], books.yearly(books.figures("Line flows", "Sent", "From")[zone]) / 1000),
            (books.figures("Trade", "Sent", "From")[zone], balance["Exports"]),
            (
                books.figures("Capacity", "Capacity", "Zone")[zone],
                sum(capacity_of(books, plant.asset) for plant in made),
            ),
            (
                books.figures("Emissions", "CO2", "Zone")[zone],
                sum(case.co2_rate(plant) * output for plant, output in made.items()),
            ),
            (
                books.figures("Fuel", "Fuel burnt", "Zone")[zone],
                sum(plant.heat_rate * output for plant, output in made.items()),
            ),
        ):
            books.equal(check, "", zone, stated, expected)
