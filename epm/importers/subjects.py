"""The phrases that say what an import note concerns."""

from collections.abc import Iterable
from functools import reduce

from epm.language import tr


def direction(sender: str, receiver: str) -> str:
    return tr("{sender} to {receiver}", sender=sender, receiver=receiver)


def misspelt(typed: str, meant: str) -> str:
    return tr("'{typed}' for '{meant}'", typed=typed, meant=meant)


def together(names: Iterable[str]) -> str:
    """Joins names with "and". It is empty if there are none."""
    return reduce(lambda first, second: tr("{first} and {second}", first=first, second=second), list(names) or [""])


def found_in(names: Iterable[str], place: str) -> str:
    return tr("{names} (in {place})", names=", ".join(names), place=place)


def row_of(table: str, number: int) -> str:
    """Names a row by its number from 0."""
    return tr("{table} row {number}", table=table, number=number + 1)
