"""Benders subproblems give valid cuts and prices, also where they are infeasible or unbounded."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from compiled import first_block
from kit import always, by_step, candidate, case, cell, day, near, plant, solve
from random_cases import random_case

import epm
from epm.model import cut_into_blocks
from epm.model.part import Options
from epm.solver.benders.subproblem import Subproblem
from epm.solver.matrices.compile import compile_block


def run_at_no_capacity(block):
    return Subproblem(block).solve(np.zeros(len(block.links)))


@pytest.mark.slow
def test_a_block_is_the_same_when_built_and_run_in_a_spawned_process():
    read = epm.read(random_case(0))
    stretch = cut_into_blocks(read, Options())[3]
    here = compile_block(read, Options(), *stretch)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        there = pool.submit(compile_block, read, Options(), *stretch).result()
        cost_there = pool.submit(run_at_no_capacity, here).result().cost
    assert b"pyomo" not in pickle.dumps(there)
    assert (there.program.matrix != here.program.matrix).nnz == 0
    assert (there.links, there.cost_keys, there.shared_limits) == (here.links, here.cost_keys, here.shared_limits)
    assert list(there.rows["power_balance"].keys) == list(here.rows["power_balance"].keys)
    assert cost_there == near(run_at_no_capacity(here).cost)


def test_an_infeasible_subproblem_gives_an_optimality_cut_and_a_feasibility_cut():
    block = first_block(case(50, candidate("Gas", 100, 10, annuity=1), settings={"value_of_lost_load": "firm"}))
    subproblem, price = Subproblem(block), 10 * 100  # ten times the largest cost, which is the surplus penalty
    short, enough = subproblem.solve(np.array([20.0])), subproblem.solve(np.array([60.0]))
    optimality_cut, feasibility_cut = short.cuts
    assert (short.status, short.cost) == ("uses slack", near(50 * 10 + 30 * price))
    assert optimality_cut.slopes[0] == near(-price)
    assert 20 - feasibility_cut.value / feasibility_cut.slopes[0] == near(50)  # the least capacity that it allows
    assert (enough.status, enough.cost) == ("optimal", near(50 * 10))


def test_the_price_of_slack_rises_until_the_plan_is_feasible():
    tables = case(50, candidate("Gas", 100, 1, annuity=50_000), settings={"value_of_lost_load": "firm"})
    assert epm.solve(tables, method="decompose", gap=1e-9).npv == near(50 * 50_001)


def test_a_subproblem_may_have_a_negative_cost():
    market = [always(10, zone="A", external_zone="Abroad", direction="export")]
    tables = case(
        0, candidate("Gas", 100, 10, annuity=5), external_trade=market, external_prices=by_step(day(1), Abroad=50)
    )
    assert epm.solve(tables, method="decompose", gap=1e-9).npv == near(-10 * 35)


def test_decomposed_prices_where_a_subproblem_is_at_its_lower_bound():
    wind = candidate("Wind", 30, annuity=1000, profile="P")
    tables = case(
        100, plant("Gas", 200, 50), wind, weight=8760, profiles={"P": 0.5}, settings={"curtailment_penalty": 5}
    )
    assert cell(solve(tables, method="decompose"), "Dispatch", "Price") == near(50)


@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_no_price_is_above_the_value_of_lost_load(method):
    results = solve(case([10, 20], candidate("Gas", 100, 5000, annuity=1e6), weight=4380), method=method)
    assert list(results["Dispatch"]["Price [USD/MWh]"]) == near([1000, 1000])


def test_decomposition_ends_where_only_the_integer_problem_is_infeasible():
    gas = candidate("Gas", 80, 10, annuity=100, unit_size=40, minimum_output=1)
    with pytest.raises(epm.NoPlanError) as raised:
        epm.solve(
            case(50, gas, settings={"value_of_lost_load": "firm", "surplus_penalty": "firm"}),
            variant="mip-build",
            method="decompose",
        )
    assert raised.value.status == "infeasible"


def test_a_case_with_an_unbounded_subproblem_is_solved_directly():
    tables = case(50, candidate("Wind", None, -5, annuity=1e5), weight=8760, settings={"surplus_penalty": 0})
    assert solve(tables, method="decompose").npv == near(50 * (1e5 - 5 * 8760))


def test_a_decomposed_plan_has_no_near_zero_builds():
    plants = (
        candidate("Gas", 500, 20, annuity=1e5),
        *(candidate(f"Dear {n}", 500, 21 + n, annuity=2e5) for n in range(3)),
    )
    results = solve(case([100, 60], *plants, weight=4380, years=(2030, 2031)), method="decompose", gap=1e-4)
    assert set(results["Schedule"]["Name"]) == {"Gas"}
