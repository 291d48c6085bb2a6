"""The preview of a case, before any solve."""

import json

from kit import YEAR, always, by_step, candidate, case, cell, day, line, near, plant, solve, store
from savers import save
from typer.testing import CliRunner

import epm
from epm.cli import app
from epm.reports.content import report_of
from epm.reports.content.parts import Chart, Paragraph
from epm.studies.stored_findings import read_findings

GAP = "Firm capacity gap"


def growing(**sheets):
    """Returns a case whose peaks are 100, 121 and 144 MW, and whose firm capacity is 140, 170 and 90 MW.

    Coal gives 80 MW until it retires, Sun 10, the battery 20, the contract 30, and Gas 30 from 2031.
    """
    plants = (
        plant("Coal", 100, technology="Coal", capacity_credit=0.8, retirement_year=2032),
        plant("Sun", 50, technology="Solar", capacity_credit=0.2),
        plant("Gas", 30, technology="Gas", status="committed", start_year=2031, annuity=1, life=20),
        candidate("New", 500, 50, technology="Gas", annuity=1000),
    )
    usual = {
        "demand_by_step": [
            row | {"year": year}
            for year, peak in ((2030, 100), (2031, 121), (2032, 144))
            for row in by_step(day(2), A=[peak, peak / 2])
        ],
        "storage": [store("Battery", 20, 80, technology="Battery", charge_efficiency=0.9)],
        "import_contracts": [
            {"contract": "Import", "zone": "A", "status": "existing", "capacity": 60, "price": 9, "firm_share": 0.5}
        ],
        "planning_reserve": [always(0.25)],
    }
    return case(None, *plants, time=day(2, YEAR / 2), years=(2030, 2031, 2032)) | usual | sheets


def gaps(findings, area="System"):
    return findings[GAP].query("Area == @area")["Firm gap [MW]"].tolist()


def charts(findings):
    parts = report_of(None, [findings]).studies[0].parts
    return {part.title: {own.name: own.y for own in part.series} for part in parts if isinstance(part, Chart)}


def test_the_gap_is_the_peak_with_its_margin_less_the_given_firm_capacity():
    found = epm.preview(growing())
    assert gaps(found) == near([125 - 140, 151.25 - 170, 180 - 90])
    assert (found.figures["first_short_year"], found.figures["largest_gap"]) == (2032, near(90))
    assert found.sentences == (
        "In 2030, demand is 657 GWh, with a peak of 100 MW. In 2032 it is 946 GWh and 144 MW. "
        "The energy grows by 20.0 % a year.",
        "Existing and committed plants and storage have 170 MW in 2030. "
        "By 2032, 30 MW are added and 100 MW retire, which leaves 100 MW.",
        "System: with nothing else built, firm capacity first falls short of the peak with its margin in 2032, "
        "by 90 MW.",
    )
    drawn = charts(found)
    assert drawn["Existing and committed capacity"] == {
        **{"Coal": [100, 100, 0], "Solar": [50] * 3, "Battery": [20] * 3, "Gas": [0, 30, 30]},
        **{"Peak sent out": [100, 121, 144], "Peak with its margin": [125, 151.25, 180]},
    }
    assert drawn["Committed and retired"] == {"Gas": [0, 30, 0], "Coal": [0, 0, -100]}
    assert drawn["Firm capacity and the peak: System"]["Firm imports"] == [30] * 3
    assert "Screening curves, 2030" in drawn


def test_a_solve_builds_the_gap_and_has_the_same_figures():
    found, results = epm.preview(growing()), solve(growing())
    assert cell(results, "Plants", "Capacity", plant="New", year=2032) == near(90)
    assert cell(found, "Demand", "Demand") == near(cell(results, "Balance", "Demand"))
    assert cell(found, GAP, "Needed") == near(cell(results, "Planning reserve", "Needed"))
    given = results["Firm capacity"].query("Name != 'New'").reset_index(drop=True)
    assert found["Firm capacity"].equals(given)


def test_with_no_margin_the_gap_is_against_the_peak():
    found = epm.preview(growing(planning_reserve=[]))
    assert gaps(found) == near([100 - 140, 121 - 170, 144 - 90])
    assert "no reserve margin" in found.warnings[0] and "short of the peak in 2032, by 54 MW" in found.sentences[2]


def test_each_country_has_its_own_gap_with_its_firm_lines():
    tables = case(
        {"A": [100, 50], "B": [20, 60], "C": 5},
        plant("Big", 200),
        plant("Small", 40, zone="B"),
        zones=[{"zone": zone, "country": f"Land {zone}"} for zone in "ABC"],
        lines=[line(30, capacity_credit=0.5), line(99, "New", status="candidate", annuity=1, capacity_credit=1)],
        planning_reserve=[always(0.1, country="Land A"), always(0.5, country="Land B")],
    )
    found = epm.preview(tables)
    assert gaps(found, "Land A") + gaps(found, "Land B") == near([110 - 215, 90 - 55])
    assert cell(found, "Demand", "Peak demand") == 125 and cell(found, "Demand by country", "Peak demand") == 165
    assert found.warnings == [
        "No margin covers these zones, so they have no gap here: C.",
        "The case has no candidate plants, so there is nothing to screen.",
    ]


def test_a_firm_duration_counts_the_dry_year_and_short_storage():
    sheets = {
        "hydro_conditions": [
            {"condition": "Wet"},
            {"condition": "Dry", "probability": 0.3, "plant": "Dam", "factor": 0.1},
        ],
        "storage": [store("Battery", 20, 24, charge_efficiency=0.9)],
        "planning_reserve": [always(0)],
        "time": day(24, 365),
    }
    found = epm.preview(case(100, plant("Dam", 100), **sheets))
    assert gaps(found) == near([100 - 120]) and "no account of the hydro conditions" in found.warnings[0]
    found = epm.preview(case(100, plant("Dam", 100), settings={"firm_duration": 6}, **sheets))
    # A dry day's 240 MWh hold 40 MW for six hours, and the battery's 24 MWh hold 4 MW.
    assert gaps(found) == near([100 - 40 - 4]) and len(found.warnings) == 1


def test_a_plant_that_may_retire_counts_and_a_peaker_that_fills_the_gap_does_not():
    plants = plant("Old", 60, earliest_closing_year=2030), candidate("Peaker", 500, annuity=1, fills_the_gap="yes")
    assert gaps(epm.preview(case(100, *plants))) == near([40])


def test_a_case_with_nothing_built_is_drawn():
    found = epm.preview(case(100, candidate("New", 500, annuity=1)))
    assert found.sentences[1] == "The case has no existing or committed plants."
    assert charts(found)[GAP] == {"Firm capacity lacking": [100]}


def test_its_workbook_gives_the_same_report(tmp_path):
    for language in ("en", "fr"):
        found = epm.preview(growing(), language=language)
        stored = read_findings(epm.write(found, tmp_path / f"{language}.xlsx"))
        shown = [report_of(None, [each]).studies[0].parts for each in (found, stored)]
        made, read = ([part for part in parts if isinstance(part, Chart | Paragraph)] for parts in shown)
        assert made == read and made[0].text == found.sentences[0]


def test_the_command_writes_it_beside_the_case(tmp_path):
    tables = case(100, plant("Old", 60))
    sheets = {name: [list(rows[0]), *(list(row.values()) for row in rows)] for name, rows in tables.items()}
    save(sheets, tmp_path / "case.xlsx")
    answer = json.loads(CliRunner().invoke(app, ["check", str(tmp_path / "case.xlsx"), "--preview", "--json"]).stdout)
    assert (answer["preview"]["first_short_year"], answer["preview"]["largest_gap"]) == (2030, 40)
    assert (tmp_path / "case_preview.xlsx").exists()
