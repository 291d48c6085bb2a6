"""The marks on the fields of a case, and the walk that applies them."""

import importlib
import math
import pkgutil
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, fields, is_dataclass
from typing import Annotated, get_args, get_origin, get_type_hints

import numpy as np
import pytest
from random_cases import random_case_with_hydrogen

import epm
from epm.case import Case
from epm.case.fields import Axis, Dropped, Penalty, Role, Step, marked, marks_of, records_in, rewritten, without
from epm.case.time import Time
from epm.studies.softened import caveats_of_softening, with_soft_constraints


def types_in(hint):
    return [get_origin(hint) or hint, *(each for part in get_args(hint) for each in types_in(part))]


def record_types():
    """The classes that a case can hold: those that its annotations name, and the data of the optional features."""
    features = (
        each.name for each in pkgutil.walk_packages(epm.__path__, "epm.") if each.name.startswith("epm.features")
    )
    modules = [importlib.import_module(name) for name in features if name.endswith(".inputs")]
    waiting = [
        Case,
        *(kind for m in modules for kind in vars(m).values() if getattr(kind, "__module__", "") == m.__name__),
    ]
    found = []
    while waiting:
        kind = waiting.pop()
        if isinstance(kind, type) and (is_dataclass(kind) or hasattr(kind, "_fields")) and kind not in (*found, Time):
            found.append(kind)
            waiting += (each for hint in get_type_hints(kind).values() for each in types_in(hint))
    return found


@pytest.mark.parametrize("kind", record_types(), ids=lambda kind: kind.__name__)
def test_every_array_declares_one_axis_and_every_dropped_field_has_a_default(kind):
    for name, hint in get_type_hints(kind).items():
        if np.ndarray in types_in(hint):
            assert is_dataclass(kind) and len(marks_of(kind)[name] & {*Axis, *Step}) == 1, name
    for field in fields(kind) if is_dataclass(kind) else ():
        assert field.default is not MISSING or not marks_of(kind)[field.name] & {*Dropped}, field.name


@dataclass(frozen=True)
class Limit:
    penalty: Penalty = math.inf
    ramps: Annotated[tuple[float, ...], Dropped.IN_MERIT_ORDER] = ()


@dataclass(frozen=True)
class Holder:
    limits: Mapping[str, tuple[Limit, ...]]


def test_the_walk_changes_marked_fields_at_any_depth_and_keeps_other_objects():
    held = Holder({"A": (Limit(ramps=(0.5,)),), "B": (Limit(),)})
    changed = without(held, Dropped.IN_MERIT_ORDER)
    assert changed.limits["A"] == (Limit(),) and changed.limits["B"] is held.limits["B"]
    assert without(held, Dropped.IN_DISPATCH) is held
    priced = rewritten(held, lambda record: dict.fromkeys(marked(record, Role.PENALTY), 9))
    assert [limit.penalty for limit in records_in(priced)[1:]] == [9, 9]


def test_a_hard_carrier_balance_is_priced_with_a_warning():
    read = epm.read(random_case_with_hydrogen(0))
    soft = with_soft_constraints(read)
    assert [pool.shortfall_price for pool in read.pools] == [math.inf, 400]
    assert [pool.shortfall_price for pool in soft.pools] == [10_000, 400]
    assert list(caveats_of_softening(read)) and not list(caveats_of_softening(soft))
