"""The tables, figures and warnings of an ELCC study."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from epm.case import Case
from epm.case.time import Period
from epm.inputs.base.report import listed
from epm.language import tr, tr_noop
from epm.results.frames import frame
from epm.results.headlines import Headline
from epm.studies.elcc.curves import Segment
from epm.studies.elcc.matching import Match, System
from epm.studies.elcc.resources import Resource
from epm.studies.findings import Chart, Findings

CURVES = "Credit curves"
_AVERAGE = ["Name", "Kind", "Installed [MW]", "ELCC [MW]", "From [MW]", "To [MW]", "Average credit [share]"]
_MARGINAL = ["Name", "Installed [MW]", "Marginal credit [share]", "From [share]", "To [share]"]
_SEARCHES = ["Name", "Measure", "Of [MW]", "Load added to both [MW]", "EENS held [MWh/year]", "Samples"]
_CURVES = ["Technology", "Above [MW]", "Up to [MW]", "Measured [share]", "From [share]", "To [share]"]
_NOTES = {
    "Average ELCC": tr_noop("The load that all of a resource lets the plan carry, with its 95 % confidence interval."),
    "Marginal ELCC": tr_noop(
        "The load that the next MW of a resource would let it carry, with its 95 % confidence interval."
    ),
    CURVES: tr_noop("The credit of a technology between two installed sizes: as measured, and as written in the copy."),
    "Searches": tr_noop("The EENS that was held for each figure, and the samples that it took."),
}
_READING = (
    tr_noop(
        "The effective load-carrying capability (ELCC) is the constant load that can be added with a resource, at the "
        "same expected energy not served (EENS) as without it. A credit is an ELCC as a share of capacity."
    ),
    tr_noop(
        "The average ELCC values what is installed, and the marginal ELCC values building more. Each resource is "
        "measured with all the others in place, so the figures do not add up to the ELCC of a group."
    ),
    tr_noop(
        "Each sample runs the plan as epm adequacy does, and meets the same outages with and without the resource. The "
        "intervals cover the randomness of the outages, for the days, weather years and hydro conditions given."
    ),
)
_NOTABLE = 1e-3  # of the peak
_WIDE = 2  # times the precision that was asked for
_FAR_LESS_RELIABLE, _DEEP_SHORTAGE = 100, 0.01  # times the plan's EENS, and of the year's demand
_LESS_RELIABLE, _CLEARLY = 2, 0.02  # times the EENS, and a difference of two credits


class Measured(NamedTuple):
    """The ELCC of one resource. `marginal` is that of `step` MW more."""

    resource: Resource
    size: float
    average: Match | None
    marginal: Match | None
    step: float

    @property
    def matches(self) -> dict[Match, float]:
        """Each figure that it has, with the MW that the figure is of."""
        pairs = (self.average, self.size), (self.marginal, self.step)
        return {match: size for match, size in pairs if match}


def as_findings(
    case: Case,
    period: Period,
    plan_name: str,
    loaded: str,
    plan: System,
    found: Sequence[Measured],
    curves: Mapping[str, Sequence[Segment]],
    warnings: Sequence[str],
) -> Findings:
    """`loaded` says which zones take the added load."""
    average = {each.resource.name: _bounded(each.average) for each in found}
    marginal = {each.resource.name: _bounded(each.marginal, each.step) for each in found if each.marginal}
    sizes = {each.resource.name: each.size for each in found}
    built = (each.resource for each in found if each.size)
    segments = (
        [name, each.above, each.up_to, *_interval(each.measured, each.margin), each.credit]
        for name, own in curves.items()
        for each in own
    )
    tables = {
        "Average ELCC": frame(
            ([r.name, r.kind, sizes[r.name], *average[r.name], average[r.name][0] / sizes[r.name]] for r in built),
            _AVERAGE,
        ),
        "Marginal ELCC": frame(([name, sizes[name], *own] for name, own in marginal.items()), _MARGINAL),
        CURVES: frame(segments, [*_CURVES, "Capacity credit [share]"]),
        "Searches": frame(_searches(found, len(plan.strata)), _SEARCHES),
    }
    count = max([plan.level.count, *(each.marginal.count for each in found if each.marginal)])
    lines = [
        Headline(tr_noop("Plan"), tr("as given"), remark=plan_name),
        Headline(tr_noop("Year"), str(period.year)),
        Headline(tr_noop("Peak"), plan.trials.peak, "MW", tr("as sent out")),
        Headline(
            tr_noop("Unserved energy (EENS)"), plan.eens(0.0, count), "MWh/year", tr("of the plan, in these samples")
        ),
    ]
    if len(case.zones) > 1:
        lines.append(
            Headline(
                tr_noop("Load added"),
                tr("in every step"),
                remark=tr("shared by peak demand among {zones}", zones=loaded),
            )
        )
    figures: dict[str, Any] = {
        "year": period.year,
        "installed": sizes,
        "elcc": {name: own[0] for name, own in average.items()},
        "elcc_interval": {name: own[1:] for name, own in average.items()},
        "marginal": {name: own[0] for name, own in marginal.items()},
        "marginal_interval": {name: own[1:] for name, own in marginal.items()},
    }
    if curves:
        figures["curves"] = {name: [[each.above, each.credit] for each in own] for name, own in curves.items()}
    every = [*warnings, *_warnings(case, period, plan, found, bool(curves))]
    every += (warning for stratum in plan.strata for warning in stratum.case.warnings)
    return Findings.of(
        case,
        "ELCC",
        tables,
        list(dict.fromkeys(every)),
        _NOTES,
        lines,
        _READING,
        ("Average ELCC", "Marginal ELCC", CURVES),
        list(_charts(tables)),
        figures=figures,
    )


def _interval(value: float, margin: float) -> list[float]:
    """Returns a figure and its two bounds. A figure that is not negative has no negative bound."""
    low = value - margin if value < 0 else max(value - margin, 0.0)
    return [round(each, 9) + 0.0 for each in (value, low, value + margin)]


def _bounded(match: Match | None, per: float = 1.0) -> list[float]:
    return _interval(match.load / per, match.margin / per) if match else [0.0] * 3


def _searches(found: Sequence[Measured], strata: int) -> Iterator[list[Any]]:
    for each in found:
        for match, size in each.matches.items():
            measure = "average" if match is each.average else "marginal"
            yield [each.resource.name, measure, size, match.lift, match.eens, match.count * strata]


def _warnings(case: Case, period: Period, plan: System, found: Sequence[Measured], has_curves: bool) -> Iterator[str]:
    year, trials = period.year, plan.trials

    def names(test: Callable[[Match, float], bool]) -> str:
        return listed(each.resource.name for each in found if any(test(*item) for item in each.matches.items()))

    if unbuilt := listed(each.resource.name for each in found if each.marginal and not each.size):
        yield tr(
            "The plan has none of these in {year}, so they have only a marginal ELCC: {unbuilt}.",
            year=year,
            unbuilt=unbuilt,
        )
    lifted = listed(each.resource.name for each in found if each.average and each.average.lift)
    if plan.is_random:
        remedy = tr("To measure at the plan's own reliability, give more --samples.")
        if lift := plan.level.load:
            yield tr(
                "Too few samples of {year} lose load, so the marginal ELCC is for {lift:,.1f} MW more load. {remedy}",
                year=year,
                lift=lift,
                remedy=remedy,
            )
        if lifted:
            yield tr(
                "Too few samples lose load even without these, so load is added on both sides: {lifted}. {remedy}",
                lifted=lifted,
                remedy=remedy,
            )
    else:
        if (lift := plan.level.load) > _NOTABLE * trials.peak:
            yield tr(
                "The plan loses no load in {year}, so the marginal ELCC is for {lift:,.1f} MW more, where it would.",
                year=year,
                lift=lift,
            )
        if lifted:
            yield tr(
                "No load is lost even without these, so their ELCC is the rise in the load that is met: {lifted}.",
                lifted=lifted,
            )
        yield tr("Nothing in the plan has an Outage rate, so no outages are drawn, and the intervals have no width.")
    demand = sum(mw[period.index] @ case.time.weight for mw in case.demand.values())
    deep = max(_FAR_LESS_RELIABLE * plan.eens(0.0, plan.level.count), _DEEP_SHORTAGE * demand)
    if vital := listed(each.resource.name for each in found if each.average and each.average.eens > deep):
        yield (
            tr(
                "Without these, over {deep_shortage:.0%} of demand is lost, and their average ELCC is measured at "
                "that shortage: {vital}. It may be far from their credit at the plan's own reliability, which "
                "--curves measures for a technology of plants or storage.",
                deep_shortage=_DEEP_SHORTAGE,
                vital=vital,
            )
        )
    if rising := listed(each.resource.name for each in found if _is_worth_more_at_the_margin(each)):
        yield (
            tr(
                "The marginal credit of these is above their average: {rising}. The average is measured without them, "
                "where shortages are longer and deeper, and the marginal at the plan's own EENS, for a small unit. "
                "The table Searches has both EENS. To value building more, use the marginal credit.",
                rising=rising,
            )
        )
    if unseen := names(lambda match, _: not match.is_well_seen):
        yield tr(
            "Few samples lose load with these, so their intervals may be too narrow: {unseen}. Give more --samples.",
            unseen=unseen,
        )
    if trials.precision and (wide := names(lambda match, size: match.margin > _WIDE * trials.precision * size)):
        yield tr(
            "The intervals of these are over twice as wide as the precision: {wide}. Give more --samples.", wide=wide
        )
    if len(case.zones) > 1 and (beyond := names(lambda match, size: match.load - match.margin > 1.01 * size)):
        yield (
            tr(
                "These carry more load than their capacity, since some of it is added in zones that have power to "
                "spare: {beyond}. To add it all where the shortage is, give --load-in.",
                beyond=beyond,
            )
        )
    if has_curves and not (case.planning_reserve or case.zonal_reserve):
        yield tr(
            "The case has no planning reserve, so the credit curves cannot change its plan. Fill in Planning reserve."
        )
    if not case.time.is_real_year or case.time.is_sample:
        yield (
            tr(
                "The steps are not a whole year in order. If their days lack the peak or a long calm, the ELCC of "
                "sun, wind and storage is too high. To check that, name the case of a full year."
            )
        )
    if case.cut_down:
        yield tr("This is a quick run: {cut_down}.", cut_down=case.cut_down)


def _is_worth_more_at_the_margin(each: Measured) -> bool:
    """Whether the marginal credit is clearly above the average, and is measured in a more reliable system."""
    average, marginal = each.average, each.marginal
    if not (average and marginal and average.eens > _LESS_RELIABLE * marginal.eens):
        return False
    return (marginal.load - marginal.margin) / each.step > (average.load + average.margin) / each.size + _CLEARLY


def _charts(tables: Mapping[str, pd.DataFrame]) -> Iterator[Chart]:
    if len(average := tables["Average ELCC"].set_index("Name")):
        rest = (average["Installed [MW]"] - average["ELCC [MW]"]).clip(lower=0)
        yield tr("Installed capacity"), "MW", pd.DataFrame({"ELCC": average["ELCC [MW]"], tr("Not firm"): rest}).T
    if len(marginal := tables["Marginal ELCC"].set_index("Name")):
        yield tr("Marginal ELCC"), "%", pd.DataFrame({tr("Next MW"): 100 * marginal["Marginal credit [share]"]}).T
