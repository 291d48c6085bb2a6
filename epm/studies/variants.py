"""Compares the variants of one case: what each builds, and what that plan costs when operated in full detail."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from epm.case import Case
from epm.case.problems import NoPlanError
from epm.language import current_language, tr, tr_context, tr_noop
from epm.results import DISPATCH_ONLY, Outcome, Results
from epm.results.frames import MILLION, with_units
from epm.results.gaps import MARK_COLUMN, gap_cell, known_to
from epm.schema.settings import VARIANTS

DETAILED = VARIANTS[-1]
TABLES = {
    "Variants": tr_noop("Each variant's cost and time, and what its plan costs when operated under mip."),
    "Capacity": tr_noop("Each variant's capacity, by year and technology."),
    "Energy": tr_noop("Each variant's output, by year and technology."),
    "Costs": tr_noop("Each variant's discounted costs: as planned, and as operated."),
    "Warnings": tr_noop("The warnings of each solve."),
}


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The variants of a case, side by side.

    `comparison["Variants"]` is one of its tables. `planned` and `operated` hold the results by variant, without any
    variant that gave no plan.
    """

    name: str
    currency: str
    planned: dict[str, Results]
    operated: dict[str, Results]
    tables: dict[str, pd.DataFrame]
    source: Path | None
    language: str = field(default_factory=current_language)  # the code of the one that its sentences are in

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.tables[name]

    def __repr__(self) -> str:
        return f"<Comparison {self.name!r}: {', '.join(self.planned)}>"


def compare(case: Case, solve: Callable[[str, Results | None], Results], tell: Callable[[str], None]) -> Comparison:
    """Plans in each variant, and operates each plan in the most detailed one.

    `solve` takes a variant and any plan to operate. Ctrl-C ends the comparison with the solves made so far.
    """
    planned: dict[str, Outcome] = {}
    operated: dict[str, Outcome] = {}

    def attempt(news: str, variant: str, plan: Results | None = None) -> Outcome:
        if any(run.status == "interrupted" for run in (*planned.values(), *operated.values())):
            return NoPlanError("not run", "")
        tell(news)
        try:
            return solve(variant, plan)
        except NoPlanError as error:
            return error

    for variant in VARIANTS:
        planned[variant] = attempt(tr("Planning in the variant {variant}", variant=variant), variant)
    plans = _solved(planned)
    if not plans:
        raise next(run for run in planned.values() if isinstance(run, NoPlanError))
    for variant, plan in plans.items():
        news = tr("Operating the plan of {variant} under {detailed}", variant=variant, detailed=DETAILED)
        operated[variant] = plan if variant == DETAILED else attempt(news, DETAILED, plan)
    stages = {"as planned": plans, "as operated": _solved(operated)}
    costs = {f"{v} {stage} [$ million]": run.costs for stage, runs in stages.items() for v, run in runs.items()}
    tables = {
        "Variants": _overview(planned, operated),
        "Capacity": _side_by_side(plans, "Capacity", "Capacity [MW]"),
        "Energy": _side_by_side(plans, "Energy", "Output [GWh]"),
        "Costs": (pd.DataFrame(costs).fillna(0) / MILLION).rename_axis("Component").reset_index(),
        "Warnings": pd.DataFrame(list(_warnings(planned, operated)), columns=["Solve", "Warning"]),
    }
    tables = {name: with_units(case, table) for name, table in tables.items()}
    return Comparison(case.settings.name, case.settings.currency, plans, _solved(operated), tables, case.source)


def _solved(runs: dict[str, Outcome]) -> dict[str, Results]:
    return {variant: run for variant, run in runs.items() if isinstance(run, Results)}


def _overview(planned: dict[str, Outcome], operated: dict[str, Outcome]) -> pd.DataFrame:
    detailed = planned[DETAILED]
    base = detailed.npv if isinstance(detailed, Results) and detailed.npv else math.nan

    def figures(run: Outcome | None) -> dict[str, Any]:
        npv, gap, penalties, seconds, audit = (
            (run.npv, run.gap, run.penalties, run.seconds, run.audit)
            if isinstance(run, Results)
            else (math.nan, math.nan, math.nan, math.nan, "")
        )
        mark = ""
        if isinstance(run, Results) and isinstance(detailed, Results) and run is not detailed:
            mark = gap_cell(run.npv - detailed.npv, known_to(run, detailed))
        return {
            "Status": run.status if run else "not run",
            "NPV [$ million]": npv / MILLION,
            f"Against {DETAILED} [share]": (npv - base) / abs(base),
            "Gap [share]": gap,
            "Penalties [$ million]": penalties / MILLION,
            "Time [s]": seconds,
            "Audit": audit,
            MARK_COLUMN: mark,
        }

    return pd.DataFrame(
        {"Variant": variant, "Solved": stage, **figures(runs.get(variant))}
        for stage, runs in (("as planned", planned), ("as operated", operated))
        for variant in planned
    )


def _side_by_side(plans: dict[str, Results], table: str, figure: str) -> pd.DataFrame:
    unit = figure.partition(" ")[2]
    sums = {f"{v} {unit}": plan[table].groupby(["Year", "Technology"])[figure].sum() for v, plan in plans.items()}
    return pd.DataFrame(sums).fillna(0.0).sort_index().reset_index()


def _warnings(planned: dict[str, Outcome], operated: dict[str, Outcome]) -> Iterator[tuple[str, str]]:
    """Yields each warning with the solve that gave it. A warning that every plan has is listed once."""

    first, *others = (plan.warnings for plan in _solved(planned).values())
    common = [warning for warning in first if all(warning in warnings for warnings in others)]
    yield from ((tr_context("solves", "all"), warning) for warning in common)
    held = {tr(DISPATCH_ONLY, plan_source=plan.name) for plan in _solved(planned).values()}
    for solve, runs in ((tr_noop("{variant} as planned"), planned), (tr_noop("{variant} as operated"), operated)):
        for variant, run in runs.items():
            if runs is planned or variant != DETAILED:
                given = run.warnings if isinstance(run, Results) else [run.message]
                own = (w for w in given if w and w not in common and w not in held)
                yield from ((tr(solve, variant=variant), warning) for warning in own)
