"""The settings Gap and Time limit, and the options that override them."""

import openpyxl
import pytest
from kit import case, cell, plant, problems
from small_cases import river

import epm


def town(**settings):
    return case(10, plant("Gas", 20, 3), settings=settings)


def used(results):
    return tuple(cell(results, "About", "Value", item=item) for item in ("Gap asked for", "Time limit"))


@pytest.mark.parametrize(
    ("settings", "options", "expected"),
    [
        ({}, {}, (0.0001, "no limit")),
        ({"gap": "0.5 %", "time limit": 600}, {}, (0.005, 600)),
        ({"gap": "0.5 %", "time limit": 600}, {"gap": 0, "time_limit": 60}, (0, 60)),
        ({"gap": 0, "foresight": 1}, {}, (0, "no limit")),
    ],
)
def test_an_option_overrides_the_setting_and_that_the_default(settings, options, expected):
    assert used(epm.solve(town(**settings), **options)) == expected


@pytest.mark.parametrize(
    ("setting", "value", "level", "remedy"),
    [
        ("gap", 5, "error", "For 5 %, type 5% or 0.05."),
        ("gap", 1, "error", "For 1 %, type 1% or 0.01."),
        ("gap", 0.5, "warning", "If 0.5 % is meant, type 0.5% or 0.005."),
        ("gap", -0.01, "error", "Type 0 or more."),
        ("time limit", 0, "error", "leave the cell blank"),
        ("time limit", "10 minutes", "error", "number"),
        ("time limit", "5 min", "error", "The unit is seconds."),
    ],
)
def test_a_bad_value_is_reported_with_its_cell(setting, value, level, remedy):
    assert any("B3" in problem and remedy in problem for problem in problems(town(**{setting: value}), level))


def test_the_time_limit_of_the_workbook_stops_a_solve_and_a_study():
    tables = river()
    tables["settings"].append({"setting": "time limit", "value": 1e-9})
    for study in (epm.solve, epm.hedge):
        with pytest.raises(epm.NoPlanError, match="time limit"):
            study(tables)


def test_only_the_gap_counts_in_the_fingerprint():
    plain = epm.read(town()).fingerprint
    assert epm.read(town(time_limit=60)).fingerprint == plain != epm.read(town(gap=0.01)).fingerprint


@pytest.mark.slow
def test_a_scenario_changes_the_cell_of_a_workbook(tmp_path):
    book = openpyxl.load_workbook(epm.new(tmp_path / "case.xlsx", example="island"))
    (gap,) = (row[1] for row in book["Settings"].rows if row[0].value == "Gap")
    gap.value = 0.005
    assert "%" in gap.number_format
    book.save(tmp_path / "case.xlsx")
    assert used(epm.solve(tmp_path / "case.xlsx"))[0] == 0.005
    change = {"scenario": "Rough", "change": "set", "sheet": "Settings", "column": "Gap", "value": "2%"}
    runs = epm.run(town(gap=0.005) | {"Scenarios": [change]}, store=tmp_path / "runs.duckdb", jobs=1)
    assert [float(used(run)[0]) for run in runs.values()] == [0.005, 0.02]
