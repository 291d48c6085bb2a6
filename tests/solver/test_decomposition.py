"""Decomposition gives what a direct solve gives, and its parts do what it relies on."""

import math
import random
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from kit import always, candidate, case, cell, day, line, near, npv, plant, solve
from random_cases import random_case, random_case_with_hydrogen, random_hourly_case, random_tight_case
from scipy import sparse

import epm
from epm.case.coarse import coarsened
from epm.model.part import Options
from epm.solver import compile_case, solve_case
from epm.solver.backends.highs import Highs
from epm.solver.backends.parametric import ParametricLP
from epm.solver.benders.master import Master
from epm.solver.benders.search import Search
from epm.solver.benders.subproblem import Subproblem
from epm.solver.benders.trust_region import TrustRegion
from epm.solver.clock import Clock
from epm.solver.matrices.program import Program, join
from epm.solver.result import Result
from epm.solver.tuning import TUNING


def about(results, item):
    return results["About"].set_index("Item").loc[item, "Value"]


def agree(tables, gap, **options):
    said = []
    direct = solve(tables, method="direct", gap=gap / 100, **options)
    decomposed = solve(tables, method="decompose", gap=gap, progress=said.append, **options)
    assert (decomposed.status, about(decomposed, "Method")) == ("optimal", "decompose")
    assert decomposed.gap <= gap
    assert decomposed.npv * (1 - decomposed.gap) <= direct.npv * (1 + 1e-9), "the bound is no bound"
    assert direct.npv * (1 - direct.gap) <= decomposed.npv * (1 + 1e-9)
    return said


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10, 22))
def test_both_methods_agree_whichever_constraints_are_hard_or_left_out(seed):
    draw = random.Random(seed)
    tables = random_case_with_hydrogen(seed) if seed % 2 else random_case(seed)
    for sheet in draw.sample(["fuel_limits", "co2_caps", "spinning_reserve", "planning_reserve", "trade_shares"], 2):
        del tables[sheet]
    for penalty in draw.sample(["value_of_lost_load", "surplus_penalty", "spinning_reserve_penalty"], seed % 3):
        tables["settings"].append({"setting": penalty, "value": "firm"})
    agree(tables, 1e-4, variant="mip-build" if seed % 4 == 0 else "lp")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_both_methods_agree_from_an_initial_plan(seed):
    with patch.object(TUNING, "coarse_least_rows", 0):
        said = agree(random_hourly_case(seed), 1e-4)
    assert any(message.startswith("Finding an initial plan") for message in said)


def test_both_methods_give_the_same_prices_where_they_are_unique():
    # Gas (20 $/MWh, 0.5 t) stands in for coal (10 $/MWh, 1 t) under the cap, so a tonne is worth 20 $ and a MWh 30 $.
    # The peaker is built for 100 hours: its 5,000 $/MW and its 80 $/MWh make a price of 130 $/MWh. Zone B is served
    # over a line that loses a fifth. The planning reserve is met by a plant that never runs, at 700 $/MW.
    time = day(1, 100, season="Peak") + day(1, 4000, season="Wet") + day(1, 4000, season="Dry")
    tables = case(
        {"A": [240, 110, 130], "B": 8},
        plant("Coal", 100, 10, fuel="Coal", heat_rate=1),
        plant("Gas", 100, 20, fuel="Gas", heat_rate=1),
        candidate("Peaker", None, 80, annuity=5700),
        candidate("Standby", None, 900, annuity=700),
        time=time,
        fuels=[{"fuel": "Coal", "price": 0, "co2": 1}, {"fuel": "Gas", "price": 0, "co2": 0.5}],
        lines=[line(50, loss=0.2)],
        co2_caps=[always(815_000)],
        planning_reserve=[always(0.25)],
    )
    for method in ("direct", "decompose"):
        results = solve(tables, method=method, gap=1e-4)
        prices = results["Dispatch"].set_index(["Zone", "Season"])["Price [USD/MWh]"]
        assert list(prices["A"][["Peak", "Wet", "Dry"]]) == near([130, 30, 30]), method
        assert list(prices["B"][["Peak", "Wet", "Dry"]]) == near([162.5, 37.5, 37.5]), method
        assert cell(results, "Limits", "Shadow price") == near(20), method
        assert cell(results, "Planning reserve", "Shadow price") == near(700), method


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_both_methods_give_the_same_tables(seed):
    direct, decomposed = (solve(random_case(seed), method=method) for method in ("direct", "decompose"))
    for name, table in direct.tables.items():
        assert list(decomposed[name].columns) == list(table.columns)
        assert bool(len(decomposed[name])) == bool(len(table)), name
    assert not decomposed["Dispatch"]["Price [USD/MWh]"].isna().any()


@pytest.mark.parametrize("seed", range(6))
def test_fixing_columns_gives_the_cost_and_subgradient_of_the_full_program(seed):
    draw = np.random.default_rng(seed)
    pins, free, rows = np.arange(3), 12, 30
    own = np.zeros((rows, free))
    for row in range(rows):  # most constraints are on one free column, and some on none
        columns = draw.choice(free, draw.choice([0, 1, 1, 1, 4]), replace=False)
        own[row, columns] = draw.uniform(-2, 2, len(columns))
    matrix = np.hstack([draw.uniform(-1, 1, (rows, 3)), own])
    inside = draw.uniform(1, 4, 3 + free)
    lower, upper = (np.where(draw.random(rows) < 0.7, matrix @ inside + side, side * math.inf) for side in (-1, 1))
    ends = np.zeros(3 + free), np.full(3 + free, 5.0)
    program = Program(sparse.csc_array(matrix), lower, upper, *ends, ends[0] > 0, draw.normal(size=3 + free), 7.0)

    def whole(values):
        held = replace(program, lower=np.r_[values, ends[0][3:]], upper=np.r_[values, ends[1][3:]])
        return Highs(held).solve()

    pinned = ParametricLP(program, pins)
    for _ in range(4):
        values = inside[:3] + draw.uniform(-0.2, 0.2, 3)
        outcome, expected = pinned.solve(values), whole(values)
        assert (outcome.cost, list(outcome.values)) == (near(expected.cost), near(list(expected.values)))
        assert list(outcome.duals) == near(list(expected.duals))
        steps = [(whole(values + 1e-5 * way).cost - expected.cost) / 1e-5 for way in np.eye(3)]
        assert list(outcome.cuts[0].slopes) == pytest.approx(steps, abs=1e-4)
        floor = pinned.lower_bound(inside[:3])
        assert floor.cost + floor.cuts[0].slopes @ (values - inside[:3]) <= expected.cost + 1e-9
    assert pinned.solve(np.full(3, 100.0)).status == "infeasible"


def test_the_coarse_model_keeps_each_seasons_energy():
    time = day(6, 10, name="One") + day(6, 30, name="Two") + day(4, 5, 2, season="Other")
    sun = [0, 0.2, 0.4, 0.8, 0.6, 0.1, 0, 0, 0.2, 0.3, 0.3, 0, 1, 0, 0.5, 0.5]
    read = epm.read(case(list(range(16)), plant("Sun", 9, profile="Sun"), time=time, profiles={"Sun": sun}))
    coarse = coarsened(read, 3)
    assert (list(coarse.time.weight), list(coarse.time.length)) == ([120, 120, 10, 5, 5], [3, 3, 4, 2, 2])
    assert list(coarse.demand["A"][0]) == near([(1 + 3 * 7) / 4, (4 + 3 * 10) / 4, 12.5, 14, 15])
    assert list(coarse.plants[0].profile[0]) == near([0.1, 0.275, 0.5, 0.5, 0.5])


def test_an_unbounded_cost_is_reported():
    tables = case(0, candidate("Wind", None, -50, annuity=1), years=(2030, 2031), settings={"surplus_penalty": 0})
    with pytest.raises(epm.NoPlanError) as raised:
        epm.solve(tables, method="decompose")
    assert raised.value.status == "unbounded"


@pytest.mark.parametrize("scale", [1e-3, 1e3])
def test_convergence_does_not_depend_on_the_scale_of_the_system(scale):
    plants = candidate("Base", None, 10, annuity=2e5), candidate("Peak", None, 90, annuity=4e4)
    time = day(1, 500, season="High") + day(1, 8000, season="Low")
    said = []
    cost = npv(case([100 * scale, 60 * scale], *plants, time=time), method="decompose", progress=said.append)
    assert cost == near(scale * (60 * (2e5 + 10 * 8500) + 40 * (4e4 + 90 * 500)))
    assert len(said) < 30


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tables", "most_rows", "method", "why"),
    [
        (random_case(0), 10**6, "direct", "small"),
        (random_case(0), 10, "decompose", "large"),
        (case([10] * 20, candidate("Gas", 50, 10, annuity=1)), 10, "direct", "cannot be split"),
    ],
)
def test_auto_reports_why_it_chose_its_method(tables, most_rows, method, why):
    said = []
    with patch.multiple(TUNING, direct_rows=most_rows, direct_rows_if_suited=most_rows):
        results = solve(tables, gap=1e-4, progress=said.append)
    assert about(results, "Method") == method
    assert why in about(results, "Why this method")
    assert any(f"method {method}" in message and why in message for message in said)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fails", "most_rows", "method"), [("direct", 10**6, "decompose"), ("decomposed", 10, "direct")]
)
def test_where_one_method_fails_auto_takes_the_other(fails, most_rows, method):
    with (
        patch(f"epm.solver.methods.solve_{fails}", return_value=Result("solver failed")),
        patch.multiple(TUNING, direct_rows=most_rows, direct_rows_if_suited=most_rows),
    ):
        results = solve(random_case(0), gap=1e-5)
    assert (about(results, "Method"), results.npv) == (method, pytest.approx(npv(random_case(0)), rel=1e-5))


def test_where_one_algorithm_fails_the_next_is_tried():
    block = compile_case(epm.read(random_case(0)), Options(), Clock())[1].program
    failing = Highs(block)
    failing.set(ipm_iteration_limit=1)
    with patch.object(TUNING, "simplex_rows", 0):
        outcome = failing.solve()
    assert (outcome.status, outcome.cost) == ("optimal", near(Highs(block).solve().cost))
    assert failing._highs.getOptionValue("solver")[1] == "simplex"


@pytest.mark.slow
def test_the_gap_is_shown_live_and_never_widens():
    said = []
    solve_case(epm.read(random_case(2)), Options(), "decompose", 1e-4, Clock(progress=said.append))
    gaps = [float(message.split("gap ")[1].rstrip("%")) for message in said if "gap " in message]
    assert len(gaps) > 5 and gaps == sorted(gaps, reverse=True) and gaps[-1] <= 0.01


def test_the_integer_bound_counts_only_units_that_fit():
    # Of 100 MW in units of 40, only 80 fit, in however many years they are built.
    gas = candidate("Gas", 100, annuity=1, unit_size=40)
    parts = compile_case(
        epm.read(case(100, gas, plant("Oil", 100, 9), years=(2030, 2031))), Options("mip-build"), Clock()
    )
    relaxed = join([(part.program, part.links) for part in parts])[0].relaxed()
    assert Highs(relaxed).solve().cost == near(2 * (80 + 20 * 9))


def test_an_integer_optimum_that_no_rounding_gives_is_found():
    # The LP relaxation builds only Large. With integer units, two Small cost less.
    plants = candidate("Large", 300, annuity=10, unit_size=150), candidate("Small", 300, annuity=12, unit_size=25)
    said = agree(case(50, *plants, years=(2030, 2031)), 1e-6, variant="mip-build")
    assert "Choosing other units" in said
    assert npv(case(50, *plants, years=(2030, 2031)), variant="mip-build", method="decompose") == near(2 * 50 * 12)


def test_what_is_left_of_a_limit_is_handed_to_the_seasons():
    time = day(1, 1000, season="Wet") + day(1, 3000, season="Dry")
    gas, fuels = plant("Gas", 100, fuel="Gas", heat_rate=1), [{"fuel": "Gas", "price": 1}]
    read = epm.read(case(10, gas, time=time, fuels=fuels, fuel_limits=[always(400_000, fuel="Gas")]))
    master = Master(compile_case(read, Options(), Clock()))
    plan = np.zeros(len(master.program.cost))
    plan[master.linked] = [10, 30]  # of a mean 100 an hour over the year
    assert list(master.shares.handed_out(plan)[master.linked]) == near([40, 60])


@pytest.mark.slow
def test_a_wide_gap_is_warned_of():
    results = solve(random_case(0), method="decompose", gap=0.5)
    assert results.gap > 0.02 and "The gap is wide" in results.warnings[0]


def test_a_second_ctrl_c_does_not_wait_for_rounding():
    def press_twice(message):
        said.append(message)
        if message.startswith("Iteration 2"):
            raise KeyboardInterrupt

    said = []
    with pytest.raises(KeyboardInterrupt):
        epm.solve(random_case(0), variant="mip-build", method="decompose", progress=press_twice)
    assert said[-1].startswith("Iteration 2")


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "gap"), [(16, 1e-4), (118, 1e-4), (196, 1e-9)])
def test_both_methods_agree_on_large_units_under_hard_constraints(seed, gap):
    agree(random_tight_case(seed), gap, variant="mip-build", time_limit=120)


def test_a_share_that_is_out_of_reach_gives_a_feasibility_cut_with_no_slack_on_capacity():
    time = day(1, 1000, season="Wet") + day(1, 3000, season="Dry")
    floor = [always(100, technology="Gas", bound="at least")]
    tables = case(50, candidate("Gas", 100, 10, annuity=1, technology="Gas"), time=time, generation_limits=floor)
    wet = compile_case(epm.read(tables), Options(), Clock())[1]
    subproblem, kinds = Subproblem(wet), [link[0] for link in wet.links]
    result = subproblem.solve(np.array([{"capacity": 40.0, "share": 30.0}[kind] for kind in kinds]))
    (cut,) = (cut for cut in result.cuts if cut.is_feasibility_cut)
    # 40 MW in the 1,000 hours of the season are a mean of 10 MW over the 4,000 hours of the year.
    assert (result.status, 30 - cut.value / cut.slopes[kinds.index("share")]) == ("uses slack", near(10))
    assert subproblem._elastic is None


@pytest.mark.slow
def test_the_trust_region_does_not_move_to_a_trial_that_is_far_worse():
    costs, centres, evaluate, propose = {}, [], Search.evaluate, TrustRegion.propose

    def noting_cost(search, *arguments):
        trial = evaluate(search, *arguments)
        costs[trial.values.tobytes()] = trial.cost
        return trial

    def noting_centre(region, centre, *arguments):
        centres.append((costs[centre.tobytes()], list(costs.values())[-1]))
        return propose(region, centre, *arguments)

    with patch.object(Search, "evaluate", noting_cost), patch.object(TrustRegion, "propose", noting_centre):
        solve(random_case(2), method="decompose", gap=1e-4)
    assert any(centre < last_trial for centre, last_trial in centres)
