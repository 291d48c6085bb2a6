"""Checks the state of charge of storage: within each day, through the year, and if its reserves were called."""

import numpy as np

from epm.audit.books import Books
from epm.audit.carry_over import check_carry_over
from epm.audit.machines import state_of
from epm.audit.water import water_gained
from epm.case.commitment import OUTPUT
from epm.case.plants import Plant, Storage
from epm.case.time import Array

_CYCLE = "Levels begin and end as their cycle says"


def check_state_of_charge(books: Books, unit: Plant, storage: Storage) -> None:
    name, time = unit.name, books.case.time
    energy = books.capacity_of(storage.energy)[:, None]
    level = books.figures("Storage dispatch", "Level", "Store")[name]
    stored = books.charge_of(unit) * storage.charge_efficiency[:, None] * time.length
    released = books.output_of(unit) / storage.discharge_efficiency[:, None] * time.length
    below, above = _reach(books, unit, storage, stored, released)

    gain = stored - released + water_gained(books, unit) * time.length
    gain -= (1 / storage.kept(time) - 1) * (level - gain)  # its standing loss
    # On representative days the loss differs from one repeat to the next, and the calendar is checked in its place.
    is_cyclic = storage.cycle != "open" and not storage.carries_over(time)
    if is_cyclic and not (storage.standing_loss.any() and storage.goes_by_days(time)):
        size = books.yearly((stored + released) / time.length) + time.weight.sum()
        books.equal("Stores give what they took", "MWh", name, books.yearly(gain / time.length), 0, size)
    lowest, highest = (shares * energy for shares in storage.state_of_charge_limits(time))

    paths = [gain[:, day.steps].cumsum(axis=1) for day in time.days]
    starts = [level[:, [day.steps[0]]] - path[:, :1] for day, path in zip(time.days, paths, strict=True)]
    followed = np.hstack([start + path for start, path in zip(starts, paths, strict=True)])
    books.equal("Levels follow charging and discharging", "MWh", name, level, followed, energy)
    if storage.cycle == "day":
        books.equal(_CYCLE, "MWh", name, np.column_stack([path[:, -1] for path in paths]), 0, energy)
    by_day = np.split(storage.kept(time), [day.steps[0] for day in time.days[1:]], axis=1)
    kept = [shares.cumprod(axis=1) for shares in by_day]
    visits = [(number, start, 0.0) for number, start in enumerate(starts)]
    if storage.cycle == "year":
        visits = _through_year(books, unit, storage, starts, paths, kept)
    repeats_first_level = storage.first_level is not None and not storage.carries_over(time)
    for _, start, _ in visits[: 1 if storage.cycle == "year" else None] if repeats_first_level else ():
        books.equal(_CYCLE, "MWh", name, start, (storage.first_level or 0) * energy, energy)
    for number, share in storage.boundary_levels(time).items():
        stated = books.figures("Storage calendar", "First level", "Store", "Order")[name, number + 1]
        books.equal(_CYCLE, "MWh", name, stated[:, None], share * energy, energy)
    numbers, firsts, repeats = zip(*visits, strict=True)
    days = [time.days[number] for number in numbers]
    if storage.cycle == "year" and storage.reservoir:
        first, seasons = np.hstack(firsts), [day.season for day in days]
        within = first.clip(lowest[:, seasons], highest[:, seasons])
        books.equal("Levels fit in the store", "MWh", name, first, within, energy + repeats)
    # The steps of all the visits, one after another.
    steps = np.concatenate([day.steps for day in days])
    reached = followed[:, steps] + np.hstack([kept[number] * (start - starts[number]) for number, start, _ in visits])
    low, high = (lowest[:, time.season_of] + below)[:, steps], (highest[:, time.season_of] - above)[:, steps]
    size = energy + np.repeat(repeats, [len(day.steps) for day in days])
    books.at_most("Levels fit in the store", "MWh", name, reached, high, size)
    books.at_most("Levels back the reserve held", "MWh", name, low, reached, size)


def _reach(books: Books, unit: Plant, storage: Storage, stored: Array, released: Array) -> tuple[Array, Array]:
    """Returns how far the state of charge would fall and rise in each step, if the reserves were called."""
    below, above = books.reserve_of(unit) / storage.discharge_efficiency[:, None], np.zeros_like(stored)
    for state in (state_of(books, unit, machine) for machine in unit.machines if unit.offers):
        held = (*state.held("Spinning", rising=True).items(), *state.held("Standby", rising=True).items())
        called = sum((product.duration * values for product, values in held), np.zeros_like(stored))
        if state.machine.side == OUTPUT:
            below = below + called / storage.discharge_efficiency[:, None] + stored * (called > 0)
        else:
            above = called * storage.charge_efficiency[:, None] + released * (called > 0)
    return below, above


def _through_year(
    books: Books, unit: Plant, storage: Storage, starts: list[Array], paths: list[Array], kept: list[Array]
) -> list[tuple[int, Array, float]]:
    """Checks the calendar, and lists each day's first state of charge on its first and last repeat.

    With carry-over, it lists them for the first and for the last year of each period.
    """
    spells, visits = books.case.time.spells, []
    power, energy = (books.capacity_of(asset)[:, None] for asset in (unit.asset, storage.energy))
    stated = books.figures("Storage calendar", "First level", "Store", "Order")
    firsts = [stated[unit.name, number + 1][:, None] for number in range(len(spells))]

    def after(day: int, first: Array, repeats: float) -> Array:
        """Each repeat changes the level by the same share of the change in the one before."""
        share = kept[day][:, -1:]
        change = paths[day][:, -1:] - (1 - share) * (first - starts[day])
        return first + change * np.where(share < 1 - 1e-9, (1 - share**repeats) / (1 - share).clip(min=1e-9), repeats)

    # A solver's rounding is repeated with the day.
    size = energy + [repeats for _, repeats in spells] * power.clip(min=1)
    lasts = [after(day, first, repeats) for (day, repeats), first in zip(spells, firsts, strict=True)]
    following, drift = [*firsts[1:], firsts[0]], np.zeros_like(energy)
    if storage.carries_over(books.case.time):
        following[-1] = lasts[-1]
        drift[:, 0] = check_carry_over(books, unit, storage, firsts[0][:, 0], lasts[-1][:, 0], size.max(axis=1))
    books.equal(_CYCLE, "MWh", unit.name, np.hstack(lasts), np.hstack(following), size)
    earliest: dict[int, Array] = {}
    for (day, repeats), first in zip(spells, firsts, strict=True):
        earliest.setdefault(day, first)
        for level in (first, first + drift) if drift.any() else (first,):
            visits += [(day, after(day, level, repeat), repeat) for repeat in sorted({0.0, max(repeats - 1, 0.0)})]
        drift = drift * kept[day][:, -1:] ** repeats
    expected = np.hstack([starts[day] for day in earliest])
    books.agree("Storage calendar, First level", np.hstack(list(earliest.values())), expected, energy)
    return visits
