"""The published scenario of medea for Austria and Germany, as the tables of an ordinary case."""

from pathlib import Path
from typing import Any

import pandas as pd

ZONES = ("AT", "DE")
POWER_DEMAND = {"AT": 83_193.3, "DE": 655_000}  # GWh
# What is left of existing dispatchable plants, by the start of their names.
KEPT = {
    "AT": {"coal": 0, "lig": 0, "nuc": 0, "ng": 0.86, "oil": 0.5},
    "DE": {"bio": 1.3, "coal": 0.3203, "lig": 0.4435, "nuc": 0, "hpa": 0},
}
NEVER_BUILT = ("nuc", "lig_", "coal_s", "coal_u", "bio_chp", "ng_cbt_lo", "ng_cc_lo")
AT_RUN_OF_RIVER, AT_NEW_PV, LINE = 6840, 80_000, 4900  # MW
DE_TOTALS = {"wind_on": 71_000, "wind_off": 20_000, "pv": 100_000}  # MW: Germany's targets, which are taken as met
PV_ANNUITY, LOST_LOAD, AT_RENEWABLE_TARGET = 36_424, 12_500, 78_291.7
FIRST_LEVEL = 0.6
HARM = {"pv": "Solar", "wind_on": "Wind", "wind_off": "Wind"}
Rows = list[dict[str, Any]]


class Data:
    def __init__(self, folder: Path) -> None:
        self._values: dict[str, dict[Any, float]] = {}
        for name, *keys, value in pd.read_csv(folder / "parameters.csv", keep_default_na=False).to_numpy():
            given = tuple(filter(None, keys))
            if value != "":
                self._values.setdefault(name, {})[given[0] if len(given) == 1 else given] = float(value)
        self.sets = pd.read_csv(folder / "sets.csv").groupby("set")["member"].agg(list)
        self.demand, self.inflows, self.fuel_prices, self.profiles, self.new_profiles = (
            pd.read_csv(folder / f"hourly_{name}.csv", index_col="hour").set_axis(
                pd.date_range("2016-01-01", periods=8784, freq="h", name="Time stamp")
            )
            for name in ("demand", "inflows", "price_fuel", "profile_existing", "profile_new")
        )

    def __getitem__(self, name: str) -> dict[Any, float]:
        return self._values[name]

    def new(self, technology: str) -> dict[str, Any]:
        """The cells of a candidate."""
        capex, life = 1000 * self["CAPITALCOST_P"][technology], self["LIFETIME"][technology]
        return {"Status": "candidate"} | (
            {"Annuity": PV_ANNUITY} if technology == "pv" else {"Capex": capex, "Life": life}
        )


def study(folder: Path, co2_price: float, wind_cap: float) -> dict[str, Any]:
    """`wind_cap` is the most new Austrian wind, in GW."""
    data = Data(folder)
    thermal, corners, converters = _dispatchable(data)
    intermittent, (stores, reservoirs) = _intermittent(data, wind_cap), _stores(data)
    heat = {zone: data.demand[f"{zone}.ht"] for zone in ZONES}
    fuels = sorted({name.partition(".")[2] for name in data.fuel_prices})
    settings = {"Name": "medea", "Currency": "EUR", "Fuel unit": "MWh"}
    settings |= dict.fromkeys(("Value of lost load", "Surplus penalty", "Must-run penalty"), LOST_LOAD)
    return {
        "Settings": [{"Setting": name, "Value": value} for name, value in settings.items()],
        "Years": [{"Year": 2030}],
        "Zones": [{"Zone": zone, "Cost of capital": data["DISCOUNT_RATE"][zone]} for zone in ZONES],
        "Demand by step": pd.DataFrame(
            {
                zone: 1000 * POWER_DEMAND[zone] * load / load.sum()
                for zone in ZONES
                for load in [data.demand[f"{zone}.el"]]
            }
        ),
        "Profiles": pd.concat(
            [
                data.profiles,
                data.new_profiles.add_suffix(" new"),
                pd.DataFrame({f"{zone}.heat": load / load.max() for zone, load in heat.items()}),
            ],
            axis=1,
        ),
        "Price series": data.fuel_prices,
        "Fuels": [{"Fuel": fuel, "CO2": data["CO2_INTENSITY"][fuel]} for fuel in fuels],
        "Fuel prices": [{"Fuel": f, "Zone": zone, "Price series": f"{zone}.{f}"} for f in fuels for zone in ZONES],
        "Carbon price": [{"All years": co2_price}],
        "Plants": thermal + intermittent,
        "CHP": corners,
        "Carriers": [{"Carrier": "Heat", "Window": "step", "Let go": "no"}],
        "Carrier demand": [
            {"Carrier": "Heat", "Zone": zone, "Profile": f"{zone}.heat", "All years": load.sum()}
            for zone, load in heat.items()
        ],
        "Converters": converters,
        "Storage": stores,
        "Reservoirs": reservoirs,
        "Inflows": 1000 * data.inflows,
        "Lines": [{"Line": "AT-DE", "From": "AT", "To": "DE", "Status": "existing", "Capacity": LINE}],
        "Must run": _must_run(data),
        "External costs": _air_pollution(data, fuels),
        **_renewable_target(data, intermittent),
    }


def _dispatchable(data: Data) -> tuple[Rows, Rows, Rows]:
    """Plants, their corners, and converters. The gas turbines with heat have no region in the data, and never run."""
    plants: Rows = []
    corners: Rows = []
    converters: Rows = []
    for (technology, product, fuel), efficiency in data["EFFICIENCY_G"].items():
        is_boiler = "boiler" in technology
        if technology in data.sets["j"] and (technology, "l1", fuel) not in data["FEASIBLE_INPUT"]:
            continue
        for zone in ZONES:
            kept = next((share for start, share in KEPT[zone].items() if technology.startswith(start)), 1)
            size = 1000 * kept * data["INITIAL_CAP_G"][zone, technology]
            kinds = {"": {"Status": "existing", "Capacity": size, "Earliest closing year": 2030}} if size else {}
            if technology != "bio" and not technology.startswith(NEVER_BUILT):
                kinds[" new"] = data.new(technology)
            for suffix, cells in kinds.items():
                name, running = f"{zone}.{technology}{suffix}", data["OM_COST_G_VAR"][technology]
                row = {"Zone": zone, "Technology": technology, "Variable O&M": running, **cells}
                row["Fixed O&M"] = data["OM_COST_G_QFIX"][technology]
                if is_boiler or product == "ht":
                    row |= {"Makes": "Heat", "Efficiency": efficiency, "Sized by": "output"}
                    converters.append({"Converter": name, **row, "Fuel": fuel if is_boiler else None})
                    continue
                plants.append({"Plant": name, **row, "Fuel": fuel, "Heat rate": 1 / efficiency})
                if technology in data.sets["j"]:
                    common = {"Plant": name, "Carrier": "Heat", "Heat O&M": running}
                    corners += (common | corner for corner in _corners(data, technology, fuel))
    return plants, corners, converters


def _corners(data: Data, technology: str, fuel: str) -> Rows:
    """medea caps heat at the electric capacity, which cuts the two corners with heat short."""
    output, burnt = data["FEASIBLE_OUTPUT"], data["FEASIBLE_INPUT"]
    only_power, extraction, back_pressure = (
        pd.Series(
            {"Power": output[technology, at, "el"], "Heat": output[technology, at, "ht"]}
            | {"Fuel use": burnt[technology, at, fuel]}
        )
        for at in ("l1", "l2", "l3")
    )
    cut = min(1, 1 / extraction["Heat"])
    points = {"Power only": only_power, "Extraction": only_power + cut * (extraction - only_power)}
    return [{"Corner": name, **point} for name, point in (points | {"Back pressure": cut * back_pressure}).items()]


def _intermittent(data: Data, wind_cap: float) -> Rows:
    room = {("AT", "wind_on"): 1000 * wind_cap, ("AT", "pv"): AT_NEW_PV}
    room |= {("DE", kind): total - 1000 * data["INITIAL_CAP_R"]["DE", kind] for kind, total in DE_TOTALS.items()}
    plants = []
    for (zone, kind), size in data["INITIAL_CAP_R"].items():
        name, size = f"{zone}.{kind}", AT_RUN_OF_RIVER if (zone, kind) == ("AT", "ror") else 1000 * size
        kinds = {name: {"Status": "existing", "Capacity": size}} if size else {}
        if room.get((zone, kind)):
            status = "committed" if zone == "DE" else "candidate"
            kinds[f"{name} new"] = data.new(kind) | {"Status": status, "Capacity": room[zone, kind]}
        for plant, cells in kinds.items():
            is_new = plant != name and name in data.new_profiles
            hours = (data.new_profiles if is_new else data.profiles)[name].sum()
            # The authors pay variable O&M twice, and on what is curtailed too, which makes it a fixed cost.
            fixed = data["OM_COST_R_QFIX"][kind] + 2 * data["OM_COST_R_VAR"][kind] * hours
            row = {"Plant": plant, "Zone": zone, "Technology": kind, "Fixed O&M": fixed, "Renewable": "yes", **cells}
            uncurtailed = {"Minimum output": 1, "Minimum profile": name, "Synchronous": "yes"}
            plants.append(row | {"Profile": plant if is_new else name} | (uncurtailed if kind == "ror" else {}))
    return plants


def _stores(data: Data) -> tuple[Rows, Rows]:
    stores, reservoirs = [], []
    for (zone, kind), size in data["INITIAL_CAP_S_OUT"].items():
        name = f"{zone}.{kind}"
        row = {"Zone": zone, "Technology": kind, "Charge efficiency": data["EFFICIENCY_S_IN"][kind]}
        row["Discharge efficiency"] = data["EFFICIENCY_S_OUT"][kind]
        if not kind.startswith("hyd"):
            new = data.new(kind) | {"Energy capex": 1000 * data["CAPITALCOST_E"][kind], "First level": 0}
            stores.append({"Store": f"{name} new", **row, **new})
        if size:
            pumps, energy = (1000 * data[key][zone, kind] for key in ("INITIAL_CAP_S_IN", "INITIAL_CAP_V"))
            row |= {"Status": "existing", "Capacity": 1000 * size, "Energy": energy, "Charge power": pumps}
            stores.append(
                {"Store": name, **row, "First level": FIRST_LEVEL} | ({} if pumps else {"Charge efficiency": None})
            )
            reservoirs += [{"Store": name}] * (name in data.inflows)
    return stores, reservoirs


def _must_run(data: Data) -> Rows:
    """Its peaks are inputs of their own, and are not scaled with demand."""
    return [{"Zone": zone, "Fixed": 1000 * data["LAMBDA"][zone] * data["PEAK_LOAD"][zone]} for zone in ZONES] + [
        {"Zone": zone, "Technology": kind, "Of capacity": data["SIGMA"][zone] * peak}
        for (zone, kind), peak in data["PEAK_PROFILE"].items()
        if peak
    ]


def _renewable_target(data: Data, intermittent: Rows) -> dict[str, Rows]:
    """The authors count new wind on the profile of the old, so this is no plain Renewable target."""
    water = sum(
        inflow.sum() * data["EFFICIENCY_S_OUT"][name.partition(".")[2]] for name, inflow in data.inflows.items()
    )
    kinds = dict.fromkeys(plant["Technology"] for plant in intermittent if plant["Zone"] == "AT")
    common = {"Limit": "Renewables", "Zone": "AT"}
    terms = [
        {"Quantity": "capacity", "Technology": kind, "Factor": data.profiles[f"AT.{kind}"].sum() / 1000}
        for kind in kinds
    ]
    return {
        "Own limits": [{"Limit": "Renewables", "Bound": "at least", "All years": AT_RENEWABLE_TARGET - water}],
        "Own limit terms": [common | term for term in (*terms, {"Quantity": "output", "Fuel": "Biomass"})],
    }


def _air_pollution(data: Data, fuels: list[str]) -> Rows:
    harm = {"Harm": "Air pollution"}
    return [
        harm | {"Fuel": fuel, "Per fuel": data["AIR_POL_COST_VAR"][fuel]} for fuel in fuels if fuel != "Nuclear"
    ] + [harm | {"Technology": kind, "Per capacity": data["AIR_POL_COST_FIX"][source]} for kind, source in HARM.items()]
