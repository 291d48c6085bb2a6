"""Time series are read in the layouts of data portals, or are refused in one message."""

import csv
import datetime as dt
from pathlib import Path

import downloads as made
import pytest
from downloads import QUARTER, load, sun
from editing import write_csv
from kit import case, day, near, npv, plant, problems
from savers import island_sheets, save, save_csv
from series_files import DAYS, DEMAND, WEEKS, bare, by_date, column, series, with_file
from year_cases import HOUR, daily, hours, stamped, year_case

import epm


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def given(where, tables, lines, sheet, folder):
    if where == "Files":
        return with_file(tables, lines, sheet)
    sheets = {name: [list(rows[0]), *(list(row.values()) for row in rows)] for name, rows in tables.items() if rows}
    if where == "workbook":
        return save(sheets | {sheet: [[typed(cell) for cell in row] for row in csv.reader(lines)]}, folder / "a.xlsx")
    (save_csv(sheets, folder / "case") / f"{sheet}.csv").write_text("\n".join(lines))
    return folder / "case"


def typed(cell):
    """Returns the value that a spreadsheet makes of this text."""
    for kind in (float, lambda text: dt.datetime.strptime(text, "%Y-%m-%d %H:%M")):
        try:
            return kind(cell)
        except ValueError:
            pass
    return cell or None


@pytest.mark.slow
@pytest.mark.parametrize("where", ["Files", "folder", "workbook"])
@pytest.mark.parametrize(
    ("lines", "profile", "unused"),
    [
        (made.ninja_point(DAYS), "electricity", "irradiance_direct, temperature"),
        (made.ninja_country(DAYS), "national", "offshore"),
        (made.entsoe_old(DAYS), None, "Day-ahead Total Load Forecast"),
        (made.entsoe_new(hours(192, "2019-01-13", QUARTER)), None, "Area, Day-ahead Total Load Forecast"),
    ],
)
def test_a_download_wherever_a_series_can_be_given(tmp_path, where, lines, profile, unused):
    source = given(where, bare(profile), lines, "Profiles" if profile else DEMAND, tmp_path)
    stamps = DAYS if len(lines) < 100 else hours(192, "2019-01-13", QUARTER)
    assert series(source, None if profile else "A") == (by_date(stamps, sun if profile else load), [])
    assert any(f"not used: {unused}" in note for note in problems(source, "note"))


@pytest.mark.parametrize(
    ("lines", "column"),
    [
        (made.pvgis_hourly(DAYS), "P"),
        (made.pvgis_hourly(DAYS, minute=11), "P"),
        (made.nsrdb([at + HOUR / 2 for at in DAYS]), "GHI"),
        (made.ninja_point(DAYS, capacity=1000), "electricity"),
    ],
)
def test_files_chooses_names_and_divides_a_column_whose_rows_serve_their_hours(lines, column):
    tables = bare("Sun") | {"demand": [], DEMAND: [{"Time (UTC)": at, "A": 1} for at in DAYS]}
    assert series(with_file(tables, lines, column=column, Name="Sun", divide_by=1000)) == (by_date(DAYS, sun), [])
    (error,) = problems(with_file(bare(column), lines))
    assert "Divide by" in error


def test_half_hours_stay_half_hours():
    stamps = hours(96, every=HOUR / 2)
    assert series(with_file(bare("GHI"), made.nsrdb(stamps), divide_by=1000)) == (by_date(stamps, sun), [])


@pytest.mark.slow
def test_a_typical_year_serves_any_year_by_date():
    stamps = hours(24 * 62, "2019-01-15")
    tables = with_file(bare("G(h)"), made.pvgis_typical(stamps), divide_by=1000)
    assert series(tables) == (by_date(stamps, sun), [])
    dated = tables | {"demand": [], DEMAND: [{"Time (UTC)": at, "A": 1} for at in stamps]}
    assert series(dated) == (by_date(stamps, sun), []) and epm.read(dated).time.stamps[0] == stamps[0]


def test_hours_that_become_quarters_within_a_file():
    stamps = hours(4 * 96, "2019-01-13", QUARTER)
    lines = made.entsoe_new(stamps[:192:4]) + made.entsoe_new(stamps[192:])[1:]
    right = [load(at.replace(minute=0) if at < stamps[192] else at) for at in stamps]
    assert series(with_file(bare(), lines, DEMAND), "A") == (by_date(stamps, right), [])


def test_representative_days_may_have_a_row_each():
    time = day(24, season="Wet") + day(24, season="Dry")
    rows = [
        {"Season": name, "Day": "D"} | {n: n + more for n in range(1, 25)} for name, more in (("Dry", 24), ("Wet", 0))
    ]
    assert epm.read(case(None, time=time, demand_by_step=rows)).demand["A"].tolist() == [list(range(1, 49))]


@pytest.mark.parametrize("mark", ["N/A", "-", "n/e"])
def test_a_value_that_the_portal_lacks_is_a_gap_and_no_zero(mark):
    lines = made.entsoe_old(DAYS)
    lines[5:40] = [f'{line.rpartition(",")[0]},"{mark}"' for line in lines[5:40]]
    (error,) = problems(with_file(bare(), lines, DEMAND))
    assert error.startswith("series.csv!C1: A has no value for Jan 13 04:00")


def test_which_zone_a_described_column_is_for():
    lines = made.entsoe_old(DAYS)
    assert series(with_file(bare(zones=["A", "XX"]), lines, DEMAND), "XX") == (by_date(DAYS, load), [])
    assert series(with_file(bare(zones="AB"), lines, DEMAND, "B.csv"), "B") == (by_date(DAYS, load), [])
    values, (warning,) = series(
        with_file(bare(zones="AB") | {"demand": [{"zone": "A", "peak": 1}]}, lines, DEMAND), "B"
    )
    assert values == by_date(DAYS, load) and "the only one that lacks values" in warning
    (error,) = problems(with_file(bare(zones="AB"), lines, DEMAND))
    assert "No column is headed by a zone" in error and "Actual Total Load" in error
    in_gw = with_file(bare(), [lines[0].replace("MW", "GW"), *lines[1:]], DEMAND)
    assert "1 GW is 1,000 MW" in " ".join(problems(in_gw, "note"))


def test_a_column_that_names_no_zone_is_never_dropped_in_silence():
    tables = bare(zones=["A", "North"]) | {DEMAND: stamped(DAYS, A=[1], South=[2])}
    assert "name no zone of the case, and are not read: 'South'" in series(tables, "A")[1][0]
    assert "Did you mean 'North'?" in problems(tables | {DEMAND: stamped(DAYS, A=[1], Norht=[2])})[0]


def test_two_downloads_with_the_same_headers():
    tables = bare("East") | {"plants": [plant("E", 1, profile="East"), plant("W", 1, profile="West")]}
    tables = with_file(tables, made.ninja_point(DAYS), name="east.csv", Column="electricity", Name="East")
    tables = with_file(tables, made.ninja_point(DAYS, 2), name="w.csv", Column="electricity", Name="West", divide_by=4)
    east, west = (unit.profile[0] for unit in epm.read(tables).units)
    assert (list(east), list(2 * west)) == (near(list(map(sun, DAYS))),) * 2
    tables["files"][0]["Column"] = "power"
    (error,) = problems(tables)
    assert "no column of values 'power'" in error and "'electricity'" in error


def test_a_profile_that_only_a_scenario_names_is_checked():
    scenarios = [{"scenario": "S", "change": "set", "sheet": "Plants", "column": "Profile", "value": "temperature"}]
    assert "Profile is" in problems(with_file(bare("electricity", scenarios=scenarios), made.ninja_point(DAYS)))[0]


@pytest.mark.slow
def test_one_year_of_several():
    days = hours(365 * 3, "2017-01-01", 24 * HOUR)
    lines = ["time,Sun", *(f"{day:%Y-%m-%d},{(day.year - 2010) / 10}" for day in days)]
    (error,) = problems(with_file(bare("Sun"), lines))
    assert "A second year begins here" in error and "Data year" in error
    assert set(series(with_file(bare("Sun"), lines, data_year=2018))[0].values()) == {0.8}
    assert set(series(with_file(daily([1], plant("PV", 1, profile="Sun")), lines))[0].values()) == {0.9}
    assert "It runs from 2017 to 2019" in problems(with_file(bare("Sun"), lines, data_year=2030))[0]


def in_parts(day):
    return {"Year": day.year, "Month": day.month, "Day": day.day}


@pytest.mark.parametrize(
    "labels",
    [
        range(24),
        range(1, 25),
        range(1, 49),
        [f"H{n}" for n in range(1, 25)],
        [f"Hour {n:02}" for n in range(1, 25)],
        [f"{n:02}:00-{n + 1:02}:00" for n in range(24)],
        [f"{at:%H:%M}" for at in hours(96, every=QUARTER)],
    ],
)
def test_a_row_for_each_day(labels):
    stamps = hours(3 * len(labels), str(WEEKS[0]), 24 * HOUR / len(labels))
    assert series(with_file(bare(), made.day_rows(WEEKS[:3], labels), DEMAND), "A") == (by_date(stamps, load), [])


@pytest.mark.parametrize("where", ["folder", "workbook"])
def test_days_in_parts_with_hours_by_their_ends_and_a_sum(tmp_path, where):
    lines = made.day_rows(WEEKS, [f"{(n + 1) % 24}:00" for n in range(24)], in_parts)
    lines = ["Load by hour", f"{lines[0]},Total", *(f"{line},9" for line in lines[1:]), "", "Source: the control room"]
    values, (warning,) = series(given(where, bare(), lines, DEMAND, tmp_path), "A")
    assert values == by_date(hours(720, str(WEEKS[0])), load) and "the end of its step" in warning


def test_rows_of_days_for_several_zones_and_a_fault_by_its_own_cell():
    tables, lines = bare(zones="AB"), made.day_rows(WEEKS[:2], range(1, 25))
    (error,) = problems(with_file(tables, lines, DEMAND))
    assert "not clear which zone" in error
    lines = [
        f"Zone,{lines[0]}",
        *(f"A,{line}" for line in lines[1:]),
        *(f"B,{line[:10]}{',7' * 24}" for line in lines[1:]),
    ]
    assert [sum(series(with_file(tables, lines, DEMAND), zone)[0].values()) for zone in "AB"] == [
        sum(map(load, hours(48, str(WEEKS[0])))),
        7 * 48,
    ]
    lines[4] = lines[4].removesuffix("7") + "x"
    (error,) = problems(with_file(tables, lines, DEMAND))
    assert error.startswith("series.csv!Z5: ")


def test_zones_may_be_numbered_like_hours():
    zones = [str(number) for number in range(1, 25)]
    tables = year_case(WEEKS[:2], {zone: [int(zone)] for zone in zones}) | {"plants": [plant("G", 999, 1, zone="1")]}
    assert epm.read(tables).demand["24"].tolist() == [[24, 24]]


@pytest.mark.slow
@pytest.mark.parametrize(("header", "first", "year"), [("Hour", 1, 2019), ("", 0, 2020)])
def test_numbered_hours(header, first, year):
    stamps = hours(8784 if year == 2020 else 8760, f"{year}-01-01")
    lines = ["Our load", f"{header},A", *(f"{n},{load(at)}" for n, at in enumerate(stamps, first))]
    assert series(with_file(bare(), lines, DEMAND), "A") == (by_date(stamps, load), [])


def year_of_days(year, **columns):
    days = hours(366 if year % 4 == 0 else 365, f"{year}-01-01", 24 * HOUR)
    return [{"Time stamp": day} | {name: value(day) for name, value in columns.items()} for day in days]


@pytest.mark.parametrize(("demand", "weather"), [(2019, 2020), (2020, 2019)])
@pytest.mark.parametrize("as_shape", [False, True])
def test_leap_and_common_years_meet_by_date_and_demand_decides(demand, weather, as_shape):
    tables = bare("Sun") | {"profiles": year_of_days(weather, Sun=sun)}
    if as_shape:
        tables = with_file(tables | {"zones": [{"zone": "A", "demand_profile": "Load"}]}, [])
        write_csv(Path("series.csv"), year_of_days(demand, Load=lambda day: 1))
    else:
        tables |= {"demand": [], DEMAND: year_of_days(demand, A=load)}
    days = [row["Time stamp"] for row in year_of_days(demand)]
    right = by_date(days, sun) | ({"02-29 00:00": sun(dt.datetime(2019, 2, 28))} if demand == 2020 else {})
    assert series(tables)[0] == right


@pytest.mark.slow
def test_days_are_picked_from_a_leap_year_that_a_scenario_swaps_in():
    swap = [{"scenario": "Leap", "change": "swap", "sheet": "Profiles", "value": "#Leap"}]
    tables = bare("Sun", scenarios=swap) | {
        "profiles": year_of_days(2019, Sun=sun),
        "#Leap": year_of_days(2020, Sun=sun),
    }
    days = epm.pick_days(tables, 5)
    epm.write(days, "days.xlsx")
    assert npv(epm.read("days.xlsx", scenario="Leap")) == near(npv("days.xlsx"))


LONG = hours(200)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["A", *map(str, range(5, 205))], "No column gives the time"),
        (["Slot,A", *(f"s-{n},5" for n in range(200))], "No column gives the time"),
        (["Hour,A", *(f"{n},5" for n in range(200))], "200 numbered rows are not the hours of a whole year"),
        ([f"{at},5" for at in LONG], "no header row"),
        (["Time,Zone,Load", *(f"{at},{zone},5" for at in LONG for zone in "ABC")], "3 rows for each time"),
        (["Zone," + ",".join(map(str, LONG)), "A" + ",5" * 200], "The dates run across"),
        (made.day_rows(WEEKS, range(1, 23)), "a row for each day, with 22 steps across"),
    ],
)
def test_a_layout_that_cannot_be_read_gets_one_message(lines, words):
    (error,) = epm.check(with_file(bare(), lines, DEMAND))
    assert words in error.message and "24, 48 or 96 columns" in error.remedy


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([{"time,A": f"{at},5"} for at in LONG], "Each row lies in one cell"),
        (stamped(LONG, A=["5 MW", "#REF!", "6%"]), "The same is true of 199 more rows"),
        (stamped([f"step {n}x" for n in range(200)], A=[1]), "The same is true of 199 more rows"),
        (stamped([at for n, at in enumerate(LONG) if n % 7 != 3], A=[1]), "There are 27 more such gaps"),
    ],
)
def test_a_fault_down_a_whole_column_gets_one_message(rows, words):
    (error,) = problems(bare() | {DEMAND: rows})
    assert words in error


def test_a_whole_column_of_faults_on_any_sheet():
    (error,) = problems(case(1, *(plant(f"P{n}", f"{n} MW") for n in range(9))))
    assert "The same is true of 8 more rows. The last is row 10" in error
    (error,) = problems(case(1) | {"demand_by_step": [{"step": n, "A": 1} for n in range(1, 201)]})
    assert "no step '2'. The same is true of 198 more cells" in error


def test_an_empty_file_in_a_folder_draws_a_warning(tmp_path):
    (save_csv(island_sheets(), tmp_path / "case") / "Storage.csv").write_bytes(b"")
    assert any(text.startswith("Storage: The file is empty") for text in problems(tmp_path / "case", "warning"))


@pytest.mark.parametrize(
    "head", [["Load,,", "Time stamp,1,2"], ["Year,2019", "Time,1,2"], ["Our load", "Time,1,2", ",MW,MW"]]
)
def test_numbered_zones_below_a_title(head):
    tables = with_file(bare(zones="12"), [*head, *(f"{at},5,{load(at)}" for at in DAYS)], DEMAND)
    assert series(tables, "2")[0] == by_date(DAYS, load)


def test_a_title_with_a_known_name_and_a_figure_is_no_header():
    assert series(with_file(bare(), column("A", "Year,2019"), DEMAND), "A")[0] == by_date(DAYS, [5] * 72)


@pytest.mark.parametrize("late", [1, 2, 15])
def test_a_wide_table_whose_first_step_comes_late_is_no_download_with_titles(late):
    time, names = day(24, season="Wet") + day(24, season="Dry"), [f"Site {n}" for n in range(30)]
    keys = [{key: row[key] for key in ("season", "day", "step")} for row in time]
    rows = [key | dict.fromkeys(names, n / 100) for n, key in enumerate(keys)]
    tables = case(None, plant("PV", 1, profile="Site 9"), time=time, demand_by_step=[key | {"A": 1} for key in keys])
    read = epm.read(tables | {"profiles": rows[-late:] + rows[:-late]})
    assert read.units[0].profile[0].tolist() == near([n / 100 for n in range(48)])
