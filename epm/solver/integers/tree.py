"""Branch and bound on the Benders master. One tree serves the whole search, so no proof is lost when cuts are added."""

import heapq
import math
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy import sparse

from epm.case.time import Array
from epm.solver.backends.highs import Highs
from epm.solver.benders.master import Master
from epm.solver.benders.search import Ended, solution_of
from epm.solver.clock import Clock
from epm.solver.matrices.program import Positions
from epm.solver.result import INFEASIBLE, OPTIMAL
from epm.solver.tuning import TUNING

_INTEGER = 1e-9  # a wider tolerance, times a big M, would be a free plant
_VIOLATED = 1e-6  # in the master's money; its solver meets a cut to a tenth of this
_NO_PLAN = np.zeros(0)  # an open node is solved again when its turn comes, so it need not keep its plan
_LEAST_RISE = 1e-6  # of the cost, so that a branching which raises one side only still has a score


class Branch(NamedTuple):
    """The limits that one branching puts on a count, and the branching above it."""

    at: int
    lower: float
    upper: float
    above: "Branch | None"


class Node(NamedTuple):
    """A part of the search, with the solution of its LP. Nodes sort by their bound, and then by age."""

    bound: float
    age: int
    branch: Branch | None
    plan: Array


class Tree:
    """A best-first tree that branches on `counts`: sums of the master's integer columns, one in each row.

    Its LP holds only the cuts that some node has violated, because most cuts never bind.
    """

    def __init__(self, master: Master, counts: sparse.csr_array, clock: Clock) -> None:
        self._master, self._counts, self._clock, self._ages = master, counts, clock, count()
        own, whole = master.program, master.with_cuts().relaxed()
        self._lower, self._upper = counts @ own.lower, counts @ own.upper
        self._rises, self._trials = np.zeros((2, len(self._lower))), np.zeros(len(self._lower))
        self.take_cuts()
        root = Highs(whole, 1 / master.money_unit).solve(clock)
        solution_of(root)
        binding = np.flatnonzero(root.duals[len(own.row_lower) :])  # they keep the LP of every node bounded
        self._least = own.relaxed().with_rows(counts, self._lower).with_rows(self._cuts[binding], self._floors[binding])
        self._count_rows = len(own.row_lower) + np.arange(len(self._lower))
        self._open = [Node(root.cost, next(self._ages), None, _NO_PLAN)]
        self.drop_cuts()

    @property
    def bound(self) -> float:
        """No plan in integer units costs less."""
        return self._open[0].bound

    def take_cuts(self) -> None:
        """Call it when the master has new cuts."""
        whole, own = self._master.with_cuts(), len(self._master.program.row_lower)
        self._cuts, self._floors = sparse.csr_array(whole.matrix)[own:], whole.row_lower[own:]

    def drop_cuts(self) -> None:
        """Starts the LP again with the fewest cuts."""
        self._lp = Highs(self._least, 1 / self._master.money_unit)

    def best(self) -> Node:
        """The open node with the least bound, by all the cuts so far. It stays open."""
        while True:
            node = self.solved(self._open[0].branch)
            if node.bound <= self.bound:
                return node
            self._replace_best([node])
            if self._open[0].age == node.age:
                return node

    def branch(self, best: Node) -> None:
        """Replaces the best node by its children."""
        self._replace_best(self._children(best))

    def is_integer(self, node: Node) -> bool:
        return not len(self._fractions(node)[1])

    def _children(self, node: Node) -> list[Node]:
        """The two sides of the branching that should raise the bound most, by pseudocosts."""
        values, fractional = self._fractions(node)
        tried = {at: self._sides(node, at, values[at]) for at in fractional[self._trials[fractional] == 0]}
        down = values[fractional] % 1
        rises = self._rises[:, fractional] / self._trials[fractional] * [down, 1 - down]
        at = fractional[rises.clip(min=_LEAST_RISE).prod(axis=0).argmax()]
        return tried.get(at) or self._sides(node, at, values[at])

    def solved(self, branch: Branch | None) -> Node:
        """The node at the end of these branchings. Its bound is infinite if it has no plan."""
        self._lp.bound_rows(self._count_rows, *self._limits(branch))
        added = np.zeros(len(self._floors), dtype=bool)
        while (result := self._lp.solve(self._clock)).status == OPTIMAL:
            violated = np.flatnonzero((self._floors - self._cuts @ result.values > _VIOLATED) & ~added)
            if not len(violated):
                break
            self._lp.add_rows(self._cuts[violated], self._floors[violated])
            added[violated] = True
        if result.status not in (OPTIMAL, INFEASIBLE):
            raise Ended(result.status)
        return Node(result.cost, next(self._ages), branch, result.values)

    def _replace_best(self, nodes: list[Node]) -> None:
        heapq.heappop(self._open)
        for node in nodes:
            if node.bound < math.inf:
                heapq.heappush(self._open, node._replace(plan=_NO_PLAN))
        if not self._open:
            raise Ended(INFEASIBLE)

    def _sides(self, node: Node, at: int, value: float) -> list[Node]:
        """Solves both sides of a branching, and notes what each costs for a whole unit."""
        down = self.solved(Branch(at, -math.inf, math.floor(value), node.branch))
        up = self.solved(Branch(at, math.ceil(value), math.inf, node.branch))
        rises = (np.array([down.bound, up.bound]) - node.bound) / max(abs(node.bound), 1.0)
        self._rises[:, at] += rises.clip(0, TUNING.most_rise) / np.maximum([value % 1, -value % 1], 0.01)
        self._trials[at] += 1
        return [down, up]

    def _limits(self, branch: Branch | None) -> tuple[Array, Array]:
        lower, upper = self._lower.copy(), self._upper.copy()
        while branch:
            at, least, most, branch = branch
            lower[at], upper[at] = max(lower[at], least), min(upper[at], most)
        return lower, upper

    def _fractions(self, node: Node) -> tuple[Array, Positions]:
        """The node's counts, and which of them are not integer."""
        values = (self._counts @ node.plan).clip(*self._limits(node.branch))
        return values, np.flatnonzero(abs(values - values.round()) > _INTEGER)
