"""What a report says and charts, whatever draws it."""

from dataclasses import replace
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from kit import always, candidate, case, near, plant, solve

import epm
from epm.reports.content import report_of
from epm.reports.content.parts import Chart, Line, Table
from epm.reports.content.plan import main_charts, plan_of, summary_of
from epm.reports.terminal import print_summary
from epm.results.headlines import rounded

COAL = {"fuel": "Coal", "heat_rate": 10, "technology": "Coal"}
FUELS = [{"fuel": "Coal", "price": 1, "co2": 0.1}]


@pytest.fixture(scope="module")
def short():
    """Returns a plan with 90 MW for 100 MW of demand over 1,000 hours, which misses every target."""
    sun = candidate("Sun", 30, annuity=1000, technology="Solar PV", renewable="yes")
    limits = {"co2_caps": [{2040: 50_000}], "renewable_targets": [{2040: 0.5}], "planning_reserve": [always(0.1)]}
    settings = {"value_of_lost_load": 1000, "planning_reserve_penalty": 1}
    years = 2030, 2032, 2040
    return solve(
        case(100, plant("Old", 60, **COAL), sun, weight=1000, years=years, settings=settings, fuels=FUELS, **limits)
    )


def said(results, tone="plain"):
    return " ".join(own.text for own in summary_of(results).findings if own.tone == tone)


def series(results, title):
    return {own.name: own.y for chart in main_charts(results) if chart.title == title for own in chart.series}


def test_what_a_plan_misses_is_said_first(short):
    assert [own.text for own in summary_of(short).findings[:4]] == [
        "Demand is not met in full in 2030 to 2040. In 2030, 10 GWh is not served, which is 10% of demand.",
        "The required reserve margin is missed in 2030 to 2040. The largest amount is 20 MW, for System in 2040.",
        "The CO2 cap is exceeded in 2040. The amount is 10 kt, for System.",
        "The renewable target is missed in 2040. The amount is 20 GWh, for System.",
    ]
    for words in ("adds 30 MW", "by 2030: Sun (30 MW)", "33.3% of generation", "margin is -10%", "are 60 kt CO2"):
        assert words in said(short)
    assert not any(words in said(short) for words in ("All demand is served", "is met", "is kept"))


def test_a_sound_plan_has_no_alert_unless_its_solve_or_audit_failed():
    results = solve(case(50, plant("Old", 60, **COAL), weight=1000, fuels=FUELS, co2_caps=[always(1e6)]))
    assert not said(results, "alert")
    for words in ("adds no power plants", "USD 0.5 million", "10 USD/MWh", "All demand is served", "cap is kept"):
        assert words in said(results)
    quick = pd.concat([results["About"], pd.DataFrame({"Item": ["Quick run"], "Value": ["zone A only"]})])
    doubtful = replace(results, audit="failed", status="time limit", tables={**results.tables, "About": quick})
    first = " ".join(own.text for own in summary_of(doubtful).findings[:3])
    assert all(words in first for words in ("failed its audit", "(time limit)", "quick run: zone A only"))


def test_coal_that_is_marked_renewable_is_named(short):
    results = solve(case(50, plant("Old", 60, renewable="yes", **COAL), fuels=FUELS))
    assert "though they emit CO2: Coal." in said(results) and "though they emit" not in said(short)


def test_charts_have_their_reference_lines(short):
    assert series(short, "Capacity by technology")["Peak demand"] == near([100] * 3)
    assert series(short, "Reserve margin") == {"System": near([-10] * 3), "Required": near([10] * 3)}
    assert series(short, "Emissions by technology") == {"Coal": near([60] * 3), "Cap of System": [None, None, 50]}
    assert series(short, "Renewable target of System")["Target"] == [None, None, 50]


def test_a_cap_on_one_zone_is_not_drawn_against_the_whole_system():
    plants = plant("A", 60, **COAL), plant("B", 60, zone="B", **COAL)
    results = solve(case({"A": 10, "B": 50}, *plants, weight=1000, fuels=FUELS, co2_caps=[always(2e4, zone="A")]))
    assert series(results, "Emissions by country") == {"A": [10], "B": [50]}
    assert series(results, "Emissions of A against its cap") == {"A": [10], "Cap of A": [20]}


def test_a_thing_has_one_colour(short):
    charts = [part for section in plan_of("", short).sections for part in section.parts if isinstance(part, Chart)]
    pairs = {(own.name, own.colour) for chart in charts for own in chart.series}
    assert len(pairs) == len(dict(pairs))


def test_the_summary_and_the_screen_have_the_findings_first_and_the_solve_last(short, tmp_path, capsys):
    print_summary(short, path := epm.write(short, tmp_path / "results.xlsx"))
    book = openpyxl.load_workbook(path, read_only=True)
    for text in (capsys.readouterr().out, " ".join(str(row[0]) for row in book["Summary"].values if row)):
        places = [text.index(label) for label in ("Shortfall", "What to build", "Net present cost", "Status", "Audit")]
        assert places == sorted(places)
    assert next(iter(book["Chart data"].values))[1:7] == ("2030", "2032", None, None, None, "2040")
    book.close()


def test_results_of_the_release_give_a_report():
    (plan,) = report_of(epm.load(Path(__file__).parents[1] / "stored" / "plan_format_1.xlsx"), []).plans
    topics = [getattr(part, "topic", "") for part in plan.sections[0].parts]
    assert topics[:5] == ["Demand", "What to build", "Cost", "Reliability", "Emissions"]


def test_a_wide_table_is_split_evenly_and_repeats_its_keys():
    table = Table("", ["", *"abcde"], [False, *[True] * 5], [Line(["name", *["1,000"] * 5])])
    assert table.pieces(6 + 4 * 7) == [[0, 1, 2, 3], [0, 4, 5]]
    assert table.pieces() == [[0, 1, 2, 3, 4, 5]]


def test_a_figure_in_a_sentence_is_short():
    assert list(map(rounded, (4982.3, 99.97, 57.12, 10, 0.08291, -1e-9))) == [
        "4,982",
        "100",
        "57.1",
        "10",
        "0.0829",
        "0",
    ]


def test_a_co2_budget_is_drawn_against_the_emissions_so_far():
    budget = [{"first_year": 2030, "last_year": 2031, "budget": 250_000}]
    sheets = {"fuels": FUELS, "co2_budgets": budget}
    results = solve(case(100, plant("Old", 100, **COAL), weight=1000, years=(2030, 2031), **sheets))
    drawn = series(results, "Cumulative emissions of System against its budget")
    assert drawn == {"Emitted so far": near([100, 200]), "CO2 budget": [250, 250]}
