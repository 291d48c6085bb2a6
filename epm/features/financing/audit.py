"""Checks the finance tables against the case, the plan's tables and one another, without the code that made them."""

import numpy as np
import pandas as pd

from epm.audit.books import Books
from epm.case.assets import AssetKind
from epm.case.costs import Cost
from epm.case.time import Array
from epm.features.financing.inputs import Finance
from epm.language import tr

_FUNDS, _DEBT = "Sources and uses of funds balance", "New debt is what was drawn and is not yet repaid"
_PLAN, _TARIFF = "The finance covers the plan's capex and costs", "The tariff and the subsidy meet the requirement"
_UNIT = "million"
_OPERATING = (
    *("IPP payments", "Fuel", "O&M", "Imports less exports", "Take-or-pay", "Annuities"),
    *("Carbon and other costs", "Network and retail costs"),
)
_BY_MODEL_YEAR = (
    *("Fuel", "Fuel of IPPs", "O&M", "O&M of IPPs", "Carbon and other costs"),
    *("Power contracts", "Take-or-pay", "Imports less exports"),
)


def check(books: Books) -> None:
    for finance in books.case.records(Finance):
        _check_capex(books, finance)
        _check_costs(books, finance)
    check_means(books)


def check_means(books: Books) -> None:
    for finance in books.case.records(Finance):
        _check_funds(books, finance)
        _check_tariff(books, finance)


def _sum(table: pd.DataFrame, *columns: str) -> Array:
    return table[list(columns)].to_numpy(dtype=float).sum(axis=1)


def _basis(books: Books, *items: str) -> pd.DataFrame:
    table = books.table("Finance basis")
    return table[table["Item"].isin(items)]


def _check_capex(books: Books, finance: Finance) -> None:
    case, built = books.case, books.table("Investment")[["Kind", "Name", "Capex"]].to_numpy().tolist()
    capex = sum(finance.share_of(case, case.assets[kind, name].zones) * amount for kind, name, amount in built)
    books.equal(_PLAN, _UNIT, "Investment", books.table("Funding")["Capex at constant prices"].sum(), capex)


def _check_costs(books: Books, finance: Finance) -> None:
    """Checks that in a model year the operating costs are all that the plan pays, other than for capital."""
    case, costs, supply = books.case, books.table("Costs"), books.table("Cost of supply")
    if finance.country:
        if costs[(costs["Kind"] == "cost") & (costs["Country"] == "System")]["Yearly"].any():
            books.flags.append(
                tr(
                    "Some costs are those of the whole system, and are not in the tariff of {country}.",
                    country=finance.country,
                )
            )
        costs, supply = (table[table["Country"] == finance.country] for table in (costs, supply))
    paid = costs[(costs["Kind"] == "cost") & ~costs["Component"].isin([Cost.CAPITAL, Cost.LINES, Cost.EXTERNAL])]
    lines = [asset for asset in case.assets.values() if asset.kind is AssetKind.LINE]
    stated = _basis(books, *_BY_MODEL_YEAR)
    for period in case.periods:
        own = paid[paid["Year"] == period.year]["Yearly"]
        bought = supply[supply["Year"] == period.year]["Net purchases from neighbours"].sum()
        of_lines = sum(
            finance.share_of(case, a.zones) * (a.fixed_om * books.capacity_of(a))[period.index] for a in lines
        )
        found = stated[stated["Calendar year"] == period.year]["Value"].sum()
        books.equal(
            _PLAN,
            _UNIT,
            tr("Costs in {year}", year=period.year),
            found,
            own.sum() + bought + of_lines / 1e6,
            own.abs().sum(),
        )


def _check_funds(books: Books, finance: Finance) -> None:
    """Prices each group's capex from the inputs, and follows the money through its accounts into the totals."""
    funding, accounts = books.table("Funding"), books.table("Financing")
    years, rate = funding["Calendar year"].to_numpy(), _sum(funding, "Exchange rate")

    def index(key: str) -> Array:
        level = np.cumprod([1 + finance.in_year(key, year) for year in years])
        return level / level[years == finance.settings["price_year"]]

    abroad, at_home = index("foreign_inflation") * rate, index("local_inflation") * finance.settings["exchange_rate"]
    real, used = _basis(books, "Capex"), np.zeros(len(years))
    for name, own in accounts.groupby("Group", sort=False) if len(accounts) else ():
        terms, spent = finance.groups[str(name)], real[real["Subject"] == name].set_index("Calendar year")["Value"]
        price = terms.foreign_share * abroad + (1 - terms.foreign_share) * at_home
        uses = spent.reindex(years, fill_value=0.0).to_numpy() * price + _sum(own, "Interest during construction")
        books.equal(_FUNDS, _UNIT, str(name), _sum(own, "Loans drawn", "Equity paid in"), uses)
        used += uses
        worth = rate if terms.financed_in == "foreign" else 1.0
        drawn, repaid, debt = (_sum(own, column) / worth for column in ("Loans drawn", "Repayment", "Debt outstanding"))
        books.equal(_DEBT, _UNIT, str(name), debt, np.cumsum(drawn - repaid), drawn.sum())
        books.at_least(_DEBT, _UNIT, str(name), debt, 0.0, drawn.sum())
        interest = _sum(own, "Interest", "Interest during construction") / worth
        on_capex = terms.debt_share * (uses - _sum(own, "Interest during construction")) / worth
        books.equal(
            _DEBT,
            _UNIT,
            tr("the interest of {name}", name=name),
            interest,
            terms.interest * (np.r_[0, debt[:-1]] + on_capex),
            drawn.sum(),
        )
    unfinished = _sum(funding, "Interest during construction")[-1]
    books.equal(_PLAN, _UNIT, tr("what is still being built as the study ends"), unfinished, 0.0, used.sum())
    sources = "Loans to the utility", "Equity of the utility", "Loans to IPPs", "Equity of IPPs"
    uses_of_funds = "Capex of the utility", "Capex of IPPs", "Interest during construction"
    for columns in (sources, uses_of_funds, ("Funds raised",), ("Disbursement",)):
        books.equal(_FUNDS, _UNIT, "Funding", _sum(funding, *columns), used)


def _check_tariff(books: Books, finance: Finance) -> None:
    table = books.table("Tariff")
    by_cash = _sum(table, *_OPERATING, "Debt service", "Return on equity paid in", "Tax by cash needs")
    by_rate_base = _sum(table, *_OPERATING, "Depreciation", "Return on rate base", "Tax by rate base")
    required = by_cash if finance.settings["tariff_method"] == "cash needs" else by_rate_base
    paid_for = _sum(table, "Sales") * [finance.in_year("collection", year) for year in table["Calendar year"]]
    sells, has_path = paid_for > 0, table["Given tariff"].notna().to_numpy()
    for column, amount in (
        ("Tariff by cash needs", by_cash),
        ("Tariff by rate base", by_rate_base),
        ("Cost-reflective tariff", required),
    ):
        books.equal(_TARIFF, _UNIT, column, (_sum(table, column) * paid_for)[sells], amount[sells])
    received = _sum(table, "Given tariff") * paid_for + _sum(table, "Subsidy") - _sum(table, "Surplus")
    books.equal(_TARIFF, _UNIT, "Subsidy", received[has_path], required[has_path])
