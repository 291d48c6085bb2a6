"""A case in which a given plan's shortfalls are counted, where its settings would refuse them."""

import math
from collections.abc import Iterator
from dataclasses import replace

from epm.case import Case

_FIRM = ("value_of_lost_load", "surplus_penalty", "spinning_reserve_penalty", "must_run_penalty")


def with_nothing_firm(case: Case) -> Case:
    price = _stand_in_price(case)
    settings = replace(case.settings, **dict.fromkeys(_firm_penalties(case), price))  # type: ignore[arg-type]
    pools = tuple(replace(p, shortfall_price=price) if p.shortfall_price == math.inf else p for p in case.pools)
    if case.settings.planning_reserve_penalty == math.inf:
        case = replace(case, planning_reserve=(), zonal_reserve=())
    return replace(case, settings=settings, pools=pools)


def caveats_of_softening(case: Case) -> Iterator[str]:
    if _firm_penalties(case):
        yield f"What is firm on Settings is priced here, at {_stand_in_price(case):,.0f} for a MWh, to be counted."


def _stand_in_price(case: Case) -> float:
    """For a MWh of a shortfall that the plan was not allowed: far above the cost of making one."""
    costs = (abs(case.running_cost(unit, period)) for unit in case.units for period in case.periods)
    return 10.0 ** math.ceil(math.log10(max(20 * max(costs, default=0.0), 1e4)))


def _firm_penalties(case: Case) -> list[str]:
    return [key for key in _FIRM if getattr(case.settings, key) == math.inf]
