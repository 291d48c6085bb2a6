"""The cost per MWh, and the tariff path."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from epm.case.costs import COMPONENTS
from epm.language import tr, tr_name, tr_name_noop
from epm.results import Results
from epm.results.frames import ratio
from epm.results.standard.layout import LongTable, Rows, StandardTable, has_any

# The columns of the table Tariff that are shown, by section.
_TARIFF = {
    "Revenue requirement": ("Requirement by rate base", "Requirement by cash needs", "Revenue requirement", "Sales"),
    "Tariff": (
        "Tariff by rate base",
        "Tariff by cash needs",
        "Cost-reflective tariff",
        "Tariff at constant prices",
        "Tariff in foreign currency",
    ),
    "The given tariff path": ("Given tariff", "Revenue collected", "Subsidy", "Surplus"),
}


def cost_per_mwh(results: Results) -> Iterator[StandardTable]:
    costs, overview = LongTable.of(results, "Costs"), LongTable.of(results, "Overview")
    rows, served, per_mwh = Rows(costs.years), overview.total("Served"), f"{results.currency}/MWh"
    paid, order = costs.where("Kind", "cost").by("Yearly", "Component"), [(str(name),) for name in COMPONENTS]
    rows.section(tr("Yearly costs before penalties"), f"{results.currency} million")
    rows.items({(tr_name(key[0]),): paid[key] for key in dict.fromkeys([*order, *paid]) if key in paid})
    total = rows.total(tr("Total cost"))
    rows.memo_if_any(tr("Penalties, which nobody pays"), overview.total("Penalties"))
    rows.section(tr("Cost per MWh"), per_mwh)
    rows.memo(tr("Demand served"), served, "GWh")
    rows.result(tr("Cost per MWh served"), ratio(1000 * total, served))
    supply = LongTable.of(results, "Cost of supply")
    if has_any(supply.total("Existing debt")):
        rows.memo(tr("With existing debt"), overview.value("With existing debt"))
    if len(countries := {key: own for key, own in supply.split("Country").items() if has_any(own.total("Served"))}) > 1:
        rows.section(tr("Each country's cost of supply, with its trade and existing debt"), per_mwh)
        for (country,), own in countries.items():
            rows.memo(country, own.value("Cost of supply"))
    notes = [tr("At constant prices, and not discounted. This is not a tariff: existing assets have no capital cost.")]
    if len(LongTable.of(results, "Carrier balance")):
        notes.append(tr("The costs include those of making other carriers."))
    yield StandardTable(tr_name_noop("Cost per MWh"), tr("Cost per MWh"), rows.frame(), notes)


def tariff_path(results: Results) -> Iterator[StandardTable]:
    if not len(table := results.tables.get("Tariff", pd.DataFrame())):
        return
    years = sorted(map(int, table["Calendar year"]))
    tariff, rows = LongTable.of(results, "Tariff", years, "Calendar year"), Rows(years)
    for section, columns in _TARIFF.items():
        for column in (column for column in columns if column in tariff.headers):
            if not np.isnan(values := tariff.value(column)).all():
                rows.section(tr_name(section), tariff.unit(column))
                (rows.result if column in ("Cost-reflective tariff", "Subsidy") else rows.memo)(tr_name(column), values)
    notes = [
        tr("In nominal money, except the tariff at constant prices."),
        tr("These are the figures as solved. They do not follow a change to the inputs of the finance sheets."),
    ]
    yield StandardTable(tr_name_noop("Tariff path"), tr("Tariff path"), rows.frame(), notes)
