"""Translates what a planner reads, with gettext. Each language but English is one catalogue in this folder.

A message is a whole sentence with named blanks: `tr("{plant} has no fuel.", plant=plant.name)`. It is translated when
it is made, so text that is made at import is only marked, with `tr_noop`, and translated where it is used.
"""

import gettext
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from numbers import Real
from pathlib import Path
from string import Formatter
from typing import Any

ENGLISH = "en"
FOLDER = Path(__file__).parent
LANGUAGES = (ENGLISH, *sorted(catalogue.stem for catalogue in FOLDER.glob("*.mo")))
NAME = "name"  # the gettext context of the names in a workbook


@dataclass
class _Choice:
    """The language that the caller asked for, and the one that the case or the results prefer."""

    asked: str | None = None
    preferred: str | None = None


_choice: ContextVar[_Choice | None] = ContextVar("language", default=None)


def current_language() -> str:
    """Returns the code of the language in use, such as `fr`."""
    choice = _choice.get()
    return (choice and (choice.asked or choice.preferred)) or ENGLISH


@contextmanager
def use_language(code: str | None) -> Iterator[None]:
    """Uses a language within the block. With None, an outer block's choice holds, or else `prefer_language` decides."""
    token = _choice.set(_Choice(code) if code else _choice.get() or _Choice())
    try:
        yield
    finally:
        _choice.reset(token)


def is_language_chosen() -> bool:
    """Whether a language was asked for or preferred, so that no file need be looked at for it."""
    choice = _choice.get()
    return bool(choice and (choice.asked or choice.preferred))


def prefer_language(code: str | None) -> None:
    """Uses the language of a case or of results for the rest of the `use_language` block, unless one was asked for.

    If a command reads several files, the first that has a language decides.
    """
    if choice := _choice.get():
        choice.preferred = choice.preferred or (code if code in LANGUAGES else None)


def language_code(name: str) -> str | None:
    """Returns the code of a language that is typed as `fr`, `French` or `français`, or None if there is none such."""
    return _codes().get(_bare(name))


def names_of_language(code: str) -> list[str]:
    """Returns a language's name in that language, and then any others by which it is typed."""
    with use_language(code):
        return tr_context("names of this language: its own, and its English one", "English").split(",")


@cache
def _codes() -> dict[str, str]:
    codes = {"english": ENGLISH}
    for code in LANGUAGES:
        own = map(_bare, names_of_language(code))
        codes |= dict.fromkeys((code, *(name for name in own if name not in codes)), code)
        with use_language(code):
            codes[_bare(tr_context("the English language", "English"))] = ENGLISH
    return codes


def _bare(name: str) -> str:
    return without_accents(name.casefold().strip())


def without_accents(text: str) -> str:
    return "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))


@cache
def _catalogue(code: str) -> gettext.NullTranslations:
    if code == ENGLISH:
        return gettext.NullTranslations()
    with (FOLDER / f"{code}.mo").open("rb") as file:
        return gettext.GNUTranslations(file)


def tr(message: str, /, **blanks: object) -> str:
    """Translates a message, and fills its blanks as `str.format` does, with numbers written as the language has it."""
    return _filled(message and _catalogue(current_language()).gettext(message), blanks)


def tr_plural(singular: str, plural: str, count: int, /, **blanks: object) -> str:
    """Translates the form of a message that suits `count`, which also fills the blank `{count}`."""
    return _filled(_catalogue(current_language()).ngettext(singular, plural, int(count)), {"count": count} | blanks)


def tr_context(context: str, message: str, /, **blanks: object) -> str:
    """Translates a short message whose English has several meanings. `context` tells the translator which one."""
    return _filled(_catalogue(current_language()).pgettext(context, message), blanks)


def tr_noop(message: str, /) -> str:
    """Marks a message for the catalogue, and leaves it in English until it is given to `tr`."""
    return message


def tr_name(name: str, /) -> str:
    """Translates the name of a sheet, a column or a word that is typed in a cell. These are also read back."""
    return _catalogue(current_language()).pgettext(NAME, name)


def tr_name_noop(name: str, /) -> str:
    """Marks a name for the catalogue, and leaves it in English until it is given to `tr_name`."""
    return name


def spellings(name: str, context: str = NAME) -> tuple[str, ...]:
    """Returns a name as each language has it, English first."""
    return tuple(dict.fromkeys(_catalogue(code).pgettext(context, name) for code in LANGUAGES))


def labelled(label: str, text: str) -> str:
    """Puts a label and a colon before a text, spaced as the language has it."""
    return tr("{label}: {text}", label=label, text=text)


def number_text(value: Any, spec: str = "") -> str:
    """Formats a number as `format` does, with the decimal mark and the thousands separator of the language."""
    text = format(value, spec)
    return text if current_language() == ENGLISH else text.translate(str.maketrans(number_marks()))


def number_marks() -> dict[str, str]:
    """Returns what the language writes for the decimal point, the thousands comma and the per cent sign."""
    return {
        ".": tr_context("decimal mark", "."),
        ",": tr_context("thousands separator", ","),
        "%": tr_context("per cent sign after a number", "%"),
    }


class _LocalNumbers(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        return number_text(value, format_spec) if isinstance(value, Real) else format(value, format_spec)


def _filled(message: str, blanks: dict[str, Any]) -> str:
    if not blanks:
        return message
    return message.format_map(blanks) if current_language() == ENGLISH else _LocalNumbers().format(message, **blanks)
