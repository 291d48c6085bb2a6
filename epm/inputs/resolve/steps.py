"""Sheets that give a value for every step: profiles, demand, inflows and prices."""

from collections import defaultdict
from itertools import chain

import numpy as np

from epm.case.problems import sending_to
from epm.case.time import Array
from epm.inputs.base.report import listed
from epm.inputs.base.rows import Row, Table
from epm.inputs.resolve.scope import Scope
from epm.inputs.tables.interpolation import between
from epm.language import tr
from epm.schema.columns import Sheet
from epm.schema.system import FILES, TIME

_KEYS = ("season", "day", "step")


Steps = dict[Row, list[int]]


def step_table(scope: Scope, sheet: Sheet) -> dict[str, Array]:
    """Read each filled column by period and step. A row that names more of season, day and step wins."""
    columns: dict[str, Array] = {}
    homes: dict[str, Table] = {}
    for table in scope.tables.parts(sheet):
        steps, refused = steps_of_rows(scope, table), [row for row in table.rows if row.refused]
        of_year: dict[int | None, list[Row]] = defaultdict(list)
        for row in steps:
            of_year[row.get("year")].append(row)
        for name in table.names:
            filled = ((year, [row for row in rows if name in row.spread]) for year, rows in of_year.items())
            by_year = {year: rows for year, rows in filled if rows}
            # A refused cell has been reported, and must not be reported again as a gap.
            quiet = any(not row.whole or ("name", name) in row.refused for row in refused)
            if by_year and homes.setdefault(name, table) is not table:
                message = tr("{name} has a column on {sheet} too.", name=name, sheet=homes[name].title)
                scope.report.error(
                    table.header_at(("name", name)),
                    message,
                    sending_to(tr("Keep one, or give it another Name on Files."), FILES),
                )
            elif by_year:
                columns[name] = _column(scope, name, by_year, steps, quiet)
            elif quiet:
                columns.setdefault(name, np.ones((len(scope.periods), len(scope.time))))
    return columns


def _detail(row: Row) -> int:
    return len(_KEYS) + 1 if row.steps else len(row.values.keys() & _KEYS)


def _served_steps(scope: Scope) -> dict[int, list[int]] | None:
    """Map each step of the tables to the steps that it serves, if a scenario has swapped in another year."""
    chronology = scope.tables.chronology
    if not chronology or not scope.time.stamps or chronology.stamps == scope.time.stamps:
        return None
    served = defaultdict(list)
    for step, own in enumerate(chronology.steps_at(scope.time.stamps)):
        if own is not None:
            served[own].append(step)
    return served


def steps_of_rows(scope: Scope, table: Table) -> Steps:
    """Find the steps that each row covers, with the least specific rows first."""
    indexes: dict[tuple[int, ...], dict[tuple[str, ...], list[int]]] = {}
    steps: Steps = {}
    served = _served_steps(scope)
    for row in sorted(table.usable, key=_detail):
        if row.steps is not None:
            own = row.steps if served is None else [step for at in row.steps for step in served[at]]
            steps |= {row: own} if own else {}
            continue
        given = tuple(at for at, key in enumerate(_KEYS) if key in row.values)
        if given not in indexes:
            indexes[given] = defaultdict(list)
            for step, label in enumerate(map(scope.time.label, range(len(scope.time)))):
                indexes[given][tuple(label[at] for at in given)].append(step)
        wanted = tuple(row.values[_KEYS[at]] for at in given)
        if found := indexes[given].get(wanted):
            steps[row] = found
        else:
            message = tr("Time has no step {wanted}.", wanted=" ".join(wanted))
            scope.report.error(row.at(), message, sending_to(tr("Fix the row, or add the step to Time."), TIME))
    return steps


def _column(scope: Scope, name: str, by_year: dict[int | None, list[Row]], steps: Steps, quiet: bool) -> Array:
    count = len(scope.time)
    common = by_year.pop(None, [])

    undated = {step for row in common for step in steps[row]} if by_year else set()
    for row in (row for rows in by_year.values() for row in rows if not undated.isdisjoint(steps[row])):
        scope.report.error(
            row.at(("name", name)),
            tr("{name} is given for these steps both with a year and without.", name=name),
            tr("Give every such row a year."),
        )
        break

    def layer(rows: list[Row], year: int | None) -> Array:
        values, rank = np.ones(count), np.full(count, -1)  # a 0 in a gap would draw more problems
        every = [*common, *rows]
        if len(singles := list(chain.from_iterable(map(steps.__getitem__, every)))) == len(every):  # as in a full year
            places = np.array(singles, dtype=int)
            values[places], rank[places], every = [row.spread[name] for row in every], 0, []
        for row in every:
            at, value, detail = steps[row], row.spread[name], _detail(row)
            if len(at) == 1:
                values[at[0]], rank[at[0]] = value, detail
                continue
            if ((rank[at] == detail) & (values[at] != value)).any():
                scope.report.error(
                    row.at(("name", name)),
                    tr("Another row gives {name} a different value in the same steps.", name=name),
                    tr("Name the season, day and step in both."),
                )
            values[at], rank[at] = value, detail
        if (rank < 0).any() and not quiet:
            gaps = listed((" ".join(scope.time.label(int(step))) for step in np.flatnonzero(rank < 0)), most=3)
            message = (
                tr("{name} has no value in {year} for {gaps}.", name=name, year=year, gaps=gaps)
                if year
                else tr("{name} has no value for {gaps}.", name=name, gaps=gaps)
            )
            place = (common or rows)[0].table.header_at(("name", name))
            scope.report.error(place, message, tr("Blank is not zero: fill in every step."))
        return values

    if not by_year:
        return np.broadcast_to(layer([], None), (len(scope.periods), count))
    layers = {year: layer(rows, year) for year, rows in by_year.items() if year is not None}
    scope.note_filling(sorted(layers), by_year[min(layers)][0], name)
    return np.array([between(layers, year) for year in scope.years])
