"""Finds finance inputs that seem to be in the wrong unit, by comparing them with the money in the plan."""

from collections.abc import Iterator

import numpy as np

from epm.finance import basis as items
from epm.finance.basis import BASIS, VALUE, Basis
from epm.language import tr
from epm.results.frames import Tables

# Wide enough for a utility of old dams, and narrow enough to catch a factor of 1,000.
_MOST_STOCK, _MOST_YEARLY, _LEAST_DEBT = 500, 100, 1e-5
_MOST_TARIFF = 20  # which catches cents too


def out_of_scale(tables: Tables, basis: Basis) -> Iterator[str]:
    rows, tariffs = tables[BASIS], tables["Tariff"].rename(columns=lambda header: header.partition(" [")[0])
    paid = items.FUEL, items.IPP_FUEL, items.OM, items.IPP_OM, items.CONTRACTS, items.IMPORTS, items.CAPEX
    own = rows[rows["Item"].isin([item.name for item in paid])]
    if not len(own):
        return
    yearly = own[VALUE].astype(float).abs().groupby(own["Calendar year"]).sum().max()
    local = yearly * basis.figure(items.BASE_RATE)
    retail = (basis.series(items.RETAIL) * basis.series(items.SERVED)).max()
    amounts = (
        ("Opening rate base on Finance settings", basis.figure(items.OPENING_BASE), _MOST_STOCK, "in millions"),
        ("Opening equity on Finance settings", basis.figure(items.OPENING_EQUITY), _MOST_STOCK, "in millions"),
        ("Network costs on Finance by year", basis.series(items.NETWORK).max(), _MOST_YEARLY, "in millions"),
        ("Retail costs on Finance by year", retail, _MOST_YEARLY, "for a kWh"),
    )
    is_cost_sound = True
    for name, amount, most, unit in amounts:
        if amount > most * local:
            is_cost_sound = False
            yield (
                tr(
                    "The column {name} comes to {amount:,.0f} times what the plan pays in its dearest year. Type it "
                    "{unit}, and the Exchange rate as local money for one unit of the case's currency.",
                    name=name,
                    amount=amount / local,
                    unit=unit,
                )
            )
    if 0 < (debt := basis.series(items.EXISTING_DEBT).max()) < _LEAST_DEBT * yearly:
        yield tr(
            "Existing debt is at most {debt:,.6g} a year. Type it in full, and not in millions.", debt=debt * 1000000.0
        )
    given, needed = (tariffs[name].to_numpy(dtype=float) for name in ("Given tariff", "Cost-reflective tariff"))
    if is_cost_sound and (both := np.flatnonzero((given > 0) & (needed > 0))).size:
        at = both[0]
        if not 1 / _MOST_TARIFF < given[at] / needed[at] < _MOST_TARIFF:
            yield (
                tr(
                    "The Tariff on Finance by year is {given:,.6g} in {iloc}, where the cost-reflective tariff is "
                    "{needed:,.4g}. Type it in the local currency for a kWh, and not in cents or for a MWh.",
                    given=given[at],
                    iloc=tariffs["Calendar year"].iloc[at],
                    needed=needed[at],
                )
            )
