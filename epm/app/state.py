"""What one running app knows. Every tab of the browser shares it."""

import secrets
import threading
from dataclasses import dataclass, field
from pathlib import Path

from flask import current_app

from epm.app.jobs import Jobs


@dataclass
class State:
    folder: Path  # resolved
    jobs: Jobs
    host: str  # with the port
    language: str | None = None  # None follows the browser
    key: str = field(default_factory=lambda: secrets.token_hex(16))
    quitting: threading.Event = field(default_factory=threading.Event)

    @property
    def origin(self) -> str:
        return f"http://{self.host}".removesuffix(":80")  # as a browser writes it

    @property
    def address(self) -> str:
        return f"{self.origin}/?key={self.key}"


def state() -> State:
    """Returns the state of the app that is answering this request."""
    return current_app.extensions["epm"]
