"""The setting LOLE target: the quick check at the end of a solve, and the default of refining."""

from unittest.mock import patch

import pytest
from kit import candidate, case, day, near, plant, problems, solve

import epm
from epm.results.headlines import headlines
from epm.studies.adequacy import quick_check

LOLE = "Days with a loss [days/year]"


@pytest.fixture(autouse=True)
def few_samples():
    with patch.object(quick_check, "_MOST_SAMPLES", 30):
        yield


def study(target, *more, **sheets):
    """One unit serves all demand, and is out on a tenth of the days."""
    gas = plant("Gas", 200, 10, outage_rate=0.1, repair_time=24, unit_size=200)
    return case(100, gas, *more, time=day(1, 8760, 24), settings={"lole_target": target}, **sheets)


def test_a_missed_target_is_warned_of_and_changes_no_plan(tmp_path):
    results, unchecked = solve(study(1)), solve(study(None))
    (losses,) = results["Loss of load"].to_dict("records")
    assert losses["Days from [days/year]"] < 36.5 < losses["Days to [days/year]"]
    assert "above the target of 1 day a year in 2030" in results.warnings[0]
    assert "epm adequacy --refine" in results["Warnings"]["Warning"][0]
    assert results.npv == unchecked.npv and unchecked["Loss of load"].empty and not unchecked.warnings
    (loaded,) = epm.load(epm.write(results, tmp_path / "plan.xlsx")).values()
    for own in (results, loaded):
        (line,) = (line for line in headlines(own) if line.name == "Highest LOLE")
        assert line.value == near(losses[LOLE]) and line.remark.endswith("the target is 1")
        page = own.standard_tables()["Reliability"].set_index("Item")[2030]
        assert (page["LOLE"], page["Above the target by"]) == (near(losses[LOLE]), near(losses[LOLE] - 1))


def test_the_samples_are_the_first_of_epm_adequacy():
    results = solve(study(100))
    full = epm.check_adequacy(study(100), results, samples=30, precision=0)
    assert results["Loss of load"].to_numpy() == near(full["Loss of load"].to_numpy())
    assert not results.warnings


def test_a_target_within_the_interval_is_in_doubt():
    mean = solve(study(100))["Loss of load"][LOLE][0]
    assert "cannot be sure of that in 2030" in solve(study(mean + 0.01)).warnings[0]
    assert "within the error" in solve(study(mean - 0.01)).warnings[0]


def test_a_few_samples_with_no_loss_do_not_prove_a_strict_target():
    assert "cannot be sure" in solve(study(0.05, plant("Spare", 100, 50))).warnings[0]
    assert not solve(study(1, plant("Spare", 100, 50))).warnings


def test_hydro_conditions_count_by_their_probability_and_no_outages_are_warned_of():
    dry = [{"condition": "Dry", "probability": 0.2, "plant": "Dam", "factor": 0.5}]
    conditions = [*dry, {"condition": "Wet", "probability": 0.8}]
    dam = plant("Dam", 100, profile="River")
    more = {"hydro_conditions": conditions, "profiles": {"River": 1}, "settings": {"lole_target": 100}}
    results = solve(case(100, dam, time=day(1, 8760, 24), **more))
    assert results["Loss of load"][LOLE].tolist() == near([73])
    assert results.warnings[0].startswith("Nothing has an Outage rate in 2030")


def test_a_given_plan_is_checked_as_it_is():
    tables = study(1, candidate("Solar", 100, annuity=1))
    planned = solve(tables)
    assert solve(tables, plan=planned)["Loss of load"][LOLE].tolist() == [0]
    assert solve(tables, dispatch_only=True)["Loss of load"][LOLE][0] > 30


@pytest.mark.parametrize("error", [KeyboardInterrupt(), epm.NoPlanError("infeasible", "It cannot be operated.")])
def test_the_plan_is_kept_if_the_check_ends_early(error):
    with patch.object(quick_check, "Simulation", side_effect=error):
        results = solve(study(1))
    assert results["Loss of load"].empty and results.warnings[0].startswith("The LOLE target")


def test_refining_takes_the_target_and_other_studies_make_no_check():
    tables = study(2, candidate("Peaker", 100, 100, annuity=5000))
    plan = solve(tables)
    with patch.object(quick_check, "with_lole_checked", side_effect=AssertionError):
        found = epm.check_adequacy(tables, plan, samples=5, refine=True)
        epm.compare_variants(tables)
    assert ("Target", "met", "", "2 days a year") in found.headlines
    assert found.plans["refined"]["Loss of load"][LOLE].tolist() == [0]


@pytest.mark.parametrize("typed", [-1, 400, "3 h"])
def test_a_target_that_is_no_number_of_days_is_refused(typed):
    (problem,) = problems(study(typed))
    assert problem.startswith("settings!B3: LOLE target")
