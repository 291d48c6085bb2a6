"""The tables that show each hydro condition apart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from epm.case import Case
from epm.case.plants import Plant
from epm.case.time import Array
from epm.results.frames import Tables, by_year, frame, in_order, ratio
from epm.results.operation import Operation
from epm.schema.assets import PLANTS
from epm.schema.hydro import MEAN

_FROM_OVERVIEW = ("Real cost [$ million]", "Penalties [$ million]", "Discounted cost [$ million]")
_FIGURES = [
    *("Probability [share]", *_FROM_OVERVIEW, "Hydro output [GWh]", "Thermal output [GWh]"),
    *("Unserved [GWh]", "CO2 [t]", "Mean price [$/MWh]"),
]
_OF_PLANTS = [
    *("Year", "Plant", "Country", "Zone", "Technology", "Output [GWh]", "Curtailed [GWh]"),
    *("Capacity factor [share]", "Fuel burnt [{fuel}]", "CO2 [t]"),
]
_OF_SHORTFALLS = ["Year", "Shortfall", "Area", "Subject", "Amount [as Unit]", "Unit", "Cause"]


class Operated(NamedTuple):
    """The plan in one hydro condition."""

    name: str
    probability: float
    operation: Operation
    tables: Tables


def overview(each: Sequence[Operated]) -> pd.DataFrame:
    if not each:
        return frame([], ["Year", "Condition", *_FIGURES])
    whole = each[0].operation.solution.whole
    assert whole
    hydro = _hydro(whole.case)
    figures = [_figures(own, hydro) for own in each]
    mean = np.average(figures, axis=0, weights=[own.probability for own in each])
    entries = [((own.name,), [own.probability, *values]) for own, values in zip(each, figures, strict=True)]
    return by_year(whole.case, ["Condition"], _FIGURES, [*entries, ((MEAN,), [1.0, *mean])])


def _hydro(case: Case) -> set[str]:
    """Names the plants that have a factor, a reservoir or a pond, and the others of their technologies."""
    named = {name for condition in case.conditions for name in condition.factors}
    plants = [plant for plant in case.plants if plant.generates]
    known = [plant for plant in plants if plant.name in named or plant.storage or plant.pond]
    technologies = {plant.technology for plant in known} - {PLANTS.by_key["technology"].default}
    return {p.name for p in plants if (p in known or p.technology in technologies) and not _burns(p)}


def _burns(plant: Plant) -> bool:
    return any(burn.takes_fuel or burn.draws for burn in plant.burns)


def _figures(own: Operated, hydro: set[str]) -> list[Array]:
    operation, case, totals = own.operation, own.operation.case, own.tables["Overview"]
    none, others = np.zeros(operation.shape), [p for p in case.plants if p.generates and p.name not in hydro]
    groups = [p for p in case.plants if p.name in hydro], [p for p in others if _burns(p) or p.profile is None]
    made = [operation.yearly(sum((operation.output[plant] for plant in group), none)) / 1000 for group in groups]
    paid = sum((operation.prices_or_0[zone] * demand for zone, demand in case.demand.items()), none)
    price = ratio(operation.yearly(paid), operation.yearly(sum(case.demand.values(), none)))
    costs = [totals[name].to_numpy() for name in _FROM_OVERVIEW]
    return [*costs, *made, totals["Unserved [GWh]"].to_numpy(), totals["CO2 [t]"].to_numpy(), price]


def plants(each: Sequence[Operated]) -> pd.DataFrame:
    return _one_after_another(each, "Plants", _OF_PLANTS)


def shortfalls(each: Sequence[Operated]) -> pd.DataFrame:
    return _one_after_another(each, "Shortfalls", _OF_SHORTFALLS)


def _one_after_another(each: Sequence[Operated], name: str, columns: list[str]) -> pd.DataFrame:
    columns = [columns[0], "Condition", *columns[1:]]
    tables = [own.tables[name].assign(Condition=own.name)[columns] for own in each if len(own.tables[name])]
    return in_order(pd.concat(tables), "Year") if tables else frame([], columns)
