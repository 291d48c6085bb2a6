"""The NPV, EIRR and benefit-cost ratio of a cash flow, as a spreadsheet works them out from its rows."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from epm.case.time import Array

_USUAL_RATES = np.r_[np.arange(-50, 100) / 100, np.arange(1, 20, 0.5)]
_OTHER_RATES = np.arange(-90, -49) / 100, np.geomspace(19.5, 1e6, 50)


def present_value(rate: float, amounts: "pd.Series | Array") -> float:
    """Discounts the amounts of consecutive years to one year before the first, as Excel's NPV does."""
    return float(np.asarray(amounts, dtype=float) @ (1 + rate) ** -np.arange(1.0, len(amounts) + 1))


def rate_of_return(flow: pd.DataFrame) -> float | None:
    """Returns the EIRR: the lowest discount rate at which the NPV of the flow turns from a gain to a loss.

    Rates below -50 % or above 1,950 % count only if no other does.
    """
    from scipy.optimize import brentq

    net = flow["Net"].to_numpy(dtype=float)
    turns = (turn for rates in (_USUAL_RATES, *_OTHER_RATES) for turn in _turns(net, rates))
    falls = (turn for turn in turns if present_value(turn[0], net) >= 0)
    return next((brentq(present_value, *turn, args=(net,)) for turn in falls), None) if flow["Capex"].any() else None


def has_several_rates(flow: pd.DataFrame) -> bool:
    """Whether the NPV of the flow is 0 at more than one discount rate."""
    return len(list(_turns(flow["Net"].to_numpy(dtype=float), _USUAL_RATES))) > 1


def benefit_cost_ratio(rate: float, flow: pd.DataFrame) -> float | None:
    """Returns the discounted benefits, which are net of running costs, over the discounted capex."""
    capex = present_value(rate, flow["Capex"])
    return present_value(rate, flow["Benefits"]) / capex if capex > 0 else None


def _turns(net: Array, rates: Array) -> Iterator[tuple[float, float]]:
    """Yields the neighbouring rates between which the NPV changes its sign."""
    gains = [(float(rate), present_value(rate, net) >= 0) for rate in rates]
    return ((low, high) for (low, before), (high, after) in pairwise(gains) if before != after)
