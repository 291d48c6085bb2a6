"""The accounts of one group of new projects that are financed on the same terms.

Capex is spent, and projects enter service, as a year begins. Everything else is paid as it ends. Balances are kept in
the currency of financing, and each year's payments are converted at that year's exchange rate.
"""

from typing import NamedTuple

from epm.finance.basis import LOCAL
from epm.finance.formulas import Line, Page, Term, added, choose, greatest, level_payment
from epm.language import tr_name_noop

OWN = tr_name_noop("million, as financed")


class Terms(NamedTuple):
    debt_share: Term
    interest: Term
    tenor: Term
    grace: Term
    return_on_equity: Term
    depreciation: Term
    tax: Term
    foreign_share: Term
    is_foreign: Term


class Prices(NamedTuple):
    """The exchange rate, and the nominal local cost of what the plan prices at 1, if bought abroad or at home."""

    rate: Term
    foreign: Term
    local: Term

    def mixed(self, foreign_share: Term) -> Term:
        return foreign_share * self.foreign + (1 - foreign_share) * self.local


class Project:
    """Adds a group's lines to a page. The statements add the groups up by the labels of these lines."""

    def __init__(self, page: Page, terms: Terms, prices: Prices, real_capex: Term, finished: Term) -> None:
        self._page, self._terms, self._finished = page, terms, finished
        self._rate = page.line("Rate of its currency", "{local} each", choose(terms.is_foreign > 0, prices.rate, 1))
        self._capex = page.line("Capex", LOCAL, real_capex * prices.mixed(terms.foreign_share))
        page.line("Foreign part of capex", LOCAL, real_capex * terms.foreign_share * prices.foreign)
        self._build()
        self._borrow()
        self._gross = page.line("Cost of the assets in service", LOCAL, self._aged(self._entering))
        self._depreciation = page.line("Depreciation", LOCAL, self._gross / terms.depreciation)

    def _aged(self, entering: Line) -> Term:
        """Adds up what has entered service and is not yet written off."""
        return entering.of_age(under=self._terms.depreciation) * self._rate

    def _build(self) -> None:
        page, terms, spent = self._page, self._terms, self._capex / self._rate
        carried = terms.debt_share * terms.interest
        self._in_progress = page.running(
            "Work in progress, closing", OWN, lambda before: (before + spent) * (1 - self._finished) * (1 + carried)
        )
        so_far = self._in_progress.before() + spent
        self._entering = page.line("Enters service", OWN, so_far * self._finished)
        interest = (so_far - self._entering) * carried * self._rate
        self._capitalised = page.line("Interest during construction", LOCAL, interest)

    def _borrow(self) -> None:
        page, terms, rate, needed = self._page, self._terms, self._rate, self._capex + self._capitalised
        self._drawn = page.line("Loans drawn", LOCAL, needed * terms.debt_share)
        self._equity = page.line("Equity paid in", LOCAL, needed * (1 - terms.debt_share))
        due = self._entering.of_age(under=terms.tenor, at_least=terms.grace)
        self._repaid = page.line("Repayment", LOCAL, due * terms.debt_share / (terms.tenor - terms.grace) * rate)
        debt = page.running("Debt, closing", OWN, lambda before: before + (self._drawn - self._repaid) / rate)
        in_service = (debt - terms.debt_share * self._in_progress) * rate + self._repaid
        self._interest = page.line("Interest", LOCAL, in_service * terms.interest)
        page.line("Debt outstanding", LOCAL, debt * rate)

    def _tax_on(self, profit: Term) -> Term:
        """Returns the tax that leaves this profit."""
        return profit * self._terms.tax / (1 - self._terms.tax)

    def _cash_tax(self, to_equity: Term) -> Term:
        return self._tax_on(greatest(0, self._repaid + to_equity - self._depreciation))

    def _abroad(self, received: Term, *to_equity: Term) -> None:
        self._page.line("Foreign funds received", LOCAL, received * self._terms.is_foreign)
        paid = added([self._capitalised, self._interest, self._repaid, *to_equity])
        self._page.line("Paid to foreign funders", LOCAL, paid * self._terms.is_foreign)

    def as_utility(self) -> None:
        """Adds what the utility must earn on the group, by rate base and by cash needs."""
        page, terms, rate, depreciation = self._page, self._terms, self._rate, self._depreciation
        book = page.running("Book value, closing", OWN, lambda before: before + self._entering - depreciation / rate)
        base = page.line("Rate base", LOCAL, book * rate + depreciation)
        on_equity = (1 - terms.debt_share) * terms.return_on_equity
        page.line("Return on rate base", LOCAL, base * (terms.debt_share * terms.interest + on_equity))
        page.line("Tax by rate base", LOCAL, self._tax_on(base * on_equity))
        earned = page.line("Return on equity paid in", LOCAL, self._gross * on_equity)
        page.line("Tax by cash needs", LOCAL, self._cash_tax(earned))
        self._abroad(self._drawn)

    def as_ipp(self) -> None:
        """Adds the capacity payment that serves the IPP's debt, pays its tax, and repays its equity with its return."""
        page, terms, rate = self._page, self._terms, self._rate
        spent, for_interest = ((1 - terms.debt_share) * each / rate for each in (self._capex, self._capitalised))
        waiting = page.running(
            "Equity in construction, with its return",
            OWN,
            lambda before: (before + spent) * (1 - self._finished) * (1 + terms.return_on_equity) + for_interest,
        )
        entering = page.line("Equity that enters service", OWN, (waiting.before() + spent) * self._finished)
        repaid = level_payment(terms.return_on_equity, terms.depreciation, self._aged(entering))
        to_equity = page.line("Paid to equity", LOCAL, repaid)
        tax = page.line("Tax of the IPP", LOCAL, self._cash_tax(to_equity))
        page.line("Capacity payment", LOCAL, self._interest + self._repaid + to_equity + tax, "total")
        self._abroad(self._drawn + self._equity, to_equity)
