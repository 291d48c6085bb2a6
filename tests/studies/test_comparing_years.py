"""Runs over different years, side by side."""

import math

import openpyxl
import pytest
from kit import candidate, case, near, plant, solve

import epm
from epm.reports.content import report_of

pytestmark = pytest.mark.slow


def run(name, years, *more, rate=0):
    plants = plant("Gas", 50, 10, technology="Gas", fuel="F", heat_rate=1), *more
    settings = {"name": name, "discount_rate": rate}
    return solve(case(40, *plants, years=years, weight=1000, settings=settings, fuels=[FUEL]))


FUEL = {"fuel": "F", "price": 1, "co2": 0.5}
SUN = candidate("Sun", 10, annuity=1, technology="Sun", start_year=2030, life=1)


@pytest.fixture(scope="module")
def unlike():
    return run("Short", (2030,)), run("Long", (2030, 2035), SUN)


def test_a_year_that_a_run_lacks_is_blank_and_a_plant_that_it_lacks_is_0(unlike, tmp_path):
    found = epm.compare(*unlike)
    capacity = found["Capacity"].set_index(["Year", "Technology"])
    assert capacity.loc[2030, "Sun"].tolist() == near([0, 10, 10])
    for name in ("Builds", "Capacity", "Energy", "Emissions"):
        late = found[name][found[name]["Year"] == 2035].iloc[:, -3:]
        assert len(late) and late.isna().to_numpy().tolist() == [[True, False, True]] * len(late)
    sheet = openpyxl.load_workbook(epm.write(found, tmp_path / "compared.xlsx"))["Capacity"]
    assert (2035, "Gas", None, 50, None) in list(sheet.values)


def test_charts_show_the_last_year_that_the_runs_share_or_leave_out_those_that_lack_it(unlike):
    parts = report_of(epm.load(*unlike), []).studies[0].parts
    chart = next(part for part in parts if getattr(part, "title", "") == "Capacity by technology in 2030")
    assert [(own.name, own.y) for own in chart.series] == [("Gas", [50, 50]), ("Sun", [0, 10])]
    charts = {title: wide for title, _, wide in epm.compare(unlike[0], run("Late", (2040,))).charts}
    assert charts["Capacity by technology in 2040"].to_dict() == {"Late": {"Gas": 50}}


@pytest.mark.parametrize(
    ("years", "rate", "subjects"),
    [
        ((2030,), 0, []),
        ((2040,), 0, ["years"]),
        (({"year": 2030, "weight": 3},), 0, ["years"]),
        ((2030,), 0.1, ["discounting"]),
        (({"year": 2030, "discount_factor": 0.5},), 0, ["discounting"]),
        ((2030, 2031), 0.1, ["years", "discounting"]),
    ],
)
def test_npvs_of_different_kinds_draw_a_warning(unlike, years, rate, subjects):
    found = epm.compare(unlike[0], run("Other", years, rate=rate))
    assert [warning.split()[1] for warning in found.warnings if "not comparable" in warning] == subjects
    assert math.isfinite(found["Runs"]["NPV [USD million]"][1])


def test_a_run_and_its_workbook_are_of_one_kind(tmp_path):
    results = run("Own", (2030, 2035), rate=0.07)
    found = epm.compare(results, epm.write(results, tmp_path / "saved_results.xlsx"))
    assert not any("not comparable" in warning for warning in found.warnings)
