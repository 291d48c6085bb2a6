"""Small cases that several test files use."""

from kit import always, candidate, case, committed, day, plant, store, unit_group, unit_u

import epm

TWO_UNITS_DEMAND = [160, 280, 80, 220, 220, 120, 20, 220]


def two_units(up=3, down=2, **more):
    return committed(
        TWO_UNITS_DEMAND, unit_group("U", 2), commitment=unit_u(minimum_up_time=up, minimum_down_time=down), **more
    )


def seasonal_storage(**sheets):
    return case(
        [0, 9, 9, 9],
        plant("Sun", 30, profile="Sun"),
        plant("Backup", 100, 100),
        time=day(2, weight=3, name="A") + day(2, weight=2, name="B"),
        profiles={"Sun": [1, 0, 0, 0]},
        storage=[store("S", 30, 36, charge_efficiency=0.9, discharge_efficiency=0.9, cycle="year")],
        **sheets,
    )


def calendar(days):
    return [{"order": at, "season": "S", "day": name} for at, name in enumerate(days)]


BOILER = {"converter": "Boiler", "zone": "A", "status": "existing", "capacity": 500, "makes": "Heat"}
BOILER |= {"fuel": "Oil", "efficiency": 0.8, "sized_by": "output"}
CORNERS = ((1, 0, 2), (0.8, 1.2, 2), (0.6, 1.2, 1.6))


def heated(power, heat, *plants, let_go="no", converters=(), **sheets):
    """Returns a case with heat demand, in which a boiler gives heat at 50 a MWh."""
    return case(
        power,
        *plants,
        settings={"fuel_unit": "MWh", "surplus_penalty": "firm"},
        fuels=[{"fuel": "Gas", "price": 20, "co2": 0.2}, {"fuel": "Oil", "price": 40, "co2": 0.25}],
        carriers=[{"carrier": "Heat", "window": "step", "let_go": let_go}],
        carrier_demand=[always(sum(heat) / 1000, carrier="Heat", zone="A", profile="Cold")],
        profiles={"Cold": [megawatts / 200 for megawatts in heat]},
        converters=[BOILER, *converters],
        **sheets,
    )


def chp_case(corners=CORNERS, sizes=(100,), **more):
    plants = [plant(f"CHP {at}", size, fuel="Gas", heat_rate=2) for at, size in enumerate(sizes)]
    rows = [
        {"plant": unit["plant"], "corner": str(at), "carrier": "Heat", "power": power, "heat": heat, "fuel_use": fuel}
        for unit in plants
        for at, (power, heat, fuel) in enumerate(corners)
    ]
    return heated([100, 20, 80], [60, 100, 120], *plants, plant("Backup", 500, 100), chp=rows, **more)


WIND = plant("Wind", 100, technology="Wind", profile="Full")
CURTAILMENT = {"curtailment_lowers_reserve": "yes"}


def needing(megawatts=None, barred=(), need=None, **product):
    """Returns the sheets for one reserve product R: upward, spinning, within 10 minutes, and a hard constraint."""
    return {
        "reserve_products": [{"product": "R", "activation_time": 10, "shortfall_price": "firm"} | product],
        "reserve_needs": [{"product": "R", "fixed": megawatts} | (need or {})],
        "reserve_providers": [{"plant": name, "share": 0} for name in barred],
        "profiles": {"Full": 1},
    }


def forecast(demand, fast=None, wind=WIND, settings=CURTAILMENT):
    """Returns a case that needs a tenth of wind's output as reserve at 5 a MWh, and a faster product at 50."""
    tables = case(demand, wind, settings=settings, **needing(need={"of_output": 0.1}, shortfall_price=5))
    if fast:
        tables["reserve_products"].append({"product": "Fast", "activation_time": 1, "shortfall_price": 50})
        tables["reserve_needs"].append({"product": "Fast", "fixed": fast})
    return tables


PEAKER = plant("Peaker", 1000, 100)
FUELS = [{"fuel": "Coal", "price": 2, "co2": 0.1}]
COAL = plant("Coal", 100, fuel="Coal", heat_rate=10, technology="Steam")


def responding(kind, **cells):
    return case(
        [40, 100],
        plant("Base", 70, 20),
        PEAKER,
        demand_response=[{"programme": "Mills", "zone": "A", "kind": kind} | cells],
    )


RETROFIT = [{"plant": "New", "replaces": "Old"}]
LOADS = [120, 150, 175, 205] * 42


def small(**more):
    plants = (
        plant("Coal", 150, 20, unit_size=50, outage_rate=0.1, repair_time=4),
        plant("Gas", 80, 40, outage_rate=0.06, repair_time=2),
        plant("Oil", 30, 90, outage_rate=0.2, repair_time=6),
    )
    return case(LOADS, *plants, weight=8760 / len(LOADS), **more)


def checked(tables, **options):
    return epm.check_adequacy(tables, epm.solve(tables), **{"precision": 0} | options)


FUTURES = [{"scenario": "Base", "probability": 0.5}, {"scenario": "Other"}]


def other(change, value=None, **cells):
    return {"scenario": "Other", "change": change, "value": value} | cells


def river(**more):
    """Returns a case that needs 100 MW for an hour. The dam gives 100 MW, or 20 in a drought; lost load costs 1,000.

    A MW of coal costs 50 to build and 10 to run, and of gas 20 and 60: 60 and 80 if it is sure to run, 55 and 50 if it
    runs half of the time. So a sure drought takes 80 of coal, no drought nothing, and the stochastic plan 80 of gas.
    """
    plants = plant("Dam", 100), candidate("Coal", 500, 10, annuity=50), candidate("Gas", 500, 60, annuity=20)
    drought = other("set", 0.2, column="Availability", name="Dam")
    return case(100, *plants, **{"scenarios": [drought], "futures": FUTURES} | more)


CHEAP_GAS = [{"fuel": "Gas", "price": 10, "co2": 0.2}]


def windy(*more, need=None, **sheets):
    wind = plant("Wind", 200, profile="Wind", technology="Wind")
    need = need or {"of_peak_demand": 0.1, "of_peak_output": 0.2}
    return case(
        [100, 50], wind, plant("Gas", 100, 40), *more, profiles={"Wind": [0.5, 0.75]}, must_run=[need], **sheets
    )
