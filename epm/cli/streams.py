"""Standard output and error that never end a solve, even on a full disk or in a pipe that nobody reads."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO


class UnfailingStream:
    """A text stream that drops what cannot be written, and keeps the reason in `error`."""

    def __init__(self, stream: TextIO) -> None:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows console may lack the letters of a name
        self._stream = stream
        self.error: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._dropping():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._dropping():
            self._stream.flush()

    @contextmanager
    def _dropping(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.error = error
