"""Reports the must-run power of each area, and explains any shortfall."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from epm.case.time import Array, Period
from epm.case.totals import Measure, Quantity
from epm.features.must_run import PENALTY
from epm.features.must_run.inputs import MISSED, REQUIREMENT, MustRun
from epm.results.catalogue import Table
from epm.results.causes import energy_of, installed_plants, megawatts, policy_of, why_none_is_added
from epm.results.causes.evidence import Evidence, Shortfall
from epm.results.frames import Entry, by_step, by_year
from epm.results.limits import AREA, area_entry, shortfall
from epm.results.operation import Operation
from epm.results.shortfalls import ShortfallKind


def _prices(operation: Operation, need: MustRun) -> Array:
    return np.nan_to_num(operation.step_prices(REQUIREMENT)[need.key,])


def _needs(operation: Operation) -> Iterator[Entry]:
    """Yields each area with the MW needed, the MW running, the shortfall and the price, by period and step."""
    none, missed = np.zeros(operation.shape), operation.solution.series(MISSED)
    for need in operation.case.records(MustRun):
        plants = operation.plants_in(need.area)
        more = (need.of_capacity[p.name] * operation.capacity[p.asset] for p in plants if p.name in need.of_capacity)
        needed = sum(more, need.values)[:, None] + none
        running = sum((operation.output[p] + operation.charge[p.name,] for p in plants if p.is_synchronous), none)
        short = shortfall(missed[need.key,], needed - running, need.penalty)
        yield area_entry(need, (needed, running, short, _prices(operation, need)))


def _yearly(operation: Operation) -> pd.DataFrame:
    hours, entries = operation.case.time.weight.sum(), []
    for area, (needed, running, short, price) in _needs(operation):
        binding = np.where(np.isnan(needed), np.nan, running <= needed * (1 + 1e-6))
        figures = needed / hours, running / hours, binding, short / 1000, price / hours
        entries.append((area, [operation.yearly(figure) for figure in figures]))
    columns = ["Needed [MW]", "Mean running [MW]", "At the limit [h/year]", "Shortfall [GWh]", "Mean price [$/MWh]"]
    return by_year(operation.case, AREA, columns, entries)


def _by_step(operation: Operation) -> pd.DataFrame:
    columns = ["Needed [MW]", "Running [MW]", "Shortfall [MW]", "Price [$/MWh]"]
    return by_step(operation.case, AREA, columns, _needs(operation))


def _cause(evidence: Evidence, row: Any, period: Period) -> Iterator[str]:
    operation, case = evidence.operation, evidence.operation.case
    need, needed = policy_of(case.records(MustRun), row), row["Needed [MW]"]
    plants = (plant for plant in installed_plants(operation, need.area, period) if plant.is_synchronous)
    most = sum(plant.in_service * operation.capacity[plant.asset][period.index] for plant in plants)
    fact = "In some steps the synchronous plants can run no higher, or that would cost more than the penalty."
    if most < needed:
        fact = f"{megawatts(most)} are synchronous, and {megawatts(needed)} must run."
    size = energy_of(MISSED, need.key)
    shortfall = Shortfall(evidence, period, case.places.setting(PENALTY.key), [size])
    lacking = "No candidate there is synchronous."
    causes = why_none_is_added(shortfall, need.area, lambda unit: unit.is_synchronous, lacking)
    return shortfall.explained([fact], causes)


def earnings(operation: Operation) -> Iterator[tuple[Quantity, Array]]:
    """Charges each MW of a plant for the must-run power that it calls for."""
    for need in operation.case.records(MustRun):
        price = operation.yearly(_prices(operation, need))
        for plant in (plant for plant in operation.case.plants if plant.name in need.of_capacity):
            yield Quantity(Measure.CAPACITY, plant.asset.key), -price * need.of_capacity[plant.name]


TABLES = (
    Table("Must run", "The minimum synchronous power of each area, and its price.", _yearly, after="Spinning reserve"),
    Table("Must run by step", "The need for synchronous power in every step.", _by_step, after="Reserve by step"),
)
_WARNING = "The must-run requirement is not met: {amount} for {Area} in {Year}."
SHORTFALLS = (
    ShortfallKind("Unmet must-run", "Must run", "Shortfall [GWh]", _cause, _WARNING, after="Unmet spinning reserve"),
)
