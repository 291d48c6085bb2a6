"""Least-cost planning of power systems. The names listed here are the public interface; submodules are not."""

from typing import TYPE_CHECKING, Any

from epm.api import check, import_study, new, read, solve, write
from epm.case import Case
from epm.case.problems import InputError, NoPlanError, Problem
from epm.version import __version__

if TYPE_CHECKING:
    from epm.results import Results

__all__ = [
    "Case",
    "InputError",
    "NoPlanError",
    "Problem",
    "Results",
    "__version__",
    "check",
    "import_study",
    "new",
    "read",
    "solve",
    "write",
]


def __getattr__(name: str) -> Any:
    if name == "Results":  # it brings pandas and Pyomo, which reading and checking do without
        from epm.results import Results

        return Results
    raise AttributeError(f"module 'epm' has no attribute '{name}'")
