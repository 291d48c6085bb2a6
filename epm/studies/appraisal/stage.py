"""One stage of a larger candidate, whose rest both plans may build.

The candidate stays one asset, so that every row that names it still holds. The plan with the stage must build at least
the stage in its year. Both plans may install at most the rest, besides the stage.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from epm.audit.books import Books
from epm.case import Case, constraints
from epm.case.assets import UNLIMITED_POWER, Asset, AssetKind, Vintage
from epm.case.changes import orders
from epm.case.problems import refusal
from epm.case.time import Array
from epm.case.totals import Measure, Quantity, Total
from epm.inputs.base.report import listed
from epm.language import tr, tr_name, tr_noop
from epm.studies.appraisal.cash_flow import PARTS

_OWN_ROW = tr_noop("Enter the stage as a candidate of its own, and appraise that.")


class StageBooks(Books):
    """Gives the capacity of a stage alone, where the result tables add the rest to it."""

    def capacity_of(self, asset: Asset) -> Array:
        return np.array([asset.bounds(period)[1] for period in self.case.periods])


class Stage:
    """So many MW of a candidate, from a year in which the plan could build it. By default, that is the first."""

    def __init__(self, case: Case, name: str, size: float, year: int | None) -> None:
        self._case, self._size = case, size
        own = [asset for asset in case.assets.values() if asset.name == name]
        whole = next((asset for asset in own if asset.kind not in PARTS and orders(asset)), None)
        if whole is None:
            raise refusal(
                "stage",
                tr("The plan cannot choose to build {name}.", name=name),
                tr("Check its dates, or give no stage."),
            )
        self._whole, self._vintage = whole, _vintage(whole, size, year)
        self.assets = [_given(whole, self._vintage, size), *self._parts(own)]

    def having(self) -> Case:
        periods, whole = self._case.periods, self._whole
        due = np.array([self._size if period == self._vintage.period else math.nan for period in periods])
        built = {Quantity(Measure.SIZE, (*whole.key, self._vintage.start)): np.ones(len(periods))}
        least = self._total(values=due, constraint=constraints.NEW_CAPACITY, sense=">=", terms=built)
        stage = np.array([self._size * self._vintage.share_running(period) for period in periods])
        return replace(self._case, totals=(*self._case.totals, least, *self._room(stage)))

    def lacking(self) -> Case:
        return replace(self._case, totals=(*self._case.totals, *self._room(np.zeros(len(self._case.periods)))))

    def _room(self, stage: Array) -> Iterator[Total]:
        """Limits the installed capacity to the rest, plus these MW of the stage."""
        if self._whole.ceiling < UNLIMITED_POWER:
            installed = {Quantity(Measure.CAPACITY, self._whole.key): np.ones(len(stage))}
            most = self._whole.ceiling - self._size + stage
            yield self._total(values=most, constraint=constraints.CAPACITY_LIMIT, sense="<=", terms=installed)

    @property
    def _total(self) -> "partial[Total]":
        area = self._case.zones[self._whole.zones[0]]
        return partial(Total, "Stage", area, source="--stage", subject=self._whole.name, unit="MW")

    def _parts(self, own: list[Asset]) -> Iterator[Asset]:
        """Yields the stage's share of each part that has a cost. Only a fixed Duration says what that share is."""
        name, vintage = self._whole.name, self._vintage
        storage = next((unit.storage for unit in self._case.units if unit.name == name), None)
        hours = storage.least_duration if storage and storage.least_duration == storage.most_duration else None
        for part in own:
            if part.kind not in PARTS or not (part.fixed_om.any() or any(each.annuity for each in part.vintages)):
                continue
            same = next((v for v in orders(part) if (v.period, v.end) == (vintage.period, vintage.end)), None)
            if not (hours and same and part.kind is AssetKind.ENERGY):
                message = tr(
                    "The {kind} of {name} has a size or a life of its own, so no stage has a set cost.",
                    kind=tr_name(part.kind.value),
                    name=name,
                )
                raise refusal("stage", message, tr(_OWN_ROW))
            yield _given(part, same, self._size * hours)


def _vintage(whole: Asset, size: float, year: int | None) -> Vintage:
    """Finds the vintage of which the stage is a part, and refuses a stage that the plan could not build."""
    vintage = next((each for each in orders(whole) if year in (None, each.first_year)), None)
    if vintage is None:
        years = listed(each.first_year for each in orders(whole))
        raise refusal(
            "stage",
            tr("The plan cannot build {whole} in {year}.", whole=whole.name, year=year),
            tr("Give one of these years: {years}.", years=years),
        )
    if size > vintage.size * (1 + 1e-9):
        message = tr(
            "At most {size:,g} MW of {whole} can be built in {first_year}.",
            size=vintage.size,
            whole=whole.name,
            first_year=vintage.first_year,
        )
        raise refusal("stage", message, tr("Give a smaller capacity, or raise its Capacity or Build limit."))
    if (unit := whole.integer_unit) and not math.isclose(size / unit, round(size / unit), rel_tol=1e-6):
        raise refusal(
            "stage",
            tr("{whole} is built in whole units of {unit:,g} MW.", whole=whole.name, unit=unit),
            tr("Give a multiple of that."),
        )
    return vintage


def _given(asset: Asset, vintage: Vintage, size: float) -> Asset:
    return replace(asset, status="committed", vintages=(replace(vintage, size=size, period=None),), ceiling=size)
