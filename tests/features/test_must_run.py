"""The must-run constraint keeps enough synchronous plants running."""

from kit import binds, candidate, case, cell, near, npv, plant, solve, store
from small_cases import windy


def test_the_must_run_constraint():
    binds("must_run", windy(), 2 * (10 + 0.2 * 0.75 * 200) * 40)
    results = solve(windy(need={"fixed": 5, "technology": "Wind", "of_capacity": 0.1}))
    assert (results.npv, cell(results, "Must run", "Mean price")) == near((2 * 25 * 40, 40))
    run_of_river = plant("River", 40, profile="Wind", synchronous="yes")
    assert npv(windy(run_of_river)) == near((20 + 10) * 40)
    assert npv(windy(settings={"must_run_penalty": 5})) == near(2 * 40 * 5)


def test_a_storage_unit_meets_the_must_run_constraint_by_cycling_and_is_flagged():
    results = solve(windy(storage=[store("Store", 15, 15)]))
    assert results.npv == near(2 * 10 * 40) and "charges and discharges at once" in results.warnings[0]
    assert npv(windy(storage=[store("Store", 15, 15, synchronous="no")])) == near(3200)


def test_the_must_run_constraint_grows_with_the_wind_that_is_built():
    # With x MW, gas makes the larger of 100 - x and x / 4.
    wind = candidate("Wind", None, annuity=5, profile="Wind")
    tables = case(100, wind, plant("Gas", 100, 40), profiles={"Wind": 1}, must_run=[{"of_capacity": 0.25}])
    assert npv(tables) == near(80 * 5 + 20 * 40)
