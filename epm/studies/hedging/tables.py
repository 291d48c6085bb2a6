"""The tables, figures and charts that compare the hedged plan with the plan for each scenario alone."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from epm.case import Case
from epm.case.changes import orders
from epm.case.peakers import with_peakers_free
from epm.inputs.base.report import each_once
from epm.language import tr, tr_name, tr_name_noop, tr_noop
from epm.model.part import Key
from epm.results import Results
from epm.results.frames import MILLION, NOISE, frame
from epm.results.gaps import MARK_COLUMN, WITHIN_GAPS_MEANS, gap_amount, gap_cell, marked
from epm.results.headlines import Headline
from epm.solver.matrices.cvar import Cvar
from epm.solver.modes.stochastic import Future
from epm.studies.findings import Chart, Findings, figure_or_text

HEDGED = "Hedged"
_LIKE_A_CONFIDENCE_LEVEL = 0.8  # as a CVaR tail
_NOTES = {
    "Plans": tr_noop("Each plan's expected NPV, and how much more that is than for the hedged plan."),
    "Regret": tr_noop("How much more each plan costs in each scenario than the best plan for that scenario."),
    "Shared decisions": tr_noop(
        "The first-stage decisions: what each plan builds and retires before the scenario is known."
    ),
    "Outcomes": tr_noop("The NPV and unserved energy of each plan in each scenario."),
    "Schedule": tr_noop("All that the hedged plan builds and retires, in each scenario."),
}
_READING = (
    tr_noop(
        "The hedged plan solves a two-stage stochastic program over the scenarios that are given. Each plan makes "
        "its early decisions once for all scenarios. It then learns which scenario has come, and adapts. Plants are "
        "operated with the scenario known from the start. The plan 'For X' decides early as if X were certain."
    ),
    tr_noop(
        "The value of the stochastic solution (VSS) is measured here against the plan for the likeliest scenario. The "
        "expected value of perfect information (EVPI) is the expected regret of the hedged plan."
    ),
    tr_noop(
        "Where a scenario delays a candidate, what was ordered early is built late. A blank means that the plan is "
        "infeasible in that scenario."
    ),
)
_WITH_CVAR = tr_noop(
    "The hedged plan minimises the weighted NPV, which is a weighted mean of the expected NPV and the conditional "
    "value at risk (CVaR). The VSS and the EVPI are then differences in the weighted NPV."
)


def plan_label(plan: str) -> str:
    """Translates the name of a plan, which stays English in the tables and in JSON."""
    return tr_name(HEDGED) if plan == HEDGED else tr("For {future}", future=plan.removeprefix("For "))


def weighted_npv(cvar: Cvar, outcomes: pd.DataFrame) -> float:
    """Returns what the hedged plan minimises. It is infinite for a plan that fails in any scenario."""
    npv, chances = outcomes["npv"].to_numpy(), outcomes["probability"].to_numpy()
    return float(npv @ chances) + cvar.premium(npv, chances) if np.isfinite(npv).all() else math.inf


def shared_table(futures: Sequence[Future], decided: Mapping[str, Mapping[Key, float]]) -> pd.DataFrame:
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


def as_findings(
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
    weighted = pd.Series({plan: weighted_npv(cvar, own) for plan, own in outcomes.items()})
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
    tables["Regret"][MARK_COLUMN] = [
        ", ".join(tr("in {scenario}", scenario=n) for n in names if own[n] == "yes") for own in marks.values()
    ]
    money, foresight = f"{base.settings.currency} million", float(regret.loc[HEDGED] @ chances)
    foresight += cvar.premium(npv.loc[HEDGED].to_numpy(), chances) - cvar.premium(npv.min().to_numpy(), chances)
    mix = tr("what is minimised: {percent:g}% of the CVaR, and the rest of the expected NPV", percent=100 * cvar.weight)

    def saved(name: str, plan: str, remark: str) -> Headline:
        saving = more[plan] / MILLION if math.isfinite(more[plan]) else None
        remark = marked(remark, more[plan], known(*weighted[[HEDGED, plan]]))
        return figure_or_text(name, saving, money, remark, tr("that plan fails"))

    of_foresight = marked(tr("what knowing the scenario now would save"), foresight, known(weighted[HEDGED]))
    lines = [
        Headline(
            tr_noop("Hedged until"),
            str(until),
            remark=tr("what is built or retired by then is the same in every scenario"),
        ),
        Headline(
            tr_noop("Audit"),
            tr_name_noop("passed")
            if all(own.audit == "passed" for own in results.values())
            else tr_name_noop("failed"),
        ),
        Headline(tr_noop("Expected NPV"), expected[HEDGED] / MILLION, money, tr("of the hedged plan")),
        Headline(
            tr_noop("CVaR"),
            in_tail[HEDGED] / MILLION,
            money,
            tr("its mean NPV in the worst {percent:g}% of outcomes", percent=100 * cvar.tail),
        ),
        *([Headline(tr_noop("Weighted NPV"), weighted[HEDGED] / MILLION, money, mix)] if cvar.weight else []),
        saved(
            tr_noop("Value of hedging (VSS)"),
            likeliest,
            tr("saved against the plan for the likeliest scenario: {plan}", plan=plan_label(likeliest)),
        ),
        saved(
            "  " + tr_noop("At the least"),
            best,
            tr("saved against the best plan for any one scenario: {plan}", plan=plan_label(best)),
        ),
        Headline(tr_noop("Value of foresight (EVPI)"), foresight / MILLION, money, of_foresight),
        Headline(tr_noop("Known to within"), known_to / MILLION, money, tr("from the gaps of the solves")),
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
            tr(
                "The CVaR tail is {tail:g}% of all outcomes, so the CVaR is close to the expected NPV. For a CVaR "
                "at a confidence level of 95%, give a tail of 5%.",
                tail=100 * cvar.tail,
            ),
        )
    if not len(shared):
        warnings.insert(
            0, tr("No plan builds or retires anything by {until}, so all are the same. Give a later year.", until=until)
        )
    return Findings.of(
        base,
        tr("hedging"),
        tables,
        warnings,
        _NOTES,
        lines,
        (*_READING, *([_WITH_CVAR] if cvar.weight else []), WITHIN_GAPS_MEANS),
        ("Plans", "Regret", "Shared decisions"),
        list(_charts(regret * chances / MILLION, shared, money)),
        figures=figures,
        plans={
            name: replace(own, name=tr("{case}: hedged, in {scenario}", case=base.settings.name, scenario=name))
            for name, own in results.items()
        },
    )


def _charts(regret: pd.DataFrame, shared: pd.DataFrame, money: str) -> Iterator[Chart]:
    yield (
        tr("Expected regret of each plan, by scenario"),
        money,
        regret[np.isfinite(regret).all(axis=1)].rename(plan_label).T,
    )
    built = shared[(shared["Decision"] == "build") & (shared["Unit"] == "MW")]
    wide = built.groupby("Technology", sort=False)[list(shared.columns[6:])].sum()
    yield tr("Built early, by technology"), "MW", wide.rename(columns=lambda plan: plan_label(plan.rpartition(" [")[0]))
