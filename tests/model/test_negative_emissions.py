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
