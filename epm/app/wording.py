"""The names, times and figures that the pages show."""

import time
from pathlib import PurePosixPath

from epm.app.folder import is_workbook
from epm.app.job import Job
from epm.app.state import state
from epm.inputs.files import limits
from epm.language import LANGUAGES, labelled, names_of_language, number_marks, number_text, tr, tr_noop

_KINDS = {"workbook": tr_noop("Workbook"), "tables": tr_noop("CSV files"), "study": tr_noop("World Bank study")}
_TASKS = {
    "solve": tr_noop("Least-cost plan"),
    "run": tr_noop("Run of scenarios"),
    "compare": tr_noop("Comparison of runs"),
    "adequacy": tr_noop("Reliability check"),
    "appraise": tr_noop("Project appraisal"),
    "mark": tr_noop("Marked copy"),
    "new": tr_noop("New case"),
    "import": tr_noop("Conversion to a workbook"),
    "document": tr_noop("Word document"),
}


def case_name(case: str) -> str:
    path = PurePosixPath(case)
    return (path.stem if is_workbook(path.name) else path.name) or state().folder.name


def kind_name(kind: str) -> str:
    return tr(_KINDS[kind])


def task_name(job: Job) -> str:
    name = tr(_TASKS[job.task])
    subject = job.options.get("project") or job.options.get("scenario")
    return labelled(name, subject) if subject else name


def choices(job: Job) -> list[str]:
    """Lists the options that set a run apart from one with the case's own settings."""
    options = job.options
    found = []
    if "resolution" in options:
        found.append(tr("quick run in steps of {steps}", steps=options["resolution"]))
    if "gap" in options:
        found.append(tr("gap {gap}", gap=percentage(options["gap"])))
    if "time_limit" in options:
        found.append(tr("time limit {limit}", limit=duration(options["time_limit"])))
    if "capacity" in options:
        found.append(f"{number_text(options['capacity'], ',g')} MW")
    if "year" in options:
        found.append(str(options["year"]))
    return found


def language_names() -> dict[str, str]:
    """Returns each language's own name, by its code."""
    return {code: names_of_language(code)[0].capitalize() for code in LANGUAGES}


def moment(when: float) -> str:
    return time.strftime("%Y-%m-%d %H:%M", time.localtime(when))


def seconds_of(job: Job) -> float:
    return (job.ended or time.time()) - job.started if job.started else 0


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    parts = [(hours, "h"), (minutes, "min")] if hours else [(minutes, "min"), (rest, "s")]
    return " ".join(f"{count}\xa0{unit}" for count, unit in parts if count) or "0\xa0s"


def percentage(share: float) -> str:
    """Writes a share in per cent, with three significant digits and no exponent."""
    digits = f"{float(f'{100 * share:.3g}'):.5f}".rstrip("0").rstrip(".")
    return digits.replace(".", number_marks()["."]) + number_marks()["%"]


def millions(amount: float | None, currency: str) -> str:
    if amount is None:
        return ""
    return tr("{amount:,.1f} million {currency}", amount=amount / 1e6, currency=currency).strip()


def too_large() -> str:
    return tr("The file is larger than the limit of {most} MB.", most=limits.FILE_BYTES // limits.MB)
