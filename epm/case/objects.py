"""The objects that --json prints."""

import math
from collections.abc import Iterable
from typing import Any


def as_object(results: Any, **more: Any) -> dict[str, Any]:
    """Makes the JSON object of a `Results`.

    That class is not imported, so that errors print without heavy libraries.
    """
    if results.conditions:
        more["conditions"] = {name: {"npv": own.npv, "costs": own.costs} for name, own in results.conditions.items()}
    return {
        "status": results.status,
        "npv": results.npv,
        "gap": results.gap if math.isfinite(results.gap) else None,
        "costs": results.costs,
        "audit": results.audit,
        **more,
        "warnings": results.warnings,
        "seconds": round(results.seconds, 2),
    }


def failure_object(
    status: str, errors: list[str], warnings: Iterable[object] = (), seconds: float = 0
) -> dict[str, Any]:
    """Makes the JSON object of a run that has no plan."""
    empty: dict[str, Any] = {"status": status, "npv": None, "gap": None, "costs": {}, "audit": None}
    return empty | {"errors": errors, "warnings": list(map(str, warnings)), "seconds": seconds}
