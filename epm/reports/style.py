"""The look that every workbook shares, and the one way in which cells are written."""

import colorsys
import math
import re
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from epm.results.frames import decimals_for

NAVY, BLUE, GREY, RED, GREEN = "#1F3864", "#DDE6F3", "#595959", "#C00000", "#2E7D32"
HEADER = {"bold": True, "font_color": "white", "bg_color": NAVY, "text_wrap": True, "valign": "vcenter"}
TITLE = {"bold": True, "font_size": 18, "font_color": NAVY}
HEADING = {"bold": True, "font_size": 12, "font_color": NAVY, "bottom": 1, "bottom_color": NAVY}
PROSE = {"text_wrap": True, "valign": "top"}

STAMP = {"num_format": "yyyy-mm-dd hh:mm"}
STAMP_WIDTH = 18
# Users name their own technologies, so these words are in English and in French whatever the language of the run.
_TECHNOLOGY_COLOURS = {
    r"heat ?pump|pompes? [àa] chaleur": "#D98CA6",
    r"pump|pompage|^step\b": "#5B4A9E",
    r"batter|stor(?!age.?hydro)|bess|stockage": "#A482D4",
    r"capture|ccs|captage": "#7A8B99",
    r"csp|solaire ([àa] concentr|thermodyn)": "#F28E2B",
    r"solar|pv|solaire|photovolta[iï]que": "#F2C230",
    r"offshore|[ée]olien.* en mer": "#2E8577",
    r"wind|[ée]olien": "#59B8A8",
    r"ror|river|fil de l.eau": "#8EC1EA",
    r"hydro(?!g[eè]n)|r[ée]servoir|hydraulique|barrage": "#2F6DB5",
    r"coal|lignite|charbon": "#3B3B3B",
    r"ccgt|combined|cycles? combin": "#D9622B",
    r"ocgt|gas|gaz(?!ole)|^ta[cg]\b": "#F0A273",
    r"diesel|gazole": "#B59A86",
    r"oil|hfo|\bice\b|engine|fioul|fuel lourd|mazout|moteur": "#8C6D5A",
    r"bio": "#5E9C42",
    r"nuclear|nucl[ée]aire": "#C2478D",
    r"g[ée]o": "#A63D40",
}
_COST_COLOURS = {
    "Capital": "#34507F",
    "Fixed O&M": "#8DA6CE",
    "Fuel": "#B5835A",
    "Variable O&M": "#E0C9A6",
    "Carbon": "#5F6B5A",
    "Capacity payments": "#9A86B8",
    "Take-or-pay": "#D9A441",
    "Lines": "#7FB8B0",
    "External imports": "#8F98A3",
    "External exports": "#C5CAD1",
    "Unserved energy": "#E00000",
    "Unmet planning reserve": "#F08080",
    "CO2 backstop": "#9E2A4B",
}
_OTHER_COLOURS = (
    "#4E79A7",
    "#E15759",
    "#76B7B2",
    "#B07AA1",
    "#9C755F",
    "#7F7F7F",
    "#BCBD22",
    "#FF9DA7",
    "#17BECF",
    "#D4A6C8",
    "#499894",
    "#B6992D",
    "#86BCB6",
    "#D37295",
    "#A0CBE8",
    "#79706E",
)


def colour_of(technology: str) -> str:
    """Gives a technology's colour. It depends only on the name, so it is the same in every chart, workbook and page.

    Similar technologies have the same hue, in different shades.
    """
    name = technology.casefold()
    chance = zlib.crc32(name.encode()) / 2**32
    usual = next((colour for pattern, colour in _TECHNOLOGY_COLOURS.items() if re.search(pattern, name)), None)
    hue, light, saturation = chance, 0.4 + 0.25 * (chance * 97 % 1), 0.4
    if usual:
        hue, light, saturation = colorsys.rgb_to_hls(*(part / 255 for part in bytes.fromhex(usual[1:])))
        light += 0.16 * (chance - 0.5)
    return "#" + bytes(round(255 * part) for part in colorsys.hls_to_rgb(hue, light, saturation)).hex().upper()


def cost_colour(component: str) -> str:
    """Gives a cost component's colour, which also depends only on the name."""
    return _COST_COLOURS.get(component) or colour_of(component)


def colours(names: Iterable[str], by_technology: bool = True) -> dict[str, str]:
    if by_technology:
        return {name: colour_of(name) for name in names}
    return {
        name: _OTHER_COLOURS[at] if at < len(_OTHER_COLOURS) else colour_of(str(name)) for at, name in enumerate(names)
    }


class Book:
    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}

    def format(self, *styles: dict[str, Any], **more: Any) -> Any:
        merged = {key: value for style in (*styles, more) for key, value in style.items()}
        key = tuple(sorted(merged.items()))
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(merged)
        return self._formats[key]

    def sheet(self, name: str) -> Any:
        sheet = self.workbook.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def front_sheet(self, name: str, title: str, widths: Sequence[float]) -> Any:
        """Adds a sheet that is read as a page, with a title and no grid lines."""
        sheet = self.sheet(name)
        sheet.hide_gridlines(2)
        for at, width in enumerate(widths):
            sheet.set_column(at, at, width)
        put(sheet, 0, 0, title, self.format(TITLE))
        return sheet


@contextmanager
def new_book(file: Path | BinaryIO) -> Iterator[Book]:
    workbook = xlsxwriter.Workbook(file, {"in_memory": True})
    yield Book(workbook)
    try:
        workbook.close()
    except FileCreateError as error:
        raise error.args[0] from None


class Formula(NamedTuple):
    """A cell that Excel works out, such as `Formula("=B2*C2", 6.0)`. Users' text must never be a part of `text`."""

    text: str
    value: float | str  # what a reader that does not calculate shows; NaN is shown as a blank


def put(sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
    """Writes a cell. Text stays text, whatever it starts with."""
    if isinstance(value, Formula):
        is_shown = isinstance(value.value, str) or math.isfinite(value.value)
        sheet.write_formula(row, column, value.text, style, value.value if is_shown else "")
    elif isinstance(value, str) and value:
        if value.startswith("<r>") and value.endswith("</r>"):  # XlsxWriter would take it for its own markup
            sheet.write_rich_string(row, column, value[0], value[1], value[2:], *([style] if style else []))
        else:
            sheet.write_string(row, column, value, style)
    elif isinstance(value, float | int) and math.isfinite(value):
        sheet.write_number(row, column, value, style)
    elif isinstance(value, datetime):
        sheet.write_datetime(row, column, value, style)
    elif style:
        sheet.write_blank(row, column, None, style)


def number_format(size: float) -> str:
    return f"#,##0.{'0' * decimals_for(size)}".rstrip(".")


def lines_needed(text: str, width: float) -> int:
    """Estimates the lines of a wrapped text. Merged and wrapped cells do not size their own rows."""
    return max(1, math.ceil(len(text) * 1.02 / width))
