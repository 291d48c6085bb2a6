"""The first page: the folder's cases, the ways to add one, and the latest runs."""

from collections.abc import Sequence

from flask import Blueprint, abort, render_template, request

from epm.app import forms
from epm.app.file_names import new_workbook, workbook_name
from epm.app.folder import cases_in, free_stem
from epm.app.state import state
from epm.app.uploads import receive
from epm.app.views.common import Answer, go_to, start
from epm.case.problems import InputError, Problem
from epm.examples import EXAMPLES
from epm.inputs.files import limits
from epm.inputs.files.workbooks import SUFFIXES
from epm.language import tr, tr_noop

pages = Blueprint("home", __name__)
_RECENT_RUNS = 5
_TITLES = {
    "island": tr_noop("An island on diesel"),
    "national": tr_noop("A national plan"),
    "three_countries": tr_noop("A pool of three countries"),
    "green_hydrogen": tr_noop("Green hydrogen"),
    "flexibility": tr_noop("Flexibility and reserves"),
    "hydro_cascade": tr_noop("A cascade of dams"),
    "district_heat": tr_noop("District heat"),
    "full_year": tr_noop("Every hour of a year"),
    "drought": tr_noop("The risk of drought"),
}


@pages.get("/")
def home(refused: Sequence[Problem] = ()) -> str:
    return render_template(
        "home.html",
        cases=cases_in(state().folder),
        runs=state().jobs.runs()[:_RECENT_RUNS],
        examples={name: tr(_TITLES.get(name, name)) for name in EXAMPLES},
        accepted=",".join((*SUFFIXES, ".zip")),
        most_bytes=limits.FILE_BYTES,
        refused=refused,
    )


@pages.errorhandler(InputError)
def refuse(error: InputError) -> Answer:
    return home(error.problems), 400


@pages.post("/new")
def new() -> Answer:
    options = forms.read_form(request.form, required=("name",), name=workbook_name, years=forms.years)
    new_workbook(state().folder, options["name"])  # a name that is taken is refused beside the form
    return start("new", "", options)


@pages.post("/example")
def example() -> Answer:
    if (name := request.form.get("example", "")) not in EXAMPLES:
        abort(400)
    return start("new", "", {"example": name, "name": free_stem(state().folder, name, ".xlsx")})


@pages.post("/upload")
def upload() -> Answer:
    file = request.files["file"]
    first, *others = receive(state().folder, file.filename or "", file.stream)
    return go_to(".home") if others else go_to("cases.case", path=first)
