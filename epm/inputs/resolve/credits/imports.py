"""The firm capacity of the imports on External trade and Import contracts."""

from collections.abc import Iterator

import numpy as np

from epm.case import Case
from epm.case.assets import UNLIMITED_POWER
from epm.case.firm import FirmImport
from epm.inputs.base.rows import Row
from epm.inputs.resolve.credits.peaks import Peaks
from epm.inputs.resolve.scope import Scope
from epm.language import tr
from epm.schema.trade import EXTERNAL_TRADE


def firm_imports(scope: Scope, case: Case, peaks: Peaks) -> Iterator[FirmImport]:
    """Yield each import that has a credit, and a market with its limit in the peak season in which it gives least."""
    for each in (contract for contract in case.import_contracts if contract.firm_share.any()):
        yield FirmImport(each.zone, each.name, each.firm_share, asset=each.asset.key)
    credited: dict[tuple[str, ...], dict[str | None, Row]] = {}
    for row in (row for row in scope.rows(EXTERNAL_TRADE) if "capacity_credit" in row.values):
        key = tuple(row.values[column] for column in ("zone", "external_zone", "direction"))
        if row.values["direction"] == "import":
            credited.setdefault(key, {})[row.get("season")] = row
        elif row.values["capacity_credit"]:
            scope.report.error(
                row.at("capacity_credit"), tr("An export gives no firm capacity."), tr("Clear the cell.")
            )
    for market in (market for market in case.markets if market.key in credited):
        rows = [credited[market.key].get(season, credited[market.key].get(None)) for season in case.time.seasons]
        if not peaks.areas:
            for row in credited[market.key].values():
                scope.report.applied(row, tr("Capacity credit is not used. There is no planning reserve."))
            continue
        credits = np.array([row.values["capacity_credit"] if row else 0.0 for row in rows])
        limits = peaks.by_season(market.zone, market.limit)
        firm = np.where(np.isinf(limits), np.inf, credits * np.nan_to_num(limits, posinf=0))
        worst = firm.argmin(axis=1)
        capacity = limits[np.arange(len(worst)), worst]
        for season in set(worst[(capacity >= UNLIMITED_POWER) & (credits[worst] > 0)].tolist()):
            if row := rows[season]:
                message = tr(
                    "The import from {market} has no real limit, so its firm capacity would have none.",
                    market=market.name,
                )
                scope.report.error(
                    row.at("capacity_credit"), message, tr("Give the MW that can be imported as its Limit.")
                )
        yield FirmImport(market.zone, market.name, credits[worst], capacity)
