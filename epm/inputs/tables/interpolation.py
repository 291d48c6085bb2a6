"""Values for the years that a table does not give."""

from collections.abc import Mapping
from typing import Any

import numpy as np


def between(points: Mapping[int, Any], year: int) -> Any:
    """The value in a year, of numbers or of arrays. Beside a `none` there is no line: the earlier value holds."""
    before = max((given for given in points if given <= year), default=min(points))
    after = min((given for given in points if given >= year), default=max(points))
    if before >= after:
        return points[before]
    line = points[before] + (points[after] - points[before]) * (year - before) / (after - before)
    return np.where(np.isnan(line), points[before], line)
