"""Emissions, prices and costs below 0."""

import random

import pytest
from kit import always, candidate, case, cell, day, near, plant, problems, solve
from random_cases import random_case

import epm

METHODS = pytest.mark.parametrize("method", ["direct", "decompose"])
SEASONS = day(1, 600, season="Wet") + day(1, 400, season="Dry")


def study(co2=-0.05, settings=None, **sheets):
    """50,000 MWh. Coal costs 30 and emits 1 t for each, and Bio costs 120 and removes 0.5 t."""
    plants = (plant(name, 80, fuel=name, heat_rate=10) for name in ("Coal", "Bio"))
    fuels = [{"fuel": "Coal", "price": 3, "co2": 0.1}, {"fuel": "Bio", "price": 12, "co2": co2}]
    return case(50, *plants, time=SEASONS, fuels=fuels, settings=settings, **sheets)


@pytest.mark.slow
@METHODS
@pytest.mark.parametrize(
    "tables",
    [
        study(co2_caps=[always(-10_000)]),
        study(co2_caps=[always(-10_000)], settings={"co2_backstop": "firm"}),
        study(pollutant_caps=[always(-10_000, pollutant="CO2")]),
        study(emission_rates=[always(-0.2)]),
        study(0, co2_caps=[always(-10_000)], emission_factors=[{"pollutant": "CO2", "fuel": "Bio", "factor": -0.05}]),
    ],
    ids=["cap", "firm cap", "pollutant cap", "rate", "factor"],
)
def test_a_limit_below_0(tables, method):
    results = solve(tables, method=method)
    assert results.npv == near(10_000 * 30 + 40_000 * 120)
    assert cell(results, "Emissions", "CO2") == near(-10_000)
    assert cell(results, "Limits", "Shadow price") == near(90 / 1.5)
    assert [warning for warning in results.warnings if not warning.startswith("time!")] == []


@METHODS
def test_removals_earn_the_carbon_price_and_can_make_the_npv_negative(method):
    results = solve(study(carbon_price=[always(260)]), method=method)
    assert (results.status, results.costs) == ("optimal", near({"Fuel": 6e6, "Carbon": -6.5e6}))


@METHODS
def test_one_season_removes_what_another_emits(method):
    tables = study(co2_caps=[always(5000)], availability=[{"plant": "Bio", "Wet": 1, "Dry": 0}])
    assert solve(tables, method=method).npv == near(20_000 * 30 + 30_000 * 120)


def test_a_cap_below_0_that_nothing_can_meet():
    tables = study(0, co2_caps=[always(-2000)])
    assert any("no plant in System takes CO2 out of the air" in each for each in problems(tables, "warning"))
    assert solve(tables).costs["CO2 backstop"] == near(2000 * 300)
    with pytest.raises(epm.NoPlanError, match=r"Raise the CO2 cap of System \(co2_caps!A2\) by 2,000 t"):
        solve(study(0, co2_caps=[always(-2000)], settings={"co2_backstop": "firm"}))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_both_methods_agree_where_much_is_below_0(seed):
    tables, between = random_case(seed), random.Random(seed).uniform
    tables["fuels"].append({"fuel": "Bio", "price": between(-2, 8), "co2": -between(0.03, 0.1)})
    bio = {"fuel": "Bio", "heat_rate": 13, "capex": between(1e6, 4e6), "life": 20}
    tables["plants"] += [candidate(f"Bio {zone}", 90, between(-20, 9), zone=zone, **bio) for zone in "AC"]
    tables["co2_caps"] = [{2025: between(0, 4e5), 2035: -between(1e4, 4e5)}]
    tables["emission_rates"] = [always(-between(0, 0.3), country="C")]
    tables["carbon_price"] = [always(between(0, 200) * (seed % 2))]
    direct, decomposed = (solve(tables, method=method, gap=1e-6) for method in ("direct", "decompose"))
    assert (decomposed.status, decomposed.npv) == ("optimal", pytest.approx(direct.npv, rel=2e-6))
    assert cell(direct, "Emissions", "CO2", year=2035) < 0


def with_capture(sheets=None, **fuel):
    """Bio burns 10 at 12 for a MWh, and captures 90 % of its CO2 at 20 a tonne."""
    tables = study(**sheets or {})
    tables["fuels"][1] |= {"co2": 0} | fuel
    tables["plants"][1] |= {"capture_rate": 0.9, "capture_cost": 20}
    return tables


@pytest.mark.parametrize(("fossil", "emitted"), [(0, -0.9), (0.04, 0.4 - 0.9)])
def test_captured_biogenic_co2_is_a_removal_and_pays_the_capture_cost(fossil, emitted):
    results = solve(with_capture({"carbon_price": [always(200)]}, co2=fossil, biogenic_co2=0.1 - fossil))
    assert results.costs == near({"Fuel": 6e6, "Carbon": 1e7 * emitted, "Carbon capture": 45_000 * 20})
    assert [cell(results, "Emissions", column) for column in ("CO2", "Captured")] == near([50_000 * emitted, 45_000])


@pytest.mark.parametrize("limit", [{"co2_caps": [always(-7000)]}, {"co2_budgets": [{"budget": -7000}]}])
def test_removals_count_under_caps_and_budgets(limit):
    assert solve(with_capture(limit, biogenic_co2=0.1)).npv == near(20_000 * 30 + 30_000 * (120 + 18))


def test_released_biogenic_co2_counts_as_0():
    tables = study(0, carbon_price=[always(200)])
    tables["fuels"][1]["biogenic_co2"] = 0.1
    assert solve(tables).costs == near({"Fuel": 6e6})


def test_capture_that_takes_nothing_or_counts_twice_has_a_warning():
    assert "captures nothing from Bio" in str(problems(with_capture(), "warning"))
    assert "already net of capture" in str(problems(with_capture(co2=-0.05), "warning"))
    assert "may count twice" in str(problems(with_capture(co2=-0.05, biogenic_co2=0.1), "warning"))
    assert "capture" not in str(problems(with_capture(biogenic_co2=0), "warning"))
