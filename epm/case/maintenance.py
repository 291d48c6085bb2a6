"""What planned maintenance takes from the firm capacity of an area."""

from collections.abc import Callable

import numpy as np

from epm.case import Case
from epm.case.plants import Plant
from epm.case.policies import Policy
from epm.case.time import Array


def room_for_maintenance(case: Case, margin: Policy) -> Array:
    """Returns the firm MW that each season needs less than the peak season does, by period and season."""
    load = np.sum([case.sent_out(zone) for zone in margin.area.zones], axis=0)
    seasons = range(len(case.time.seasons))
    peaks = np.column_stack([load[:, case.time.season_of == season].max(axis=1) for season in seasons])
    return (1 + np.nan_to_num(margin.values))[:, None] * (peaks.max(axis=1, keepdims=True) - peaks)


def lost_to_maintenance(case: Case, margin: Policy, on_maintenance: Callable[[Plant], Array]) -> Array:
    """Returns the firm MW on maintenance beyond that room, in the worst season of each period."""
    plants = [plant for plant in case.plants if plant.maintenance and plant.zone in margin.area.zones]
    if not plants:
        return np.zeros(len(case.periods))
    out = np.sum([plant.capacity_credit[:, None] * on_maintenance(plant) for plant in plants], axis=0)
    return (out - room_for_maintenance(case, margin)).max(axis=1).clip(min=0)
