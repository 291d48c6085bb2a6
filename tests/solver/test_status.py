"""`optimal` is earned by the plan's own cost, the method causes no shortage, and the audit raises no false alarm."""

import random
from dataclasses import replace
from unittest.mock import patch

import pytest
from kit import candidate, case, cell, committed, day, near, plant, solve, unit_u
from random_cases import random_case, random_flexible_case
from random_plans import random_plan_case

import epm
import epm.solver
from epm.solver.tuning import TUNING

methods = pytest.mark.parametrize("method", ["direct", "decompose"])
as_if_large = patch.object(TUNING, "joined_rows", 0)


def solved_by_a_method_that_claims(**claims):
    solve_direct = epm.solver.methods.solve_direct
    with patch("epm.solver.methods.solve_direct", lambda *given: replace(solve_direct(*given), **claims)):
        return epm.solve(case(100, plant("Gas", 90, 10)), method="direct")


def test_the_status_goes_by_the_plans_own_cost_and_not_by_what_a_method_claims():
    results = solved_by_a_method_that_claims(status="optimal", cost=5450, bound=5450)
    assert (results.status, results.npv, results.gap) == ("gap not proven", near(10_900), near(0.5))
    assert "A better plan may not have the shortfalls of this one" in results.warnings[1]
    assert solved_by_a_method_that_claims(status="stopped").status == "optimal"


def test_a_bound_above_the_cost_of_a_plan_proves_nothing():
    assert solved_by_a_method_that_claims(bound=20_000).status == "gap not proven"


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "penalty"), [(29, 1e12), (2, 1e9)])
def test_a_huge_penalty_does_not_mislead_decomposition(seed, penalty):
    tables = random_flexible_case(seed)
    tables["settings"].append({"setting": "value_of_lost_load", "value": penalty})
    decomposed, direct = (solve(tables, method=method, gap=1e-4) for method in ("decompose", "direct"))
    assert (decomposed.status, decomposed.npv) == ("optimal", pytest.approx(direct.npv, rel=1e-4))


def test_a_huge_penalty_that_is_paid_is_paid_in_full():
    plants = [plant(f"Gas {cost}", 30, cost) for cost in (10, 20, 30)]
    tables = case(100, *plants, settings={"value_of_lost_load": 1e9})
    results = solve(tables, method="decompose")
    assert (results.status, results.npv, cell(results, "Dispatch", "Price")) == (
        "optimal",
        near(1e10 + 1800),
        near(1e9),
    )
    with patch.object(TUNING, "rows_worth_a_direct_solve", 0):
        large = solve(tables, method="decompose")
    assert (large.status, large.npv) == ("gap not proven", near(1e10 + 1800))
    assert any("Type firm" in warning for warning in large.warnings)


@pytest.mark.slow
def test_the_integer_bound_is_valid():
    """HiGHS's presolve cut off the best units of this one."""
    decomposed, direct = (
        solve(random_plan_case(115), variant="mip-build", method=method, gap=1e-4) for method in ("decompose", "direct")
    )
    assert decomposed.npv == pytest.approx(direct.npv, rel=1e-4)


@methods
def test_no_fractional_unit_is_built_that_could_never_be_committed(method):
    """130 MW take two units of 100, which burn 2 x 1,200 + 30 x 20."""
    units = candidate("U", 1000, fuel="F", heat_rate=22, unit_size=100, whole_units="no", annuity=45)
    tables = case(130, units, fuels=[{"fuel": "F", "price": 1}], commitment=unit_u())
    results = solve(tables, variant="mip", method=method)
    assert (results.npv, cell(results, "Balance", "Unserved")) == near((200 * 45 + 3000, 0))


@methods
def test_a_fractional_unit_may_still_be_built_for_the_planning_reserve(method):
    units = candidate("U", 1000, fuel="F", heat_rate=22, unit_size=100, whole_units="no", annuity=45)
    sheets = {"fuels": [{"fuel": "F", "price": 1}], "commitment": unit_u(), "planning_reserve": [{"All years": 0.15}]}
    assert solve(case(100, units, **sheets), variant="mip", method=method).npv == near(115 * 45 + 2200)


def test_a_plan_that_integer_units_cannot_run_is_changed_rather_than_left_short():
    """A unit cannot run at 20 MW, though a fifth of one could. So engines are needed, at 100 + 80 a MW."""
    tables = committed([100, 20], plant("U", 100, fuel="F", heat_rate=22), commitment=unit_u(start_cost=0))
    tables["plants"][-1] |= {"status": "candidate", "annuity": 100, "unit_size": 20}
    results = solve(tables, variant="mip", method="decompose")
    assert (results.status, results.npv) == ("optimal", near(2200 + 20 * 180))


def two_seasons(*plants, **settings):
    """Demand leaps from 20 to 100 MW between them, and coal climbs by 20 MW an hour."""
    settings |= {"days_follow_on": "yes", "days_wrap": "no"}
    time = day(30, season="Low") + day(30, season="High")
    return case([20] * 30 + [100] * 30, plant("Coal", 100, 10, ramp_up=0.2), *plants, time=time, settings=settings)


def test_what_is_needed_only_where_seasons_join_is_built():
    """Gas fills in 60, 40 and 20 MW."""
    tables = two_seasons(candidate("Gas", None, 50, annuity=100), surplus_penalty="firm")
    with as_if_large:
        results = solve(tables, method="decompose")
    assert (results.status, results.npv) == ("optimal", near((3600 - 120) * 10 + 120 * 50 + 60 * 100))


def test_a_season_gets_ready_for_the_next_even_in_a_model_too_large_to_solve_whole():
    """Coal climbs beforehand, and dumps 20, 40 and 60 MW."""
    with as_if_large, patch.object(TUNING, "rows_worth_a_direct_solve", 0):
        results = solve(two_seasons(surplus_penalty=1), method="decompose")
    assert (results.npv, cell(results, "Balance", "Unserved")) == near((3600 * 10 + 120 * 11, 0))


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_joined_seasons_cost_what_the_whole_model_costs(seed):
    tables = random_flexible_case(seed, follow_on=True)
    with as_if_large:
        results = solve(tables, method="decompose", gap=1e-4)
    assert (results.status, results.npv) == ("optimal", pytest.approx(solve(tables).npv, rel=1e-4))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_economic_retirement_passes_the_audit_under_decomposition(seed):
    tables, draw = random_case(seed), random.Random(seed)
    for row in tables["plants"] + tables["storage"] + tables["lines"]:
        row |= {"earliest_closing_year": 2030, "fixed_om": draw.uniform(1e4, 1.5e5)}
    assert epm.solve(tables, method="decompose").audit == "passed"
