"""The sheet Hydro conditions."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from epm.case.assets import AssetKind
from epm.case.conditions import Condition
from epm.case.plants import Plant
from epm.case.time import Array
from epm.inputs.base.probabilities import shared_out
from epm.inputs.base.rows import Row
from epm.inputs.resolve.scope import Scope, Subject
from epm.language import tr, tr_name
from epm.schema.assets import PLANTS
from epm.schema.columns import label_key
from epm.schema.hydro import HYDRO_CONDITIONS, MEAN, RESERVOIRS

_WHERE = ("plant", "technology", "season", "from_year", "to_year")


def resolve_conditions(scope: Scope, units: tuple[Plant, ...]) -> tuple[Condition, ...]:
    """Make each hydro condition, with its probability and its factor on the water of each plant."""
    kept = scope.rows(HYDRO_CONDITIONS)
    # A quick run leaves out the rows of other zones' plants, but not the conditions and probabilities on them.
    dropped = [row for row in scope.tables.dropped if row.table.sheet is HYDRO_CONDITIONS]
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in sorted([*kept, *dropped], key=lambda row: row.number):
        groups[label_key(row.values["condition"])].append(row)
    if not groups:
        return ()
    leading = [_with_probability(scope, rows) for rows in groups.values()]
    is_read = len(kept) == len(scope.tables[HYDRO_CONDITIONS].rows) and not any(row.refused for row in kept)
    chances = shared_out(leading, scope.report) if is_read else []
    hydro = [unit for unit in units if unit.asset.kind is AssetKind.PLANT or (unit.storage and unit.storage.reservoir)]
    conditions = []
    for number, rows in enumerate(groups.values()):
        by_subject = _by_subject(scope, [row for row in rows if row not in dropped], hydro)
        factors = dict(_factors(scope, by_subject, hydro))
        conditions.append(Condition(_name(scope, rows), chances[number] if chances else 1 / len(groups), factors))
    if len(conditions) == 1 and is_read:
        message = tr("{name} is the only hydro condition, so it is taken to be certain.", name=conditions[0].name)
        scope.report.warning(leading[0].at("condition"), message, tr("Add a row for each other condition."))
    return tuple(conditions)


def _name(scope: Scope, rows: list[Row]) -> str:
    name: str = rows[0].values["condition"]
    if label_key(name) == label_key(MEAN):
        message = tr("The results use the name {mean} for the mean of all conditions.", mean=tr_name(MEAN))
        scope.report.error(rows[0].at("condition"), message, tr("Give it another name, such as Normal."))
    for row in (row for row in rows if row.values["condition"] != name):
        message = tr(
            "'{condition}' is read as the same name as '{name}'.", condition=row.values["condition"], name=name
        )
        scope.report.warning(row.at("condition"), message, tr("If it is another, rename it."))
    return name


def _with_probability(scope: Scope, rows: list[Row]) -> Row:
    """Find the row that gives a condition's probability, or else its first. Any others must agree with it."""
    first, *others = [row for row in rows if "probability" in row.values] or rows[:1]
    for row in (row for row in others if row.values["probability"] != first.values["probability"]):
        message = tr(
            "Row {number} gives {condition} another probability.",
            number=first.number + 1,
            condition=row.values["condition"],
        )
        scope.report.error(row.at("probability"), message, tr("Give it on one row, or the same on all."))
    return first


def _by_subject(scope: Scope, rows: list[Row], hydro: list[Plant]) -> dict[Subject, list[Row]]:
    """Group the rows that have a factor by the plant or technology that each names."""
    groups: dict[Subject, list[Row]] = defaultdict(list)
    for row in (row for row in rows if not row.refused):
        if "factor" not in row.values:
            if row.values.keys() & _WHERE:
                remedy = tr("Fill it in. For the case's own water, give only Condition and Probability.")
                scope.report.error(row.at("factor"), tr("The row has no Factor."), remedy)
        elif subject := scope.subject(row, "plant"):
            _check_years(scope, row)
            _check_subject(scope, row, subject, hydro)
            groups[subject].append(row)
    return groups


def _check_years(scope: Scope, row: Row) -> None:
    if row.get("from_year", 0) > row.get("to_year", np.inf):
        scope.report.error(row.at("to_year"), tr("To year is before From year."), tr("Fix one of the two."))
    elif not _covered(scope, row).any():
        place = row.at("from_year" if "from_year" in row.values else "to_year")
        scope.report.warning(
            place, tr("No model year lies in these years, so the row has no effect."), tr("Fix the years.")
        )


def _check_subject(scope: Scope, row: Row, subject: Subject, hydro: list[Plant]) -> None:
    """Report a row that names something with no water. One for an excluded plant has no effect."""
    key, name = subject
    plants, dams = scope.tables[PLANTS].rows, {dam.get("store") for dam in scope.tables[RESERVOIRS].rows}
    named = [unit for unit in hydro if name == (unit.name if key == "plant" else unit.technology)]
    lakes = [unit.storage.reservoir for unit in named if unit.storage and unit.storage.reservoir]
    if named and len(lakes) == len(named) and not any(lake.inflow.any() for lake in lakes):
        message = tr("{name} has no inflow of its own, so the row has no effect.", name=name)
        scope.report.warning(row.at(key), message, tr("Give the factor to the reservoirs upstream."))
    elif named or any(plant.get(key) == name for plant in plants) or (key == "plant" and name in dams):
        return
    elif key == "plant":
        remedy = tr("Name a row of {plants} or {reservoirs}.", plants=PLANTS.label, reservoirs=RESERVOIRS.label)
        scope.report.error(row.at(key), tr("{name} is neither a plant nor a reservoir.", name=name), remedy)
    else:
        message = tr(
            "No plant or reservoir in the study has the technology {name}, so the row has no effect.", name=name
        )
        scope.report.warning(row.at(key), message, tr("Fix the name, or remove the row."))


def _covered(scope: Scope, row: Row) -> NDArray[np.bool_]:
    """Mark the periods and seasons that a row covers."""
    years = [row.get("from_year", year) <= year <= row.get("to_year", year) for year in scope.years]
    return np.outer(years, [row.get("season", season) == season for season in scope.time.seasons])


def _factors(scope: Scope, rows: dict[Subject, list[Row]], hydro: list[Plant]) -> Iterator[tuple[str, Array]]:
    """Yield each plant's factor by period and season. Where its own rows give none, its technology's hold."""
    layers = {subject: _layered(scope, own) for subject, own in rows.items()}
    for unit in hydro:
        if found := [layers[key] for key in (("technology", unit.technology), ("plant", unit.name)) if key in layers]:
            yield unit.name, np.nan_to_num(np.where(np.isnan(found[-1]), found[0], found[-1]), nan=1.0)


def _layered(scope: Scope, rows: list[Row]) -> Array:
    """Lay the rows of one plant or technology over each other, the most specific last. NaN is where none applies."""

    def rank(row: Row) -> tuple[bool, bool]:
        return bool(row.values.keys() & {"from_year", "to_year"}), "season" in row.values

    factor, rows = np.full((len(scope.periods), len(scope.time.seasons)), np.nan), sorted(rows, key=rank)
    for number, row in enumerate(rows):
        covered = _covered(scope, row)
        for other in rows[:number]:
            if rank(other) == rank(row) and (covered & _covered(scope, other)).any():
                message = tr("The years of this row overlap with those of row {number}.", number=other.number + 1)
                scope.report.error(row.at("from_year"), message, tr("Give each model year one factor."))
        factor[covered] = row.values["factor"]
    return factor
