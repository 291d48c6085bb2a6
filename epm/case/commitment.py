"""Unit commitment for groups of identical units, and the machines that a plant or storage unit consists of."""

import math
from dataclasses import dataclass

from epm.case.fields import ByPeriod

OUTPUT, CHARGE = "output", "charge"


@dataclass(frozen=True, eq=False)
class Commitment:
    """The data of a committed unit group. Power is a share of a unit's size, and times are in hours."""

    start_cost: ByPeriod
    minimum: float = 0.0
    up_time: float = 0.0
    down_time: float = 0.0
    start_power: float = math.inf
    stop_power: float = math.inf
    start_time: float = math.inf
    stop_time: float = math.inf
    # Fuel is counted in the MWh that it would make at full load, so that every figure of a `Burn` applies to it.
    idle_fuel: float = 0.0  # for an hour of each MW online; each MWh of output then takes that much less than 1
    start_fuel: float = 0.0  # for each MW started

    def fuel_at(self, load: float) -> float:
        """Returns the fuel for each MWh of a unit that runs at this share of its size, relative to full load."""
        return 1 - self.idle_fuel + self.idle_fuel / load

    @property
    def burns_more(self) -> bool:
        """Whether idling or starting takes fuel."""
        return bool(self.idle_fuel or self.start_fuel)


@dataclass(frozen=True, eq=False)
class Machine:
    """The part of a plant that generates, or that charges its storage. Its limits are shares of its own size."""

    side: str
    ratio: float  # its size, for each MW of the plant in service
    top: float  # its highest output, with overload
    ramp_up: float | None
    ramp_down: float | None
    ramp_cost: ByPeriod | None = None
    commitment: Commitment | None = None

    @property
    def is_reported(self) -> bool:
        """Whether it has starts or a ramp cost, and so a row in the table Commitment."""
        return bool(self.commitment) or self.ramp_cost is not None

    @property
    def minimum(self) -> float:
        return self.commitment.minimum if self.commitment else 0.0

    @property
    def start_power(self) -> float:
        return min(self.commitment.start_power, self.top) if self.commitment else self.top

    @property
    def stop_power(self) -> float:
        return min(self.commitment.stop_power, self.top) if self.commitment else self.top

    def rises_for(self, is_up: bool) -> bool:
        """Whether the machine's power rises when upward (`is_up`) or downward reserve is called."""
        return is_up == (self.side == OUTPUT)

    def switches_within(self, hours: float, rising: bool) -> bool:
        """Whether the machine can start a unit within `hours`, or stop one that has a minimum output."""
        if not self.commitment or not (rising or self.minimum):
            return False
        return (self.commitment.start_time if rising else self.commitment.stop_time) <= hours * (1 + 1e-9)
