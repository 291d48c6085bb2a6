"""A Word document on A4: its styles, its pages and their numbers, and the one way in which text enters it."""

import re
from collections import Counter
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph

from epm.language import tr_context
from epm.reports.style import GREY, NAVY, RED

_FONT = "Calibri"
_A4, _MARGIN = (Mm(210), Mm(297)), Mm(20)
_BLACK, _AMBER = "#000000", "#8A5A00"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_CONTROL_PICTURES = 0x2400
# The size, colour and boldness of each style, and the points before and after it.
_STYLES = {
    "Normal": (10.5, _BLACK, False, 0, 6),
    "Title": (30, NAVY, True, 150, 14),
    "Subtitle": (14, GREY, False, 0, 6),
    "Heading 1": (16, NAVY, True, 18, 6),
    "Heading 2": (13, NAVY, True, 12, 4),
    "Heading 3": (11, NAVY, True, 10, 3),
    "Caption": (10, NAVY, True, 10, 3),
    "Footer": (8.5, GREY, False, 0, 0),
    "Alert": (10.5, RED, False, 0, 6),
    "Warning": (10, _AMBER, False, 0, 4),
    "Note": (8.5, GREY, False, 3, 3),
    "Table Text": (8, _BLACK, False, 1, 1),
    "Table Heading": (8, "#FFFFFF", True, 2, 2),
    "Table Section": (8, NAVY, True, 2, 1),
}
_TABLE_STYLE = f"""<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="ReportTable">
<w:name w:val="Report Table"/><w:basedOn w:val="TableNormal"/>
<w:tblPr>
<w:tblBorders><w:bottom w:val="single" w:sz="4" w:color="{NAVY[1:]}"/>
<w:insideH w:val="single" w:sz="2" w:color="D9D9D9"/></w:tblBorders>
<w:tblCellMar><w:left w:w="60" w:type="dxa"/><w:right w:w="60" w:type="dxa"/></w:tblCellMar>
</w:tblPr></w:style>"""
_DRAWING = """<w:drawing {namespaces}><wp:inline distT="0" distB="0" distL="0" distR="0">
<wp:extent cx="{size[0]}" cy="{size[1]}"/><wp:docPr id="{number}" name="Figure {number}"/><wp:cNvGraphicFramePr/>
<a:graphic><a:graphicData uri="{kind}">{graphic}</a:graphicData></a:graphic></wp:inline></w:drawing>"""


def as_text(text: str) -> str:
    """Replaces each character that a Word file cannot hold by its visible symbol, so that names stay distinct."""
    return _NOT_IN_XML.sub(lambda own: chr(_CONTROL_PICTURES + ord(own[0])) if own[0] < " " else "\ufffd", text)


def language_tag() -> str:
    """Returns the language in use as Word names it, so that Word checks the spelling of the right one."""
    return tr_context("language and country of a Word document", "en-US")


def element(tag: str, **attributes: object) -> Any:
    """Makes an element of Word's XML, for what python-docx has no method."""
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()})


class Paper:
    def __init__(self, title: str) -> None:
        self.title, self.document = title, docx.Document()
        self._captions: Counter[str] = Counter()
        self._describe()
        self._set_styles()
        page = self.document.sections[0]
        page.page_width, page.page_height = _A4
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = _MARGIN
        page.footer_distance = Mm(10)

    @property
    def is_landscape(self) -> bool:
        return self.document.sections[-1].orientation == WD_ORIENT.LANDSCAPE

    @property
    def width(self) -> int:
        """The room between the margins, in Word's English metric units."""
        return _A4[self.is_landscape] - 2 * _MARGIN

    def add(self, text: str = "", style: str = "Normal") -> Paragraph:
        return self.document.add_paragraph(as_text(text), style)

    def caption(self, kind: str, title: str) -> None:
        """Adds the caption of a Figure or a Table, with a number that Word keeps in sequence."""
        self._captions[kind] += 1
        caption = self.add(f"{kind} ", "Caption")
        _add_field(caption, f"SEQ {kind} \\* ARABIC", self._captions[kind])
        caption.add_run(as_text(f". {title}"))

    def add_figure(self, title: str, kind: str, graphic: str, size: tuple[int, int], note: str) -> None:
        """Adds a drawing with its caption and note. `graphic` is its XML, and `kind` the namespace of that."""
        self.caption(tr_context("caption", "Figure"), title)
        namespaces, number = nsdecls("w", "wp", "a", "c", "r"), self.document.part.next_id
        drawing = parse_xml(
            _DRAWING.format(namespaces=namespaces, number=number, size=size, kind=kind, graphic=graphic)
        )
        drawing.find(f".//{qn('wp:docPr')}").set("descr", as_text(title))  # for a screen reader
        paragraph = self.add(style="Note")
        paragraph.add_run().element.append(drawing)
        if note:
            paragraph.paragraph_format.keep_with_next = True
            self.add(note, "Note")

    def end_title_page(self) -> None:
        """Starts the pages that have a footer."""
        footer = self._new_section().footer
        footer.is_linked_to_previous = False
        line = footer.paragraphs[0]
        line.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        line.add_run(as_text(f"{self.title}  |  "))
        _add_field(line, "PAGE", 2)

    def turn(self, is_landscape: bool) -> None:
        if is_landscape != self.is_landscape:
            is_blank = bool(self.document.element.body.xpath("*[last() - 1]/w:pPr/w:sectPr"))
            page = self.document.sections[-1] if is_blank else self._new_section()
            page.orientation = WD_ORIENT.LANDSCAPE if is_landscape else WD_ORIENT.PORTRAIT
            page.page_width, page.page_height = _A4[is_landscape], _A4[not is_landscape]

    def _new_section(self) -> Any:
        page = self.document.add_section()
        # The break has a paragraph of its own, which at full height could spill onto an empty page.
        spacing = self.document.paragraphs[-1].paragraph_format
        spacing.space_after, spacing.line_spacing = Pt(0), Pt(1)
        return page

    def _describe(self) -> None:
        """Replaces what python-docx's empty document says of itself."""
        about, package = self.document.core_properties, self.document.part.package
        about.title, about.author, about.comments = as_text(self.title)[:255], "", ""
        about.created = about.modified = datetime.now(UTC)
        for key in [key for key, own in package.rels.items() if own.reltype == RELATIONSHIP_TYPE.THUMBNAIL]:
            del package.rels[key]
        for mode in self.document.settings.element.xpath("w:compat/w:compatSetting[@w:name='compatibilityMode']"):
            mode.set(qn("w:val"), "15")
        for proofing in self.document.styles.element.xpath("w:docDefaults//w:lang"):
            proofing.set(qn("w:val"), language_tag())

    def _set_styles(self) -> None:
        styles, theme = self.document.styles, self.document.part.part_related_by(RELATIONSHIP_TYPE.THEME)
        theme._blob = theme.blob.replace(b'"Cambria"', f'"{_FONT}"'.encode())  # charts take their font from it
        for name, (size, colour, is_bold, before, after) in _STYLES.items():
            if name not in styles:
                styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
            style = styles[name]
            style.element._remove_rPr()  # the theme's fonts and colours would overrule ours
            style.font.name, style.font.size, style.font.bold = _FONT, Pt(size), is_bold
            style.font.color.rgb = RGBColor.from_string(colour[1:])
            spacing = style.paragraph_format
            spacing.space_before, spacing.space_after = Pt(before), Pt(after)
            spacing.line_spacing = 1.1 if name in ("Normal", "Alert") else 1.0
        styles["Caption"].paragraph_format.keep_with_next = True
        styles.element.append(parse_xml(_TABLE_STYLE))


def _add_field(paragraph: Paragraph, instruction: str, shown: int) -> None:
    code = element("instrText")
    code.text = instruction
    begin, separate, end = (element("fldChar", fldCharType=kind) for kind in ("begin", "separate", "end"))
    for mark in (begin, code, separate):
        paragraph.add_run().element.append(mark)
    paragraph.add_run(str(shown))
    paragraph.add_run().element.append(end)
