"""The charts of a plan, each with the peak, cap or target that it is read against."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from epm.case.costs import COMPONENTS
from epm.case.time import Array
from epm.language import tr, tr_context, tr_name
from epm.reports.content import measures
from epm.reports.content.measures import Held
from epm.reports.content.parts import Chart, Series
from epm.reports.style import GREEN, GREY, NAVY, RED, colour_of, colours, cost_colour
from epm.results import Results
from epm.results.headlines import lole_target
from epm.results.loss_of_load import LOSS_OF_LOAD
from epm.results.standard.balances import system_peak
from epm.results.standard.layout import Key, LongTable, has_any, model_years
from epm.results.standard.projects import PLANTS, changes_of
from epm.results.wording import shown_area, shown_unit

DEMAND = "#000000"
# What a zone takes or gives, other than the output of its plants.
FLOWS = {
    "Imports": "#B9C0C9",
    "Exports": "#B9C0C9",
    "External imports": "#8F98A3",
    "External exports": "#8F98A3",
    "Unserved": "#E00000",
    "Surplus": "#E00000",
    "Charging": "#CDB9E8",
    "Converters": "#499894",
    "Load lowered": "#D37295",
    "Load raised": "#D37295",
    "Grid losses": "#79706E",
}
_MOST_AREAS = 4  # that have a chart each for their caps or targets


def plain(values: Iterable[Any]) -> list[float | None]:
    return [float(f"{value:.9g}") if np.isfinite(value) else None for value in values]


class PlanCharts:
    """Each method yields the charts of one topic for which the results have figures."""

    def __init__(self, results: Results) -> None:
        self._results, self._years, self._money = results, model_years(results), f"{results.currency} million"
        balance = self._table("Balance")
        self._countries, self._zones = ([name for (name,) in balance.split(label)] for label in ("Country", "Zone"))
        self._places = colours(dict.fromkeys([*self._countries, *self._zones]), by_technology=False)

    def _table(self, name: str) -> LongTable:
        return LongTable.of(self._results, name)

    def _series(self, name: str, values: Array, colour: str, kind: Any = "bar") -> Series:
        return Series(name, self._years, plain(values), colour, kind)

    def _by_technology(self, figures: Mapping[Key, Array], per: float = 1.0) -> list[Series]:
        return [self._series(name or tr("Other"), own / per, colour_of(name)) for (name,), own in figures.items()]

    def _by_place(self, figures: Iterable[tuple[str, Array]], kind: str) -> list[Series]:
        return [self._series(shown_area(name), own, self._places.get(name, NAVY), kind) for name, own in figures]

    def _chart(self, title: str, unit: str, series: Sequence[Series], note: str = "") -> Iterator[Chart]:
        shown = [own for own in series if any(own.y) or (own.kind != "bar" and 0 in own.y)]
        if any(any(own.y) for own in shown):
            yield Chart(title, shown_unit(unit), "time", shown[0].x, shown, note=note)

    def mix(self) -> Iterator[Chart]:
        is_coincident, peak = system_peak(self._results)
        name = tr("Peak demand") if is_coincident else tr("Sum of zones' peaks")
        series = self._by_technology(self._table("Capacity").by("Capacity", "Technology"))
        series.append(self._series(name, peak, DEMAND, "reference"))
        yield from self._chart(tr("Capacity by technology"), "MW", series)
        series, balance = self._by_technology(self._table("Energy").by("Output", "Technology")), self._table("Balance")
        series += (
            self._series(tr_name(name), balance.total(name), FLOWS[name]) for name in ("External imports", "Unserved")
        )
        series.append(self._series(tr_name("Demand"), balance.total("Demand"), DEMAND, "reference"))
        note = tr("Supply above demand goes to losses, storage, exports and other uses.")
        yield from self._chart(tr("Output by technology"), "GWh", series, note)

    def builds(self) -> Iterator[Chart]:
        moved: dict[tuple[str, bool], Array] = {}
        for change in (change for change in changes_of(self._results) if change.group == PLANTS):
            for is_added, size in ((True, change.added), (False, -change.retired)):
                if size:
                    own = moved.setdefault((change.technology, is_added), np.zeros(len(self._years)))
                    own[self._years.index(change.year)] += size
        series = [
            Series(
                name or tr("Other"),
                self._years,
                plain(own),
                colour_of(name),
                in_legend=is_added or (name, True) not in moved,
            )
            for (name, is_added), own in moved.items()
        ]
        yield from self._chart(tr("Built and retired"), "MW", series, tr("Retirements are below the axis."))

    def carriers(self) -> Iterator[Chart]:
        kinds = self._table("Carrier assets").by("Capacity", "Kind")
        series = [self._series(tr_name(kind), own, colour_of(kind)) for (kind,), own in kinds.items()]
        yield from self._chart(tr("Capacity for other carriers, by kind"), "MW", series)

    def costs(self) -> Iterator[Chart]:
        costs = self._table("Costs").by("Yearly", "Component")
        names = dict.fromkeys([*map(str, COMPONENTS), *(name for (name,) in costs)])
        series = [self._series(tr_name(name), costs[name,], cost_colour(name)) for name in names if (name,) in costs]
        yield from self._chart(tr("Yearly cost by component"), self._money, series)

    def prices(self) -> Iterator[Chart]:
        zones = self._table("Prices").split("Zone")
        series = self._by_place(((zone, own.value("Mean over hours")) for (zone,), own in zones.items()), "line")
        note = tr("This is the marginal cost of power, and not a tariff.")
        yield from self._chart(tr("Mean price by zone"), f"{self._results.currency}/MWh", series, note)

    def tariff(self) -> Iterator[Chart]:
        if len(tariff := measures.tariff(self._results)):
            lines: tuple[tuple[str, str, Any], ...] = (
                ("Cost-reflective tariff", NAVY, "line"),
                ("Tariff at constant prices", "#76B7B2", "line"),
                ("Given tariff", RED, "reference"),
            )
            series = [
                Series(tr_name(name), tariff.years, plain(tariff.value(name)), colour, kind)
                for name, colour, kind in lines
            ]
            note = tr("In nominal money, except the tariff at constant prices.")
            yield from self._chart(tr("Tariff path"), tariff.unit("Cost-reflective tariff"), series, note)

    def reliability(self) -> Iterator[Chart]:
        margins = measures.reserve_margins(self._results)
        series = self._by_place(((own.area, own.reached) for own in margins), "line")
        required: dict[tuple[float | None, ...], list[Held]] = {}
        for own in margins:
            required.setdefault(tuple(plain(own.limit.round(3))), []).append(own)
        for alike in required.values():
            areas = ", ".join(shown_area(own.area) for own in alike)
            name = (
                tr_context("reserve margin", "Required")
                if len(required) == 1
                else tr("Required in {areas}", areas=areas)
            )
            colour = RED if len(required) == 1 else self._places.get(alike[0].area, NAVY)
            series.append(self._series(name, alike[0].limit, colour, "reference"))
        yield from self._chart(tr("Reserve margin"), "%", series)
        if len(losses := self._table(LOSS_OF_LOAD)):
            series = [
                self._series("LOLE", losses.value("Days with a loss"), NAVY, "line"),
                self._series(tr("Top of its 95 % interval"), losses.value("Days to"), "#A0B4D0", "curve"),
            ]
            if (target := lole_target(self._results)) is not None:
                series.append(self._series(tr("Target"), np.full(len(self._years), target), RED, "reference"))
            yield from self._chart(tr("Loss-of-load expectation (LOLE)"), "days/year", series)

    def renewables(self) -> Iterator[Chart]:
        if (share := measures.renewable_share(self._results)) is not None:
            series = [self._series(tr("Renewable share"), share, GREEN, "line")]
            yield from self._chart(tr("Renewable share of generation"), "%", series)
        for area, own in self._by_area(measures.renewable_targets(self._results)):
            series = [self._series(tr("Counted towards the target"), own.reached, GREEN, "line")]
            series.append(self._series(tr("Target"), own.limit, RED, "reference"))
            yield from self._chart(tr("Renewable target of {area}", area=shown_area(area)), tr("% of demand"), series)

    def emissions(self) -> Iterator[Chart]:
        emitted, plants = self._table("Emissions"), self._table("Plants")
        per, unit = measures.in_tonnes(co2 := emitted.total("CO2"))
        if len(self._countries) > 1:
            title = tr("Emissions by country")
            series = self._by_place(((name, own / per) for (name,), own in emitted.by("CO2", "Country").items()), "bar")
        else:
            title, series = tr("Emissions by technology"), self._by_technology(plants.by("CO2", "Technology"), per)
            if has_any((others := (co2 - plants.total("CO2")) / per).round(4)):
                series.append(self._series(tr("Making other carriers"), others, GREY))
        apart: list[Chart] = []
        for area, own in self._by_area(measures.co2_caps(self._results)):
            cap = self._series(tr("Cap of {area}", area=shown_area(area)), own.limit / per, RED, "reference")
            if np.allclose(np.where(np.isnan(own.reached), co2, own.reached), co2, rtol=1e-4):
                series.append(cap)
            else:  # a cap on a part would be misread against the whole
                reached = self._series(shown_area(area), own.reached / per, self._places.get(area, NAVY))
                apart += self._chart(
                    tr("Emissions of {area} against its cap", area=shown_area(area)), unit, [reached, cap]
                )
        yield from self._chart(title, unit, series)
        yield from apart
        for own in measures.co2_budgets(self._results)[:_MOST_AREAS]:
            per, unit = measures.in_tonnes(own.limit)
            series = [self._series(tr("Emitted so far"), own.reached / per, self._places.get(own.area, NAVY))]
            series.append(self._series(tr("CO2 budget"), own.limit / per, RED, "reference"))
            title = tr("Cumulative emissions of {area} against its budget", area=shown_area(own.area))
            yield from self._chart(title, unit, series)

    def _by_area(self, limits: Iterable[Held]) -> list[tuple[str, Held]]:
        """Joins an area's limits that hold in different years, and keeps those that come closest to binding."""
        joined: list[Held] = []
        for own in limits:
            is_free = np.isnan(own.limit)
            earlier = next((e for e in joined if e.area == own.area and (np.isnan(e.limit) | is_free).all()), None)
            if earlier is None:
                joined.append(own)
            else:
                earlier.reached[~is_free], earlier.limit[~is_free] = own.reached[~is_free], own.limit[~is_free]
        if len(joined) > _MOST_AREAS:
            joined.sort(key=lambda own: np.nanmin(abs(own.reached - own.limit) / (abs(own.limit) + 1e-9), initial=1e9))
        return [(own.area, own) for own in joined[:_MOST_AREAS]]
