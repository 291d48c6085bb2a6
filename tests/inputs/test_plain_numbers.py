"""The numbers that the reader takes without its checks are those that the checks would let through."""

import math

import pytest

from epm.inputs.base.numbers import plain_number, to_number
from epm.inputs.base.report import Report
from epm.inputs.base.units import Units
from epm.inputs.values.parse import parse, sure_range
from epm.inputs.values.usual_ranges import warn_if_unusual
from epm.schema import SHEETS


def test_every_number_in_a_columns_sure_range_is_taken_as_it_is():
    report = Report()
    for column in (each for sheet in SHEETS for each in (*sheet.columns, sheet.value) if each):
        low, high = sure_range(column)
        for value in (each for each in (low, high, -1.0, 0.0, 0.5, 1.0, 9999.0, 1e9) if low <= each <= high):
            assert parse(value, column, None) == value
            for units in (Units(), Units("TRY")):
                warn_if_unusual(value, column, units, ("Sheet", "A1"), report)
    assert not report.problems


@pytest.mark.parametrize("cell", [3, 2.5, "2.5", " 1.234 ", "-.5", "+1E-3", "7.", "١٢"])
def test_a_plain_number_is_read_as_any_other(cell):
    assert plain_number(cell, takes_text=True) == to_number(cell)


@pytest.mark.parametrize("cell", [True, None, "1_000", "1,5", "5%", "nan", "1 000", "0x10", 10**400])
def test_any_other_cell_is_left_to_the_checks(cell):
    assert math.isnan(plain_number(cell, takes_text=True))
