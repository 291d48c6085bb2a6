"""Means of random samples, with their 95 % confidence intervals."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from epm.case.time import Array


class Estimate(NamedTuple):
    """Numbers, or arrays of them."""

    mean: Any
    margin: Any

    @property
    def with_interval(self) -> tuple[Any, Any, Any]:
        """Of something that is never below 0."""
        return self.mean, np.maximum(self.mean - self.margin, 0), self.mean + self.margin


def estimate(strata: Sequence[Array], probabilities: Sequence[float]) -> Estimate:
    """Each stratum goes by sample first. One with a single sample has no chance in it."""
    pairs = list(zip(strata, probabilities, strict=True))
    mean = sum(chance * samples.mean(axis=0) for samples, chance in pairs)
    drawn = [(samples, chance) for samples, chance in pairs if len(samples) > 1]
    variance = sum((chance**2 * samples.var(axis=0, ddof=1) / len(samples) for samples, chance in drawn), 0 * mean)
    freedom = min((len(samples) - 1 for samples, _ in drawn), default=1)
    return Estimate(mean, stdtrit(freedom, 0.975) * np.sqrt(variance))
