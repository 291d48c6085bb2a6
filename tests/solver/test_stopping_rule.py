"""With no gap given, a search for integer builds aims at 0.01 %, settles for 0.5 %, and at last gives up."""

import math
import random
from unittest.mock import patch

import pytest
from kit import candidate, case, npv, solve

import epm
from epm.model.part import Options
from epm.solver import compile_case
from epm.solver.clock import Clock
from epm.solver.gap import Gap, gap_for
from epm.solver.methods import choose
from epm.solver.tuning import TUNING

methods = pytest.mark.parametrize("method", ["direct", "decompose"])
DEFAULT = gap_for(None, "mip-build", has_integer_builds=True)


@pytest.mark.parametrize(
    ("reached", "nodes", "ends"),
    [
        (1e-4, 0, True),
        (4e-3, 399, False),
        (4e-3, 400, True),
        (6e-3, 1599, False),
        (6e-3, 1600, True),
        (math.inf, 10**9, False),
    ],
)
def test_the_default_gap_widens_with_the_nodes(reached, nodes, ends):
    assert DEFAULT.ends_search(reached, nodes, rows=2_000, is_timed=False) == ends


def test_a_small_model_has_more_nodes_and_a_large_one_still_has_some():
    assert not DEFAULT.ends_search(4e-3, 2_999, rows=100, is_timed=False)
    assert not DEFAULT.ends_search(4e-3, 174, rows=10**7, is_timed=False)


def test_a_search_with_a_time_limit_settles_but_does_not_give_up():
    assert DEFAULT.ends_search(4e-3, 10**9, rows=2_000, is_timed=True)
    assert not DEFAULT.ends_search(6e-3, 10**9, rows=2_000, is_timed=True)


def test_a_given_gap_has_no_budget():
    assert gap_for(1e-4, "mip-build", has_integer_builds=True) == Gap(1e-4)
    assert not Gap(1e-4).ends_search(2e-4, 10**9, rows=2_000, is_timed=False)


def knapsack(running_cost=0):
    """Units of odd sizes must cover the demand. A running cost is the same for all, and narrows every gap."""
    draw = random.Random(1)
    sizes = [draw.randrange(100, 400) for _ in range(10)]
    units = (
        candidate(f"U{at}", mw, running_cost, annuity=draw.uniform(10, 11), unit_size=mw) for at, mw in enumerate(sizes)
    )
    return case(777, *units, settings={"value_of_lost_load": "firm"})


def solved(tables, method, gap=None, **options):
    """Solves the case, and checks the gap against the true optimum."""
    results = solve(tables, variant="mip-build", method=method, gap=gap, **options)
    assert results.npv * (1 - results.gap) <= npv(tables, variant="mip-build", method="direct") * (1 + 1e-9)
    return results


def no_budget():
    return patch.object(TUNING, "most_nodes", 0)


@methods
def test_a_small_case_reaches_the_narrow_gap(method):
    results = solved(knapsack(), method)
    assert results.status == "optimal" and results.gap <= 1e-4


@methods
def test_after_its_budget_a_search_settles_for_half_a_percent(method):
    with no_budget():
        results = solved(knapsack(running_cost=200), method, time_limit=600)
    assert results.status == "optimal" and 1e-4 < results.gap <= 5e-3


@methods
def test_a_search_that_gives_up_keeps_its_plan_and_says_so(method):
    with no_budget():
        results = solved(knapsack(), method)
    assert results.status == "gap not proven" and results.gap > 5e-3


@methods
def test_a_given_gap_is_searched_for_past_the_budget(method):
    with no_budget():
        results = solved(knapsack(), method, gap=1e-4)
    assert results.status == "optimal" and results.gap <= 1e-4


@pytest.mark.parametrize(("many", "method"), [(9, "decompose"), (10, "direct")])
def test_auto_decomposes_a_small_model_only_if_it_has_many_integers(many, method):
    parts = compile_case(epm.read(knapsack()), Options("mip-build"), Clock())
    with patch.object(TUNING, "many_integers", many), patch.object(TUNING, "direct_rows_if_many_integers", 0):
        assert choose([*parts, parts[1]], on_cluster=False).method == method


@pytest.mark.parametrize(("reached", "room"), [(0, 1e-8), (3e-6, 6e-6), (8e-5, 1e-4)])
def test_a_search_that_missed_its_finer_gap_still_has_room_to_remove_near_zero_builds(reached, room):
    assert Gap(1e-4, for_prices=1e-8).with_room(reached) == pytest.approx(room)
