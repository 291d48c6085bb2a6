"""Seeded cases that use most features at once."""

import random

from kit import always, by_step, candidate, case, day, line, plant, store

ZONES = "ABC"


def random_case(seed, splittable=False):
    """With `splittable`, nothing depends on where a step is cut: no ramps, and no reserve from stores."""
    draw = random.Random(seed)
    between = draw.uniform
    time = day(3, 900, 2, "Wet", "D1") + day(2, 700, 3, "Wet", "D2") + day(3, 1500, 1, "Dry", "D1")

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
