"""Grimsel's Switzerland and its four neighbours in 2015, as the tables of an ordinary case."""

from pathlib import Path
from typing import Any

import pandas as pd

from epm.inputs.base.stamps import SEASONS

HOURS = pd.date_range("2015-01-01", periods=8760, freq="h", name="Time stamp")
STEPS = 5  # into which a rising heat rate is cut
BASE_SHARE = 0.8  # of run-of-river plants
Rows = list[dict[str, Any]]


class Data:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.nodes = self["def_node"].merge(self["node_encar"]).set_index("nd_id")
        self.zone = self.nodes["nd"].str[:2]
        self.fuels = self["def_fuel"].set_index("fl_id")
        plants = self["def_plant"].merge(self["plant_encar"]).merge(self["def_pp_type"][["pt_id", "pt"]])
        self.plants = plants.merge(self["fuel_node_encar"], how="left").merge(self["def_fuel"][["fl_id", "fl"]])
        self.monthly = self["parameter_month"].groupby(["parameter", "set_1_id", "set_2_id"])["mt_fact"].agg(list)
        self.supply, self.inflow = (self.hourly(name, "pp_id") for name in ("profsupply", "profinflow"))
        self.heat = self.hourly("profchp", "nd_id")

    def __getitem__(self, name: str) -> pd.DataFrame:
        return pd.read_csv(self._folder / f"{name}.csv").drop(columns="color", errors="ignore")

    def hourly(self, name: str, key: str) -> pd.DataFrame:
        return self[name].pivot(index="hy", columns=key, values="value").set_axis(HOURS)


def study(folder: Path) -> dict[str, Any]:
    data = Data(folder)
    tables: dict[str, Any] = {name: [] for name in ("Plants", "Storage", "Heat rate steps")}
    tables |= {name: [] for name in ("Reservoirs", "Reservoir limits", "Generation limits", "Observed generation")}
    tables |= {name: pd.DataFrame(index=HOURS) for name in ("Profiles", "Inflows")}
    for plant in data.plants.itertuples():
        zone = data.zone[plant.nd_id]
        row = {"Zone": zone, "Technology": plant.pt, "Status": "existing", "Capacity": plant.cap_pwr_leg}
        row |= {"Variable O&M": plant.vc_om, "Ramp cost": plant.vc_ramp}
        (_add_store if plant.discharge_duration else _add_plant)(tables, data, plant, row)
        if plant.erg_inp:
            tables["Observed generation"].append({"Asset": plant.pp, "Energy": plant.erg_inp / 1000})
    settings = {"Name": "Grimsel", "Currency": "EUR", "Fuel unit": "MWh"}
    settings["Surplus penalty"] = data.nodes["vc_dmnd_flex"].max()
    return tables | {
        "Settings": [{"Setting": name, "Value": value} for name, value in settings.items()],
        "Years": [{"Year": 2015}],
        "Zones": pd.DataFrame({"Zone": data.zone, "Grid losses": data.nodes["grid_losses"]}).to_dict("records"),
        "Demand by step": data.hourly("profdmnd", "nd_id").rename(columns=data.zone),
        "Run of river": [{"Technology": "HYD_ROR", "Window": "week", "Base share": BASE_SHARE}],
        **_prices(data, {row.get("Fuel") for row in tables["Plants"]}),
        **_trade(data),
    }


def _add_plant(tables: dict[str, Any], data: Data, plant: Any, row: dict[str, Any]) -> None:
    name, size, row = plant.pp, plant.cap_pwr_leg, {"Plant": plant.pp, **row}
    if plant.set_def_peak:
        row |= {
            "Status": "candidate",
            "Capacity": None,
            "Annuity": 0,
            "Fills the gap": "yes",
            "Variable O&M": plant.vc_fl,
        }
    elif plant.set_def_lin:
        rates = [plant.factor_vc_fl_lin_0 + plant.factor_vc_fl_lin_1 * size * (at + 0.5) / STEPS for at in range(STEPS)]
        row |= {"Fuel": plant.fl, "Heat rate": rates[0]}
        tables["Heat rate steps"] += (
            {"Plant": name, "Above": at / STEPS, "Heat rate": rates[at]} for at in range(1, STEPS)
        )
    elif plant.vc_fl:
        row |= {"Fuel": plant.fl, "Heat rate": 1 / plant.pp_eff}
    if plant.set_def_ror:  # a day's flow may pass what the turbines take; a week's mean is all that counts
        flow = data.inflow[plant.pp_id] * plant.erg_inp / size
        tables["Profiles"][name] = flow.groupby([HOURS.month, HOURS.isocalendar().week]).transform("mean").clip(upper=1)
    elif plant.set_def_pr:
        tables["Profiles"][name] = data.supply[plant.pp_id].clip(upper=1)
    elif (months := data.monthly.get(("cap_avlb", plant.pp_id, 0))) is not None:
        # Grimsel derates these in every hour. Availability would limit only their energy over the month.
        tables["Profiles"][name] = pd.Series(months).clip(upper=1).to_numpy()[HOURS.month - 1]
    elif plant.cf_max < 1:
        tables["Generation limits"].append(
            {"Zone": row["Zone"], "Technology": plant.pt, "All years": plant.cf_max * size * 8.76}
        )
    if data.fuels["is_constrained"][plant.fl_id]:
        tables["Generation limits"].append(
            {"Zone": row["Zone"], "Technology": plant.pt, "All years": plant.erg_inp / 1000}
        )
    if plant.is_chp:
        least = (data.heat[plant.nd_id] * plant.erg_chp / size).clip(upper=tables["Profiles"].get(name, 1))
        tables["Profiles"][f"{name} heat"] = least
        row |= {"Minimum output": 1, "Minimum profile": f"{name} heat"}
    tables["Plants"].append(row | {"Profile": name if name in tables["Profiles"] else None})


def _add_store(tables: dict[str, Any], data: Data, plant: Any, row: dict[str, Any]) -> None:
    name, row = plant.pp, {"Store": plant.pp, **row, "Energy": plant.discharge_duration * plant.cap_pwr_leg}
    if plant.set_def_st:
        efficiencies = dict.fromkeys(("Charge efficiency", "Discharge efficiency"), (1 - plant.st_lss_rt) ** 0.5)
        tables["Storage"].append(row | efficiencies | {"Standing loss": plant.st_lss_hr})
        return
    limits, first = (data[table].set_index("pp_id").loc[plant.pp_id] for table in ("hydro", "plant_month"))
    least = limits["min_erg_mt_out_share"] * limits["max_erg_mt_in_share"] * plant.erg_inp / 1000
    tables["Storage"].append(row | {"First level": first["hyd_erg_bc"]})
    tables["Reservoirs"].append({"Store": name})
    tables["Inflows"][name] = data.inflow[plant.pp_id] * plant.erg_inp
    tables["Reservoir limits"].append({"Store": name, "Lowest level": limits["min_erg_share"], "Least output": least})


def _prices(data: Data, burnt: set[str | None]) -> dict[str, Any]:
    series, fuel_prices, carbon = {"Season": list(SEASONS)}, [], []
    for priced in data["fuel_node_encar"].itertuples():
        fuel, zone = data.fuels["fl"][priced.fl_id], data.zone[priced.nd_id]
        if fuel in burnt:
            fuel_prices.append({"Fuel": fuel, "Zone": zone, "All years": priced.vc_fl})
            if (months := data.monthly.get(("vc_fl", priced.fl_id, priced.nd_id))) is not None:
                series[f"{zone} {fuel}"], fuel_prices[-1]["Price series"] = months, f"{zone} {fuel}"
    for node, zone in data.zone.items():
        series[f"{zone} carbon"] = data.monthly["price_co2", node, -1]
        carbon.append({"Zone": zone, "All years": data.nodes["price_co2"][node], "Price series": f"{zone} carbon"})
    fuels = [{"Fuel": fuel.fl, "CO2": fuel.co2_int} for fuel in data.fuels.itertuples() if fuel.fl in burnt]
    return {"Fuels": fuels, "Fuel prices": fuel_prices, "Carbon price": carbon, "Price series": pd.DataFrame(series)}


def _trade(data: Data) -> dict[str, Rows]:
    lines, limits = {}, []
    for way in data["node_connect"].itertuples():
        one, other = sorted(data.zone[[way.nd_id, way.nd_2_id]])
        name = f"{one}-{other}"
        lines[name] = {"Line": name, "From": one, "To": other, "Status": "existing", "Loss": 1 - way.eff}
        limits.append(
            {"Line": name, "From": data.zone[way.nd_id], "Season": SEASONS[way.mt_id], "All years": way.cap_trm_leg}
        )
    observed = [
        {"From": data.zone[way.nd_id], "To": data.zone[way.nd_2_id], "Energy": way.erg_trm}
        for way in data["imex_comp"].itertuples()
    ]
    return {"Lines": list(lines.values()), "Line limits": limits, "Observed trade": observed}
