r"""The model is one plan and many operating blocks, which together minimise the net present cost (NPV).

$$\min \sum_y (\omega_y \mathrm{DF}_y + \mathrm{end}_y) \mathrm{cost}_y$$

$\mathrm{cost}_y$: The cost of one year of the period. By default, a period stands for the years since the model year
    before it.
$\mathrm{rate}$: The discount rate.
$\mathrm{DF}_y$: The discount factor. With Discounting set to `EPM`, it is 1 for the first period, and later
    $(1 + \mathrm{rate})^{- (\sum_{y' \lt y} \omega_{y'} - 1 + \omega_y / 2)}$. With `exact`, it is the mean of
    $(1 + \mathrm{rate})^{- \nu}$ over the period's calendar years.
$\nu$: The number of years from the study's first year to a calendar year.
$\mathrm{end}_y$: The discounted years after the study that repeat the last period, and 0 for any other period. It is
    $\omega_y \mathrm{DF}_y (1 - (1 + \mathrm{rate})^{- \mathrm{after}}) / ((1 + \mathrm{rate})^{\omega_y} - 1)$.
$\mathrm{after}$: The setting End effects, in years. It may be infinite, and is 0 by default.

EPM (1, 2); LUSYM (1); medea (1, 2)
Results: Costs, Years
"""

from collections import defaultdict
from collections.abc import Iterable
from importlib import import_module
from pkgutil import iter_modules

import numpy as np

from epm import features
from epm.case import Case
from epm.case.time import Period
from epm.model import components, variables
from epm.model.block import Block
from epm.model.expressions import added
from epm.model.part import Options, Part, Share
from epm.model.plan import Plan

COMPONENTS = [import_module(f"{components.__name__}.{found.name}") for found in iter_modules(components.__path__)]
COMPONENTS += features.modules("model")
# The order decides between plans of equal cost. It goes by name alone, so that moving a component changes no result.
COMPONENTS.sort(key=lambda module: module.__name__.removesuffix(".model").rpartition(".")[2])


def cut_into_blocks(case: Case, options: Options) -> list[tuple[Period, list[int]]]:
    numbers = options.block_of(case.time)
    if case.has_maintenance and not options.draws_outages:  # a block then has one capacity for all its steps
        numbers = numbers * len(case.time.seasons) + case.time.season_of
    stretches = [np.flatnonzero(numbers == number).tolist() for number in np.unique(numbers)]
    return [(period, steps) for period in case.periods[options.first_period :] for steps in stretches]


def state_block(case: Case, options: Options, period: Period, steps: list[int]) -> Block:
    """States an operating block. Like the plan, it is a pure function of the case and the options."""
    block = Block(case, options, period, steps)
    _add_components(block, "add_to_block", "close_block")
    return block


def state_plan(case: Case, options: Options, shared_limits: Iterable[Share]) -> Plan:
    """States the plan. `shared_limits` are the blocks' shares of the limits that span them."""
    plan = Plan(case, options)
    _add_components(plan, "add_to_plan", "close_plan")
    shares = defaultdict(list)
    for limit, link, unit in shared_limits:
        shares[limit].append(unit * plan.link(variables.SHARE, link))
    for limit, links in shares.items():
        plan.keep(limit, added(links))
    return plan


def _add_components(part: Part, *stages: str) -> None:
    for stage in stages:
        for component in COMPONENTS:
            if add := getattr(component, stage, None):
                add(part)
