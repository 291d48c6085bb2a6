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
    above: Any  # the margin upwards, were there one more sample as high as the highest

    @property
    def with_interval(self) -> tuple[Any, Any, Any]:
        """Of a loss. Rare ones are far from normal, and an even margin would mostly miss them on the low side."""
        return self.mean, np.maximum(self.mean - self.margin, 0), self.mean + self.above


def estimate(strata: Sequence[Array], probabilities: Sequence[float]) -> Estimate:
    """Each stratum goes by sample first. One with a single sample has no chance in it."""
    pairs = list(zip(strata, probabilities, strict=True))
    mean = sum(chance * samples.mean(axis=0) for samples, chance in pairs)
    drawn = [(samples, chance) for samples, chance in pairs if len(samples) > 1]
    variance = sum((chance**2 * samples.var(axis=0, ddof=1) / len(samples) for samples, chance in drawn), 0 * mean)
    jumps = (chance * (samples.max(axis=0) - samples.mean(axis=0)) / len(samples) for samples, chance in drawn)
    jump = np.max([0 * mean, *jumps], axis=0)
    times = stdtrit(min((len(samples) - 1 for samples, _ in drawn), default=1), 0.975)
    return Estimate(mean, times * np.sqrt(variance), jump + times * np.sqrt(variance + jump**2))
