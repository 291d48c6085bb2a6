"""Warnings for forecasts of demand and fuel prices that do not span the model years, and so are held flat."""

from collections import defaultdict
from collections.abc import Mapping

from epm.case import Case
from epm.case.problems import sending_to
from epm.inputs.base.report import listed
from epm.inputs.base.rows import Place
from epm.inputs.resolve.scope import Scope
from epm.language import tr
from epm.schema.carriers import CARRIER_DEMAND
from epm.schema.system import DEMAND, DEMAND_BY_STEP, FUEL_PRICES

Forecast = Mapping[int, tuple[object, Place]]  # by year: what is given for it, and where


def check_forecasts(scope: Scope, case: Case) -> None:
    growing = {row.values["zone"] for row in scope.rows(DEMAND) if "growth" in row.values}
    for zone, forecast in _demand_forecasts(scope).items():
        _check_span(scope, tr("{zone}'s demand", zone=zone), forecast, with_start=True, with_end=zone not in growing)
    _check_growth(scope, case)
    for row in scope.rows(CARRIER_DEMAND):
        forecast = {year: (value, row.at(year)) for year, value in row.spread.items() if year}
        name = tr("{zone}'s demand for {carrier}", zone=row.values["zone"], carrier=row.values["carrier"])
        _check_span(scope, name, forecast, with_start=True)
    burnt = {(unit.zone, burn.fuel) for unit in case.units for burn in unit.burns if burn.takes_fuel}
    for row in scope.rows(FUEL_PRICES):
        forecast, area = {year: (value, row.at(year)) for year, value in row.spread.items() if year}, scope.area(row)
        # One year is a price from then on, and no forecast.
        if len(forecast) > 1 and area and any((zone, row.values["fuel"]) in burnt for zone in area.zones):
            if area.country or area.zone:
                name = tr("{fuel}'s price in {area}", fuel=row.values["fuel"], area=area.label)
            else:
                name = tr("{fuel}'s price", fuel=row.values["fuel"])
            _check_span(scope, name, forecast)


def _check_growth(scope: Scope, case: Case) -> None:
    """Warn of demand with time stamps that serves several model years with no Year or Factor."""
    first, last = scope.years[0], scope.years[-1]
    remedy = sending_to(
        tr("On {demand}, give it a Factor for each year, or one of 1 if that is meant.", demand=DEMAND.label), DEMAND
    )
    with_factor = {row.values["zone"] for row in scope.rows(DEMAND) if row.values.keys() & {"factor", "growth"}}
    for table in scope.tables.parts(DEMAND_BY_STEP) if len(scope.years) > 1 else ():
        if any(row.steps for row in table.rows) and not any("year" in row.values for row in table.rows):
            for zone in table.names:
                if zone in case.demand and zone not in with_factor and case.demand[zone].any():
                    message = tr(
                        "{zone} has one year of demand, which serves {first} to {last} with no growth.",
                        zone=zone,
                        first=first,
                        last=last,
                    )
                    scope.report.one_of_many(table.header_at(("name", zone)), zone, message, remedy)


def _demand_forecasts(scope: Scope) -> dict[str, Forecast]:
    """Collect each zone's forecast. If demand is given for one year only, its Factor is the forecast."""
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


def _check_span(scope: Scope, name: str, forecast: Forecast, with_start: bool = False, with_end: bool = True) -> None:
    """Warn if a forecast begins after the first model year, `with_start`, or ends before the last, `with_end`."""
    if not (years := sorted(forecast)):
        return
    points, remedy = [forecast[year] for year in years], tr("Give values that span the model years.")
    if with_end and (later := listed(year for year in scope.years if year > years[-1])) and _is_changing(points[::-1]):
        message = tr(
            "{name} is given only until {year}, and is held at that level in {later}.",
            name=name,
            year=years[-1],
            later=later,
        )
        scope.report.one_of_many(points[-1][1], name, message, remedy)
    if with_start and (earlier := listed(year for year in scope.years if year < years[0])) and _is_changing(points):
        message = tr(
            "{name} is given only from {year}, and is held at that level in {earlier}.",
            name=name,
            year=years[0],
            earlier=earlier,
        )
        scope.report.one_of_many(points[0][1], name, message, remedy)


def _is_changing(points: list[tuple[object, Place]]) -> bool:
    """Whether the first of these points differs from the next and is not 0, so that holding it loses something."""
    (value, _), *others = points
    return bool(value) and not (others and others[0][0] == value)
