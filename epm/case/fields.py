"""Marks on the fields of a case, and the one walk that applies them.

A field says in its annotation how each rewrite of the case treats it, so that no rewrite keeps a list of fields:

    limit: PowerByStep
    ramp_up: Annotated[float | None, Dropped.IN_MERIT_ORDER] = None

The walk goes through dataclasses, plain tuples and mappings. Each dataclass that it finds is called a record.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from enum import Enum, auto
from functools import cache, lru_cache
from typing import Annotated, Any, TypeVar, get_args, get_type_hints

import numpy as np

from epm.case.places import Places
from epm.case.time import Array, Period, Time

T = TypeVar("T")
_HAS_NO_MARKS = (str, float, int, np.ndarray, Period, Places, Time)


class Axis(Enum):
    """The last axis of an array that is not a time series."""

    PERIOD = auto()
    SEASON = auto()


class Step(Enum):
    """Marks a time series, which goes by period and step, and says how it counts when days are clustered."""

    MEGAWATTS = auto()  # by its own size
    RELATIVE = auto()  # by its relative change, as a price does
    SIZED_BY_CAPACITY = auto()  # by a size that `studies/days/weighing.py` works out


class Dropped(Enum):
    """A rewrite of the case in which a field goes back to its default."""

    IN_MERIT_ORDER = auto()
    IN_DISPATCH = auto()  # the plan is given, so limits on building no longer apply
    IN_SINGLE_DAY = auto()
    WITH_PLANNING_RESERVE = auto()  # a study of a given plan leaves the planning reserve out


class Role(Enum):
    """What else a rewrite must know of a field."""

    PENALTY = auto()  # it is infinite where the constraint is hard
    NOT_OPERATING = auto()  # plants that differ only in such fields count as identical


ByPeriod = Annotated[Array, Axis.PERIOD]
BySeason = Annotated[Array, Axis.SEASON]  # its first axis may be the period
PowerByStep = Annotated[Array, Step.MEGAWATTS]
PriceByStep = Annotated[Array, Step.RELATIVE]
ShareByStep = Annotated[Array, Step.SIZED_BY_CAPACITY]
Penalty = Annotated[float, Role.PENALTY]


@lru_cache(maxsize=4096)
def constant(value: float, periods: int) -> Array:
    """Returns one value for every period. Most cells do not go by year, so the array is shared, and is read-only."""
    values = np.full(periods, value + 0.0)
    values.flags.writeable = False
    return values


class WeighsPlants:
    """A record that puts a factor on the operation of single plants, so that identical plants must agree in it."""

    def plant_factors(self, period: Period) -> Iterator[tuple[str, Hashable]]:
        """Yields the name of each plant that it applies to in the period, with what it asks of that plant."""
        raise NotImplementedError


@cache
def marks_of(kind: type) -> dict[str, frozenset[Enum]]:
    """Returns the marks of each field of a dataclass, from any depth of the field's annotation."""

    def within(hint: Any) -> frozenset[Enum]:
        return frozenset([hint]) if isinstance(hint, Enum) else frozenset().union(*map(within, get_args(hint)))

    hints = get_type_hints(kind, include_extras=True)
    return {each.name: within(hints[each.name]) for each in fields(kind)}


def marked(record: Any, mark: Enum) -> dict[str, Any]:
    """Returns the values of a record's fields that have the mark, by name."""
    kind: type = type(record)
    return {name: getattr(record, name) for name, marks in marks_of(kind).items() if mark in marks}


def rewritten(item: T, changes: Callable[[Any], Mapping[str, Any]]) -> T:
    """Gives each record the field values that `changes` returns for it. What is unchanged stays the same object."""
    if item is None or isinstance(item, _HAS_NO_MARKS):
        return item
    if not is_dataclass(item) or isinstance(item, type):
        return with_members(item, lambda member: rewritten(member, changes))
    old = {each.name: getattr(item, each.name) for each in fields(item)}
    new = {name: rewritten(value, changes) for name, value in (old | dict(changes(item))).items()}
    return item if _are_same(old, new) else replace(item, **new)


def with_members(item: Any, change: Callable[[Any], Any]) -> Any:
    """Changes each member of a tuple or each value of a mapping. Anything else is returned as it is."""
    if not isinstance(item, tuple | Mapping):
        return item
    old = item if isinstance(item, Mapping) else dict(enumerate(item))
    new = {key: change(value) for key, value in old.items()}
    if _are_same(old, new):
        return item
    return new if isinstance(item, Mapping) else tuple(new.values())


def _are_same(old: Mapping[Any, Any], new: Mapping[Any, Any]) -> bool:
    return all(new[key] is value for key, value in old.items())


def with_arrays(item: Any, change: Callable[[Array], Array]) -> Any:
    """Changes an array, or each array in a tuple or mapping."""
    return change(item) if isinstance(item, np.ndarray) else with_members(item, lambda each: with_arrays(each, change))


def records_in(item: Any) -> list[Any]:
    """Lists every record in the item, each before the records that it holds."""
    found: list[Any] = []
    members: Iterable[Any] = ()
    if is_dataclass(item) and not isinstance(item, type):
        found, members = [item], [getattr(item, each.name) for each in fields(item)]
    elif isinstance(item, tuple | Mapping):
        members = item.values() if isinstance(item, Mapping) else item
    for member in members:
        if member is not None and not isinstance(member, _HAS_NO_MARKS):
            found += records_in(member)
    return found


def without(item: T, dropped: Dropped) -> T:
    """Sets every field that has this mark back to its default."""
    return rewritten(item, lambda record: {name: getattr(type(record), name) for name in marked(record, dropped)})
