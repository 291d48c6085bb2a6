"""The optional features, one in each package. The core finds them here, and names none of them.

A package has a module for each stage that it needs. The core asks those modules for hooks, which are functions and
tuples with agreed names. `docs/architecture.md` lists the hooks and adds a feature step by step.
"""

from collections.abc import Iterable
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from itertools import chain
from pkgutil import iter_modules
from types import ModuleType
from typing import Any, Literal, TypeVar

Stage = Literal["schema", "inputs", "model", "results", "audit"]
T = TypeVar("T", bound=Any)


@cache
def modules(stage: Stage) -> tuple[ModuleType, ...]:
    """Imports each feature's module for a stage, in alphabetical order. The stage `schema` is the package itself."""
    packages = (f"{__name__}.{found.name}" for found in iter_modules(__path__))
    names = (package if stage == "schema" else f"{package}.{stage}" for package in packages)
    return tuple(import_module(name) for name in names if find_spec(name))


def hooks(stage: Stage, name: str) -> list[Any]:
    """Returns the hook of this name from each feature that has it."""
    return [getattr(module, name) for module in modules(stage) if hasattr(module, name)]


def gathered(stage: Stage, name: str, *arguments: object) -> list[Any]:
    """Calls the hook of this name in each feature that has it, and lists all that the calls yield."""
    return [item for hook in hooks(stage, name) for item in hook(*arguments)]


def merged(core: Iterable[T], stage: Stage, name: str) -> tuple[T, ...]:
    """Adds the features' sheets, settings or tables to the core's. Each follows the item that its `after` names."""
    items = list(core)
    for item in chain(*hooks(stage, name)):
        items.insert([other.name for other in items].index(item.after) + 1, item)
    return tuple(items)


# The schema collects the features' sheets as it loads. It must load before any feature, or it would miss that one.
import_module("epm.schema")
