"""The cost of each step along a sweep, and the sensitivity of the NPV to one input at a time."""

import math
from typing import Any

import pandas as pd

from epm.inputs.base.grids import BadValue
from epm.inputs.base.numbers import to_number
from epm.results.frames import MILLION
from epm.results.gaps import MARK_COLUMN, gap_cell, known_to
from epm.results.headlines import over_the_study
from epm.studies.runs import Runs


def sweep_steps(runs: Runs) -> pd.DataFrame:
    """Makes the table Sweeps. A grid has a curve along each of its labels, for each value of the other labels."""
    curves: dict[tuple[str, str, str], list[str]] = {}
    for name, run in runs.solved.items():
        if run.kind == "grid":
            for label in run.point:
                others = ", ".join(f"{other} {value}" for other, value in run.point.items() if other != label)
                curves.setdefault((run.sweep, label, others), []).append(name)
    rows: list[list[Any]] = []
    for (sweep, label, others), names in sorted(curves.items(), key=lambda curve: curve[0][:2]):
        for before, name in zip([None, *names], names, strict=False):
            results, value, step = runs[name], runs.solved[name].point[label], [math.nan] * 3
            if before:
                cost = results.npv - runs[before].npv
                moved = number_of(value) - number_of(runs.solved[before].point[label])
                step = [cost, known_to(results, runs[before]), cost / abs(moved) if moved else math.nan]
            figures = results.npv, *step, over_the_study(results, "CO2")
            rows.append([sweep, label, others, value, *(figure / MILLION for figure in figures), gap_cell(*step[:2])])
    money = _in_millions(runs, "NPV", "Cost of the step", "Known to within", "For each unit moved")
    return pd.DataFrame(rows, columns=["Sweep", "Along", "With", "Value", *money, "CO2 [Mt]", MARK_COLUMN])


def sensitivities(runs: Runs) -> pd.DataFrame:
    rows = []
    for name, run in runs.solved.items():
        if run.kind == "one at a time" and run.builds_on in runs:
            ((label, value),), results, base = run.point.items(), runs[name], runs[run.builds_on]
            figures = results.npv, results.npv - base.npv, known_to(results, base)
            in_millions = (figure / MILLION for figure in figures)
            rows.append([run.sweep, label, value, run.builds_on, *in_millions, gap_cell(*figures[1:])])
    money = _in_millions(runs, "NPV", "Change", "Known to within")
    return pd.DataFrame(rows, columns=["Sweep", "Label", "Value", "From", *money, MARK_COLUMN])


def number_of(value: str) -> float:
    """Reads a text as a number, or returns NaN."""
    try:
        return to_number(value)
    except BadValue:
        return math.nan


def _in_millions(runs: Runs, *names: str) -> list[str]:
    return [f"{name} [{next(iter(runs.values())).currency} million]" for name in names]
