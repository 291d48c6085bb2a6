"""What a French-speaking planner types and reads: percentages, CFA francs, and the list of changed inputs."""

import pandas as pd
import pytest
from kit import case, plant, problems

from epm.inputs.base.conversions import Money, find_conversion
from epm.inputs.base.grids import Percent
from epm.language import use_language
from epm.reports.terminal import _print_table
from epm.results.wording import shown_table


@pytest.mark.parametrize(("factor", "warns"), [(Percent(0.15), True), ("15 %", True), (0.15, False), ("85%", False)])
def test_a_small_percentage_as_a_factor_may_be_meant_as_a_rise(factor, warns):
    change = {"scenario": "High", "change": "scale", "sheet": "Demand by step", "value": factor}
    warnings = problems(case(100, plant("P", 200, 10), scenarios=[change]), "warning")
    assert any("scale it by 1.15" in warning for warning in warnings) == warns


@pytest.mark.parametrize(("written", "factor"), [("F CFA/kW", 1e3), ("Md FCFA/GW", 1e6), ("Mds F CFA/MW", 1e9)])
def test_cfa_francs_are_read_as_they_are_written(written, factor):
    assert find_conversion(written, "$/MW", "MMBtu", Money("FCFA", "fcfa")).factor == factor


def test_a_remedy_asks_for_the_currency_of_the_case():
    in_euros = plant("P", 200, 10) | {"Fixed O&M [EUR/kW-year]": 5}
    (error,) = problems(case(100, in_euros, settings={"currency": "FCFA"}))
    assert "Give the values in FCFA/MW-year" in error


def test_changed_inputs_are_shown_in_french_but_for_users_names():
    cells = [
        ("Demand", "Peak", "80.5", "80,5"),
        ("Settings", "Value of lost load", "firm", "strict"),
        ("Carbon price", "2030", "12.5", "12,5"),
        ("Plants", "Status", "committed", "décidé"),
        ("Plants", "Fuel", "2.1", "2.1"),
        ("Plants", "Profile", "Demand", "Demand"),
    ]
    table = pd.DataFrame([row[:3] for row in cells], columns=["Sheet", "Field", "In this run"])
    with use_language("fr"):
        assert shown_table(table, "Inputs changed").iloc[:, -1].tolist() == [row[3] for row in cells]


def test_a_difference_that_rounds_to_nothing_has_no_sign(capsys):
    _print_table("Runs", pd.DataFrame({"Against the first [USD]": [-1e-9, 400.0]}))
    assert "-0" not in capsys.readouterr().out
