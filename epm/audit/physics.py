"""Checks the physical limits of plants, storage units and lines."""

import numpy as np

from epm.audit.books import Books
from epm.audit.storage import check_state_of_charge
from epm.case.assets import UNLIMITED_POWER
from epm.case.plants import Plant, Pond, Storage
from epm.case.time import Array
from epm.language import number_text, tr, tr_name
from epm.schema.columns import POWER

_WORTH_REPORTING = 1e-3  # MWh a year


def check_units(books: Books) -> None:
    time = books.case.time
    in_season = (time.season_of[:, None] == np.arange(len(time.seasons))) * time.weight[:, None]
    hours = in_season.sum(axis=0)
    for plant in books.case.units:
        name, capacity = plant.name, books.in_service(plant)
        output, reserve = books.output_of(plant), books.reserve_of(plant)
        shape = plant.pond.flow.clip(max=1) if plant.pond else 1 if plant.profile is None else plant.profile
        most = capacity * (1 + plant.overload)
        books.at_most("Output and reserve fit in capacity", "MW", name, output + reserve, most)
        books.at_most("Reserve is within its share", "MW", name, reserve, capacity * plant.reserve_share * shape)
        books.at_most("Output is at least its minimum", "MW", name, capacity * plant.least_output(time), output)
        used = sum(books.blend_of(plant).values(), output * (not plant.corners)) @ in_season
        at_full = capacity @ in_season if plant.maintenance else capacity * hours
        books.at_most("Output is within availability", "MWh", name, used, plant.availability * at_full, hours)
        if plant.maintenance:
            _check_maintenance(books, plant, hours)
        if output.max() >= UNLIMITED_POWER:
            books.flags.append(
                tr(
                    "{name} makes {output:.3g} MW. Give it, or the export that it serves, a real limit.",
                    name=name,
                    output=output.max(),
                )
            )
        if plant.profile is not None:
            books.at_most("Output is within its profile", "MW", name, output, books.available_to(plant))
        if blend := books.blend_of(plant):
            check = "CHP plants run within their corners"
            books.at_most(check, "MW", name, sum(map(abs, blend.values())), capacity)
            books.equal(check, "MW", name, sum(corner.power * at for corner, at in blend.items()), output, capacity)
        if len(plant.burns) > 1:
            books.equal("Fuels add up to output", "MW", name, sum(books.on_fuel(plant).values()), output)
        if plant.heat_rate_steps:
            _check_heat_rate_steps(books, plant, output)
        if plant.pond:
            _check_pond(books, plant, plant.pond, output)
        if plant.storage:
            _check_storage(books, plant, plant.storage, output)


def _check_maintenance(books: Books, plant: Plant, hours: Array) -> None:
    out, capacity, check = books.on_maintenance(plant), books.capacity_of(plant.asset), "Plants get their maintenance"
    books.equal(check, "MW", plant.name, out @ hours / hours.sum(), plant.maintenance * capacity, capacity)
    books.equal(check, "MW", plant.name, out, out.clip(0, capacity[:, None]), capacity[:, None])


def _check_heat_rate_steps(books: Books, plant: Plant, output: Array) -> None:
    capacity, least, below = books.in_service(plant), np.zeros_like(output), 0.0
    for step in plant.heat_rate_steps:
        least += step.fired * (output - below * capacity).clip(0, step.width * capacity)
        below += step.width
    fired, check = books.fired_by(plant)[plant.burns[0]], "Fuel follows the heat rate steps"
    books.at_most(check, "MW", plant.name, least, fired, capacity)
    books.at_most(check, "MW", plant.name, fired, plant.heat_rate_steps[-1].fired * output, capacity)
    wasted = books.yearly(fired - least) / books.yearly(least).clip(min=1)
    if wasted.max() > 1e-4:
        books.flags.append(
            tr(
                "{plant} uses its heat rate steps out of order, and burns {wasted:.2%} more than needed in "
                "{year}. Its fuel is free, or is paid for in any case.",
                plant=plant.name,
                wasted=wasted.max(),
                year=books.case.periods[wasted.argmax()].year,
            )
        )


def _check_pond(books: Books, plant: Plant, pond: Pond, output: Array) -> None:
    time, capacity, mean = books.case.time, books.in_service(plant), books.by_window(output, pond.window)
    river = pond.flow * plant.availability[:, time.season_of] * capacity
    check = "Run-of-river plants keep to their river"
    size = capacity.max(axis=1, keepdims=True)  # with maintenance, capacity goes by step and not by window
    books.at_most(check, "MW", plant.name, mean, books.by_window(river, pond.window), size)
    books.at_most(check, "MW", plant.name, pond.base_share * mean[:, time.window_of(pond.window)], output, capacity)


def _check_storage(books: Books, unit: Plant, storage: Storage, output: Array) -> None:
    name, charge = unit.name, books.charge_of(unit)
    power, energy = (books.capacity_of(asset)[:, None] for asset in (unit.asset, storage.energy))
    most = books.in_service(unit) * storage.charge_ratio
    books.at_most("Charging is within its limit", "MW", name, abs(charge), most)
    books.at_most("Stores keep their duration", "MWh", name, power * storage.least_duration, energy)
    if np.isfinite(storage.most_duration):
        books.at_most("Stores keep their duration", "MWh", name, energy, power * storage.most_duration)
    check_state_of_charge(books, unit, storage)
    round_trip = (storage.charge_efficiency * storage.discharge_efficiency)[:, None]
    # Without losses, cycling is only a tie between equal plans, unless it serves to meet a minimum.
    has_floor = any(name in floor.plants for floor in books.case.output_floors)
    if (matters := (round_trip < 1) | bool(unit.minimum_output or has_floor)).any():
        looped = np.minimum(charge, output / round_trip) * matters
        _flag(books, tr("The storage unit {name} charges and discharges at once.", name=name), looped, 1 - round_trip)


def check_trade(books: Books) -> None:
    case = books.case
    for line in case.lines:
        flows = [books.sent_on(line.name, way.sender) for way in line.directions]
        for way, flow in zip(line.directions, flows, strict=True):
            capacity = books.figures("Trade", "Capacity", "Line", "From")[line.name, way.sender]
            limit = capacity[:, None] * way.rating[:, case.time.season_of]
            books.at_most("Flows are within line limits", "MW", line.name, abs(flow), limit)
        there, back = (1 - way.loss[:, None] for way in line.directions)
        looped = np.minimum(flows[0], flows[1] / there)
        _flag(
            books,
            tr(
                "The line {line} carries {carrier} both ways at once.",
                line=line.name,
                carrier=tr_name(POWER) if line.carrier == POWER else line.carrier,
            ),
            looped,
            1 - there * back,
        )
    for ends, least in case.minimum_flows.items():
        sent = sum(books.sent_on(line.name, ends[0]) for line, way in case.ways if (way.sender, way.receiver) == ends)
        books.at_most(
            "Minimum flows are sent",
            "MW",
            tr("{sender} to {receiver}", sender=ends[0], receiver=ends[1]),
            least[:, None],
            sent,
        )
    for group in case.line_groups:
        net = sum(sign * books.sent_on(*way) for way, sign in group.signs.items())
        limit = group.limit[:, case.time.season_of]
        books.at_most("Line groups are within their limits", "MW", group.name, net, limit)
    for market in case.markets:
        power = abs(books.traded_in(market.key))
        books.at_most("External trade is within its limits", "MW", " ".join(market.key), power, market.limit)
    for contract in case.import_contracts:
        most = (contract.in_service * books.capacity_of(contract.asset))[:, None]
        books.at_most("Imports are within their contracts", "MW", contract.name, books.traded_in(contract.key), most)


def _flag(books: Books, sentence: str, looped: Array, lost: Array | float) -> None:
    """Flags power that runs in a circle. An LP may do that to waste it, or to meet a minimum only on paper."""
    moved, wasted = books.yearly(looped), books.yearly(looped * lost)
    if moved.max() > _WORTH_REPORTING:
        worst = int(moved.argmax())
        energy, year = wasted[worst] or moved[worst], books.case.periods[worst].year
        amount = number_text(energy, ",.0f" if energy >= 1e5 else ",.6g")
        if wasted[worst] > 0:
            sentences = [sentence, tr("This wastes {amount} MWh in {year}.", amount=amount, year=year)]
        else:
            sentences = [sentence, tr("This moves {amount} MWh in {year} for no purpose.", amount=amount, year=year)]
        if (moved > _WORTH_REPORTING).sum() > 1:
            sentences.append(tr("Other years have less of it."))
        books.flags.append(" ".join(sentences))
