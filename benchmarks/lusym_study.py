"""The case study of Poncelet, Delarue and D'haeseleer (2019), from its tables, on Grimsel's German series for 2015.

What the paper leaves out is in ASSUMED. Those figures were set before the first run, and were not tuned.
"""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import fcluster, linkage

from epm.examples.template import Rows, rows

ASSUMED: dict[str, Any] = {
    "unit size": {"NUC": 1200, "COAL": 800, "CCGT": 450, "OCGT": 100, "PHS": 200},  # MW
    "CO2": {"Coal": 0.34, "Gas": 0.202, "Uranium": 0},  # t/MWh of fuel
    "capture rate": 0.9,
    "planning margin": 0.1,
    "value of lost load": 10_000,
    "value of lost reserve": 3_000,
    "reserve duration": 1,  # h
    "ceiling": 400_000,  # MW of each kind of wind and sun; never reached
}
WEEKS, HOURS = 8, 168
CARBON_PRICE = {"no-nuclear": 30, "nuclear": 100}
_THERMAL = {  # table 9: cycling as, fuel, capex, fixed and variable O&M, life, lead time, efficiency
    "NUC": ("NUC", "Uranium", 5.00, 42, 5, 50, 7, 36),
    "COAL SC": ("COAL", "Coal", 1.70, 33, 6, 35, 4, 49),
    "COAL SC CCS": ("COAL", "Coal", 2.02, 34, 20, 35, 5, 40),
    "CCGT": ("CCGT", "Gas", 0.86, 20, 4, 25, 2, 64),
    "CCGT CCS": ("CCGT", "Gas", 1.09, 39, 10, 25, 3, 53),
    "OCGT": ("OCGT", "Gas", 0.57, 17, 4, 15, 2, 45),
}
_WEATHER = {  # table 9, and Grimsel's plant
    "Onshore wind": (1.11, 21, 25, "DE_WIN_ONS"),
    "Offshore wind": (2.10, 60, 25, "DE_WIN_OFF"),
    "Solar PV": (0.78, 12, 30, "DE_SOL_PHO"),
}
_CYCLING = {  # table 6: minimum, efficiency loss, ramp, up and down time, start energy, wear, start time in minutes
    ("NUC", False): (50, 5, 0.25, 24, 24, 46.7, 1.7, 3000),
    ("NUC", True): (40, 1.8, 5, 6, 4, 16.7, 1.7, 1440),
    ("COAL", False): (40, 2, 0.66, 10, 10, 3.6, 70.3, 480),
    ("COAL", True): (25, 2, 4, 6, 3, 3.6, 45.1, 120),
    ("CCGT", False): (50, 11, 0.83, 6, 6, 1.8, 68.4, 60),
    ("CCGT", True): (30, 3.2, 10, 1, 1, 1.5, 24.5, 60),
    ("OCGT", False): (50, 22, 0.83, 1, 1, 0, 105.0, 20),
    ("OCGT", True): (20, 9, 25, 0, 0, 0, 19.4, 10),
}


def german_year(folder: Path) -> pd.DataFrame:
    """Demand and the three profiles, by hour."""
    plants = pd.read_csv(folder / "def_plant.csv").set_index("pp")
    demand = pd.read_csv(folder / "profdmnd.csv").pivot(index="hy", columns="nd_id", values="value")
    supply = pd.read_csv(folder / "profsupply.csv").pivot(index="hy", columns="pp_id", values="value")
    profiles = {name: supply[plants.pp_id[figures[-1]]].clip(0, 1) for name, figures in _WEATHER.items()}
    return pd.DataFrame({"Demand": demand[plants.nd_id["DE_WIN_ONS"]], **profiles})


def representative_weeks(year: pd.DataFrame) -> dict[int, int]:
    """The most central week of each of Ward's clusters of duration curves, and how many weeks it stands for."""
    scaled = (year / year.std()).to_numpy()[: 52 * HOURS].reshape(52, HOURS, -1)
    curves = np.sort(scaled, axis=1).reshape(52, -1)
    cluster = fcluster(linkage(curves, "ward"), WEEKS, "maxclust")
    groups = [np.flatnonzero(cluster == number) for number in np.unique(cluster)]
    central = (group[((curves[group] - curves[group].mean(axis=0)) ** 2).sum(axis=1).argmin()] for group in groups)
    return dict(sorted((int(week), len(group)) for week, group in zip(central, groups, strict=True)))


def study(folder: Path, scenario: str, storage: bool, flexible: bool) -> dict[str, Rows]:
    year = german_year(folder)
    steps = [
        ({"Season": f"Week {week + 1}", "Day": "Week", "Step": hour + 1}, count, year.iloc[week * HOURS + hour])
        for week, count in representative_weeks(year).items()
        for hour in range(HOURS)
    ]
    thermal = [name for name in _THERMAL if name != "NUC" or scenario == "nuclear"]
    modelled_peak = max(values["Demand"] for _, _, values in steps)
    return {
        "Settings": rows(
            "Setting, Value",
            *{"Currency": "EUR", "Fuel unit": "MWh", "Discount rate": 0.05, "Annuity timing": "start-of-year"}.items(),
            ("Value of lost load", ASSUMED["value of lost load"]),
            ("Spinning reserve penalty", ASSUMED["value of lost reserve"]),
            ("Surplus penalty", "firm"),
            ("Planning reserve penalty", "firm"),
        ),
        "Years": [{"Year": 2050}],
        "Zones": [{"Zone": "DE"}],
        "Time": [step | {"Weight": count * 8760 / (52 * HOURS), "Length": 1} for step, count, _ in steps],
        "Demand by step": [step | {"DE": values["Demand"]} for step, _, values in steps],
        "Profiles": [step | dict(values.drop("Demand")) for step, _, values in steps],
        "Fuels": [
            {"Fuel": fuel, "Price": price, "CO2": ASSUMED["CO2"][fuel]}
            for fuel, price in (("Coal", 23.3), ("Gas", 32.2), ("Uranium", 3))
        ],
        "Plants": [*(_thermal(name, flexible) for name in thermal), *map(_weather, _WEATHER)],
        "Storage": _stores() if storage else [],
        "Commitment": [*(_cycling(name, flexible) for name in thermal), *([_PUMPS] if storage else [])],
        "Reserve products": rows(
            "Product, Activation time, Spinning share, Duration",
            *((name, minutes, spinning, ASSUMED["reserve duration"]) for name, minutes, spinning in _PRODUCTS),
        ),
        "Reserve needs": rows(
            "Product, Technology, Of demand, Of output, Largest units",
            ("Regulation", None, 0.01),
            ("Contingency", None, 0.06, None, 1),
            *(("Forecast", name, None, 0.075 if name == "Solar PV" else 0.1) for name in _WEATHER),
        ),
        # The margin is on the year's peak, which the eight weeks need not hold.
        "Planning reserve": [
            {"All years": (1 + ASSUMED["planning margin"]) * year["Demand"].max() / modelled_peak - 1}
        ],
        "Carbon price": [{"All years": CARBON_PRICE[scenario]}],
        "Renewable support": [{"All years": 50}],
    }


_PRODUCTS = (("Regulation", 5, 1), ("Contingency", 10, 0.5), ("Forecast", 60, 1))  # table 7, RPM
_PUMPS = {  # table 5
    **{"Plant": "PHS", "Minimum stable output": 0.3, "Minimum stable charging": 0.6, "Reversible": "no"},
    **{"Start time": 5, "Stop time": 10, "Charge start time": 15, "Charge stop time": 5},
}


def _candidate(name: str, capex: float, fixed_om: float, life: int, lead_time: int) -> dict[str, Any]:
    costs = {"Capex": capex * 1e6, "Fixed O&M": fixed_om * 1e3, "Life": life, "Lead time": lead_time}
    return {"Name": name, "Zone": "DE", "Technology": name, "Status": "candidate", **costs}


def _thermal(name: str, flexible: bool) -> dict[str, Any]:
    kind, fuel, capex, fixed_om, variable_om, life, lead_time, efficiency = _THERMAL[name]
    return _candidate(name, capex, fixed_om, life, lead_time) | {
        **{"Fuel": fuel, "Heat rate": 100 / efficiency, "Variable O&M": variable_om, "Outage rate": 0.15},
        **{"Unit size": ASSUMED["unit size"][kind], "Ramp rate": _CYCLING[kind, flexible][2] / 100},
        "Capture rate": ASSUMED["capture rate"] * name.endswith("CCS"),
    }


def _cycling(name: str, flexible: bool) -> dict[str, Any]:
    minimum, loss, _, up, down, energy, wear, minutes = _CYCLING[_THERMAL[name][0], flexible]
    return {
        "Plant": name,
        **dict.fromkeys(("Minimum stable output", "Start power", "Stop power"), minimum / 100),
        **{"Heat rate at minimum": 100 / (_THERMAL[name][-1] - loss), "Minimum up time": up, "Minimum down time": down},
        **{"Start fuel": energy, "Start cost": wear, "Start time": minutes},
    }


def _weather(name: str) -> dict[str, Any]:
    cells = {"Profile": name, "Renewable": "yes", "Capacity credit": 0, "Capacity": ASSUMED["ceiling"]}
    return _candidate(name, *_WEATHER[name][:3], lead_time=1) | cells


def _stores() -> Rows:
    def store(round_trip: float, energy_capex: float, least: float, most: float) -> dict[str, Any]:
        return {
            **dict.fromkeys(("Charge efficiency", "Discharge efficiency"), math.sqrt(round_trip)),
            **{"Least duration": least / round_trip, "Greatest duration": most / round_trip},  # equation 36
            **{"Energy capex": energy_capex * 1e3, "Cycle": "year", "Outage rate": 0.03, "Capacity credit": 0},
        }

    # The paper's 5 EUR are paid on charging, of which there is 1 / 0.75 for each MWh of output.
    pumped = {"Variable O&M": 5 / 0.75, "Unit size": ASSUMED["unit size"]["PHS"], "Ramp rate": 0.2}
    return [
        _candidate("PHS", 1.15, 3.4, 80, 4) | store(0.75, 98.2, 4, 16) | pumped,
        _candidate("BAT", 0, 16.9, 10, 2) | store(0.9, 337.4, 1, 1),
    ]
