"""The keys of a family of variables or constraints, and where each is in the matrix."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter

import numpy as np

from epm.model.part import Key
from epm.solver.matrices.program import Positions


class Labels:
    """Keys that differ only in a last number, such as the step, are kept as one head and an array of those tails.

    Most heads of a block share one array of steps, and a family's places are a range, so labels take little memory.
    """

    def __init__(self, keys: Sequence[Key], at: Positions | range) -> None:
        self._at, self._heads = at, list(keys)
        self._tails: list[Positions] | None = None
        if all(keys) and {key[-1].__class__ for key in keys} == {int}:
            runs = [(head, [key[-1] for key in run]) for head, run in groupby(keys, itemgetter(slice(-1)))]
            self._heads, self._tails = [head for head, _ in runs], [np.array(tails) for _, tails in runs]

    @classmethod
    def of_runs(cls, runs: Iterable[tuple[Key, Positions]], at: range) -> "Labels":
        """Makes the labels of a family that goes by step, from each head and its steps."""
        labels = cls((), at)
        tails: list[Positions] = []
        labels._tails = tails
        for head, steps in runs:
            if tails and head == labels._heads[-1]:
                tails[-1] = np.concatenate([tails[-1], steps])
            elif len(steps):
                labels._heads.append(head)
                tails.append(steps)
        return labels

    def __len__(self) -> int:
        return len(self._at)

    @property
    def at(self) -> Positions:
        """The place of each member in the matrix."""
        return np.arange(self._at.start, self._at.stop) if isinstance(self._at, range) else self._at

    @property
    def tails(self) -> Positions | None:
        """The last number of each key, if they all end in one."""
        return np.concatenate(self._tails) if self._tails else None

    @property
    def keys(self) -> list[Key]:
        if self._tails is None:
            return self._heads
        return [(*head, tail) for head, tails in zip(self._heads, self._tails, strict=True) for tail in tails.tolist()]

    def runs(self) -> Iterator[tuple[Key, Positions, Positions]]:
        """Each head, with its last numbers and their places."""
        assert self._tails is not None
        at, end = self.at, 0
        for head, tails in zip(self._heads, self._tails, strict=True):
            yield head, tails, at[end : (end := end + len(tails))]
