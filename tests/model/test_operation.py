"""Each constraint of operation binds, on a case whose cost is worked out here."""

import pytest
from kit import always, binds, by_step, candidate, case, cell, day, line, near, npv, plant, solve, store

PEAKER = plant("Peaker", 1000, 100)
FIRM_RESERVE = {"spinning_reserve_penalty": "firm"}
TWO_SEASONS = day(1, 10, season="Wet") + day(1, 30, season="Dry")


def test_supply_meets_demand():
    binds("power_balance", case(150, plant("Coal", 100, 20), PEAKER), 100 * 20 + 50 * 100)


def test_shortfall_and_surplus_are_reported_as_penalties():
    results = solve(
        case(
            [130, 40],
            plant("Coal", 100, 20, minimum_output=0.5),
            settings={"value_of_lost_load": 700, "surplus_penalty": 9},
        )
    )
    assert results.costs == near({"Variable O&M": 150 * 20, "Unserved energy": 30 * 700, "Surplus": 10 * 9})
    assert results.penalties == near(30 * 700 + 10 * 9)


def test_a_shortage_is_booked_where_the_demand_is():
    results = solve(case({"A": 0, "B": 50}, lines=[line(100)]))
    assert cell(results, "Dispatch", "Unserved", zone="B") == near(50)


def test_output_is_within_installed_capacity():
    binds("output_limit", case(50, candidate("Gas", None, 10, annuity=5)), 50 * 15)


@pytest.mark.slow
def test_overload():
    assert npv(case([120, 0], plant("Coal", 100, 20, overload=0.1), PEAKER)) == near(110 * 20 + 10 * 100)


def test_headroom():
    tables = case(
        100, plant("Coal", 100, 20, reserve_share=0.5), PEAKER, spinning_reserve=[always(30)], settings=FIRM_RESERVE
    )
    binds("headroom", tables, 70 * 20 + 30 * 100)


def test_reserve_is_within_a_share_of_installed_capacity():
    tables = case(
        0, candidate("Gas", None, annuity=7, reserve_share=0.25), spinning_reserve=[always(10)], settings=FIRM_RESERVE
    )
    binds("reserve_limit", tables, 40 * 7)


def test_spinning_reserve_with_its_cost_and_shortfall():
    tables = case(
        0,
        plant("Gas", 100, reserve_share=0.2, reserve_cost=3),
        spinning_reserve=[always(30)],
        settings={"spinning_reserve_penalty": 60},
    )
    binds("spinning_reserve", tables, 20 * 3 + 10 * 60)
    assert cell(solve(tables), "Reserve by step", "Price") == near(60)


def test_forecast_error_and_the_reserve_of_a_profile():
    # Wind makes 50, needs 10 of reserve, and holds 100 x 0.5 x 0.1 of it.
    wind = plant("Wind", 100, profile="Wind", forecast_error=0.2, reserve_share=0.1)
    assert npv(
        case(50, wind, profiles={"Wind": 0.5}, spinning_reserve=[always(0)], settings={"spinning_reserve_penalty": 60})
    ) == near(5 * 60)


def test_a_country_holds_its_own_reserve():
    tables = case(
        {"A": 0, "B": 0},
        plant("Gas", 100, reserve_share=1),
        lines=[line(100)],
        settings={"spinning_reserve_penalty": 60},
    )
    assert npv(tables | {"spinning_reserve": [always(10, country="B")]}) == near(600)
    assert npv(tables | {"spinning_reserve": [always(10)]}) == near(0)


def test_availability_limits_each_season_and_no_single_step():
    time = day(2, 10, season="Wet") + day(2, 10, season="Dry")
    tables = case(
        [100, 0, 100, 0],
        plant("Hydro", 100),
        PEAKER,
        time=time,
        availability=[{"plant": "Hydro", "Wet": 0.9, "Dry": 0.2}],
    )
    binds("availability", tables, 60 * 10 * 100)


def test_minimum_output():
    binds(
        "minimum_output",
        case(100, plant("Cheap", 100, 10), plant("Dear", 100, 50, minimum_output=0.3)),
        70 * 10 + 30 * 50,
    )


def test_profile_availability_and_curtailment():
    wind = plant("Wind", 100, profile="Wind", availability=0.5)
    results = solve(
        case([10, 50], wind, PEAKER, weight=1000, profiles={"Wind": [0.8, 0.4]}, settings={"curtailment_penalty": 7})
    )
    assert results.costs == near({"Variable O&M": 30 * 100 * 1000, "Curtailment": 30 * 7 * 1000})
    assert cell(results, "Energy", "Curtailed") == near(30)


def test_ramp_up_scales_with_the_step():
    tables = case([0, 100], plant("Coal", 100, 20, ramp_up=0.2), PEAKER, time=day(2, weight=2, length=2))
    binds("ramp_up", tables, 2 * (40 * 20 + 60 * 100))


def test_ramp_down():
    binds("ramp_down", case([100, 0], plant("Coal", 100, 20, ramp_down=0.3), PEAKER), 30 * 20 + 70 * 100)


@pytest.mark.parametrize(("wraps", "cost"), [("yes", 30 * 20 + 70 * 100), ("no", 100 * 20)])
def test_a_day_may_wrap(wraps, cost):
    assert npv(case([0, 100], plant("Coal", 100, 20, ramp_down=0.3), PEAKER, time=day(2, wraps=wraps))) == near(cost)


def shifting(battery, demand=(0, 100), **more):
    """Returns a case that has free power in the first step only."""
    return case(
        list(demand),
        plant("Sun", 1000, profile="Sun"),
        PEAKER,
        profiles={"Sun": [1] + [0] * (len(demand) - 1)},
        storage=[battery],
        **more,
    )


def test_state_of_charge_with_both_efficiencies():
    binds(
        "state_of_charge",
        shifting(store("Battery", 50, 500, charge_efficiency=0.8, discharge_efficiency=0.5)),
        (100 - 50 * 0.8 * 0.5) * 100,
    )


def test_charging_power_may_differ_from_discharging_power():
    assert npv(shifting(store("Battery", 50, 500, charge_power=20))) == near(80 * 100)


def test_charging_is_within_installed_capacity():
    battery = store("Battery", None, None, status="candidate", annuity=3, least_duration=0)
    binds("charge_limit", shifting(battery, (0, 10, 10)), 20 * 3)


def test_state_of_charge_is_within_installed_energy():
    battery = store("Battery", None, None, status="candidate", annuity=3, energy_annuity=5)
    binds(
        "stored_energy_limit",
        shifting(battery, (0, 10, 10)) | {"storage": [battery | {"capacity": 100, "charge_power": 200}]},
        10 * 3 + 20 * 5,
    )


def test_minimum_and_maximum_duration():
    battery = store("Battery", None, None, status="candidate", annuity=3, energy_annuity=5)
    binds("least_duration", shifting(battery | {"least_duration": 4}, (0, 10)), 10 * 3 + 40 * 5)
    binds("most_duration", shifting(battery | {"duration": 0.5}, (0, 10)), 20 * 3 + 10 * 5)


def test_a_committed_storage_unit_may_have_its_energy_sized():
    battery = store(
        "Battery", 10, 100, status="committed", energy_status="candidate", annuity=3, energy_annuity=5, charge_power=30
    )
    assert npv(shifting(battery, (0, 10, 10))) == near(10 * 3 + 20 * 5)


def test_storage_with_an_open_cycle_starts_each_day_afresh():
    late_sun = {"profiles": by_step(day(2), Sun=[0, 1])}
    assert npv(shifting(store("Battery", 50, 50), (40, 0)) | late_sun) == near(0)
    assert npv(shifting(store("Battery", 50, 50, cycle="open"), (40, 0)) | late_sun) == near(40 * 100)
    assert npv(shifting(store("Battery", 50, 50, cycle="open", first_level=0.2), (40, 0)) | late_sun) == near(30 * 100)


@pytest.mark.parametrize("cycle", ["day", "year"])
def test_initial_state_of_charge(cycle):
    binds("first_level", shifting(store("Battery", 50, 50, cycle=cycle, first_level=0.6)), 80 * 100)


def test_reserve_is_backed_by_the_state_of_charge():
    battery = store(
        "Battery", 10, 20, cycle="open", first_level=0.4, reserve_share=1, discharge_efficiency=0.5, charge_power=0
    )
    binds(
        "reserve_backed",
        case(0, storage=[battery], spinning_reserve=[always(10)], settings={"spinning_reserve_penalty": 60}),
        6 * 60,
    )


def test_charging_ramps():
    # Charging may fall by 10 MW, and must be 0 when the sun is gone; what is drawn then is lost.
    battery = store("Battery", 50, 500, charge_ramp_down=0.2, charge_efficiency=0.4, cycle="open")
    binds("ramp_down", shifting(battery, (0, 100)), (100 - 10 * 0.4) * 100)


def carried_through_the_year(cycle="year"):
    """Returns a case whose year is day A three times, then day B twice."""
    root = 0.81**0.5
    battery = store("Store", 30, 36, charge_efficiency=root, discharge_efficiency=root, cycle=cycle)
    time = day(2, 3, name="A") + day(2, 2, season="Dark", name="B")
    return case(
        [0, 9, 9, 9],
        plant("Sun", 30, profile="Sun"),
        PEAKER,
        time=time,
        profiles={"Sun": [1, 0, 0, 0]},
        storage=[battery],
    )


def test_storage_across_representative_days():
    # The last A ends with 36 - 10 MWh, which deliver 23.4 of the 36 MWh that the B days need.
    tables, cost = carried_through_the_year(), (36 - 26 * 0.9) * 100
    binds("inter_day_state_of_charge", tables, cost)
    binds("inter_day_maximum", tables, cost)
    binds("intra_day_maximum", tables, cost)
    binds("intra_day_change", tables, cost)
    assert npv(carried_through_the_year("day")) == near(3600)


def test_a_state_of_charge_carried_through_the_year_is_never_negative():
    # The morning draws on 10 MWh of storage before the sun refills it.
    tables = shifting(store("Store", 50, 10, cycle="year"), (40, 0)) | {"profiles": by_step(day(2), Sun=[0, 1])}
    binds("inter_day_minimum", tables, 30 * 100)
    binds("intra_day_minimum", tables, 30 * 100)


def two_zones(*lines, **more):
    return case(
        {"A": 0, "B": 100}, plant("Cheap", 500, 20), plant("Dear", 500, 80, zone="B"), lines=list(lines), **more
    )


def test_losses_are_taken_from_what_is_sent():
    assert npv(two_zones(line(50, loss=0.1))) == near(50 * 20 + 55 * 80)


def test_flow_is_within_installed_capacity():
    binds("flow_limit", two_zones(line(None, status="candidate", annuity=15)), 100 * (20 + 15))


def test_limits_and_losses_by_direction_and_season():
    limits = [always(10, line="AB", season="Dry") | {"from": "A"}, always(999, line="AB") | {"from": "B"}]
    losses = [always(0.5, line="AB") | {"from": "A"}]
    tables = two_zones(line(60), time=TWO_SEASONS, line_limits=limits, line_losses=losses)
    assert npv(tables) == near(10 * (60 * 20 + 70 * 80) + 30 * (10 * 20 + 95 * 80))


def test_minimum_flow():
    tables = two_zones(line(200, loss=0.5), minimum_flows=[always(40) | {"from": "B", "to": "A"}])
    # A sends its 200, of which 20 come back from B; B makes up the 40 that it sends.
    binds("minimum_flow", tables, 180 * 20 + 40 * 80)


def trading(direction, price, demand=100, **more):
    limit = always(60, zone="A", external_zone="Abroad", direction=direction)
    time = day(len(demand) if isinstance(demand, list) else 1)
    return case(
        demand, plant("Gas", 500, 50), external_trade=[limit], external_prices=by_step(time, Abroad=price), **more
    )


def test_external_trade():
    assert npv(trading("import", 30)) == near(60 * 30 + 40 * 50)
    assert npv(trading("import", 0)) == near(40 * 50)
    assert npv(trading("import", "none")) == near(100 * 50)
    assert solve(trading("export", 200, demand=0)).costs == near(
        {"Variable O&M": 60 * 50, "External exports": -60 * 200}
    )


def test_trade_share_over_the_year():
    tables = trading("import", [30, 40], [100, 100], trade_shares=[always(0.25, direction="import")])
    binds("trade_share", tables, 50 * 30 + 150 * 50)


def test_trade_share_in_each_step():
    tables = trading("export", [70, 60], [100, 20], trade_shares=[always(0.25, direction="export", window="step")])
    binds("step_trade_share", tables, 120 * 50 - 25 * 20 - 5 * 10)


def test_a_minimum_flow_that_is_sent_straight_back_is_flagged():
    results = solve(two_zones(line(200), minimum_flows=[always(40) | {"from": "B", "to": "A"}]))
    assert any("both ways at once. This moves 40 MWh in 2030 for no purpose" in warning for warning in results.warnings)


def test_a_generation_limit_leaves_storage_out():
    assert npv(
        case([0, 20], plant("Gas", 10, 5), storage=[store("Battery", 10, 10)], generation_limits=[always(0.02)])
    ) == near(100)


def test_a_storage_units_energy_has_a_ceiling_and_a_life_of_its_own():
    battery = store("Battery", None, 30, status="candidate", capex=20, life=10, energy_capex=20, energy_life=4)
    assert npv(shifting(battery)) == near(30 * (2 + 5) + 70 * 100)


def test_the_use_of_a_line():
    tables = case(
        {"A": 0, "B": [100, 18]},
        plant("Cheap", 500, 20),
        plant("Dear", 500, 80, zone="B"),
        weight=1000,
        lines=[line(50, loss=0.1)],
    )
    sent = solve(tables)["Trade"].iloc[0]
    assert list(sent["Sent [GWh]":"At the limit [h/year]"]) == near([70, 63, 0.7, 1000])
