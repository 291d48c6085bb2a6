"""Fuel, emissions against their caps, and the renewable share."""

from collections.abc import Iterator, Sequence

from epm.case.subjects import shown_subject
from epm.case.time import Array
from epm.language import tr, tr_name_noop, tr_noop
from epm.results import Results
from epm.results.frames import MILLION, ratio
from epm.results.standard.layout import LongTable, Rows, StandardTable, has_any
from epm.results.wording import shown_area
from epm.schema.policies import CO2_BUDGETS, CO2_CAPS, EMISSION_RATES, POLLUTANT_CAPS, RENEWABLE_TARGETS

_TONNES = "t", "kt", "Mt"
# By sheet: the title of a section, and the names of what is reached and of the limit.
_CAPS = {
    CO2_CAPS.name: (tr_noop("CO2 cap"), tr_noop("Emitted"), tr_noop("Cap")),
    CO2_BUDGETS.name: (tr_noop("CO2 budget"), tr_noop("Emitted so far"), tr_noop("Budget")),
    POLLUTANT_CAPS.name: (tr_noop("Pollutant cap"), tr_noop("Emitted"), tr_noop("Cap")),
    EMISSION_RATES.name: (tr_noop("Emission rate"), tr_noop("Emitted"), tr_noop("Allowed by the rate")),
}


def _scale(values: Array, units: Sequence[str]) -> tuple[float, str]:
    """Chooses among ones, thousands and millions, so that a figure has at most five digits."""
    power = sum(bool((abs(values) >= limit).any()) for limit in (1e5, 1e8))
    return 1000.0**power, units[power]


def fuel(results: Results) -> Iterator[StandardTable]:
    fuels = LongTable.of(results, "Fuel")
    if not (burnt := fuels.by("Fuel burnt", "Fuel")):
        return
    rows, unit, costs = Rows(fuels.years), fuels.unit("Fuel burnt"), fuels.by("Cost", "Fuel")
    per, scaled = _scale(fuels.total("Fuel burnt"), (unit, f"thousand {unit}", f"million {unit}"))
    rows.section(tr("Fuel burnt"), scaled)
    rows.items({name: amounts / per for name, amounts in burnt.items()})
    rows.total(tr("Total burnt"))
    rows.section(tr("Cost of fuel"), fuels.unit("Cost"))
    rows.items(costs)
    rows.total(tr("Total cost"))
    rows.section(tr("Mean price paid"), fuels.unit("Price"))
    for key in (key for key in costs if key in burnt):
        rows.memo(key[0], ratio(MILLION * costs[key], burnt[key]))
    yield StandardTable(tr_name_noop("Fuel use"), tr("Fuel use and cost"), rows.frame())


def emissions(results: Results) -> Iterator[StandardTable]:
    emitted, plants = LongTable.of(results, "Emissions"), LongTable.of(results, "Plants")
    rows, co2 = Rows(emitted.years), emitted.total("CO2")
    per, unit = _scale(co2, _TONNES)
    rows.section(tr("CO2"), unit)
    if len(emitted.split("Country")) > 1:
        rows.items({key: tonnes / per for key, tonnes in emitted.by("CO2", "Country").items()})
    else:
        rows.items(
            {key: tonnes / per for key, tonnes in plants.by("CO2", "Technology").items()}, tr("No technology given")
        )
        rows.item(tr("Making other carriers"), (co2 - plants.total("CO2")) / per)
    rows.total(tr("Total CO2"))
    rows.memo(tr("For each MWh generated"), ratio(co2, LongTable.of(results, "Balance").total("Generation")), "kg/MWh")
    rows.memo_if_any(tr("Captured, and not in the total"), emitted.total("Captured") / per)
    for (name,), tonnes in LongTable.of(results, "Pollutants").by("Emitted", "Pollutant").items():
        per, unit = _scale(tonnes, _TONNES)
        rows.section(tr("Other pollutants"), unit)
        rows.memo(name, tonnes / per)
    caps = LongTable.of(results, "Limits").where("Rule", *_CAPS).split("Rule", "Area", "Subject", "Given at")
    for (sheet, area, subject, _), cap in caps.items():
        (title, reached, limit), (per, unit) = _CAPS[sheet], _scale(cap.value("Reached"), _TONNES)
        whose = ", ".join(filter(None, (shown_area(area), shown_subject(sheet, subject))))
        rows.section(tr("{limit}: {subject}", limit=tr(title), subject=whose), unit)
        rows.memo(tr(reached), cap.value("Reached") / per)
        rows.memo(tr(limit), cap.value("Limit") / per)
        rows.result(tr("Room left"), (cap.value("Limit") - cap.value("Reached")) / per)
        rows.memo_if_any(tr("Excess that is paid for"), cap.value("Missed by") / per)
        rows.memo(tr("Shadow price"), cap.value("Shadow price"), f"{results.currency}/t")
    notes = [tr("CO2 is net of capture, and has none for imports.")]
    if not caps:
        notes.append(tr("The plan was held to no cap."))
    yield StandardTable(tr_name_noop("Emissions and caps"), tr("Emissions against their caps"), rows.frame(), notes)


def renewable_share(results: Results) -> Iterator[StandardTable]:
    plants, balance = LongTable.of(results, "Plants"), LongTable.of(results, "Balance")
    targets = LongTable.of(results, "Limits").where("Rule", RENEWABLE_TARGETS.name).split("Area", "Given at")
    if "Renewable output" not in plants.headers or not (targets or has_any(plants.total("Renewable output"))):
        return
    rows, countries = Rows(plants.years), balance.split("Country")
    rows.section(tr("Renewable generation"), "GWh")
    rows.items(plants.by("Renewable output", "Technology"), tr("No technology given"))
    renewable, generated = rows.total(tr("Total renewable")), balance.total("Generation")
    rows.memo(tr("All generation"), generated)
    rows.result(tr("Renewable share of generation"), 100 * ratio(renewable, generated), "%")
    if len(countries) > 1:
        rows.section(tr("Renewable share of each country's generation"), "%")
        by_country = plants.by("Renewable output", "Country")
        for key, own in countries.items():
            rows.memo(key[0], 100 * ratio(by_country.get(key, 0 * generated), own.total("Generation")))
    for (area, _), target in targets.items():
        rows.section(tr("Renewable target: {area}", area=shown_area(area)), "GWh")
        rows.memo(tr("Counted towards the target"), target.value("Reached") / 1000)
        rows.memo(tr("Target"), target.value("Limit") / 1000)
        rows.memo_if_any(tr("Short of the target"), target.value("Missed by") / 1000)
        if (demand := demand_in(balance, area)) is not None:
            rows.result(tr("Counted, as a share of demand"), ratio(target.value("Reached"), 10 * demand), "%")
            rows.memo(tr("Target, as a share of demand"), ratio(target.value("Limit"), 10 * demand), "%")
    note = tr("Renewable is what the case marks so. Generation leaves out imports and the discharge of storage.")
    yield StandardTable(tr_name_noop("Renewable share"), tr("Renewable share"), rows.frame(), [note])


def demand_in(balance: LongTable, area: str) -> Array | None:
    """Returns an area's GWh of demand, or None if a zone and a larger country both have its name."""
    zone, country = balance.where("Zone", area), balance.where("Country", area)
    if len(zone) and len(country) and zone.rows.tolist() != country.rows.tolist():
        return None
    return (zone or country or balance).total("Demand")
