"""An operating block: some steps of one period, run for a given plan.

Features ask the block for `previous`, `across` and `total`. Whatever crosses its edge thereby becomes a link.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from epm.case import Case, constraints
from epm.case.assets import Asset
from epm.case.costs import CostComponent
from epm.case.names import TotalLimit, Variable
from epm.case.time import Array, Period, Stretch, Window
from epm.case.totals import Sense
from epm.model import variables
from epm.model.neighbours import Look, Neighbours, earlier, later, recent
from epm.model.part import Key, Limit, Options, Part, Penalty, Share, Term, added, compare

Series = Mapping[int, Term]  # by step; a step that is left out is 0
T = TypeVar("T")


class Flow(NamedTuple):
    """An entry in a ledger: a rate in each step, times a factor that carries the sign."""

    series: Series
    factor: float = 1.0


@dataclass
class Ledgers:
    """What features add to, and what the balances and limits are built from afterwards."""

    balance: dict[tuple[str, str], list[Flow]] = field(default_factory=lambda: defaultdict(list))  # by carrier and zone
    # Load other than demand, by carrier and zone. Unlike what is sent to other zones, it bears grid losses.
    load: dict[tuple[str, str], list[Flow]] = field(default_factory=lambda: defaultdict(list))
    reserve: dict[str, list[Flow]] = field(default_factory=lambda: defaultdict(list))  # held less needed, by zone
    spinning: dict[tuple[str, str], list[Flow]] = field(
        default_factory=lambda: defaultdict(list)
    )  # by product and zone
    standby: dict[tuple[str, str], list[Flow]] = field(default_factory=lambda: defaultdict(list))
    spare_lines: dict[tuple[str, str], list[Flow]] = field(
        default_factory=lambda: defaultdict(list)
    )  # by sender and receiver
    fuel: dict[tuple[str, str], list[Flow]] = field(default_factory=lambda: defaultdict(list))  # by zone and fuel
    emissions: dict[str, list[Flow]] = field(default_factory=lambda: defaultdict(list))  # by zone


def in_step(flows: Iterable[Flow], step: int) -> Term:
    return added([series[step] if factor == 1 else factor * series[step] for series, factor in flows if step in series])


def times(flows: Iterable[Flow], factor: float) -> list[Flow]:
    return [Flow(flow.series, flow.factor * factor) for flow in flows]


def scaled(series: Series, factor: float) -> Series:
    return series if factor == 1 else {step: factor * term for step, term in series.items()}


def summed(many: Iterable[Series]) -> Series:
    """One series alone comes back as it is."""
    flows = [Flow(series) for series in many if series]
    if len(flows) == 1:
        return flows[0].series
    return {step: in_step(flows, step) for step in sorted({step for flow in flows for step in flow.series})}


class Block(Part):
    def __init__(self, case: Case, options: Options, period: Period, steps: Sequence[int]) -> None:
        super().__init__(case, options)
        self.period, self.steps, self.time = period, list(steps), case.time
        self.period_index = period.index
        self.ledgers = Ledgers()
        self.shared_limits: list[Share] = []
        self.length: list[float] = case.time.length.tolist()
        self._neighbours: dict[Hashable, Neighbours] = {}
        self._inside = set(self.steps)
        self._weight: list[float] = case.time.weight.tolist()
        self._made: dict[Callable[..., Any], Any] = {}

    def shared(self, make: Callable[["Block"], T]) -> T:
        """Something that several features use, made by whichever asks first."""
        if make not in self._made:
            self._made[make] = make(self)
        return self._made[make]

    def capacity(self, asset: Asset) -> Term:
        return self.capacity_in(asset, self.period)

    def by_step(self, values: ArrayLike) -> list[float]:
        """One value for each step of the year, as plain floats, which Pyomo multiplies fastest."""
        return np.broadcast_to(np.asarray(values, dtype=float), len(self.time)).tolist()

    def steady(self, term: Term | Series) -> Series:
        """The same in every step, unless it is a series already."""
        return term if isinstance(term, dict) else dict.fromkeys(self.steps, term)

    def series(
        self, name: Variable, key: Key, most: ArrayLike = math.inf, least: float = 0.0, integer: bool = False
    ) -> dict[int, Any]:
        """A variable for each step in which it can be other than 0."""
        bound = self.by_step(most)
        return {
            step: self.variable(name, (*key, step), least, bound[step], integer)
            for step in self.steps
            if bound[step] > 0
        }

    def within(
        self, name: Variable, key: Key, share: ArrayLike, capacity: Term | Series, implied: Iterable[int] = ()
    ) -> dict[int, Any]:
        """A series that stays within a share of a capacity: by a bound if that is known, else by a rule.

        The rule is left out in the `implied` steps, where another one is tighter.
        """
        shares = self.by_step(share)
        if isinstance(capacity, float | int):
            return self.series(name, key, np.multiply(shares, capacity))
        series = self.series(name, key, np.where(np.array(shares) > 0, math.inf, 0))
        constraint, by_step = f"{name}_limit", self.steady(capacity)
        for step in sorted(series.keys() - set(implied)):
            self.require(constraint, (*key, step), series[step] <= shares[step] * by_step[step])
        return series

    def earlier(self, stretches: tuple[Stretch, ...] | None = None) -> Neighbours:
        """Within Time's own stretches, unless others are given."""
        return self._around(("earlier", stretches), earlier, stretches)

    def later(self) -> Neighbours:
        return self._around("later", later)

    def recent(self, hours: float) -> Neighbours:
        return self._around(hours, partial(recent, hours, self.length))

    def _around(self, name: Hashable, look: Look, stretches: Iterable[Stretch] | None = None) -> Neighbours:
        if name not in self._neighbours:
            self._neighbours[name] = Neighbours(self._inside, stretches or self.time.stretches, look)
        return self._neighbours[name]

    def across(
        self, name: str, key: Key, series: Series, looks: Iterable[Neighbours], least: float, integer: bool = False
    ) -> Series:
        """The series, with the steps beyond the block's edge that its rules look at."""
        reached = dict(series)
        for neighbours in looks:
            for step in (*neighbours.taken, *neighbours.given):
                link = name, *key, self.period.index, step
                is_new = (variables.BOUNDARY, *link) not in self.links
                carried = self.link(variables.BOUNDARY, link, least, integer=integer)
                if step not in self._inside:
                    reached[step] = carried
                elif is_new:
                    self.require(constraints.CARRIED_ON, (name, *key, step), carried == series.get(step, 0.0))
        return reached

    def beside(self, series: Series, neighbours: Neighbours) -> dict[int, Term]:
        """The series one step earlier, or later, for each step that has such a neighbour."""
        return {step: series.get(other, 0.0) for step in self.steps for other in neighbours.of[step]}

    def previous(
        self,
        name: str,
        key: Key,
        series: Series,
        stretches: tuple[Stretch, ...] | None = None,
        least: float = -math.inf,
    ) -> dict[int, Term]:
        neighbours = self.earlier(stretches)
        return self.beside(self.across(name, key, series, [neighbours], least), neighbours)

    def per_hour(self, events: Series) -> Series:
        """What happens once in a step, such as a start, as a rate. Its energy then counts it once for each repeat."""
        return {step: 1 / self.length[step] * events[step] for step in self.steps if step in events}

    def energy(self, flows: Iterable[Flow], steps: Iterable[int] | None = None) -> Term:
        """Rates times the hours of the year that their steps stand for."""
        steps, weight = self.steps if steps is None else list(steps), self._weight
        return added(
            [
                factor * weight[step] * series[step]
                for series, factor in flows
                if factor
                for step in steps
                if step in series
            ]
        )

    def total(
        self,
        constraint: TotalLimit,
        key: Key,
        flows: Sequence[Flow],
        sense: Sense,
        bound: float,
        window: Window = Window.YEAR,
        penalty: Penalty | None = None,
        only: Collection[int] | None = None,
        per_mwh: float = 1.0,
        per_megawatt: float = math.inf,
    ) -> None:
        """Bound the flows' energy in each window, or `only` some. The plan shares out one that spans blocks.

        `per_mwh` is what one MWh counts for, where that is far below 1. `per_megawatt` is the most that one MW adds in
        a year, if the bound was typed and may stand for "unlimited".
        """
        window_of = self.time.window_of(window)
        for number in dict.fromkeys(window_of[self.steps].tolist()):
            if only is not None and number not in only:
                continue
            steps = np.flatnonzero(window_of == number).tolist()
            limit = Limit(constraint, (*key, self.period.index, number), self.period, sense, bound, penalty)
            energy = self.energy(flows, (step for step in steps if step in self._inside))
            if self.is_out_of_reach(limit, energy, per_megawatt):
                continue
            if self._inside.issuperset(steps):
                self.keep(limit, energy)
            else:
                share = (constraint, *limit.key, *self.time.label(self.steps[0]))
                # A share is in mean MW, like the other links: in tonnes or fuel units it would upset decomposition.
                unit = per_mwh * max(float(self.time.weight[steps].sum()), 1.0)
                least = 0 if all(flow.factor >= 0 for flow in flows) else -math.inf
                self.require(
                    constraints.SHARE_OF_LIMIT,
                    share,
                    compare(energy / unit, sense, self.link(variables.SHARE, share, least)),
                )
                self.shared_limits.append(Share(limit, share, unit))

    def at_prices(self, flows: Iterable[Flow], prices: Array) -> Term:
        """What the flows cost in a year. `prices` go by period, and then by step or have one value for all."""
        own = prices[self.period.index]
        if len(own) == 1:
            return self.energy(times(flows, float(own[0])))
        rates = (own * self.time.weight).tolist()
        return added(
            [
                factor * rates[step] * series[step]
                for series, factor in flows
                if factor
                for step in self.steps
                if step in series
            ]
        )

    def pay(self, component: CostComponent, zone: str, amount: Term) -> None:
        self.pay_in(self.period, component, self.case.zones[zone], amount)
