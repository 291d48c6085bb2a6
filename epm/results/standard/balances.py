"""The capacity balance, the energy balance and the loss of load."""

from collections.abc import Iterator

import numpy as np

from epm.case.time import Array
from epm.language import tr, tr_name, tr_name_noop, tr_noop
from epm.results import Results
from epm.results.frames import ratio
from epm.results.headlines import lole_target
from epm.results.loss_of_load import LOSS_OF_LOAD
from epm.results.standard.layout import LongTable, Rows, StandardTable, has_any
from epm.results.wording import shown_area

# The parts of firm capacity: the column of the long table, the name of the row, and its sign.
_FIRM = (
    ("Firm plants", tr_noop("Plants and storage"), 1),
    ("Firm lines", tr_noop("Lines from other areas"), 1),
    ("Firm imports", tr_noop("Import contracts"), 1),
    ("Borrowed", tr_noop("Borrowed from other zones"), 1),
    ("Lent", tr_noop("Lent to other zones"), -1),
    ("Lost to maintenance", tr_noop("On maintenance"), -1),
)


def capacity_balance(results: Results) -> Iterator[StandardTable]:
    capacity = LongTable.of(results, "Capacity")
    rows = Rows(capacity.years)
    rows.section(tr("Installed capacity"), "MW")
    rows.items(capacity.by("Capacity", "Technology"), tr("No technology given"))
    rows.total(tr("Total installed"))
    if len(countries := capacity.by("Capacity", "Country")) > 1:
        for (country,), installed in countries.items():
            rows.memo(tr("Of which in {country}", country=country), installed)
    margins, (is_coincident, peak) = reserves(results), system_peak(results)
    if not any(np.allclose(own.value("Peak demand"), peak) for *_, own in margins):
        rows.memo(
            tr(tr("Peak demand of the system, sent out")) if is_coincident else tr("Sum of the zones' peak demands"),
            peak,
        )
    for title, _, own in margins:
        rows.section(title, "MW")
        _add_margin(rows, own)
    note = tr("The reserve margin is firm capacity less the peak, over the peak. The peak includes grid losses.")
    if not margins:
        note = tr("The plan was held to no reserve margin, so its firm capacity is not known. See Planning reserve.")
    yield StandardTable(
        tr_name_noop("Capacity balance"), tr("Capacity balance"), rows.frame(), [note], of_operation=False
    )


def system_peak(results: Results) -> tuple[bool, Array]:
    """Returns whether the peak is the coincident one, and its MW. Older results have only the peak of each zone."""
    if "Peak sent out" in (overview := LongTable.of(results, "Overview")).headers:
        return True, overview.total("Peak sent out")
    return False, LongTable.of(results, "Balance").total("Peak demand")


def reserves(results: Results) -> list[tuple[str, str, LongTable]]:
    """Returns the title, the area and the rows of each reserve margin that the plan was held to."""
    areas = LongTable.of(results, "Planning reserve").split("Area", "Country", "Zone")
    zones = LongTable.of(results, "Zonal reserve").split("Zone")
    return [
        *((tr("Reserve margin: {area}", area=shown_area(area)), area, own) for (area, *_), own in areas.items()),
        *((tr("Zonal reserve margin: {zone}", zone=zone), zone, own) for (zone,), own in zones.items()),
    ]


def margins_of(margin: LongTable) -> tuple[Array, Array]:
    """Returns the reserve margin and the required one, in %."""
    firm, peak = sum(sign * margin.value(column) for column, _, sign in _FIRM), margin.value("Peak demand")
    return 100 * ratio(firm - peak, peak), 100 * ratio(margin.value("Needed") - peak, peak)


def _add_margin(rows: Rows, margin: LongTable) -> None:
    for column, name, sign in _FIRM:
        rows.item(tr(name), sign * margin.value(column) + 0.0)
    rows.total(tr("Firm capacity"))
    rows.memo(tr("Peak demand, sent out"), margin.value("Peak demand"))
    reached, required = margins_of(margin)
    rows.result(tr("Reserve margin"), reached, "%")
    rows.memo(tr("Required margin"), required, "%")
    rows.memo_if_any(tr("Short of the required margin"), margin.value("Shortfall"))


def energy_balance(results: Results) -> Iterator[StandardTable]:
    energy, balance = LongTable.of(results, "Energy"), LongTable.of(results, "Balance")
    rows, total = Rows(balance.years), balance.total
    rows.section(tr("Supply"), "GWh")
    rows.items(energy.by("Output", "Technology"), tr("No technology given"))
    if has_any(imports := total("External imports")):
        rows.subtotal(tr("Output of plants and storage"))
        rows.item(tr("Imports"), imports)
    rows.total(tr("Total supply"))
    rows.section(tr("Use"), "GWh")
    rows.item(tr("Demand"), total("Demand"))
    changes = {
        tr_name("Unserved"): 0 - total("Unserved"),
        tr_name("Demand response"): total("Load raised") - total("Load lowered"),
    }
    if any(map(has_any, changes.values())):
        rows.items({(name,): values for name, values in changes.items()})
        rows.subtotal(tr("Demand served"))
    rows.item(tr("Grid losses"), total("Grid losses"))
    rows.item(tr("Losses on lines between zones"), total("Exports") - total("Imports"))
    rows.item(tr("Charging of storage"), total("Charging"))
    rows.item(tr("Making other carriers"), total("Converters"))
    rows.item(tr("Exports"), total("External exports"))
    rows.item(tr("Surplus"), total("Surplus"))
    rows.total(tr("Total use"))
    rows.memo_if_any(tr("Curtailed, and not in the supply"), energy.total("Curtailed"))
    notes = [tr("The balance is of electricity. Imports and exports are the trade with markets outside the study.")]
    if len(countries := balance.split("Country")) > 1:
        rows.section(tr("Net imports from the other countries of the study"), "GWh")
        for (country,), own in countries.items():
            rows.memo(country, own.total("Imports") - own.total("Exports"))
        notes.append(tr("A country's net imports are after the losses on the lines that lead into its zones."))
    yield StandardTable(tr_name_noop("Energy balance"), tr("Energy balance"), rows.frame(), notes)


def reliability(results: Results) -> Iterator[StandardTable]:
    if not len(losses := LongTable.of(results, LOSS_OF_LOAD)):
        return
    rows = Rows(losses.years)
    measures = (
        (tr("Loss-of-load expectation"), "LOLE", "Days with a loss", "Days"),
        (tr("Loss-of-load hours"), "LOLH", "Loss of load", "Hours"),
        (tr("Expected energy not served"), "EENS", "Unserved", "Unserved"),
    )
    for title, name, column, bounds in measures:
        rows.section(title, losses.unit(column))
        rows.result(name, losses.value(column))
        rows.memo(tr("95 % interval, from"), losses.value(f"{bounds} from"))
        rows.memo(tr("95 % interval, to"), losses.value(f"{bounds} to"))
        if name == "LOLE" and (target := lole_target(results)) is not None:
            rows.memo(tr("Target"), np.full(len(losses.years), target))
            rows.memo_if_any(tr("Above the target by"), (losses.value(column) - target).clip(min=0))
    rows.memo(tr("Share of demand"), losses.value("Of demand"), "ppm")
    rows.section(tr("Sampling"), "years")
    rows.memo(tr("Samples"), losses.value("Samples"))
    notes = [
        tr(
            "The plan is operated through whole years with random outages. A day or an hour counts if any zone is "
            "short."
        ),
        tr("No day is harder than those of the case, and the intervals cover only the randomness of the outages."),
    ]
    yield StandardTable(tr_name_noop("Reliability"), tr("Reliability: the loss of load"), rows.frame(), notes)
