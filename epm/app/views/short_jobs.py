"""The page of a short job that makes one file, such as a new case or a marked copy."""

from flask import Blueprint, abort, render_template

from epm.app.job import RUNS, VIEWS
from epm.app.views.common import Answer, go_to, job_of

pages = Blueprint("short_jobs", __name__)


@pages.get("/jobs/<id>")
def short_job(id: str) -> Answer:
    job = job_of(id)
    if job.task in (*RUNS, *VIEWS):
        abort(404)
    if job.state == "done" and "case" in job.files:
        return go_to("cases.case", path=job.files["case"])
    return render_template("short_job.html", job=job)
