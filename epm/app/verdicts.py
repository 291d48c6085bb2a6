"""Says in a few words how a job stands. Only a proven plan that passed its audit, with no warning, is good."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from epm.app.job import Job
from epm.app.wording import percentage
from epm.language import tr, tr_noop


class Verdict(NamedTuple):
    tone: Literal["busy", "good", "plain", "caution", "bad"]
    label: str
    meaning: str = ""


_NEGLIGIBLE_GAP = 1e-4
_UNPROVEN = {"interrupted": tr_noop("Stopped early"), "time limit": tr_noop("Time limit reached")}


def of_job(job: Job) -> Verdict:
    match job.state:
        case "waiting":
            return Verdict("busy", tr("Waiting"))
        case "running":
            return Verdict("busy", tr("Running"))
        case "stopping":
            return Verdict("busy", tr("Stopping"))
        case "cancelled":
            return Verdict("caution", tr("Stopped"), tr("It was stopped before it had a result."))
        case "failed":
            return Verdict("bad", tr("Failed"))
    if job.task == "solve":
        return of_plan(job.outcome, is_quick="resolution" in job.options)
    plans = job.outcome.get("runs", ())
    if any(of_plan(plan).tone == "bad" for plan in plans):
        return Verdict("bad", tr("Some scenarios failed"), tr("Some have no plan, or a plan that failed its audit."))
    if any(plan["status"] != "optimal" for plan in plans):
        return Verdict("caution", tr("Not proven optimal"), tr("Some of the plans may not be the cheapest."))
    if any(plan.get("has_unserved") for plan in plans):
        return _unserved()
    if any(map(_has_warnings, (job.outcome, *plans))):
        return Verdict("caution", tr("Finished, with warnings"), tr("Read the warnings before you use the results."))
    return Verdict("plain", tr("Finished"))


def of_plan(plan: Mapping[str, Any], is_quick: bool = False) -> Verdict:
    if plan.get("npv") is None:
        return Verdict("bad", tr("No plan"))
    if plan.get("audit") != "passed":
        meaning = tr("The plan failed its independent audit. Do not use it. The sheet Audit says which check failed.")
        return Verdict("bad", tr("Audit failed"), meaning)
    if plan["status"] != "optimal":
        label = tr(_UNPROVEN.get(plan["status"], "Not proven optimal"))
        return Verdict("caution", label, tr("This is the best plan that was found. A cheaper one may exist."))
    if is_quick:
        return Verdict("caution", tr("Quick run"), tr("Longer steps hide the peaks. Solve in full before you decide."))
    if plan.get("has_unserved"):
        return _unserved()
    if _has_warnings(plan):
        return Verdict("caution", tr("Optimal, with warnings"), tr("Read the warnings before you use the results."))
    if (gap := plan.get("gap") or 0) > _NEGLIGIBLE_GAP:
        meaning = tr("The plan is within {gap} of the least cost, and passed its audit.", gap=percentage(gap))
        return Verdict("good", tr("Optimal"), meaning)
    return Verdict("good", tr("Optimal"), tr("This is the least-cost plan, and it passed its independent audit."))


def of_check(job: Job) -> Verdict:
    if not job.has_ended:
        return Verdict("busy", tr("Checking the case…"))
    errors, warnings = (sum(each.level == level for each in job.problems) for level in ("error", "warning"))
    counts = tr("Errors: {errors}. Warnings: {warnings}.", errors=errors, warnings=warnings)
    if errors:
        return Verdict("bad", tr("The case cannot be solved yet"), counts)
    if job.state != "done":
        return Verdict("bad", tr("The case could not be checked"), " ".join(job.errors))
    return Verdict("caution" if warnings else "good", tr("The case is ready to solve"), counts)


def _unserved() -> Verdict:
    meaning = tr("The net present cost includes a penalty for it. The warnings say how much is not served, and why.")
    return Verdict("caution", tr("Some demand is not served"), meaning)


def _has_warnings(outcome: Mapping[str, Any]) -> bool:
    return bool(
        outcome.get("warnings")
        or any(finding["tone"] == "alert" for finding in outcome.get("findings", ()))
        or any(figure["is_bad"] for figure in outcome.get("headlines", ()))
    )
