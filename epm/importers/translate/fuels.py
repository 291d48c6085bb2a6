"""Fuels, their prices and their limits."""

import math

import numpy as np

from epm.importers.source import YearRule, key_of
from epm.importers.translate.hydrogen import HYDROGEN
from epm.importers.translate.plants import fuel_of, technology_of
from epm.importers.translate.second_fuels import write_second_fuels
from epm.importers.translate.study import Study
from epm.importers.translate.units import Unit
from epm.inputs.values import nearest
from epm.schema.policies import FUEL_LIMITS, GENERATION_LIMITS
from epm.schema.system import FUEL_PRICES, FUELS

_PRICE = YearRule(filled=True, zero_is_blank=True)
_FUEL_LIMIT = YearRule(zero_is_blank=True, zero_is_meant=True, missing=math.nan)
_GENERATION_LIMIT = YearRule(filled=True, zero_is_blank=True, missing=math.nan)


def write_fuels(study: Study, units: list[Unit], hydrogen: set[str]) -> None:
    plants = [unit for unit in units if not unit.is_store]
    fuels = {unit.fuel: fuel_of(study, unit) for unit in plants}
    burnt = dict.fromkeys((study.country_of[unit.zone], unit.fuel) for unit in plants if unit["HeatRate"])
    for unit, name in write_second_fuels(study, plants, hydrogen):
        fuels[key_of(name)] = name
        burnt[study.country_of[unit.zone], key_of(name)] = None
    carbon = study.rows("pFuelCarbonContent", 1)
    for fuel, name in fuels.items():
        row = carbon.get((fuel,))
        study.out.add(
            FUELS,
            row.origin if row else "pFuelCarbonContent",
            fuel=name,
            co2=(row and row.number_at(1)) or 0,
            carrier=HYDROGEN if fuel in hydrogen else None,
        )
        if not row and fuel not in hydrogen and any(fuel == key for _, key in burnt):
            study.out.warn("pFuelCarbonContent", "These fuels have no carbon content, and emit nothing.", name)
    bought = {fuel: name for fuel, name in fuels.items() if fuel not in hydrogen}
    _write_prices(study, bought, [keys for keys in burnt if keys[1] in bought])
    if study.setting("fApplyFuelConstraint"):
        for (country, fuel), row in study.rows("pMaxFuellimit", 2, study.countries, fuels).items():
            if (country, fuel) in burnt:
                limit = study.year_row(row, _FUEL_LIMIT) * 1e6
                study.out.add_years(FUEL_LIMITS, row.origin, limit, country=study.countries[country], fuel=fuels[fuel])
            else:
                study.out.note(
                    "pMaxFuellimit", "No plant burns these, so their limits are dropped.", " ".join(row.labels)
                )
    if study.setting("fApplyGenerationPhaseout"):
        _write_generation_limits(study, units)


def _write_prices(study: Study, fuels: dict[str, str], burnt: list[tuple[str, str]]) -> None:
    rows = study.rows("pFuelPrice", 2, study.countries)
    for country, fuel in dict.fromkeys([*burnt, *(keys for keys in rows if keys[1] in fuels)]):
        row = rows.get((country, fuel))
        prices = study.year_row(row, _PRICE) if row else np.zeros(len(study.years))
        if prices.any() and not prices.all() and (country, fuel) in burnt:
            free = f"{study.countries[country]} {fuels[fuel]} in {study.years[int(abs(prices).argmin())]}"
            study.out.warn("pFuelPrice", "These fuels have no price in some model years, and are free then.", free)
        if not prices.any():
            if (country, fuel) not in burnt:
                continue
            subject = f"{study.countries[country]} {fuels[fuel]}"
            close = nearest(
                fuel, (keys[1] for keys in rows if keys[0] == country and keys[1] not in fuels), cutoff=0.85
            )
            if close:
                row = rows[country, close]
                study.fault(
                    "pFuelPrice",
                    f"'{fuels[fuel]}' is burnt but '{row.labels[1]}' is priced, so it is free.",
                    "A price of 0 is written.",
                    "That price is used.",
                    subject,
                    warn=True,
                )
                prices = study.year_row(row, _PRICE) if study.corrected else prices
            else:
                study.out.warn(
                    "pFuelPrice",
                    "These fuels are burnt but have no price, and so are free. A price of 0 is written.",
                    subject,
                )
        study.out.add_years(
            FUEL_PRICES, row.origin if row else "pFuelPrice", prices, fuel=fuels[fuel], country=study.countries[country]
        )
    for keys, row in rows.items():
        if keys[1] not in fuels:
            study.out.note("pFuelPrice", "No plant buys these fuels, so their prices are dropped.", row.labels[1])


def _write_generation_limits(study: Study, units: list[Unit]) -> None:
    examples = {(unit.zone, unit.technology, unit.fuel): unit for unit in units}
    for keys, row in study.rows("pMaxGenerationByFuel", 3, study.zones).items():
        if unit := examples.get((keys[0], keys[1], keys[2])):
            study.out.add_years(
                GENERATION_LIMITS,
                row.origin,
                study.year_row(row, _GENERATION_LIMIT),
                zone=study.zones[unit.zone],
                technology=technology_of(study, unit),
                fuel=None if unit.is_store else fuel_of(study, unit),
            )
        else:
            study.out.note(
                "pMaxGenerationByFuel", "No plant falls under these limits, so they are dropped.", " ".join(row.labels)
            )
