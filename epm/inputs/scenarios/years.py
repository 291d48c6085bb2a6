"""Rows written out for each model year, so that a change to some years leaves the others as they were."""

import math
from collections import defaultdict
from typing import Any

from epm.inputs.base.rows import Row
from epm.inputs.tables import Tables
from epm.inputs.tables.demand_growth import growth_factors, growth_rates, last_typed, rate_from
from epm.inputs.tables.interpolation import between
from epm.schema.columns import Kind
from epm.schema.reserves import RESERVE_NEEDS
from epm.schema.system import DEMAND, FUEL_PRICES, YEARS
from epm.schema.trade import LINE_LIMITS, LINE_LOSSES

_OVER_A_BASE = (FUEL_PRICES, LINE_LIMITS, LINE_LOSSES, RESERVE_NEEDS)  # they too begin in their first year


def model_years(tables: Tables) -> list[int]:
    return sorted(row.values["year"] for row in tables[YEARS].usable)


def in_model_years(rows: list[Row], tables: Tables) -> list[Row]:
    """Replace these rows of one table by rows with a value for each model year, and return the new rows."""
    table, years = rows[0].table, model_years(tables)
    sheet = table.sheet
    begins = sheet.from_first_year or sheet in _OVER_A_BASE
    if sheet is YEARS:
        return rows
    if sheet.across_years:
        for row in rows:
            row.spread = {**row.spread, **_filled(row.spread or {None: 1.0}, years, begins)}
            row.spread.pop(None, None)
        return rows
    if sheet is DEMAND:
        rows = _without_growth(rows, years)
    groups: dict[tuple[Any, ...], list[Row]] = defaultdict(list)
    for row in rows:
        groups[tuple(row.get(key) for key in sheet.keys if key != "year")].append(row)
    figures = [c.key for c in sheet.columns if c.kind in (Kind.NUMBER, Kind.SHARE)]
    written: list[Row] = []
    for group in groups.values():
        own = {year: group[0].copy(table) for year in years}
        for year, row in own.items():
            row.values, row.spread = {k: v for k, v in row.values.items() if k not in figures} | {"year": year}, {}
        for part, keys in (("values", figures), ("spread", {key for row in group for key in row.spread})):
            for key in keys:
                points = {row.get("year"): getattr(row, part)[key] for row in group if key in getattr(row, part)}
                for year, value in _filled(points, years, begins).items():
                    getattr(own[year], part)[key] = value
        written += (row for row in own.values() if row.spread or row.values.keys() & figures)
    gone = set(rows)
    table.rows = [row for row in table.rows if row not in gone] + written
    return written


def with_growth_from(rows: list[Row], years: list[int]) -> list[Row]:
    """Give the zones of these rows of Demand a Growth in each of these years, and return all their rows with one.

    Each new rate is the one that held in its year.
    """
    table = rows[0].table
    found: list[Row] = []
    for zone in dict.fromkeys(row.get("zone") for row in rows):
        own = [row for row in table.rows if row.get("zone") == zone]
        rates = growth_rates(own)
        new = ({"zone": zone, "year": year, "growth": rate_from(rates, year)} for year in years if year not in rates)
        added = [Row(table, own[-1].number, values) for values in new]
        table.rows += added
        found += (row for row in (*own, *added) if "growth" in row.values)
    return found


def _without_growth(rows: list[Row], years: list[int]) -> list[Row]:
    """Take Growth, which is not interpolated, out of these rows of Demand. Return the rows that take their place.

    It becomes a Peak and an Energy for each model year. For demand by step, it moves to rows that are not returned.
    """
    table, added = rows[0].table, []
    for zone in dict.fromkeys(row.get("zone") for row in rows):
        own = [row for row in table.rows if row.get("zone") == zone]
        if not (rates := growth_rates(own)):
            continue
        forecast = {year: {"zone": zone, "year": year} for year in years}
        for key in ("peak", "energy"):
            factors = dict(zip(years, growth_factors(rates, last_typed(own, key), years).tolist(), strict=True))
            points = {row.get("year"): row.values.pop(key) for row in own if key in row.values}
            for year, value in _filled(points, years, False).items():
                forecast[year][key] = value * factors[year]
        made = [Row(table, own[0].number, values) for values in forecast.values() if len(values) > 2]
        for row in (row for row in own if "growth" in row.values):
            moved = {key: value for key, value in row.values.items() if key != "factor"}
            table.rows += [] if made else [Row(table, row.number, moved)]
            del row.values["growth"]
        table.rows = [row for row in table.rows if row not in own or "factor" in row.values or row in rows] + made
        added += made
    return rows + added


def _filled(points: dict[Any, float], years: list[int], begins: bool) -> dict[int, float]:
    if None in points:
        return dict.fromkeys(years, points[None])
    first = min(points, default=math.inf)
    return {year: float(between(points, year)) for year in years if points and (year >= first or not begins)}
