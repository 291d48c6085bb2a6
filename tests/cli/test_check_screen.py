"""`epm check` fits on a screen and loses nothing, and `epm --help` lists the commands by task."""

import json

import pandas as pd
import pytest
from kit import candidate, case, plant
from typer.testing import CliRunner

import epm
from epm.case.problems import Problem
from epm.cli import app
from epm.cli.common import TASKS
from epm.cli.problems import print_by_cause


@pytest.fixture
def check(tmp_path):
    def run(tables, *options):
        for name, rows in tables.items():
            pd.DataFrame(rows).to_csv(tmp_path / f"{name}.csv", index=False)
        return CliRunner().invoke(app, ["check", str(tmp_path), *options]).stdout.splitlines()

    return run


def test_errors_with_one_cause_and_remedy_are_printed_once_with_every_cell(check):
    plants = [plant(f"Unit {n}", -n) for n in range(1, 13)]
    lines = check(case(1, plant("Good", 1), *plants, plant("Lost", 1, zone="B"), weight=8760))
    assert lines[0] == "error: Unit 1 (plants!D3): Capacity is -1. Type 0 or more."
    assert lines[1] == f"  Likewise (11): {', '.join(f'Unit {n} (plants!D{n + 2})' for n in range(2, 13))}."
    assert lines[2].startswith("error: Lost (plants!B15): There is no zone 'B'.")
    assert lines[3:] == ["Errors: 13. Warnings: 0. The case cannot be solved yet."]


def test_errors_with_different_remedies_stay_apart(check):
    lines = check(case(1, plant("One", 1, availability=85), plant("Two", 1, availability=90)))
    assert "type 85% or 0.85" in lines[0] and "type 90% or 0.9" in lines[1]


def test_notes_and_json_give_the_rest(check, tmp_path):
    tables = case(1, *(candidate(f"Unit {n}", 9, capex=700 + n, life=20) for n in range(20)), weight=8760)
    short, whole, (answer,) = (check(tables, *options) for options in ([], ["--notes"], ["--json"]))
    found = epm.check(tmp_path)
    assert len(short) == 4 and short[1].endswith("and 11 more.") and short[2].startswith("--notes lists the notes")
    assert len(whole) == len(found) + 1 and short[-1] == whole[-1]
    assert [*json.loads(answer)["warnings"], *json.loads(answer)["notes"]] == list(map(str, found))


def test_warnings_beyond_the_screen_are_counted_but_no_error_is_left_out(capsys):
    causes = ["x" * n for n in range(1, 41)]
    print_by_cause([Problem(level, "Plants", "A2", cause) for level in ("error", "warning") for cause in causes])
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) == 40 + 3 + 1 and lines[-1] == "--notes lists more warnings (37), on: Plants."


def test_the_help_lists_every_command_under_a_task():
    shown = CliRunner().invoke(app, ["--help"]).stdout
    places = [shown.index(task) for task in TASKS]
    assert places == sorted(places) and "Commands" not in shown
