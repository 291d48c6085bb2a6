"""What a case holds before any solve: its demand, its given fleet, the gap between them, and its screening curves."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from epm.case import Case
from epm.case.assets import Asset, Vintage
from epm.case.firm import FirmImport
from epm.case.firm_capacity import Credits
from epm.case.policies import Area, Policy
from epm.case.time import Array
from epm.inputs.base.report import listed
from epm.language import tr, tr_name_noop, tr_noop
from epm.results.assets import schedule_of
from epm.results.firm_capacity import firm_capacity_of
from epm.results.frames import by_year, summed
from epm.results.headlines import Headline, rounded
from epm.results.limits import AREA
from epm.results.screening import CROSSINGS, CURVES
from epm.results.wording import shown_area
from epm.schema.policies import ZONAL_RESERVE
from epm.studies.findings import Findings, figure_or_text
from epm.studies.screening import screen

GAP, DEMAND, BY_COUNTRY = tr_name_noop("Firm capacity gap"), tr_name_noop("Demand"), tr_name_noop("Demand by country")
FLEET, CHANGES = tr_name_noop("Capacity"), tr_name_noop("Additions and retirements")
FIRM = tr_name_noop("Firm capacity")
_HOLDS = {
    GAP: tr_noop("Each area's peak with its margin, less the firm capacity that it has. A negative gap is a surplus."),
    DEMAND: tr_noop("The system's energy and coincident peak. The peak sent out includes grid losses."),
    BY_COUNTRY: tr_noop("Each country's energy and coincident peak."),
    FLEET: tr_noop("The existing and committed plants and storage, by technology."),
    CHANGES: tr_noop("The committed assets that start, and the assets that reach their end, in each model year."),
    FIRM: tr_noop("What each existing or committed plant, storage unit, line and import gives to each area."),
}
_READING = (
    tr_noop(
        "Nothing is solved here. No candidate is counted, and each existing or committed asset runs until its end, "
        "even if the plan may retire it sooner."
    ),
    tr_noop(
        "Firm capacity is counted as the planning reserve counts it. Where no margin is set, the need is the peak "
        "alone. An area with no gap may still lack energy, or lines within it: only a solve shows that."
    ),
)
_MOST_SENTENCES = 3  # on areas that are short
_LEAST_GAP = 1e-6  # MW; less is a rounding error
Sizes = Mapping[Asset, Array]


class _Balance(NamedTuple):
    """An area's need for firm capacity, and what it has, in MW by period."""

    margin: Policy
    peak: Array
    needed: Array
    plants: Array
    lines: Array
    imports: Array

    @property
    def gap(self) -> Array:
        gap = self.needed - self.plants - self.lines - self.imports
        return np.where(abs(gap) < _LEAST_GAP, 0.0, gap)

    @property
    def first_short(self) -> int:
        """The number of the first period with a gap, if there is one."""
        return int((self.gap > 0).argmax())

    @property
    def label(self) -> str:
        return area_label(self.margin.sheet, self.margin.area.name)


def area_label(reserve: str, area: str) -> str:
    """Names an area for a reader. A zone may have a margin of each kind."""
    return tr("{zone} (zonal reserve)", zone=area) if reserve == ZONAL_RESERVE.name else shown_area(area)


def preview_of(case: Case) -> Findings:
    given = {asset: _given(asset) for asset in case.assets.values()}
    sizes = {asset: _capacity(case, vintages) for asset, vintages in given.items()}
    counted = _with_a_margin(case)
    balances = list(_balances(counted, sizes))
    changes = schedule_of(case, {asset: sizes[asset] for asset in given if given[asset]}, given.__getitem__)
    tables = {
        GAP: _gaps(case, balances),
        **_demand(case),
        FLEET: _fleet(case, sizes),
        CHANGES: changes.drop(columns="Unit size [as Unit]"),
        FIRM: firm_capacity_of(_in_every_year(counted), sizes.__getitem__),
    }
    headlines, curves = _headlines(case, balances), screen(case)
    own = Findings.of(case, tr("preview"), tables, list(_cautions(case)), _HOLDS, headlines, _READING)
    gaps = tables[GAP].set_index("Year")["Firm gap [MW]"]
    first, largest = min(gaps.index[gaps > 0].tolist(), default=None), max(float(gaps.max()), 0.0)
    return replace(
        own,
        tables=own.tables | curves.tables,
        warnings=own.warnings + curves.warnings,
        notes=own.notes | curves.notes,
        reading=own.reading + (curves.reading if len(curves[CURVES]) else ()),
        printed=(DEMAND, *([GAP] if len(balances) == 1 else []), CROSSINGS),
        figures={"first_short_year": first, "largest_gap": largest, "screening": curves.figures},
        sentences=(_on_demand(tables[DEMAND]), _on_fleet(case, sizes, changes), *_on_gaps(case, balances)),
    )


def _given(asset: Asset) -> list[tuple[Vintage, float]]:
    """Lists the vintages of an existing or committed asset, with their sizes."""
    return [] if asset.status == "candidate" else [(each, each.size) for each in asset.vintages if not each.period]


def _capacity(case: Case, vintages: list[tuple[Vintage, float]]) -> Array:
    running = ([size * each.share_running(period) for each, size in vintages] for period in case.periods)
    return np.array(list(map(sum, running)), dtype=float)


def _with_a_margin(case: Case) -> Case:
    """Gives a case with no margin a blank one for the system, and the firm contracts that only a margin counts."""
    if case.planning_reserve or case.zonal_reserve:
        return case
    blank = Policy("", Area(tuple(case.zones)), np.full(len(case.periods), np.nan), "")
    imports = (
        FirmImport(each.zone, each.name, each.firm_share, asset=each.asset.key) for each in case.import_contracts
    )
    return replace(case, planning_reserve=(blank,), firm_imports=(*case.firm_imports, *imports))


def _in_every_year(case: Case) -> Case:
    """Sets each margin to 0 in the years in which it is blank."""
    planning, zonal = (
        tuple(replace(margin, values=np.nan_to_num(margin.values)) for margin in margins)
        for margins in (case.planning_reserve, case.zonal_reserve)
    )
    return replace(case, planning_reserve=planning, zonal_reserve=zonal)


def _balances(case: Case, sizes: Sizes) -> Iterator[_Balance]:
    for margins, is_zonal in ((case.planning_reserve, False), (case.zonal_reserve, True)):
        for margin in margins:
            credits, peak = Credits(case, margin.area, is_zonal), case.peak_sent_out(margin.area)
            sources = credits.of_plants, credits.of_lines, credits.of_imports
            firm = (credits.total(of(sizes.__getitem__)) for of in sources)
            yield _Balance(margin, peak, (1 + np.nan_to_num(margin.values)) * peak, *firm)


def _gaps(case: Case, balances: list[_Balance]) -> pd.DataFrame:
    entries = (
        (
            (own.margin.sheet, (area := own.margin.area).country, area.zone, area.name),
            (own.peak, 100 * own.margin.values, own.needed, own.plants, own.lines, own.imports, own.gap),
        )
        for own in balances
    )
    megawatts = ["Needed", "Firm plants", "Firm lines", "Firm imports", tr_name_noop("Firm gap")]
    figures = ["Peak sent out [MW]", "Required margin [%]", *(f"{name} [MW]" for name in megawatts)]
    return by_year(case, ["Reserve", *AREA], figures, entries, keep_empty=True)


def _demand(case: Case) -> dict[str, pd.DataFrame]:
    def of(zones: list[str]) -> tuple[Array, Array, Array]:
        demand = case.demand_in(area := Area(tuple(zones)))
        return demand @ case.time.weight / 1000, demand.max(axis=1), case.peak_sent_out(area)

    countries: dict[str, list[str]] = {}
    for zone, area in case.zones.items():
        countries.setdefault(area.country, []).append(zone)
    figures = ["Demand [GWh]", "Peak demand [MW]", "Peak sent out [MW]"]
    each = [((country,), of(zones)) for country, zones in countries.items() if len(countries) > 1]
    return {
        DEMAND: by_year(case, [], figures, [((), of(list(case.zones)))], keep_empty=True),
        BY_COUNTRY: by_year(case, ["Country"], figures, each, keep_empty=True),
    }


def _fleet(case: Case, sizes: Sizes) -> pd.DataFrame:
    labels, figures = ["Country", "Technology", "Status"], ["Capacity [MW]", "Storage [MWh]"]
    entries = (
        (
            (case.zones[plant.zone].country, plant.technology, plant.asset.status),
            (sizes[plant.asset], sizes[plant.storage.energy] if plant.storage else 0),
        )
        for plant in case.plants
    )
    return summed(by_year(case, labels, figures, entries), ["Year", *labels], figures)


def _headlines(case: Case, balances: list[_Balance]) -> list[Headline]:
    gaps, names = np.array([own.gap for own in balances]), (tr_noop("First year short"), tr_noop("Largest gap"))
    if not (gaps > 0).any():
        return [figure_or_text(name, None, "", "") for name in names]
    first = int((gaps > 0).any(axis=0).argmax())
    area, at = np.unravel_index(gaps.argmax(), gaps.shape)
    where = tr("{area}, in {year}", area=balances[area].label, year=case.periods[at].year)
    return [
        Headline(names[0], str(case.periods[first].year), "", listed(b.label for b in balances if b.gap[first] > 0)),
        Headline(names[1], float(gaps.max()), "MW", where),
    ]


def _on_demand(demand: pd.DataFrame) -> str:
    (first, energy, peak, _), (last, last_energy, last_peak, _) = demand.to_numpy()[[0, -1]].tolist()
    return tr(
        "In {year}, demand is {energy} GWh, with a peak of {peak} MW.",
        year=int(first),
        energy=rounded(energy),
        peak=rounded(peak),
    ) + ("" if last == first else " " + _growth(int(last), last_energy, last_peak, energy, last - first))


def _growth(year: int, energy: float, peak: float, earlier: float, years: float) -> str:
    reached = tr("In {year} it is {energy} GWh and {peak} MW.", year=year, energy=rounded(energy), peak=rounded(peak))
    if min(energy, earlier) <= 0 or abs(rate := 100 * ((energy / earlier) ** (1 / years) - 1)) < 0.05:
        return reached
    if rate > 0:
        return reached + " " + tr("The energy grows by {rate:.1f} % a year.", rate=rate)
    return reached + " " + tr("The energy falls by {rate:.1f} % a year.", rate=-rate)


def _on_fleet(case: Case, sizes: Sizes, changes: pd.DataFrame) -> str:
    installed = sum((sizes[plant.asset] for plant in case.plants), np.zeros(len(case.periods)))
    if not installed.any():
        return tr("The case has no existing or committed plants.")
    first, last, plants = case.periods[0].year, case.periods[-1].year, {plant.asset.key for plant in case.plants}
    text = tr(
        "Existing and committed plants and storage have {size} MW in {year}.", size=rounded(installed[0]), year=first
    )
    is_plant = np.array([key in plants for key in zip(changes["Kind"], changes["Name"], strict=True)], dtype=bool)
    retired = changes[is_plant & (changes["Year"] > first)]["Retired"].sum()
    blanks = {"year": last, "retired": rounded(retired), "size": rounded(installed[-1])}
    if (added := installed[-1] - installed[0] + retired) > _LEAST_GAP:
        change = tr(
            "By {year}, {added} MW are added and {retired} MW retire, which leaves {size} MW.",
            added=rounded(added),
            **blanks,
        )
        return f"{text} {change}"
    return f"{text} " + tr("By {year}, {retired} MW retire, which leaves {size} MW.", **blanks) if retired else text


def _on_gaps(case: Case, balances: list[_Balance]) -> Iterator[str]:
    """Says when each area is first short: the whole system, and then the earliest."""
    short = [own for own in balances if (own.gap > 0).any()]
    short.sort(key=lambda own: (len(own.margin.area.zones) < len(case.zones), own.first_short, -own.gap.max()))
    if not short:
        yield tr("With nothing else built, there is enough firm capacity in every model year.")
    for own in short[:_MOST_SENTENCES]:
        first, worst = own.first_short, int(own.gap.argmax())
        blanks = {"area": own.label, "year": case.periods[first].year, "gap": rounded(own.gap[first])}
        if own.margin.holds(case.periods[first]):
            text = tr(
                "{area}: with nothing else built, firm capacity first falls short of the peak with its margin in "
                "{year}, by {gap} MW.",
                **blanks,
            )
        else:
            text = tr(
                "{area}: with nothing else built, firm capacity first falls short of the peak in {year}, by {gap} MW.",
                **blanks,
            )
        if worst != first:
            text += " " + tr(
                "The gap reaches {gap} MW in {year}.", gap=rounded(own.gap[worst]), year=case.periods[worst].year
            )
        yield text
    if others := short[_MOST_SENTENCES:]:
        dated = (f"{own.label} ({case.periods[own.first_short].year})" for own in others)
        yield tr("These are short too: {areas}.", areas=listed(dated, most=20))


def _cautions(case: Case) -> Iterator[str]:
    """Warns of what the gap leaves out in this case."""
    covered = {zone for margin in (*case.planning_reserve, *case.zonal_reserve) for zone in margin.area.zones}
    if not covered:
        yield tr(
            "The case has no reserve margin, so the gap is against the system's peak alone. Firm duration, credit "
            "curves and the credits of external trade apply only with a margin."
        )
    elif others := [zone for zone in case.zones if zone not in covered and case.demand[zone].any()]:
        yield tr("No margin covers these zones, so they have no gap here: {zones}.", zones=listed(others, most=20))
    if case.conditions and not (covered and case.settings.firm_duration):
        yield tr(
            "The firm capacity of hydro plants takes no account of the hydro conditions, so the gap may be larger in "
            "a dry year. With a margin, the setting Firm duration counts their water."
        )
    if case.zonal_reserve and case.firm_transfers:
        yield tr("The gap of a zonal reserve is before any firm capacity that zones lend one another.")
    if case.has_maintenance and case.planning_reserve:
        yield tr("The gap leaves out what planned maintenance takes at the peak, since the plan places it.")
