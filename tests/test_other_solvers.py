"""Solvers other than HiGHS, through Pyomo."""

import shutil

import pytest
from kit import candidate, case, cell, near, npv, plant, solve
from random_cases import random_case

import epm


@pytest.fixture(params=["glpk", "cbc"])
def solver(request):
    if not shutil.which({"glpk": "glpsol", "cbc": "cbc"}[request.param]):
        pytest.skip(f"{request.param} is not installed.")
    return request.param


def test_the_same_cost_as_highs(solver):
    results = solve(random_case(0), solver=solver, time_limit=300)
    assert results.npv == pytest.approx(npv(random_case(0)), rel=1e-6)
    assert results["About"].set_index("Item").loc["Solver", "Value"] == solver


def test_whole_units_and_their_prices(solver):
    tables = case(130, candidate("Gas", None, 20, annuity=30_000, unit_size=60), plant("Peaker", 99, 70), weight=1000)
    results = solve(tables, solver=solver, variant="mip-build")
    assert (results.status, results.npv) == ("optimal", near(120 * 50_000 + 10 * 70_000))
    assert cell(results, "Dispatch", "Price") == near(70)


def test_no_plan(solver):
    with pytest.raises(epm.NoPlanError):
        epm.solve(case(130, plant("Gas", 99, 70), settings={"value_of_lost_load": "firm"}), solver=solver)


def test_a_solver_that_is_not_there():
    with pytest.raises(epm.InputError, match="no solver 'abacus'"):
        epm.solve(case(1, plant("Gas", 1)), solver="abacus")
