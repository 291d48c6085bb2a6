"""Heat, on cases whose cost is worked out here."""

import pytest
from conftest import ROOT
from kit import always, binds, case, cell, near, npv, plant, problems, solve, solve_stated
from small_cases import BOILER, chp_case, heated


def test_the_operating_region_of_chp():
    binds("corners_within_capacity", chp_case(), 5000 + 12_200 / 3 + 4000)
    binds("power_of_corners", chp_case(), 5000 + 12_200 / 3 + 4000)
    results = solve(chp_case())
    assert cell(results, "Carrier balance", "Made") == near(0.28)
    assert cell(results, "Emissions", "CO2") == near(0.2 * (200 + 160 / 3 + 200) + 0.25 * 60 / 0.8)


def test_chp_with_heat_limited_to_the_electric_capacity():
    assert npv(chp_case(((1, 0, 2), (5 / 6, 1, 2), (0.5, 1, 4 / 3)))) == near(41_800 / 3)


def test_heat_that_may_be_dumped_costs_no_more():
    assert npv(chp_case(let_go="yes")) <= npv(chp_case())
    back_pressure = {"corners": ((1, 2.4, 4),), "sizes": (50,)}
    # In the first hour, letting 60 MW of heat go makes 25 MW more power at 80 in place of 100.
    assert npv(chp_case(**back_pressure)) - npv(chp_case(**back_pressure, let_go="yes")) == near(25 * (100 - 80))


def test_a_plant_that_is_out_makes_no_heat():
    tables = chp_case(((1, 0, 2), (0, 1.5, 1.6)))
    tables["plants"][0]["availability"] = 0
    assert npv(tables) == near(200 * 100 + 280 * 50)


def test_a_warning_says_that_a_converter_takes_no_fuel_from_its_technology():
    tables = heated(
        [0], [80], plant("Idle", 1, 1), technologies=[{"technology": "T", "fuel": "Oil", "efficiency": 0.8}]
    )
    tables["converters"] = [BOILER | {"technology": "T", "fuel": None}]
    assert any("Fuel is for plants alone" in problem for problem in problems(tables, "warning"))


def test_identical_plants_share_their_corners():
    for merge in (True, False):
        results = solve_stated(chp_case(sizes=(30, 70)), merge_identical=merge)
        assert (results.npv, results.audit) == (near(39_200 / 3), "passed")


def test_a_heat_pump_is_sized_by_its_heat():
    pump = BOILER | {"converter": "Pump", "capacity": 30, "fuel": None, "efficiency": 3}
    tables = heated([100, 50], [60, 60], plant("Base", 105, 30), plant("Peaker", 100, 200), converters=[pump])
    results = solve(tables)
    assert results.npv == near(8700)
    assert list(results["Dispatch"]["Price [USD/MWh]"]) == near([150, 30])
    assert list(results["Carrier by step"]["Marginal cost [USD/MWh]"]) == near([50, 50])
    pump["sized_by"] = "input"
    assert npv(tables) == near(7500)


@pytest.mark.slow
@pytest.mark.parametrize("sized_by", ["input", "output"])
def test_a_boiler_counts_in_limits_on_fuel_and_carbon(sized_by):
    tables = heated([0], [80], plant("Idle", 1, 1))
    tables["converters"] = [BOILER | {"sized_by": sized_by}]
    assert cell(solve(tables), "Fuel", "Fuel burnt") == near(100)
    assert npv(tables | {"fuel_limits": [always(50, fuel="Oil")]}) == near(50 * 40 + 40 * 1000)
    assert npv(tables | {"co2_caps": [always(20)]}) == near(100 * 40 + 5 * 300)
    assert npv(tables | {"emission_rates": [always(0.1)]}) == near(100 * 40)


def test_a_must_run_profile():
    must = plant("Must", 100, 30, minimum_output=0.5, minimum_profile="Cold")
    assert npv(case([80, 80], must, plant("Cheap", 100, 10), profiles={"Cold": [1, 0.2]})) == near(60 * 30 + 100 * 10)
    del must["minimum_output"]
    assert "no Minimum output" in problems(case(80, must, profiles={"Cold": 1}))[0]


@pytest.mark.parametrize(
    ("tables", "level", "words"),
    [
        (chp_case(((1, 1.2, 1),)), "warning", "gives more here than its fuel holds"),
        (chp_case(((0.5, 1.2, 2),)), "error", "reaches its capacity at no corner"),
        (
            heated([1], [1], chp=[{"plant": "Boiler", "corner": "C", "carrier": "Heat", "power": 1, "heat": 1}]),
            "error",
            "not on Plants",
        ),
        (chp_case(commitment=[{"plant": "CHP 0"}]), "error", "not on Commitment"),
        (chp_case(converters=[BOILER | {"converter": "Both", "draws": "power"}]), "error", "both burns"),
    ],
)
def test_an_input_mistake_is_reported(tables, level, words):
    assert any(words in problem for problem in problems(tables, level)), problems(tables, level)


def test_the_district_heat_case():
    results = solve(ROOT / "cases" / "district_heat.xlsx")
    assert results.warnings == [] and cell(results, "Carrier balance", "Let go") == near(0)
    assert {"Heat pumps", "Tank", "Gas CHP"} <= set(results["Schedule"].query("Built > 0")["Name"])
