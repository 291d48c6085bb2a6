"""Notices that a case has been saved, from the times and sizes of its files.

It does not open them to find out, since Excel on Windows cannot save over a file that is open.
"""

import os
import time
from pathlib import Path

RESULTS = "Results"  # the folder of the runs
Stamp = tuple[int, ...] | None  # None if there is no such file
_STILL_SECONDS, _MOST_WAITS = 0.25, 12
_RETRY_SECONDS = 2.0  # before a file that was locked is tried again
_SLOW_SECONDS = 0.2


def stamp_of(path: Path) -> Stamp:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size


class Watch:
    """Holds the stamps of the files that a job has read, or has looked for in vain."""

    def __init__(self, case: Path) -> None:
        self._case = case
        self._own: dict[Path, Stamp] | None = None
        self._named: dict[Path, Stamp] = {}
        self._locked: dict[Path, float] = {}
        self._next_look = 0.0

    def begin(self, after_a_save: bool) -> None:
        """Takes the stamps of the case. After a save, it waits a little for the files to be whole."""
        stamps = self._stamps()
        for _ in range(_MOST_WAITS if after_a_save else 0):
            time.sleep(_STILL_SECONDS)
            earlier, stamps = stamps, self._stamps()
            if stamps == earlier and None not in stamps.values():  # Excel takes the old file away first
                break
        self._own = stamps

    def add(self, path: Path, stamp: Stamp, is_unopened: bool) -> None:
        """Adds a file that the worker is about to read."""
        self._named.setdefault(path, stamp)
        if is_unopened:
            self._locked[path] = time.monotonic()

    def has_changed(self) -> bool:
        start = time.monotonic()
        if self._own is None or start < self._next_look:
            return False
        if (
            self._stamps() != self._own
            or any(stamp_of(path) != stamp for path, stamp in self._named.copy().items())
            or any(start - since > _RETRY_SECONDS and _opens(path) for path, since in self._locked.copy().items())
        ):
            return True
        if (taken := time.monotonic() - start) > _SLOW_SECONDS:  # a large folder, or one on a network
            self._next_look = start + 10 * taken
        return False

    def _stamps(self) -> dict[Path, Stamp]:
        """Stamps a workbook, or every file of a study that is a folder or has a config file."""
        case = self._case
        if not (case.is_dir() or case.suffix.lower() == ".csv"):
            return {case: stamp_of(case)}
        stamps: dict[Path, Stamp] = {}
        for parent, folders, names in os.walk(case if case.is_dir() else case.parent):
            folders[:] = [name for name in folders if name != RESULTS and not name.startswith(".")]
            paths = (Path(parent, name) for name in names if not name.startswith((".", "~")))  # those are locks
            stamps |= {path: stamp for path in paths if (stamp := stamp_of(path))}
        return stamps


def _opens(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            file.read(1)
    except OSError:
        return False
    return True
