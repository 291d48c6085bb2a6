"""What the pages share: finding what a request names, and starting a job."""

from pathlib import Path
from typing import Any

from flask import abort, redirect, request, url_for
from werkzeug import Response

from epm.app.folder import Entry, case_at, within
from epm.app.job import RUNS, Job
from epm.app.state import state
from epm.language import current_language

Answer = Response | str | tuple[str, int]


def named_case() -> Entry:
    return case_at(state().folder, request.args.get("path", "")) or abort(404)


def existing_file(relative: str) -> Path:
    path = within(state().folder, relative)
    return path if path and path.is_file() else abort(404)


def job_of(id: str) -> Job:
    return state().jobs.get(id) or abort(404)


def go_to(endpoint: str, **values: Any) -> Response:
    return redirect(url_for(endpoint, **values), 303)


def start(task: str, case: str, options: dict[str, Any]) -> Response:
    """Submits a job, and sends the browser to its page."""
    job = state().jobs.submit(task, case, options, current_language())
    return go_to("runs.run" if task in RUNS else "short_jobs.short_job", id=job.id)
