"""Trade with zones outside the study."""

import math

import numpy as np

from epm.case.time import Array
from epm.importers.source import Record, YearRule, is_year
from epm.importers.translate.links import line_limit
from epm.importers.translate.study import Keys, Study
from epm.schema.trade import EXTERNAL_PRICES, EXTERNAL_TRADE, TRADE_SHARES

_LIMIT = YearRule(filled=True, zero_is_blank=True)
_PRICE = YearRule(filled=True, zero_is_blank=True, missing=math.nan)
_DIRECTIONS = {"import": "sMaxHourlyImportExternalShare", "export": "sMaxHourlyExportExternalShare"}


def write_markets(study: Study) -> None:
    if not study.setting("fEnableExternalExchange"):
        return
    step_shares = {direction: study.setting(name) for direction, name in _DIRECTIONS.items()}
    names = {keys[0]: row.labels[0] for keys, row in study.rows("zext", 1).items()}
    trading: dict[tuple[str, str], None] = {}
    used: dict[str, None] = {}
    for (zone, market, season, direction), row in study.rows(
        "pExtTransferLimit", 4, study.zones, names, study.seasons, _DIRECTIONS
    ).items():
        if (limit := line_limit(study, row, _LIMIT)).any():
            study.out.add_years(
                EXTERNAL_TRADE,
                row.origin,
                limit,
                zone=study.zones[zone],
                external_zone=names[market],
                direction=direction,
                season=study.seasons[season],
            )
            trading[study.country_of[zone], direction] = used[market] = None
    if not used:
        return
    rows = study.rows("pTradePrice", 4, names, study.seasons)
    study.out.add_steps(
        EXTERNAL_PRICES,
        "pTradePrice",
        study.steps,
        {names[market]: _prices(study, rows, market, names[market]) for market in used},
    )
    by_year = {
        int(keys[0]): row for keys, row in study.rows("pMaxAnnualExternalTradeShare", 1).items() if is_year(keys[0])
    }
    for country, direction in trading:
        name = study.countries[country]
        if direction == "import" or study.dialect.caps_yearly_exports:
            _write_yearly_share(study, by_year, country, direction)
        study.check_shares(f"pSettings {_DIRECTIONS[direction]}", [step_shares[direction]])
        if step_shares[direction] < 1:
            share = np.full(len(study.years), step_shares[direction])
            study.out.add_years(
                TRADE_SHARES,
                f"pSettings {_DIRECTIONS[direction]}",
                share,
                country=name,
                direction=direction,
                window="step",
            )


def _write_yearly_share(study: Study, by_year: dict[int, Record], country: str, direction: str) -> None:
    name = study.countries[country]
    points = {year: value for year, row in by_year.items() if (value := row.get(country)) is not None}
    shares = study.by_year("pMaxAnnualExternalTradeShare", name, points, YearRule())
    study.check_shares("pMaxAnnualExternalTradeShare", shares, name)
    if not shares.any():
        study.out.warn(
            "pMaxAnnualExternalTradeShare",
            "These countries have external links but a share of 0, and cannot use them.",
            name,
        )
    study.out.add_years(
        TRADE_SHARES, "pMaxAnnualExternalTradeShare", shares, country=name, direction=direction, window="year"
    )


def _prices(study: Study, rows: dict[Keys, Record], market: str, name: str) -> Array:
    """By year and step; NaN closes the market, as a price of 0 does in the World Bank's program."""
    years = sorted({int(keys[3]) for keys in rows if keys[0] == market and is_year(keys[3])})
    layers = np.array([study.by_step(rows, (market,), (str(year),)) for year in years]).reshape(
        len(years), len(study.steps)
    )
    prices = np.array(
        [study.by_year("pTradePrice", name, dict(zip(years, values, strict=True)), _PRICE) for values in layers.T]
    ).T
    if np.isnan(prices).any():
        study.out.note("pTradePrice", "These markets have steps with no price, in which they are closed.", name)
    return prices
