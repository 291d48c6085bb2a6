"""Seeded cases that use most features at once."""

import os
import random

from kit import always, by_step, candidate, case, day, line, plant, store

ZONES = "ABC"


def random_case(seed, splittable=False, time=None):
    """Returns a seeded case. With `splittable` it has no ramps and no reserve from storage, so steps can be split."""
    draw = random.Random(seed)
    between = draw.uniform
    time = time or day(3, 900, 2, "Wet", "D1") + day(2, 700, 3, "Wet", "D2") + day(3, 1500, 1, "Dry", "D1")

    def series(low, high):
        return [round(between(low, high), 2) for _ in time]

    plants = []
    for zone in ZONES:
        gas = {
            "zone": zone,
            "technology": "Gas",
            "fuel": "Gas",
            "heat_rate": 8,
            "reserve_share": 0.3,
            "availability": 0.85,
        }
        ramps = {} if splittable else {"ramp_up": between(0.1, 0.4), "ramp_down": between(0.1, 0.4)}
        plants += [
            plant(
                f"Coal {zone}",
                between(20, 60),
                3,
                zone=zone,
                technology="Coal",
                fuel="Coal",
                heat_rate=10,
                minimum_output=0.2,
                fixed_om=between(2e4, 2e5),
                earliest_closing_year=2030,
                **ramps,
            ),
            plant(f"Gas {zone}", between(10, 40), 4, retirement_year=2035, **gas),
            candidate(
                f"New gas {zone}", 200, 4, capex=between(6e5, 12e5), life=8, unit_size=25, whole_units="yes", **gas
            ),
            candidate(f"Engine {zone}", 30, 4, capex=between(6e5, 12e5), life=20, **gas | {"technology": "Engine"}),
            candidate(
                f"Sun {zone}",
                300,
                zone=zone,
                technology="Sun",
                profile="Sun",
                capex=between(5e5, 2e6),
                life=25,
                build_limit=15,
                renewable="yes",
                forecast_error=0.1,
            ),
        ]
    stores = [
        store(
            f"Store {zone}",
            50,
            None,
            zone=zone,
            status="candidate",
            capex=1e5,
            energy_capex=between(1e3, 5e4),
            life=15,
            cycle=cycle,
            charge_efficiency=0.9,
            discharge_efficiency=0.95,
            reserve_share=0 if splittable else 0.5,
        )
        for zone, cycle in zip(ZONES, ("day", "open", "year"), strict=True)
    ]
    return case(
        {zone: series(30, 110) for zone in ZONES},
        *plants,
        time=time,
        years=(2025, 2030, 2035),
        settings={"discount_rate": 0.07, "curtailment_penalty": draw.choice((0, 5))},
        fuels=[
            {"fuel": "Gas", "price": between(5, 10), "co2": 0.053},
            {"fuel": "Coal", "price": between(2, 4), "co2": 0.096},
        ],
        profiles={"Sun": [max(share, 0) for share in series(-0.3, 0.9)]},
        storage=stores,
        lines=[
            line(between(5, 30), loss=0.03, capacity_credit=0.5),
            line(80, "BC", "BC", status="candidate", capex=between(1e4, 3e5), life=40, loss=0.02),
        ],
        external_trade=[
            always(20, zone="C", external_zone="Abroad", direction=direction) for direction in ("import", "export")
        ],
        external_prices=by_step(time, Abroad=series(20, 140)),
        trade_shares=[always(0.05, direction="import")],
        planning_reserve=[always(0.1, country="A"), always(0.15)],
        spinning_reserve=[always(between(5, 25))],
        fuel_limits=[always(between(5e6, 9e6), fuel="Gas")],
        generation_limits=[always(between(5, 50), technology="Engine")],
        co2_caps=[{2030: between(8e5, 12e5), 2035: between(4e5, 8e5)}],
        renewable_targets=[{"country": "B", 2030: between(0.1, 0.4)}],
    )


def random_case_with_hydrogen(seed, time=None):
    """Returns a seeded case with hydrogen, solar thermal, a retrofit, contracts, demand response and a budget."""
    tables, between = random_case(seed, time=time), random.Random(-seed).uniform
    tables["plants"] += [
        candidate("Tower", 60, zone="B", technology="CSP", capex=between(5e5, 1e6), life=8, renewable="yes"),
        candidate(
            "Capture",
            50,
            6,
            technology="CCS",
            fuel="Coal",
            heat_rate=12,
            capture_rate=0.9,
            capture_cost=10,
            capex=between(2e5, 8e5),
            life=20,
            start_year=2030,
        ),
    ]
    tables["fuels"].append({"fuel": "Hydrogen", "carrier": "H2"})
    tables["storage"][0]["charges_from"] = "Sun A"
    tables["storage"].append(
        store(
            "Cavern",
            50,
            None,
            zone="C",
            technology="Cavern",
            status="candidate",
            carrier="H2",
            cycle="year",
            annuity=1000,
            energy_annuity=between(1, 20),
        )
    )
    tables["settings"].append({"setting": "line_reserve_share", "value": 0.3})
    electrolyser = {
        "converter": "PEM",
        "zone": "C",
        "technology": "PEM",
        "status": "candidate",
        "makes": "H2",
        "efficiency": 0.65,
        "renewable_only": "yes",
        "ramp_up": 0.3,
    }
    return tables | {
        "solar_thermal": [
            {
                "plant": "Tower",
                "profile": "Sun",
                "turbine_efficiency": 0.4,
                "field_capex": between(1e5, 2e5),
                "store_hours": 4,
                "store_capex": 1e4,
            }
        ],
        "other_fuels": [{"plant": name, "fuel": "Hydrogen", "heat_rate": 9} for name in ("Gas C", "New gas C")],
        "carriers": [{"carrier": "H2", "window": ("season", "day", "step", "year")[seed % 4], "shortfall_price": 400}],
        "carrier_pools": [{"carrier": "H2", "zone": zone, "pool": "South"} for zone in "BC"],
        "carrier_demand": [always(between(5, 30), carrier="H2", zone="B")],
        "converters": [electrolyser | {"capex": between(4e5, 9e5), "life": 15}],
        "retrofits": [{"plant": "Capture", "replaces": "Coal A", "ratio": 0.8}],
        "fuel_contracts": [always(between(1e6, 3e6), fuel="Gas", country="A")],
        "power_contracts": [{"plant": "New gas B", "take_or_pay": 0.4, "capacity_payment": 5000, "untaken_price": 20}],
        "trade_contracts": [always(between(1, 5), season="Wet") | {"from": "A", "to": "B"}],
        "demand_response": [
            {"programme": kind, "zone": "A", "kind": kind, "share": 0.1, "price": price}
            for kind, price in (("shed", 150), ("shift", 5))
        ],
        "emission_rates": [{"country": "C", 2035: between(0.2, 0.5)}],
        "capital_budget": [always(between(3e8, 6e8))],
        "construction": [{"technology": "Sun", "years_before": before, "share": 0.5} for before in (0, 1)],
        "project_links": [{"project": "Engine A", "link": "excludes", "other": "Engine B"}],
    }


def random_hourly_case(seed):
    """Returns a seeded case whose days have enough steps for the coarse model to differ."""
    time = [step for season in ("Wet", "Dry") for name in "XY" for step in day(9, 240, 1, season, name)]
    tables = random_case_with_hydrogen(seed, time) if seed % 2 else random_case(seed, time=time)
    if seed:  # without a level that is carried through the year, days are merged too
        for row in tables["storage"]:
            row["cycle"] = "day"
    return tables


def random_tight_case(seed):
    """Returns a seeded case with a few large units and hard constraints, in which most plans are infeasible."""
    d = random.Random(seed)
    time = [
        step for name in "XYZ"[: d.randint(1, 3)] for step in day(d.randint(1, 3), d.choice([1, 100, 1000]), 1, name)
    ]
    plants = [
        candidate(
            f"C{n}",
            d.choice([None, 100, 300]),
            d.uniform(0, 90),
            annuity=d.uniform(1e3, 2e5),
            unit_size=d.choice([7, 25, 40, 90]),
            minimum_output=d.choice([0, 0, 0.3, 0.7]),
            fuel="G",
            heat_rate=d.choice([1, 2]),
            life=d.choice([3, 30]),
        )
        for n in range(d.randint(1, 4))
    ]
    plants.append(plant("Oil", d.uniform(0, 60), 150))
    firm = {penalty: "firm" for penalty in ("value_of_lost_load", "surplus_penalty") if d.random() < 0.6}
    sheets = {"fuels": [{"fuel": "G", "price": 1}]}
    if d.random() < 0.4:
        sheets["fuel_limits"] = [always(d.uniform(40, 150) * sum(step["weight"] for step in time), fuel="G")]
    if d.random() < 0.4:
        costs = {"status": "candidate", "annuity": 1000, "energy_annuity": 10}
        sheets["storage"] = [store("S", 50, None, cycle=d.choice(["day", "year"]), charge_efficiency=0.9, **costs)]
    return case([d.uniform(20, 120) for _ in time], *plants, time=time, years=(2030, 2035), settings=firm, **sheets)


def random_flexible_case(seed, follow_on=False):
    """Returns a seeded case of two zones with committed unit groups, pumps, and upward and downward reserve."""
    draw = random.Random(seed)
    between, pick = draw.uniform, draw.choice
    lengths = [pick([1, 2, 3]) for _ in range(4)]
    time = [
        step | {"length": length, "weight": length * (300 if follow_on else repeats)}
        for season, name, repeats in (("Wet", "D1", 400), ("Wet", "D2", 200), ("Dry", "D1", 300))
        for step, length in zip(day(4, season=season, name=name), lengths, strict=True)
    ]

    def series(low, high):
        return [round(max(between(low, high), 0), 2) for _ in time]

    def unit_group(technology, minimum):
        return {
            "technology": technology,
            "minimum_stable_output": minimum,
            "minimum_up_time": pick([0, 2, 4]),
            "minimum_down_time": pick([0, 2, 4]),
            "start_power": pick([minimum, 0.7, None]),
            "stop_power": pick([minimum, 0.8, None]),
            "start_cost": between(0, 60),
            "start_fuel": between(0, 5),
            "part_load_penalty": between(0, 0.3),
            "start_time": pick([5, 20, None]),
            "stop_time": pick([5, None]),
        }

    gas = {"technology": "Gas", "fuel": "Gas", "heat_rate": 8, "unit_size": 30, "outage_rate": 0.1, "ramp_rate": 0.02}
    gas |= {"reserve_share": 0.2, "overload": pick([0, 0.05])}
    coal = {"technology": "Coal", "fuel": "Coal", "heat_rate": 10, "unit_size": 40, "ramp_up": 0.15, "ramp_down": 0.2}
    wind = {"technology": "Wind", "profile": "Wind", "renewable": "yes"}
    stores = {"status": "candidate", "charge_efficiency": 0.9, "discharge_efficiency": 0.85, "life": 20}
    pumps = {"technology": "Pumps", "unit_size": 20, "ramp_rate": 0.03, "charge_power": 30, "greatest_duration": 12}
    return case(
        {"A": series(60, 160), "B": series(10, 50)},
        plant("Coal", 80, 3, ramp_cost=between(0, 5), **coal),
        plant("Gas", 60, 4, **gas),
        candidate("New gas", 120, 4, capex=between(4e5, 9e5), life=20, lead_time=2, **gas),
        plant("Dam", 30, 1, zone="B", availability=0.4, ramp_rate=0.01, ramp_cost=1),
        plant("Old wind", 30, **wind),
        candidate("Wind", 200, capex=between(8e5, 18e5), life=pick([7, 20]), **wind),
        time=time,
        years=(2030, 2035),
        settings={
            "discount_rate": 0.05,
            "days_wrap": seed % 3 > 0,
            "days_follow_on": follow_on,
            "curtailment_lowers_reserve": seed % 2 == 0,
            "lives": pick(["model years", "calendar years"]),
        },
        fuels=[{"fuel": "Gas", "price": between(5, 10), "co2": 0.053}, {"fuel": "Coal", "price": 3, "co2": 0.096}],
        other_fuels=[{"plant": "Coal", "fuel": "Gas", "heat_rate": 9.5}],
        profiles={"Wind": series(-0.1, 0.9)},
        storage=[
            store("Battery", 40, None, zone="B", capex=2e5, energy_capex=between(5e4, 2e5), **stores),
            store("Pumps", 40, None, capex=3e5, energy_capex=1e4, cycle=pick(["day", "year"]), **stores | pumps),
        ],
        lines=[line(30, loss=0.02)],
        commitment=[
            unit_group("Coal", 0.5),
            unit_group("Gas", 0.3),
            {"technology": "Pumps", "minimum_stable_output": 0.3, "minimum_stable_charging": 0.6, "start_cost": 2}
            | {"start_time": 5, "stop_time": 10, "charge_start_time": 15, "charge_stop_time": 5},
        ],
        reserve_products=[
            {"product": "Fast", "activation_time": 5, "duration": 0.5},
            {"product": "Slow", "activation_time": 30, "spinning_share": 0.4, "shortfall_price": 60},
            {"product": "Down", "direction": "down", "activation_time": 15, "spinning_share": 0.5},
        ],
        reserve_needs=[
            {"product": "Fast", "of_demand": 0.03, "of_capacity": 0.01},
            {"product": "Fast", "zone": "B", "year": 2035, "fixed": 3},
            {"product": "Slow", "of_output": between(0.1, 0.3), "largest_units": 0.4},
            {"product": "Down", "of_demand": 0.05, "of_output": 0.05},
        ],
        reserve_providers=[
            {"plant": "Dam", "share": 0.2, "cost": 1},
            {"product": "Down", "technology": "Wind", "share": 0.02},
        ],
        spinning_reserve=[always(4, country="A")],
        co2_caps=[{2035: between(2e5, 5e5)}],
        renewable_support=[always(between(0, 10))],
    )


SEEDS = range(2 * int(os.environ.get("EPM_FUZZ_ROUNDS", "1")))
