"""The long-run marginal cost and the average incremental cost."""

import json

import pytest
from command_line import run
from editing import as_folder
from kit import YEAR, always, candidate, case, line, near, plant
from random_cases import random_flexible_case

import epm

WORTH = (1, 1 / 1.1, 1 / 1.21)
LRMC = (20 * WORTH[0] + 40 * WORTH[1] + 40 * WORTH[2]) / sum(WORTH)


def growing(peaks=(100, 110, 120), settings=None, new=None, **sheets):
    """105 MW exist at 20 a MWh. More costs 10 a MWh for capacity, and 30 to run."""
    return case(
        None,
        plant("Old", 105, 20),
        candidate("New", 1000, 30, annuity=87_600, **new or {}),
        weight=YEAR,
        years=(2030, 2031, 2032),
        settings={"discount_rate": 0.1, "discounting": "exact"} | (settings or {}),
    ) | {"demand": [{"zone": "A", "year": 2030 + at, "peak": peak} for at, peak in enumerate(peaks)], **sheets}


def figures(tables, **options):
    return epm.marginal_cost(tables, **options).figures


@pytest.mark.slow
def test_the_worked_case_through_the_command_line(tmp_path):
    as_folder(growing(), tmp_path / "case")
    answer = json.loads(run("lrmc", "case", "--json", cwd=tmp_path).stdout)
    assert (round(answer["lrmc"], 2), round(answer["aic"], 2)) == (32.69, 33.23)
    assert answer["lrmc_capacity"] == near(10 * sum(WORTH[1:]) / sum(WORTH))
    assert answer["lrmc_capacity"] + answer["lrmc_energy"] == near(answer["zones"]["A"]["lrmc"])
    assert answer["warnings"] == [] and (tmp_path / "case_lrmc.xlsx").exists()


def test_a_later_rise_needs_new_capacity_in_every_year():
    found = figures(growing(), year=2031)
    assert (found["lrmc"], found["aic"], found["aic_capacity"]) == (near(40), near(40), near(10))


def test_at_a_kink_it_is_the_cost_of_more_demand():
    assert figures(growing((105, 105, 105)))["lrmc"] == near(40)


def test_the_reserve_margin_and_the_losses_rise_with_demand():
    tables = growing((110, 120, 130), planning_reserve=[always(0.2)], zones=[{"zone": "A", "grid_losses": 0.1}])
    tables["settings"].append({"setting": "loss_basis", "value": "demand"})
    found = figures(tables)
    assert (found["lrmc_capacity"], found["lrmc_energy"]) == (near(10 * 1.2 * 1.1), near(30 * 1.1))


def test_a_target_rises_with_demand():
    plants = plant("Coal", 200, 20), plant("Wood", 200, 60, renewable="yes")
    assert figures(case(100, *plants, renewable_targets=[always(0.25)]))["lrmc"] == near(30)


@pytest.mark.parametrize("new", [{"unit_size": 50}, {"unit_size": 50, "fills_the_gap": "yes"}])
def test_whole_units_keep_the_lrmc_and_change_the_aic(new):
    found = figures(growing(settings={"variant": "mip-build"}, new=new))
    assert found["lrmc"] == near(LRMC)
    assert found["aic_capacity"] == near(500 * sum(WORTH[1:]) / (10 * WORTH[1] + 20 * WORTH[2]))


def test_a_myopic_case_is_told_of_its_foresight():
    found = epm.marginal_cost(growing(settings={"foresight": 1}))
    assert found.figures["lrmc"] == near(LRMC) and "full foresight" in found.warnings[0]


def test_each_zone_has_its_own_cost():
    plants = plant("Cheap", 500, 20), plant("Dear", 500, 50, zone="B")
    tables = case({"A": 100, "B": 300, "C": 0}, *plants, lines=[line(50)])
    found = figures(tables)
    assert [own["lrmc"] for own in found["zones"].values()] == [near(20), near(50), None]
    assert found["lrmc"] == near(42.5) and "no demand" in found["zones"]["C"]["lrmc_reason"]
    assert figures(tables, system_only=True)["zones"]["A"]["lrmc"] is None


def test_a_zone_pays_for_what_it_takes_from_another():
    tables = growing(zones=[{"zone": "A"}, {"zone": "B"}], lines=[line(500)])
    tables["demand"] = [{"zone": "B", "year": 2030 + at, "peak": peak} for at, peak in enumerate((110, 120, 130))]
    assert figures(tables)["zones"]["B"]["aic"] == near(40)


def test_hydro_conditions_give_the_mean():
    conditions = [{"condition": "Wet", "probability": 0.7}]
    conditions.append({"condition": "Dry", "probability": 0.3, "plant": "Dam", "factor": 0.4})
    tables = case(100, plant("Dam", 120), candidate("Gas", 500, 50, annuity=87_600), weight=YEAR)
    assert figures(tables | {"hydro_conditions": conditions})["lrmc"] == near(10 + 0.3 * 50)


def test_penalties_are_shown_and_warned_of():
    found = epm.marginal_cost(case(100, plant("Old", 90, 20), settings={"value_of_lost_load": 1000}))
    assert found.figures["lrmc"] == found.figures["lrmc_penalties"] == near(1000)
    assert found.warnings[0].startswith("Penalties make up a part of the LRMC")


@pytest.mark.parametrize("peaks", [(100, 100, 100), (120, 110, 100)])
def test_the_aic_is_blank_where_demand_does_not_rise(peaks):
    found = figures(growing(peaks))
    assert (found["aic"], found["aic_reason"]) == (None, "Demand does not rise after 2030.")


def test_no_room_for_more_demand_is_explained():
    with pytest.raises(epm.NoPlanError, match="more demand"):
        figures(case(100, plant("Old", 100, 20), settings={"value_of_lost_load": "firm"}))


@pytest.mark.parametrize("options", [{"year": 2029}, {"step": 5}, {"step": 0}])
def test_bad_options_are_refused(options):
    with pytest.raises(epm.InputError):
        figures(growing(), **options)


@pytest.mark.slow
def test_decomposition_is_within_its_stated_precision():
    exact, found = (
        figures(random_flexible_case(1), method=way, step=0.01, system_only=True) for way in ("direct", "decompose")
    )
    assert abs(found["lrmc"] - exact["lrmc"]) <= found["lrmc_precision"] + 1e-5 < 0.01 * exact["lrmc"]
