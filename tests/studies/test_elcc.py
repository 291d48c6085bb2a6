"""The ELCC of a resource is the load that can be added with it, at the same EENS as without it."""

import json
from itertools import pairwise, product
from math import prod

import numpy as np
import pytest
from command_line import run
from kit import always, candidate, case, cell, day, line, plant, solve, store
from scipy.optimize import brentq
from year_cases import year

import epm
from epm.inputs.base.grids import grid_of
from epm.inputs.files.workbooks import read_workbook
from epm.reports.case_workbook import write_case
from epm.schema import SHEETS
from epm.schema.columns import find_sheet

EVENING = [50] * 16 + [110] * 6 + [50] * 2
BATTERY = store("Battery", 10, 30, technology="Storage")
UNITS = {"A": (50, 0.1), "B": (50, 0.1), "C": (50, 0.1), "D": (80, 0.06), "E": (30, 0.2)}
LOADS = [123, 152, 184, 203]


def exactly(value):
    return pytest.approx(value, abs=1e-3)


def evening(*plants, gas=100, **sheets):
    return case(EVENING, plant("Gas", gas, 50, technology="Thermal"), *plants, weight=365, **sheets)


def failing(*plants, loads=LOADS):
    units = (plant(name, size, 10, outage_rate=rate, repair_time=12) for name, (size, rate) in UNITS.items())
    return case(loads, *units, *plants, time=day(4, 2190, 6))


def measured(tables, *names, **options):
    return epm.measure_elcc(tables, solve(tables), names=names, **options)


def warned(found, words):
    return any(words in warning for warning in found.warnings)


def saved(tables, path):
    tables = tables | {"settings": [{"Setting": "Discount rate", "Value": 0}]}
    write_case(path, [grid_of(find_sheet(SHEETS, name).name, rows) for name, rows in tables.items()])
    return path


@pytest.mark.slow
def test_a_battery_of_three_hours_carries_half_its_power_through_a_peak_of_six(tmp_path):
    """Without it, 60 MWh a day are unserved. With it and 5 MW more load, (10 + 5) x 6 - 30 = 60."""
    saved(evening(storage=[BATTERY]), tmp_path / "case.xlsx")
    assert run("solve", "case.xlsx", cwd=tmp_path).returncode == 0
    done = run("elcc", "case.xlsx", "--plan", "case_results.xlsx", "--name", "Battery", "--json", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert found["elcc"] == {"Battery": pytest.approx(5)}
    assert found["elcc_interval"]["Battery"] == [found["elcc"]["Battery"]] * 2
    assert found["marginal"] == {"Battery": exactly(0.5)}
    assert "Average ELCC" in [grid.name for grid in read_workbook(tmp_path / found["output"])]


@pytest.mark.parametrize("gas", [60, 100, 500])
def test_a_plant_that_never_fails_has_its_capacity_however_much_is_spare(gas):
    found = measured(evening(plant("Firm", 20), gas=gas), "firm")
    assert (found.figures["elcc"], found.figures["marginal"]) == ({"Firm": exactly(20)}, {"Firm": exactly(1)})
    assert warned(found, "No load is lost even without") == (gas == 500)


@pytest.mark.parametrize("loads", [LOADS, [15] * 4])
def test_a_plant_that_never_fails_has_its_capacity_among_plants_that_do(loads):
    found = measured(failing(plant("Firm", 20), loads=loads), "Firm", samples=20)
    assert found.figures["elcc_interval"]["Firm"] == exactly([20, 20])
    assert warned(found, "Too few samples lose load even without") == (loads != LOADS)


def eens(units, added):
    """Returns the mean MW that are short, from the capacity outage table: every state of the units."""
    short = 0
    for state in product((0, 1), repeat=len(units)):
        chance = prod(1 - rate if is_up else rate for is_up, (_, rate) in zip(state, units, strict=True))
        working = sum(is_up * size for is_up, (size, _) in zip(state, units, strict=True))
        short += chance * np.maximum(np.array(LOADS) + added - working, 0).mean()
    return short


def table_elcc(units, fewer):
    return brentq(lambda added: eens(units, added) - eens(fewer, 0), 0, 300)


def test_the_elcc_matches_the_capacity_outage_table():
    new = candidate("New", 50, 10, annuity=1e9, outage_rate=0.15, repair_time=12)
    found = measured(failing(new), "D", "E", "New", samples=60, precision=0).figures
    for name in "DE":
        exact = table_elcc(list(UNITS.values()), [unit for other, unit in UNITS.items() if other != name])
        low, high = found["elcc_interval"][name]
        assert 0.96 * exact < low < exact < high < 1.04 * exact
    tiny = table_elcc([*UNITS.values(), (0.01, 0.15)], list(UNITS.values())) / 0.01
    assert (found["elcc"]["New"], found["marginal"]["New"]) == (0, pytest.approx(tiny, abs=0.005))


def test_each_technology_is_measured_by_default_and_a_group_together():
    """The sun covers the first half of the peak. The battery can then cover the rest at its full power."""
    sun = plant("Sun", 10, technology="PV", profile="Sun")
    groups = [{"technology_group": "Hybrid", "technology": name} for name in ("PV", "Storage")]
    shape = {"Sun": [0] * 8 + [1] * 11 + [0] * 5}
    tables = evening(sun, storage=[BATTERY], profiles=shape, technology_groups=groups)
    found = measured(tables).figures
    assert found["elcc"] == exactly({"Thermal": found["elcc"]["Thermal"], "PV": 5, "Storage": 5})
    assert measured(tables, "Hybrid").figures["elcc"] == {"Hybrid": exactly(10)}


def test_the_next_megawatt_is_worth_less_than_the_average():
    """The sun takes 10 MW off the day's peak. The night is then the peak, and more sun does nothing."""
    sun = plant("Sun", 40, profile="Sun")
    found = measured(case([110, 100], plant("Gas", 120), sun, time=day(2, 4380, 12), profiles={"Sun": [1, 0]}), "Sun")
    assert (found.figures["elcc"], found.figures["marginal"]) == ({"Sun": exactly(10)}, {"Sun": exactly(0)})


@pytest.mark.parametrize(("cells", "credit"), [({"duration": 1.5}, 0.25), ({}, 4 / 6)])
def test_storage_that_is_not_built_has_only_a_marginal_elcc(cells, credit):
    unbuilt = {"store": "New", "zone": "A", "status": "candidate", "annuity": 1e9} | cells
    found = measured(evening(storage=[unbuilt]), "New")
    assert (found.figures["elcc"], found.figures["marginal"]) == ({"New": 0}, {"New": exactly(credit)})
    assert warned(found, "only a marginal ELCC") and warned(found, "New (4 h)") == (not cells)


def two_zones(**sheets):
    """A is short by 20 MW, and the line from B, which has plenty, is full."""
    plants = plant("Gas", 70), plant("Far", 200, zone="B"), plant("Bottled", 30, zone="B")
    return case({"A": 100, "B": 100}, *plants, time=day(1, 8760, 24), lines=[line(10)], **sheets)


def test_the_load_is_shared_among_the_zones_or_added_in_one():
    found = measured(two_zones(), "AB", "Bottled")
    assert found.figures["elcc"] == exactly({"AB": 20, "Bottled": 0}) and warned(found, "--load-in")
    found = measured(two_zones(), "AB", load_in="a")
    assert (found.figures["elcc"], found.figures["marginal"]) == ({"AB": exactly(10)}, {"AB": exactly(1)})


def test_an_import_carries_its_limit_and_grid_losses_lower_no_credit():
    trade = [always(8, zone="A", external_zone="Abroad", direction="import")]
    tables = evening(external_trade=trade, external_prices=[{"Abroad": 70}], zones=[{"zone": "A", "grid_losses": 0.1}])
    found = measured(tables, "Abroad").figures
    assert (found["elcc"], found["marginal"]) == ({"Abroad": exactly(8)}, {"Abroad": exactly(1)})


def test_the_next_megawatt_shares_the_limits_of_its_plant():
    tables = evening(gas=200, generation_limits=[always(300, asset="Gas", bound="at most")])
    assert measured(tables, "Gas").figures["marginal"] == {"Gas": exactly(0)}


def test_a_dam_carries_its_mean_water_over_the_hydro_conditions():
    """Always short, the system uses all the water: 20 MW, or 10 in the 30 % of years that are dry."""
    conditions = [
        {"condition": "Wet", "probability": 0.7},
        {"condition": "Dry", "probability": 0.3, "plant": "Dam", "factor": 0.5},
    ]
    dam = {"storage": [store("Dam", 50, 1000)], "reservoirs": [{"store": "Dam"}], "inflows": [{"Dam": 20}]}
    tables = case(100, plant("Gas", 50), time=day(1, 8760, 24), hydro_conditions=conditions, **dam)
    found = measured(tables, "Dam").figures
    assert (found["elcc"], found["marginal"]) == ({"Dam": exactly(17)}, {"Dam": exactly(17 / 50)})


def test_weather_years_count_by_their_probabilities_in_the_year_that_is_named():
    calm = [{"scenario": "Calm", "sheet": "Profiles", "column": "Wind", "change": "scale", "value": 0.5}]
    weathers = [{"scenario": "Base", "probability": 0.75}, {"scenario": "Calm", "probability": 0.25}]
    plants = plant("Gas", 50), plant("Wind", 40, profile="Wind", retirement_year=2031)
    sheets = {"profiles": {"Wind": 0.4}, "scenarios": calm, "weather_years": weathers}
    tables = case(100, *plants, time=day(1, 8760, 24), years=(2030, 2031), **sheets)
    assert measured(tables, "Wind", year=2030).figures["elcc"] == {"Wind": exactly(14)}
    found = measured(tables, "Wind").figures
    assert (found["year"], found["elcc"], found["marginal"]) == (2031, {"Wind": 0}, {"Wind": exactly(0.35)})


def test_storage_is_measured_through_a_full_year():
    """The one shortage lasts a whole day, in which the battery can keep up 120 MWh / 24 h."""
    demand = [50] * 200 + [110] * 2 + [50] * 528
    found = measured(year(demand, plant("Gas", 100), storage=[store("Battery", 10, 120)]), "Battery")
    assert found.figures["elcc"] == {"Battery": exactly(5)} and not warned(found, "not a whole year")


def test_every_wrong_name_is_refused_at_once():
    tables = evening(plant("Old", 5, status="excluded"))
    with pytest.raises(epm.InputError) as refused:
        measured(tables, "Gass", "Old", load_in="B")
    for words in ("The nearest is 'Gas'", "Old is excluded", "no zone or country 'B'"):
        assert words in str(refused.value)


@pytest.mark.slow
def test_the_copy_is_planned_with_the_measured_curves(tmp_path):
    """The sun is firm for the 20 MW by which the day's peak is above the night's, and no further."""
    sun = candidate("Sun", 200, annuity=1, technology="PV", profile="Sun")
    peaker = candidate("Peaker", 200, annuity=1000, technology="GT")
    sheets = {"profiles": {"Sun": [1, 0]}, "planning_reserve": [always(0.5)]}
    tables = case([200, 180], plant("Gas", 180, technology="Gas"), sun, peaker, time=day(2, 4380, 12), **sheets)
    source, copy = saved(tables, tmp_path / "case.xlsx"), tmp_path / "copy.xlsx"
    before, plan = source.read_bytes(), solve(source)
    assert cell(plan, "Schedule", "Built", name="Peaker") == 0
    found = epm.measure_elcc(source, plan, names="PV", curves=copy)
    assert source.read_bytes() == before and found.figures["copy"] == str(copy)
    assert found.figures["curves"]["PV"][:2] == [[0, 1], [20, 0]]
    assert cell(solve(copy), "Schedule", "Built", name="Peaker") == exactly(300 - 180 - 20)

    again = epm.measure_elcc(copy, plan, names="GT", curves=tmp_path / "again.xlsx").figures["copy"]
    assert cell(solve(again), "Schedule", "Built", name="Peaker") == exactly(100)


def test_a_curve_never_rises(tmp_path):
    source = saved(failing(plant("Coal", 60, technology="Coal", unit_size=30, outage_rate=0.2)), tmp_path / "case.xlsx")
    found = epm.measure_elcc(source, solve(source), names="Coal", curves=tmp_path / "copy.xlsx", samples=10)
    credits = [credit for _, credit in found.figures["curves"]["Coal"]]
    assert all(1 >= one >= other >= 0 for one, other in pairwise(credits))
    assert any(one < other for one, other in pairwise(found["Credit curves"]["Measured [share]"]))


def test_curves_need_a_workbook_to_copy():
    with pytest.raises(epm.InputError, match="no workbook to copy"):
        measured(evening(), curves="copy.xlsx")


def test_a_marginal_credit_above_the_average_is_explained():
    """Without the battery, ten hours are short, and share its 40 MWh. With it, only the peak hour is."""
    tables = case([130] + [101] * 9 + [0] * 14, plant("Gas", 100), storage=[store("Battery", 20, 40)])
    found = measured(tables, "Battery")
    assert found.figures["marginal"]["Battery"] > found.figures["elcc"]["Battery"] / 20
    assert warned(found, "is above their average: Battery.")


@pytest.mark.parametrize(("gas", "is_deep"), [(100, True), (109, False)])
def test_an_average_elcc_that_is_measured_at_a_deep_shortage_gets_a_warning(gas, is_deep):
    """Without the engine, 60 or 6 of a day's 1,560 MWh are lost. With it, none are."""
    found = measured(evening(plant("Engine", 10, 90), gas=gas), "Engine")
    assert warned(found, "measured at that shortage: Engine.") == is_deep
