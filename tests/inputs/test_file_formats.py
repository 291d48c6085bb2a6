"""A case gives the same values however it is saved or laid out, or else a message that names the cause."""

import copy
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

import epm

ISLAND = island_sheets()
CLEAN = epm.read(ROOT / "cases" / "island.xlsx").fingerprint


@pytest.fixture
def sheets():
    return copy.deepcopy(ISLAND)


def is_clean(path):
    return epm.read(path).fingerprint == CLEAN


@pytest.mark.slow
@pytest.mark.parametrize("name", SAVERS)
def test_every_file_format_gives_the_same_values_and_reports_an_error_by_its_address(sheets, tmp_path, name):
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


@pytest.mark.slow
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
        assert is_clean(again) and "Plants!3:3: The row is hidden, but it is still read." in problems(again, "note")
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


@pytest.mark.slow
@pytest.mark.parametrize("change", [titled, offset, with_units_below, as_shown, with_dates, with_asides])
@pytest.mark.parametrize("name", ["case.xlsx", "case"])
def test_a_layout_changes_nothing(sheets, tmp_path, name, change):
    changed = {title.upper(): change(rows) for title, rows in reversed(sheets.items())}
    assert is_clean(SAVERS[name](changed, tmp_path / name))


def test_a_row_of_units_is_checked_and_a_sum_is_left_out(sheets, tmp_path):
    sheets["Demand"] = [*with_units_below(sheets["Demand"])]
    sheets["Plants"].append(["Total", None, None, None, 378])
    sheets["Demand"].append(["Total", None, 40 + 62, 245 + 385])
    assert is_clean(path := save(sheets, tmp_path / "a.xlsx")) and "looks like a sum" in problems(path, "warning")[0]
    sheets["Demand"][1][2] = "GWh"
    assert problems(save(sheets, path)) == [
        "Demand!C1: Peak is stated in 'GWh'. Give the values in MW, and correct the unit here."
    ]


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "rows", "level", "words"),
    [
        ("Fuel prices", [["Fuel", "Price [$/t]"], [None, 2030], ["Diesel", 9]], "error", "stated in '$/t'"),
        ("Demand", [["All in kW"], *ISLAND["Demand"]], "warning", "Demand!A1: This title mentions 'kW'"),
        ("Demand", [ISLAND["Demand"][1], *ISLAND["Demand"][::2]], "warning", "If it is data, move it below"),
        ("Demand", [["Zone", "Year"], ["Island", 2030]], "warning", "The row gives no demand"),
        ("Spinning reserve", [["Zone", 2030], [None, 2030]], "note", "Spinning reserve!2:2: The value"),
    ],
)
def test_what_a_layout_could_hide_is_reported(sheets, tmp_path, name, rows, level, words):
    assert any(words in text for text in problems(save(sheets | {name: rows}, tmp_path / "a.xlsx"), level))


@pytest.mark.slow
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
def test_a_thousands_separator_is_ambiguous_on_a_sheet_with_both_decimal_marks(sheets, tmp_path, separator):
    demand = [sheets["Demand"][0], ["Island", 2026, "1.040", "6245,5"], ["Island", 2030, "1040.5", "6245"]]
    assert "'1.040' could be 1.04 or 1040" in problems(save_csv(sheets | {"Demand": demand}, tmp_path, separator))[0]


@pytest.mark.slow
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
