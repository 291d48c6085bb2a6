"""The charts of a preview: demand, the existing and committed fleet, and the gap in firm capacity."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from epm.case.assets import AssetKind
from epm.language import tr, tr_name
from epm.reports.content.charts import DEMAND as BLACK
from epm.reports.content.charts import FLOWS, plain
from epm.reports.content.parts import Chart, Series
from epm.reports.style import NAVY, RED, colour_of, colours
from epm.results.wording import SYSTEM, shown_unit
from epm.studies.preview import BY_COUNTRY, CHANGES, DEMAND, FIRM, FLEET, GAP, area_label

_MOST_AREAS = 4  # that have a chart each of their firm capacity
_AREA = ["Reserve", "Country", "Zone", "Area"]


def preview_charts(tables: Mapping[str, pd.DataFrame]) -> list[Chart]:
    """Returns the charts, or none if these are not the tables of a preview."""
    if GAP not in tables:
        return []
    of = _Charts(tables)
    return [chart for topic in (of.demand, of.fleet, of.changes, of.gaps, of.firm) for chart in topic()]


class _Charts:
    def __init__(self, tables: Mapping[str, pd.DataFrame]) -> None:
        """A workbook that is read back has no empty tables, and its blank labels are missing values."""
        self._tables = {
            name: table.rename(columns=lambda header: header.partition(" [")[0]).fillna(
                dict.fromkeys([*_AREA, "Technology"], "")
            )
            for name in (GAP, DEMAND, BY_COUNTRY, FLEET, CHANGES, FIRM)
            if len(table := tables.get(name, pd.DataFrame()))
        }
        self._years = [int(year) for year in self._tables[DEMAND]["Year"]]
        self._areas = dict(iter(self._tables[GAP].groupby(_AREA, sort=False)))

    def _series(self, name: str, rows: pd.DataFrame, column: str, colour: str, kind: Any = "bar") -> Series:
        by_year = rows[column].astype(float).groupby(rows["Year"].astype(int)).sum()
        return Series(name, self._years, plain(by_year.reindex(self._years, fill_value=0.0)), colour, kind)

    def _by_technology(self, rows: pd.DataFrame, column: str) -> list[Series]:
        groups = rows.groupby("Technology", sort=False)
        return [self._series(str(name) or tr("Other"), own, column, colour_of(str(name))) for name, own in groups]

    def _chart(self, title: str, unit: str, series: list[Series], note: str = "") -> Iterator[Chart]:
        if shown := [own for own in series if any(own.y)]:
            yield Chart(title, shown_unit(unit), "time", self._years, shown, note=note)

    def _needs(self, gaps: pd.DataFrame) -> list[Series]:
        peak = self._series(tr_name("Peak sent out"), gaps, "Peak sent out", BLACK, "reference")
        needed = self._series(tr("Peak with its margin"), gaps, "Needed", RED, "reference")
        return [peak] if needed.y == peak.y else [peak, needed]

    def demand(self) -> Iterator[Chart]:
        system = self._tables[DEMAND]
        energy = [self._series(tr_name("Demand"), system, "Demand", NAVY)]
        if BY_COUNTRY in self._tables:
            countries = {str(name): own for name, own in self._tables[BY_COUNTRY].groupby("Country", sort=False)}
            shades = colours(countries, by_technology=False)
            energy = [self._series(name, own, "Demand", shades[name]) for name, own in countries.items()]
        yield from self._chart(tr("Yearly demand"), "GWh", energy)
        peaks = [self._series(tr("Peak demand"), system, "Peak demand", NAVY, "line")]
        sent = self._series(tr_name("Peak sent out"), system, "Peak sent out", FLOWS["Grid losses"], "line")
        yield from self._chart(tr("Peak demand"), "MW", peaks if sent.y == peaks[0].y else [*peaks, sent])

    def fleet(self) -> Iterator[Chart]:
        if FLEET not in self._tables:
            return
        needs = [self._series(tr_name("Peak sent out"), self._tables[DEMAND], "Peak sent out", BLACK, "reference")]
        whole = (self._needs(gaps) for gaps in self._areas.values() if self._is_whole(gaps, needs[0]))
        series = [*self._by_technology(self._tables[FLEET], "Capacity"), *next(whole, needs)]
        note = tr("This is installed capacity. Only a part of it is firm.")
        yield from self._chart(tr("Existing and committed capacity"), "MW", series, note)

    def _is_whole(self, gaps: pd.DataFrame, peak: Series) -> bool:
        """Whether an area has all the system's demand, as the only country has."""
        return gaps["Area"].iloc[0] == SYSTEM or self._needs(gaps)[0].y == peak.y

    def changes(self) -> Iterator[Chart]:
        if CHANGES not in self._tables:
            return
        rows = self._tables[CHANGES][self._tables[CHANGES]["Kind"].isin((AssetKind.PLANT, AssetKind.STORAGE))]
        added = [own for own in self._by_technology(rows, "Built") if any(own.y)]
        retired = self._by_technology(rows.assign(Retired=-rows["Retired"]), "Retired")
        named = {own.name for own in added}
        series = [*added, *(replace(own, in_legend=own.name not in named) for own in retired)]
        yield from self._chart(tr("Committed and retired"), "MW", series, tr("Retirements are below the axis."))

    def gaps(self) -> Iterator[Chart]:
        areas = {_label(area): rows for area, rows in self._areas.items()}
        shades = colours(areas, by_technology=False)
        series = [self._series(name, rows, "Firm gap", shades[name], "line") for name, rows in areas.items()]
        if len(areas) == 1:
            (rows,) = areas.values()
            gap = rows["Firm gap"].astype(float)
            series = [
                self._series(tr("Firm capacity lacking"), rows[gap > 0], "Firm gap", RED),
                self._series(tr("Firm capacity to spare"), rows[gap < 0], "Firm gap", NAVY),
            ]
        note = tr("Above the axis, firm capacity is lacking. Below it, there is some to spare.")
        yield from self._chart(tr_name(GAP), "MW", series, note)

    def firm(self) -> Iterator[Chart]:
        """Yields a chart for each of the areas with the largest gaps."""
        firm = dict(iter(self._tables[FIRM].groupby(_AREA, sort=False))) if FIRM in self._tables else {}
        for area in sorted(self._areas, key=lambda area: -self._areas[area]["Firm gap"].max())[:_MOST_AREAS]:
            gaps, rows = self._areas[area], firm.get(area)
            series = [] if rows is None else self._by_technology(rows[rows["Kind"].isin(("plant", "storage"))], "Firm")
            series.append(self._series(tr_name("Firm lines"), gaps, "Firm lines", FLOWS["Imports"]))
            series.append(self._series(tr_name("Firm imports"), gaps, "Firm imports", FLOWS["External imports"]))
            title = tr("Firm capacity and the peak: {area}", area=_label(area))
            yield from self._chart(title, "MW", [*series, *self._needs(gaps)])


def _label(area: Any) -> str:
    return area_label(area[0], str(area[-1]))
