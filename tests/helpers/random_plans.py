"""Small seeded cases with many kinds of decision: what is built, retired, linked and renewed."""

import random

from kit import always, by_step, candidate, case, day, line, plant, store


def random_plan_case(seed):
    draw = random.Random(seed)
    between, pick = draw.uniform, draw.choice
    real_year = draw.random() < 0.3
    time = [step for season in ("Wet", "Dry") for step in day(2, 2000, 2000 if real_year else 10, season)]

    def series(low, high):
        return [round(max(between(low, high), 0), 2) for _ in time]

    def new(capex):
        """Returns the cells of a candidate with a random life, and a price from very cheap to one that never pays."""
        dates = {"life": pick([4, 7, 30]), "start_year": pick([None, None, 2033])}
        return {"status": "candidate", "capex": capex * pick([0.1, 0.5, 1, 20])} | dates

    def closing():
        return {"fixed_om": pick([1e3, 1e5, 6e5]), "earliest_closing_year": pick([None, 2030, 2035])}

    def energy(capex):
        return {"energy_capex": capex * pick([0.01, 1, 100]), "energy_life": pick([None, 4, 40])}

    gas = {"fuel": "Gas", "heat_rate": 9}
    return case(
        {zone: series(30, 120) for zone in "AB"},
        plant("Coal", 60, 30, unit_size=20, retirement_year=pick([None, 2033, 2038]), **closing()),
        plant("Oil", 60, 150, zone="B", **closing()),
        plant("Town", 20, 2, **gas | closing()),
        plant("Due", 20, 20, zone="B", **new(1e6) | closing() | {"status": "committed"}),
        candidate("Turbine", 75, 3, unit_size=25, technology="Turbine", **gas | new(8e5) | closing()),
        candidate("Sun", 150, profile="Sun", build_limit=pick([None, 8]), renews=pick(["yes", "no"]), **new(6e5)),
        candidate("Wind", 60, zone="B", profile="Wind", unit_size=pick([None, 20]), **new(9e5) | closing()),
        candidate("Biomass", 30, 15, **new(5e5)),
        candidate("Tower", 40, zone="B", **new(5e5)),
        candidate("Peaker", 200, 170, zone="B", fills_the_gap=pick(["yes", "no"]), capex=3e5, life=pick([7, 30])),
        time=time,
        years=(2030, 2035, 2040),
        settings={"discount_rate": 0.06, "days_follow_on": real_year, "lives": pick(["model years", "calendar years"])},
        fuels=[{"fuel": "Gas", "price": between(5, 12)}],
        profiles={"Sun": series(-0.2, 0.9), "Wind": series(0.1, 0.7)},
        storage=[
            store("Upper", 40, 2e5, **new(2e6) | energy(100) | closing()),
            store("Middle", 30, 3e4, charge_power=pick([None, 10]), **pick([closing(), new(1e6) | energy(100)])),
            store("Lower", 60, pick([0, 1e4]), zone="B"),
            store("Battery", 30, None, first_level=pick([None, 0.5]), **new(1e5) | energy(1e3) | closing())
            | pick([{}, {"duration": 10}, {"least_duration": 2}, {"charges_from": "Sun"}, {"cycle": "year"}]),
            store("Tank", 20, None, carrier="Heat", cycle="year", **new(1e5) | energy(10)),
        ],
        reservoirs=[
            {"store": "Upper", "releases_to": "Middle", "downstream_yield": 0.8},
            {"store": "Middle", "releases_to": "Lower", "downstream_yield": 1.2},
            {"store": "Lower"},
        ],
        inflows=by_step(time, Upper=[70, 70, 4, 4], Middle=series(0, 10)),
        reservoir_limits=[{"store": "Upper", "lowest_level": pick([0, 0.2])}],
        solar_thermal=[
            {"plant": "Tower", "profile": "Sun", "turbine_efficiency": 0.4, "field_capex": 1e5, "store_capex": 1e3}
            | pick([{}, {"solar_multiple": 2, "store_hours": 6}, {"field_life": 4, "field_size": 150}])
        ],
        carriers=[{"carrier": "Heat", "window": "step", "shortfall_price": 120}],
        carrier_demand=[always(between(50, 200), carrier="Heat", zone="A")],
        converters=[
            {"converter": "Boiler", "zone": "A", "capacity": 30, "makes": "Heat", "efficiency": 0.9} | new(1e5)
        ],
        chp=[
            {"plant": "Town", "corner": name, "carrier": "Heat", "power": power, "heat": heat}
            for name, power, heat in (("Power", 1, 0), ("Both", 0.8, 1))
        ],
        lines=[line(10, "Old line"), line(40, "New line", unit_size=pick([None, 20]), **new(3e5) | closing())],
        minimum_flows=[always(2) | {"from": "A", "to": "B"}],
        trade_contracts=[always(20) | {"from": "A", "to": "B"}],
        retrofits=[{"plant": "Biomass", "replaces": "Coal", "ratio": pick([0.5, 1])}],
        project_links=[
            {"project": "Wind", "link": "needs", "other": "New line"},
            {"project": "Tower", "link": "excludes", "other": "Middle" if seed % 2 else "Upper"},
        ],
        power_contracts=[
            {"plant": name, "take_or_pay": 0.2, "capacity_payment": 2e3, "untaken_price": 9}
            for name in ("Turbine", "Peaker", "Middle")
        ],
        fuel_contracts=[always(between(1e5, 1e6), fuel="Gas")],
        capacity_limits=[{"technology": "Turbine", "bound": "at least", 2040: 10}],
        new_capacity=[{"asset": "Boiler", "bound": "at least", 2040: 5}],
        own_limits=[always(20, limit="Hydro", bound="at least")],
        own_limit_terms=[{"limit": "Hydro", "quantity": "output", "asset": "Lower"}],
        planning_reserve=[always(0.1)],
    )


def assets_of(tables):
    """Returns the row of each plant, storage unit, converter and line, by its name."""
    sheets = (rows for sheet, rows in tables.items() if sheet.lower() in ("plants", "storage", "converters", "lines"))
    rows = ({key.lower(): value for key, value in row.items()} for rows in sheets for row in rows)
    return {next(iter(row.values())): row for row in rows}
