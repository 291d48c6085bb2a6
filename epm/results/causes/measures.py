"""Finds the policy that a shortfall belongs to, and measures the shortfall in any plan."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from epm.case.names import TotalLimit, Variable
from epm.case.policies import AnyPolicy, Policy
from epm.case.time import Array
from epm.language import number_text
from epm.results.causes.evidence import Size
from epm.results.frames import decimals_for
from epm.results.limits import by_period
from epm.results.operation import Operation


def policy_of(policies: Iterable[AnyPolicy], row: Any) -> AnyPolicy:
    """Finds the policy whose country and zone are those of a table's row."""
    return next(each for each in policies if (each.area.country, each.area.zone) == (row["Country"], row["Zone"]))


def energy_of(variable: Variable, *labels: str) -> Size:
    """Measures the MWh of a variable, over all its keys that begin with these labels."""

    def energy(plan: Operation) -> Array:
        own = (values for key, values in plan.solution.series(variable).items() if key[: len(labels)] == labels)
        return plan.yearly(sum(own, np.zeros(plan.shape)))

    return energy


def summed(sizes: list[Size]) -> Size:
    return lambda plan: np.sum([size(plan) for size in sizes], axis=0)


def slack_of(constraint: TotalLimit, policy: Policy, *window: int) -> Size:
    """Measures by how much a plan misses a policy."""
    return lambda plan: by_period(plan, plan.solution.values(constraint.slack), policy, *window)


def megawatts(power: float) -> str:
    return number_text(power, f",.{decimals_for(power)}f") + " MW"
