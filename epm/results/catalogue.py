"""Every result table: its name, what it holds, and how it is made."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from epm.results import (
    assets,
    calibration,
    carriers,
    commitment,
    dispatch,
    limits,
    money,
    must_run,
    products,
    surplus,
    water,
    zonal_reserve,
)
from epm.results.frames import Tables, summed, with_units
from epm.results.not_built import not_built
from epm.results.operation import Operation
from epm.results.shortfalls import shortfalls

_GROUP = ["Year", "Country", "Zone", "Technology"]


class Entry(NamedTuple):
    holds: str
    from_operation: Callable[[Operation], pd.DataFrame] | None = None
    from_tables: Callable[[Operation, Tables], pd.DataFrame] | None = None


def _of_plants(*figures: str) -> Callable[[Operation, Tables], pd.DataFrame]:
    return lambda _, tables: summed(tables["Plants"], _GROUP, figures)


CATALOGUE = {
    "Overview": Entry("The system's totals in each model year.", from_tables=money.overview),
    "Schedule": Entry("What is built and retired, by plant, store and line.", assets.schedule),
    "Shortfalls": Entry(
        "Each shortage and each limit that is missed at a penalty, with its cause.", from_tables=shortfalls
    ),
    "Not built": Entry("A marginal estimate of how much cheaper each rejected candidate would have to be.", not_built),
    "Capacity": Entry(
        "Capacity by technology, zone and year.", from_tables=_of_plants("Capacity [MW]", "Storage [MWh]")
    ),
    "Energy": Entry(
        "Output by technology, zone and year.",
        from_tables=_of_plants("Output [GWh]", "Charging [GWh]", "Curtailed [GWh]"),
    ),
    "Balance": Entry(
        "Each zone's uses of energy (Demand to Surplus, and Grid losses), and its sources, which add up to the same.",
        dispatch.balance,
    ),
    "Plants": Entry("Each plant and store in each year in which it stands.", assets.plants),
    "Costs": Entry(
        "Costs by component, country, zone and year. The discounted column adds up to the NPV.", money.costs
    ),
    "Investment": Entry(
        "The capex of what is built, and the annuities that are still to pay when the study ends.", assets.investment
    ),
    "Spending": Entry("Capex in the calendar years in which it is spent.", assets.spending),
    "Cost of supply": Entry(
        "Each country's cost per MWh, with its trade and its existing debt.", from_tables=money.cost_of_supply
    ),
    "Fuel": Entry("Fuel burnt, and its cost.", assets.fuel),
    "Emissions": Entry("CO2 by zone, and per MWh generated.", assets.emissions),
    "Pollutants": Entry("Other pollutants, by zone.", assets.pollutants),
    "External costs": Entry("The harm that others bear, by zone.", money.external_costs),
    "Trade": Entry("The use of each line and pipe in each direction.", dispatch.trade),
    "External trade": Entry(
        "Energy bought from and sold to outside markets. Sales are negative costs.", dispatch.external_trade
    ),
    "Prices": Entry("The marginal cost of power in each zone, before discounting.", dispatch.prices),
    "Who gains": Entry("Consumer and producer surplus and congestion rent, by zone.", from_tables=surplus.who_gains),
    "Market value": Entry(
        "What each technology earns at those prices, and what is left after its costs.", surplus.market_value
    ),
    "Calibration errors": Entry("How far the model is from what was observed.", from_tables=calibration.errors),
    "Calibration": Entry("Each observation, with the model's figure beside it.", calibration.side_by_side),
    "Day errors": Entry("How far the days that epm days picked are from their year.", calibration.day_errors),
    "Planning reserve": Entry("Firm capacity against peak demand.", limits.planning_reserve),
    "Zonal reserve": Entry("Each zone's firm capacity, with what it lends and borrows.", zonal_reserve.margins),
    "Firm transfers": Entry("The firm capacity that is lent over each line.", zonal_reserve.transfers),
    "Spinning reserve": Entry("Spinning reserve over the year.", limits.spinning_reserve),
    "Must run": Entry("The power that synchronous plants and stores must run at, and its price.", must_run.yearly),
    "Commitment": Entry("Each cluster's starts, and what starting, part load and ramping take.", commitment.yearly),
    "Reserve products": Entry("The need for each product, how it is met, and its price.", products.yearly),
    "Reserve providers": Entry("What each plant and store holds of each product.", products.providers),
    "Water": Entry("Where each reservoir's water comes from and goes, and its value, by season.", water.seasons),
    "Limits": Entry(
        "Each cap, target and limit, and its shadow price: what easing it by one unit would save. Under take-or-pay, "
        "Missed by is what is paid for and not taken. Under Output limits, Reached is the highest output of the year.",
        limits.limits,
    ),
    "Carrier assets": Entry("Converters, solar fields and stores of carriers other than power.", carriers.assets),
    "Carrier balance": Entry(
        "Each carrier's uses (Demand to Let go, and Sent), its sources, and its marginal cost, by season.",
        carriers.balance,
    ),
    "Dispatch": Entry("Each zone's price, uses and sources in every step.", dispatch.dispatch),
    "Plant dispatch": Entry(
        "Each plant's output and reserve, in the steps in which it has any.", dispatch.plant_dispatch
    ),
    "Storage dispatch": Entry(
        "Each store's charging, and its level at the end of the step.", dispatch.storage_dispatch
    ),
    "Storage calendar": Entry(
        "The level of each store with the cycle year, through the real days in order.", dispatch.storage_calendar
    ),
    "Water by step": Entry("Each reservoir's flows and water value in every step.", water.steps),
    "Commitment by step": Entry("The units that are on, start and stop, in the steps that have any.", commitment.steps),
    "Products by step": Entry("Each reserve product's need and price in every step.", products.steps),
    "Providers by step": Entry("Who holds each product, in the steps in which they do.", products.providers_by_step),
    "Line flows": Entry("The power on each line, in the steps in which it has any.", dispatch.line_flows),
    "External flows": Entry(
        "The power traded with outside markets, in the steps in which there is any.", dispatch.external_flows
    ),
    "Reserve by step": Entry("Spinning reserve in every step.", limits.reserve_by_step),
    "Must run by step": Entry("The need for synchronous power in every step.", must_run.steps),
    "Fuel mix": Entry("The output and fuel of the plants that have several fuels or heat rates.", dispatch.fuel_mix),
    "Demand response": Entry("Load that is lowered or raised, in the steps in which it is.", dispatch.demand_response),
    "CHP dispatch": Entry(
        "The capacity of each CHP plant that runs at each corner, and what it makes.", carriers.chp_dispatch
    ),
    "Carrier dispatch": Entry("What converters, solar fields and carriers' stores do in each step.", carriers.dispatch),
    "Carrier by step": Entry(
        "Each carrier's demand, shortfall and marginal cost in each step.", carriers.balance_by_step
    ),
    "Years": Entry("The weight and discount factor of each model year.", money.years),
    "Audit": Entry("Checks made on these tables, by code that knows only the case."),
    "Warnings": Entry("Everything that reading, solving and the audit warned of."),
    "About": Entry("The version, the settings and a fingerprint of the input."),
}


def make_tables(operation: Operation) -> dict[str, pd.DataFrame]:
    tables = {name: entry.from_operation(operation) for name, entry in CATALOGUE.items() if entry.from_operation}
    for name, entry in reversed(CATALOGUE.items()):  # the overview draws on those after it
        if entry.from_tables:
            tables[name] = entry.from_tables(operation, tables)
    return {name: with_units(operation.case, table) for name, table in tables.items()}
