"""The tables of what is built and retired, how it is financed, and what each plant does in a year."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from epm.case import Case
from epm.case.assets import Asset, Vintage
from epm.case.finance import salvage_share, with_interest
from epm.case.plants import Burn, Plant
from epm.case.time import Array
from epm.results.frames import MILLION, NOISE, Entry, by_year, frame, in_order, ratio
from epm.results.fuel_tiers import prices_paid
from epm.results.operation import Operation
from epm.schema.columns import CO2

_ASSET = ["Name", "Kind", "Status", "Country", "Zone", "Technology"]


def _describe(case: Case, asset: Asset) -> list[str]:
    countries = " - ".join(dict.fromkeys(case.zones[zone].country for zone in asset.zones))
    return [asset.name, asset.kind.value, asset.status, countries, " - ".join(asset.zones), asset.technology]


def schedule(operation: Operation) -> pd.DataFrame:
    return schedule_of(operation.case, operation.capacity, operation.vintages)


def schedule_of(
    case: Case, capacities: Mapping[Asset, Array], sized: Callable[[Asset], Iterable[tuple[Vintage, float]]]
) -> pd.DataFrame:
    """Lists what is built and retired of the assets in `capacities`. `sized` gives an asset's vintages and sizes."""
    rows: list[list[Any]] = []
    unit_sizes = {unit.asset.key: unit.unit_size for unit in case.units}
    for asset, capacity in capacities.items():
        vintages = [(each, size, case.arrival(asset, each)) for each, size in sized(asset) if size]
        at_start = sum(size for each, size, arrives in vintages if arrives is None and each.is_due(case.periods[0]))
        for period in case.periods:
            built = sum(size for _, size, arrives in vintages if arrives is period)
            retired = (capacity[period.parent.index] if period.parent else at_start) + built - capacity[period.index]
            retired += asset.to_come(period.parent) - asset.to_come(period)
            changes = [float(change) if change > NOISE * 10 else 0.0 for change in (built, retired)]
            if any(changes):
                sizes = asset.kind.unit, float(asset.integer_unit or unit_sizes.get(asset.key) or math.nan)
                rows.append([period.year, *_describe(case, asset), *changes, capacity[period.index], *sizes])
    columns = ["Year", *_ASSET, "Built", "Retired", "Standing", "Unit", "Unit size [as Unit]"]
    return frame(sorted(rows, key=lambda row: row[0]), columns)


def new_vintages(operation: Operation) -> Iterator[tuple[Asset, Vintage, float]]:
    """Yields each new vintage with its size. One that a given plan partly retires is joined from its pieces."""
    for asset in (asset for asset in operation.case.assets.values() if asset.status != "existing"):
        sizes: dict[Vintage, float] = defaultdict(float)
        for vintage, size in (each for each in operation.vintages(asset) if each[1]):
            sizes[replace(vintage, size=0, retired=math.inf)] += size
        yield from ((asset, vintage, size) for vintage, size in sizes.items() if size > NOISE * 10)


def investment(operation: Operation) -> pd.DataFrame:
    case, rows = operation.case, []
    for asset, vintage, size in new_vintages(operation):
        if paying := [period for period in case.periods if vintage.pays(period)]:
            built = size if case.arrival(asset, vintage) else 0.0  # else it was built before the study began
            years, annuity = sum(period.weight for period in paying), size * vintage.annuity / MILLION
            paid = sum(period.weight * vintage.share_paid(period) for period in paying)
            earlier = max(case.periods[0].first_year - vintage.first_year, 0)
            left = max(asset.life - years - earlier, 0) if paying[-1] is case.periods[-1] else 0
            after = min(left, case.settings.end_effects or 0) if math.isfinite(left) else 0  # these are in the NPV
            paid, left = paid + after, left - after if math.isfinite(left) else math.nan
            capex, rate = built * vintage.capex / MILLION, asset.cost_of_capital
            financed = capex * with_interest(rate, asset.lead_time)
            salvage = financed * salvage_share(rate, asset.life, left) if left < asset.life else math.nan
            figures = [capex, annuity, paid, left, left * annuity, financed - capex, salvage]
            rows.append([paying[0].year, *_describe(case, asset), vintage.first_year, built, asset.kind.unit, *figures])
    money = [
        "Capex [$ million]",
        "Annuity [$ million/year]",
        "Annuities in the NPV [years]",
        "Annuities left [years]",
        "Left to pay [$ million]",
        "Interest during construction [$ million]",
        "Salvage value [$ million]",
    ]
    return in_order(frame(rows, ["Year", *_ASSET, "Start year", "Built", "Unit", *money]), "Year")


def spending(operation: Operation) -> pd.DataFrame:
    case = operation.case
    rows = (
        [year, *_describe(case, asset), vintage.first_year, size * amount / MILLION]
        for asset, vintage, size in new_vintages(operation)
        if case.arrival(asset, vintage)
        for year, amount in case.spent(asset, vintage).items()
    )
    return in_order(frame(rows, ["Calendar year", *_ASSET, "Start year", "Spent [$ million]"]), "Calendar year")


def plants(operation: Operation) -> pd.DataFrame:
    case = operation.case

    def entry(plant: Plant) -> Entry:
        capacity, output = operation.capacity[plant.asset], operation.yearly(operation.output[plant])
        renewable = (made for burn, made in operation.on_fuel(plant).items() if burn.renewable and plant.generates)
        figures = (
            capacity,
            operation.capacity[plant.storage.energy] if plant.storage else 0,
            output / 1000,
            operation.yearly(operation.charge[plant.name,]) / 1000 if plant.storage else 0,
            operation.yearly(operation.curtailed(plant)) / 1000,
            ratio(output, capacity * case.time.weight.sum()),
            operation.by_fuel([plant], lambda burn: burn.heat_rate),
            operation.by_fuel([plant], Burn.emitted),
            sum(map(operation.yearly, renewable)) / 1000,
        )
        fuels = ", ".join(burn.fuel for burn in plant.burns if burn.fuel)
        country = case.zones[plant.zone].country
        return (plant.name, country, plant.zone, plant.technology, fuels, plant.asset.status), figures

    figures = [
        "Capacity [MW]",
        "Storage [MWh]",
        "Output [GWh]",
        "Charging [GWh]",
        "Curtailed [GWh]",
        "Capacity factor [share]",
        "Fuel burnt [{fuel}]",
        "CO2 [t]",
        "Renewable output [GWh]",
    ]
    return by_year(case, ["Plant", "Country", "Zone", "Technology", "Fuel", "Status"], figures, map(entry, case.plants))


def fuel(operation: Operation) -> pd.DataFrame:
    case = operation.case
    burnt: dict[tuple[str, str], Array] = defaultdict(lambda: np.zeros(operation.shape))
    for plant in case.units:
        for burn, fired in operation.fired(plant).items():
            if burn.fuel and burn.takes_fuel:
                burnt[plant.zone, burn.fuel] += burn.heat_rate[:, None] * fired
    entries, prices = [], prices_paid(operation)
    for (zone, name), rate in burnt.items():
        amount, cost = operation.yearly(rate), operation.yearly(rate * prices[zone, name])
        entries.append(((case.zones[zone].country, zone, name), (amount, ratio(cost, amount), cost / MILLION)))
    figures = ["Fuel burnt [{fuel}]", "Price [$/{fuel}]", "Cost [$ million]"]
    return by_year(case, ["Country", "Zone", "Fuel"], figures, entries)


def emissions(operation: Operation) -> pd.DataFrame:
    case, entries = operation.case, []
    for zone, area in case.zones.items():
        plants = [plant for plant in operation.plants_in(area) if plant.generates]
        emitted = operation.by_fuel(operation.units_in(area), Burn.emitted)
        made = operation.yearly(sum((operation.output[plant] for plant in plants), np.zeros(operation.shape)))
        captured = operation.by_fuel(plants, lambda burn: burn.captured)
        entries.append(((area.country, zone), (emitted, ratio(emitted, made), captured)))
    figures = ["CO2 [t]", "Intensity [t/MWh]", "Captured [t]"]
    return by_year(case, ["Country", "Zone"], figures, entries, keep_empty=True)


def pollutants(operation: Operation) -> pd.DataFrame:
    case = operation.case
    names = sorted({name for unit in case.units for burn in unit.burns for name, _ in burn.emits} - {CO2})
    entries = []
    for area, name in product(case.zones.values(), names):
        emitted = operation.by_fuel(operation.units_in(area), partial(Burn.emitted, pollutant=name))
        entries.append(((area.country, area.zone, name), [emitted]))
    return by_year(case, ["Country", "Zone", "Pollutant"], ["Emitted [t]"], entries)
