"""A user's Pyomo constraints reach the matrices, and blocks are built on all cores, without Pyomo."""

import gc
import os
import subprocess
import sys
from concurrent.futures import BrokenExecutor
from contextlib import closing
from unittest.mock import Mock, patch

import pyomo.environ as pyo
import pytest
from conftest import ROOT
from kit import candidate, case, near, npv
from pyomo.core.base.var import VarData
from random_cases import random_case

import epm
from epm.model import cut_into_blocks
from epm.model.part import Options
from epm.solver import compile_case
from epm.solver.clock import Clock
from epm.solver.matrices.compile import compile_block
from epm.solver.parallel.pool import WorkerPool
from epm.solver.tuning import TUNING

TWO = case(100, candidate("Sun", 100, annuity=5), candidate("Gas", 100, annuity=9))


def in_a_range(plan):
    plan.require("range", pyo.inequality(20, plan.capacity("Gas", 2030), 50))


def in_a_tuple(plan):
    plan.model.range = pyo.Constraint(expr=(None, plan.capacity("Sun", 2030), 80))


def with_a_parameter(plan):
    plan.model.share = pyo.Param(initialize=0.25, mutable=True)
    plan.model.backing = pyo.Expression(expr=plan.model.share * plan.capacity("Sun", 2030))
    plan.require("backing", -(plan.capacity("Gas", 2030) - plan.model.backing) / 2 <= 0)


def with_a_parameter_for_a_bound(plan):
    plan.model.least = pyo.Param(initialize=20, mutable=True)
    plan.require("least", plan.capacity("Gas", 2030) >= plan.model.least)


def with_a_fixed_variable(plan):
    plan.model.half = pyo.Var()
    plan.model.half.fix(10)
    plan.require("twice", plan.capacity("Gas", 2030) == 2 * plan.model.half)


def with_a_parameter_that_changes_later(plan):
    plan.model.least = pyo.Param(initialize=90, mutable=True)
    plan.require("least", plan.capacity("Gas", 2030) >= plan.model.least)
    plan.model.least = 20


def with_a_fixed_factor(plan):
    plan.model.factor = pyo.Var()
    plan.model.factor.fix(4)
    plan.require("share", pyo.quicksum([plan.model.factor * plan.capacity("Gas", 2030), -plan.built("Sun", 2030)]) >= 0)


def with_a_bound_on_a_capacity(plan):
    sun = plan.capacity("Sun", 2030)
    sun.setub(0.8 * sun.ub)


def with_a_fixed_capacity(plan):
    plan.capacity("Gas", 2030).fix(20)


def with_a_constraint_switched_off(plan):
    plan.model.least = pyo.Constraint([20, 90], rule=lambda _, size: plan.capacity("Gas", 2030) >= size)
    plan.model.least[90].deactivate()


@pytest.mark.slow
@pytest.mark.parametrize(
    "rules",
    [
        in_a_range,
        in_a_tuple,
        with_a_parameter,
        with_a_parameter_for_a_bound,
        with_a_fixed_variable,
        with_a_parameter_that_changes_later,
        with_a_fixed_factor,
        with_a_bound_on_a_capacity,
        with_a_fixed_capacity,
        with_a_constraint_switched_off,
    ],
)
def test_user_constraints_in_any_of_pyomos_forms(rules):
    assert npv(TWO, plan_rules=rules) == near(80 * 5 + 20 * 9)


@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_a_user_integer_keeps_a_fractional_bound(method):
    def rules(plan):
        plan.model.farms = pyo.Var(domain=pyo.Integers, bounds=(0, 2.5))
        plan.require("farms", plan.capacity("Sun", 2030) == 30 * plan.model.farms)

    assert npv(TWO, plan_rules=rules, method=method) == near(60 * 5 + 40 * 9)


def test_a_fixed_integer_in_a_season_is_a_number():
    def rules(season):
        season.model.on = pyo.Var(domain=pyo.Binary)
        season.model.on.fix(1)
        season.require("least", season.output("Gas", season.steps[0]) >= 20 * season.model.on)

    assert npv(TWO, step_rules=rules) == near(80 * 5 + 20 * 9)


def test_a_user_objective_is_refused():
    def rules(plan):
        plan.model.goal = pyo.Objective(expr=plan.capacity("Gas", 2030))

    with pytest.raises(epm.InputError, match="Objective cannot be used"):
        epm.solve(TWO, plan_rules=rules)


@pytest.mark.slow
def test_no_pyomo_variable_outlives_the_building():
    def count():
        gc.collect()
        return sum(type(thing) is VarData for thing in gc.get_objects())

    before = count()
    parts = compile_case(epm.read(TWO), Options(plan_rules=in_a_range), Clock())
    assert (len(parts), count()) == (2, before)


@pytest.fixture
def eager():
    with (
        patch.object(TUNING, "seconds_per_process", 1e-6),
        patch("epm.solver.parallel.pool.cores", return_value=3),
    ):
        yield


def same(blocks, others):
    return all(
        (one.program.matrix != other.program.matrix).nnz == 0 and one.links == other.links
        for one, other in zip(blocks, others, strict=True)
    )


@pytest.mark.slow
def test_blocks_built_by_other_processes_are_the_same(eager):
    read = epm.read(random_case(0))
    with closing(WorkerPool()) as workers, patch("epm.solver.parallel.pool.compile_block", wraps=compile_block) as here:
        blocks = workers.build(read, Options(plan_rules=lambda plan: None), Clock())
    assert here.call_count < len(blocks)
    assert same(blocks, [compile_block(read, Options(), *stretch) for stretch in cut_into_blocks(read, Options())])


def test_what_a_lost_process_leaves_is_built_here(eager):
    read, lost = epm.read(random_case(0)), Mock(**{"submit.side_effect": BrokenExecutor})
    with patch("loky.ProcessPoolExecutor", return_value=lost):
        blocks = WorkerPool().build(read, Options(), Clock())
    assert lost.submit.called
    assert same(blocks, [compile_block(read, Options(), *stretch) for stretch in cut_into_blocks(read, Options())])


def test_constraints_on_steps_are_called_in_the_planners_own_process(eager):
    processes = []
    epm.solve(random_case(0), step_rules=lambda season: processes.append(os.getpid()))
    assert processes == [os.getpid()] * 6


@pytest.mark.slow
def test_a_script_with_no_main_guard_runs_once(tmp_path):
    script = tmp_path / "study.py"
    script.write_text(
        "import epm, epm.solver.parallel.pool as crew\n"
        "crew._SECONDS_PER_PROCESS, crew.cores = 1e-6, lambda: 2\n"
        "print('started', flush=True)\n"
        f"print(epm.solve({str(ROOT / 'cases' / 'island.xlsx')!r}).audit)\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["started", "passed"], "")


@pytest.mark.slow
def test_a_solve_loads_no_library_that_it_does_not_use(island):
    unused = {"tsam", "distributed", "loky", "pyomo", "pint"}
    code = f"import sys, epm; epm.solve(sys.argv[1]); print({unused} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code, island], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.slow
def test_pandas_is_not_in_memory_during_a_solve():
    code = "import sys, epm.cli, epm.studies.solving; print('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"
