"""Turns an asset's dates, costs and limits into vintages."""

import math
from collections.abc import Callable
from dataclasses import replace
from statistics import fmean

from epm.case.assets import Asset, AssetKind, Vintage
from epm.case.finance import annuity_factor, with_interest
from epm.case.problems import sending_to
from epm.case.time import Period
from epm.inputs.resolve.cells import Cells
from epm.inputs.resolve.date_checks import check_dates
from epm.inputs.resolve.scope import Scope
from epm.inputs.tables.lead_time import ready_year
from epm.language import tr, tr_name_noop
from epm.schema.assets import CAPEX_TRENDS
from epm.schema.by_year import BY_YEAR

Trend = Callable[[float], float]  # the factor on capex, by the year of building
_LONG_RETIRED = 10  # years


def resolve_asset(
    cells: Cells, kind: AssetKind, zones: tuple[str, ...], status: str, size: float | None, trend: Trend | None = None
) -> Asset:
    """Make the asset of a row, or of a part of it. `size` is its capacity or, for a candidate, its ceiling."""
    scope = cells.scope
    start, retirement = cells["start_year"], cells["retirement_year"]
    if start and retirement and retirement <= start and not cells.prefix:
        message = tr(
            "{name} retires in {retirement} and starts in {start}, so it never runs.",
            name=cells.name,
            retirement=retirement,
            start=start,
        )
        cells.warning("retirement_year", message, tr("Fix one of the two years."))
    start, retirement = start or -math.inf, retirement or math.inf
    size = math.inf if size is None else size

    lead_time, rates, ready = 0, [0.0], -math.inf
    if status == "existing":
        life = cells.whole["life"] if math.isfinite(start) and math.isinf(retirement) else None
        for key in ("capex", "annuity", "lead_time"):
            cells.unused(key, tr("An existing asset is already paid for."))
        end = start + life if life else retirement
        first = scope.periods[0].first_year if scope.settings.lives == "calendar years" else scope.years[0]
        if size and life and end <= first and not cells.prefix:
            message = tr(
                "{name} is left out: its life of {life:g} years ended in {end:g}.", name=cells.name, life=life, end=end
            )
            cells.warning("start_year", message, tr("If it still runs, give it a Retirement year."))
        vintages = [Vintage(start, end, -math.inf, size)]
    else:
        life = cells["life"]
        lasts = cells.whole["life"] if status == "committed" else life  # a given part is renewed while the whole runs
        lead_time, rates = _lead_time(cells), _rates(cells, zones)
        costs = _costs(cells, rates, life, lead_time, trend)
        if status == cells.row.values["status"] == "candidate":  # a part cannot wait, if its whole is given
            ready = ready_year(scope.tables, lead_time)
        vintages = new_vintages(cells, status, (max(start, ready), retirement), size, costs, lasts)
    for key in ("build_limit", "last_start_year") if status != "candidate" else ():
        cells.unused(key, tr("The asset is not a candidate."))
    if scope.settings.lives == "calendar years":
        vintages = [by_calendar_years(scope, vintage) for vintage in vintages]

    whole = cells["whole_units"] if cells.given("whole_units") or not cells.given("unit_size") else True
    if whole and cells.missing("unit_size"):
        cells.error(
            "unit_size",
            tr("{name} is built in whole units, but has no unit size.", name=cells.name),
            tr("Fill in Unit size."),
        )
    asset = Asset(
        kind,
        cells.name,
        zones,
        tr_name_noop("Line") if kind is AssetKind.LINE else cells["technology"],
        status,
        tuple(vintage for vintage in vintages if vintage.size > 0),
        ceiling=size,
        life=life or math.inf,
        fixed_om=cells.yearly("fixed_om"),
        integer_unit=cells["unit_size"] if whole else None,
        retires_from=cells["earliest_closing_year"] or math.inf,
        lead_time=lead_time,
        is_delayed=ready > start,
        cost_of_capital=fmean(rates),
        build_limit=math.inf if cells["build_limit"] is None else cells["build_limit"],
    )
    if not cells.prefix:
        check_dates(cells, asset)
    if status == "candidate" and not cells.prefix:
        _report_if_never_built(cells, asset)
        if asset.is_delayed:
            scope.report.applied(
                cells.row, tr("By First order year and its Lead time, it cannot start before {ready}.", ready=ready)
            )
    elif size and not cells.prefix and not any(asset.bounds(period)[1] for period in scope.periods):
        if scope.years[0] < start < retirement <= scope.years[-1]:
            message = tr("{name} runs only between two model years, and is left out.", name=cells.name)
            cells.warning("start_year", message, tr("Add a model year in which it runs."))
        elif retirement < scope.years[0] - _LONG_RETIRED and cells.given("retirement_year"):
            message = tr(
                "{name} retired over {long_retired} years before the first model year, and is left out.",
                name=cells.name,
                long_retired=_LONG_RETIRED,
            )
            remedy = scope.tables.in_workbook(tr("Check its Retirement year, or mark it excluded."))
            scope.report.one_of_many(cells.at("retirement_year"), cells.name, message, remedy)
        else:
            scope.report.applied(cells.row, tr("It runs in no model year, and is left out."))
    return asset


def _lead_time(cells: Cells) -> int:
    years = cells["lead_time"] if cells.given("lead_time") else 0
    if years % 1:
        cells.error(
            "lead_time",
            tr("{name} has a lead time of {years:g} years.", name=cells.name, years=years),
            tr("Round it to whole years."),
        )
    if _has_annuity(cells) and not cells.prefix and years:
        cells.scope.report.applied(cells.row, tr("Its annuity is given, so its Lead time adds no interest to that."))
    return int(years)


def _has_annuity(cells: Cells) -> bool:
    """Whether an annuity is given and applies. The asset's own capex wins over its technology's annuity."""
    return cells.own("annuity") or (cells.given("annuity") and not cells.own("capex"))


def _rates(cells: Cells, zones: tuple[str, ...]) -> list[float]:
    """List the cost of capital in each of an asset's zones."""
    if cells.given("cost_of_capital"):
        return [cells["cost_of_capital"]]
    return [_zone_rate(cells, zone) for zone in zones]


def _costs(
    cells: Cells, rates: list[float], life: float | None, lead_time: int, trend: Trend | None
) -> Callable[[float], tuple[float, float]]:
    """Make a function that gives the capex and the annuity of what is built in a year."""
    scope, has_annuity = cells.scope, _has_annuity(cells)
    capex, dated = cells.in_any_year("capex"), cells.curve("capex")
    has_capex = bool(any(any(layer.points.values()) for layer in dated.layers) if dated else capex(0))
    if cells.own("annuity") and cells.own("capex") and has_capex:
        message = tr(
            "{name} has an annuity, so its capex is shown as investment but does not affect the plan.", name=cells.name
        )
        cells.warning("annuity", message, tr("Clear the annuity to have it calculated."))
    elif has_annuity and dated and not cells.curve("annuity"):
        message = tr(
            "{name} has an annuity, so the change in its capex over the years does not affect the plan.",
            name=cells.name,
        )
        remedy = sending_to(tr("Give its Annuity on {by_year} too, or clear it.", by_year=BY_YEAR.label), BY_YEAR)
        scope.report.one_of_many(cells.at("annuity"), cells.name, message, remedy)
    if trend and (dated or cells.curve("annuity")) and not scope.tables.is_varied:
        message = tr(
            "The capex of {name} changes by {by_year}, and by {capex_trends} on top of that.",
            name=cells.name,
            by_year=BY_YEAR.label,
            capex_trends=CAPEX_TRENDS.label,
        )
        scope.report.one_of_many(cells.row.at("capex"), cells.name, message, tr("If that is not meant, keep one."))
    if not cells.prefix and not has_annuity and cells.missing("capex") and cells.missing("annuity"):
        message = tr("{name} is new, but has no capex.", name=cells.name)
        cells.error("capex", message, tr("Fill in Capex or Annuity; type 0 if it is free."))
    paid_on, rate_paid = (cells.in_any_year("annuity"), 1.0) if has_annuity else (capex, 0.0)
    if has_capex and not has_annuity:
        if life:
            early = scope.settings.annuity_timing == "start-of-year"
            rate_paid = fmean(
                with_interest(rate, lead_time) * annuity_factor(rate, life) / (1 + rate * early) for rate in rates
            )
        elif cells.missing("life"):
            cells.error(
                "life",
                tr("{name} has a capex, but no life to spread it over.", name=cells.name),
                tr("Fill in Life or Annuity."),
            )
    factor = trend or (lambda year: 1.0)
    return lambda year: (capex(year) * factor(year), paid_on(year) * rate_paid * factor(year))


def _zone_rate(cells: Cells, zone: str) -> float:
    scope = cells.scope
    own = scope.zone_rows.get(zone)
    rate = own.get("cost_of_capital", scope.settings.cost_of_capital) if own else scope.settings.cost_of_capital
    if cells.given("capex") and not _has_annuity(cells):
        scope.report.applied(
            cells.row, tr("Cost of capital is blank. The rate on Zones or Settings is used: {rate:g}.", rate=rate)
        )
    return rate


def new_vintages(
    cells: Cells,
    status: str,
    dates: tuple[float, float],
    size: float,
    costs: Callable[[float], tuple[float, float]],
    life: float | None,
) -> list[Vintage]:
    """Make one vintage for a committed asset, or one for each period in which a candidate may be built."""
    start, retirement = dates
    scope, renews = cells.scope, cells["renews"]
    by_calendar = scope.settings.lives == "calendar years"

    def vintage(year: float, size: float, period: Period | None = None) -> Vintage:
        begins = period.first_year if period and by_calendar else year
        paid_until = begins + (life or math.inf)
        if renews:
            paid_until = max(paid_until, retirement)
        # A committed asset runs until the retirement year that the planner gave it, even past its life.
        outlives = status == "committed" and math.isfinite(retirement)
        end = retirement if outlives else min(retirement, paid_until)
        return Vintage(year, end, paid_until, size, *costs(begins), period, head_start=int(year - begins))

    if status == "committed":
        spans = ((p.first_year, p.last_year) if by_calendar else (p.year, p.year) for p in scope.periods)
        firsts = [first for first, last in spans if start <= last and first < retirement]
        return [vintage(start if math.isfinite(start) else firsts[0], size)] if firsts else []
    limit, last = cells["build_limit"], cells["last_start_year"] if cells.given("last_start_year") else math.inf
    if last < (cells["start_year"] or 0) and not cells.prefix:
        message = tr(
            "{name} may be built from {start_year:g}, but only until {last}.",
            name=cells.name,
            start_year=cells["start_year"],
            last=last,
        )
        cells.error("last_start_year", message, tr("Fix one of the two years."))
    if by_calendar and not cells.prefix and any(p.first_year < start <= p.year for p in scope.periods):
        message = tr("Candidates are built in the first year of a span, so this one waits for the next span.")
        scope.report.applied(cells.row, message)
    if by_calendar and cells.row.values["status"] != "candidate":  # a part cannot wait, if its whole comes in a span
        start = next((p.first_year for p in scope.periods if p.first_year < start <= p.last_year), start)
    return [
        vintage(period.year, size if limit is None else min(size, limit * period.weight), period)
        for period in scope.periods
        for begins in [period.first_year if by_calendar else period.year]
        if start <= begins <= last and begins < retirement
    ]


def by_calendar_years(scope: Scope, vintage: Vintage) -> Vintage:
    """Fit a vintage to the periods, with the shares of its first and last period that it misses."""

    def cut(year: float, rate: float) -> tuple[Period | None, float]:
        """Find the period that contains a year, and the discounted share of that period before the year."""
        for period in scope.periods:
            if period.first_year < year < period.last_year + 1:
                years = period.last_year + 1 - period.first_year
                return period, annuity_factor(rate, years) / annuity_factor(rate, year - period.first_year)
        return None, 0.0

    def ending(year: float, rate: float) -> tuple[float, float]:
        period, before = cut(year, rate)
        return (period.last_year + 1, 1 - before) if period else (year, 0.0)

    rate, begins = scope.settings.discount_rate, vintage.start - vintage.head_start
    if vintage.end <= begins:
        return vintage
    (first, missed), (_, unpaid) = cut(begins, 0), cut(begins, rate)
    (end, gone), (paid_until, paid_off) = ending(vintage.end, 0), ending(vintage.paid_until, rate)
    if first:
        vintage = replace(vintage, start=first.year, head_start=int(first.year - begins))
    return replace(vintage, end=end, paid_until=paid_until, missed=(missed, gone), unpaid=(unpaid, paid_off))


def _report_if_never_built(cells: Cells, asset: Asset) -> None:
    if asset.is_delayed and not asset.vintages and asset.ceiling and cells["build_limit"] != 0:
        _report_too_late(cells, asset)
    elif not asset.vintages and cells.given("last_start_year") and asset.ceiling and cells["build_limit"] != 0:
        if (cells["start_year"] or 0) <= cells["last_start_year"]:
            message = tr("{name} cannot be built in any model year.", name=cells.name)
            cells.warning("last_start_year", message, tr("Widen its years, or add a model year."))
    elif not asset.vintages:
        key, reason, remedy = _why_never_built(cells, asset)
        message = tr("{name} is a candidate that can never be built. {reason}", name=cells.name, reason=reason)
        cells.useless(key, message, remedy)
    elif asset.integer_unit and asset.integer_unit > max(vintage.size for vintage in asset.vintages) * (1 + 1e-9):
        message = tr(
            "{name} cannot be built in whole units: one is larger than its capacity or build limit allows.",
            name=cells.name,
        )
        cells.warning("unit_size", message, tr("Lower Unit size, or raise the limit."))


def _report_too_late(cells: Cells, asset: Asset) -> None:
    """Warn of a candidate that is ready only after the last model year in which it could be built."""
    scope, ready = cells.scope, ready_year(cells.scope.tables, asset.lead_time)
    message = tr(
        "{name} cannot be built before {ready}, and no model year from then on lies within its dates.",
        name=cells.name,
        ready=ready,
    )
    if asset.lead_time:
        cells.useless("lead_time", message, tr("Check its Lead time and First order year, or mark it excluded."))
    else:
        message = tr("Candidates cannot be built before {ready}, which is too late for some of them.", ready=ready)
        scope.report.warning(scope.setting_at("first_order_year"), message, tr("Check this year, and their dates."))


def _why_never_built(cells: Cells, asset: Asset) -> tuple[str, str, str]:
    """Return the cell that keeps a candidate from being built, and sentences for the reason and the remedy."""
    if not asset.ceiling:
        return "capacity", tr("Its Capacity is 0."), tr("Clear that for no ceiling, or mark it excluded.")
    if cells["build_limit"] == 0:
        return "build_limit", tr("Its Build limit is 0."), tr("Clear that for no limit, or mark it excluded.")
    if (cells["start_year"] or 0) > (last := cells.scope.years[-1]):
        return (
            "start_year",
            tr("It starts after {last}, the last model year.", last=last),
            tr("Fix that year, or mark it excluded."),
        )
    return "retirement_year", tr("No model year lies within its dates."), tr("Fix those, or mark it excluded.")
