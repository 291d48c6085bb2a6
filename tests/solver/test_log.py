"""`--log` records where the time went, and each Benders iteration."""

import pandas as pd
import pytest
from command_line import run
from kit import near
from random_cases import random_case

import epm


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
    assert log["seconds"].is_monotonic_increasing and log["message"].iloc[0].startswith("Building")


@pytest.mark.slow
def test_a_log_replaces_an_earlier_log_and_no_other_file(island):
    before, log = island.read_bytes(), island.with_name("island.log")
    for _ in range(2):
        run("solve", island, "--log", log, cwd=log.parent)
    assert log.read_text("utf-8").count("status optimal") == 1
    with pytest.raises(epm.InputError, match="not a log"):
        epm.solve(island, log=island)
    assert island.read_bytes() == before
