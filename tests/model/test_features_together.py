"""Seeded cases that turn many planning features on at once. Methods, modes and studies must agree on them."""

import random
from calendar import monthrange
from unittest.mock import patch

import pytest
from kit import always, by_step, candidate, case, cell, day, line, plant, solve, store
from random_cases import SEEDS
from year_cases import HOUR, hours

import epm

TIME = day(2, 2000, 12, "Rains") + day(2, 2380, 12, "Heat")
SERIES = ("demand_by_step", "profiles", "inflows")

pytestmark = pytest.mark.slow


def planned_case(seed, chance=0.7):
    """Returns a case with hydro conditions, in which each of the other features is on with this chance."""
    draw = random.Random(seed)
    between, pick = draw.uniform, draw.choice

    def often(value, otherwise=None):
        return value if draw.random() < chance else otherwise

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


@pytest.mark.parametrize("seed", SEEDS)
def test_both_methods_and_a_held_plan_give_one_cost(seed):
    read = epm.read(planned_case(seed))
    direct, decomposed = (solve(read, method=method, gap=1e-8) for method in ("direct", "decompose"))
    assert decomposed.npv == pytest.approx(direct.npv, rel=1e-6)
    held = solve(read, plan=direct).npv
    # A myopic plan that is operated again has foresight of its water and budgets.
    assert held <= direct.npv * (1 + 1e-6) if read.settings.foresight else held == pytest.approx(direct.npv, rel=1e-6)


def with_everything(**settings):
    """Returns a case that has every feature on, and perfect foresight unless the settings say otherwise."""
    tables = planned_case(0, chance=1)
    kept = [row for row in tables["settings"] if row["setting"] != "foresight"]
    return tables | {"settings": kept + [{"setting": name, "value": value} for name, value in settings.items()]}


def on_steps(tables, steps, originals):
    """Gives the time series these steps. Each has the values of the step of TIME that `originals` numbers."""

    def moved(rows):
        values = [{name: row[name] for name in row if name not in ("season", "day", "step")} for row in rows]
        return [step | values[at] for step, at in zip(steps, originals, strict=True)]

    return tables | {sheet: moved(tables[sheet]) for sheet in SERIES}


def same(npv):
    return pytest.approx(npv, rel=1e-6)


@pytest.fixture(autouse=True, scope="module")
def _untested_causes():
    """Testing the causes of shortfalls would take most of the time."""
    with patch("epm.results.causes.evidence.can_be_lifted", lambda _: False):
        yield


@pytest.fixture(scope="module")
def least_cost():
    return solve(with_everything())


def test_steps_that_are_halved_and_merged_again_cost_the_same(least_cost):
    time = day(4, 1000, 6, "Rains") + day(4, 1190, 6, "Heat")
    halved = on_steps(with_everything(), by_step(time), [at // 2 for at in range(8)]) | {"time": time}
    assert solve(epm.read(halved, resolution="12h")).npv == same(least_cost.npv)


def test_picked_days_cost_the_same_as_typed_days_if_all_the_days_of_a_month_are_alike():
    stamps = hours(730, every=12 * HOUR)
    originals = [2 * (stamp.month > 6) + stamp.hour // 12 for stamp in stamps]
    year = on_steps(with_everything(), [{"time stamp": stamp} for stamp in stamps], originals) | {"time": []}
    months = [(str(month), 12 * monthrange(2019, month)[1]) for month in range(1, 13)]
    time = [step for month, weight in months for step in day(2, weight, 12, month)]
    typed = on_steps(with_everything(), by_step(time), [0, 1] * 6 + [2, 3] * 6) | {"time": time}
    assert solve(epm.pick_days(year, 16).case).npv == same(solve(typed).npv)


def test_a_myopic_plan_costs_more(least_cost):
    assert solve(with_everything(foresight=1)).npv > least_cost.npv


def test_a_sweep_of_a_value_by_year_costs_the_same_as_typing_it(least_cost):
    sweep = {"sweep": "Overhaul", "change": "scale", "sheet": "Plants", "name": "Gas A", "column": "Heat rate"}
    tables = with_everything() | {"sweeps": [sweep | {"label": "Factor", "values": "1; 0.75"}]}
    scaled, typed = solve(epm.read(tables, scenario="Overhaul: Factor 0.75")), with_everything()
    typed["by_year"][0] |= {2030: 6, 2035: 6.75}
    assert scaled.npv == same(solve(typed).npv)
    assert scaled.npv < least_cost.npv


def test_a_derated_year_of_an_adequacy_check_costs_what_was_planned_unless_it_gets_more_of_a_budget():
    """Each year is operated alone. The lake starts empty, so that the plan lends no water to the first years."""
    tables = with_everything()
    tables["storage"][0]["first_level"] = 0
    first, last = epm.check_adequacy(tables, solve(tables), samples=2).figures["years"].values()
    assert first["derated_cost"] == same(first["planned_cost"])
    assert last["derated_cost"] < last["planned_cost"]  # the plan gives it less than an even share of the CO2


def test_an_appraisal_of_a_project_that_the_plan_builds_finds_that_plan_and_a_gain(least_cost):
    built = cell(least_cost, "Schedule", "Built", name="Dam", year=2030)
    found = epm.appraise(with_everything(), "Dam", capacity=built, year=2030, gap=1e-9)
    assert (found.with_project.audit, found.without_project.audit) == ("passed", "passed")
    assert found.with_project.npv == same(least_cost.npv)
    assert 0 < found.npv == same(found.without_project.npv - least_cost.npv)
