"""The process that does one job: `python -m epm.app.worker`."""

import gc
import json
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

_SECONDS_BETWEEN_LOOKS = 0.2


def main() -> None:
    gc.set_threshold(200_000, 20, 20)  # as the command does
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # On Windows, a thread that waits on stdin blocks the loading of DLLs. So stdin is read once, before any library.
    spec = json.loads(sys.stdin.buffer.read())

    from epm.app.tasks import perform
    from epm.solver.parallel.processes import end_with

    end_with(spec["parent"])
    # Only the events go to the app. What a library prints, or a process that is started from here, goes nowhere.
    pipe, sending = os.fdopen(os.dup(1), "wb"), threading.Lock()
    for stream in (0, 1, 2):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)

    def send(event: dict[str, Any]) -> None:
        line = json.dumps(event).encode() + b"\n"
        with sending, suppress(OSError):  # if the app is gone, this process is about to follow it
            pipe.write(line)
            pipe.flush()

    if spec["stop"]:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=_interrupt_on, args=(Path(spec["stop"]),), daemon=True).start()
    with suppress(KeyboardInterrupt):  # a stop that comes just before or after the task
        perform(spec, send)
        signal.signal(signal.SIGINT, lambda *_: None)
    gc.freeze()


def _interrupt_on(stop: Path) -> None:
    """Acts as Ctrl-C once the file exists. Windows has no signal that one process could send to another."""
    while not stop.exists():
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    signal.raise_signal(signal.SIGINT)


if __name__ == "__main__":
    main()
