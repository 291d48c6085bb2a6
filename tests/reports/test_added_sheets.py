"""Sheets are added to a copy of a workbook, which loses nothing."""

import re
from zipfile import ZipFile

import openpyxl
import pytest
import xlsxwriter

import epm
from epm.inputs.base.grids import Grid
from epm.inputs.files.workbooks import read_workbook
from epm.reports.added_sheets import write_with_sheets

FUELS = Grid("Fuels", [["Fuel", "Price"], ["=Gas & <oil> _x0041_", 6.5], ["Coal", None]])


def workbook(path, fuels=None, name="Fuels"):
    """Writes a workbook with a formula, a chart and a note, and perhaps a sheet of fuels that they refer to."""
    with xlsxwriter.Workbook(path) as book:
        own = book.add_worksheet("#Mine")
        own.write_formula("A1", f"={name}!B2*2" if fuels else "=2*4", value=8)
        own.write("A2", "See Fuels!B2")
        own.write_comment("A1", "Mine")
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": f"={name}!$B$2:$B$3" if fuels else "='#Mine'!$A$1:$A$2"})
        own.insert_chart("C1", chart)
        if fuels:
            page = book.add_worksheet(name)
            page.set_column(1, 1, 12, book.add_format({"num_format": "0.00"}))
            for number, row in enumerate(fuels):
                page.write_row(number, 0, row)
    return path


def parts(path):
    with ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def copied(source):
    before = source.read_bytes()
    copy = write_with_sheets(source, [FUELS], source.with_stem("copy"), print)
    assert source.read_bytes() == before
    sheets = {grid.name: grid.rows for grid in read_workbook(copy)}
    assert sheets["Fuels"] == [*FUELS.rows[:2], ["Coal"]]
    assert sheets["#Mine"] == [[8], ["See Fuels!B2"]]
    assert openpyxl.load_workbook(copy).sheetnames == list(sheets)
    return copy, sheets


def test_a_new_sheet_changes_only_the_lists_of_sheets(tmp_path):
    source = workbook(tmp_path / "case.xlsx")
    old, new = parts(source), parts(copied(source)[0])
    changed = {name for name in old if old[name] != new[name]}
    assert changed == {"[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels"}


def test_an_empty_sheet_is_filled_in_with_its_own_formats(tmp_path):
    copy, sheets = copied(workbook(tmp_path / "case.xlsx", FUELS.rows[:1]))
    assert list(sheets) == ["#Mine", "Fuels"]
    assert openpyxl.load_workbook(copy)["Fuels"]["B2"].number_format == "0.00"


@pytest.mark.parametrize("name", ["Fuels", "FUELS"])
def test_a_filled_sheet_is_kept_and_formulas_and_charts_follow_it(tmp_path, name):
    copy, sheets = copied(workbook(tmp_path / "case.xlsx", [["Fuel", "Price"], ["Gas", 4]], name))
    kept = f"#{name} (earlier 1)"
    assert sheets[kept] == [["Fuel", "Price"], ["Gas", 4]]
    assert openpyxl.load_workbook(copy)["#Mine"]["A1"].value == f"='{kept}'!B2*2"
    assert f"'{kept}'!$B$2".encode() in parts(copy)["xl/charts/chart1.xml"]
    again = write_with_sheets(copy, [FUELS], tmp_path / "again.xlsx", print)
    assert [grid.name for grid in read_workbook(again)] == ["#Mine", kept, "#Fuels (earlier 2)", "Fuels"]


def test_a_workbook_whose_xml_has_prefixes_is_copied(tmp_path):
    source = workbook(tmp_path / "case.xlsx")
    old = parts(source)
    book = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", old["xl/workbook.xml"]).replace(b"xmlns=", b"xmlns:x=")
    with ZipFile(source, "w") as archive:
        for name, content in (old | {"xl/workbook.xml": book}).items():
            archive.writestr(name, content)
    copied(source)


@pytest.mark.parametrize(("target", "message"), [("case.xlsx", "files that are read"), ("copy.xlsm", "ends in .xlsx")])
def test_the_copy_needs_a_name_of_its_own_and_of_the_same_kind(tmp_path, target, message):
    with pytest.raises(epm.InputError, match=message):
        write_with_sheets(workbook(tmp_path / "case.xlsx"), [FUELS], tmp_path / target, print)
