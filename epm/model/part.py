"""What the plan and an operating block have in common: variables, constraints, links and a ledger of costs."""

import math
import sys
from array import array
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epm.case import Case
from epm.case.assets import Asset
from epm.case.costs import CostComponent
from epm.case.names import Constraint, Link, TotalLimit, Variable
from epm.case.policies import Area
from epm.case.time import Period, Time, Window
from epm.case.totals import Sense
from epm.model import variables
from epm.model.expressions import Expression, Relation, Steps, Term, compare, is_known
from epm.schema.settings import INTEGER_BUILDS

Key = tuple[Any, ...]
Comparison = tuple[Any, Sense, Any]  # the two sides of a limit on a total, such as `firm, ">=", needed`
# A binary within 1e-6 of 0 lets a millionth of its big M through.
# So M is 1,000 loads, and at most 1e6 MW if that will do.
_BIG_M_TIMES_REACH, _BIG_M_WANTED = 50.0, 1e6
_ROUNDING = 1e-6  # by which a fixed plan may miss a limit


class Assumed(Enum):
    """An assumption that the model makes, and that the plan is checked against afterwards."""

    CAP_UNREACHED = auto()
    BELOW_BIG_M = auto()
    LINE_BUILT = auto()


@dataclass(frozen=True)
class Options:
    """The choices that say how a case is turned into a model."""

    variant: str = "lp"
    merge_identical: bool = True
    cut: str | int = "season"  # a block is a year, a season, a day, or this many steps
    first_period: int = 0  # the earlier ones are past, and are not operated
    draws_outages: bool = False  # capacity in service is then a variable by step, to be fixed; only in merit order
    headroom: float = 20.0  # no flow is expected to reach this many times the study's largest load
    keeps_layout: bool = True  # the lines of a grid that is only to be sized are expected to be built
    plan_rules: Callable[[Any], None] | None = None
    step_rules: Callable[[Any], None] | None = None

    def block_of(self, time: Time) -> NDArray[np.int_]:
        """Returns, for each step, the number of its block within the year."""
        return np.arange(len(time)) // self.cut if isinstance(self.cut, int) else time.window_of(Window(self.cut))

    @property
    def integer_builds(self) -> bool:
        return self.variant in INTEGER_BUILDS

    @property
    def integer_commitment(self) -> bool:
        return self.variant == "mip"


class CostKey(NamedTuple):
    component: CostComponent
    period: int
    country: str
    zone: str


@dataclass(frozen=True)
class Penalty:
    """The price of missing a constraint. An infinite price makes it a hard constraint."""

    component: CostComponent
    area: Area
    price: float


class Limit(NamedTuple):
    """A bound on a total, which may be missed at a penalty."""

    constraint: TotalLimit
    key: Key
    period: Period
    sense: Sense
    bound: float
    penalty: Penalty | None = None
    per_megawatt: float = math.inf  # the most that one MW adds in a year, if the bound may stand for "unlimited"


class Share(NamedTuple):
    """A block's part of a limit that spans blocks. Its link, times `unit`, counts towards the limit."""

    limit: Limit
    link: Key
    unit: float


class Contradiction(Exception):
    """A constraint with no variable is violated. It carries the name, key and period, and the violation if known."""


class Part:
    """A part of the model: the plan, or one operating block."""

    period_index: int | None = None  # a block's period

    def __init__(self, case: Case, options: Options) -> None:
        self.case, self.options = case, options
        # The domain of each column. Columns are numbered in the order in which they are made.
        self.lower, self.upper, self.integer = array("d"), array("d"), array("b")
        # By name: the key of each variable, its steps if it goes by step, and its first column.
        self.columns: dict[str, list[tuple[Key, Steps | None, int]]] = defaultdict(list)
        self.rows: dict[str, list[tuple[Key, Steps | None, Relation]]] = defaultdict(list)  # likewise, by constraint
        self.links: dict[Key, Expression] = {}
        self.costs: dict[CostKey, list[Term]] = defaultdict(list)
        self.priced: set[str] = set()  # the constraints whose duals the results show
        # By the kind of assumption and its subject: a term that must stay below a bound, which no constraint says.
        self.assumed: dict[Key, tuple[Term, float]] = {}
        self.out_of_reach = options.headroom * case.largest_load  # MW
        self._checked: set[str] = set()  # the constraints that are known to be documented or declared
        self._capacities: dict[tuple[Asset, int], Term] = {}

    def new_column(self, least: float = 0.0, most: float = math.inf, integer: bool = False) -> int:
        self.lower.append(least)
        self.upper.append(most)
        self.integer.append(integer)
        return len(self.lower) - 1

    def variable(
        self, name: Variable, key: Key, least: float = 0.0, most: float = math.inf, integer: bool = False
    ) -> Expression:
        column = self.new_column(least, most, integer)
        self.columns[name].append((key, None, column))
        return Expression(((column, 1.0),))

    def link(
        self, name: Link, key: Key, least: float = -math.inf, most: float = math.inf, integer: bool = False
    ) -> Expression:
        """Returns a linking variable, which is one and the same in every part that names it."""
        if (variable := self.links.get(link := (name, *key))) is None:
            variable = self.links[link] = self.variable(name, key, least, most, integer)
        return variable

    def capacity_in(self, asset: Asset, period: Period) -> Term:
        """Returns an asset's installed capacity: a link, or a number if the plan cannot change it."""
        if (capacity := self._capacities.get((asset, period.index))) is None:
            (least, most), key = asset.bounds(period), (*asset.key, period.index)
            capacity = float(most) if least >= most else self.link(variables.CAPACITY, key, least, most)
            self._capacities[asset, period.index] = capacity
        return capacity

    def largest(self, asset: Asset, period: Period, ceiling: float) -> float:
        """Returns the big M for an asset's capacity. A very high ceiling would upset the solver's tolerances.

        A plan that reaches a big M which is not the asset's ceiling is solved again, with more headroom.
        """
        room = max(min(_BIG_M_TIMES_REACH * self.out_of_reach, _BIG_M_WANTED), self.out_of_reach)
        if ceiling > (largest := max(room, 2 * (asset.integer_unit or 0), 2 * asset.bounds(period)[0])):
            capacity = self.capacity_in(asset, period)
            self.assumed[Assumed.BELOW_BIG_M, *asset.key, period.index] = capacity, 0.99 * largest
        return min(ceiling, largest)

    def is_out_of_reach(self, limit: Limit, total: Term) -> bool:
        """Whether an upper limit is too high to matter, and is left out. The plan is checked against it afterwards."""
        if is_far := limit.sense == "<=" and limit.bound > limit.per_megawatt * self.out_of_reach > 0:
            self.assumed[Assumed.CAP_UNREACHED, limit.constraint, *limit.key] = total, limit.bound
        return is_far

    def sizes(self, asset: Asset) -> list[Term]:
        """Returns the size of each vintage, as built."""
        return [
            v.size if v.period is None else self.link(variables.BUILD, (*asset.key, at), 0, v.size)
            for at, v in enumerate(asset.vintages)
        ]

    def require(
        self, constraint: str, key: Key, relation: Any, steps: Steps | None = None, missed: float | None = None
    ) -> None:
        """Adds one row, or one for each step. A name that is neither documented nor declared raises `KeyError`."""
        if constraint not in self._checked:
            self._checked.add(Constraint.named(constraint))
        if isinstance(relation, Relation):
            self.rows[constraint].append((key, steps, relation))
        elif not np.all(relation):  # it has no variable
            key = key if steps is None else (*key, int(steps[np.argmin(relation)]))
            raise Contradiction(constraint, key, self.period_index, missed)

    def _name_of(self, relation: Callable[[Any], Any], priced: object) -> str:
        """Returns the name of the constraint that a function states, and notes whether it is documented and priced."""
        name = relation.__name__
        if "$$" in (relation.__doc__ or "") or sys.flags.optimize > 1:  # python -OO drops docstrings
            self._checked.add(name)
        if priced:
            self.priced.add(Constraint.named(name))
        return name

    def keep(self, limit: Limit, total: Term) -> None:
        """States a limit on a total. A finite penalty makes it soft, by adding a slack variable."""
        self.priced.add(limit.constraint)
        penalty = limit.penalty
        if penalty and penalty.price < math.inf:
            slack = self.variable(limit.constraint.slack, limit.key)
            self.pay_in(limit.period, penalty.component, penalty.area, penalty.price * slack)
            total = total - slack if limit.sense == "<=" else total + slack
        if is_known(total) and math.isclose(total, limit.bound, rel_tol=_ROUNDING, abs_tol=100 * _ROUNDING):
            return
        missed = total - limit.bound if is_known(total) else None
        self.require(limit.constraint, limit.key, compare(total, limit.sense, limit.bound), missed=missed)

    def pay_in(self, period: Period, component: CostComponent, area: Area, amount: Term) -> None:
        """Adds a cost for one year of the period, before discounting."""
        if not is_known(amount) or amount:
            self.costs[CostKey(component, period.index, area.country, area.zone)].append(amount)
