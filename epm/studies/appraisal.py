"""A project's worth: the least-cost plan without it, less that with it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product

import pandas as pd

from epm.audit.books import Books
from epm.audit.quantities import capacity_of
from epm.case import Case
from epm.case.assets import Asset
from epm.case.problems import NoPlanError, refusal
from epm.case.time import Period
from epm.inputs.base.report import listed
from epm.inputs.scenarios.changes import ASSET_SHEETS, Change, Filter
from epm.inputs.scenarios.variations import Variation
from epm.inputs.study import Study
from epm.results import Results
from epm.results.frames import MILLION
from epm.results.headlines import Headline, over_the_study, sums
from epm.solver.clock import Clock
from epm.solver.result import INFEASIBLE
from epm.solver.warm import Warm
from epm.studies.benefits import ANNUITY, before_capex, yearly_benefits
from epm.studies.cash_flow import Service, cash_flow, rate_of_return, services
from epm.studies.findings import Findings
from epm.studies.solving import Solving

_PRECISION, _TIGHTEST, _TRIES = 0.01, 1e-9, 5
_MOST_PARTIAL_PLANS = 4  # each is a solve of the whole study
_NOTES = {
    "By kind": "Discounted benefits by kind. The project's own costs are negative, so that they add up to its NPV.",
    "By country": "The same by country, which add up to its NPV too.",
    "Benefits": "Benefits by model year, country and kind.",
    "Cash flow": "By calendar year, to the end of the project's life. The rate of return is that of Net.",
    "Project": "What was appraised.",
    "Plans": "What else is built with the project, and without it.",
}
_READING = (
    "A benefit is a cost that the best plan without the project has, and the best plan with it has not. All else is "
    "planned anew in both. Penalties count, so less unserved energy is a benefit at the value of lost load.",
    "Trade between countries is valued, in each step, halfway between the marginal costs at the two ends of its line. "
    "Each end pays half of a line. Another price would move benefits between countries, and leave the NPV as it is.",
    "The NPV and the break-even capex cover the study's years, with the annuities that fall in them. The rate of "
    "return covers the project's life: capex is spent as a year begins, and benefits come as it ends. After the last "
    "model year its benefits are held, but only those of the assets that still stand.",
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Appraisal(Findings):
    """Money is in the case's currency, not in millions. A figure that cannot be given is None."""

    npv: float
    bounds: tuple[float, float]  # proven, on `npv`
    rate_of_return: float | None
    avoided_co2: float  # t
    capex: float
    break_even_capex: float | None
    with_project: Results
    without_project: Results


def appraise(
    study: Study,
    base: Variation,
    project: str,
    size: float | None,
    year: int | None,
    solving: Solving,
    tell: Callable[[str], None],
) -> Appraisal:
    names, changes = _project(study, base, project, size, year)
    cases = [study.case(study.tables((*base.changes, *own)), base.name) for own in changes]
    assets = [asset for asset in cases[0].assets.values() if asset.name in names]
    if not any(asset.bounds(period)[1] for asset in assets for period in cases[0].periods):
        remedy = "Give it an earlier year or a capacity above 0, and exclude nothing that it needs or replaces."
        raise refusal("project", f"{project} would stand in no model year.", remedy)
    warms = Warm(), Warm()
    for attempt in range(_TRIES):
        solved = []
        for case, warm, side in zip(cases, warms, ("with", "without"), strict=True):
            tell(f"Planning {side} {project}" + f", to a gap of {solving.gap or 0:.2g}" * bool(attempt))
            try:
                solved.append(solving.solve(case, Clock(solving.time_limit), warm))
            except NoPlanError as error:
                message = f"{side.capitalize()} {project}: {error}"
                if solved and error.status == INFEASIBLE:
                    message = f"{project} cannot be appraised: there is a plan with it, but none without.\n{message}"
                raise NoPlanError(error.status, message) from None
        having, lacking = solved
        npv = lacking.npv - having.npv
        bounds = npv - lacking.gap * abs(lacking.npv), npv + having.gap * abs(having.npv)
        is_known = bounds[1] - bounds[0] <= _PRECISION * abs(npv)
        widest = max(having.gap, lacking.gap)
        if is_known or widest <= _TIGHTEST or {having.status, lacking.status} != {"optimal"}:
            break
        needed = 0.4 * _PRECISION * abs(npv) / max(abs(having.npv), abs(lacking.npv))
        solving = replace(solving, gap=max(min(max(needed, widest / 1000), widest / 2), _TIGHTEST))
    warnings = ["The NPV is not known to 1 %: see its bounds. It is near 0, or a solve was stopped."] * (not is_known)

    def planned_without(gone: frozenset[str]) -> tuple[Case, Results]:
        tell(f"Planning with {project} less {listed(sorted(gone))}, for the years in which only the rest stands")
        excluded = (Change("exclude", filters={"name": name}) for name in sorted(gone))
        case = study.case(study.tables((*base.changes, *changes[0], *excluded)), base.name)
        return case, solving.solve(case, Clock(solving.time_limit))

    earnings = _Benefits(cases[0], assets, having, lacking, planned_without)
    flow, renewals = cash_flow(Books(cases[0], having.tables), assets, earnings.of)
    warnings += earnings.warnings
    return _appraisal(project, cases[0], assets, having, lacking, bounds, flow, renewals, warnings)


class _Benefits:
    """A project's yearly benefits before capex, and those of what is left of it when some of its assets are gone."""

    def __init__(
        self,
        case: Case,
        assets: list[Asset],
        having: Results,
        lacking: Results,
        planned_without: Callable[[frozenset[str]], tuple[Case, Results]],
    ) -> None:
        self._assets, self._lacking, self._planned_without = assets, lacking, planned_without
        self._whole = before_capex(case, assets, having, lacking)
        self._partial: dict[frozenset[str], dict[int, float] | None] = {}
        self.warnings: dict[str, None] = {}

    def of(self, period: Period, gone: frozenset[str]) -> float:
        if not gone:
            return self._whole[period.year]
        if gone not in self._partial:
            self._partial[gone] = self._planned(gone) if len(self._partial) < _MOST_PARTIAL_PLANS else None
        if planned := self._partial[gone]:
            return planned[period.year]
        self.warnings[
            "The rate of return is an estimate: in some years only a part of the project stands, and is given a share "
            "of the benefits by its MW. For an exact one, appraise fewer assets at a time."
        ] = None
        sizes = [(asset.name, asset.bounds(period)[0]) for asset in self._assets if asset.kind.unit == "MW"]
        left = sum(size for name, size in sizes if name not in gone)
        return left and self._whole[period.year] * left / sum(size for _, size in sizes)

    def _planned(self, gone: frozenset[str]) -> dict[int, float] | None:
        try:
            case, results = self._planned_without(gone)
        except NoPlanError:
            return None
        if results.status != "optimal":
            self.warnings[f"The rate of return rests on a plan that ended as '{results.status}'."] = None
        kept = [case.assets[asset.key] for asset in self._assets if asset.key in case.assets]
        return before_capex(case, kept, results, self._lacking)


def _project(
    study: Study, base: Variation, project: str, size: float | None, year: int | None
) -> tuple[set[str], tuple[list[Change], list[Change]]]:
    """Its assets, and the changes that give the case with it and without. It is named by assets, or by technologies."""
    tables = study.tables(base.changes)
    for key in ("name", "technology"):
        change = Change("exclude", filters={key: project})
        covered = Filter(change, tables)
        if rows := [row for sheet in ASSET_SHEETS for row in tables[sheet].rows if covered.takes(row)]:
            break
    else:
        change = Change("exclude", filters={"name": project})
    study.tables((*base.changes, change))  # it tells of a name that matches nothing
    rows = [row for row in rows if row.values["status"] != "excluded" or covered.singles_out(row)]
    new = [row for row in rows if row.values["status"] != "existing"]
    if (size is not None and len(rows) > 1) or ((size is not None or year) and not new):
        raise refusal("project", "A capacity is for one new asset, and a year for new ones.", "Use a scenario.")
    forced = [
        Change(
            "force", row.table.sheet, filters={"name": row.values[row.table.sheet.keys[0]]}, from_year=year, value=size
        )
        for row in new
    ]
    return {row.values[row.table.sheet.keys[0]] for row in rows}, (forced, [change])


def _appraisal(
    project: str,
    case: Case,
    assets: list[Asset],
    having: Results,
    lacking: Results,
    bounds: tuple[float, float],
    flow: pd.DataFrame,
    renewals: float,
    warnings: list[str],
) -> Appraisal:
    money, npv = f"{case.settings.currency} million", lacking.npv - having.npv
    benefits = yearly_benefits(case, assets, having, lacking)
    rate, capex = rate_of_return(flow), (float(flow["Capex"].sum()) - renewals) * MILLION
    annuities = -float(benefits.loc[benefits["Kind"] == ANNUITY, "Discounted"].sum()) * MILLION
    break_even = capex * (1 + npv / annuities) if capex and annuities else None
    avoided = over_the_study(lacking, "CO2") - over_the_study(having, "CO2")
    by_kind, by_country = (benefits.groupby(label)["Discounted"].sum() for label in ("Kind", "Country"))
    built = pd.concat(
        {
            side: sums(r, "Schedule", "Built", "Name", "Kind", "Unit")
            for side, r in (("With", having), ("Without", lacking))
        },
        axis=1,
    ).fillna(0.0)
    books = Books(case, having.tables)
    described = (
        [a.name, a.kind.value, round(float(capacity_of(books, a).max()), 2), a.kind.unit, _first_year(a)]
        for a in assets
    )
    tables = {
        "By kind": by_kind[by_kind.abs() > 1e-7].sort_values(ascending=False).reset_index(),
        "By country": by_country.reset_index(),
        "Benefits": benefits,
        "Cash flow": flow,
        "Project": pd.DataFrame(described, columns=["Name", "Kind", "Size", "Unit", "From"]),
        "Plans": built.assign(Difference=built["With"] - built["Without"])
        .query("abs(Difference) > 1e-3")
        .reset_index(),
    }
    units = {name: f"{name} [{money}]" for name in ("Yearly", "Discounted", "Capex", "Benefits", "Net")}
    lines = [
        Headline("NPV", npv / MILLION, money, "benefits less costs, over the study"),
        Headline("  At least", bounds[0] / MILLION, money, "proven by the two gaps"),
        Headline("  At most", bounds[1] / MILLION, money),
        Headline(
            "Rate of return",
            "none" if rate is None else 100 * rate,
            "%" * (rate is not None),
            "economic, over its life",
        ),
        Headline("Capex", capex / MILLION, money, "overnight"),
        *([Headline("  Renewals", renewals, money, "on top of that, in the cash flow")] if renewals else []),
        Headline(
            "Break-even capex",
            "none" if break_even is None else break_even / MILLION,
            money * (break_even is not None),
            "it would not pay if it were free" if break_even and break_even < 0 else "at which the NPV is 0",
        ),
        Headline("Avoided CO2", avoided / MILLION, "Mt", "over the study"),
    ]
    warnings += dict.fromkeys(_rounded_dates(case, services(books, assets)))
    for side, results in (("With", having), ("Without", lacking)):
        warnings += (f"{side} the project: {warning}" for warning in results.warnings)
    charts = [
        (
            f"Yearly benefits by {label.lower()}",
            money,
            benefits.pivot_table("Yearly", label, "Year", "sum", fill_value=0.0),
        )
        for label in ("Kind", "Country")
        if len(benefits)
    ]
    return Appraisal(
        f"{case.settings.name}: the worth of {project}",
        case.settings.currency,
        {name: table.rename(columns=units) for name, table in tables.items()},
        warnings,
        _NOTES,
        lines,
        _READING,
        ("Project", "By kind", "By country"),
        charts,
        case.source,
        npv=npv,
        bounds=bounds,
        rate_of_return=rate,
        avoided_co2=avoided,
        capex=capex,
        break_even_capex=break_even,
        with_project=having,
        without_project=lacking,
    )


def _rounded_dates(case: Case, built: list[Service]) -> Iterator[str]:
    """Warnings where the NPV counts an asset for all of a span, or for none, though it stands for a part of it."""
    for service, period in product(built, case.periods):
        name, share = service.asset.name, service.vintage.share_running(period)
        if service.asset.status != "committed" or 0 < share < 1:
            continue
        why = f"as the model year {period.year} stands for {period.first_year} to {period.last_year}"
        if period.first_year < service.first <= period.last_year:
            counted = period.first_year if share else period.last_year + 1
            yield (
                f"The NPV counts {name} from {counted}, {why}. The rate of return counts it from {service.first:.0f}."
            )
        if period.first_year < service.end <= period.last_year:
            counted = period.last_year if share else period.first_year - 1
            yield (
                f"The NPV counts {name} up to {counted}, {why}. The rate of return counts it up to "
                f"{math.ceil(service.end) - 1}. With the setting Lives as calendar years, both do."
            )


def _first_year(asset: Asset) -> str:
    start = min((vintage.start - vintage.head_start for vintage in asset.vintages), default=-math.inf)
    return f"{start:.0f}" if math.isfinite(start) and asset.status != "existing" else "the start"
