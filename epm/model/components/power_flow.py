"""The DC power flow keeps Kirchhoff's voltage law around every loop of lines that have a reactance."""

import math

import numpy as np

from epm.case.assets import Line
from epm.case.time import Period
from epm.model import variables
from epm.model.block import Block, Flow, in_step, scaled
from epm.model.expressions import NOTHING, Series, Steps, Term
from epm.model.loops import Loop, loops_of, widest_angle
from epm.model.network import flows, working
from epm.model.part import Assumed, Key, Part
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
    key, most = (line.name, period.index), plan.largest(line.asset, period, line.asset.bounds(period)[1])
    installed = plan.variable(variables.LINE_INSTALLED, key, most=1, integer=True)

    @plan.constraint([period], of=(line.name,))
    def line_capacity_if_installed(period: Period) -> Term:
        r"""A line of any size has capacity only if it counts as installed.

        $$C_{l,y} \le M \iota_{l,y}$$

        A line has all of its reactance as soon as it has any capacity, so $\iota$ is binary in every variant.

        Results: Schedule
        """
        return plan.capacity_in(line.asset, period) <= most * installed

    @plan.constraint([period], of=(line.name,))
    def line_in_service(period: Period) -> Term:
        r"""A line of any size is part of the DC power flow exactly when it counts as installed.

        $$\hat\iota_{l,y} = \iota_{l,y}$$

        Results: Schedule
        """
        return _in_service(plan, line, period) == installed


def _in_service(part: Part, line: Line, period: Period) -> Term:
    """Returns a term that is 1 if the line is there, and 0 if it is not."""
    if line.is_switched(period):
        return part.capacity_in(line.asset, period) / line.asset.bounds(period)[1]
    return part.link(variables.IN_SERVICE, (line.name, period.index), 0, 1)


def add_to_block(block: Block) -> None:
    lines = [line for line in block.case.lines if line.reactance and line.asset.bounds(block.period)[1] > 0]
    if not lines:
        return
    for season in np.unique(block.time.season_of[block.steps]).tolist():
        steps = block.where(block.time.season_of == season)
        _keep_loops(block, [line for line in lines if line.most_flow(block.period, season)], season, steps)


def _keep_loops(block: Block, lines: list[Line], season: int, steps: Steps) -> None:
    loops = list(loops_of(lines))
    looped = dict.fromkeys(line for loop in loops for line, _ in loop)
    spans = {line: line.reactance * min(line.most_flow(block.period, season), block.out_of_reach) for line in lines}
    unsure = {line for line in lines if line.is_switched(block.period) or _may_be_left_out(block, line, block.period)}
    unsure |= block.shared(working).keys()
    sure = [line for line in lines if line not in unsure]
    widest = {line: widest_angle(line, spans, sure) / line.reactance for line in looped if line in unsure}
    gaps = {line: _gap(block, line, most, steps) for line, most in widest.items()}
    for loop in loops:
        _close(block, loop, gaps, steps)


def _close(block: Block, loop: Loop, gaps: dict[Line, Series], steps: Steps) -> None:
    largest, angles = max(line.reactance for line, _ in loop), []
    for line, sign in loop:
        there, back = (block.shared(flows)[line.name, zone] for zone in line.asset.zones)
        factor = sign * line.reactance / largest
        angles += [Flow(there, factor), Flow(back, -factor), Flow(gaps.get(line, NOTHING), factor)]

    @block.constraint(steps, of=(loop[0][0].name,))
    def kirchhoff_voltage_law(step: Steps) -> Term:
        r"""Around each loop, the reactance times the net flow adds up to 0.

        $$\sum_l \mathrm{sign}_l X_l (F_{l,z,t} - F_{l,z',t} + \theta_{l,t}) = 0$$

        $\mathrm{sign}_l$: 1 if the loop follows the line from its zone $z$ to its zone $z'$, -1 if it runs the other
            way, and 0 for a line outside the loop.
        $X_l$: The line's reactance, divided by the largest in the loop.

        Only a line that may be there or not has a gap $\theta$.

        Results: Line flows
        """
        return in_step(angles, step) == 0


def _gap(block: Block, line: Line, most: float, steps: Steps) -> Series:
    """Makes the flow that the angle across a line would drive through it, beyond its real flow."""
    if line in (drawn := block.shared(working)):
        room = most * (1 - drawn[line][steps] / line.asset.bounds(block.period)[1])
    else:
        room = most * (1 - _in_service(block, line, block.period))
    gap = block.series(variables.ANGLE_GAP, (line.name,), least=-math.inf, steps=steps)
    for sender, sign in zip(line.asset.zones, (1, -1), strict=True):
        _limit_gap(block, (line.name, sender), scaled(gap, sign), room)
    return gap


def _limit_gap(block: Block, way: Key, gap: Series, room: Term) -> None:
    @block.constraint(gap.steps, of=way)
    def angle_gap_limit(step: Steps) -> Term:
        r"""The angle across a line is free while the line is out of service, and follows its flow once it is built.

        $$\pm \theta_{l,t} \le \Theta_l (1 - \hat\iota_{l,y})$$

        $\Theta_l$: The widest angle that can lie across the line, divided by its reactance.

        For a line of one circuit, $\hat\iota$ is the share of it that is installed.

        Results: Line flows
        """
        return gap[step] <= room
