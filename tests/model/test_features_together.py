"""Seeded cases that turn many planning features on at once. Both methods must agree, and pass the audit."""

import random

import pytest
from kit import always, by_step, candidate, case, day, line, plant, solve, store
from random_cases import SEEDS

import epm

TIME = day(2, 2000, 12, "Rains") + day(2, 2380, 12, "Heat")


def planned_case(seed):
    """Returns a case with hydro conditions, in which each of the other features is on more often than not."""
    draw = random.Random(seed)
    between, pick = draw.uniform, draw.choice

    def often(value, otherwise=None):
        return value if draw.random() < 0.7 else otherwise

    def series(low, high):
        return [round(max(between(low, high), 0), 2) for _ in TIME]

    gas = {"technology": "Gas", "fuel": "Gas", "heat_rate": 8, "outage_rate": 0.05, "maintenance": often(4)}
    gas |= {"inertia_constant": 5, "unit_size": 20}
    sun = {"technology": "Sun", "profile": "Sun", "life": 25}
    plants = (
        plant("Gas A", 40, 4, retirement_year=often(2035), **gas),
        plant("Gas twin", 20, 4, **gas),
        candidate("New gas", 200, 4, capex=between(6e5, 12e5), life=20, lead_time=pick([0, 3]), **gas),
        candidate("Sun", 300, zone="B", capex=between(5e5, 12e5), **sun),
        candidate("Dam", 60, zone="B", annuity=1.5e5, availability=0.6, technology="Hydro", maintenance=often(3)),
        plant("Weir", 15, zone="B", profile="River", technology="Hydro", maintenance=2),
        plant("Oil", 60, 150, zone="B", inertia_constant=3),
    )
    contract = {"contract": "Import", "zone": "A", "status": pick(["existing", "candidate"]), "capacity": 25}
    contract |= {"price": between(40, 90), "capacity_charge": 4e4, "firm_share": 0.8, "take_or_pay": often(0.5)}
    optional = {
        "by_year": [
            {"name": "Gas A", "column": "Heat rate", 2030: 8, 2035: 9},
            {"name": "New gas", "column": "Outage rate", 2030: 0.05, 2035: 0.15},
            {"name": "Import", "column": "Price", "growth": 0.03},
            {"name": "AB", "column": "Loss", 2030: 0.04, 2035: 0.02},
            {"name": "Battery", "column": "Discharge efficiency", 2030: 0.95, 2035: 0.8},
        ],
        "credit_curves": [
            {"technology": "Sun", "above": above, "capacity_credit": credit} for above, credit in ((0, 0.4), (30, 0.1))
        ],
        "line_group_limits": [always(between(20, 50), line_group="Corridor")],
        "fuel_tiers": [{"fuel": "Gas", "tier": "LNG", "above": between(1e6, 3e6), "premium": 4}],
        "fuel_budgets": [{"fuel": "Gas", "budget": between(1e7, 3e7)}],
        "co2_budgets": [{"budget": between(5e5, 15e5)}],
        "run_of_river": [{"plant": "Weir"}],
        "least_inertia": [always(between(50, 150))],
        "non_synchronous_limits": [always(between(0.3, 0.7))],
    }
    settings = {"discount_rate": 0.08, "firm_duration": often(4), "first_order_year": "first year"}
    settings |= {"end_effects": pick([None, 10]), "loss_basis": "sent out", "planning_reserve_penalty": 1e6}
    settings |= {"foresight": pick([None, None, 1])}
    return case(
        {"A": series(60, 130), "B": series(20, 60)},
        *plants,
        time=TIME,
        years=({"year": 2030, "last_year": 2034}, {"year": 2035, "last_year": 2036}),
        settings={name: value for name, value in settings.items() if value},
        zones=[{"zone": "A", "grid_losses": 0.05}, {"zone": "B"}],
        fuels=[{"fuel": "Gas", "price": between(5, 10), "co2": 0.053}],
        profiles={"Sun": series(-0.2, 0.9), "River": series(0.2, 0.9)},
        storage=[
            store("Lake", 40, 1e5, zone="B", technology="Hydro", first_level=0.5, maintenance=often(2)),
            store("Battery", 40, None, status="candidate", annuity=2e4, energy_annuity=5e3, charge_efficiency=0.9),
        ],
        reservoirs=[{"store": "Lake", "carry-over": often("yes")}],
        inflows=by_step(TIME, Lake=series(5, 35)),
        hydro_conditions=[
            {"condition": "Dry", "probability": 0.3, "technology": "Hydro", "factor": between(0.3, 0.8)},
            {"condition": "Wet", "plant": "Lake", "factor": 1.3, "to_year": often(2030)},
        ],
        lines=[
            line(20, capacity_credit=0.5, wheeling_charge=2),
            line(60, "BA", "BA", status="candidate", annuity=2e4, capacity_credit=0.9, one_way=often("yes")),
        ],
        line_groups=[{"line_group": "Corridor", "line": name, "from": "B"} for name in ("AB", "BA")],
        import_contracts=[contract | {"outage_rate": often(0.05)}],
        planning_reserve=[always(0.1, zone="A"), always(0.15)],
        **{sheet: rows for sheet, rows in optional.items() if often(True)},
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_both_methods_and_a_held_plan_give_one_cost(seed):
    read = epm.read(planned_case(seed))
    direct, decomposed = (solve(read, method=method, gap=1e-8) for method in ("direct", "decompose"))
    assert decomposed.npv == pytest.approx(direct.npv, rel=1e-6)
    held = solve(read, plan=direct).npv
    # A myopic plan that is operated again has foresight of its water and budgets.
    assert held <= direct.npv * (1 + 1e-6) if read.settings.foresight else held == pytest.approx(direct.npv, rel=1e-6)
