"""The search for the farthest plan within a budget on the NPV.

Each trial is an ordinary solve: the cheapest plan under a cap on the aim. So it suits every method, and its plan is the
cheapest that gets so far. A trial whose lower bound is above the budget proves that no plan within it meets that cap.
A small model is first solved whole, with the aim as its objective and the budget as a row, which gives the cap at once.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from epm.case.costs import PENALTIES
from epm.case.problems import NoPlanError
from epm.case.tallies import Tally
from epm.case.time import Array
from epm.solver import solve_compiled
from epm.solver.backends.highs import Highs, money_scale
from epm.solver.clock import Clock
from epm.solver.direct import Joined
from epm.solver.gap import Gap
from epm.solver.integers.commit import has_integer_commitment
from epm.solver.matrices.compile import cost_of, duals_by_part, height_of, values_by_part
from epm.solver.near_optimal.aims import Aim, shares_used, with_cap
from epm.solver.result import OPTIMAL
from epm.solver.solution import Solution
from epm.solver.tuning import TUNING
from epm.solver.warm import Warm

_ROUNDING = 1e-8  # of the NPV, by which a plan may pass the budget
_SAME = 1e-7  # of an aim's scale
# Missing a cap by the aim's whole scale costs so many NPVs. In the master, a higher price would swamp the cuts.
_PRICE_IF_WHOLE, _PRICE_IF_DECOMPOSED = 1e4, 10.0
_FIRST_STEP, _MOST_GROWTH = 0.1, 4.0  # of the aim's scale; and of the way so far, until a trial is over the budget
_FINEST, _COARSEST = 1e-6, 0.05  # of the way from the least-cost plan, to which an end is sought
_PROOF_STEP = 0.15  # of that way: a last trial looks for a bound so far past the nearest cap that has failed


@dataclass(frozen=True, eq=False)
class Point:
    """A plan that has been solved."""

    cost: float
    penalties: float
    plan: Array
    tallies: dict[str, float]
    shares: dict[str, Array]  # by tally, for a warm start
    solution: Solution | None
    has_missed: bool = False  # whether it paid for missing its cap, which inflates its prices and its gap

    def value(self, aim: Aim) -> float:
        return self.tallies[aim.tally] if aim.tally else float(self.plan[list(aim.columns)].sum())


class Trial(NamedTuple):
    """A solve under a cap. The cap is times the aim's sign, so that lower is farther."""

    cap: float
    point: Point
    bound: float  # no plan that meets the cap costs less


class End(NamedTuple):
    """The farthest plan that was found within the budget, and the value that no such plan can pass."""

    point: Point
    value: float
    bound: float


class Search:
    """Keeps every plan that it meets within the budget, so that one aim's trials serve the next."""

    def __init__(
        self, least: Solution, within: float, gap: Gap, method: str, new_clock: Callable[[], Clock], keeps: bool
    ) -> None:
        """`least` is the least-cost plan. With `keeps`, each point has its whole solution."""
        self._least, self._gap, self._method, self._new_clock, self._keeps = least, gap, method, new_clock, keeps
        self._parts, self._npv = least.parts, max(abs(least.result.cost), 1.0)
        self._allowance = within * abs(least.result.cost)
        self.budget = least.result.cost + self._allowance
        self._is_whole = least.method == "direct"
        self._is_convex = not any(part.program.integer.any() for part in self._parts)
        self._warm = Warm()
        self.first = self._point(least)
        self.points = [self.first]

    def farthest(self, aim: Aim, scale: float, trials: int) -> End:
        """Pushes an aim, whose quantity is of about this `scale`, in at most so many trials."""
        sign, start = aim.sign, aim.sign * self.first.value(aim)
        bound, made = sign * aim.utmost(self._parts), list[Trial]()
        if self._is_whole and sign * self._best(aim, scale).value(aim) > bound + _SAME * scale:
            proven, is_final = self._solve_whole(aim, scale)
            bound, trials = max(bound, proven), 0 if is_final else trials
        bound = -_on_grain(-bound, aim)
        # Whole units would rather pay for missing a cap that is nearer than this, and so prove nothing.
        least_step = 0.0 if self._is_convex else 2 * self._allowance / self._price(scale)
        share = min(max(2 * self._gap.aim * self._npv / max(self._allowance, _ROUNDING), _FINEST), _COARSEST)
        for left in reversed(range(trials)):
            best = sign * self._best(aim, scale).value(aim)
            fine = aim.grain or max(share * (start - best), share * scale / 100, least_step)
            failed = max((trial.cap for trial in made if not self._is_within(trial.point)), default=-math.inf)
            is_found = best - bound < 0.999 * fine or best - failed < 1.001 * fine
            step = max(_PROOF_STEP * (start - best), fine)
            cap = _on_grain((failed if math.isfinite(failed) else best - step) - step, aim)
            if is_found and cap < bound:
                break
            if not is_found and (left or cap < bound):
                cap = max(_on_grain(min(self._next_cap(aim, scale, made, max(bound, failed)), best - fine), aim), bound)
            if (trial := self.trial(aim, sign * cap, scale)) is None:
                break
            made.append(trial)
            bound = max(bound, self._bound_from(aim, scale, made))
            if trial.point.has_missed and self._is_within(trial.point):
                if self._keeps:  # for prices and a gap that owe nothing to the miss
                    self.trial(aim, trial.point.value(aim), scale)
                if self._is_convex or self.rules_out(trial):  # the aim can go no farther at any sensible cost
                    break
            if is_found and not self._is_within(trial.point):
                break
        return self.end(aim, scale, sign * bound)

    def end(self, aim: Aim, scale: float, bound: float) -> End:
        """Returns the farthest plan so far, with a bound that was proven for its aim."""
        point = self._best(aim, scale)
        value = point.value(aim)
        is_proven = aim.sign * (value - bound) <= max(10 * _SAME * scale, 0.999 * aim.grain)
        return End(point, value, value if is_proven else bound)

    def trial(
        self, aim: Aim, cap: float, scale: float, units_of: Array | None = None, bound: float = math.inf
    ) -> Trial | None:
        """Finds the cheapest plan that meets a cap, or returns None if the solve finds no plan.

        If it is held to the units of a plan, `bound` is the one that is known with the units free.
        """
        least, parts, price = self._least, self._parts, self._price(scale)
        capped = with_cap(parts, aim, cap, price, least.case.periods[-1])
        if units_of is not None:
            units = np.flatnonzero(parts[0].program.integer)
            capped[0] = replace(capped[0], program=capped[0].program.with_fixed(units, units_of[units]))
        near = min(self.points, key=lambda point: abs(point.value(aim) - cap))
        self._warm.plan = np.r_[near.plan, near.shares.get(aim.tally, []), 0.0]
        how = self._method, self._gap, self._new_clock(), None, self._warm
        try:
            solved = solve_compiled(least.case, least.options, capped, *how)
        except NoPlanError:
            return None
        found = replace(solved.result, bound=min(solved.result.bound, bound))
        sides = zip(parts, values_by_part(capped, found.values), duals_by_part(capped, found.duals), strict=True)
        own = [(values[: part.width], duals[: part.height]) for part, values, duals in sides]
        values, duals = (np.concatenate(each) for each in zip(*own, strict=True))
        cost = cost_of(parts, values)
        result = replace(found, cost=cost, bound=cost - (found.cost - found.bound), values=values, duals=duals)
        point = self._point(replace(solved, parts=parts, result=result))
        point = replace(point, has_missed=aim.sign * (point.value(aim) - cap) > 10 * _SAME * scale)
        if self._is_within(point):
            self.points.append(point)
        return Trial(aim.sign * cap, point, found.bound)

    def rules_out(self, trial: Trial) -> bool:
        """Whether a trial proves that no plan within the budget meets its cap."""
        return trial.bound > self.budget + _ROUNDING * self._npv

    def _is_within(self, point: Point) -> bool:
        return point.cost <= self.budget + _ROUNDING * self._npv

    def _price(self, scale: float) -> float:
        return (_PRICE_IF_WHOLE if self._is_whole else _PRICE_IF_DECOMPOSED) * (self._npv + self._allowance) / scale

    def _point(self, solution: Solution) -> Point:
        parts, values = self._parts, values_by_part(self._parts, solution.result.values)
        tallies, shares = {}, {}
        for tally in solution.case.records(Tally):
            rates, constant = (aim := Aim(1, tally=tally.name)).rates(parts)
            tallies[tally.name] = constant + sum(float(a @ b) for a, b in zip(rates, values, strict=True))
            shares[tally.name] = shares_used(parts, aim, values)
        penalties = sum(part.cost_of(PENALTIES, own) for part, own in zip(parts, values, strict=True))
        kept = solution if self._keeps else None
        return Point(solution.result.cost, penalties, values[0].copy(), tallies, shares, kept)

    def _best(self, aim: Aim, scale: float) -> Point:
        """The cheapest of the plans that get farthest."""
        best = min(aim.sign * point.value(aim) for point in self.points)
        as_far = (point for point in self.points if aim.sign * point.value(aim) <= best + 10 * _SAME * scale)
        return min(as_far, key=lambda point: (point.has_missed, point.cost))

    def _next_cap(self, aim: Aim, scale: float, made: list[Trial], beyond: float) -> float:
        """Takes a secant step towards the budget, which stays between the best plan and what is `beyond` reach."""
        start, best = (aim.sign * point.value(aim) for point in (self.first, self._best(aim, scale)))
        if not made:
            return best - _FIRST_STEP * scale
        last = made[-1]
        if not self._is_within(last.point) and aim.sign * last.point.value(aim) < last.cap - 0.1 * (best - last.cap):
            return best  # whole units jump over the cap, so there may be no plan in between
        target = self.budget - min(self._gap.aim * self._npv, self._allowance / 100) / 2
        known = sorted([self.first, *(trial.point for trial in made)], key=lambda point: abs(point.cost - target))
        (one, its_cost), (other, other_cost) = ((aim.sign * point.value(aim), point.cost) for point in known[:2])
        cap = one + (target - its_cost) * (other - one) / (other_cost - its_cost) if other_cost != its_cost else best
        if all(self._is_within(trial.point) for trial in made):
            longest = start - _MOST_GROWTH * (start - best)
            return max(cap, longest) if cap < best else longest
        return cap if beyond < cap < best else (beyond + best) / 2

    def _bound_from(self, aim: Aim, scale: float, made: list[Trial]) -> float:
        """Returns what the trials prove of the aim, times its sign.

        The cost of a plan is at least a trial's bound, less the price of missing its cap. With no integers, the least
        cost is also convex in the cap. It then lies above each chord that is drawn on past a trial.
        """
        bounds, points = [-math.inf], [*self.points, *(trial.point for trial in made)]
        for trial in made:
            over = trial.bound - self.budget
            if self.rules_out(trial):
                bounds.append(trial.cap + max(over / self._price(scale), aim.grain))
            for point in points if self._is_convex else ():
                run, rise = aim.sign * point.value(aim) - trial.cap, trial.bound - point.cost
                if run * rise > 0 and run * over <= 0 and abs(run) > 100 * _SAME * scale:
                    bounds.append(trial.cap + over * run / rise)
        return max(bounds)

    def _solve_whole(self, aim: Aim, scale: float) -> tuple[float, bool]:
        """Optimises the aim under the budget in one program, and then finds the cheapest plan that gets as far.

        It returns the bound on the aim, times its sign, and whether the search is over.
        """
        parts, gap, clock, model = self._parts, self._gap, self._new_clock(), Joined(self._parts)
        rates, constant = aim.rates(parts)
        cost, money = np.zeros(len(model.program.cost)), money_scale(model.program.cost)
        np.add.at(cost, np.concatenate(model.places), aim.sign * np.concatenate(rates))
        spent, left = sparse.csr_array(money * model.program.cost[None]), money * (self.budget - model.program.offset)
        program = replace(model.program.with_rows(-spent, np.array([-left])), cost=cost, offset=aim.sign * constant)
        highs, rows, is_timed = Highs(program), height_of(parts), math.isfinite(clock.remaining)
        highs.set(mip_rel_gap=gap.aim, mip_abs_gap=0.0)

        def ends(reached: float, nodes: int) -> bool:
            return reached > gap.aim and gap.ends_search(min(reached, 1.0), nodes, rows, is_timed)

        with highs.watched(clock, ends):
            found = highs.solve(clock, TUNING.seconds_to_search if has_integer_commitment(parts[1:]) else math.inf)
        bound, is_final = found.bound, found.status == OPTIMAL
        if found.has_solution and highs.is_mip:  # its integers are whole only to a tolerance
            found = Highs(program.with_integers_fixed(found.values)).solve()
        if not found.has_solution:
            return bound, False
        trial = self.trial(aim, aim.sign * found.cost, scale)
        if trial and highs.is_mip and not self._is_within(trial.point):  # its gap has taken it over the budget
            trial = self.trial(aim, aim.sign * found.cost, scale, found.values, trial.bound)
        return bound, is_final and trial is not None and self._is_within(trial.point)


def _on_grain(cap: float, aim: Aim) -> float:
    """Rounds down to a value that the aim's quantity can have."""
    return aim.grain * float(np.floor(cap / aim.grain + 1e-4)) if aim.grain else cap
