"""RTS-GMLC through 2020, with its load grown and candidates of our own, as the tables of an ordinary case.

Thermal units run at their mean heat rate at full load, with no commitment, ramps or reserves. What follows the weather
is one plant for each kind and bus. The solar thermal plant is taken as its inflow, with no store, and the synchronous
condensers are left out.
"""

from typing import Any

import pandas as pd
from studies import DATA

from epm.examples.template import rows, technologies

FOLDER = DATA.parent / "rts-gmlc"
HOURS = pd.date_range("2020-01-01", periods=8784, freq="h", name="Time stamp")
GROWTH = 1.3
_SERIES = {"wind": "Onshore wind", "pv": "Solar PV", "rtpv": "Rooftop PV", "hydro": "Hydro", "Natural_Inflow": "CSP"}
_TONNES_IN_A_POUND = 0.00045359237


def _read(name: str) -> pd.DataFrame:
    return pd.read_csv(FOLDER / f"{name}.csv")


def _hourly(name: str) -> pd.DataFrame:
    return _read(f"DAY_AHEAD_{name}").iloc[:, 4:].set_axis(HOURS)


def _thermal(unit: pd.Series) -> dict[str, Any]:
    shares = [unit[f"Output_pct_{at}"] for at in range(4)]
    burnt = unit["HR_avg_0"] * shares[0] + sum(
        unit[f"HR_incr_{at}"] * (shares[at] - shares[at - 1]) for at in (1, 2, 3)
    )
    return {
        **{"Plant": unit["GEN UID"], "Zone": unit["Bus ID"], "Technology": unit["Category"], "Status": "existing"},
        **{"Capacity": unit["PMax MW"], "Unit size": unit["PMax MW"], "Variable O&M": unit["VOM"]},
        **{"Fuel": unit["Category"], "Heat rate": burnt / shares[3] / 1000},
        **{"Outage rate": unit["FOR"], "Repair time": unit["MTTR Hr"]},
    }


def _candidates() -> list[dict[str, Any]]:
    burning = "Zone, Technology, Capacity, Fuel, Availability, Unit size, Outage rate, Repair time"
    plants = [
        *rows(
            burning,
            *(
                (bus, "Gas turbine", 1100, "Gas CT", 1, 55, 0.031, 31)
                for bus in (106, 108, 118, 206, 208, 218, 306, 308, 318)
            ),
        ),
        *rows(burning, *((bus, "Gas combined cycle", 1420, "Gas CC", 1, 355, 0.033, 33) for bus in (115, 215, 315))),
        *rows(
            "Zone, Technology, Capacity, Profile",
            *((bus, "Solar PV", 800, f"Solar PV {bus}") for bus in (113, 215, 313)),
        ),
        *rows(
            "Zone, Technology, Capacity, Profile", *((b, "Onshore wind", 800, f"Onshore wind {b}") for b in (122, 309))
        ),
    ]
    return [{"Plant": f"New {row['Technology']} {row['Zone']}", "Status": "candidate"} | row for row in plants]


def tables() -> dict[str, Any]:
    buses, units, branches, load = _read("bus"), _read("gen"), _read("branch"), _hourly("regional_Load")
    profiles, share = (
        (load / load.max()).add_prefix("Region "),
        buses["MW Load"] / buses.groupby("Area")["MW Load"].transform("sum"),
    )
    burning = units[units["Fuel"].isin(["NG", "Oil", "Coal", "Nuclear"])]
    plants, by_name = [_thermal(unit) for _, unit in burning.iterrows()], units.set_index("GEN UID")
    for file, technology in _SERIES.items():
        output = _hourly(file)
        for bus, own in by_name.loc[output.columns].groupby("Bus ID"):
            name, size = f"{technology} {bus}", own["PMax MW"].sum()
            profiles[name] = (output[own.index].sum(axis=1) / size).clip(0, 1).round(4)
            plants.append(
                {"Plant": name, "Zone": bus, "Technology": technology, "Status": "existing", "Capacity": size}
                | {"Profile": name}
            )
    fuels = burning.groupby("Category")[["Fuel Price $/MMBTU", "Emissions CO2 Lbs/MMBTU"]].mean()
    new = technologies("Gas turbine", "Gas combined cycle", "Solar PV", "Onshore wind", "Battery")
    given = sorted({row["Technology"] for row in plants} - {row["Technology"] for row in new})
    loaded = buses["MW Load"] > 0
    lines = branches[["UID", "From Bus", "To Bus", "Cont Rating", "X"]].to_numpy().tolist()
    lines += _read("dc_branch")[["UID", "From Bus", "To Bus", "MW Load"]].to_numpy().tolist()
    return {
        "Settings": rows("Setting, Value", ("Name", "RTS-GMLC"), ("Value of lost load", 10_000)),
        "Years": rows("Year", (2035,)),
        "Zones": {
            "Zone": buses["Bus ID"],
            "Country": "Area " + buses["Area"].astype(str),
            "Demand profile": ("Region " + buses["Area"].astype(str)).where(loaded),
        },
        "Demand": {
            "Zone": buses["Bus ID"][loaded],
            "Peak": (GROWTH * share * buses["Area"].astype(str).map(load.max()))[loaded],
        },
        "Profiles": profiles.round(4),
        "Technologies": [
            *({key: cell for key, cell in row.items() if key not in ("Fuel", "Profile")} for row in new),
            *({"Technology": name} for name in given),
        ],
        "Fuels": rows(
            "Fuel, Price, CO2", *((n, price, co2 * _TONNES_IN_A_POUND) for n, price, co2 in fuels.itertuples())
        ),
        "Plants": [*plants, *_candidates()],
        "Storage": rows(
            "Store, Zone, Technology, Status, Capacity, Duration",
            ("313_STORAGE_1", 313, "Battery", "existing", 50, 3),
            *((f"New battery {bus}", bus, "Battery", "candidate", 1000, 4) for bus in (118, 218, 318)),
        ),
        "Lines": [row | {"Status": "existing"} for row in rows("Line, From, To, Capacity, Reactance", *lines)],
        "Carbon price": rows("All years", (40,)),
    }
