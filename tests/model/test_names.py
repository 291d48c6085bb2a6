"""The names of variables, links and constraints are declared once, and an unknown one raises."""

import pickle

import pytest
from kit import case, plant

import epm
from epm.case import constraints
from epm.case.names import Link, Variable
from epm.model import variables
from epm.model.part import Options
from epm.model.plan import Plan
from epm.solver import solve_case
from epm.solver.clock import Clock


def test_an_unknown_name_raises_and_a_known_one_with_no_columns_gives_zeros():
    solution = solve_case(epm.read(case(100, plant("Gas", 90, 10))), Options(), "direct", 1e-9, Clock())
    assert solution.series(variables.UNSERVED)["A",].tolist() == [[10]]
    assert solution.series(variables.CHARGE)["Gas",].tolist() == [[0]]
    with pytest.raises(KeyError, match=r"no variable 'unsreved'. The nearest is 'unserved'"):
        solution.series("unsreved")
    with pytest.raises(KeyError, match="no constraint 'output'"):
        solution.prices(variables.OUTPUT)


def test_a_name_is_declared_only_once():
    with pytest.raises(ValueError, match="declared twice"):
        Link("output", "p", "MW", "Another output.")
    assert Variable.named("output") is variables.OUTPUT


def test_a_name_survives_pickling():
    there = pickle.loads(pickle.dumps(constraints.CO2_CAP))
    assert (there, there.slack) == ("co2_cap", "co2_cap_missed")


def test_a_constraint_must_be_documented_or_declared_and_a_priced_one_declared():
    plan = Plan(epm.read(case(100, plant("Gas", 90, 10))), Options())
    built = plan.variable(variables.BUILD, ())

    def documented(_):
        r"""At most 1 MW is built: $$B \le 1$$"""
        return built <= 1

    def undocumented(_):
        return built <= 1

    plan.constraint([0])(documented)
    assert list(plan.rows) == ["documented"]
    with pytest.raises(KeyError, match="no constraint 'undocumented'"):
        plan.constraint([0])(undocumented)
    with pytest.raises(KeyError, match="no constraint 'documented'"):
        plan.constraint([0], priced=True)(documented)
    with pytest.raises(KeyError, match="The nearest is 'co2_cap'"):
        plan.require("co2_gap", (), built <= 1)
