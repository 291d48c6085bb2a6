"""Worker processes on this machine."""

import os
import signal
import threading
import time
from contextlib import suppress
from typing import Any

_SECONDS_BETWEEN_LOOKS = 1.0
_jobs_at_once = 1


def process_pool(count: int, idle_seconds: float, jobs: int = 1) -> Any:
    """Starts workers that leave Ctrl-C to this process, and that end when it does, even if it is killed.

    `jobs` is the number of runs that share the machine. Unlike the standard library's workers, loky's do not run the
    planner's script again as they start.
    """
    from loky import ProcessPoolExecutor

    return ProcessPoolExecutor(count, timeout=idle_seconds, initializer=_start_worker, initargs=(os.getpid(), jobs))


def jobs_at_once() -> int:
    """How many runs share this machine, the one in this process among them."""
    return _jobs_at_once


def _start_worker(parent: int, jobs: int) -> None:
    global _jobs_at_once
    _jobs_at_once = jobs
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    end_with(parent)


def end_with(parent: int) -> None:
    """Makes this process, and those that it starts, end when its parent does."""
    threading.Thread(target=_watch, args=(parent,), daemon=True).start()


def _watch(pid: int) -> None:
    import psutil

    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
    for child in psutil.Process().children(recursive=True):  # such as another solver's program
        with suppress(psutil.Error):
            child.kill()
    os._exit(1)
