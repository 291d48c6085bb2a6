"""A tally is a cap that cannot be reached. It adds no row, and each block keeps its terms."""

import math

from epm.case.tallies import Tally
from epm.model.block import Block, times
from epm.model.part import Assumed
from epm.model.quantities import operated


def add_to_block(block: Block) -> None:
    for tally in block.case.records(Tally):
        known, factors = block.shared(operated), tally.factors(block.period)
        flows = [flow for quantity, factor in factors.items() for flow in times(known.get(quantity, ()), factor)]
        block.assumed[Assumed.CAP_UNREACHED, tally.name] = block.period.weight * block.energy(flows), math.inf
