"""Translates --help. Its texts are declared at import, so they are translated when the command line is known."""

import os
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from epm.language import language_code, tr, use_language

VARIABLE = "EPM_LANGUAGE"


def help_texts(group: Any) -> Iterator[tuple[Any, str]]:
    """Yields each command, argument and option with the name of each of its attributes that --help prints."""
    for command in (group, *group.commands.values()):
        for owner in (command, *command.get_params(command.context_class(command, **group.context_settings))):
            yield from ((owner, name) for name in ("help", "rich_help_panel") if isinstance(getattr(owner, name), str))


def language_named(arguments: Sequence[str]) -> str | None:
    """Finds the language on a command line that is not parsed: --help acts before the options after it are read."""
    words = [word for argument in arguments for word in argument.split("=", 1)]
    named = [os.environ.get(VARIABLE), *(value for flag, value in pairwise(words) if flag == "--language")][-1]
    return language_code(named) if named else None


def translate_help(group: Any, arguments: Sequence[str]) -> None:
    if code := language_named(arguments):
        with use_language(code):
            for owner, name in help_texts(group):
                setattr(owner, name, tr(getattr(owner, name)))
