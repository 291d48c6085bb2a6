"""Downloaded time series in local time, summer time and UTC are aligned."""

import downloads as made
import pytest
from downloads import QUARTER, load, sun
from series_files import DAYS, DEMAND, bare, by_date, series, with_file
from year_cases import HOUR, hours


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("lines", "column", "ahead"),
    [(made.ninja_point(DAYS), "electricity", 0), (made.pvgis_hourly(DAYS), "P", 0), (made.nsrdb(DAYS, -5), "GHI", -5)],
)
def test_the_time_zone_of_a_download_meets_that_of_demand(lines, column, ahead):
    local = [at + (3 - ahead) * HOUR for at in DAYS]
    tables = bare(column) | {"demand": [], DEMAND: [{"Time (UTC+3)": at, "A": 1} for at in local]}
    tables = with_file(tables, lines, divide_by=1 if column == "electricity" else 1000)
    assert series(tables)[0] == by_date(local, map(sun, DAYS))


@pytest.mark.parametrize("layout", [made.entsoe_old, made.entsoe_new])
@pytest.mark.parametrize(("start", "step"), [("2019-03-30", QUARTER), ("2019-10-26", QUARTER), ("2019-10-26", HOUR)])
def test_one_change_of_the_clocks_in_european_time(layout, start, step):
    stamps = hours(72 * HOUR // step, start, step)
    assert series(with_file(bare(), layout(stamps), DEMAND), "A") == (by_date(stamps, load), [])


@pytest.mark.slow
def test_an_empty_row_for_the_skipped_hour_in_any_local_time():
    stamps = hours(24 * 214, "2019-03-30")
    values, (warning,) = series(with_file(bare(), made.entsoe_old(stamps, zone="local"), DEMAND), "A")
    assert values == by_date(stamps, load) and "The clocks go forward" in warning


def test_rows_that_ignore_the_summer_time_in_their_header():
    for stamps in (hours(72, "2019-03-30"), hours(72, "2019-10-26")):
        rows = [{"Time (CET/CEST)": at, "A": load(at)} for at in stamps]
        assert series(bare() | {DEMAND: rows}, "A") == (by_date(stamps, load), [])


def test_local_time_is_left_out_wherever_it_stands():
    rows = [{"local_time": at + 2 * HOUR, "time": at, "A": load(at)} for at in DAYS]
    assert series(bare() | {DEMAND: rows}, "A") == (by_date(DAYS, load), [])


def test_a_local_time_that_is_chosen_is_not_taken_for_utc():
    lines = [line.replace("time,local_time", "#time,local_time") for line in made.ninja_point(DAYS)]
    local = [at + 2 * HOUR for at in DAYS]
    tables = bare("electricity") | {"demand": [], DEMAND: [{"Time (UTC+2)": at, "A": 1} for at in local]}
    assert series(with_file(tables, lines))[0] == by_date(local, map(sun, DAYS))


def test_summer_in_european_time_meets_weather_in_utc():
    stamps = hours(48, "2019-07-14")
    tables = with_file(bare("national") | {"demand": []}, made.ninja_country([at - HOUR for at in stamps]))
    tables = with_file(tables, made.entsoe_new(stamps), DEMAND, "load.csv")
    assert series(tables, "A") == (by_date([at - HOUR for at in stamps], map(load, stamps)), [])
