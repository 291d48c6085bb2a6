"""A case of one model year, which speed_cases.cut_for_pypsa has cut, as a PyPSA network."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pypsa
from speed_cases import STORE_HOURS

from epm.case import Case
from epm.case.plants import Plant
from epm.case.time import Array

_SLACK = 1e6  # MW


def write_network(case: Case, path: Path) -> None:
    (period,) = case.periods
    network = pypsa.Network()
    network.snapshots = pd.RangeIndex(len(case.time))
    network.snapshot_weightings["objective"] = case.time.weight
    network.add("Bus", list(case.zones))
    for kind, components in _components(case).items():
        table = pd.DataFrame.from_dict(components, orient="index")
        by_step = [name for name in table if isinstance(table[name].iloc[0], np.ndarray)]
        series = {name: pd.DataFrame(table[name].to_dict(), network.snapshots) for name in by_step}
        network.add(kind, table.index, **table.drop(columns=by_step), **series)
    settled = sum(  # of what exists or is committed, which PyPSA leaves out of its objective
        vintage.size * (asset.fixed_om * vintage.runs(period) + vintage.annuity * vintage.pays(period))
        for asset in case.assets.values()
        for vintage in asset.vintages
        if vintage.period is None
    )
    network.meta = {"settled_costs": settled, "worth": period.worth}
    network.export_to_netcdf(path)


def _components(case: Case) -> dict[str, dict[str, dict[str, Any]]]:
    """Their attributes, by kind and name."""
    found: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
    settings, time = case.settings, case.time
    for zone, (demand,) in case.demand.items():
        found["Load"][zone] = {"bus": zone, "p_set": demand}
        slack = {"bus": zone} | _size(_SLACK)
        found["Generator"][f"{zone} unserved"] = slack | _runs(demand / _SLACK, settings.value_of_lost_load)
        found["Generator"][f"{zone} surplus"] = slack | _runs(np.ones(len(time)), settings.surplus_penalty, sign=-1)
    for plant in (plant for plant in case.plants if plant.asset.bounds(case.periods[0])[1]):
        sized = {"bus": plant.zone} | _size_of(case, plant)
        if store := plant.storage:
            ends = np.isin(range(len(time)), [day.steps[-1] for day in time.days])
            found["StorageUnit"][plant.name] = sized | {
                "max_hours": STORE_HOURS,
                "efficiency_store": store.charge_efficiency,
                "efficiency_dispatch": store.discharge_efficiency,
                "marginal_cost": plant.variable_om,
                "state_of_charge_set": np.where(ends, 0, np.nan),
            }
        else:
            assert plant.profile is not None
            (burn,), top = plant.burns, plant.profile[0] * plant.availability[0, time.season_of]
            fuel = burn.heat_rate * case.fuel_price[plant.zone, burn.fuel][0, 0] if burn.fuel and burn.heat_rate else 0
            found["Generator"][plant.name] = sized | _runs(top.clip(max=1 + plant.overload), plant.variable_om + fuel)
    for line, way in case.ways:
        found["Link"][f"{line.name} from {way.sender}"] = {
            "bus0": way.sender,
            "bus1": way.receiver,
            "p_nom": line.asset.ceiling,
            "p_max_pu": way.rating[0, time.season_of],
            "efficiency": 1 - way.loss[0],
        }
    return found


def _runs(top: Array, cost: float, sign: int = 1) -> dict[str, Any]:
    return {"p_max_pu": top, "marginal_cost": cost, "sign": sign}


def _size(megawatts: float, cost: float | None = None) -> dict[str, Any]:
    """With a cost it is a candidate, of at most this size."""
    is_open = cost is not None
    return {
        "p_nom": 0 if is_open else megawatts,
        "p_nom_max": megawatts,
        "p_nom_extendable": is_open,
        "capital_cost": cost or 0,
    }


def _size_of(case: Case, plant: Plant) -> dict[str, Any]:
    least, most = plant.asset.bounds(case.periods[0])
    if least == most:
        return _size(most)
    parts = [(plant.asset, 1), *([(plant.storage.energy, STORE_HOURS)] if plant.storage else [])]
    return _size(most, sum(hours * (asset.vintages[0].annuity + asset.fixed_om) for asset, hours in parts))
