"""What a case workbook shows, what it hides, and the command that shows more."""

import re
from zipfile import ZipFile

import openpyxl
import pytest
import xlsxwriter
from editing import edit
from kit import problems
from typer.testing import CliRunner

import epm
from epm.cli import app
from epm.examples import EXAMPLES
from epm.inputs.base.grids import Grid
from epm.inputs.files.workbooks import read_workbook
from epm.reports.added_sheets import write_with_sheets
from epm.reports.questions import QUESTIONS
from epm.schema import SHEETS

TOWN = {
    "Settings": [["Setting", "Value"], ["Fuel unit", "gj"], ["Discount rate", 0.1]],
    "Years": [["Year"], [2031], [2036]],
    "zones": [["Our zones"], [], ["Country", "Zone"], ["Land", "Town"]],
    "Time": [["Season", "Day", "Step", "Weight", "Length"], ["Wet", "D", 1, 200, 24], ["Dry", "D", 1, 165, 24]],
    "Demand": [["Zone", "Peak"], ["Town", 50]],
    "Plants": [["Plant", "Zone", "Status", "Capacity", "Variable O&M"], ["Old", "Town", "existing", 60, 30]],
}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    return epm.new(tmp_path_factory.mktemp("template") / "island.xlsx", example="island")


@pytest.fixture
def example(written, tmp_path):
    (path := tmp_path / "island.xlsx").write_bytes(written.read_bytes())
    return path


def town(path, change=lambda book: None, **sheets):
    """Writes a workbook of the user's own making, with a formula, a number format and a chart."""
    with xlsxwriter.Workbook(path) as book:
        for name, rows in (TOWN | sheets).items():
            page = book.add_worksheet(name.replace("_", " "))
            for number, row in enumerate(rows):
                page.write_row(number, 0, row)
        own, chart = book.add_worksheet("#Mine"), book.add_chart({"type": "line"})
        own.write_formula("A1", "=Demand!B2*2", book.add_format({"num_format": "0.000 x"}), 100)
        own.write_comment("A1", "Mine")
        chart.add_series({"values": "=Years!$A$2:$A$3"})
        own.insert_chart("C1", chart)
        change(book)
    return path


def tabs(path):
    return [grid.name for grid in read_workbook(path) if not grid.is_hidden]


def headers(path, sheet, folded=False):
    (grid,) = read_workbook(path, only=[sheet])
    return [text for at, text in enumerate(grid.rows[0]) if any(at in span for span in grid.hidden_columns) == folded]


def parts(path):
    with ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_the_template_opens_on_few_tabs_with_the_years_of_the_study(tmp_path):
    path = tmp_path / "new.xlsx"
    assert CliRunner().invoke(app, ["new", str(path), "--years", "2027-2028,2035"]).exit_code == 0
    shown = tabs(path)
    assert len(shown) <= 15 and shown[:4] == ["Guide", "Settings", "Years", "Zones"] and shown[-1] == "Scenarios"
    assert len(headers(path, "Plants")) < 20 and "Ramp cost [$/MW]" in headers(path, "Plants", folded=True)
    assert [text[:4] for text in headers(path, "CO2 caps")[3:]] == ["2027", "2028", "2035"]
    settings = [row[0] for row in read_workbook(path, only=["Settings"])[0].rows]
    assert settings.index("Time limit") < settings.index("Annuity timing")


@pytest.mark.parametrize("options", [["2030-2020"], ["30"], [""], ["0001"], ["2030", "--example", "island"]])
def test_bad_years_are_refused(tmp_path, options):
    done = CliRunner().invoke(app, ["new", str(tmp_path / "new.xlsx"), "--years", *options])
    assert done.exit_code == 2 and "years: " in done.output and not list(tmp_path.iterdir())


def test_an_example_shows_the_sheets_that_it_uses_and_folds_no_value(written):
    assert set(tabs(written)) == {"Guide", *EXAMPLES["island"].tables()}
    assert "Reserve share [share]" in headers(written, "Technologies")
    assert not any("hidden" in problem for problem in problems(written, "warning"))


def test_the_guide_gives_the_first_steps_with_no_terminal(tmp_path):
    guide = str(list(openpyxl.load_workbook(epm.new(tmp_path / "case.xlsx"), read_only=True)["Guide"].values))
    assert "page in the app" in guide and "Press Solve in the app" in guide


def test_the_questions_name_only_sheets_that_exist():
    named = {name for questions in QUESTIONS.values() for question in questions for name in question.sheets}
    assert named <= {sheet.name for sheet in SHEETS}


def test_values_out_of_sight_are_read_with_a_warning_until_they_are_shown(tmp_path):
    def hide(book):
        book.get_worksheet_by_name("Demand").hide()
        book.get_worksheet_by_name("Plants").set_column(4, 16_383, None, None, {"hidden": True, "level": 1})
        book.get_worksheet_by_name("#Mine").hide()

    path, plain = town(tmp_path / "case.xlsx", hide), town(tmp_path / "plain.xlsx")
    sheet, column = (text for text in problems(path, "warning") if "hidden" in text)
    assert sheet.startswith("Demand: The sheet is hidden") and sheet.endswith('epm add-sheet CASE "Demand"')
    assert column.startswith("Plants: ") and "their values are read: Variable O&M." in column
    assert epm.read(path).fingerprint == epm.read(plain).fingerprint
    epm.add_sheet(path, "demand", "Plants")
    assert problems(path, "warning") == problems(plain, "warning") and "#Mine" not in tabs(path)


def test_a_hidden_sheet_is_shown_and_nothing_else_changes(example):
    before, told = parts(example), []
    assert epm.add_sheet(example, "hydro conditions", "CO2 caps", progress=told.append) == example
    assert {"Hydro conditions", "CO2 caps"} <= set(tabs(example))
    assert [name for name, content in parts(example).items() if before[name] != content] == ["xl/workbook.xml"]
    assert parts(example.with_stem("island (earlier 1)")) == before and "island (earlier 1).xlsx" in told[0]
    epm.add_sheet(example, "CO2 caps", "Plants")
    assert len(list(example.parent.iterdir())) == 2


def test_a_hidden_sheet_that_epm_fills_is_shown(example):
    grid = Grid("Credit curves", [headers(example, "Credit curves"), ["Solar PV", None, None, 0, 0.2]])
    assert "Credit curves" in tabs(write_with_sheets(example, [grid], example.with_stem("copy"), print))


def test_a_missing_sheet_is_added_with_help_and_lists_and_nothing_is_harmed(tmp_path):
    path = town(tmp_path / "case.xlsx")
    before, fingerprint = parts(path), epm.read(path).fingerprint
    assert CliRunner().invoke(app, ["add-sheet", str(path), "Fuel prices", "Availability"]).exit_code == 0
    after = parts(path)
    changed = {name for name in before if before[name] != after[name]}
    assert changed == {"[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"}
    assert epm.read(path).fingerprint == fingerprint
    assert sum(b"tabSelected" in content for content in after.values()) == 1
    assert headers(path, "Fuel prices")[-2:] == ["2031 [$/GJ]", "2036 [$/GJ]"]
    assert headers(path, "Availability")[-2:] == ["Wet [share]", "Dry [share]"]
    book = openpyxl.load_workbook(path)
    page = book["Fuel prices"]
    assert all(cell.comment.text and cell.font.b for cell in page[1]) and page["A1"].fill.fgColor.rgb == "FF1F3864"
    lists = {str(each.sqref)[0]: each.formula1 for each in page.data_validations.dataValidation if each.type == "list"}
    assert lists == {"B": "'zones'!$A$4:$A$9999", "C": "'zones'!$B$4:$B$9999"}
    assert book["Availability"].column_dimensions["D"].number_format == "0.0##%"
    assert (book["#Mine"]["A1"].number_format, book["#Mine"]["A1"].comment.text) == ("0.000 x", "Mine")


def test_a_sheet_is_added_to_a_workbook_whose_elements_have_a_prefix(tmp_path):
    path = town(tmp_path / "case.xlsx")
    files = parts(path)
    with ZipFile(path, "w") as archive:
        for name, content in files.items():
            if name in ("xl/styles.xml", "xl/workbook.xml"):
                content = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", content).replace(b"xmlns=", b"xmlns:x=")
            archive.writestr(name, content)
    assert openpyxl.load_workbook(epm.add_sheet(path, "Storage"))["Storage"]["A1"].font.b


def test_the_year_columns_of_an_empty_sheet_follow_the_years(tmp_path):
    path = epm.add_sheet(town(tmp_path / "case.xlsx"), "CO2 caps")
    edit(path, "Years", lambda page: page.append([2044]))
    epm.add_sheet(path, "CO2 caps")
    assert [text[:4] for text in headers(path, "CO2 caps")[3:]] == ["2031", "2036", "2044"]
    assert sum("comment" in name and name.endswith(".xml") for name in parts(path)) == 2
    assert openpyxl.load_workbook(path)["CO2 caps"]["F1"].comment.text


@pytest.mark.parametrize(
    "rows", [[["Zone", 2020], ["Town", 5]], [["Zone", 2020, "# Source"]], [["Zone", "2020 [Mt]"]], [["Zone", "Mine"]]]
)
def test_a_sheet_with_anything_of_the_users_is_left_as_it_is(tmp_path, rows):
    before = (path := town(tmp_path / "case.xlsx", CO2_caps=rows)).read_bytes()
    assert epm.add_sheet(path, "CO2 caps").read_bytes() == before


def test_what_cannot_be_added_is_refused(tmp_path):
    before = (path := town(tmp_path / "case.xlsx")).read_bytes()
    with pytest.raises(epm.InputError, match=r'(?s)Did you mean "Storage".*no sheet .CO2.'):
        epm.add_sheet(path, "Storge", "Lines", "CO2")
    with pytest.raises(epm.InputError, match="only to an"):
        epm.add_sheet(tmp_path, "Lines")
    with pytest.raises(epm.InputError, match="no such file"):
        epm.add_sheet(tmp_path / "other.xlsx", "Lines")
    (tmp_path / "~$case.xlsx").touch()
    with pytest.raises(epm.InputError, match="Save and close it"):
        epm.add_sheet(path, "Lines")
    assert path.read_bytes() == before


def test_a_remedy_says_how_to_get_the_sheet_that_it_names(tmp_path):
    path = town(tmp_path / "case.xlsx", Own_limits=[["Limit", "Bound", "All years"], ["Mine", "at most", 5]])
    (error,) = problems(path)
    assert error.endswith('To get the sheet Own limit terms, run: epm add-sheet CASE "Own limit terms"')
    with pytest.raises(epm.InputError, match="add-sheet"):
        epm.read(path)
    assert problems(epm.add_sheet(path, "Own limit terms"))[0].endswith("Give them on Own limit terms.")
