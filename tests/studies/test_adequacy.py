"""A plan is operated through every hour, with random outages."""

from datetime import datetime, timedelta
from itertools import product
from math import prod
from unittest.mock import patch

import numpy as np
import pytest
from kit import always, candidate, case, cell, day, line, near, plant, solve, store
from small_cases import LOADS, checked, small
from year_cases import noise, year

import epm
from epm.inputs.base.stamps import SEASONS
from epm.studies.adequacy.outages import Draw, in_service
from epm.studies.estimates import estimate

UNITS = [(50, 0.1), (50, 0.1), (50, 0.1), (80, 0.06), (30, 0.2)]


def outage_table(units, loads, hours):
    """Returns the loss of load hours (LOLH) and expected energy not served (EENS), from every state of the units."""
    lolh = eue = 0
    for state in product((0, 1), repeat=len(units)):
        chance = prod(1 - rate if is_up else rate for is_up, (_, rate) in zip(state, units, strict=True))
        short = np.array(loads) - sum(is_up * size for is_up, (size, _) in zip(state, units, strict=True))
        lolh, eue = lolh + chance * hours * (short > 0).sum(), eue + chance * hours * short.clip(min=0).sum()
    return lolh, eue


def system(found):
    return found.figures["years"]["2030"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_lolh_and_eens_match_the_capacity_outage_table(seed):
    """Derated, 234 MW are available in every hour, and nothing is lost. Drawn on top of that, far more would be."""
    lolh, eue = outage_table(UNITS, LOADS, 8760 / len(LOADS))
    found = system(checked(small(), samples=400, seed=seed))
    assert found["lolh_interval"][0] < lolh < found["lolh_interval"][1] < 1.1 * lolh
    assert found["eue_interval"][0] < eue < found["eue_interval"][1] < 1.15 * eue


@pytest.mark.slow
def test_confidence_intervals_have_their_stated_coverage():
    lolh, _ = outage_table(UNITS, LOADS, 8760 / len(LOADS))
    samples = checked(small(), samples=600)["Samples"]["Loss of load [h/year]"].to_numpy().reshape(30, 20)
    _, low, high = estimate([samples.T], [1]).with_interval
    assert ((low < lolh) & (lolh < high)).sum() >= 27
    margin = 2.093 * samples[0].std(ddof=1) / 20**0.5  # Student's t, for 19 degrees of freedom
    assert system(checked(small(), samples=20))["lolh_interval"] == pytest.approx(
        [samples[0].mean() - margin, high[0]], rel=1e-4
    )


def test_confidence_intervals_have_their_stated_coverage_for_rare_losses():
    """Two years in three lose nothing."""
    draw = np.random.default_rng(0)
    years = draw.gamma(draw.poisson(0.4, (100, 2000)), 2.0)
    _, low, high = estimate([years], [1]).with_interval
    assert 0.94 < ((low < 0.8) & (high > 0.8)).mean() < 0.985


@pytest.mark.slow
def test_outages_last_their_repair_time():
    read = epm.read(case([1] * 8760, plant("Gas", 9, 1, outage_rate=0.2, repair_time=30)))
    out = np.array([next(iter(in_service(read, Draw(0, "", sample)).values())) == 0 for sample in range(60)])
    assert out.mean() == pytest.approx(0.2, rel=0.05)
    assert out.sum() / (np.diff(out.astype(int)) == 1).sum() == pytest.approx(30, rel=0.07)


@pytest.mark.slow
def test_a_seed_gives_the_same_draws_whatever_the_order_of_the_rows():
    tables = small()
    first, other = checked(tables, samples=5), checked(tables, samples=5, seed=9)
    again = checked(tables | {"plants": tables["plants"][::-1]}, samples=5)
    assert system(first)["eue"] == near(system(again)["eue"]) != system(other)["eue"]


@pytest.mark.slow
def test_sampling_ends_once_it_is_precise():
    found = system(checked(small(), samples=2000, precision=0.1))
    assert 30 <= found["samples"] < 500 and found["eue_interval"][1] < 1.1 * found["eue"]


@pytest.mark.slow
def test_identical_plants_fail_apart_and_a_minimum_output_lapses_in_an_outage():
    identical = [plant(name, 60, 10, outage_rate=0.3, repair_time=1, minimum_output=0.5) for name in "XY"]
    found = system(checked(case([50] * 200, *identical), samples=60))
    assert found["lolh_interval"][0] < 200 * 0.3**2 < found["lolh_interval"][1]


def test_no_zone_goes_short_to_serve_another():
    """A can spare 20 of the 50 MW that B asks for."""
    tables = case({"B": [50] * 3, "A": [80] * 3}, plant("Gas", 100, 10), lines=[line(500)])
    found = checked(tables)
    assert {zone: own["eue"] for zone, own in system(found)["zones"].items()} == {"A": 0, "B": near(90)}
    assert system(found)["samples"] == 1 and any("No plant has an Outage rate" in text for text in found.warnings)


def test_a_storage_unit_covers_the_first_hours_of_a_shortage():
    tables = case([0, 0, 60, 60, 60, 60], plant("Gas", 50, 10), storage=[store("Battery", 20, 25)])
    found = system(checked(tables))
    assert (found["lolh"], found["eue"]) == (2, near(15))


@pytest.mark.slow
@pytest.mark.parametrize("energy", [240, 10_000])
def test_a_storage_unit_of_any_size_carries_energy_from_month_to_month(energy):
    """January has 50 MW to spare and the rest of the year lacks 10."""
    demand = [0, 0] * 31 + [60, 60] * 334
    tables = year(demand, plant("Gas", 50, 10), storage=[store("Lake", 20, energy)])
    assert system(checked(tables))["eue"] == near(334 * 240 - energy)


@pytest.mark.slow
def test_a_yearly_fuel_limit_is_for_the_whole_year():
    demand = [10, 10] * 31 + [0, 0] * 334
    limits = {"fuels": [{"fuel": "F", "price": 1}], "fuel_limits": [always(7000, fuel="F")]}
    assert system(checked(year(demand, plant("Gas", 50, fuel="F", heat_rate=1e1), **limits)))["eue"] == near(7440 - 700)


def test_weather_years_count_by_their_probability():
    tables = case(
        [100, 100],
        plant("Wind", 100, profile="Wind"),
        plant("Gas", 40, 50),
        profiles={"Wind": [1, 0.7]},
        scenarios=[{"scenario": "Calm", "change": "scale", "sheet": "Profiles", "value": 0.5}],
        weather_years=[{"scenario": "Base"}, {"scenario": "Calm", "probability": 0.25}],
    )
    found = checked(tables)
    assert (system(found)["lolh"], system(found)["eue"]) == (near(0.25 * 2), near(0.25 * (10 + 25)))
    assert list(found["Weather years"]["Unserved [MWh/year]"]) == near([0, 35])


def test_the_cost_error_is_against_the_year_that_the_plan_did_not_see():
    plants = candidate("Gas", 500, 10, annuity=100), plant("Oil", 500, 500)
    plan = solve(case([100, 100], *plants))
    found = system(epm.check_adequacy(case([80, 120], *plants), plan))
    assert (found["planned_cost"], found["full_year_cost"]) == (near(12_000), near(10_000 + 1800 + 10_000))
    assert found["cost_error"] == near(12_000 / 21_800 - 1)


def test_the_cost_has_the_plans_ramps_though_the_samples_do_not():
    tables = case(
        [0, 100], plant("Coal", 100, 10, ramp_up=0.4), plant("Oil", 100, 50), settings={"surplus_penalty": "firm"}
    )
    found = checked(tables)
    assert (system(found)["full_year_cost"], system(found)["cost_error"]) == (near(400 + 3000), near(0))


def test_only_the_chosen_years_are_run_and_firm_demand_is_counted():
    plants = [plant("Old", 100, 10, retirement_year=2035), candidate("New", 100, 10, annuity=5)]
    more = {"years": (2030, 2035), "settings": {"value_of_lost_load": "firm"}}
    plan, higher = solve(case(80, *plants, **more)), case(90, *plants, **more)
    found = epm.check_adequacy(higher, plan, years=2035)
    assert {year: own["eue"] for year, own in found.figures["years"].items()} == {"2035": near(10)}
    with pytest.raises(epm.InputError, match="2031 is not a model year"):
        epm.check_adequacy(higher, plan, years=2031)


@pytest.mark.slow
def test_refining_builds_what_the_days_that_failed_need():
    """At 1,000 for a MWh, it pays to build for the 100 MW of ordinary days only. Two days take 130 and 160."""
    demand = [100, 100] * 365
    demand[100], demand[500] = 130, 160
    tables = year(demand, candidate("Gas", 500, 10, annuity=50_000))
    plan = solve(epm.pick_days(tables, 2).case)
    assert cell(plan, "Schedule", "Built") < 101
    for target, built in ((20, 130), (0, 160)):
        found = epm.check_adequacy(tables, plan, refine=True, target=target)
        refined = found.plans["refined"]
        assert found.figures["target_met"] and refined.audit == "passed"
        assert cell(refined, "Schedule", "Built") == near(built)
        assert list(found["Rounds"]["Loss of load [h/year]"])[:: len(found["Rounds"]) - 1] == [24, 12 * (built < 160)]


@pytest.mark.slow
def test_refining_covers_outages_without_passing_the_target_by_far():
    tables = small()
    tables["plants"].append(candidate("Peaker", 500, 100, annuity=60_000, unit_size=10, outage_rate=0.05))
    found = checked(tables, samples=60, refine=True, target=50)
    assert found.figures["target_met"] and system(found)["lolh"] > 5
    built = cell(found.plans["refined"], "Schedule", "Built")
    count = int(np.ceil(built / 10 - 0.05))
    assert 5 < outage_table(UNITS + [(built / count, 0.05)] * count, LOADS, 8760 / len(LOADS))[0] < 70


@pytest.mark.slow
def test_refining_gets_past_a_lack_of_water_that_no_one_day_shows():
    demand = noise(1, 80, 100)
    plants = plant("Dam", 200, availability=0.44), candidate("Gas", 500, 10, annuity=5e6)
    tables = year(demand, *plants, settings={"value_of_lost_load": 100})
    found = epm.check_adequacy(tables, solve(epm.pick_days(tables, 4).case), refine=True)
    assert found.figures["target_met"] and found["Rounds"]["Loss of load [h/year]"][0] > 50


def test_a_target_that_nothing_can_meet_is_reported():
    found = checked(case([100, 120], plant("Gas", 110, 10), time=day(2, 4380)), refine=True)
    assert not found.figures["target_met"] and "is missed" in found.warnings[0]


def test_options_of_refining_are_not_ignored():
    with pytest.raises(epm.InputError, match="only with --refine"):
        checked(small(), target=3)


@pytest.mark.slow
def test_refining_keeps_no_plan_that_only_costs_more():
    """One unit fails as a whole, however large it is."""
    tables = case([150] * 48, candidate("Gas", 5000, 10, annuity=1000, outage_rate=0.1, repair_time=2), weight=182.5)
    found = checked(tables, samples=3, refine=True, rounds=3)
    assert "More rounds would not help" in found.warnings[0]
    assert all(cell(plan, "Schedule", "Built") < 400 for plan in found.plans.values())


def test_a_plant_that_is_more_expensive_than_lost_load_is_reported():
    assert any(
        "while they are idle: Oil" in text for text in checked(case(5, plant("Oil", 9, 1200), weight=8760)).warnings
    )


def test_a_scenario_that_is_a_weather_year_too_is_applied_once():
    hot = {"scenario": "Hot", "change": "scale", "sheet": "Demand by step", "value": 1.5}
    tables = case(100, plant("Gas", 100, 10), scenarios=[hot], weather_years=[{"scenario": "Hot"}])
    assert system(checked(tables, scenario="Hot"))["eue"] == near(50)


def winter(start, **more):
    """Returns a case from 28 January to 3 February. Four steps of 6 h from `start` lack 15 MW each."""
    stamps = [datetime(2025, 1, 28) + timedelta(hours=6 * at) for at in range(28)]
    demand = [{"time stamp": s, "A": 115 if (at - start) % 28 < 4 else 40} for at, s in enumerate(stamps)]
    return case(1, plant("Gas", 100, 10), **more) | {"time": [], "demand_by_step": demand}


@pytest.mark.parametrize("start", [5, 14, 26], ids=["within a month", "over a month's end", "over the year's end"])
def test_a_shortage_costs_the_same_on_any_date(start):
    found, repeats = system(checked(winter(start, storage=[store("Battery", 15, 180)]))), 8760 / 168
    assert (found["eue"], found["lolh"]) == (near(180 * repeats), near(12 * repeats))
    assert found["derated_cost"] == near(repeats * (180 * 1000 + 10 * (6 * (24 * 40 + 400) + 180)))


def test_a_shortage_that_only_ramps_cause_is_reported():
    tables = case([0, 100], plant("Coal", 100, 10, ramp_up=0.4), settings={"surplus_penalty": "firm"})
    found = checked(tables)
    assert system(found)["eue"] == 0 and any("leaves 60.0 MWh more unserved" in text for text in found.warnings)


def peaky():
    """Ordinary days take 60 and 100 MW, and one peaks at 140."""
    demand = [60, 100] * 365
    demand[200:202] = 140, 140
    return year(demand, candidate("Gas", 500, 10, annuity=50_000))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"days": 400}, "400 days cannot be picked"),
        ({"days": 2.5}, "whole number"),
        ({"gap": 2}, "The gap is 2"),
        ({"time_limit": -1}, "The time limit is -1"),
        ({"target": float("nan")}, "0 or more hours"),
        ({"refine": False, "gap": 0.01}, "only with --refine"),
    ],
)
def test_options_of_refining_are_checked_before_any_sample(options, words):
    plan = solve(case(100, candidate("Gas", 500, 10, annuity=1)))
    with patch("epm.studies.adequacy.sample", side_effect=AssertionError), pytest.raises(epm.InputError, match=words):
        epm.check_adequacy(peaky(), plan, **{"refine": True} | options)


@pytest.mark.slow
def test_the_rise_in_npv_is_between_plans_on_the_same_steps():
    """The first plan's own NPV, of one hour, is next to nothing. 40 MW more end a day's shortage of that size."""
    plan = solve(case(100, candidate("Gas", 500, 10, annuity=1)))
    found = epm.check_adequacy(peaky(), plan, refine=True, days=2, resolution="24h", gap=1e-6)
    rise = (40 * 50_000 - 40 * 24 * (1000 - 10)) / 1e6
    assert next(line.value for line in found.headlines if line.name == "Rise in NPV") == near(rise)
    assert np.diff(found["Rounds"]["NPV [USD million]"]) == near([rise])


def test_refining_that_runs_out_of_time_keeps_what_was_sampled():
    plan = solve(case(100, candidate("Gas", 500, 10, annuity=1)))
    found = epm.check_adequacy(peaky(), plan, refine=True, time_limit=0)
    assert system(found)["lolh"] == 24 and not found.plans and "within the time limit" in found.warnings[0]


@pytest.mark.slow
def test_refining_picks_as_many_days_as_the_seasons_need():
    tables = peaky() | {"availability": [{"plant": "Gas"} | dict.fromkeys(SEASONS, 1)]}
    plan = solve(case(100, candidate("Gas", 500, 10, annuity=1)))
    assert epm.check_adequacy(tables, plan, refine=True).figures["target_met"]
