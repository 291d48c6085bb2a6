"""Warnings for forecasts of demand and fuel prices that do not span the model years, and so are held flat."""

from collections import defaultdict
from collections.abc import Mapping

from epm.case import Case
from epm.inputs.base.report import listed
from epm.inputs.base.rows import Place
from epm.inputs.resolve.scope import Scope
from epm.schema.carriers import CARRIER_DEMAND
from epm.schema.system import DEMAND, DEMAND_BY_STEP, FUEL_PRICES

Forecast = Mapping[int, tuple[object, Place]]  # by year: what is given for it, and where


def check_forecasts(scope: Scope, case: Case) -> None:
    for zone, forecast in _demand_forecasts(scope).items():
        _check_span(scope, f"{zone}'s demand", forecast, with_start=True)
    _check_growth(scope, case)
    for row in scope.rows(CARRIER_DEMAND):
        forecast = {year: (value, row.at(year)) for year, value in row.spread.items() if year}
        _check_span(scope, f"{row.values['zone']}'s demand for {row.values['carrier']}", forecast, with_start=True)
    burnt = {(unit.zone, burn.fuel) for unit in case.units for burn in unit.burns if burn.heat_rate}
    for row in scope.rows(FUEL_PRICES):
        forecast, area = {year: (value, row.at(year)) for year, value in row.spread.items() if year}, scope.area(row)
        # One year is a price from then on, and no forecast.
        if len(forecast) > 1 and area and any((zone, row.values["fuel"]) in burnt for zone in area.zones):
            where = f" in {area.name}" if area.country or area.zone else ""
            _check_span(scope, f"{row.values['fuel']}'s price{where}", forecast)


def _check_growth(scope: Scope, case: Case) -> None:
    """Demand with time stamps is that of one year, as it was measured, unless a Year or a Factor says otherwise."""
    message = f"has one year of demand, which serves {scope.years[0]} to {scope.years[-1]} with no growth."
    remedy = f"On {DEMAND.name}, give it a Factor for each year, or one of 1 if that is meant."
    with_factor = {row.values["zone"] for row in scope.rows(DEMAND) if "factor" in row.values}
    for table in scope.tables.parts(DEMAND_BY_STEP) if len(scope.years) > 1 else ():
        if any(row.steps for row in table.rows) and not any("year" in row.values for row in table.rows):
            for zone in table.names:
                if zone in case.demand and zone not in with_factor and case.demand[zone].any():
                    scope.report.one_of_many(table.header_at(("name", zone)), zone, message, remedy)


def _demand_forecasts(scope: Scope) -> dict[str, Forecast]:
    """By zone. Where demand is given for one year, the years of its Factor are the forecast."""
    given: dict[str, dict[int, tuple[list[float], Place]]] = defaultdict(dict)
    for row in (row for table in scope.tables.parts(DEMAND_BY_STEP) for row in table.usable if "year" in row.values):
        for zone, value in row.spread.items():
            if (year := row.values["year"]) not in given[zone]:
                given[zone][year] = [], row.at(("name", zone))
            given[zone][year][0].append(value)
    dated = [(row.values["zone"], row.values["year"], row) for row in scope.rows(DEMAND) if "year" in row.values]
    for zone, year, row in dated:
        if values := [row.values[key] for key in ("peak", "energy") if key in row.values]:
            given[zone][year] = values, row.at("year")
    with_one_year = {zone for zone, forecast in given.items() if len(forecast) == 1}
    for zone, year, row in dated:
        if zone in with_one_year and "factor" in row.values:
            given[zone][year] = [row.values["factor"]], row.at("year")
    return dict(given)


def _check_span(scope: Scope, name: str, forecast: Forecast, with_start: bool = False) -> None:
    years = sorted(forecast)
    if years and (later := [year for year in scope.years if year > years[-1]]):
        _warn_if_held(scope, name, [forecast[year] for year in reversed(years)], f"until {years[-1]}", later)
    if years and with_start and (earlier := [year for year in scope.years if year < years[0]]):
        _warn_if_held(scope, name, [forecast[year] for year in years], f"from {years[0]}", earlier)


def _warn_if_held(scope: Scope, name: str, points: list[tuple[object, Place]], span: str, held: list[int]) -> None:
    """`points` begin with the one that is held. A forecast that has levelled off, or is 0, loses nothing by that."""
    (value, place), *others = points
    if value and not (others and others[0][0] == value):
        message = f"is given only {span}, and is held at that level in {listed(held)}."
        scope.report.one_of_many(place, name, message, "Give values that span the model years.")
