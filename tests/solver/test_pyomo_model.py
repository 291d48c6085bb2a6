"""The model as a Pyomo `ConcreteModel` that a user can print, extend and solve."""

import io
import re
import shutil

import numpy as np
import pyomo.environ as pyo
import pytest
from conftest import ROOT, missing
from kit import always, candidate, case, day, near, npv, plant
from random_cases import random_case, random_case_with_hydrogen
from scipy import sparse
from small_cases import FUTURES, other

import epm
from epm.model import variables
from epm.schema.settings import VARIANTS
from epm.solver.matrices.naming import Names
from epm.solver.matrices.program import Program
from epm.solver.matrices.pyomo_model import PyomoModel

PROGRAMS = {"glpk": "glpsol", "cbc": "cbc"}


@pytest.fixture(params=["highs", *PROGRAMS])
def solver(request):
    if request.param in PROGRAMS and not shutil.which(PROGRAMS[request.param]):
        missing(f"{request.param} is not installed.")
    return request.param


def optimum(model, solver="highs"):
    options = {"mip_rel_gap": 1e-8} if solver == "highs" else {}
    pyo.assert_optimal_termination(pyo.SolverFactory(solver).solve(model, options=options))
    return pyo.value(model.npv)


def identical_plants():
    """Two identical plants at 10 serve 80 MW for 100 hours. A third costs 30, and fixed costs are 7 x 100."""
    plants = plant("One", 50, 10), plant("Two", 50, 10), plant("Oil", 100, 30, fixed_om=7)
    return case(80, *plants, time=day(1, 100, season="Wet", name="Day"))


@pytest.mark.slow
@pytest.mark.parametrize("variant", VARIANTS)
def test_its_optimum_is_the_npv(variant, solver):
    tables = random_case(1)
    assert optimum(epm.pyomo_model(tables, variant=variant), solver) == pytest.approx(
        npv(tables, variant=variant), rel=1e-6
    )


@pytest.mark.slow
def test_every_index_is_plain_and_unique_and_every_component_is_described():
    model = epm.pyomo_model(tables := random_case_with_hydrogen(1))
    for component in model.component_objects((pyo.Var, pyo.Constraint)):
        assert component.doc and type(component.name) is str
        assert {type(item) for index in component for item in index} <= {str, int}
        assert not [index for index in component if re.search("[#|]", str(index))]
    assert optimum(model) == pytest.approx(npv(tables), rel=1e-6)


def test_names_bounds_and_domains_are_the_planners():
    gas = candidate("Gas", 80, 10, annuity=5, unit_size=40)
    time = day(2, season="Wet", name="Day")
    tables = case([10, 30], gas, plant("Old", 7, 99), time=time, years=(2030, 2035), co2_caps=[always(5)])
    model = epm.pyomo_model(tables, variant="mip-build")
    assert model.output["Old", 2035, "Wet", "Day", "2"].bounds == (0, 7)
    assert model.units["build", "plant", "Gas", "from_2030"].is_integer()
    assert model.power_balance["A", 2030, "Wet", "Day", "2"].equality
    model.pprint(printed := io.StringIO())
    assert "output[Gas,2030,Wet,Day,'1']" in printed.getvalue() and variables.OUTPUT.meaning in printed.getvalue()
    optimum(model)
    assert [model.capacity["plant", name, 2030].value for name in ("Gas", "Old")] == near([40, 7])
    assert pyo.value(sum(model.output["Gas", 2030, :, :, :])) == near(40)


def test_a_constraint_on_one_of_two_identical_plants_has_its_cost_and_its_dual(solver):
    model = epm.pyomo_model(identical_plants())
    assert optimum(model, solver) == near(80 * 100 * 10 + 700)
    step = 2030, "Wet", "Day", "1"
    model.mine = pyo.Constraint(expr=model.output["One", *step] <= 0.2 * model.capacity["plant", "One", 2030])
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert optimum(model, solver) == near((60 * 10 + 20 * 30) * 100 + 700)
    assert model.dual[model.mine] == near(-(30 - 10) * 100)
    assert model.dual[model.power_balance["A", *step]] / model.hours[step[1:]] / model.year_weight[2030] == near(30)


def test_own_rules_and_their_variables_are_part_of_it():
    def plan_rules(plan):
        plan.model.spare = pyo.Var(bounds=(5, None))
        plan.require("at least", plan.capacity("New", 2030) >= plan.model.spare)

    def step_rules(block):
        for step in block.steps:
            block.require("at most", block.output("Coal", step) <= 4)

    time = day(1, season="Wet") + day(1, season="Dry")
    tables = case(10, plant("Coal", 10, 1), plant("Oil", 10, 3), candidate("New", 9, 50, annuity=2), time=time)
    model = epm.pyomo_model(tables, plan_rules=plan_rules, step_rules=step_rules)
    assert list(model.own_rule) == [("at least", 1), ("at most", 2030, "Wet", 1), ("at most", 2030, "Dry", 1)]
    assert optimum(model) == near(5 * 2 + 2 * (4 * 1 + 6 * 3))


def test_any_names_reach_any_solver(solver):
    names = ["a b", "a,b", "a_b", "à b", "水电站", "x[1]", "'", "x" * 300]
    tables = case(100, *(plant(name, 15, cost) for cost, name in enumerate(names, start=1)))
    model = epm.pyomo_model(tables)
    assert optimum(model, solver) == npv(tables, solver=solver) == 15 * 21 + 10 * 7
    assert model.output["水电站", 2030, "S", "D", "1"].value == 15


def test_names_that_collide_are_kept_apart():
    ones = np.ones(3)
    program = Program(sparse.eye_array(3, format="csc"), ones, ones, 0 * ones, 2 * ones, ones < 0, ones)
    columns = {0: (variables.OUTPUT, ("A", 1)), 1: (variables.OUTPUT, ("A", 1)), 2: ("load", ("A",))}
    rows = {0: ("output", ("A", 1)), 1: ("dual", ("A",)), 2: ("name", ("A",))}
    model = PyomoModel(program, Names(columns, rows)).model
    assert list(model.output) == [("A", 1), ("A", 1, "#2")] and list(model.load_variable) == ["A"]
    names = [component.name for component in model.component_objects(pyo.Constraint)]
    assert (names, optimum(model)) == (["output_constraint", "dual_constraint", "name_constraint"], 3)


@pytest.mark.slow
def test_another_solver_gets_a_stochastic_program_whose_scenarios_have_different_vintages(solver):
    """The dam costs 30 a year and oil 100. In the scenario Other, the dam is a year late."""
    plants = candidate("Dam", 100, annuity=30), plant("Oil", 100, 100)
    tables = case(100, *plants, years=(2030, 2031), scenarios=[other("delay", 1, name="Dam")], futures=FUTURES)
    assert epm.hedge(tables, solver=solver).figures["npv"]["Hedged"] == {"Base": near(6000), "Other": near(13_000)}


def test_a_myopic_case_and_an_unknown_variant_are_refused():
    with pytest.raises(epm.InputError, match="series of models"):
        epm.pyomo_model(case(1, plant("Gas", 1), settings={"foresight": 1}))
    with pytest.raises(epm.InputError, match="no variant 'fast'"):
        epm.pyomo_model(identical_plants(), variant="fast")


@pytest.mark.slow
def test_the_example_in_the_docs_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/pyomo.md").read_text("utf-8"), re.DOTALL)[1], {})
    assert "Price of a MWh" in capsys.readouterr().out


def test_a_yearly_limit_is_one_equation_over_all_seasons():
    time = day(1, 100, season="Wet", name="Day") + day(1, 100, season="Dry", name="Day")
    plants = plant("Gas", 50, fuel="F", heat_rate=10), plant("Clean", 50, 30)
    tables = case(40, *plants, time=time, fuels=[{"fuel": "F", "price": 1, "co2": 0.1}], co2_caps=[always(5000)])
    model = epm.pyomo_model(tables)
    assert model.component(variables.SHARE) is None and len(model.co2_cap) == 1
    assert optimum(model) == near(npv(tables))
