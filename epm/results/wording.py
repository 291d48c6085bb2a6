"""Puts result tables into the reader's language, where they are shown or written. The tables themselves stay English.

Headers and labels are translated as names, so each is marked with `tr_name_noop`. Users' own text is never translated.
"""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_string_dtype

from epm.case.label_codes import label_codes
from epm.case.subjects import shown_subject
from epm.inputs.base.stamps import SEASONS
from epm.language import ENGLISH, current_language, number_marks, tr, tr_context, tr_name, tr_name_noop
from epm.results.frames import Tables
from epm.schema import SHEETS
from epm.schema.columns import POWER, Kind
from epm.schema.hydro import MEAN
from epm.schema.settings import SETTING_ROWS, SETTINGS

# The columns that hold only the program's own words: in every table, and in some tables.
_WORDS = {
    *("Kind", "Status", "Component", "Result", "Check", "Shortfall", "Side", "Direction", "Basis", "Reserve", "Rule"),
    *("Bound", "Quantity", "Shape", "Source", "Owner", "Audit", "Solved", "Decision", "Figure", "Sheet", "Field"),
    *("Within the gaps", "In the NPV"),
}
_WORDS_IN: dict[str, Collection[str]] = {
    "About": ["Item"],
    "Finance assumptions": ["Item"],
    "Finance basis": ["Item"],
    **{name: ["Input"] for name in ("Switching values", "Sensitivity")},
    "Plans": ["Item"],
    "Projects": ["In"],
    "Searches": ["Measure"],
}
SYSTEM = tr_name_noop("System")
_UNITS = {"Unit", "Price unit"}
# The one word of the program's that a column of users' names may hold.
_AMONG_NAMES = {
    **dict.fromkeys(("Country", "Area", "Pool"), SYSTEM),
    "Condition": MEAN,
    "Carrier": tr_name_noop("power"),
    "Given at": "Settings",
}
_KIND_OF_SUBJECT = {"Limits": "Rule", "Calibration": "Quantity"}
VERDICTS = ("Status", "Audit", "Target")  # the headlines whose value is one of epm's own words
_HEADING_COLUMNS = ("Run", "Future", "Uncertainty", "Variant", "Step")  # their names head columns of other tables


def shown_unit(unit: str) -> str:
    """Translates a unit, such as `USD million/year`. A currency or a symbol stays as it is."""

    def part(text: str) -> str:
        if text.endswith(" million"):
            return tr("{currency} million", currency=text.removesuffix(" million"))
        if text.startswith("million "):
            return tr("million {unit}", unit=text.removeprefix("million "))
        if text.startswith("thousand "):
            return tr("thousand {unit}", unit=text.removeprefix("thousand "))
        if text.endswith(" each"):
            return tr("{currency} each", currency=text.removesuffix(" each"))
        if text.endswith("-year"):
            return tr("{unit}-year", unit=text.removesuffix("-year"))
        return _unit_words().get(text) or (tr_name(text) if text[:1].islower() else text)

    if current_language() == ENGLISH:
        return unit
    return tr_context("unit", "year") if unit == "year" else "/".join(map(part, unit.split("/")))


def _unit_words() -> dict[str, str]:
    return {
        "share": tr_context("unit", "share"),
        "year": tr_context("unit, after a slash", "year"),
        "years": tr_context("unit", "years"),
        "weeks": tr_context("unit", "weeks"),
        "days": tr_context("unit", "days"),
        "units": tr_context("unit: machines", "units"),
        "unit": tr_context("unit: of anything", "unit"),
        "seconds": tr_context("unit", "seconds"),
        "degrees": tr_context("unit", "degrees"),
        "index": tr_context("unit", "index"),
        "million": tr_context("unit", "million"),
        "as Unit": tr_context("unit", "as Unit"),
        "1 or 0": tr_context("unit", "1 or 0"),
    }


def shown_area(area: str) -> str:
    return tr_name(area) if area == SYSTEM else area


def shown_carrier(carrier: str) -> str:
    return tr_name(carrier) if carrier == POWER else carrier


def shown_date(label: Any) -> Any:
    """Translates a season or a day that is named after a month, such as `Jan` or `26 Jan`.

    It is for reports. A workbook keeps the label, which is the one that is typed in a case.
    """
    day, space, month = str(label).rpartition(" ")
    if month not in SEASONS or (space and not day.isdigit()):
        return label
    months = tr_context("the months, in short", "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec").split()
    return day + space + months[SEASONS.index(month)]


def shown_header(header: str, users_names: Collection[str] = (), table: str = "") -> str:
    """Translates a header and its unit. A column of figures may be named after one or two of `users_names`."""
    name, bracket, unit = header.rpartition(" [")
    if not (bracket and unit.endswith("]")):
        return _in_table(table, header)
    if at := re.fullmatch(r"LCOE at ([\d.]+) %", name):
        name = tr("LCOE at {percent:g} %", percent=float(at[1]))
    return f"{_with_names(name, users_names) or _in_table(table, name)} [{shown_unit(unit[:-1])}]"


def _in_table(table: str, name: str) -> str:
    """Translates the name of a column. A few mean something else in some tables than they do in the inputs."""
    match name, table:
        case "Step", "Bridge" | "Bridge inputs":
            return tr_context("column: of a bridge between two NPVs", "Step")
        case (
            "Change",
            "Bridge" | "Plans" | "Built" | "Output" | "Costs" | "Switching values" | "Sensitivity" | "Sensitivities",
        ):
            return tr_context("column: a difference", "Change")
        case "To", "Screening crossings" | "Screening chart" | "Average ELCC" | "Marginal ELCC" | "Credit curves":
            return tr_context("column: the end of a range", "To")
        case "Capacity", "Trade" | "Import contracts":
            return tr_context("column: of a line", "Capacity")
        case "Power", "External flows":
            return tr_context("column: MW", "Power")
        case "Quantity", "Calibration" | "Calibration errors":
            return tr_context("column: what is measured", "Quantity")
        case "From", "Project":
            return tr_context("column: a year", "From")
        case "Time", "Variants":
            return tr_context("column: how long a solve took", "Time")
        case "Change", _:
            return tr_context("column: a difference", "Change")
        case "Let go", _:
            return tr_context("column: energy that is let go", "Let go")
    return tr_name(name)


def _with_names(text: str, names: Collection[str]) -> str:
    """Translates a label that is made of users' names, and returns nothing for any other."""
    inside = [name for name in names if name in text]
    forms = {
        f"{run} less {first}": tr("{run} less {first}", run=run, first=first) for run, first in permutations(inside, 2)
    }
    for name in inside:
        forms[f"In {name}"] = tr("In {future}", future=name)
        forms[f"For {name}"] = tr("For {future}", future=name)
        forms[f"{name} as planned"] = tr("{variant} as planned", variant=name)
        forms[f"{name} as operated"] = tr("{variant} as operated", variant=name)
    return text if text in names else forms.get(text, "")


def users_names(tables: Tables) -> set[str]:
    """Collects the names of the runs, futures and so on in a study's tables, which may head columns."""
    of_study = (table for table in tables.values() if "Season" not in table)  # where Step is no step of time
    of_study = (table for table in of_study if not _is_appraisal_bridge(table))
    return {str(name) for table in of_study for header in _HEADING_COLUMNS if header in table for name in table[header]}


def _is_appraisal_bridge(table: pd.DataFrame) -> bool:
    """Whether the steps of a table are the program's own words. Those of a bridge between runs include their names."""
    return "Step" in table and "Why" in table


def shown_table(table: pd.DataFrame, name: str = "", users_names: Collection[str] = ()) -> pd.DataFrame:
    """Translates the headers of the table of this name, and the cells that hold the program's own words."""
    if current_language() == ENGLISH:
        return table
    shown = table.copy(deep=False)
    for header in table.columns:
        if (
            is_string_dtype(table[header].dtype)
            and (cells := _shown_cells(table, name, header, users_names)) is not None
        ):
            shown[header] = pd.Series(cells, table.index, dtype=object)
    headers = _one_to_one(list(table.columns), lambda header: shown_header(header, users_names, name))
    return shown.set_axis(headers, axis=1)


def _shown_cells(table: pd.DataFrame, name: str, header: str, names: Collection[str]) -> Any:
    """Returns a column's cells, or None if it holds none of the program's words."""
    if name == "About" and header == "Value":
        return _about_values(table)
    if name == "Contents" and header == "Text":
        return _contents_texts(table)
    if name == "Contents" and header == "Value":
        return _contents_values(table)
    if name == "Inputs changed" and header in ("In the first run", "In this run"):
        return _row_by_row(list(table[header]), map(_shown_input, table["Sheet"], table["Field"], table[header]))
    if header == "Subject" and (kind := _KIND_OF_SUBJECT.get(name)):
        return _row_by_row(list(table[header]), map(shown_subject, table[kind], table[header]))
    is_own_step = header == "Step" and _is_appraisal_bridge(table)
    if not (translate := tr_name if is_own_step else _translator(name, header, names)):
        return None
    codes, labels = label_codes(table[header])
    return np.array([*_one_to_one(labels, translate), None], dtype=object)[codes]  # a blank's code is -1


def _translator(name: str, header: str, names: Collection[str]) -> Callable[[str], str] | None:
    if header in _WORDS or header in _WORDS_IN.get(name, ()):
        return tr_name
    if header in _UNITS:
        return shown_unit
    if header in _AMONG_NAMES:
        return lambda label: tr_name(label) if label == _AMONG_NAMES[header] else label
    if header == "Subject" and name == "Calibration errors":
        return lambda label: tr_name(label) if label == "All" else label
    if header == "Subject" and name.startswith("Shortfalls"):
        return _with_rule
    if header == "Plan":
        return lambda label: _with_names(label, names) or tr_name(label)
    return None


def _contents_texts(contents: pd.DataFrame) -> list[Any]:
    """Translates the names of the tables and the labels of the figures on the sheet Contents, and no other text."""

    def shown(kind: str, text: str) -> str:
        if kind == "headline":
            return text.replace(text.strip(), tr(text.strip()))
        return tr_name(text) if kind.endswith("table") else text

    return _row_by_row(list(contents["Text"]), map(shown, contents["Kind"], contents["Text"]))


def _contents_values(contents: pd.DataFrame) -> list[Any]:
    def shown(kind: str, text: str, value: Any) -> Any:
        return tr_name(value) if kind == "headline" and text in VERDICTS and isinstance(value, str) else value

    return _row_by_row(list(contents["Value"]), map(shown, contents["Kind"], contents["Text"], contents["Value"]))


def _shown_input(sheet_name: str, field: str, value: str) -> str:
    """Returns the value of an input cell as it would be typed in the reader's language."""
    sheet = next((sheet for sheet in SHEETS if sheet.name == sheet_name), None)
    if not sheet:
        return value
    columns = SETTING_ROWS if sheet is SETTINGS else sheet.columns
    column = next((column for column in columns if column.name == field), sheet.value)
    if not column or column.kind in (Kind.TEXT, Kind.STAMP, Kind.ANY):
        return value
    is_number = re.fullmatch(r"[-+.\de]+", value)
    return value.replace(".", number_marks()["."]) if is_number else tr_name(value)


def _row_by_row(cells: list[Any], shown: Iterable[Any]) -> list[Any]:
    """Takes the translation of each cell, unless it would be read back as another cell."""
    english = {cell: cell for cell in cells}
    return [
        own if own is cell or english.setdefault(own, cell) == cell else cell
        for cell, own in zip(cells, shown, strict=True)
    ]


def _with_rule(subject: str) -> str:
    """Translates the subject of a missed limit, which starts with the name of the limit's sheet."""
    rules = (sheet.name for sheet in SHEETS if f"{subject} ".startswith(f"{sheet.name} ") and " " in sheet.name)
    rule = max(rules, key=len, default="")
    return f"{tr_name(rule)} {shown_subject(rule, subject[len(rule) + 1 :])}".rstrip() if rule else subject


def _about_values(about: pd.DataFrame) -> list[Any]:
    """Translates the words among the values of the table About. Some items, such as Name, hold what the user typed."""
    words: dict[str, Mapping[str, str]] = {}
    for column in (column for column in SETTING_ROWS if column.key != "language"):  # whose code is the same in all
        typed = (*column.choices, *column.words, *(("yes", "no") if isinstance(column.default, bool) else ()))
        words[column.name] = {word: tr_name(word) for word in typed} | {column.blank: tr(column.blank)}

    def shown(item: str, value: Any) -> Any:
        return tr_name(value) if item == "Status" else words.get(item, {}).get(value, value)

    return _row_by_row(list(about["Value"]), map(shown, about["Item"], about["Value"]))


def _one_to_one(labels: list[Any], translate: Callable[[str], str]) -> list[Any]:
    """Translates distinct labels. One stays English if it would be taken for another, so that all can be read back."""
    taken, shown = set(labels), []
    for label in labels:
        own = translate(label) if isinstance(label, str) and label else label
        shown.append(label if own in taken else own)
        taken.add(own)
    return shown
