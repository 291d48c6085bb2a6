"""The map of a plan's last year, as one group of Word's own shapes."""

import math
from collections.abc import Iterator
from xml.sax.saxutils import escape

import numpy as np
from docx.shared import Cm, Pt

from epm.reports.map import PlanMap
from epm.reports.map.shapes import Figure, Label, Sector, Shape, text_width
from epm.reports.word.paper import Paper, as_text
from epm.reports.word.tables import add_table

_MOST_HEIGHT = Cm(20)
_CORNERS = 72  # of a whole circle
_GROUP = "http://schemas.microsoft.com/office/word/2010/wordprocessingGroup"
_SHAPE = "http://schemas.microsoft.com/office/word/2010/wordprocessingShape"
_ANCHORS = {"start": (0.0, "left"), "middle": (0.5, "center"), "end": (1.0, "right")}


def add_map(paper: Paper, plan_map: PlanMap) -> None:
    year, (width, height) = plan_map.years[-1], plan_map.size
    scale = min(paper.width / width, _MOST_HEIGHT / height)
    size = round(scale * width), round(scale * height)
    frame = Figure([[(0, 0), (width, height)]])  # unseen, it keeps the group at its size
    shapes = (own for shape in (frame, *plan_map.ground(), *plan_map.shapes(year)) for own in _drawn(shape, scale))
    extent = f'cx="{size[0]}" cy="{size[1]}"'
    group = f"""<wpg:wgp xmlns:wpg="{_GROUP}" xmlns:wps="{_SHAPE}"><wpg:cNvGrpSpPr/><wpg:grpSpPr><a:xfrm>
<a:off x="0" y="0"/><a:ext {extent}/><a:chOff x="0" y="0"/><a:chExt {extent}/>
</a:xfrm></wpg:grpSpPr>{"".join(shapes)}</wpg:wgp>"""
    paper.add_figure(plan_map.title(year), _GROUP, group, size, " ".join(plan_map.notes))
    if (table := plan_map.table(year)).lines:
        add_table(paper, table)


def _drawn(shape: Shape, scale: float) -> Iterator[str]:
    if isinstance(shape, Label):
        yield _text_box(shape, scale)
    elif isinstance(shape, Sector):
        yield _outline(_as_figure(shape), scale)
    elif shape.rings:
        yield _outline(shape, scale)


def _as_figure(sector: Sector) -> Figure:
    (x, y), share = sector.centre, sector.end - sector.start
    turns = 2 * math.pi * np.linspace(sector.start, sector.end, 2 + int(_CORNERS * share))
    rim = [(x + sector.radius * math.sin(turn), y - sector.radius * math.cos(turn)) for turn in turns]
    return Figure([rim if share > 0.9999 else [(x, y), *rim]], sector.fill, sector.stroke, 0.7)


def _paint(colour: str) -> str:
    return f'<a:solidFill><a:srgbClr val="{_hex(colour)}"/></a:solidFill>' if colour else "<a:noFill/>"


def _hex(colour: str) -> str:
    return "FFFFFF" if colour == "white" else colour[1:]


def _place(left: float, top: float, width: float, height: float) -> str:
    return f'<a:xfrm><a:off x="{left:.0f}" y="{top:.0f}"/><a:ext cx="{width:.0f}" cy="{height:.0f}"/></a:xfrm>'


def _outline(figure: Figure, scale: float) -> str:
    rings = [(scale * np.array(ring)).round().astype(int) for ring in figure.rings]
    corner = np.vstack(rings).min(axis=0)
    width, height = (np.vstack(rings).max(axis=0) - corner).clip(min=1)
    path = ""
    for ring in rings:
        first, *others = (f'<a:pt x="{x}" y="{y}"/>' for x, y in (ring - corner).tolist())
        path += f"<a:moveTo>{first}</a:moveTo>" + "".join(f"<a:lnTo>{point}</a:lnTo>" for point in others)
        path += "<a:close/>" if figure.fill else ""
    return f"""<wps:wsp><wps:cNvSpPr/><wps:spPr>{_place(corner[0], corner[1], width, height)}
<a:custGeom><a:pathLst><a:path w="{width}" h="{height}">{path}</a:path></a:pathLst></a:custGeom>{_paint(figure.fill)}
<a:ln w="{scale * figure.width:.0f}">{_paint(figure.stroke)}<a:round/></a:ln></wps:spPr><wps:bodyPr/></wps:wsp>"""


def _text_box(label: Label, scale: float) -> str:
    (x, y), (before, side) = label.at, _ANCHORS[label.anchor]
    width, height = text_width(label.text, label.size) + label.size, 1.5 * label.size
    place = _place(scale * (x - before * width), scale * (y - height / 2), scale * width, scale * height)
    font = f'<w:color w:val="{_hex(label.fill)}"/><w:sz w:val="{2 * scale * label.size / Pt(1):.0f}"/>'
    return f"""<wps:wsp><wps:cNvSpPr txBox="1"/>
<wps:spPr>{place}<a:prstGeom prst="rect"/><a:noFill/><a:ln><a:noFill/></a:ln></wps:spPr>
<wps:txbx><w:txbxContent><w:p>
<w:pPr><w:spacing w:after="0" w:line="240" w:lineRule="auto"/><w:jc w:val="{side}"/></w:pPr>
<w:r><w:rPr>{"<w:b/>" * label.is_bold}{font}</w:rPr><w:t>{escape(as_text(label.text))}</w:t></w:r>
</w:p></w:txbxContent></wps:txbx><wps:bodyPr lIns="0" tIns="0" rIns="0" bIns="0" anchor="ctr"/></wps:wsp>"""
