"""The words in a unit, such as year in $/MW-year, in each language. Symbols such as MW are the same in all."""

import re
from functools import cache

from epm.language import spellings, tr_context, without_accents

# A translation may be followed by others that are read too, as in `an|année`.
UNIT_CONTEXT = "word in a unit; others that are read may follow, each after a |"
UNIT_WORDS = (
    *("year", "years", "month", "weeks", "days", "hours", "seconds", "degrees", "share", "yes/no"),
    *("local million", "local", "thousand", "million", "billion", "per", "efficiency", "toe", "ktoe", "Mtoe"),
)
_WORD = r"(?<![^\W\d_])(?:{})(?![^\W\d_])"
_ENGLISH = re.compile(_WORD.format("|".join(UNIT_WORDS)))


def tr_unit(unit: str) -> str:
    """Translates a unit: `$/MW-year` is `$/MW-an` in French. Put the name of a currency in afterwards."""
    return _ENGLISH.sub(lambda found: tr_context(UNIT_CONTEXT, found[0]).partition("|")[0], unit)


def english_unit(unit: str) -> str:
    """Returns a unit that was typed in any language with its words in English."""
    pattern, words = _translated_words()
    return pattern.sub(lambda found: words.get(found[0].lower(), found[0]), unit) if words else unit


@cache
def _translated_words() -> tuple[re.Pattern[str], dict[str, str]]:
    words = {
        form.lower(): word
        for word in UNIT_WORDS
        for translation in spellings(word, UNIT_CONTEXT)[1:]
        for spelling in translation.split("|")
        for form in (spelling, without_accents(spelling))
        if form != word
    }
    longest_first = sorted(words, key=len, reverse=True)
    return re.compile(_WORD.format("|".join(map(re.escape, longest_first))), re.IGNORECASE), words
