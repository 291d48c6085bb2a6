"""How fast output and charging may change from one step to the next, and what that costs."""

from epm.case.costs import Cost
from epm.model import variables
from epm.model.block import Block, Flow
from epm.model.machines import Working, machines
from epm.model.part import Term


def add_to_block(block: Block) -> None:
    for work in block.shared(machines):
        _limit(block, work)
        if work.machine.ramp_cost:
            _price(block, work)


def _switched(work: Working, step: int, rising: bool) -> Term:
    """The most by which starts and stops alone can raise its power, or else lower it."""
    machine, units = work.machine, work.units
    if not units:
        return 0.0
    if rising:
        return machine.start_power * units.starts[step] - machine.minimum * units.stops[step]
    return machine.stop_power * units.stops[step] - machine.minimum * units.starts[step]


def _limit(block: Block, work: Working) -> None:
    machine, units, length = work.machine, work.units, block.length
    # A ramp that covers the whole range needs no rule.
    span, shortest = machine.top - machine.minimum, min(length)
    up, down = (r if r is not None and r * shortest < span else None for r in (machine.ramp_up, machine.ramp_down))
    if up is None and down is None:
        return
    # A cluster must be able to ramp with its reserves called, whichever way is the worse.
    highest, lowest = (work.highest, work.lowest) if units else (work.power, work.power)
    was_highest, was_lowest = (
        block.previous("power" if series is work.power else name, work.key, series, least=0)
        for name, series in (("highest", highest), ("lowest", lowest))
    )

    def most(rate: float, step: int, rising: bool) -> Term:
        staying = units.online[step] - units.starts[step] if units else work.size
        return rate * length[step] * staying + _switched(work, step, rising)

    @block.constraint(was_lowest if up is not None else (), work.key)
    def ramp_up(step: int) -> Term:
        """It rises by at most its rate times the step's length, and by what starts."""
        return highest.get(step, 0.0) - was_lowest[step] <= most(up or 0.0, step, rising=True)

    @block.constraint(was_highest if down is not None else (), work.key)
    def ramp_down(step: int) -> Term:
        """It falls by at most its rate times the step's length, and by what stops."""
        return was_highest[step] - lowest.get(step, 0.0) <= most(down or 0.0, step, rising=False)


def _price(block: Block, work: Working) -> None:
    power, before = work.power, block.previous("power", work.key, work.power, least=0)
    rises, falls = (
        {step: block.variable(name, (*work.key, step)) for step in before} for name in (variables.RISE, variables.FALL)
    )
    paid = (Flow(block.per_hour(series), work.machine.ramp_cost) for series in (rises, falls))
    block.pay(Cost.RAMPING, work.plant.zone, block.energy(paid))

    @block.constraint(() if work.units else before, work.key)
    def change_paid(step: int) -> Term:
        """A change of output is a rise or a fall. One rule for both is solved far faster than two."""
        return power.get(step, 0.0) - before[step] == rises[step] - falls[step]

    @block.constraint(before if work.units else (), work.key)
    def rise_paid(step: int) -> Term:
        """What starting does not explain of a rise is ramping."""
        return power.get(step, 0.0) - before[step] <= rises[step] + _switched(work, step, rising=True)

    @block.constraint(before if work.units else (), work.key)
    def fall_paid(step: int) -> Term:
        """What stopping does not explain of a fall is ramping."""
        return before[step] - power.get(step, 0.0) <= falls[step] + _switched(work, step, rising=False)
