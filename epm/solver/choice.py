"""Which method suits a model."""

from typing import NamedTuple

from epm.model import variables
from epm.solver.matrices.compile import Compiled

# A direct solve is exact, so it is chosen for as long as it is quick. What slows it is size, and links: each ties all
# the steps of a year together.
_DIRECT_ROWS = 150_000
_MANY_LINKS, _DIRECT_ROWS_IF_MANY_LINKS = 400, 40_000
_DIRECT_ROWS_IF_WHOLE = 10_000
_DIRECT_ROWS_IF_COMMITTED = 20_000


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
    if rows > _DIRECT_ROWS_IF_MANY_LINKS and len({link for block in blocks for link in block.links}) > _MANY_LINKS:
        return Choice("decompose", "there is much to decide")
    if rows > _DIRECT_ROWS_IF_COMMITTED and any(variables.ONLINE in block.columns for block in blocks):
        return Choice("decompose", "commitment is found faster season by season")
    if plan.program.integer.any() and rows > _DIRECT_ROWS_IF_WHOLE:
        return Choice("decompose", "whole units are found faster apart from the seasons")
    return Choice("direct", "the model is small")
