"""The list of all runs, and the page of one: its progress, and then its findings."""

import time
from collections.abc import Sequence
from contextlib import suppress

from flask import Blueprint, abort, render_template, request

from epm.app.folder import case_at, within
from epm.app.gap_chart import gap_chart
from epm.app.job import RUNS, Job
from epm.app.state import state
from epm.app.views.common import Answer, go_to, job_of, start
from epm.app.wording import seconds_of
from epm.case.problems import InputError, Problem, refusal
from epm.language import tr

pages = Blueprint("runs", __name__, url_prefix="/runs")


@pages.get("")
def runs(refused: Sequence[Problem] = ()) -> str:
    return render_template("runs.html", runs=state().jobs.runs(), refused=refused)


@pages.errorhandler(InputError)
def refuse(error: InputError) -> Answer:
    return runs(error.problems), 400


@pages.post("/compare")
def compare() -> Answer:
    chosen = sorted(map(_run_of, set(request.form.getlist("runs"))), key=lambda job: job.created)
    if sum(len(job.outcome.get("runs", [job])) for job in chosen) < 2:
        raise refusal("", tr("A comparison needs two plans or more."), tr("Tick those that you want to compare."))
    return start("compare", "", {"runs": [job.id for job in chosen]})


@pages.get("/<id>")
def run(id: str) -> Answer:
    job = _run_of(id)
    others = state().jobs.runs() if job.state == "waiting" else []
    return render_template(
        "run.html",
        job=job,
        ahead=[other for other in others if not other.has_ended and other.created < job.created],
        compared=list(filter(None, map(state().jobs.get, job.options.get("runs", ())))),
        chart=gap_chart(job.gaps, job.target_gap, 0 if job.has_ended else seconds_of(job)),
        is_outdated=_is_outdated(job),
        files={role: path for role, path in job.files.items() if within(state().folder, path)},
    )


@pages.post("/<id>/stop")
def stop(id: str) -> Answer:
    # A double click must not lose the plan, so a run that is stopping is ended only by a button of its own.
    if _run_of(id).state != "stopping" or "now" in request.form:
        state().jobs.stop(id)
    return go_to(".run", id=id)


@pages.post("/<id>/reliability")
def reliability(id: str) -> Answer:
    scenario = {"scenario": name} if (name := request.form.get("scenario")) else {}
    return start("adequacy", _run_of(id).case, {"run": id, **scenario})


@pages.post("/<id>/document")
def document(id: str) -> Answer:
    return start("document", _run_of(id).case, {"run": id})


def _is_outdated(job: Job) -> bool:
    """Says whether the case was saved after the run began. A comparison does not read it."""
    with suppress(OSError):  # Excel removes a workbook for a moment as it saves
        if job.task != "compare" and job.started and (case := case_at(state().folder, job.case)):
            return job.started < case.saved <= time.time()  # a copied file may be dated in the future
    return False


def _run_of(id: str) -> Job:
    job = job_of(id)
    return job if job.task in RUNS else abort(404)
