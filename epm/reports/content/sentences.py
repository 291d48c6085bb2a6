"""The findings of a plan, in sentences. What is wrong with it comes first."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from epm.case.time import Array
from epm.language import tr, tr_context, tr_name, tr_noop
from epm.reports.content import measures
from epm.reports.content.figures import joined, money, price_unit
from epm.reports.content.parts import Paragraph
from epm.results import Results
from epm.results.headlines import Headline, lole_target, rounded
from epm.results.loss_of_load import LOSS_OF_LOAD
from epm.results.standard import caveats
from epm.results.standard.layout import NEGLIGIBLE, LongTable, has_any, model_years
from epm.results.standard.projects import CARRIERS, LINES, PLANTS, Change, changes_of
from epm.results.wording import shown_area, shown_unit
from epm.schema.policies import CO2_BUDGETS, CO2_CAPS, RENEWABLE_TARGETS

_MOST_TECHNOLOGIES, _MOST_PROJECTS = 8, 4
# By the kind of shortfall, or for a missed limit by its sheet.
_MISSED = {
    "Surplus": tr_noop("Surplus power is dumped in {years}."),
    "Unmet carrier demand": tr_noop("The demand for heat, hydrogen or another carrier is not met in full in {years}."),
    "Unmet planning reserve": tr_noop("The required reserve margin is missed in {years}."),
    "Unmet zonal reserve": tr_noop("A zone's required reserve margin is missed in {years}."),
    "Unmet spinning reserve": tr_noop("The spinning reserve falls short in {years}."),
    RENEWABLE_TARGETS.name: tr_noop("The renewable target is missed in {years}."),
    CO2_CAPS.name: tr_noop("The CO2 cap is exceeded in {years}."),
    CO2_BUDGETS.name: tr_noop("The CO2 budget is exceeded in {years}."),
}
_OTHER_MISS = tr_noop("A requirement is missed in {years} ({what}).")
_LARGER_UNITS = {"MWh": "GWh", "t": "kt"}


def findings(results: Results, figures: Iterable[Headline]) -> list[Paragraph]:
    """Says what a plan comes to. `figures` are its labelled figures, so that the two cannot differ."""
    by_name = {line.name.strip(): line for line in figures}
    topics = {
        tr("Demand"): _demand(results),
        tr("What to build"): _builds(results),
        tr("Cost"): _cost(results, by_name),
        tr("Tariff"): _tariff(results, by_name),
        tr("Renewables"): _renewables(results),
        tr("Reliability"): _reliability(results),
        tr("Emissions"): _emissions(results),
    }
    said = ((topic, " ".join(sentences)) for topic, sentences in topics.items())
    return [*alerts(results), *(Paragraph(text, topic=topic) for topic, text in said if text)]


def alerts(results: Results) -> list[Paragraph]:
    """Says why a plan cannot be relied on, and what it fails to do."""
    doubts = list(caveats(results))
    if aim := about(results).get("Aim"):
        doubts.append(tr("This is not the least-cost plan, but the cheapest for {aim}.", aim=aim))
    misses = [*_unserved(results), *_lole_missed(results), *_other_shortfalls(results)]
    return [
        *(Paragraph(text, "alert", tr("Caution")) for text in doubts),
        *(Paragraph(text, "alert", tr("Shortfall")) for text in misses),
    ]


def about(results: Results) -> dict[str, Any]:
    return dict(zip(results["About"]["Item"], results["About"]["Value"], strict=True))


def _in_years(every: Sequence[int], years: Iterable[int]) -> str:
    """Lists some of the years, with three or more in a row as a range."""
    runs: list[list[int]] = []
    for year in sorted(set(years)):
        if runs and every.index(year) == every.index(runs[-1][-1]) + 1:
            runs[-1].append(year)
        else:
            runs.append([year])
    return joined([text for run in runs for text in ([_span(run)] if run[2:] else map(str, run))])


def _span(years: Sequence[int]) -> str:
    return tr_context("years, after the word in", "{first} to {last}", first=years[0], last=years[-1])


def _ends(years: Iterable[int], values: Array) -> tuple[int, str, int, str] | None:
    """Returns the first year that has a figure and that figure, and then the last."""
    known = [(year, rounded(value)) for year, value in zip(years, values.tolist(), strict=True) if np.isfinite(value)]
    return (*known[0], *known[-1]) if known else None


def _unserved(results: Results) -> Iterator[str]:
    if not len(short := LongTable.of(results, "Shortfalls").where("Shortfall", "Unserved energy")):
        return
    unserved, demand = short.total("Amount"), LongTable.of(results, "Overview").total("Demand")
    years, at = _in_years(short.years, np.compress(unserved > 0, short.years)), int(unserved.argmax())
    amount, share, year = rounded(unserved[at]), rounded(100 * unserved[at] / (demand[at] or np.inf)), short.years[at]
    yield tr(
        "Demand is not met in full in {years}. In {year}, {amount} GWh is not served, which is {share}% of demand.",
        years=years,
        year=year,
        amount=amount,
        share=share,
    )


def _lole_missed(results: Results) -> Iterator[str]:
    losses, target = LongTable.of(results, LOSS_OF_LOAD), lole_target(results)
    if target is not None and (is_over := losses.value("Days with a loss") > target).any():
        years = _in_years(losses.years, np.compress(is_over, losses.years))
        yield tr("The loss-of-load expectation is above its target in {years}.", years=years)


def _other_shortfalls(results: Results) -> Iterator[str]:
    short = LongTable.of(results, "Shortfalls")
    groups: dict[tuple[str, str], list[tuple[float, int, str]]] = {}
    labels = short.keys("Shortfall", "Subject", "Area", "Unit")
    for (kind, subject, area, unit), at, size in zip(labels, short.year_of_row, short.figures("Amount"), strict=True):
        if kind == "Missed limit":
            kind = next((sheet for sheet in _MISSED if subject.startswith(sheet)), subject)
        if kind not in ("Unserved energy", "Curtailment"):  # curtailment may be priced, but is no failure
            groups.setdefault((kind, unit), []).append((size, short.years[at], area))
    for (kind, unit), rows in groups.items():
        size, year, area = max(rows)
        if size >= 10_000 and unit in _LARGER_UNITS:
            size, unit = size / 1000, _LARGER_UNITS[unit]
        unit = shown_unit(unit)
        years = _in_years(short.years, (year for _, year, _ in rows))
        missed = tr(_MISSED.get(kind, _OTHER_MISS), years=years, what=tr_name(kind))
        if len(rows) == 1:
            yield tr(
                "{missed} The amount is {size} {unit}, for {area}.",
                missed=missed,
                size=rounded(size),
                unit=unit,
                area=shown_area(area),
            )
        else:
            yield tr(
                "{missed} The largest amount is {size} {unit}, for {area} in {year}.",
                missed=missed,
                size=rounded(size),
                unit=unit,
                area=shown_area(area),
                year=year,
            )


def _demand(results: Results) -> Iterator[str]:
    overview = LongTable.of(results, "Overview")
    if not has_any(demand := overview.total("Demand")):
        return
    first, last, start, end = overview.years[0], overview.years[-1], rounded(demand[0]), rounded(demand[-1])
    if first == last:
        yield tr("Demand is {start} GWh in {first}.", start=start, first=first)
    elif start == end or min(demand[0], demand[-1]) <= 0 or demand[-1] < demand[0]:
        yield tr(
            "Demand is {start} GWh in {first} and {end} GWh in {last}.", start=start, first=first, end=end, last=last
        )
    else:
        growth = 100 * ((demand[-1] / demand[0]) ** (1 / (last - first)) - 1)
        yield tr(
            "Demand grows by {growth:.1f}% a year, from {start} GWh in {first} to {end} GWh in {last}.",
            growth=growth,
            start=start,
            first=first,
            end=end,
            last=last,
        )


def _largest(sizes: Iterable[tuple[str, float]], most: int = _MOST_PROJECTS) -> str:
    """Lists names with their MW, the largest first."""
    summed: dict[str, float] = defaultdict(float)
    for name, size in sizes:
        summed[name] += size
    by_size = sorted(summed.items(), key=lambda each: -each[1])
    return joined([tr("{name} ({size} MW)", name=name, size=rounded(size)) for name, size in by_size], most)


def _builds(results: Results) -> Iterator[str]:
    changes, last = changes_of(results), model_years(results)[-1]

    def added(group: str) -> list[Change]:
        return [change for change in changes if change.group == group and change.added > NEGLIGIBLE]

    if plants := added(PLANTS):
        total = sum(own.added for own in plants)
        mix = _largest(((own.technology or own.name, own.added) for own in plants), _MOST_TECHNOLOGIES)
        yield tr(
            "By {last} the plan adds {total} MW of plants and storage: {mix}.", last=last, total=rounded(total), mix=mix
        )
        if committed := sum(own.added for own in plants if own.is_committed):
            yield tr("Of this, {committed} MW is already committed.", committed=rounded(committed))
        if chosen := [own for own in plants if not own.is_committed]:
            year = min(own.year for own in chosen)
            projects = _largest((own.name, own.added) for own in chosen if own.year == year)
            yield tr("The first new projects are in service by {year}: {projects}.", year=year, projects=projects)
    else:
        yield tr("The plan adds no power plants or storage.")
    if lines := added(LINES):
        total, year = sum(own.added for own in lines), min(own.year for own in lines)
        yield tr("It adds {total} MW of transmission lines, starting in {year}.", total=rounded(total), year=year)
    if others := added(CARRIERS):
        yield tr(
            "For heat, hydrogen or other carriers it adds {largest}.",
            largest=_largest((own.name, own.added) for own in others),
        )
    if (retired := sum(own.retired for own in changes if own.group == PLANTS)) > NEGLIGIBLE:
        yield tr("It retires {retired} MW.", retired=rounded(retired))


def _amount(line: Headline) -> str:
    return money(float(line.value), line.unit)


def _cost(results: Results, figures: Mapping[str, Headline]) -> Iterator[str]:
    npv, per_mwh, investment = (figures[name] for name in ("Net present cost (NPV)", "Cost per MWh", "Investment"))
    rate = rounded(100 * float(about(results)["Discount rate"]))
    yield tr("The net present cost is {npv}, at a discount rate of {rate}%.", npv=_amount(npv), rate=rate)
    if abs(results.penalties) > 5e-4 * abs(results.npv):
        yield tr("Of this, {penalties} is penalties, which nobody pays.", penalties=_amount(figures["Penalties"]))
    if ends := figures.get("End effects in the NPV"):
        yield tr("It includes {ends} for the years after the study.", ends=_amount(ends))
    if not isinstance(per_mwh.value, str):
        yield tr("Power costs {per_mwh} on average, without the capital of existing assets.", per_mwh=_amount(per_mwh))
    if investment.unit != npv.unit:
        yield tr("The investment is not known in full, because some new assets have no Capex.")
    elif investment.value:
        yield tr("The plan needs {investment} of investment, not discounted.", investment=_amount(investment))


def _tariff(results: Results, figures: Mapping[str, Headline]) -> Iterator[str]:
    tariff = measures.tariff(results)
    if not (ends := _ends(tariff.years, tariff.value("Cost-reflective tariff"))):
        return
    (first, start, last, end), unit = ends, price_unit(tariff.unit("Cost-reflective tariff"))
    if first == last:
        yield tr("A tariff that covers all costs is {start} {unit} in {first}.", start=start, unit=unit, first=first)
    else:
        yield tr(
            "A tariff that covers all costs is {start} {unit} in {first} and {end} {unit} in {last}, with inflation.",
            start=start,
            unit=unit,
            first=first,
            end=end,
            last=last,
        )
        if constant := _ends(tariff.years, tariff.value("Tariff at constant prices")):
            yield tr(
                "At constant prices it is {constant} {unit} in {last}.", constant=constant[3], unit=unit, last=last
            )
    if (subsidy := figures.get("Subsidy")) and float(subsidy.value) > NEGLIGIBLE:
        years = _in_years(tariff.years, np.compress(tariff.value("Subsidy") > NEGLIGIBLE, tariff.years))
        yield tr(
            "The given tariff is too low in {years}, and needs a subsidy of {subsidy} in all.",
            years=years,
            subsidy=_amount(subsidy),
        )
    elif subsidy:
        yield tr("The given tariff path needs no subsidy.")


def _is_missed(results: Results, sheet: str) -> bool:
    return any(subject.startswith(sheet) for (subject,) in LongTable.of(results, "Shortfalls").keys("Subject"))


def _renewables(results: Results) -> Iterator[str]:
    if (share := measures.renewable_share(results)) is not None and (
        ends := _ends(model_years(results), share.round(1))
    ):
        first, start, last, end = ends
        if first == last:
            yield tr("Renewables give {start}% of generation in {first}.", start=start, first=first)
        else:
            yield tr(
                "Renewables give {start}% of generation in {first} and {end}% in {last}.",
                start=start,
                first=first,
                end=end,
                last=last,
            )
        if emitting := measures.emitting_renewables(results):
            yield tr(
                "This counts plants that the case marks as renewable, though they emit CO2: {emitting}.",
                emitting=joined(emitting),
            )
    if measures.renewable_targets(results):
        is_missed = _is_missed(results, RENEWABLE_TARGETS.name)
        yield tr("A renewable target is missed.") if is_missed else tr("Every renewable target is met.")


def _reliability(results: Results) -> Iterator[str]:
    years = model_years(results)
    if has_any(LongTable.of(results, "Overview").total("Demand")) and not any(_unserved(results)):
        yield tr("All demand is served on the days that were modelled.")
    margins = [
        (round(margin - required, 6), year, own.area, margin, required)
        for own in measures.reserve_margins(results)
        for year, margin, required in zip(years, own.reached.tolist(), own.limit.tolist(), strict=True)
        if np.isfinite(margin)
    ]
    if margins:
        _, year, area, margin, required = min(margins)
        yield (
            tr(
                "The tightest reserve margin is {margin}%, for {area} in {year}, where {required}% is required.",
                margin=rounded(round(margin, 1)),
                area=shown_area(area),
                year=year,
                required=rounded(round(required, 1)),
            )
        )
    if len(losses := LongTable.of(results, LOSS_OF_LOAD)):
        lole = losses.value("Days with a loss")
        days, year = float(f"{np.nanmax(lole):.2g}"), years[int(np.nanargmax(lole))]
        yield tr(
            "With random outages, power is short on {days} days a year (LOLE) in the worst year, {year}.",
            days=rounded(days),
            year=year,
        )
        if (target := lole_target(results)) is not None:
            yield tr("The target is at most {target:g}.", target=target)
    elif not margins:
        yield tr("The plan was held to no reserve margin and no loss-of-load target.")


def _emissions(results: Results) -> Iterator[str]:
    overview = LongTable.of(results, "Overview")
    per, unit = measures.in_tonnes(co2 := overview.total("CO2"))
    first, last, start, end = overview.years[0], overview.years[-1], rounded(co2[0] / per), rounded(co2[-1] / per)
    if not has_any(co2):
        yield tr("No CO2 emissions are counted.")
    elif first == last:
        yield tr("Emissions are {start} {unit} in {first}.", start=start, unit=unit, first=first)
    else:
        yield tr(
            "Emissions are {start} {unit} in {first} and {end} {unit} in {last}.",
            start=start,
            unit=unit,
            first=first,
            end=end,
            last=last,
        )
        if co2.max() > 1.05 * max(co2[0], co2[-1], 0):
            yield tr(
                "They peak at {co2} {unit} in {year}.",
                co2=rounded(co2.max() / per),
                unit=unit,
                year=overview.years[int(co2.argmax())],
            )
    if measures.co2_caps(results):
        yield tr("A CO2 cap is exceeded.") if _is_missed(results, CO2_CAPS.name) else tr("Every CO2 cap is kept.")
