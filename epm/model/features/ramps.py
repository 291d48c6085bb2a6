"""How fast output and charging may change from one step to the next."""

from epm.model.block import Block, Series
from epm.model.part import Term
from epm.model.running import running


def add_to_block(block: Block) -> None:
    for fleet in block.shared(running):
        plant = fleet.plant
        limit_ramps(
            block,
            "output",
            plant.name,
            fleet.output,
            fleet.capacity,
            (plant.ramp_up, plant.ramp_down),
            1 + plant.overload,
        )


def limit_ramps(
    block: Block,
    what: str,
    name: str,
    series: Series,
    capacity: Term,
    rates: tuple[float | None, float | None],
    span: float,
) -> None:
    """`span` is the whole range of the series, as a share of capacity: a ramp that covers it needs no rule."""
    length = block.by_step(block.time.length)
    up, down = (rate if rate is not None and rate * min(length) < span else None for rate in rates)
    if up is None and down is None:
        return
    before = block.previous(what, (name,), series)

    @block.rule(before if up is not None else (), of=(what, name))
    def ramp_up(step: int) -> Term:
        """It rises by at most its rate times the step's length."""
        return series.get(step, 0.0) - before[step] <= (up or 0) * length[step] * capacity

    @block.rule(before if down is not None else (), of=(what, name))
    def ramp_down(step: int) -> Term:
        """It falls by at most its rate times the step's length."""
        return before[step] - series.get(step, 0.0) <= (down or 0) * length[step] * capacity
