"""Blocks are read rightly from Pyomo, built on all cores, and hold nothing of Pyomo afterwards."""

import gc
import os
import subprocess
import sys
from concurrent.futures import BrokenExecutor
from contextlib import closing
from unittest.mock import Mock, patch

import numpy as np
import pyomo.environ as pyo
import pytest
from conftest import ROOT
from kit import candidate, case, near, npv
from pyomo.core.base.var import VarData
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from random_cases import random_case, random_case_with_hydrogen

import epm
from epm.model import cut_into_blocks, state_block
from epm.model.part import Options
from epm.solver import compile_case
from epm.solver.clock import Clock
from epm.solver.matrices.compile import compile_block
from epm.solver.parallel.pool import WorkerPool
from epm.solver.tuning import TUNING


@pytest.mark.parametrize("seed", range(2))
def test_the_matrix_is_the_one_that_pyomos_compiler_gives(seed):
    read = epm.read(random_case_with_hydrogen(seed))
    stretch = cut_into_blocks(read, Options())[-1]
    ours, block = compile_block(read, Options(), *stretch).program, state_block(read, Options(), *stretch)
    block.model.rules = pyo.ConstraintList()
    for family in block.rows.values():
        for _, relation in family:
            block.model.rules.add(relation)
    block.model.cost = pyo.Objective(expr=stretch[0].worth * sum(sum(terms) for terms in block.costs.values()))
    form = LinearStandardFormCompiler().write(block.model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    place = {
        id(variable): at for at, (_, variable) in enumerate(x for family in block.columns.values() for x in family)
    }
    used, sides = (
        [place[id(variable)] for variable in form.columns],
        np.array([int(row.bound_type) for row in form.rows]),
    )
    np.testing.assert_allclose(ours.matrix[:, used].toarray(), form.A.toarray())
    np.testing.assert_allclose(ours.row_lower, np.where(sides <= 0, form.rhs, -np.inf))
    np.testing.assert_allclose(ours.row_upper, np.where(sides >= 0, form.rhs, np.inf))
    np.testing.assert_allclose(np.r_[ours.cost[used], ours.offset], np.r_[form.c.toarray()[0], form.c_offset])
    assert ours.matrix.nnz == np.count_nonzero(form.A.toarray())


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
    parts = compile_case(epm.read(random_case(0)), Options(), Clock())
    assert (len(parts), count()) == (7, before)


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
    # Pyomo itself loads scipy.stats as soon as any part of SciPy is imported.
    code = "import sys, epm; epm.solve(sys.argv[1]); print({'tsam', 'distributed', 'loky'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code, island], capture_output=True, text=True).stdout == "set()\n"
