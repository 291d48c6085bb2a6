"""Near-optimal plans: those that cost at most a share more than the least-cost plan."""

from epm.studies.alternatives.one_plan import one_alternative
from epm.studies.alternatives.ranges import ranges

__all__ = ["one_alternative", "ranges"]
