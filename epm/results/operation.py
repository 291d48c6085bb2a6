"""Turns a solution into physical terms: the capacity and the operation of every asset, by period and step."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epm.case import Case, constraints
from epm.case.assets import Asset, Direction, Line, Vintage
from epm.case.commitment import OUTPUT, Machine
from epm.case.costs import COMPONENTS, Cost, CostComponent
from epm.case.names import Variable
from epm.case.plants import Burn, Corner, Plant, Storage
from epm.case.policies import Area
from epm.case.standing_loss import kept_in_day, over_repeats
from epm.case.time import Array
from epm.case.totals import Measure, Quantity, Terms, Total, planned
from epm.model import variables
from epm.model.fleets import fleets_of
from epm.solver.solution import Solution


class Water(NamedTuple):
    """The flows of one reservoir, in MW of stored energy."""

    inflow: Array
    from_upstream: Array
    pumped: Array
    released: Array
    spilt: Array


class Operation:
    """The figures of one solution that the result tables are made from."""

    def __init__(self, solution: Solution, as_asked: Case) -> None:
        """`as_asked` still has the candidates that a myopic plan holds as decided."""
        self.solution, self.case, self.as_asked = solution, solution.case, as_asked
        self.shape = len(self.case.periods), len(self.case.time)
        self._none = np.zeros(self.shape)
        self._none.flags.writeable = False  # it is shared by all the plants that never run
        self.fleets = [fleets_of(self.case, period, solution.options) for period in self.case.periods]
        self._series, self._values = cache(solution.series), cache(solution.values)
        self.of_fleets = cache(self._of_fleets)
        self.step_prices, self.duals = cache(solution.prices), cache(solution.duals)
        self.output, self.reserve = self.of_fleets(variables.OUTPUT), self.of_fleets(variables.RESERVE)
        self.charge, self.trade = solution.series(variables.CHARGE), solution.series(variables.TRADE)
        self.unserved, self.surplus = solution.series(variables.UNSERVED), solution.series(variables.SURPLUS)

    def yearly(self, megawatts: NDArray[Any]) -> Array:
        """Adds MW by step up to MWh in each period."""
        return megawatts @ self.case.time.weight

    def units_in(self, area: Area) -> list[Plant]:
        return [unit for unit in self.case.units if unit.zone in area.zones]

    def plants_in(self, area: Area) -> list[Plant]:
        return [plant for plant in self.case.plants if plant.zone in area.zones]

    @cached_property
    def capacity(self) -> dict[Asset, Array]:
        decided = self.solution.values(variables.CAPACITY)
        return {
            asset: np.array(
                [decided.get((*asset.key, period.index), asset.bounds(period)[0]) for period in self.case.periods]
            ).clip(min=0)
            for asset in self.case.assets.values()
        }

    @cached_property
    def vintage_sizes(self) -> dict[Asset, list[float]]:
        built = self.solution.values(variables.BUILD)
        return {
            asset: [built.get((*asset.key, at), vintage.size) for at, vintage in enumerate(asset.vintages)]
            for asset in self.case.assets.values()
        }

    def vintages(self, asset: Asset) -> list[tuple[Vintage, float]]:
        """Returns each vintage of an asset with its size as built."""
        return list(zip(asset.vintages, self.vintage_sizes[asset], strict=True))

    @cached_property
    def discounted_costs(self) -> dict[CostComponent, float]:
        """Each component's part of the NPV."""
        costs = dict.fromkeys(COMPONENTS, 0.0)
        for key, amount in self.solution.costs().items():
            costs[key.component] += amount * self.case.periods[key.period].worth
        return costs

    @cached_property
    def capital_in_study(self) -> float:
        """The discounted annuities that the capital limit counts. End effects are not among them."""
        paid = ((key, amount) for key, amount in self.solution.costs().items() if key.component == Cost.CAPITAL)
        return sum(amount * self.case.periods[key.period].own_worth for key, amount in paid)

    @cached_property
    def prices(self) -> dict[str, Array]:
        """The marginal cost of power in each zone.

        It is capped at the value of lost load, which the dual of a zone with no supply at all may exceed.
        """
        duals = self.solution.prices(constraints.POWER_BALANCE)
        case, lost_load = self.case, self.case.settings.value_of_lost_load
        return {zone: np.minimum(duals[zone,], lost_load / case.loss_factor(zone)[:, None]) for zone in case.zones}

    @cached_property
    def prices_or_0(self) -> dict[str, Array]:
        """The same, with 0 in a step that has no weight, and so no price."""
        return {zone: np.nan_to_num(prices) for zone, prices in self.prices.items()}

    def added_up(self, terms: Terms, season: int | None = None) -> Array:
        """Returns the weighted sum of the quantities in each period."""
        case, summed = self.case, np.zeros(len(self.case.periods))
        for quantity, factors in terms.items():
            if quantity.measure.is_planned:
                asset = case.assets[quantity.key[:2]]
                capacity = dict(zip(case.periods, self.capacity[asset], strict=True)).__getitem__
                summed += factors * [
                    planned(quantity, asset, period, capacity, self.vintage_sizes[asset]) for period in case.periods
                ]
            else:
                summed += factors * (self.operated[quantity] @ case.time.hours_in(season))
        return summed

    def joint_output(self, terms: Terms) -> Array:
        """Returns the sum of the quantities in MW, by period and step."""
        return sum((self.operated[quantity] for quantity in terms), np.zeros(self.shape))

    @cached_property
    def operated(self) -> dict[Quantity, Array]:
        """The MW of every operating quantity that a yearly limit may count."""
        operated = {Quantity(Measure.TRADE, market.key): self.trade[market.key] for market in self.case.markets}
        operated |= {Quantity(Measure.FLOW, (line.name, way.sender)): sent for line, way, sent in self.each_way()}
        for unit in self.case.units:
            for measure, by_burn in ((Measure.OUTPUT, self.on_fuel(unit)), (Measure.FIRED, self.fired(unit))):
                operated |= {Quantity(measure, (unit.name, burn.fuel)): power for burn, power in by_burn.items()}
        return operated

    def on_fuel(self, plant: Plant) -> dict[Burn, Array]:
        if len(plant.burns) == 1:
            return {plant.burns[0]: self.output[plant]}
        return {burn: self.of_fleets(variables.ON_FUEL, burn.fuel)[plant] for burn in plant.burns}

    def fired(self, plant: Plant) -> dict[Burn, Array]:
        """Returns the fuel burnt, as the MW that it would generate at full load."""
        commitment, on_fuel = plant.commitment, self.on_fuel(plant)
        if plant.corners:
            return {plant.burns[0]: np.sum([corner.fired * at for corner, at in self.blend(plant).items()], axis=0)}
        if steps := plant.heat_rate_steps:
            made = (
                step.fired * self.of_fleets(variables.HEAT_RATE_STEP, str(at))[plant]
                for at, step in enumerate(steps, 1)
            )
            return {plant.burns[0]: sum(made, np.zeros(self.shape))}
        if not (commitment and commitment.burns_more):
            return on_fuel
        if len(on_fuel) > 1:
            rate = commitment.fuel_at(plant.machines[0].top)
            return {
                burn: rate * made + self.of_fleets(variables.IDLING, burn.fuel)[plant] for burn, made in on_fuel.items()
            }
        output, (online, starts, _) = self.output[plant], self.switching(plant, plant.machines[0])
        more = commitment.idle_fuel * (online - output) + commitment.start_fuel * starts / self.case.time.length
        return {plant.burns[0]: output + more}

    def blend(self, plant: Plant) -> dict[Corner, Array]:
        return {corner: self.of_fleets(variables.AT_CORNER, corner.name)[plant] for corner in plant.corners}

    def by_fuel(self, plants: Iterable[Plant], factor: Callable[[Burn], Array]) -> Array:
        """Returns the yearly sum of a rate per MWh, such as emissions, over these plants and their fuels."""
        made = ((factor(burn), fired) for plant in plants for burn, fired in self.fired(plant).items())
        return sum((rate * self.yearly(fired) for rate, fired in made if rate.any()), np.zeros(self.shape[0]))

    def supplied(self, unit: Plant) -> Array:
        """Returns the MW of its carrier that a unit supplies."""
        return self.output[unit] * unit.efficiency[:, None]

    def drawn(self, unit: Plant, carrier: str) -> Array | float:
        return sum(
            rate[:, None] * fired
            for burn, fired in self.fired(unit).items()
            for name, rate in burn.draws
            if name == carrier
        )

    def power(self, plant: Plant, machine: Machine) -> Array:
        return self.output[plant] if machine.side == OUTPUT else self.charge[plant.name,]

    def ramped(self, plant: Plant, machine: Machine) -> Array:
        """Returns the change in MW that bears a ramping cost."""
        rise, fall = (self.of_fleets(name, side=machine.side)[plant] for name in (variables.RISE, variables.FALL))
        return rise + fall

    def unit_size(self, plant: Plant) -> Array:
        """Returns the size of one unit in each period, or NaN if the plant has none."""
        return np.array([plant.unit_in(period) for period in self.case.periods], dtype=float)

    def unit_in_service(self, plant: Plant, machine: Machine) -> Array:
        """Returns the MW that one unit of the machine counts as."""
        return (self.unit_size(plant) * plant.in_service)[:, None] * machine.ratio

    def switching(self, plant: Plant, machine: Machine) -> tuple[Array, ...]:
        """Returns the MW that are online, that start and that stop."""
        size = self.unit_in_service(plant, machine)
        unit = np.nan_to_num(size, nan=1.0) if self.solution.options.integer_commitment else 1.0
        return tuple(
            unit * self.of_fleets(name, side=machine.side)[plant]
            for name in (variables.ONLINE, variables.STARTS, variables.STOPS)
        )

    def on_maintenance(self, plant: Plant) -> Array:
        """Returns the MW that are on planned maintenance, by period and season."""
        capacity, placed = self.capacity[plant.asset][:, None], self._values(variables.NOT_ON_MAINTENANCE)
        left = plant.left_by_maintenance(self.case.time) * capacity
        for name, shares in self._shares_of_fleets.items():
            for at in np.flatnonzero(shares[plant]).tolist() if plant in shares else ():
                for season in (season for season in range(left.shape[1]) if (name, at, season) in placed):
                    left[at, season] = shares[plant][at] * placed[name, at, season]
        return (capacity - left).clip(min=0)

    def in_service(self, plant: Plant) -> Array:
        """Returns the MW that outages and maintenance leave, by period, and by step if the plant has maintenance."""
        capacity = self.capacity[plant.asset][:, None]
        if plant.maintenance:
            capacity = capacity - self.on_maintenance(plant)[:, self.case.time.season_of]
        return plant.in_service[:, None] * capacity

    def available(self, plant: Plant) -> Array:
        """Returns the MW that a plant with a profile could generate."""
        return plant.possible(self.case.time) * self.in_service(plant)

    def curtailed(self, plant: Plant) -> Array:
        """Returns the MW curtailed. For a plant with a pond, only the sum over a window has a meaning."""
        if plant.pond:
            river = plant.river(self.case.time) * self.in_service(plant)
            return river - self.output[plant]
        if plant.profile is None:
            return self._none
        return (self.available(plant) - self.output[plant]).clip(min=0)

    def state_of_charge(self, unit: Plant) -> Array:
        """Returns the MWh at the end of each step. With a yearly cycle, that is on the first repeat of each day."""
        level, time = self._series(variables.STORED_ENERGY)[unit.name,].copy(), self.case.time
        if unit.storage and unit.storage.goes_by_days(time):
            level += self._left_of_first_level(unit, unit.storage)
        return level

    def _left_of_first_level(self, unit: Plant, storage: Storage) -> Array:
        """Returns what remains after each step of the energy with which its day first begins."""
        time = self.case.time
        first_spell = {spell.day: number for number, spell in reversed(list(enumerate(time.spells)))}
        return kept_in_day(storage, time) * self.spell_starts(unit)[:, [first_spell[day] for day in time.day_of]]

    @cached_property
    def water(self) -> dict[str, Water]:
        """The flows of each reservoir, by name."""
        reservoirs, spills = self.case.reservoirs, self._series(variables.SPILL)
        above: dict[str | None, Array] = defaultdict(lambda: np.zeros(self.shape))
        turned = {}
        for plant, (storage, reservoir) in reservoirs.items():
            pumped = self.charge[plant.name,] * storage.charge_efficiency[:, None]
            released = self.output[plant] / storage.discharge_efficiency[:, None]
            turned[plant] = pumped, released
            above[reservoir.releases_to] += reservoir.downstream_yield * (released + spills[plant.name,] - pumped)
        return {
            plant.name: Water(reservoir.inflow, above[plant.name], *turned[plant], spills[plant.name,])
            for plant, (_, reservoir) in reservoirs.items()
        }

    def spell_levels(self, unit: Plant, storage: Storage) -> Array:
        """Returns the first, lowest, highest and last state of charge, by spell of the calendar and period."""
        time, starts, found = self.case.time, self.spell_starts(unit), []
        kept = kept_in_day(storage, time)
        change = self.state_of_charge(unit) - self._left_of_first_level(unit, storage)
        for first, (day, repeats) in zip(starts.T, time.spells, strict=True):
            steps = time.days[day].steps
            daily, counts = kept[:, steps[-1]].tolist(), (max(repeats - 1, 0), repeats)
            factors = (np.array([over_repeats(share, count) for share in daily]).T for count in counts)
            latest, last = (of_start * first + of_net * change[:, steps[-1]] for of_start, of_net in factors)
            paths = (start[:, None] * kept[:, steps] + change[:, steps] for start in (first, latest))
            reached = np.column_stack([first, latest, *paths])
            found.append(np.column_stack([first, reached.min(axis=1), reached.max(axis=1), last]))
        return np.array(found)

    def spell_starts(self, unit: Plant) -> Array:
        """Returns the state of charge at the start of each spell of the calendar."""
        time, periods = self.case.time, self.case.periods
        if time.is_real_year:
            levels = self.state_of_charge(unit)[:, [day.steps[0] - 1 for day in time.days]]
            if unit.storage and unit.storage.carries_over(time):
                levels[:, 0] = self.year_ends(unit)[0]
            return levels
        starts = self._values(variables.DAY_START)
        return np.array([[starts.get((unit.name, p.index, n), 0.0) for n in range(len(time.spells))] for p in periods])

    def year_ends(self, unit: Plant) -> Array:
        """Returns a reservoir's level at the start, and at the end, of each period's first year of carry-over."""
        levels, steps = self._values(variables.BOUNDARY), (-1, len(self.case.time) - 1)
        key = variables.STORED_ENERGY, unit.name
        return np.array([[levels.get((*key, at, step), 0.0) for at in range(self.shape[0])] for step in steps])

    def limit(self, line: Line, way: Direction) -> Array:
        return way.rating[:, self.case.time.season_of] * self.capacity[line.asset][:, None]

    @cached_property
    def flows(self) -> dict[Line, tuple[Array, Array]]:
        """The power sent each way. Opposite flows cancel if they are free, unless a constraint asks for them."""
        sent, flows = self.solution.series(variables.FLOW), {}
        for line in self.case.lines:
            there, back = (sent[line.name, way.sender] for way in line.directions)
            idle = np.minimum(there, back).clip(min=0)
            for way in line.directions:
                least = self.case.minimum_flows.get((way.sender, way.receiver), 0)
                idle[(way.loss > 0) | (way.wheeling > 0) | (least > 0)] = 0
            for total in (total for total in self.case.totals if _asks_for_gross_flow(total, line)):
                idle[np.ix_(~np.isnan(total.values), self.case.time.hours_in(total.season) > 0)] = 0
            flows[line] = there - idle, back - idle
        return flows

    def each_way(self) -> Iterator[tuple[Line, Direction, Array]]:
        """Yields each direction of each line and pipe, with the power sent."""
        for line, flows in self.flows.items():
            for way, sent in zip(line.directions, flows, strict=True):
                yield line, way, sent

    def _of_fleets(self, name: Variable, *labels: str | None, side: str | None = None) -> dict[Plant, Array]:
        """Divides a fleet's variable among its members by capacity. Its key is any side, the fleet and the labels."""
        place = int(side is not None)
        series = self._series(name) if labels or side else self.solution.series(name)  # else it is not needed again
        shared: dict[Plant, Array] = defaultdict(lambda: self._none)
        for key, values in series.items():
            if key[place + 1 :] == labels and side in (None, key[0]):
                for member, share in self._shares_of_fleets.get(key[place], {}).items():
                    own = values * share[:, None]
                    shared[member] = shared[member] + own if member in shared else own
        return shared

    @cached_property
    def _shares_of_fleets(self) -> dict[Any, dict[Plant, Array]]:
        """Each member's share of the capacity in each period, by the name of the fleet."""
        shares: dict[str, dict[Plant, Array]] = defaultdict(lambda: defaultdict(lambda: np.zeros(len(self.fleets))))
        for at, fleets in enumerate(self.fleets):
            for fleet in fleets:
                sizes = [self.capacity[member.asset][at] for member in fleet.members]
                total = sum(sizes)
                for member, size in zip(fleet.members, sizes, strict=True):
                    if size > 0:
                        shares[fleet.name][member][at] = size / total
        return shares


def _asks_for_gross_flow(total: Total, line: Line) -> bool:
    """Whether a limit is a minimum on what a line sends one way, whatever it sends back."""
    counted = [Quantity(Measure.FLOW, (line.name, way.sender)) in total.terms for way in line.directions]
    return total.sense != "<=" and sum(counted) == 1 and bool((total.values > 0).any())
