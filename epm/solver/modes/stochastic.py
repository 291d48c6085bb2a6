"""A two-stage stochastic program: several scenarios ("futures") in one model, which share their early decisions.

Each future is a case of its own, compiled as any other. Its links are then told apart from those of the others.
Hydro conditions are joined in the same way, and share all their decisions.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from epm.case import Case
from epm.case.changes import orders
from epm.case.peakers import with_peakers_free
from epm.case.time import Array
from epm.model import variables
from epm.model.part import Key, Share
from epm.solver.matrices.compile import Assumptions, Compiled, Leaf, ScenarioName
from epm.solver.matrices.cvar import Cvar
from epm.solver.matrices.labels import Labels
from epm.solver.matrices.program import Positions, Program, join

Marks = NDArray[np.bool_]


class Future(NamedTuple):
    name: str
    probability: float
    case: Case
    parts: list[Compiled]


def early_orders(cases: Sequence[Case], until: int) -> dict[tuple[str, str], int]:
    """For each asset, how many of its orders are placed by this year in any of the cases.

    An order is known by its place among its asset's, and not by its year. So where a future delays the asset, the
    first order is still the first, and comes late.
    """
    early: dict[tuple[str, str], int] = defaultdict(int)
    for key, asset in (item for case in cases for item in with_peakers_free(case).assets.items()):
        early[key] = max(early[key], sum(vintage.start <= until for vintage in orders(asset)))
    return early


def shared_columns(future: Future, early: Mapping[tuple[str, str], int], until: int) -> dict[Key, int]:
    """The columns of a future's plan that are decided by then, under keys that all futures agree on."""
    case, plan = future.case, future.parts[0]
    columns: dict[Key, int] = {
        ("ordered", *key, place): plan.links[variables.BUILD, *key, asset.vintages.index(vintage)]
        for key, asset in case.assets.items()
        for place, vintage in enumerate(orders(asset)[: early[key]])
    }
    if closings := plan.columns.get(variables.RETIRE):
        pairs = zip(closings.keys, closings.at.tolist(), strict=True)
        columns |= {("closed", *key): at for key, at in pairs if case.periods[key[-1]].year <= until}
    return columns


def with_held(parts: list[Compiled], columns: Mapping[Key, int], decided: Mapping[Key, float]) -> list[Compiled]:
    """What was not decided is 0. An order that this future has no room for is cut down."""
    plan, *blocks = parts
    at = np.array(list(columns.values()), dtype=int)
    values = np.array([decided.get(key, 0.0) for key in columns]).clip(plan.program.lower[at], plan.program.upper[at])
    return [replace(plan, program=plan.program.with_fixed(at, values)), *blocks]


class Tree:
    """The deterministic equivalent of the scenarios. Its cost is the expected NPV, with any weight on CVaR.

    Columns of the plans that have one key in `shared` become one, as do the `common_links`. A row that is then the same
    in several scenarios is kept once. What all scenarios share keeps its label, and the rest gets the scenario's name.
    """

    def __init__(
        self,
        futures: Sequence[Future],
        shared: Sequence[Mapping[Key, int]],
        common_links: frozenset[Key] = frozenset(),
        cvar: Cvar | None = None,
    ) -> None:
        plans = [apart(future.parts[0], future, common_links) for future in futures]
        program, self._places = join([(p.program, p.links | dict(own)) for p, own in zip(plans, shared, strict=True)])
        is_shared = np.zeros(len(program.cost), dtype=bool)
        for plan, own, place in zip(plans, shared, self._places, strict=True):
            is_shared[place[[*own.values(), *(plan.links[link] for link in common_links)]]] = True
        program, rows, is_of_shared = _without_repeats(program, plans, is_shared)
        names, width = [ScenarioName(future.name) for future in futures], len(program.cost)

        def stacked(rates: Iterable[sparse.csr_array]) -> sparse.csr_array:
            moved = (
                sparse.csr_array((own.data, place[own.indices], own.indptr), shape=(own.shape[0], width))
                for own, place in zip(rates, self._places, strict=True)
            )
            return sparse.vstack(list(moved), format="csr")

        plan = Compiled(
            program,
            _together(names, [plan.columns for plan in plans], self._places, is_shared),
            _together(names, [plan.rows for plan in plans], rows, is_of_shared),
            {link: int(at[own]) for p, at in zip(plans, self._places, strict=True) for link, own in p.links.items()},
            [key for plan in plans for key in plan.cost_keys],
            stacked(plan.cost_rates for plan in plans),
            np.concatenate([plan.cost_constants for plan in plans]),
            np.concatenate([plan.cost_worth for plan in plans]),
            {name for plan in plans for name in plan.priced},
            None,
            Assumptions(
                {key: bound for plan in plans for key, bound in plan.assumed.bounds.items()},
                stacked(plan.assumed.rates for plan in plans),
                np.concatenate([plan.assumed.constants for plan in plans]),
            ),
            leaves=tuple(Leaf(*future, self._places[at], rows[at], common_links) for at, future in enumerate(futures)),
            cvar=cvar if cvar and cvar.weight else None,
        )
        self.parts = [plan, *(apart(block, future, common_links) for future in futures for block in future.parts[1:])]

    def split(self, plan: Array) -> list[Array]:
        return [plan[place] for place in self._places]

    def merged(self, plans: Sequence[Array]) -> Array:
        values = np.zeros(len(self.parts[0].program.cost))
        for place, own in zip(self._places, plans, strict=True):
            values[place] = own
        return values


def apart(part: Compiled, future: Future | Leaf, common_links: frozenset[Key]) -> Compiled:
    """Weighs a part's costs by its scenario's probability, and tells its links from those of other scenarios.

    The scenario's name goes within a link's key, whose two ends say what kind of link it is.
    """
    program, name, chance = part.program, ScenarioName(future.name), future.probability
    shares = (
        Share(limit._replace(key=(name, *limit.key)), (link[0], name, *link[1:]), unit)
        for limit, link, unit in part.shared_limits
    )
    return replace(
        part,
        program=replace(program, cost=chance * program.cost, offset=chance * program.offset),
        links={link if link in common_links else (*link[:2], name, *link[2:]): at for link, at in part.links.items()},
        cost_rates=chance * part.cost_rates,
        cost_constants=chance * part.cost_constants,
        assumed=part.assumed._replace(bounds={(*key, name): bound for key, bound in part.assumed.bounds.items()}),
        shared_limits=tuple(shares),
        scenario=(name, *part.scenario),
    )


def _without_repeats(
    program: Program, plans: Sequence[Compiled], is_shared: Marks
) -> tuple[Program, list[Positions], Marks]:
    """Keeps once each row that has only shared columns, and is the same in several plans.

    It also returns where each plan's rows went, and which of the rows that are left have only shared columns.
    """
    matrix = sparse.csr_array(program.matrix)
    is_of_shared = abs(matrix) @ ~is_shared == 0
    labels = [label for plan in plans for label in labels_of(plan.rows, plan.height)]
    first_of: dict[Hashable, int] = {}
    firsts = np.arange(len(labels))
    for row in np.flatnonzero(is_of_shared).tolist():
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = matrix.indices[span].tobytes(), matrix.data[span].tobytes()
        firsts[row] = first_of.setdefault((labels[row], program.row_lower[row], program.row_upper[row], *terms), row)
    kept, places = np.unique(firsts, return_inverse=True)
    lower, upper = program.row_lower[kept], program.row_upper[kept]
    by_plan: list[Positions] = [*np.split(places, np.cumsum([plan.height for plan in plans])[:-1])]
    return replace(program, matrix=matrix[kept].tocsc(), row_lower=lower, row_upper=upper), by_plan, is_of_shared[kept]


def labels_of(families: Mapping[str, Labels], count: int) -> list[Key]:
    """A label for each column or row that no other has. A planner's own variables are known by their order."""
    labels: list[Key] = [()] * count
    for family, own in families.items():
        for key, at in zip(own.keys, own.at.tolist(), strict=True):
            labels[at] = family, *key
    seen = Counter[Key]()
    for at, label in enumerate(labels):
        seen[label] += 1
        labels[at] = label, seen[label]
    return labels


def _together(
    names: Sequence[str], labels: list[dict[str, Labels]], places: Sequence[Positions], is_shared: Marks
) -> dict[str, Labels]:
    is_common = is_shared & (np.bincount(np.concatenate(places), minlength=len(is_shared)) == len(places))
    keys: dict[str, dict[int, Key]] = defaultdict(dict)
    for name, families, place in zip(names, labels, places, strict=True):
        for family, own in families.items():
            for key, at in zip(own.keys, place[own.at].tolist(), strict=True):
                keys[family].setdefault(at, key if is_common[at] else (name, *key))
    return {family: Labels(list(own.values()), np.array(list(own))) for family, own in keys.items()}
