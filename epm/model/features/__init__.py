"""One file for each feature, in no order that matters.

A feature may have `add_to_plan` and `add_to_block`, which make variables and rules and add to the ledgers,
and `close_plan` and `close_block`, which run afterwards and may read the ledgers.
"""

from epm.model.features import (
    balance,
    capacity,
    capital_limit,
    carriers,
    chp,
    commitment,
    dedicated_supply,
    demand_response,
    external_trade,
    fuel,
    generation,
    lines,
    own_rules,
    project_links,
    ramps,
    reserve_needs,
    reserve_provision,
    reserves,
    reservoirs,
    storage,
    totals,
)

FEATURES = [
    balance,
    capacity,
    capital_limit,
    carriers,
    chp,
    commitment,
    dedicated_supply,
    demand_response,
    external_trade,
    fuel,
    generation,
    lines,
    own_rules,
    project_links,
    ramps,
    reserve_needs,
    reserve_provision,
    reserves,
    reservoirs,
    storage,
    totals,
]
