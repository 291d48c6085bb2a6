"""The plan of an earlier result, to be operated in a case."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from epm.case import Case
from epm.case.assets import Asset, Vintage
from epm.case.changes import Decisions, for_dispatch, given_fleet, orders, with_decisions
from epm.case.peakers import with_peakers_free
from epm.case.problems import refusal
from epm.inputs.base.grids import BadValue, Grid, address, as_grid, is_blank, to_label
from epm.inputs.base.report import Report, listed, nearest
from epm.inputs.base.rows import Place
from epm.inputs.values.parse import parse
from epm.schema import columns
from epm.schema.columns import label_key

PLAN_TABLES = ("About", "Schedule", "Years", "Costs")
_COLUMNS = (
    columns.year("Year", ""),
    columns.text("Name", ""),
    columns.text("Kind", ""),
    *(columns.number(name, "", "") for name in ("Built", "Retired", "Standing")),
)
_NAME_A_RESULT = "Name one that epm solve wrote, or one that epm hedge or epm adequacy listed as a plan."
Plan = dict[tuple[str, str], Decisions]


@dataclass(frozen=True, eq=False)
class EarlierPlan:
    """The tables of an earlier result that describe its plan."""

    tables: list[Grid]  # of the result
    name: str

    @classmethod
    def of(cls, name: str, tables: Mapping[str, Any]) -> Self:
        """Takes the plan from result tables in memory, as if they were read from their workbook."""
        return cls([as_grid(title, tables[title]) for title in PLAN_TABLES], name)

    def _records(self, table: str) -> list[dict[str, Any]]:
        header, *rows = next((grid.rows for grid in self.tables if grid.name == table and grid.rows), [[]])
        return [dict(zip((to_label(name).partition(" [")[0] for name in header), row, strict=False)) for row in rows]

    @cached_property
    def about(self) -> dict[str, Any]:
        """The items of the sheet About."""
        found = {row.get("Item"): row.get("Value") for row in self._records("About")}
        if not isinstance(found.get("NPV"), int | float):
            raise refusal(self.name, "This is not a result workbook.", _NAME_A_RESULT)
        return {str(item): value for item, value in found.items()}

    @property
    def npv(self) -> float:
        return float(self.about["NPV"])

    @cached_property
    def yearly_costs(self) -> dict[int, dict[str, float]]:
        """The plan's own costs, by year and component."""
        costs: dict[int, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for row in self._records("Costs"):
            if all(isinstance(row.get(key), int | float) for key in ("Year", "Yearly")):
                costs[int(row["Year"])][row.get("Component", "")] += 1e6 * row["Yearly"]
        return dict(costs)


def with_plan(case: Case, earlier: EarlierPlan | None, planned_in: Case | None = None) -> Case:
    """Fixes the case to a plan, so that it is only dispatched.

    With no plan, the case keeps only what exists or is committed. If the plan was made for another version of the case,
    `planned_in`, an asset that this version delays is built late.
    """
    report = Report(case.problems)
    if earlier is None:
        plan = given_fleet(case)
    else:
        case, home = with_peakers_free(case), planned_in and with_peakers_free(planned_in)
        plan = _read_schedule(home or case, earlier, report)
        plan = _as_it_comes(plan, home, case) if home else plan
    report.refuse_if_errors()
    source = earlier.name if earlier else "the given fleet"
    return replace(for_dispatch(case, plan), problems=report.problems, plan_source=source)


def _as_it_comes(plan: Plan, planned_in: Case, case: Case) -> Plan:
    """Carries a plan over to another version of its case. An asset that is the same in both keeps its decisions."""

    def dates(asset: Asset) -> tuple[float, list[tuple[float, ...]]]:
        return asset.ceiling, [(vintage.start, vintage.end, vintage.size) for vintage in asset.vintages]

    builds = {key: Decisions(built, {}) for key, (built, _) in plan.items()}
    not_retired = with_decisions(planned_in, builds, case.periods[-1])
    moved = dict(plan)
    for key, (built, installed) in plan.items():
        if (asset := case.assets.get(key)) and dates(asset) != dates(planned_in.assets[key]):
            # Capacity that the plan retires at the end of its life is left to the end of its life here.
            of_age = {period.year: not_retired.assets[key].bounds(period)[0] for period in planned_in.periods}
            retired = {year: left for year, left in installed.items() if left < of_age[year] * (1 - 1e-6)}
            moved[key] = Decisions(_as_soon_as_possible(built, asset), retired)
    return moved


def _as_soon_as_possible(built: Mapping[int, float], asset: Asset) -> dict[int, float]:
    """Returns the builds by year, where what cannot be built in its year waits until it can be."""
    sizes: dict[Vintage, float] = {}
    for order in orders(asset):
        waiting = sum(size for year, size in built.items() if year <= order.start) - sum(sizes.values())
        assert order.period
        room = asset.ceiling - sum(size * earlier.share_running(order.period) for earlier, size in sizes.items())
        sizes[order] = max(min(waiting, order.size, room), 0.0)
    return {int(order.start): size for order, size in sizes.items()}


def _read_schedule(case: Case, earlier: EarlierPlan, report: Report) -> Plan:
    grids, source = {grid.name: grid for grid in earlier.tables}, earlier.name
    if "About" not in grids:
        raise refusal(source, "This is not a result workbook.", _NAME_A_RESULT)
    header, *rows = (grids["Schedule"].rows or [[]]) if "Schedule" in grids else [[column.name for column in _COLUMNS]]
    if absent := [column.name for column in _COLUMNS if column.name not in header]:
        raise refusal(source, f"Its Schedule has no column {absent[0]}.", "Restore the header row.")
    assets = {(a.kind.value, label_key(a.name)): a for a in case.assets.values() if a.status != "excluded"}
    built: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
    installed: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
    for number, row in enumerate(rows, start=1):
        cells, place = dict(zip(header, row, strict=False)), (f"{source}, Schedule", address(number, 0))
        if all(map(is_blank, row)):
            continue
        values = []
        for column in _COLUMNS:
            try:
                if is_blank(cells.get(column.name)):
                    raise BadValue(f"{column.name} is blank.", "Fill it in.")
                values.append(parse(cells[column.name], column, None))
            except BadValue as bad:
                report.error((place[0], address(number, header.index(column.name))), bad.message, bad.remedy)
        if len(values) < len(_COLUMNS):
            continue
        year, name, kind, new, retired, left = values
        asset = assets.get((kind, label_key(name)))
        if asset is None and label_key(name) in map(label_key, case.places.excluded):
            remedy = "Give it another Status, or remove the row."
            report.error(place, f"The plan has {name}, which is excluded from the case.", remedy)
        elif asset is None:
            close = nearest(name, (asset.name for asset in assets.values()))
            remedy = f"The nearest is '{close}'. Add it, or remove the row."
            report.error(place, f"The case has no {kind} '{name}'.", remedy)
        elif year > case.periods[-1].year:
            report.warning((place[0], ""), f"What the plan does after {case.periods[-1].year} is left out.")
        elif year not in (period.year for period in case.periods):
            report.error((place[0], ""), f"{year} is not a model year of the case.", "Add it to Years.")
        else:
            if new:
                built[asset.key][year] = new
                _check_build(case, asset, year, new, place, report)
            if retired:
                installed[asset.key][year] = left
    planned_years = [to_label(row[0]) for row in grids["Years"].rows[1:] if row] if "Years" in grids else []
    if planned_years and (unplanned := [p.year for p in case.periods if str(p.year) not in planned_years]):
        report.warning((source, ""), f"The plan was not made for {listed(unplanned)}, and builds nothing then.")
    return {key: Decisions(built[key], installed[key]) for key in case.assets}


def _check_build(case: Case, asset: Asset, year: int, size: float, place: Place, report: Report) -> None:
    due = [v for v in asset.vintages if (period := case.arrival(asset, v)) and period.year == year]
    if asset.status != "candidate":
        if not math.isclose(size, sum(vintage.size for vintage in due), rel_tol=1e-6):
            report.warning(place, f"{asset.name} is {asset.status} in the case, so the case's size and year are used.")
    elif not due or size > asset.ceiling * (1 + 1e-6):
        message = f"The case cannot build {size:g} {asset.kind.unit} of {asset.name} in {year}."
        cells = "Lead time, First order year" if asset.is_delayed else "start year"
        report.error(place, message, f"Correct its {cells} or capacity.")
