"""The commands work when a planner or a script runs them."""

import json
import subprocess
import sys

import pytest
from command_line import run
from conftest import ROOT

import epm


@pytest.mark.slow
def test_from_an_example_to_a_result(tmp_path):
    path = tmp_path / "my études" / "the case.xlsx"
    assert run("new", path, "--example", "island", cwd=tmp_path).returncode == 0
    checked = run("check", path, cwd=tmp_path)
    assert (checked.returncode, checked.stdout.splitlines()[-1]) == (
        0,
        "Errors: 0. Warnings: 0. The case is ready to solve.",
    )
    solved = run("solve", path, cwd=tmp_path)
    assert solved.returncode == 0
    assert "Net present cost (NPV)" in solved.stdout and "Solving" in solved.stderr
    assert path.with_name("the case_results.xlsx").exists()


@pytest.mark.slow
def test_json_is_all_that_standard_output_holds(island):
    done = run("solve", island, "--json", "--variant", "mip-build", "-o", "out.xlsx", cwd=island.parent)
    answer = json.loads(done.stdout)
    assert list(answer) == ["status", "npv", "gap", "costs", "audit", "output", "warnings", "seconds"]
    assert (done.returncode, answer["status"], answer["audit"], answer["output"]) == (
        0,
        "optimal",
        "passed",
        "out.xlsx",
    )
    assert sum(answer["costs"].values()) == pytest.approx(answer["npv"], rel=1e-9)
    assert answer["npv"] > epm.solve(island).npv


@pytest.mark.slow
def test_no_plan_is_never_shown_as_zeros(island):
    done = run("solve", island, "--json", "--time-limit", 0, cwd=island.parent)
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["status"], answer["npv"], answer["costs"]) == (3, "time limit", None, {})
    assert list(island.parent.iterdir()) == [island]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "absent.xlsx"], "no such file"),
        (["solve", "island.xlsx", "--variant", "milp"], "Choose one of"),
        (["solve", "island.xlsx", "--gap", "5"], "0.001 for 0.1 %"),
        (["solve", "island.xlsx", "-o", "results.csv"], "ends in .xlsx"),
        (["solve", "island.xlsx", "--corrected"], "only to a World Bank study"),
        (["check", "."], "no CSV files"),
        (["new", "other.xlsx", "--example", "moon"], "Choose one of: island"),
        (["import", "island.xlsx", "-o", "other.xlsx"], "not a World Bank study"),
    ],
)
def test_a_refusal_is_a_plain_message(island, arguments, words):
    done = run(*arguments, cwd=island.parent)
    assert done.returncode == 2
    assert words in done.stdout + done.stderr and "Traceback" not in done.stderr


def test_the_input_reference_is_up_to_date():
    made = subprocess.run(
        [sys.executable, ROOT / "docs" / "make_inputs.py", "-"], capture_output=True, check=True
    ).stdout
    assert made.decode().splitlines() == (ROOT / "docs" / "inputs.md").read_text("utf-8").splitlines(), (
        "Run python docs/make_inputs.py"
    )
