r"""Output and charging change from one step to the next only as fast as their ramp rates allow, and at a cost.

Ramps hold within a day, and over its end if it wraps, or through all the days that follow on. A change is paid for once
for each time that its step occurs. With unit commitment, the second equation of each limit holds.

Cost "Ramping": $\sum_{\mu,t} (h_t / \Delta_t) \mathrm{price} \cdot (\rho^+_{\mu,t} + \rho^-_{\mu,t})$
    LUSYM (10); Grimsel (3.3)
"""

from epm.case.costs import Cost
from epm.model import variables
from epm.model.block import Block, Flow
from epm.model.expressions import Series, Steps, Term
from epm.model.machines import Working, machines


def add_to_block(block: Block) -> None:
    for work in block.shared(machines):
        _limit(block, work)
        if work.machine.ramp_cost is not None and (cost := work.machine.ramp_cost.item(block.period.index)):
            _price(block, work, cost)


def _switched(work: Working, step: Steps, rising: bool) -> Term:
    """Returns the most by which starts and stops alone can raise a machine's power, or else lower it."""
    machine, units = work.machine, work.units
    if not units:
        return 0.0
    if rising:
        return machine.start_power * units.starts[step] - machine.minimum * units.stops[step]
    return machine.stop_power * units.stops[step] - machine.minimum * units.starts[step]


def _limit(block: Block, work: Working) -> None:
    machine, units, length = work.machine, work.units, block.time.length
    if machine.ramp_up is None and machine.ramp_down is None:
        return
    # A ramp that covers the whole range needs no constraint.
    span, shortest = machine.top - machine.minimum, float(length.min())
    up, down = (r if r is not None and r * shortest < span else None for r in (machine.ramp_up, machine.ramp_down))
    if up is None and down is None:
        return
    # Committed units must be able to ramp with their reserves called, whichever way is the worse.
    highest, lowest = (work.highest, work.lowest) if units else (work.power, work.power)

    def previous(name: str, series: Series) -> Series:
        return block.previous("power" if series is work.power else name, work.key, series, least=0)

    was_highest = previous("highest", highest)
    was_lowest = was_highest if lowest is highest else previous("lowest", lowest)

    def most(rate: float, step: Steps, rising: bool) -> Term:
        staying = units.online[step] - units.starts[step] if units else work.size
        return rate * length[step] * staying + _switched(work, step, rising)

    @block.constraint(was_lowest.steps, work.key, when=up is not None)
    def ramp_up(step: Steps) -> Term:
        r"""Power rises by at most the ramp rate times the step's length, and by what the units that start can make.

        $$P_{\mu,t} - P_{\mu,t-1} \le \mathrm{ramp}^+_\mu \Delta_t K_\mu$$
        $$P^{high}_{\mu,t} - P^{low}_{\mu,t-1} \le \mathrm{ramp}^+_\mu \Delta_t (u_{\mu,t} - u^+_{\mu,t})
        + \mathrm{SU}_\mu u^+_{\mu,t} - \underline p_\mu u^-_{\mu,t}$$

        EPM (25, 47, 82); LUSYM (25, 58, 59)
        Results: Plant dispatch, Storage dispatch, Carrier dispatch
        """
        return highest[step] - was_lowest[step] <= most(up or 0.0, step, rising=True)

    @block.constraint(was_highest.steps, work.key, when=down is not None)
    def ramp_down(step: Steps) -> Term:
        r"""Power falls by at most the ramp rate times the step's length, and by what the units that stop were making.

        $$P_{\mu,t-1} - P_{\mu,t} \le \mathrm{ramp}^-_\mu \Delta_t K_\mu$$
        $$P^{high}_{\mu,t-1} - P^{low}_{\mu,t} \le \mathrm{ramp}^-_\mu \Delta_t (u_{\mu,t} - u^+_{\mu,t})
        + \mathrm{SD}_\mu u^-_{\mu,t} - \underline p_\mu u^+_{\mu,t}$$

        EPM (24, 48, 81); LUSYM (26, 60, 61)
        Results: Plant dispatch, Storage dispatch, Carrier dispatch
        """
        return was_highest[step] - lowest[step] <= most(down or 0.0, step, rising=False)


def _price(block: Block, work: Working, cost: float) -> None:
    power, before = work.power, block.previous("power", work.key, work.power, least=0)
    rises, falls = (block.series(name, work.key, steps=before.steps) for name in (variables.RISE, variables.FALL))
    paid = (Flow(block.per_hour(series), cost) for series in (rises, falls))
    block.pay(Cost.RAMPING, work.plant.zone, block.energy(paid))

    @block.constraint(before.steps, work.key, when=not work.units)
    def ramp_cost(step: Steps) -> Term:
        r"""Without unit commitment, every change of output is a rise or a fall that pays the ramp cost.

        $$P_{\mu,t} - P_{\mu,t-1} = \rho^+_{\mu,t} - \rho^-_{\mu,t}$$

        One equality for both is solved far faster than two inequalities.

        Grimsel (3.3)
        Results: Commitment
        """
        return power[step] - before[step] == rises[step] - falls[step]

    @block.constraint(before.steps, work.key, when=work.units)
    def ramp_up_cost(step: Steps) -> Term:
        r"""With unit commitment, the part of a rise that starts and stops do not explain pays the ramp cost.

        $$P_{\mu,t} - P_{\mu,t-1} \le \rho^+_{\mu,t} + \mathrm{SU}_\mu u^+_{\mu,t} - \underline p_\mu u^-_{\mu,t}$$

        LUSYM (27)
        Results: Commitment
        """
        return power[step] - before[step] <= rises[step] + _switched(work, step, rising=True)

    @block.constraint(before.steps, work.key, when=work.units)
    def ramp_down_cost(step: Steps) -> Term:
        r"""With unit commitment, the part of a fall that starts and stops do not explain pays the ramp cost.

        $$P_{\mu,t-1} - P_{\mu,t} \le \rho^-_{\mu,t} + \mathrm{SD}_\mu u^-_{\mu,t} - \underline p_\mu u^+_{\mu,t}$$

        LUSYM (28)
        Results: Commitment
        """
        return before[step] - power[step] <= falls[step] + _switched(work, step, rising=False)
