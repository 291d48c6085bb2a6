"""Least-cost planning of power systems. The names listed here are the public interface; submodules are not."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from epm.version import __version__

if TYPE_CHECKING:
    from epm.api import (
        add_sheet,
        check,
        compare_variants,
        import_study,
        new,
        pyomo_model,
        read,
        solve,
        write,
        write_model,
    )
    from epm.api.margins import find_alternatives, marginal_cost
    from epm.api.preview import preview
    from epm.api.robustness import assess_risk, check_adequacy, hedge, measure_elcc, pick_days
    from epm.api.screening import screening_curves
    from epm.api.studies import appraise, compare, export, load, report, run
    from epm.case import Case
    from epm.case.problems import InputError, NoPlanError, Problem
    from epm.results import Results
    from epm.studies.appraisal import Appraisal
    from epm.studies.days import Days
    from epm.studies.findings import Findings
    from epm.studies.runs import Runs
    from epm.studies.variants import Comparison

__all__ = [
    "Appraisal",
    "Case",
    "Comparison",
    "Days",
    "Findings",
    "InputError",
    "NoPlanError",
    "Problem",
    "Results",
    "Runs",
    "__version__",
    "add_sheet",
    "appraise",
    "assess_risk",
    "check",
    "check_adequacy",
    "compare",
    "compare_variants",
    "export",
    "find_alternatives",
    "hedge",
    "import_study",
    "load",
    "marginal_cost",
    "measure_elcc",
    "new",
    "pick_days",
    "preview",
    "pyomo_model",
    "read",
    "report",
    "run",
    "screening_curves",
    "solve",
    "write",
    "write_model",
]

_HOMES = {
    "preview": "api.preview",
    "screening_curves": "api.screening",
    **{"Case": "case", "Results": "results", "Comparison": "studies.variants", "Runs": "studies.runs"},
    **{"Appraisal": "studies.appraisal", "Findings": "studies.findings", "Days": "studies.days"},
    **dict.fromkeys(("assess_risk", "check_adequacy", "hedge", "measure_elcc", "pick_days"), "api.robustness"),
    **dict.fromkeys(("find_alternatives", "marginal_cost"), "api.margins"),
    **dict.fromkeys(("InputError", "NoPlanError", "Problem"), "case.problems"),
    **dict.fromkeys(("appraise", "compare", "export", "load", "report", "run"), "api.studies"),
}


def __getattr__(name: str) -> Any:
    """Names load when first used, so that a command starts quickly, and can be interrupted as it starts."""
    if name not in __all__:
        raise AttributeError(f"module 'epm' has no attribute '{name}'")
    return getattr(import_module(f"epm.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return __all__
