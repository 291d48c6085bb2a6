"""A dispatch that tries to serve all load by simple rules, in all steps at once.

Supply with no limit on its energy runs first. Then come the plants with such a limit, each in proportion to what it
could keep up. Storage comes last, and is refilled as soon as there is power to spare.

If the energy does not last that way, the dispatch is thrifty: reservoirs run after all other plants, those are held to
their limits, and storage takes the place of water or, where there is no reservoir, of any limited energy.

The rules decide only how often an LP is needed: whatever they give is checked against the model's own constraints.
"""

import math
from collections.abc import Iterable

import numpy as np
from scipy import sparse

from epm.case import Case
from epm.case.plants import Plant
from epm.case.time import Array
from epm.model import variables
from epm.solver.matrices.program import Positions
from epm.studies.adequacy.grid import Grid, Island, redispatch
from epm.studies.adequacy.shortage_lp import TOLERANCE, Bounds, Marks, ShortageLP
from epm.studies.adequacy.trial_storage import LARGEST, LEAST_WEIGHT, TrialStorage, battery_flows, shared_out

_TRIES = 6  # at sharing the load among the plants whose energy is limited
_PROGRESS = 0.9  # a try that leaves more than this share of the energy beyond its limits is the last
_BEFORE_WATER = 1e4  # times its weight, for a plant with no reservoir in a thrifty dispatch


class _Base:
    """The base output of a plant with a pond."""

    def __init__(self, lp: ShortageLP, plant: Plant) -> None:
        assert plant.pond
        time, at = lp.case.time, lp.case.periods[-1].index
        self._output, self._window = lp.columns[variables.OUTPUT][plant.name,], time.window_of(plant.pond.window)
        self._columns = lp.columns[variables.BASE_OUTPUT][plant.name, at][: self._window.max() + 1]
        hours = np.bincount(self._window, time.weight).clip(min=TOLERANCE)[self._window]
        self._shares = plant.pond.base_share * plant.river(time)[at] / (1 + plant.overload) * time.weight / hours

    def keep(self, values: Array, bounds: Bounds) -> None:
        """Raises the output to the base that lets it use the whole river, as far as outages allow."""
        most = bounds.upper[self._output]
        base = np.bincount(self._window, self._shares * most)
        np.minimum.at(base, self._window, most)
        values[self._columns] = base
        values[self._output] = np.maximum(values[self._output], base[self._window])
        values[-1] = 0


class TrialDispatch:
    """Makes and checks the trial dispatches of one LP. It keeps the rules and the weights of the last that held."""

    def __init__(self, lp: ShortageLP) -> None:
        case, zones = lp.case, list(lp.case.zones)
        self._lp, self._grid, self._none = lp, Grid(case), len(lp.cost) - 1
        stores = [TrialStorage(lp, plant) for plant in _upstream_first(case) if (plant.name,) in lp.storage_rows]
        self._batteries = [store for store in stores if not store.plant.generates]
        self._reservoirs = [store for store in stores if store.plant.generates]
        with_base = {key[0] for key in lp.columns[variables.BASE_OUTPUT]}
        self._bases = [_Base(lp, plant) for plant in case.plants if plant.name in with_base]
        self._battery_zones = np.array([zones.index(store.plant.zone) for store in self._batteries], dtype=int)
        sources = [each for each in _sources(lp) if (each[1] != self._none).any()]
        self._source_zones = np.array([zones.index(zone) for zone, _, _ in sources], dtype=int)
        self._sources = self._stacked(np.where(lp.cost[at] > 0, self._none, at) for _, at, _ in sources)
        self._in_zone = np.eye(len(zones))[:, self._source_zones]
        islands = self._grid.islands(np.ones(len(self._grid.lines), dtype=bool))
        in_island = np.array([self._in_zone[island.zones].sum(axis=0) for island in islands])
        self._joined = in_island.T @ in_island  # 1 for each two sources that lines join
        weights = np.full(len(lp.cost), LEAST_WEIGHT)
        for _, at, weight in sources:
            weights[at] += weight
        self._weights, self._is_thrifty = {False: weights, True: _BEFORE_WATER * weights}, False
        turbines = self._stacked(store.output for store in self._reservoirs)
        self._weights[True][turbines] = weights[turbines]
        self._is_water = (np.isin(self._sources, turbines) & (self._sources != self._none)).any(axis=1)
        none, lines = np.full(len(case.time), self._none), self._grid.lines
        flows, gaps = lp.columns[variables.FLOW], lp.columns[variables.ANGLE_GAP]
        self._flows = np.array(
            [self._stacked(flows.get((line.name, line.asset.zones[end]), none) for line in lines) for end in (0, 1)]
        )
        self._gaps = self._stacked(gaps.get((line.name,), none) for line in lines) if gaps else None
        self._balances = lp.matrix[lp.balances.ravel()]
        is_flow = np.zeros(len(lp.cost), dtype=bool)
        is_flow[self._flows] = True
        self._balances.data[is_flow[self._balances.indices]] = 0
        self._balances.eliminate_zeros()
        self._is_of_energy = np.ones(lp.matrix.shape[0], dtype=bool)
        self._is_of_energy[np.concatenate([*lp.balances, *lp.storage_rows.values()])] = False

    def _stacked(self, series: Iterable[Positions]) -> Positions:
        return np.array(list(series), dtype=int).reshape(-1, len(self._lp.case.time))

    def around(self, solved: Marks, given: Array, bounds: Bounds) -> tuple[Array, Marks | None]:
        """Completes the values of the `solved` steps. It also returns the steps that fail, or None if all holds."""
        given = given.copy()
        for base in self._bases:
            base.keep(given, bounds)
        for is_thrifty in (self._is_thrifty, not self._is_thrifty):
            values, failed, has_energy = self._tried(~solved, given.copy(), bounds, is_thrifty)
            if has_energy:
                self._is_thrifty = is_thrifty
                break
        return values, failed

    def _tried(
        self, is_open: Marks, given: Array, bounds: Bounds, is_thrifty: bool
    ) -> tuple[Array, Marks | None, bool]:
        """Shares the load again until the energy lasts. Returns the values, the steps that fail, and whether it did."""
        lp, weights, last_excess = self._lp, self._weights[is_thrifty], math.inf
        run_out, held_to = self._use_batteries(given, bounds, is_open, is_thrifty), bounds
        for _ in range(_TRIES):
            values, failed, cuts = given.copy(), run_out.copy(), []
            self._dispatch(values, held_to, is_open, weights)
            for store in self._reservoirs:
                if (lacking := store.fill(values, bounds, is_open)).max() > TOLERANCE:
                    failed |= (steps := store.drawdown(values, bounds, lacking > TOLERANCE))
                    used = values[store.output[steps]] @ lp.case.time.length[steps]
                    cuts.append((store.output[steps], 1 - lacking.max() / max(used, TOLERANCE)))
            rows, reached = lp.missed(values, bounds)
            missed = lp.matrix[rows]
            beyond = np.flatnonzero(np.maximum(bounds.lower - values, values - bounds.upper) > TOLERANCE)
            if not (run_out.any() or len(rows) or len(beyond) or cuts):
                self._weights[is_thrifty] = weights
                return values, None, True
            steps = lp.step_of[np.r_[missed.indices, beyond]]
            failed[steps[steps >= 0]] = True
            share = bounds.row_upper[rows] / np.maximum(reached, TOLERANCE)
            if len(self._sources) and (over := self._is_of_energy[rows] & (share < 1)).any():
                if is_thrifty:
                    too_much = (reached - bounds.row_upper[rows])[over]
                    held_to = held_to._replace(upper=self._capped(held_to.upper, given, values, missed[over], too_much))
                    continue
                cuts.append((missed[over].indices, share[over].repeat(np.diff(missed.indptr)[over])))
            if not cuts:
                return values, failed, True
            excess = sum(float((1 - np.clip(share, 0, 1) * np.ones(len(at))).sum()) for at, share in cuts)
            if excess > _PROGRESS * last_excess:
                break
            last_excess = excess
            weights = weights.copy()
            for columns, share in cuts:
                weights[columns] = np.maximum(weights[columns] * 0.9 * np.clip(share, 0.2, 1) ** 2, LEAST_WEIGHT)
        return values, failed, False

    def _capped(self, upper: Array, least: Array, values: Array, rows: sparse.csr_array, too_much: Array) -> Array:
        """Lowers the bounds of the plants in these rows by what each row has too much, where others have room."""
        sources, is_over = self._sources, np.zeros(len(values), dtype=bool)
        is_over[rows.indices[rows.data > 0]] = True
        made = (values - least)[sources] * is_over[sources]
        room = np.minimum(upper[sources] - values[sources], LARGEST).clip(min=0) * ~is_over[sources]
        spared, taken = np.zeros(len(values)), np.zeros(len(values))
        spared[sources] = made * np.minimum(0.9 * self._joined @ room / np.maximum(self._joined @ made, TOLERANCE), 1)
        shares = np.clip(too_much / np.maximum(rows @ spared, TOLERANCE), 0, 1)
        np.maximum.at(taken, rows.indices, shares.repeat(np.diff(rows.indptr)))
        return np.where(is_over, values - taken * spared, upper)

    def _at_hand(self, values: Array, bounds: Bounds) -> tuple[Array, Array, Array]:
        """Returns each zone's load and its supply with no limit on energy, and the room of each plant that has one."""
        lp, sources = self._lp, self._sources
        load = lp.load - (self._balances @ values).reshape(lp.load.shape)
        free = np.minimum(lp.load - bounds.row_lower[lp.balances], abs(load).sum(axis=0) + lp.case.largest_load)
        return load, free, np.minimum(bounds.upper[sources] - values[sources], LARGEST)

    def _dispatch(self, values: Array, bounds: Bounds, is_open: Marks, weights: Array) -> None:
        """Sets the outputs of the plants, and the flows, in the open steps."""
        sources, (load, free, room) = self._sources, self._at_hand(values, bounds)
        limits, weight, made = bounds.upper[self._flows], weights[sources], np.zeros(room.shape)
        is_working = limits.any(axis=0)
        for islands, steps in self._grid.states(is_working, np.flatnonzero(is_open)):
            for island in islands:
                own = np.flatnonzero(np.isin(self._source_zones, island.zones))
                zones, lines, plants = (_Picker(rows, steps) for rows in (island.zones, island.lines, own))
                is_out = ~is_working[island.lines, steps[0]]
                flows, output = self._in_island(
                    island,
                    *(zones(load), zones(free), np.where(is_out[:, None], np.inf, lines(limits))),
                    *(plants(room), plants(weight), self._in_zone[np.ix_(island.zones, own)]),
                )
                made[np.ix_(own, steps)] = output
                if self._gaps is not None:  # a line that is out carries nothing of what its angle would drive
                    values[lines(self._gaps)[is_out]] = flows[is_out]
                flows[is_out] = 0
                values[lines(self._flows)] = flows.clip(min=0), -flows.clip(max=0)
        values[sources] += made
        values[-1] = 0

    def _use_batteries(self, values: Array, bounds: Bounds, is_open: Marks, is_thrifty: bool) -> Marks:
        """Sets their flows in the open steps, and their levels. Returns the steps in which they run out."""
        failed = np.zeros(len(is_open), dtype=bool)
        if not self._batteries:
            return failed
        (load, free, room), at_rest = self._at_hand(values, bounds), values.copy()
        for island in self._grid.islands(np.ones(len(self._grid.lines), dtype=bool)):
            stores = [self._batteries[at] for at in np.flatnonzero(np.isin(self._battery_zones, island.zones))]
            if not stores:
                continue
            surplus = (free - load)[island.zones].sum(axis=0) * is_open
            left = surplus + (self._in_zone[island.zones] @ room).sum(axis=0) * is_open
            outputs, charges = battery_flows(stores, at_rest, bounds, left)
            for store, output, charge in zip(stores, outputs, charges, strict=True):
                values[store.output] += output
                values[store.charge] += charge
            is_short = left + sum(values[store.output] for store in stores) < -TOLERANCE
            for store in stores:
                lacking = store.fill(values, bounds, is_open)
                if (marked := is_short | (lacking > TOLERANCE)).any():
                    failed |= store.drawdown(values, bounds, marked)
            if is_thrifty:
                if (is_water := self._is_water & np.isin(self._source_zones, island.zones)).any():
                    surplus = left - room[is_water].sum(axis=0) * is_open
                wishes = battery_flows(stores, at_rest, bounds, surplus)
                for store, *flows in zip(stores, outputs, charges, *wishes, strict=True):
                    store.cycle(values, at_rest, bounds, store.gain(*flows[:2]), store.gain(*flows[2:]))
        return failed

    def _in_island(
        self, island: Island, load: Array, free: Array, limits: Array, room: Array, weight: Array, in_zone: Array
    ) -> tuple[Array, Array]:
        """Returns the flows, and the output of the plants whose energy is limited."""
        lost: Array | float = 0.0
        for _ in range(2 if len(island.lines) and self._grid.losses[:, island.lines].any() else 1):
            needed = load + lost
            total, at_hand = needed.sum(axis=0), free.sum(axis=0)
            output = shared_out(total - at_hand, room, weight)
            if not len(island.lines):
                return np.zeros(limits.shape[1:]), output
            supply = free * (total / np.maximum(at_hand, TOLERANCE)).clip(0, 1) + in_zone @ output
            # Any forced output beyond the load is let go where it is made.
            excess = (-needed).clip(min=0)
            needed = needed + excess * (-total).clip(min=0) / np.maximum(excess.sum(axis=0), TOLERANCE)
            planned = supply.copy()
            flows = redispatch(island.shift_factors, limits, supply, free + in_zone @ room, needed)
            if self._grid.losses.any():  # the next pass allows for these losses, and for a little more
                sent = 1.1 * np.array([flows, -flows]).clip(min=0) + 0.05 * np.minimum(limits, abs(total))
                lost = self._grid.lost(island, sent)
        moved = np.flatnonzero((supply != planned).any(axis=0))
        for zone in np.flatnonzero(in_zone.any(axis=1)):
            at = np.ix_(np.flatnonzero(in_zone[zone]), moved)
            output[at] = shared_out((supply[zone] - free[zone])[moved], room[at], weight[at])
        return flows, output


class _Picker:
    """Picks some rows and steps from the last two axes of arrays. It copies nothing to pick them all."""

    def __init__(self, rows: Positions, steps: Positions) -> None:
        self._picks = (-2, rows), (-1, steps)

    def __call__(self, values: np.ndarray) -> np.ndarray:
        for axis, at in self._picks:
            values = values if len(at) == values.shape[axis] else values.take(at, axis)
        return values


def _upstream_first(case: Case) -> list[Plant]:
    below = {plant.name: reservoir.releases_to for plant, (_, reservoir) in case.reservoirs.items()}

    def dams_below(name: str | None) -> int:
        return 1 + dams_below(below[name]) if name in below else 0

    return sorted((plant for plant in case.plants if plant.storage), key=lambda plant: -dams_below(plant.name))


def _sources(lp: ShortageLP) -> Iterable[tuple[str, Positions, Array]]:
    """Yields the zone and the columns of each plant and import, with about the MW that it could keep up."""
    case, time, period = lp.case, lp.case.time, lp.case.periods[-1]
    inflows = {plant.name: lake.inflow[period.index] for plant, (_, lake) in case.reservoirs.items()}
    for plant in _upstream_first(case):
        if plant in case.reservoirs and (lake := case.reservoirs[plant][1]).releases_to:
            inflows[lake.releases_to] = inflows[lake.releases_to] + lake.downstream_yield * inflows[plant.name]
    for fleet in lp.fleets:
        plant, columns = fleet.plant, lp.columns[variables.OUTPUT].get((fleet.name,))
        is_simple = plant.generates and not (plant.corners or plant.burns[0].draws)
        if columns is None or not is_simple or plant not in case.plants:
            continue
        size = min(sum(member.asset.bounds(period)[1] for member in fleet.members), case.largest_load)
        kept_up = size * (plant.river(time)[period.index] if plant.pond else plant.possible(time, period.index))
        if plant.pond:  # its base output is apart from this
            kept_up = kept_up * (1 - plant.pond.base_share)
        if plant.storage:
            by_season = np.bincount(time.season_of, inflows[plant.name]) / np.bincount(time.season_of).clip(min=1)
            stored = min(plant.storage.energy.bounds(period)[1] / time.length.sum(), by_season.mean())
            kept_up = np.minimum(kept_up, by_season[time.season_of] + stored)
        yield plant.zone, columns, kept_up
    for market in case.markets:
        if market.sign > 0 and (columns := lp.columns[variables.TRADE].get(market.key)) is not None:
            yield market.zone, columns, np.minimum(market.limit[period.index], case.largest_load)
