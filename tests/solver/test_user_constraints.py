"""A user can add constraints to the model from Python."""

import pyomo.core as pyo
import pytest
from kit import binds, candidate, case, near, npv, plant

import epm

PEAKER = plant("Peaker", 1000, 100)
TWO_CANDIDATES = case([100, 60], candidate("Sun", None, annuity=5), candidate("Gas", None, annuity=9), PEAKER)


def gas_backs_the_sun(plan):
    for year in plan.years:
        plan.require("backing", plan.capacity("Gas", year) >= 0.25 * plan.built("Sun", year))


def test_a_user_constraint_on_the_plan():
    binds("own_rule", TWO_CANDIDATES, 80 * 5 + 20 * 9, audited=False, plan_rules=gas_backs_the_sun)


@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_a_user_constraint_with_a_variable_of_its_own(method):
    def gas_comes_in_thirties(plan):
        plan.model.units = pyo.Var(within=pyo.NonNegativeIntegers, bounds=(1, 9))
        plan.model.whole = pyo.Constraint(expr=plan.capacity("Gas", 2030) == 30 * plan.model.units)

    assert npv(TWO_CANDIDATES, plan_rules=gas_comes_in_thirties, method=method) == near(70 * 5 + 30 * 9)


@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_a_constraint_on_steps_keeps_identical_plants_apart(method):
    def inertia(season):
        for step in season.steps:
            season.require("inertia", season.output("Gas", step) >= 0.25 * season.output("Sun", step))

    assert npv(TWO_CANDIDATES, step_rules=inertia, method=method) == near(80 * 5 + 20 * 9)


def test_a_user_constraint_that_names_no_asset():
    with pytest.raises(epm.InputError, match=r"no asset 'Gaz'\. The nearest is 'Gas'"):
        epm.solve(TWO_CANDIDATES, plan_rules=lambda plan: plan.capacity("Gaz", 2030))


def test_a_user_constraint_that_is_not_linear():
    with pytest.raises(epm.InputError, match="'square' is not linear"):
        epm.solve(TWO_CANDIDATES, plan_rules=lambda plan: plan.require("square", plan.capacity("Gas", 2030) ** 2 <= 4))
