"""What may be built, and the reserves, limits and targets that a plan must keep."""

import math

import numpy as np

from epm.audit.books import Books
from epm.case.assets import Asset, AssetKind
from epm.case.rules import Policy
from epm.case.time import Array, Window


def capacity_of(books: Books, asset: Asset) -> Array:
    if asset.kind is AssetKind.LINE:
        return books.figures("Trade", "Capacity", "Line", "From")[asset.name, asset.zones[0]]
    return books.figures("Plants", "Storage" if asset.kind is AssetKind.ENERGY else "Capacity", "Plant")[asset.name]


def sizes_of(books: Books, asset: Asset) -> list[float]:
    """The size of each vintage."""
    built = books.figures("Schedule", "Built", "Kind", "Name")[asset.key]
    return [
        vintage.size if vintage.period is None else float(built[vintage.period.index]) for vintage in asset.vintages
    ]


def check_capacity(books: Books, whole_units: bool) -> None:
    periods = books.case.periods
    for asset in books.case.assets:
        name, capacity, sizes = asset.name, capacity_of(books, asset), sizes_of(books, asset)
        vintages = list(zip(asset.vintages, sizes, strict=True))
        most = [sum(size for vintage, size in vintages if vintage.runs(period)) for period in periods]
        least = [
            sum(size for vintage, size in vintages if vintage.runs(period) and not asset.may_close(vintage, period))
            for period in periods
        ]
        books.at_most("Capacity is what was built and runs", "MW", name, capacity, np.minimum(most, asset.ceiling))
        books.at_most("Only what may close is closed", "MW", name, least, capacity)
        books.at_most("Building is within its limits", "MW", name, sizes, [vintage.size for vintage in asset.vintages])
        if whole_units and asset.whole_unit:
            units = np.array([size for vintage, size in vintages if vintage.period]) / asset.whole_unit
            books.equal("Units are whole", "units", name, units, units.round())


def check_reserves(books: Books) -> None:
    case = books.case
    for margin in case.planning_reserve:
        area = margin.area
        firm = sum(
            plant.capacity_credit * capacity_of(books, plant.asset) for plant in case.plants if plant.zone in area.zones
        )
        for line, way in case.ways:
            if way.receiver in area.zones and way.sender not in area.zones:
                firm = firm + line.capacity_credit * way.rating.mean(axis=1) * capacity_of(books, line.asset)
        short = books.figures("Planning reserve", "Shortfall", "Country", "Zone")[area.country, area.zone]
        books.at_most(
            "Planning reserves are met or reported short",
            "MW",
            area.name,
            -(firm + short),
            -(1 + margin.values) * case.demand_in(area).max(axis=1),
        )
    output, reserve = (books.figures("Plant dispatch", column, "Plant") for column in ("Output", "Reserve"))
    for need in case.spinning_reserve:
        area = need.area
        held = sum(
            reserve[plant.name] - plant.forecast_error * output[plant.name]
            for plant in case.plants
            if plant.zone in area.zones
        )
        short = books.figures("Reserve by step", "Shortfall", "Country", "Zone")[area.country, area.zone]
        books.at_most(
            "Spinning reserves are met or reported short", "MW", area.name, -(held + short), -need.values[:, None], 100
        )


def check_limits(books: Books) -> None:
    case, check = books.case, "Yearly limits are kept or reported missed"
    output = {
        plant: books.yearly(books.figures("Plant dispatch", "Output", "Plant")[plant.name]) for plant in case.plants
    }
    hours = case.time.weight.sum()

    def missed(policy: Policy) -> Array:
        return books.figures("Limits", "Missed by", "Rule", "Area", "Given at")[
            policy.sheet, policy.area.name, policy.source
        ]

    for cap in case.co2_caps:
        emitted = sum(case.co2_rate(plant) * made for plant, made in output.items() if cap.covers(plant))
        books.at_most(check, "", cap.source, emitted - missed(cap), cap.values, emitted + hours)
    for target in case.renewable_targets:
        made = sum(made for plant, made in output.items() if plant.renewable and target.covers(plant))
        books.at_most(
            check,
            "",
            target.source,
            -(made + missed(target)),
            -target.values * books.yearly(case.demand_in(target.area)),
        )
    for limit in case.fuel_limits:
        books.at_most(
            check,
            "",
            limit.source,
            sum(plant.heat_rate * made for plant, made in output.items() if limit.covers(plant)),
            limit.values,
            hours,
        )
    for limit in case.generation_limits:
        books.at_most(
            check,
            "",
            limit.source,
            sum(made for plant, made in output.items() if limit.covers(plant)),
            1000 * limit.values,
            hours,
        )
    for share in case.trade_shares:
        flows = books.figures("External flows", "Power", "Zone", "Direction")
        traded = np.sum([flows[zone, share.direction] for zone in share.area.zones], axis=0)
        allowed = share.values[:, None] * case.demand_in(share.area).clip(min=0)
        if share.window is Window.YEAR:
            traded, allowed = books.yearly(traded), books.yearly(allowed)
        books.at_most("External trade is within its shares", "", share.source, traded, allowed)
    costs = books.table("Costs")
    paid = costs.loc[costs["Component"] == "Capital", "Discounted"].sum()
    limit_in_millions = math.inf if case.settings.capital_limit is None else case.settings.capital_limit / 1e6
    books.at_most("Capital is within its limit", "million", "System", paid, limit_in_millions)
