"""Fuel in price tiers, and budgets of fuel and CO2 over many years."""

import random

import pytest
from kit import M, always, binds, candidate, case, cell, day, near, npv, plant, problems, solve, solve_stated
from random_cases import random_case

import epm

SEASONS = day(1, 600, season="Wet") + day(1, 400, season="Dry")
FUELS = [{"fuel": "Gas", "price": 2, "co2": 0.05}]
SPANS = [{"year": 2030}, {"year": 2035}, {"year": 2040}]  # 1, 5 and 5 years


def study(*more, **sheets):
    """100,000 MWh a year. Gas burns 10 at 2 and emits 0.5 t for each, and Clean costs 70."""
    plants = plant("Gas", 100, fuel="Gas", heat_rate=10), plant("Clean", 100, 70), *more
    return case(100, *plants, **{"time": SEASONS, "fuels": FUELS} | sheets)


def tier(name, above, **cells):
    return {"fuel": "Gas", "tier": name, "above": above} | cells


def test_fuel_is_bought_up_its_supply_curve():
    tables = study(fuel_tiers=[tier("LNG", 800_000, price=9), tier("Pipe", 500_000, price=5)])
    binds("fuel_tier", tables, 500_000 * 2 + 300_000 * 5 + 20_000 * 70)
    results = solve(tables)
    assert (results.costs["Fuel"], results.penalties, len(results["Shortfalls"])) == (near(2.5 * M), 0, 0)
    assert (cell(results, "Fuel", "Cost"), cell(results, "Fuel", "Price")) == near((2.5, 2.5 / 0.8))
    assert cell(results, "Limits", "Missed by", subject="Gas: Pipe") == near(300_000)
    assert cell(results, "Limits", "Shadow price") == near(7 - 2)  # gas is worth what Clean costs


def test_tiers_go_by_year_and_begin_in_their_first():
    rows = [tier("LNG", 600_000, price=3, year=2035), tier("LNG", 200_000, price=7, year=2045)]
    paid = solve(study(years=SPANS, fuel_tiers=rows))["Fuel"]["Cost [USD million]"]
    assert list(paid) == near([2, 2 + 0.4 * 1, 2 + 0.6 * 3])
    assert npv(study(fuel_tiers=[tier("LNG", 1e15, price=9)])) == near(2 * M)


@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_the_premium_is_shared_by_the_zones_that_burn_the_fuel(method):
    plants = (plant(zone, 100, zone=zone, fuel="Gas", heat_rate=10) for zone in "AB")
    prices, tiers = [always(3, fuel="Gas", zone="B")], [tier("LNG", 500_000, premium=4)]
    tables = case({"A": 75, "B": 25}, *plants, time=SEASONS, fuels=FUELS, fuel_prices=prices, fuel_tiers=tiers)
    results = solve(tables, method=method)
    for zone, paid in (("A", 0.75 * (2 + 2)), ("B", 0.25 * (3 + 2))):
        stated = ("Fuel", "Cost"), ("Costs", "Yearly"), ("Market value", "Running costs")
        assert [cell(results, *where, zone=zone) for where in stated] == near([paid] * 3)
    assert len(results["Costs"]) == 2
    tiers[0] = tier("LNG", 500_000, price=6)
    assert "Give the tier a Premium" in problems(tables)[0]


def test_a_candidate_is_valued_at_the_marginal_tier():
    efficient = candidate("New", 10, fuel="Gas", heat_rate=6, annuity=30_000)
    results = solve(study(efficient, fuel_tiers=[tier("LNG", 500_000, price=5)]))
    assert cell(results, "Not built", "Worth less fixed O&M") == near(1000 * (10 - 6) * 5)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([tier("LNG", 5000, price=1)], "LNG is cheaper than the fuel below it in 2030"),
        ([tier("LNG", 5000, price=9), tier("Spot", 6000, premium=1)], "Spot is cheaper than the fuel below it"),
        ([tier("LNG", 5000)], "either a Price or a Premium"),
        ([tier("LNG", 5000, price=9, premium=7)], "either a Price or a Premium"),
        ([tier("LNG", None, price=9)], "has no amount"),
        ([tier("LNG", 5000, premium=9), tier("Local", 5000, price=9, zone="A")], "also has tiers for System"),
    ],
)
def test_a_supply_curve_that_is_unclear_or_falls_is_refused(rows, message):
    (problem,) = problems(study(fuel_tiers=rows))
    assert message in problem and problem.startswith("fuel_tiers!")


def with_budget(amount=5 * M, settings=None, **cells):
    return study(years=SPANS, fuel_budgets=[{"fuel": "Gas", "budget": amount} | cells], settings=settings)


def test_a_fuel_budget_counts_every_calendar_year():
    binds("fuel_budget", with_budget(), 500_000 * 20 + 600_000 * 70)
    # 2034 and 2035 count of the second period, and 2036 of the third. Gas does most where it counts least.
    assert npv(with_budget(2 * M, first_year=2034, last_year=2036)) == near(2 * M + 5 * 4.5 * M + 5 * 2 * M)
    assert npv(with_budget(1e15)) == near(11 * 2 * M)


@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_the_shadow_price_of_a_budget_rises_at_the_discount_rate(method):
    tables = study(years=(2030, 2031), fuel_budgets=[{"fuel": "Gas", "budget": 1.5 * M}])
    tables["settings"] = [{"setting": "discount_rate", "value": 0.25}, {"setting": "discounting", "value": "exact"}]
    limits = solve(tables, method=method)["Limits"]
    assert list(limits["Reached"]) == near([1 * M, 1.5 * M]) and list(limits["Shadow price"]) == near([4, 5])


def test_a_co2_budget_has_the_backstop():
    budget = [{"budget": 250_000}]
    binds("co2_budget", study(years=SPANS, co2_budgets=budget), 500_000 * 20 + 600_000 * 70)
    results = solve(study(years=SPANS, co2_budgets=budget, settings={"co2_backstop": 40}))
    assert results.costs["CO2 backstop"] == near(300_000 * 40)
    assert list(results["Limits"]["Missed by"]) == near([0, 0, 300_000])
    assert "CO2 budgets is missed by 300,000 t" in results.warnings[0]
    free = solve(study(years=SPANS, co2_budgets=budget, settings={"co2_backstop": 0}))
    assert list(free["Limits"]["Missed by"]) == near([0, 0, 300_000])


def test_a_budget_that_no_plant_falls_under_is_missed_only_once():
    tables = case(10, plant("Clean", 10), years=SPANS, co2_budgets=[{"budget": -5000}])
    assert solve(tables).costs == near({"CO2 backstop": 5000 * 300})


def test_end_effects_do_not_extend_a_budget():
    results = solve(with_budget(10 * M, settings={"discount_rate": 0.1, "end_effects": "for ever"}))
    assert list(results["Limits"]["Reached"]) == near([1 * M, 5 * M, 10 * M])


def test_a_budget_is_named_as_a_cause():
    tables = with_budget()
    tables["plants"].pop()
    assert "limited by Fuel budgets (fuel_budgets!A2): Gas" in solve(tables)["Shortfalls"]["Cause"].iloc[0]
    tables["plants"][0]["minimum_output"] = 0.5
    with pytest.raises(epm.NoPlanError, match=r"Raise the fuel budget of Gas from 2030 to 2040 .* by 500,000 MMBtu\."):
        solve(tables)


@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_a_myopic_plan_hands_on_what_is_left_of_a_budget(method):
    # 2030 needs 200,000 of its 400,000. The 1,000,000 left give 50 MW in each later year, and Sun makes the rest.
    gas, sun = plant("Gas", 100, fuel="Gas", heat_rate=10), candidate("Sun", 100, annuity=50_000)
    old, budget = plant("Old", 80, retirement_year=2031), [{"fuel": "Gas", "budget": 1.2 * M}]
    sheets = {"time": SEASONS, "fuels": FUELS, "fuel_budgets": budget, "settings": {"foresight": 1}}
    results = solve(case(100, gas, sun, old, years=(2030, 2031, 2032), **sheets), method=method)
    assert [cell(results, "Plants", "Capacity", plant="Sun", year=year) for year in (2031, 2032)] == near([50, 50])
    assert any("even share" in warning for warning in results.warnings)


def test_a_held_plan_keeps_its_budget():
    tables = with_budget()
    assert npv(tables, plan=solve(tables)) == near(500_000 * 20 + 600_000 * 70)


def test_a_year_alone_has_what_the_plan_uses_of_a_budget_or_an_even_share():
    # The even share is 50 MW. Gas must make 80 MW in 2030, and 20 in 2031, or 70 if New is 50 MW smaller.
    def tables(smaller):
        gas, old = plant("Gas", 100, fuel="Gas", heat_rate=10), plant("Old", 20, retirement_year=2031)
        budget, plants = [{"fuel": "Gas", "budget": 1 * M}], (gas, old, plant("New", 80 - smaller, start_year=2031))
        sheets = {"time": SEASONS, "fuels": FUELS, "fuel_budgets": budget, "settings": {"discount_rate": 0.1}}
        return case(100, *plants, years=(2030, 2031), **sheets)

    def unserved(smaller):
        found = epm.check_adequacy(tables(smaller), solve(tables(smaller)))
        return [year["eue"] for year in found.figures["years"].values()]

    assert unserved(0) == near([0, 0])
    assert unserved(50) == near([0, 80_000 + 70_000 - 100_000])


def test_the_years_of_a_budget_are_checked():
    assert "before it begins" in problems(with_budget(first_year=2036, last_year=2034))[0]
    assert "has no effect" in str(problems(with_budget(first_year=2050), "warning"))
    assert "covers 11 of the 21 years" in str(problems(with_budget(last_year=2050), "warning"))
    twice = study(co2_budgets=[{"budget": 5000}, {"budget": 6000, "first_year": 2030}])
    assert "second row" in problems(twice)[0]
    weighted = study(years=[{"year": 2030, "weight": 5}], co2_budgets=[{"budget": 5000}])
    assert "another Weight: 2030" in str(problems(weighted, "warning"))


@pytest.mark.slow
def test_every_way_of_solving_agrees_on_tiers_and_budgets():
    tables, between = random_case(0), random.Random(0).uniform
    free = solve(tables)
    gas, co2 = cell(free, "Fuel", "Fuel burnt", fuel="Gas"), cell(free, "Emissions", "CO2")
    tables["fuel_tiers"] = [tier(name, gas * between(0.05, 0.2) * n, premium=n) for n, name in ((1, "A"), (4, "B"))]
    tables["fuel_budgets"] = [{"fuel": "Gas", "budget": gas * between(1, 2)}]
    tables["co2_budgets"] = [{"budget": co2 * between(1, 2), "first_year": 2027}]
    direct = solve(tables)
    assert direct.npv > free.npv
    assert npv(tables, method="decompose", gap=1e-6) == pytest.approx(direct.npv, rel=2e-6)
    assert solve_stated(tables, cut="day", merge_identical=False).npv == near(direct.npv)
    tables["settings"].append({"setting": "foresight", "value": 1})
    assert npv(tables) >= direct.npv * (1 - 1e-9)


@pytest.mark.parametrize("settings", [{}, {"foresight": 1}], ids=["foresight", "myopic"])
@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_budgets_and_tiers_hold_in_each_hydro_condition(method, settings):
    # Over two years, a wet dam leaves 40,000 MWh to Gas. A dry one leaves 120,000, of which Gas may make 100,000.
    conditions = [{"condition": name, "plant": "Dam", "factor": factor} for name, factor in (("Wet", 1), ("Dry", 0.5))]
    sheets = {"fuel_budgets": [{"fuel": "Gas", "budget": 1 * M}], "fuel_tiers": [tier("LNG", 300_000, premium=1)]}
    dam = plant("Dam", 100, availability=0.8)
    tables = study(dam, years=(2030, 2031), hydro_conditions=conditions, settings=settings, **sheets)
    assert npv(tables, method=method) == near((40_000 * 20 + 100_000 * 20 + 400_000 + 20_000 * 70) / 2)
