"""The numbers that stand for the labels of a long table."""

from datetime import datetime

import pandas as pd
import pytest

from epm.case.label_codes import label_codes

NOON = datetime(2030, 1, 1, 12)


@pytest.mark.parametrize(
    ("cells", "codes", "labels"),
    [
        (["Gas", "Coal", "".join(["G", "as"]), None, "Coal"], [0, 1, 0, -1, 1], ["Gas", "Coal"]),
        ([2031, 2030, 2031], [0, 1, 0], [2031, 2030]),
        ([None, NOON, NOON], [-1, 0, 0], [NOON]),
        ([], [], []),
    ],
)
@pytest.mark.parametrize("kind", [None, object])
def test_equal_labels_have_one_number_and_a_blank_has_none(cells, codes, labels, kind):
    found, distinct = label_codes(pd.Series(cells, dtype=kind))
    assert (found.tolist(), distinct) == (codes, labels)
    assert list(map(type, distinct)) == list(map(type, labels))
