"""Values for the years that a table does not give."""

from collections.abc import Mapping
from typing import Any

import numpy as np


def between(points: Mapping[int, Any], year: int) -> Any:
    """Interpolate numbers or arrays linearly to a year. Next to a `none`, the earlier value holds."""
    before = max((given for given in points if given <= year), default=min(points))
    after = min((given for given in points if given >= year), default=max(points))
    if before >= after:
        return points[before]
    line = points[before] + (points[after] - points[before]) * (year - before) / (after - before)
    return np.where(np.isnan(line), points[before], line)
