"""The near-optimal plan with the least or the most of one thing, beside the least-cost plan."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from epm.case import Case
from epm.case.objects import as_object
from epm.language import labelled, tr, tr_name, tr_noop
from epm.results import Results, make_results
from epm.results.frames import MILLION, frame
from epm.results.headlines import Headline, over_the_study, sums
from epm.solver.clock import Clock
from epm.solver.near_optimal.search import End
from epm.studies.alternatives.start import BUDGET, Start, Tell, around_least_cost
from epm.studies.alternatives.subjects import Subject, named
from epm.studies.findings import Findings, figure_or_text
from epm.studies.solving import Solving

_TRIALS, _TRIALS_IF_FINE = 10, 40
_OPEN = 0.1  # of the way from the least-cost plan: a bound that is farther off is warned of
_SIDES = ("Least cost", "Alternative")
_NOTES = {
    "Plans": tr_noop("The two plans, side by side."),
    "Built": tr_noop("What each plan builds over the study, where they differ."),
    "Output": tr_noop("Each technology's output over the study."),
    "Costs": tr_noop("The discounted costs of each plan, by component."),
}
_READING = (
    tr_noop(
        "The alternative is the cheapest plan that gets as far as it does, to within its gap. No plan within the "
        "budget can pass the proven bound."
    ),
    BUDGET,
    tr_noop(
        "The alternative's prices include the shadow price of its aim. To get ordinary prices, solve the case with "
        "that plan held. It is then operated at least cost, which may give up an aim on CO2 or output."
    ),
)


def one_alternative(
    case: Case, name: str, sign: int, measure: str | None, within: float, solving: Solving, tell: Tell
) -> Findings:
    """Finds the plan with the least of something if `sign` is 1, and with the most if it is -1."""
    subject = named(case, name, measure)
    if sign > 0:
        title = tr("the least {what} within {percent:g}% of the least cost", what=subject.what, percent=100 * within)
    else:
        title = tr("the most {what} within {percent:g}% of the least cost", what=subject.what, percent=100 * within)

    def find(start: Start) -> Findings:
        tell(tr("Searching for {title}", title=title))
        search, aim = start.search(is_rough=False), subject.aim(sign, start.solution)
        before = search.first.value(aim)
        is_fine = start.solution.gap_asked < 1e-6
        end = search.farthest(aim, subject.scale(case, before), _TRIALS_IF_FINE if is_fine else _TRIALS)
        tell(tr("Auditing the plan"))
        assert end.point.solution
        caveat = tr(
            "This is not the least-cost plan, but the one with {title}. Its gap is among the plans that get as "
            "far. Its prices, shadow prices and all that is valued at them include the shadow price of that aim, "
            "and are not ordinary marginal costs. The aim may also be the cause of a shortfall.",
            title=title,
        )
        plan = make_results(start.case, replace(end.point.solution, aim=title), Clock(), caveat)
        plan = replace(plan, name=labelled(plan.name, title))
        return _findings(start, subject, title, before, end, plan, search.budget)

    return around_least_cost(case, [subject], within, solving, tell, find)


def _findings(
    start: Start, subject: Subject, title: str, before: float, end: End, plan: Results, budget: float
) -> Findings:
    both, least, money = (start.results, plan), start.results, f"{plan.currency} million"
    co2, unserved = ([over_the_study(each, name) for each in both] for name in ("CO2", "Unserved"))
    rows: list[tuple[Any, ...]] = [
        ("NPV", money, *(each.npv / MILLION for each in both)),
        ("Of which penalties", money, *(each.penalties / MILLION for each in both)),
        ("CO2", "Mt", *(tonnes / MILLION for tonnes in co2)),
        ("Unserved energy", "GWh", *unserved),
    ]
    what = subject.what[0].upper() + subject.what[1:]
    if subject.unit != "t":
        rows.append((what, subject.unit, before, end.value))
    sides = [f"{side} [see Unit]" for side in (*_SIDES, "Change")]
    tables = {
        "Plans": frame(([*row, row[3] - row[2]] for row in rows), ["Item", "Unit", *sides]),
        "Built": _beside([sums(each, "Schedule", "Built", "Name", "Unit") for each in both], "see Unit", True),
        "Output": _beside([_output(each) for each in both], "GWh"),
        "Costs": _beside([pd.Series(each.costs).rename_axis("Component") / MILLION for each in both], "$ million"),
    }
    bound = end.bound if math.isfinite(end.bound) else None
    added = (plan.npv - least.npv) / max(abs(least.npv), 1.0)
    headlines = [
        Headline(what, end.value, subject.unit, tr("the least-cost plan has {value:,.0f}", value=before)),
        figure_or_text(tr_noop("Proven bound"), bound, subject.unit, tr("no plan within the budget passes it")),
        Headline(
            tr_noop("Net present cost (NPV)"),
            plan.npv / MILLION,
            money,
            tr("{share:.3%} above the least-cost plan", share=added),
        ),
        Headline(tr_noop("Audit"), plan.audit),
    ]

    def figures(at: int, value: float) -> dict[str, Any]:
        own = {key: each for key, each in as_object(both[at]).items() if key not in ("warnings", "seconds")}
        return own | {"co2": co2[at], "penalties": both[at].penalties, "unserved": 1000 * unserved[at], "value": value}

    aim = {"aim": title, "unit": subject.unit, "bound": bound, "within": start.within, "budget": budget}
    warnings = [*_warnings(start, subject, before, end, unserved), *start.warnings(), *plan.warnings]
    output = pd.concat(map(_output, both), axis=1, keys=list(map(tr_name, _SIDES)))
    return Findings.of(
        start.case,
        title,
        tables,
        warnings,
        _NOTES,
        headlines,
        _READING,
        ("Plans", "Built"),
        [(tr("Output over the study"), "GWh", output.fillna(0.0))],
        figures=figures(1, end.value) | aim | {"least_cost": figures(0, before)},
        plans={"Alternative": plan},
    )


def _output(results: Results) -> pd.Series:
    yearly, weights = sums(results, "Energy", "Output", "Technology", "Year"), sums(results, "Years", "Weight", "Year")
    return yearly.mul(weights, level="Year").groupby("Technology", sort=False).sum() if len(yearly) else yearly


def _beside(figures: list[pd.Series], unit: str, only_changes: bool = False) -> pd.DataFrame:
    least, other = (own.fillna(0.0).astype(float) for own in figures[0].align(figures[1]))
    table = pd.DataFrame(dict(zip((*_SIDES, "Change"), (least, other, other - least), strict=True)))
    table = table[table["Change"].abs() > 1e-3] if only_changes else table
    return table.add_suffix(f" [{unit}]").reset_index()


def _warnings(start: Start, subject: Subject, before: float, end: End, unserved: list[float]) -> Iterator[str]:
    least, noise = start.results, 1e-7 * over_the_study(start.results, "Demand")
    if (shed := unserved[1] - unserved[0]) > noise:
        yield (
            tr(
                "The alternative sheds load: it leaves {shed:,.4g} GWh more unserved than the least-cost plan. To "
                "forbid that, set Value of lost load to firm.",
                shed=shed,
            )
        )
    if added := start.added_penalties(end.point):
        yield (
            tr(
                "The alternative has {added:,.4g} million {currency} more in penalties than the least-cost plan. They "
                "count in its cost, but nobody pays them: see its table Shortfalls.",
                added=added / MILLION,
                currency=least.currency,
            )
        )
    if not math.isfinite(end.bound):
        yield tr(
            "No bound on the {what} is proven, so a plan within the budget may get much farther.", what=subject.what
        )
    elif abs(end.bound - end.value) > _OPEN * abs(end.value - before):
        yield (
            tr(
                "A plan within the budget may get as far as {bound:,.0f} {unit}, and this one has {end:,.0f}. To "
                "narrow that, give a smaller gap.",
                bound=end.bound,
                unit=subject.unit,
                end=end.value,
            )
        )
