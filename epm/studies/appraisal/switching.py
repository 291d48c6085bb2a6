"""Switching values: the change in one input at which a project's NPV, the difference between its two plans, is 0."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from epm.case.constraints import FUEL_TIER
from epm.inputs.tables import Tables
from epm.language import number_text, tr, tr_name, tr_noop
from epm.results.frames import MILLION
from epm.results.gaps import MARK_COLUMN, WITHIN_GAPS, gap_cell, is_within_gaps
from epm.schema.policies import FUEL_TIERS
from epm.schema.system import DEMAND, DEMAND_BY_STEP, FUEL_PRICES, FUELS, SERIES
from epm.studies.appraisal.plans import NoTrial, Pair, Planner
from epm.studies.appraisal.start_years import Start
from epm.studies.words import joined

_FUEL_STEPS, _DEMAND_STEPS = (0.25, 0.5, 1.0), (0.1, 0.25, 0.5)  # tried up and down, until the NPV changes its sign
_TOLERANCE, _MOST_ITERATIONS = 5e-4, 12  # of the search between two steps


class Trial(NamedTuple):
    """The NPV at one change of an input, and the most by which the gaps could move it."""

    change: float
    npv: float
    known_to: float


class Switch(NamedTuple):
    """A switching value. It is a share of the input, or for a delay a number of years."""

    input: str
    change: float | None
    note: str
    trials: Sequence[Trial] = ()
    unit: str = "share"
    is_in_doubt: bool = False  # whether the gaps leave the sign of `change` in doubt


def of_capex(pair: Pair) -> Switch:
    """Finds the switching value of capex. That needs no solve, since the project is built whatever it costs."""
    if not pair.annuities:
        return Switch("Capex", None, tr("the project pays no annuity in the study"))
    change = pair.npv / pair.annuities
    if change < -1:
        return Switch("Capex", None, tr("none within -100 %: it would not pay if it were free"))
    return _found(Switch("Capex", change, tr("the change at which the NPV is 0")), pair.known_to / pair.annuities)


def of_inputs(planner: Planner, pair: Pair) -> Iterator[Switch]:
    """Finds the switching values of fuel prices and of demand, by solving both plans again."""
    if any(price.any() for price in pair.built.case.fuel_price.values()) or _has_tiers(pair):
        yield _Search(planner, pair, "Fuel price", _scale_fuel_prices).nearest(_FUEL_STEPS)
    else:
        yield Switch("Fuel price", None, tr("no fuel has a price"))
    yield _Search(planner, pair, "Demand", _scale_demand).nearest(_DEMAND_STEPS)


def of_delay(pair: Pair, starts: list[Start]) -> Switch:
    """Finds the delay at which the NPV is 0, if the capex is still spent on time. It is linear between model years."""
    later = [start for start in starts if start.year >= min(pair.built.starts.values())]
    if not later:
        return Switch("Delay", None, tr("the project has no asset that is still to be built"), unit="years")
    trials = [
        Trial(
            float(start.counted_from - later[0].counted_from),
            start.npv + start.annuities - pair.annuities,
            max(start.own_gap, pair.known_to),
        )
        for start in later
    ]
    for one, other in pairwise(trials):
        if one.npv >= 0 > other.npv:
            change = one.change + (other.change - one.change) * one.npv / (one.npv - other.npv)
            switch = Switch("Delay", change, tr("with the capex spent on time"), trials, "years")
            return _found(switch, _uncertainty(one, other))
    note = tr("the NPV is below 0 with no delay")
    if pair.npv >= 0:
        note = tr("none within {years:g} years", years=trials[-1].change)
    return Switch("Delay", None, note, trials, "years")


class _Search:
    """Steps away from the case in both directions, and then closes in on the nearest change of sign."""

    def __init__(self, planner: Planner, pair: Pair, name: str, scale: Callable[[float, Tables], None]) -> None:
        self._planner, self._pair, self._name, self._scale = planner, pair, name, scale
        self._trials = {0.0: Trial(0.0, pair.npv, pair.known_to)}
        self._rounding = 1e-10 * abs(pair.lacking.npv)

    def nearest(self, steps: Sequence[float]) -> Switch:
        reached, ended = {-1: 0.0, 1: 0.0}, dict[int, str]()
        is_zero = not self._npv(0.0)
        found = [(0.0, 0.0)] if is_zero else []
        for step in steps:
            for sign in [] if found else [sign for sign in reached if sign not in ended]:
                try:
                    if self._npv(sign * step) * self._pair.npv <= 0:
                        found.append(self._between(reached[sign], sign * step))
                    reached[sign] = sign * step
                except NoTrial as reason:
                    ended[sign] = tr("towards {change}, {reason}", change=_percent(sign * step), reason=reason)
        note = tr("none within {low} to {high}", low=_percent(reached[-1]), high=_percent(reached[1]))
        switch = Switch(self._name, None, note, sorted(self._trials.values()))
        if found:
            change, uncertainty = min(found, key=lambda each: abs(each[0]))
            note = joined(tr("in all years, with both plans made again"), tr("the NPV is 0 as it is") * is_zero)
            switch = _found(switch._replace(change=change, note=note), uncertainty)
        return switch._replace(note=joined(switch.note, *ended.values()))

    def _between(self, near: float, far: float) -> tuple[float, float]:
        from scipy.optimize import brentq

        change = float(brentq(self._npv, near, far, xtol=_TOLERANCE, maxiter=_MOST_ITERATIONS, disp=False))
        return change, _uncertainty(self._trials[near], self._trials[far])

    def _npv(self, change: float) -> float:
        if change not in self._trials:
            title = f"{tr_name(self._name).lower()} {_percent(change)}"
            tried = self._planner.trial(self._pair, title, edit=partial(self._scale, 1 + change))
            self._trials[change] = Trial(change, tried.npv, tried.known_to)
        npv = self._trials[change].npv
        return npv if abs(npv) > self._rounding else 0.0


def _uncertainty(one: Trial, other: Trial) -> float:
    """Returns how far the gaps could move a switching value that lies between two trials."""
    return max(one.known_to, other.known_to) * abs((other.change - one.change) / (other.npv - one.npv))


def _found(switch: Switch, uncertainty: float) -> Switch:
    """Adds to the note of a switching value what the gaps leave unknown of it."""
    assert switch.change is not None
    if is_within_gaps(switch.change, uncertainty):
        return switch._replace(note=joined(switch.note, tr(WITHIN_GAPS)), is_in_doubt=True)
    if switch.unit == "share":
        amount, doubt = 100 * uncertainty, tr_noop("the gaps leave about {amount:.1f} points either way")
    else:
        amount, doubt = uncertainty, tr_noop("the gaps leave about {amount:.1f} years either way")
    return switch._replace(note=joined(switch.note, tr(doubt, amount=amount))) if amount >= 0.05 else switch


def _percent(share: float) -> str:
    return tr("{percent} %", percent=number_text(100 * share, "+.4g") if share else 0)


def _has_tiers(pair: Pair) -> bool:
    return any(total.constraint == FUEL_TIER for total in pair.built.case.totals)


# A scenario's `scale` refuses a sheet with no values, and passes over a blank price that stands for a series.
def _scale_fuel_prices(factor: float, tables: Tables) -> None:
    for row in tables[FUELS].rows:
        if "price" in row.values or SERIES.key in row.values:
            row.values["price"] = factor * row.get("price", 1.0)
    for row in tables[FUEL_PRICES].rows:
        prices = row.spread or ({None: 1.0} if SERIES.key in row.values else {})
        row.spread = {year: factor * price for year, price in prices.items()}
    for row in tables[FUEL_TIERS].rows:
        row.values |= {key: factor * row.values[key] for key in ("price", "premium") if key in row.values}


def _scale_demand(factor: float, tables: Tables) -> None:
    for row in tables[DEMAND].rows:
        row.values |= {key: factor * row.values[key] for key in ("peak", "energy") if key in row.values}
    for row in (row for table in tables.parts(DEMAND_BY_STEP) for row in table.rows):
        row.spread = {zone: factor * demand for zone, demand in row.spread.items()}


def switching_tables(switches: list[Switch]) -> dict[str, pd.DataFrame]:
    """Makes the tables Switching values and Sensitivity."""
    values = pd.DataFrame(
        [[each.input, each.change, each.unit, each.note] for each in switches],
        columns=["Input", "Change", "Unit", "Note"],
    )
    trials = [
        [each.input, trial.change, each.unit, trial.npv / MILLION, gap_cell(trial.npv, trial.known_to)]
        for each in switches
        for trial in each.trials
    ]
    return {
        "Switching values": values.astype({"Change": float}),
        "Sensitivity": pd.DataFrame(trials, columns=["Input", "Change", "Unit", "NPV [$ million]", MARK_COLUMN]),
    }
