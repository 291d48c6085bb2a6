r"""Supply meets demand in every zone and step, or the difference is paid for at a penalty.

Cost "Unserved energy": $\sum_{z,t} h_t \mathrm{price} \cdot d^-_{z,t}$ EPM (6); LUSYM (11); medea (11)
Cost "Surplus": $\sum_{z,t} h_t \mathrm{price} \cdot d^+_{z,t}$ EPM (13); Grimsel (3.6)
"""

from epm.case.costs import Cost
from epm.model import variables
from epm.model.block import Block, in_step
from epm.model.expressions import Series, Steps, Term
from epm.model.part import Penalty
from epm.schema.columns import POWER


def unserved(block: Block) -> dict[str, Series]:
    """Makes the unserved demand of each zone. Ask for it through `block.shared`."""
    price = block.case.settings.value_of_lost_load
    # Without its upper bound, a shortage could be booked to a neighbour.
    owed = {zone: block.case.owed(zone)[block.period.index] for zone in block.case.zones}
    if block.options.draws_outages:  # a sample may add load where there is none
        owed = {zone: most.clip(min=1e-9) for zone, most in owed.items()}
    return {
        zone: block.slack(variables.UNSERVED, (zone,), Penalty(Cost.UNSERVED, area, price), owed[zone])
        for zone, area in block.case.zones.items()
    }


def close_block(block: Block) -> None:
    for zone in block.case.zones:
        _balance(block, zone)


def _balance(block: Block, zone: str) -> None:
    case, short = block.case, block.shared(unserved)[zone]
    penalty = Penalty(Cost.SURPLUS, case.zones[zone], case.settings.surplus_penalty)
    surplus = block.slack(variables.SURPLUS, (zone,), penalty)
    supply, load = block.ledgers.balance[POWER, zone], block.ledgers.load[POWER, zone]
    demand, with_losses = case.demand[zone][block.period.index], case.loss_factor(zone).item(block.period.index)

    @block.constraint(block.steps, of=(zone,), priced=True)
    def power_balance(step: Steps) -> Term:
        r"""Output and net imports meet a zone's demand and its other load, with the grid's losses.

        $$\Pi_{z,t} - d^+_{z,t} - (1 + \gamma_z) (\Lambda_{z,t} - d^-_{z,t}) = (1 + \gamma_z) D_{z,t}$$
        $$\Pi_{z,t} = \sum_{g \in \mathcal G_z} \eta_g p_{g,t}
        + \sum_{l \in \mathcal L_z} ((1 - \mathrm{loss}_{l,z'}) F_{l,z',t} - F_{l,z,t})
        + \sum_{j \in \mathcal J^{im}_z} x_{j,t} - \sum_{j \in \mathcal J^{ex}_z} x_{j,t}$$

        $\Pi_{z,t}$: The supply: output, with the discharge of storage, and net imports.

        If Storage bears losses is no, charging is taken from $\Pi$, and is not part of $\Lambda$.
        Unserved power is at most the zone's demand plus its minimum flows. The dual gives the price of power.

        EPM (14); LUSYM (14); medea (12); Grimsel (3.1)
        Results: Balance, Dispatch, Prices
        """
        return (
            in_step(supply, step) - surplus[step] - with_losses * (in_step(load, step) - short[step])
            == with_losses * demand[step]
        )
