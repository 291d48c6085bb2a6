"""The template, the examples and the result workbook."""

import csv
import re
import zipfile
from unittest.mock import patch

import openpyxl
import pandas as pd
import pytest
from conftest import ROOT
from kit import case, cell, day, near, plant, problems, solve
from random_cases import random_case

import epm
from epm.audit import audit
from epm.examples import EXAMPLES
from epm.schema import SHEETS


def values(path):
    return {page.title: list(page.values) for page in openpyxl.load_workbook(path)}


@pytest.mark.slow
@pytest.mark.parametrize("example", [None, *EXAMPLES])
def test_the_stored_workbooks_are_what_the_script_makes(tmp_path, example):
    stored = ROOT / "cases" / f"{example}.xlsx" if example else ROOT / "input_templates" / "case.xlsx"
    assert values(epm.new(tmp_path / "new.xlsx", example=example)) == values(stored), "Run python cases/make.py"


def test_the_template_has_help_drop_downs_and_frozen_headers(tmp_path):
    book = openpyxl.load_workbook(epm.new(tmp_path / "new.xlsx"))
    assert sorted(book.sheetnames) == sorted(["Guide", *(sheet.name for sheet in SHEETS)])
    for page in book.worksheets[2:]:
        assert page.freeze_panes[-1] == "2"
        assert all(header.comment.text for header in page[1])
    lists = {
        str(constraint.sqref)[0]: constraint.formula1
        for constraint in reversed(book["Plants"].data_validations.dataValidation)
    }
    assert (lists["B"], lists["D"]) == ("'Zones'!$A$2:$A$9999", '"existing,committed,candidate,excluded"')
    assert book["Plants"]["E1"].value == "Capacity [MW]"


@pytest.mark.slow
def test_a_first_case_needs_few_cells(tmp_path):
    path = epm.new(tmp_path / "new.xlsx")
    assert problems(path) == ["Zones: The sheet is missing or has no rows. Every case needs it, with: Zone."]
    book = openpyxl.load_workbook(path)
    book["Zones"]["A2"], book["Fuels"]["B3"] = "Town", 8
    for sheet, row in (("Demand", ["Town", None, 88]), ("Plants", ["Old", "Town", "Gas turbine", "existing", 100])):
        for at, value in enumerate(row, start=1):
            book[sheet].cell(2, at, value)
    book.save(path)
    results = solve(path)
    assert results.warnings == []
    assert cell(results, "Overview", "Real cost", year=2025) * 1e6 == near(88 * 8760 * (10.2 * 8 + 5) + 100 * 17_000)


def test_new_never_replaces_a_file(island):
    with pytest.raises(epm.InputError, match="exists already"):
        epm.new(island)


def test_the_island_does_what_its_guide_says():
    results = epm.solve(ROOT / "cases" / "island.xlsx")
    assert (results.status, results.audit, results.warnings) == ("optimal", "passed", [])
    assert {"Solar farm", "Ridge wind", "Grid battery"} <= set(results["Investment"]["Name"])


@pytest.mark.slow
@pytest.mark.parametrize("variant", ["lp", "mip-build"])
def test_the_three_countries_do_what_their_guide_says(variant):
    results = epm.solve(ROOT / "cases" / "three_countries.xlsx", variant=variant)
    assert (results.status, results.audit) == ("optimal", "passed")
    assert {"Reservoir hydro", "Onshore wind", "Solar PV", "Battery", "Line"} <= set(
        results["Investment"]["Technology"]
    )
    assert cell(results, "Limits", "Shadow price", year=2045) > 0
    assert cell(results, "Emissions", "CO2", year=2045) == pytest.approx(3.5e6, rel=0.01)


@pytest.mark.slow
def test_green_hydrogen_does_what_its_guide_says():
    results = epm.solve(ROOT / "cases" / "green_hydrogen.xlsx")
    assert (results.status, results.audit) == ("optimal", "passed")
    assert {"converter", "solar field", "heat store"} <= set(results["Investment"]["Kind"])
    closed = cell(results, "Schedule", "Retired", name="Port coal")
    assert 100 < cell(results, "Schedule", "Built", name="Port coal with capture") <= 0.8 * closed * (1 + 1e-9)
    assert (cell(results, "Carrier balance", "Unmet"), results.warnings) == (0, [])

    tables = EXAMPLES["green_hydrogen"].tables()
    for change, name in (
        ({"Carbon price": []}, "Port coal with capture"),
        ({"Carriers": [tables["Carriers"][0] | {"Shortfall price": 0}]}, "Desert electrolysers"),
    ):
        assert cell(solve(tables | change), "Schedule", "Built", name=name) == 0
    no_store = solve(tables | {"Solar thermal": [tables["Solar thermal"][0] | {"Store size": 0}]})
    towers = [cell(plan, "Plants", "Capacity", plant="Sun towers", year=2040) for plan in (no_store, results)]
    assert towers[0] / towers[1] == pytest.approx(1 / 8, abs=0.02)


@pytest.fixture(scope="module")
def results():
    return solve(random_case(0))


@pytest.mark.slow
def test_the_workbook_holds_every_table_and_native_charts(results, tmp_path):
    path = epm.write(results, tmp_path / "results.xlsx")
    sheets = pd.read_excel(path, sheet_name=None, engine="openpyxl", keep_default_na=False, na_values=[""])
    assert next(iter(sheets)) == "Summary"
    for name, table in results.tables.items():
        if len(table):
            assert list(sheets[name].columns) == list(table.columns)
            figures = table.select_dtypes("float")
            pd.testing.assert_frame_equal(sheets[name][figures.columns].astype(float), figures)
    summary = {row[0]: row[1] for row in values(path)["Summary"][:40] if row}
    assert (
        summary["Net present cost (NPV)"]
        == near(summary["Costs before penalties"] + summary["Penalties"])
        == near(results.npv / 1e6)
    )
    assert summary["Investment"] == near(cell(results, "Investment", "Capex"))
    assert sum(name.startswith("xl/charts/chart") for name in zipfile.ZipFile(path).namelist()) == 8


def test_every_figure_has_a_unit(results):
    for name, table in results.tables.items():
        if "Unit" not in table:
            bare = [header for header in table.select_dtypes("float") if not re.search(r"\[.+\]$", header)]
            assert bare in ([], ["Discount factor"]), name


def test_the_tables_reconcile(results):
    balance = results["Balance"].filter(like="[GWh]")
    assert list(balance.loc[:, :"Surplus [GWh]"].sum(axis=1)) == near(
        list(balance.loc[:, "Generation [GWh]":].sum(axis=1))
    )
    assert cell(results, "Fuel", "Cost") == near(cell(results, "Costs", "Yearly", component="Fuel"))
    assert cell(results, "Trade", "Received") == near(cell(results, "Balance", "Imports"))
    assert cell(results, "External trade", "Cost") == near(
        sum(cell(results, "Costs", "Yearly", component=f"External {way}") for way in ("imports", "exports"))
    )
    later = results["Schedule"].query("Year > 2025 and Kind in ('plant', 'store power')")
    assert cell(results, "Capacity", "Capacity", year=2025) + later["Built"].sum() - later["Retired"].sum() == near(
        cell(results, "Capacity", "Capacity", year=2035)
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "column", "check"),
    [
        ("Plant dispatch", "Output [MW]", "Supply meets demand"),
        ("Line flows", "Sent [MW]", "Flows are within line limits"),
        ("Storage dispatch", "Level [MWh]", "Levels follow charging and discharging"),
        ("Plants", "Capacity [MW]", "Capacity is what was built and runs"),
        ("Costs", "Discounted [USD million]", "Costs add up to the objective"),
        ("Costs", "Yearly [USD million]", "Costs follow from quantities and prices"),
        ("Energy", "Output [GWh]", "Energy, Output"),
        ("Overview", "Real cost [USD million]", "Overview, Real cost"),
        ("Investment", "Capex [USD million]", "Investment, Capex"),
        ("Schedule", "Retired", "Schedule, Retired"),
        ("Schedule", "Standing", "Schedule, Standing"),
        ("Plants", "Output [GWh]", "Plants, Output"),
        ("Dispatch", "Generation [MW]", "Dispatch, Generation"),
        ("Balance", "Imports [GWh]", "Balance, Imports"),
        ("Years", "Discount factor", "Years, Discount factor"),
    ],
)
def test_the_audit_finds_one_wrong_cell(results, table, column, check):
    spoilt = results[table].copy()
    spoilt.loc[1, column] += 500
    findings = audit(epm.read(random_case(0)), results.tables | {table: spoilt}, results.npv, "lp")
    assert any(check in failure for failure in findings.failures)


NAMES = ["=1+1", "+SUM(A1)", "@here", "007", "http://example.invalid", "<r>a&b</r>", "{=A1}"]


def test_names_stay_text(tmp_path):
    results = solve(case(7, *(plant(name, 1, technology=name) for name in NAMES), settings={"name": "=2+2"}))
    book = openpyxl.load_workbook(epm.write(results, tmp_path / "results.xlsx"))
    assert [row[1].value for row in book["Plants"].iter_rows(min_row=2)] == NAMES
    assert all(
        entry.data_type != "f" and not (entry.hyperlink and entry.hyperlink.target)
        for page in book
        for row in page
        for entry in row
    )


def test_a_table_past_the_row_limit_goes_to_a_file_beside(tmp_path):
    results = solve(case([7] * 10, *(plant(name, 1) for name in NAMES)))
    with patch("epm.reports.result_workbook.EXCEL_ROWS", 70):
        book = values(epm.write(results, tmp_path / "results.xlsx"))
    assert "results - Plant dispatch.csv" in book["Plant dispatch"][0][0]
    rows = list(csv.DictReader((tmp_path / "results - Plant dispatch.csv").read_text("utf-8-sig").splitlines()))
    assert len(rows) == 70
    assert {row["Plant"] for row in rows} == {"'=1+1", "'+SUM(A1)", "'@here", *NAMES[3:]}


@pytest.fixture(scope="module")
def small():
    return solve(case(1, plant("Gas", 1, 5)))


def test_an_earlier_result_is_kept(small, tmp_path):
    path = tmp_path / "results.xlsx"
    path.write_text("earlier")
    assert epm.write(small, path) == path
    assert (tmp_path / "results (earlier 1).xlsx").read_text() == "earlier"


@pytest.mark.slow
def test_a_result_that_is_open_in_excel_is_left_alone(small, tmp_path):
    path = tmp_path / "results.xlsx"
    path.write_text("open")
    with patch("pathlib.Path.rename", side_effect=PermissionError):
        assert epm.write(small, path).name == "results (2).xlsx"
    (tmp_path / "~$results.xlsx").touch()
    assert epm.write(small, path).name == "results (3).xlsx"
    assert path.read_text() == "open"


def test_the_input_is_never_replaced(island):
    before = island.read_bytes()
    assert epm.write(epm.solve(island), island).name == "island_results.xlsx"
    assert island.read_bytes() == before


def test_a_place_that_cannot_be_written_to_costs_no_solve(small, tmp_path):
    (tmp_path / "file").touch()
    with patch("tempfile.tempdir", str(tmp_path)):
        assert "Summary" in values(epm.write(small, tmp_path / "file" / "results.xlsx"))


def test_a_failure_in_mid_write_leaves_the_earlier_file_whole(small, tmp_path):
    path = tmp_path / "results.xlsx"
    path.write_text("earlier")
    with patch("os.fsync", side_effect=KeyboardInterrupt), pytest.raises(KeyboardInterrupt):
        epm.write(small, path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("results.xlsx", "earlier")]


@pytest.mark.slow
def test_a_case_and_a_result_of_format_1_keep_their_answer():
    stored, plan = (ROOT / "tests" / "stored" / f"{name}_format_1.xlsx" for name in ("case", "plan"))
    then = {row[0]: row[1] for row in values(plan)["About"]}["NPV"]
    assert [solve(stored).npv, solve(stored, plan=plan).npv] == near([then, then])


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["openpyxl", "calamine"])
def test_tables_written_in_bulk_are_those_written_cell_by_cell(tmp_path, engine):
    names = ["a & <b>", 'the "old", big one', "水电站", "007", "]]>"]
    tables = case([1, 2.5, 1e-5], *(plant(name, 0.6, at) for at, name in enumerate(names)), years=(2030, 2031))
    results = solve(tables | {"time": day(3)[:2] + day(3, 0)[2:]})  # a step of no weight has a blank price
    with patch("epm.reports.long_tables._CELLS_AT_ONCE", 40):
        bulk = epm.write(results, tmp_path / "bulk.xlsx")
    with patch("epm.reports.result_workbook.is_plain", return_value=False):
        slow = epm.write(results, tmp_path / "slow.xlsx")
    number = openpyxl.load_workbook(bulk).sheetnames.index("Plants") + 1
    assert b"<row><c" in zipfile.ZipFile(bulk).read(f"xl/worksheets/sheet{number}.xml")
    one, other = (pd.read_excel(path, sheet_name=None, engine=engine, dtype=object) for path in (bulk, slow))
    for name, table in other.items():
        pd.testing.assert_frame_equal(one[name], table)
    looks = (
        [
            (entry.number_format, entry.alignment.horizontal)
            for entry in openpyxl.load_workbook(path)["Plants"][2]
            if entry.value
        ]
        for path in (bulk, slow)
    )
    assert next(looks) == next(looks)


def test_a_name_that_looks_like_one_of_excels_escapes_stays_as_typed(tmp_path):
    path = epm.write(solve(case(1, plant("Unit_x0041_", 1))), tmp_path / "results.xlsx")
    assert list(pd.read_excel(path, "Plants", engine="calamine")["Plant"]) == ["Unit_x0041_"]
