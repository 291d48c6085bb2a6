"""The rows of long tables, whose neighbouring labels are joined and whose numbers are put into text together."""

import io
import math
from itertools import product
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

from epm.reports.long_tables import Body, add_bodies, write_csv
from epm.reports.style import new_book

FIGURES = [0.0, 1 / 3, -2.5e-9, 1e22, 0.1 + 0.2, math.nan, 7.0]


@pytest.fixture
def table():
    rows = product((2030, 2040), ("Wet", None, "Dry"), (None, "a & b", "1,5"), FIGURES * 10)
    return pd.DataFrame(rows, columns=["Year", "Season", "Plant", "Output"])


@pytest.fixture(autouse=True)
def small_pieces():
    with patch("epm.reports.long_tables._CELLS_AT_ONCE", 44):
        yield


def test_a_sheet_holds_every_label_blank_and_digit(table, tmp_path):
    frame = io.BytesIO()
    with new_book(frame) as book:
        book.sheet("Long").write_row(0, 0, table.columns, style := book.format({"align": "left"}))
    add_bodies(frame, {0: Body(table, [style] * 4, {})}, tmp_path / "long.xlsx")
    read = pd.read_excel(tmp_path / "long.xlsx", engine="openpyxl", dtype={"Output": float})
    pd.testing.assert_frame_equal(read.fillna(np.nan), table.fillna(np.nan), check_exact=True)


def test_a_csv_file_holds_every_label_and_blank(table, tmp_path):
    write_csv(table, tmp_path / "long.csv")
    read = pd.read_csv(tmp_path / "long.csv", encoding="utf-8-sig")
    pd.testing.assert_frame_equal(read.fillna(np.nan), table.fillna(np.nan), rtol=1e-9, atol=0)
