"""Versions of a fixed plan that have none of a resource, a little more of it, or another amount."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from epm.case import Case, constraints
from epm.case.assets import Asset, AssetKind, Vintage
from epm.case.changes import with_assets
from epm.case.fields import rewritten
from epm.case.plants import Plant
from epm.case.time import Array, Period
from epm.case.totals import Measure, Quantity, Total
from epm.language import number_text, tr, tr_name
from epm.studies.elcc.resources import Resource

USUAL_HOURS = 4.0  # of a storage unit that is not built, if its duration is left to the plan
_PARTS = (AssetKind.ENERGY, AssetKind.FIELD, AssetKind.HEAT_STORAGE)
Key = tuple[str, str]


class UnknownMix(Exception):
    """The case does not say what one MW of a resource is. The argument says why, in a sentence."""


@dataclass(frozen=True)
class Mix:
    """What one MW of a resource consists of."""

    sizes: Mapping[Key, float]  # by asset
    rivers: Mapping[str, float]  # the share of each plant's river, if it has one
    guessed: tuple[str, ...] = ()  # the storage units that are given the usual duration


def mix_of(resource: Resource, held: Case, free: Case, period: Period) -> Mix:
    """Returns the mix that the plan has installed or, if it has none, equal parts of what it could have built.

    `held` is the case with its plan fixed, and `free` is the case as it was read.
    """
    installed = resource.size(held, period)
    if not installed and any(line.reactance for line in resource.lines(held)):
        raise UnknownMix(tr("A line with a reactance changes the flows on others, and cannot be built MW by MW."))
    if assets := resource.trade_assets(held):
        return Mix({asset.key: 1.0 for asset in assets}, {})
    if installed:
        built = [plant for plant in resource.plants(held) if plant.asset.bounds(period)[1]]
        sizes = {asset.key: asset.bounds(period)[1] / installed for plant in built for asset in _assets(held, plant)}
        return Mix(sizes, {plant.name: 1 / installed for plant in built})
    if not (plants := resource.plants(free)):
        raise UnknownMix(tr("Its limit is 0 in that year."))
    plants = [plant for plant in plants if plant.asset.bounds(period)[1]] or plants
    sizes, rivers, guessed = {}, {}, []
    for plant in plants:
        sizes[plant.asset.key] = 1 / len(plants)
        for part in _assets(free, plant)[1:]:
            if (ratio := _per_megawatt(free, plant, part)) is None:
                if not plant.storage or plant.generates:
                    raise UnknownMix(
                        tr(
                            "The size of the {kind} of {plant} is left to the plan.",
                            kind=tr_name(part.kind),
                            plant=plant.name,
                        )
                    )
                ratio = min(max(USUAL_HOURS, plant.storage.least_duration), plant.storage.most_duration)
                guessed.append(f"{plant.name} ({number_text(ratio, 'g')} h)")
            sizes[part.key] = ratio / len(plants)
        if plant in free.reservoirs:
            if not 0 < plant.asset.ceiling < math.inf:
                raise UnknownMix(tr("{plant} has no Capacity among which to share its water.", plant=plant.name))
            rivers[plant.name] = 1 / plant.asset.ceiling / len(plants)
    return Mix(sizes, rivers, tuple(guessed))


def _assets(case: Case, plant: Plant) -> list[Asset]:
    """Lists a plant's own asset, and then its energy, or its solar field and heat storage."""
    return [plant.asset, *(part for kind in _PARTS if (part := case.assets.get((kind, plant.name))))]


def _per_megawatt(case: Case, plant: Plant, part: Asset) -> float | None:
    """Returns the size of a part for each MW of a plant that is not built, or None if the plan would choose it."""
    storage = plant.storage
    if storage and storage.least_duration == storage.most_duration:
        return storage.least_duration
    for total in (total for total in case.totals if total.constraint == constraints.SOLAR_THERMAL_PROPORTION):
        if Quantity(Measure.CAPACITY, part.key) in total.terms:
            return float(total.allowance[Quantity(Measure.CAPACITY, plant.asset.key)][0])
    if math.isinf(part.ceiling) or not 0 < plant.asset.ceiling < math.inf:
        return None
    ratio = part.ceiling / plant.asset.ceiling
    return min(max(ratio, storage.least_duration), storage.most_duration) if storage else ratio


def without(case: Case, resource: Resource) -> Case:
    """Removes a resource. The river of a dam that is removed still runs to the dams below."""
    assets = [asset for plant in resource.plants(case) for asset in _assets(case, plant)]
    assets += resource.trade_assets(case)
    return _with_imports(_with_sizes(case, {asset.key: 0.0 for asset in assets}), resource, 0.0)


def at_size(case: Case, mix: Mix, megawatts: float) -> Case:
    """Gives the plants of a mix this many MW in all, with their storage and their water in proportion."""
    case = _with_sizes(case, {key: size * megawatts for key, size in mix.sizes.items()})

    def watered(unit: Plant) -> Plant:
        if unit not in case.reservoirs or unit.name not in mix.rivers:
            return unit
        return _with_river(unit, inflow=case.reservoirs[unit][1].inflow * mix.rivers[unit.name] * megawatts)

    return replace(case, units=tuple(map(watered, case.units)))


def with_more(case: Case, resource: Resource, mix: Mix, period: Period, megawatts: float) -> Case:
    """Adds a few MW of a resource.

    More of a plant is a small new plant like it, whose outages have nothing to do with those of the first. For a small
    plant, random outages are worth the same as derating, so it is derated, which also adds no sampling error.
    """
    if not resource.plant_names:
        size = resource.size(case, period)
        if mix.sizes:
            return _with_sizes(case, dict.fromkeys(mix.sizes, size + megawatts))
        return _with_imports(case, resource, 1 + megawatts / size) if size else case
    new = {unit.name: _like(case, unit, mix, period, megawatts) for unit in case.units if unit.asset.key in mix.sizes}

    def counting_them(record: object) -> dict[str, Any]:
        """Puts each new plant under the limits that cover its original, such as those on fuel."""
        return {"terms": {**record.terms, **dict(_terms_of(new, record))}} if isinstance(record, Total) else {}

    case = rewritten(case, counting_them)
    return replace(case, units=(*case.units, *new.values()))


def _terms_of(new: Mapping[str, Plant], total: Total) -> Iterator[tuple[Quantity, Array]]:
    for (measure, key), factors in total.terms.items():
        if measure in (Measure.OUTPUT, Measure.FIRED) and key[0] in new:
            yield Quantity(measure, (new[key[0]].name, *key[1:])), factors


def _like(case: Case, unit: Plant, mix: Mix, period: Period, megawatts: float) -> Plant:
    def new(asset: Asset, share: float = 1.0) -> Asset:
        return replace(_sized(asset, share * mix.sizes[asset.key] * megawatts), name=f"{asset.name} (next MW)")

    # A dam that is out keeps its water for later. Storage that is out misses its turn.
    in_service = float(unit.in_service[period.index])
    storage = unit.storage and replace(
        unit.storage, energy=new(unit.storage.energy, 1 if unit.generates else in_service)
    )
    like = replace(unit, asset=new(unit.asset, in_service), storage=storage, outage_rate=0 * unit.outage_rate)
    if unit not in case.reservoirs:
        return like
    return _with_river(like, inflow=_river(case, unit) * mix.rivers[unit.name] * megawatts, releases_to=None)


def _river(case: Case, dam: Plant) -> Array:
    """Returns the MW of water that would reach a dam if those above it held nothing back."""
    above = ((other, its) for other, (_, its) in case.reservoirs.items() if its.releases_to == dam.name)
    return sum((its.downstream_yield * _river(case, other) for other, its in above), case.reservoirs[dam][1].inflow)


def _with_river(dam: Plant, **changes: Any) -> Plant:
    assert dam.storage and dam.storage.reservoir
    return replace(dam, storage=replace(dam.storage, reservoir=replace(dam.storage.reservoir, **changes)))


def _sized(asset: Asset, size: float) -> Asset:
    vintages = (Vintage(-math.inf, math.inf, -math.inf, size),) if size else ()
    return replace(asset, vintages=vintages, ceiling=size, status="existing")


def _with_sizes(case: Case, sizes: Mapping[Key, float]) -> Case:
    return with_assets(case, lambda asset: _sized(asset, sizes[asset.key]) if asset.key in sizes else asset)


def _with_imports(case: Case, resource: Resource, factor: float) -> Case:
    own = resource.markets(case)
    markets = (
        replace(market, limit=market.limit * factor if factor else np.zeros_like(market.limit))
        if market in own
        else market
        for market in case.markets
    )
    return replace(case, markets=tuple(markets))
