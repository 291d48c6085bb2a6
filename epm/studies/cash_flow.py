"""A project's cash flow by calendar year, and its economic rate of return (EIRR).

Only model years are planned. A calendar year takes the benefits of the nearest one in which the same assets stand, with
the same parts. Where only some of that year's assets stand, it takes the benefits that those have by themselves.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import count, pairwise, takewhile

import numpy as np
import pandas as pd

from epm.audit.books import Books
from epm.audit.quantities import capacity_of, sizes_of
from epm.case import Case
from epm.case.assets import Asset, AssetKind, Vintage
from epm.case.finance import annuity_factor
from epm.case.time import Period
from epm.results.frames import MILLION, NOISE

_PARTS = (AssetKind.ENERGY, AssetKind.FIELD, AssetKind.HEAT_STORE)  # of a store or a plant that has the same name
_LONGEST = 200  # years
Standing = frozenset[tuple[str, frozenset[AssetKind]]]  # each name of the project, with the parts of it that stand
# The benefits of a model year in millions, before capex, if the project lacks the assets that are named.
Benefits = Callable[[Period, frozenset[str]], float]


@dataclass(frozen=True)
class Service:
    """A vintage that is built, and the calendar years that it serves."""

    asset: Asset
    vintage: Vintage
    size: float
    first: float
    end: float  # the first year in which it is gone
    renewed_until: float  # before this year, it is built again whenever its life ends


def services(books: Books, assets: list[Asset]) -> list[Service]:
    """Every vintage of these assets that stands in the plan."""
    case, found = books.case, []
    for asset in assets:
        empty = [p for p, size in zip(case.periods, capacity_of(books, asset), strict=True) if size <= NOISE]
        for vintage, size in zip(asset.vintages, sizes_of(books, asset), strict=True):
            if size > 10 * NOISE:
                closed = min((period.first_year for period in empty if vintage.is_due(period)), default=math.inf)
                end = min(_calendar_year(case, vintage.end, vintage.missed[1], 0.0), closed)
                paid = _calendar_year(case, vintage.paid_until, vintage.unpaid[1], case.settings.discount_rate)
                found.append(Service(asset, vintage, size, vintage.start - vintage.head_start, end, min(end, paid)))
    return found


def _calendar_year(case: Case, moved: float, missed: float, rate: float) -> float:
    """The year that was moved to the end of its period, of which it leaves this share, discounted at this rate."""
    if not missed:
        return moved
    first = next(period.first_year for period in case.periods if period.last_year + 1 == moved)
    whole = annuity_factor(rate, moved - first)
    years = range(first + 1, int(moved) + 1)
    return min(years, key=lambda year: abs(1 - whole / annuity_factor(rate, year - first) - missed))


def cash_flow(books: Books, assets: list[Asset], benefits: Benefits) -> tuple[pd.DataFrame, float]:
    """The table, in millions, and how much of its capex is for renewals that the plan's Spending does not list."""
    case, built = books.case, services(books, assets)
    new = [each for each in built if _is_bought(case, each)]
    if not new:
        return pd.DataFrame(columns=["Calendar year", "Capex", "Benefits", "Net"]), 0.0
    start = int(min(each.first for each in new))
    end = math.ceil(min(max(_end_of_whole(each, built) for each in new), start + _LONGEST))
    built = [_renewed_after_study(case, each, built, end) for each in built]
    capex: dict[int, float] = defaultdict(float)
    renewals = 0.0
    for each in (each for each in built if _is_bought(case, each)):
        for later in (0, *_renewals(each, end)):
            for year, amount in case.spent(each.asset, each.vintage).items():
                capex[year + later] += each.size * amount / MILLION
                renewals += each.size * amount / MILLION if later else 0.0
    earnings = _Earnings(books, built, benefits)
    gains = {year: earnings.of_year(year) for year in range(min(start, case.periods[0].first_year), end)}
    table = pd.DataFrame({"Capex": capex, "Benefits": gains}, dtype=float).sort_index().fillna(0.0)
    table = table[table.abs().sum(axis=1).cumsum() > 1e-9]
    return table.assign(Net=table["Benefits"] - table["Capex"]).rename_axis("Calendar year").reset_index(), renewals


def _is_bought(case: Case, service: Service) -> bool:
    return bool(service.vintage.capex and case.arrival(service.asset, service.vintage))


def _end_of_whole(service: Service, built: list[Service]) -> float:
    """When the plant, store or line that it belongs to is gone. If that is never, when its own life ends."""
    ends = (each.end for each in built if each.asset.name == service.asset.name and each.asset.kind not in _PARTS)
    end = max(ends, default=math.inf)
    return end if math.isfinite(end) else min(service.end, service.first + service.asset.life)


def _renewed_after_study(case: Case, service: Service, built: list[Service], end: int) -> Service:
    """The plan renews a part that it sizes only in model years. After them, it is renewed while the whole stands."""
    vintage, last = service.vintage, case.periods[-1]
    outlasts_study = service.end > (last.last_year if any(vintage.missed) else last.year)
    if not (vintage.period and outlasts_study and _is_bought(case, service)):
        return service
    until = min(_end_of_whole(service, built), end)
    return replace(service, end=max(service.end, until), renewed_until=until)


def _renewals(service: Service, end: int) -> Iterator[int]:
    """The years after its start at which it is built again."""
    lives = (number * service.asset.life for number in count(1))
    return map(math.ceil, takewhile(lambda years: service.first + years < min(service.renewed_until, end), lives))


class _Earnings:
    """The benefits of each calendar year."""

    def __init__(self, books: Books, built: list[Service], benefits: Benefits) -> None:
        self._built, self._benefits = built, benefits
        capacity = {each.asset: capacity_of(books, each.asset) for each in built}
        self._planned: Mapping[Period, Standing] = {
            period: _standing(asset for asset, sizes in capacity.items() if sizes[period.index] > NOISE)
            for period in books.case.periods
        }

    def of_year(self, year: int) -> float:
        standing = self._standing_in(year)

        def unlikeness(period: Period) -> tuple[int, int]:
            return -len(standing & self._planned[period]), max(period.first_year - year, year - period.last_year, 0)

        period = min(self._planned, key=unlikeness)
        if not self._planned[period]:  # the plan may change in wait for the project
            return self._benefits(period, frozenset()) if year in _span(period) else 0.0
        if not self._planned[period] <= standing:
            return self._of_some(period, standing)
        if not self._is_averaged(period):
            return self._benefits(period, frozenset())
        fewer = [own for own in map(self._standing_in, _span(period)) if not self._planned[period] <= own]
        years = len(_span(period))
        left = years * self._benefits(period, frozenset()) - sum(self._of_some(period, own) for own in fewer)
        return left / max(years - len(fewer), 1)

    def _of_some(self, period: Period, standing: Standing) -> float:
        """What a model year gains from those of its assets that are `standing`."""
        kept = standing & self._planned[period]
        if not kept:
            return 0.0
        benefits = self._benefits(period, frozenset(name for name, _ in self._planned[period] - kept))
        share = float(np.mean([kept <= self._standing_in(year) for year in _span(period)]))
        return benefits / share if share and self._is_averaged(period) else benefits

    def _standing_in(self, year: int) -> Standing:
        return _standing(each.asset for each in self._built if each.first <= year < each.end)

    def _is_averaged(self, period: Period) -> bool:
        """Whether its figures are a mean over years of which some lack an asset, as with lives by calendar years."""
        return any(0 < each.vintage.share_running(period) < 1 for each in self._built)


def _span(period: Period) -> range:
    return range(period.first_year, period.last_year + 1)


def _standing(assets: Iterable[Asset]) -> Standing:
    kinds = defaultdict(set)
    for asset in assets:
        kinds[asset.name].add(asset.kind)
    return frozenset((name, frozenset(own)) for name, own in kinds.items())


def rate_of_return(flow: pd.DataFrame) -> float | None:
    """The lowest rate at which the flow's worth turns from a gain to a loss."""
    from scipy.optimize import brentq

    years = flow["Calendar year"].to_numpy(dtype=float) - flow["Calendar year"].min()

    def worth(rate: float) -> float:
        return float(flow["Benefits"] @ (1 + rate) ** -(years + 1) - flow["Capex"] @ (1 + rate) ** -years)

    rates = np.r_[np.arange(-0.5, 1, 0.01), np.arange(1, 20, 0.5)]
    turns = ((low, high) for low, high in pairwise(rates) if worth(low) >= 0 > worth(high))
    return next((brentq(worth, *turn) for turn in turns), None) if len(flow) and flow["Capex"].any() else None
