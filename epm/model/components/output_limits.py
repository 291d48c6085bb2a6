"""A group of plants may have a cap on its joint output in every step."""

from epm.case.policies import in_force
from epm.case.totals import Total
from epm.model.block import Block, in_step
from epm.model.expressions import Steps, Term
from epm.model.quantities import operated


def add_to_block(block: Block) -> None:
    for limit in in_force(block.case.output_limits, block.period):
        _cap(block, limit)


def _cap(block: Block, limit: Total) -> None:
    flows = [flow for quantity in limit.terms for flow in block.shared(operated).get(quantity, ())]

    @block.constraint(block.steps, of=(limit.key,), priced=True)
    def joint_output_limit(step: Steps) -> Term:
        r"""In each step, the output of a group of plants is at most its limit.

        $$\sum_{g \in \mathcal G_k} p_{g,t} \le L_k$$

        Results: Limits, Plant dispatch
        """
        return in_step(flows, step) <= limit.value(block.period)
