"""The last model year may stand for those that follow."""

import pytest
from kit import candidate, case, cell, near, npv, plant, problems, solve

import epm
from epm.results.headlines import headlines


def lasting(after="for ever", *plants, years=(2030, 2031), **settings):
    settings = {"discount_rate": 0.1, "discounting": "exact", "end_effects": after} | settings
    oil = plant("Oil", 100, fuel="Oil", heat_rate=10)
    return case(100, oil, *plants, years=years, settings=settings, fuels=[{"fuel": "Oil", "price": 5, "co2": 0.1}])


@pytest.mark.parametrize(("after", "factor"), [("for ever", 10), (1, 1 / 1.1)])
def test_the_last_year_repeats_at_the_discount_rate(after, factor):
    results = solve(lasting(after))
    figures = {line.name: line.value for line in headlines(results)}
    assert results.npv == near(5000 * (1 + (1 + factor) / 1.1))
    assert 1e6 * figures.get("End effects in the NPV", 0) == near(5000 * factor / 1.1)
    assert (1e6 * figures["Emissions"], figures["Cost per MWh"]) == near((200, 50))
    assert cell(results, "Dispatch", "Price", year=2031) == near(50)


def test_end_effects_equal_a_longer_last_span():
    longer = lasting(0, years=(2030, {"year": 2035, "last_year": 2055}))
    assert npv(lasting(20, years=(2030, 2035))) == near(npv(longer))


@pytest.mark.parametrize("more", [{}, {"foresight": 2}])
def test_end_effects_can_make_a_build_pay(more):
    """It can be built only in 2030, costs 30 in each year, and saves 50 from 2031."""
    sun = candidate("Sun", 100, annuity=30, last_start_year=2030)
    no_sun_at_first = {"availability": [{"plant": "Sun", "year": year, "S": year - 2030} for year in (2030, 2031)]}
    assert npv(lasting(0, sun, **more) | no_sun_at_first) == near(5000 + 5000 / 1.1)
    assert npv(lasting("for ever", sun, **more) | no_sun_at_first) == near(8000 + 3000 * 11 / 1.1)


@pytest.mark.parametrize(("after", "left"), [(3, 5), ("for ever", 0)])
def test_annuities_that_end_effects_pay_are_not_left_to_pay(after, left):
    results = solve(lasting(after, candidate("Sun", 100, capex=100, life=10)))
    assert cell(results, "Investment", "Annuities left") == left
    assert cell(results, "Investment", "Annuities in the NPV") == 10 - left
    assert bool(cell(results, "Investment", "Salvage value")) == bool(left)


def test_the_capital_limit_covers_only_the_study():
    sun = candidate("Sun", 100, annuity=1e6)
    tables = lasting("for ever", sun, years=(2030,), capital_limit=4e7)
    tables["time"][0]["weight"], tables["fuels"][0]["price"] = 8760, 50
    results = solve(tables)
    assert cell(results, "Schedule", "Built") == near(40)
    assert cell(results, "Limits", "Reached") == near(4e7)


def test_bad_and_doubtful_input_is_reported():
    (refused,) = problems(lasting(discount_rate=0))
    assert "settings!B4" in refused and "Discount rate of 0" in refused
    assert any("looks like a year" in each for each in problems(lasting(2060), "warning"))
    old = plant("Old", 10, retirement_year=2040)
    assert any("Old (2040)" in each for each in problems(lasting("for ever", old), "warning"))
    assert not any("Old (2040)" in each for each in problems(lasting(5, old), "warning"))


def test_an_appraisal_keeps_its_cash_flow_and_says_what_end_effects_add():
    sun = candidate("Sun", 100, capex=200, life=10)
    without, having = (epm.appraise(lasting(after, sun), "Sun") for after in (0, "for ever"))
    assert having.rate_of_return == near(without.rate_of_return)
    assert having.avoided_co2 == near(without.avoided_co2)
    assert having.npv == near(without.npv * 11 / (1 + 1 / 1.1))
    assert any("End effects make up" in warning for warning in having.warnings)


def test_a_budget_covers_only_the_study_and_its_excess_is_paid_for_once():
    results = solve(lasting(years=(2030,), co2_backstop=7) | {"co2_budgets": [{"budget": 60}]})
    assert results.npv == near(11 * 5000 + 40 * 7)
    assert any("this budget does not count" in warning for warning in results.warnings)
