"""`--log` records where the time went, and each Benders iteration."""

import re

import pandas as pd
import pytest
from command_line import run
from kit import case, near, plant
from random_cases import random_case

import epm


@pytest.mark.slow
def test_the_log_has_the_bounds_cuts_and_times_of_each_iteration(tmp_path):
    results = epm.solve(random_case(2), method="decompose", log=tmp_path / "new" / "log.csv")
    log = pd.read_csv(tmp_path / "new" / "log.csv")
    iterations = log.dropna(subset="iteration")
    assert list(iterations["iteration"]) == list(range(1, len(iterations) + 1)) and len(iterations) > 5
    assert iterations["upper_bound"].dropna().is_monotonic_decreasing
    assert iterations["lower_bound"].dropna().is_monotonic_increasing
    assert iterations["lower_bound"].max() <= results.npv * (1 + 1e-9)
    assert near(results.npv) in list(iterations["trial_cost"])
    assert (iterations[["optimality_cuts", "master_seconds", "subproblem_seconds"]] > 0).all(axis=None)
    assert log["seconds"].is_monotonic_increasing and log["cpu_seconds"].is_monotonic_increasing
    assert log["message"].iloc[0].startswith("Reading took") and log["message"].iloc[1].startswith("Building")


@pytest.mark.slow
def test_a_log_replaces_an_earlier_log_and_no_other_file(island):
    before, log = island.read_bytes(), island.with_name("island.log")
    for _ in range(2):
        run("solve", island, "--log", log, cwd=log.parent)
    stages = re.findall(r"(\w+)[\w ]* took [\d.]+ s, and [\d.]+ s of CPU time", log.read_text("utf-8"))
    assert stages == ["Reading", "Building", "Solving", "Making", "Writing"]
    assert log.read_text("utf-8").count("status optimal") == 1
    with pytest.raises(epm.InputError, match="not a log"):
        epm.solve(island, log=island)
    assert island.read_bytes() == before


@pytest.mark.slow
def test_the_log_agrees_with_the_screen(tmp_path):
    said = []
    epm.solve(random_case(2), method="decompose", log=tmp_path / "log.csv", progress=said.append)
    gaps = pd.read_csv(tmp_path / "log.csv").dropna(subset="gap").set_index("iteration")["gap"]
    shown = dict(re.findall(r"Iteration (\d+): .* gap (.*)", "\n".join(said)))
    assert len(shown) > 5 and shown == {number: f"{gaps[int(number)]:.3%}" for number in shown}


def test_a_log_without_cpu_times_is_replaced_too(tmp_path):
    columns = "seconds,stage,iteration,trial_cost,optimality_cuts,feasibility_cuts,master_seconds,subproblem_seconds,"
    (tmp_path / "log.csv").write_text(columns + "upper_bound,lower_bound,gap,message\n")
    epm.solve(case(1, plant("Gas", 1)), log=tmp_path / "log.csv")
    assert list(pd.read_csv(tmp_path / "log.csv"))[-2:] == ["message", "cpu_seconds"]


def test_the_log_of_a_case_with_no_plan_ends_with_its_status(tmp_path):
    with pytest.raises(epm.NoPlanError):
        epm.solve(case(100, plant("Gas", 90), settings={"value_of_lost_load": "firm"}), log=tmp_path / "log.csv")
    assert pd.read_csv(tmp_path / "log.csv")["message"].iloc[-1].endswith("status infeasible")
