"""Opens a file in the program that this machine has for it, such as Excel."""

import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from epm.case.problems import refusal
from epm.language import tr


def open_on_desktop(path: Path) -> None:
    try:
        if sys.platform == "win32":
            os.startfile(path)
        else:
            _open_with("open" if sys.platform == "darwin" else "xdg-open", path)
    except (OSError, subprocess.CalledProcessError) as error:
        message = tr("No program on this computer could open {file}.", file=path.name)
        raise refusal(path.name, message, tr("Download it, or open it from the folder.")) from error


def _open_with(opener: str, path: Path) -> None:
    """Starts a program that outlives the app. An opener that fails does so at once; one that works may not return."""
    unheard = subprocess.DEVNULL
    process = subprocess.Popen([opener, path], stdin=unheard, stdout=unheard, stderr=unheard, start_new_session=True)
    with suppress(subprocess.TimeoutExpired):
        if code := process.wait(1):
            raise subprocess.CalledProcessError(code, opener)
    threading.Thread(target=process.wait, daemon=True).start()
