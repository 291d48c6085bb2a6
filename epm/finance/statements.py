"""The finance statements, from the inputs and the plan's quantities to the tariff."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from epm.finance import basis as items
from epm.finance.basis import LOCAL, PER_KWH, RATE, REAL, Basis, Item
from epm.finance.formulas import BLANK, Cell, Line, Page, Term, added, choose, greatest, least
from epm.finance.projects import Prices, Project, Terms
from epm.language import tr, tr_name, tr_noop

_ZERO = 1e-9  # what rounding leaves of a loan that is repaid
_NOMINAL = tr_noop("Money is nominal. Every figure is a formula over the sheets Finance inputs and Plan quantities.")
_OF_GROUPS = tr_noop(
    "One block for each group of new projects with the same terms. Balances are in its currency of financing."
)
_SINGLE = (
    *(items.BASE_RATE, items.BY_CASH, items.FOREIGN_OM),
    *(items.OPENING_BASE, items.REMAINING_LIFE, items.OPENING_RETURN, items.OPENING_EQUITY, items.EQUITY_RETURN),
)
_YEARLY = (
    *(items.LOCAL_INFLATION, items.FOREIGN_INFLATION, items.GIVEN_RATE, items.NETWORK, items.RETAIL),
    *(items.LOSSES, items.COLLECTION, items.GIVEN_TARIFF, items.EXISTING_DEBT),
)
_PLANNED = (
    *(items.SERVED, items.PLAN_LOSSES, items.OM, items.IPP_OM, items.OTHER),
    *(items.CONTRACTS, items.TAKE_OR_PAY, items.IMPORTS, items.ANNUITIES),
)


class Group(NamedTuple):
    name: str
    owner: str
    lines: list[Line]


class Statements:
    """All the pages. They are made from the tables Finance assumptions and Finance basis."""

    def __init__(self, tables: Mapping[str, pd.DataFrame]) -> None:
        self._basis = basis = Basis(tables)
        self._price_year, self._start = int(basis.figure(items.PRICE_YEAR)), int(basis.figure(items.FIRST_YEAR))
        calendar, constant = basis.calendar, tr("Constant prices are those of {year}.", year=self._price_year)
        to_change, solved = tr("Change the yellow cells: the plan stays as it is."), tr("These come from the solve.")
        self.inputs = Page("Finance inputs", f"{to_change} {constant}", calendar)
        self.quantities = Page("Plan quantities", f"{solved} {constant}", calendar).with_years()
        self.costs = Page("Prices and costs", tr(_NOMINAL), calendar).with_years()
        self.utility = Page("Utility projects", tr(_OF_GROUPS), calendar).with_years()
        self.ipps = Page("IPP projects", tr(_OF_GROUPS), calendar).with_years()
        self.funding = Page("Funding plan", tr(_NOMINAL), calendar).with_years()
        self.tariff = Page("Revenue and tariff", tr(_NOMINAL), calendar, calendar.index(self._start)).with_years()
        self._of: dict[Item, Term] = {}
        self._fuel_shares: dict[str, Term] = {}
        self._terms: dict[str, list[Term]] = {}
        self._add_inputs()
        self._of |= {item: self.quantities.given(*item, basis.series(item)) for item in _PLANNED}
        self._add_prices()
        self._add_fuel()
        self.groups = [self._add_group(name) for name in self._terms]
        self._add_funding()
        self._add_foreign_exchange()
        self._add_tariff(*self._add_requirements(self._add_operating_costs()))

    @property
    def pages(self) -> list[Page]:
        """The pages that have figures, in the order in which they are read."""
        pages = self.tariff, self.funding, self.inputs, self.costs, self.utility, self.ipps, self.quantities
        return [page for page in pages if page.lines]

    def _add_inputs(self) -> None:
        page, basis = self.inputs, self._basis

        def single(item: Item, subject: str = "") -> Term:
            return page.record(
                written_label(item.name, subject), item.unit, [Cell(basis.figure(item, subject), item.unit)]
            )[0]

        page.heading(tr_name("General"))
        self._of |= {item: single(item) for item in _SINGLE}
        for fuel in basis.subjects(items.FOREIGN_FUEL):
            self._fuel_shares[fuel] = single(items.FOREIGN_FUEL, fuel)
        page.heading(tr_name("Terms of new projects"), [tr_name(item.name) for item in items.TERMS])
        for name in basis.subjects(items.IS_IPP):
            cells = [Cell(basis.figure(item, name), item.unit) for item in items.TERMS]
            self._terms[name] = page.record(name, tr_name(self._owner(name)), cells)
        page.with_years()
        for item in _YEARLY:
            style = "optional input" if item in (items.GIVEN_RATE, items.GIVEN_TARIFF) else "input"
            self._of[item] = page.given(*item, basis.series(item), style)

    def _owner(self, group: str) -> str:
        return "IPP" if self._basis.figure(items.IS_IPP, group) else "utility"

    def _add_prices(self) -> None:
        page, of = self.costs, self._of

        def index(of_level: str, of_index: str, inflation: Term) -> Line:
            level = page.running(of_level, "index", lambda before: before * (1 + inflation), at_first=1)
            return page.line(of_index, "index", level / level.in_year(self._price_year))

        page.heading(tr_name("Prices"))
        at_home, abroad = 1 + of[items.LOCAL_INFLATION], 1 + of[items.FOREIGN_INFLATION]
        local = index("Local price level", "Local price index", of[items.LOCAL_INFLATION])
        foreign = index("Foreign price level", "Foreign price index", of[items.FOREIGN_INFLATION])
        given, base, tariff = of[items.GIVEN_RATE], of[items.BASE_RATE], of[items.GIVEN_TARIFF]

        def exchange_rate(before: Term) -> Term:
            by_inflation = choose(page.years > self._price_year, before * at_home / abroad, base * local / foreign)
            return choose(given > 0, given, by_inflation)

        rate = page.running("Exchange rate", RATE, exchange_rate)
        self._prices = Prices(
            rate,
            page.line("Price of what is bought abroad", RATE, foreign * rate),
            page.line("Price of what is bought at home", RATE, local * base),
        )
        self._local_index = local
        self._path = page.running("Tariff path", PER_KWH, lambda before: choose(tariff > 0, tariff, before * at_home))

    def _add_fuel(self) -> None:
        page, prices = self.costs, self._prices
        page.heading(tr_name("Fuel"))
        self._fuel: dict[Item, Term] = {}
        abroad = []
        for item in (items.FUEL, items.IPP_FUEL):
            costs = []
            for fuel, share in self._fuel_shares.items():
                if (series := self._basis.series(item, fuel)).any():
                    real = self.quantities.given(*item, series)
                    costs.append(page.line(real.label, LOCAL, real * prices.mixed(share)))
                    real.subject = costs[-1].subject = fuel
                    abroad.append(real * share)
            self._fuel[item] = added(costs)
        self._foreign_fuel = page.line("Foreign part of all fuel", LOCAL, added(abroad) * prices.foreign)

    def _add_group(self, name: str) -> Group:
        owner = self._owner(name)
        page = self.ipps if owner == "IPP" else self.utility
        self.quantities.heading(name)
        planned = [
            self.quantities.given(*item, self._basis.series(item, name)) for item in (items.CAPEX, items.FINISHED)
        ]
        page.heading(name, [tr_name(item.name) for item in items.TERMS])
        cells = [Cell(term, item.unit) for term, item in zip(self._terms[name], items.TERMS, strict=True)]
        terms, first = Terms(*page.record(tr("Terms, from Finance inputs"), "", cells)), len(page.rows)
        project = Project(page, terms, self._prices, *planned)
        if owner == "IPP":
            project.as_ipp()
        else:
            project.as_utility()
        return Group(name, owner, [row for row in page.rows[first:] if isinstance(row, Line)])

    def _of_all(self, label: str) -> Term:
        return added(page.total(label) for page in (self.utility, self.ipps) if page.lines)

    def _add_funding(self) -> None:
        page, utility, ipps = self.funding, self.utility, self.ipps
        page.line("Exchange rate", RATE, self._prices.rate)
        page.line("Capex at constant prices", REAL, self.quantities.total(items.CAPEX.name))
        page.heading(tr_name("Uses of funds"))
        uses = {
            "Capex of the utility": utility.total("Capex"),
            "Capex of IPPs": ipps.total("Capex"),
            "Interest during construction": self._of_all("Interest during construction"),
        }
        _summed(page, "Disbursement", uses)
        page.heading(tr_name("Sources of funds"))
        sources = {
            "Loans to the utility": utility.total("Loans drawn"),
            "Equity of the utility": utility.total("Equity paid in"),
            "Loans to IPPs": ipps.total("Loans drawn"),
            "Equity of IPPs": ipps.total("Equity paid in"),
        }
        _summed(page, "Funds raised", sources)
        page.heading(tr_name("Debt of the utility"))
        existing = page.line("Existing debt service", LOCAL, self._of[items.EXISTING_DEBT] * self._prices.rate)
        new = [page.line(label, LOCAL, utility.total(label)) for label in ("Interest", "Repayment")]
        self._existing_debt, self._debt_service = (
            existing,
            page.line("Debt service", LOCAL, added([existing, *new]), "total"),
        )
        page.line("New debt outstanding", LOCAL, utility.total("Debt outstanding"))

    def _add_foreign_exchange(self) -> None:
        page, of, prices = self.funding, self._of, self._prices
        page.heading(tr_name("Foreign exchange, for the utility and the IPPs"))
        contracts = added(of[item] for item in (items.CONTRACTS, items.TAKE_OR_PAY, items.ANNUITIES))
        needs = {
            "For capex": self._of_all("Foreign part of capex"),
            "For lenders and investors": self._of_all("Paid to foreign funders") + self._existing_debt,
            "For fuel": self._foreign_fuel,
            "For O&M": (of[items.OM] + of[items.IPP_OM]) * of[items.FOREIGN_OM] * prices.foreign,
            "For contracts and annuities": contracts * prices.foreign,
            "For imports less exports": of[items.IMPORTS] * prices.foreign,
        }
        needed = _summed(page, "Foreign exchange needs", needs)
        received = page.line("Foreign funds received", LOCAL, self._of_all("Foreign funds received"))
        net = page.line("Net foreign exchange needs", LOCAL, needed - received, "total")
        page.line("Net needs in foreign currency", REAL, net / prices.rate)

    def _add_operating_costs(self) -> Line:
        page, of, prices = self.tariff, self._of, self._prices
        served, om_price = of[items.SERVED], prices.mixed(of[items.FOREIGN_OM])
        sold = least(served, (served + of[items.PLAN_LOSSES]) * (1 - of[items.LOSSES]))
        sales = page.line("Sales", "GWh", sold)
        self._paid_for = page.line("Sales that are paid for", "GWh", sales * of[items.COLLECTION])
        page.heading(tr_name("Payments to IPPs"))
        to_ipps = {
            "Capacity payments to new IPPs": self.ipps.total("Capacity payment"),
            "Power contracts": of[items.CONTRACTS] * prices.foreign,
            "Fuel and O&M of IPPs": self._fuel[items.IPP_FUEL] + of[items.IPP_OM] * om_price,
        }
        ipp_payments = _summed(page, "IPP payments", to_ipps)
        page.heading(tr_name("Other operating costs"))
        costs = {
            "Fuel": self._fuel[items.FUEL],
            "O&M": of[items.OM] * om_price,
            **{item.name: of[item] * prices.foreign for item in (items.IMPORTS, items.TAKE_OR_PAY, items.ANNUITIES)},
            items.OTHER.name: of[items.OTHER] * prices.local,
            "Network and retail costs": (of[items.NETWORK] + of[items.RETAIL] * sales) * self._local_index,
        }
        return _summed(page, "Operating cost with IPP payments", costs, ipp_payments)

    def _add_requirements(self, operating: Line) -> tuple[Line, Line]:
        page, of, utility = self.tariff, self._of, self.utility
        page.heading(tr_name("Added to that, by rate base"))
        yearly = of[items.OPENING_BASE] / of[items.REMAINING_LIFE]
        left = greatest(0, of[items.OPENING_BASE] - yearly * (page.years - self._start))
        existing = page.line("Rate base of existing assets", LOCAL, left, "memo")
        page.line("Rate base of new assets", LOCAL, utility.total("Rate base"), "memo")
        capital = {
            "Depreciation": least(yearly, existing) + utility.total("Depreciation"),
            "Return on rate base": existing * of[items.OPENING_RETURN] + utility.total("Return on rate base"),
            "Tax by rate base": utility.total("Tax by rate base"),
        }
        by_rate_base = _summed(page, "Requirement by rate base", capital, operating)
        page.heading(tr_name("Or added to it, by cash needs"))
        on_existing = of[items.OPENING_EQUITY] * of[items.EQUITY_RETURN]
        cash = {
            "Debt service": self._debt_service,
            "Return on equity paid in": on_existing + utility.total("Return on equity paid in"),
            "Tax by cash needs": utility.total("Tax by cash needs"),
        }
        return by_rate_base, _summed(page, "Requirement by cash needs", cash, operating)

    def _add_tariff(self, by_rate_base: Line, by_cash: Line) -> None:
        page, paid_for, path = self.tariff, self._paid_for, self._path

        def per_kwh(amount: Term) -> Term:
            return choose(paid_for > 0, amount / paid_for, BLANK)

        page.heading(tr_name("Tariff"))
        page.line("Tariff by rate base", PER_KWH, per_kwh(by_rate_base))
        page.line("Tariff by cash needs", PER_KWH, per_kwh(by_cash))
        required = page.line("Revenue requirement", LOCAL, choose(self._of[items.BY_CASH] > 0, by_cash, by_rate_base))
        page.line("Cost-reflective tariff", PER_KWH, per_kwh(required), "total")
        page.line("Tariff at constant prices", PER_KWH, per_kwh(required / self._local_index))
        page.line("Tariff in foreign currency", "$/MWh", per_kwh(required * 1000 / self._prices.rate))
        page.heading(tr_name("The given tariff path"))
        page.line("Given tariff", PER_KWH, choose(path > 0, path, BLANK))
        revenue = page.line("Revenue collected", LOCAL, choose(path > 0, path * paid_for, BLANK))
        page.line("Subsidy", LOCAL, choose(path > 0, greatest(0, required - revenue), BLANK), "total")
        page.line("Surplus", LOCAL, choose(path > 0, greatest(0, revenue - required), BLANK))

    def tables(self, local: str) -> Iterator[tuple[str, pd.DataFrame]]:
        """Yields the long tables, by name. Their headers still have `$` for the case's currency."""
        calendar = self._basis.calendar

        def table(lines: list[Line], first: int = 0, **labels: str) -> pd.DataFrame:
            headers = (f"{line.label} [{line.unit.replace('{local}', local)}]" for line in lines)
            values = (np.where(abs(line.values) < _ZERO, 0.0, line.values)[first:] for line in lines)
            figures = dict(zip(headers, values, strict=True))
            return pd.DataFrame({"Calendar year": calendar[first:], **labels, **figures})

        yield "Tariff", table(self.tariff.lines, self.tariff.first)
        yield "Funding", table(self.funding.lines)
        each = [
            table([line for line in lines if line.unit == LOCAL], Group=name, Owner=owner)
            for name, owner, lines in self.groups
        ]
        yield "Financing", pd.concat(each, ignore_index=True).fillna(0.0) if each else table([]).iloc[:0]


def _summed(page: Page, label: str, parts: Mapping[str, Term], *earlier: Line) -> Line:
    """Adds a line for each part, and one for their total with any earlier lines."""
    lines = [page.line(name, LOCAL, part) for name, part in parts.items()]
    return page.line(label, LOCAL, added([*earlier, *lines]), "total")


def written_label(label: str, fuel: str) -> str:
    return tr("{item}: {fuel}", item=tr_name(label), fuel=fuel) if fuel else tr_name(label)
