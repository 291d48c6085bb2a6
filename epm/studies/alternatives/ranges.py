"""What all near-optimal plans have in common: each technology's range, and the projects in every plan or in none."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from epm.case import Case
from epm.case.assets import Asset
from epm.inputs.base.report import listed
from epm.language import tr, tr_noop
from epm.results.frames import MILLION, frame
from epm.results.headlines import Headline
from epm.solver.near_optimal.search import End, Search
from epm.studies.alternatives.start import BUDGET, Start, Tell, around_least_cost
from epm.studies.alternatives.subjects import Subject, built_of, candidates, co2_of, counts_from, technologies
from epm.studies.findings import Findings
from epm.studies.solving import Solving

EVERY, SOME, NONE, OPEN = "every plan", "some plans", "no plan", "not proven"
_TRIALS = 6  # for each end of a range
_NOISE = 1e-3  # of the size from which a project counts
_OPEN = 0.1  # of a range: a bound that is farther off is warned of
_ENDS = ("Bound below", "Least", "Least-cost plan", "Most", "Bound above")
_NOTES = {
    "Technologies": tr_noop(
        "The least and the most that is built of each technology over the study, and their proven bounds."
    ),
    "Projects": tr_noop("Whether each candidate is in every plan within the budget, in some, or in none."),
    "CO2": tr_noop("The least and the most CO2 over the study, and their proven bounds."),
}
_READING = (
    tr_noop(
        "Least and Most belong to plans that were found within the budget. No such plan passes the bounds. Each end "
        "is a plan of its own, so the ends of two technologies cannot be combined."
    ),
    tr_noop(
        "A project is in every plan if leaving it out is proven to cost more than the budget. It is in no plan if "
        "building the MW from which it counts is proven to. Where a gap leaves that open, it is not proven."
    ),
    BUDGET,
)


class _Range(NamedTuple):
    subject: Subject
    low: End
    planned: float
    high: End

    @property
    def figures(self) -> list[float]:
        ends = self.low.bound, self.low.value, self.planned, self.high.value, self.high.bound
        return [end + 0.0 if math.isfinite(end) else math.nan for end in ends]

    @property
    def is_open(self) -> bool:
        return any(
            abs(end.bound - end.value) > _OPEN * (self.high.value - self.low.value) for end in (self.low, self.high)
        )

    def as_object(self) -> dict[str, Any]:
        keys = ("bound_below", "least", "least_cost", "most", "bound_above")
        return {key: None if math.isnan(end) else end for key, end in zip(keys, self.figures, strict=True)}


class _Project(NamedTuple):
    name: str
    technology: str
    verdict: str
    planned: float
    counts_from: float


def ranges(case: Case, within: float, solving: Solving, tell: Tell) -> Findings:
    """Pushes CO2 and each technology both ways, and then tests each project that those plans leave in doubt."""
    co2 = co2_of(case)

    def find(start: Start) -> Findings:
        search, found = start.search(is_rough=True), []
        subjects = [co2, *technologies(start.case)]
        for at, subject in enumerate(subjects, start=1):
            tell(
                tr(
                    "Searching for the range of {name} ({number} of {count})",
                    name=subject.name,
                    number=at,
                    count=len(subjects),
                )
            )
            aim = subject.aim(1, start.solution)
            scale = subject.scale(case, planned := search.first.value(aim))
            low, high = (search.farthest(each, scale, _TRIALS) for each in (aim, aim.opposite()))
            found.append(_Range(subject, low, planned, high))
        projects = [_tested(start, search, asset, found[1:], tell) for asset in candidates(start.case)]
        return _findings(start, search, [_widened(start, search, each) for each in found], projects)

    return around_least_cost(case, [co2], within, solving, tell, find)


def _widened(start: Start, search: Search, found: _Range) -> _Range:
    """Takes in any plan of a later search that gets farther."""
    aim = found.subject.aim(1, start.solution)
    scale = found.subject.scale(start.case, found.planned)
    low, high = search.end(aim, scale, found.low.bound), search.end(aim.opposite(), scale, found.high.bound)
    return found._replace(low=low, high=high)


def _tested(start: Start, search: Search, asset: Asset, known: list[_Range], tell: Tell) -> _Project:
    aim = built_of(asset.name, [asset]).aim(1, start.solution)
    size, planned = counts_from(start.case, asset, start.solution.options.integer_builds), search.first.value(aim)
    is_planned = planned > _NOISE * size
    size = min(size, planned) if is_planned else size
    own = next(each for each in known if asset in each.subject.assets)

    def is_shown_otherwise() -> bool:
        built = [point.value(aim) for point in search.points]
        return min(built) <= _NOISE * size if is_planned else max(built) >= (1 - _NOISE) * size

    if is_shown_otherwise():
        verdict = SOME
    elif is_planned and len(own.subject.assets) == 1 and own.low.bound > _NOISE * size:
        verdict = EVERY
    elif not is_planned and own.high.bound < (1 - _NOISE) * size:
        verdict = NONE
    else:
        tell(
            tr("Planning without {name}", name=asset.name)
            if is_planned
            else tr("Planning with {name}", name=asset.name)
        )
        trial = search.trial(aim, 0.0, size) if is_planned else search.trial(aim.opposite(), size, size)
        if trial and search.rules_out(trial):
            verdict = EVERY if is_planned else NONE
        else:
            verdict = SOME if is_shown_otherwise() else OPEN
    return _Project(asset.name, asset.technology, verdict, planned, size)


def _findings(start: Start, search: Search, found: list[_Range], projects: list[_Project]) -> Findings:
    (co2, *built), least = found, start.results
    columns = ["Project", "Technology", "In", "Least-cost plan [MW]", "Counts from [MW]"]
    tables = {
        "Technologies": frame(
            ([each.subject.name, *each.figures] for each in built), ["Technology", *(f"{end} [MW]" for end in _ENDS)]
        ),
        "Projects": frame(projects, columns),
        "CO2": frame([["CO2", *(end / MILLION for end in co2.figures)]], ["Item", *(f"{end} [Mt]" for end in _ENDS)]),
    }
    money, span = f"{least.currency} million", tr("within {percent:g}% of the least cost", percent=100 * start.within)
    headlines = [
        Headline(tr_noop("Least cost (NPV)"), least.npv / MILLION, money, tr("at a gap of {gap:.3%}", gap=least.gap)),
        Headline(tr_noop("Budget"), search.budget / MILLION, money, span),
    ]
    figures = {
        "npv": least.npv,
        "co2": co2.planned,
        "within": start.within,
        "budget": search.budget,
        "co2_range": co2.as_object(),
        "technologies": {each.subject.name: each.as_object() for each in built},
        "projects": {project.name: project.verdict for project in projects},
    }
    warnings = [*_warnings(start, found, projects), *start.warnings(), *least.warnings]
    return Findings.of(
        start.case,
        tr("the plans within {percent:g}% of the least cost", percent=100 * start.within),
        tables,
        warnings,
        _NOTES,
        headlines,
        _READING,
        tuple(tables),
        figures=figures,
    )


def _warnings(start: Start, found: list[_Range], projects: list[_Project]) -> Iterator[str]:
    sides = tr_noop("the least {name}"), tr_noop("the most {name}")
    ends = ((side, each.subject, end) for each in found for side, end in zip(sides, (each.low, each.high), strict=True))
    if short := [tr(side, name=subject.name) for side, subject, end in ends if start.added_penalties(end.point)]:
        yield (
            tr(
                "These plans spend some of the budget on penalties, such as those for lost load or a missed reserve "
                "margin: {short}. To forbid that, set the penalty to firm.",
                short=listed(short, 20),
            )
        )
    if wide := [each.subject.name for each in found if each.is_open]:
        yield tr(
            "These ranges may be wider, up to their bounds: {wide}. To narrow that, give a smaller gap.",
            wide=listed(wide, 20),
        )
    if unproven := [project.name for project in projects if project.verdict == OPEN]:
        yield tr(
            "The gap leaves it open whether a plan within the budget can differ in {unproven}.",
            unproven=listed(unproven, 20),
        )
