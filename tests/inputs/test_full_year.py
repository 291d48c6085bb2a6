"""A chronological year from time stamps, prices through the year, and quick runs."""

import datetime as dt
import json
from unittest.mock import patch

import openpyxl
import pytest
from conftest import ROOT
from editing import write_csv
from kit import always, candidate, case, cell, day, line, near, npv, plant, problems, solve, solve_stated, store
from typer.testing import CliRunner
from year_cases import HOUR, daily, hours, stamped, year_case

import epm
from epm.cli import app
from epm.solver.tuning import TUNING


def demand_read(stamps, values=None):
    read = epm.read(year_case(stamps, values or list(range(len(stamps))), plant("Gas", 1e5, 10)))
    return dict(zip(read.time.stamps, read.demand["A"][0], strict=True))


@pytest.mark.slow
@pytest.mark.parametrize(("start", "count", "february"), [("2019-01-01", 8760, 672), ("2020-01-01", 8784, 696)])
def test_a_year_of_hours(start, count, february):
    read = epm.read(year_case(hours(count, start), [1], plant("Gas", 1, 10)))
    assert read.time.seasons[::11] == ("Jan", "Dec") and read.time.is_real_year
    assert (read.time.weight.sum(), read.time.hours_in(1).sum()) == (count, february)
    assert read.time.label(count - 1) == ("Dec", "31", "23:00")
    assert [problem for problem in read.problems if problem.level == "warning"] == []


def test_a_leap_year_may_lack_its_leap_day():
    stamps = [stamp for stamp in hours(366, "2020-01-01", 24 * HOUR) if (stamp.month, stamp.day) != (2, 29)]
    assert npv(year_case(stamps, [1], plant("Gas", 1, 10))) == near(87_600)


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S+01:00", "%Y/%m/%d %H:%M", "%d.%m.%Y %H:%M"),
        *("%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%m/%d/%y %H:%M", "%d-%b-%Y %H:%M", "%d.%m.%Y %H:%M - later"),
    ],
)
def test_stamps_as_people_write_them(form):
    stamps = hours(60, "2019-01-12")
    assert demand_read([f"{stamp:{form}}" for stamp in stamps]) == demand_read(stamps)


def test_stamps_that_drift_or_run_backwards():
    stamps = hours(30)
    clean = demand_read(stamps)
    assert demand_read([stamp - dt.timedelta(milliseconds=3) for stamp in stamps]) == clean
    assert demand_read(stamps[::-1], list(range(30))[::-1]) == clean


def test_a_year_that_begins_within_a_day():
    assert list(demand_read(hours(2920, "2019-01-01 06:00", 3 * HOUR)).values())[:3] == [2918, 2919, 0]
    assert list(demand_read(hours(2920, "2018-12-31 21:00", 3 * HOUR)).values())[-2:] == [2919, 0]


def test_hours_that_are_stamped_with_their_end():
    ends = [f"01/13/2019 {hour:02}:00" for hour in range(1, 25)]
    assert demand_read(ends) == demand_read(hours(24, "2019-01-13"))
    assert "end of its step" in problems(year_case(ends, [1], plant("Gas", 1, 1)), "warning")[0]


@pytest.mark.parametrize("header", ["utc_timestamp", None, "Time (UTC)", "date"])
def test_stamps_under_any_header(header):
    tables = daily([1], plant("Gas", 1, 10), days=2)
    tables["demand_by_step"] = [{header: row["Time stamp"], "A": 1} for row in tables["demand_by_step"]]
    assert npv(tables) == near(87_600)


@pytest.mark.slow
@pytest.mark.parametrize("south", [False, True])
@pytest.mark.parametrize("with_offsets", [False, True])
def test_summer_time_is_undone(south, with_offsets):
    stamps, changes = hours(8760), (dt.datetime(2019, 3, 31, 2), dt.datetime(2019, 10, 27, 2))
    ahead = [(changes[0] <= stamp < changes[1]) != south for stamp in stamps]
    local = [
        f"{s + HOUR * by:%Y-%m-%d %H:%M}" + f"+0{1 + by}:00" * with_offsets for s, by in zip(stamps, ahead, strict=True)
    ]
    assert demand_read(local) == dict(zip(stamps, range(8760), strict=True))


def spoilt(change, count=72):
    stamps = hours(count)
    return year_case(change(stamps) or stamps, [1], plant("Gas", 1, 10))


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (spoilt(lambda s: s[:5] + s[6:]), "demand_by_step!A7: 2019-01-01 05:00 should follow 2019-01-01 04:00"),
        (spoilt(lambda s: s[:5] + s[4:]), "demand_by_step!A7: An earlier row has this time stamp."),
        (spoilt(lambda s: [*s[:5], "noon", *s[6:]]), "demand_by_step!A7: 'noon' is not a date and time."),
        (spoilt(lambda s: [f"{stamp:%d/%m/%Y %H:%M}" for stamp in s]), "Either the day or the month could be first"),
        (spoilt(lambda s: [43466 + at / 24 for at in range(99)]), "Give the column a date format"),
        (daily([1], days=400), "demand_by_step!A367: A second year begins here."),
        (year_case(hours(9, every=5 * HOUR), [1]), "are 5 hours apart"),
        (spoilt(lambda s: s) | {"time": day(2)}, "time!A2: The time stamps at demand_by_step!A2 make the steps"),
        (spoilt(lambda s: s) | {"profiles": stamped(hours(71), Sun=[1])}, "Sun has no value for Jan 3 23:00"),
        (daily([1]) | {"demand_by_step": [*stamped(hours(9), A=[1]), {"A": 9}]}, "has values, but no time stamp"),
        (daily([1]) | {"demand_by_step": [{"Date": "2019-01-01", "Time": "2019-01-02", "A": 1}]}, "second column"),
        (case(1, observed_prices=stamped(hours(2), A=[1])), "own steps have no time stamps"),
    ],
)
def test_an_input_mistake_in_the_stamps_is_reported_once(tables, words):
    (problem,) = problems(tables)
    assert words in problem


def test_a_profile_may_be_called_time():
    assert npv(case(10, plant("Sun", 10, profile="Time"), profiles={"Time": 0.5})) == near(5000)
    assert npv(case(10, plant("Sun", 10, profile="P"), profiles={"P": 0.5, "Date": "a usual day"})) == near(5000)


def test_sheets_of_other_years_and_lengths_of_step_meet_by_date():
    tables = year_case(hours(96, every=HOUR / 2), [10], plant("Sun", 10, profile="Sun"), plant("Gas", 10, 1))
    tables["profiles"] = stamped(hours(2, "2015-01-01", 24 * HOUR), Sun=[0.2, 0.6])
    assert npv(tables) == near(8760 * (8 + 4) / 2)
    assert any("matched by date" in problem for problem in problems(tables, "warning"))


def test_each_model_year_may_have_its_own_hours():
    tables = daily([1], plant("Gas", 100, 1), years=(2030, 2031, 2032))
    tables["demand_by_step"] = [
        row | {"Year": year}
        for year, mw in ((2030, 10), (2032, 30))
        for row in stamped(hours(365, f"{year}-03-01", 24 * HOUR), A=[mw])
    ]
    assert npv(tables) == near(8760 * (10 + 20 + 30))


def test_a_part_of_a_year_represents_it_and_storage_runs_through_its_midnights():
    plants = plant("Cheap", 15, 10), plant("Dear", 100, 50)
    tables = daily([10, 20], *plants, days=2, storage=[store("Store", 5, 48)])
    assert npv(tables) == near(4380 * (12 * 10 + 15 * 10 + 3 * 50))
    assert any("each counts 182.5 times" in problem for problem in problems(tables, "warning"))


def test_months_are_seasons_under_any_of_their_names():
    months = dict.fromkeys(range(3, 13), 1) | {"January": 0.5, "feb": 0}
    limits = [always(4, line="AB", season="Jan")]
    plants = plant("Cheap", 10, 10, zone="B"), plant("Dear", 10, 50)
    tables = daily({"A": [10], "B": [0]}, *plants, lines=[line(10)], availability=[{"plant": "Cheap"} | months])
    assert npv(tables) == near(87_600 * 10 + 40 * (744 * 5 + 672 * 10))
    assert npv(tables | {"line_limits": limits}) == near(87_600 * 10 + 40 * (744 * 6 + 672 * 10))


GAS = plant("Gas", 10, fuel="Gas", heat_rate=2)
MONTHLY = [{"Index": 1}, {"Season": "Feb", "Index": 3}]


@pytest.mark.slow
def test_prices_by_month():
    fuels = [{"fuel": "Gas", "price": 20, "co2": 0.2, "price_series": "Index"}]
    results = solve(daily([10], GAS, fuels=fuels, price_series=MONTHLY))
    assert results.npv == near(400 * (8760 + 2 * 672))
    assert cell(results, "Fuel", "Price") == near(20 * (1 + 2 * 672 / 8760))
    carbon = {"fuels": [{"fuel": "Gas", "price": 0, "co2": 0.2}], "carbon_price": [always(50, price_series="Index")]}
    firsts = [dt.date(2019, month, 1) for month in range(1, 13)]
    for days in (firsts, [first - dt.timedelta(1) for first in (*firsts[1:], dt.date(2020, 1, 1))]):
        series = stamped(days, Index=[1, 3] + [1] * 10)
        assert npv(daily([10], GAS, price_series=series, **carbon)) == near(200 * (8760 + 2 * 672))
    flat = daily([10], GAS, fuels=fuels, price_series=MONTHLY, fuel_prices=[always(20, fuel="Gas")])
    assert "takes the place of one that follows a series" in problems(flat, "warning")[0]


def test_a_series_may_be_the_price_and_changes_the_merit_order():
    sheets = {"fuels": [{"fuel": "Gas"}], "price_series": [{"step": 1, "Hub": 10}, {"step": 2, "Hub": 40}]}
    sheets["fuel_prices"] = [{"fuel": "Gas", "zone": "A", "price_series": "Hub"}]
    assert npv(case([10, 10], GAS, plant("Oil", 10, 50), **sheets)) == near(200 + 500)
    sheets["fuel_prices"][0]["All years"] = 20
    assert any("whose mean is 25" in problem for problem in problems(case([1, 1], GAS, **sheets), "warning"))
    sheets["fuel_prices"] = [always(20, fuel="Gas")]
    assert any(
        "No price follows the series Hub" in problem for problem in problems(case([1, 1], GAS, **sheets), "warning")
    )


def test_a_later_series_leaves_the_earlier_years():
    sheets = {"fuels": [{"fuel": "Gas", "price": 5}], "price_series": [{"step": 1, "F": 1}, {"step": 2, "F": 2}]}
    sheets["fuel_prices"] = [{"fuel": "Gas", "price_series": "F", 2031: 7}]
    assert npv(case([10, 10], GAS, years=(2030, 2031), **sheets)) == near(20 * (5 + 5 + 7 + 14))


@pytest.fixture
def with_files(tmp_path):
    tables = daily([10], plant("Sun", 10, profile="Sun"), plant("Wind", 10, profile="Wind"), plant("Gas", 10, 1))
    tables["Files"] = [{"Sheet": "profiles", "File": name} for name in ("sun.csv", "weather\\wind.csv")]
    for name, rows in tables.items():
        write_csv(tmp_path / f"{name}.csv", rows)
    (tmp_path / "weather").mkdir()
    days = hours(365, every=24 * HOUR)
    write_csv(tmp_path / "sun.csv", stamped(days, Sun=[0.125]))
    write_csv(tmp_path / "weather" / "wind.csv", stamped([f"{d:%d.%m.%Y}" for d in days], Wind=["0,25"]), delimiter=";")
    return tmp_path


@pytest.mark.slow
def test_files_beside_the_case(with_files):
    results = solve(with_files)
    assert (results.npv, results.warnings) == (near(8760 * 6.25), [])
    before = epm.read(with_files).fingerprint
    write_csv(with_files / "sun.csv", stamped(hours(365, every=24 * HOUR), Sun=[0.5, "x"] + [0.5] * 363))
    assert problems(with_files)[0].startswith("sun.csv!B3:")
    write_csv(with_files / "sun.csv", stamped(hours(365, every=24 * HOUR), Sun=[0.5]))
    assert epm.read(with_files).fingerprint != before
    write_csv(with_files / "sun.csv", stamped(hours(365, every=24 * HOUR), Sun=[0.5], wind=[0]))
    assert "has a column on sun.csv too" in problems(with_files)[0]
    write_csv(with_files / "Files.csv", [{"Sheet": "Demand by step", "File": "sun.csv"}])
    write_csv(with_files / "sun.csv", stamped(hours(2), A=["990", "1.030"]), delimiter=";")
    assert "could be 1.03 or 1030" in problems(with_files)[0]


@pytest.mark.parametrize(
    ("sheet", "name", "words"),
    [
        ("Profiles", "son.csv", "Did you mean 'sun.csv'?"),
        ("Plants", "sun.csv", "No file can add to 'Plants'"),
        ("Profiles", "C:\\data\\sun.csv", "from the workbook's folder"),
        ("Profiles", "sun.xlsx", "not a CSV file"),
    ],
)
def test_a_file_that_cannot_be_used(with_files, sheet, name, words):
    write_csv(with_files / "Files.csv", [{"Sheet": sheet, "File": name}])
    (problem,) = problems(with_files)
    assert problem.startswith("Files!") and words in problem


def quick(tables, **options):
    return solve(epm.read(tables, **options))


@pytest.mark.slow
def test_a_lower_resolution_takes_means():
    tables = case([0, 30, 0, 10, 10, 40], plant("Base", 15, 10), plant("Peaker", 100, 50))
    results = quick(tables, resolution="3h")
    assert results.npv == near(3 * 100 + 3 * (150 + 5 * 50))
    assert results.warnings[0] == "This is a quick run: in steps of up to 3 h."
    assert quick(tables, resolution="60 min").npv == near(npv(tables))


@pytest.mark.slow
def test_some_dates_stand_for_the_year():
    gas = candidate("Gas", None, fuel="Gas", heat_rate=2, annuity=1000)
    sheets = {"fuels": [{"fuel": "Gas", "price": 20, "price_series": "Index"}], "price_series": MONTHLY}
    tables = daily([10] * 31 + [20] * 334, gas, **sheets)
    assert quick(tables, dates="02-03:02-09").npv == near(20 * 1000 + 8760 * 20 * 120)
    assert quick(tables, dates="12-31:01-01").npv == near(20 * 1000 + 4380 * 30 * 40)
    # The target goes by the demand of those dates, and a month's contract by the hours that it now stands for.
    assert cell(quick(tables | {"renewable_targets": [always(0.5)]}, dates="01-05"), "Limits", "Limit") == near(43_800)
    tables = daily({"A": [0], "B": [10]}, plant("Dear", 10, 50), plant("Own", 10, 10, zone="B"), lines=[line(10)])
    tables["trade_contracts"] = [always(0.744, season=month) | {"from": "A", "to": "B"} for month in ("Jan", "Mar")]
    assert quick(tables, dates="03-01:03-07").npv == near(8760 * (50 + 9 * 10))


def test_some_dates_leave_out_what_only_a_whole_year_could_keep():
    limits = [{"store": "Dam", "least_output": 1}, {"store": "Dam", "season": "Jul", "first_level": 0.6}]
    dam = {"storage": [store("Dam", 10, 50_000, first_level=0.2)], "reservoirs": [{"store": "Dam"}]}
    dam |= {"inflows": [{"Dam": 0}, {"Season": "May", "Dam": 60}], "reservoir_limits": limits}
    results = quick(daily([10], plant("Gas", 10, 10), **dam), dates="07-01:07-14")
    assert results.npv == near(876_000) and "left out of a run on some dates" in " ".join(results.warnings)


def test_a_solar_thermal_storage_unit_runs_through_the_year_too():
    sheets = {"solar_thermal": [{"plant": "Tower", "profile": "Sun", "field_size": 20, "store_size": 240}]}
    sheets["solar_thermal"][0]["turbine_efficiency"] = 1
    tables = daily([10], plant("Tower", 10), plant("Gas", 10, 10), days=2, **sheets)
    assert npv(tables | {"profiles": stamped(hours(2, every=24 * HOUR), Sun=[1, 0])}) == near(0)


@pytest.mark.slow
def test_a_quick_run_on_some_zones():
    plants = plant("Cheap", 99, 10), plant("Fair", 99, 20, zone="B"), plant("Dear", 99, 50, zone="C")
    tables = case({"A": 1, "B": 10, "C": 20}, *plants, lines=[line(99), line(99, "BC", "BC")])
    tables["zones"] = [{"zone": "A"}, {"zone": "B", "country": "South"}, {"zone": "C", "country": "South"}]
    tables["line_limits"] = [always(50, line="AB")]
    tables["own_limits"] = [always(1, limit="L", bound="at least")]
    tables["own_limit_terms"] = [{"limit": "L", "quantity": "capacity", "asset": "Cheap"}]
    tables["availability"] = [{"plant": "Cheap", "S": 0.9}]
    assert [quick(tables, zones=zones).npv for zones in ("south", "B, C", ["C"], ["A", "C"])] == near(
        [600, 600, 1000, 1010]
    )
    tables["spinning_reserve"] = [always(5)]
    assert any("all of this amount holds" in warning for warning in quick(tables, zones="B").warnings)


@pytest.mark.parametrize(
    ("tables", "options", "words"),
    [
        (case([1, 1]), {"resolution": "fast"}, "not a length of time"),
        (case([1, 1]), {"resolution": "3h"}, "to 2 h, its longest day"),
        (case([1, 1]), {"dates": "01-01:01-02"}, "no time stamps"),
        (daily([1]), {"dates": "January"}, "not a range of dates"),
        (daily([1]), {"dates": "02-01:02-29"}, "no day 02-29"),
        (case([1, 1]), {"zones": "A,Z"}, "no zone or country 'Z'"),
    ],
)
def test_a_quick_run_that_cannot_be_made(tables, options, words):
    with pytest.raises(epm.InputError, match=words):
        epm.read(tables, **options)


@pytest.mark.slow
@pytest.mark.parametrize(("first_level", "loss"), [(None, 1e-5), (0.5, 0)])
def test_valid_inequalities_on_storage_change_no_cost_and_no_water_value(first_level, loss):
    stores = [
        store("Dam", 30, 20_000, first_level=first_level),
        store(
            "Cavern",
            5,
            None,
            status="candidate",
            annuity=1e4,
            energy_annuity=5,
            standing_loss=loss,
            first_level=first_level,
        ),
    ]
    plants = plant("Base", 20, 10), plant("Mid", 10, 40), plant("Dear", 100, 90)
    inflows = [{"Dam": 1}, *({"Season": month, "Dam": 9} for month in ("May", "Jun"))]
    demand = [15 + abs(number - 170) / 7 for number in range(365)]
    tables = daily(demand, *plants, storage=stores, reservoirs=[{"store": "Dam"}], inflows=inflows)
    whole = solve_stated(tables, cut="year")
    values = list(whole["Water"]["Mean water value [USD/MWh]"])
    for method, within in (("direct", 1e-7), ("decompose", 1e-3)):  # prices are less exact than a decomposed cost
        results = solve_stated(tables, method)
        assert (results.npv, results.audit) == (near(whole.npv), "passed")
        assert list(results["Water"]["Mean water value [USD/MWh]"]) == pytest.approx(values, rel=within)


@pytest.mark.slow
def test_months_that_ramp_into_one_another_are_joined_and_keep_their_scarcity_prices():
    # December cannot end at the output that January would like to begin from.
    plants = plant("Coal", 50, 10, profile="Winter", ramp_cost=1), candidate("Gas", None, 40, annuity=744 * 30)
    tables = daily([60] * 334 + [70] * 31, *plants, profiles=[{"Winter": 1}, {"Season": "Dec", "Winter": 0.5}])
    with patch.object(TUNING, "joined_rows", 0):
        results = solve(tables, method="decompose", gap=1e-5)
    assert results["About"].set_index("Item").loc["Method", "Value"] == "decompose"
    assert results.npv == pytest.approx(8016 * 900 + 744 * (250 + 45 * 70) + 2 * 25, rel=1e-5)
    assert cell(results, "Dispatch", "Price", season="Dec") / 31 == pytest.approx(70, rel=1e-3)


@pytest.mark.slow
def test_the_full_year_case_from_the_command_line(tmp_path):
    options = ["--resolution", "3h", "--dates", "06-29:07-02", "--zones", "Coast", "--json", "-o", tmp_path / "r.xlsx"]
    run = CliRunner().invoke(app, ["solve", *map(str, (ROOT / "cases" / "full_year.xlsx", *options))])
    answer = json.loads(run.stdout)
    assert answer["audit"] == "passed" and "from 29 Jun to 02 Jul" in answer["warnings"][0]
    rows = list(openpyxl.load_workbook(tmp_path / "r.xlsx")["Dispatch"].values)
    assert (len(rows), rows[0][-1], rows[2][-1]) == (1 + 4 * 8, "Time stamp", dt.datetime(2025, 6, 29, 3))
