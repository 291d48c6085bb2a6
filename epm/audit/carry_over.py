"""Checks that a reservoir which carries water between years gets none from nowhere."""

import numpy as np

from epm.audit.books import Books
from epm.case.carry_over import may_shrink
from epm.case.plants import Plant, Storage
from epm.case.time import Array

_CARRIED = "Water is carried from year to year"


def check_carry_over(books: Books, unit: Plant, storage: Storage, start: Array, end: Array, size: Array) -> Array:
    """Checks the levels from period to period, given those at the two ends of each period's first year.

    It returns how much higher each period's last year starts than its first.
    """
    name, periods, energy = unit.name, books.case.periods, books.capacity_of(storage.energy)
    years = np.array([period.weight for period in periods])
    kept, size = (1 - storage.standing_loss) ** books.case.time.weight.sum(), size * years.clip(min=1)

    def rise(count: Array) -> Array:
        return (end - start) * np.where(kept < 1 - 1e-9, (1 - kept**count) / (1 - kept).clip(min=1e-9), count)

    last, filled = start + rise(years), (storage.first_level or 0.0) * energy
    for column, levels in (("First level", start), ("Change in the first year", end - start), ("Last level", last)):
        books.agree(f"Carry-over, {column}", books.figures("Carry-over", column, "Store")[name], levels, size)
    began = start[0] - filled[0] if storage.first_level is None else 0.0
    given = filled + np.r_[began, (last - filled)[:-1]]
    size = np.maximum(size, np.roll(size, 1))
    books.at_most(_CARRIED, "MWh", name, start, given, size)
    keeps_all = np.array([not may_shrink(storage.energy, period) for period in periods])
    books.at_least(_CARRIED, "MWh", name, start[keeps_all], given[keeps_all], size[keeps_all])
    least = max(filled[-1] + began, start[-1] if periods[-1].end_effects else -np.inf)
    books.at_least("The study ends with the water that it began with", "MWh", name, last[-1], least, size[-1])
    return rise((years - 1).clip(min=0))
