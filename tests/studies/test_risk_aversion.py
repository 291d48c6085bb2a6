"""CVaR, the scenarios that an option names, and hydro conditions within hedge and risk."""

import json

import numpy as np
import pytest
import v9
from command_line import run
from kit import cell, day, near, solve
from random_cases import random_case
from small_cases import other, river

import epm

METHODS = ("direct", "decompose")
CONDITIONS = [{"condition": "Wet"}, {"condition": "Dry", "probability": 0.25, "plant": "Dam", "factor": 0.5}]


def figures(found, *keys):
    return [found.figures[key] for key in keys]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("weight", "tail", "expected", "cvar"),
    [(0.1, 0.5, 4000, 6400), (0.5, 0.5, 4400, 4800), (1, 0.75, 4400, 13_600 / 3)],
)
def test_a_weight_on_the_worst_scenario_builds_for_it(method, weight, tail, expected, cvar):
    """Gas costs 1,600 or 6,400, and coal 4,000 or 4,800. With a tail of a half, coal is better from a weight of 0.2."""
    found = epm.hedge(river(), cvar_weight=weight, cvar_tail=tail, method=method, gap=1e-9)
    weighted = (1 - weight) * expected + weight * cvar
    assert figures(found, "expected_npv", "cvar", "weighted_npv", "gap") == near([expected, cvar, weighted, 0])


def test_the_settings_give_the_weight_and_the_options_override_them():
    tables = river(settings={"cvar_weight": "50%", "cvar_tail": "50%"})
    found = epm.hedge(tables)
    assert figures(found, "weighted_npv", "value_of_hedging", "value_of_foresight") == near([4600, 55_400, 1000])
    assert cell(found, "Plans", "CVaR", plan="Hedged") == near(0.0048)
    assert epm.hedge(tables, cvar_weight=0).figures["expected_npv"] == near(4000)


@pytest.mark.slow
def test_both_methods_prove_the_same_weighted_npv_in_whole_units():
    tables = random_case(3, time=day(2, 2000, 3, "Wet") + day(2, 2380, 3, "Dry")) | {
        "years": [{"year": 2030}],
        "scenarios": [other("scale", 1.4, sheet="Demand by step")],
    }
    given = {"futures": {"Base": None, "Other": 0.2}, "cvar_weight": 0.6, "cvar_tail": 0.3, "gap": 5e-3}
    direct, decomposed = (epm.hedge(tables, method=method, variant="mip-build", **given).figures for method in METHODS)
    assert decomposed["weighted_npv"] == pytest.approx(direct["weighted_npv"], rel=5e-3)
    assert max(direct["gap"], decomposed["gap"]) <= 5e-3


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"cvar_weight": 50}, "The weight is 50"),
        ({"cvar_tail": 0}, "The tail is 0"),
        ({"futures": ["Base", "Othr"]}, "Did you mean 'Other'"),
        ({"futures": ["Base=30", "Other"]}, "For Base: "),
        ({"futures": ["Base=30%", "Other=30%"]}, "add up to 60%"),
        ({"futures": ["Base", "base"]}, "named twice"),
        ({"corrected": True}, "only to a World Bank study"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(epm.InputError, match=words):
        epm.hedge(river(), **options)


@pytest.mark.parametrize("method", METHODS)
def test_each_scenario_is_operated_in_every_hydro_condition(method):
    """The dam lacks 0 or 50 MW, and in the drought 80 or 90.

    The first 50 MW run with a chance of 0.625, and are coal. The next 30 (0.5) and 10 (0.125) are gas.
    """
    found = epm.hedge(river(hydro_conditions=CONDITIONS), method=method, gap=1e-9)
    assert found.figures["expected_npv"] == near(50 * 56.25 + 30 * 50 + 10 * 27.5)
    assert cell(found.plans["Other"].conditions["Dry"], "Plant dispatch", "Output", plant="Gas") == near(40)


def test_risk_draws_a_hydro_condition_for_each_sample():
    tables = river(hydro_conditions=CONDITIONS, futures=[])
    samples = epm.assess_risk(tables, solve(tables), samples=400)["Samples"]
    is_dry = samples["Hydro condition"] == "Dry"
    assert samples["NPV [USD million]"].to_numpy() * 1e6 == near(np.where(is_dry, 4000, 1000))
    assert is_dry.mean() == pytest.approx(0.25, abs=0.06)


@pytest.mark.slow
def test_a_world_bank_study_is_hedged_and_its_plan_is_tested_directly(tmp_path):
    folder = v9.write(tmp_path, v9.plant("Old", VOM=20), v9.candidate("New", VOM=30))
    (folder / "high.csv").write_text("z,q,d,y,t1\nNorth,Q1,d1,2030,150\n")
    (folder / "scenarios.csv").write_text("paramNames,High\npDemandData,high.csv\n")
    found = epm.hedge(folder)
    assert found.figures["probabilities"] == {"Base": 0.5, "High": 0.5} and "equally likely" in found.warnings[0]
    options = "--future", "Base=80%", "--future", "High", "--corrected", "--json"
    hedged = json.loads(run("hedge", folder, *options, "--cvar-weight", 0.5, cwd=tmp_path).stdout)
    assert hedged["probabilities"] == near({"Base": 0.8, "High": 0.2}) and hedged["cvar"] > hedged["expected_npv"]
    risk = epm.assess_risk(
        folder, tmp_path / hedged["plans"]["Base"], futures={"Base": 0.8, "High": None}, corrected=True
    )
    assert risk.figures["npv"]["highest"] == near(hedged["cvar"])


def test_a_warning_that_all_scenarios_share_is_given_once():
    tables = river()
    tables["plants"][0]["outage_rate"] = 0.0001
    found = [warning for warning in epm.hedge(tables).warnings if "unusually low for Outage rate" in warning]
    assert len(found) == 1 and found[0].startswith("plants!")


@pytest.mark.parametrize(("weight", "tail", "warnings"), [(0.5, 0.95, 1), (0.5, 0.05, 0), (0, 0.95, 0)])
def test_a_confidence_level_that_is_typed_as_the_tail_gets_a_warning(weight, tail, warnings):
    found = epm.hedge(river(), cvar_weight=weight, cvar_tail=tail)
    assert sum("give a tail of 5%" in warning for warning in found.warnings) == warnings
