"""Lists every result table of the core: its name, what it holds, and how it is made."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import pandas as pd

from epm import features
from epm.results import (
    assets,
    calibration,
    carriers,
    commitment,
    conditions,
    dispatch,
    firm_capacity,
    geography,
    import_contracts,
    lcoe,
    limits,
    line_groups,
    loss_of_load,
    maintenance,
    money,
    products,
    screening,
    surplus,
    water,
    zonal_reserve,
)
from epm.results.frames import Tables, summed
from epm.results.not_built import not_built
from epm.results.operation import Operation
from epm.results.shortfalls import shortfalls

_GROUP = ["Year", "Country", "Zone", "Technology"]


class Table(NamedTuple):
    """A result table. It is made from the solution, or from other tables."""

    name: str
    holds: str
    from_operation: Callable[[Operation], pd.DataFrame] | None = None
    from_tables: Callable[[Operation, Tables], pd.DataFrame] | None = None
    after: str = ""  # for a table of an optional feature: the table that it follows


def _of_plants(*figures: str) -> Callable[[Operation, Tables], pd.DataFrame]:
    return lambda _, tables: summed(tables["Plants"], _GROUP, figures)


_CORE = (
    Table("Overview", "The system's totals in each model year.", from_tables=money.overview),
    Table("Schedule", "What is built and retired, by plant, storage unit and line.", assets.schedule),
    Table(
        "Shortfalls",
        "Each shortage and each limit that is missed at a penalty, with its cause.",
        from_tables=shortfalls,
    ),
    Table("Not built", "A marginal estimate of how much cheaper each rejected candidate would have to be.", not_built),
    Table(
        "Hydro conditions",
        "The costs, output and shortage of each hydro condition, and their mean, which the other tables hold.",
        lambda _: conditions.overview([]),
    ),
    Table("Plants by condition", "Each plant's output in each hydro condition.", lambda _: conditions.plants([])),
    Table("Shortfalls by condition", "The shortfalls in each hydro condition.", lambda _: conditions.shortfalls([])),
    Table(
        "Capacity", "Capacity by technology, zone and year.", from_tables=_of_plants("Capacity [MW]", "Storage [MWh]")
    ),
    Table(
        "Energy",
        "Output by technology, zone and year.",
        from_tables=_of_plants("Output [GWh]", "Charging [GWh]", "Curtailed [GWh]"),
    ),
    Table(
        "Balance",
        "Each zone's uses of energy (Demand to Surplus, and Grid losses), and its sources, which add up to the same.",
        dispatch.balance,
    ),
    Table("Plants", "Each plant and storage unit, in each year in which it is installed.", assets.plants),
    Table(
        "Costs", "Costs by component, country, zone and year. The discounted column adds up to the NPV.", money.costs
    ),
    Table(
        "Investment",
        "The capex of what is built, and the annuities that are still to pay when the study ends.",
        assets.investment,
    ),
    Table("Spending", "Capex in the calendar years in which it is spent.", assets.spending),
    Table(
        "Cost of supply",
        "Each country's cost per MWh, with its trade and its existing debt.",
        from_tables=money.cost_of_supply,
    ),
    Table(
        "LCOE",
        "Each plant's discounted cost over its discounted output, as the plan runs it. Existing plants have no "
        "capital cost.",
        lcoe.lcoe,
    ),
    *(Table(name, holds) for name, holds in screening.HOLDS.items()),
    Table("Fuel", "Fuel burnt, and its cost.", assets.fuel),
    Table("Emissions", "CO2 by zone, and per MWh generated.", assets.emissions),
    Table("Pollutants", "Other pollutants, by zone.", assets.pollutants),
    Table("Trade", "The use of each line and pipe in each direction.", dispatch.trade),
    Table("Line groups", "The net flow of each group of lines against its limit, by season.", line_groups.seasons),
    Table(
        "External trade",
        "Energy bought from and sold to outside markets. Sales are negative costs.",
        dispatch.external_trade,
    ),
    Table("Import contracts", "What each contract delivers, and what is paid for it.", import_contracts.contracts),
    Table("Prices", "The marginal cost of power in each zone, before discounting.", dispatch.prices),
    Table("Who gains", "Consumer and producer surplus and congestion rent, by zone.", from_tables=surplus.who_gains),
    Table(
        "Market value",
        "What each technology earns at those prices, and what is left after its costs.",
        surplus.market_value,
    ),
    Table("Calibration errors", "How far the model is from what was observed.", from_tables=calibration.errors),
    Table("Calibration", "Each observation, with the model's figure beside it.", calibration.side_by_side),
    Table("Day errors", "How far the days that epm days picked are from their year.", calibration.day_errors),
    Table("Planning reserve", "Firm capacity against peak demand.", limits.planning_reserve),
    Table(
        loss_of_load.LOSS_OF_LOAD,
        "The hours (LOLH), energy (EENS) and days (LOLE) of lost load with random outages, and their 95 % intervals.",
        lambda _: loss_of_load.not_checked(),
    ),
    Table("Zonal reserve", "Each zone's firm capacity, with what it lends and borrows.", zonal_reserve.margins),
    Table(
        "Firm capacity",
        "The capacity credit and the firm MW of each plant, storage unit, line and import, for each margin.",
        firm_capacity.firm_capacity,
    ),
    Table("Firm transfers", "The firm capacity that is lent over each line.", zonal_reserve.transfers),
    Table("Maintenance", "The seasons in which the plan places each plant's maintenance.", maintenance.seasons),
    Table("Spinning reserve", "Spinning reserve over the year.", limits.spinning_reserve),
    Table(
        "Commitment", "Each committed plant's starts, and the cost of starts, part load and ramping.", commitment.yearly
    ),
    Table("Reserve products", "The need for each product, how it is met, and its price.", products.yearly),
    Table("Reserve providers", "What each plant and storage unit holds of each product.", products.providers),
    Table("Water", "Where each reservoir's water comes from and goes, and its value, by season.", water.seasons),
    Table(
        "Carry-over",
        "The level of each reservoir that carries water between years, before and after each model year's span.",
        water.carry_over,
    ),
    Table(
        "Limits",
        "Each cap, target and limit, and its shadow price: what relaxing it by one unit would save. Under take-or-pay, "
        "Missed by is what is paid for and not taken. Under Fuel tiers, it is what is burnt above the tier's start. "
        "Under Output limits, Reached is the highest output of the year.",
        limits.limits,
    ),
    Table("Carrier assets", "Converters, solar fields and storage of carriers other than power.", carriers.assets),
    Table(
        "Carrier balance",
        "Each carrier's uses (Demand to Let go, and Sent), its sources, and its marginal cost, by season.",
        carriers.balance,
    ),
    Table("Dispatch", "Each zone's price, uses and sources in every step.", dispatch.dispatch),
    Table(
        "Plant dispatch", "Each plant's output and reserve, in the steps in which it has any.", dispatch.plant_dispatch
    ),
    Table(
        "Storage dispatch",
        "Each storage unit's charging, and its state of charge after each step.",
        dispatch.storage_dispatch,
    ),
    Table(
        "Storage calendar",
        "The state of charge of storage with a yearly cycle, through the real days in order.",
        dispatch.storage_calendar,
    ),
    Table("Water by step", "Each reservoir's flows and water value in every step.", water.steps),
    Table("Commitment by step", "The units that are on, start and stop, in the steps that have any.", commitment.steps),
    Table("Products by step", "Each reserve product's need and price in every step.", products.steps),
    Table("Providers by step", "Who holds each product, in the steps in which they do.", products.providers_by_step),
    Table("Line flows", "The power on each line, in the steps in which it has any.", dispatch.line_flows),
    Table("Line group flows", "The net flow of each group of lines, and its shadow price.", line_groups.steps),
    Table(
        "External flows",
        "The power traded with outside markets, in the steps in which there is any.",
        dispatch.external_flows,
    ),
    Table("Reserve by step", "Spinning reserve in every step.", limits.reserve_by_step),
    Table("Fuel mix", "The output and fuel of the plants that have several fuels or heat rates.", dispatch.fuel_mix),
    Table(
        "CHP dispatch",
        "The capacity of each CHP plant that runs at each corner, and what it makes.",
        carriers.chp_dispatch,
    ),
    Table("Carrier dispatch", "What converters, solar fields and carrier storage do in each step.", carriers.dispatch),
    Table(
        "Carrier by step", "Each carrier's demand, shortfall and marginal cost in each step.", carriers.balance_by_step
    ),
    Table(
        geography.PLACES,
        "Where the report's map puts each zone.",
        lambda operation: geography.places(operation.case.geography, geography.countries_of(operation.case)),
    ),
    Table(
        geography.BORDERS,
        "The borders of the map file, simplified for the report's map.",
        lambda operation: geography.borders(operation.case.geography, geography.countries_of(operation.case)),
    ),
    Table("Years", "The weight and discount factor of each model year.", money.years),
    Table("Audit", "Checks made on these tables, by code that knows only the case."),
    Table("Warnings", "Everything that reading, solving and the audit warned of."),
    Table("About", "The version, the settings and a fingerprint of the input."),
)


@cache
def catalogue() -> dict[str, Table]:
    """Returns the tables of the core and of the optional features, by name and in order."""
    return {table.name: table for table in features.merged(_CORE, "results", "TABLES")}


def make_tables(operation: Operation, given: Tables) -> dict[str, pd.DataFrame]:
    """Makes every table that is not `given`. The headers still have `$` for the currency."""
    makers = {name: entry.from_operation for name, entry in catalogue().items() if name not in given}
    tables = {**given, **{name: make(operation) for name, make in makers.items() if make}}
    for name, entry in reversed(catalogue().items()):  # the overview draws on those after it
        if entry.from_tables:
            tables[name] = entry.from_tables(operation, tables)
    return tables
