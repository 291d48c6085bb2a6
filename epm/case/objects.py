"""The objects that --json prints."""

import math
from collections.abc import Iterable
from typing import Any


def as_object(results: Any, **more: Any) -> dict[str, Any]:
    """Of a `Results`, which is not imported, since a refusal must be printed without the heavy libraries."""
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
    empty: dict[str, Any] = {"status": status, "npv": None, "gap": None, "costs": {}, "audit": None}
    return empty | {"errors": errors, "warnings": list(map(str, warnings)), "seconds": seconds}
