"""Starts a worker process, hears it, and kills it. The job goes in by stdin, and events come out by stdout."""

import json
import logging
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from epm.app.job import Event

_SECONDS_TO_EXIT = 10.0


class WorkerProcess:
    def __init__(self, is_run: bool) -> None:
        """A run has a lower priority, so that the page and the short jobs stay quick."""
        # Ctrl-C in the app's terminal must not reach a worker, which would take the app's own stop for a second one.
        apart: dict[str, Any] = {"start_new_session": True}
        if sys.platform == "win32":
            apart = {"creationflags": subprocess.CREATE_NO_WINDOW | (is_run and subprocess.BELOW_NORMAL_PRIORITY_CLASS)}
        self._process = subprocess.Popen(
            [sys.executable, "-m", "epm.app.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            # Python imports from its working folder, so that is where epm itself is, and never the user's folder.
            cwd=Path(__file__).parents[2],
            env={"OPENPYXL_LXML": "False"} | dict(os.environ),  # lxml does not report a full disk as an OSError
            **apart,
        )
        if is_run and sys.platform != "win32":
            with suppress(psutil.Error):
                process = psutil.Process(self._process.pid)
                process.nice(min(process.nice() + 10, 19))

    def events(self, spec: dict[str, Any]) -> Iterator[Event]:
        """Sends the specification of a job, and yields the events until the process is gone."""
        assert self._process.stdin and self._process.stdout
        with suppress(OSError), self._process.stdin as pipe:  # the process may be dead already
            pipe.write(json.dumps(spec).encode())
        try:
            for line in self._process.stdout:
                if (event := _event_in(line)) is not None:
                    yield event
                    if "end" in event:
                        break
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_SECONDS_TO_EXIT)
        finally:
            self.kill()
            self._process.wait()
            self._process.stdout.close()

    def kill(self) -> None:
        """Kills the process, and those that it has started."""
        if self._process.poll() is not None:
            return
        children = []
        with suppress(psutil.Error):
            children = psutil.Process(self._process.pid).children(recursive=True)
        for each in (self._process, *children):
            with suppress(psutil.Error, OSError):
                each.kill()


def _event_in(line: bytes) -> Event | None:
    """Reads an event. Anything else is a traceback, such as that of a worker which could not start."""
    with suppress(ValueError):
        if isinstance(event := json.loads(line), dict):
            return event
    logging.getLogger(__name__).warning("%s", line.decode(errors="replace").rstrip())
    return None
