"""Word's own charts. Word and Excel describe a chart alike, so each is made in a small workbook.

The document takes the chart from that workbook, and holds the workbook too, which Word opens for Edit Data.
"""

import io
import math
from dataclasses import replace
from typing import Any
from zipfile import ZipFile

from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.oxml import serialize_part_xml
from docx.opc.part import Part
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, nsmap, qn
from docx.shared import Cm
from lxml.etree import XPath

from epm.language import tr
from epm.reports.content.parts import Chart, Place, Series
from epm.reports.excel_charts import draw_chart
from epm.reports.style import new_book
from epm.reports.word.paper import Paper, as_text, language_tag

_HEIGHT, _SCATTER_HEIGHT, _MOST_HEIGHT = Cm(5.6), Cm(8), Cm(21)
_LEGEND_LINE, _BAR, _AXIS = Cm(0.5), Cm(0.6), Cm(2.5)
_LEGEND_ACROSS, _LEGEND_KEY = 115, 8  # characters
_GRAPHIC = "http://schemas.openxmlformats.org/drawingml/2006/chart"
_AXES, _LABELS = "//c:catAx | //c:valAx", "//*[c:showVal]"
# XlsxWriter leaves out what Excel 2007 took to be off. In a document it would be on: lines would be smoothed, and bars
# below the axis white. Each entry has the parents, the setting, its value, and the elements that must follow it.
_UNSAID = (
    ("/c:chartSpace", "roundedCorners", "0", "style chart"),
    ("//c:title | //c:legend", "overlay", "0", "spPr txPr"),
    ("//*[c:ser]", "varyColors", "0", "ser"),
    ("//c:barChart/c:ser", "invertIfNegative", "0", "dPt dLbls cat val"),
    ("//c:lineChart/c:ser | //c:scatterChart/c:ser", "smooth", "0", ""),
    (_AXES, "delete", "0", "axPos"),
    (_AXES, "majorTickMark", "none", "minorTickMark tickLblPos"),
    (_AXES, "minorTickMark", "none", "tickLblPos"),
    (_LABELS, "showLegendKey", "0", "showVal"),
    *((_LABELS, f"show{what}", "0", "") for what in ("CatName", "SerName", "Percent", "BubbleSize")),
)


def add_chart(paper: Paper, chart: Chart) -> None:
    title, owner = f"{chart.title} [{chart.unit}]" if chart.unit else chart.title, paper.document.part
    link = owner.relate_to(
        _chart_part(owner.package, _workbook(_evened(_with_safe_text(chart)))), RELATIONSHIP_TYPE.CHART
    )
    paper.add_figure(title, _GRAPHIC, f'<c:chart r:id="{link}"/>', (paper.width, _height(chart)), chart.note)


def _height(chart: Chart) -> int:
    """Leaves room for each name in the legend, and for each bar that lies down."""
    plot: int = _SCATTER_HEIGHT if chart.axis == "share" else _HEIGHT
    if chart.is_horizontal:
        plot = _AXIS + _BAR * len(chart.x)
    names = [len(own.name) for own in chart.series if own.in_legend]
    in_a_line = max(_LEGEND_ACROSS // (max(names, default=0) + _LEGEND_KEY), 1)
    return min(plot + _LEGEND_LINE * math.ceil(len(names) / in_a_line), _MOST_HEIGHT)


def _with_safe_text(chart: Chart) -> Chart:
    def places(own: Any) -> list[Place]:
        return [as_text(place) if isinstance(place, str) else place for place in own.x]

    series = [replace(own, name=as_text(own.name), x=places(own)) for own in chart.series]
    texts: dict[str, Any] = {name: as_text(getattr(chart, name)) for name in ("title", "unit", "x_title")}
    return replace(chart, x=places(chart), series=series, **texts)


def _evened(chart: Chart) -> Chart:
    """Repeats the last point of each shorter series, which LibreOffice would fill up with points at the origin."""
    longest = max((len(own.x) for own in chart.series), default=0)

    def evened(own: Series) -> Series:
        more = longest - len(own.x)
        x, y = [*own.x, *list(own.x[-1:]) * more], [*own.y, *list(own.y[-1:]) * more]
        return replace(own, x=x, y=y, labels=[*own.labels, *[""] * more])

    return replace(chart, series=list(map(evened, chart.series)))


def _workbook(chart: Chart) -> bytes:
    file = io.BytesIO()
    with new_book(file) as book:
        data = book.sheet(tr("Data"))
        data.set_column(0, 0, 36)
        drawn = draw_chart(book, data, 0, chart)
        drawn.set_title({"none": True})  # the caption has it
        data.insert_chart(2 * len(chart.series) + 2, 0, drawn)
    return file.getvalue()


def _chart_part(package: Any, workbook: bytes) -> Part:
    with ZipFile(io.BytesIO(workbook)) as packed:
        space = parse_xml(packed.read("xl/charts/chart1.xml"))
    _spell_out(space)
    space.find(qn("c:lang")).set("val", language_tag())
    for side in space.iter(qn("c:legendPos")):
        side.set("val", "b")
    name = package.next_partname("/word/charts/chart%d.xml")
    part = Part(name, CONTENT_TYPE.DML_CHART, package=package)
    data = Part(package.next_partname("/word/embeddings/chart%d.xlsx"), CONTENT_TYPE.SML_SHEET, workbook, package)
    link = part.relate_to(data, RELATIONSHIP_TYPE.PACKAGE)
    source = f'<c:externalData {nsdecls("c", "r")} r:id="{link}"><c:autoUpdate val="0"/></c:externalData>'
    space.replace(space.find(qn("c:printSettings")), parse_xml(source))  # Word's charts have no print settings
    part._blob = serialize_part_xml(space)
    return part


def _spell_out(space: Any) -> None:
    for path, tag, value, later in _UNSAID:
        for parent in XPath(path, namespaces=nsmap)(space):
            if parent.find(qn(f"c:{tag}")) is None:
                following = [qn(f"c:{name}") for name in later.split()]
                at = next((at for at, child in enumerate(parent) if child.tag in following), len(parent))
                parent.insert(at, OxmlElement(f"c:{tag}", {"val": value}))
