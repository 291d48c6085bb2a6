"""DC power flow: around every loop of lines that have a reactance, the angles add up to 0."""

import math

import numpy as np

from epm.case.assets import Line
from epm.case.time import Period
from epm.model import variables
from epm.model.block import Block, Flow, Series, in_step
from epm.model.loops import loops_of, widest_angle
from epm.model.network import flows
from epm.model.part import Assumed, Part, Term
from epm.model.plan import Plan

_NEAR_ZERO = 1e-3  # MW


def add_to_plan(plan: Plan) -> None:
    for period in plan.case.periods:
        lines = [line for line in plan.case.lines if line.reactance and line.asset.bounds(period)[1] > 0]
        for line in dict.fromkeys(line for loop in loops_of(lines) for line, _ in loop):
            least, most = line.asset.bounds(period)
            if _may_be_left_out(plan, line, period):
                _choose_whether_in_service(plan, line, period)
            elif line.is_in_layout and least == 0 < most:
                lacking = 2 * _NEAR_ZERO - plan.capacity_in(line.asset, period)
                plan.assumed[Assumed.LINE_BUILT, line.name, period.index] = lacking, _NEAR_ZERO


def _may_be_left_out(part: Part, line: Line, period: Period) -> bool:
    """Whether a line of any size may have no capacity, and so be in no loop."""
    least, most = line.asset.bounds(period)
    is_kept = line.is_in_layout and part.options.keeps_layout
    return least == 0 < most and not (is_kept or line.is_switched(period))


def _choose_whether_in_service(plan: Plan, line: Line, period: Period) -> None:
    """A line has all of its reactance as soon as it has any capacity, so this choice is whole in any variant."""
    key, most = (line.name, period.index), plan.largest(line.asset, period, line.asset.bounds(period)[1])
    stands = plan.variable(variables.LINE_INSTALLED, key, most=1, integer=True)
    plan.require("line_in_service", (*key, "capacity"), plan.capacity_in(line.asset, period) <= most * stands)
    plan.require("line_in_service", (*key, "loops"), _in_service(plan, line, period) == stands)


def _in_service(part: Part, line: Line, period: Period) -> Term:
    """1 if the line is there, and 0 if it is not."""
    if line.is_switched(period):
        return part.capacity_in(line.asset, period) / line.asset.bounds(period)[1]
    return part.link(variables.IN_SERVICE, (line.name, period.index), 0, 1)


def add_to_block(block: Block) -> None:
    lines = [line for line in block.case.lines if line.reactance and line.asset.bounds(block.period)[1] > 0]
    seasons = block.time.season_of[block.steps]
    for season in np.unique(seasons).tolist() if lines else ():
        steps = np.array(block.steps)[seasons == season].tolist()
        _keep_loops(block, [line for line in lines if line.most_flow(block.period, season)], season, steps)


def _keep_loops(block: Block, lines: list[Line], season: int, steps: list[int]) -> None:
    loops, sent = list(loops_of(lines)), block.shared(flows)
    looped = dict.fromkeys(line for loop in loops for line, _ in loop)
    spans = {line: line.reactance * min(line.most_flow(block.period, season), block.out_of_reach) for line in lines}
    sure = [
        line for line in lines if not (line.is_switched(block.period) or _may_be_left_out(block, line, block.period))
    ]
    gaps = {
        line: _gap(block, line, widest_angle(line, spans, sure) / line.reactance, steps)
        for line in looped
        if line not in sure
    }
    for loop in loops:
        largest, angles = max(line.reactance for line, _ in loop), []
        for line, sign in loop:
            factor, (there, back) = (
                sign * line.reactance / largest,
                (sent[line.name, zone] for zone in line.asset.zones),
            )
            angles += [Flow(there, factor), Flow(back, -factor), Flow(gaps.get(line, {}), factor)]
        for step in steps:
            block.require("loop_flow", (loop[0][0].name, step), in_step(angles, step) == 0)


def _gap(block: Block, line: Line, most: float, steps: list[int]) -> Series:
    """What the angle across a line would drive through it, beyond its flow. It is 0 once the line is built."""
    room = most * (1 - _in_service(block, line, block.period))
    gap = {step: block.variable(variables.ANGLE_GAP, (line.name, step), -math.inf) for step in steps}
    for step in steps:
        block.require("open_until_built", (line.name, "there", step), gap[step] <= room)
        block.require("open_until_built", (line.name, "back", step), -gap[step] <= room)
    return gap
