"""Means of random samples, with their 95 % confidence intervals."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from epm.case.time import Array


class Estimate(NamedTuple):
    """A mean with its 95 % margin. Each field is a number or an array."""

    mean: Any
    margin: Any
    above: Any  # the upper margin, which allows for one more sample as high as the highest

    @property
    def with_interval(self) -> tuple[Any, Any, Any]:
        """The mean of a loss, with its lower and upper bounds.

        Rare losses are far from normal, and a symmetric interval would usually be too low.
        """
        return self.mean, np.maximum(self.mean - self.margin, 0), self.mean + self.above


def estimate(strata: Sequence[Array], probabilities: Sequence[float]) -> Estimate:
    """Estimates a mean by stratified sampling.

    The first axis of a stratum is the sample. A stratum with one sample is taken as certain.
    """
    pairs = list(zip(strata, probabilities, strict=True))
    mean = sum(chance * samples.mean(axis=0) for samples, chance in pairs)
    drawn = [(samples, chance) for samples, chance in pairs if len(samples) > 1]
    variance = sum((chance**2 * samples.var(axis=0, ddof=1) / len(samples) for samples, chance in drawn), 0 * mean)
    jumps = (chance * (samples.max(axis=0) - samples.mean(axis=0)) / len(samples) for samples, chance in drawn)
    jump = np.max([0 * mean, *jumps], axis=0)
    times = stdtrit(min((len(samples) - 1 for samples, _ in drawn), default=1), 0.975)
    return Estimate(mean, times * np.sqrt(variance), jump + times * np.sqrt(variance + jump**2))
