"""The sheet Import contracts."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epm.case.assets import UNLIMITED_POWER, Asset, AssetKind, Vintage
from epm.case.policies import ImportContract
from epm.case.problems import sending_to
from epm.inputs.resolve.assets import by_calendar_years, new_vintages
from epm.inputs.resolve.cells import Cells
from epm.inputs.resolve.date_checks import check_dates
from epm.inputs.resolve.excluded import is_excluded
from epm.inputs.resolve.scope import Scope
from epm.language import tr, tr_name_noop, tr_noop
from epm.schema.columns import Names, label_key
from epm.schema.policies import PLANNING_RESERVE, ZONAL_RESERVE
from epm.schema.trade import EXTERNAL_TRADE, IMPORT_CONTRACTS

_SAME_NAME = {
    Names.PLANT: tr_noop("The contract has the same name as the plant {name}."),
    Names.LINE: tr_noop("The contract has the same name as the line {name}."),
    Names.EXTERNAL_ZONE: tr_noop("The contract has the same name as the external zone {name}."),
}
_TECHNOLOGY = tr_name_noop("Import contract")


def resolve_import_contracts(scope: Scope) -> Iterator[ImportContract]:
    """Make every contract that is not excluded."""
    for row in scope.rows(IMPORT_CONTRACTS):
        cells = Cells(scope, row)
        _check(cells)
        if is_excluded(row):
            scope.report.applied(row, tr("It is excluded, and left out."))
        else:
            yield _contract(cells)


def _check(cells: Cells) -> None:
    scope, row, name = cells.scope, cells.row, cells.name
    for names, message in _SAME_NAME.items():
        if label_key(name) in scope.tables.names[names]:
            cells.error(
                "contract",
                tr(message, name=name),
                tr("Rename one of them."),
            )
    if row.values["capacity"] >= UNLIMITED_POWER:
        remedy = sending_to(
            tr("Give the MW that are contracted. For imports with no limit, use External trade."), EXTERNAL_TRADE
        )
        cells.error("capacity", tr("{name} has an unlimited Capacity.", name=name), remedy)
    if row.get("last_year", math.inf) < row.get("start_year", 0):
        cells.error("last_year", tr("{name} ends before it starts.", name=name), tr("Fix one of the two years."))


def _contract(cells: Cells) -> ImportContract:
    scope, row, asset = cells.scope, cells.row, _asset(cells)
    price, in_service, take = cells.yearly("price"), 1 - cells.yearly("outage_rate"), cells.yearly("take_or_pay")
    if (take > in_service + 1e-9).any():
        message = tr(
            "With its Outage rate, {name} cannot deliver this much, and is paid for the rest.", name=cells.name
        )
        cells.warning("take_or_pay", message, tr("Lower the share."))
    if (in_service == 1).all():
        cells.unused("repair_time", tr("There is no Outage rate."))
    if not take.any():
        cells.unused("untaken_price", tr("There is no Take or pay."))
    if cells.missing("firm_share") and (scope.rows(PLANNING_RESERVE) or scope.rows(ZONAL_RESERVE)):
        message = tr("{name} has no Firm share, so it counts for nothing in the planning reserve.", name=cells.name)
        cells.warning("firm_share", message, tr("Fill it in. Type 0 if the supply is not firm."))
    steps = np.ones(len(scope.time))
    contract = ImportContract(
        row.values["zone"],
        cells.name,
        "import",
        limit=np.zeros((len(scope.periods), len(steps))),
        price=np.outer(price, steps),
        asset=asset,
        in_service=in_service,
        repair_time=cells["repair_time"] if (in_service < 1).any() else 0.0,
        firm_share=cells.yearly("firm_share"),
        capacity_charge=cells.yearly("capacity_charge"),
        take_or_pay=take,
        untaken_price=scope.yearly_or(row, "untaken_price", price.clip(min=0)),
    )
    return contract.with_asset(asset, scope.periods)


def _asset(cells: Cells) -> Asset:
    """Make the contracted capacity. It has no capex: its charge is a capacity payment."""
    scope, status, size = cells.scope, cells["status"], cells["capacity"]
    start, end = cells["start_year"] or -math.inf, (cells["last_year"] or math.inf) + 1
    vintages = [Vintage(start, end, end, size)]
    if status != "existing":
        vintages = new_vintages(cells, status, (start, end), size, lambda _: (0.0, 0.0), None)
    if scope.settings.lives == "calendar years":
        vintages = [by_calendar_years(scope, vintage) for vintage in vintages]
    for key in ("last_start_year", "unit_size") if status != "candidate" else ():
        cells.unused(key, tr("The contract is not a candidate."))
    unit = cells.row.get("unit_size") if status == "candidate" else None
    kept = tuple(replace(vintage, paid_until=-math.inf) for vintage in vintages if size)
    zones = (cells.row.values["zone"],)
    free = scope.constant(0)
    asset = Asset(AssetKind.CONTRACT, cells.name, zones, _TECHNOLOGY, status, kept, free, size, integer_unit=unit)
    check_dates(cells, asset)
    if size and start < end and not any(asset.bounds(period)[1] for period in scope.periods):
        cells.useless(
            "start_year",
            tr("{name} holds in no model year.", name=cells.name),
            tr("Fix its years, or mark it excluded."),
        )
    if unit and unit > size:
        message = tr("{name} cannot be signed in whole units: one is larger than its Capacity.", name=cells.name)
        cells.warning("unit_size", message, tr("Lower Unit size."))
    return asset
