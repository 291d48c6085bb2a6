"""Puts an appraisal's figures, tables and warnings together."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import pandas as pd

from epm.case import Case
from epm.case.assets import Asset
from epm.inputs.base.report import listed
from epm.language import tr, tr_context, tr_name, tr_noop
from epm.results import Results
from epm.results.frames import MILLION
from epm.results.gaps import MARK_COLUMN, WITHIN_GAPS, WITHIN_GAPS_MEANS, is_within_gaps
from epm.results.headlines import Headline, end_effects, over_the_study, sums
from epm.studies.appraisal.bridge import UNEXPLAINED, bridge
from epm.studies.appraisal.cash_flow import Service, services
from epm.studies.appraisal.plans import Pair
from epm.studies.appraisal.project import Project
from epm.studies.appraisal.returns import benefit_cost_ratio, has_several_rates, present_value, rate_of_return
from epm.studies.appraisal.start_years import Start, best_start, start_table
from epm.studies.appraisal.switching import Switch, switching_tables
from epm.studies.findings import Chart, Findings, figure_or_text
from epm.studies.words import joined

CASH_FLOW = "Cash flow"
FLOW_NPV, RATE = tr_noop("NPV of the cash flow"), "  " + tr_noop("Discount rate")
EIRR, RATIO = tr_noop("Rate of return (EIRR)"), tr_noop("Benefit-cost ratio")
_SWITCHING_VALUES = {
    "Capex": tr_noop("Switching value of capex"),
    "Fuel price": tr_noop("Switching value of fuel price"),
    "Demand": tr_noop("Switching value of demand"),
    "Delay": tr_noop("Switching value of delay"),
}
_NOTES = {
    "By kind": tr_noop("Discounted benefits by kind. The project's own costs are negative, and the sum is its NPV."),
    "By country": tr_noop("Discounted benefits by country. Their sum is also the project's NPV."),
    "Benefits": tr_noop("Benefits by model year, country and kind."),
    CASH_FLOW: tr_noop("The cash flow over the project's life. A row is the end of its year. The EIRR is that of Net."),
    "Bridge": tr_noop(
        "The steps from the NPV of the cash flow to the NPV of the plans, at the case's own discount rate."
    ),
    "Switching values": tr_noop("The change in one input at which the NPV is 0."),
    "Sensitivity": tr_noop("The NPV at each change that was tried in the search for the switching values."),
    "Start years": tr_noop("The NPV for each year in which the project could start."),
    "Project": tr_noop("The assets that were appraised."),
    "Plans": tr_noop("What else is built with the project, and without it."),
}
_READING = (
    tr_noop(
        "There are two NPVs. The first is the difference between the two plans. It covers the study's years, with the "
        "annuities that fall in them. The bounds, the break-even capex, the switching values and the best year go by "
        "it. The NPV of the cash flow covers the project's life, with its capex, as do the economic internal rate of "
        "return (EIRR) and the benefit-cost ratio. The table Bridge leads from one to the other."
    ),
    tr_noop(
        "A row of the cash flow is the end of its year. Capex is spent as a year starts, so it is in the row of the "
        "year before. After the last model year, the benefits of the assets that are still installed stay constant. "
        "In the workbook, Net and the figures of the cash flow are formulas. All else stays as it was solved."
    ),
    tr_noop(
        "A benefit is a cost that the project avoids. The rest of the system is optimised both with and without the "
        "project. Penalties count, so less unserved energy is a benefit at the value of lost load."
    ),
    tr_noop(
        "Trade between countries is valued, in each step, halfway between the marginal costs at the two ends of its "
        "line. Each end pays half of a line. Another price would move benefits between countries, and leave the NPV "
        "as it is."
    ),
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Appraisal(Findings):
    """The appraisal of a project.

    Money is in the case's currency, not in millions. `npv` is the difference between the two plans. `cash_flow_npv`,
    `rate_of_return` (the EIRR) and `benefit_cost_ratio` are those of the table Cash flow. A figure that cannot be
    given, or that was not asked for, is None.
    """

    npv: float
    bounds: tuple[float, float]  # the proven lower and upper bounds on `npv`
    within_gaps: bool  # whether the gaps leave the sign of `npv` in doubt
    cash_flow_npv: float | None
    rate_of_return: float | None
    benefit_cost_ratio: float | None
    avoided_co2: float  # t
    capex: float
    break_even_capex: float | None
    switching_values: dict[str, float | None]  # those that were sought: shares, and for `delay` years
    best_year: int | None
    with_project: Results
    without_project: Results


def summarised(
    project: Project,
    pair: Pair,
    flow: pd.DataFrame,
    renewals: float,
    switches: list[Switch],
    starts: list[Start],
    warnings: list[str],
) -> Appraisal:
    """Makes the findings. `flow` and `renewals` are in millions."""
    case, npv, bounds = pair.built.case, pair.npv, pair.bounds
    money, discount_rate = f"{case.settings.currency} million", case.settings.discount_rate
    flow_npv = present_value(discount_rate, flow["Net"]) if len(flow) else None
    rate, ratio = rate_of_return(flow), benefit_cost_ratio(discount_rate, flow)
    capex = (float(flow["Capex"].sum()) - renewals) * MILLION
    break_even = capex * (1 + npv / pair.annuities) if capex and pair.annuities else None
    avoided = over_the_study(pair.lacking, "CO2") - over_the_study(pair.having, "CO2")
    best = best_start(starts) if starts else None
    best_year = best.year if best and best.npv >= 0 else None
    tables = _tables(pair, flow) | switching_tables(switches) | {"Start years": start_table(starts)}

    is_in_doubt = is_within_gaps(npv, pair.known_to)
    meaning = tr("the difference between the two plans, over the study")
    if case.settings.end_effects:
        meaning = tr("the difference between the two plans, over the study and its end effects")
    valued = tr("over the project's life, but it has no capex to spend")
    if len(flow):
        valued = tr("over the project's life, valued at the start of {year}", year=flow["Calendar year"].iloc[0])
    never_pays = break_even and break_even < 0
    break_even_remark = tr("it would not pay if it were free") if never_pays else tr("at which the NPV is 0")
    lines = [
        Headline(tr_noop("NPV"), npv / MILLION, money, joined(meaning, tr(WITHIN_GAPS)) if is_in_doubt else meaning),
        Headline("  " + tr_noop("At least"), bounds[0] / MILLION, money, tr("proven by the two gaps")),
        Headline("  " + tr_noop("At most"), bounds[1] / MILLION, money),
        figure_or_text(FLOW_NPV, flow_npv, money, valued),
        *([Headline(RATE, 100 * discount_rate, "%")] if len(flow) else []),
        figure_or_text(EIRR, rate and 100 * rate, "%", tr("economic, of the cash flow")),
        figure_or_text(RATIO, ratio, "", tr("of the cash flow: benefits less running costs, over capex")),
        Headline(tr_noop("Capex"), capex / MILLION, money, tr("overnight")),
        *(
            [Headline("  " + tr_noop("Renewals"), renewals, money, tr("in addition to the capex, in the cash flow"))]
            if renewals
            else []
        ),
        figure_or_text(tr_noop("Break-even capex"), break_even and break_even / MILLION, money, break_even_remark),
        Headline(tr_noop("Avoided CO2"), avoided / MILLION, "Mt", tr("over the study")),
        *_switching_lines(switches),
        _best_year_line(best_year, tables["Start years"]),
    ]
    is_close = best_year is not None and (tables["Start years"][MARK_COLUMN] == "yes").any()
    is_marked = is_in_doubt or is_close or any(each.is_in_doubt for each in switches)

    return Appraisal.of(
        case,
        tr("the worth of a stage of {name}", name=project.name)
        if project.is_stage
        else tr("the worth of {name}", name=project.name),
        tables,
        [*warnings, *dict.fromkeys(_warnings(pair, flow, tables["Bridge"]))],
        _NOTES,
        lines,
        (*_READING, WITHIN_GAPS_MEANS) if is_marked else _READING,
        ("Project", "Bridge", "Start years", "By kind", "By country"),
        list(_charts(pair.benefits, money)),
        npv=npv,
        bounds=bounds,
        within_gaps=is_in_doubt,
        cash_flow_npv=flow_npv and flow_npv * MILLION,
        rate_of_return=rate,
        benefit_cost_ratio=ratio,
        avoided_co2=avoided,
        capex=capex,
        break_even_capex=break_even,
        switching_values={each.input.lower().replace(" ", "_"): each.change for each in switches},
        best_year=best_year,
        with_project=pair.having,
        without_project=pair.lacking,
    )


def _tables(pair: Pair, flow: pd.DataFrame) -> dict[str, pd.DataFrame]:
    by_kind, by_country = (pair.benefits.groupby(label)["Discounted"].sum() for label in ("Kind", "Country"))
    builds = [sums(results, "Schedule", "Built", "Name", "Kind", "Unit") for results in (pair.having, pair.lacking)]
    built = pd.concat(builds, axis=1, keys=["With", "Without"]).fillna(0.0)
    built["Difference"] = built["With"] - built["Without"]
    described = (
        [a.name, a.kind.value, round(float(pair.books.capacity_of(a).max()), 2), a.kind.unit, _first_year(a)]
        for a in pair.assets
    )
    tables = {
        "By kind": by_kind[by_kind.abs() > 1e-7].sort_values(ascending=False).reset_index(),
        "By country": by_country.reset_index(),
        "Benefits": pair.benefits,
        CASH_FLOW: flow,
        "Bridge": bridge(pair, flow),
        "Project": pd.DataFrame(described, columns=["Name", "Kind", "Size", "Unit", "From"]),
        "Plans": built.query("abs(Difference) > 1e-3").reset_index(),
    }
    units = {name: f"{name} [$ million]" for name in ("Yearly", "Discounted", "Capex", "Benefits", "Net")}
    return {name: table.rename(columns=units) for name, table in tables.items()}


def _charts(benefits: pd.DataFrame, money: str) -> Iterator[Chart]:
    if len(benefits):
        by_kind, by_country = (
            benefits.pivot_table("Yearly", label, "Year", "sum", fill_value=0.0) for label in ("Kind", "Country")
        )
        yield tr("Yearly benefits by kind"), money, by_kind.rename(tr_name)
        yield tr("Yearly benefits by country"), money, by_country.rename({"System": tr_name("System")})


def _switching_lines(switches: list[Switch]) -> Iterator[Headline]:
    for each in switches:
        scale, unit = (100, "%") if each.unit == "share" else (1, each.unit)
        name = _SWITCHING_VALUES[each.input]
        yield figure_or_text(name, each.change and scale * each.change, unit, each.note)
    if len(switches) == 1:
        yield Headline(
            "  " + tr_noop("Of fuel price, demand, delay"),
            tr("not sought"),
            "",
            tr("--switching finds them, in many solves"),
        )


def _best_year_line(year: int | None, starts: pd.DataFrame) -> Headline:
    name = tr_noop("Best year to start")
    if not len(starts):
        return Headline(name, tr("not sought"), "", tr("--best-year finds it, in a solve for each model year"))
    if year is None:
        return Headline(name, tr_context("no figure", "none"), "", tr("the NPV is below 0 for every start year"))
    close = starts.loc[starts[MARK_COLUMN] == "yes", "Start year"]
    doubt = tr("its lead over {years} is within the gaps", years=listed(close)) if len(close) else ""
    return Headline(name, str(year), "", joined(tr("it has the highest NPV"), doubt))


def _warnings(pair: Pair, flow: pd.DataFrame, steps: pd.DataFrame) -> Iterator[str]:
    case = pair.built.case
    if (steps["Step"] == UNEXPLAINED).any():
        yield tr("The cash flow does not reconcile with the plans: see the table Bridge. Do not rely on it.")
    if has_several_rates(flow):
        yield tr("The cash flow has more than one rate of return, and =IRR() may find another. Go by its NPV.")
    if after := end_effects(pair.lacking) - end_effects(pair.having):
        yield (
            tr(
                "End effects make up {after:,.4g} {currency} million of the NPV. They repeat {year}, with the "
                "project's annuity, as if it were built again when its life ends. The cash flow and the EIRR cover "
                "one life.",
                after=after / MILLION,
                currency=case.settings.currency,
                year=case.periods[-1].year,
            )
        )
    if pair.built.is_stage and sums(pair.lacking, "Schedule", "Built", "Name").get(pair.assets[0].name, 0) > 1e-3:
        yield (
            tr(
                "The plan without the stage builds some of the rest of {assets}, which may take the stage's place. "
                "The NPV is only what the stage adds to that.",
                assets=pair.assets[0].name,
            )
        )
    yield from _rounded_dates(case, services(pair.books, pair.assets))
    yield from (tr("With the project: {warning}", warning=warning) for warning in pair.having.warnings)
    yield from (tr("Without the project: {warning}", warning=warning) for warning in pair.lacking.warnings)


def _rounded_dates(case: Case, built: list[Service]) -> Iterator[str]:
    """Warns where the NPV counts an asset for all of a period or none of it, though it is there for a part."""
    for service, period in product(built, case.periods):
        name, share = service.asset.name, service.vintage.share_running(period)
        if service.asset.status != "committed" or 0 < share < 1:
            continue
        year, first, last = period.year, period.first_year, period.last_year
        if first < service.first <= last:
            counted = first if share else last + 1
            yield (
                tr(
                    "The NPV counts {name} from {counted}, as the model year {year} stands for {first} to {last}. The "
                    "EIRR counts it from {other_first:.0f}.",
                    name=name,
                    counted=counted,
                    year=year,
                    first=first,
                    last=last,
                    other_first=service.first,
                )
            )
        if first < service.end <= last:
            counted = last if share else first - 1
            yield (
                tr(
                    "The NPV counts {name} up to {counted}, as the model year {year} stands for {first} to {last}. "
                    "The EIRR counts it up to {end}. If Lives is set to calendar years, both do.",
                    name=name,
                    counted=counted,
                    year=year,
                    first=first,
                    last=last,
                    end=math.ceil(service.end) - 1,
                )
            )


def _first_year(asset: Asset) -> str:
    start = min((vintage.start - vintage.head_start for vintage in asset.vintages), default=-math.inf)
    return f"{start:.0f}" if math.isfinite(start) and asset.status != "existing" else tr("the start")
