"""Hydrogen, solar thermal plants, second fuels, carbon capture and storage that is tied to a plant."""

import pytest
from kit import always, binds, by_step, candidate, case, cell, day, near, npv, plant, problems, solve, store

PEAKER = plant("Peaker", 1000, 100)
TWO_SEASONS = day(1, 1000, season="Wet") + day(1, 1000, season="Dry")


def electrolyser(capacity=100, **cells):
    return {
        "converter": "Electrolyser",
        "zone": "A",
        "status": "existing",
        "capacity": capacity,
        "makes": "H2",
        "efficiency": 0.5,
    } | cells


def hydrogen(*plants, demand=0, wanted=(), converter=None, window="season", **more):
    carriers = [{"carrier": "H2", "window": window, "shortfall_price": 900}]
    rows = [always(gwh, carrier="H2", zone="A", season=season) for season, gwh in dict(wanted).items()]
    return case(
        demand,
        *plants,
        carriers=carriers,
        converters=[converter or electrolyser()],
        carrier_demand=rows,
        **{"weight": 1000} | more,
    )


def test_hydrogen_is_made_in_the_cheap_hours_of_its_season():
    tables = hydrogen(
        plant("Sun", 60, 10, profile="Sun"), PEAKER, demand=[0, 0], profiles={"Sun": [1, 0]}, wanted={None: 40}
    )
    binds("carrier_balance", tables, 1000 * (60 * 10 + 20 * 100))
    results = solve(tables)
    assert cell(results, "Carrier balance", "Marginal cost") == near(100 / 0.5)
    assert cell(results, "Carrier balance", "Marginal cost as a fuel") == near(200 / 3.412141633)
    assert cell(results, "Balance", "Converters") == near(80)


def test_hydrogen_that_balances_in_each_step():
    tables = hydrogen(
        plant("Sun", 60, 10, profile="Sun"),
        PEAKER,
        demand=[0, 0],
        profiles={"Sun": [1, 0]},
        wanted={None: 40},
        window="step",
    )
    binds("carrier_step_balance", tables, 1000 * (40 * 10 + 40 * 100))
    assert list(solve(tables)["Carrier by step"]["Marginal cost [USD/MWh]"]) == near([20, 200])


@pytest.mark.slow
@pytest.mark.parametrize(("window", "cost"), [("season", 40_000 * 100), ("year", 40_000 * 10)])
def test_the_window_of_a_carrier(window, cost):
    tables = hydrogen(
        plant("Rain", 60, 10, profile="Rain"),
        PEAKER,
        time=TWO_SEASONS,
        profiles={"Rain": [1, 0]},
        wanted={"Dry": 20},
        window=window,
    )
    assert [npv(tables), npv(tables, method="decompose")] == near([cost] * 2)


def test_hydrogen_storage_carries_it_between_seasons():
    cavern = store("Cavern", 100, None, carrier="H2", cycle="year", energy_status="candidate", energy_annuity=3)
    tables = hydrogen(
        plant("Rain", 60, 10, profile="Rain"),
        PEAKER,
        time=TWO_SEASONS,
        profiles={"Rain": [1, 0]},
        wanted={"Dry": 20},
        storage=[cavern],
    )
    assert npv(tables) == near(40_000 * 10 + 20_000 * 3)


def test_unmet_hydrogen_is_a_penalty():
    results = solve(hydrogen(PEAKER, wanted={None: 70}, converter=electrolyser(availability=0.8, variable_om=2)))
    assert results.costs == near({"Variable O&M": 80_000 * 102, "Unmet carrier demand": 30_000 * 900})
    assert "Demand for a carrier is not met: 30.00 GWh for H2 in 2030" in results.warnings[0]


@pytest.mark.slow
def test_electrolysers_are_assets():
    new = electrolyser(None, status="candidate", technology="PEM", capex=2000, life=10, unit_size=30)
    tables = hydrogen(
        plant("Gas", 999, 10), wanted={None: 20}, converter=new, capex_trends=[always(0.5, technology="PEM")]
    )
    assert npv(tables) == near(40 * 100 + 40_000 * 10)
    assert npv(tables, variant="mip-build") == near(60 * 100 + 40_000 * 10)
    old = electrolyser(90, fixed_om=7, unit_size=30, earliest_closing_year=2030)
    assert npv(tables | {"converters": [old], "capex_trends": []}, variant="mip-build") == near(60 * 7 + 40_000 * 10)


def test_electrolysers_ramp():
    # It may fall by 20 MW into the expensive hour, so the 60 MW wanted in all are split 40 and 20.
    tables = hydrogen(
        plant("Sun", 99, 10, profile="Sun"),
        PEAKER,
        demand=[0, 0],
        profiles={"Sun": [1, 0]},
        wanted={None: 30},
        converter=electrolyser(ramp_down=0.2),
    )
    assert npv(tables) == near(1000 * (40 * 10 + 20 * 100))


def test_zones_of_a_pool_share_one_balance():
    tables = hydrogen(
        plant("Gas", 99, 10, zone="B"), demand={"A": 0, "B": 0}, wanted={None: 20}, converter=electrolyser(zone="B")
    )
    assert npv(tables) == near(20_000 * 900)
    assert any("H2 is needed in A, but nothing makes it there" in warning for warning in problems(tables, "warning"))
    assert npv(tables | {"carrier_pools": [{"carrier": "H2", "zone": zone, "pool": "Both"} for zone in "AB"]}) == near(
        40_000 * 10
    )


def test_hydrogen_is_burnt_again():
    turbine = plant("Turbine", 100, 1, fuel="Hydrogen", heat_rate=2)
    tables = hydrogen(
        plant("Sun", 80, 5, profile="Sun"),
        turbine,
        PEAKER,
        demand=[0, 30],
        profiles={"Sun": [1, 0]},
        fuels=[{"fuel": "Hydrogen", "carrier": "H2"}],
        settings={"fuel_unit": "MWh"},
    )
    assert npv(tables) == near(1000 * (80 * 5 + 20 * 1 + 10 * 100))


def test_electrolysers_may_draw_only_renewable_power():
    plants = plant("Coal", 999, 10), plant("Wind", 30, 25, renewable="yes")
    tables = hydrogen(*plants, wanted={None: 20}, converter=electrolyser(renewable_only="yes"))
    binds("renewable_only", tables, 30_000 * 25 + 5000 * 900)


def test_renewable_power_set_aside_for_hydrogen_does_not_meet_a_target():
    plants = plant("Coal", 999, 10), plant("Wind", 999, 25, renewable="yes")
    tables = hydrogen(
        *plants,
        demand=100,
        wanted={None: 20},
        converter=electrolyser(renewable_only="yes"),
        renewable_targets=[always(0.3)],
    )
    assert npv(tables) == near(1000 * ((40 + 30) * 25 + 70 * 10))


def solar_thermal(turbine, demand=(10, 10, 10), **cells):
    """The sun shines in the first of three hours."""
    field = {
        "plant": "Tower",
        "profile": "Sun",
        "turbine_efficiency": 0.4,
        "field_efficiency": 0.8,
        "store_efficiency": 0.5,
    } | cells
    return case(list(demand), turbine, PEAKER, profiles={"Sun": [1, 0, 0]}, solar_thermal=[field])


@pytest.mark.slow
def test_a_given_solar_thermal_plant():
    # The field delivers 80 of heat: 25 run the turbine, and half of the other 55 come back, if they fit.
    assert npv(solar_thermal(plant("Tower", 10), field_size=100, store_size=99)) == near((20 - 27.5 * 0.4) * 100)
    assert npv(solar_thermal(plant("Tower", 10), field_size=100, store_size=20, store_variable_om=1)) == near(
        (20 - 20 * 0.4) * 100 + 20
    )
    assert npv(solar_thermal(plant("Tower", 10), field_size=100, store_size=0)) == near(20 * 100)


def test_field_storage_and_turbine_are_sized_separately():
    # Storage holds 50 of heat; with the 25 used at once, the field gathers 75 / 0.8.
    tables = solar_thermal(
        candidate("Tower", None, capex=10, life=2),
        field_capex=2,
        field_life=1,
        store_capex=6,
        store_fixed_om=1,
        store_efficiency=1,
    )
    assert npv(tables) == near(10 * 5 + 75 / 0.8 * 2 + 50 * (3 + 1))


def test_solar_multiple_and_storage_hours():
    tables = solar_thermal(
        candidate("Tower", 10, capex=1, life=1),
        (10, 0, 0),
        solar_multiple=2,
        field_capex=0.1,
        store_hours=3,
        store_capex=0.2,
    )
    binds("solar_thermal_proportion", tables, 10 + 2 * 10 / 0.4 / 0.8 * 0.1 + 3 * 10 / 0.4 * 0.2)


def test_a_hybrid_solar_thermal_plant_burns_gas_at_night():
    tables = solar_thermal(plant("Tower", 10, fuel="Sun", heat_rate=0), solar_multiple=1, store_size=0)
    gas = {
        "fuels": [{"fuel": "Sun"}, {"fuel": "Gas", "price": 3}],
        "other_fuels": [{"plant": "Tower", "fuel": "Gas", "heat_rate": 10}],
    }
    assert npv(tables | gas) == near(20 * 30)


def test_a_second_fuel_has_its_own_heat_rate():
    fuels = [{"fuel": "Gas", "price": 2, "co2": 0.05}, {"fuel": "Oil", "price": 5, "co2": 0.08}]
    identical = [plant(name, 50, fuel="Gas", heat_rate=10) for name in ("One", "Two")]
    others = [{"plant": name, "fuel": "Oil", "heat_rate": 12} for name in ("One", "Two")]
    tables = case(
        100, *identical, weight=100, fuels=fuels, other_fuels=others, fuel_limits=[always(30_000, fuel="Gas")]
    )
    binds("fuel_mix", tables, 100 * (30 * 20 + 70 * 60))
    assert cell(solve(tables), "Plants", "CO2", plant="Two") == near(50 * (300 * 0.05 + 840 * 0.08))
    assert npv(tables | {"fuel_limits": [], "generation_limits": [always(4, fuel="Gas")]}) == near(
        100 * (40 * 20 + 60 * 60)
    )


def test_carbon_capture():
    coal = plant("Coal", 10, fuel="Coal", heat_rate=10, capture_rate=0.9, capture_cost=15)
    results = solve(case(10, coal, fuels=[{"fuel": "Coal", "price": 2, "co2": 0.1}], carbon_price=[always(80)]))
    assert results.costs == near({"Fuel": 200, "Carbon": 1 * 80, "Carbon capture": 9 * 15})
    assert (cell(results, "Emissions", "CO2"), cell(results, "Emissions", "Captured")) == near((1, 9))


def test_a_storage_unit_tied_to_a_plant():
    plants = (plant(name, capacity, profile="Sun") for name, capacity in (("Roof", 20), ("Farm", 500)))
    tables = case(
        [0, 100],
        *plants,
        PEAKER,
        profiles=by_step(day(2), Sun=[0.5, 0]),
        storage=[store("Battery", 50, 50, charges_from="Roof")],
    )
    binds("charges_from_plant", tables, 90 * 100)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (hydrogen(converter=electrolyser(efficiency=None)), "has no efficiency"),
        (hydrogen(converter=electrolyser(makes="Power")), "cannot make power"),
        (hydrogen(converter=electrolyser(makes="H 2")), "Did you mean 'H2'"),
        (
            solar_thermal(plant("Tower", 10, profile="Sun"), field_size=1, store_size=1),
            "has a profile or a heat rate too",
        ),
        (
            solar_thermal(plant("Tower", 10), field_size=1, solar_multiple=2, store_size=0),
            "makes the solar field 62.5 MW",
        ),
        (
            case(
                0,
                plant("Gas", 1),
                fuels=[{"fuel": "Oil", "price": 1}],
                other_fuels=[{"plant": "Gas", "fuel": "Oil", "heat_rate": 9}],
            ),
            "has no fuel on Plants",
        ),
        (
            case({"A": 0, "B": 0}, plant("Roof", 1, zone="B"), storage=[store("Battery", 1, 1, charges_from="Roof")]),
            "cannot charge from Roof",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_one_fault_gives_one_error(tables, words):
    (error,) = problems(tables)
    assert words in error


def test_a_renewable_plant_on_its_fossil_fuel_is_not_renewable():
    wood = plant("Boiler", 100, fuel="Wood", heat_rate=10, renewable="yes")
    fuels = [{"fuel": "Wood", "price": 5}, {"fuel": "Coal", "price": 2}]
    tables = case(
        100,
        wood,
        fuels=fuels,
        other_fuels=[{"plant": "Boiler", "fuel": "Coal", "heat_rate": 10}],
        renewable_targets=[always(0.4)],
    )
    assert npv(tables) == near(40 * 50 + 60 * 20)


def test_sun_that_a_tied_storage_unit_takes_makes_no_hydrogen():
    plants = plant("PV", 50, profile="Sun", renewable="yes"), plant("Coal", 99, 10, profile="Sun"), PEAKER
    battery = store("Battery", 50, 50, charges_from="PV", charge_efficiency=0.5)
    tables = hydrogen(
        *plants,
        demand=[0, 25],
        profiles={"Sun": [1, 0]},
        wanted={None: 25},
        converter=electrolyser(renewable_only="yes"),
        storage=[battery],
    )
    assert npv(tables) == near(25_000 * 100)


def test_a_given_heat_storage_unit_is_renewed_while_its_plant_runs():
    tower = plant("Tower", 10, status="committed", start_year=2030, capex=0, life=30)
    tables = solar_thermal(tower, (0, 0, 0), solar_multiple=1, store_hours=2, store_capex=20, store_life=20)
    assert npv(tables | {"years": [{"year": 2030}, {"year": 2055, "weight": 1}]}) == near(2 * 50)


def test_a_solar_thermal_plant_is_retrofitted_with_its_field():
    tables = solar_thermal(plant("Tower", 10), solar_multiple=1, store_size=0)
    tables["plants"].append(candidate("Gas", 10, 4, annuity=3))
    assert npv(tables | {"retrofits": [{"plant": "Gas", "replaces": "Tower"}]}) == near(10 * 3 + 30 * 4)


def test_a_pool_may_not_take_the_name_of_another_zone():
    pools = [{"carrier": "H2", "zone": zone, "pool": "C"} for zone in "AB"]
    assert (
        "name of a zone that is not in it" in problems(hydrogen(demand=dict.fromkeys("ABC", 0), carrier_pools=pools))[0]
    )
