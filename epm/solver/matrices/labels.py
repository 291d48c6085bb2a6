"""The keys of a family of variables or constraints, and where each is in the matrix."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter

import numpy as np

from epm.model.part import Key
from epm.solver.matrices.program import Positions


class Labels:
    """Keys that differ only in a last number, such as the step, are kept as one head and an array."""

    def __init__(self, keys: Sequence[Key], at: Positions) -> None:
        self.at = at.astype(np.int32)
        self._heads, self.tails, self._counts = list(keys), None, [1] * len(keys)
        if all(keys) and {key[-1].__class__ for key in keys} == {int}:
            runs = [(head, len(list(run))) for head, run in groupby(keys, itemgetter(slice(-1)))]
            self._heads, self._counts = [head for head, _ in runs], [count for _, count in runs]
            self.tails = np.array([key[-1] for key in keys], dtype=np.int32)

    @classmethod
    def of_runs(cls, heads: Sequence[Key], counts: Sequence[int], tails: Positions, at: Positions) -> "Labels":
        """Makes the labels of a family that goes by step. Each head has its count of the steps in `tails`."""
        labels = cls((), at)
        labels.tails = tails.astype(np.int32)
        for head, count in zip(heads, counts, strict=True):
            if labels._heads and head == labels._heads[-1]:
                labels._counts[-1] += count
            elif count:
                labels._heads.append(head)
                labels._counts.append(count)
        return labels

    @property
    def keys(self) -> list[Key]:
        if self.tails is None:
            return self._heads
        return [(*head, tail) for head, tails, _ in self.runs() for tail in tails.tolist()]

    def runs(self) -> Iterator[tuple[Key, Positions, Positions]]:
        """Each head, with its last numbers and their places."""
        assert self.tails is not None
        end = 0
        for head, count in zip(self._heads, self._counts, strict=True):
            start, end = end, end + count
            yield head, self.tails[start:end], self.at[start:end]
