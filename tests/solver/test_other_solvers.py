"""Solvers other than HiGHS, through Pyomo. Each is tried for real where it is installed."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import replace
from importlib.util import find_spec
from unittest.mock import patch

import numpy as np
import psutil
import pytest
from conftest import missing
from kit import always, candidate, case, cell, near, npv, plant, solve
from random_cases import random_case
from scipy import sparse

import epm
from epm.solver.backends.other_solvers import OtherSolver
from epm.solver.clock import Clock
from epm.solver.matrices.program import Program

PROGRAMS = {"glpk": "glpsol", "cbc": "cbc"}
PACKAGES = {"gurobi": "gurobipy", "cplex": "cplex", "xpress": "xpress", "scip": "pyscipopt"}


@pytest.fixture(params=[*PROGRAMS, *PACKAGES])
def solver(request):
    name = request.param
    if not (shutil.which(PROGRAMS[name]) if name in PROGRAMS else find_spec(PACKAGES[name])):
        (missing if name in PROGRAMS else pytest.skip)(f"{name} is not installed.")
    try:
        OtherSolver(name)
    except epm.InputError as error:  # a free licence expires
        if "The licence of" not in str(error):
            raise
        pytest.skip(str(error))
    return name


def only(*names):
    return pytest.mark.parametrize("solver", names, indirect=True)


def capped():
    """To make 30 MW with 20 t, coal gives 10 and gas 20. One MWh more takes 2 from gas and 1 less from coal."""
    fuels = [{"fuel": "Coal", "price": 2, "co2": 0.1}, {"fuel": "Gas", "price": 5, "co2": 0.05}]
    plants = (plant(fuel["fuel"], 99, fuel=fuel["fuel"], heat_rate=10) for fuel in fuels)
    return case(30, *plants, fuels=fuels, co2_caps=[always(20)])


def market_split():
    """Returns a MIP that takes any solver hours. A solution is found at once, and the bound stays at 700."""
    shares = np.random.default_rng(5).integers(0, 100, (7, 60)).astype(float)
    halves, is_choice = shares.sum(axis=1) // 2, np.arange(74) < 60
    matrix = sparse.csc_array(np.c_[shares, np.eye(7), -np.eye(7)])
    return Program(
        matrix, halves, halves, np.zeros(74), np.where(is_choice, 1, np.inf), is_choice, 3.0 * ~is_choice, 700
    )


@pytest.mark.slow
@only("glpk", "cbc", "scip")
def test_the_same_cost_as_highs(solver):
    results = solve(random_case(0), solver=solver, time_limit=300)
    assert results.npv == pytest.approx(npv(random_case(0)), rel=1e-6)
    assert results["About"].set_index("Item").loc["Solver", "Value"] == solver


@pytest.mark.slow
def test_prices_are_the_solvers_own_or_else_those_of_highs(solver):
    reported = []
    results = solve(capped(), solver=solver, progress=reported.append)
    assert (results.npv, cell(results, "Dispatch", "Price")) == near((1200, 2 * 50 - 20))
    assert cell(results, "Limits", "Shadow price") == near((50 - 20) / 0.5)
    assert any("HiGHS works them out" in line for line in reported) == (solver == "scip")


@pytest.mark.slow
@only("cbc")
@pytest.mark.parametrize("factor", [0, -1, 1.01, np.nan])
def test_duals_that_are_wrong_are_not_used(solver, factor):
    run = OtherSolver._run
    with patch.object(OtherSolver, "_run", lambda *given: replace(found := run(*given), duals=factor * found.duals)):
        assert cell(solve(capped(), solver=solver), "Dispatch", "Price") == near(80)


@pytest.mark.slow
def test_integer_builds_and_their_prices(solver):
    tables = case(130, candidate("Gas", None, 20, annuity=30_000, unit_size=60), plant("Peaker", 99, 70), weight=1000)
    results = solve(tables, solver=solver, variant="mip-build")
    assert (results.status, results.npv) == ("optimal", near(120 * 50_000 + 10 * 70_000))
    assert cell(results, "Dispatch", "Price") == near(70)


@pytest.mark.slow
def test_the_gap_is_that_of_the_total_cost_and_the_bound_is_valid(solver):
    found = OtherSolver(solver).solve(market_split(), 0.4, Clock())
    assert found.bound == pytest.approx(700, abs=0.01) and 700 < found.cost <= 700 / 0.6


@pytest.mark.slow
def test_a_time_limit_keeps_the_plan(solver):
    other = OtherSolver(solver)
    found = other.solve(program := market_split(), 0, clock := Clock(1))
    assert (found.status, clock.reason, found.bound) == ("stopped", "time limit", pytest.approx(700, abs=0.01))
    assert program.matrix @ found.values == near(program.row_lower)


def search_until_ctrl_c():
    """Runs in a process of its own, with each solver that it is sent."""
    for name in sys.stdin:
        other, clock = OtherSolver(name.strip()), Clock()
        other.solve(market_split(), 0.9, clock)  # it loads all that it needs
        with clock.catching_interrupts():
            print("searching", flush=True)
            found = other.solve(market_split(), 0, clock)
        print(json.dumps([found.status, clock.reason, found.has_solution]), flush=True)


@pytest.fixture(scope="module")
def searcher():
    code = f"import sys; sys.path[:] = {sys.path!r}; import test_other_solvers as tests; tests.search_until_ctrl_c()"
    command = [sys.executable, "-c", code]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, start_new_session=True, **pipes) as process:
        yield process
        os.killpg(process.pid, signal.SIGKILL)


@pytest.mark.slow
def test_ctrl_c_keeps_the_plan(solver, searcher):
    def seconds_worked():
        process = psutil.Process(searcher.pid)
        return sum(each.cpu_times().user for each in (process, *process.children()))

    print(solver, file=searcher.stdin, flush=True)
    assert searcher.stdout.readline() == "searching\n"
    enough = seconds_worked() + 0.4
    while seconds_worked() < enough:
        time.sleep(0.05)
    os.killpg(searcher.pid, signal.SIGINT)
    assert json.loads(searcher.stdout.readline()) == ["stopped", "interrupted", solver != "glpk"]  # glpsol just dies


def test_an_infeasible_case_has_no_plan(solver):
    with pytest.raises(epm.NoPlanError) as raised:
        epm.solve(case(130, plant("Gas", 99, 70), settings={"value_of_lost_load": "firm"}), solver=solver)
    assert raised.value.status == "infeasible"


@pytest.mark.slow
@only("gurobi", "cplex", "xpress")
def test_a_model_that_is_too_large_for_the_free_licence(solver, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    ones = np.ones(5100)
    program = Program(sparse.eye_array(5100, format="csc"), ones, ones, 0 * ones, 2 * ones, ones < 0, ones)
    try:
        assert OtherSolver(solver).solve(program, 0, Clock()).cost == near(5100)  # with a full licence
    except epm.InputError as error:
        (problem,) = error.problems
        assert f"The licence of {solver} does not allow this solve" in problem.message
    assert not list(tmp_path.glob("*.lp"))


@pytest.mark.slow
@only("gurobi")
def test_a_broken_licence_and_a_banner_leave_the_json_whole(solver, island, tmp_path):
    (tmp_path / "gurobi.lic").write_text("TYPE=NONE")
    command = [sys.executable, "-m", "epm", "solve", island, "--json", "--solver", "Gurobi"]
    environment = os.environ | {"GRB_LICENSE_FILE": str(tmp_path / "gurobi.lic")}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    (error,) = json.loads(done.stdout)["errors"]
    assert (done.returncode, "The licence of Gurobi" in error, "Traceback" in done.stderr) == (2, True, False)


def test_a_solver_that_is_not_there():
    with pytest.raises(epm.InputError, match="no solver 'abacus'"):
        epm.solve(case(1, plant("Gas", 1)), solver="abacus")
