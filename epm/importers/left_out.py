"""The warnings that an import has left scenarios out. A workbook keeps them as text, in the language of its import."""

import re
from functools import cache

from epm.language import LANGUAGES, tr, tr_noop, use_language

ONE_LEFT_OUT = tr_noop("The scenario {names} is left out.")
SOME_LEFT_OUT = tr_noop("The scenarios {names} are left out.")
ALL_LEFT_OUT = tr_noop("Its scenarios are left out.")


def left_out_by(message: str) -> list[str] | None:
    """Returns the scenarios that a warning leaves out: none by name if it is all of them, and None for other text."""
    for pattern in _patterns():
        if found := pattern.match(" ".join(message.split())):
            return [name for names in found.groups() for name in (names, *names.split(", "))]
    return None


@cache
def _patterns() -> list[re.Pattern[str]]:
    patterns = []
    for code in LANGUAGES:
        with use_language(code):
            for sentence in (ONE_LEFT_OUT, SOME_LEFT_OUT, ALL_LEFT_OUT):
                parts = " ".join(tr(sentence).split()).split("{names}")
                patterns.append(re.compile("(.*?)".join(map(re.escape, parts))))
    return patterns
