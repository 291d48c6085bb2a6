"""Two-stage stochastic planning: one plan for several scenarios, compared with the plan for each scenario alone.

By default, the scenarios are those on Futures. The first stage is what is built or retired up to a given year.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from epm.case import Case
from epm.case.changes import orders
from epm.case.peakers import Orders, orders_for_all, with_peakers_free, with_peakers_ordered
from epm.case.problems import NoPlanError, refusal
from epm.case.time import Array
from epm.inputs.base.report import each_once, listed
from epm.inputs.scenarios.variations import Variation
from epm.inputs.study import Study
from epm.model.part import Key, Options
from epm.results import Results, make_results
from epm.results.frames import MILLION, NOISE, frame
from epm.results.gaps import MARK_COLUMN, WITHIN_GAPS_MEANS, gap_amount, gap_cell, marked
from epm.results.headlines import Headline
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
from epm.studies.findings import Chart, Findings, figure_or_text
from epm.studies.solving import Solving, naming_scenario

HEDGED = "Hedged"
_LIKE_A_CONFIDENCE_LEVEL = 0.8  # as a CVaR tail
_NOTES = {
    "Plans": "Each plan's expected NPV, and how much more that is than for the hedged plan.",
    "Regret": "How much more each plan costs in each scenario than the best plan for that scenario.",
    "Shared decisions": "The first-stage decisions: what each plan builds and retires before the scenario is known.",
    "Outcomes": "The NPV and unserved energy of each plan in each scenario.",
    "Schedule": "All that the hedged plan builds and retires, in each scenario.",
}
_READING = (
    "The hedged plan solves a two-stage stochastic program over the scenarios that are given. Each plan makes "
    "its early decisions once for all scenarios. It then learns which scenario has come, and adapts. Plants are "
    "operated with the scenario known from the start. The plan 'For X' decides early as if X were certain.",
    "The value of the stochastic solution (VSS) is measured here against the plan for the likeliest scenario. The "
    "expected value of perfect information (EVPI) is the expected regret of the hedged plan.",
    "Where a scenario delays a candidate, what was ordered early is built late. A blank means that the plan is "
    "infeasible in that scenario.",
)
_WITH_CVAR = (
    "The hedged plan minimises the weighted NPV, which is a weighted mean of the expected NPV and the conditional "
    "value at risk (CVaR). The VSS and the EVPI are then differences in the weighted NPV."
)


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
        remedy = "List them here with their probabilities, or name each with --future."
        raise refusal(FUTURES.name, "There are fewer than two scenarios.", remedy)
    base, (weight, tail) = study.varied(next(iter(study.variations.values()))), weight_and_tail
    cvar = Cvar(base.settings.cvar_weight if weight is None else weight, tail or base.settings.cvar_tail)
    cases = {each: solving.stated(study.varied(each)) for each in chances}
    year = _checked_year(base, {each.name: case for each, (case, _) in cases.items()}, until)

    def stated_and_hedged(options: Options) -> Findings:
        futures = []
        for each, (case, _) in cases.items():
            tell(f"Building the model of {each.name}")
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
            certain.append(solve(case, parts, warm[name], f"Planning for {name} alone"))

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
    together = solve(joint[0].case, tree.parts, start, "Planning for all scenarios at once", set_by=base)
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
                yield own if plan == f"For {name}" else solve(case, held, start, f"Trying {plan} in {name}")
            except NoPlanError as error:
                if error.status != INFEASIBLE or plan == HEDGED:
                    raise
                yield None

    hedged = list(tried(HEDGED))
    outcomes = {plan: _outcomes(futures, hedged if plan == HEDGED else tried(plan)) for plan in decided}
    warnings = []
    if together.result.status != OPTIMAL:
        warnings.append(f"The solve for all scenarios ended as '{together.result.status}', so a better plan may exist.")
    if uneven := _unevenly_limited(futures, shared):
        # The joint model orders only what every scenario allows, so a plan whose order is reduced may cost less.
        warnings.append(f"The scenarios allow different amounts of {listed(uneven)}, so a better plan may exist.")
        if (best := min(outcomes, key=lambda plan: _weighted(cvar, outcomes[plan]))) != HEDGED:
            hedged, decided[HEDGED], outcomes[HEDGED] = list(tried(best)), decided[best], outcomes[best]
    if not is_as_alone:
        warnings.append(
            f"What is ordered of {listed(dict.fromkeys(key[2] for key in peakers))} by {until} fills the gap of every "
            "scenario, whatever that costs. To let the plan size it, clear Fills the gap."
        )
    results = {}
    for (name, *_), found in zip(futures, hedged, strict=True):
        assert found
        caveat = f"This is the hedged plan in {name}. Prices take what it decides by {until} as given."
        results[name] = make_results(found.case, found, Clock(), caveat)
    table = _shared_table(futures, decided)
    return _as_found(base, until, cvar, table, outcomes, results, together.result.gap, warnings)


def _weighted(cvar: Cvar, outcomes: pd.DataFrame) -> float:
    """Returns what the hedged plan minimises. It is infinite for a plan that fails in any scenario."""
    npv, chances = outcomes["npv"].to_numpy(), outcomes["probability"].to_numpy()
    return float(npv @ chances) + cvar.premium(npv, chances) if np.isfinite(npv).all() else math.inf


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
            raise refusal(SETTINGS.name, "A myopic plan cannot hedge.", "Leave Foresight blank.")
        if [period.year for period in case.periods] != years or case.settings.variant != base.settings.variant:
            raise refusal(
                FUTURES.name, f"{name} has other model years, or another variant.", "Give all scenarios the same."
            )
    until = until or base.settings.hedge_until or years[0]
    if until < years[0]:
        raise refusal("Hedge until", f"Nothing is decided by {until}.", f"Give {years[0]} or a later year.")
    return until


def _as_decisions(ordered: Orders) -> dict[Key, float]:
    return {("ordered", *key, place): size for key, sizes in ordered.items() for place, size in enumerate(sizes)}


def _decisions(shared: Sequence[Mapping[Key, int]], plans: Sequence[Array]) -> dict[Key, float]:
    return {key: max(0.0, plan[at]) for columns, plan in zip(shared, plans, strict=True) for key, at in columns.items()}


def _shared_table(futures: Sequence[Future], decided: Mapping[str, Mapping[Key, float]]) -> pd.DataFrame:
    """Makes the table Shared decisions. An order has the year of the scenario in which it is built soonest."""
    rows, cases = [], [with_peakers_free(future.case) for future in futures]
    for key in dict.fromkeys(key for decisions in decided.values() for key in decisions):
        amounts = [decisions.get(key, 0.0) for decisions in decided.values()]
        if max(amounts) > 10 * NOISE:
            assets = [case.assets[key[1:3]] for case in cases if key[1:3] in case.assets]
            asset, is_order = assets[0], key[0] == "ordered"
            starts = (order.start for other in assets for order in orders(other)[key[-1] : key[-1] + 1])
            year = int(min(starts)) if is_order else futures[0].case.periods[key[-1]].year
            what = "build" if is_order else "close"
            rows.append([year, asset.name, asset.kind.value, asset.technology, what, asset.kind.unit, *amounts])
    plans = [f"{plan} [as Unit]" for plan in decided]
    table = frame(rows, ["Year", "Name", "Kind", "Technology", "Decision", "Unit", *plans])
    return table.astype(dict.fromkeys(plans, float)).sort_values("Year", kind="stable", ignore_index=True)


def _as_found(
    base: Case,
    until: int,
    cvar: Cvar,
    shared: pd.DataFrame,
    outcomes: Mapping[str, pd.DataFrame],
    results: dict[str, Results],
    gap: float,
    warnings: list[str],
) -> Findings:
    names, chances = list(results), outcomes[HEDGED]["probability"].to_numpy()
    npv = pd.DataFrame({plan: own["npv"] for plan, own in outcomes.items()}).T
    regret, expected = npv - npv.min(), npv @ chances
    in_tail = npv.apply(lambda own: cvar.of(own.to_numpy(), chances), axis=1)
    weighted = pd.Series({plan: _weighted(cvar, own) for plan, own in outcomes.items()})
    more = weighted - weighted[HEDGED]
    likeliest, best = f"For {names[chances.argmax()]}", str(more.drop(HEDGED).idxmin())
    widest = max(gap, *(own["gap"].max() for own in outcomes.values()))

    def known(*costs: float) -> float:
        """Returns the most by which the gaps could change a difference between these costs."""
        return max((gap_amount(cost, widest) for cost in costs if math.isfinite(cost)), default=0.0)

    def mark(cost: float, other: float) -> str:
        return gap_cell(cost - other, known(cost, other)) if math.isfinite(cost) and cost != other else ""

    known_to = known(*weighted[[HEDGED, likeliest, best]])

    def millions(figures: Mapping[str, pd.Series]) -> pd.DataFrame:
        table = pd.DataFrame({f"{name} [$ million]": values / MILLION for name, values in figures.items()})
        return table.replace(math.inf, math.nan).rename_axis("Plan").reset_index()

    each_outcome = (
        [plan, name, row["probability"], row["npv"] / MILLION, regret[name][plan] / MILLION, row["unserved"]]
        for plan, own in outcomes.items()
        for name, row in own.iterrows()
    )
    columns = ["Plan", "Future", "Probability [share]", "NPV [$ million]", "Regret [$ million]", "Unserved [GWh]"]
    schedules = pd.concat({name: own["Schedule"] for name, own in results.items()}, names=["Future"])
    plans = {"Expected NPV": expected, "Beyond the hedged": expected - expected[HEDGED], "Highest NPV": npv.max(axis=1)}
    tables = {
        "Plans": millions(plans | ({"CVaR": in_tail, "Weighted NPV": weighted} if cvar.weight else {})),
        "Regret": millions(
            {f"In {name}": regret[name] for name in names} | {"Expected": regret @ chances, "Worst": regret.max(axis=1)}
        ),
        "Shared decisions": shared,
        "Outcomes": frame(each_outcome, columns).replace(math.inf, math.nan),
        "Schedule": schedules.reset_index("Future").reset_index(drop=True),
    }
    tables["Plans"][MARK_COLUMN] = [mark(cost, expected[HEDGED]) for cost in expected]
    marks = {plan: {name: mark(npv[name][plan], npv[name].min()) for name in names} for plan in outcomes}
    tables["Outcomes"][MARK_COLUMN] = [cell for own in marks.values() for cell in own.values()]
    tables["Regret"][MARK_COLUMN] = [", ".join(f"in {n}" for n in names if own[n] == "yes") for own in marks.values()]
    money, foresight = f"{base.settings.currency} million", float(regret.loc[HEDGED] @ chances)
    foresight += cvar.premium(npv.loc[HEDGED].to_numpy(), chances) - cvar.premium(npv.min().to_numpy(), chances)
    mix = f"what is minimised: {100 * cvar.weight:g}% of the CVaR, and the rest of the expected NPV"

    def saved(name: str, plan: str, remark: str) -> Headline:
        saving = more[plan] / MILLION if math.isfinite(more[plan]) else None
        remark = marked(remark, more[plan], known(*weighted[[HEDGED, plan]]))
        return figure_or_text(name, saving, money, remark, "that plan fails")

    of_foresight = marked("what knowing the scenario now would save", foresight, known(weighted[HEDGED]))
    lines = [
        Headline("Hedged until", str(until), remark="what is built or retired by then is the same in every scenario"),
        Headline("Audit", "passed" if all(own.audit == "passed" for own in results.values()) else "failed"),
        Headline("Expected NPV", expected[HEDGED] / MILLION, money, "of the hedged plan"),
        Headline(
            "CVaR", in_tail[HEDGED] / MILLION, money, f"its mean NPV in the worst {100 * cvar.tail:g}% of outcomes"
        ),
        *([Headline("Weighted NPV", weighted[HEDGED] / MILLION, money, mix)] if cvar.weight else []),
        saved("Value of hedging (VSS)", likeliest, f"saved against the plan for the likeliest scenario: {likeliest}"),
        saved("  At the least", best, f"saved against the best plan for any one scenario: {best}"),
        Headline("Value of foresight (EVPI)", foresight / MILLION, money, of_foresight),
        Headline("Known to within", known_to / MILLION, money, "from the gaps of the solves"),
    ]
    figures = {
        "until": until,
        "expected_npv": expected[HEDGED],
        "cvar": in_tail[HEDGED],
        "cvar_weight": cvar.weight,
        "cvar_tail": cvar.tail,
        "weighted_npv": weighted[HEDGED],
        "gap": gap if math.isfinite(gap) else None,
        "value_of_hedging": more[likeliest] if math.isfinite(more[likeliest]) else None,
        "value_of_foresight": foresight,
        "known_to": known_to if math.isfinite(known_to) else None,
        "probabilities": dict(zip(names, chances.tolist(), strict=True)),
        **{key: table.replace(math.inf, None).to_dict("index") for key, table in (("npv", npv), ("regret", regret))},
    }
    warnings += each_once({name: own.warnings[1:] for name, own in results.items()})
    if cvar.weight and cvar.tail >= _LIKE_A_CONFIDENCE_LEVEL:
        warnings.insert(
            0,
            f"The CVaR tail is {100 * cvar.tail:g}% of all outcomes, so the CVaR is close to the expected NPV. For a "
            "CVaR at a confidence level of 95%, give a tail of 5%.",
        )
    if not len(shared):
        warnings.insert(0, f"No plan builds or retires anything by {until}, so all are the same. Give a later year.")
    return Findings.of(
        base,
        "hedging",
        tables,
        warnings,
        _NOTES,
        lines,
        (*_READING, *([_WITH_CVAR] if cvar.weight else []), WITHIN_GAPS_MEANS),
        ("Plans", "Regret", "Shared decisions"),
        list(_charts(regret * chances / MILLION, shared, money)),
        figures=figures,
        plans={name: replace(own, name=f"{base.settings.name}: hedged, in {name}") for name, own in results.items()},
    )


def _charts(regret: pd.DataFrame, shared: pd.DataFrame, money: str) -> Iterator[Chart]:
    yield "Expected regret of each plan, by scenario", money, regret[np.isfinite(regret).all(axis=1)].T
    built = shared[(shared["Decision"] == "build") & (shared["Unit"] == "MW")]
    wide = built.groupby("Technology", sort=False)[list(shared.columns[6:])].sum()
    yield "Built early, by technology", "MW", wide.rename(columns=lambda plan: plan.rpartition(" [")[0])
