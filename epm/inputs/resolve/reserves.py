"""The sheets of reserve products, their needs and their providers."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from epm.case import Case
from epm.case.plants import Plant
from epm.case.policies import Area
from epm.case.problems import sending_to
from epm.case.reserves import Need, Offer, Product
from epm.case.time import Array
from epm.inputs.base.rows import Row
from epm.inputs.resolve.scope import Scope
from epm.language import tr
from epm.schema.assets import PLANTS, STORAGE
from epm.schema.columns import POWER
from epm.schema.commitment import COMMITMENT
from epm.schema.reserves import RESERVE_NEEDS, RESERVE_PRODUCTS, RESERVE_PROVIDERS
from epm.schema.settings import SETTINGS

_PARTS = ("fixed", "of_demand", "of_output", "of_capacity", "largest_units")


def with_reserve_products(scope: Scope, case: Case) -> Case:
    """Add the needs for each reserve product, and what each plant can offer of it."""
    products = {name: _product(scope, row) for name, row in scope.named(RESERVE_PRODUCTS).items()}
    rows_of: dict[tuple[str, Area], list[Row]] = defaultdict(list)
    for row in scope.rows(RESERVE_NEEDS):
        if not row.values.keys() & _PARTS and not row.refused:
            scope.report.error(row.at(), tr("The row gives no need."), tr("Fill in Fixed, a share or Largest units."))
        elif (area := scope.area(row)) and row.values["product"] in products:
            rows_of[row.values["product"], area].append(row)
    needs = tuple(_need(scope, case, products[name], area, rows) for (name, area), rows in rows_of.items())
    providers = _Providers(scope, list(dict.fromkeys(need.product for need in needs)))
    case = replace(case, units=tuple(map(providers.offering, case.units)), reserve_needs=needs)
    providers.report_unused_rows()
    _check(scope, case)
    return case


def _product(scope: Scope, row: Row) -> Product:
    price = scope.default(row, "shortfall_price")
    return Product(
        row.values["product"],
        scope.default(row, "direction") == "up",
        row.values["activation_time"] / 60,
        scope.default(row, "spinning_share"),
        scope.default(row, "duration"),
        scope.settings.spinning_reserve_penalty if price is None else price,
    )


def _need(scope: Scope, case: Case, product: Product, area: Area, rows: list[Row]) -> Need:
    plants = [plant for plant in case.plants if plant.zone in area.zones]
    totals = {key: scope.constant(0) for key in _PARTS}
    by_plant: dict[str, dict[str, Array]] = {"of_output": {}, "of_capacity": {}}
    holds = np.zeros(len(scope.periods), dtype=bool)
    for technology in dict.fromkeys(row.get("technology") for row in rows):
        own = [row for row in rows if row.get("technology") == technology]
        counted = [p for p in plants if (p.technology == technology if technology else p.profile is not None)]
        if technology and not any(row.values.keys() & by_plant or row.refused for row in own):
            message = tr("The technology has no effect here.")
            scope.report.warning(own[0].at("technology"), message, tr("Fill in Of output or Of capacity."))
        for key in _PARTS:
            if not (given := [row for row in own if key in row.values]):
                continue
            points = {row.get("year"): row.values[key] for row in given}
            values = scope.fill(points, given[0], RESERVE_NEEDS.by_key[key].label, from_first_year=True)
            holds, values = holds | ~np.isnan(values), np.nan_to_num(values)
            totals[key] = np.maximum(totals[key], values) if key == "largest_units" else totals[key] + values
            if key in by_plant:
                by_plant[key] |= {plant.name: values + by_plant[key].get(plant.name, 0) for plant in counted}
                if not counted:
                    scope.report.warning(
                        given[0].at(key), tr("No plant falls under this row."), tr("Check its technology.")
                    )
    row = next((row for row in rows if "largest_units" in row.values), None)
    return Need(
        RESERVE_NEEDS.name,
        area,
        np.where(holds, totals["fixed"], math.nan),
        rows[0].first_given(_PARTS),
        product.name,
        product=product,
        of_demand=totals["of_demand"],
        of_output=by_plant["of_output"],
        of_capacity=by_plant["of_capacity"],
        floor=totals["largest_units"] * (_largest_unit(scope, plants, row) if row else 0),
    )


def _largest_unit(scope: Scope, plants: list[Plant], row: Row) -> Array:
    """Find the largest unit in each period.

    A candidate counts as soon as it could be installed, built or not, since the need is fixed before the plan is made.
    """
    largest = scope.constant(0)
    for period in scope.periods:
        installed = (plant for plant in plants if plant.asset.bounds(period)[1])
        if sizes := {plant.name: size for plant in installed if (size := _unit_of(plant))}:
            name = max(sizes, key=sizes.__getitem__)
            largest[period.index] = sizes[name]
            scope.report.applied(
                row,
                tr(
                    "The largest unit in {year} is one of {name}, of {size:g} MW.",
                    year=period.year,
                    name=name,
                    size=sizes[name],
                ),
            )
    if not largest.any():
        scope.report.warning(
            row.at("largest_units"), tr("No plant here has a unit."), tr("Give the plants a Unit size.")
        )
    return largest


def _unit_of(plant: Plant) -> float:
    """Return the size of a plant's units. A given plant with no unit size is one unit, unless it has a profile."""
    is_one = plant.asset.status != "candidate" and plant.profile is None
    return min(plant.unit_size or (math.inf if is_one else 0.0), plant.asset.ceiling)


class _Providers:
    """Applies the rows of Reserve providers to plants, and remembers which rows were used."""

    def __init__(self, scope: Scope, products: list[Product]) -> None:
        self.scope, self.products = scope, products
        rows = ((scope.subject(row, "plant"), row) for row in scope.rows(RESERVE_PROVIDERS))
        self._rows = {(subject, row.get("product")): row for subject, row in rows if subject}
        self._used: set[Row] = set()

    def offering(self, plant: Plant) -> Plant:
        if plant.carrier != POWER or not self.products:
            return plant
        return replace(
            plant, offers=tuple(offer for product in self.products if (offer := self._offer(plant, product)))
        )

    def _offer(self, plant: Plant, product: Product) -> Offer | None:
        subjects = ("plant", plant.name), ("technology", plant.technology)
        rows = [
            row for subject in subjects for name in (product.name, None) if (row := self._rows.get((subject, name)))
        ]
        self._used.update(rows)
        if not rows:
            on_weather = plant.profile is not None and not self.scope.settings.curtailment_lowers_reserve
            on_own_heat = any(burn.draws and not burn.takes_fuel for burn in plant.burns)  # of which it may have none
            cannot = plant.corners or (product.is_up and (on_weather or on_own_heat or plant.pond))
            return None if cannot else Offer(product, math.inf, self.scope.constant(0))
        share, cost = self.scope.default(rows[0], "share"), self.scope.yearly(rows[0], "cost")
        return None if share == 0 else Offer(product, share or math.inf, cost)

    def report_unused_rows(self) -> None:
        for row in (row for row in self._rows.values() if row not in self._used):
            self.scope.report.warning(
                row.at(),
                tr("The row has no effect."),
                tr("Name a plant or storage of power, and a product that is needed."),
            )


def _check(scope: Scope, case: Case) -> None:
    report, needed = scope.report, {need.subject for need in case.reserve_needs}
    for row in scope.rows(RESERVE_PRODUCTS):
        if row.values["product"] not in needed and not any(row.refused for row in scope.tables[RESERVE_NEEDS].rows):
            report.warning(
                row.at("product"),
                tr("None of this product is needed."),
                sending_to(tr("Add a row to {reserve_needs}.", reserve_needs=RESERVE_NEEDS.label), RESERVE_NEEDS),
            )
    _report_unused_times(scope, case)
    uncertain = {plant.name: plant for plant in case.plants if case.uncertain_share(plant).any()}
    if case.settings.curtailment_lowers_reserve and not any(need.product.is_up for need in case.reserve_needs):
        message = tr("Curtailment lowers reserve has no effect.")
        report.warning((SETTINGS.label, ""), message, tr("It needs an upward reserve product."))
    for row in (*scope.rows(PLANTS), *scope.rows(STORAGE)):
        plant = uncertain.get(row.get("plant"))
        if plant and any(offer.product.is_up for offer in plant.offers) and math.isinf(_most(case, plant)):
            report.warning(
                row.at("capacity"),
                tr(
                    "{plant} has no ceiling, so mip is slow to choose the steps in which it holds reserve.",
                    plant=plant.name,
                ),
                tr("Give it a Capacity or a Build limit."),
            )
        for key in ("reserve_share", "reserve_cost", "forecast_error"):
            if needed and not case.spinning_reserve and row.get(key):
                column = row.table.sheet.by_key[key].label
                sheet = RESERVE_NEEDS if key == "forecast_error" else RESERVE_PROVIDERS
                message = tr("{column} serves only the sheet Spinning reserve, which has no rows.", column=column)
                report.warning(
                    row.table.header_at(key),
                    message,
                    sending_to(tr("For products, use {sheet}.", sheet=sheet.label), sheet),
                )


def _report_unused_times(scope: Scope, case: Case) -> None:
    products = [need.product for need in case.reserve_needs if need.product.spinning_share < 1]
    serves_up = {"start_time": True, "stop_time": False, "charge_start_time": False, "charge_stop_time": True}
    for key, is_up in serves_up.items():
        slowest = max((product.activation for product in products if product.is_up == is_up), default=-1)
        column = COMMITMENT.by_key[key].label
        for row in scope.rows(COMMITMENT):
            if key in row.values and row.values[key] > 60 * slowest + 1e-9:
                message = tr(
                    "{column} has no effect: no product with a Spinning share below 1 waits so long.", column=column
                )
                scope.report.applied(row, message)


def _most(case: Case, plant: Plant) -> float:
    return max(plant.asset.bounds(period)[1] for period in case.periods)
