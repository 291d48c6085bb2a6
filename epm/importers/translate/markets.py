"""Trade with zones outside the study."""

import math

import numpy as np

from epm.case.time import Array
from epm.importers.source import Record, YearRule, is_year
from epm.importers.translate.links import line_limit
from epm.importers.translate.study import Keys, Study
from epm.language import tr
from epm.schema.trade import EXTERNAL_PRICES, EXTERNAL_TRADE, TRADE_SHARES

_LIMIT = YearRule(filled=True, zero_is_blank=True)
_PRICE = YearRule(filled=True, zero_is_blank=True, missing=math.nan)
_SHARES = "pMaxAnnualExternalTradeShare"
_DIRECTIONS = {"import": "sMaxHourlyImportExternalShare", "export": "sMaxHourlyExportExternalShare"}


def write_markets(study: Study) -> None:
    if not study.setting("fEnableExternalExchange"):
        return
    step_shares = {direction: study.setting(name) for direction, name in _DIRECTIONS.items()}
    names = {key: row.name for key, row in study.named_rows("zext").items()}
    trading: dict[tuple[str, str], None] = {}
    used: dict[str, None] = {}
    limits = study.rows("pExtTransferLimit", 4, study.zones, names, study.seasons, _DIRECTIONS)
    for (zone, market, season, direction), row in limits.items():
        if (limit := line_limit(study, row, _LIMIT)).any():
            link = {"zone": study.zones[zone], "external_zone": names[market], "direction": direction}
            study.out.add_years(EXTERNAL_TRADE, row.origin, limit, **link, season=study.seasons[season])
            trading[study.country_of[zone], direction] = used[market] = None
    if not used:
        return
    rows = study.rows("pTradePrice", 4, names, study.seasons)
    prices = {names[market]: _prices(study, rows, market, names[market]) for market in used}
    study.out.add_steps(EXTERNAL_PRICES, "pTradePrice", study.steps, prices)
    by_year = study.yearly_rows(_SHARES)
    for country, direction in trading:
        name, share, origin = study.countries[country], step_shares[direction], f"pSettings {_DIRECTIONS[direction]}"
        if direction == "import" or study.dialect.caps_yearly_exports:
            _write_yearly_share(study, by_year, country, direction)
        study.check_shares(origin, [share])
        if share < 1:
            study.out.add_years(TRADE_SHARES, origin, share, country=name, direction=direction, window="step")


def _write_yearly_share(study: Study, by_year: dict[int, Record], country: str, direction: str) -> None:
    name = study.countries[country]
    points = {year: value for year, row in by_year.items() if (value := row.get(country)) is not None}
    shares = study.by_year(_SHARES, name, points, YearRule())
    study.check_shares(_SHARES, shares, name)
    if not shares.any():
        study.out.warn(_SHARES, tr("These countries have external links but a share of 0, and cannot use them."), name)
    study.out.add_years(TRADE_SHARES, _SHARES, shares, country=name, direction=direction, window="year")


def _prices(study: Study, rows: dict[Keys, Record], market: str, name: str) -> Array:
    """Read a market's prices by year and step. NaN closes the market, as a price of 0 does in their program."""
    years = sorted({int(keys[3]) for keys in rows if keys[0] == market and is_year(keys[3])})
    layers = {year: study.by_step(rows, (market,), (str(year),)) for year in years}
    series = ({year: layer[step] for year, layer in layers.items()} for step in range(len(study.steps)))
    prices = np.array([study.by_year("pTradePrice", name, points, _PRICE) for points in series]).T
    if np.isnan(prices).any():
        study.out.note("pTradePrice", tr("These markets have steps with no price, in which they are closed."), name)
    return prices
