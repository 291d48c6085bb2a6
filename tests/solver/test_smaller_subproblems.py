"""What makes a subproblem quicker changes no answer: reserve bands, perturbed costs, and blocks that are split."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from kit import always, candidate, case, day, near, plant, solve, store
from random_cases import random_case, random_hourly_case
from scipy import sparse

import epm
from epm.model.part import Options
from epm.solver import compile_case
from epm.solver.backends.highs import Highs
from epm.solver.backends.parametric import ParametricLP
from epm.solver.benders.split import Split
from epm.solver.clock import Clock
from epm.solver.matrices.program import Program
from epm.solver.tuning import TUNING

PLANTS = 8


def dispatch_with_reserve(seed):
    """Returns an LP of one step. Its columns are each plant's capacity, output and reserve, and then two shortfalls."""
    draw, one, none = np.random.default_rng(seed), np.eye(PLANTS), np.zeros((PLANTS, PLANTS))
    top, least, share = (np.diag(draw.choice(each, PLANTS)) for each in ([0.3, 1, 2], [0, 0, 0.2], [0.1, 0.5, 2]))
    top = top if seed % 3 else np.roll(top, 1, axis=1) + least  # the output may be limited by another plant's capacity
    by_plant = np.block([[-one, one, one], [-top, one, none], [least, -one, none], [-share, none, one]])
    totals = np.kron([[0, 1, 0], [0, 0, 1]], np.ones(PLANTS))
    matrix = np.block([[by_plant, np.zeros((4 * PLANTS, 2))], [totals, np.eye(2)]])
    needs = draw.uniform(20, 50), draw.uniform(5, 30)
    rows = np.r_[np.full(4 * PLANTS, -np.inf), needs], np.r_[np.zeros(4 * PLANTS), needs[0], np.inf]
    cost = np.r_[np.zeros(PLANTS), draw.choice([10, 20, 30], PLANTS), draw.choice([0, 4], PLANTS), 100, 60].astype(
        float
    )
    zeros = np.zeros(len(cost))
    return Program(sparse.csc_array(matrix), *rows, zeros, zeros + np.inf, zeros > 0, cost)


def capacities(seed):
    draw = np.random.default_rng(seed)
    return [draw.uniform(0, 12, PLANTS) * (draw.random(PLANTS) < 0.8) for _ in range(5)]


def exact_cost(program, values):
    return Highs(program.with_fixed(np.arange(PLANTS), values)).solve().cost


@pytest.mark.parametrize("seed", range(12))
def test_reserve_bands_give_the_optimum_and_valid_cuts_with_fewer_rows(seed):
    program, rows = dispatch_with_reserve(seed), []
    lp, plans = ParametricLP(program, np.arange(PLANTS)), capacities(seed)
    costs = [exact_cost(program, plan) for plan in plans]
    for plan, cost in zip(plans, costs, strict=True):
        with patch("epm.solver.backends.parametric.Highs", wraps=Highs) as loaded:
            result = lp.solve(plan)
        rows.append(loaded.call_args.args[0].matrix.shape[0])
        activity, (cut,) = program.matrix @ result.values, result.cuts
        assert result.cost == near(cost)
        assert (activity <= program.row_upper + 1e-7).all() and (activity >= program.row_lower - 1e-7).all()
        assert all(
            cut.value + cut.slopes @ (other - plan) <= its + 1e-6 for other, its in zip(plans, costs, strict=True)
        )
    assert max(rows) <= 4  # the two totals, and one for each cost of reserve


def test_a_plant_with_no_capacity_is_valued_as_a_price_taker():
    # Output earns 100 - 10 and reserve 60. A MW gives at most 0.3 of output and 2 of reserve, and 1 of both.
    matrix = np.array([[-1, 1, 1, 0, 0], [-0.3, 1, 0, 0, 0], [-2, 0, 1, 0, 0]])
    two = sparse.csc_array(np.vstack([np.kron(np.eye(2), matrix), np.tile([[0, 1, 0, 1, 0], [0, 0, 1, 0, 1]], 2)]))
    rows, zeros = (np.r_[[-np.inf] * 6, 5, 5], np.r_[[0] * 6, 5, np.inf]), np.zeros(10)
    program = Program(two, *rows, zeros, zeros + np.inf, zeros > 0, np.tile([0.0, 10, 0, 100, 60], 2))
    (cut,) = ParametricLP(program, np.array([0, 5])).solve(np.zeros(2)).cuts
    assert list(cut.slopes) == near([-(0.3 * 90 + 0.7 * 60)] * 2)


def losses_when_perturbed(seed, tolerance):
    """Checks that each cut is valid, and yields by how much it lies below the cost."""
    program, plans = dispatch_with_reserve(seed), capacities(seed)
    costs = [exact_cost(program, plan) for plan in plans]
    with patch.multiple(TUNING, perturbed_rows=0, perturbation=0.3):
        lp = ParametricLP(program, np.arange(PLANTS))
    for plan, cost in zip(plans, costs, strict=True):
        result = lp.solve(plan, tolerance=tolerance)
        (cut,) = result.cuts
        assert result.cost >= cost - 1e-6
        assert (cut.value + (np.array(plans) - plan) @ cut.slopes <= np.array(costs) + 1e-6).all()
        yield result.cost - cut.value


def test_perturbed_costs_still_prove_a_bound_within_the_tolerance():
    worst = [max(max(losses_when_perturbed(seed, each)) for seed in range(8)) for each in (1e-9, 0.5, np.inf)]
    assert worst[0] <= 1e-9
    assert worst[1] <= 0.5 < worst[2]


def independent_days(seed):
    """Returns a case of one season, whose days share only the capacities."""
    draw = np.random.default_rng(seed)
    time = [step for number in range(4) for step in day(4, 540, name=f"D{number}")]
    return case(
        draw.uniform(40, 100, 16).round().tolist(),
        plant("Coal", 40, 20, reserve_share=0.2),
        candidate("Gas", None, 60, annuity=5e4, reserve_share=0.5),
        candidate("Sun", None, annuity=9e4, profile="Sun"),
        time=time,
        profiles={"Sun": draw.uniform(0, 0.9, 16).round(2).tolist()},
        storage=[store("Battery", 50, None, status="candidate", annuity=1e3, energy_annuity=2e3, cycle="day")],
        spinning_reserve=[always(10)],
    )


@pytest.mark.parametrize("seed", range(3))
def test_days_that_share_no_constraint_are_solved_apart(seed):
    tables = independent_days(seed)
    direct = solve(tables, method="direct")
    with patch.object(TUNING, "least_subproblem_columns", 30):
        _, *subproblems = Split(compile_case(epm.read(tables), Options(), Clock())).parts
        split = solve(tables, method="decompose")
    assert len(subproblems) == 4
    assert split.npv == near(direct.npv)
    assert list(split["Dispatch"]["Price [USD/MWh]"]) == pytest.approx(
        list(direct["Dispatch"]["Price [USD/MWh]"]), abs=0.01
    )


def test_a_limit_on_a_season_keeps_its_days_together():
    tables = independent_days(0)
    tables["plants"][0]["availability"] = 0.8
    with patch.object(TUNING, "least_subproblem_columns", 30):
        assert len(Split(compile_case(epm.read(tables), Options(), Clock())).parts) == 2


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_both_methods_agree_when_every_block_counts_as_large(seed):
    tables = random_hourly_case(seed) if seed % 2 else random_case(seed)
    if seed >= 4:  # nothing is then left that ties the days together
        del tables["fuel_limits"], tables["co2_caps"], tables["trade_shares"]
        tables["plants"] = [each | {"availability": None} for each in tables["plants"]]
    variant = "mip-build" if seed % 4 == 0 else "lp"
    direct = solve(tables, method="direct", variant=variant, gap=1e-7)
    large = {
        "perturbed_rows": 0,
        "least_subproblem_columns": 20,
        "coarse_least_rows": 0,
        "chained_steps_for_simplex": 0,
    }
    with patch.multiple(TUNING, **large):
        decomposed = solve(tables, method="decompose", variant=variant, gap=1e-5)
    assert decomposed.status == "optimal"
    assert decomposed.npv * (1 - decomposed.gap) <= direct.npv * (1 + 1e-9), "the bound is no bound"
    assert direct.npv * (1 - 1e-7) <= decomposed.npv


def test_auto_goes_on_to_a_finer_gap_for_the_prices_of_a_model_that_is_not_large():
    tables = random_case(0)
    with patch.multiple(TUNING, direct_rows=0, direct_rows_if_suited=0, iterations_for_prices=5):
        refined = solve(tables, gap=None)
        with patch.object(TUNING, "rows_with_fine_prices", 0):
            plain = solve(tables, gap=None)
    assert refined.gap <= 1e-6 < plain.gap <= 1e-4


def test_opposite_limits_are_one_row_and_keep_their_own_duals():
    # Output moves by at most a tenth of 100 MW. Demand is 20, 50 and 25, and each MW that is short costs 9 more.
    ramps = np.array([[-1, 1, 0], [0, -1, 1], [1, -1, 0], [0, 1, -1]])
    matrix = np.block([[np.full((4, 1), -0.1), ramps, np.zeros((4, 3))], [np.zeros((3, 1)), np.eye(3), np.eye(3)]])
    rows, zeros = (np.r_[[-np.inf] * 4, 20, 50, 25], np.r_[[0] * 4, 20, 50, 25]), np.zeros(7)
    program = Program(sparse.csc_array(matrix), *rows, zeros, zeros + np.inf, zeros > 0, np.r_[0.0, [1] * 3, [10] * 3])
    with patch("epm.solver.backends.parametric.Highs", wraps=Highs) as loaded:
        result = ParametricLP(program, np.array([0])).solve(np.array([100.0]))
    assert loaded.call_args.args[0].matrix.shape[0] == 5
    assert list(result.values[1:4]) == near([20, 30, 25])
    assert (list(result.duals[:4]), result.cuts[0].slopes[0]) == (near([-9, 0, 0, 0]), near(-0.9))
    program = replace(program, row_lower=np.r_[[-np.inf] * 4, 25, 50, 20], row_upper=np.r_[[0] * 4, 25, 50, 20])
    assert list(ParametricLP(program, np.array([0])).solve(np.array([100.0])).duals[:4]) == near([0, 0, 0, -9])


@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_a_candidate_with_a_limit_of_its_own_is_not_undervalued_at_no_capacity(method):
    # Gas gives its limit of 0.5 MW in every hour, and the old plant the other 0.35 MW on average.
    gas = candidate("Gas", None, 20, annuity=5e4, reserve_share=0.2, technology="Gas")
    old = plant("Old", 2, 100, reserve_share=0.2), plant("Older", 1, 110, reserve_share=0.9)
    time = day(2, 2190, season="Summer") + day(2, 2190, season="Winter")
    limits = {"spinning_reserve": [always(0.1)], "output_limits": [always(0.5, technology="Gas")]}
    results = solve(case([1, 0.8, 0.9, 0.7], *old, gas, time=time, **limits), method=method)
    assert results.npv == near(0.5 * 5e4 + 8760 * (0.5 * 20 + 0.35 * 100))


@pytest.mark.parametrize("seed", range(3))
def test_a_gap_of_zero_is_reached_where_blocks_are_large_enough_to_perturb(seed):
    demand = np.random.default_rng(seed).choice([0.05, 0.08, 0.12, 0.15], 48).tolist()
    plants = (
        *(plant(f"Old {size}", size, 100, reserve_share=0.2) for size in (0.06, 0.03)),
        *(candidate(f"New {cost}", None, cost, annuity=4e6 / cost, reserve_share=0.2) for cost in (20, 40)),
    )
    time = day(24, 182, season="Summer") + day(24, 182, season="Winter")
    with patch.object(TUNING, "perturbed_rows", 0):
        results = solve(case(demand, *plants, time=time, spinning_reserve=[always(0.01)]), method="decompose", gap=0)
    assert results.status == "optimal"
