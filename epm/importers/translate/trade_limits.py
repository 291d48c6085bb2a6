"""Limits on the energy that zones trade: contracts, caps on past trade, and caps on net imports."""

import math

import numpy as np

from epm.features.contracts import TRADE_CONTRACTS
from epm.importers.subjects import direction
from epm.importers.translate.lines import report_one_way
from epm.importers.translate.links import Links, ends_of
from epm.importers.translate.study import Study
from epm.inputs.base.grids import BadValue
from epm.language import tr, tr_noop
from epm.schema.columns import label_key
from epm.schema.trade import NET_IMPORT_LIMITS

_BOUNDS = {1.0: "exactly", 2.0: "at least"}


def write_trade_limits(study: Study, links: Links) -> None:
    if mode := study.setting("fApplyContractedTrade"):
        _write_contracts(study, links, mode)
    if study.setting("fApplyHistoricalTradeLimit"):
        _write_past_trade(study, links)
    if study.setting("fEnableInternalExchange"):
        _write_net_imports(study)


def _write_contracts(study: Study, links: Links, mode: float) -> None:
    bound = "exactly" if study.dialect.contracts_are_exact else _BOUNDS.get(mode)
    if bound is None:
        row = study.settings[label_key("fApplyContractedTrade")]
        fault = BadValue(
            tr("fApplyContractedTrade is {mode:g}.", mode=mode), tr("Type 0 for off, 1 for exactly or 2 for at least.")
        )
        row.table.refuse(row.number, 2, fault)
        return
    holds = np.array(study.years) >= study.setting("sContractedTradeFirstYear")
    listed = links.rows("pContractedTradeFlag", 3, study.seasons)
    flags = {keys: row for keys, row in listed.items() if row.number_at(3)}
    rows = links.rows("pContractedTradeEnergy", 3, study.seasons)
    volumes = {keys: study.unfilled_row(row, 0) * holds for keys, row in rows.items()}
    for keys, row in rows.items():
        if keys not in flags and volumes[keys].any():
            message = tr("These volumes have no flag in pContractedTradeFlag, and have no effect.")
            study.out.warn("pContractedTradeEnergy", message, row.name)
    if not (flags and holds.any()):
        message = tr("The setting is on, but no contract is flagged or none holds in a model year.")
        study.out.warn("fApplyContractedTrade", message)
    for keys, flag in flags.items():
        energy, ends = volumes.get(keys, np.zeros(len(study.years))), ends_of(flag)
        if energy.any():
            report_one_way(study, links, ends, tr_noop("the contract from {from} to {to}"))
        is_fixed_back = bound == "exactly" and (*ends[::-1], keys[2]) in flags
        if energy.any() and links.has_line(ends) and links.has_line(ends[::-1]) and not is_fixed_back:
            message = tr("No contract fixes the flow the other way, so these volumes may be sent straight back:")
            study.out.warn("pContractedTradeFlag", message, flag.name)
        if links.has_line(ends):
            study.out.add_years(
                TRADE_CONTRACTS,
                rows.get(keys, flag).origin,
                np.where(holds if bound == "exactly" else energy > 0, energy, math.nan),
                **links.cells(ends),
                season=study.seasons[keys[2]],
                bound=bound,
                net=False,
            )
        elif energy.any():
            message = tr("No line goes this way, so these contracts are dropped.")
            study.out.warn("pContractedTradeEnergy", message, flag.name)


def _write_past_trade(study: Study, links: Links) -> None:
    holds = np.array(study.years) <= study.setting("sHistoricalTradeLastYear")
    flags = {keys: row for keys, row in links.rows("pHistoricalTradeFlag", 2).items() if row.number_at(2)}
    rows = links.rows("pMaxAnnualTransfer", 2)
    volumes = {keys: row.number_at(2) or 0.0 for keys, row in rows.items()}
    for keys, row in rows.items():
        if keys not in flags and volumes[keys]:
            message = tr("These volumes have no flag in pHistoricalTradeFlag, and cap nothing.")
            study.out.warn("pMaxAnnualTransfer", message, direction(*row.labels))
    if not (flags and holds.any()):
        study.out.warn(
            "fApplyHistoricalTradeLimit",
            tr(
                "The setting is on, but no direction is flagged or sHistoricalTradeLastYear is before the first "
                "model year."
            ),
        )
    for keys, flag in flags.items():
        if links.has_line(ends_of(flag)):
            caps, cells = np.where(holds, volumes.get(keys, 0.0), math.nan), links.cells(ends_of(flag))
            study.out.add_years(TRADE_CONTRACTS, rows.get(keys, flag).origin, caps, **cells, bound="at most", net=False)
        else:
            message = tr("No line goes this way, so these caps are not needed.")
            study.out.note("pHistoricalTradeFlag", message, direction(*flag.labels))


def _write_net_imports(study: Study) -> None:
    table = "pMaxAnnualInternalTradeShare"
    by_year = study.yearly_rows(table)
    for country, name in study.countries.items():
        given = {year: row.get(country) or math.nan for year, row in by_year.items()}
        shares = np.array([given.get(year, math.nan) for year in study.years])
        study.check_shares(table, shares, name)
        study.out.add_years(NET_IMPORT_LIMITS, f"{table} {name}", shares, country=name)
    for year in study.years:
        if by_year and year not in by_year:
            study.out.warn(table, tr("These model years have no row, and so no limit on net imports:"), str(year))
