"""A case that speed_cases.py has cut for PyPSA, as a network with several investment periods.

python benchmarks/pypsa_network.py CASE NETWORK.nc [--zones A,B]

As is PyPSA's way, each vintage of a plant is a component with a build year and a lifetime. What is the same in every
snapshot is stated once. The limit on the sum of a plant's vintages goes in `meta`, and pypsa_solve.py adds it.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pypsa
from speed_cases import STORE_HOURS

import epm
from epm.case import Case
from epm.case.assets import Asset, Vintage
from epm.case.plants import Plant

_SLACK = 1e6  # MW
Attributes = dict[str, Any]  # each is one value, or an array by period and step


def write_network(case: Case, path: Path) -> None:
    network, years = pypsa.Network(), [period.year for period in case.periods]
    network.snapshots = pd.MultiIndex.from_product([years, range(len(case.time))])
    network.investment_periods = years
    network.investment_period_weightings["objective"] = [period.worth for period in case.periods]
    network.snapshot_weightings["objective"] = np.tile(case.time.weight, len(years))
    network.add("Bus", list(case.zones))
    for kind, components in _components(case).items():
        static, series = defaultdict(dict), defaultdict(dict)
        for name, attributes in components.items():
            for key, value in attributes.items():
                if np.ndim(value) and np.ptp(value) != 0:
                    series[key][name] = np.broadcast_to(value, (len(years), len(case.time))).ravel()
                else:
                    static[key][name] = np.ravel(value)[0].item()
        table = pd.DataFrame(static, list(components))
        network.add(kind, table.index, **table.fillna(network.components[kind].defaults["default"]))
        for key, columns in series.items():
            network.components[kind].dynamic[key] = pd.DataFrame(columns, network.snapshots).rename_axis(columns="name")
    given = ((asset, vintage) for asset in case.assets.values() for vintage in asset.vintages if not vintage.period)
    # PyPSA leaves the costs of what exists or is committed out of its objective.
    settled = sum(vintage.size * _cost(case, asset, vintage) for asset, vintage in given)
    network.meta = {"settled_costs": settled, "ceilings": _ceilings(case)}
    network.export_to_netcdf(path)


def _components(case: Case) -> dict[str, dict[str, Attributes]]:
    """Returns the attributes of the components, by kind and name."""
    found: dict[str, dict[str, Attributes]] = defaultdict(dict)
    settings, time = case.settings, case.time
    for zone, demand in case.demand.items():
        found["Load"][zone] = {"bus": zone, "p_set": demand}
        slack = {"bus": zone, "p_nom": _SLACK}
        lost = {"p_max_pu": demand / _SLACK, "marginal_cost": settings.value_of_lost_load}
        found["Generator"][f"{zone} unserved"] = slack | lost
        found["Generator"][f"{zone} surplus"] = slack | {"marginal_cost": settings.surplus_penalty, "sign": -1}
    for plant in case.plants:
        for name, number in _vintages(case, plant):
            found[_kind(plant)][name] = {"bus": plant.zone} | _size(case, plant, number) | _running(case, plant, number)
    for line, way in case.ways:
        found["Link"][f"{line.name} from {way.sender}"] = {
            "bus0": way.sender,
            "bus1": way.receiver,
            "p_nom": line.asset.ceiling,
            "p_max_pu": way.rating[:, time.season_of],
            "efficiency": 1 - way.loss[:, None],
        }
    return found


def _kind(plant: Plant) -> str:
    return "StorageUnit" if plant.storage else "Generator"


def _vintages(case: Case, plant: Plant) -> Iterator[tuple[str, int]]:
    """Yields the name and number of each vintage that can run."""
    for number, vintage in enumerate(plant.asset.vintages):
        if vintage.size and plant.asset.ceiling and any(map(vintage.runs, case.periods)):
            yield f"{plant.name} #{number}", number


def _cost(case: Case, asset: Asset, vintage: Vintage) -> float:
    """Returns what one MW or MWh of a vintage adds to the NPV."""
    return sum(
        p.worth * (asset.fixed_om[p.index] * vintage.runs(p) + vintage.annuity * vintage.pays(p)) for p in case.periods
    )


def _size(case: Case, plant: Plant, number: int) -> Attributes:
    vintage = plant.asset.vintages[number]
    periods = [period for period in case.periods if vintage.runs(period)]
    life = {"build_year": periods[0].year, "lifetime": periods[-1].year - periods[0].year + 1}
    if not vintage.period:
        return life | {"p_nom": vintage.size}
    parts = [(plant.asset, 1), *([(plant.storage.energy, STORE_HOURS)] if plant.storage else [])]
    cost = sum(hours * _cost(case, asset, asset.vintages[number]) for asset, hours in parts)
    yearly = cost / sum(period.worth for period in periods)
    return life | {"p_nom_extendable": True, "p_nom_max": vintage.size, "capital_cost": yearly}


def _running(case: Case, plant: Plant, number: int) -> Attributes:
    if store := plant.storage:
        ends = np.isin(range(len(case.time)), [day.steps[-1] for day in case.time.days])
        runs = [plant.asset.vintages[number].runs(period) for period in case.periods]
        return {
            "max_hours": STORE_HOURS,
            "efficiency_store": store.charge_efficiency[0],
            "efficiency_dispatch": store.discharge_efficiency[0],
            "marginal_cost": plant.variable_om[0],
            "state_of_charge_set": np.where(np.outer(runs, ends), 0, np.nan),
        }
    assert plant.profile is not None
    top = plant.profile * plant.availability[:, case.time.season_of]
    costs = np.array([[case.running_cost(plant, period)] for period in case.periods])
    return {"p_max_pu": top.clip(max=1 + plant.overload), "marginal_cost": costs}


def _ceilings(case: Case) -> dict[str, list[tuple[list[str], float]]]:
    """Returns, by kind, the vintages that run together and could exceed their plant's capacity, with that capacity."""
    found = defaultdict(list)
    for plant in case.plants:
        own = {name: plant.asset.vintages[number] for name, number in _vintages(case, plant)}
        groups = {frozenset(name for name in own if own[name].runs(period)) for period in case.periods}
        for group in sorted(groups, key=sorted):
            if sum(own[name].size for name in group) > plant.asset.ceiling and not any(group < g for g in groups):
                found[_kind(plant)].append((sorted(group), plant.asset.ceiling))
    return dict(found)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("case", type=Path)
    parser.add_argument("network", type=Path)
    parser.add_argument("--zones")
    options = parser.parse_args()
    write_network(epm.read(options.case, zones=options.zones), options.network)
