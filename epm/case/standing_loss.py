"""How the state of charge decays through a day, and through the repeats of a representative day."""

import math

import numpy as np

from epm.case.plants import Storage
from epm.case.time import Array, Time


def kept_in_day(storage: Storage, time: Time, at: int | slice = slice(None)) -> Array:
    """Returns the share of a day's first state of charge that is left after each step, in one period or in each."""
    hours = np.concatenate([time.length[day.steps].cumsum() for day in time.days])
    return (1 - storage.standing_loss[at, None]) ** hours


def kept_to_spells(storage: Storage, time: Time, at: int) -> Array:
    """Returns the share of the state of charge at the start of the year that is left as each spell begins."""
    hours = np.array([repeats * time.length[time.days[day].steps].sum() for day, repeats in time.spells])
    return (1 - storage.standing_loss[at]) ** (hours.cumsum() - hours)


def over_repeats(kept: float, repeats: float) -> tuple[float, float]:
    """Returns the factors of the first state of charge and of one day's net change, after `repeats` equal days.

    `kept` is the share of the state of charge that is left after one day. The second factor is a geometric series.
    """
    if kept == 1:
        return 1.0, repeats
    rate = math.log(max(kept, 1e-300))
    return math.exp(rate * repeats), math.expm1(rate * repeats) / math.expm1(rate)
