"""What the plan and its blocks promise to whatever solves them."""

import multiprocessing
import pickle
import signal
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from kit import always, by_step, candidate, case, cell, day, near, plant, solve, store
from random_cases import random_case

import epm
from epm.model import cut_into_blocks
from epm.model.fleets import fleets_of
from epm.model.part import Options
from epm.schema.assets import BUILDING, DATES, INVESTMENT, PLANTS
from epm.solver import solve_case
from epm.solver.benders.subproblem import Subproblem
from epm.solver.clock import Clock
from epm.solver.matrices.compile import compile_block
from epm.solver.result import Result


def first_block(tables):
    read = epm.read(tables)
    return compile_block(read, Options(), *cut_into_blocks(read, Options())[0])


def run_at_no_capacity(block):
    return Subproblem(block).solve(np.zeros(len(block.links)))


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


def test_a_block_can_be_run_for_a_plan_that_it_cannot_follow():
    block = first_block(case(50, candidate("Gas", 100, 10, annuity=1), settings={"value_of_lost_load": "firm"}))
    subproblem, price = Subproblem(block), 10 * 100  # ten times the largest cost, which is the surplus penalty
    short, enough = subproblem.solve(np.array([20.0])), subproblem.solve(np.array([60.0]))
    optimality_cut, feasibility_cut = short.cuts
    assert (short.status, short.cost) == ("uses slack", near(50 * 10 + 30 * price))
    assert optimality_cut.slopes[0] == near(-price)
    assert 20 - feasibility_cut.value / feasibility_cut.slopes[0] == near(50)  # the least capacity that it allows
    assert (enough.status, enough.cost) == ("optimal", near(50 * 10))


def test_the_price_of_slack_rises_until_the_plan_holds():
    tables = case(50, candidate("Gas", 100, 1, annuity=50_000), settings={"value_of_lost_load": "firm"})
    assert epm.solve(tables, method="decompose", gap=1e-9).npv == near(50 * 50_001)


def test_a_block_may_earn_money():
    market = [always(10, zone="A", external_zone="Abroad", direction="export")]
    tables = case(
        0, candidate("Gas", 100, 10, annuity=5), external_trade=market, external_prices=by_step(day(1), Abroad=50)
    )
    assert epm.solve(tables, method="decompose", gap=1e-9).npv == near(-10 * 35)


def test_exact_reductions():
    plants = (
        plant("Known", 50, 10),
        plant("Gone", 50, 20, retirement_year=2030),
        candidate("Late", 50, 30, annuity=1, start_year=2031),
        plant("Sun", 50, profile="Sun"),
    )
    block = first_block(case([10, 10], *plants, profiles={"Sun": [0, 0.5]}))
    assert list(block.columns["output"].keys) == [("Known", 0), ("Known", 1), ("Sun", 1)]
    assert list(block.program.upper[block.columns["output"].at]) == [50, 50, 25]
    assert (list(block.rows), block.links) == (["power_balance"], {})


NOT_OPERATING = {"plant", "technology", "status", "capacity", "capacity_credit", "fills_the_gap"}
NOT_OPERATING |= {column.key for column in (*DATES, *INVESTMENT, *BUILDING)}


@pytest.mark.parametrize(
    "column", [column for column in PLANTS.columns if column.key not in NOT_OPERATING], ids=lambda column: column.key
)
def test_plants_that_differ_in_any_operating_column_are_not_twins(column):
    others = {"zone": "B", "fuel": "Oil", "renewable": "yes", "heat_rate": 11, "synchronous": "no"}
    other = "Sun" if column.key.endswith("profile") else others.get(column.key, 0.25)
    base = plant("One", 10, fuel="Gas", heat_rate=10, capture_rate=0.5, minimum_output=0.1)
    plants = (
        base,
        base | {"plant": "Twin", "capacity": 99, "fixed_om": 1000},
        base | {"plant": "Other", column.key: other},
    )
    read = epm.read(
        case(
            {"A": 0, "B": 0},
            *plants,
            fuels=[{"fuel": fuel, "price": 1, "co2": 0.05} for fuel in ("Gas", "Oil")],
            profiles={"Sun": 1},
        )
    )
    assert [len(fleet.members) for fleet in fleets_of(read, read.periods[0], Options())] == [2, 1]


def test_stores_are_never_twins():
    read = epm.read(case(0, storage=[store("One", 10, 10), store("Two", 10, 40)]))
    assert len(fleets_of(read, read.periods[0], Options())) == 2


def test_periods_may_branch():
    # 10 MW are built for 2030. Only the future that needs 30 MW builds more, and each counts by its probability.
    read = epm.read(case(10, candidate("Gas", None, annuity=7), years=(2030, 2031, 2032)))
    root, *later = read.periods
    periods = (
        root,
        *(
            replace(period, year=2031, parent=root, probability=chance)
            for period, chance in zip(later, (0.25, 0.75), strict=True)
        ),
    )
    (gas,) = read.plants
    vintages = tuple(
        replace(vintage, start=period.year, period=period)
        for vintage, period in zip(gas.asset.vintages, periods, strict=True)
    )
    tree = replace(
        read,
        periods=periods,
        demand={"A": np.array([[10.0], [30], [10]])},
        units=(replace(gas, asset=replace(gas.asset, vintages=vintages)),),
    )
    assert solve_case(tree, Options(), "direct", 0, Clock()).result.cost == near(7 * (10 + 0.25 * 30 + 0.75 * 10))


def stopped_when(word, tables, **options):
    def press_ctrl_c(message):
        if word in message and not pressed:
            pressed.append(signal.raise_signal(signal.SIGINT))

    pressed = []
    return epm.solve(tables, progress=press_ctrl_c, gap=0, **options)


@pytest.mark.parametrize(
    ("method", "variant", "word"),
    [("decompose", "lp", "gap"), ("direct", "mip-build", "Rounding"), ("decompose", "mip-build", "gap")],
)
def test_ctrl_c_keeps_the_best_plan_with_its_gap(method, variant, word):
    best = epm.solve(random_case(1), variant=variant, gap=1e-9).npv
    results = stopped_when(word, random_case(1), method=method, variant=variant)
    assert (results.status, results.audit) == ("interrupted", "passed")
    assert results.gap > 0
    assert results.npv * (1 - results.gap) <= best * (1 + 1e-9) <= results.npv * (1 + 1e-8)
    assert "ended early" in results.warnings[0]
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_ctrl_c_before_any_plan_is_no_plan():
    with pytest.raises(epm.NoPlanError, match="interrupted before a first plan"):
        stopped_when("Solving", random_case(1), method="direct")


def test_ctrl_c_in_a_direct_lp_looks_for_a_plan_to_keep():
    results = stopped_when("by the method direct", random_case(1))
    assert results.audit == "passed"
    assert results.npv * (1 - results.gap) <= epm.solve(random_case(1)).npv * (1 + 1e-9)


def test_the_time_limit_keeps_the_best_plan():
    rounds = []
    with patch.object(Clock, "elapsed", property(lambda clock: 100.0 * len(rounds))):
        results = epm.solve(
            random_case(1),
            method="decompose",
            time_limit=250,
            progress=lambda message: "gap" in message and rounds.append(message),
        )
    assert (results.status, results.audit, len(rounds)) == ("time limit", "passed", 3)
    assert results.gap > 1e-4


def test_a_direct_solve_that_runs_out_of_time_hands_over_to_decomposition():
    with patch("epm.solver.methods.solve_direct", return_value=Result("stopped")):
        results = epm.solve(random_case(1), time_limit=600)
    assert results["About"].set_index("Item").loc["Method", "Value"] == "decompose"
    assert results.npv == pytest.approx(epm.solve(random_case(1)).npv, rel=1e-4)


def test_decomposed_prices_where_a_block_runs_at_its_floor():
    wind = candidate("Wind", 30, annuity=1000, profile="P")
    tables = case(
        100, plant("Gas", 200, 50), wind, weight=8760, profiles={"P": 0.5}, settings={"curtailment_penalty": 5}
    )
    assert cell(solve(tables, method="decompose"), "Dispatch", "Price") == near(50)


@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_no_price_is_above_the_value_of_lost_load(method):
    results = solve(case([10, 20], candidate("Gas", 100, 5000, annuity=1e6), weight=4380), method=method)
    assert list(results["Dispatch"]["Price [USD/MWh]"]) == near([1000, 1000])


def test_decomposition_ends_where_only_whole_units_have_no_plan():
    gas = candidate("Gas", 80, 10, annuity=100, unit_size=40, minimum_output=1)
    with pytest.raises(epm.NoPlanError) as raised:
        epm.solve(
            case(50, gas, settings={"value_of_lost_load": "firm", "surplus_penalty": "firm"}),
            variant="mip-build",
            method="decompose",
        )
    assert raised.value.status == "infeasible"


def test_a_block_with_no_floor_is_solved_directly():
    tables = case(50, candidate("Wind", None, -5, annuity=1e5), weight=8760, settings={"surplus_penalty": 0})
    assert solve(tables, method="decompose").npv == near(50 * (1e5 - 5 * 8760))


def test_a_decomposed_plan_has_no_specks_of_what_is_not_worth_building():
    plants = (
        candidate("Gas", 500, 20, annuity=1e5),
        *(candidate(f"Dear {n}", 500, 21 + n, annuity=2e5) for n in range(3)),
    )
    results = solve(case([100, 60], *plants, weight=4380, years=(2030, 2031)), method="decompose", gap=1e-4)
    assert set(results["Schedule"]["Name"]) == {"Gas"}
