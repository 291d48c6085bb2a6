"""Appraises a project: its NPV is the cost of the least-cost plan without it, less that of the plan with it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product

import pandas as pd

from epm.audit.books import Books
from epm.case import Case
from epm.case.assets import Asset
from epm.case.problems import NoPlanError, refusal
from epm.case.time import Period
from epm.inputs.base.report import listed
from epm.inputs.base.rows import Row
from epm.inputs.scenarios.changes import ASSET_SHEETS, Change, Filter
from epm.inputs.scenarios.variations import Variation
from epm.inputs.study import Study
from epm.results import Results
from epm.results.frames import MILLION
from epm.results.headlines import Headline, end_effects, over_the_study, sums
from epm.solver.gap import DEFAULT_GAP
from epm.solver.result import INFEASIBLE
from epm.solver.warm import Warm
from epm.studies.benefits import ANNUITY, before_capex, yearly_benefits
from epm.studies.cash_flow import Service, cash_flow, rate_of_return, services
from epm.studies.findings import Findings, figure_or_text
from epm.studies.solving import Solving

_PRECISION, _TIGHTEST, _TRIES = 0.01, 1e-9, 5
_MOST_PARTIAL_PLANS = 4  # each is a solve of the whole study
_NOTES = {
    "By kind": "Discounted benefits by kind. The project's own costs are negative, and the sum is its NPV.",
    "By country": "Discounted benefits by country. Their sum is also the project's NPV.",
    "Benefits": "Benefits by model year, country and kind.",
    "Cash flow": "The cash flow by calendar year, to the end of the project's life. The EIRR is that of Net.",
    "Project": "The assets that were appraised.",
    "Plans": "What else is built with the project, and without it.",
}
_READING = (
    "A benefit is a cost that the project avoids. The rest of the system is optimised both with and without the "
    "project. Penalties count, so less unserved energy is a benefit at the value of lost load.",
    "Trade between countries is valued, in each step, halfway between the marginal costs at the two ends of its line. "
    "Each end pays half of a line. Another price would move benefits between countries, and leave the NPV as it is.",
    "The NPV and the break-even capex cover the study's years, with the annuities that fall in them. The economic "
    "internal rate of return (EIRR) covers the project's life. Capex is spent at the start of a year, and benefits "
    "come at its end. After the last model year, the benefits of the assets that are still installed stay constant.",
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Appraisal(Findings):
    """The appraisal of a project.

    Money is in the case's currency, not in millions. `rate_of_return` is the economic internal rate of return (EIRR). A
    figure that cannot be given is None.
    """

    npv: float
    bounds: tuple[float, float]  # the proven lower and upper bounds on `npv`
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
    """Solves the case with and without the project, and tightens the gap until the NPV is known to 1 %."""
    names, changes = _project(study, base, project, size, year)
    cases = [study.case(study.tables((*base.changes, *own)), base.name) for own in changes]
    assets = [asset for asset in cases[0].assets.values() if asset.name in names]
    if not any(asset.bounds(period)[1] for asset in assets for period in cases[0].periods):
        remedy = "Give it an earlier year or a capacity above 0, and exclude nothing that it needs or replaces."
        raise refusal("project", f"{project} would not be installed in any model year.", remedy)
    warms = Warm(), Warm()

    def planned(side: int, title: str, is_again: bool) -> Results:
        tell(f"{title}: planning again, to a gap of {solving.gap:.2g}" if is_again else f"{title}: planning")
        try:
            return solving.solve(cases[side], warm=warms[side])
        except NoPlanError as error:
            message = f"{title}: {error}"
            if side and error.status == INFEASIBLE:
                message = f"{project} cannot be appraised: there is a plan with it, but none without.\n{message}"
            raise NoPlanError(error.status, message) from None

    for attempt in range(_TRIES):
        having, lacking = planned(0, f"With {project}", attempt > 0), planned(1, f"Without {project}", attempt > 0)
        npv = lacking.npv - having.npv
        bounds = npv - lacking.gap * abs(lacking.npv), npv + having.gap * abs(having.npv)
        is_known = bounds[1] - bounds[0] <= _PRECISION * abs(npv)
        widest = max(having.gap, lacking.gap)
        # A search for whole units that has spent its budget would have no end at a tighter gap.
        stated, options = solving.stated(cases[0])
        has_settled = options.variant == "mip-build" and stated.settings.gap is None and widest > DEFAULT_GAP
        if is_known or has_settled or widest <= _TIGHTEST or {having.status, lacking.status} != {"optimal"}:
            break
        needed = 0.4 * _PRECISION * abs(npv) / max(abs(having.npv), abs(lacking.npv))
        solving = replace(solving, gap=max(min(max(needed, widest / 1000), widest / 2), _TIGHTEST))

    def planned_without(gone: frozenset[str]) -> tuple[Case, Results]:
        tell(f"Planning with {project} but without {listed(sorted(gone))}, for the years that lack those assets")
        excluded = (Change("exclude", filters={"name": name}) for name in sorted(gone))
        case = study.case(study.tables((*base.changes, *changes[0], *excluded)), base.name)
        return case, solving.solve(case)

    earnings = _Benefits(cases[0], assets, having, lacking, planned_without)
    flow, renewals = cash_flow(Books(cases[0], having.tables), assets, earnings.of)
    warnings = list(earnings.warnings)
    if not is_known:
        warnings.insert(0, "The NPV is not known to 1 %: see its bounds. It is near 0, or a solve was stopped.")
        if has_settled:
            warnings[0] += " To search on for whole units, give a gap and a time limit."
    return _appraisal(project, cases[0], assets, having, lacking, bounds, flow, renewals, warnings)


class _Benefits:
    """Gives a project's yearly benefits before capex, for all of it or for the part that is still installed."""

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
        """Returns the benefits of a model year in millions, if the assets that `gone` names are not installed."""
        if not gone:
            return self._whole[period.year]
        if gone not in self._partial:
            self._partial[gone] = self._planned(gone) if len(self._partial) < _MOST_PARTIAL_PLANS else None
        if planned := self._partial[gone]:
            return planned[period.year]
        self.warnings[
            "The EIRR is an estimate. In some years only a part of the project is installed, and that is given a share "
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
            self.warnings[f"The EIRR is based on a plan that ended as '{results.status}'."] = None
        kept = [case.assets[asset.key] for asset in self._assets if asset.key in case.assets]
        return before_capex(case, kept, results, self._lacking)


def _project(
    study: Study, base: Variation, project: str, size: float | None, year: int | None
) -> tuple[set[str], tuple[list[Change], list[Change]]]:
    """Returns the names of the project's assets, and the changes that give the cases with and without it.

    A project is named by its assets or by their technologies.
    """
    tables = study.tables(base.changes)
    for key in ("name", "technology"):
        change = Change("exclude", filters={key: project})
        covered = Filter(change, tables)
        if rows := [row for sheet in ASSET_SHEETS for row in tables[sheet].rows if covered.takes(row)]:
            break
    else:
        change = Change("exclude", filters={"name": project})
    study.tables((*base.changes, change))  # this reports a name that matches nothing
    rows = [row for row in rows if row.values["status"] != "excluded" or covered.singles_out(row)]
    new = [row for row in rows if row.values["status"] != "existing"]
    if (size is not None and len(rows) > 1) or ((size is not None or year) and not new):
        message = "A capacity can be given only for one new asset, and a year only for new assets."
        raise refusal("project", message, "Use a scenario.")
    forced = [Change("force", row.table.sheet, filters={"name": _name(row)}, from_year=year, value=size) for row in new]
    return set(map(_name, rows)), (forced, [change])


def _name(row: Row) -> str:
    return str(row.values[row.table.sheet.keys[0]])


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
    builds = [sums(results, "Schedule", "Built", "Name", "Kind", "Unit") for results in (having, lacking)]
    built = pd.concat(builds, axis=1, keys=["With", "Without"]).fillna(0.0)
    built["Difference"] = built["With"] - built["Without"]
    books = Books(case, having.tables)
    described = (
        [a.name, a.kind.value, round(float(books.capacity_of(a).max()), 2), a.kind.unit, _first_year(a)] for a in assets
    )
    tables = {
        "By kind": by_kind[by_kind.abs() > 1e-7].sort_values(ascending=False).reset_index(),
        "By country": by_country.reset_index(),
        "Benefits": benefits,
        "Cash flow": flow,
        "Project": pd.DataFrame(described, columns=["Name", "Kind", "Size", "Unit", "From"]),
        "Plans": built.query("abs(Difference) > 1e-3").reset_index(),
    }
    units = {name: f"{name} [$ million]" for name in ("Yearly", "Discounted", "Capex", "Benefits", "Net")}
    break_even_remark = "it would not pay if it were free" if break_even and break_even < 0 else "at which the NPV is 0"
    span = "the study and its end effects" if case.settings.end_effects else "the study"
    lines = [
        Headline("NPV", npv / MILLION, money, f"benefits less costs, over {span}"),
        Headline("  At least", bounds[0] / MILLION, money, "proven by the two gaps"),
        Headline("  At most", bounds[1] / MILLION, money),
        figure_or_text("Rate of return (EIRR)", rate and 100 * rate, "%", "economic, over the project's life"),
        Headline("Capex", capex / MILLION, money, "overnight"),
        *([Headline("  Renewals", renewals, money, "in addition to the capex, in the cash flow")] if renewals else []),
        figure_or_text("Break-even capex", break_even and break_even / MILLION, money, break_even_remark),
        Headline("Avoided CO2", avoided / MILLION, "Mt", "over the study"),
    ]
    if after := end_effects(lacking) - end_effects(having):
        warnings.append(
            f"End effects make up {after / MILLION:,.4g} {money} of the NPV. They repeat {case.periods[-1].year}, with "
            "the project's annuity, as if it were built again when its life ends. The cash flow and the EIRR cover "
            "one life."
        )
    warnings += dict.fromkeys(_rounded_dates(case, services(books, assets)))
    warnings += (f"With the project: {warning}" for warning in having.warnings)
    warnings += (f"Without the project: {warning}" for warning in lacking.warnings)
    charts = [
        (title, money, benefits.pivot_table("Yearly", label, "Year", "sum", fill_value=0.0))
        for label, title in (("Kind", "Yearly benefits by kind"), ("Country", "Yearly benefits by country"))
        if len(benefits)
    ]
    return Appraisal.of(
        case,
        f"the worth of {project}",
        {name: table.rename(columns=units) for name, table in tables.items()},
        warnings,
        _NOTES,
        lines,
        _READING,
        ("Project", "By kind", "By country"),
        charts,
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
    """Warns where the NPV counts an asset for all of a period or none of it, though it is there for a part."""
    for service, period in product(built, case.periods):
        name, share = service.asset.name, service.vintage.share_running(period)
        if service.asset.status != "committed" or 0 < share < 1:
            continue
        year, first, last = period.year, period.first_year, period.last_year
        if first < service.first <= last:
            counted = first if share else last + 1
            yield (
                f"The NPV counts {name} from {counted}, as the model year {year} stands for {first} to {last}. "
                f"The EIRR counts it from {service.first:.0f}."
            )
        if first < service.end <= last:
            counted = last if share else first - 1
            yield (
                f"The NPV counts {name} up to {counted}, as the model year {year} stands for {first} to {last}. "
                f"The EIRR counts it up to {math.ceil(service.end) - 1}. If Lives is set to calendar years, both do."
            )


def _first_year(asset: Asset) -> str:
    start = min((vintage.start - vintage.head_start for vintage in asset.vintages), default=-math.inf)
    return f"{start:.0f}" if math.isfinite(start) and asset.status != "existing" else "the start"
