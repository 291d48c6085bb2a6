"""Resolves the three finance sheets into one record, in which the new assets are grouped by their terms."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any, cast

from epm.case import Case
from epm.case.assets import Asset
from epm.case.problems import sending_to
from epm.features.contracts import EXISTING_DEBT, POWER_CONTRACTS
from epm.features.financing import FINANCE_BY_YEAR, FINANCE_SETTINGS, FINANCING_TERMS, IF_NOT_GIVEN
from epm.inputs.base.report import listed
from epm.inputs.base.rows import Row
from epm.inputs.resolve.excluded import asset_rows
from epm.inputs.resolve.scope import Points, Scope, name_of
from epm.inputs.tables.interpolation import between
from epm.inputs.tables.lead_time import ready_year
from epm.language import tr

_EARLIEST = 30  # years before the study, for prices
_UNUSED_YEARS = 20.0  # for a tenor with no debt or a life with no assets, so that no formula divides by 0
_SUBJECTS = ("asset", "technology", "fuel")


@dataclass(frozen=True)
class Terms:
    """The cells of Financing terms, with every blank filled in."""

    owner: str
    debt_share: float
    interest: float
    tenor: float
    grace: float
    return_on_equity: float
    depreciation: float
    tax: float
    foreign_share: float
    financed_in: str


@dataclass(frozen=True, eq=False)
class Finance:
    """All the finance inputs of a case."""

    country: str  # blank for the whole system
    local_currency: str  # blank for that of the case
    settings: Mapping[str, Any]  # the other cells of Finance settings, by key
    by_year: Mapping[str, Points]  # the columns of Finance by year that have values, by key
    existing_debt: tuple[Points, ...]
    foreign_fuel: Mapping[str, float]  # by fuel; a blank stands for all the others
    groups: Mapping[str, Terms]  # by name
    group_of: Mapping[tuple[str, str], str]  # by asset
    ipps: frozenset[str]  # the names of the assets that IPPs own
    start_years: Mapping[str, tuple[float, float]]  # the first and the last in which an asset may start, by its name

    def share_of(self, case: Case, zones: tuple[str, ...]) -> float:
        """Returns the share of these zones that is financed."""
        return sum(self.country in ("", case.zones[zone].country) for zone in zones) / len(zones)

    def in_year(self, key: str, year: int) -> float:
        """Returns a column of Finance by year in a calendar year. It is 0 where there is none."""
        points: Points = self.by_year.get(key) or {None: cast(float, IF_NOT_GIVEN.get(key, 0.0))}
        dated = [given for given in points if given is not None]
        if dated and key == "exchange_rate":
            return points.get(year, 0.0)
        if dated and key == "tariff" and not min(dated) <= year <= max(dated):
            return 0.0
        return _interpolated(points, year)

    def debt_service(self, year: int) -> float:
        begun = (points for points in self.existing_debt if any(given is None or given <= year for given in points))
        return sum(_interpolated(points, year) for points in begun)


def _interpolated(points: Points, year: int) -> float:
    dated = {given: value for given, value in points.items() if given is not None}
    return float(between(dated, year)) if dated else points[None]


def resolve(scope: Scope, case: Case) -> Iterator[Finance]:
    rows, report = scope.rows(FINANCE_SETTINGS), scope.report
    if not rows:
        _report_missing_settings(scope)
        return
    row = rows[0]
    for other in rows[1:]:
        remedy = tr("Keep one row. For another country, solve a copy of the case with --plan.")
        report.error(other.at(), tr("The finance is that of one utility, but this is a second row."), remedy)
    countries = {area.country for area in case.zones.values()}
    country = row.get("country", "") if len(countries) > 1 else ""
    own = [a for a in case.assets.values() if any(country in ("", case.zones[zone].country) for zone in a.zones)]
    local, settings = _local_currency(scope, row), _settings(scope, row)
    _warn_of_scope(scope, case, row, own)
    debts = (debt for debt in scope.rows(EXISTING_DEBT) if debt.spread and country in ("", debt.get("country")))
    for debt in (debt for debt in scope.rows(EXISTING_DEBT) if country and "country" not in debt.values):
        message = tr("This debt is that of the whole system, and is not in the tariff of {country}.", country=country)
        report.warning(debt.at("country"), message, tr("Name the country that pays it."))
    terms = _TermRows(scope)
    _warn_of_unused_terms(scope, case)
    groups, group_of = terms.grouped(own, row)
    _warn_of_contracts(scope, {name for (_, name), group in group_of.items() if groups[group].owner == "IPP"})
    yield Finance(
        country=country,
        local_currency=local,
        settings=settings,
        by_year=_by_year(scope, local, settings),
        existing_debt=tuple(dict(debt.spread) for debt in debts),
        foreign_fuel={"": settings["foreign_share_of_fuel"], **terms.of_fuels},
        groups=groups,
        group_of=group_of,
        ipps=frozenset(asset.name for asset in own if terms.cell(asset, "owner") == "IPP"),
        start_years=dict(_start_years(scope, case)),
    )


def _report_missing_settings(scope: Scope) -> None:
    if dropped := [row for row in scope.tables.dropped if row.table.sheet is FINANCE_SETTINGS]:
        scope.report.warning(dropped[0].at(), tr("This country is left out of the quick run, and so is its finance."))
    elif not scope.tables[FINANCE_SETTINGS].rows:
        for row in (*scope.rows(FINANCE_BY_YEAR), *scope.rows(FINANCING_TERMS))[:1]:
            remedy = tr("Fill in one row there. A Tariff method is enough.")
            scope.report.error(row.at(), tr("There are finance inputs, but Finance settings has no row."), remedy)


def _is_blank(row: Row, key: str) -> bool:
    return key not in row.values and key not in row.refused


def _local_currency(scope: Scope, row: Row) -> str:
    name: str = row.get("local_currency", "")
    if not name or scope.tables.units.is_currency(name):
        if row.get("exchange_rate", 1) != 1:
            message = tr("There is an Exchange rate, but no Local currency other than that of the case.")
            scope.report.error(row.at("local_currency"), message, tr("Name the currency, or clear the rate."))
        return ""
    if re.search(r"[$\[\]{}]", name):
        scope.report.error(
            row.at("local_currency"), tr("'{name}' cannot be a unit.", name=name), tr("Type its code, such as BRL.")
        )
    if _is_blank(row, "exchange_rate"):
        remedy = tr(
            "Type the {name} for one {currency} in the Price year.", name=name, currency=scope.settings.currency
        )
        scope.report.error(row.at("exchange_rate"), tr("{name} has no Exchange rate.", name=name), remedy)
    return name


def _settings(scope: Scope, row: Row) -> dict[str, Any]:
    first, last, names = scope.periods[0].first_year, scope.periods[-1].last_year, FINANCE_SETTINGS.by_key
    for amount, key in (
        ("opening_rate_base", "remaining_life"),
        ("opening_rate_base", "return_on_opening_rate_base"),
        ("opening_equity", "return_on_opening_equity"),
    ):
        if row.get(amount) and _is_blank(row, key):
            scope.report.error(
                row.at(key),
                tr("{column} needs a {other}.", column=names[amount].label, other=names[key].label),
                tr("Fill it in."),
            )
    _check_whole_years(scope, row, "remaining_life")
    if not first - _EARLIEST <= row.get("price_year", first) <= last:
        remedy = tr("Type a year from {first} to {last}.", first=first - _EARLIEST, last=last)
        scope.report.error(row.at("price_year"), tr("The Price year is far from the years of the study."), remedy)
    blanks = {"exchange_rate": 1.0, "price_year": first, "remaining_life": _UNUSED_YEARS}
    keys = (key for key in names if key not in ("country", "local_currency"))
    return {key: scope.default(row, key) or blanks.get(key, 0.0) for key in keys}


def _check_whole_years(scope: Scope, row: Row, *keys: str) -> None:
    for key in (key for key in keys if row.get(key, 0) % 1):
        message = tr("{column} is {years:g} years.", column=row.table.sheet.by_key[key].label, years=row.values[key])
        scope.report.error(row.at(key), message, tr("Round it to whole years."))


def _warn_of_scope(scope: Scope, case: Case, row: Row, assets: list[Asset]) -> None:
    """Warns where the tariff covers more or less than a reader would take it to."""
    warn = scope.report.warning
    if "country" not in row.values and len({area.country for area in case.zones.values()}) > 1:
        warn(
            row.at("country"),
            tr("All the countries are financed as one utility, with one tariff."),
            tr("Name one Country."),
        )
    if _is_blank(row, "opening_rate_base") and any(asset.status == "existing" and asset.vintages for asset in assets):
        message = tr("The tariff by rate base has nothing for the capital of existing assets.")
        warn(row.at("opening_rate_base"), message, tr("Fill in their book value, or type 0."))
    if any(demand.any() for pool in case.pools for demand in pool.demand.values()):
        warn(
            row.at(), tr("The tariff of power also bears the cost of the other carriers, whose sales are not counted.")
        )
    if any("zone" in dropped.values for dropped in scope.tables.dropped):
        message = tr("In this quick run, all the network costs, rate base and debt fall on the zones that are left.")
        warn(row.at(), message)


def _warn_of_contracts(scope: Scope, new_ipps: set[str]) -> None:
    for row in scope.rows(POWER_CONTRACTS):
        if row.get("plant") in new_ipps and row.get("capacity_payment"):
            message = tr(
                "The tariff pays {plant} both this and a capacity payment that repays its Capex.",
                plant=row.values["plant"],
            )
            remedy = tr("If this payment covers its capital, clear its Capex.")
            scope.report.warning(row.at("capacity_payment"), message, remedy)


def _warn_of_unused_terms(scope: Scope, case: Case) -> None:
    """Warns of a technology's row that covers no new asset, even one that is excluded or left out of a quick run."""
    rows = (*asset_rows(scope.tables), *(row for row in scope.tables.dropped if "status" in row.values))
    new = {row.get("technology") for row in rows if row.values["status"] != "existing"}
    new |= {asset.technology for asset in case.assets.values() if asset.status != "existing"}
    for row in scope.rows(FINANCING_TERMS):
        if (technology := row.get("technology")) and technology not in new:
            message = tr(
                "No candidate or committed asset has the technology {technology}, so this row has no effect.",
                technology=technology,
            )
            remedy = tr("Check the technology. For an existing IPP, name the asset.")
            scope.report.warning(row.at("technology"), message, remedy)


def _by_year(scope: Scope, local: str, settings: Mapping[str, Any]) -> dict[str, Points]:
    columns: dict[str, dict[int | None, float]] = defaultdict(dict)
    first, last, report = scope.periods[0].first_year, scope.periods[-1].last_year, scope.report
    for row in scope.rows(FINANCE_BY_YEAR):
        year = row.get("calendar_year")
        for key in (key for key in row.values if key != "calendar_year"):
            columns[key][year] = row.values[key]
            if None in columns[key] and len(columns[key]) == 2:
                message = tr(
                    "{column} is given both for all years and for single years.",
                    column=FINANCE_BY_YEAR.by_key[key].label,
                )
                report.error(row.at(key), message, tr("Keep one of the two."))
        if year and year < first - _EARLIEST:
            report.error(
                row.at("calendar_year"), tr("{year} is long before the study.", year=year), tr("Check the year.")
            )
        if rate := row.get("exchange_rate"):
            if not local and rate != 1:
                message = tr("There is an Exchange rate, but Finance settings has no Local currency.")
                report.error(row.at("exchange_rate"), message, tr("Name the currency, or clear the rate."))
            elif year in (None, settings["price_year"]) and not math.isclose(rate, settings["exchange_rate"]):
                message = tr(
                    "Finance settings has {exchange_rate:g} as the rate in {price_year}.",
                    exchange_rate=settings["exchange_rate"],
                    price_year=settings["price_year"],
                )
                report.error(row.at("exchange_rate"), message, tr("Give one rate for the Price year."))
            elif year and year > last:
                report.warning(
                    row.at("exchange_rate"), tr("A rate for a year after the study has no effect."), tr("Clear it.")
                )
    if min((year or first for year in columns.get("tariff", ())), default=first) > last:
        row = next(row for row in scope.rows(FINANCE_BY_YEAR) if "tariff" in row.values)
        message = tr("The Tariff begins after the study, so no subsidy is worked out.")
        report.warning(row.at("tariff"), message, tr("Give it also for the first year of the study."))
    for key in ("local_inflation", "foreign_inflation", "collection"):
        if key not in columns:
            column = FINANCE_BY_YEAR.by_key[key]
            report.note(
                (FINANCE_BY_YEAR.label, ""),
                tr(
                    "{column} is not given. The default is used: {default}.",
                    column=column.label,
                    default=tr(column.blank),
                ),
            )
    return {**columns} if local else {**columns, "exchange_rate": {None: 1.0}}


def _start_years(scope: Scope, case: Case) -> Iterator[tuple[str, tuple[float, float]]]:
    lead_times = {asset.name: asset.lead_time for asset in reversed(case.assets.values())}
    for row in (row for row in asset_rows(scope.tables) if name_of(row) in lead_times):
        start = row.get("start_year", -math.inf)
        if row.values["status"] == "candidate":
            earliest = max(start, ready_year(scope.tables, lead_times[name_of(row)]))
            yield (
                name_of(row),
                (earliest, min(row.get("last_start_year", math.inf), row.get("retirement_year", math.inf) - 1)),
            )
        else:  # a part that the plan sizes comes with its whole
            start = max(start, scope.periods[0].first_year)
            yield name_of(row), (start, start)


class _TermRows:
    """The rows of Financing terms, by what they cover."""

    def __init__(self, scope: Scope) -> None:
        self._scope, self.of_fuels = scope, dict[str, float]()
        self._rows: dict[tuple[str, str], Row] = {}
        existing = {name_of(row) for row in asset_rows(scope.tables) if row.values["status"] == "existing"}
        for row in scope.rows(FINANCING_TERMS):
            named = [(key, row.values[key]) for key in _SUBJECTS if key in row.values]
            cells = [key for key in row.values if key not in _SUBJECTS]
            _check_whole_years(scope, row, "tenor", "grace", "depreciation")
            if len(named) > 1:
                scope.report.error(
                    row.at(), tr("The row names more than one asset, technology or fuel."), tr("Keep one.")
                )
            elif "fuel" not in row.values:
                self._rows[named[0] if named else ("", "")] = row
            else:
                if "foreign_share" in cells:
                    self.of_fuels[row.values["fuel"]] = row.values["foreign_share"]
                if cells != ["foreign_share"] and not row.refused:
                    scope.report.warning(
                        row.at(), tr("Of a fuel's row, only the Foreign share is used."), tr("Fill in only that.")
                    )
            if row.get("asset") in existing and (unused := [key for key in cells if key != "owner"]):
                message = tr("{asset} exists, so only its Owner is used.", asset=row.values["asset"])
                remedy = sending_to(
                    tr("Put its capital on Power contracts, or in the Opening rate base and Existing debt."),
                    POWER_CONTRACTS,
                )
                scope.report.warning(row.at(unused[0]), message, remedy)

    def _covering(self, asset: Asset) -> list[Row]:
        """Lists the rows that cover an asset, the most specific first."""
        subjects = [("asset", asset.name), ("technology", asset.technology), ("", "")]
        return [self._rows[key] for key in subjects[: 1 if asset.status == "existing" else None] if key in self._rows]

    def cell(self, asset: Asset, key: str) -> Any:
        rows = self._covering(asset)
        if given := [row.values[key] for row in rows if key in row.values]:
            return given[0]
        if rows and key in IF_NOT_GIVEN:
            self._scope.default(rows[-1], key)  # which notes it
        return IF_NOT_GIVEN.get(key)

    def grouped(self, assets: list[Asset], settings: Row) -> tuple[dict[str, Terms], dict[tuple[str, str], str]]:
        """Returns the terms of each group, and the group of each new asset that has a capex."""
        members: dict[Terms, list[Asset]] = defaultdict(list)
        lacking: dict[tuple[Row | None, str], list[str]] = defaultdict(list)
        for asset in assets:
            if asset.status in ("candidate", "committed") and any(vintage.capex for vintage in asset.vintages):
                terms, needed = self._terms(asset)
                members[terms].append(asset)
                rows = self._covering(asset)
                for key in (key for key in needed if not any(key in row.refused for row in rows)):
                    lacking[(rows[-1], key) if rows else (None, "")].append(asset.name)
        for (row, key), names in lacking.items():
            who = listed(dict.fromkeys(names))
            if row:
                message = tr("No {column} is given for {who}.", column=FINANCING_TERMS.by_key[key].label, who=who)
                self._scope.report.error(row.at(key), message, tr("Fill it in."))
            else:
                remedy = sending_to(
                    tr("Add rows to Financing terms. One that names nothing covers all new assets."), FINANCING_TERMS
                )
                self._scope.report.error(settings.at(), tr("No financing terms are given for {who}.", who=who), remedy)
        groups: dict[str, Terms] = {}
        group_of: dict[tuple[str, str], str] = {}
        for terms, own in members.items():
            subjects = (a.name if ("asset", a.name) in self._rows else a.technology or a.name for a in own)
            label = listed(dict.fromkeys(subjects), most=3)
            name = next(name for n in count(1) if (name := f"{label} ({n})" if n > 1 else label) not in groups)
            groups[name] = terms
            group_of |= dict.fromkeys((asset.key for asset in own), name)
        return groups, group_of

    def _terms(self, asset: Asset) -> tuple[Terms, list[str]]:
        """Returns an asset's terms, and the keys of the cells that it needs and lacks."""
        cells = {key: self.cell(asset, key) for key in FINANCING_TERMS.by_key if key not in _SUBJECTS}
        if cells["depreciation"] is None and math.isfinite(asset.life):
            cells["depreciation"] = float(max(round(asset.life), 1))
        needed = ["debt_share", "depreciation"]
        if cells["debt_share"]:
            needed += ["interest", "tenor"]
        if cells["debt_share"] != 1:
            needed.append("return_on_equity")
        if cells["tenor"] is not None and cells["grace"] >= cells["tenor"]:
            row = next(row for row in self._covering(asset) if row.values.keys() & {"grace", "tenor"})
            message = tr(
                "A Grace of {grace:g} years leaves none of the Tenor of {tenor:g} to repay in.",
                grace=cells["grace"],
                tenor=cells["tenor"],
            )
            self._scope.report.error(row.at("grace"), message, tr("Give a Tenor that includes the Grace."))
        blanks = {"tenor": cells["grace"] + _UNUSED_YEARS}
        filled = {key: blanks.get(key, 0.0) if value is None else value for key, value in cells.items()}
        return Terms(**filled), [key for key in needed if cells[key] is None]
