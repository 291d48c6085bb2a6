"""The Commitment sheet."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from epm.case.assets import AssetKind
from epm.case.commitment import Commitment, Machine
from epm.case.plants import Plant, equal_units
from epm.inputs.base.report import listed
from epm.inputs.base.rows import Place, Row
from epm.inputs.resolve.cells import Cells
from epm.inputs.resolve.fuels import first_heat_rate
from epm.inputs.resolve.scope import Scope
from epm.language import tr, tr_context
from epm.schema.columns import Column
from epm.schema.commitment import CHARGING, COMMITMENT, FUELLED
from epm.schema.system import TIME


@dataclass(frozen=True)
class _Rows:
    """The rows of Commitment that cover a plant: its own, and then its technology's."""

    scope: Scope
    name: str
    rows: list[Row]

    def source(self, *keys: str) -> Row:
        return next((row for row in self.rows if row.values.keys() & keys), self.rows[0])

    def __getitem__(self, key: str) -> Any:
        return self.scope.default(self.source(key), key)

    def or_never(self, key: str, per: float = 1.0) -> float:
        """Read a cell and divide it by `per`. A blank is infinite."""
        return math.inf if (value := self[key]) is None else value / per

    def error(self, key: str, message: str, remedy: str) -> None:
        if not any(row.refused for row in self.rows):  # else it may only follow from a cell that was refused
            self.scope.report.error(self.source(key).at(key), message, remedy)

    def filled(self, columns: tuple[Column, ...]) -> list[tuple[Place, str]]:
        """List the place and the name of each of these columns that has a value."""
        return [(row.at(each.key), each.label) for each in columns if (row := self.source(each.key)).get(each.key)]


class UnitCommitment:
    """Applies the rows of Commitment to plants, and remembers which rows were used."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self._rows = {subject: row for row in scope.rows(COMMITMENT) if (subject := scope.subject(row, "plant"))}
        self._used: set[Row] = set()

    def committed(self, plant: Plant, cells: Cells) -> Plant:
        """Return the plant with its unit commitment, or unchanged if no row covers it."""
        subjects = ("plant", plant.name), ("technology", cells.row.get("technology"))
        rows = _Rows(self.scope, plant.name, [self._rows[subject] for subject in subjects if subject in self._rows])
        self._used.update(rows.rows)
        if not rows.rows:
            return plant
        if plant.asset.kind is AssetKind.CONVERTER:
            message = tr("{plant} is a converter, which is not started and stopped.", plant=plant.name)
            rows.error("plant", message, tr("Name a plant or a storage unit."))
            return plant
        making = _within_ramps(self.scope, replace(_switching(rows), **_fuel(rows, plant)), plant.machines[0])
        _check_days(rows, making)
        _check_minimum(rows, making, plant)
        if plant.storage:
            start, stop = (rows.or_never(key, per=60) for key in ("charge_start_time", "charge_stop_time"))
            pumps = Commitment(making.start_cost, rows["minimum_stable_charging"], making.up_time, making.down_time)
            pumps = replace(pumps, start_time=start, stop_time=stop)
            pumps = _within_ramps(self.scope, pumps, plant.machines[-1])
            plant = replace(plant, storage=replace(plant.storage, commitment=pumps, reversible=rows["reversible"]))
        else:
            for place, column in rows.filled(CHARGING):
                message = tr("{plant} is not storage, so {column} is not used.", plant=plant.name, column=column)
                self.scope.report.warning(place, message, tr("Clear the cell."))
        return _in_units(cells, replace(plant, commitment=making))

    def report_unused_rows(self) -> None:
        for (kind, name), row in self._rows.items():
            if row not in self._used:
                self.scope.report.note(row.at(kind), tr("Nothing in the study falls under {name}.", name=name))


def _switching(rows: _Rows) -> Commitment:
    commitment = Commitment(
        minimum=rows["minimum_stable_output"],
        up_time=rows["minimum_up_time"],
        down_time=rows["minimum_down_time"],
        start_power=rows.or_never("start_power"),
        stop_power=rows.or_never("stop_power"),
        start_cost=rows.scope.yearly(rows.rows[0], "start_cost", *rows.rows[1:]),
        start_time=rows.or_never("start_time", per=60),
        stop_time=rows.or_never("stop_time", per=60),
    )
    minimum, remedy = commitment.minimum, tr("Raise it to that, or clear it.")
    if commitment.start_power < minimum:
        message = tr(
            "{name} could never start: its start power is below its minimum stable output of {minimum:g}.",
            name=rows.name,
            minimum=minimum,
        )
        rows.error("start_power", message, remedy)
    if commitment.stop_power < minimum:
        message = tr(
            "{name} could never stop: its stop power is below its minimum stable output of {minimum:g}.",
            name=rows.name,
            minimum=minimum,
        )
        rows.error("stop_power", message, remedy)
    return commitment


def _within_ramps(scope: Scope, commitment: Commitment, machine: Machine) -> Commitment:
    """Limit blank start and stop powers by the ramp limits, so that switching cannot get round those."""

    def power(given: float, rate: float | None) -> float:
        by_ramp = math.inf if rate is None else max(commitment.minimum, rate * float(scope.time.length.min()))
        return given if math.isfinite(given) else by_ramp

    start, stop = power(commitment.start_power, machine.ramp_up), power(commitment.stop_power, machine.ramp_down)
    return replace(commitment, start_power=start, stop_power=stop)


def _fuel(rows: _Rows, plant: Plant) -> dict[str, Any]:
    """Compute a unit's no-load fuel and start fuel, in hours of fuel at full load."""
    full, minimum = first_heat_rate(rows.scope, plant, rows.rows[0]), rows["minimum_stable_output"]
    if not full:
        for place, column in rows.filled(FUELLED):
            message = tr("{plant} has no heat rate, so {column} is not used.", plant=plant.name, column=column)
            rows.scope.report.warning(place, message, tr("Clear the cell."))
        return {}
    row = rows.source("heat_rate_at_minimum", "part_load_penalty")
    key = "heat_rate_at_minimum" if "heat_rate_at_minimum" in row.values else "part_load_penalty"
    penalty = row.values[key] / full - 1 if key == "heat_rate_at_minimum" else rows[key]
    idle = 0.0
    if {"heat_rate_at_minimum", "part_load_penalty"} <= row.values.keys():
        message = tr("{name} has both a heat rate at minimum and a part-load penalty.", name=rows.name)
        rows.error(key, message, tr("Clear one of the two."))
    elif penalty < -1e-9:
        message = tr("{name} has a heat rate at minimum below its {full:g} at full load.", name=rows.name, full=full)
        rows.error(key, message, tr("Raise it, or give a Part-load penalty, which suits every plant of a technology."))
    elif penalty > 1e-9 and not 0 < minimum < 1:
        message = tr("{name} has a heat rate for part load, but no part load.", name=rows.name)
        rows.error(key, message, tr("Give a Minimum stable output below 1."))
    elif minimum * (1 + penalty) > 1 + 1e-9:
        message = tr("{name} would burn more fuel at its minimum than at full load.", name=rows.name)
        rows.error(key, message, tr("Keep the heat rate at minimum to {most:.4g} or less.", most=full / minimum))
    elif penalty > 1e-9:
        idle = min(minimum * penalty / (1 - minimum), 1.0)
    return {"idle_fuel": idle, "start_fuel": rows["start_fuel"] / full}


def _check_days(rows: _Rows, commitment: Commitment) -> None:
    time, report = rows.scope.time, rows.scope.report
    shortest = min(float(time.length[stretch.steps].sum()) for stretch in time.stretches)
    for key, hours in (("minimum_up_time", commitment.up_time), ("minimum_down_time", commitment.down_time)):
        if hours > shortest * (1 + 1e-9):
            report.warning(
                rows.source(key).at(key),
                tr(
                    "{hours:g} h is longer than a day of Time, and holds only for its {shortest:g} h.",
                    hours=hours,
                    shortest=shortest,
                ),
                tr("Use representative weeks, or real days that follow on."),
            )
    if place := _blank_length(rows.scope):
        report.warning(
            place,
            tr("Length is blank, so for commitment each step lasts an hour."),
            tr_context("of a step", "Fill in Length."),
        )


def _blank_length(scope: Scope) -> Place | None:
    """Find a blank Length that is likely a mistake, because the days do not have 24 steps."""
    if scope.time.stamps:
        return None
    first = scope.rows(TIME)[0]
    return first.at("length") if "length" not in first.values and len(scope.time.days[0].steps) % 24 else None


def _check_minimum(rows: _Rows, commitment: Commitment, plant: Plant) -> None:
    if plant.profile is not None and commitment.minimum > np.max(plant.profile):
        rows.scope.report.warning(
            rows.source("minimum_stable_output").at("minimum_stable_output"),
            tr(
                "{plant} has a profile that never reaches its minimum stable output, so not all its units can run.",
                plant=plant.name,
            ),
            tr("Lower the minimum."),
        )


def _in_units(cells: Cells, plant: Plant) -> Plant:
    """Divide a plant into identical units, or note why its commitment is continuous."""
    asset, size, note = plant.asset, plant.unit_size, partial(cells.scope.report.applied, cells.row)
    if asset.status == "candidate":
        in_part = [p for p in cells.scope.periods if any(0 < v.share_running(p) < 1 for v in asset.vintages)]
        if cells.missing("unit_size"):
            note(tr("With no Unit size, its commitment is continuous, even in mip."))
        elif in_part:
            note(
                tr(
                    "It may be installed for a part of {years}. Its commitment is continuous then.",
                    years=listed(p.year for p in in_part),
                )
            )
        return replace(plant, uncounted=tuple(period.index for period in in_part))
    if not asset.ceiling:
        return plant
    equal = equal_units(asset.ceiling, size or asset.ceiling)
    if size is None:
        note(tr("With no Unit size, it is committed as one unit."))
    elif not math.isclose(equal, size, rel_tol=0.02):
        cells.warning(
            "unit_size",
            tr(
                "{name} is not a whole number of {size:g} MW units, and is taken as {count:.0f} of {equal:.4g} MW.",
                name=cells.name,
                size=size,
                count=asset.ceiling / equal,
                equal=equal,
            ),
            tr("Give it a Unit size that fits its capacity."),
        )
    return replace(plant, unit_size=equal, asset=replace(asset, integer_unit=asset.integer_unit and equal))
