"""The bridge from one result's NPV to another's: the changes in the input are applied in turn, and solved again."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import pandas as pd

from epm.case.problems import InputError, NoPlanError, refusal
from epm.features.financing import SHEETS as FINANCE_SHEETS
from epm.inputs.base.report import listed
from epm.language import tr, tr_name, tr_noop
from epm.results import Results
from epm.results.frames import MILLION
from epm.results.gaps import MARK_COLUMN, gap_amount, gap_cell, is_within_gaps, marked
from epm.results.headlines import Headline
from epm.schema.observed import DAY_ERRORS, OBSERVED_GENERATION, OBSERVED_PRICES, OBSERVED_TRADE
from epm.solver.clock import Clock
from epm.solver.warm import Warm
from epm.studies.bridge.groups import Changes, Group
from epm.studies.findings import Findings, translated
from epm.studies.inputs import HEADERS, Inputs, changed_cells, input_cells
from epm.studies.runs import Runs
from epm.studies.solving import Solving
from epm.studies.waterfall import waterfall

_NOTES = {
    "Bridge": tr_noop("The change in NPV from each group of changes in the input, applied in turn."),
    "Bridge costs": tr_noop("Each step of the bridge, by cost component."),
    "Bridge inputs": tr_noop("The cells that each step of the bridge changes."),
}
_ORDER = tr_noop(
    "The order of the bridge matters. Each step is the cost of its changes once those above it are made, with the plan "
    "chosen again. So what two changes cause together is counted in the later one. Another order has the same total."
)
_OLD_AGAIN, _NEW_AGAIN = tr_noop("From the old result to its input"), tr_noop("From the new input to its result")
_NO_COST = (OBSERVED_GENERATION, OBSERVED_TRADE, OBSERVED_PRICES, DAY_ERRORS, *FINANCE_SHEETS)
_NOT_OF_THE_CASE = ("name", "code_page", "map_file", "language", "format_version", "gap", "time_limit")
_ROUNDING = 1e-7  # relative


@dataclass(frozen=True)
class _Point:
    """The cost after a step. The step's name is that of its groups, if it has any."""

    name: str
    npv: float
    unknown: float  # how far below `npv` the least cost may lie
    costs: dict[str, float]
    penalties: float
    groups: tuple[Group, ...] = ()
    english: str = ""  # the name of a step that has no groups, if it is translated

    @classmethod
    def of(cls, name: str, results: Results, groups: tuple[Group, ...] = ()) -> "_Point":
        return cls(name, results.npv, gap_amount(results.npv, results.gap), results.costs, results.penalties, groups)

    def agrees_with(self, other: "_Point") -> bool:
        return abs(self.npv - other.npv) <= max(self.unknown, other.unknown) + gap_amount(self.npv, _ROUNDING)


@dataclass
class _Walk:
    """Solves one input after another, each from the solve before."""

    solving: Solving
    tell: Callable[[str], None]
    warm: Warm = field(default_factory=Warm)
    warnings: list[str] = field(default_factory=list)

    def solved(self, name: str, inputs: Inputs, groups: tuple[Group, ...] = ()) -> _Point:
        case = inputs.case(name)
        self.tell(tr("Solving for the bridge: {name}", name=name))
        results = self.solving.solve(case, Clock(self.solving.settings_of(case).time_limit, self.tell), self.warm)
        if results.status != "optimal":
            self.warnings.append(
                tr(
                    "In the bridge, the solve of '{name}' ended with the status {status}.",
                    name=name,
                    status=tr_name(results.status),
                )
            )
        if results.audit != "passed":
            self.warnings.append(tr("In the bridge, the audit of '{name}' failed.", name=name))
        return _Point.of(name, results, groups)

    def steps(self, old: Inputs, new: Inputs, changed: list[Group]) -> Iterator[_Point]:
        """Yields the cost after each group. One that cannot be solved without later ones is merged with the next."""
        changes, waiting = Changes(old.tables, new.tables), []
        for number, group in enumerate(changed, start=1):
            waiting.append(group)
            name = " + ".join(map(tr_name, waiting))
            if number == len(changed):
                yield self.solved(name, new, tuple(waiting))
                return
            if Group.FUEL in changed[:number] and old.tables.units.fuel != new.tables.units.fuel:
                self._merge(group, changed[number], tr("The Fuel unit differs, and heat rates and limits go with it."))
                continue
            try:
                yield self.solved(name, Inputs(changes.checked(changed[:number]), old.quick), tuple(waiting))
                waiting = []
            except InputError as error:
                reason = next(problem.message for problem in error.problems if problem.level == "error")
                self._merge(group, changed[number], tr("The input between them is not valid: {reason}", reason=reason))
            except NoPlanError as error:
                if error.status == "interrupted":
                    raise
                self._merge(
                    group,
                    changed[number],
                    tr("The input between them has no plan ({status}).", status=tr_name(error.status)),
                )

    def _merge(self, group: Group, following: Group, reason: str) -> None:
        self.warnings.append(
            tr(
                "The bridge takes '{group}' and '{following}' as one step. {reason}",
                group=tr_name(group),
                following=tr_name(following),
                reason=reason,
            )
        )


def with_bridge(compared: Findings, runs: Runs, solving: Solving, tell: Callable[[str], None]) -> Findings:
    """Adds the bridge to the comparison of two runs."""
    if len(runs) != 2:
        remedy = tr("Name two result workbooks, or choose two runs with --only.")
        raise refusal(
            "bridge",
            tr("A bridge joins two runs, and here are {count}: {runs}.", count=len(runs), runs=listed(runs)),
            remedy,
        )
    old, new = (Inputs.of(results, name) for name, results in runs.items())
    _keep_what_costs(old, new)
    cells, walk = _cells_by_group(old, new), _Walk(solving, tell)
    first, last = (_Point.of(name, results) for name, results in runs.items())
    solved = [walk.solved(first.name, old), *walk.steps(old, new, list(cells))]
    points = _from_end_to_end(first, solved, last, walk.warnings)
    for before, after in pairwise(points[:-1]):
        if after.groups and after.penalties - max(first.penalties, last.penalties) > 0.01 * abs(before.npv):
            walk.warnings.append(
                tr(
                    "After '{after}', the half-changed input pays {penalties:,.1f} million in penalties, more "
                    "than either result. A later step takes that back, so read these steps together.",
                    after=after.name,
                    penalties=after.penalties / MILLION,
                )
            )
    return _as_found(compared, points, last.name, cells, walk.warnings)


def _keep_what_costs(old: Inputs, new: Inputs) -> None:
    """Removes the differences that cannot change the least cost, so that they take no solve."""
    for tables in (old.tables, new.tables):
        tables.by_sheet = {sheet: table for sheet, table in tables.by_sheet.items() if sheet not in _NO_COST}
        tables.files = [table for table in tables.files if table.sheet not in _NO_COST]
    for key in _NOT_OF_THE_CASE:
        old.tables.settings.pop(key, None)
        if key in new.tables.settings:
            old.tables.settings[key] = new.tables.settings[key]


def _cells_by_group(old: Inputs, new: Inputs) -> dict[Group, list[list[str]]]:
    """Lists the changed cells of each group that has any."""
    changes, groups = Changes(old.tables, new.tables), list(Group)
    each = (input_cells(changes.applied(groups[:count])) for count in range(len(groups) + 1))
    cells = {group: list(changed_cells(*pair)) for group, pair in zip(groups, pairwise(each), strict=True)}
    for (option, before), after in zip(vars(old.quick).items(), vars(new.quick).values(), strict=True):
        if before != after:
            cells[Group.REST].append(["Quick run", "", option, str(before or ""), str(after or "")])
    return {group: own for group, own in cells.items() if own}


def _from_end_to_end(first: _Point, solved: list[_Point], last: _Point, warnings: list[str]) -> list[_Point]:
    """Makes the steps run from the NPV of one result to that of the other, exactly.

    A result takes the place of the new solve of its input. If the two disagree, their difference is a step.
    """

    def in_place_of(point: _Point, given: _Point) -> _Point:
        return replace(given, name=point.name, groups=point.groups, unknown=max(point.unknown, given.unknown))

    def warn(given: _Point, again: _Point) -> None:
        warnings.append(
            tr(
                "The input of {given} now solves to {npv:,.2f} million, and not {other_npv:,.2f}. It may have had "
                "a given plan, constraints in Python, or another version of epm. The bridge shows the difference "
                "as a step.",
                given=given.name,
                npv=again.npv / MILLION,
                other_npv=given.npv / MILLION,
            )
        )

    start, *points = solved
    if first.agrees_with(start):
        points.insert(0, in_place_of(start, first))
    else:
        warn(first, start)
        points[:0] = first, replace(start, name=tr(_OLD_AGAIN), english=_OLD_AGAIN)
    if not last.agrees_with(solved[-1]):
        warn(last, solved[-1])
    elif len(points) > 1:
        return [*points[:-1], in_place_of(points[-1], last)]
    unknown = max(last.unknown, solved[-1].unknown)
    return [*points, replace(last, name=tr(_NEW_AGAIN), english=_NEW_AGAIN, unknown=unknown)]


def _as_found(
    compared: Findings, points: list[_Point], end: str, cells: dict[Group, list[list[str]]], warnings: list[str]
) -> Findings:
    money, first, last = f"{compared.currency} million", points[0], points[-1]
    steps = [(now, now.npv - before.npv, max(before.unknown, now.unknown)) for before, now in pairwise(points)]
    total = last.npv - first.npv, max(first.unknown, last.unknown)
    blank = math.nan, math.nan  # so that the column Change adds up
    lines = [(first.name, first, *blank), *((step[0].name, *step) for step in steps), (end, last, *blank)]
    rows = (
        [name, *(x / MILLION for x in (change, known, point.npv, point.penalties)), gap_cell(change, known)]
        for name, point, change, known in lines
    )
    headers = [f"{name} [{money}]" for name in ("Change", "Known to within", "NPV", "Penalties")]
    by_step = pd.DataFrame([point.costs for point in points], [point.name for point in points]).fillna(0.0)
    costs = by_step.diff()[1:].T / MILLION
    changed = ([point.name, *cell] for point in points for group in point.groups for cell in cells[group])
    tables = {
        "Bridge": pd.DataFrame(rows, columns=["Step", *headers, MARK_COLUMN]),
        "Bridge costs": costs.add_suffix(f" [{money}]").rename_axis("Component").reset_index(),
        "Bridge inputs": pd.DataFrame(changed, columns=["Step", *HEADERS[:3], "Old", "New"]),
    }
    bars = [(point.name, change / MILLION, is_within_gaps(change, known)) for point, change, known in steps]
    charts = [
        (tr("Bridge from NPV to NPV"), money, waterfall(first.name, first.npv / MILLION, bars, end)),
        (tr("Each step of the bridge, by component"), money, costs),
    ]
    remark = tr("from {old} to {new}; how it is split depends on the order of the steps", old=first.name, new=end)
    remark = marked(remark, *total)
    return replace(
        compared,
        tables={"Runs": compared["Runs"]} | tables | compared.tables,
        notes=compared.notes | translated(_NOTES),
        warnings=[*warnings, *compared.warnings],
        headlines=[*compared.headlines, Headline(tr_noop("Change in NPV"), total[0] / MILLION, money, remark)],
        reading=(tr(_ORDER), *compared.reading),
        printed=(*compared.printed, "Bridge"),
        charts=[*charts, *compared.charts],
        figures=compared.figures
        | {"bridge": {"old_npv": first.npv, "new_npv": last.npv, "steps": [_as_object(*step) for step in steps]}},
    )


def _as_object(point: _Point, change: float, known: float) -> dict[str, Any]:
    return {
        "step": point.english or " + ".join(point.groups) or point.name,
        "groups": list(map(str, point.groups)),
        "change": change,
        "npv": point.npv,
        "known_to": known if math.isfinite(known) else None,
        "within_gaps": is_within_gaps(change, known),
    }
