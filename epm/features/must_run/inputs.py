"""Resolves the sheet Must run into one requirement for each area."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from epm.case import Case
from epm.case.costs import Cost, CostComponent
from epm.case.fields import ByPeriod, Penalty
from epm.case.names import Constraint, Relaxation, Variable
from epm.case.policies import Area
from epm.case.reserves import OutputFloor
from epm.case.time import Array
from epm.features.must_run import MUST_RUN, PENALTY
from epm.inputs.base.rows import Row
from epm.inputs.resolve.scope import Scope

REQUIREMENT = Constraint(
    "must_run", Relaxation("Lower the must-run requirement of {name} by {amount}.", penalty="must_run_penalty")
)
MISSED = Variable("must_run_missed", r"m^r_{k,t}", "MW", "The shortfall of must-run power.")
SHORTFALL_COST = CostComponent("Unmet must-run", is_shortage=True, after=Cost.PRODUCT_SHORTFALL)

_OF_PLANTS = ("of_peak_output", "of_capacity")
_PARTS = ("fixed", "of_peak_demand", *_OF_PLANTS)


@dataclass(frozen=True, eq=False, kw_only=True)
class MustRun(OutputFloor):
    """An area's requirement in MW: its `values`, plus a share of the capacity of some plants."""

    of_capacity: Mapping[str, ByPeriod]  # by plant
    penalty: Penalty


def penalties_in_use(case: Case) -> list[str]:
    return [PENALTY.key] if case.records(MustRun) else []


def resolve(scope: Scope, case: Case) -> list[MustRun]:
    rows_of: dict[Area, list[Row]] = defaultdict(list)
    for row in scope.rows(MUST_RUN):
        if not row.values.keys() & _PARTS and not row.refused:
            scope.report.error(row.at(), "The row gives no need.", "Fill in Fixed or a share.")
        elif "technology" in row.values and not row.values.keys() & _OF_PLANTS and not row.refused:
            scope.report.error(
                row.at("technology"),
                "Here a technology names the plants that add to the need, and the row gives no share of them.",
                "Fill in Of capacity or Of peak output. To make a plant run, give it a Minimum output.",
            )
        elif area := scope.area(row):
            rows_of[area].append(row)
    return [_need(scope, case, area, rows) for area, rows in rows_of.items()]


def _need(scope: Scope, case: Case, area: Area, rows: list[Row]) -> MustRun:
    plants, peak = [plant for plant in case.plants if plant.zone in area.zones], case.demand_in(area).max(axis=1)
    known, holds = scope.constant(0), np.zeros(len(scope.periods), dtype=bool)
    inverter_based = [plant for plant in plants if plant.profile is not None and not plant.is_synchronous]
    of_capacity: dict[str, Array] = {}
    for technology in dict.fromkeys(row.get("technology") for row in rows):
        counted = [plant for plant in plants if plant.technology == technology] if technology else inverter_based
        for key in _PARTS:
            if not (given := [row for row in rows if row.get("technology") == technology and key in row.values]):
                continue
            points = {row.get("year"): row.values[key] for row in given}
            values = scope.fill(points, given[0], MUST_RUN.by_key[key].name, from_first_year=True)
            holds, values = holds | ~np.isnan(values), np.nan_to_num(values)
            if key not in _OF_PLANTS:
                known = known + values * (1 if key == "fixed" else peak)
            elif not counted:
                scope.report.warning(given[0].at(key), "No plant falls under this row.", "Check its technology.")
            for plant in counted if key in _OF_PLANTS else ():
                top = plant.profile.max(axis=1) if key == "of_peak_output" and plant.profile is not None else 1
                of_capacity[plant.name] = values * top + of_capacity.get(plant.name, 0)
    return MustRun(
        MUST_RUN.name,
        area,
        np.where(holds, known, math.nan),
        rows[0].first_given(_PARTS),
        constraint=REQUIREMENT,
        plants=frozenset(plant.name for plant in plants if plant.is_synchronous),
        of_capacity=of_capacity,
        penalty=case.settings[PENALTY.key],
    )
