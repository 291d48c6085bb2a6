"""One plan for all hydro conditions: a stochastic program whose scenarios differ only in how they are operated."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np
from scipy import sparse

from epm.model import variables
from epm.model.part import Key
from epm.solver.matrices.compile import Compiled
from epm.solver.modes.stochastic import Future, Tree, labels_of

# Any other link is a part of the operation, such as a reservoir's level or a season's share of a cap.
_PLANNED = (
    variables.BUILD,
    variables.CAPACITY,
    variables.FLEET_CAPACITY,
    variables.IN_SERVICE,
    variables.COMMITTABLE,
    variables.NOT_ON_MAINTENANCE,
)


def with_one_plan(conditions: Sequence[Future]) -> list[Compiled]:
    """Joins the models of the conditions. The joint plan grows with them only by their operating links."""
    common = frozenset(link for link in conditions[0].parts[0].links if link[0] in _PLANNED)
    kinds: dict[Hashable, int] = {}
    return Tree(conditions, [_planning_columns(each.parts[0], common, kinds) for each in conditions], common).parts


def _planning_columns(plan: Compiled, common: frozenset[Key], kinds: dict[Hashable, int]) -> dict[Key, int]:
    """Finds the other columns that no operation bears on, such as retirements, unit counts and firm capacity.

    Once the common links are given, the plan falls into pieces. One with no operating link is a problem of its own, so
    conditions that state it alike can share its answer. `kinds` numbers the pieces of all conditions by their content.
    """
    program, labels = plan.program, labels_of(plan.columns, plan.width)
    is_other = np.ones(plan.width, dtype=bool)
    is_other[[plan.links[link] for link in common]] = False
    if not is_other.any():
        return {}
    of_columns, of_rows = program.components(is_other)
    piece_of = dict(zip(np.flatnonzero(is_other).tolist(), of_columns.tolist(), strict=True))
    operating = {piece_of[at] for link, at in plan.links.items() if link not in common}
    piece_of = {at: piece for at, piece in piece_of.items() if piece not in operating}
    contents: dict[int, list[Hashable]] = defaultdict(list)
    for at, piece in piece_of.items():
        contents[piece].append((labels[at], program.lower[at], program.upper[at], program.cost[at]))
    matrix = sparse.csr_array(program.matrix)
    for row in np.flatnonzero(np.isin(of_rows, list(contents))).tolist():
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = zip((labels[at] for at in matrix.indices[span].tolist()), matrix.data[span].tolist(), strict=True)
        contents[of_rows[row]].append((program.row_lower[row], program.row_upper[row], frozenset(terms)))
    kind_of = {piece: kinds.setdefault(frozenset(content), len(kinds)) for piece, content in contents.items()}
    return {(kind_of[piece], labels[at]): at for at, piece in piece_of.items()}
