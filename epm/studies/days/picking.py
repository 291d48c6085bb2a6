"""Which real days stand for the year, and what a series is on them."""

from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from epm.case import Case
from epm.case.problems import refusal
from epm.case.time import Array

_SPARE_DAYS = 6  # for ordinary weather, below which no third day goes to an extreme
_PRICE_WEIGHT = 0.3  # a price that doubles counts as this share of the mean demand


@dataclass(frozen=True)
class Pick:
    day: int
    stands_for: tuple[int, ...]
    why: str = ""  # an extreme is kept as it is, and stands for itself alone


def pick(case: Case, count: int, by_season: bool) -> list[Pick]:
    """In the order of the year. With `by_season`, a day stands only for others of its season."""
    time = case.time
    seasons = [day.season * by_season for day in time.days]
    extremes = _extremes(case, with_third=count - len(set(seasons)) > _SPARE_DAYS)
    groups: dict[int, list[int]] = {}
    for day in (day for day in range(len(time.days)) if day not in extremes):
        groups.setdefault(seasons[day], []).append(day)
    if not (least := len(extremes) + len(groups)) <= count <= len(time.days):
        why = " The case has rules by season, so each needs a day beside the extremes." * by_season * (count < least)
        raise refusal("days", f"{count} days cannot be picked.{why}", f"Give from {least} to {len(time.days)}.")
    features = _features(case)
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


def demand_and_renewables(case: Case) -> tuple[Array, list[Array]]:
    """MW in the last model year: the system's demand, and what each plant that follows the weather could make.

    No plan is known yet, so the candidates among those share a capacity as large as the peak.
    """
    last = case.periods[-1]
    demand = np.sum([own[-1] for own in case.demand.values()], axis=0)
    following = [plant for plant in case.plants if plant.profile is not None or plant.pond]
    sizes = [plant.asset.bounds(last) for plant in following]
    guess = demand.max() / max(sum(least < most for least, most in sizes), 1)
    return demand, [
        (plant.river(case.time) if plant.pond else plant.possible(case.time))[-1] * min(most, least + guess)
        for plant, (least, most) in zip(following, sizes, strict=True)
        if most
    ]


def _extremes(case: Case, with_third: bool) -> dict[int, str]:
    (demand, outputs), day_of = demand_and_renewables(case), case.time.day_of
    found = [(day_of[demand.argmax()], "peak demand")]
    if outputs:
        made = np.sum(outputs, axis=0)
        found.append((np.bincount(day_of, made * case.time.length).argmin(), "least renewable energy"))
        found += [(day_of[(demand - made).argmax()], "peak demand less renewables")] * with_third
    return {int(day): "; ".join(why for other, why in found if other == day) for day, _ in found}


def _features(case: Case) -> Array:
    """A row for each day, all in MW, so that what is large in the system counts most."""
    demand, outputs = demand_and_renewables(case)
    prices = (*case.fuel_price.values(), *case.carbon_price.values(), *(market.price for market in case.markets))
    varying = {price[-1].tobytes(): price[-1] for price in prices if np.ptp(price[-1])}
    series = [
        demand - np.sum(outputs, axis=0),
        *(own[-1] for own in case.demand.values()),
        *outputs,
        *(reservoir.inflow[-1] for _, reservoir in case.reservoirs.values()),
        *(own[-1] for pool in case.pools for own in pool.demand.values()),
        *(_PRICE_WEIGHT * demand.mean() * price / abs(price).mean() for price in varying.values()),
    ]
    return np.hstack([values.reshape(len(case.time.days), -1) for values in series])


def _clustered(features: Array, days: list[int], count: int) -> list[Pick]:
    """Ward's clusters, each as its medoid. No chance is involved."""
    from tsam.periodAggregation import aggregatePeriods

    _, medoids, cluster = aggregatePeriods(features[days], n_clusters=count, clusterMethod="hierarchical")
    return [Pick(days[at], tuple(np.array(days)[cluster == cluster[at]].tolist())) for at in medoids]


def on_picked_days(values: Array, picks: list[Pick], hours: Array) -> Array:
    """A series by period and step. Each day is scaled to the mean of those that it stands for, within the year's range.

    `hours` are the weights of one day's steps.
    """
    by_day = values.reshape(len(values), -1, len(hours))
    return np.array([np.concatenate([_fitted(year, each, hours / hours.sum()) for each in picks]) for year in by_day])


def _fitted(year: Array, picked: Pick, shares: Array) -> Array:
    own, others = year[picked.day], year[[*picked.stands_for]]
    if np.isnan(others).any():  # a market that closes has no mean price
        return own
    low, high, wanted = np.nanmin(year), np.nanmax(year), others.mean(axis=0) @ shares
    for _ in range(50):
        if np.isclose(mean := own @ shares, wanted, rtol=1e-10, atol=1e-12):
            return own
        own = (own * wanted / (mean or 1) if low >= 0 else own + wanted - mean).clip(low, high)
    return others.mean(axis=0)  # the day has too few hours of sun, say, to be scaled so far


def in_calendar_order(picks: list[Pick]) -> NDArray[np.int_]:
    """For each real day, the number of the pick that stands for it."""
    numbers = {day: number for number, each in enumerate(picks) for day in each.stands_for}
    return np.array([numbers[day] for day in sorted(numbers)])
