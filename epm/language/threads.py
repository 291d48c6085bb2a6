"""Carries the language into other threads and processes, which would otherwise start in English."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any, ParamSpec, TypeVar

from epm.language import ENGLISH, current_language, use_language

P = ParamSpec("P")
T = TypeVar("T")


def in_this_language(function: Callable[P, T]) -> Callable[P, T]:
    """Binds a function to the language in use, wherever it is called. It can be pickled if the function can."""
    return function if current_language() == ENGLISH else partial(_call, current_language(), function)


def _call(code: str, function: Callable[..., T], /, *arguments: Any, **options: Any) -> T:
    with use_language(code):
        return function(*arguments, **options)


class Threads(ThreadPoolExecutor):
    """A pool of threads that does each task in the language of whoever gave it."""

    def submit(self, function: Callable[P, T], /, *arguments: P.args, **options: P.kwargs) -> Future[T]:
        return super().submit(in_this_language(function), *arguments, **options)
