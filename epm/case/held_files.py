"""Work on a file that another program holds for a moment.

On Windows, a virus scanner, the search index or OneDrive opens each new file. Until it lets go, the file cannot be
renamed, deleted or written to.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.75, 1.0, 1.0, 1.5)  # seconds between tries


def with_retries(action: Callable[[], T]) -> T:
    """Calls `action`, and calls it again for five seconds while it raises `PermissionError`."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            return action()
        time.sleep(pause)
    return action()


def move(source: Path, target: Path) -> None:
    """Renames a file, in place of any that has the new name."""
    with_retries(lambda: source.replace(target))


def discard(temporary: Path) -> None:
    """Deletes a temporary file. One that stays held is left behind, which is no reason to fail."""
    with suppress(OSError):
        with_retries(temporary.unlink)
