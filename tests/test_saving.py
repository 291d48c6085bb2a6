"""A case gives the same values however it is saved or laid out, or else a message that names the cause."""

import copy
import csv
import datetime as dt
import os
import re
import shutil
import subprocess

import openpyxl
import pytest
import xlwt
from conftest import ROOT
from kit import case, near, npv, plant, problems
from savers import SAVERS, island_sheets, rezipped, save, save_csv, save_open
from test_full_year import HOUR, hours

import epm
from epm.inputs.stamps import read_stamp, zone_named_in

ISLAND = island_sheets()
CLEAN = epm.read(ROOT / "cases" / "island.xlsx").fingerprint


@pytest.fixture
def sheets():
    return copy.deepcopy(ISLAND)


def is_clean(path):
    return epm.read(path).fingerprint == CLEAN


@pytest.mark.parametrize("name", SAVERS)
def test_every_kind_of_file_gives_the_same_and_tells_an_error_by_its_address(sheets, tmp_path, name):
    assert is_clean(SAVERS[name](sheets, tmp_path / name))
    sheets["Plants"][2][2], sheets["Fuels"][1][1], sheets["Storage"][0][-1] = "#REF!", "#REF!", "#REF!"
    found = [text.partition(":")[0] for text in problems(SAVERS[name](sheets, tmp_path / name)) if "#REF!" in text]
    assert sorted(found) == ["Fuels!B2", "Plants!C3", f"Storage!{chr(64 + len(sheets['Storage'][0]))}1"]


def test_a_workbook_is_known_by_its_content_and_may_be_strict(sheets, tmp_path):
    assert is_clean(SAVERS["case.xls"](sheets, tmp_path / "old.xlsx"))
    usual = re.compile(rb"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/")
    strict = rezipped(
        save(sheets, tmp_path / "a.xlsx"), lambda _, xml: usual.sub(rb"http://purl.oclc.org/ooxml/\1/", xml)
    )
    assert is_clean(strict.rename(tmp_path / "A.XLS"))


def test_a_workbook_that_libreoffice_saves_again_gives_the_same_npv(island, sheets, tmp_path):
    if not shutil.which("soffice"):
        (pytest.fail if os.environ.get("EPM_REQUIRE_REFERENCE_DATA") else pytest.skip)("LibreOffice is not installed.")
    book = openpyxl.load_workbook(save(sheets, worked := tmp_path / "worked.xlsx"))
    book["Fuels"]["B2"], book["Plants"]["F2"] = f"={book['Fuels']['B2'].value}*1", '=IF(1=1,"",1)'
    assert sheets["Plants"][1][5] is None
    at = next(at for at, name in enumerate(sheets["Technologies"][0]) if name.startswith("Availability"))
    for row in book["Technologies"].iter_rows():
        row[at].number_format, row[at].value = "0%", row[at].value if row[at].row > 1 else "Availability (%)"
    book["Plants"].merge_cells("B2:B4")
    book["Plants"].row_dimensions[3].hidden = True
    book.save(worked)
    assert "Fuels!B2: The cell holds a formula with no stored value" in " ".join(problems(worked))
    book["Fuels"]["B2"] = "=1/0"
    book.save(spoilt := tmp_path / "spoilt.xlsx")
    for kind, more in (("xlsx", [island]), ("ods", []), ("xls", [])):
        options = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless", "--convert-to", kind
        command = ["soffice", *options, "--outdir", tmp_path / kind, worked, spoilt, *more]
        subprocess.run(command, check=True, capture_output=True)
        again = tmp_path / kind / f"worked.{kind}"
        assert is_clean(again) and "Plants!3:3: The row is hidden, and is read all the same." in problems(again, "note")
        assert problems(again.with_stem("spoilt"))[0].startswith("Fuels!B2: The cell holds the error #DIV/0!")
    assert npv(tmp_path / "xlsx" / "island.xlsx") == near(npv(island))


def test_a_formula_with_no_value_in_an_open_document(sheets, tmp_path):
    sheets["Fuels"][1][1] = '<t:table-cell t:formula="of:=1+1"/>'
    assert problems(save_open(sheets, tmp_path / "a.ods"))[0].startswith("Fuels!B2: The cell holds a formula")


def test_a_formula_with_no_value_in_an_old_workbook(sheets, tmp_path):
    sheets["Plants"][1][4], sheets["Plants"][1][5] = xlwt.Formula("1+1"), ""
    (error,) = problems(SAVERS["case.xls"](sheets, tmp_path / "a.xls"))
    assert error.startswith("Plants!E2: The cell holds a formula with no stored value")


def titled(rows):
    return [["Ministry of Energy, May"], [], ["Exported:", "yesterday"], *rows]


def offset(rows):
    return [[], *([None, *row[:1], None, *row[1:]] for row in rows), [None], ["Source: our own estimates"]]


def with_units_below(rows):
    names, units = zip(*(str(name).removesuffix("]").partition(" [")[::2] for name in rows[0]), strict=True)
    return [names, [unit or None for unit in units], *rows[1:]]


def as_shown(rows):
    def shown(header, value):
        if not isinstance(value, int | float) or not str(header).endswith("]"):
            return value
        return f"{100 * value:.4f} %" if "[share]" in header else f"{'$' * ('$' in header)}{value:,.6f}"

    return [rows[0], *([shown(*pair) for pair in zip(rows[0], row, strict=True)] for row in rows[1:])]


def with_dates(rows):
    def dated(value, at):
        if isinstance(value, int) and 2020 < value < 2050:
            return [dt.datetime(value, 1, 1), f"31/12/{value}", f"{value}.0", f"1 janv. {value}"][at % 4]
        return value

    return [[dated(value, number + at) for at, value in enumerate(row)] for number, row in enumerate(rows)]


def with_asides(rows):
    return [*rows[:2], ["# checked up to here"], rows[0], *rows[2:], [], ["These figures are still a draft"]]


@pytest.mark.parametrize("change", [titled, offset, with_units_below, as_shown, with_dates, with_asides])
@pytest.mark.parametrize("name", ["case.xlsx", "case"])
def test_a_layout_changes_nothing(sheets, tmp_path, name, change):
    changed = {title.upper(): change(rows) for title, rows in reversed(sheets.items())}
    assert is_clean(SAVERS[name](changed, tmp_path / name))


def test_a_row_of_units_is_checked_and_a_sum_is_left_out(sheets, tmp_path):
    sheets["Demand"] = [*with_units_below(sheets["Demand"])]
    sheets["Plants"].append(["Total", None, None, None, 378])
    sheets["Demand"].append(["Total", None, 40 + 62, 245 + 385])
    assert is_clean(path := save(sheets, tmp_path / "a.xlsx")) and "taken for a sum" in problems(path, "warning")[0]
    sheets["Demand"][1][2] = "GW"
    assert problems(save(sheets, path)) == ["Demand!C1: Peak is stated in 'GW'. Give the values in MW, and say so."]


@pytest.mark.parametrize("is_merged", [True, False])
def test_a_header_of_two_rows(tmp_path, is_merged):
    sheets = {
        name: [list(rows[0]), *(list(row.values()) for row in rows)]
        for name, rows in case(10, years=(2030, 2031)).items()
        if rows
    }
    sheets["Plants"] = [
        ["Plant", "Zone", "Status", "Size and fuel", None, None],
        [None, None, None, "Capacity", "Fuel", "Heat rate"],
        ["Gas", "A", "existing", 6, "F", 10],
        ["Oil", None if is_merged else "A", "existing", 9, "F", 12],
    ]
    sheets["Fuels"] = [["Fuel"], ["F"]]
    sheets["Fuel prices"] = [
        ["Fuel", "Price", None, None],
        [None, 2029, 2030, 2031],
        ["F", 2, None if is_merged else 2, 5],
    ]
    book = openpyxl.load_workbook(save(sheets, path := tmp_path / "a.xlsx"))
    spans = {"Plants": "A1:A2 B1:B2 C1:C2 D1:F1 B3:B4", "Fuel prices": "A1:A2 B1:D1 B3:C3"}
    for name, own in spans.items() if is_merged else ():
        for span in own.split():
            book[name].merge_cells(span)
    book.save(path)
    assert npv(path) == near((6 * 10 + 4 * 12) * (2 + 5))
    assert (
        any("Fuel prices!B3: This merged cell is read as 2" in text for text in problems(path, "warning")) == is_merged
    )
    book["Plants"].merge_cells("D4:E4")
    book.save(path)
    assert problems(path)[0].startswith("Plants!D4: The cell is merged across columns")


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((encoding, "Île du Nord — 北島") for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        ("cp1252", "São Tomé"),
        ("cp1251", "Северный остров"),
        ("cp1256", "الجزيرة الشمالية"),
        ("cp932", "北のしま発電所"),
    ],
)
def test_names_in_any_encoding(sheets, tmp_path, encoding, name):
    for rows in sheets.values():
        rows[:] = [[name if cell == "Island" else cell for cell in row] for row in rows]
    read = epm.read(save_csv(sheets, tmp_path, ";", encoding))
    assert list(read.zones) == [name]
    assert any("not in Unicode" in problem.message for problem in read.problems) == encoding.startswith("cp")


def test_a_file_with_decimal_commas_does_not_go_by_the_points_of_the_others(sheets, tmp_path):
    save_csv(sheets, tmp_path)
    header = sheets["Demand"][0]
    save_csv({"Demand": [header, ["Island", 2026, "1.040", "6.245"]]}, tmp_path, ";")
    assert "Demand!C2: Peak: '1.040' could be 1.04 or 1040." in problems(tmp_path)[0]
    save_csv({"Demand": [header, ["Island", 2026, "1.040", "6.245,5"]]}, tmp_path, ";")
    assert epm.read(tmp_path).demand["Island"].max() == near(1040)


def test_a_year_that_excel_has_made_a_date_of_is_refused():
    assert "If 2030 was typed" in problems(case(1, plant("Gas", 1, 1, start_year=dt.datetime(1905, 7, 22))))[0]


@pytest.mark.parametrize(
    "text",
    [
        *("2024-02-29T18:00:00", "20240229:1800", "20240229T180000", "29.02.2024 18.00"),
        *("29/02/2024 18h00", "29/02/24 18h", "2/29/2024 6 PM"),
        *("29 févr. 2024 à 18:00", "29. Februar 2024 18:00 Uhr", "29 de febrero de 2024, 6:00 p. m."),
        *("Thursday, February 29th, 2024 6:00 PM", "29-Feb-24 18:00", "29 февраля 2024 г. 18:00"),  # noqa: RUF001
        *("2024年2月29日 18:00", "2024. 02. 29. 18:00", "٢٩/٠٢/٢٠٢٤ ١٨:٠٠"),  # noqa: RUF001
    ],
)
def test_stamps_in_local_spellings(text):
    assert set(read_stamp(text).values()) == {dt.datetime(2024, 2, 29, 18)}


def with_demand(rows, **more):
    return case(None, plant("Gas", 9999, 1), **more) | {"time": [], "demand_by_step": rows}


def steps_read(rows, **more):
    read = epm.read(with_demand(rows, **more))
    return list(read.time.stamps), read.demand["A"].tolist()


SPLIT = {
    "a clock": lambda stamp: {"Date": f"{stamp:%d.%m.%Y}", "Hour": stamp.time()},
    "a span": lambda stamp: {"Hour": f"{stamp:%H:%M} - 99", "Date": stamp.date()},
    "from 1": lambda stamp: {"Fecha": f"{stamp:%d/%m/%Y}", "Hora": stamp.hour + 1},
    "from 0": lambda stamp: {"Date": stamp.date(), "Hour (0-23)": f"{stamp:%H}"},
    "parts": lambda stamp: {"Year": stamp.year, "Month": stamp.month, "Day": stamp.day, "Period": stamp.hour + 1.0},
    "a close span": lambda stamp: {"Date": stamp.date(), "Hour": f"{stamp:%H}:00-{stamp.hour + 1}:00"},
    "a span under ending": lambda stamp: {"Date": stamp.date(), "Hour ending": f"{stamp:%H:%M} - {stamp + HOUR:%H:%M}"},
    "hundreds": lambda stamp: {"Date": stamp.date(), "Hour ending": 100 * stamp.hour + 100},
    "short names": lambda stamp: {"YEAR": stamp.year, "MO": stamp.month, "DY": stamp.day, "HR": stamp.hour},
    "00:00 last": lambda stamp: {"Date": stamp.date(), "Time": f"{(stamp.hour + 1) % 24}:00"},
    "start and end": lambda stamp: {"Interval end": stamp + HOUR, "Interval start": stamp, "Region": "NSW1"},
    "a span of stamps": lambda stamp: {"Start - end": f"{stamp} - {stamp + HOUR}"},
    "repeats": lambda stamp: (
        {"Time stamp": stamp} | SPLIT["a clock"](stamp) | {"Month": f"{stamp:%b}", "Day": stamp.day}
    ),
    "repeats of two": lambda stamp: SPLIT["from 1"](stamp) | {"Mes": stamp.month},
    "no year": lambda stamp: {"Hour": stamp.hour, "Day": stamp.day, "Month": f"{stamp:%B}"},
}


@pytest.mark.parametrize("split", SPLIT)
def test_a_stamp_in_several_columns(split):
    stamps = hours(24 * 31, "2024-02-01")
    rows = [SPLIT[split](stamp) | {"A": at} for at, stamp in enumerate(stamps)]
    assert steps_read([*rows, {"A": "Source: the control room"}]) == (stamps, [list(range(len(stamps)))])


@pytest.mark.parametrize(
    ("start", "year"), [("2023-10-01", lambda stamp: None), ("2025-01-01", lambda stamp: 2005 + stamp.month)]
)
def test_a_water_year_and_a_typical_year_run_as_they_are_written(start, year):
    stamps = hours(24 * 160, start)
    rows = [SPLIT["parts"](stamp) | {"Year": year(stamp), "A": at} for at, stamp in enumerate(stamps)]
    assert steps_read(rows) == (stamps, [list(range(len(stamps)))])


def test_a_year_that_repeats_the_stamps_of_a_fiscal_year_is_no_model_year():
    stamps = hours(96, "2024-12-30")
    rows = [{"Time stamp": stamp, "Year": stamp.year, "A": at} for at, stamp in enumerate(stamps)]
    assert steps_read(rows) == (stamps, [list(range(96))])


def test_an_hour_that_does_not_repeat_the_stamps_is_refused():
    rows = [{"Time stamp": stamp, "Hour": (stamp.hour + 3) % 24, "A": 1} for stamp in hours(48)]
    assert "a Season, Day or Step too" in problems(with_demand(rows))[0]


@pytest.mark.parametrize("header", ["Hour ending", "period_end", "Time (HE)"])
def test_a_header_may_say_that_stamps_end_their_steps(header):
    assert steps_read([{header: stamp + HOUR, "A": 1} for stamp in hours(48, "2019-01-01 06:00")])[0][0].hour == 6


@pytest.mark.parametrize(
    "stamp",
    [
        lambda at: {"Time (UTC+3)": at},
        lambda at: {"Time (UTC+3)": at + HOUR},
        lambda at: {"Date": at.date(), "Hour [GMT +03:00]": at.hour + 1},
    ],
)
def test_headers_that_name_time_zones_are_brought_together(stamp):
    sun = [{"utc_timestamp": at, "Sun": int(at.hour == 9)} for at in hours(48, "2018-12-31 21:00")]
    demand = [stamp(at) | {"A": 5 * (at.hour == 12)} for at in hours(48)]
    tables = case(None, plant("PV", 5, profile="Sun"), plant("Gas", 9, 1))
    assert npv(tables | {"time": [], "profiles": sun, "demand_by_step": demand}) == 0


@pytest.mark.parametrize(
    ("header", "offset"),
    [("UTC\u22125", -5), ("t (utc+5.5)", 5.5), ("UTC+0545", 5.75), ("GMT", 0), ("UTC+5.2", None), ("Dutch", None)],
)
def test_the_offset_in_a_header(header, offset):
    assert zone_named_in(header) == (None if offset is None else dt.timezone(offset * HOUR))


def test_scattered_observations_keep_their_years_and_a_zone_may_be_called_hr():
    rows = [SPLIT["from 0"](stamp) | {"HR": 1} for stamp in hours(48)]
    seen = [{"Time stamp": at, "Year": at.year, "HR": 9} for at in hours(2) + hours(2, "2020-01-01 05:00")]
    tables = with_demand(rows, years=(2019, 2020), observed_prices=seen) | {"zones": [{"zone": "HR"}], "plants": []}
    assert not problems(tables) and not any("repeats" in text for text in problems(tables, "note"))


@pytest.mark.parametrize("days", [("Jan 2030", "Jul 2030"), (1, 2)])
def test_days_that_time_names_are_no_dates(days):
    steps = [{"Day": day, "Hour": hour} for day in days for hour in range(1, 25)]
    tables = with_demand([step | {"A": 1, "Month": "July"} for step in steps])
    assert npv(tables | {"time": [step | {"Season": "All", "Weight": 2} for step in steps]}) == near(96)


def test_representative_days_may_be_named_by_dates_and_months_may_be_stamps():
    steps = [{"Season": "Jan 2019", "Day": "2019-01-15", "Step": hour} for hour in range(1, 25)]
    named = with_demand([step | {"A": 1} for step in steps]) | {"time": [step | {"Weight": 2} for step in steps]}
    assert npv(named) == near(48)
    months = [{"Time stamp": "Jan 2019", "A": 1}, {"Time stamp": "Feb 2019", "A": 2}]
    stamped = with_demand(months, profiles=[{"Time stamp": stamp, "P": 1} for stamp in hours(24 * 59)])
    assert epm.read(stamped).demand["A"].sum() == 24 * (31 + 2 * 28)


def test_a_day_merged_over_its_hours_and_an_error_among_them(sheets, tmp_path):
    sheets = {name: sheets[name] for name in ("Years", "Zones")}
    rows = [[stamp.month, stamp.day, stamp.hour, 1] for stamp in hours(744)]
    book = openpyxl.load_workbook(
        save(sheets | {"Demand by step": [["Month", "Day", "Hour", "Island"], *rows]}, path := tmp_path / "a.xlsx")
    )
    book["Demand by step"].merge_cells("B2:B25")
    book["Demand by step"]["C42"] = "#REF!"
    book.save(path)
    assert "The cell C42 holds the error #REF!" in problems(path)[0] and not problems(path, "warning")


def test_a_sum_and_a_second_header_among_numbered_hours_are_left_out():
    rows = [SPLIT["from 0"](stamp) | {"A": 1} for stamp in hours(48)]
    rows.insert(24, {name: name for name in rows[0]})
    assert steps_read([*rows, {"Date": "Total", "Hour (0-23)": 552, "A": 48}])[0] == hours(48)


@pytest.mark.parametrize(
    "split",
    [
        lambda stamp: {"Date": stamp.date(), "Settlement period": 2 * stamp.hour + stamp.minute // 30 + 1},
        lambda stamp: dict(zip(("Year", "Month", "Day", "Hour", "Minute"), stamp.timetuple(), strict=False)),
    ],
)
def test_half_hours_in_several_columns_over_the_end_of_a_year(split):
    stamps = hours(48 * 31, "2019-12-15", dt.timedelta(minutes=30))
    assert steps_read([split(stamp) | {"A": 1} for stamp in stamps])[0] == stamps


def test_numbered_hours_on_the_days_that_the_clocks_change():
    counts = {dt.date(2019, 3, 31): 23, dt.date(2019, 10, 27): 25}
    days = [stamp.date() for stamp in hours(365, every=dt.timedelta(days=1))]
    rows = [{"Date": day, "Hour": hour + 1} for day in days for hour in range(counts.get(day, 24))]
    assert steps_read([row | {"A": at} for at, row in enumerate(rows)]) == (hours(8760), [list(range(8760))])


def test_a_year_beside_month_and_day_is_the_model_year_too():
    rows = [
        SPLIT["parts"](stamp) | {"A": year - 2000} for year in (2030, 2031) for stamp in hours(744, f"{year}-01-01")
    ]
    assert steps_read(rows, years=(2030, 2031))[1] == [[30] * 744, [31] * 744]


@pytest.mark.parametrize("slip", [{"Day": 32}, {"Month": "Jnu"}, {"Period": None}, {"Period": 1.5}, {"Period": 99}])
def test_a_slip_in_a_stamp_of_several_columns_is_told_by_its_row(slip):
    rows = [SPLIT["parts"](stamp) | {"A": 1} for stamp in hours(744)]
    rows[40] |= slip
    (error,) = problems(with_demand(rows))
    assert "!B42: " in error and "date or time of day" in error


@pytest.fixture
def mozambique(studies, tmp_path):
    """A copy, and a way to write all of its tables again."""
    folder = shutil.copytree(studies / "mozambique", tmp_path / "study")

    def rewrite(change, only="*", **options):
        for path in folder.rglob(f"{only}.csv"):
            rows = list(csv.reader(path.read_text("utf-8-sig").splitlines()))
            save_csv({path.stem: change(rows)}, path.parent, **options)
        return folder

    return rewrite


def test_the_tables_of_version_9_after_a_spreadsheet(studies, mozambique):
    def saved(rows):
        rows = [[re.sub(r"^(-?\d+)\.(\d+)$", r"\1,\2", cell) for cell in row] for row in rows]
        width = max(map(len, rows))
        noted = [
            ["", *row, *[""] * (width - len(row)), "seen" if at else "Remarks"]
            for at, row in enumerate(rows)
            if any(row)
        ]
        return [["Data for the master plan"], [], *noted, [""] * 4]

    folder = mozambique(saved, separator=";", encoding="utf-16")
    assert epm.read(folder).fingerprint == epm.read(studies / "mozambique").fingerprint


def titled_by(*cells):
    return lambda rows: [cells, *rows]


def with_notes_at(column, name):
    return lambda rows: [[*row[:column], "ok" if at else name, *row[column:]] for at, row in enumerate(rows)]


@pytest.mark.parametrize(
    ("tables", "change"),
    [
        ("*", titled_by("Updated:", "01.05.2024")),
        ("*", titled_by("# Version", "2")),
        ("*", titled_by("Country:", "Mozambique")),
        ("pFuelPrice", titled_by("Country", "Mozambique")),
        ("zcmap", with_notes_at(1, "Notes")),
        ("pSettings", with_notes_at(2, "Source")),
        ("*", lambda rows: [*rows, ["Source: the utility"]]),
        ("pHours", lambda rows: [*rows, ["Total", "", *["365"] * 24]]),
    ],
)
def test_titles_notes_and_sums_in_version_9(studies, mozambique, tables, change):
    assert epm.read(mozambique(change, tables)).fingerprint == epm.read(studies / "mozambique").fingerprint


def test_a_plant_of_version_9_may_be_called_total(mozambique):
    folder = mozambique(lambda rows: [*rows, ["Total", *rows[1][1:]]], "pGenDataInput")
    assert "Total" in [unit.name for unit in epm.read(folder).units]


def test_a_title_that_is_taken_for_the_header_in_version_9_draws_a_warning(mozambique):
    folder = mozambique(lambda rows: [["Draft"]] * 15 + rows, "pFuelPrice")
    assert any("leaves most columns with no name" in text for text in problems(folder, "warning"))


@pytest.mark.parametrize("table", ["pAvailabilityCustom", "pFuelPrice", "pGenDataInput"])
def test_keys_of_version_9_that_are_out_of_place_are_refused(mozambique, table):
    (error,) = problems(mozambique(lambda rows: [row[::-1] for row in rows], only=table))
    assert "Put its columns back" in error


def test_slips_in_the_tables_of_version_9_draw_a_warning(studies, mozambique):
    def spaced(rows):
        return [[name.replace("HeatRate", "Heat rate") for name in rows[0]], *rows[1:]]

    assert epm.read(mozambique(spaced, "pGenDataInput")).fingerprint == epm.read(studies / "mozambique").fingerprint
    mozambique(lambda rows: [[name.replace("Capex", "Cappex") for name in rows[0]], *rows[1:]], "pGenDataInput")
    mozambique(lambda rows: [*rows[:2], [rows[2][0], "Mozambiqe_Central", *rows[2][2:]], *rows[3:]], "pGenDataInput")
    mozambique(
        lambda rows: [rows[0], [cell.replace("Water", "Watter") for cell in rows[1]], *rows[2:]], "pGenDataInput"
    )
    told = " ".join(problems(mozambique(lambda rows: [[b, a, *rest] for a, b, *rest in rows], "pFuelPrice"), "warning"))
    assert (
        "'Cappex' for 'Capex'" in told
        and "'Mozambiqe_Central' for" in told
        and "'Watter' for 'Water'" in told
        and "in the right order" in told
    )


@pytest.mark.parametrize(
    ("table", "header"),
    [
        ("zcmap", ["# zone", "country"]),
        ("zcmap", ["Zones and countries", ""]),
        ("zcmap", ["country", "zone"]),
        ("pFuelPrice", ["c", "Source"]),
    ],
)
def test_the_headers_of_keys_mean_nothing_in_version_9(studies, mozambique, table, header):
    folder = mozambique(lambda rows: [header + rows[0][2:], *rows[1:]], table)
    assert epm.read(folder).fingerprint == epm.read(studies / "mozambique").fingerprint


@pytest.mark.parametrize(
    ("name", "rows", "level", "words"),
    [
        ("Fuel prices", [["Fuel", "Price [$/GJ]"], [None, 2030], ["Diesel", 9]], "error", "stated in '$/GJ'"),
        ("Demand", [["All in kW"], *ISLAND["Demand"]], "warning", "Demand!A1: This title speaks of 'kW'"),
        ("Demand", [ISLAND["Demand"][1], *ISLAND["Demand"][::2]], "warning", "If it is data, move it below"),
        ("Demand", [["Zone", "Year"], ["Island", 2030]], "warning", "The row gives no demand"),
        ("Spinning reserve", [["Zone", 2030], [None, 2030]], "note", "Spinning reserve!2:2: The value"),
    ],
)
def test_what_a_layout_could_hide_is_told(sheets, tmp_path, name, rows, level, words):
    assert any(words in text for text in problems(save(sheets | {name: rows}, tmp_path / "a.xlsx"), level))


def test_a_name_over_two_rows_and_a_remark_that_looks_like_a_number(sheets, tmp_path):
    header, *rows = sheets["Plants"]
    lower = [None] * len(header)
    header[at := header.index("Retirement year")], lower[at] = "Retirement", "year"
    sheets["Plants"] = [header, lower, *rows]
    assert is_clean(save_csv(sheets, tmp_path))
    assert npv(case(1, plant("Gas", 9, "2.125", source="3,4"))) == near(2.125)


def test_csv_as_typed_by_hand(sheets, tmp_path):
    save_csv(sheets, tmp_path)
    (tmp_path / "Carbon price.csv").write_text("All years\n12,5\n")
    (tmp_path / "Zones.csv").write_text((tmp_path / "Zones.csv").read_text().replace("\nIsland", '\n"Island" '))
    (tmp_path / "Years.csv").write_text('Year\n"2030" ')
    assert epm.read(tmp_path).carbon_price["Island"].max() == 12.5
    assert "'1.200' is text, and is read with a decimal" in problems(case(1, plant("Gas", "1.200", 1)), "warning")[0]


@pytest.mark.parametrize("separator", ",;")
def test_a_sheet_with_both_decimal_marks_cannot_tell_a_thousand(sheets, tmp_path, separator):
    demand = [sheets["Demand"][0], ["Island", 2026, "1.040", "6245,5"], ["Island", 2030, "1040.5", "6245"]]
    assert "'1.040' could be 1.04 or 1040" in problems(save_csv(sheets | {"Demand": demand}, tmp_path, separator))[0]


@pytest.mark.parametrize(
    ("text", "is_zone"), [("*Provisional", False), ("Taken from the report.", False), ("Sao Tome and Principe", True)]
)
def test_a_lone_cell_below_the_zones_draws_a_warning(sheets, tmp_path, text, is_zone):
    path = save(sheets | {"Zones": [*sheets["Zones"], [], [text]]}, tmp_path / "a.xlsx")
    assert (text in epm.read(path).zones) == is_zone and problems(path, "warning")[0].startswith("Zones!A4: This row")


@pytest.mark.parametrize(("typed", "read"), [((90, 1), (0.9, 0.01)), (("90,5", "1%"), (0.905, 0.01)), ((0.9, 1), None)])
def test_shares_under_a_header_that_says_percent(typed, read):
    tables = case(5, *(plant(f"P{at}", 9, 1) | {"Availability (%)": cell} for at, cell in enumerate(typed)))
    if read:
        assert [unit.availability.max() for unit in epm.read(tables).units] == near(list(read))
    else:
        assert "stated in '%'" in problems(tables)[0]


def test_cells_that_show_percent_under_a_header_that_says_so(sheets, tmp_path):
    at = next(at for at, name in enumerate(sheets["Technologies"][0]) if name.startswith("Availability"))
    sheets["Technologies"][0][at] = "Availability (%)"
    book = openpyxl.load_workbook(save(sheets, path := tmp_path / "a.xlsx"))
    for row in book["Technologies"].iter_rows(min_row=2):
        row[at].number_format = "0%"
    assert "stated in '%'" in problems(path)[0]
    book.save(path)
    assert is_clean(path)


@pytest.mark.parametrize("start", ["plan-2030-", "My case - "])
def test_sheets_that_were_exported_under_the_name_of_their_workbook(sheets, tmp_path, start):
    assert is_clean(save_csv({start + name: rows for name, rows in sheets.items()}, tmp_path))
