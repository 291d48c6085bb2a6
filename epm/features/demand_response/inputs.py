"""Resolves the sheet Demand response into one record for each programme."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from epm.case import Case
from epm.case.fields import ByPeriod, PowerByStep
from epm.case.names import TotalLimit, Variable
from epm.features.demand_response import DEMAND_RESPONSE
from epm.inputs.resolve.scope import Scope
from epm.language import tr

LOAD_LOWERED = Variable("load_lowered", r"\pi^-_{k,t}", "MW", "The load that demand response sheds or puts off.")
LOAD_RAISED = Variable("load_raised", r"\pi^+_{k,t}", "MW", "The shifted load that comes back.")
LOAD_COMES_BACK = TotalLimit("load_comes_back")


@dataclass(frozen=True, eq=False)
class Response:
    """A programme that sheds or shifts demand, up to a limit in each step."""

    name: str
    zone: str
    shifts: bool
    limit: PowerByStep
    price: ByPeriod


def resolve_series(scope: Scope, case: Case) -> Iterator[Response]:
    for row in scope.rows(DEMAND_RESPONSE):
        name, zone = row.values["programme"], row.values["zone"]
        if not {"capacity", "share"} & (row.values.keys() | row.refused):
            scope.report.error(
                row.at("capacity"), tr("{name} has no size.", name=name), tr("Fill in Capacity or Share.")
            )
        limit = np.full(case.demand[zone].shape, float(row.get("capacity", math.inf)))
        if "share" in row.values:
            limit = np.minimum(limit, case.demand[zone].clip(min=0) * row.values["share"])
        limit[np.array(scope.years) < (scope.default(row, "start_year") or 0)] = 0
        yield Response(name, zone, row.values["kind"] == "shift", limit, scope.yearly(row, "price"))
