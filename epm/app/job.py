"""What is known of a job, and how each event of its worker changes that."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

from epm.case.problems import Problem
from epm.language import tr, use_language

State = Literal["waiting", "running", "stopping", "done", "failed", "cancelled"]
Event = dict[str, Any]  # plain data, as a worker sends it

RUNS = ("solve", "run", "compare", "adequacy", "appraise")  # each of these keeps a folder of results
VIEWS = ("check", "preview")  # these only show a case as it is saved
TASKS = (*RUNS, *VIEWS, "mark", "new", "import", "document")
_MOST_MESSAGES, _MOST_GAPS = 500, 400


@dataclass(frozen=True)
class Job:
    """A snapshot of a job. Paths go from the app's folder, with /, and times are those of `time.time()`."""

    id: str
    task: str
    case: str
    options: dict[str, Any]
    language: str
    state: State = "waiting"
    created: float = 0.0
    started: float | None = None
    ended: float | None = None
    messages: list[str] = field(default_factory=list)  # the lasting progress lines
    latest: str = ""  # the line that the next one outdates
    gaps: list[tuple[float, float]] = field(default_factory=list)  # seconds since the start, and the gap
    target_gap: float | None = None
    errors: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    outcome: dict[str, Any] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)  # by role: workbook, report, document, store or case

    @property
    def has_ended(self) -> bool:
        return self.state in ("done", "failed", "cancelled")


def after(job: Job, event: Event, now: float) -> Job:
    """Returns a job as an event leaves it."""
    match event:
        case {"message": message}:
            return replace(job, messages=[*job.messages, message][-_MOST_MESSAGES:], latest=message)
        case {"latest": latest}:
            return replace(job, latest=latest)
        case {"gap": gap, "aim": aim}:
            earlier = job.gaps if len(job.gaps) < _MOST_GAPS else job.gaps[::2]
            return replace(job, gaps=[*earlier, (round(now - (job.started or now), 2), gap)], target_gap=aim)
        case {"problems": problems}:
            return replace(job, problems=[Problem(**each) for each in problems])
        case {"outcome": outcome, "files": files}:
            return replace(job, outcome=job.outcome | outcome, files=job.files | files)
        case {"end": state, "errors": errors}:
            return ended(job, state, errors, now)
    return job


def ended(job: Job, state: State, errors: list[str], now: float) -> Job:
    """Ends a job. One that has written its workbook, or stored plans, is done, whatever then became of the rest."""
    has_plans = any(run["npv"] is not None for run in job.outcome.get("runs", ()))
    if state != "done" and job.task in RUNS and ("workbook" in job.files or has_plans):
        if "report" not in job.files:
            with use_language(job.language):
                if "workbook" in job.files:
                    lacking = tr("The workbook is complete, but its report could not be made.")
                else:
                    lacking = tr("The plans are kept, but not all of their workbooks could be written.")
            warning = " ".join([lacking, *errors])
            job = replace(job, outcome=job.outcome | {"warnings": [warning, *job.outcome.get("warnings", ())]})
        state, errors = "done", []
    return replace(job, state=state, errors=errors, ended=now, latest="")
