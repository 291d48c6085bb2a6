"""An operating block: some steps of one period, run for a given plan.

Components ask the block for `previous`, `across`, `total` and `limit`. Whatever crosses its boundary becomes a link.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from epm.case import Case, constraints
from epm.case.assets import Asset
from epm.case.costs import CostComponent
from epm.case.names import TotalLimit, Variable
from epm.case.time import Array, Period, Stretch, Window
from epm.model import variables
from epm.model.neighbours import Look, Neighbours, earlier, later, recent
from epm.model.part import Comparison, Key, Limit, Options, Part, Penalty, Share, Term, added, compare

Series = Mapping[int, Term]  # by step; a step that is left out is 0
Ledger = dict[Any, list["Flow"]]
T = TypeVar("T")


class Flow(NamedTuple):
    """An entry in a ledger: a rate in each step, times a factor that carries the sign."""

    series: Series
    factor: float = 1.0


class Ledgers:
    """The flows that components add, and from which the balances and limits are built afterwards."""

    def __init__(self) -> None:
        self.balance: Ledger = defaultdict(list)  # by carrier and zone
        # Load other than demand, by carrier and zone. Unlike what is sent to other zones, it bears grid losses.
        self.load: Ledger = defaultdict(list)
        self.reserve: Ledger = defaultdict(list)  # held less needed, by zone
        self.spinning: Ledger = defaultdict(list)  # by product and zone
        self.standby: Ledger = defaultdict(list)  # by product and zone
        self.spare_lines: Ledger = defaultdict(list)  # by sender and receiver
        self.fuel: Ledger = defaultdict(list)  # by zone and fuel
        self.emissions: Ledger = defaultdict(list)  # by zone


def in_step(flows: Iterable[Flow], step: int) -> Term:
    return added([series[step] if factor == 1 else factor * series[step] for series, factor in flows if step in series])


def _weighted(flows: Iterable[Flow], steps: Sequence[int], weight: Sequence[float]) -> Term:
    flows = (flow for flow in flows if flow.factor)
    return added([factor * weight[step] * series[step] for series, factor in flows for step in steps if step in series])


def times(flows: Iterable[Flow], factor: float) -> list[Flow]:
    return [Flow(flow.series, flow.factor * factor) for flow in flows]


def scaled(series: Series, factor: float) -> Series:
    return series if factor == 1 else {step: factor * term for step, term in series.items()}


def summed(many: Iterable[Series]) -> Series:
    """Adds series up, step by step. A single series is returned as it is."""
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
        """Returns something that several components use. It is made when the first of them asks."""
        if make not in self._made:
            self._made[make] = make(self)
        return self._made[make]

    def capacity(self, asset: Asset) -> Term:
        return self.capacity_in(asset, self.period)

    def by_step(self, values: ArrayLike) -> list[float]:
        """Returns one value for each step of the year, as plain floats, which Pyomo multiplies fastest."""
        return np.broadcast_to(np.asarray(values, dtype=float), len(self.time)).tolist()

    def steady(self, term: Term | Series) -> Series:
        """Repeats a term in every step, unless it is a series already."""
        return term if isinstance(term, dict) else dict.fromkeys(self.steps, term)

    def share_of(self, capacity: Term | Series, share: ArrayLike) -> Series:
        """Returns a capacity times a share that may differ by step."""
        shares, by_step = self.by_step(share), self.steady(capacity)
        return {step: shares[step] * by_step[step] for step in self.steps}

    def series(
        self, name: Variable, key: Key, most: ArrayLike = math.inf, least: float = 0.0, integer: bool = False
    ) -> dict[int, Any]:
        """Makes a variable for each step in which it can be other than 0."""
        bound = self.by_step(most)
        return {
            step: self.variable(name, (*key, step), least, bound[step], integer)
            for step in self.steps
            if bound[step] > 0
        }

    def slack(self, name: Variable, key: Key, penalty: Penalty, most: ArrayLike = math.inf) -> Series:
        """Makes the slack of a soft constraint in each step, and pays its penalty. A hard constraint has none."""
        slack = self.series(name, key, most if penalty.price < math.inf else 0)
        self.pay_in(self.period, penalty.component, penalty.area, self.energy([Flow(slack, penalty.price)]))
        return slack

    def within(
        self, name: Variable, key: Key, share: ArrayLike, capacity: Term | Series, implied: Iterable[int] = ()
    ) -> dict[int, Any]:
        """Makes a series that stays within a share of a capacity: by a bound if that is known, else by a constraint.

        The constraint is declared as `<name>_limit`. It is left out in the `implied` steps, where another is tighter.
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
        """Finds the step before each step, within the stretches of Time unless others are given."""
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
        """Extends a series, through links, to the steps outside the block that its constraints refer to."""
        reached = dict(series)
        for neighbours in looks:
            for step in (*neighbours.taken, *neighbours.given):
                link = name, *key, self.period.index, step
                is_new = (variables.BOUNDARY, *link) not in self.links
                carried = self.link(variables.BOUNDARY, link, least, integer=integer)
                if step not in self._inside:
                    reached[step] = carried
                elif is_new:
                    self.require(constraints.BOUNDARY_LINK, (name, *key, step), carried == series.get(step, 0.0))
        return reached

    def beside(self, series: Series, neighbours: Neighbours) -> dict[int, Term]:
        """Returns the series one step earlier, or later, for each step that has such a neighbour."""
        return {step: series.get(other, 0.0) for step in self.steps for other in neighbours.of[step]}

    def previous(
        self, name: str, key: Key, series: Series, least: float, stretches: tuple[Stretch, ...] | None = None
    ) -> dict[int, Term]:
        """Returns the series one step earlier. A value from another block is a link."""
        neighbours = self.earlier(stretches)
        return self.beside(self.across(name, key, series, [neighbours], least), neighbours)

    def per_hour(self, events: Series) -> Series:
        """Turns events, such as starts, into a rate. `energy` then counts each once for every repeat of its step."""
        return {step: 1 / self.length[step] * events[step] for step in self.steps if step in events}

    def energy(self, flows: Iterable[Flow], steps: Iterable[int] | None = None) -> Term:
        """Adds up rates, each times the hours of the year that its step stands for."""
        return _weighted(flows, self.steps if steps is None else list(steps), self._weight)

    def limit(
        self, window: Window, of: Key, only: Collection[int] | None = None
    ) -> Callable[[Callable[[], Comparison]], None]:
        """States a limit on the energy in each window, or `only` in some.

        The function has the limit's name and its docstring, and returns `flows, sense, flows`.
        """

        def state(comparison: Callable[[], Comparison]) -> None:
            left, sense, right = comparison()
            limit = Limit(TotalLimit.named(comparison.__name__), of, self.period, sense, 0)
            self.total(limit, left + times(right, -1), window, only)

        return state

    def total(
        self, limit: Limit, flows: Sequence[Flow], window: Window, only: Collection[int] | None, per_mwh: float = 1.0
    ) -> None:
        """Limits the flows' energy in each window, or `only` in some. The plan shares out one that spans blocks.

        `per_mwh` is what one MWh counts for, where that is far below 1.
        """
        window_of = self.time.window_of(window)
        for number in dict.fromkeys(window_of[self.steps].tolist()):
            if only is not None and number not in only:
                continue
            steps = np.flatnonzero(window_of == number).tolist()
            in_window = replace(limit, key=(*limit.key, self.period.index, number))
            energy = self.energy(flows, (step for step in steps if step in self._inside))
            if self.is_out_of_reach(in_window, energy):
                continue
            if self._inside.issuperset(steps):
                self.keep(in_window, energy)
            else:
                share = (limit.constraint, *in_window.key, *self.time.label(self.steps[0]))
                # A share is in mean MW, like the other links: in tonnes or fuel units it would upset decomposition.
                unit = per_mwh * max(float(self.time.weight[steps].sum()), 1.0)
                link = self.link(variables.SHARE, share, 0 if all(flow.factor >= 0 for flow in flows) else -math.inf)
                self.require(constraints.SHARE_OF_LIMIT, share, compare(energy / unit, limit.sense, link))
                self.shared_limits.append(Share(in_window, share, unit))

    def at_prices(self, flows: Iterable[Flow], prices: Array) -> Term:
        """Returns the yearly cost of the flows. `prices` go by period, and then by step or have one value for all."""
        return _weighted(flows, self.steps, (prices[self.period.index] * self.time.weight).tolist())

    def pay(self, component: CostComponent, zone: str, amount: Term) -> None:
        self.pay_in(self.period, component, self.case.zones[zone], amount)
