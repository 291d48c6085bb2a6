"""Keeps the default capacity credits right. They come from the hours of peak demand, of which few are picked."""

import math
from collections.abc import Iterator

import numpy as np

from epm.case import Case
from epm.case.assets import Asset
from epm.case.firm import Basis
from epm.case.firm_capacity import Credits
from epm.case.plants import Plant
from epm.case.time import Array
from epm.inputs.base.report import listed
from epm.inputs.tables.as_typed import Record, typed, value_header
from epm.language import tr
from epm.results.frames import ratio
from epm.schema.assets import CAPACITY_CREDITS

_TOLERANCE = 0.005


def with_other_credits(whole: Case, reduced: Case) -> list[Plant]:
    """Lists the plants whose capacity credit on the picked days differs from that of the whole year."""
    if not (whole.planning_reserve or whole.zonal_reserve):
        return []
    pairs = zip(whole.plants, reduced.plants, strict=True)
    counted = ((own, other) for own, other in pairs if whole.planning_reserve or own.name not in whole.zonal_credits)
    return [own for own, other in counted if np.abs(_credit(whole, own) - _credit(reduced, other)).max() > _TOLERANCE]


def _credit(case: Case, plant: Plant) -> Array:
    """Returns a plant's credit at its full size, at which a dam has the least water for each MW."""
    if plant.name not in case.firm_limits:
        return plant.capacity_credit

    def full(asset: Asset) -> Array:
        sizes = np.array([asset.bounds(period)[1] for period in case.periods])
        return np.where(np.isinf(sizes), case.largest_load, sizes)

    size = full(plant.asset)
    return np.nan_to_num(ratio(Credits(case, case.zones[plant.zone]).alone(plant, full), size)).clip(min=0)


def can_be_typed(case: Case, plant: Plant) -> bool:
    """Whether one credit a year can stand for the plant's, which is not so if it depends on what else is built."""
    if case.credit_bases[plant.name] is Basis.CURVE:
        return False
    if not (limits := case.firm_limits.get(plant.name)):
        return True
    own = [plant.asset] if plant.asset.ceiling < math.inf else []
    if own and (storage := plant.storage) and storage.least_duration == storage.most_duration:
        own.append(storage.energy)
    others = (asset for asset in (plant.asset, *map(case.assets.__getitem__, limits.assets)) if asset not in own)
    return all(least >= most for asset in others for least, most in map(asset.bounds, case.periods))


def warnings_of_other_firm_capacity(whole: Case, reduced: Case, plants: list[Plant]) -> Iterator[str]:
    """Warns of the plants and imports whose firm capacity differs on the picked days, and cannot be written down."""
    pairs = zip(whole.firm_imports, reduced.firm_imports, strict=True)
    sized = (
        (own.name, [e.credit * e.capacity for e in (own, other) if e.capacity is not None]) for own, other in pairs
    )
    imports = (name for name, firm in sized if firm and not np.allclose(firm[0], firm[1], rtol=_TOLERANCE))
    if names := [*(plant.name for plant in plants), *imports]:
        yield (
            tr(
                "The firm capacity of these follows the days' seasons and peak hours, and differs from the whole "
                "year's: {names}. Pick more days, or fill in their Capacity credit.",
                names=listed(names),
            )
        )


def credit_records(case: Case, plants: list[Plant]) -> list[Record]:
    """Makes rows of the sheet Capacity credits for these plants."""
    column = CAPACITY_CREDITS.value
    assert column
    headers = [value_header(CAPACITY_CREDITS, period.year, case.settings.fuel_unit) for period in case.periods]
    cells = ([typed(round(credit, 9), column) for credit in _credit(case, plant).tolist()] for plant in plants)
    return [{"Plant": p.name, **dict(zip(headers, own, strict=True))} for p, own in zip(plants, cells, strict=True)]


def warning_of_credits(plants: list[Plant], are_kept: bool) -> str:
    names = listed(plant.name for plant in plants)
    if are_kept:
        return tr(
            "{capacity_credits} now holds the whole year's credits of these plants, which the few peak hours of "
            "the days would misjudge: {names}. They no longer follow a change to a profile or to demand.",
            capacity_credits=CAPACITY_CREDITS.label,
            names=names,
        )
    return tr(
        "The capacity credits of these come from the days' few peak hours, and differ from the whole year's: "
        "{names}. They are left blank so that they follow each scenario. Fill them in, or pick the days with "
        "--scenario.",
        names=names,
    )
