"""Serves the app on this machine, until it is told to quit."""

import logging
import signal
import socket
import threading
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from waitress import create_server

from epm.app.jobs import Jobs
from epm.app.site import make_site
from epm.app.state import State
from epm.case.problems import refusal
from epm.language import tr

LOOPBACK = "127.0.0.1"
_ENDING_SIGNALS = "SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"  # no system has them all


def serve(folder: Path, *, port: int, language: str | None, opens_browser: bool, tell: Callable[[str], None]) -> None:
    """Serves the cases of a folder. Port 0 is any free one, and with no `language` the browser's is used."""
    if not folder.is_dir():
        raise refusal(folder, tr("There is no such folder."), tr("Name the folder that holds your cases."))
    folder = folder.resolve()
    with _listening(port) as listener, Jobs(folder) as jobs:
        state = State(folder, jobs, f"{LOOPBACK}:{listener.getsockname()[1]}", language)
        logging.getLogger("waitress").setLevel(logging.ERROR)  # it warns whenever a request has to wait
        site = make_site(state)
        # waitress stores a whole request on the disk before the site sees its key or its size.
        most = site.config["MAX_CONTENT_LENGTH"]
        server = create_server(site, sockets=[listener], threads=8, ident="epm", max_request_body_size=most)
        threading.Thread(target=server.run, daemon=True).start()
        with _quitting_on_signals(state.quitting):
            tell(state.address)
            tell(tr("epm is running at this address. To end it, press Quit on its page, or Ctrl-C here."))
            if opens_browser:  # in a thread, since some browsers do not return until they are closed
                threading.Thread(target=webbrowser.open, args=[state.address], daemon=True).start()
            while not state.quitting.wait(0.2):  # Windows delivers no signal during an endless wait
                pass


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        message = tr("The port {port} is in use, or is not allowed.", port=str(port))
        raise refusal("port", message, tr("Leave out --port, and a free one is chosen.")) from error


@contextmanager
def _quitting_on_signals(quitting: threading.Event) -> Iterator[None]:
    """Makes the signals that end a program act as the Quit button does. A second Ctrl-C has its usual effect."""
    numbers = [getattr(signal, name) for name in _ENDING_SIGNALS if hasattr(signal, name)]
    # The handler may interrupt this thread while it holds the event's lock, so another thread sets the event.
    earlier = {each: signal.signal(each, lambda *_: threading.Thread(target=quitting.set).start()) for each in numbers}
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
