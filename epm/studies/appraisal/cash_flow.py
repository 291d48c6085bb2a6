"""A project's cash flow by calendar year.

A row is one point in time: the end of its year. That is when the year's benefits come, and when the capex of the next
year is spent. The plan's annuities and interest during construction assume the same.

Only model years are planned. A calendar year takes the benefits of the nearest model year in which the same assets are
installed, with the same parts. Where only some of that year's assets are installed, it takes the benefits that those
have by themselves.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import count, takewhile
from typing import NamedTuple

import numpy as np
import pandas as pd

from epm.audit.books import Books
from epm.case import Case
from epm.case.assets import Asset, AssetKind, Vintage
from epm.case.finance import annuity_factor
from epm.case.time import Period
from epm.results.frames import MILLION, NOISE

# These are parts of the storage unit or plant that has the same name.
PARTS = (AssetKind.ENERGY, AssetKind.FIELD, AssetKind.HEAT_STORAGE)
_LONGEST = 200  # years
Installed = frozenset[tuple[str, frozenset[AssetKind]]]  # each name of the project, with its installed parts
# The benefits of a model year in millions, before capex, if the project lacks the assets that are named.
Benefits = Callable[[Period, frozenset[str]], float]


@dataclass(frozen=True)
class Service:
    """A vintage that is built, and the calendar years that it serves."""

    asset: Asset
    vintage: Vintage
    size: float
    first: float
    end: float  # the first year in which it is retired
    renewed_until: float  # before this year, it is built again whenever its life ends


def services(books: Books, assets: list[Asset]) -> list[Service]:
    """Lists every vintage of these assets that the plan installs."""
    case, found = books.case, []
    for asset in assets:
        empty = [p for p, size in zip(case.periods, books.capacity_of(asset), strict=True) if size <= NOISE]
        for vintage, size in zip(asset.vintages, books.sizes_of(asset), strict=True):
            if size > 10 * NOISE:
                retired = min((period.first_year for period in empty if vintage.is_due(period)), default=math.inf)
                end = min(_calendar_year(case, vintage.end, vintage.missed[1], 0.0), retired)
                paid = _calendar_year(case, vintage.paid_until, vintage.unpaid[1], case.settings.discount_rate)
                found.append(Service(asset, vintage, size, vintage.start - vintage.head_start, end, min(end, paid)))
    return found


def _calendar_year(case: Case, moved: float, missed: float, rate: float) -> float:
    """Finds the calendar year that was moved to the end of its period.

    `missed` is the share of the period that comes after that year, discounted at `rate`.
    """
    if not missed:
        return moved
    first = next(period.first_year for period in case.periods if period.last_year + 1 == moved)
    whole = annuity_factor(rate, moved - first)
    years = range(first + 1, int(moved) + 1)
    return min(years, key=lambda year: abs(1 - whole / annuity_factor(rate, year - first) - missed))


class Purchase(NamedTuple):
    """The capex of a vintage, or of one of its renewals."""

    paid: dict[int, float]  # millions, by the year at whose end they are paid
    first: float  # the first year that it serves
    life: float
    is_renewal: bool


def cash_flow(books: Books, assets: list[Asset], benefits: Benefits) -> tuple[pd.DataFrame, float]:
    """Returns the cash flow in millions, and the part of its capex that is for renewals, which Spending omits."""
    built, years = _over_its_life(books, assets)
    if not years:
        return pd.DataFrame(columns=["Calendar year", "Capex", "Benefits", "Net"]), 0.0
    bought = list(purchases(books, assets))
    capex: dict[int, float] = defaultdict(float)
    for year, amount in (payment for each in bought for payment in each.paid.items()):
        capex[year] += amount
    earnings = _Earnings(books, built, benefits)
    gains = {
        year: earnings.of_year(year) for year in range(min(years[0], books.case.periods[0].first_year), years.stop)
    }
    table = pd.DataFrame({"Capex": capex, "Benefits": gains}, dtype=float)
    table = table.reindex(range(table.index.min(), table.index.max() + 1)).fillna(0.0)  # IRR needs a row for every year
    table = table[(table["Capex"].ne(0) | (table["Benefits"].abs() > 1e-9)).cummax()]
    renewals = sum((sum(each.paid.values()) for each in bought if each.is_renewal), 0.0)
    return table.assign(Net=table["Benefits"] - table["Capex"]).rename_axis("Calendar year").reset_index(), renewals


def purchases(books: Books, assets: list[Asset]) -> Iterator[Purchase]:
    """Yields all that is bought in the project's life. The start of a year is the end of the year before."""
    built, years = _over_its_life(books, assets)
    for each in (each for each in built if _is_bought(books.case, each)):
        spent, life = books.case.spent(each.asset, each.vintage), min(each.asset.life, _LONGEST)
        for later in (0, *_renewals(each, years.stop)):
            paid = {year + later - 1: each.size * amount / MILLION for year, amount in spent.items()}
            yield Purchase(paid, each.first + later, life, later > 0)


def _over_its_life(books: Books, assets: list[Asset]) -> tuple[list[Service], range]:
    """Returns the services with their renewals, and the years in which the project has a new asset."""
    case, built = books.case, services(books, assets)
    if not (new := [each for each in built if _is_bought(case, each)]):
        return built, range(0)
    start = int(min(each.first for each in new))
    end = math.ceil(min(max(_end_of_whole(each, built) for each in new), start + _LONGEST))
    return [_renewed_after_study(case, each, built, end) for each in built], range(start, max(end, start + 1))


def _is_bought(case: Case, service: Service) -> bool:
    return bool(service.vintage.capex and case.arrival(service.asset, service.vintage))


def _end_of_whole(service: Service, built: list[Service]) -> float:
    """Returns the year in which the plant, storage unit or line of this vintage is retired.

    If that never happens, it returns the end of the vintage's own life.
    """
    ends = (each.end for each in built if each.asset.name == service.asset.name and each.asset.kind not in PARTS)
    end = max(ends, default=math.inf)
    return end if math.isfinite(end) else min(service.end, service.first + service.asset.life)


def _renewed_after_study(case: Case, service: Service, built: list[Service], end: int) -> Service:
    """Renews a part after the last model year, for as long as its plant is installed.

    The plan renews a part that it sizes only in model years.
    """
    vintage, last = service.vintage, case.periods[-1]
    outlasts_study = service.end > (last.last_year if any(vintage.missed) else last.year)
    if not (vintage.period and outlasts_study and _is_bought(case, service)):
        return service
    until = min(_end_of_whole(service, built), end)
    return replace(service, end=max(service.end, until), renewed_until=until)


def _renewals(service: Service, end: int) -> Iterator[int]:
    """Yields how many years after its start the vintage is built again."""
    lives = (number * service.asset.life for number in count(1))
    return map(math.ceil, takewhile(lambda years: service.first + years < min(service.renewed_until, end), lives))


class _Earnings:
    """Works out the benefits of each calendar year from those of the model years."""

    def __init__(self, books: Books, built: list[Service], benefits: Benefits) -> None:
        self._built, self._benefits = built, benefits
        capacity = {each.asset: books.capacity_of(each.asset) for each in built}
        self._planned: Mapping[Period, Installed] = {
            period: _installed(asset for asset, sizes in capacity.items() if sizes[period.index] > NOISE)
            for period in books.case.periods
        }

    def of_year(self, year: int) -> float:
        installed = self._installed_in(year)

        def distance(period: Period) -> tuple[int, int]:
            return -len(installed & self._planned[period]), max(period.first_year - year, year - period.last_year, 0)

        period = min(self._planned, key=distance)
        if not self._planned[period]:  # the plan may change before the project starts
            return self._benefits(period, frozenset()) if year in _span(period) else 0.0
        if not self._planned[period] <= installed:
            return self._of_some(period, installed)
        if not self._is_averaged(period):
            return self._benefits(period, frozenset())
        fewer = [own for own in map(self._installed_in, _span(period)) if not self._planned[period] <= own]
        years = len(_span(period))
        left = years * self._benefits(period, frozenset()) - sum(self._of_some(period, own) for own in fewer)
        return left / max(years - len(fewer), 1)

    def _of_some(self, period: Period, installed: Installed) -> float:
        """Returns the benefits that a model year has from those of its assets that are `installed`."""
        kept = installed & self._planned[period]
        if not kept:
            return 0.0
        benefits = self._benefits(period, frozenset(name for name, _ in self._planned[period] - kept))
        share = float(np.mean([kept <= self._installed_in(year) for year in _span(period)]))
        return benefits / share if share and self._is_averaged(period) else benefits

    def _installed_in(self, year: int) -> Installed:
        return _installed(each.asset for each in self._built if each.first <= year < each.end)

    def _is_averaged(self, period: Period) -> bool:
        """Whether an asset is installed for only a part of the period, as it can be with lives by calendar years."""
        return any(0 < each.vintage.share_running(period) < 1 for each in self._built)


def _span(period: Period) -> range:
    return range(period.first_year, period.last_year + 1)


def _installed(assets: Iterable[Asset]) -> Installed:
    kinds = defaultdict(set)
    for asset in assets:
        kinds[asset.name].add(asset.kind)
    return frozenset((name, frozenset(own)) for name, own in kinds.items())
