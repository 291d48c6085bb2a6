"""Reads the model years of a new case, as a planner types them."""

import re

from epm.case.problems import refusal
from epm.language import tr

_TO = r"(?<=\d)\s*(?:[-\u2013]|to|[àa])\s*(?=\d)"


def years_in(text: str) -> list[int]:
    """Reads years and ranges of years that are separated by commas or spaces."""
    years: list[int] = []
    for part in re.sub(_TO, "-", text, flags=re.IGNORECASE).replace(",", " ").split():
        found = re.fullmatch(r"(\d{4})(?:-(\d{4}))?", part)
        if not found or not (span := range(int(found[1]), int(found[2] or found[1]) + 1)):
            raise refusal(
                "years",
                tr("'{part}' is not a year or a range of years.", part=part),
                tr("Write them as 2026-2030,2035,2040."),
            )
        years += span
    return years
