r"""Every carrier other than power, such as heat or hydrogen, balances in each pool of zones.

A converter supplies its carrier with what it draws, times its efficiency. One that is sized by its output runs at what
it makes. A plant whose fuel is drawn from a carrier has its heat rate in MWh. Storage of a carrier has the same
constraints as that of power, and a pipe is a line in the balance of its own carrier.

$\mathcal Z_o$: The zones of one pool of the carrier.
$D^o_{o,z,t}$: The demand for the carrier. The unmet demand $m^o$ is at most this.
$\Pi_{o,z,t}$: The supply of the carrier, $\sum_{g \in \mathcal G_z} \eta_g p_{g,t}
    + \sum_{g,j} \mathrm{heat}_{g,j} \lambda_{g,j,t}
    + \sum_{l \in \mathcal L_z} ((1 - \mathrm{loss}_{l,z'}) F_{l,z',t} - F_{l,z,t})$.

Cost "Unmet carrier demand": $\sum_{o,z,t} h_t \mathrm{price} \cdot m^o_{o,z,t}$
"""

from epm.case.costs import Cost
from epm.case.policies import Pool
from epm.case.time import Window
from epm.case.totals import Sense
from epm.model import variables
from epm.model.block import Block, Flow, in_step
from epm.model.expressions import Steps, Term, compare
from epm.model.part import Comparison, Penalty


def close_block(block: Block) -> None:
    for pool in block.case.pools:
        _balance(block, pool)


def _balance(block: Block, pool: Pool) -> None:
    supply = [flow for zone in pool.zones for flow in block.ledgers.balance[pool.carrier, zone]]
    uses = [flow for zone in pool.zones for flow in block.ledgers.load[pool.carrier, zone]]
    for zone, by_period in pool.demand.items():
        demand = by_period[block.period.index]
        penalty = Penalty(Cost.CARRIER_SHORTFALL, block.case.zones[zone], pool.shortfall_price)
        uses.append(Flow(block.known(demand)))
        supply.append(Flow(block.slack(variables.CARRIER_UNMET, (pool.carrier, zone), penalty, demand)))
    sense: Sense = ">=" if pool.lets_go else "=="
    if pool.window is not Window.STEP:

        @block.limit(pool.window, of=(pool.carrier, pool.name))
        def carrier_balance() -> Comparison:
            r"""Over each window, the supply of a carrier covers the demand for it and its other uses.

            $$\sum_{t \in \mathcal T_w} h_t \sum_{z \in \mathcal Z_o} (\Pi_{o,z,t} + m^o_{o,z,t})
            \ge \sum_{t \in \mathcal T_w} h_t \sum_{z \in \mathcal Z_o} (D^o_{o,z,t} + \Lambda_{o,z,t})$$

            It is an equality if the carrier may not be let go.

            EPM (78, 79); Grimsel (2.5)
            Results: Carrier balance
            """
            return supply, sense, uses

    @block.constraint(block.steps, of=(pool.carrier, pool.name), priced=True, when=pool.window is Window.STEP)
    def carrier_step_balance(step: Steps) -> Term:
        r"""In each step, the supply of a carrier that balances by step covers the demand for it and its other uses.

        $$\sum_{z \in \mathcal Z_o} (\Pi_{o,z,t} + m^o_{o,z,t})
        - \sum_{z \in \mathcal Z_o} (D^o_{o,z,t} + \Lambda_{o,z,t}) \ge 0$$

        It is an equality if the carrier may not be let go.

        EPM (32); medea (13)
        Results: Carrier by step, Carrier dispatch
        """
        return compare(in_step(supply, step) - in_step(uses, step), sense, 0)
