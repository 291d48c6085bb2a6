"""The long-run marginal cost (LRMC) and the average incremental cost (AIC), for the system and for each zone.

The LRMC is the difference between two solves of the LP relaxation. Duals would give any slope at a kink, would miss
what follows demand in unpriced rows, and could not be split by kind of cost.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from epm.case import Case
from epm.case.changes import with_assets
from epm.case.conditions import each_condition
from epm.case.costs import PENALTIES, Cost
from epm.case.peakers import filling
from epm.case.problems import NoPlanError, refusal
from epm.case.time import Array, Period
from epm.inputs.base.report import listed
from epm.inputs.resolve import resolve
from epm.inputs.scenarios.variations import Variation
from epm.inputs.study import Study
from epm.language import number_text, tr, tr_name, tr_noop
from epm.model.part import Options
from epm.results import Results, make_results
from epm.results.frames import MILLION, frame
from epm.results.fuel_tiers import with_tiers_by_zone
from epm.results.headlines import sums
from epm.results.money import worth_at_ends
from epm.results.operation import Operation
from epm.solver import compile_case, solve_compiled
from epm.solver.assumptions import until_assumptions_hold
from epm.solver.matrices.compile import height_of
from epm.solver.solution import Solution
from epm.solver.tuning import TUNING
from epm.solver.warm import Warm
from epm.studies.findings import Findings, figure_or_text
from epm.studies.solving import Solving

Tell = Callable[[str], None]
SYSTEM = "System"
_OF_CAPACITY = {Cost.CAPITAL, Cost.FIXED_OM, Cost.LINES, "Capacity payments"}
_STEP_IF_EXACT, _STEP_IF_DECOMPOSED = 1e-3, 1e-2
_PRECISION = 0.005  # of the cost per MWh, which the gap of a decomposed solve aims at
_GAPS = (1e-8, 1e-5)
_NOTICEABLE = 0.001  # of a figure: smaller penalties are not warned of
_IMPRECISE = 0.02
_PARTS = ("Capacity", "Energy", "Penalties")
_NOTES = {
    "LRMC": tr_noop(
        "The rise in NPV for a small, lasting rise in each area's demand, over the discounted extra energy."
    ),
    "AIC": tr_noop(
        "The discounted rise in each area's yearly cost, over the discounted rise in the energy that it is served."
    ),
    "LRMC by component": tr_noop("What each component of cost adds to the LRMC."),
    "AIC by year": tr_noop("The yearly costs and energy from which the AIC is worked out."),
}
_READING = (
    tr_noop(
        "Demand rises by the same energy in every year, in the shape of that year's demand. The peak, the reserves, "
        "the losses and the targets rise with it. Capacity credits stay as they are. The figures are per MWh of "
        "demand."
    ),
    tr_noop(
        "Capacity is annuities, fixed O&M, lines and capacity payments. Energy is all else that is paid. It is below 0 "
        "where new plants save more fuel than the extra demand burns."
    ),
    tr_noop(
        "The LRMC is that of the LP relaxation, in which any part of a unit can be built. In whole units, a small rise "
        "would cost either no capacity or a whole unit. Precision is the most by which the gaps could change it."
    ),
    tr_noop(
        "The AIC is that of the plan itself, in any whole units, and leaves penalties out. A zone's AIC counts its "
        "trade with other zones as energy, at the mean of the prices at a line's two ends."
    ),
)


class _Ledger(NamedTuple):
    """What is kept of a solve: its discounted costs by component, and the money by which its NPV may be too high."""

    costs: dict[str, float]
    doubt: float

    @classmethod
    def of(cls, solution: Solution) -> "_Ledger":
        costs: dict[str, float] = {}
        for key, amount in solution.costs().items():
            costs[key.component] = costs.get(key.component, 0.0) + amount * solution.case.periods[key.period].worth
        return cls(costs, max(solution.result.cost - solution.result.bound, 0.0))


@dataclass(frozen=True)
class _Cost:
    """An area's cost per MWh, in the three parts. Where there is none, `reason` says why."""

    parts: tuple[float, ...] = (math.nan,) * 3
    reason: str = ""
    precision: float = math.nan
    by_component: tuple[tuple[str, float], ...] = ()


def marginal_cost(
    study: Study, base: Variation, year: int | None, step: float | None, system_only: bool, solving: Solving, tell: Tell
) -> Findings:
    """Plans the case, and plans its relaxation with and without a rise in the demand of each area."""
    case, options = solving.stated(study.varied(base))
    first = next((period for period in case.periods if year in (None, period.year)), None)
    if first is None:
        years = listed((period.year for period in case.periods), 40)
        raise refusal("year", tr("{year} is not a model year.", year=year), tr("Choose one of: {years}.", years=years))
    zones = tuple(case.zones)
    every: dict[str | None, tuple[str, ...]] = {None: zones}  # None is the system, since a zone may have any name
    every.update((zone, (zone,)) for zone in zones)
    areas = {name: own for name, own in every.items() if name is None or not (system_only or len(zones) == 1)}
    relaxation = _Relaxation(case, solving, first, step, list(areas.values()), tell)
    plan, relaxation.solution = relaxation.solution, None
    if not relaxation.is_the_plan:
        tell(tr("Finding the plan itself"))
        plan = solving.solution(case, solving.clock_for(case))
    assert plan
    tell(tr("Auditing the plan"))
    results = make_results(case, plan, solving.clock_for(case))
    yearly = _yearly(case, plan, results)
    lrmc: dict[str | None, _Cost] = {}
    for name, own in areas.items():
        tell(
            tr("Planning with more demand in {zone}", zone=name)
            if name
            else tr("Planning with more demand in the system")
        )
        rise = relaxation.rise_in(own)
        lrmc[name] = relaxation.lrmc(resolve(study.tables(base.changes), study.path, study.quick, rise=rise), not name)
    if len(zones) == 1:
        lrmc |= dict.fromkeys(zones, lrmc[None])
    aic = {name: _aic(case, first, own, yearly[name]) for name, own in every.items()}
    warnings = [*_warnings(case, options, lrmc, aic), *results.warnings]
    return _findings(case, first, relaxation.step, lrmc, aic, yearly, warnings)


class _Relaxation:
    """The LP relaxation of a case with full foresight, solved finely enough to be compared with itself."""

    def __init__(
        self, case: Case, solving: Solving, first: Period, step: float | None, areas: list[tuple[str, ...]], tell: Tell
    ) -> None:
        self._case, self._first, self._areas, self._tell, self._asked = case, first, areas, tell, step
        own = solving.variant or case.settings.variant
        self._solving = replace(solving, variant="mo" if own == "mo" else "lp")
        has_whole_peakers = any(peaker.integer_unit for peaker in case.peakers)
        self.is_the_plan = own == self._solving.variant and case.settings.foresight is None and not has_whole_peakers
        self._warm, self._method, self._gap, self.step = Warm(), "", 0.0, 0.0
        tell(tr("Planning the LP relaxation"))
        solution = self._solved(case, self._warm)
        self.solution: Solution | None = solution
        self._ledger = _Ledger.of(solution)

    def rise_in(self, zones: Sequence[str]) -> dict[str, Array]:
        """Returns the share of each period's demand that adds the same energy to an area in every year."""
        energy = _energy(self._case, zones, only_positive=True)
        energy[: self._first.index] = 0
        extra = self.step * next(iter(energy[energy > 0]), 0.0)
        return dict.fromkeys(zones, np.divide(extra, energy, out=np.zeros_like(energy), where=energy > 0))

    def lrmc(self, raised: Case, is_system: bool) -> _Cost:
        case = self._case
        extra = float((_energy(raised, list(case.zones)) - _energy(case, list(case.zones))) @ _worth(case))
        if extra <= 0:
            return _Cost(reason=tr("It has no demand from {year} on.", year=self._first.year))
        try:
            after = _Ledger.of(self._solved(raised, replace(self._warm)))
        except NoPlanError as error:
            if is_system:
                message = tr("With {percent:g}% more demand: {error}", percent=100 * self.step, error=error)
                raise NoPlanError(error.status, message) from None
            return _Cost(reason=tr("No plan was found with more demand ({status}).", status=tr_name(error.status)))
        before = self._ledger
        names = dict.fromkeys([*before.costs, *after.costs])
        added = {name: (after.costs.get(name, 0.0) - before.costs.get(name, 0.0)) / extra for name in names}
        parts = tuple(sum((own for name, own in added.items() if _part_of(name) == at), 0.0) for at in range(3))
        listing = tuple((str(name), own) for name, own in added.items() if abs(own) > 1e-7)
        return _Cost(parts, precision=max(before.doubt, after.doubt) / extra, by_component=listing)

    def _solved(self, case: Case, warm: Warm) -> Solution:
        # A peaker that fills a gap in whole units would be as lumpy as any other plant.
        peakers = {a.key: filling(replace(a, integer_unit=None), case.peaker_gaps[a.key]) for a in case.peakers}
        case = with_assets(case, lambda a: replace(a, vintages=peakers[a.key].vintages) if a.key in peakers else a)
        case, options = self._solving.stated(replace(case, settings=replace(case.settings, foresight=None)))
        clock = self._solving.clock_for(case)

        def solve(options: Options) -> Solution:
            parts = compile_case(case, options, clock)
            if not self._method:
                self._choose(height_of(parts))
            return solve_compiled(case, options, parts, self._method, self._gap, clock, self._solving.solver, warm)

        return until_assumptions_hold(solve, options, self._tell)

    def _choose(self, rows: int) -> None:
        """Prefers a direct solve, which is exact, and quick from the basis of the one before."""
        method, case = self._solving.method, self._case
        if method == "auto":
            method = "direct" if self._solving.solver or rows <= TUNING.rows_with_fine_prices else "decompose"
        self._method, self.step = method, self._asked or (_STEP_IF_EXACT if method == "direct" else _STEP_IF_DECOMPOSED)
        rises = ((self.rise_in(zones)[zones[0]] * _energy(case, zones)) @ _worth(case) for zones in self._areas)
        whole = float(_energy(case, list(case.zones), only_positive=True) @ _worth(case))
        needed = _PRECISION * min((float(rise) / whole for rise in rises if rise > 0), default=1.0)
        self._gap = float(np.clip(needed, *_GAPS)) if self._solving.gap is None else self._solving.gap


def _energy(case: Case, zones: Sequence[str], only_positive: bool = False) -> Array:
    demands = [case.demand[zone].clip(min=0) if only_positive else case.demand[zone] for zone in zones]
    return np.sum(demands, axis=0) @ case.time.weight


def _worth(case: Case) -> Array:
    return np.array([period.worth for period in case.periods])


def _part_of(component: str) -> int:
    return 2 if component in PENALTIES else 0 if component in _OF_CAPACITY else 1


def _yearly(case: Case, plan: Solution, results: Results) -> dict[str | None, Array]:
    """Returns the three parts of the yearly cost and the MWh served, by period, for the system (None) and each zone."""
    yearly = {name: np.zeros((4, len(case.periods))) for name in (None, *case.zones)}
    for (_, chance, own), (*_, as_asked) in zip(plan.in_each_condition(), each_condition(case), strict=True):
        operation = Operation(own, as_asked)
        for key, amount in with_tiers_by_zone(operation).items():
            for name in (None, key.zone) if key.zone else (None,):
                yearly[name][_part_of(key.component), key.period] += chance * amount
        for line, way, sent in operation.each_way():
            value = chance * sum(worth_at_ends(operation, line, way, sent)) / 2
            yearly[way.receiver][1] += value
            yearly[way.sender][1] -= value
    place = {period.year: period.index for period in case.periods}
    for column, sign in {"Demand": 1, "Unserved": -1, "Load lowered": -1, "Load raised": 1}.items():
        for (zone, year), energy in sums(results, "Balance", column, "Zone", "Year").to_dict().items():
            for name in (None, zone):
                yearly[name][3, place[year]] += 1000 * sign * energy
    return yearly


def _aic(case: Case, first: Period, zones: Sequence[str], yearly: Array) -> _Cost:
    figures = np.vstack([yearly, _energy(case, zones)])[:, first.index :]
    worth = _worth(case)[first.index :]
    *costs, served, demand = ((figures - figures[:, :1]) @ worth).tolist()
    noise = 1e-7 * float(abs(figures[-1]) @ worth)
    if first is case.periods[-1]:
        return _Cost(reason=tr("No model year follows {year}, so demand does not rise.", year=first.year))
    if demand <= noise:
        return _Cost(reason=tr("Demand does not rise after {year}.", year=first.year))
    if served <= noise:
        return _Cost(reason=tr("Demand rises after {year}, but the energy that is served does not.", year=first.year))
    return _Cost(tuple(cost / served for cost in costs))


def _warnings(
    case: Case, options: Options, lrmc: Mapping[str | None, _Cost], aic: Mapping[str | None, _Cost]
) -> Iterator[str]:
    unit = f"{case.settings.currency}/MWh"

    def with_penalties(costs: Mapping[str | None, _Cost]) -> str:
        shown = (item for item in costs.items() if item[0] is None or len(case.zones) > 1)
        large = ((name, own) for name, own in shown if abs(own.parts[2]) > _NOTICEABLE * abs(sum(own.parts)) + 1e-6)
        return listed(f"{name or tr_name(SYSTEM)} {number_text(own.parts[2], ',.2f')}" for name, own in large)

    if areas := with_penalties(lrmc):
        yield (
            tr(
                "Penalties make up a part of the LRMC, in {unit}: {areas}. Nobody pays them, so leave them out of a "
                "tariff. They show that some of the rise is not met: see LRMC by component.",
                unit=unit,
                areas=areas,
            )
        )
    if areas := with_penalties(aic):
        yield tr(
            "Penalties change over the years, and the AIC leaves that out. In {unit}, they would add: {areas}.",
            unit=unit,
            areas=areas,
        )
    if imprecise := [name for name, own in lrmc.items() if own.precision > _IMPRECISE * abs(sum(own.parts))]:
        yield tr(
            "The gaps could change the LRMC by over 2% in {imprecise}. Give a smaller gap, or a larger step.",
            imprecise=listed(name or tr_name(SYSTEM) for name in imprecise),
        )
    if case.settings.foresight is not None:
        yield tr("The LRMC is that of a plan with full foresight. The AIC is that of the myopic plan.")
    if case.project_links and options.integer_builds:
        yield tr("The LRMC is that of the LP relaxation, in which linked projects may each be built in part.")


def _findings(
    case: Case,
    first: Period,
    step: float,
    lrmc: Mapping[str | None, _Cost],
    aic: Mapping[str | None, _Cost],
    yearly: Mapping[str | None, Array],
    warnings: list[str],
) -> Findings:
    def number(value: float) -> float | None:
        return value if math.isfinite(value) else None

    def figures(name: str | None) -> dict[str, Any]:
        long_run, average = lrmc.get(name, _Cost(reason=tr("It was not asked for."))), aic[name]
        values = {
            "lrmc": sum(long_run.parts),
            "aic": sum(average.parts[:2]),
            **{f"lrmc_{part.lower()}": own for part, own in zip(_PARTS, long_run.parts, strict=True)},
            "lrmc_precision": long_run.precision,
            **{f"aic_{part.lower()}": own for part, own in zip(_PARTS[:2], average.parts, strict=False)},
        }
        reasons = {"lrmc_reason": long_run.reason or None, "aic_reason": average.reason or None}
        return {key: number(value) for key, value in values.items()} | reasons

    def per_mwh(*names: str) -> list[str]:
        return [f"{name} [$/MWh]" for name in names]

    tables = {
        "LRMC": frame(
            ([name or SYSTEM, sum(own.parts), *own.parts, own.precision, own.reason] for name, own in lrmc.items()),
            ["Area", *per_mwh("LRMC", *_PARTS, "Precision"), "Remark"],
        ),
        "AIC": frame(
            ([name or SYSTEM, sum(own.parts[:2]), *own.parts[:2], own.reason] for name, own in aic.items()),
            ["Area", *per_mwh("AIC", *_PARTS[:2]), "Remark"],
        ),
        "LRMC by component": frame(
            ([name or SYSTEM, *each] for name, own in lrmc.items() for each in own.by_component),
            ["Area", "Component", *per_mwh("LRMC")],
        ),
        "AIC by year": frame(
            (
                [name or SYSTEM, period.year, period.worth, *(own[:, period.index] / [*[MILLION] * 3, 1000])]
                for name, own in yearly.items()
                for period in case.periods[first.index :]
            ),
            ["Area", "Year", "Weight x factor [years]", *(f"{part} [$ million]" for part in _PARTS), "Served [GWh]"],
        ),
    }
    system, unit = figures(None), f"{case.settings.currency}/MWh"
    rise = tr("for {percent:g}% more demand from {year}", percent=100 * step, year=first.year)
    growth = tr("over {year}", year=first.year)
    headlines = [
        figure_or_text(tr_noop("Long-run marginal cost"), system["lrmc"], unit, system["lrmc_reason"] or rise),
        figure_or_text(tr_noop("Average incremental cost"), system["aic"], unit, system["aic_reason"] or growth),
    ]
    by_area = tables["LRMC"].dropna().set_index("Area")[per_mwh(*_PARTS)].set_axis(list(_PARTS), axis=1)
    answer = system | {"year": first.year, "step": step, "zones": {zone: figures(zone) for zone in case.zones}}
    by_area = by_area.rename(index={SYSTEM: tr_name(SYSTEM)}, columns=tr_name)
    charts = [(tr_name("LRMC"), unit, by_area.T)] if len(by_area) else []
    return Findings.of(
        case,
        tr("marginal cost"),
        tables,
        warnings,
        _NOTES,
        headlines,
        _READING,
        ("LRMC", "AIC"),
        charts,
        figures=answer,
    )
