"""Input mistakes that change a plan a lot draw a warning, and what is typed as documented draws none."""

import pandas as pd
import pytest
from kit import always, candidate, case, day, line, near, npv, plant, problems, solve, store

import epm

GAS = plant("Gas", 90, 30)
BURNER = plant("Gas", 90, fuel="LNG", heat_rate=8)
FUELS = [{"fuel": "LNG", "price": 5}]


def warned(tables, words):
    return [warning for warning in problems(tables, "warning") if words in warning]


@pytest.mark.parametrize("sheet", ["co2_caps", "planning_reserve", "renewable_targets", "spinning_reserve"])
def test_none_is_no_unusual_value(sheet):
    tables = case(50, GAS, years=(2030, 2035), **{sheet: [{2030: 0, 2035: "none"}]})
    assert not problems(tables) and not warned(tables, "nan")


@pytest.mark.slow
@pytest.mark.parametrize("column", ["ramp_up", "ramp_down", "ramp_rate"])
@pytest.mark.parametrize("typed", [9999, 99_999, 999_999, 9_999_999])
def test_a_ramp_of_999_means_no_limit(column, typed):
    tables = case([0, 90], GAS | {column: typed})
    assert npv(tables) == near(90 * 30) and not warned(tables, "Ramp")


def test_another_large_share_is_refused_with_the_way_to_no_limit():
    (error,) = problems(case(50, GAS | {"ramp_up": 500}))
    assert "For no limit, leave the cell blank." in error
    (error,) = problems(case(50, GAS | {"availability": 9999}))
    assert "no limit" not in error


def test_take_or_pay_that_is_much_of_the_cost():
    def warnings(quantity):
        results = solve(case(50, BURNER, fuels=FUELS, fuel_contracts=[always(quantity, fuel="LNG")]))
        return [warning for warning in results.warnings if "not taken" in warning]

    assert not warnings(450)
    (warning,) = warnings(4000)
    assert "is 90% of all that is paid. In 2030, 400 of the 4,000 MMBtu under fuel_contracts!" in warning


@pytest.mark.parametrize(("factor", "below", "warns"), [(40, 30, True), (0.4, 1, False), (12, 700, False)])
def test_a_downstream_yield_that_floods_the_dam_below(factor, below, warns):
    sheets = {
        "storage": [store("High", 70, 900), store("Low", below, 900)],
        "reservoirs": [{"store": "High", "releases_to": "Low", "downstream_yield": factor}, {"store": "Low"}],
        "inflows": [{"High": 35}],
    }
    assert bool(warned(case(50, GAS, **sheets), "% is meant, type")) == warns


@pytest.mark.parametrize(
    ("availability", "profile", "warns"), [(0.25, [0, 0.5], True), (0.95, [0, 0.5], False), (0.4, [1, 0.9], False)]
)
def test_a_capacity_factor_typed_as_availability(availability, profile, warns):
    tables = case([50, 50], GAS, plant("PV", 9, profile="P", availability=availability), profiles={"P": profile})
    assert bool(warned(tables, "capacity factor")) == warns


def measured(years=(2030,), zones=("A",), **columns):
    days = pd.date_range("2022-01-01", periods=365).strftime("%Y-%m-%d 00:00")
    tables = case(dict.fromkeys(zones, 0), GAS, years=years)
    del tables["time"]
    return tables | {"demand_by_step": [{"time": stamp} | columns for stamp in days]}


def test_one_measured_year_of_demand_that_serves_a_long_study():
    tables = measured((2030, 2040), A=50)
    assert warned(tables, "A has one year of demand, which serves 2030 to 2040 with no growth")
    assert not warned(tables | {"demand": [{"zone": "A", "factor": 1}]}, "growth")
    assert not warned(measured(A=50), "growth")
    (error,) = problems(tables | {"demand": [{"zone": "A", "year": 2040, "peak": 80}]})
    assert "For growth, give a Factor" in error


def test_a_zone_whose_column_of_demand_may_have_been_left_out():
    assert warned(measured(zones=("A", "Hub"), A=50, Nowhere=20), "Hub has no demand.")
    assert not warned(measured(zones=("A", "Hub"), A=50), "no demand")


@pytest.mark.slow
def test_a_transit_zone_needs_no_demand():
    tables = measured(zones=("A", "B"), A=50, Nowhere=20) | {"lines": [line(60)]}
    assert warned(tables, "'Nowhere'") and not warned(tables, "no demand")
    assert warned(tables | {"plants": [plant("Gas", 60, zone="B")]}, "B has no demand.")


@pytest.mark.parametrize("sheet", ["plants", "lines"])
def test_a_plan_that_builds_what_is_now_excluded(sheet):
    link = line(60, status="candidate", annuity=1)
    tables = case({"A": 0, "B": 50}, candidate("New", 60, annuity=1), lines=[link])
    plan = solve(tables)
    tables[sheet][0]["status"] = "excluded"
    warnings = epm.solve(tables, plan=plan).warnings
    assert any("which is excluded from the case" in warning for warning in warnings)


def test_a_technology_may_lack_its_fuel_until_a_plant_takes_it():
    technologies = [{"technology": "Steam", "fuel": "Lignite", "heat_rate": 11}]
    tables = case(50, GAS, plant("Old", 9, technology="Steam", status="excluded"), technologies=technologies)
    assert npv(tables) == near(50 * 30)
    change = {"scenario": "S", "change": "set", "sheet": "Plants", "column": "Technology", "name": "Gas"}
    with pytest.raises(epm.InputError, match="There is no fuel 'Lignite'"):
        epm.read(tables | {"scenarios": [change | {"value": "Steam"}]}, scenario="S")
    tables["plants"][1]["status"] = "existing"
    (error,) = problems(tables)
    assert "There is no fuel 'Lignite'" in error


@pytest.mark.parametrize(("asked", "lengths"), [("5h", [4] * 6), ("8h", [8] * 3), ("18h", [16, 8])])
def test_no_merged_step_is_longer_than_asked(asked, lengths):
    assert epm.read(case(50, GAS, time=day(6, 4, 4)), resolution=asked).time.length.tolist() == lengths
