"""Chooses the language of a command or of a public function."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import ParamSpec, TypeVar

from epm.case.problems import InputError, refusal
from epm.inputs.files.limits import check_file_size
from epm.inputs.files.workbooks import read_workbook, sheet_names
from epm.inputs.tables.language import is_settings, stated_language
from epm.language import ENGLISH, LANGUAGES, is_language_chosen, language_code, prefer_language, tr, use_language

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


def prefer_language_of(case: Path) -> None:
    """Takes the language from the settings of a workbook alone, for what is said before the rest has been read."""
    if not is_language_chosen() and case.is_file():
        with suppress(InputError):  # it is reported when the case is read
            check_file_size(case)
            if settings := [name for name in sheet_names(case) if is_settings(name)]:
                prefer_language(stated_language(read_workbook(case, only=settings)) or ENGLISH)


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
