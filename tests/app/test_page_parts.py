"""The parts of the app that need no server: its forms, its list of cases, its verdicts and its chart."""

import pytest

from epm.app import forms, verdicts
from epm.app.file_names import workbook_name
from epm.app.folder import cases_in
from epm.app.gap_chart import gap_chart
from epm.app.job import Job
from epm.case.problems import InputError

PROVEN = {"status": "optimal", "npv": 1.0, "gap": 0.0, "audit": "passed", "warnings": []}


def test_options_are_read_in_the_units_of_their_labels():
    typed = {"gap": " 0,5 %", "time_limit": "1.5", "year": ""}
    options = forms.read_form(typed, gap=forms.gap, time_limit=forms.time_limit, year=forms.year)
    assert options == {"gap": 0.005, "time_limit": 90}


@pytest.mark.parametrize("typed", ["2026-2028,2035", "2026 - 2028; 2035", "2026 to 2028, 2035", "2026 à 2028 2035"])
def test_model_years_are_read_as_people_type_them(typed):
    assert forms.years(typed) == [2026, 2027, 2028, 2035]


def test_a_point_that_may_group_thousands_is_refused():
    with pytest.raises(InputError, match="no thousands separator"):
        forms.capacity("1.200")
    assert (forms.capacity("1.2"), forms.gap("0.125")) == (1.2, 0.00125)


def test_every_bad_option_gets_a_remedy():
    typed = {"gap": "100", "time_limit": "nan", "capacity": "1,200", "year": "30", "name": "../up"}
    with pytest.raises(InputError) as refused:
        forms.read_form(typed, **{name: getattr(forms, name, workbook_name) for name in typed})
    assert [bool(problem.remedy) for problem in refused.value.problems] == [True] * 5


def test_cases_are_told_from_other_files_by_their_names(tmp_path):
    cases = "a.xlsx", "high_risk.xlsx", "old/b.ods", "tables/Années.csv", "tables/Centrales.csv", "wb/in/pSettings.csv"
    others = "~$a.xlsx", "a_results (2).xlsx", "a_risk.xlsx", "Results/x/c.xlsx", "side/demand.csv", "wb/in/raw.xlsx"
    for name in (*cases, *others, "wb/config.csv"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    assert {case.path: case.kind for case in cases_in(tmp_path.resolve())} == {
        **dict.fromkeys(cases[:3], "workbook"),
        "tables": "tables",
        "wb/in": "study",
    }


@pytest.mark.parametrize(
    ("change", "tone"),
    [
        ({"audit": "failed"}, "bad"),
        ({"npv": None}, "bad"),
        ({"status": "interrupted"}, "caution"),
        ({"status": "gap not proven"}, "caution"),
        ({"warnings": ["Demand is not served."]}, "caution"),
    ],
)
def test_only_a_proven_and_audited_plan_looks_good(change, tone):
    def tone_of(task, outcome):
        return verdicts.of_job(Job("id", task, "a.xlsx", {}, "en", "done", outcome=outcome)).tone

    assert tone_of("solve", PROVEN) == "good"
    assert tone_of("solve", PROVEN | change) == tone_of("run", {"runs": [PROVEN, PROVEN | change]}) == tone


def test_the_chart_of_the_gap_has_a_log_axis_that_holds_the_target():
    chart = gap_chart([(0, 1.0), (5, 0.1)], 0.01, 10)
    assert [label for _, label in chart.gap_ticks] == ["1%", "10%", "100%"]
    assert chart.points == [(chart.left, chart.top), ((chart.left + chart.right) / 2, (chart.top + chart.bottom) / 2)]
    assert chart.target == chart.bottom
    assert gap_chart([(1, 0.0)], 0.0, 0).target is None
    assert gap_chart([], None, 3) is None
