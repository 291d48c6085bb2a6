"""The features by which days are clustered: every time series in every model year, weighted by its size in MW."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from epm.case import Case
from epm.case.fields import Step
from epm.case.plants import Plant
from epm.case.policies import Market
from epm.case.series import Series, placeholders, series_in
from epm.case.time import Array
from epm.schema.columns import POWER

_PRICE_WEIGHT = 0.3  # a price that doubles counts as this share of the mean demand
_LARGEST = 10  # times the system: a plant that is typed as unlimited must not drown every other series


def demand_by_carrier(case: Case) -> dict[str, dict[str, Array]]:
    """Returns the demand in MW by carrier and zone, as arrays by period and step."""
    found: dict[str, dict[str, Array]] = {POWER: dict(case.demand)}
    for pool in (pool for pool in case.pools if pool.demand):
        found.setdefault(pool.carrier, {}).update(pool.demand)
    return found


def system_demand(case: Case) -> Array:
    return np.sum(list(case.demand.values()), axis=0)


def _all_demand(case: Case) -> Array:
    """Adds up the demand for all carriers. A study that only sells is given 1 MW, so that it has a scale."""
    total = np.sum([own for by_zone in demand_by_carrier(case).values() for own in by_zone.values()], axis=0)
    return np.where(total.any(axis=1, keepdims=True), abs(total), 1.0)


def system_size(case: Case) -> Array:
    """Returns the peak demand for all carriers in MW, by period."""
    return _all_demand(case).max(axis=1)


def renewable_outputs(case: Case) -> Iterator[Array]:
    """Yields the MW that each weather-dependent plant or solar field could generate, by period and step.

    No plan is known yet, so the candidates among them share a capacity as large as the system.
    """
    following = [unit for unit in case.units if unit.profile is not None or unit.pond]
    sizes = [_capacities(case, unit) * _power_per_megawatt(case, unit) for unit in following]
    size = system_size(case)
    guess = size / np.maximum(sum(least < most for least, most in sizes), 1)
    for unit, (least, most) in zip(following, sizes, strict=True):
        if most.any():
            shape = unit.river(case.time) if unit.pond else unit.possible(case.time)
            yield shape * np.minimum(most, least + guess).clip(max=_LARGEST * size)[:, None]


def _capacities(case: Case, unit: Plant) -> Array:
    """Returns the least and the most capacity that can be installed, each by period."""
    return np.array([unit.asset.bounds(period) for period in case.periods]).T


def _power_per_megawatt(case: Case, unit: Plant) -> Array | float:
    """Returns the power that one MW of the unit gives, by period. A solar field makes heat for its turbine."""
    draws = (draw for plant in case.plants for burn in plant.burns for draw in burn.draws)
    drawn = (rate for carrier, rate in draws if carrier == unit.carrier)
    return 1.0 if unit.carrier == POWER else unit.efficiency / next(drawn, 1.0)


def import_capacity(case: Case) -> Array:
    """Returns the MW that external markets offer, by period and step."""
    offered = (_usable_limit(case, market) for market in case.markets if market.direction == "import")
    return sum(offered, np.zeros((len(case.periods), len(case.time))))


def _usable_limit(case: Case, market: Market) -> Array:
    """Returns a market's limit, capped at the system's peak, since a larger one may mean "unlimited"."""
    is_closed = placeholders(case, Series(market, "price", Step.RELATIVE, market.price))
    return np.where(is_closed, 0.0, np.minimum(market.limit, system_size(case)[:, None]))


def features(case: Case) -> Array:
    """Returns a row of features for each day. All are in MW, so that what is large in the system counts most.

    Series of the same shape are merged, which changes no distance between days and saves much memory.
    """
    shapes: dict[bytes, Array] = {}
    squares: dict[bytes, float] = defaultdict(float)
    for values in (values for values in _in_megawatts(case) if np.ptp(values)):
        size = float(abs(values).max())
        shapes.setdefault(key := _shape_of(values), values / size)
        squares[key] += size**2
    columns = [shape * np.sqrt(squares[key]) for key, shape in shapes.items()] or [np.zeros(len(case.time))]
    return np.hstack([values.reshape(len(case.time.days), -1) for values in columns])


def _shape_of(values: Array) -> bytes:
    return (values / abs(values).max()).astype(np.float32).tobytes()


def _in_megawatts(case: Case) -> Iterator[Array]:
    """Yields each series for each year. One with no size in MW, such as a price, counts by its relative change."""
    for values in _sized_by_capacity(case):
        yield from values
    typical = _all_demand(case).mean(axis=1)
    relative: dict[tuple[int, bytes], Array] = {}  # many zones pay one price, which counts once
    for series in (each for each in series_in(case) if each.kind is not Step.SIZED_BY_CAPACITY):
        for at, (values, is_blank) in enumerate(zip(series.values, placeholders(case, series), strict=True)):
            # A placeholder has no size, but whether a step has one tells days apart.
            data = np.where(is_blank, 0.0 if is_blank.all() else values[~is_blank].mean(), values)
            shares = [is_blank.astype(float)]
            if series.kind is Step.MEGAWATTS:
                yield data
            else:
                shares.append(data / (abs(data).mean() or 1))
            relative |= {(at, _shape_of(own)): _PRICE_WEIGHT * typical[at] * own for own in shares if np.ptp(own)}
    yield from relative.values()


def _sized_by_capacity(case: Case) -> Iterator[Array]:
    """Yields renewable outputs, net demand, minimum outputs and trade limits, in MW by period and step."""
    net, size = system_demand(case), system_size(case)
    for output in renewable_outputs(case):
        net = net - output
        yield output
    yield net
    for unit in (unit for unit in case.units if unit.minimum_output):
        least, most = _capacities(case, unit)
        yield unit.least_output(case.time) * np.minimum(most, least + size).clip(max=_LARGEST * size)[:, None]
    yield from (_usable_limit(case, market) for market in case.markets)
