"""Which method suits a model."""

from typing import NamedTuple

from epm.solver.compile import Compiled

_DIRECT_ROWS = 500_000  # above this, decomposition is much the faster
_DIRECT_ROWS_IF_WHOLE = 10_000


class Choice(NamedTuple):
    method: str
    reason: str


def choose(parts: list[Compiled], on_cluster: bool) -> Choice:
    plan, *blocks = parts
    rows = sum(len(part.program.row_lower) for part in parts)
    if len(blocks) == 1:
        return Choice("direct", "one season of one year cannot be split")
    if on_cluster:
        return Choice("decompose", "a cluster was given")
    if rows > _DIRECT_ROWS:
        return Choice("decompose", "the model is large")
    if plan.program.whole.any() and rows > _DIRECT_ROWS_IF_WHOLE:
        return Choice("decompose", "whole units are found faster apart from the seasons")
    return Choice("direct", "the model is small")
