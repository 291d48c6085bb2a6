"""An asset's dates, costs and limits, turned into vintages."""

import math
from collections.abc import Callable

from epm.case.assets import Asset, AssetKind, Vintage
from epm.case.time import Array
from epm.inputs.resolve.cells import Cells
from epm.schema.system import ZONES


def annuity_factor(rate: float, life: float) -> float:
    """The share of capex that is paid at the end of each year of the life."""
    return rate / (1 - (1 + rate) ** -life) if rate else 1 / life


def resolve_asset(
    cells: Cells, kind: AssetKind, zones: tuple[str, ...], status: str, size: float | None, trend: Array | None = None
) -> Asset:
    """`size` is the capacity or, for a candidate, the ceiling. A store's energy has cost columns of its own."""
    scope = cells.scope
    is_energy = kind is AssetKind.ENERGY
    prefix = "energy_" if is_energy else ""
    start, retirement = cells["start_year"], cells["retirement_year"]
    if start and retirement and retirement <= start:
        cells.warning(
            "retirement_year",
            f"retires in {retirement} and starts in {start}, so it never runs.",
            "Mend one of the two years.",
        )
    start, retirement = start or -math.inf, retirement or math.inf
    size = math.inf if size is None else size

    if status == "existing":
        life = cells["life"] if math.isfinite(start) and math.isinf(retirement) else None
        for key in ("capex", "annuity"):
            cells.unused(prefix + key, "an existing asset is paid for")
        end = start + life if life else retirement
        if size and end <= scope.years[0]:
            scope.report.applied(cells.row, "It is gone before the first year.")
        vintages = [Vintage(start, end, -math.inf, size)]
    else:
        life = cells["life"]
        vintages = _new_vintages(
            cells, prefix, status, (start, retirement), size, _costs(cells, prefix, zones, life, trend), life
        )
    if status != "candidate" and not is_energy:
        cells.unused("build_limit", "the asset is not a candidate")

    whole = not is_energy and cells["whole_units"]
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
        fixed_om=cells[prefix + "fixed_om"],
        whole_unit=cells["unit_size"] if whole else None,
        closes_from=cells["earliest_closing_year"] or math.inf,
    )
    if status == "candidate" and not is_energy:
        _tell_if_never_built(cells, asset)
    return asset


def _costs(
    cells: Cells, prefix: str, zones: tuple[str, ...], life: float | None, trend: Array | None
) -> Callable[[int], tuple[float, float]]:
    """The capex and the annuity of what is built in a period."""
    scope = cells.scope
    has_annuity = cells.given(prefix + "annuity")
    capex = cells[prefix + "capex"] or 0.0
    if not prefix and not has_annuity and cells.missing("capex") and cells.missing("annuity"):
        cells.error("capex", "is new, but has no capex.", "Fill in Capex or Annuity; type 0 if it is free.")
    annuity = cells[prefix + "annuity"] if has_annuity else 0.0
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
    factors = scope.constant(1) if trend is None else trend
    return lambda period: (capex * float(factors[period]), annuity * float(factors[period]))


def _zone_rate(cells: Cells, zone: str) -> float:
    scope = cells.scope
    rows = (row for row in scope.rows(ZONES) if row.values["zone"] == zone and "cost_of_capital" in row.values)
    rate = next((row.values["cost_of_capital"] for row in rows), scope.settings.cost_of_capital)
    scope.report.applied(cells.row, f"Cost of capital is blank: {rate:g}, the zone's or the setting.")
    return rate


def _new_vintages(
    cells: Cells,
    prefix: str,
    status: str,
    dates: tuple[float, float],
    size: float,
    costs: Callable[[int], tuple[float, float]],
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
        return [Vintage(*vintage_dates(first), size, *costs(periods[0].index))]
    limit = None if prefix else cells["build_limit"]
    return [
        Vintage(
            *vintage_dates(period.year),
            size if limit is None else min(size, limit * period.weight),
            *costs(period.index),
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
