"""What Excel does to typed cells: percentages, formulas in text cells, and escapes."""

import re
from datetime import datetime, time, timedelta

import openpyxl
import pytest
import xlsxwriter
from kit import always, case, line, near, plant, problems, store
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from savers import rezipped, save_binary

import epm
from epm.inputs.files.workbooks import read_workbook
from epm.schema import SHEETS
from epm.schema.columns import Kind
from epm.schema.settings import SETTING_ROWS

GAS = plant("Gas", 50, 40)


def sheets_with(plants):
    """Returns a case as rows of cells, with this sheet Plants."""
    tables = case(30, weight=8760)
    return {name: [list(rows[0]), *(list(row.values()) for row in rows)] for name, rows in tables.items() if rows} | {
        "plants": plants
    }


def save_as_excel_does(sheets, path):
    """Saves a workbook with shared strings and their escapes. A cell may be (value, number format)."""
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False}) as book:
        for name, rows in sheets.items():
            page = book.add_worksheet(name)
            for number, row in enumerate(rows):
                for at, cell in enumerate(row):
                    value, code = cell if isinstance(cell, tuple) else (cell, "General")
                    page.write(number, at, value, book.add_format({"num_format": code}))
    return path


def warned(source):
    return [reported for reported in problems(source, "warning") if "weights add up" not in reported]


@pytest.mark.parametrize(
    ("name", "meant", "make"),
    [
        ("Discount rate", 0.09, lambda share: case(30, GAS, settings={"discount_rate": share})),
        ("Cost of capital", 0.12, lambda share: case(30, GAS, settings={"cost_of_capital": share})),
        ("Availability", 1, lambda share: case(30, GAS | {"availability": share})),
        ("Outage rate", 0.04, lambda share: case(30, GAS | {"outage_rate": share})),
        (
            "Charge efficiency",
            0.9,
            lambda share: case([30] * 24, GAS, storage=[store("S", 1, 4, charge_efficiency=share)]),
        ),
        ("Margin", 0.2, lambda share: case(30, GAS, planning_reserve=[always(share)])),
        ("Target", 0.4, lambda share: case(30, GAS | {"renewable": "yes"}, renewable_targets=[always(share)])),
        ("Loss", 0.03, lambda share: case({"A": 20, "B": 10}, GAS, lines=[line(20, loss=share)])),
    ],
)
def test_a_share_typed_without_its_sign_in_a_percent_cell(name, meant, make):
    assert warned(make(meant)) == []
    (reported,) = warned(make(meant / 100))
    assert f"{meant:g}% is unusually low for {name}" in reported


def test_every_share_but_a_profile_has_a_usual_range():
    columns = [*SETTING_ROWS, *(column for sheet in SHEETS for column in (*sheet.columns, sheet.value) if column)]
    assert {column.name for column in columns if column.kind is Kind.SHARE and not column.usual} == {"Profile"}


def test_many_such_shares_draw_few_warnings():
    assert len(warned(case(30, *(plant(f"P{n}", 10, 5, availability=0.009) for n in range(40))))) == 4


def test_a_profile_is_judged_by_its_highest_value():
    solar = plant("Solar", 10, profile="Sun")
    assert warned(case([30, 30], GAS, solar, profiles={"Sun": [0.002, 0.7]})) == []
    (reported,) = warned(case([30, 30], GAS, solar, profiles={"Sun": [0.002, 0.007]}))
    assert "Solar has a profile that never passes 1%" in reported


def test_a_formula_in_a_text_cell(tmp_path):
    def plants(name):
        return sheets_with([list(GAS), [(name, "@"), *list(GAS.values())[1:]]])

    (reported,) = warned(save_as_excel_does(plants('=B2&" gas"'), tmp_path / "a.xlsx"))
    assert reported.startswith("plants!A2: '=B2&\" gas\"' is a formula that is stored as text")
    assert warned(save_as_excel_does(plants("A=gas"), tmp_path / "b.xlsx")) == []


def test_the_template_objects_to_a_formula_typed_for_a_name(tmp_path):
    page = openpyxl.load_workbook(epm.new(tmp_path / "new.xlsx"))["Plants"]
    (constraint,) = [constraint for constraint in page.data_validations.dataValidation if "A2" in constraint.sqref]
    assert (constraint.formula1, constraint.errorStyle, constraint.showErrorMessage) == (
        'LEFT(A2,1)<>"="',
        "warning",
        True,
    )


def test_a_line_break_in_a_header_and_a_name_that_looks_like_an_escape(tmp_path):
    rows = [["Plant", "Zone", "Status", "Capacity\r\n[MW]", "Variable\r\nO&M"], ["G_x0041_", "A", "existing", 50, 40]]
    path = save_as_excel_does(sheets_with(rows), tmp_path / "a.xlsx")
    epm.check(path, annotate=tmp_path / "marked.xlsx")
    for source in (path, tmp_path / "marked.xlsx"):
        (unit,) = epm.read(source).units
        assert (unit.name, unit.asset.ceiling, unit.variable_om[0]) == ("G_x0041_", 50, 40)


@pytest.mark.parametrize(
    "cell", ['t="inlineStr"><is><t>{}</t></is>', 't="str"><f>B1</f><v>{}</v>'], ids=["inline", "formula"]
)
def test_escapes_outside_the_shared_strings(tmp_path, cell):
    text = cell.format("a_x000D_b_x005F_x0041__xD83C__xDF1E_").encode()
    path = save_as_excel_does({"S": [[7]]}, tmp_path / "a.xlsx")
    rezipped(path, lambda name, data: data.replace(b"><v>7</v>", b" " + text))
    assert read_workbook(path)[0].rows == [["a\rb_x0041_\N{SUN WITH FACE}"]]


@pytest.mark.parametrize(("save", "name"), [(save_binary, "a.xlsb"), (save_as_excel_does, "a.xlsx")])
def test_percent_formats_under_a_percent_header(tmp_path, save, name):
    def saved(cell):
        return save(sheets_with([[*GAS, "Availability [%]"], [*GAS.values(), cell]]), tmp_path / name)

    for cell in ((0.85, "0%"), (0.85, "0.0##%"), (85, '0"%"'), (85, r"0\%"), 85):
        assert epm.read(saved(cell)).units[0].availability.item() == near(0.85)
    assert "Availability is stated in '%'" in problems(saved(0.85))[0]


@pytest.mark.parametrize("epoch", [datetime(1899, 12, 30), datetime(1904, 1, 1)])
def test_each_kind_of_cell_is_read_as_it_was_saved(tmp_path, epoch):
    book = openpyxl.Workbook()
    book.epoch, page = epoch, book.active
    values = [7, 2.5e-20, True, " a ", datetime(2030, 1, 31, 18), time(6, 30), timedelta(hours=30)]
    page.append([*values, CellRichText("two ", TextBlock(InlineFont(b=True), "runs"))])
    page["AB3"], page["AC3"].number_format, page.row_dimensions[3].hidden = 1, "0%", True
    page.merge_cells("Z5:AA6")
    book.save(tmp_path / "a.xlsx")
    (grid,) = read_workbook(tmp_path / "a.xlsx")
    assert grid.rows[:3] == [[*values, "two runs"], [], [None] * 27 + [1]]
    assert list(map(type, grid.rows[0][:3])) == [int, float, bool]
    assert (grid.hidden, grid.merged, grid.values_only) == ([2], [(4, 25, 5, 26)], True)


def test_rows_and_cells_need_not_state_their_place(tmp_path):
    path = save_as_excel_does({"S": [[1, "a"], [2, "b"]]}, tmp_path / "a.xlsx")
    rezipped(path, lambda name, data: re.sub(rb' r="\w+"', b"", data) if "worksheets" in name else data)
    assert read_workbook(path)[0].rows == [[1, "a"], [2, "b"]]
