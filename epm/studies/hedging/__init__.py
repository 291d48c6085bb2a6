"""Two-stage stochastic planning: one plan for several scenarios, compared with the plan for each scenario alone.

By default, the scenarios are those on Futures. The first stage is what is built or retired up to a given year.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import pandas as pd

from epm.case import Case
from epm.case.peakers import Orders, orders_for_all, with_peakers_ordered
from epm.case.problems import NoPlanError, refusal
from epm.case.time import Array
from epm.inputs.base.report import listed
from epm.inputs.scenarios.variations import Variation
from epm.inputs.study import Study
from epm.language import tr, tr_name
from epm.model.part import Key, Options
from epm.results import make_results
from epm.schema.scenarios import FUTURES
from epm.schema.settings import SETTINGS
from epm.solver import compile_case, solve_compiled
from epm.solver.assumptions import until_assumptions_hold
from epm.solver.clock import Clock
from epm.solver.matrices.compile import Compiled
from epm.solver.matrices.cvar import Cvar
from epm.solver.modes.stochastic import Future, Tree, early_orders, shared_columns, with_held
from epm.solver.result import INFEASIBLE, OPTIMAL
from epm.solver.solution import Solution
from epm.solver.warm import Warm
from epm.studies.findings import Findings
from epm.studies.hedging.tables import HEDGED, as_findings, plan_label, shared_table, weighted_npv
from epm.studies.solving import Solving, naming_scenario


def hedge(
    study: Study,
    chances: Mapping[Variation, float],
    until: int | None,
    weight_and_tail: tuple[float | None, float | None],
    solving: Solving,
    tell: Callable[[str], None],
) -> Findings:
    """Finds the plan with the least expected NPV, with any weight on its CVaR. What is None is the case's setting.

    That plan is tried in every scenario, as is each scenario's own plan.
    """
    if len(chances) < 2:
        remedy = tr("List them here with their probabilities, or name each with --future.")
        with study.unseen.explaining():
            raise refusal(FUTURES.label, tr("There are fewer than two scenarios."), remedy)
    base, (weight, tail) = study.varied(next(iter(study.variations.values()))), weight_and_tail
    cvar = Cvar(base.settings.cvar_weight if weight is None else weight, tail or base.settings.cvar_tail)
    cases = {each: solving.stated(study.varied(each)) for each in chances}
    year = _checked_year(base, {each.name: case for each, (case, _) in cases.items()}, until)

    def stated_and_hedged(options: Options) -> Findings:
        futures = []
        for each, (case, _) in cases.items():
            tell(tr("Building the model of {name}", name=each.name))
            futures.append(Future(each.name, chances[each], case, compile_case(case, options, Clock())))
        return _hedge(base, futures, year, cvar, options, solving, tell)

    return until_assumptions_hold(stated_and_hedged, next(iter(cases.values()))[1], tell)


def _hedge(
    base: Case,
    futures: list[Future],
    until: int,
    cvar: Cvar,
    options: Options,
    solving: Solving,
    tell: Callable[[str], None],
) -> Findings:
    early = early_orders([future.case for future in futures], until)
    shared = [shared_columns(future, early, until) for future in futures]

    def solve(case: Case, parts: list[Compiled], warm: Warm, what: str, set_by: Case | None = None) -> Solution:
        """Solves to the gap and time limit of the case `set_by`, which is by default the one that is solved."""
        tell(what)
        clock, gap = solving.clock_for(set_by or case), solving.settings_of(set_by or case).gap
        return solve_compiled(case, options, parts, solving.method, gap, clock, solving.solver, warm)

    warm, certain = {future.name: Warm() for future in futures}, []
    for name, _, case, parts in futures:
        with naming_scenario(name):
            certain.append(solve(case, parts, warm[name], tr("Planning for {name} alone", name=name)))

    def with_peakers(future: Future, decisions: Mapping[Key, float]) -> Future:
        """Sizes a scenario's peakers by these decisions. Their sizes are data, so its model is built again."""
        sizes = {
            asset.key: [decisions.get(("ordered", *asset.key, place), 0.0) for place in range(early[asset.key])]
            for asset in future.case.peakers
        }
        case = with_peakers_ordered(future.case, sizes)
        return future if case is future.case else future._replace(case=case, parts=compile_case(case, options, Clock()))

    peakers = _as_decisions(orders_for_all([future.case for future in futures], early))
    joint = [with_peakers(future, peakers) for future in futures]
    joint_columns = [shared_columns(future, early, until) for future in joint]
    for number, (future, columns) in enumerate(zip(joint, joint_columns, strict=True)):
        # One scenario's peaker may be a plain candidate in another.
        fixed = {key: columns[key] for key in peakers if key in columns}
        joint[number] = future._replace(parts=with_held(future.parts, fixed, peakers))
    tree = Tree(joint, joint_columns, cvar=cvar)
    is_as_alone = all(one.case is other.case for one, other in zip(joint, futures, strict=True))
    start = Warm(plan=tree.merged([solution.plan for solution in certain]) if is_as_alone else None)
    together = solve(joint[0].case, tree.parts, start, tr("Planning for all scenarios at once"), set_by=base)
    decided = {HEDGED: _decisions(joint_columns, tree.split(together.plan)) | peakers}
    for future, columns, solution in zip(futures, shared, certain, strict=True):
        own_peakers = _as_decisions(orders_for_all([future.case], early))
        decided[f"For {future.name}"] = _decisions([columns], [solution.plan]) | own_peakers

    def tried(plan: str) -> Iterator[Solution | None]:
        """Yields the solution of a plan in each scenario, or None where the plan is infeasible."""
        for future, own in zip(futures, certain, strict=True):
            try:
                name, _, case, parts = sized = with_peakers(future, decided[plan])
                held = with_held(parts, shared_columns(sized, early, until), decided[plan])
                start = warm[name] if sized is future else Warm()
                news = tr("Trying {plan} in {name}", plan=plan_label(plan), name=name)
                yield own if plan == f"For {name}" else solve(case, held, start, news)
            except NoPlanError as error:
                if error.status != INFEASIBLE or plan == HEDGED:
                    raise
                yield None

    hedged = list(tried(HEDGED))
    outcomes = {plan: _outcomes(futures, hedged if plan == HEDGED else tried(plan)) for plan in decided}
    warnings = []
    if together.result.status != OPTIMAL:
        warnings.append(
            tr(
                "The solve for all scenarios ended as '{status}', so a better plan may exist.",
                status=tr_name(together.result.status),
            )
        )
    if uneven := _unevenly_limited(futures, shared):
        # The joint model orders only what every scenario allows, so a plan whose order is reduced may cost less.
        warnings.append(
            tr("The scenarios allow different amounts of {uneven}, so a better plan may exist.", uneven=listed(uneven))
        )
        if (best := min(outcomes, key=lambda plan: weighted_npv(cvar, outcomes[plan]))) != HEDGED:
            hedged, decided[HEDGED], outcomes[HEDGED] = list(tried(best)), decided[best], outcomes[best]
    if not is_as_alone:
        warnings.append(
            tr(
                "What is ordered of {peakers} by {until} fills the gap of every scenario, whatever that costs. "
                "To let the plan size it, clear Fills the gap.",
                peakers=listed(dict.fromkeys(key[2] for key in peakers)),
                until=until,
            )
        )
    results = {}
    for (name, *_), found in zip(futures, hedged, strict=True):
        assert found
        caveat = tr(
            "This is the hedged plan in {name}. Prices take what it decides by {until} as given.",
            name=name,
            until=until,
        )
        results[name] = make_results(found.case, found, Clock(), caveat)
    table = shared_table(futures, decided)
    return as_findings(base, until, cvar, table, outcomes, results, together.result.gap, warnings)


def _outcomes(futures: Sequence[Future], solutions: Iterable[Solution | None]) -> pd.DataFrame:
    """Sums up one plan, with a row for each scenario. Unserved energy is in GWh over the study."""
    infeasible = math.inf, math.nan, 0.0
    rows = [(s.result.cost, s.unserved().sum() / 1000, s.result.gap) if s else infeasible for s in solutions]
    table = pd.DataFrame(rows, [future.name for future in futures], ["npv", "unserved", "gap"])
    return table.assign(probability=[future.probability for future in futures])


def _unevenly_limited(futures: Sequence[Future], shared: Sequence[Mapping[Key, int]]) -> list[str]:
    """Lists the assets whose first-stage decisions have different upper bounds in different scenarios."""
    limits: dict[Key, set[float]] = defaultdict(set)
    for future, columns in zip(futures, shared, strict=True):
        for key, at in columns.items():
            limits[key].add(future.parts[0].program.upper[at])
    return list(dict.fromkeys(key[2] for key, own in limits.items() if len(own) > 1))


def _checked_year(base: Case, cases: Mapping[str, Case], until: int | None) -> int:
    """Returns the last year of the first stage, and refuses scenarios that cannot share one."""
    years = [period.year for period in base.periods]
    for name, case in cases.items():
        if case.settings.foresight is not None:
            raise refusal(SETTINGS.label, tr("A myopic plan cannot hedge."), tr("Leave Foresight blank."))
        if [period.year for period in case.periods] != years or case.settings.variant != base.settings.variant:
            raise refusal(
                FUTURES.label,
                tr("{name} has other model years, or another variant.", name=name),
                tr("Give all scenarios the same."),
            )
    until = until or base.settings.hedge_until or years[0]
    if until < years[0]:
        raise refusal(
            tr_name("Hedge until"),
            tr("Nothing is decided by {until}.", until=until),
            tr("Give {years} or a later year.", years=years[0]),
        )
    return until


def _as_decisions(ordered: Orders) -> dict[Key, float]:
    return {("ordered", *key, place): size for key, sizes in ordered.items() for place, size in enumerate(sizes)}


def _decisions(shared: Sequence[Mapping[Key, int]], plans: Sequence[Array]) -> dict[Key, float]:
    return {key: max(0.0, plan[at]) for columns, plan in zip(shared, plans, strict=True) for key, at in columns.items()}
