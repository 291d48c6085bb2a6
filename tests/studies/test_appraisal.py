"""Appraising a project, and how much cheaper a rejected candidate would have to be."""

import json

import pytest
from editing import as_folder
from kit import always, candidate, case, cell, line, near, plant, solve, store
from random_cases import random_case
from typer.testing import CliRunner

import epm
from epm.cli import app


def linked(**cells):
    """A line of 50 MW saves 40 on each MWh for 1,000 hours, and half a tonne."""
    new = line(50, "Link", status="candidate", capex=2e5, life=10, fixed_om=1000) | cells
    plants = plant("Hydro", 200, 10), plant("Oil", 200, fuel="Oil", heat_rate=10, zone="B")
    fuels = [{"fuel": "Oil", "price": 5, "co2": 0.05}]
    return case({"A": 20, "B": 100}, *plants, weight=1000, years=(2030, 2031), fuels=fuels, lines=[new])


@pytest.mark.slow
def test_the_net_benefit_of_a_line():
    found = epm.appraise(linked(), "link")
    assert (found.npv, *found.bounds) == near([2 * 50 * (40_000 - 20_000 - 1000)] * 3)
    assert dict(found["By kind"].to_numpy()) == near(
        {"Fuel": 5, "Variable O&M": -1, "The project's annuity": -2, "The project's fixed O&M": -0.1}
    )
    # B pays 30 for what would have cost it 50, and what costs A 10. Each pays half of the line.
    assert dict(found["By country"].to_numpy()) == near({"A": 0.95, "B": 0.95})
    assert (found.avoided_co2, found.capex, found.break_even_capex) == near((50_000, 1e7, 50 * 390_000))
    rate = found.rate_of_return
    assert 39_000 * (1 - (1 + rate) ** -10) / rate == near(2e5)
    assert epm.appraise(linked(capex=390_000), "Link").npv == near(0)


def test_a_project_is_built_as_asked_even_if_it_does_not_pay():
    found = epm.appraise(linked(capex=9e5), "Link", capacity=10, year=2031)
    assert found.npv == near(10 * (40_000 - 90_000 - 1000)) and found.rate_of_return < 0


def test_a_candidate_is_not_built_in_the_past():
    found = epm.appraise(linked(start_year=2021), "Link")
    assert (found.npv, found.capex) == near((1.9e6, 1e7))


def test_a_build_limit_that_is_passed_and_a_start_between_model_years_are_reported():
    tables = case(100, plant("Oil", 200, 50), candidate("Wind", 45, annuity=1e4, build_limit=5), years=(2030, 2034))
    reported = " ".join(epm.appraise(tables, "Wind", year=2034).warnings)
    assert "above its Build limit of 5" in reported and "The EIRR counts it from 2034" in reported


def test_an_excluded_asset_counts_only_if_it_is_named():
    tables = linked()
    tables["lines"].append(tables["lines"][0] | {"line": "Link 2", "status": "excluded"})
    assert [epm.appraise(tables, name).capex for name in ("Link*", "Link; Link 2")] == near([1e7, 2e7])


def test_an_existing_plant_and_a_group():
    found = epm.appraise(linked(), ["Hydro", "Link"])
    assert found.npv == near(2 * (20 * 1000 * 990 + 50 * 19_000))
    found = epm.appraise(linked(), "Hydro")
    assert (found.rate_of_return, found.break_even_capex, len(found["Cash flow"])) == (None, None, 0)


@pytest.mark.slow
@pytest.mark.parametrize(("project", "method"), [("BC", "decompose"), ("Engine", "direct"), ("Store C", "direct")])
def test_benefits_by_country_add_up_and_are_known_to_one_percent(project, method):
    found = epm.appraise(random_case(2), project, method=method)
    assert found.npv == near(found.without_project.npv - found.with_project.npv)
    for table in ("By country", "By kind", "Benefits"):
        assert cell(found, table, "Discounted") * 1e6 == pytest.approx(found.npv, abs=1)
    assert "Not explained" not in {*found["Bridge"]["Step"]}
    exact = epm.appraise(random_case(2), project, method="direct").npv if method != "direct" else found.npv
    low, high = found.bounds
    assert low - 1 <= exact <= high + 1 and high - low <= 0.01 * abs(found.npv)


@pytest.mark.slow
def test_the_gap_is_tightened_for_a_small_project():
    reported = []
    found = epm.appraise(random_case(2), "BC", capacity=0.05, method="decompose", progress=reported.append)
    assert "to a gap of" in reported[-1] and found.bounds[1] - found.bounds[0] <= 0.01 * abs(found.npv)


@pytest.mark.slow
def test_the_command(tmp_path):
    arguments = ["appraise", str(as_folder(linked(), tmp_path / "case")), "-o", str(tmp_path / "a.xlsx"), "--project"]
    answer = json.loads(CliRunner().invoke(app, [*arguments, "Link", "--json"]).stdout)
    assert (answer["npv"], sum(answer["by_country"].values())) == near((1.9e6, 1.9e6))
    assert "At least" in CliRunner().invoke(app, [*arguments, "Link"]).stdout
    refused = CliRunner().invoke(app, [*arguments, "Lnk"])
    assert refused.exit_code == 2 and "The nearest is 'Link'" in refused.stderr


HEAT = {"carriers": [{"carrier": "Heat", "window": "step", "shortfall_price": 80}]}
HEAT["carrier_demand"] = [always(60, carrier="Heat", zone="A")]
EXPENSIVE = {"status": "candidate", "capex": 4e6, "life": 10, "fixed_om": 1000}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sheet", "row", "more", "worth"),
    [
        ("plants", candidate("New", 5, 20), {}, 30_000),
        ("plants", candidate("New", 5, 5, availability=0.75), {}, 45_000 + 2500),
        ("plants", candidate("New", 5, profile="Sun"), {}, 0.8 * 10_000 + 0.2 * 50_000),
        ("plants", candidate("New", 5, 200), {"planning_reserve": [always(1, zone="A")]}, 100_000),
        (
            "plants",
            candidate("New", 5, 60, renewable="yes"),
            {"renewable_targets": [always(0.5)]},
            250_000 + 290_000 - 200_000,
        ),
        ("storage", store("New", 5, None, charge_efficiency=0.8, duration=1), {}, 0.8 * 50_000 - 10_000),
        ("lines", line(5, "New", loss=0.1), {}, (27 - 10) * 1000 + (45 - 30) * 1000),
        (
            "converters",
            {"converter": "New", "zone": "A", "makes": "Heat", "efficiency": 0.5, "capacity": 5},
            HEAT,
            30_000,
        ),
    ],
)
def test_how_much_cheaper_a_rejected_candidate_would_have_to_be(sheet, row, more, worth):
    def built(capex):
        plants = plant("Base", 100, 10), plant("Peak", 100, 50), plant("Far", 100, 30, zone="B", capacity_credit=0)
        settings = {"renewable_shortfall_penalty": 200}
        tables = case(
            {"A": [50, 150], "B": 50}, *plants, weight=1000, profiles={"Sun": [0.8, 0.2]}, settings=settings, **more
        )
        tables[sheet] = [*tables.get(sheet, ()), row | EXPENSIVE | {"capex": capex}]
        return solve(tables)

    (estimate,) = built(4e6)["Not built"].to_dict("records")
    break_even = 10 * (worth - 1000)
    assert (estimate["Break-even capex [USD/MW]"], estimate["Note"]) == (near(break_even), "marginal estimate")
    assert estimate["Cheaper by [share]"] == near(1 - break_even / 4e6)
    assert [len(built(break_even * factor)["Not built"]) for factor in (0.99, 1.01)] == [0, 1]
