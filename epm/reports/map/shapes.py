"""The three kinds of shape of which a map is made, and their SVG. x runs to the right and y runs down."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

XY = Sequence[float]
INK = "#1C1C1C"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Figure(NamedTuple):
    """Lines through points. With a fill they are closed, and one within another is a hole."""

    rings: Sequence[Sequence[XY]]
    fill: str = ""
    stroke: str = ""
    width: float = 1
    tip: str = ""
    role: str = ""


class Sector(NamedTuple):
    """A circle, or the part of it between two shares of a turn, clockwise from the top."""

    centre: XY
    radius: float
    fill: str = ""
    stroke: str = ""
    start: float = 0
    end: float = 1
    tip: str = ""
    role: str = ""


class Label(NamedTuple):
    """One line of text. `at` is half way up its letters."""

    at: XY
    text: str
    size: float = 13
    fill: str = INK
    anchor: str = "start"  # or middle, or end
    is_bold: bool = False
    tip: str = ""
    role: str = ""


Shape = Figure | Sector | Label


def text_width(text: str, size: float) -> float:
    """Estimates the width of a text, whose font only the reader's computer knows."""
    return size * sum(1 if unicodedata.east_asian_width(letter) in "WF" else 0.63 for letter in text)


def shortened(text: str, size: float, width: float) -> str:
    if text_width(text, size) <= width:
        return text
    text = text[:100]
    while text_width(text, size) > width - size:
        text = text[:-1]
    return text + "\u2026"


def as_svg(shapes: Iterable[Shape], width: float, height: float, title: str) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0f} {height:.0f}" role="img" '
        f'aria-label="{_text(title)}" font-family="system-ui, Segoe UI, Arial, sans-serif" fill-rule="evenodd" '
        f'stroke-linejoin="round">{"".join(map(_element, shapes))}</svg>'
    )


def _text(text: str) -> str:
    return escape(_NOT_IN_XML.sub(" ", text))


def _xy(point: XY) -> str:
    return f"{point[0]:.1f} {point[1]:.1f}"


def _element(shape: Shape) -> str:
    common = f'fill="{shape.fill or "none"}"' + (f' class="{shape.role}"' if shape.role else "")
    tip = f"<title>{_text(shape.tip)}</title>" if shape.tip else ""
    if isinstance(shape, Label):
        place = f'x="{shape.at[0]:.1f}" y="{shape.at[1] + 0.35 * shape.size:.1f}" text-anchor="{shape.anchor}"'
        font = f'font-size="{shape.size:g}" font-weight="{600 if shape.is_bold else 400}"'
        halo = 'stroke="white" stroke-width="2.5" stroke-opacity="0.85" paint-order="stroke"'
        return f"<text {place} {font} {halo} {common}>{_text(shape.text)}{tip}</text>"
    if isinstance(shape, Figure):
        width = shape.width
        path = "".join(f"M{' '.join(map(_xy, ring))}{'Z' if shape.fill else ''}" for ring in shape.rings)
    else:
        width, path = 0.7, _sector_path(shape)
    stroke = f' stroke="{shape.stroke}" stroke-width="{width:.2f}"' if shape.stroke else ""
    return f'<path d="{path}" {common}{stroke}>{tip}</path>'


def _sector_path(sector: Sector) -> str:
    """Two arcs make the rim, since SVG draws nothing for one arc that ends where it began."""
    (x, y), radius = sector.centre, sector.radius
    turns = (2 * math.pi * share for share in (sector.start, (sector.start + sector.end) / 2, sector.end))
    first, *others = (f"{x + radius * math.sin(turn):.2f} {y - radius * math.cos(turn):.2f}" for turn in turns)
    rim = "".join(f"A{radius:.2f} {radius:.2f} 0 0 1 {point}" for point in others)
    return f"M{first}{rim}Z" if sector.end - sector.start > 0.9999 else f"M{_xy(sector.centre)}L{first}{rim}Z"
