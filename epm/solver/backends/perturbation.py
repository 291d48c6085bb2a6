"""Breaks the ties between plants of equal cost, in the same way in every solve of an LP.

HiGHS would break them anew each time, and then take as many pivots again to undo that. Only columns with two bounds
get other costs, so the duals stay feasible at the true costs, and still prove a bound.
"""

from dataclasses import replace

import numpy as np

from epm.solver.matrices.program import Program, dot
from epm.solver.result import Result
from epm.solver.tuning import TUNING


def perturbed(program: Program, size: float, small_cost: float) -> Program:
    """Raises each cost by up to `size` times itself and a small cost."""
    noise = np.random.default_rng(0).random(len(program.cost)) * np.isfinite(program.upper - program.lower)
    return replace(program, cost=program.cost + size * noise * (abs(program.cost) + small_cost))


def duality_gap(program: Program, solved: Result) -> float:
    """By how much the duals of a perturbed solve prove less than its values cost, both at the true costs."""
    reduced = program.cost - solved.duals @ program.matrix
    away = solved.values - np.where(reduced > 0, program.lower, program.upper)
    return max(dot(reduced, np.where(np.isfinite(program.upper - program.lower), away, 0)), 0.0)


def shrunk(size: float, share: float) -> float:
    """A size that leaves at most this share of the duality gap. It is 0 where HiGHS would not notice it."""
    size *= share / TUNING.perturbation_shrinkage
    return size if size >= TUNING.least_perturbation else 0.0
