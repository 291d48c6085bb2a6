"""One plan for several futures, beside the plan for each future alone."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from epm.case import Case
from epm.case.changes import orders
from epm.case.peakers import Orders, orders_for_all, with_peakers_free, with_peakers_ordered
from epm.case.problems import NoPlanError, refusal
from epm.case.time import Array
from epm.inputs.base.report import listed
from epm.inputs.study import Study
from epm.model.part import Key, Options
from epm.results import Results, make_results
from epm.results.frames import MILLION, NOISE, frame, with_units
from epm.results.headlines import Headline
from epm.schema.scenarios import FUTURES
from epm.schema.settings import SETTINGS
from epm.solver import compile_case, solve_compiled
from epm.solver.assumptions import until_assumptions_hold
from epm.solver.clock import Clock
from epm.solver.matrices.compile import Compiled
from epm.solver.modes.stochastic import Future, Tree, early_orders, shared_columns, with_held
from epm.solver.result import INFEASIBLE
from epm.solver.solution import Solution
from epm.solver.warm import Warm
from epm.studies.findings import Chart, Findings
from epm.studies.solving import Solving

HEDGED = "Hedged"
_NOTES = {
    "Plans": "Each plan's expected NPV, and what it costs more than the hedged one.",
    "Regret": "What each plan costs in each future, beyond the best plan for that future.",
    "Shared decisions": "What each plan builds and closes before it knows the future.",
    "Outcomes": "Each plan in each future.",
    "Schedule": "All that the hedged plan builds and retires, in each future.",
}
_READING = (
    "Each plan makes its early decisions once for all futures. After that it knows which has come, and adapts. Plants "
    "are operated knowing the future from the start. The plan 'For X' decides early as if X were certain.",
    "Where a future delays a candidate, what was ordered early comes late. A blank means that the plan cannot keep the "
    "rules in that future.",
)


@dataclass(frozen=True)
class _Outcome:
    npv: float = math.inf
    unserved: float = math.nan  # GWh over the study
    gap: float = 0.0


def hedge(study: Study, until: int | None, solving: Solving, tell: Callable[[str], None]) -> Findings:
    chances = study.chances(FUTURES)
    if len(chances) < 2:
        raise refusal(
            FUTURES.name, "There are fewer than two futures.", "List scenarios here, with their probabilities."
        )
    base = study.varied(next(iter(study.variations.values())))
    cases = {each: solving.stated(study.varied(each)) for each in chances}
    year = _checked_year(base, {each.name: case for each, (case, _) in cases.items()}, until)

    def stated_and_hedged(options: Options) -> Findings:
        futures = []
        for each, (case, _) in cases.items():
            tell(f"Building the model of {each.name}")
            futures.append(Future(each.name, chances[each], case, compile_case(case, options, Clock())))
        return _hedge(base, futures, year, options, solving, tell)

    return until_assumptions_hold(stated_and_hedged, next(iter(cases.values()))[1], tell)


def _hedge(
    base: Case, futures: list[Future], until: int, options: Options, solving: Solving, tell: Callable[[str], None]
) -> Findings:
    early = early_orders([future.case for future in futures], until)
    shared = [shared_columns(future, early, until) for future in futures]

    def solve(case: Case, parts: list[Compiled], warm: Warm, what: str) -> Solution:
        tell(what)
        clock, gap = Clock(solving.time_limit), solving.gap_in(options.variant)
        return solve_compiled(case, options, parts, solving.method, gap, clock, solving.solver, warm)

    warm, certain = {future.name: Warm() for future in futures}, []
    for name, _, case, parts in futures:
        try:
            certain.append(solve(case, parts, warm[name], f"Planning for {name} alone"))
        except NoPlanError as error:
            raise NoPlanError(error.status, f"In {name}: {error}") from None

    def with_peakers(future: Future, decisions: Mapping[Key, float]) -> Future:
        """The future with its peakers as these decisions order them. Their sizes are data, so it is built anew."""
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
        # One future's peaker may be a plain candidate in another.
        fixed = {key: columns[key] for key in peakers if key in columns}
        joint[number] = future._replace(parts=with_held(future.parts, fixed, peakers))
    tree = Tree(joint, joint_columns)
    is_as_alone = all(one.case is other.case for one, other in zip(joint, futures, strict=True))
    start = Warm(plan=tree.merged([solution.plan for solution in certain]) if is_as_alone else None)
    together = solve(joint[0].case, tree.parts, start, "Planning for all futures at once")
    decided = {HEDGED: _decisions(joint_columns, tree.split(together.plan)) | peakers}
    for future, columns, solution in zip(futures, shared, certain, strict=True):
        own_peakers = _as_decisions(orders_for_all([future.case], early))
        decided[f"For {future.name}"] = _decisions([columns], [solution.plan]) | own_peakers

    def tried(plan: str) -> Iterator[Solution | None]:
        """In each future. None where it cannot keep the rules."""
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
    outcomes = {plan: list(map(_outcome, hedged if plan == HEDGED else tried(plan))) for plan in decided}
    warnings = []
    if uneven := _unevenly_limited(futures, shared):
        # The joint model orders only what every future has room for, so a plan whose order is cut down may beat it.
        warnings.append(f"The futures allow different amounts of {listed(uneven)}, so a better hedge may exist.")
        chances = [future.probability for future in futures]
        expected = {plan: np.dot([each.npv for each in own], chances) for plan, own in outcomes.items()}
        if (best := min(expected, key=expected.__getitem__)) != HEDGED:
            hedged, decided[HEDGED], outcomes[HEDGED] = list(tried(best)), decided[best], outcomes[best]
    if not is_as_alone:
        warnings.append(
            f"What is ordered of {listed(dict.fromkeys(key[2] for key in peakers))} by {until} fills the gap of every "
            "future, whatever that costs. To let the hedge size it, clear Fills the gap."
        )
    results = {}
    for (name, *_), found in zip(futures, hedged, strict=True):
        assert found
        caveat = f"This is the hedged plan in {name}. Prices take what it decides by {until} as given."
        results[name] = make_results(found.case, found, Clock(), caveat)
    return _as_found(
        base, futures, until, _shared_table(futures, decided), outcomes, results, together.result.gap, warnings
    )


def _outcome(solution: Solution | None) -> _Outcome:
    return (
        _Outcome(solution.result.cost, solution.unserved().sum() / 1000, solution.result.gap)
        if solution
        else _Outcome()
    )


def _unevenly_limited(futures: Sequence[Future], shared: Sequence[Mapping[Key, int]]) -> list[str]:
    limits: dict[Key, set[float]] = defaultdict(set)
    for future, columns in zip(futures, shared, strict=True):
        for key, at in columns.items():
            limits[key].add(future.parts[0].program.upper[at])
    return list(dict.fromkeys(key[2] for key, own in limits.items() if len(own) > 1))


def _checked_year(base: Case, cases: Mapping[str, Case], until: int | None) -> int:
    years = [period.year for period in base.periods]
    for name, case in cases.items():
        if case.settings.foresight is not None:
            raise refusal(SETTINGS.name, "A myopic plan cannot hedge.", "Leave Foresight blank.")
        if [period.year for period in case.periods] != years or case.settings.variant != base.settings.variant:
            raise refusal(FUTURES.name, f"{name} has other model years, or another variant.", "Give all the same.")
    until = until or base.settings.hedge_until or years[0]
    if until < years[0]:
        raise refusal("Hedge until", f"Nothing is decided by {until}.", f"Give {years[0]} or a later year.")
    return until


def _as_decisions(ordered: Orders) -> dict[Key, float]:
    return {("ordered", *key, place): size for key, sizes in ordered.items() for place, size in enumerate(sizes)}


def _decisions(shared: Sequence[Mapping[Key, int]], plans: Sequence[Array]) -> dict[Key, float]:
    return {key: max(0.0, plan[at]) for columns, plan in zip(shared, plans, strict=True) for key, at in columns.items()}


def _shared_table(futures: Sequence[Future], decided: Mapping[str, Mapping[Key, float]]) -> pd.DataFrame:
    """An order has the year of the future in which it comes soonest."""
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
    futures: Sequence[Future],
    until: int,
    shared: pd.DataFrame,
    outcomes: Mapping[str, list[_Outcome]],
    results: dict[str, Results],
    gap: float,
    warnings: list[str],
) -> Findings:
    names, chances = [future.name for future in futures], np.array([future.probability for future in futures])
    npv = pd.DataFrame({plan: [each.npv for each in own] for plan, own in outcomes.items()}, names).T
    regret, expected = npv - npv.min(), npv @ chances
    more = expected - expected[HEDGED]
    likeliest, best = f"For {names[chances.argmax()]}", str(more.drop(HEDGED).idxmin())
    known_to = max(gap, *(each.gap for own in outcomes.values() for each in own)) * abs(expected[HEDGED])

    def millions(figures: Mapping[str, pd.Series]) -> pd.DataFrame:
        table = pd.DataFrame({f"{name} [$ million]": values / MILLION for name, values in figures.items()})
        return table.replace(math.inf, math.nan).rename_axis("Plan").reset_index()

    each_outcome = (
        [plan, name, chance, each.npv / MILLION, regret.loc[plan, name] / MILLION, each.unserved]
        for plan, own in outcomes.items()
        for name, chance, each in zip(names, chances, own, strict=True)
    )
    columns = ["Plan", "Future", "Probability [share]", "NPV [$ million]", "Regret [$ million]", "Unserved [GWh]"]
    tables = {
        "Plans": millions({"Expected NPV": expected, "Beyond the hedged": more, "Highest NPV": npv.max(axis=1)}),
        "Regret": millions(
            {f"In {name}": regret[name] for name in names} | {"Expected": regret @ chances, "Worst": regret.max(axis=1)}
        ),
        "Shared decisions": shared,
        "Outcomes": frame(each_outcome, columns).replace(math.inf, math.nan),
        "Schedule": pd.concat({name: own["Schedule"] for name, own in results.items()}, names=["Future"])
        .reset_index("Future")
        .reset_index(drop=True),
    }
    money, foresight = f"{base.settings.currency} million", float(regret.loc[HEDGED] @ chances)

    def saved(name: str, plan: str, remark: str) -> Headline:
        is_known = math.isfinite(more[plan])
        return Headline(name, more[plan] / MILLION if is_known else "that plan fails", money * is_known, remark)

    lines = [
        Headline("Hedged until", str(until), remark="what is built or closed by then is the same in every future"),
        Headline("Audit", "passed" if all(own.audit == "passed" for own in results.values()) else "failed"),
        Headline("Expected NPV", expected[HEDGED] / MILLION, money, "of the hedged plan"),
        saved("Value of hedging", likeliest, f"what it saves against the plan for the likeliest future: {likeliest}"),
        saved("  At the least", best, f"what it saves against the best plan for any one future: {best}"),
        Headline(
            "Value of foresight", foresight / MILLION, money, "what knowing the future now would save beyond that"
        ),
        Headline("Known to within", known_to / MILLION, money, "from the gaps of the solves"),
    ]
    figures = {
        "until": until,
        "expected_npv": expected[HEDGED],
        "value_of_hedging": more[likeliest] if math.isfinite(more[likeliest]) else None,
        "value_of_foresight": foresight,
        "probabilities": dict(zip(names, chances.tolist(), strict=True)),
        **{key: table.replace(math.inf, None).to_dict("index") for key, table in (("npv", npv), ("regret", regret))},
    }
    warnings += [f"In {name}: {warning}" for name, own in results.items() for warning in own.warnings[1:]]
    if not len(shared):
        warnings.insert(
            0, f"No plan builds or closes anything by {until}, so all are the same. Hedge until a later year."
        )
    return Findings(
        f"{base.settings.name}: hedging",
        base.settings.currency,
        {name: with_units(base, table) for name, table in tables.items()},
        warnings,
        _NOTES,
        lines,
        _READING,
        ("Plans", "Regret", "Shared decisions"),
        list(_charts(regret * chances / MILLION, shared, money)),
        base.source,
        figures,
        {name: replace(own, name=f"{base.settings.name}: hedged, in {name}") for name, own in results.items()},
    )


def _charts(regret: pd.DataFrame, shared: pd.DataFrame, money: str) -> Iterator[Chart]:
    yield "Expected regret of each plan, by future", money, regret[np.isfinite(regret).all(axis=1)].T
    built = shared[(shared["Decision"] == "build") & (shared["Unit"] == "MW")]
    wide = built.groupby("Technology", sort=False)[list(shared.columns[6:])].sum()
    yield "Built early, by technology", "MW", wide.rename(columns=lambda plan: plan.rpartition(" [")[0])
