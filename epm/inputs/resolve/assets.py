"""An asset's dates, costs and limits, turned into vintages."""

import math
from collections.abc import Callable

from epm.case.assets import Asset, AssetKind, Vintage
from epm.inputs.resolve.cells import Cells
from epm.schema.system import ZONES

Trend = Callable[[float], float]  # the factor on capex, by the year of building


def annuity_factor(rate: float, life: float) -> float:
    """The share of capex that is paid at the end of each year of the life."""
    return rate / (1 - (1 + rate) ** -life) if rate else 1 / life


def resolve_asset(
    cells: Cells, kind: AssetKind, zones: tuple[str, ...], status: str, size: float | None, trend: Trend | None = None
) -> Asset:
    """`size` is the capacity or, for a candidate, the ceiling."""
    scope = cells.scope
    start, retirement = cells["start_year"], cells["retirement_year"]
    if start and retirement and retirement <= start and not cells.prefix:
        cells.warning(
            "retirement_year",
            f"retires in {retirement} and starts in {start}, so it never runs.",
            "Mend one of the two years.",
        )
    start, retirement = start or -math.inf, retirement or math.inf
    size = math.inf if size is None else size

    if status == "existing":
        life = cells.whole["life"] if math.isfinite(start) and math.isinf(retirement) else None
        for key in ("capex", "annuity"):
            cells.unused(key, "an existing asset is paid for")
        end = start + life if life else retirement
        if size and life and end <= scope.years[0] and not cells.prefix:
            cells.warning(
                "start_year",
                f"is left out: its life of {life:g} years ended in {end:g}.",
                "If it still runs, give it a Retirement year.",
            )
        vintages = [Vintage(start, end, -math.inf, size)]
    else:
        life = cells["life"]
        lasts = cells.whole["life"] if status == "committed" else life  # a given part is renewed while the whole runs
        vintages = _new_vintages(cells, status, (start, retirement), size, _costs(cells, zones, life, trend), lasts)
    if status != "candidate":
        cells.unused("build_limit", "the asset is not a candidate")

    whole = cells["whole_units"] if cells.given("whole_units") or not cells.given("unit_size") else True
    if whole and cells.missing("unit_size"):
        cells.error("unit_size", "is built in whole units, but has no unit size.", "Fill in Unit size.")
    asset = Asset(
        kind,
        cells.name,
        zones,
        "Line" if kind is AssetKind.LINE else cells["technology"],
        status,
        tuple(vintage for vintage in vintages if vintage.size > 0),
        ceiling=size,
        life=life or math.inf,
        fixed_om=cells["fixed_om"],
        whole_unit=cells["unit_size"] if whole else None,
        closes_from=cells["earliest_closing_year"] or math.inf,
    )
    if status == "candidate" and not cells.prefix:
        _tell_if_never_built(cells, asset)
    elif size and not cells.prefix and not any(asset.bounds(period)[1] for period in scope.periods):
        if scope.years[0] < start < retirement <= scope.years[-1]:
            cells.warning(
                "start_year",
                "runs only between two model years, and is left out.",
                "Add a model year in which it runs.",
            )
        else:
            scope.report.applied(cells.row, "It runs in no model year, and is left out.")
    return asset


def _costs(
    cells: Cells, zones: tuple[str, ...], life: float | None, trend: Trend | None
) -> Callable[[float], tuple[float, float]]:
    """The capex and the annuity of what is built in a year."""
    scope = cells.scope
    # Its own capex wins over its technology's annuity.
    has_annuity = cells.own("annuity") or (cells.given("annuity") and not cells.own("capex"))
    capex = cells["capex"] or 0.0
    if cells.own("annuity") and cells.own("capex") and capex:
        cells.warning(
            "annuity",
            "has an annuity, so its capex is shown as investment but does not sway the plan.",
            "Clear the annuity to have it worked out.",
        )
    if not cells.prefix and not has_annuity and cells.missing("capex") and cells.missing("annuity"):
        cells.error("capex", "is new, but has no capex.", "Fill in Capex or Annuity; type 0 if it is free.")
    annuity = cells["annuity"] if has_annuity else 0.0
    if capex and not has_annuity:
        if life:
            rates = (
                [cells["cost_of_capital"]]
                if cells.given("cost_of_capital")
                else [_zone_rate(cells, zone) for zone in zones]
            )
            early = scope.settings.annuity_timing == "start-of-year"
            annuity = capex * sum(annuity_factor(rate, life) / (1 + rate * early) for rate in rates) / len(rates)
        elif cells.missing("life"):
            cells.error("life", "has a capex, but no life to spread it over.", "Fill in Life or Annuity.")
    factor = trend or (lambda year: 1.0)
    return lambda year: (capex * factor(year), annuity * factor(year))


def _zone_rate(cells: Cells, zone: str) -> float:
    scope = cells.scope
    rows = (row for row in scope.rows(ZONES) if row.values["zone"] == zone and "cost_of_capital" in row.values)
    rate = next((row.values["cost_of_capital"] for row in rows), scope.settings.cost_of_capital)
    scope.report.applied(cells.row, f"Cost of capital is blank: {rate:g}, the zone's or the setting.")
    return rate


def _new_vintages(
    cells: Cells,
    status: str,
    dates: tuple[float, float],
    size: float,
    costs: Callable[[float], tuple[float, float]],
    life: float | None,
) -> list[Vintage]:
    start, retirement = dates
    renews = cells["renews"]

    def vintage_dates(year: float) -> tuple[float, float, float]:
        paid_until = year + (life or math.inf)
        if renews:
            paid_until = max(paid_until, retirement)
        # A committed asset runs until the retirement year that the planner gave it, even past its life.
        outlives = status == "committed" and math.isfinite(retirement)
        return year, retirement if outlives else min(retirement, paid_until), paid_until

    periods = [period for period in cells.scope.periods if start <= period.year < retirement]
    if status == "committed":
        if not periods:
            return []
        first = start if math.isfinite(start) else periods[0].year
        return [Vintage(*vintage_dates(first), size, *costs(first))]
    limit = cells["build_limit"]
    return [
        Vintage(
            *vintage_dates(period.year),
            size if limit is None else min(size, limit * period.weight),
            *costs(period.year),
            period,
        )
        for period in periods
    ]


def _tell_if_never_built(cells: Cells, asset: Asset) -> None:
    if not asset.vintages:
        cells.scope.report.applied(
            cells.row, "It cannot be built: its capacity or build limit is 0, or it runs in no model year."
        )
    elif asset.whole_unit and asset.whole_unit > max(vintage.size for vintage in asset.vintages) * (1 + 1e-9):
        cells.warning(
            "unit_size",
            "cannot be built in whole units: one is larger than its capacity or build limit allows.",
            "Lower Unit size, or raise the limit.",
        )
