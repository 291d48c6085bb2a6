"""Chooses the language of a command or of a public function."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from epm.case.problems import refusal
from epm.language import LANGUAGES, language_code, prefer_language, tr, use_language

P = ParamSpec("P")
T = TypeVar("T")


def checked_language(name: object) -> str | None:
    """Returns the code of the language that was asked for, or None if none was."""
    if name is None:
        return None
    if code := language_code(str(name)):
        return code
    remedy = tr("Choose one of: {known}.", known=", ".join(LANGUAGES))
    raise refusal("language", tr("There is no language '{name}'.", name=name), remedy)


def with_language(function: Callable[P, T]) -> Callable[P, T]:
    """Runs a public function in its keyword `language`, or else in that of the first case or results that it gets."""

    @wraps(function)
    def in_language(*arguments: P.args, **options: P.kwargs) -> T:
        with use_language(checked_language(options.get("language"))):
            subjects = arguments or [options.get(name) for name in ("case", "source", "results")]
            for subject in subjects:
                prefer_language(getattr(subject, "language", None))
            return function(*arguments, **options)

    return in_language
