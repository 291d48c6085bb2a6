"""Fuels: their prices, and what a plant takes and gives off when it burns one."""

from dataclasses import replace

from epm.case.plants import Burn, Plant
from epm.case.problems import sending_to
from epm.case.time import Array
from epm.inputs.base.rows import Place, Row
from epm.inputs.resolve.cells import Cells
from epm.inputs.resolve.prices import Prices
from epm.inputs.resolve.scope import Scope
from epm.language import tr
from epm.schema.assets import OTHER_FUELS
from epm.schema.columns import CO2, POWER
from epm.schema.policies import CARBON_PRICE, CO2_BUDGETS, CO2_CAPS, EMISSION_FACTORS, EMISSION_RATES
from epm.schema.system import FUEL_PRICES, FUELS

_ON_CARBON = (CARBON_PRICE, CO2_CAPS, CO2_BUDGETS, EMISSION_RATES)


def first_heat_rate(scope: Scope, plant: Plant, row: Row) -> float:
    """Return the heat rate that the rest of a plant's fuel curve, given on this row, is measured against."""
    rates = plant.burns[0].heat_rate
    if (rates != rates[0]).any():
        message = tr(
            "The fuel here is that of {year}. In other years it changes in step with the Heat rate.",
            year=scope.years[0],
        )
        scope.report.applied(row, message)
    return float(rates[0])


class Fuels:
    """The fuels of a case, with their prices by zone and their emission factors."""

    def __init__(self, scope: Scope, prices: Prices) -> None:
        self.scope = scope
        self.rows = scope.named(FUELS)
        self.prices: dict[tuple[str, str], Array] = {}  # by zone and fuel
        for fuel, row in self.rows.items():
            by_zone = {zone: prices.of_fuel(row, zone) for zone in scope.zones}
            self.prices |= {(zone, fuel): price for zone, price in by_zone.items() if price is not None}
            if "carrier" in row.values and row.get("price"):
                scope.report.warning(
                    row.at("price"),
                    tr("{fuel} is paid for at this price, on top of what making it costs.", fuel=fuel),
                    tr("Clear the price, unless it is a charge for delivery."),
                )
            if row.get("carrier") == POWER:
                message = tr("A plant cannot burn power.")
                scope.report.error(row.at("carrier"), message, tr("Name another carrier, or clear the cell."))
        self._others = scope.rows_by(OTHER_FUELS, "plant")
        self._factors = sorted(
            scope.rows(EMISSION_FACTORS), key=lambda row: ("plant" in row.values, "technology" in row.values)
        )

    def burns(self, cells: Cells) -> tuple[Burn, ...]:
        """List the fuels that a plant can burn, with its main fuel first."""
        fuel, heat_rate = cells["fuel"], cells.yearly("heat_rate")
        if fuel and cells.missing("heat_rate"):
            message = tr("{name} burns {fuel}, but has no heat rate.", name=cells.name, fuel=fuel)
            cells.error("heat_rate", message, tr("Fill in Heat rate; type 0 if its fuel is not to be counted."))
        if heat_rate.any() and cells.missing("fuel"):
            cells.error(
                "fuel",
                tr("{name} has a heat rate, but no fuel.", name=cells.name),
                tr("Fill in Fuel, or type 0 for Heat rate."),
            )
        if fuel and heat_rate.all():
            burns = [self.burn(cells, fuel, heat_rate, cells.at("heat_rate"))]
        else:
            burns = [Burn.of_nothing(len(heat_rate), fuel)]
            if heat_rate.any() and not heat_rate.all():
                message = tr("{name} has a heat rate of 0 in some years only.", name=cells.name)
                cells.error("heat_rate", message, tr("Give it one above 0 in every year."))
        burns[0] = replace(burns[0], renewable=cells["renewable"])
        for row in self._others[cells.name]:
            remedy = tr("Give its main fuel there, and the others here.")
            if row.values["fuel"] == fuel:
                self.scope.report.error(row.at("fuel"), tr("{name} has this fuel on Plants.", name=cells.name), remedy)
            elif cells.missing("fuel"):
                self.scope.report.error(row.at("fuel"), tr("{name} has no fuel on Plants.", name=cells.name), remedy)
            else:
                burn = self.burn(cells, row.values["fuel"], self.scope.yearly(row, "heat_rate"), row.at("heat_rate"))
                burns.append(replace(burn, renewable=self.scope.default(row, "renewable")))
        self.report_other_factors(cells.name, [burn.fuel for burn in burns])
        if not any(burn.captured[0] for burn in burns):
            if any(burn.emitted()[0] < 0 for burn in burns):
                cells.unused("capture_rate", tr("Its fuel's CO2 is below 0, and so is already net of capture."))
            else:
                cells.unused("capture_rate", tr("Its fuel gives off no CO2."))
        return tuple(burns)

    def report_other_factors(self, name: str, burnt: list[str | None]) -> None:
        for row in self._factors:
            if row.get("plant") == name and row.values["fuel"] not in burnt:
                self.scope.report.warning(
                    row.at("fuel"), tr("{name} does not burn this fuel, so the row has no effect.", name=name)
                )

    def _check_capture(self, name: str, row: Row, fossil: float) -> None:
        """Warn if a plant with capture would take nothing from the fuel on this row, or count its removal twice."""
        fuel, report, given = row.values["fuel"], self.scope.report, row.values.keys() | row.refused
        remedy = tr("Give its CO2 before capture: the fossil part under CO2, and the rest under Biogenic CO2.")
        if fossil < 0 and row.get("biogenic_co2"):
            message = tr(
                "{fuel} has a CO2 below 0 and a Biogenic CO2, so what {name} removes may count twice.",
                fuel=fuel,
                name=name,
            )
            report.warning(row.at("co2"), message, remedy)
        elif fossil < 0:
            message = tr(
                "The CO2 of {fuel} is below 0, and so already net of capture: {name} pays no Capture cost on it.",
                fuel=fuel,
                name=name,
            )
            report.warning(row.at("co2"), message, remedy)
        elif not fossil and not {"biogenic_co2", "carrier"} & given:
            message = tr("{name} captures nothing from {fuel}, which has no CO2.", name=name, fuel=fuel)
            report.warning(
                row.at("biogenic_co2"), message, tr("For biomass, fill in Biogenic CO2. Otherwise type 0 there.")
            )

    def burn(self, cells: Cells, fuel: str, heat_rate: Array, place: Place) -> Burn:
        """Compute what a plant draws, emits and captures for each MWh that it makes from one fuel."""
        report, zone, row = self.scope.report, cells.row.values["zone"], self.rows[fuel]
        if (zone, fuel) not in self.prices:
            report.error(
                row.at("price"),
                tr("{fuel} is burnt in {zone}, but has no price there.", fuel=fuel, zone=zone),
                sending_to(tr("Give one here or on Fuel prices; type 0 if it is free."), FUEL_PRICES),
            )
        efficiency = self.scope.fuel_per_mwh / heat_rate
        if odd := [at for at, share in enumerate(efficiency.tolist()) if not 0.05 <= share <= 1.001]:
            report.warning(
                place,
                tr(
                    "{name} has a heat rate of {heat_rate:g}, an efficiency of {efficiency:.1%}.",
                    name=cells.name,
                    heat_rate=heat_rate[odd[0]],
                    efficiency=efficiency[odd[0]],
                ),
                tr("Check that it is in {fuel_unit}/MWh.", fuel_unit=self.scope.settings.fuel_unit),
            )
        counts_carbon = any(self.scope.tables[sheet].rows for sheet in _ON_CARBON)
        if counts_carbon and not {"co2", "biogenic_co2", "carrier"} & (row.values.keys() | row.refused):
            report.warning(
                row.at("co2"),
                tr("{fuel} has no CO2, so it escapes the price or limit on carbon.", fuel=fuel),
                tr("Fill it in; type 0 if it has none."),
            )
        factors = {CO2: self.scope.default(row, "co2")}
        for factor in self._factors:
            if (
                factor.values["fuel"] == fuel
                and factor.get("plant") in (None, cells.name)
                and factor.get("technology") in (None, cells.row.get("technology"))
            ):
                factors[factor.values["pollutant"]] = factor.values["factor"]
        emits = {pollutant: heat_rate * factor for pollutant, factor in factors.items()}
        in_flue = max(factors[CO2], 0) + row.get("biogenic_co2", 0)
        captured = heat_rate * in_flue * ((cells["capture_rate"] or 0.0) if in_flue else 0.0)
        if cells.given("capture_rate") and cells["capture_rate"]:
            self._check_capture(cells.name, row, factors[CO2])
        emits[CO2] -= captured
        return Burn(
            fuel,
            heat_rate,
            captured,
            captured * cells.yearly("capture_cost") if captured[0] else captured,
            tuple(sorted(emits.items())),
            ((row.values["carrier"], 1 / efficiency),) if "carrier" in row.values else (),
        )
