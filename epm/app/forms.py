"""Reads what was typed in a form into the options of a job. Every bad field is reported at once, with a remedy."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from epm.api.years import years_in
from epm.case.problems import InputError, Problem, refusal
from epm.language import tr

RESOLUTIONS = 2, 3, 4, 6  # hours
Reader = Callable[[str], Any]


def read_form(form: Mapping[str, str], *, required: tuple[str, ...] = (), **readers: Reader) -> dict[str, Any]:
    """Reads each field with its reader. A blank one is left out, unless it is required."""
    options: dict[str, Any] = {}
    problems: list[Problem] = []
    for name, read in readers.items():
        if (text := form.get(name, "").strip()) or name in required:
            try:
                options[name] = read(text)
            except InputError as error:
                problems += error.problems
    if problems:
        raise InputError(problems)
    return options


def gap(text: str) -> float:
    """Reads a gap in per cent, as a share."""
    if (value := _number(text.removesuffix("%"))) is None or value >= 100:
        message = tr("The gap cannot be '{text}'.", text=text)
        raise refusal("", message, tr("Type a percentage from 0 to below 100, such as 0.5."))
    return value / 100


def time_limit(text: str) -> float:
    """Reads a time limit in minutes, as seconds."""
    if not (value := _number(text)):
        message = tr("The time limit cannot be '{text}'.", text=text)
        raise refusal("", message, tr("Type a number of minutes above 0, such as 30."))
    return value * 60


def resolution(text: str) -> str:
    if text not in (f"{hours}h" for hours in RESOLUTIONS):
        raise refusal("", tr("A quick run cannot have steps of '{text}'.", text=text), tr("Choose from the list."))
    return text


def capacity(text: str) -> float:
    if not (value := _number(text)):
        message = tr("The capacity cannot be '{text}'.", text=text)
        raise refusal("", message, tr("Type a number of MW above 0, with no thousands separator, such as 1200."))
    return value


def year(text: str) -> int:
    if not re.fullmatch(r"[0-9]{4}", text):
        raise refusal("", tr("The year cannot be '{text}'.", text=text), tr("Type four digits, such as 2030."))
    return int(text)


def years(text: str) -> list[int]:
    return years_in(text.replace(";", ","))


def project(text: str) -> str:
    if not text:
        raise refusal("", tr("No project was chosen."), tr("Choose from the list."))
    return text


def _number(text: str) -> float | None:
    """Reads a number that is not negative, with a decimal point or comma. It refuses 1,200 and 1.200."""
    text = text.strip()
    if not re.fullmatch(r"[0-9]{1,9}([.,][0-9]*)?|[.,][0-9]+", text) or re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        return None
    return float(text.replace(",", "."))
