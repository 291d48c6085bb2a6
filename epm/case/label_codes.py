"""Numbers the labels of a long table, so that its rows can be grouped as integers."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

LabelCodes = tuple[NDArray[np.signedinteger], list[Any]]
FEW_LABELS = 256  # the size at which a hash table starts. One as long as the column would not fit in the cache.


def label_codes(column: pd.Series) -> LabelCodes:
    """Returns the number of each row's label, or -1 for a blank, and the labels in the order of their numbers."""
    cells = np.ascontiguousarray(column)
    # A long column holds a few objects many times over. Their addresses are much quicker to look up than their text.
    keys = np.frombuffer(cells, dtype=np.intp) if cells.dtype == object else cells
    # Most labels also come in runs, of which only the first row is looked up.
    is_first = np.ones(len(keys), dtype=bool)
    is_first[1:] = keys[1:] != keys[:-1]
    firsts = np.flatnonzero(is_first)
    objects, found = pd.factorize(keys[firsts], use_na_sentinel=False, size_hint=FEW_LABELS)
    row_of = np.empty(len(found), dtype=np.intp)
    row_of[objects] = firsts
    codes, labels = pd.factorize(column.iloc[row_of])
    if isinstance(labels, pd.DatetimeIndex):
        labels = labels.to_pydatetime()  # arithmetic on pandas's own stamps is slow
    by_run = codes.astype(np.min_scalar_type(-len(labels) - 1))[objects]
    return by_run if is_first.all() else by_run.repeat(np.diff(firsts, append=len(keys))), labels.tolist()
