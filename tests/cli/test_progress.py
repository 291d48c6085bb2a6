"""The heartbeat, and the progress bar of a terminal."""

import io
import sys
import threading

import pandas as pd
import pytest
from kit import case, plant

import epm
import epm.results
from epm.case import heartbeat
from epm.case.heartbeat import Goal, Heartbeat
from epm.cli.common import running
from epm.solver.clock import Clock

PATIENCE = 60  # seconds, after which a test that waits for the heartbeat fails


@pytest.fixture
def quick_beat(monkeypatch):
    monkeypatch.setattr(heartbeat, "QUIET_SECONDS", 0.01)


def test_a_silent_stage_is_recalled_on_the_screen_and_in_the_log(quick_beat, monkeypatch, tmp_path):
    def is_recalled(message):
        return message.startswith("Still working") and message.endswith("Auditing the plan")

    def slow_audit(*arguments):
        assert heard.wait(PATIENCE)
        return make_results(*arguments)

    heard, make_results = threading.Event(), epm.results.make_results
    monkeypatch.setattr(epm.results, "make_results", slow_audit)
    log = tmp_path / "log.csv"
    epm.solve(case(1, plant("Gas", 1)), progress=lambda message: is_recalled(message) and heard.set(), log=log)
    assert any(map(is_recalled, pd.read_csv(log)["message"].dropna()))


def test_only_the_latest_note_is_said_and_a_failing_listener_does_not_stop_the_beat(quick_beat):
    def listen(message):
        said.append(message)
        if len(said) == 2:
            heard.set()
        raise RuntimeError("Not in the main thread")

    said, heard, beat = [], threading.Event(), Heartbeat(listen)
    beat.note("Block 1")
    beat.note("Block 2")
    with beat:
        assert heard.wait(PATIENCE)
    assert said[0] == "Block 2" and said[1].startswith("Still working")


@pytest.mark.parametrize(
    ("aim", "gap", "time", "share"),
    [(1e-4, 1e-2, 0, 1 / 3), (1e-4, 1e-2, 0.9, 0.9), (1e-4, 0, 0, 1), (1e-4, 0.5, 0, 0), (0, 1e-5, 0, 0.5)],
)
def test_the_bar_follows_the_logarithm_of_the_gap_or_the_time(aim, gap, time, share):
    assert Goal(aim, lambda: time, first_gap=0.1, gap=gap).share_done == pytest.approx(share)


class OldConsole(io.TextIOWrapper):
    """A terminal that fails on any letter beyond ASCII."""

    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("term", "as_json", "has_bar"), [("xterm", False, True), ("xterm", True, False), ("dumb", False, False)]
)
def test_a_terminal_has_a_bar_in_place_of_the_iterations(monkeypatch, term, as_json, has_bar):
    screen = OldConsole(io.BytesIO(), "ascii", write_through=True)
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setenv("TERM", term)
    with running(as_json) as progress, (clock := Clock(progress=progress)).aiming_at(1e-4):
        clock.report("Reading [/bold] :smile:.xlsx")
        clock.update("Iteration 1 [/red]", 0.02)
        clock.report("Auditing")
    shown = screen.buffer.getvalue().decode()
    assert "Reading [/bold] :smile:.xlsx" in shown and sys.stderr is screen
    assert ("gap 2.000%, to reach 0.01%" in shown) == has_bar
    assert has_bar or "Iteration 1 [/red]" in shown
