"""What is around every page: its style and script, the language switch and the Quit button."""

import threading
from pathlib import Path

from flask import Blueprint, abort, redirect, render_template, request, send_file, url_for

from epm.app.state import state
from epm.app.views.common import Answer
from epm.language import LANGUAGES

pages = Blueprint("frame", __name__)
_PACKAGE = Path(__file__).parents[2]
# The types are stated, since Windows takes them from its registry, where they may be wrong.
_STATIC = {
    "page.css": ("reports/page", "text/css"),
    "app.css": ("app/static", "text/css"),
    "app.js": ("app/static", "text/javascript"),
    "icon.svg": ("app/static", "image/svg+xml"),
}
_SECONDS_TO_SAY_GOODBYE = 0.7


@pages.get("/static/<name>")
def static(name: str) -> Answer:
    folder, mimetype = _STATIC.get(name) or abort(404)
    return send_file(_PACKAGE / folder / name, mimetype, max_age=86_400)  # the key in its address changes at each start


@pages.post("/language")
def language() -> Answer:
    if (code := request.form.get("language")) not in LANGUAGES:
        abort(400)
    state().language = code
    back = request.form.get("back", "")
    return redirect(state().origin + (back if back.startswith("/") else url_for("home.home")), 303)


@pages.post("/quit")
def quit() -> Answer:
    is_busy = any(not job.has_ended for job in state().jobs.runs())
    if is_busy and "sure" not in request.form:
        return render_template("quit.html")
    threading.Timer(_SECONDS_TO_SAY_GOODBYE, state().quitting.set).start()
    return render_template("closed.html", is_busy=is_busy)
