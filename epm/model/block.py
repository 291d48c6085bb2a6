"""An operating block: some steps of one period, run for a given plan.

Components ask the block for `previous`, `across`, `total` and `limit`. Whatever crosses its boundary becomes a link.
"""

import math
from array import array
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from epm.case import Case, constraints
from epm.case.assets import Asset
from epm.case.costs import CostComponent
from epm.case.names import TotalLimit, Variable
from epm.case.time import Array, Period, Stretch, Window
from epm.model import variables
from epm.model.expressions import NO_STEPS, NOTHING, Expression, Series, Steps, Term, added, compare, weighted_sum
from epm.model.neighbours import Look, Neighbours, earlier, later, recent
from epm.model.part import Comparison, Key, Limit, Options, Part, Penalty, Share

ByStep = float | NDArray[np.floating[Any]]  # one value for all steps, or one for each step of the year
Marks = bool | np.bool_ | NDArray[np.bool_]  # likewise
Ledger = dict[Any, list["Flow"]]
T = TypeVar("T")
_StepRelation = Callable[[Steps], Any]  # as an alias, it is not worked out again for each plant
_TotalComparison = Callable[[], Comparison]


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


class _Span(NamedTuple):
    """The part of a window that lies in a block."""

    number: int
    steps: Steps
    is_whole: bool
    hours: float  # of the whole window


def in_step(flows: Iterable[Flow], step: Steps) -> Term:
    return added([series[step] if factor == 1 else factor * series[step] for series, factor in flows if series])


def _picked(values: ByStep, steps: Steps) -> ByStep:
    return values[steps] if isinstance(values, np.ndarray) else values


def times(flows: Iterable[Flow], factor: float) -> list[Flow]:
    return [Flow(series, own * factor) for series, own in flows]


def scaled(series: Series, factor: float) -> Series:
    return series if factor == 1 else Series(series.steps, factor * series.term)


def summed(many: Iterable[Series]) -> Series:
    """Adds series up, step by step. A single series is returned as it is."""
    many = [series for series in many if series]
    if len(many) <= 1:
        return many[0] if many else NOTHING
    steps = max((series.steps for series in many), key=len)
    others = [series.steps for series in many if series.steps is not steps]
    if others and len(joint := np.unique(np.concatenate([steps, *others]))) > len(steps):
        steps = joint
    return Series(steps, added([series[steps] for series in many]))


class Block(Part):
    def __init__(self, case: Case, options: Options, period: Period, steps: Sequence[int]) -> None:
        super().__init__(case, options)
        self.period, self.time = period, case.time
        self.steps: Steps = np.array(steps, dtype=int)
        self.period_index = period.index
        self.ledgers = Ledgers()
        self.shared_limits: list[Share] = []
        self._neighbours: dict[Hashable, Neighbours] = {}
        self._spans: dict[Window, list[_Span]] = {}
        self._inside = set(steps)
        self._subsets: dict[bytes, Steps] = {}
        self._weight = np.zeros(len(case.time))  # it is 0 outside the block
        self._weight[self.steps] = case.time.weight[self.steps]
        self._made: dict[Callable[..., Any], Any] = {}

    def shared(self, make: Callable[["Block"], T]) -> T:
        """Returns something that several components use. It is made when the first of them asks."""
        if make not in self._made:
            self._made[make] = make(self)
        return self._made[make]

    def capacity(self, asset: Asset) -> Term:
        return self.capacity_in(asset, self.period)

    def where(self, holds: Marks) -> Steps:
        """Returns the steps of the block in which a condition holds."""
        if not isinstance(holds, np.ndarray):
            return self.steps if holds else NO_STEPS
        # Equal steps are one array: a series knows its own steps by identity, and the labels keep them only once.
        inside = holds[self.steps]
        if (steps := self._subsets.get(pattern := inside.tobytes())) is None:
            steps = self._subsets[pattern] = self.steps if inside.all() else self.steps[inside]
        return steps

    def among(self, steps: Iterable[int]) -> Steps:
        """Returns those of these steps that lie in the block."""
        return np.array(sorted(self._inside.intersection(steps)), dtype=int)

    def constraint(
        self, steps: Steps, of: Key = (), priced: bool = False, when: object = True
    ) -> Callable[[_StepRelation], None]:
        """States a constraint in each of these steps, from a function that has its name, docstring and relation.

        The function is called once, with all the steps. `of` says which plant, zone or row the constraint belongs to.
        The duals of a `priced` constraint reach the results. It is stated only `when` that condition holds.
        docs/make_formulation.py describes the form of the docstring.
        """

        def state(relation: _StepRelation) -> None:
            name = self._name_of(relation, priced and when)
            if when and len(steps):
                self.require(name, of, relation(steps), steps)

        return state

    def steady(self, term: Term | Series) -> Series:
        """Repeats a term in every step, unless it is a series already."""
        return term if isinstance(term, Series) else Series(self.steps, term)

    def known(self, values: Array) -> Series:
        """Turns a number for each step of the year into a series."""
        return Series(self.steps, values[self.steps])

    def share_of(self, capacity: Term | Series, share: ByStep) -> Series:
        """Returns a capacity times a share that may differ by step."""
        return Series(self.steps, _picked(share, self.steps) * self.steady(capacity)[self.steps])

    def series(
        self,
        name: Variable,
        key: Key,
        most: ByStep = math.inf,
        least: float = 0.0,
        integer: bool = False,
        steps: Steps | None = None,
    ) -> Series:
        """Makes a variable for each of the `steps`. By default, they are those in which it can be other than 0."""
        steps = self.where(most > 0) if steps is None else steps
        if not (count := len(steps)):
            return NOTHING
        first = len(self.lower)
        self.columns[name].append((key, steps, first))
        self.lower += array("d", [least]) * count
        if isinstance(most, np.ndarray):
            self.upper.frombytes(most[steps].astype(float).tobytes())
        else:
            self.upper += array("d", [most]) * count
        self.integer += array("b", [integer]) * count
        return Series(steps, Expression(((np.arange(first, first + count), 1.0),)))

    def slack(self, name: Variable, key: Key, penalty: Penalty, most: ByStep = math.inf) -> Series:
        """Makes the slack of a soft constraint in each step, and pays its penalty. A hard constraint has none."""
        slack = self.series(name, key, most if penalty.price < math.inf else 0)
        self.pay_in(self.period, penalty.component, penalty.area, self.energy([Flow(slack, penalty.price)]))
        return slack

    def within(
        self, name: Variable, key: Key, share: ByStep, capacity: Term | Series, implied: Marks = False
    ) -> Series:
        """Makes a series that stays within a share of a capacity: by a bound if that is known, else by a constraint.

        The constraint is declared as `<name>_limit`. It is left out in the `implied` steps, where another is tighter.
        """
        if isinstance(capacity, float | int):
            return self.series(name, key, share * capacity)
        series = self.series(name, key, steps=self.where(share > 0))
        step = series.steps if implied is False else self.where((share > 0) & np.logical_not(implied))
        if len(step):
            self.require(f"{name}_limit", key, series[step] <= _picked(share, step) * self.steady(capacity)[step], step)
        return series

    def earlier(self, stretches: tuple[Stretch, ...] | None = None) -> Neighbours:
        """Finds the step before each step, within the stretches of Time unless others are given."""
        return self._around(("earlier", stretches), earlier, stretches)

    def later(self) -> Neighbours:
        return self._around("later", later)

    def recent(self, hours: float) -> Neighbours:
        return self._around(hours, partial(recent, hours, self.time.length))

    def _around(self, name: Hashable, look: Look, stretches: Sequence[Stretch] | None = None) -> Neighbours:
        if name not in self._neighbours:
            self._neighbours[name] = Neighbours(self.steps, stretches or self.time.stretches, look)
        return self._neighbours[name]

    def across(
        self, name: str, key: Key, series: Series, looks: Iterable[Neighbours], least: float, integer: bool = False
    ) -> Series:
        """Extends a series, through links, to the steps outside the block that its constraints refer to."""
        reached = {}
        for neighbours in looks:
            for step in (*neighbours.taken, *neighbours.given):
                link = name, *key, self.period.index, step
                is_new = (variables.BOUNDARY, *link) not in self.links
                carried = self.link(variables.BOUNDARY, link, least, integer=integer)
                if step not in self._inside:
                    reached[step] = carried
                elif is_new:
                    self.require(constraints.BOUNDARY_LINK, (name, *key, step), carried == series.at(step))
        return summed([series, Series.of_variables(reached)]) if reached else series

    def beside(self, series: Series, neighbours: Neighbours) -> Series:
        """Returns the sum of the series over each step's neighbours, for the steps that have any."""
        return Series(neighbours.steps, added([series[others] for others in neighbours.others]))

    def previous(
        self, name: str, key: Key, series: Series, least: float, stretches: tuple[Stretch, ...] | None = None
    ) -> Series:
        """Returns the series one step earlier. A value from another block is a link."""
        neighbours = self.earlier(stretches)
        return self.beside(self.across(name, key, series, [neighbours], least), neighbours)

    def per_hour(self, events: Series) -> Series:
        """Turns events, such as starts, into a rate. `energy` then counts each once for every repeat of its step."""
        return self.share_of(events, 1 / self.time.length)

    def energy(self, flows: Iterable[Flow], steps: Steps | None = None) -> Term:
        """Adds up rates, each times the hours of the year that its step stands for."""
        if steps is not None and steps is not self.steps:
            flows = [Flow(Series(steps, series[steps]), factor) for series, factor in flows]
        return weighted_sum(flows, self._weight)

    def limit(self, window: Window, of: Key, only: Collection[int] | None = None) -> Callable[[_TotalComparison], None]:
        """States a limit on the energy in each window, or `only` in some.

        The function has the limit's name and its docstring, and returns `flows, sense, flows`.
        """

        def state(comparison: _TotalComparison) -> None:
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
        for number, steps, is_whole, hours in self._spans_of(window):
            if only is not None and number not in only:
                continue
            in_window = limit._replace(key=(*limit.key, self.period.index, number))
            energy = self.energy(flows, steps)
            if self.is_out_of_reach(in_window, energy):
                continue
            if is_whole:
                self.keep(in_window, energy)
            else:
                self._take_share(in_window, in_window.key, flows, energy, per_mwh * max(hours, 1.0))

    def count_towards(self, limit: Limit, flows: Sequence[Flow], years: float, per_mwh: float = 1.0) -> None:
        """Counts the flows' energy, for so many years, towards a limit that spans periods."""
        if not self.is_out_of_reach(limit, energy := years * self.energy(flows)):
            unit = years * per_mwh * max(float(self.time.weight.sum()), 1.0)
            self._take_share(limit, (*limit.key, self.period.index), flows, energy, unit)

    def _take_share(self, limit: Limit, key: Key, flows: Sequence[Flow], energy: Term, unit: float) -> None:
        """Keeps the energy to a share in mean MW. In tonnes or fuel units, that link would upset decomposition."""
        share = (limit.constraint, *key, *self.time.label(self.steps[0]))
        link = self.link(variables.SHARE, share, 0 if all(flow.factor >= 0 for flow in flows) else -math.inf)
        self.require(constraints.SHARE_OF_LIMIT, share, compare(energy / unit, limit.sense, link))
        self.shared_limits.append(Share(limit, share, unit))

    def _spans_of(self, window: Window) -> list[_Span]:
        if window not in self._spans:
            window_of, self._spans[window] = self.time.window_of(window), []
            for number in dict.fromkeys(window_of[self.steps].tolist()):
                steps, weights = self.where(window_of == number), self.time.weight[window_of == number]
                self._spans[window].append(_Span(number, steps, len(steps) == len(weights), float(weights.sum())))
        return self._spans[window]

    def at_prices(self, flows: Iterable[Flow], prices: Array) -> Term:
        """Returns the yearly cost of the flows. `prices` go by period, and then by step or have one value for all."""
        return weighted_sum(flows, prices[self.period.index] * self._weight)

    def pay(self, component: CostComponent, zone: str, amount: Term) -> None:
        self.pay_in(self.period, component, self.case.zones[zone], amount)
