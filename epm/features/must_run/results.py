"""Reports the must-run power, the inertia and the non-synchronous share of each area, and explains any shortfall."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from epm.case import Case
from epm.case.plants import Plant
from epm.case.reserves import OutputFloor
from epm.case.time import Array, Period
from epm.case.totals import Measure, Quantity, Terms
from epm.features.must_run import INERTIA_PENALTY, PENALTY, SHARE_PENALTY
from epm.features.must_run.inputs import EXCESS, INERTIA_MISSED, MISSED, LeastInertia, MustRun, NonSynchronousLimit
from epm.language import tr, tr_noop
from epm.results.catalogue import Table
from epm.results.causes import installed_plants, why_none_is_added
from epm.results.causes.evidence import Evidence, Shortfall
from epm.results.causes.measures import energy_of, megawatts, policy_of
from epm.results.frames import Entry, Tables, by_step, by_year, ratio
from epm.results.limits import AREA, area_entry, shortfall
from epm.results.operation import Operation
from epm.results.shortfalls import ShortfallKind


def _prices(operation: Operation, need: OutputFloor) -> Array:
    return np.nan_to_num(operation.step_prices(need.constraint)[need.key,])


def _hours_at_limit(operation: Operation, limit: Array, is_reached: Any) -> Array:
    return operation.yearly(np.where(np.isnan(limit), np.nan, is_reached))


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
        binding = _hours_at_limit(operation, needed, running <= needed * (1 + 1e-6))
        means = operation.yearly(needed) / hours, operation.yearly(running) / hours
        entries.append((area, [*means, binding, operation.yearly(short) / 1000, operation.yearly(price) / hours]))
    columns = ["Needed [MW]", "Mean running [MW]", "At the limit [h/year]", "Shortfall [GWh]", "Mean price [$/MWh]"]
    return by_year(operation.case, AREA, columns, entries)


def _by_step(operation: Operation) -> pd.DataFrame:
    columns = ["Needed [MW]", "Running [MW]", "Shortfall [MW]", "Price [$/MWh]"]
    return by_step(operation.case, AREA, columns, _needs(operation))


def _cause(evidence: Evidence, row: Any, period: Period) -> Iterator[str]:
    operation, case = evidence.operation, evidence.operation.case
    need, needed = policy_of(case.records(MustRun), row), row["Needed [MW]"]
    plants = (plant for plant in installed_plants(operation, need.area, period) if plant.is_synchronous)
    most = sum((plant.in_service * operation.capacity[plant.asset])[period.index] for plant in plants)
    fact = tr("In some steps the synchronous plants can run no higher, or that would cost more than the penalty.")
    if most < needed:
        fact = tr("{most} are synchronous, and {needed} must run.", most=megawatts(most), needed=megawatts(needed))
    size = energy_of(MISSED, need.key)
    shortfall = Shortfall(evidence, period, case.places.setting(PENALTY.key), [size])
    lacking = tr("No candidate there is synchronous.")
    causes = why_none_is_added(shortfall, need.area, lambda unit: unit.is_synchronous, lacking)
    return shortfall.explained([fact], causes)


def _online(operation: Operation, need: LeastInertia, plant: Plant) -> Array:
    """Returns the MW of a plant that give inertia."""
    in_service = operation.in_service(plant)
    if plant.name not in need.plants:
        return in_service
    sides = (
        operation.switching(plant, side)[0] if side.commitment else operation.power(plant, side) / max(side.top, 1)
        for side in plant.machines
    )
    return np.minimum(sum(sides), max(side.ratio for side in plant.machines) * in_service)


def _inertias(operation: Operation) -> Iterator[Entry]:
    """Yields each area with the MWs needed, the MWs online, the shortfall and the price, by period and step."""
    none, missed = np.zeros(operation.shape), operation.solution.series(INERTIA_MISSED)
    for need in operation.case.records(LeastInertia):
        plants = (plant for plant in operation.case.plants if plant.name in need.constants)
        given = sum((need.constants[plant.name] * _online(operation, need, plant) for plant in plants), none)
        needed = need.values[:, None] + none
        short = shortfall(missed[need.key,], needed - given, need.penalty)
        yield area_entry(need, (needed, given, short, _prices(operation, need)))


def _inertia(operation: Operation) -> pd.DataFrame:
    weight, entries = operation.case.time.weight, []
    for area, (needed, given, short, price) in _inertias(operation):
        levels = needed[:, 0], given[:, weight > 0].min(axis=1), operation.yearly(given) / weight.sum()
        binding = _hours_at_limit(operation, needed, given <= needed * (1 + 1e-6))
        entries.append(
            (area, [*levels, binding, operation.yearly(short) / 1000, operation.yearly(price) / weight.sum()])
        )
    columns = ["Needed [MWs]", "Lowest [MWs]", "Mean [MWs]", "At the limit [h/year]", "Shortfall [GWs-h]"]
    return by_year(operation.case, AREA, [*columns, "Mean price [$/MWs-h]"], entries)


def _inertia_by_step(operation: Operation) -> pd.DataFrame:
    columns = ["Needed [MWs]", "Inertia [MWs]", "Shortfall [MWs]", "Price [$/MWs-h]"]
    return by_step(operation.case, AREA, columns, _inertias(operation))


def _cause_of_low_inertia(evidence: Evidence, row: Any, period: Period) -> Iterator[str]:
    operation, case = evidence.operation, evidence.operation.case
    need, needed = policy_of(case.records(LeastInertia), row), row["Needed [MWs]"]
    plants = (plant for plant in installed_plants(operation, need.area, period) if plant.name in need.constants)
    sizes = {p.name: p.in_service * max(m.ratio for m in p.machines) * operation.capacity[p.asset] for p in plants}
    most = sum(need.constants[name] * size[period.index] for name, size in sizes.items())
    fact = tr("In some steps no more machines can be online, or that would cost more than the penalty.")
    if most < needed:
        fact = tr(
            "The installed machines have {most:,.0f} MWs in all, and {needed:,.0f} MWs are needed.",
            most=most,
            needed=needed,
        )
    size = energy_of(INERTIA_MISSED, need.key)
    shortfall = Shortfall(evidence, period, case.places.setting(INERTIA_PENALTY.key), [size])
    lacking = tr("No candidate there has an Inertia constant.")
    causes = why_none_is_added(shortfall, need.area, lambda unit: unit.name in need.constants, lacking)
    return shortfall.explained([fact], causes)


def _shares(operation: Operation) -> Iterator[Entry]:
    """Yields each area with its limit, the non-synchronous MW, all its supply, the excess and the price."""
    none, missed = np.zeros(operation.shape), operation.solution.series(EXCESS)

    def power(names: frozenset[str], ties: Terms) -> Array:
        made = (operation.output[plant] for plant in operation.case.plants if plant.name in names)
        return sum((*made, *(factors[:, None] * operation.operated[flow] for flow, factors in ties.items())), none)

    for limit in operation.case.records(NonSynchronousLimit):
        inverted, supply = power(limit.inverters, limit.dc_imports), power(limit.plants | limit.inverters, limit.ties)
        most = limit.values[:, None] + none
        excess = shortfall(missed[limit.key,], inverted - most * supply, limit.penalty)
        yield area_entry(limit, (most, inverted, supply, excess, _prices(operation, limit)))


def _share(operation: Operation) -> pd.DataFrame:
    weight, entries = operation.case.time.weight, []
    for area, (most, inverted, supply, excess, price) in _shares(operation):
        shares = ratio(inverted, supply)
        mean = ratio(operation.yearly(inverted), operation.yearly(supply))
        levels = most[:, 0], np.fmax.reduce(shares[:, weight > 0], axis=1), mean
        binding = _hours_at_limit(operation, most, shares >= most - 1e-6)
        entries.append(
            (area, [*levels, binding, operation.yearly(excess) / 1000, operation.yearly(price) / weight.sum()])
        )
    columns = ["Limit [share]", "Highest [share]", "Mean [share]", "At the limit [h/year]", "Excess [GWh]"]
    return by_year(operation.case, AREA, [*columns, "Mean price [$/MWh]"], entries)


def _share_by_step(operation: Operation) -> pd.DataFrame:
    entries = (
        (area, (inverted, supply, ratio(inverted, supply), excess, price))
        for area, (_, inverted, supply, excess, price) in _shares(operation)
    )
    columns = ["Non-synchronous [MW]", "Load and exports [MW]", "Share [share]", "Excess [MW]", "Price [$/MWh]"]
    return by_step(operation.case, AREA, columns, entries)


def mean_ratios(case: Case, tables: Tables) -> Iterator[tuple[str, str, pd.Series, pd.Series]]:
    """Yields the dividend and the divisor of each non-synchronous share, from the mean tables of hydro conditions."""
    steps, years = tables["Non-synchronous by step"], tables["Non-synchronous share"]
    if len(steps):
        sides, labels = ["Non-synchronous [MW]", "Load and exports [MW]"], ["Year", *AREA]
        yield "Non-synchronous by step", "Share [share]", steps[sides[0]], steps[sides[1]]
        hours = dict(zip(map(tuple, case.time.labels.tolist()), case.time.weight.tolist(), strict=True))
        weights = [hours[step] for step in steps[["Season", "Day", "Step"]].itertuples(index=False, name=None)]
        energy = steps[sides].mul(weights, axis=0).groupby([steps[label] for label in labels], dropna=False).sum()
        yearly = years[labels].join(energy, on=labels)
        yield "Non-synchronous share", "Mean [share]", yearly[sides[0]], yearly[sides[1]]


def _cause_of_excess(evidence: Evidence, row: Any, period: Period) -> Iterator[str]:
    case = evidence.operation.case
    limit = policy_of(case.records(NonSynchronousLimit), row)
    fact = tr("In some steps the synchronous plants can run no higher, or that would cost more than the penalty.")
    shortfall = Shortfall(evidence, period, case.places.setting(SHARE_PENALTY.key), [energy_of(EXCESS, limit.key)])
    lacking = tr("No candidate there is synchronous.")
    causes = why_none_is_added(shortfall, limit.area, lambda unit: unit.name in limit.plants, lacking)
    return shortfall.explained([fact], causes)


def earnings(operation: Operation) -> Iterator[tuple[Quantity, Array]]:
    """Charges each MW of a plant for the must-run power that it calls for, and pays it for inertia when idle."""
    for inertia in operation.case.records(LeastInertia):
        price, idle = operation.yearly(_prices(operation, inertia)), inertia.constants.keys() - inertia.plants
        for plant in (plant for plant in operation.case.plants if plant.name in idle):
            given = plant.in_service * (1 - plant.maintenance) * inertia.constants[plant.name]
            yield Quantity(Measure.CAPACITY, plant.asset.key), price * given
    for need in operation.case.records(MustRun):
        price = operation.yearly(_prices(operation, need))
        for plant in (plant for plant in operation.case.plants if plant.name in need.of_capacity):
            yield Quantity(Measure.CAPACITY, plant.asset.key), -price * need.of_capacity[plant.name]


TABLES = (
    Table("Must run", "The minimum synchronous power of each area, and its price.", _yearly, after="Spinning reserve"),
    Table("Must run by step", "The need for synchronous power in every step.", _by_step, after="Reserve by step"),
    Table("Inertia", "The inertia of each area against its need, and its price.", _inertia, after="Must run"),
    Table("Inertia by step", "The inertia of each area in every step.", _inertia_by_step, after="Must run by step"),
    Table("Non-synchronous share", "The SNSP of each area against its limit, and its price.", _share, after="Inertia"),
    Table("Non-synchronous by step", "The SNSP of each area in every step.", _share_by_step, after="Inertia by step"),
)
_WARNING = tr_noop("The must-run requirement is not met: {amount} for {Area} in {Year}.")
SHORTFALLS = (
    ShortfallKind("Unmet must-run", "Must run", "Shortfall [GWh]", _cause, _WARNING, after="Unmet spinning reserve"),
    ShortfallKind(
        "Unmet inertia",
        "Inertia",
        "Shortfall [GWs-h]",
        _cause_of_low_inertia,
        tr_noop("The least inertia is not met: {amount} for {Area} in {Year}."),
        after="Unmet must-run",
    ),
    ShortfallKind(
        "Non-synchronous excess",
        "Non-synchronous share",
        "Excess [GWh]",
        _cause_of_excess,
        tr_noop("The non-synchronous share is above its limit: {amount} for {Area} in {Year}."),
        after="Unmet inertia",
    ),
)
