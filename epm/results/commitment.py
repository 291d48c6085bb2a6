"""The tables of unit commitment: the units that are online, and the cost of starts, part load and ramping."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from epm.case.commitment import OUTPUT, Commitment, Machine
from epm.case.plants import Plant
from epm.results.frames import MILLION, Entry, by_step, by_year
from epm.results.operation import Operation


def _machines(operation: Operation) -> Iterator[tuple[Plant, Machine]]:
    return ((plant, machine) for plant in operation.case.units for machine in plant.machines)


def steps(operation: Operation) -> pd.DataFrame:
    entries = []
    for plant, machine in _machines(operation):
        if machine.commitment:
            online, starts, stops = operation.switching(plant, machine)
            units = online / operation.unit_in_service(plant, machine)  # NaN for a plant with no unit size
            entries.append(((plant.name, plant.zone, machine.side), (units, online, starts, stops)))
    figures = ["Units online [units]", "Online [MW]", "Started [MW]", "Stopped [MW]"]
    return by_step(operation.case, ["Plant", "Zone", "Side"], figures, entries)


def yearly(operation: Operation) -> pd.DataFrame:
    time = operation.case.time
    repeats, free = time.weight / time.length, np.zeros(len(operation.case.periods))

    def entry(plant: Plant, machine: Machine) -> Entry:
        commitment, is_installed = machine.commitment or Commitment(free), operation.capacity[plant.asset] > 0
        ramp_cost = free if machine.ramp_cost is None else machine.ramp_cost
        online, starts, _ = operation.switching(plant, machine)
        started, ramped = starts @ repeats, operation.ramped(plant, machine) @ repeats
        heat_rate = plant.burns[0].heat_rate * (machine.side == OUTPUT)
        of_units = (
            np.where(is_installed, operation.unit_size(plant), np.nan),
            operation.yearly(online) / time.weight.sum(),
            (starts / operation.unit_in_service(plant, machine)) @ repeats,
            started,
            started * commitment.start_cost / MILLION,
            started * commitment.start_fuel * heat_rate,
            operation.yearly(online - operation.power(plant, machine)) * commitment.idle_fuel * heat_rate,
        )
        of_ramps = (ramped, ramped * ramp_cost / MILLION)
        return (plant.name, plant.zone, plant.technology, machine.side), (
            *(figure if machine.commitment else np.nan for figure in of_units),
            *(np.where(ramp_cost, figure, np.nan) for figure in of_ramps),
        )

    figures = [
        *("Unit size [MW]", "Mean online [MW]", "Starts [units/year]", "Started [MW/year]", "Start cost [$ million]"),
        *("Start fuel [{fuel}]", "Part-load fuel [{fuel}]", "Ramped [MW/year]", "Ramp cost [$ million]"),
    ]
    entries = (entry(plant, machine) for plant, machine in _machines(operation) if machine.is_reported)
    return by_year(operation.case, ["Plant", "Zone", "Technology", "Side"], figures, entries)
