"""Numbers the labels of a long table, so that its rows can be grouped as integers."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray


def label_codes(column: pd.Series) -> tuple[NDArray[np.int32], list[Any]]:
    """Returns the number of each row's label, or -1 for a blank, and the labels in the order of their numbers."""
    cells = np.ascontiguousarray(column)
    # A long column holds a few objects many times over. Their addresses are much quicker to look up than their text.
    keys = np.frombuffer(cells, dtype=np.intp) if cells.dtype == object else cells
    objects, found = pd.factorize(keys, use_na_sentinel=False)
    row_of = np.empty(len(found), dtype=np.intp)
    row_of[objects] = np.arange(len(cells))
    codes, labels = pd.factorize(column.iloc[row_of])
    if isinstance(labels, pd.DatetimeIndex):
        labels = labels.to_pydatetime()  # arithmetic on pandas's own stamps is slow
    return codes.astype(np.int32)[objects], labels.tolist()
