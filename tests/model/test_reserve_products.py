"""Each constraint of reserve products binds, on a case whose cost is worked out here."""

import pytest
from kit import (
    always,
    binds,
    candidate,
    case,
    cell,
    committed,
    line,
    near,
    npv,
    plant,
    solve,
    store,
    unit_group,
    unit_u,
)
from small_cases import WIND, forecast, needing


def two_plants(**sheets):
    return case(100, plant("Base", 100, 20), plant("Peaker", 100, 80), **sheets)


def test_reserve_comes_from_units_that_are_on():
    rules = [{"plant": "U", "minimum_stable_output": 0.4, "heat_rate_at_minimum": 25}]
    tables = committed(100, unit_group("U", 2, ramp_rate="2%"), WIND, commitment=rules, **needing(30, ["Peaker"]))
    binds("reserve_ramp_limit", tables, 2000, variant="mip")
    binds("reserve_covered", tables, 1500, variant="lp")
    assert npv(tables, variant="mo") == near(0)
    del tables["plants"][0]["ramp_rate"]
    assert npv(tables, variant="mip") == near(1000)


def test_upward_reserve_needs_room_and_has_a_price():
    tables = two_plants(**needing(30, ["Peaker"]))
    binds("upward_headroom", tables, 70 * 20 + 30 * 80)
    results = solve(tables)
    assert cell(results, "Reserve products", "Mean price") == near(80 - 20)
    assert cell(results, "Reserve providers", "Mean spinning", plant="Base") == near(30)


def test_downward_reserve_needs_output_above_the_minimum():
    tables = two_plants(**needing(30, ["Base"], direction="down"))
    binds("downward_headroom", tables, 70 * 20 + 30 * 80)
    tables["plants"][1]["minimum_output"] = 0.1
    assert npv(tables) == near(60 * 20 + 40 * 80)
    of_unit_group = committed(
        100, unit_group("U", 1), WIND, commitment=unit_u(), **needing(30, ["Peaker", "Wind"], direction="down")
    )
    assert npv(of_unit_group, variant="mip") == near(1200 + 30 * 20)


def test_a_provider_has_its_share_and_its_cost():
    tables = two_plants(**needing(30)) | {"reserve_providers": [{"plant": "Peaker", "share": 0.1, "cost": 7}]}
    binds("provider_share", tables, 80 * 20 + 20 * 80 + 10 * 7)


def test_one_megawatt_serves_one_product_but_every_area():
    tables = two_plants(**needing(30, ["Peaker"]))
    tables["reserve_needs"].append({"product": "R", "zone": "A", "fixed": 20})
    assert npv(tables) == near(70 * 20 + 30 * 80)
    tables["plants"][0]["reserve_share"] = 1
    assert npv(tables | {"spinning_reserve": [always(10)], "settings": tables["settings"]}) == near(60 * 20 + 40 * 80)


def test_an_area_holds_its_own_reserve():
    plants = plant("Base", 100, 20), plant("Far", 100, 80, zone="B")
    tables = case({"A": 100, "B": 0}, *plants, lines=[line(100)], **needing(30, need={"zone": "A"}))
    assert npv(tables) == near(70 * 20 + 30 * 80)


def test_faster_products_use_up_the_ramp_of_slower_ones():
    tables = case(50, plant("Slow", 100, 20, ramp_rate=0.01), **needing(8, shortfall_price=100))
    tables["reserve_products"].append({"product": "Fast", "activation_time": 5, "shortfall_price": 200})
    tables["reserve_needs"].append({"product": "Fast", "fixed": 6})
    assert npv(tables) == near(50 * 20 + 1 * 200 + 3 * 100)


def test_a_unit_group_ramps_with_its_reserve_called():
    sheets = needing(10, ["Peaker"], activation_time=60)
    tables = committed(
        [60, 90], unit_group("U", 1, ramp_rate=0.005), commitment=unit_u(), settings={"days_wrap": "no"}, **sheets
    )
    assert npv(tables, variant="mip") == near(1400 + 1800 + 10 * 80)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("need", "megawatts"),
    [
        ({"of_demand": 0.1}, 8),
        ({"of_output": 0.2}, 16),
        ({"of_capacity": 0.3, "technology": "Wind"}, 30),
        ({"fixed": 1, "of_demand": 0.1, "of_output": 0.2, "of_capacity": 0.3}, 55),
        ({"of_output": 0.2, "largest_units": 1}, 25),
        ({"of_output": 0.5, "largest_units": 1}, 40),
        ({"largest_units": 2}, 50),
        ({"fixed": 9, "year": 2031}, 0),
    ],
)
def test_what_a_need_grows_with(need, megawatts):
    results = solve(
        case(80, WIND, plant("Gas", 75, 500, unit_size=25), **needing(None, ["Gas"], need, shortfall_price=2))
    )
    assert (results.npv, cell(results, "Reserve products", "Mean needed")) == near((2 * megawatts, megawatts))


def test_the_need_for_wind_is_paid_for():
    binds("reserve_need", case(100, WIND, **needing(need={"of_output": 0.2}, shortfall_price=50)), 20 * 50)


def standing_by(minutes, spinning_share, demand=100, **rules):
    sheets = needing(40, ["Peaker"], spinning_share=spinning_share)
    return committed(demand, unit_group("U", 2), WIND, commitment=unit_u(start_time=minutes, **rules), **sheets)


def test_units_that_start_in_time_stand_by():
    assert [npv(standing_by(minutes, 0), variant="mip") for minutes in (10, 11, None)] == near([0, 1200, 1200])
    binds("spinning_share", standing_by(10, 0.5), 1200, variant="mip")
    results = solve(standing_by(10, 0.5), variant="lp")  # 20 MW spin on 40 MW online, at 12 for each
    prices = [cell(results, "Reserve products", column) for column in ("Mean price", "Mean spinning price")]
    assert (results.npv, *prices) == near((480, 12, 24))


def test_a_unit_within_its_minimum_down_time_holds_no_standing_reserve():
    """Both are wanted in the first hour, and at most one can then stay on. It must: the other is off for two hours."""
    tables = standing_by(10, 0, [260, 100, 100], minimum_down_time=2, start_cost=0)
    tables["settings"].append({"setting": "days_wrap", "value": "no"})
    assert npv(tables, variant="mip") == near(2400 + 60 * 20 + 1200)


def test_a_pump_holds_reserve_by_slowing_and_by_stopping():
    pumps = {"plant": "S", "minimum_stable_charging": 0.6, "charge_stop_time": 5}
    sheets = needing(150, spinning_share=0, shortfall_price=10)
    tables = case(0, WIND, storage=[store("S", 100, 1000, cycle="open")], commitment=[pumps], **sheets)
    binds("reserve_by_stopping", tables, (150 - 40 - 60) * 10, variant="mip")
    del pumps["charge_stop_time"]
    assert npv(tables, variant="mip") == near((150 - 40) * 10)


def test_a_turbine_that_starts_in_time_stands_by():
    def cost(minutes):
        stores, turbines = [store("S", 100, 1000, first_level=0.5)], {"plant": "S", "minimum_stable_output": 0.3}
        sheets = needing(150, spinning_share=0, shortfall_price=10)
        tables = case(0, storage=stores, commitment=[turbines | {"start_time": minutes}], **sheets)
        return npv(tables, variant="mip")

    assert [cost(10), cost(11)] == near([50 * 10, 150 * 10])


def test_pumps_and_turbines_have_ramps_of_their_own():
    """In ten minutes the pump slows by 5 MW. From one hour to the next, each side moves by 30 MW."""
    stores = [store("S", 100, 1000, cycle="open", ramp_rate=0.005)]
    sheets = {"storage": stores, "commitment": [{"plant": "S", "minimum_stable_charging": 0.1}]}
    assert npv(case(0, WIND, **sheets | needing(20, shortfall_price=10)), variant="mip") == near(15 * 10)
    plants = plant("Sun", 100, profile="Sun"), plant("Gas", 100, 70)
    for demand, sun in (([0, 100], [1, 0]), ([0, 0, 100], [1, 1, 0])):
        assert npv(case(demand, *plants, profiles={"Sun": sun}, **sheets), variant="mip") == near(70 * 70)


@pytest.mark.parametrize("cycle", ["open", "day", "year"])
def test_storage_holds_the_reserve_that_its_state_of_charge_backs(cycle):
    def tables(megawatts, direction):
        battery = store("S", 100, 40, cycle=cycle, first_level=0.5, charge_efficiency=0.8, discharge_efficiency=0.8)
        return case(0, storage=[battery], **needing(megawatts, direction=direction, duration=0.5, shortfall_price=10))

    assert npv(tables(50, "up")) == near((50 - 20 * 0.8 / 0.5) * 10)
    assert npv(tables(80, "down")) == near((80 - 20 / 0.8 / 0.5) * 10)
    if cycle == "open":
        binds("reserve_backed", tables(50, "up"), 180)
        binds("room_for_reserve", tables(80, "down"), 300)


def test_a_battery_holds_its_power_and_its_charging():
    battery = store("S", 10, 1000, cycle="open", first_level=0.5)
    assert npv(case(0, WIND, storage=[battery], **needing(25, shortfall_price=10))) == near((25 - 10 - 10) * 10)


def test_curtailment_lowers_the_need():
    assert npv(forecast(95, settings={})) == near(9.5 * 5)
    binds("certain_output", forecast(95), (95 - 90) * 5)
    assert npv(forecast(90)) == near(0)


def test_wind_holds_reserve_only_below_what_it_is_sure_of():
    binds("reserve_if_curtailed", forecast(70, fast=30), (30 - 20) * 50, variant="mip")
    binds("certain_if_curtailed", forecast(70, fast=30), (30 - 20) * 50, variant="mip")
    binds("uncertain_output", forecast(0, fast=100), (100 - 90) * 50)
    new = candidate("Wind", 200, profile="Full", availability=0.5, annuity=1)
    binds("uncertain_limit", forecast(70, fast=40, wind=new), 200 + (40 - 30) * 50 + 10 * 5)


def test_without_that_setting_wind_holds_reserve_only_if_it_is_named():
    tables = case(70, WIND, **needing(40, shortfall_price=50))
    assert npv(tables) == near(40 * 50)
    assert npv(tables | {"reserve_providers": [{"technology": "Wind"}]}) == near(10 * 50)
    tables["reserve_providers"] = [{"technology": "Wind", "share": 0}, {"plant": "Wind", "cost": 2}]
    assert npv(tables) == near(10 * 50 + 30 * 2)


def test_wind_does_not_hold_one_megawatt_twice():
    sheets = needing(30, shortfall_price=50) | {"reserve_providers": [{"plant": "Wind"}], "profiles": {"Full": 0.3}}
    binds("profile_headroom", case(0, WIND | {"reserve_share": 1}, spinning_reserve=[always(30)], **sheets), 30 * 50)


def test_a_plant_that_cannot_run_holds_nothing():
    assert npv(case(0, plant("Out", 100, 10, availability=0), **needing(30, shortfall_price=50))) == near(30 * 50)
    field = {"plant": "Tower", "profile": "Full", "turbine_efficiency": 0.4, "field_size": 10, "store_size": 0}
    assert npv(case(0, plant("Tower", 100), solar_thermal=[field], **needing(30, shortfall_price=50))) == near(30 * 50)
