"""Tells a difference in cost from one that the solves' gaps could explain."""

import math

from epm.language import tr, tr_name_noop, tr_noop
from epm.results import Results

WITHIN_GAPS = tr_noop("within the gaps")
MARK_COLUMN = tr_name_noop("Within the gaps")
WITHIN_GAPS_MEANS = tr_noop(
    "A difference that is within the gaps is no larger than what the solves leave unknown, so the least costs may be "
    "equal, or in the other order. To settle it, solve again with a smaller gap."
)


def gap_amount(npv: float, gap: float) -> float:
    """Returns the money by which the least cost may lie below this NPV."""
    return gap * max(abs(npv), 1.0)


def known_to(one: Results, other: Results) -> float:
    """Returns the most by which the gaps could change the difference of two NPVs.

    Each least cost lies at or below its NPV. So one gap can only raise the difference and the other only lower it,
    and the bound is the larger of the two, not their sum.
    """
    return max(gap_amount(one.npv, one.gap), gap_amount(other.npv, other.gap))


def is_within_gaps(difference: float, known: float) -> bool:
    """Whether the gaps could explain a difference. `known` is from `known_to`, in the same unit."""
    return bool(known > 0 and abs(difference) <= known)


def gap_mark(difference: float, known: float) -> str:
    """Returns the words that follow a difference in a line of text, or nothing if the gaps cannot explain it."""
    return tr(WITHIN_GAPS) if is_within_gaps(difference, known) else ""


def marked(remark: str, difference: float, known: float) -> str:
    """Puts the mark before the remark on a difference, if the gaps could explain that difference."""
    return "; ".join(filter(None, (gap_mark(difference, known), remark)))


def gap_cell(difference: float, known: float) -> str:
    """Returns the cell of the column Within the gaps. It is blank in a row that has no difference."""
    if math.isnan(difference + known):
        return ""
    return tr_name_noop("yes") if is_within_gaps(difference, known) else tr_name_noop("no")
