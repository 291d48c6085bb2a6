"""The components of the core model, one in each file. Their order does not matter.

A component may have `add_to_plan` and `add_to_block`, which make variables and constraints and add to the ledgers,
and `close_plan` and `close_block`, which run afterwards and may read the ledgers.
"""
