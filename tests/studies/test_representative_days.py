"""Representative days, picked from a chronological year."""

import json
from datetime import timedelta

import numpy as np
import openpyxl
import pytest
from command_line import run
from kit import always, candidate, case, cell, near, plant, solve, store
from year_cases import START, noise, year

import epm


def windy(**more):
    demand, wind = noise(1, 50, 100), noise(2, 0.2, 0.9)
    demand[2 * 40 + 1], wind[2 * 200 : 2 * 201] = 140, (0.01, 0.02)
    plants = plant("Gas", 200, 50), plant("Wind", 60, profile="Wind")
    return year(demand, *plants, **{"profiles": {"Wind": wind}} | more), demand, wind


def test_a_year_of_three_kinds_of_day_is_reduced_with_no_error():
    demand = [60, 80] * 200 + [70, 90] * 164 + [100, 150]
    found = epm.pick_days(year(demand, plant("Base", 75, 10), plant("Peak", 100, 40)), 3)
    assert sorted(found["Days"]["Stands for [days]"]) == [1, 164, 200]
    assert not found["Day errors"].iloc[:, 1:].to_numpy().any()
    by_day = [(200, 600 + 750 + 5 * 40), (164, 700 + 750 + 15 * 40), (1, 750 + 25 * 40 + 750 + 75 * 40)]
    assert solve(found.case).npv == near(12 * sum(days * cost for days, cost in by_day))


def test_the_peak_and_the_calmest_day_are_kept_and_energy_is_preserved():
    tables, demand, wind = windy()
    found = epm.pick_days(tables, 8)
    kept = dict(found["Days"][["Day", "Kept for"]].to_numpy())
    assert len(kept) == 8 and "peak demand" in kept["10 Feb"] and "least renewable" in kept["20 Jul"]
    results = solve(found.case)
    assert cell(results, "Balance", "Peak demand") == 140
    assert cell(results, "Balance", "Demand") == near(12 * sum(demand) / 1000)
    made = cell(results, "Plants", "Output", plant="Wind") + cell(results, "Plants", "Curtailed", plant="Wind")
    assert made == near(12 * 60 * sum(wind) / 1000)
    assert cell(results, "Plant dispatch", "Output", plant="Wind", day="20 Jul") == near(60 * 0.03)
    assert results["Day errors"].equals(found["Day errors"])


def test_the_errors_are_those_of_the_days_laid_out_by_the_calendar():
    demand = [10, 10] * 182 + [30, 30] * 182 + [40, 40]
    errors = epm.pick_days(year(demand, plant("Gas", 99, 1)), 2)["Day errors"].iloc[0]
    assert list(errors[1:]) == pytest.approx([0, 0, *[(364 / 365 * 10**2) ** 0.5 / 40] * 2], abs=1e-8)


def test_a_storage_unit_follows_the_calendar():
    """It fills once in 200 cheap days, and empties in the costly ones: 1,000 MWh at 10 in place of 50."""
    demand = [50, 50] * 200 + [150, 150] * 164 + [160, 160]
    tables = year(demand, plant("Cheap", 100, 10), plant("Dear", 100, 50), storage=[store("Lake", 10, 1000)])
    without = 24 * (200 * 500 + 164 * 3500 + 4000)
    assert solve(epm.pick_days(tables, 3).case).npv == near(without - 1000 * 40)


def test_constraints_by_season_keep_their_seasons():
    months = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
    availability = [{"plant": "Dam"} | {month: 0.5 * (month == "Jun") for month in months}]
    tables = year(noise(3, 50, 100), plant("Dam", 40), plant("Gas", 100, 50), availability=availability)
    with pytest.raises(epm.InputError, match=r"limits by season.*from 13 to 365"):
        epm.pick_days(tables, 12)
    found = epm.pick_days(tables, 15)
    assert len(found["Days"]) == 15 and list(dict.fromkeys(found["Days"]["Season"])) == months
    assert solve(found.case).npv == near(solve(tables).npv)


@pytest.mark.slow
def test_the_workbook_keeps_the_other_sheets_and_the_scenarios(tmp_path):
    dry = noise(5, 0.0, 0.4)
    tables, _, _ = windy(
        years=(2030, 2035),
        settings={"fuel_unit": "GJ", "surplus_penalty": "firm"},
        fuels=[{"fuel": "Oil", "price": 2.5, "co2": 0.07}],
        carbon_price=[{"2030": 10, "2035": 20}],
        co2_caps=[always("none")],
        scenarios=[{"scenario": "Dry", "change": "swap", "sheet": "Profiles", "value": "#dry"}],
        **{"#dry": {"Wind": dry}},
    )
    tables["plants"].append(candidate("=Oil", 50, fuel="Oil", heat_rate=9, annuity=9000, overload="120%"))
    found = epm.pick_days(tables, 6)
    path = epm.write(found, tmp_path / "days.xlsx")
    assert solve(path).npv == near(solve(found.case).npv)
    assert cell(solve(path), "Schedule", "Built", name="=Oil") > 0
    results = solve(epm.read(path, scenario="Dry"))
    assert cell(results, "Plants", "Output", plant="Wind", year=2030) == near(12 * 60 * sum(dry) / 1000)
    assert openpyxl.load_workbook(path)["#Calendar"].max_row == 366


@pytest.mark.slow
def test_a_series_that_changes_with_the_year_keeps_each_years_energy():
    tables, demand, _ = windy(years=(2030, 2035, 2040))
    rows = tables["demand_by_step"]
    tables["demand_by_step"] = [
        row | {"year": y, "A": k * row["A"]} for y, k in ((2030, 1), (2040, 1.2)) for row in rows
    ]
    balance = solve(epm.pick_days(tables, 5).case)["Balance"]
    assert list(balance["Demand [GWh]"]) == near(list(12 * sum(demand) / 1000 * np.array([1, 1.1, 1.2])))


def test_representative_days_are_refused():
    with pytest.raises(epm.InputError, match="chronological year"):
        epm.pick_days(case([1, 2], plant("Gas", 5, 1), weight=4380))


def test_a_zone_whose_peak_is_not_picked_keeps_its_demand_on_the_days_that_are():
    shape_a, shape_b = noise(1, 0.5, 0.9), noise(2, 0.3, 0.6)
    shape_a[10] = shape_b[400] = 1
    tables = year([0] * 730, plant("Gas", 900, 5), profiles={"PA": shape_a, "PB": shape_b}) | {
        "zones": [{"zone": "A", "demand_profile": "PA"}, {"zone": "B", "demand_profile": "PB"}],
        "demand": [{"zone": "A", "peak": 600, "energy": 3800}, {"zone": "B", "peak": 100, "energy": 600}],
        "demand_by_step": [],
    }
    whole, reduced = epm.read(tables), epm.pick_days(tables, 4).case
    assert sum(reduced.demand.values()).max() == pytest.approx(sum(whole.demand.values()).max(), rel=1e-6)


def test_a_swapped_series_has_its_own_errors_and_can_have_its_own_days():
    hot = noise(1, 50, 100)
    hot[300] = 300
    swap = {"scenario": "Hot", "change": "swap", "sheet": "Demand by step", "value": "#dry"}
    tables, _, _ = windy(scenarios=[swap], **{"#dry": {"A": hot}})
    found = epm.pick_days(tables, 4)
    name, _, peak, *_ = found["Day errors"].iloc[-1]
    assert "as swapped in" in name and peak < -0.5 and "--scenario" in found.warnings[0]
    assert epm.pick_days(tables, 4, scenario="Hot").case.demand["A"].max() == 300


def test_water_that_the_days_would_move_between_months_is_reported():
    tables = year(noise(1, 50, 100), plant("Dam", 200, availability=0.4))
    assert "in any month: Dam" in epm.pick_days(tables, 4).warnings[0]


@pytest.mark.slow
def test_twelve_days_of_the_full_year_cost_what_it_does_and_their_plan_can_be_checked(tmp_path):
    """The whole year costs 496.57 million, which takes too long to solve here."""
    case_file = epm.new(tmp_path / "year.xlsx", example="full_year")
    assert run("days", case_file, "--days", 12, "-o", "days.xlsx", cwd=tmp_path).returncode == 0
    plan = solve(tmp_path / "days.xlsx", gap=1e-4)
    assert plan.npv == pytest.approx(496.57e6, rel=0.03)
    written = epm.write(plan, tmp_path / "plan.xlsx")
    options = "--samples", 2, "--resolution", "6h", "--json"
    (found,) = json.loads(run("adequacy", case_file, "--plan", written, *options, cwd=tmp_path).stdout)[
        "years"
    ].values()
    assert found["samples"] == 2 and abs(found["cost_error"]) < 0.1


def spells(seed, usual, other):
    """Three days in ten are of the other kind."""
    return [value for share in noise(seed, 0, 1, 365) for value in (other if share < 0.3 else usual)]


def stamped(**columns):
    stamps = (START + timedelta(hours=12 * at) for at in range(730))
    return [{"time stamp": s} | {name: own[at] for name, own in columns.items()} for at, s in enumerate(stamps)]


def one_series_matters(kind):
    """Demand is 50 MW, give or take 1. Oil costs 100, and whatever else there is comes and goes by one series."""
    shape, plants = spells(7, (1, 1), (0, 0)), [plant("Oil", 200, 100)]
    trade = {"external_trade": [always(1e9, zone="A", external_zone="X", direction="import")]}
    gas = plant("Gas", 60, fuel="Gas", heat_rate=10)
    heat, sizes = {"makes": "Heat", "efficiency": 1}, {"field_size": 160, "store_size": 0}
    own, sheets = {
        "solar field": (
            plant("Tower", 100),
            {"solar_thermal": [{"plant": "Tower", "profile": "P", "turbine_efficiency": 0.5} | sizes]},
        ),
        "pond": (plant("Weir", 80, profile="P"), {"run_of_river": [{"plant": "Weir", "window": "day"}]}),
        "minimum output": (plant("Mill", 80, minimum_output=1, minimum_profile="P"), {}),
        "inflow": (
            None,
            {"storage": [store("Lake", 80, 1)], "reservoirs": [{"store": "Lake"}]}
            | {"inflows": {"Lake": [80 * share for share in shape]}},
        ),
        "fuel price": (
            gas,
            {"fuels": [{"fuel": "Gas", "price_series": "G"}], "price_series": {"G": spells(7, (2, 2), (30, 30))}},
        ),
        "no fuel at any price": (
            gas,
            {"fuels": [{"fuel": "Gas", "price_series": "G"}], "price_series": {"G": spells(7, (2, 2), (1e9, 2))}},
        ),
        "closed market": (None, trade | {"external_prices": stamped(X=spells(7, (5, 5), ("none", 5)))}),
        "market priced out": (None, trade | {"external_prices": stamped(X=spells(7, (5, 5), (9999, 5)))}),
        "heat": (
            None,
            {"carriers": [{"carrier": "Heat", "window": "step", "shortfall_price": 500}]}
            | {"carrier_demand": [always(400, carrier="Heat", zone="A", profile="P")]}
            | {"converters": [{"converter": "Pump", "zone": "A", "status": "existing", "capacity": 50} | heat]},
        ),
    }[kind]
    return year(noise(8, 49, 51), *plants, *[own] * bool(own), profiles={"P": shape}, **sheets)


KINDS = ["solar field", "pond", "minimum output", "inflow", "fuel price", "heat"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", [*KINDS, "no fuel at any price", "closed market", "market priced out"])
def test_the_choice_of_days_depends_on_each_kind_of_series(kind):
    tables = one_series_matters(kind)
    assert solve(epm.pick_days(tables, 6).case).npv == pytest.approx(solve(tables).npv, rel=2e-3)


def test_a_closed_market_has_errors_for_its_price_and_for_its_hours():
    errors = epm.pick_days(one_series_matters("closed market"), 6)["Day errors"].set_index("Series")
    assert not errors.loc[["External prices: X", "External prices: X, hours closed or unlimited"]].to_numpy().any()


def with_an_early_peak():
    early, late = spells(9, (90, 90), (30, 30)), noise(4, 100, 104)
    early[500] = 130
    rows = [row | {"year": y} for y, demand in ((2030, early), (2040, late)) for row in stamped(A=demand)]
    return year(late, plant("Coal", 60, 10), plant("Oil", 99, 100), years=(2030, 2040)) | {"demand_by_step": rows}


@pytest.mark.slow
def test_the_choice_of_days_depends_on_each_model_year():
    tables = with_an_early_peak()
    found = epm.pick_days(tables, 6)
    assert "peak demand in 2030" in list(found["Days"]["Kept for"]) and found.case.demand["A"][0].max() == 130
    assert solve(found.case).npv == pytest.approx(solve(tables).npv, rel=1e-6)


def test_a_peak_that_too_few_days_miss_is_reported():
    found = epm.pick_days(with_an_early_peak(), 3)
    short = 130 - found.case.demand["A"][0].max()
    assert short > 35 and f"peak demand by {short:.1f} MW in 2030" in found.warnings[0]
    assert found["Day errors"].iloc[0, 2] == pytest.approx(-short / 130)


@pytest.mark.slow
def test_a_storage_unit_that_only_a_scenario_has_follows_the_calendar(tmp_path):
    demand = ([50, 50] * 91 + [150, 150] * 91) * 2 + [160, 160]
    change = {"scenario": "With", "change": "set", "sheet": "Storage", "column": "Status", "value": "existing"}
    more = {"storage": [store("Lake", 10, 1000, status="excluded")], "scenarios": [change]}
    tables = year(demand, plant("Cheap", 100, 10), plant("Dear", 100, 50), **more)
    path = epm.write(epm.pick_days(tables, 3), tmp_path / "days.xlsx")
    assert solve(path).npv - solve(epm.read(path, scenario="With")).npv == near(2 * 1000 * 40)


@pytest.mark.slow
def test_the_weather_counts_where_there_is_no_demand_for_power():
    """Heat is made of wind, which blows on seven days in ten, or else goes short."""
    tables = one_series_matters("heat") | {"demand_by_step": stamped(A=[0] * 730)}
    tables["plants"] = [candidate("Wind", None, profile="P", annuity=1000)]
    del tables["carrier_demand"][0]["profile"]
    assert solve(epm.pick_days(tables, 4).case).npv == pytest.approx(solve(tables).npv, rel=1e-6)


def test_a_capacity_credit_is_the_whole_years_and_not_that_of_the_day_that_was_picked():
    """The wind is at 0.9 on the day of the peak, and at 0.1 on the nine others that come close to it."""
    demand, wind = [50, 50] * 355 + [99, 50] * 9 + [100, 50], [0.5, 0.5] * 355 + [0.1, 0.5] * 9 + [0.9, 0.5]
    plants = plant("Wind", 100, profile="Wind"), candidate("Gas", 200, 50, annuity=1000)
    tables = year(demand, *plants, profiles={"Wind": wind}, planning_reserve=[always(0.2)], years=(2030, 2035))
    found = epm.pick_days(tables, 3)
    assert cell(solve(found.case), "Schedule", "Built", name="Gas") == near(120 - (0.9 + 9 * 0.1) / 10 * 100)
    assert "whole year's credits of these" in found.warnings[0]
    calm = {"scenario": "Calm", "change": "scale", "sheet": "Profiles", "value": 0.5}
    assert "differ from the whole year's: Wind" in epm.pick_days(tables | {"scenarios": [calm]}, 3).warnings[0]
