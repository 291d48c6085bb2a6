"""The plan of an earlier result, to be operated in a case."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from epm.case import Case
from epm.case.assets import Asset, Vintage
from epm.case.changes import Decisions, for_dispatch, given_fleet, orders, with_decisions
from epm.case.peakers import with_peakers_free
from epm.case.problems import refusal
from epm.case.time import Period
from epm.inputs.base.grids import BadValue, Grid, address, as_grid, is_blank, to_label
from epm.inputs.base.report import Report, listed
from epm.inputs.values.parse import parse
from epm.language import tr, tr_name, tr_noop
from epm.schema import columns
from epm.schema.columns import label_key
from epm.studies.carried_plan import Entry, Fitting, Plan
from epm.studies.inputs import unpacked

PLAN_TABLES = ("About", "Schedule", "Years", "Costs")
_COLUMNS = (
    columns.year("Year", ""),
    columns.text("Name", ""),
    columns.text("Kind", ""),
    *(columns.number(name, "", "") for name in ("Built", "Retired", "Standing")),
)
_NAME_A_RESULT = tr_noop("Name one that epm solve wrote, or one that epm hedge or epm adequacy listed as a plan.")


@dataclass(frozen=True, eq=False)
class EarlierPlan:
    """The tables of an earlier result that describe its plan."""

    tables: list[Grid]  # of the result
    name: str
    packed_inputs: Callable[[], str] = str

    @classmethod
    def of(cls, name: str, tables: Mapping[str, Any], packed_inputs: Callable[[], str] = str) -> Self:
        """Takes the plan from result tables in memory, as if they were read from their workbook."""
        return cls([as_grid(title, tables[title]) for title in PLAN_TABLES], name, packed_inputs)

    def _records(self, table: str) -> list[dict[str, Any]]:
        header, *rows = next((grid.rows for grid in self.tables if grid.name == table and grid.rows), [[]])
        return [dict(zip((to_label(name).partition(" [")[0] for name in header), row, strict=False)) for row in rows]

    @cached_property
    def about(self) -> dict[str, Any]:
        """The items of the sheet About."""
        found = {row.get("Item"): row.get("Value") for row in self._records("About")}
        if not isinstance(found.get("NPV"), int | float):
            raise refusal(self.name, tr("This is not a result workbook."), tr(_NAME_A_RESULT))
        return {str(item): value for item, value in found.items()}

    @property
    def npv(self) -> float:
        return float(self.about["NPV"])

    @cached_property
    def years(self) -> list[int]:
        """The model years that the plan was made for."""
        return sorted(int(row["Year"]) for row in self._records("Years") if isinstance(row.get("Year"), int | float))

    @cached_property
    def starts(self) -> dict[int, int]:
        """The year in which each model year's builds start, if lives go by calendar years. If not, it is the same."""
        rows = self._records("Years") if self.about.get("Lives") == "calendar years" else []
        spans = [(row.get("Year"), row.get("First year")) for row in rows]
        return {int(a): int(b) for a, b in spans if isinstance(a, int | float) and isinstance(b, int | float)}

    def is_made_from(self, case: Case) -> bool:
        """Whether the plan was made from the same input as this case."""
        return self.about.get("Input fingerprint") == case.fingerprint

    def names(self) -> set[str] | None:
        """Returns the keys of the names in the plan's own case, or None if the result does not carry its inputs."""
        if not (tables := unpacked(self.packed_inputs())):
            return None
        assets = (table for table in tables.by_sheet.values() if "status" in table.sheet.by_key and table.sheet.keys)
        return {label_key(row.get(table.sheet.keys[0], "")) for table in assets for row in table.rows}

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
        _warn_of_unplanned(case.periods, earlier, report)
        plan = _as_it_comes(plan, home, case) if home else plan
    report.refuse_if_errors()
    source = earlier.name if earlier else tr("the given fleet")
    return replace(for_dispatch(case, plan), problems=report.problems, plan_source=source)


def with_plan_extended(case: Case, earlier: EarlierPlan) -> Case:
    """Fixes the case to a plan until that plan ends, and leaves the later years to be planned."""
    end = max(earlier.years, default=case.periods[-1].year)
    held = next((period for period in case.periods if period.year >= end), case.periods[-1])
    if held is case.periods[-1]:
        report = Report(case.problems)
        report.warning(
            (earlier.name, ""), tr("The plan reaches {year}, so no model year is left to extend it to.", year=held.year)
        )
        return with_plan(replace(case, problems=report.problems), earlier)
    report, case = Report(case.problems), with_peakers_free(case)
    message = tr("The plan is held through {year}, and only the later years are planned.", year=held.year)
    report.warning((earlier.name, ""), message, tr("The case's limits on building apply to all years."))
    plan = _read_schedule(case, earlier, report)
    _warn_of_unplanned((period for period in held.lineage if period.year <= end), earlier, report)
    for key, decisions in plan.items():
        if late := [year for year in decisions.built if year > held.year]:
            message = tr(
                "{key} must wait until {late}, so it is built only if the new plan chooses it.",
                key=key[1],
                late=listed(late),
            )
            report.warning((earlier.name, ""), message)
    report.refuse_if_errors()
    return replace(with_decisions(case, plan, held), problems=report.problems, held_through=held.year)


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
    entries = list(_entries(earlier, report))
    return Fitting(case, earlier.name, report, earlier.is_made_from(case), earlier.names).plan(entries)


def _entries(earlier: EarlierPlan, report: Report) -> Iterator[Entry]:
    grids, source = {grid.name: grid for grid in earlier.tables}, earlier.name
    header, *rows = (grids["Schedule"].rows or [[]]) if "Schedule" in grids else [[column.name for column in _COLUMNS]]
    if absent := [column.name for column in _COLUMNS if column.name not in header]:
        raise refusal(
            source, tr("Its Schedule has no column {absent}.", absent=tr_name(absent[0])), tr("Restore the header row.")
        )
    for number, row in enumerate(rows, start=1):
        cells, place = dict(zip(header, row, strict=False)), (f"{source}, {tr_name('Schedule')}", address(number, 0))
        if all(map(is_blank, row)):
            continue
        values = []
        for column in _COLUMNS:
            try:
                if is_blank(cells.get(column.name)):
                    raise BadValue(tr("{column} is blank.", column=column.label), tr("Fill it in."))
                values.append(parse(cells[column.name], column, None))
            except BadValue as bad:
                report.error((place[0], address(number, header.index(column.name))), bad.message, bad.remedy)
        if len(values) == len(_COLUMNS):
            values += ("" if is_blank(cells.get(key)) else to_label(cells[key]) for key in ("Zone", "Technology"))
            yield Entry._make([place, *values, earlier.starts.get(values[0], values[0])])


def _warn_of_unplanned(periods: Iterable[Period], earlier: EarlierPlan, report: Report) -> None:
    if not (planned := earlier.years):
        return
    years = [period.year for period in periods if period.year not in planned]
    if between := [year for year in years if year < planned[-1]]:
        message = tr(
            "The plan was not made for {between}, so it may fall short then.", between=listed(between, len(between))
        )
        report.warning((earlier.name, ""), message)
    if after := [year for year in years if year > planned[-1]]:
        message = tr(
            "The plan was not made for {after}, and adds nothing of its own then.", after=listed(after, len(after))
        )
        report.warning((earlier.name, ""), message, tr("epm solve --extend plans the years after it ends."))
