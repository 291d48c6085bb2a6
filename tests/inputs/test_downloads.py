"""Time series are read as they are downloaded, or refused in one message."""

import csv
import datetime as dt
from pathlib import Path

import downloads as made
import pytest
from downloads import QUARTER, load, sun
from editing import write_csv
from kit import always, case, day, near, npv, plant, problems, store
from savers import island_sheets, save, save_csv
from year_cases import HOUR, daily, hours, stamped, year_case

import epm

DAYS = hours(72, "2019-01-13")
DEMAND = "Demand by step"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def bare(profile=None, zones="A", **more):
    """A case that lacks only its series: a profile if one is named, and else demand."""
    plants = (plant(f"PV {zone}", 1, zone=zone, profile=profile) for zone in zones)
    tables = case(None, *plants, **more) | {"zones": [{"zone": zone} for zone in zones]}
    return tables | {"time": []} | ({"demand": [{"zone": "A", "peak": 1}]} if profile else {})


def with_file(tables, lines, sheet="Profiles", name="series.csv", **cells):
    Path(name).write_text("\n".join(lines) + "\n", "utf-8")
    return tables | {"files": [*tables.get("files", ()), {"sheet": sheet, "file": name} | cells]}


def given(where, tables, lines, sheet, folder):
    if where == "Files":
        return with_file(tables, lines, sheet)
    sheets = {name: [list(rows[0]), *(list(row.values()) for row in rows)] for name, rows in tables.items() if rows}
    if where == "workbook":
        return save(sheets | {sheet: [[typed(cell) for cell in row] for row in csv.reader(lines)]}, folder / "a.xlsx")
    (save_csv(sheets, folder / "case") / f"{sheet}.csv").write_text("\n".join(lines))
    return folder / "case"


def typed(cell):
    """As a spreadsheet takes it."""
    for kind in (float, lambda text: dt.datetime.strptime(text, "%Y-%m-%d %H:%M")):
        try:
            return kind(cell)
        except ValueError:
            pass
    return cell or None


def series(source, zone=None):
    """The values by month, day and time, and the warnings other than that of a short year."""
    read = epm.read(source)
    values = read.demand[zone][0] if zone else read.units[0].profile[0]
    doubts = [str(p) for p in read.problems if p.level == "warning" and "to make a year" not in p.message]
    return by_date(read.time.stamps, values), doubts


def by_date(stamps, values):
    values = map(values, stamps) if callable(values) else values
    return {f"{at:%m-%d %H:%M}": round(float(value), 6) for at, value in zip(stamps, values, strict=True)}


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


def test_a_typical_year_serves_any_year_by_date():
    stamps = hours(24 * 62, "2019-01-15")
    tables = with_file(bare("G(h)"), made.pvgis_typical(stamps), divide_by=1000)
    assert series(tables) == (by_date(stamps, sun), [])
    dated = tables | {"demand": [], DEMAND: [{"Time (UTC)": at, "A": 1} for at in stamps]}
    assert series(dated) == (by_date(stamps, sun), []) and epm.read(dated).time.stamps[0] == stamps[0]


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


def test_an_empty_row_for_the_skipped_hour_in_any_local_time():
    stamps = hours(24 * 214, "2019-03-30")
    values, (warning,) = series(with_file(bare(), made.entsoe_old(stamps, zone="local"), DEMAND), "A")
    assert values == by_date(stamps, load) and "The clocks go forward" in warning


def test_hours_that_become_quarters_within_a_file():
    stamps = hours(4 * 96, "2019-01-13", QUARTER)
    lines = made.entsoe_new(stamps[:192:4]) + made.entsoe_new(stamps[192:])[1:]
    right = [load(at.replace(minute=0) if at < stamps[192] else at) for at in stamps]
    assert series(with_file(bare(), lines, DEMAND), "A") == (by_date(stamps, right), [])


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


def test_representative_days_may_have_a_row_each():
    time = day(24, season="Wet") + day(24, season="Dry")
    rows = [
        {"Season": name, "Day": "D"} | {n: n + more for n in range(1, 25)} for name, more in (("Dry", 24), ("Wet", 0))
    ]
    assert epm.read(case(None, time=time, demand_by_step=rows)).demand["A"].tolist() == [list(range(1, 49))]


def test_a_stray_zero_byte_does_not_make_a_file_utf_16():
    assert "not text" in problems(with_file(bare(), ["Time,A", "2019-01-01,5\0", "2019-01-02,55"], DEMAND))[0]


def test_summer_in_european_time_meets_weather_in_utc():
    stamps = hours(48, "2019-07-14")
    tables = with_file(bare("national") | {"demand": []}, made.ninja_country([at - HOUR for at in stamps]))
    tables = with_file(tables, made.entsoe_new(stamps), DEMAND, "load.csv")
    assert series(tables, "A") == (by_date([at - HOUR for at in stamps], map(load, stamps)), [])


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
    assert "stated in 'GW'" in problems(with_file(bare(), [lines[0].replace("MW", "GW"), *lines[1:]], DEMAND))[0]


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


def test_one_year_of_several():
    days = hours(365 * 3, "2017-01-01", 24 * HOUR)
    lines = ["time,Sun", *(f"{day:%Y-%m-%d},{(day.year - 2010) / 10}" for day in days)]
    (error,) = problems(with_file(bare("Sun"), lines))
    assert "A second year begins here" in error and "Data year" in error
    assert set(series(with_file(bare("Sun"), lines, data_year=2018))[0].values()) == {0.8}
    assert set(series(with_file(daily([1], plant("PV", 1, profile="Sun")), lines))[0].values()) == {0.9}
    assert "It runs from 2017 to 2019" in problems(with_file(bare("Sun"), lines, data_year=2030))[0]


WEEKS = hours(30, "2019-12-15", 24 * HOUR)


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
    assert "not plain which zone" in error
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
        (["A", *map(str, range(5, 205))], "No column tells the time"),
        (["Slot,A", *(f"s-{n},5" for n in range(200))], "No column tells the time"),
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
        (stamped(LONG, A=["5 MW", "#REF!", "6%"]), "So it is with 199 more rows"),
        (stamped([f"step {n}x" for n in range(200)], A=[1]), "So it is with 199 more rows"),
        (stamped([at for n, at in enumerate(LONG) if n % 7 != 3], A=[1]), "There are 27 more such gaps"),
    ],
)
def test_a_fault_down_a_whole_column_gets_one_message(rows, words):
    (error,) = problems(bare() | {DEMAND: rows})
    assert words in error


def test_a_whole_column_of_faults_on_any_sheet():
    (error,) = problems(case(1, *(plant(f"P{n}", f"{n} MW") for n in range(9))))
    assert "So it is with 8 more rows, to row 10" in error
    (error,) = problems(case(1) | {"demand_by_step": [{"step": n, "A": 1} for n in range(1, 201)]})
    assert "no step '2'. So it is with 198 more cells" in error


def test_an_empty_file_in_a_folder_draws_a_warning(tmp_path):
    (save_csv(island_sheets(), tmp_path / "case") / "Storage.csv").write_bytes(b"")
    assert any(text.startswith("Storage: The file is empty") for text in problems(tmp_path / "case", "warning"))


@pytest.mark.parametrize(("code_page", "name"), [(1250, "Łódź"), ("Windows-1254", "İzmir"), ("cp1253", "Κρήτη")])
def test_a_code_page_that_is_stated(tmp_path, code_page, name):
    encoding = f"cp{str(code_page)[-4:]}"
    sheets = {
        title: [[name if c == "Island" else c for c in row] for row in rows] for title, rows in island_sheets().items()
    }
    sheets["Settings"] = [["Setting", "Value"], ["Name", name], ["Code page", code_page]]
    save_csv(sheets, tmp_path / "case", encoding=encoding)
    read = epm.read(save_csv({"Zones": sheets["Zones"]}, tmp_path / "case"))  # one file is in Unicode all the same
    assert list(read.zones) == [name] and not any("Unicode" in problem.message for problem in read.problems)
    tables = with_file(bare(zones=[name, "A"]), [], DEMAND, code_page=code_page)
    (tmp_path / "series.csv").write_text(f"Time,{name}\n2019-01-01,4\n2019-01-02,4\n", encoding)
    assert epm.read(tables).demand[name].tolist() == [[4, 4]]
    tables["files"][0]["code_page"] = "hex"
    assert "There is no code page 'hex'" in problems(tables)[0]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *(("cp1252", name) for name in ("Köln", "Île du Nord", "Centrale à gaz", "Béjaïa", "Ñuñoa", "£ zone", "€")),
        *(("utf-8", name) for name in ("Юг", "€", "Ñuñoa")),
        *(("gb18030", "广东"), ("cp1251", "ГЭС"), ("cp1253", "Αθήνα"), ("cp1255", "ירושלים")),
        *(("cp949", "서울"), ("cp950", "台中電廠")),
    ],
)
def test_a_short_name_among_many_figures(tmp_path, encoding, name):
    tables = with_file(bare(zones=[name, "A"]), [], DEMAND)
    (tmp_path / "series.csv").write_text(f"Time,{name}\n" + "".join(f"{at},4\n" for at in DAYS), encoding)
    assert epm.read(tables).demand[name].min() == 4


def column(header, *titles):
    return [*titles, f"Time,{header}", *(f"{at},5" for at in DAYS)]


def doubts(tables, level="warning"):
    return " ".join(text for text in problems(tables, level) if "to make a year" not in text)


@pytest.mark.parametrize(
    ("lines", "unit"),
    [
        *((column(f"Load{tail}"), tail[-2:]) for tail in ("_kw", " kW", " in GW", "/kW")),
        (column("Demand_GWh"), "GWh"),
        (["Time,Load,Unit", *(f"{at},5,kW" for at in DAYS)], "kW"),
        *((made.day_rows(WEEKS[:2], [f"{n} {unit}" for n in range(1, 25)]), "kW") for unit in ("[kW]", "(kW)", "kW")),
        ([f"{'GW' if n else 'Unit'},{line}" for n, line in enumerate(made.day_rows(WEEKS[:2], range(24)))], "GW"),
    ],
)
def test_demand_in_another_unit_is_refused_until_it_is_divided(lines, unit):
    for cells in ({}, {"Name": "A"}):
        (error,) = problems(with_file(bare(), lines, DEMAND, **cells))
        assert f"stated in '{unit}'" in error
    as_given, divided = (series(with_file(bare(), lines, DEMAND, divide_by=by), "A") for by in (1, 1000))
    assert list(divided[0].values()) == near([value / 1000 for value in as_given[0].values()]) and not divided[1]


@pytest.mark.parametrize("header", ["Load shedding [MW]", "Load factor", "Residual load", "LoadKW", "A net demand"])
def test_a_header_that_may_mean_something_else_draws_a_warning(header):
    assert "may mean something else" in doubts(with_file(bare(), column(header), DEMAND))
    assert not series(with_file(bare(), column(header), DEMAND, column=header, Name="A"), "A")[1]


@pytest.mark.parametrize("header", ["Load", "load_mw", "Total demand in MW", "Load KW", "KW load (MW)"])
def test_a_plain_header_draws_none(header):
    assert series(with_file(bare(zones=["KW"]), column(header), DEMAND), "KW") == (by_date(DAYS, [5] * 72), [])


def with_series(sheet, lines):
    more = {
        "External prices": {"external_trade": [always(9, zone="A", external_zone="X", direction="import")]},
        "Inflows": {"storage": [store("X", 9, 9)], "reservoirs": [{"store": "X"}]},
        "Price series": {"fuels": [{"fuel": "Gas", "price_series": "X"}]},
    }
    return with_file(bare(**more[sheet]) | {DEMAND: stamped(DAYS, A=[1])}, lines, sheet, Name="X")


@pytest.mark.parametrize(
    ("sheet", "right", "wrong"),
    [
        ("External prices", "price_usd_mwh", "price_pln_mwh"),
        ("External prices", "Price per MWh", "Price in cents per kWh"),
        ("External prices", "Price (USD)", "Price (EUR)"),
        ("Inflows", "Inflow MW", "Inflow (m3/s)"),
        ("Inflows", "Inflow", "inflow_m3s"),
    ],
)
def test_the_units_of_prices_and_inflows(sheet, right, wrong):
    assert not problems(with_series(sheet, column(right))) and "stated in" not in doubts(
        with_series(sheet, column(right))
    )
    assert "is stated in" in doubts(with_series(sheet, column(wrong)), "error")
    assert "This title speaks of" in doubts(with_series(sheet, column("X", wrong)))
    assert "This title speaks of" not in doubts(with_series(sheet, column("X", right)))


@pytest.mark.parametrize(
    ("unit", "is_right"), [("USD/MMBtu", True), ("$/t", True), ("ct/kWh", False), ("EUR/t", False)]
)
def test_a_price_series_in_another_unit_draws_a_warning(unit, is_right):
    assert (f"stated in '{unit}'" in doubts(with_series("Price series", column(f"Price [{unit}]")))) != is_right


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
