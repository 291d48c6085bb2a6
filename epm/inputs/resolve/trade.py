"""Lines between zones, and external markets."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from epm.case.assets import AssetKind, Direction, Line
from epm.case.policies import Market
from epm.case.problems import sending_to
from epm.case.time import Array
from epm.inputs.base.rows import Row
from epm.inputs.resolve.assets import resolve_asset
from epm.inputs.resolve.cells import Cells
from epm.inputs.resolve.excluded import within_reach
from epm.inputs.resolve.scope import Scope
from epm.inputs.resolve.steps import step_table
from epm.language import tr, tr_name
from epm.schema import trade
from epm.schema.columns import POWER, Sheet


def resolve_lines(scope: Scope) -> tuple[Line, ...]:
    """Make every line that is not excluded, with its limits, losses and outages in each direction."""
    rows = scope.named(trade.LINES)
    sheets = trade.LINE_LIMITS, trade.LINE_LOSSES, trade.LINE_OUTAGES, trade.WHEELING_CHARGES
    by_sheet = [_by_line(scope, sheet, rows) for sheet in sheets]
    lines = []
    for name, row in rows.items():
        if row.values["from"] == row.values["to"]:
            scope.report.error(
                row.at("to"), tr("{name} begins and ends in the same zone.", name=name), tr("Name two zones.")
            )
        elif row.values["status"] == "excluded":
            scope.report.applied(row, tr("It is excluded, and left out."))
        else:
            lines.append(_line(Cells(scope, _with_capex_by_km(scope, row)), *(own[name] for own in by_sheet)))
    if all(line.asset.ceiling == math.inf and not line.asset.integer_unit for line in lines if line.reactance):
        return tuple(replace(line, is_in_layout=bool(line.reactance)) for line in lines)
    return tuple(lines)


def _with_capex_by_km(scope: Scope, row: Row) -> Row:
    if "capex_per_km" not in row.values:
        if "length" in row.values:
            scope.report.applied(row, tr("Length is not used. There is no Capex per km."))
        return row
    if "length" not in row.values.keys() | row.refused:
        scope.report.error(
            row.at("length"), tr("{line} is priced by the km.", line=row.values["line"]), tr("Fill in Length.")
        )
    if (curve := scope.by_year.curve("capex", [row])) and any(not layer.is_cell for layer in curve.layers):
        message = tr(
            "{line} is priced by the km, so its Capex cannot be given for single years.", line=row.values["line"]
        )
        scope.report.error(row.at("capex_per_km"), message, tr("Clear this cell, or give its Capex only a Growth."))
    capex = row.get("capex", 0.0) + row.get("length", 0.0) * row.values["capex_per_km"]
    return replace(row, values=row.values | {"capex": capex})


def _by_line(scope: Scope, sheet: Sheet, lines: Mapping[str, Row]) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = defaultdict(list)
    for row in sorted(scope.valued_rows(sheet), key=lambda row: ("from" in row.values, "season" in row.values)):
        name, sender = row.values["line"], row.get("from")
        if name not in lines:
            continue
        ends = lines[name].values["from"], lines[name].values["to"]
        if sender not in (None, *ends):
            scope.report.error(
                row.at("from"),
                tr("{name} does not end in {sender}.", name=name, sender=sender),
                tr("Name {one} or {other}.", one=ends[0], other=ends[1]),
            )
        elif sender == ends[1] and lines[name].get("one_way"):
            message = tr("{name} is one-way, and sends nothing from {sender}.", name=name, sender=sender)
            scope.report.warning(row.at("from"), message, tr("Remove the row, which has no effect, or clear One way."))
        elif sheet is trade.LINE_LIMITS and lines[name].values["status"] == "candidate":
            message = tr("{name} is a candidate, whose limit is what is built.", name=name)
            scope.report.error(row.at("line"), message, tr("Remove the row."))
        else:
            found[name].append(row)
    return found


def _covering(rows: list[Row], sender: str, season: str | None = None) -> list[Row]:
    return [row for row in rows if row.get("from") in (None, sender) and row.get("season") in (None, season)]


def _warn_of_lost_outages(scope: Scope, outages: list[Row], sender: str, out: Array) -> None:
    """Warn where a direction's outage hides a season's larger one. `out` is by period and season."""
    for at, season in enumerate(scope.time.seasons):
        rows = {("from" in row.values, "season" in row.values): row for row in _covering(outages, sender, season)}
        lost, winner = rows.get((False, True)), rows.get((True, False))
        if lost and winner and (True, True) not in rows and (out[:, at] < np.asarray(scope.layered(0, [lost]))).any():
            scope.report.warning(
                lost.at(),
                tr(
                    "From {sender} in {season}, this outage gives way to the smaller one on the row for that "
                    "direction.",
                    sender=sender,
                    season=season,
                ),
                tr("Add a row that names both From and Season."),
            )


def _line(cells: Cells, limits: list[Row], losses: list[Row], outages: list[Row], charges: list[Row]) -> Line:
    scope, row = cells.scope, cells.row
    ends, status = (row.values["from"], row.values["to"]), row.values["status"]
    size = cells["capacity"] if status == "candidate" else row.get("capacity")
    is_one_way = row.get("one_way", False)
    if is_one_way and "reactance" in row.values:
        message = tr("{name} has a reactance, so the grid decides which way its power flows.", name=cells.name)
        cells.error("one_way", message, tr("Clear One way or Reactance."))

    def limit(sender: str, season: str) -> Array:
        if is_one_way and sender == ends[1]:
            return scope.constant(0)
        values = scope.layered(size, _covering(limits, sender, season))
        if values is None and "capacity" not in row.refused:
            message = tr("{name} is {status}, but has no capacity.", name=cells.name, status=tr_name(status))
            remedy = sending_to(
                tr(
                    "Fill in Capacity, or every direction and season on {line_limits}.",
                    line_limits=trade.LINE_LIMITS.label,
                ),
                trade.LINE_LIMITS,
            )
            cells.error("capacity", message, remedy)
        return scope.constant(0) if values is None else values

    full = np.ones((len(scope.periods), len(scope.time.seasons)))
    ratings = [full, np.zeros_like(full) if is_one_way else full]
    if status != "candidate":
        sent = [np.array([limit(sender, season) for season in scope.time.seasons]).T for sender in ends]
        size = float(np.max(sent))
        ratings = [megawatts / (size or 1) for megawatts in sent]

    def direction(at: int) -> Direction:
        rows = _covering(losses, ends[at])
        loss = scope.layered(cells.yearly("loss") if cells.given("loss") or not rows else None, rows)
        out = np.array([scope.layered(0, _covering(outages, ends[at], season)) for season in scope.time.seasons]).T
        _warn_of_lost_outages(scope, outages, ends[at], out)
        both_ways = cells.yearly("wheeling_charge") if cells.given("wheeling_charge") else 0
        charge = np.asarray(scope.layered(both_ways, _covering(charges, ends[at])))
        return Direction(ends[at], ends[1 - at], ratings[at] * (1 - out), np.asarray(loss), ratings[at], charge)

    asset = resolve_asset(cells, AssetKind.LINE, ends, status, size)
    directions, carrier = (direction(0), direction(1)), row.get("carrier", POWER)
    if carrier != POWER:
        cells.unused("capacity_credit", tr("It does not carry power."))
        if "reactance" in row.values:
            cells.error(
                "reactance", tr("{name} has a reactance, but carries no power.", name=cells.name), tr("Clear the cell.")
            )
    credit = cells["capacity_credit"] if carrier == POWER else 0.0
    holds_reserve = carrier == POWER and scope.settings.line_reserve_share
    if not holds_reserve:
        cells.unused("reserve_credit", tr("It gives no spinning reserve."))
    reserve_credit = cells["reserve_credit"] if holds_reserve else 1.0
    reactance = row.get("reactance", 0.0)
    line = Line(asset, directions, credit, carrier, reactance, reserve_credit=reserve_credit, is_one_way=is_one_way)
    if any(map(line.is_switched, scope.periods)) and not math.isclose(asset.integer_unit or 0, asset.ceiling):
        cells.error(
            "unit_size",
            tr("{name} has a reactance, which would change with the number of its units.", name=cells.name),
            tr("Make its Capacity and Unit size the same, with one row for each circuit; or set Whole units to no."),
        )
    return _with_forced_outages(cells, line)


def _with_forced_outages(cells: Cells, line: Line) -> Line:
    if (circuits := cells.row.get("circuits", 1)) % 1:
        cells.error(
            "circuits",
            tr("{name} has {circuits:g} circuits.", name=cells.name, circuits=circuits),
            tr("Give a whole number."),
        )
    if not (cells.given("outage_rate") and (rate := cells.yearly("outage_rate")).any()):
        for key in ("repair_time", "circuits"):
            cells.unused(key, tr("There is no Outage rate."))
        return line
    if circuits > 1 and line.reactance:
        message = tr("{name} has a reactance, which would change when one of its circuits fails.", name=cells.name)
        cells.error("circuits", message, tr("Give each circuit its own row."))
    return replace(line, outage_rate=rate, repair_time=cells["repair_time"], circuits=int(cells["circuits"]))


def resolve_minimum_flows(scope: Scope, lines: tuple[Line, ...]) -> dict[tuple[str, str], Array]:
    """Read the minimum flows between zones, and refuse one that the lines cannot carry."""
    flows = {}
    for row, values in scope.year_table(trade.MINIMUM_FLOWS).items():
        ends = row.values["from"], row.values["to"]
        power_lines = (line for line in lines if line.carrier == POWER)
        ways = [(line, way) for line in power_lines for way in line.directions if (way.sender, way.receiver) == ends]
        carried = scope.constant(0)
        for period in scope.periods:
            rated = [(line.asset.bounds(period)[1], way.rating[period.index]) for line, way in ways]
            by_line = (np.where(rating, capacity, 0) * rating for capacity, rating in rated)
            carried[period.index] = np.min(sum(by_line, start=np.zeros(1)))
        flows[ends] = within_reach(scope, row, np.nan_to_num(values), carried)
        for period, most in zip(scope.periods, carried, strict=True):
            if flows[ends][period.index] > most * (1 + 1e-9):
                scope.report.error(
                    row.at(period.year),
                    tr(
                        "{sender} must send {flow:g} MW to {receiver} in {year}, but its lines can carry {most:g} MW.",
                        sender=ends[0],
                        flow=flows[ends][period.index],
                        receiver=ends[1],
                        year=period.year,
                        most=most,
                    ),
                    tr("Lower the flow, or add to the lines."),
                )
                break
    return flows


def resolve_markets(scope: Scope) -> tuple[Market, ...]:
    """Make an external market for each zone, external zone and direction, with its limits and prices."""
    prices = step_table(scope, trade.EXTERNAL_PRICES)
    limits: dict[tuple[str, str, str], dict[str | None, Array]] = defaultdict(dict)
    first_rows: dict[tuple[str, str, str], Row] = {}
    for row, values in scope.year_table(trade.EXTERNAL_TRADE).items():
        key = row.values["zone"], row.values["external_zone"], row.values["direction"]
        limits[key][row.get("season")] = values
        first_rows.setdefault(key, row)
    markets = []
    for key, by_season in limits.items():
        row, name = first_rows[key], key[1]
        if name not in prices:
            message = tr("{name} has no prices.", name=name)
            scope.report.error(
                row.at("external_zone"),
                message,
                sending_to(
                    tr("Give it a column on {external_prices}.", external_prices=trade.EXTERNAL_PRICES.label),
                    trade.EXTERNAL_PRICES,
                ),
            )
            continue
        closed = scope.constant(0)
        seasons = [by_season.get(season, by_season.get(None, closed)) for season in scope.time.seasons]
        if any(values is closed for values in seasons):
            scope.report.applied(row, tr("There is no trade in the seasons that have no row."))
        limit = np.array(seasons).T[:, scope.time.season_of]
        markets.append(Market(*key, np.where(np.isnan(prices[name]), 0, limit), np.nan_to_num(prices[name])))
    return tuple(markets)
