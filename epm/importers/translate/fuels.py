"""Fuels, their prices and their limits."""

import math
from collections.abc import Collection

import numpy as np

from epm.importers.source import YearRule, key_of
from epm.importers.translate.hydrogen import HYDROGEN
from epm.importers.translate.plants import fuel_of
from epm.importers.translate.second_fuels import write_second_fuels
from epm.importers.translate.study import Study
from epm.importers.translate.units import Unit
from epm.inputs.base.report import nearest
from epm.language import tr
from epm.schema.policies import FUEL_LIMITS
from epm.schema.system import FUEL_PRICES, FUELS

_PRICE = YearRule(filled=True, zero_is_blank=True)
_FUEL_LIMIT = YearRule(zero_is_blank=True, zero_is_meant=True, missing=math.nan)


def write_fuels(study: Study, units: list[Unit], hydrogen: set[str]) -> None:
    """Write the plants' fuels, with their prices and limits. `hydrogen` has the fuels that are hydrogen."""
    plants = [unit for unit in units if not unit.is_storage]
    fuels = {unit.fuel: fuel_of(study, unit) for unit in plants}
    in_zones = [(unit.zone, unit.fuel) for unit in plants if unit["HeatRate"]]
    for unit, name in write_second_fuels(study, plants, hydrogen):
        fuels[key_of(name)] = name
        in_zones.append((unit.zone, key_of(name)))
    burnt = dict.fromkeys((study.country_of[zone], fuel) for zone, fuel in in_zones)
    carbon = study.named_rows("pFuelCarbonContent")
    co2 = {fuel: carbon[fuel].number_at(1) for fuel in fuels if fuel in carbon}
    emitting = [fuel for fuel, content in co2.items() if content]
    for fuel, name in fuels.items():
        row, carrier = carbon.get(fuel), HYDROGEN if fuel in hydrogen else None
        origin = row.origin if row else "pFuelCarbonContent"
        study.out.add(FUELS, origin, fuel=name, co2=co2.get(fuel) or 0, carrier=carrier)
        if not row and fuel not in hydrogen and any(fuel == key for _, key in burnt):
            study.out.warn("pFuelCarbonContent", tr("These fuels have no carbon content, and emit nothing."), name)
    bought = {fuel: name for fuel, name in fuels.items() if fuel not in hydrogen}
    priced = _write_prices(study, bought, [keys for keys in burnt if keys[1] in bought])
    _report_missing_heat_rates(study, plants, priced | {(c, fuel) for c in study.countries for fuel in emitting})
    if study.setting("fApplyFuelConstraint"):
        _write_limits(study, "pMaxFuellimit", "country", study.countries, fuels, burnt)
    if study.setting("fApplyZonalFuelLimit"):
        _write_limits(study, "pMaxFuellimitZone", "zone", study.zones, fuels, in_zones)


def _report_missing_heat_rates(study: Study, plants: list[Unit], counted: set[tuple[str, str]]) -> None:
    """Warn of plants with a blank heat rate, if their country and fuel are in `counted`."""
    for unit in plants:
        burns = (study.country_of[unit.zone], unit.fuel) in counted and not unit.is_solar_thermal
        if burns and unit.given("HeatRate") is None:
            message = tr("These plants have no HeatRate, nor a default for it, so their fuel costs and emits nothing:")
            study.out.warn("HeatRate", message, unit.name)


def _write_limits(
    study: Study,
    table: str,
    kind: str,
    areas: dict[str, str],
    fuels: dict[str, str],
    burnt: Collection[tuple[str, str]],
) -> None:
    for (area, fuel), row in study.rows(table, 2, areas, fuels).items():
        if (area, fuel) in burnt:
            limit = study.year_row(row, _FUEL_LIMIT) * 1e6
            study.out.add_years(FUEL_LIMITS, row.origin, limit, **{kind: areas[area]}, fuel=fuels[fuel])
        else:
            study.drop_limit(row, tr("No plant burns these fuels, so their limits are dropped."))


def _write_prices(study: Study, fuels: dict[str, str], burnt: list[tuple[str, str]]) -> set[tuple[str, str]]:
    """Write the fuel prices, and return the countries and fuels that have a price."""
    rows, priced = study.rows("pFuelPrice", 2, study.countries), set()
    for country, fuel in dict.fromkeys([*burnt, *(keys for keys in rows if keys[1] in fuels)]):
        row = rows.get((country, fuel))
        prices = study.year_row(row, _PRICE) if row else np.zeros(len(study.years))
        if prices.any() and not prices.all() and (country, fuel) in burnt:
            year = study.years[int(abs(prices).argmin())]
            free = tr("{country} {fuel} in {year}", country=study.countries[country], fuel=fuels[fuel], year=year)
            study.out.warn("pFuelPrice", tr("These fuels have no price in some model years, and are free then."), free)
        if prices.any():
            priced.add((country, fuel))
        elif (country, fuel) not in burnt:
            continue
        else:
            subject = f"{study.countries[country]} {fuels[fuel]}"
            unburnt = (keys[1] for keys in rows if keys[0] == country and keys[1] not in fuels)
            if close := nearest(fuel, unburnt, cutoff=0.85):
                row = rows[country, close]
                found = tr(
                    "'{burnt}' is burnt but '{priced}' is priced, so the fuel is free.",
                    burnt=fuels[fuel],
                    priced=row.labels[1],
                )
                study.fault(
                    "pFuelPrice", found, tr("A price of 0 is written."), tr("That price is used."), subject, warn=True
                )
                prices = study.year_row(row, _PRICE) if study.corrected else prices
            else:
                message = tr("These fuels are burnt but have no price, and so are free. A price of 0 is written.")
                study.out.warn("pFuelPrice", message, subject)
        study.out.add_years(
            FUEL_PRICES, row.origin if row else "pFuelPrice", prices, fuel=fuels[fuel], country=study.countries[country]
        )
    for keys, row in rows.items():
        if keys[1] not in fuels:
            study.out.note("pFuelPrice", tr("No plant buys these fuels, so their prices are dropped."), row.labels[1])
    return priced
