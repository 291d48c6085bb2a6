"""Checks what is built, and the reserves, limits and targets that a plan must meet."""

import math

import numpy as np

from epm.audit.books import NEAR_ZERO, Books
from epm.audit.firm_capacity import check_listed, firm_imports, firm_plants
from epm.case.costs import Cost
from epm.case.firm_lines import beyond_groups, loan_limit
from epm.case.maintenance import lost_to_maintenance
from epm.case.time import Array
from epm.case.totals import Measure, Terms, Total, planned


def check_capacity(books: Books, integer_builds: bool) -> None:
    periods = books.case.periods
    for asset in books.case.assets.values():
        name, capacity, sizes = asset.name, books.capacity_of(asset), books.sizes_of(asset)
        vintages = list(zip(asset.vintages, sizes, strict=True))
        running = asset.shares(periods).running * sizes
        may_retire = np.zeros(running.shape, dtype=bool)
        if asset.retires_from <= periods[-1].year:
            may_retire[:] = [[asset.may_retire(v, p) for v in asset.vintages] for p in periods]
        most, least = running.sum(axis=1), (running * ~may_retire).sum(axis=1)
        books.at_most("Capacity is what was built and runs", "MW", name, capacity, np.minimum(most, asset.ceiling))
        books.at_most("Only what may close is closed", "MW", name, least, capacity)
        books.at_most("Building is within its limits", "MW", name, sizes, [vintage.size for vintage in asset.vintages])
        if integer_builds and asset.integer_unit:
            units = np.array([size for vintage, size in vintages if vintage.period]) / asset.integer_unit
            in_full = np.isin(asset.shares(periods).running, (0, 1)).all(axis=1)
            units = np.r_[units, (most - capacity)[in_full] / asset.integer_unit]  # and those retired
            scale = books.least_size("MW") / asset.integer_unit
            books.equal("Units are whole", "units", name, units, units.round(), scale)


def check_reserves(books: Books) -> None:
    case = books.case
    for margin in case.planning_reserve:
        area = margin.area
        firm = firm_plants(books, area) + firm_imports(books, area)
        for line, way in case.ways:
            if way.receiver in area.zones and way.sender not in area.zones:
                firm = firm + line.capacity_credit * way.full_rating.mean(axis=1) * books.capacity_of(line.asset)
        firm = firm - beyond_groups(case, area, books.capacity_of)
        check_listed(books, margin, firm)
        short = books.figures("Planning reserve", "Shortfall", "Country", "Zone")[area.country, area.zone]
        needed = (1 + margin.values) * case.peak_sent_out(area) + lost_to_maintenance(
            case, margin, books.on_maintenance
        )
        books.at_least("Planning reserves are met or reported short", "MW", area.name, firm + short, needed)
    for need in case.spinning_reserve:
        area = need.area
        held = sum(books.reserve_of(p) - p.forecast_error * books.output_of(p) for p in books.plants_in(area))
        for line, way in case.ways:
            if way.receiver in area.zones and way.sender not in area.zones:
                limit = books.capacity_of(line.asset)[:, None] * way.rating[:, case.time.season_of]
                spare = line.reserve_credit * limit - books.sent_on(line.name, way.sender)
                held = held + case.settings.line_reserve_share * spare
        short = books.figures("Reserve by step", "Shortfall", "Country", "Zone")[area.country, area.zone]
        needed = need.values[:, None]
        books.at_least("Spinning reserves are met or reported short", "MW", area.name, held + short, needed, 100)


def check_zonal_reserve(books: Books) -> None:
    case, none = books.case, np.zeros(len(books.case.periods))
    if not case.zonal_reserve:
        return
    margins = {margin.area.zone: margin.values for margin in case.zonal_reserve}
    loans = books.figures("Firm transfers", "Lent", "Line", "From")
    lent, borrowed = (dict.fromkeys(case.zones, none) for _ in range(2))
    own = {zone: firm_plants(books, area, True) + firm_imports(books, area) for zone, area in case.zones.items()}
    for margin in case.zonal_reserve:
        check_listed(books, margin, own[margin.area.zone])
    for transfer in case.firm_transfers:
        line, ends, limit = case.line_of(transfer), transfer.area.zones, np.nan_to_num(transfer.values)
        installed = books.capacity_of(line)
        most = np.minimum(limit, installed) if line.status == "candidate" else limit * installed / (line.ceiling or 1)
        both = sum(loans[line.name, end] for end in ends)
        books.at_most("Firm transfers are within their limits", "MW", line.name, both, most)
        for lender, borrower in transfer.ways:
            counts = transfer.is_backed | ~np.isnan(margins.get(lender, none + math.nan))
            lent[lender] = lent[lender] + counts * loans[line.name, lender]
            borrowed[borrower] = borrowed[borrower] + loans[line.name, lender]
    for group in case.line_groups:
        through = sum((loans[way] for way, sign in group.signs.items() if sign > 0), none)
        most = loan_limit(case, group)[: len(none)]
        books.at_most("Firm transfers are within their line groups", "MW", group.name, through, most)
    for zone, area in case.zones.items():
        books.at_most("Zones lend only their own firm capacity", "MW", zone, lent[zone], own[zone])
        if zone in margins:
            firm = own[zone] - lent[zone] + borrowed[zone] + books.figures("Zonal reserve", "Shortfall", "Zone")[zone]
            needed = (1 + margins[zone]) * case.peak_sent_out(area)
            books.at_least("Zonal reserves are met or reported short", "MW", zone, firm, needed)


def missed_by(books: Books, total: Total) -> Array:
    missed = books.figures("Limits", "Missed by", "Rule", "Area", "Subject", "Given at")
    return missed[total.sheet, total.area.name, total.subject, total.source]


def added_up(books: Books, terms: Terms, season: int | None = None) -> Array:
    """Returns the weighted sum of the quantities in each period."""
    case, hours = books.case, books.case.time.hours_in(season)
    units, summed = {unit.name: unit for unit in case.units}, np.zeros(len(case.periods))
    for quantity, factors in terms.items():
        measure, key = quantity
        if measure.is_planned:
            asset = case.assets[key[:2]]
            capacity = dict(zip(case.periods, books.capacity_of(asset), strict=True)).__getitem__
            summed += factors * [
                planned(quantity, asset, period, capacity, books.sizes_of(asset)) for period in case.periods
            ]
        elif measure in (Measure.OUTPUT, Measure.FIRED):
            by_burn = (books.on_fuel if measure is Measure.OUTPUT else books.fired_by)(units[key[0]])
            summed += factors * sum(output @ hours for burn, output in by_burn.items() if burn.fuel == key[1])
        else:
            summed += factors * ((books.sent_on(*key) if measure is Measure.FLOW else books.traded_in(key)) @ hours)
    return summed


def check_links(books: Books, integer_builds: bool) -> None:
    check = "Linked projects keep their link"
    for link in books.case.project_links:
        project, other = books.case.assets[link.project], books.case.assets[link.other]
        mine, theirs = (
            1.0 * (books.capacity_of(asset) > NEAR_ZERO)
            if integer_builds
            else books.capacity_of(asset) / max(asset.ceiling, 1e-9)
            for asset in (project, other)
        )
        if link.needs:
            needed = mine * (other.integer_unit or (other.ceiling if other.ceiling < math.inf else 2 * NEAR_ZERO))
            books.at_most(check, "", link.source, needed, books.capacity_of(other), books.least_size("MW"))
        else:
            books.at_most(check, "", link.source, mine.max() + theirs.max(), 1)


def check_limits(books: Books) -> None:
    case, check = books.case, "Yearly limits are kept or reported missed"
    for total in case.totals:
        reached = total.so_far(added_up(books, total.terms, total.season))
        limit = np.where(total.is_due, total.values, np.nan) + added_up(books, total.allowance, total.season)
        largest_factor = max((abs(factors).max() for factors in total.terms.values()), default=0)
        size = abs(reached) + (books.least_size("MW") if total.is_planned else case.time.weight.sum()) * largest_factor
        missed = missed_by(books, total) * (total.missed is not None)
        if total.years is not None:
            size = size + total.years.sum() * case.time.weight.sum() * largest_factor
        if total.sense != ">=":
            books.at_most(check, "", total.source, reached - missed, limit, size)
        if total.sense != "<=":
            books.at_least(check, "", total.source, reached + missed, limit, size)
    units = {unit.name: unit for unit in case.units}
    for cap in case.output_limits:
        given = np.zeros((len(case.periods), len(case.time)))
        for _, (name, fuel) in cap.terms:
            given += sum(output for burn, output in books.on_fuel(units[name]).items() if burn.fuel == fuel)
        books.at_most("Groups of plants keep their output limits", "MW", cap.source, given, cap.values[:, None])
    for share in case.step_trade_shares:
        flows = books.figures("External flows", "Power", "Zone", "Direction")
        traded = np.sum([flows[zone, share.subject] for zone in share.area.zones], axis=0)
        allowed = share.values[:, None] * case.demand_in(share.area).clip(min=0)
        books.at_most("External trade is within its shares", "MW", share.source, traded, allowed)
    paid = books.figures("Costs", "Yearly", "Component")[Cost.CAPITAL] @ [period.own_worth for period in case.periods]
    limit_in_millions = math.inf if case.settings.capital_limit is None else case.settings.capital_limit / 1e6
    books.at_most("Capital is within its limit", "million", "System", paid, limit_in_millions)
