"""Tells a listener which files a case is read from, so that it can notice when one of them changes."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

Listener = Callable[[Path, bool], None]  # it gets the path, and whether the file could not be opened
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def consult(path: Path, is_unopened: bool = False) -> None:
    """Announces a file before it is read or looked for, and again if it cannot be opened."""
    if listener := _listener.get():
        listener(path, is_unopened)
