"""The plan has valid inequalities on the state of charge at the boundaries between the blocks of a real year.

The blocks' own constraints imply them all. Without them, decomposition would try states of charge that no block can
follow, and would learn of each one only through a feasibility cut.
"""

from itertools import pairwise

import numpy as np

from epm.case.constraints import VALID_INEQUALITY
from epm.case.plants import Plant, Storage
from epm.case.time import Period
from epm.model import variables
from epm.model.components.carry_over import year_ends
from epm.model.expressions import is_known
from epm.model.fleets import is_operated
from epm.model.plan import Plan


def add_to_plan(plan: Plan) -> None:
    if not plan.case.time.is_real_year:
        return
    for plant in plan.case.units:
        for period in plan.case.periods[plan.options.first_period :]:
            if plant.storage and plant.storage.cycle == "year" and is_operated(plant, period):
                _bound(plan, plant, plant.storage, period)


def _bound(plan: Plan, plant: Plant, storage: Storage, period: Period) -> None:
    time, last = plan.case.time, len(plan.case.time) - 1
    if not (boundaries := np.flatnonzero(np.diff(plan.options.block_of(time))).tolist()):
        return
    power, energy = plan.capacity_in(plant.asset, period), plan.capacity_in(storage.energy, period)
    carries_over = storage.carries_over(time)
    drift = year_ends(plan, plant.name, period).drift(storage, time, period, period.weight - 1) if carries_over else 0.0
    levels = {
        step: plan.link(variables.BOUNDARY, (variables.STORED_ENERGY, plant.name, period.index, step), 0)
        for step in ([*boundaries, last] if storage.first_level is None or carries_over else boundaries)
    }
    (lowest, highest), given = storage.state_of_charge_limits(time), storage.boundary_levels(time)
    relations = []
    for step, level in levels.items():
        seasons, next_day = time.season_of[[step, (step + 1) % len(time)]], int(time.day_of[(step + 1) % len(time)])
        low, high = float(lowest[seasons].max()), float(highest[seasons].min())
        if next_day in given and time.days[next_day].steps[0] == (step + 1) % len(time):
            low = high = given[next_day]
        relations.append(level <= high * energy)
        if low:
            relations.append(level >= low * energy)
        if not is_known(drift):
            in_last_year = level + float(storage.kept(time, period.index)[: step + 1].prod()) * drift
            relations += [in_last_year <= high * energy, in_last_year >= low * energy]
    ends = levels.get(last, (storage.first_level or 0) * energy)
    # Of a reservoir, these would take over some of the duals that give its water value.
    for (before, start), (step, end) in () if storage.reservoir else pairwise({-1: ends, **levels, last: ends}.items()):
        span = slice(before + 1, step + 1)
        at = period.index
        hours, kept = float(time.length[span].sum() * plant.in_service[at]), float(storage.kept(time, at)[span].prod())
        relations += [
            end - kept * start <= hours * storage.charge_ratio * storage.charge_efficiency.item(at) * power,
            kept * start - end <= hours * (1 + plant.overload) / storage.discharge_efficiency.item(at) * power,
        ]
    for number, relation in enumerate(relations):
        plan.require(VALID_INEQUALITY, (plant.name, period.index, number), relation)
