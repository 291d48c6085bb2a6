"""Makes hard constraints soft, so that the shortfalls of a given plan are counted and do not make it infeasible."""

import math
from collections.abc import Iterator

from epm.case import Case
from epm.case.fields import Dropped, Role, marked, records_in, rewritten, without
from epm.language import tr


def with_soft_constraints(case: Case) -> Case:
    """Puts a high price in place of each infinite penalty, and leaves out a hard planning reserve."""
    price = _stand_in_price(case)
    if case.settings.planning_reserve_penalty == math.inf:
        case = without(case, Dropped.WITH_PLANNING_RESERVE)
    return rewritten(case, lambda record: dict.fromkeys(_infinite_penalties(record), price))


def caveats_of_softening(case: Case) -> Iterator[str]:
    """Yields a warning if any constraint is made soft."""
    if any(map(_infinite_penalties, records_in(case))):
        price = _stand_in_price(case)
        yield tr(
            "A firm penalty on a shortage or surplus is priced here at {price:,.0f} per MWh, so that it is counted.",
            price=price,
        )


def _stand_in_price(case: Case) -> float:
    """Returns a penalty for one MWh that is far above the cost of generating it."""
    costs = (abs(case.running_cost(unit, period)) for unit in case.units for period in case.periods)
    return 10.0 ** math.ceil(math.log10(max(20 * max(costs, default=0.0), 1e4)))


def _infinite_penalties(record: object) -> list[str]:
    return [name for name, penalty in marked(record, Role.PENALTY).items() if penalty == math.inf]
