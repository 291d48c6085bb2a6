"""Probabilities as they are typed: blank ones share what the others leave."""

from collections.abc import Sequence

from epm.inputs.base.report import Report
from epm.inputs.base.rows import Row
from epm.language import tr

_ROUNDING = 0.0101  # by which typed probabilities may miss 100 %, as three of 33 % do


def shared_out(rows: Sequence[Row], report: Report) -> list[float]:
    """Return the probability of each row. If they cannot add up to 1, report that and return none."""
    given = sum(row.get("probability", 0.0) for row in rows)
    blanks = sum("probability" not in row.values for row in rows)
    if given > 1 - 1e-9 if blanks else abs(given - 1) > _ROUNDING:
        remedy = (
            tr("Make them add up to less than 100%, to leave some for the blank ones.")
            if blanks
            else tr("Make them add up to 100%, or leave one blank.")
        )
        report.error(
            rows[-1].at("probability"), tr("The probabilities add up to {percent:g}%.", percent=100 * given), remedy
        )
        return []
    return [row.get("probability", (1 - given) / (blanks or 1)) / (1 if blanks else given) for row in rows]
