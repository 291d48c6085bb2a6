"""Whether a solve will fit in memory, known before its model is built."""

import math
import os
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from epm.case import Case
from epm.case.conditions import each_condition
from epm.case.problems import NoPlanError, refusal
from epm.language import tr
from epm.model.part import Options
from epm.solver.clock import Clock
from epm.solver.matrices.compile import compile_block

OUT_OF_MEMORY = "out of memory"
_GB, _VARIABLE = 1e9, "EPM_MEMORY_GB"
_BYTES_AT_START, _BYTES_EACH = 0.2 * _GB, 120  # for a constraint or a variable, at the least
_MARGIN = 1.5  # for what the estimate leaves out, and for other programs
_MOST_EACH = 50  # constraints and variables that one asset has in a step
_SAMPLE_STEPS = 24
_LIMITS_OF_CONTAINER = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def check_memory(case: Case, options: Options, clock: Clock) -> None:
    """Refuses a solve that cannot fit, and warns of one that barely will."""
    if not (needed := least_memory(case, options)):
        return
    periods, steps = case.periods[options.first_period :], len(case.time)
    conditions = " x " + tr("{count} hydro conditions", count=len(case.conditions)) if case.conditions else ""
    if needed > (there := _memory()):
        raise NoPlanError(
            OUT_OF_MEMORY,
            tr(
                "The solve needs {needed:,.1f} GB of memory or more, and there are {there:,.1f} GB. Its size is "
                "{count} model years x {steps:,} steps x {assets:,} assets{conditions}. Bring that below "
                "{share:.0%}, with fewer rows on Years, fewer steps (epm days, or --resolution) or fewer "
                "zones (--zones); or use --cluster. To try all the same, set {variable}.",
                needed=needed / _GB,
                there=there / _GB,
                count=len(periods),
                steps=steps,
                assets=len(case.assets),
                conditions=conditions,
                share=0.8 * there / needed,
                variable=_VARIABLE,
            ),
        )
    if needed > 0.6 * there:
        clock.report(
            tr(
                "The solve needs {needed:,.1f} GB or more, of {there:,.1f} GB. Close other programs",
                needed=needed / _GB,
                there=there / _GB,
            )
        )


def least_memory(case: Case, options: Options) -> float:
    """Bytes that a solve needs, or 0 if it is plainly small.

    It scales up one day of the first year and of the last. The estimate is low, so that what fits is not refused.
    """
    periods, steps = case.periods[options.first_period :], len(case.time) * (len(case.conditions) or 1)
    most = _MOST_EACH * len(periods) * steps * (len(case.assets) + len(case.zones))
    if _BYTES_EACH * most < _GB and _VARIABLE not in os.environ:
        return 0.0
    *_, case = each_condition(case)[0]
    sample, own = list(case.time.days[0].steps)[:_SAMPLE_STEPS], replace(options, step_rules=None)
    sizes = [sum(compile_block(case, own, p, sample).program.matrix.shape) for p in {periods[0], periods[-1]}]
    return _BYTES_AT_START + _BYTES_EACH * sum(sizes) / len(sizes) / len(sample) * steps * len(periods)


def solves_that_fit(least: float) -> int:
    """How many solves can share the memory, if each needs `least` bytes or more. It is 1 even if none fits."""
    return max(int(_memory() / (_MARGIN * max(least, _BYTES_AT_START))), 1)


def _memory() -> float:
    """Bytes: the machine's, or less where this process or its container is limited."""
    import psutil

    if (given := os.environ.get(_VARIABLE)) is not None:
        with suppress(ValueError):
            if float(given) > 0:
                return float(given) * _GB
        raise refusal(
            _VARIABLE, tr("'{given}' is no amount of memory.", given=given), tr("Give a number of GB, such as 32.")
        )
    limits = [psutil.virtual_memory().total]
    for file in _LIMITS_OF_CONTAINER:
        with suppress(OSError, ValueError):
            limits.append(int(Path(file).read_text()))
    if sys.platform != "win32":
        import resource

        limits.append(most if (most := resource.getrlimit(resource.RLIMIT_AS)[0]) > 0 else math.inf)
    return min(limits)
