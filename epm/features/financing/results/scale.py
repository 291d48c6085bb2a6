"""Finds finance inputs that seem to be in the wrong unit, by comparing them with the money in the plan."""

from collections.abc import Iterator

import numpy as np

from epm.finance import basis as items
from epm.finance.basis import BASIS, VALUE, Basis
from epm.language import tr, tr_name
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
    in_millions = tr("Type it in millions, and the Exchange rate as local money for one unit of the case's currency.")
    for_a_kwh = tr("Type it for a kWh, and the Exchange rate as local money for one unit of the case's currency.")
    amounts = (
        ("Opening rate base", "Finance settings", basis.figure(items.OPENING_BASE), _MOST_STOCK, in_millions),
        ("Opening equity", "Finance settings", basis.figure(items.OPENING_EQUITY), _MOST_STOCK, in_millions),
        ("Network costs", "Finance by year", basis.series(items.NETWORK).max(), _MOST_YEARLY, in_millions),
        ("Retail costs", "Finance by year", retail, _MOST_YEARLY, for_a_kwh),
    )
    is_cost_sound = True
    for column, sheet, amount, most, remedy in amounts:
        if amount > most * local:
            is_cost_sound = False
            message = tr(
                "The column {column} on {sheet} comes to {times:,.0f} times what the plan pays in its dearest year.",
                column=tr_name(column),
                sheet=tr_name(sheet),
                times=amount / local,
            )
            yield f"{message} {remedy}"
    if 0 < (debt := basis.series(items.EXISTING_DEBT).max()) < _LEAST_DEBT * yearly:
        yield tr("Existing debt is at most {debt:,.6g} a year. Type it in full, and not in millions.", debt=debt * 1e6)
    given, needed = (tariffs[name].to_numpy(dtype=float) for name in ("Given tariff", "Cost-reflective tariff"))
    if is_cost_sound and (both := np.flatnonzero((given > 0) & (needed > 0))).size:
        at = both[0]
        if not 1 / _MOST_TARIFF < given[at] / needed[at] < _MOST_TARIFF:
            yield (
                tr(
                    "The Tariff on Finance by year is {given:,.6g} in {year}, where the cost-reflective tariff is "
                    "{needed:,.4g}. Type it in the local currency for a kWh, and not in cents or for a MWh.",
                    given=given[at],
                    year=tariffs["Calendar year"].iloc[at],
                    needed=needed[at],
                )
            )
