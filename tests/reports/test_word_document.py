"""The report as a Word document, and the user's own title, logo and text."""

import io
from zipfile import ZipFile

import docx
import openpyxl
import pytest
from docx.enum.section import WD_ORIENT
from kit import candidate, case, line, plant, solve
from lxml import etree
from PIL import Image
from typer.testing import CliRunner

import epm
from epm.cli import app
from epm.reports.content import report_of
from epm.reports.content.parts import Chart, Line, Paragraph, Series, Table
from epm.reports.cover import read_cover
from epm.reports.style import colour_of
from epm.reports.word.charts import add_chart
from epm.reports.word.paper import Paper
from epm.reports.word.tables import add_table, needs_landscape

MARKUP, SUM, BELL = "</w:t><b>&amp; {0}", "=1+1", "Bell\x07\x1b\uffff"
SHOWN_BELL = "Bell\u2407\u241b\ufffd"
OWN_TEXT = """## Foreword

The **Ministry** thanks <script>all</script> in [Côte d'Ivoire](https://example.org).

3. Demand
   - Peak

| Case | Growth |
|---|--:|
| *Base* | 5 % |
"""


@pytest.fixture(scope="module")
def results():
    plants = (
        plant(MARKUP, 100, 50, technology=SUM, zone=MARKUP),
        candidate(BELL, 80, annuity=1, technology=BELL, zone=BELL),
    )
    lines = [line(50, "Link", [MARKUP, BELL])]
    return solve(case({MARKUP: 60, BELL: 20}, *plants, years=(2030, 2031, 2035), lines=lines))


@pytest.fixture(scope="module")
def written(results, tmp_path_factory):
    folder = tmp_path_factory.mktemp("word")
    Image.new("CMYK", (300, 100)).save(folder / "logo.jpg")
    (folder / "text.md").write_text(OWN_TEXT, "utf-16")
    (folder / "plan.docx").write_text("my edits")
    own = {"title": f"Plan {BELL}", "logo": folder / "logo.jpg", "text": folder / "text.md"}
    return epm.report(results, path=folder / "plan.docx", **own)


def parts_of(file, folder):
    with ZipFile(file) as packed:
        return [packed.read(name) for name in packed.namelist() if name.startswith(folder) and "_rels" not in name]


def found(xml, path):
    root = etree.fromstring(xml)
    return root.xpath(path, namespaces={prefix: uri for prefix, uri in root.nsmap.items() if prefix})


def test_the_document_has_every_sentence_table_and_chart_of_the_report(results, written):
    (plan,), document = report_of(epm.load(results), []).plans, docx.Document(written)
    parts = [part for section in (*plan.sections, *plan.closing) for part in section.parts]
    text = "\n".join(paragraph.text for paragraph in document.paragraphs).replace(SHOWN_BELL, BELL)
    assert all(part.text in text for part in parts if isinstance(part, Paragraph))
    assert all(f". {part.title}" in text for part in parts if isinstance(part, Table | Chart))
    assert len(parts_of(written, "word/charts/")) == sum(isinstance(part, Chart) for part in parts)
    headings = [own.text for own in document.paragraphs if own.style.name == "Heading 1"]
    assert headings[:2] == ["Foreword", "Findings"]
    assert "Dispatch" not in headings


def test_the_pages_are_a4_and_numbered_after_the_title_page(written):
    first, body = docx.Document(written).sections
    assert (round(body.page_width.mm), round(body.page_height.mm)) == (210, 297)
    assert not first.footer.paragraphs[0].text
    assert body.footer._element.xpath("//w:instrText/text()") == ["PAGE"]


def test_names_stay_text_in_tables_charts_and_the_map(written):
    (body,) = parts_of(written, "word/document.xml")
    for place in ("w:tc", "w:txbxContent"):
        assert {MARKUP, SUM, SHOWN_BELL} <= set(found(body, f"//{place}//w:t/text()"))
    assert {SUM, SHOWN_BELL} <= set(found(parts_of(written, "word/charts/chart1.xml")[0], "//c:tx//c:v/text()"))
    sheet = openpyxl.load_workbook(io.BytesIO(parts_of(written, "word/embeddings/chart1.xlsx")[0])).active
    assert [cell.data_type for cell in sheet["A"] if cell.value == SUM] == ["s"]


def test_a_chart_has_its_colours_a_straight_reference_line_and_years_to_scale(written):
    (chart,) = parts_of(written, "word/charts/chart1.xml")
    assert colour_of(SUM)[1:] in found(chart, "//c:barChart//a:srgbClr/@val")
    assert found(chart, "//c:lineChart//a:prstDash/@val | //c:lineChart//c:smooth/@val") == ["dash", "0"]
    assert found(chart, "//c:lineChart//c:val//c:pt/@idx") == ["0", "1", "5"]
    assert found(chart, "//c:lineChart//c:val//c:v/text()") == ["80"] * 3


def test_a_tornado_lies_down_and_a_sweep_has_an_axis_of_numbers():
    paper, file = Paper("Title"), io.BytesIO()
    add_chart(paper, Chart("A", "$", "category", [BELL], [Series("Fall", [BELL], [-2], "#112233")], is_horizontal=True))
    curve = Series("NPV", [1, 10], [5, None], "#112233", "line", ["within the gaps", ""])
    add_chart(paper, Chart("B", "$", "number", [], [curve], "Fuels!B2"))
    paper.document.save(file)
    tornado, sweep = parts_of(file, "word/charts/")
    assert found(tornado, "//c:barDir/@val | //c:invertIfNegative/@val") == ["bar", "0"]
    assert found(sweep, "//c:xVal//c:v/text()") == ["1", "10"]
    assert not found(sweep, "//c:title//c:f")


def test_a_table_of_many_years_is_split_to_fit_a_landscape_page():
    years = [str(year) for year in range(2025, 2061)]
    lines = [Line(["Supply"], "section"), Line(["Hydro", *["12,345"] * len(years)])]
    table, paper = Table("Energy", ["", *years], [False, *[True] * len(years)], lines), Paper("Title")
    paper.turn(needs_landscape(table))
    add_table(paper, table)
    page, pieces = paper.document.sections[-1], paper.document.tables
    assert page.orientation == WD_ORIENT.LANDSCAPE
    assert [cell.text for piece in pieces for cell in piece.rows[0].cells[1:]] == years
    for piece in pieces:
        assert sum(own.width for own in piece.columns) == pytest.approx(page.page_width - 2 * page.left_margin, 1e-3)
        assert piece.cell(2, 0).text == "Hydro"
        assert len(piece._tbl.xpath("w:tr[1]/w:trPr/w:tblHeader")) == 1


def test_the_title_logo_and_text_are_the_users_own(written):
    document = docx.Document(written)
    styles = {paragraph.text: paragraph.style.name for paragraph in document.paragraphs}
    assert styles[f"Plan {SHOWN_BELL}"] == "Title"
    assert styles["The Ministry thanks <script>all</script> in Côte d'Ivoire."] == "Normal"
    assert (styles["Demand"], styles["Peak"]) == ("List Number", "List Bullet 2")
    assert [cell.text for cell in document.tables[0].rows[1].cells] == ["Base", "5 %"]
    assert document.inline_shapes[0].width / document.inline_shapes[0].height == pytest.approx(3)


def test_an_earlier_document_is_kept(written):
    assert written.with_name("plan (earlier 1).docx").read_text() == "my edits"


def test_plain_text_is_not_read_as_markdown_or_html(tmp_path):
    (tmp_path / "a.txt").write_bytes(b"# 2 *a* <b>\r\nb\r\n\r\nc")
    cover = read_cover(None, None, tmp_path / "a.txt")
    assert cover.text_as_html() == "<p># 2 *a* &lt;b&gt;<br />\nb</p>\n<p>c</p>\n"


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.docx", b"PK", "ends in .txt"),
        ("a.txt", "énergie".encode("cp1252"), "not in Unicode"),
        ("a.md", b" \n", "holds no text"),
        ("a.md", b"Text\n\n![dam](dam.png)", "line 3 has a picture"),
        ("a.md", None, "Check the path"),
    ],
)
def test_a_bad_logo_and_a_bad_text_are_refused_together(tmp_path, name, content, words):
    logo, text, target = tmp_path / "logo.png", tmp_path / name, tmp_path / "plan.docx"
    Image.effect_noise((50, 50), 50).save(logo)
    logo.write_bytes(logo.read_bytes()[:500])
    if content:
        text.write_bytes(content)
    refused = CliRunner().invoke(app, ["report", "x.xlsx", "-o", str(target), "--logo", str(logo), "--text", str(text)])
    assert refused.exit_code == 2
    assert "not a readable PNG or JPEG" in refused.output
    assert words in refused.output
    assert not target.exists()
