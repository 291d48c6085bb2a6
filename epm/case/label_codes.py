"""Numbers the labels of a long table, so that its rows can be grouped as integers."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray


def label_codes(column: pd.Series) -> tuple[NDArray[np.int32], list[Any]]:
    """Returns the number of each row's label, or -1 for a blank, and the labels in the order of their numbers.

    A label is mostly that of the row above, and comparing the two is much quicker than looking it up.
    """
    labels = np.asarray(column)
    starts = np.flatnonzero(np.r_[len(labels) > 0, labels[1:] != labels[:-1]])
    codes, distinct = pd.factorize(column.iloc[starts])
    if isinstance(distinct, pd.DatetimeIndex):
        distinct = distinct.to_pydatetime()  # arithmetic on pandas's own stamps is slow
    return np.repeat(codes.astype(np.int32), np.diff(starts, append=len(labels))), distinct.tolist()
