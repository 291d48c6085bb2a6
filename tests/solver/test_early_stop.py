"""Ctrl-C and the time limit stop a solve and keep the best plan found."""

import signal
from unittest.mock import patch

import pytest
from random_cases import random_case

import epm
from epm.solver.clock import Clock
from epm.solver.result import Result

pytestmark = pytest.mark.slow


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
