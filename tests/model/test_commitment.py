"""Each constraint of unit commitment binds, on a case whose cost is worked out here."""

import itertools
import random

import pytest
from kit import (
    always,
    binds,
    candidate,
    case,
    cell,
    committed,
    day,
    near,
    npv,
    plant,
    solve,
    solve_stated,
    store,
    unit_group,
    unit_u,
)
from small_cases import two_units

OPEN = {"days_wrap": "no"}


def one_unit(demand=(0, 80, 0), start=0.6, stop=0.6, **more):
    return committed(list(demand), unit_group("U", 1), commitment=unit_u(start_power=start, stop_power=stop), **more)


def test_prices_come_from_the_lp_with_commitment_fixed():
    minimums = [{"plant": "Coal", "minimum_stable_output": 0.3}, {"plant": "Gas", "minimum_stable_output": 0.4}]
    tables = case([80, 120, 160], plant("Coal", 100, 20), plant("Gas", 100, 70), commitment=minimums)
    for method in ("direct", "decompose"):
        results = solve(tables, variant="mip", method=method)
        assert results.npv == near(12_200)
        assert list(results["Dispatch"]["Price [USD/MWh]"]) == near([20, 20, 70])
        assert "held as built and as committed" in cell(results, "About", "Value", item="Prices")


def test_minimum_up_and_down_times():
    binds("commitment_transition", two_units(), 55_600, variant="mip")
    binds("minimum_up_time", two_units(), 55_600, variant="mip")
    binds("minimum_down_time", two_units(), 55_600, variant="mip")
    assert [npv(two_units(), variant=variant) for variant in ("mo", "lp", "mip-build")] == near(
        [37_160, 45_120, 45_120]
    )


@pytest.mark.slow
@pytest.mark.parametrize(("up", "down", "cost"), [(2, 2, 52_700), (4, 2, 66_700), (3, 1, 40_100), (3, 3, 61_400)])
def test_other_minimum_up_and_down_times(up, down, cost):
    assert npv(two_units(up, down), variant="mip") == near(cost)


def test_up_and_down_times_in_a_day_that_does_not_wrap():
    assert npv(two_units(settings=OPEN), variant="mip") == near(52_200)


@pytest.mark.slow
def test_up_and_down_times_across_consecutive_days():
    time = day(3, season="X") + day(2, season="X", name="E") + day(3, season="Y")
    tables = two_units(time=time, settings={"days_follow_on": "yes"})
    assert [npv(tables, variant=variant) for variant in ("lp", "mip")] == near([45_120, 55_600])
    assert npv(two_units(time=time, settings={"days_follow_on": "yes"} | OPEN), variant="mip") == near(52_200)


@pytest.mark.parametrize("cut", [1, 3])
def test_up_and_down_times_across_blocks(cut):
    assert solve_stated(two_units(), variant="mip", cut=cut).npv == near(55_600)


def test_times_are_hours_and_are_rounded_up_to_steps():
    assert npv(two_units(5, 3, time=day(8, weight=2, length=2)), variant="mip") == near(2 * 55_600 - 2 * 500)


def test_start_and_stop_limits_in_a_run_of_one_step():
    binds("unit_headroom", one_unit(stop=None), 3500, variant="mip")
    assert npv(one_unit(time=day(3, weight=2, length=2)), variant="mip") == near(6500)
    assert npv(one_unit(time=day(3, weight=10)), variant="mip") == near(35_000)
    for start, stop in ((0.6, 0.6), (0.6, 0.7), (0.7, 0.6), (None, 0.6)):
        assert npv(one_unit(start=start, stop=stop), variant="mip") == near(3500)


def test_a_unit_stops_from_its_stop_power():
    binds("stop_headroom", one_unit((80, 80, 0)), 2 * (1400 + 20 * 80) + 500, variant="mip")


def test_a_unit_cannot_run_below_its_minimum():
    binds("minimum_stable_output", one_unit([20]), 20 * 80, variant="mip")
    assert npv(one_unit([20]), variant="lp") == near(20 * 22)


def test_a_unit_group_ramps_with_the_units_that_stay_on():
    def tables(demand):
        units = unit_group("U", 2, ramp_up=0.1, ramp_down=0.1)
        return committed(demand, units, commitment=unit_u(start_power=0.6, stop_power=0.6), settings=OPEN)

    one_at_60, two_at_130, peaker = 1400, 3000, 20 * 80
    binds("ramp_up", tables([60, 150]), one_at_60 + 500 + two_at_130 + peaker, variant="mip")
    binds("ramp_down", tables([150, 60]), two_at_130 + peaker + one_at_60, variant="mip")


def test_a_start_is_no_way_round_a_ramp_limit():
    for rate, power in ((0.7, 70), (0.1, 50)):
        tables = committed([0, 100], unit_group("U", 1, ramp_up=rate), commitment=unit_u(), settings=OPEN)
        assert npv(tables, variant="mip") == near(500 + 200 + 20 * power + 80 * (100 - power))


def test_the_ramp_cost_of_a_unit_group():
    rules = unit_u(minimum_up_time=2, minimum_down_time=1, start_power=0.6, stop_power=0.6)
    tables = committed([70, 160, 160, 70], unit_group("U", 2, ramp_cost=5), commitment=rules)
    binds("ramp_up_cost", tables, 11_200, variant="mip")
    binds("ramp_down_cost", tables, 11_200, variant="mip")
    assert solve(tables, variant="mip").costs == near({"Fuel": 10_400, "Starts": 500, "Ramping": 300})


def test_the_ramp_cost_of_any_plant():
    tables = case([100, 40, 70], plant("Base", 100, 10, ramp_cost=25), plant("Flexible", 100, 30), time=day(3, 2, 2))
    binds("ramp_cost", tables, 6900)
    assert npv(tables, variant="mo") == near(4200)


def test_starts_and_part_load_burn_fuel_and_emit():
    tables = one_unit(fuels=[{"fuel": "F", "price": 1, "co2": 0.1}], carbon_price=[always(5)])
    tables["commitment"][0]["start_fuel"] = 3
    results = solve(tables, variant="mip")
    assert results.costs == near({"Fuel": 1400 + 300, "Carbon": 850, "Starts": 500, "Variable O&M": 20 * 80})
    assert cell(results, "Emissions", "CO2") == near(170)
    figures = [cell(results, "Commitment", column) for column in ("Starts", "Start fuel", "Part-load fuel")]
    assert figures == near([1, 300, 1400 - 60 * 22])
    for sheet, limit in (("fuel_limits", always(1600, fuel="F")), ("co2_caps", always(160))):
        assert npv(tables | {sheet: [limit]}, variant="mip") == near(1600 * 1.5 + 500 + 25 * 80)
    assert npv(tables | {"generation_limits": [always(0.06, fuel="F")]}, variant="mip") == near(results.npv)


def test_a_part_load_penalty_is_a_heat_rate_at_minimum():
    tables = two_units()
    tables["commitment"] = [
        {"technology": "Steam", "part_load_penalty": 1 / 11, "minimum_up_time": 9},
        *tables["commitment"],
    ]
    tables["plants"][0]["technology"] = "Steam"
    del tables["commitment"][1]["heat_rate_at_minimum"]
    assert npv(tables, variant="mip") == near(55_600)


def test_part_load_may_burn_any_of_its_fuels():
    tables = one_unit(
        [50],
        fuels=[{"fuel": "F", "price": 1}, {"fuel": "G", "price": 2}],
        other_fuels=[{"plant": "U", "fuel": "G", "heat_rate": 22}],
        fuel_limits=[always(1100, fuel="F")],
    )
    binds("idle_fuel_mix", tables, 1100 + 2 * 100, variant="mip")


@pytest.mark.slow
@pytest.mark.parametrize("variant", ["mo", "lp", "mip"])
def test_one_fuel_does_not_pass_for_another(variant):
    tables = one_unit(
        [100],
        fuels=[{"fuel": "F", "price": 1}, {"fuel": "Wood", "price": 3}],
        other_fuels=[{"plant": "U", "fuel": "Wood", "heat_rate": 22, "renewable": "yes"}],
        renewable_targets=[always(1)],
    )
    assert npv(tables, variant=variant) == near(100 * 22 * 3)


@pytest.mark.slow
@pytest.mark.parametrize("variant", ["mo", "lp", "mip"])
def test_outages_derate_a_unit_and_do_not_round_it_away(variant):
    tables = committed(100, unit_group("U", 1, outage_rate=0.15), commitment=unit_u(), planning_reserve=[always(0)])
    results = solve(tables, variant=variant)
    assert results.npv == near(85 * 22 + 15 * 80)
    assert cell(results, "Planning reserve", "Firm plants") == near(85 + 1000)


@pytest.mark.slow
@pytest.mark.parametrize(
    "cells", [{}, {"earliest_closing_year": 2030}, {"earliest_closing_year": 2030, "whole_units": "no"}]
)
@pytest.mark.parametrize(("capacity", "unit"), [(240, 80), (40, 40), (204, 102)])
def test_a_given_capacity_is_split_into_equal_units(capacity, unit, cells):
    results = solve(committed(capacity, unit_group("U", capacity / 100, **cells), commitment=unit_u()), variant="mip")
    assert (results.npv, cell(results, "Commitment", "Unit size")) == near((capacity * 22, unit))
    assert any(f"of {unit} MW" in warning for warning in results.warnings) == (unit < 100)


@pytest.mark.slow
@pytest.mark.parametrize(
    "cells",
    [{"retirement_year": 2033, "earliest_closing_year": 2030}, {"status": "candidate", "life": 3, "annuity": 0}],
)
def test_a_unit_that_is_installed_for_a_part_of_a_period_runs(cells):
    span, settings = [{"year": 2032, "first_year": 2030, "last_year": 2034}], {"lives": "calendar years"}
    tables = committed(100, unit_group("U", 1, **cells), commitment=unit_u(), years=span, settings=settings)
    planned = solve(tables, variant="mip")
    assert [planned.npv, npv(tables, variant="mip", plan=planned)] == near([5 * (60 * 22 + 40 * 80)] * 2)


def test_a_plan_with_fractional_units_is_operated_in_smaller_ones():
    new = candidate("U", 1000, fuel="F", heat_rate=22, unit_size=100, annuity=1)
    tables = committed([60, 140], new, commitment=unit_u(start_cost=0))
    results = solve(tables, variant="mip", plan=solve(tables))
    assert results.npv == near(140 + (70 * 2 + 60 * 20) + 140 * 22)
    assert any("U (70 MW for 100)" in warning for warning in results.warnings)


def test_what_is_built_is_what_can_be_committed():
    new = candidate("U", 1000, fuel="F", heat_rate=22, unit_size=100, annuity=10)
    tables = committed([130, 30], new, commitment=unit_u(start_cost=0))
    costs = [npv(tables, variant=variant) for variant in ("lp", "mip-build", "mip")]
    assert costs == near([1300 + 160 * 22, 2000 + 160 * 22, 2000 + 2400 + 30 * 20 + 30 * 80])


def pumped(demand, *plants, rules=None, **more):
    pumps = {"plant": "S", "minimum_stable_output": 0.3, "minimum_stable_charging": 0.6} | (rules or {})
    return case(demand, *plants, storage=[store("S", 100, 1000, charge_efficiency=0.8)], commitment=[pumps], **more)


def test_a_reversible_unit_runs_one_way_at_a_time():
    must_run = plant("Must", 115, minimum_output=1)
    binds("pump_or_turbine", pumped(100, must_run), 15 * 100, variant="mip")
    assert npv(pumped(100, must_run, rules={"reversible": "no"}), variant="mip") == near(0)


@pytest.mark.slow
def test_pumps_and_turbines_keep_their_minimums():
    """50 MW of sun is too little for the pump, so gas makes up 10. The 48 MWh stored then save as much gas."""
    sun, gas = plant("Sun", 50, profile="Sun"), plant("Gas", 100, 70)
    tables = pumped([0, 50], sun, gas, profiles={"Sun": [1, 0]})
    assert [npv(tables, variant=variant) for variant in ("lp", "mip")] == near([10 * 70, (10 + 2) * 70])
    assert npv(pumped([0, 20], sun, gas, profiles={"Sun": [1, 0]}), variant="mip") == near(20 * 70)
    tables["commitment"][0]["start_cost"] = 2
    assert npv(tables, variant="mip") == near(12 * 70 + 2 * 200)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_a_unit_group_costs_what_its_units_do_one_by_one(seed):
    """Every schedule of two units is tried. The day does not wrap, or they could swap roles from day to day."""
    draw = random.Random(seed)
    demand = [draw.choice([0, 40, 70, 110, 150, 230]) for _ in range(6)]
    up, down, start, stop = draw.randint(1, 4), draw.randint(1, 3), draw.choice([60, 100]), draw.choice([70, 100])

    def is_allowed(on):
        runs = [(state, len(list(run))) for state, run in itertools.groupby(on)]
        return all(length >= (up if state else down) for state, length in runs[1:-1])

    def cost(units):
        total = 0
        for at, load in enumerate(demand):
            starts = [at > 0 and on[at] and not on[at - 1] for on in units]
            tops = [
                min(start if started else 100, stop if at < 5 and not on[at + 1] else 100)
                for on, started in zip(units, starts, strict=True)
                if on[at]
            ]
            if 50 * len(tops) > load:
                return float("inf")
            made = min(load, sum(tops))
            total += 200 * len(tops) + 20 * made + 80 * (load - made) + 500 * sum(starts)
        return total

    schedules = list(filter(is_allowed, itertools.product((0, 1), repeat=6)))
    rules = unit_u(minimum_up_time=up, minimum_down_time=down, start_power=start / 100, stop_power=stop / 100)
    tables = committed(demand, unit_group("U", 2), commitment=rules, settings=OPEN)
    assert npv(tables, variant="mip") == near(min(map(cost, itertools.combinations_with_replacement(schedules, 2))))
