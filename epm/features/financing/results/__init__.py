"""Lays the plan out by calendar year, as the basis of the finance statements, and gives their tables."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import astuple
from functools import partial

import numpy as np
import pandas as pd

from epm.case import Case
from epm.case.assets import Asset, AssetKind, Vintage
from epm.case.costs import Cost
from epm.case.time import Array
from epm.features.contracts.inputs import CAPACITY_PAYMENTS, TAKE_OR_PAY
from epm.features.financing.inputs import Finance
from epm.features.financing.results.entry import Shifts, years_of_entry
from epm.features.financing.results.scale import out_of_scale
from epm.finance import basis as items
from epm.finance.basis import ASSUMPTIONS, BASIS, VALUE, Basis, Item, in_currencies
from epm.finance.statements import Statements
from epm.inputs.base.report import listed
from epm.language import tr
from epm.results.assets import new_vintages
from epm.results.catalogue import Table
from epm.results.frames import MILLION, Tables, frame, ratio
from epm.results.fuel_tiers import prices_paid
from epm.results.operation import Operation
from epm.schema.columns import POWER

_SINGLE = {
    items.PRICE_YEAR: "price_year",
    items.BASE_RATE: "exchange_rate",
    items.FOREIGN_OM: "foreign_share_of_om",
    items.OPENING_BASE: "opening_rate_base",
    items.REMAINING_LIFE: "remaining_life",
    items.OPENING_RETURN: "return_on_opening_rate_base",
    items.OPENING_EQUITY: "opening_equity",
    items.EQUITY_RETURN: "return_on_opening_equity",
}
_YEARLY = {
    items.LOCAL_INFLATION: "local_inflation",
    items.FOREIGN_INFLATION: "foreign_inflation",
    items.GIVEN_RATE: "exchange_rate",
    items.NETWORK: "network_costs",
    items.RETAIL: "retail_costs",
    items.LOSSES: "total_losses",
    items.COLLECTION: "collection",
    items.GIVEN_TARIFF: "tariff",
}
_OM = Cost.FIXED_OM, Cost.VARIABLE_OM, Cost.STARTS, Cost.RAMPING, Cost.SPILL, Cost.RESERVE, Cost.PRODUCTS, Cost.CAPTURE
_TRADE = Cost.IMPORTS, Cost.EXPORTS, Cost.WHEELING
# Capital and fuel are worked out from the assets, and external costs are not paid.
_NOT_OTHER = *_OM, *_TRADE, CAPACITY_PAYMENTS, TAKE_OR_PAY, Cost.CAPITAL, Cost.LINES, Cost.FUEL, Cost.EXTERNAL
Amounts = dict[int, float]  # by calendar year
Series = tuple[Item, str, Amounts]  # with its subject


class _Plan:
    """The part of the plan that is financed, in real millions and GWh."""

    def __init__(self, operation: Operation, tables: Tables, finance: Finance) -> None:
        self._operation, self._tables, self._finance, self._case = operation, tables, finance, operation.case
        self._share_of = partial(finance.share_of, operation.case)
        self._none = np.zeros(len(self._case.periods))
        self.years = range(self._case.periods[0].first_year, self._case.periods[-1].last_year + 1)
        # A year for which no model year stands goes with the next one.
        self._period_of = {y: next(p for p in self._case.periods if y <= p.last_year) for y in self.years}
        self._shifts = Shifts(operation, finance, self.years)

    def _between(self, values: Array) -> Array:
        """Draws straight lines between the model years, and holds the first and the last beyond them."""
        return np.interp(self.years, [period.year for period in self._case.periods], values)

    def _shifted(self, values: Array, moved: Array) -> Array:
        """Adds a correction to the straight lines. It cannot save more than there is to pay."""
        straight = self._between(values)
        return np.maximum(straight + moved, np.minimum(straight, 0))

    def _by_span(self, values: Array) -> Array:
        return values[[self._period_of[year].index for year in self.years]]

    def _sum(self, name: str, column: str, keep: Callable[[pd.DataFrame], pd.Series] | None = None) -> Array:
        table, country = self._tables[name], self._finance.country
        table = table[table["Country"] == country] if country else table
        table = table[keep(table)] if keep else table
        sums = table[column].astype(float).groupby(table["Year"]).sum()
        return sums.reindex([period.year for period in self._case.periods], fill_value=0.0).to_numpy()

    def _cost(self, *components: str) -> Array:
        return self._sum("Costs", "Yearly [$ million]", lambda rows: rows["Component"].isin(components))

    def operating(self) -> Iterator[Series]:
        def other(rows: pd.DataFrame) -> pd.Series:
            return (rows["Kind"] == "cost") & ~rows["Component"].isin(_NOT_OTHER)

        for_capacity, untaken = (
            self._sum("Import contracts", f"{name} [$ million]") for name in ("Capacity payments", "Take-or-pay")
        )
        bought = (
            self._cost(*_TRADE) + untaken + self._sum("Cost of supply", "Net purchases from neighbours [$ million]")
        )
        of_utility, of_ipps = self._om()
        series = {
            items.SERVED: self._between(self._sum("Cost of supply", "Served [GWh]")),
            items.PLAN_LOSSES: self._between(self._sum("Balance", "Grid losses [GWh]") + self._line_losses()),
            items.OM: of_utility,
            items.IPP_OM: of_ipps,
            items.OTHER: self._between(self._sum("Costs", "Yearly [$ million]", other)),
            items.CONTRACTS: self._by_span(self._cost(CAPACITY_PAYMENTS) - for_capacity),
            items.TAKE_OR_PAY: self._between(self._cost(TAKE_OR_PAY) - untaken),
            items.IMPORTS: self._between(bought) + self._by_span(for_capacity),
            items.ANNUITIES: self._annuities(),
        }
        yield from ((item, "", dict(zip(self.years, values, strict=True))) for item, values in series.items())
        for (item, fuel), values in self._fuel().items():
            yield item, fuel, dict(zip(self.years, values, strict=True))

    def _line_losses(self) -> Array:
        """Returns the GWh that are lost between the zones that are financed."""
        operation = self._operation
        inner = (
            each
            for each in operation.each_way()
            if each[0].carrier == POWER and self._share_of(each[0].asset.zones) == 1
        )
        return sum((way.loss * operation.yearly(sent) for _, way, sent in inner), self._none) / 1000

    def _om(self) -> tuple[Array, Array]:
        """Returns the O&M of the utility and that of IPPs, by calendar year."""
        operation, ipps, shifts = self._operation, self._finance.ipps, self._shifts
        fixed = {a: self._share_of(a.zones) * a.fixed_om * operation.capacity[a] for a in self._case.assets.values()}
        units = (unit for unit in self._case.units if unit.name in ipps or unit in shifts.running)
        variable = {unit: unit.variable_om * operation.yearly(operation.output[unit]) for unit in units}
        of_lines = sum((om for asset, om in fixed.items() if asset.kind is AssetKind.LINE), self._none)
        of_ipps = sum((om for asset, om in fixed.items() if asset.name in ipps), self._none)
        of_ipps = sum((om for unit, om in variable.items() if unit.name in ipps), of_ipps)
        own, private = np.zeros((2, len(self.years)))
        for name, moved in (
            *((asset.name, shift @ fixed[asset]) for asset, shift in shifts.standing.items()),
            *((unit.name, shift @ variable[unit]) for unit, shift in shifts.running.items()),
        ):
            (private if name in ipps else own)[:] += moved / MILLION
        of_utility = self._cost(*_OM) + (of_lines - of_ipps) / MILLION
        return self._shifted(of_utility, own), self._shifted(of_ipps / MILLION, private)

    def _fuel(self) -> dict[tuple[Item, str], Array]:
        """Returns the cost of fuel by calendar year."""
        operation, finance, prices = self._operation, self._finance, prices_paid(self._operation)
        costs: dict[tuple[Item, str], Array] = defaultdict(self._none.copy)
        moved: dict[tuple[Item, str], Array] = defaultdict(partial(np.zeros, len(self.years)))
        for unit in (unit for unit in self._case.units if self._share_of((unit.zone,))):
            item = items.IPP_FUEL if unit.name in finance.ipps else items.FUEL
            for burn, fired in operation.fired(unit).items():
                if burn.fuel and burn.takes_fuel:
                    paid = burn.heat_rate * operation.yearly(fired * prices[unit.zone, burn.fuel]) / MILLION
                    key = item, burn.fuel if burn.fuel in finance.foreign_fuel else ""
                    costs[key] += paid
                    if unit in self._shifts.running:
                        moved[key] += self._shifts.running[unit] @ paid
        return {key: self._shifted(values, moved[key]) for key, values in costs.items()}

    def _annuities(self) -> Array:
        """Returns the annuities for which the study has no capex to finance."""
        case, paid = self._case, np.zeros(len(self.years))
        by_calendar = case.settings.lives == "calendar years"
        for asset, vintage, size in new_vintages(self._operation):
            since = -math.inf
            if _is_financed(case, self._finance, asset, vintage):
                since = vintage.first_year + asset.life  # it may be renewed then
                if not any(
                    vintage.pays(p) and (p.first_year if by_calendar else p.year) >= since for p in case.periods
                ):
                    continue
            shares = self._by_span(np.array([vintage.share_paid(period) for period in case.periods]))
            paid += self._share_of(asset.zones) * size * vintage.annuity * shares * (np.array(self.years) >= since)
        return paid / MILLION


def _is_financed(case: Case, finance: Finance, asset: Asset, vintage: Vintage) -> bool:
    return bool(vintage.capex and asset.key in finance.group_of and case.arrival(asset, vintage))


def _investment(operation: Operation, finance: Finance) -> Iterator[Series]:
    case = operation.case
    spent: dict[str, Amounts] = defaultdict(partial(defaultdict, float))
    entering: dict[str, Amounts] = defaultdict(partial(defaultdict, float))
    for asset, vintage, size in new_vintages(operation):
        if _is_financed(case, finance, asset, vintage):
            group, years = finance.group_of[asset.key], years_of_entry(case, finance, asset, vintage)
            part = finance.share_of(case, asset.zones) * size / len(years) / MILLION
            for entry in years:
                for year, amount in case.spent(asset, vintage).items():
                    spent[group][year + entry - vintage.first_year] += part * amount
                    entering[group][entry] += part * amount
    for group in (group for group in finance.groups if group in spent):
        in_progress, finished = 0.0, {}
        for year in sorted({*spent[group], *entering[group]}):
            in_progress += spent[group].get(year, 0.0)
            if amount := entering[group].get(year, 0.0):
                finished[year] = 1.0 if amount > in_progress * (1 - 1e-12) else amount / in_progress
                in_progress *= 1 - finished[year]
        yield items.CAPEX, group, spent[group]
        yield items.FINISHED, group, finished


def _unit(case: Case, finance: Finance, item: Item) -> str:
    return in_currencies(item.unit, case.settings.currency, finance.local_currency or case.settings.currency)


def _basis(operation: Operation, tables: Tables, finance: Finance) -> pd.DataFrame:
    plan = _Plan(operation, tables, finance)
    series = [*plan.operating(), *_investment(operation, finance)]
    series.append((items.EXISTING_DEBT, "", {year: finance.debt_service(year) / MILLION for year in plan.years}))
    # An exchange rate or a tariff that is given for an earlier year is carried forward from there.
    given = (year for key in ("exchange_rate", "tariff") for year in finance.by_year.get(key, ()) if year)
    first = min(finance.settings["price_year"], *given, *(min(amounts) for *_, amounts in series))
    calendar = range(int(first), plan.years.stop)
    rows = [(year, item, "", finance.in_year(key, year)) for item, key in _YEARLY.items() for year in calendar]
    rows += (
        (year, item, subject, value)
        for item, subject, amounts in series
        for year, value in sorted(amounts.items())
        if abs(value) > 1e-12
    )
    cells = (
        [year, item.name, subject, value, _unit(operation.case, finance, item)] for year, item, subject, value in rows
    )
    return frame(cells, ["Calendar year", "Item", "Subject", VALUE, "Unit"])


def _assumptions(operation: Operation, tables: Tables, finance: Finance) -> pd.DataFrame:
    rows = [(item, "", finance.settings[key]) for item, key in _SINGLE.items()]
    rows.append((items.FIRST_YEAR, "", operation.case.periods[0].first_year))
    rows.append((items.BY_CASH, "", finance.settings["tariff_method"] == "cash needs"))
    rows += ((items.FOREIGN_FUEL, fuel, share) for fuel, share in finance.foreign_fuel.items())
    built = set(tables[BASIS]["Subject"][tables[BASIS]["Item"] == items.CAPEX.name])
    for name in (name for name in finance.groups if name in built):
        owner, *figures, currency = astuple(finance.groups[name])
        values = owner == "IPP", *figures, currency == "foreign"
        rows += ((item, name, value) for item, value in zip((items.IS_IPP, *items.TERMS), values, strict=True))
    cells = ([item.name, subject, float(value), _unit(operation.case, finance, item)] for item, subject, value in rows)
    return frame(cells, ["Item", "Subject", VALUE, "Unit"])


def _statements(tables: Tables, finance: Finance) -> Iterator[tuple[str, pd.DataFrame]]:
    return Statements(tables).tables(finance.local_currency or "$")


def _table(
    name: str, holds: str, after: str, make: Callable[[Operation, Tables, Finance], pd.DataFrame] | None = None
) -> Table:
    """Declares a table that is empty if the case has no finance inputs. With no `make`, it is one of the statements."""

    def made(operation: Operation, tables: Tables) -> pd.DataFrame:
        for finance in operation.case.records(Finance):
            if make:
                return make(operation, tables, finance)
            return next(table for own, table in _statements(tables, finance) if own == name)
        return pd.DataFrame()

    return Table(name, holds, from_tables=made, after=after)


TABLES = (
    _table("Tariff", "The revenue requirement, the tariff and the subsidy, by calendar year.", "Spending"),
    _table("Funding", "Sources and uses of funds, debt service and foreign exchange, by calendar year.", "Tariff"),
    _table("Financing", "The accounts of each group of new projects that have the same terms.", "Funding"),
    _table(ASSUMPTIONS, "The finance inputs that do not go by year.", "Financing", _assumptions),
    _table(BASIS, "The yearly finance inputs, and the plan's quantities by calendar year.", ASSUMPTIONS, _basis),
)


def tables_of_means(case: Case, tables: Tables) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yields the statements of the mean quantities, since one tariff serves all hydro conditions."""
    for finance in case.records(Finance):
        yield from _statements(tables, finance)


def warnings(tables: Tables) -> Iterator[str]:
    if not len(tables[BASIS]):
        return
    basis = Basis(tables)
    yield from out_of_scale(tables, basis)
    given, lost, years = basis.series(items.LOSSES), basis.series(items.PLAN_LOSSES), np.array(basis.calendar)
    planned = np.nan_to_num(ratio(lost, basis.series(items.SERVED) + lost))
    if (is_low := (given > 0) & (given < planned - 5e-4)).any():
        yield (
            tr(
                "Total losses on Finance by year are below the plan's own losses in {years}, so the plan's are used "
                "for the sales. Give the total, with the Grid losses and those of the lines.",
                years=listed(years[is_low]),
            )
        )
    if basis.series(items.ANNUITIES).any():
        yield (
            tr(
                "Some assets have an annuity but no capex in the study: they were built before it, are renewed, or "
                "have no Capex. The tariff pays their annuities, so leave them out of the Opening rate base and "
                "Existing debt."
            )
        )
