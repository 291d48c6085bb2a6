"""The tables that name plants and projects: capacity, output, the build sequence and investment."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from epm.case.assets import AssetKind
from epm.case.time import Array
from epm.language import number_text, tr, tr_name, tr_name_noop, tr_noop
from epm.results import Results
from epm.results.frames import decimals_for
from epm.results.standard.layout import MOST_LISTED, ROW, SECTION, Key, LongTable, Row, Rows, StandardTable, model_years

_STATUSES = {"existing": tr_noop("Existing"), "committed": tr_noop("Committed"), "candidate": tr_noop("New")}
PLANTS, LINES, _CONTRACTS, CARRIERS = _GROUPS = (
    tr_noop("Plants and storage"),
    tr_noop("Lines"),
    tr_noop("Import contracts"),
    tr_noop("Other carriers"),
)
_LINKS = tr_noop("Between countries")


def _has_countries(results: Results) -> bool:
    return bool(results["Balance"]["Country"].nunique() > 1)


def _add_projects(rows: Rows, projects: Mapping[Key, Array], unit: str, long_table: str) -> list[str]:
    """Adds projects, which go by section, technology and name. Returns a note if the smaller ones are summed."""
    sizes = abs(np.array(list(projects.values()))).max(axis=1)
    listed = set(
        heapq.nlargest(MOST_LISTED, projects, key=dict(zip(projects, sizes.tolist(), strict=True)).__getitem__)
    )
    technologies = {name: at for at, name in enumerate(dict.fromkeys(key[1] for key in projects))}
    sections: dict[str, list[Key]] = defaultdict(list)
    for key in projects:
        sections[key[0]].append(key)
    last = [tr(name) for name in (_LINKS, *_GROUPS[1:])]
    for section, keys in sorted(sections.items(), key=lambda each: each[0] in last):
        rows.section(section if len(sections) > 1 else "", unit)
        for key in sorted((key for key in keys if key in listed), key=lambda key: technologies[key[1]]):
            rows.item(key[2], projects[key], key[1])
        if smaller := [projects[key] for key in keys if key not in listed]:
            rows.item(tr("Smaller ones ({count:,})", count=len(smaller)), np.sum(smaller, axis=0))
        if len(sections) > 1:
            rows.subtotal(tr("Subtotal"))
    rows.section("", unit)
    rows.total(tr("Total"))
    return _note_on_smaller(len(projects), long_table)


def _note_on_smaller(count: int, long_table: str) -> list[str]:
    note = tr("The {count} largest are named. The table {table} has all.", count=MOST_LISTED, table=tr_name(long_table))
    return [note] if count > MOST_LISTED else []


def by_plant(results: Results) -> Iterator[StandardTable]:
    plants, by_country = LongTable.of(results, "Plants"), _has_countries(results)
    pages: tuple[tuple[str, str, list[str]], ...] = (
        ("Capacity", tr_name_noop("Capacity by plant"), []),
        ("Output", tr_name_noop("Output by plant"), [tr("The output of storage is its discharge.")]),
    )
    for column, title, notes in pages:
        if projects := plants.by(column, "Country" if by_country else "Status", "Technology", "Plant"):
            if not by_country:
                by_status = ((name, key) for status, name in _STATUSES.items() for key in projects if key[0] == status)
                projects = {(tr(name), *key[1:]): projects[key] for name, key in by_status}
            rows = Rows(plants.years, "Technology")
            notes += _add_projects(rows, projects, plants.unit(column), "Plants")
            yield StandardTable(title, tr_name(title), rows.frame(), notes, column == "Output")


def _technology(kind: str, technology: str) -> str:
    """Returns a technology as it is shown. That of a line is the program's word, and any other is the user's."""
    return tr_name(technology) if kind == "line" else technology


def investment(results: Results) -> Iterator[StandardTable]:
    if not len(spending := results["Spending"]):
        return
    years = range(int(spending["Calendar year"].min()), int(spending["Calendar year"].max()) + 1)
    spent, by_country = LongTable.of(results, "Spending", years, "Calendar year"), _has_countries(results)
    group_of, countries = _Groups(results), set(results["Balance"]["Country"].astype(str))
    projects: dict[Key, Array] = defaultdict(lambda: np.zeros(len(years) + 1))
    for (country, kind, technology, name), amounts in spent.by(
        "Spent", "Country", "Kind", "Technology", "Name"
    ).items():
        section = (country if country in countries else tr(_LINKS)) if by_country else tr(group_of(kind, name))
        projects[section, _technology(kind, technology), name] += np.r_[amounts, amounts.sum()]
    if not projects:
        return
    rows = Rows([*years, "Total"], "Technology")
    notes = [tr("Overnight capex in the years in which it is spent, at constant prices and with no interest.")]
    notes += _add_projects(rows, projects, spent.unit("Spent"), "Spending")
    rows.memo(tr("Cumulative"), np.r_[spent.total("Spent").cumsum(), math.nan])
    if max(np.diff(model_years(results)), default=1) > 1:
        notes.append(tr("The plan builds only in its model years, so the spending is heaped on those or just before."))
        if len(results.tables.get("Funding", ())):
            notes.append(tr("The sheet Funding plan spreads the same total over the years for which they stand."))
    notes += _note_on_capex(LongTable.of(results, "Investment"))
    yield StandardTable(
        tr_name_noop("Investment by year"), tr("Investment by calendar year"), rows.frame(), notes, of_operation=False
    )


def _note_on_capex(invested: LongTable) -> list[str]:
    built, annuity, capex = map(invested.figures, ("Built", "Annuity", "Capex"))
    note = tr("Some new assets have an Annuity but no Capex, so their investment is missing here.")
    return [note] if ((built > 0) & (annuity > 0) & (capex == 0)).any() else []


class _Groups:
    """Tells plants, lines, contracts and the assets of other carriers apart, since their MW do not add up."""

    def __init__(self, results: Results) -> None:
        self._of_carriers = {name for (name,) in LongTable.of(results, "Carrier assets").keys("Name")}

    def __call__(self, kind: str, name: str) -> str:
        if kind in (AssetKind.STORAGE, AssetKind.ENERGY):
            return CARRIERS if name in self._of_carriers else PLANTS
        groups: dict[str, str] = {AssetKind.PLANT: PLANTS, AssetKind.LINE: LINES, AssetKind.CONTRACT: _CONTRACTS}
        return groups.get(kind, CARRIERS)


@dataclass
class Change:
    """What one project adds or retires in one model year. A storage unit's power and energy are one change."""

    group: str
    year: int
    name: str
    technology: str = ""
    zone: str = ""
    sizes: list[tuple[str, float, float, str]] = field(default_factory=list)  # a wording, then what `in_units` takes
    added: float = 0.0  # MW
    retired: float = 0.0
    capex: float = 0.0
    is_committed: bool = False  # the plan had no choice in it

    @property
    def figures(self) -> list[float]:
        return [self.added, self.retired, self.capex]

    @property
    def units(self) -> str:
        return ", ".join(
            wording.format(size=in_units(amount, size, unit)) for wording, amount, size, unit in self.sizes
        )


def in_units(amount: float, unit_size: float, unit: str) -> str:
    """Writes 280 MW as `2 x 140 MW`, if it is a whole number of units."""
    count = round(amount / unit_size) if unit_size > 0 else 0
    if count and math.isclose(count * unit_size, amount, rel_tol=1e-5):
        return f"{number_text(count, ',')} x {number_text(unit_size, ',g')} {unit}"
    return f"{number_text(round(amount, max(decimals_for(amount) - 1, 0)), ',.12g')} {unit}"


def changes_of(results: Results) -> list[Change]:
    schedule, group_of = LongTable.of(results, "Schedule"), _Groups(results)
    invested = LongTable.of(results, "Investment")
    capex = invested.by("Capex", "Kind", "Name")
    starts: dict[Key, set[int]] = defaultdict(set)
    new = zip(invested.keys("Name"), invested.year_of_row, invested.figures("Start year"), strict=True)
    for ((name,), at, start), built in zip(new, invested.figures("Built"), strict=True):
        starts[name, str(at)].update([int(start)] if built else [])
    changes: dict[tuple[str, int, str], Change] = {}
    labels = schedule.keys("Kind", "Name", "Technology", "Zone", "Unit", "Status")
    amounts = zip(*(schedule.figures(column).tolist() for column in ("Built", "Retired", "Unit size")), strict=True)
    for (kind, name, technology, zone, unit, status), at, (built, retired, size) in zip(
        labels, schedule.year_of_row.tolist(), amounts, strict=True
    ):
        group, year = group_of(kind, name), schedule.years[at]
        change = changes.setdefault((group, year, name), Change(group, year, name, _technology(kind, technology), zone))
        if built:
            change.is_committed = status != "candidate"
            is_earlier = len(begun := starts[name, str(at)]) == 1 and min(begun) != year and not change.sizes
            wording = tr("{size} from {year}", size="{size}", year=min(begun)) if is_earlier else "{size}"
            change.sizes.append((wording, built, size, unit))
            change.capex += capex[kind, name][at] if (kind, name) in capex else 0
        if retired:
            change.sizes.append((tr("retires {size}", size="{size}"), retired, size, unit))
        if unit == "MW":
            change.added, change.retired = change.added + built, change.retired + retired
    return list(changes.values())


def _largest(changes: list[Change]) -> list[Change]:
    """Keeps the largest changes, and sums the others of each year."""
    by_size = sorted(changes, key=lambda change: -max(change.added, change.retired))
    smaller: dict[tuple[str, int], list[list[float]]] = defaultdict(list)
    for change in by_size[MOST_LISTED:]:
        smaller[change.group, change.year].append(change.figures)
    sums = (
        Change(*key, tr("Smaller ones ({count:,})", count=len(own)), "", "", [], *np.sum(own, axis=0))
        for key, own in smaller.items()
    )
    return [*by_size[:MOST_LISTED], *sums]


def build_sequence(results: Results) -> Iterator[StandardTable]:
    invested = LongTable.of(results, "Investment")
    if not (changes := changes_of(results)):
        return
    shown = sorted(_largest(changes), key=lambda change: (change.year, not change.added))
    rows: list[list[Any]] = []
    for group in _GROUPS:
        if own := [change for change in shown if change.group == group]:
            for change in own:
                labels = str(change.year), change.name, change.units, change.technology, change.zone
                rows.append([tr(group), Row.ITEM.value, *labels, *change.figures])
            sums = np.sum([change.figures for change in own], axis=0)
            rows.append([tr(group), Row.TOTAL.value, tr("Total"), "", "", "", "", *sums])
    headers = [SECTION, ROW, "Year", "Project", tr_name_noop("Units"), "Technology", "Zone"]
    headers += [f"{name} [MW]" for name in (tr_name_noop("Added"), "Retired")]
    notes = [tr("A change is under the first model year that has it. Capex is overnight, at constant prices.")]
    notes += _note_on_smaller(len(changes), "Schedule") + _note_on_capex(invested)
    table = pd.DataFrame(rows, columns=[*headers, f"Capex [{results.currency} million]"])
    yield StandardTable(tr_name_noop("Build sequence"), tr("Build sequence"), table, notes, of_operation=False)
