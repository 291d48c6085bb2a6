"""Resolves the sheets Must run, Least inertia and Non-synchronous limits into requirements by area."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from epm.case import Case
from epm.case.costs import Cost, CostComponent
from epm.case.fields import ByPeriod, Penalty, WeighsPlants
from epm.case.names import Constraint, Relaxation, Variable
from epm.case.plants import Plant
from epm.case.policies import Area
from epm.case.problems import sending_to
from epm.case.reserves import OutputFloor
from epm.case.time import Array, Period
from epm.case.totals import Measure, Quantity
from epm.features.must_run import (
    DC_LINKS,
    INERTIA_PENALTY,
    LEAST_INERTIA,
    MUST_RUN,
    NON_SYNCHRONOUS_LIMITS,
    PENALTY,
    SHARE_PENALTY,
)
from epm.inputs.base.report import listed
from epm.inputs.base.rows import Row
from epm.inputs.resolve.cells import Cells
from epm.inputs.resolve.scope import Scope
from epm.language import tr, tr_name_noop, tr_noop
from epm.schema.assets import PLANTS, STORAGE
from epm.schema.trade import IMPORT_CONTRACTS

REQUIREMENT = Constraint(
    "must_run", Relaxation(tr_noop("Lower the must-run requirement of {name} by {amount}."), penalty="must_run_penalty")
)
MISSED = Variable("must_run_missed", r"m^r_{k,t}", "MW", "The shortfall of must-run power.")
SHORTFALL_COST = CostComponent(tr_name_noop("Unmet must-run"), is_shortage=True, after=Cost.PRODUCT_SHORTFALL)

INERTIA = Constraint(
    "least_inertia",
    Relaxation(tr_noop("Lower the least inertia of {name} by {amount}."), unit="MWs", penalty=INERTIA_PENALTY.key),
)
INERTIA_MISSED = Variable("inertia_missed", r"m^H_{k,t}", "MWs", "The shortfall of inertia.")
INERTIA_COST = CostComponent(tr_name_noop("Unmet inertia"), is_shortage=True, after=SHORTFALL_COST)
ROTATING = Variable(
    "rotating", r"u^H_{g,k,t}", "MW", "The part of a plant that gives inertia, where its machines could count for more."
)
ROTATING_LIMIT = Constraint("rotating_limit")
r"""Only capacity in service gives inertia, and only once, even if storage generates and pumps at the same time.

$$u^H_{g,k,t} \le \max(\mathrm{ratio}_g, 1) K_g$$

Results: Inertia by step
"""

SHARE_LIMIT = Constraint(
    "non_synchronous_share",
    Relaxation(tr_noop("Allow {name} more non-synchronous supply, by {amount}."), penalty=SHARE_PENALTY.key),
)
EXCESS = Variable("non_synchronous_excess", r"m^{ns}_{k,t}", "MW", "The non-synchronous supply above its limit.")
EXCESS_COST = CostComponent(tr_name_noop("Non-synchronous excess"), is_shortage=True, after=INERTIA_COST)

_OF_PLANTS = ("of_peak_output", "of_capacity")
_PARTS = ("fixed", "of_peak_demand", *_OF_PLANTS)


@dataclass(frozen=True, eq=False, kw_only=True)
class MustRun(OutputFloor):
    """An area's requirement in MW: its `values`, plus a share of the capacity of some plants."""

    of_capacity: Mapping[str, ByPeriod]  # by plant
    penalty: Penalty


@dataclass(frozen=True, eq=False, kw_only=True)
class LeastInertia(OutputFloor, WeighsPlants):
    """An area's requirement in MWs. Its `plants` give inertia while they run, and its other providers at all times."""

    constants: Mapping[str, float]  # seconds, by provider
    penalty: Penalty

    def factors(self, plant: str) -> tuple[float, float]:
        constant = self.constants[plant] if plant in self.plants else 0.0
        return constant, constant

    def plant_factors(self, period: Period) -> Iterator[tuple[str, Hashable]]:
        if self.holds(period):
            yield from ((name, (constant, name in self.plants)) for name, constant in self.constants.items())


@dataclass(frozen=True, eq=False, kw_only=True)
class NonSynchronousLimit(OutputFloor):
    """The greatest share of an area's supply that may be non-synchronous. Its `plants` are the synchronous ones."""

    inverters: frozenset[str]  # the names of the area's other plants
    # The factor of each flow across the area's border: in the imports over DC, and in what is added to generation.
    dc_imports: Mapping[Quantity, ByPeriod]
    ties: Mapping[Quantity, ByPeriod]
    penalty: Penalty

    def factors(self, plant: str) -> tuple[Array | float, float]:
        if plant in self.inverters:
            return self.values - 1, 0.0
        return self.values if plant in self.plants else 0.0, 0.0


def penalties_in_use(case: Case) -> list[str]:
    penalties = {MustRun: PENALTY, LeastInertia: INERTIA_PENALTY, NonSynchronousLimit: SHARE_PENALTY}
    return [setting.key for kind, setting in penalties.items() if case.records(kind)]


def resolve(scope: Scope, case: Case) -> list[OutputFloor]:
    dc_links = _dc_links(scope)
    return [
        *_must_run(scope, case),
        *(_inertia(scope, case, *entry) for entry in scope.area_rows(LEAST_INERTIA)),
        *(_share_limit(scope, case, dc_links, *entry) for entry in scope.area_rows(NON_SYNCHRONOUS_LIMITS)),
    ]


def _must_run(scope: Scope, case: Case) -> list[MustRun]:
    rows_of: dict[Area, list[Row]] = defaultdict(list)
    for row in scope.rows(MUST_RUN):
        if not row.values.keys() & _PARTS and not row.refused:
            scope.report.error(row.at(), tr("The row gives no need."), tr("Fill in Fixed or a share."))
        elif "technology" in row.values and not row.values.keys() & _OF_PLANTS and not row.refused:
            scope.report.error(
                row.at("technology"),
                tr("Here a technology names the plants that add to the need, and the row gives no share of them."),
                tr("Fill in Of capacity or Of peak output. To make a plant run, give it a Minimum output."),
            )
        elif area := scope.area(row):
            rows_of[area].append(row)
    return [_need(scope, case, area, rows) for area, rows in rows_of.items()]


def _need(scope: Scope, case: Case, area: Area, rows: list[Row]) -> MustRun:
    plants, peak = [plant for plant in case.plants if plant.zone in area.zones], case.demand_in(area).max(axis=1)
    known, holds = scope.constant(0), np.zeros(len(scope.periods), dtype=bool)
    inverter_based = [plant for plant in plants if plant.profile is not None and not plant.is_synchronous]
    of_capacity: dict[str, Array] = {}
    for technology in dict.fromkeys(row.get("technology") for row in rows):
        counted = [plant for plant in plants if plant.technology == technology] if technology else inverter_based
        for key in _PARTS:
            if not (given := [row for row in rows if row.get("technology") == technology and key in row.values]):
                continue
            points = {row.get("year"): row.values[key] for row in given}
            values = scope.fill(points, given[0], MUST_RUN.by_key[key].label, from_first_year=True)
            holds, values = holds | ~np.isnan(values), np.nan_to_num(values)
            if key not in _OF_PLANTS:
                known = known + values * (1 if key == "fixed" else peak)
            elif not counted:
                scope.report.warning(
                    given[0].at(key), tr("No plant falls under this row."), tr("Check its technology.")
                )
            for plant in counted if key in _OF_PLANTS else ():
                top = plant.profile.max(axis=1) if key == "of_peak_output" and plant.profile is not None else 1
                of_capacity[plant.name] = values * top + of_capacity.get(plant.name, 0)
    return MustRun(
        MUST_RUN.name,
        area,
        np.where(holds, known, math.nan),
        rows[0].first_given(_PARTS),
        constraint=REQUIREMENT,
        plants=frozenset(plant.name for plant in plants if plant.is_synchronous),
        of_capacity=of_capacity,
        penalty=case.settings[PENALTY.key],
    )


def _cells_in(scope: Scope, case: Case, area: Area) -> dict[Plant, Cells]:
    rows = scope.named(PLANTS) | scope.named(STORAGE)
    return {p: Cells.of_unit(scope, rows[p.name]) for p in case.plants if p.zone in area.zones and p.name in rows}


def _inertia(scope: Scope, case: Case, row: Row, area: Area, values: Array) -> LeastInertia:
    cells_of, key = _cells_in(scope, case, area), "inertia_constant"
    providers = {plant.name: cells for plant, cells in cells_of.items() if cells.given(key) and cells[key]}
    if lacking := [plant.name for plant, cells in cells_of.items() if plant.is_synchronous and cells.missing(key)]:
        message = tr(
            "These are synchronous, but have no Inertia constant, and so give no inertia: {lacking}.",
            lacking=listed(lacking),
        )
        scope.report.warning(
            row.at(), message, tr("Fill it in for each, or for its technology; type 0 if it has none.")
        )
    for cells in (cells for plant, cells in cells_of.items() if plant.name not in providers):
        cells.unused("inertia_when_idle", tr("It has no Inertia constant."))
    return LeastInertia(
        LEAST_INERTIA.name,
        area,
        values,
        row.source,
        constraint=INERTIA,
        plants=frozenset(name for name, cells in providers.items() if not cells["inertia_when_idle"]),
        constants={name: cells[key] for name, cells in providers.items()},
        penalty=case.settings[INERTIA_PENALTY.key],
    )


def _dc_links(scope: Scope) -> set[tuple[str, str]]:
    """Reads each DC link as the key of its column and its name. An import contract is a market of its own."""
    links = {("external_zone", name) for name, row in scope.named(IMPORT_CONTRACTS).items() if row.get("dc_link")}
    for row in scope.rows(DC_LINKS):
        if len(named := [(key, row.values[key]) for key in DC_LINKS.keys if key in row.values]) > 1:
            scope.report.error(
                row.at(), tr("The row names a line and an external zone."), tr("Give each a row of its own.")
            )
        if not scope.tables[NON_SYNCHRONOUS_LIMITS].rows:
            scope.report.applied(
                row,
                tr(
                    "It is not used, since {non_synchronous_limits} has no rows.",
                    non_synchronous_limits=NON_SYNCHRONOUS_LIMITS.label,
                ),
            )
        links.update(named)
    return links


def _share_limit(
    scope: Scope, case: Case, dc_links: set[tuple[str, str]], row: Row, area: Area, values: Array
) -> NonSynchronousLimit:
    cells_of = _cells_in(scope, case, area)
    stores = (plant for plant in cells_of if plant.storage and not plant.storage.reservoir)
    if unsure := [store.name for store in stores if cells_of[store].missing("synchronous")]:
        message = tr(
            "This storage counts as synchronous, since its cell Synchronous is blank: {unsure}.", unsure=listed(unsure)
        )
        scope.report.warning(row.at(), message, tr("Type no for a battery, and yes for pumped storage."))
    dc_imports, ties, two_way = {}, {}, set()
    for (key, name), inward, arriving, outward in _ties(scope, case, area):
        ties[inward] = arriving
        if (key, name) in dc_links:
            dc_imports[inward] = arriving
        elif outward:  # power sent to and fro would otherwise pass for exports
            ties[outward] = scope.constant(-1)
            two_way.add(name)
        else:
            scope.report.applied(row, tr("{name} is not marked as a DC link, and counts as AC.", name=name))
    if two_way:
        scope.report.warning(
            row.at(),
            tr(
                "Exports over these two-way AC ties do not raise the limit of {area}: {two_way}.",
                area=area.label,
                two_way=listed(sorted(two_way)),
            ),
            sending_to(
                tr(
                    "List any that is HVDC on {dc_links}, or give the limit for the whole synchronous grid.",
                    dc_links=DC_LINKS.label,
                ),
                DC_LINKS,
            ),
        )
    return NonSynchronousLimit(
        NON_SYNCHRONOUS_LIMITS.name,
        area,
        np.where(values < 1, values, math.nan),
        row.source,
        constraint=SHARE_LIMIT,
        plants=frozenset(plant.name for plant in cells_of if plant.is_synchronous),
        inverters=frozenset(plant.name for plant in cells_of if not plant.is_synchronous),
        dc_imports=dc_imports,
        ties=ties,
        penalty=case.settings[SHARE_PENALTY.key],
    )


def _ties(scope: Scope, case: Case, area: Area) -> Iterator[tuple[tuple[str, str], Quantity, Array, Quantity | None]]:
    """Yields each link that can import into the area, its flow in, the share that arrives, and any flow out."""
    for line, way in case.ways:
        if way.receiver in area.zones and way.sender not in area.zones and way.rating.any():
            inward, outward = (Quantity(Measure.FLOW, (line.name, end)) for end in (way.sender, way.receiver))
            can_export = all(each.rating.any() for each in line.directions)
            yield ("line", line.name), inward, 1 - way.loss, outward if can_export else None
    used = {market.key for market in case.markets if market.zone in area.zones and market.limit.any()}
    for zone, name, direction in sorted(used):
        if direction == "import":
            inward, outward = (Quantity(Measure.TRADE, (zone, name, each)) for each in ("import", "export"))
            yield ("external_zone", name), inward, scope.constant(1), outward if outward.key in used else None
