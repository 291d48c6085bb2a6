"""A solution in physical terms: what every asset is and does, by period and step."""

from collections import defaultdict
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epm.case.assets import Asset, Line, Plant
from epm.case.rules import Area
from epm.case.time import Array
from epm.model.fleets import fleets_of
from epm.solver.solution import Solution


class Operation:
    def __init__(self, solution: Solution) -> None:
        self.solution, self.case = solution, solution.case
        self.shape = len(self.case.periods), len(self.case.time)
        self.output, self.reserve = self._shared_out("output"), self._shared_out("reserve")
        self.charge, self.trade = solution.series("charge"), solution.series("trade")
        self.unserved, self.surplus = solution.series("unserved"), solution.series("surplus")

    def yearly(self, megawatts: NDArray[Any]) -> Array:
        """MWh in each period."""
        return megawatts @ self.case.time.weight

    def plants_in(self, area: Area) -> list[Plant]:
        return [plant for plant in self.case.plants if plant.zone in area.zones]

    @cached_property
    def capacity(self) -> dict[Asset, Array]:
        decided = self.solution.values("capacity")
        return {
            asset: np.array(
                [decided.get((*asset.key, period.index), asset.bounds(period)[0]) for period in self.case.periods]
            ).clip(min=0)
            for asset in self.case.assets
        }

    @cached_property
    def vintage_sizes(self) -> dict[Asset, list[float]]:
        built = self.solution.values("build")
        return {
            asset: [built.get((*asset.key, at), vintage.size) for at, vintage in enumerate(asset.vintages)]
            for asset in self.case.assets
        }

    def curtailed(self, plant: Plant) -> Array:
        if plant.profile is None:
            return np.zeros(self.shape)
        available = (
            plant.profile * plant.availability[:, self.case.time.season_of] * self.capacity[plant.asset][:, None]
        )
        return (available - self.output[plant]).clip(min=0)

    def level(self, store: Plant) -> Array:
        """At the end of each step. For a level carried through the year, on the first of the day's repeats."""
        level = self._levels[store.name,].copy()
        for (name, period, day), start in self._day_starts.items():
            if name == store.name:
                level[period, self.case.time.days[day].steps] += start
        return level

    def limit(self, line: Line, way: int) -> Array:
        return line.directions[way].rating[:, self.case.time.season_of] * self.capacity[line.asset][:, None]

    @cached_property
    def flows(self) -> dict[Line, tuple[Array, Array]]:
        """The power sent each way. Opposite flows on a lossless line cancel, unless a minimum flow asks for them."""
        sent, flows = self.solution.series("flow"), {}
        for line in self.case.lines:
            there, back = (sent[line.name, way.sender] for way in line.directions)
            idle = np.minimum(there, back).clip(min=0)
            for way in line.directions:
                idle[(way.loss > 0) | (self.case.minimum_flows.get((way.sender, way.receiver), 0) > 0)] = 0
            flows[line] = there - idle, back - idle
        return flows

    @cached_property
    def _levels(self) -> dict[tuple[str, ...], Array]:
        return self.solution.series("level")

    @cached_property
    def _day_starts(self) -> dict[tuple[str, int, int], float]:
        return self.solution.values("day_start")

    def _shared_out(self, name: str) -> dict[Plant, Array]:
        """A fleet's series, shared among its members by capacity."""
        together = self.solution.series(name)
        shared: dict[Plant, Array] = defaultdict(lambda: np.zeros(self.shape))
        for period in self.case.periods:
            at = period.index
            for fleet in fleets_of(self.case, period, self.solution.options.merge_twins):
                if (total := sum(self.capacity[member.asset][at] for member in fleet.members)) > 0 and (
                    fleet.name,
                ) in together:
                    for member in fleet.members:
                        shared[member][at] = together[fleet.name,][at] * self.capacity[member.asset][at] / total
        return shared
