"""A solution in physical terms: what every asset is and does, by period and step."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epm.case.assets import Asset, Line
from epm.case.plants import Burn, Plant
from epm.case.rules import Area
from epm.case.time import Array
from epm.case.totals import Measure, Quantity
from epm.model.fleets import fleets_of
from epm.solver.solution import Solution


class Operation:
    def __init__(self, solution: Solution) -> None:
        self.solution, self.case = solution, solution.case
        self.shape = len(self.case.periods), len(self.case.time)
        self._fleets = [fleets_of(self.case, period, solution.options.merge_twins) for period in self.case.periods]
        self.output, self.reserve = (self._shared_out(solution.series(name)) for name in ("output", "reserve"))
        self.lowered, self.raised = solution.series("load_lowered"), solution.series("load_raised")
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
            for asset in self.case.assets.values()
        }

    @cached_property
    def vintage_sizes(self) -> dict[Asset, list[float]]:
        built = self.solution.values("build")
        return {
            asset: [built.get((*asset.key, at), vintage.size) for at, vintage in enumerate(asset.vintages)]
            for asset in self.case.assets.values()
        }

    @cached_property
    def prices(self) -> dict[str, Array]:
        """One more MWh can always go unserved, which the dual of a zone that is wholly short does not show."""
        duals = self.solution.prices("power_balance")
        return {zone: np.minimum(duals[zone,], self.case.settings.value_of_lost_load) for zone in self.case.zones}

    @cached_property
    def operated(self) -> dict[Quantity, Array]:
        """Every quantity of operation that a yearly limit may count."""
        return (
            {
                Quantity(Measure.OUTPUT, (unit.name, burn.fuel)): output
                for unit in self.case.units
                for burn, output in self.on_fuel(unit).items()
            }
            | {
                Quantity(Measure.FLOW, (line.name, way.sender)): sent
                for line, flows in self.flows.items()
                for way, sent in zip(line.directions, flows, strict=True)
            }
            | {Quantity(Measure.TRADE, market.key): self.trade[market.key] for market in self.case.markets}
        )

    def on_fuel(self, plant: Plant) -> dict[Burn, Array]:
        if len(plant.burns) == 1:
            return {plant.burns[0]: self.output[plant]}
        return {burn: self._fuel_mix[burn.fuel][plant] for burn in plant.burns}

    def by_fuel(self, plants: Iterable[Plant], factor: Callable[[Burn], float]) -> Array:
        """The sum of a factor on each MWh of these plants, in each period."""
        made = ((factor(burn), output) for plant in plants for burn, output in self.on_fuel(plant).items())
        return sum((rate * self.yearly(output) for rate, output in made if rate), np.zeros(self.shape[0]))

    def drawn(self, unit: Plant, carrier: str) -> Array | float:
        return sum(
            rate * output for burn, output in self.on_fuel(unit).items() for name, rate in burn.draws if name == carrier
        )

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

    @cached_property
    def _fuel_mix(self) -> dict[str | None, dict[Plant, Array]]:
        series = self.solution.series("on_fuel")
        fuels = {burn.fuel for unit in self.case.units if len(unit.burns) > 1 for burn in unit.burns}
        return {
            fuel: self._shared_out({key[:1]: values for key, values in series.items() if key[1] == fuel})
            for fuel in fuels
        }

    def _shared_out(self, together: Mapping[tuple[str, ...], Array]) -> dict[Plant, Array]:
        """Each fleet's series, shared among its members by capacity."""
        shared: dict[Plant, Array] = defaultdict(lambda: np.zeros(self.shape))
        for at, fleets in enumerate(self._fleets):
            for fleet in (fleet for fleet in fleets if (fleet.name,) in together):
                total = sum(self.capacity[member.asset][at] for member in fleet.members)
                for member in fleet.members if total > 0 else ():
                    shared[member][at] = together[fleet.name,][at] * self.capacity[member.asset][at] / total
        return shared
