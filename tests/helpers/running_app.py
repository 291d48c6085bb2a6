"""Runs `epm app` in a process of its own, and watches the processes that it starts."""

import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psutil

PATIENCE = 300  # seconds. A run has a low priority, so a busy machine may keep it waiting.


class App(NamedTuple):
    folder: Path
    address: str
    process: subprocess.Popen

    @property
    def origin(self):
        return self.address.partition("/?")[0]


@contextmanager
def running_app(folder):
    command = [sys.executable, "-m", "epm", "app", folder, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield App(folder, process.stdout.readline().strip(), process)
        finally:
            process.kill()


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def workers_of(pid):
    found = []
    for child in psutil.Process(pid).children(recursive=True):
        with suppress(psutil.Error):
            found += [child] if "epm.app.worker" in child.cmdline() else []
    return found


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True
