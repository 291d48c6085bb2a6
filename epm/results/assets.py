"""Tables of what is built and retired, what it takes to pay for it, and what each plant does in a year."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from epm.case import Case
from epm.case.assets import Asset, Plant, Vintage
from epm.case.time import Period
from epm.results.frames import MILLION, NOISE, Entry, by_year, frame, ratio
from epm.results.operation import Operation

_ASSET = ["Name", "Kind", "Status", "Country", "Zone", "Technology"]


def _describe(case: Case, asset: Asset) -> list[str]:
    countries = " - ".join(dict.fromkeys(case.zones[zone].country for zone in asset.zones))
    return [asset.name, asset.kind.value, asset.status, countries, " - ".join(asset.zones), asset.technology]


def _arrives(case: Case, asset: Asset, vintage: Vintage) -> Period | None:
    """The period in which a vintage is new; None if it stood before the study began, or never stands in it."""
    first = case.periods[0]
    if vintage.period is None and vintage.start <= (first.year if asset.status == "existing" else first.first_year - 1):
        return None
    return next((period for period in case.periods if vintage.runs(period)), None)


def schedule(operation: Operation) -> pd.DataFrame:
    case = operation.case
    rows: list[list[Any]] = []
    for asset in case.assets:
        vintages = [
            (vintage, size, _arrives(case, asset, vintage))
            for vintage, size in zip(asset.vintages, operation.vintage_sizes[asset], strict=True)
        ]
        capacity = operation.capacity[asset]
        at_start = sum(size for vintage, size, arrives in vintages if arrives is None and vintage.runs(case.periods[0]))
        for period in case.periods:
            built = sum(size for _, size, arrives in vintages if arrives is period)
            retired = (capacity[period.parent.index] if period.parent else at_start) + built - capacity[period.index]
            changes = [float(change) if change > NOISE * 10 else 0.0 for change in (built, retired)]
            if any(changes):
                rows.append([period.year, *_describe(case, asset), *changes, capacity[period.index], asset.kind.unit])
    return frame(sorted(rows, key=lambda row: row[0]), ["Year", *_ASSET, "Built", "Retired", "Standing", "Unit"])


def investment(operation: Operation) -> pd.DataFrame:
    figures = [
        "Capex [$ million]",
        "Annuity [$ million/year]",
        "Annuities in the NPV [years]",
        "Annuities left [years]",
        "Left to pay [$ million]",
    ]
    return frame(sorted(_investments(operation), key=lambda row: row[0]), ["Year", *_ASSET, "Built", "Unit", *figures])


def _investments(operation: Operation) -> Iterator[list[Any]]:
    case = operation.case
    for asset in (asset for asset in case.assets if asset.status != "existing"):
        for vintage, size in zip(asset.vintages, operation.vintage_sizes[asset], strict=True):
            paying = [period for period in case.periods if vintage.pays(period)]
            if size > NOISE * 10 and paying:
                paid, annuity = sum(period.weight for period in paying), size * vintage.annuity / MILLION
                earlier = max(case.periods[0].first_year - vintage.start, 0)
                left = max(asset.life - paid - earlier, 0) if paying[-1] is case.periods[-1] else 0
                left = left if math.isfinite(left) else math.nan
                yield [
                    int(vintage.start),
                    *_describe(case, asset),
                    size,
                    asset.kind.unit,
                    size * vintage.capex / MILLION,
                    annuity,
                    paid,
                    left,
                    left * annuity,
                ]


def plants(operation: Operation) -> pd.DataFrame:
    case = operation.case

    def entry(plant: Plant) -> Entry:
        capacity, output = operation.capacity[plant.asset], operation.yearly(operation.output[plant])
        figures = (
            capacity,
            operation.capacity[plant.storage.energy] if plant.storage else 0,
            output / 1000,
            operation.yearly(operation.charge[plant.name,]) / 1000 if plant.storage else 0,
            operation.yearly(operation.curtailed(plant)) / 1000,
            ratio(output, capacity * case.time.weight.sum()),
            output * plant.heat_rate,
            output * case.co2_rate(plant),
        )
        return (
            plant.name,
            case.zones[plant.zone].country,
            plant.zone,
            plant.technology,
            plant.fuel or "",
            plant.asset.status,
        ), figures

    figures = [
        "Capacity [MW]",
        "Storage [MWh]",
        "Output [GWh]",
        "Charging [GWh]",
        "Curtailed [GWh]",
        "Capacity factor [share]",
        "Fuel burnt [{fuel}]",
        "CO2 [t]",
    ]
    return by_year(case, ["Plant", "Country", "Zone", "Technology", "Fuel", "Status"], figures, map(entry, case.plants))


def fuel(operation: Operation) -> pd.DataFrame:
    case, entries = operation.case, []
    for zone, name in dict.fromkeys(
        (plant.zone, plant.fuel) for plant in case.plants if plant.fuel and plant.heat_rate
    ):
        burners = (plant for plant in case.plants if (plant.zone, plant.fuel) == (zone, name))
        burnt = sum(plant.heat_rate * operation.yearly(operation.output[plant]) for plant in burners)
        price = case.fuel_price[zone, name]
        entries.append(
            (
                (case.zones[zone].country, zone, name),
                (burnt, np.where(burnt > NOISE, price, 0), burnt * price / MILLION),
            )
        )
    return by_year(
        case, ["Country", "Zone", "Fuel"], ["Fuel burnt [{fuel}]", "Price [$/{fuel}]", "Cost [$ million]"], entries
    )


def emissions(operation: Operation) -> pd.DataFrame:
    case, entries = operation.case, []
    for zone, area in case.zones.items():
        made = {
            plant: operation.yearly(operation.output[plant]) for plant in operation.plants_in(area) if not plant.storage
        }
        none = np.zeros(len(case.periods))
        emitted = sum((case.co2_rate(plant) * output for plant, output in made.items()), none)
        entries.append(((area.country, zone), (emitted, ratio(emitted, sum(made.values(), none)))))
    return by_year(case, ["Country", "Zone"], ["CO2 [t]", "Intensity [t/MWh]"], entries, keep_empty=True)
