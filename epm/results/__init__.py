"""Turns a solution into named tables with units, and has them audited."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from epm import features
from epm.audit import audit, audit_mean
from epm.case import Case
from epm.case.conditions import each_condition
from epm.case.costs import PENALTIES, SHORTAGES
from epm.case.problems import NoPlanError
from epm.inputs.base.report import each_once, listed
from epm.language import current_language, tr, tr_name, tr_name_noop, tr_noop
from epm.results.catalogue import catalogue, make_tables
from epm.results.conditions import Operated
from epm.results.frames import Tables, frame, with_units
from epm.results.mean import mean_tables
from epm.results.not_built import not_built_in_all
from epm.results.operation import Operation
from epm.results.screening import screening_tables
from epm.results.shortfalls import shortfall_warnings
from epm.schema.hydro import MEAN
from epm.schema.settings import SETTING_ROWS
from epm.solver.clock import Clock
from epm.solver.result import UNPROVEN
from epm.solver.solution import Solution
from epm.version import RESULTS_FORMAT, __version__

_EXACT, _WIDE = 1e-8, 0.02  # relative gaps

DISPATCH_ONLY = tr_noop(
    "Dispatch only, of {plan_source}: nothing was chosen to be built or retired, and limits on building do not apply."
)


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """A plan. Money is in the case's currency, not in millions. `results["Capacity"]` gives one of `tables`.

    With hydro conditions, the figures are means, and `conditions` has the results in each, by name.
    """

    name: str
    currency: str
    status: str  # optimal, gap not proven, time limit, interrupted or solver failed
    npv: float
    gap: float  # a better plan could cost at most this share less
    costs: dict[str, float]  # discounted, by component; they add up to `npv`
    audit: str  # passed or failed
    warnings: list[str]
    seconds: float
    tables: Mapping[str, pd.DataFrame]
    source: Path | None
    conditions: Mapping[str, "Results"] = field(default_factory=dict)
    packed_inputs: Callable[[], str] = str  # not public; stored results read them only when they are needed
    has_settled: bool = False  # whether this solve's search for whole units took a wider gap; it is not stored
    language: str = field(default_factory=current_language)  # the code of the one that its sentences are in

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            raise KeyError(f"There is no table '{name}'. There are: {', '.join(self.tables)}.")
        return self.tables[name]

    def __repr__(self) -> str:
        return (
            f"<Results {self.name!r}: {self.status}, NPV {self.npv:,.0f} {self.currency}, gap {self.gap:.3%}, audit "
            f"{self.audit}>"
        )

    def standard_tables(self) -> dict[str, pd.DataFrame]:
        """Returns the tables that are made for printing, by name. Their column Row marks the totals."""
        from epm.results.standard import standard_tables

        return {standard.name: standard.table for standard in standard_tables(self)}

    @property
    def penalties(self) -> float:
        """The part of `npv` that prices shortfalls, and that nobody pays."""
        return sum(amount for component, amount in self.costs.items() if component in PENALTIES)


Outcome = Results | NoPlanError


def make_results(case: Case, solution: Solution, clock: Clock, caveat: str = "") -> Results:
    """Makes and audits the tables. `case` is the case as asked: in the solution's own, a myopic plan is fixed."""
    if case.conditions:
        return _mean_results(case, solution, clock, caveat)
    operation = Operation(solution, case)
    return _audited(operation, make_tables(operation, screening_tables(case)), clock, caveat)


def _audited(operation: Operation, made: Tables, clock: Clock, caveat: str) -> Results:
    case, solution, result = operation.as_asked, operation.solution, operation.solution.result
    tables, costs = {name: with_units(case, table) for name, table in made.items()}, operation.discounted_costs
    penalties = sum(costs[component] for component in PENALTIES)
    within_gap = result.gap > _EXACT and 0 < penalties <= 10 * result.gap * abs(result.cost)
    findings = audit(case, tables, result.cost, solution.options.variant)
    warnings = [
        *filter(None, [caveat]),
        *findings.failures,
        *_caveats(solution),
        *shortfall_warnings(case, tables, within_gap),
        *features.gathered("results", "warnings", tables),
        *findings.flags,
        *(str(problem) for problem in case.problems if problem.level == "warning"),
    ]
    costs_by_name = {str(component): amount for component, amount in costs.items()}
    return _results(case, solution, tables | {"Audit": findings.table}, costs_by_name, warnings, clock)


def _mean_results(case: Case, solution: Solution, clock: Clock, caveat: str) -> Results:
    """Makes and audits the results in each hydro condition, and then their mean."""
    pairs = zip(solution.in_each_condition(), each_condition(case), strict=True)
    operations = {name: (chance, Operation(own, as_asked)) for (name, chance, own), (*_, as_asked) in pairs}
    given = {"Not built": not_built_in_all(list(operations.values()))}  # it is the plan that rejects a candidate
    given |= screening_tables(case)
    each = [Operated(name, chance, own, make_tables(own, given)) for name, (chance, own) in operations.items()]
    apart = {own.name: _audited(own.operation, own.tables, clock, caveat) for own in each}
    tables = {name: with_units(case, table) for name, table in mean_tables(each).items()}
    findings = audit_mean(
        case, tables, solution.result.cost, [(o.name, o.probability, apart[o.name].tables) for o in each]
    )
    checks = {name: own["Audit"] for name, own in apart.items()} | {MEAN: findings.table}
    tables["Audit"] = pd.concat([own.assign(Condition=name) for name, own in checks.items()], ignore_index=True)
    costs = {
        str(component): sum(own.probability * own.operation.discounted_costs[component] for own in each)
        for component in each[0].operation.discounted_costs
    }
    by_condition = {name: [text for text in own.warnings if text != caveat] for name, own in apart.items()}
    warnings = [*filter(None, [caveat]), *findings.failures, *each_once(by_condition)]
    named = {
        name: replace(own, name=tr("{case}, in {condition}", case=own.name, condition=name))
        for name, own in apart.items()
    }
    return replace(_results(case, solution, tables, costs, warnings, clock), conditions=named)


def _results(
    case: Case, solution: Solution, tables: Tables, costs: Mapping[str, float], warnings: list[str], clock: Clock
) -> Results:
    result = solution.result
    tables = {
        **tables,
        "Warnings": frame(([warning] for warning in warnings), ["Warning"]),
        "About": frame(_about(solution), ["Item", "Value", "Unit"]),
    }
    return Results(
        name=case.settings.name,
        currency=case.settings.currency,
        status=result.status,
        npv=result.cost,
        gap=result.gap,
        costs={component: amount for component, amount in costs.items() if abs(amount) > 1e-6},
        audit="failed" if (tables["Audit"]["Result"] == "failed").any() else "passed",
        warnings=warnings,
        seconds=clock.elapsed,
        tables={name: tables[name] for name in catalogue()},
        source=case.source,
        packed_inputs=partial(str, case.inputs),
        has_settled=result.has_settled,
    )


def _caveats(solution: Solution) -> Iterator[str]:
    """Yields the warnings on how far the plan can be relied on."""
    case, result = solution.case, solution.result
    if case.cut_down:
        yield tr("This is a quick run: {cut_down}.", cut_down=case.cut_down)
    better = tr("A better plan may exist.")
    if math.isfinite(result.gap):
        better = tr("A better plan could cost up to {gap:.3%} less.", gap=result.gap)
    if result.status == UNPROVEN:
        remedy = tr("To search longer, give a time limit, or a gap and the method direct.")
        yield " ".join([tr("The gap asked for is not proven."), better, remedy])
    elif result.status != "optimal":
        yield tr(
            "The solve ended early ({status}). {better} Prices are approximate.",
            status=tr_name(result.status),
            better=better,
        )
    elif result.gap > _WIDE:
        yield tr(
            "The gap is wide: a better plan could cost up to {gap:.1%} less. A gap of 0.001 means 0.1 %.",
            gap=result.gap,
        )
    is_short = any(key.component in SHORTAGES and paid > 1 for key, paid in solution.costs().items())
    if result.status != "optimal" and is_short:
        yield tr("A better plan may not have the shortfalls of this one, because the search ended before the optimum.")
    if result.doubt:
        yield result.doubt
    sized = [line.name for line in case.lines if line.is_in_layout]
    if sized and solution.options.keeps_layout and not case.plan_source:
        yield tr(
            "No line with a reactance has a Capacity, so all are taken to be built, and only sized: {sized}. To "
            "let the plan leave some out, give them a Capacity; 1e9 will do.",
            sized=listed(sized),
        )
    if case.settings.foresight is not None:
        yield tr(
            "The plan is myopic: the gap holds within each window, a plan with full foresight may cost less, and "
            "prices leave out investment."
        )
        if any(total.years is not None for total in case.totals):
            yield tr(
                "A myopic plan cannot save a budget for years that are out of view. Each window was planned with "
                "an even share, by calendar years, of what was left. The final plan is operated within the whole "
                "budget."
            )
    if case.project_links and not solution.options.integer_builds:
        yield tr(
            "In the variant {variant}, linked projects may each be built in part. Use mip-build to choose between "
            "them.",
            variant=tr_name(solution.options.variant),
        )
    if resized := list(_resized(solution)):
        yield tr(
            "Parts of units were built, so these are committed in smaller, equal units: {resized}.",
            resized=listed(resized),
        )
    if case.plan_source:
        yield tr(DISPATCH_ONLY, plan_source=case.plan_source)


def _resized(solution: Solution) -> Iterator[str]:
    """Names the plants whose committed units are much smaller than their Unit size."""
    for plant in solution.case.units if solution.options.integer_commitment else ():
        if plant.commitment and plant.unit_size and plant.asset.status == "candidate":
            smallest = min(plant.unit_in(period) or math.inf for period in solution.case.periods)
            if smallest < 0.9 * plant.unit_size:
                yield tr(
                    "{plant} ({size:.3g} MW for {given:g})", plant=plant.name, size=smallest, given=plant.unit_size
                )


def _about(solution: Solution) -> Iterator[tuple[str, Any, str]]:
    """Yields the rows of the table About."""
    case, result, settings = solution.case, solution.result, solution.case.settings
    yield tr_name_noop("epm version"), __version__, ""
    yield tr_name_noop("Results format"), RESULTS_FORMAT, ""
    yield tr_name_noop("Solved"), datetime.now(UTC).strftime("%Y-%m-%d %H:%M"), "UTC"
    yield tr_name_noop("Input"), case.source.name if case.source else tr("tables in memory"), ""
    yield tr_name_noop("Input fingerprint"), case.fingerprint, tr("SHA-256 of the values read")
    yield tr_name_noop("Solver"), solution.solver, ""
    yield tr_name_noop("Method"), solution.method, ""
    yield tr_name_noop("Why this method"), solution.why_this_method, ""
    yield tr_name_noop("Status"), result.status, ""
    yield tr_name_noop("NPV"), result.cost, settings.currency
    yield tr_name_noop("Lower bound"), min(result.bound, result.cost), settings.currency
    yield tr_name_noop("Gap"), result.gap, "share"
    yield tr_name_noop("Days"), len(case.time.days), tr("in a year")
    if case.cut_down:
        yield tr_name_noop("Quick run"), case.cut_down, ""
    if solution.aim:
        yield tr_name_noop("Aim"), solution.aim, ""
    yield tr_name_noop("Prices"), solution.kind_of_prices, ""
    used = {"variant": solution.options.variant, "gap": solution.gap_asked, "language": current_language()}
    for column in SETTING_ROWS:
        value = used.get(column.key, settings[column.key])
        if value is None:
            value = column.blank
        elif value in column.words.values():
            value = next(word for word, meant in column.words.items() if meant == value)
        elif isinstance(value, bool):
            value = tr_name_noop("yes") if value else tr_name_noop("no")
        # Gap is the one that was reached.
        name = tr_name_noop("Gap asked for") if column.key == "gap" else column.name
        yield name, value, column.unit_in(settings.fuel_unit).replace("$", settings.currency)
