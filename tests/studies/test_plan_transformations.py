"""Fixed plans, myopic windows, stochastic programs and risk each transform a case, and must keep its meaning."""

from functools import cache

import pytest
from kit import always, by_step, candidate, case, cell, day, near, npv, plant, solve, store
from random_cases import random_flexible_case
from random_plans import random_plan_case

import epm

FUTURES = [{"scenario": "Base"}, {"scenario": "Other"}]
seeds = pytest.mark.parametrize(("seed", "variant"), [(0, "lp"), (1, "lp"), (2, "mip-build")])


def close_to(expected):
    return pytest.approx(expected, rel=1e-6)


def with_foresight(tables, years):
    return tables | {"settings": [*tables["settings"], {"setting": "foresight", "value": years}]}


def with_other(tables, change, value, **cells):
    return tables | {"futures": FUTURES, "scenarios": [{"scenario": "Other", "change": change, "value": value} | cells]}


def sampled(tables, plan):
    """Returns the NPV of a plan in each scenario."""
    samples = epm.assess_risk(tables, plan, samples=6)["Samples"]
    return dict(zip(samples["Future"], 1e6 * samples["NPV [USD million]"], strict=True))


@cache
def planned(seed, variant):
    return solve(random_plan_case(seed), variant=variant)


@pytest.mark.slow
@seeds
def test_a_fixed_plan_keeps_its_cost(seed, variant):
    plan = planned(seed, variant)
    assert npv(random_plan_case(seed), plan=plan, variant=variant) == close_to(plan.npv)


@pytest.mark.slow
def test_a_fixed_plan_keeps_its_cost_with_commitment_and_reserve_products():
    plan = solve(random_flexible_case(1))
    assert npv(random_flexible_case(1), plan=plan) == close_to(plan.npv)


@pytest.mark.slow
@seeds
def test_a_myopic_plan_keeps_its_cost_and_one_that_sees_all_is_the_ordinary_one(seed, variant):
    tables, least = random_plan_case(seed), planned(seed, variant).npv
    assert npv(with_foresight(tables, 11), variant=variant) == close_to(least)
    myopic = solve(with_foresight(tables, 1 + 5 * (seed % 2)), variant=variant)
    assert myopic.npv >= least * (1 - 1e-7) and npv(tables, plan=myopic, variant=variant) == close_to(myopic.npv)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_a_stochastic_plan_for_identical_scenarios_is_the_deterministic_plan(seed):
    tables = with_other(random_plan_case(seed), "scale", 1, sheet="Demand by step")
    assert epm.hedge(tables, until=2035, gap=1e-9).figures["expected_npv"] == close_to(planned(seed, "lp").npv)


@pytest.mark.slow
def test_first_stage_decisions_are_the_same_in_every_scenario():
    tables = with_other(random_plan_case(1), "scale", 1.4, sheet="Demand by step")
    plans = epm.hedge(tables, until=2040, gap=1e-9).plans
    base, other = (own["Schedule"].set_index(["Year", "Name", "Kind"])["Standing"].to_dict() for own in plans.values())
    assert base == near(other) and cell(plans["Base"], "Schedule", "Built", name="Peaker") > 0
    assert sampled(tables, plans["Base"]) == close_to({name: own.npv for name, own in plans.items()})


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["representative days", "real year"])
def test_a_lake_with_no_turbine_holds_water_for_the_dam_below(kind):
    """The flood of 60 MW is twice what the weir can turn. A lake for the rest costs 3 a MWh, and saves 80."""
    time = [step for season in ("Flood", "Dry") for step in day(1, 100, 100 if kind == "real year" else 10, season)]
    dam = store("Dam", 20, 9000, status="candidate", annuity=1e6, energy_annuity=3, outage_rate=0.1)
    tables = case(30, plant("Oil", 50, 80), time=time, years=(2030, 2031), storage=[dam, store("Weir", 30, 0)])
    tables["settings"].append({"setting": "days_follow_on", "value": kind == "real year"})
    tables["reservoirs"] = [{"store": "Dam", "releases_to": "Weir"}, {"store": "Weir"}]
    tables["inflows"] = by_step(time, Dam=[60, 0])
    plan = solve(tables)
    held = (npv(tables, plan=plan, method=method) for method in ("direct", "decompose"))
    assert [plan.npv, *held, npv(with_foresight(tables, 1))] == near([2 * 3000 * 3] * 4)
    assert not epm.check_adequacy(tables, plan, samples=2)["Samples"].filter(like="nserved").to_numpy().any()


def peaked(**cells):
    """Demand of 100 MW, or of 150 in the other scenario, of which 60 are met for free."""
    peaker = candidate("Peaker", None, 200, annuity=30, fills_the_gap="yes") | cells
    tables = case(100, plant("Dam", 60), peaker, years=(2030, 2031))
    return with_other(tables, "scale", 1.5, sheet="Demand by step")


@pytest.mark.slow
def test_a_peaker_that_fills_the_gap_is_a_first_stage_decision():
    found = epm.hedge(peaked())
    assert found.figures["npv"] == {
        "Hedged": near({"Base": 2 * (90 * 30 + 40 * 200), "Other": 2 * 90 * 230}),
        # It is 50 MW short in the first year, and catches up in the second.
        "For Base": near({"Base": 2 * 40 * 230, "Other": 40 * 230 + 50 * 1000 + 90 * 230}),
        "For Other": near({"Base": 2 * (90 * 30 + 40 * 200), "Other": 2 * 90 * 230}),
    }
    assert list(found["Shared decisions"].iloc[0, 6:]) == near([90, 40, 90])
    assert [(cell(own, "Schedule", "Built"), own.audit) for own in found.plans.values()] == [(near(90), "passed")] * 2


def test_a_peaker_is_one_decision_where_a_scenario_leaves_it_to_the_plan():
    tables = with_other(peaked(annuity=900), "set", "no", column="Fills the gap", name="Peaker")
    assert [cell(own, "Schedule", "Built") for own in epm.hedge(tables).plans.values()] == near([40, 40])


def test_a_contract_covers_a_peaker_that_only_the_plan_builds():
    tables = peaked() | {"power_contracts": [{"plant": "Peaker", "take_or_pay": 0.5}]}
    plan, tables["plants"][0]["capacity"] = solve(tables), 100
    assert npv(tables, plan=plan) == near(2 * (40 * 30 + 20 * 200))


def test_risk_does_not_resize_a_peaker():
    assert sampled(peaked(), solve(peaked())) == near({"Base": 2 * 40 * 230, "Other": 2 * (40 * 230 + 50 * 1000)})


@pytest.mark.slow
def test_a_delay_of_one_asset_leaves_the_plan_for_the_others_as_it_is():
    """The engine is retired in the idle year, and built again."""
    engine = candidate("Engine", 10, annuity=1, fixed_om=50, earliest_closing_year=2030)
    tables = case(None, engine, candidate("Idle", 10, annuity=1e6), years=(2030, 2031, 2032))
    tables["demand"] = [{"zone": "A", "year": year, "peak": peak} for year, peak in ((2030, 10), (2031, 0), (2032, 10))]
    tables = with_other(tables, "delay", 1, name="Idle")
    assert sampled(tables, solve(tables)) == near({"Base": 1040, "Other": 1040})


def test_a_delayed_plant_is_not_retired_at_its_original_end_of_life():
    engine = candidate("Engine", 10, annuity=1, life=2, last_start_year=2030, earliest_closing_year=2030)
    tables = with_other(case(10, engine, plant("Oil", 10, 90), years=(2030, 2031, 2032)), "delay", 1, name="Engine")
    assert sampled(tables, solve(tables)) == near({"Base": 920, "Other": 920})


@pytest.mark.parametrize(("variant", "method"), [("lp", "decompose"), ("mip", "direct")])
def test_energy_that_outlasts_its_power_changes_no_cost(variant, method):
    """This holds whatever commitment, ramps and reserves the storage unit has."""
    flexible = {"reserve_share": 1, "ramp_up": 0.5, "ramp_cost": 1, "minimum_output": 0.1, "first_level": 0.5}
    tables = case([30, 50], plant("Oil", 100, 80, reserve_share=1), spinning_reserve=[always(5)])
    tables["commitment"] = [{"plant": "Pumps", "minimum_stable_output": 0.3, "minimum_up_time": 2, "start_time": 5}]
    tables["reserve_products"] = [{"product": "Fast", "activation_time": 10, "spinning_share": 0.5, "duration": 1}]
    tables["reserve_needs"] = [{"product": "Fast", "fixed": 5}]
    tables["storage"] = [store("Pumps", 0, 100, unit_size=10, **flexible)]
    assert npv(tables, variant=variant, method=method) == near(80 * 80)
