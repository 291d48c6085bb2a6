"""The model leaves out what no ordinary plan comes near. Here a plan is checked against that, and made again."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from epm.case.time import Array
from epm.language import tr
from epm.model.part import Assumed, Key, Options
from epm.solver.matrices.compile import Compiled, values_by_part
from epm.solver.result import INFEASIBLE, UNBOUNDED

T = TypeVar("T")
MORE_HEADROOM, _MOST_HEADROOM = 100.0, 1e5


class Refuted(Exception):
    """The plan is not what the model assumed. It must be made again with these options."""

    def __init__(self, options: Options) -> None:
        self.options = options


def until_assumptions_hold(work: Callable[[Options], T], options: Options, report: Callable[[str], None]) -> T:
    while True:
        try:
            return work(options)
        except Refuted as refuted:
            report(
                tr("The plan is far larger than the demand, or leaves out a line, so the model is built again for that")
            )
            options = refuted.options


def broken_by(parts: list[Compiled], values: Array) -> set[Assumed]:
    """The kinds of assumption that do not hold for a plan."""
    reached: dict[Key, float] = defaultdict(float)
    for part, own in zip(parts, values_by_part(parts, values), strict=True):
        bounds, rates, constants = part.assumed
        for (key, bound), amount in zip(bounds.items(), rates @ own + constants if bounds else (), strict=True):
            # Each block has a part of a total, but the whole of a capacity.
            reached[key] = amount / bound + (reached[key] if key[0] is Assumed.CAP_UNREACHED else 0.0)
    return {key[0] for key, share in reached.items() if share > 1}


def suspected_of(status: str, parts: list[Compiled]) -> set[Assumed]:
    """The kinds of assumption that may be why there is no plan."""
    may_cause = {UNBOUNDED: {Assumed.CAP_UNREACHED}, INFEASIBLE: {Assumed.BELOW_BIG_M, Assumed.LINE_BUILT}}
    return {key[0] for part in parts for key in part.assumed.bounds} & may_cause.get(status, set())


def give_up(broken: set[Assumed], options: Options) -> None:
    """Raises `Refuted`, if the model can be stated without any of these assumptions."""
    if Assumed.LINE_BUILT in broken:
        raise Refuted(replace(options, keeps_layout=False))
    if broken and options.headroom < _MOST_HEADROOM:
        raise Refuted(replace(options, headroom=options.headroom * MORE_HEADROOM))
