"""The value of a cell of an .xlsx file, from its XML and the workbook's lists of texts and styles."""

import re
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import cache, partial
from itertools import chain
from typing import Any
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from epm.inputs.base.grids import Percent, error_cell, is_percent_format, not_calculated
from epm.inputs.files.workbooks.archives import links_of

BOOK = "xl/workbook.xml"
# Of the number formats that a file need not list, those of percentages, dates and durations. Only their kind matters.
_BUILT_IN = {9: "0%", 10: "0%", 46: "[h]:mm"} | dict.fromkeys((*range(14, 23), 45, 47), "yyyy")
_PARSED_WHOLE = 4_000_000  # bytes of XML. That is twice as quick, but takes 15 times their memory.
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


class Cells:
    """Reads the cells of one workbook."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive, book = archive, fromstring(archive.read(BOOK))
        self._namespace = book.tag.removesuffix("workbook")  # Excel's "Strict Open XML" has another
        self._value, self._formula = f"{self._namespace}v", f"{self._namespace}f"
        # Libraries that write formulas store 0 for each, and ask Excel to calculate on opening.
        self._has_placeholders = _is_set(book, "calcPr", "fullCalcOnLoad")
        self._first_day = datetime(1904, 1, 1) if _is_set(book, "workbookPr", "date1904") else datetime(1899, 12, 30)
        self._texts = [self._text(item) for part in self._parts("sharedStrings") for item in self.elements(part, "si")]
        self._formats = [code for part in self._parts("styles") for code in _formats(fromstring(archive.read(part)))]
        self._shown_as = cache(self._find_shown_as)

    def elements(self, part: str, *names: str) -> Iterator[Element]:
        """Yield the elements of these names in a file of the archive. Those of a large file are freed once read."""
        tags = [self._namespace + name for name in names]
        if self._archive.getinfo(part).file_size <= _PARSED_WHOLE:
            yield from chain.from_iterable(map(fromstring(self._archive.read(part)).iter, tags))
            return
        with self._archive.open(part) as file:
            for _, element in iterparse(file):
                if element.tag in tags:
                    yield element
                    element.clear()

    def has_formula(self, cell: Element) -> bool:
        return cell.find(self._formula) is not None

    def value(self, cell: Element) -> Any:
        """Return the value that is stored in a cell."""
        kind, text = cell.get("t", "n"), cell.findtext(self._value)
        if kind == "inlineStr":
            return None if (item := cell.find(f"{self._namespace}is")) is None else self._text(item)
        if kind == "e":
            return error_cell(text)
        if not text:
            return None
        if kind == "n":
            number = float(text) if "." in text or "E" in text or "e" in text else int(text)
            shown_as = self._shown_as(cell.get("s", "0"))
            return shown_as(number) if shown_as else number
        if kind == "s":
            return self._texts[int(text)]
        if kind == "b":
            return bool(int(text))
        if kind == "d":
            from openpyxl.utils.datetime import from_ISO8601

            return from_ISO8601(text)
        return _unescaped(text)

    def result(self, cell: Element) -> Any:
        """Return the result of a cell's formula."""
        if not cell.findtext(self._value) and cell.find(f"{self._namespace}is") is None:
            return None if cell.get("t") == "str" else not_calculated()
        value = self.value(cell)
        return not_calculated() if self._has_placeholders and value == 0 else value

    def _parts(self, kind: str) -> list[str]:
        """List the file of this kind, if the archive has one."""
        named = (*links_of(self._archive, BOOK, kind).values(), f"xl/{kind}.xml")
        return [part for part in named if part in self._archive.namelist()][:1]

    def _text(self, item: Element) -> str:
        """Join the runs of a text, without the guides to its pronunciation."""
        runs = (item, *item.findall(f"{self._namespace}r"))
        return _unescaped("".join(run.findtext(f"{self._namespace}t", "") for run in runs))

    def _find_shown_as(self, style: str) -> Callable[[float], Any] | None:
        """Return the function that makes a date or a percentage of a number in this style, if it shows one."""
        code = self._formats[int(style)] if self._formats else ""
        if re.search("[dmhys]", code, re.IGNORECASE):  # openpyxl is slow to load, and most cases have no dates
            from openpyxl.styles.numbers import is_date_format, is_timedelta_format

            if is_date_format(code):
                return partial(_date, self._first_day, is_timedelta_format(code))
        return (lambda number: number and Percent(number)) if is_percent_format(code) else None


def _is_set(book: Element, name: str, option: str) -> bool:
    return any(element.get(option) in ("1", "true") for element in book.findall(f"{{*}}{name}"))


def _formats(styles: Element) -> list[str]:
    """Return the number format of each style of a cell."""
    own = styles.findall("{*}numFmts/{*}numFmt")
    codes = _BUILT_IN | {int(each.attrib["numFmtId"]): each.get("formatCode", "") for each in own}
    return [codes.get(int(style.get("numFmtId", 0)), "") for style in styles.findall("{*}cellXfs/{*}xf")]


def _date(first_day: datetime, is_duration: bool, days: float) -> Any:
    from openpyxl.utils.datetime import from_excel

    try:
        return from_excel(days, first_day, is_duration)
    except (OverflowError, ValueError):
        return error_cell("#VALUE!")


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    # Each escape is one UTF-16 unit, so a character may take two.
    units = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
