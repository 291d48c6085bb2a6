"""The page of a case: its problems, its preview, and the runs that can be started from it."""

from collections.abc import Sequence

from flask import Blueprint, render_template, request

from epm.app import forms
from epm.app.folder import free_stem
from epm.app.state import state
from epm.app.views.common import Answer, named_case, start
from epm.app.wording import case_name
from epm.case.problems import InputError, Problem, refusal
from epm.language import current_language, tr

pages = Blueprint("cases", __name__, url_prefix="/case")


@pages.get("")
def case(refused: Sequence[Problem] = ()) -> str:
    entry, jobs = named_case(), state().jobs
    return render_template(
        "case.html",
        case=entry,
        check=jobs.current("check", entry.path, current_language()),
        runs=jobs.runs(entry.path),
        resolutions=forms.RESOLUTIONS,
        refused=refused,
    )


@pages.errorhandler(InputError)
def refuse(error: InputError) -> Answer:
    return case(error.problems), 400


@pages.get("/preview")
def preview() -> Answer:
    entry = named_case()
    job = state().jobs.current("preview", entry.path, current_language())
    return render_template("preview.html", case=entry, job=job)


@pages.post("/solve")
def solve() -> Answer:
    """Solves the base case, or runs the ticked scenarios. The two buttons share the options."""
    options = forms.read_form(request.form, gap=forms.gap, time_limit=forms.time_limit, resolution=forms.resolution)
    if "run" not in request.form:
        return start("solve", named_case().path, options)
    if not (names := request.form.getlist("scenarios")):
        raise refusal("", tr("No scenario is ticked."), tr("Tick those that you want to run."))
    return start("run", named_case().path, options | {"scenarios": names})


@pages.post("/appraise")
def appraise() -> Answer:
    readers = {"project": forms.project, "capacity": forms.capacity, "year": forms.year}
    return start("appraise", named_case().path, forms.read_form(request.form, required=("project",), **readers))


@pages.post("/mark")
def mark() -> Answer:
    return start("mark", named_case().path, {})


@pages.post("/convert")
def convert() -> Answer:
    path = named_case().path
    return start("import", path, {"name": free_stem(state().folder, case_name(path)[:80], ".xlsx")})
