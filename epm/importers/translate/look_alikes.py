"""Notes on what is assumed when a study's files fit two dialects."""

from epm.importers import dialects
from epm.importers.translate.study import Study


def report_assumed(study: Study, field: str, if_set: str, if_not: str, subject: str) -> None:
    """Report which rule is assumed, if the dialect and its look-alike differ in `field`.

    `if_set` and `if_not` are sentences that state the rule for each value of the field.
    """
    own = study.dialect
    other = dialects.named(own.look_alike) if own.look_alike else own
    if getattr(own, field) != getattr(other, field):
        assumed, otherwise = (if_set, if_not) if getattr(own, field) else (if_not, if_set)
        study.out.note(
            "Dialect",
            f"The files do not show which of two rules is meant. Assumed: {assumed} "
            f"With --dialect {other.name}: {otherwise} It concerns:",
            subject,
            # A dialect with no signs was asked for by name, or is the base, whose rules are known.
            "warning" if own.signs else "note",
        )
