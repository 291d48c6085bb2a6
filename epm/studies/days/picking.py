"""Picks the real days that represent the year, and scales each series on them."""

import math
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from epm.case import Case
from epm.case.problems import refusal
from epm.case.series import is_placeholder
from epm.case.time import Array
from epm.language import tr
from epm.studies.days import weighing
from epm.studies.days.extremes import extreme_days

_SPARE_DAYS = 6  # for ordinary weather, below which the peak of net demand may go without a day


@dataclass(frozen=True)
class Pick:
    """A representative day, with the real days that it stands for."""

    day: int
    stands_for: tuple[int, ...]
    why: str = ""  # an extreme is kept as it is, and stands for itself alone


def pick(case: Case, count: int, by_season: bool, or_more: bool = False) -> list[Pick]:
    """Picks days, in the order of the year. With `by_season`, a day stands only for others of its season."""
    time = case.time
    seasons = [day.season if by_season else 0 for day in time.days]
    spare = count - len(set(seasons))
    extremes = extreme_days(case, most=min(count // 2, spare), with_net_peak=spare > _SPARE_DAYS)
    groups: dict[int, list[int]] = {}
    for day in (day for day in range(len(time.days)) if day not in extremes):
        groups.setdefault(seasons[day], []).append(day)
    least = len(extremes) + len(groups)
    count = max(count, least) if or_more else count
    if not least <= count <= len(time.days):
        message = tr("{count} days cannot be picked.", count=count)
        if by_season and count < least:
            message = tr(
                "{count} days cannot be picked. The case has limits by season, so each season needs a day.", count=count
            )
        raise refusal("days", message, tr("Give from {least} to {count}.", least=least, count=len(time.days)))
    features = weighing.features(case)
    picked = {season: _clustered(features, days, 1) for season, days in groups.items()}

    def spread(season: int) -> tuple[bool, float]:
        distances = (((features[[*p.stands_for]] - features[p.day]) ** 2).sum() for p in picked[season])
        return len(picked[season]) < len(groups[season]), sum(distances)

    more = count - least
    while more:
        season, added = max(picked, key=spread), more if len(groups) == 1 else 1
        picked[season] = _clustered(features, groups[season], len(picked[season]) + added)
        more -= added
    kept = (Pick(day, (day,), why) for day, why in extremes.items())
    return sorted(chain(kept, *picked.values()), key=lambda each: each.day)


def _clustered(features: Array, days: list[int], count: int) -> list[Pick]:
    """Clusters the days by Ward's method, which is deterministic, and picks the medoid of each cluster."""
    from tsam.periodAggregation import aggregatePeriods

    _, medoids, cluster = aggregatePeriods(features[days], n_clusters=count, clusterMethod="hierarchical")
    return [Pick(days[at], tuple(np.array(days)[cluster == cluster[at]].tolist())) for at in medoids]


def on_picked_days(values: Array, picks: list[Pick], hours: Array, prohibitive: float) -> Array:
    """Reduces a series to the picked days.

    Each day is scaled to the mean of the days that it stands for, within the year's range. `hours` are the weights of
    one day's steps. Placeholders, and values from `prohibitive` upwards, are kept and count in no mean.
    """
    by_day = values.reshape(len(values), -1, len(hours))
    years = []
    for year, is_blank in zip(by_day, is_placeholder(by_day, prohibitive), strict=True):
        data, weights = np.where(is_blank, 0.0, year), hours * ~is_blank
        limits = year[~is_blank].min(initial=math.inf), year[~is_blank].max(initial=-math.inf)
        days = (np.where(is_blank[p.day], year[p.day], _fitted(data, weights, p, *limits)) for p in picks)
        years.append(np.concatenate(list(days)))
    return np.array(years)


def _fitted(year: Array, weights: Array, picked: Pick, low: float, high: float) -> Array:
    """Scales a picked day to the mean of its cluster. `year` and `weights` go by day and step."""
    own, shares, others = year[picked.day], weights[picked.day], [*picked.stands_for]
    if not shares.any():
        return own
    shares, wanted = shares / shares.sum(), np.average(year[others], weights=weights[others])
    for _ in range(50):
        if math.isclose(mean := own @ shares, wanted, rel_tol=1e-10, abs_tol=1e-12):
            return own
        own = (own * wanted / (mean or 1) if low >= 0 else own + wanted - mean).clip(low, high)
    # The day has too few hours of sun, say, to be scaled so far.
    hours = weights[others].sum(axis=0)
    return np.divide((year * weights)[others].sum(axis=0), hours, out=year[picked.day].copy(), where=hours > 0)


def in_calendar_order(picks: list[Pick]) -> NDArray[np.int_]:
    """Returns the number of the pick that stands for each real day."""
    numbers = {day: number for number, each in enumerate(picks) for day in each.stands_for}
    return np.array([numbers[day] for day in sorted(numbers)])
