"""The unserved energy of one model year of a given plan, for one history of outages after another.

Most steps of most samples need no LP. A trial dispatch is made by simple rules, and is checked against every constraint
of the model. Only the steps in which it fails are solved, with all others taken to be as helpful as their bounds allow.
That relaxation cannot lose more than the whole LP. So once the trial dispatch fits around its solution, the two
together solve the whole LP.
"""

import math
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epm.case import Case, constraints
from epm.case.changes import in_variant
from epm.case.fields import Dropped, rewritten, without
from epm.case.plants import Reservoir
from epm.case.time import Array
from epm.case.totals import Total
from epm.model import variables
from epm.solver.backends.highs import Basis
from epm.solver.clock import Clock
from epm.solver.modes.maintenance import with_maintenance_placed
from epm.studies.adequacy.chronology import Chronology, laid_out
from epm.studies.adequacy.outages import Draw, failing, in_service
from epm.studies.adequacy.shortage_lp import Bounds, Marks, ShortageLP
from epm.studies.adequacy.trial_dispatch import TrialDispatch
from epm.studies.softened import with_soft_constraints

_NO_LOSS = 1e-7  # of the system's peak
_HARD_RESERVE = 1e7  # for a MW short of a hard planning reserve, in a year
_MOST_STEPS = 0.7  # of the year; for more, the whole LP is quicker, since it starts from its last basis
_MOST_BASES = 100  # that are kept, each with a byte for every row and column


class Outcome(NamedTuple):
    """What happened in one sampled year."""

    unserved: Array  # MW, by zone and step
    levels: dict[str, Array]  # MWh, by storage unit; then at the end of each step


class Simulation:
    """Operates the last period of a case whose plan is fixed, and which has no hydro conditions left.

    `case` is the year that it runs: chronological, and in merit order. Weigh its steps by `case.time.weight`.
    With `only_energy`, days are not repeated if nothing fails. That is quicker, but leaves the LOLE unknown.
    """

    def __init__(self, case: Case, clock: Clock | None = None, only_energy: bool = False) -> None:
        clock = clock or Clock()
        case = in_merit_order(with_maintenance_held(case, clock))
        # A year that ends no lower than it began can spill the rest, and so is a cycle.
        case = rewritten(case, lambda record: {"carry_over": False} if isinstance(record, Reservoir) else {})
        # No load is shed to reach a minimum, and outages may put one out of reach.
        case = replace(case, totals=tuple(total for total in case.totals if total.sense != ">="))
        runs_alike = only_energy and not (failing(case) or (case.has_yearly_storage and case.time.calendar))
        self.chronology = Chronology(case, np.arange(len(case.time)), False) if runs_alike else laid_out(case)
        self.case = self.chronology.case
        self.is_random = bool(failing(self.case))
        self.lp = ShortageLP(self.case, clock)
        # The trial dispatch cannot carry storage across representative days. Their whole LP is small.
        self._trial = None if runs_alike and not case.time.is_real_year else TrialDispatch(self.lp)
        self._bases: dict[Draw, Basis | None] = {}

    def for_another_thread(self) -> "Simulation":
        """Returns a copy that shares the matrices, and keeps its own basis, rules and count of work."""
        other = copy(self)
        other.lp = copy(self.lp)
        other._trial = self._trial and TrialDispatch(other.lp)
        return other

    def unserved(self, draw: Draw, added_load: float | Array = 0.0) -> Array:
        """Returns the unserved MW by zone and step.

        `added_load` is MW of demand, which may be negative. It is broadcast to zones and steps, so a number is added in
        every zone, and a column has a number for each. A draw gives a unit the same outages in any case.
        """
        # The same outages at another load are a far better start for the whole LP than other outages are.
        start = self.lp.basis = self._bases.get(draw, self.lp.basis)
        unserved = self.run(draw, added_load).unserved
        if self.lp.basis is not start and (draw in self._bases or len(self._bases) < _MOST_BASES):
            self._bases[draw] = self.lp.basis
        return unserved

    def run(self, draw: Draw, added_load: float | Array = 0.0) -> Outcome:
        """Operates one sampled year."""
        lp = self.lp
        bounds = lp.bounds(in_service(self.case, draw), added_load)
        values = lp.in_closed_form(bounds) if lp.has_closed_form else self._screened(bounds)
        unserved = without_rounding(self.case, values[lp.unserved] - bounds.lower[lp.unserved])
        levels = lp.columns[variables.STORED_ENERGY]
        return Outcome(unserved, {name: values[columns] for (name,), columns in levels.items()})

    def _screened(self, bounds: Bounds) -> Array:
        solved = np.zeros(len(self.case.time), dtype=bool)
        if not self._trial:
            return self.lp.solve(~solved, bounds)
        values, reach = self.lp.at_rest(bounds), 0
        while not solved.all():
            tried, failed = self._trial.around(solved, values, bounds)
            if failed is None:
                return tried
            while not ((more := _widened(failed, reach)) & ~solved).any():
                reach = 4 * reach or 1
            solved, reach = solved | more, 4 * reach or 1
            solved |= solved.mean() > _MOST_STEPS
            values = self.lp.solve(solved, bounds)
        return values


def _widened(marked: Marks, reach: int) -> Marks:
    """Marks every step within `reach` steps of a marked one, or all steps if none is marked. The year wraps."""
    if not reach and marked.any():
        return marked
    if 2 * reach >= len(marked) or not marked.any():
        return np.ones_like(marked)
    count = np.r_[0, marked[-reach:], marked, marked[:reach]].cumsum()
    return count[2 * reach + 1 :] > count[: len(marked)]


def without_rounding(case: Case, unserved: Array) -> Array:
    """Sets to 0 the unserved MW that are only the solver's rounding error."""
    peak = np.sum([demand[case.periods[-1].index] for demand in case.demand.values()], axis=0).max()
    return np.where(unserved > max(_NO_LOSS * peak, 1e-6), unserved, 0.0)


def with_maintenance_held(case: Case, clock: Clock, every_year: bool = False) -> Case:
    """Places the last period's maintenance, or every year's, unless that is done. A planning reserve guides it."""
    if not case.has_maintenance:
        return case
    settings = case.settings
    if settings.planning_reserve_penalty == math.inf:  # the plan may miss it in this case, or in this weather
        settings = replace(settings, planning_reserve_penalty=_HARD_RESERVE)
    placed = with_maintenance_placed(with_soft_constraints(replace(case, settings=settings)), clock, every_year)
    return replace(case, units=placed.units)


def as_operated(case: Case) -> Case:
    """Makes every shortfall a cost, and leaves out the planning reserve, which limits only what is built."""
    return without(with_soft_constraints(case), Dropped.WITH_PLANNING_RESERVE)


def in_merit_order(case: Case) -> Case:
    """Leaves out what an operator gives up before load: reserves, commitment, ramps and lower limits on generation."""
    case = replace(in_variant(as_operated(case), "mo"), output_floors=())
    kept = (total for total in case.totals if not (is_floor(total) and total.sense == ">="))
    return replace(case, totals=tuple(replace(total, sense="<=") if is_floor(total) else total for total in kept))


def is_floor(total: Total) -> bool:
    """Whether a total is a lower limit on generation, which many outages may make infeasible."""
    return total.constraint in (constraints.GENERATION_LIMIT, constraints.GENERATION_SHARE) and total.sense != "<="
