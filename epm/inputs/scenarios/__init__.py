"""Stage 6, scenarios. In: checked `Tables`, with the sheets Scenarios, Sweeps and the like. Out: changed `Tables`.

`variations` and `probabilities` read those sheets as lists of `Change`. `edits` and `swaps` make the changes, as
a planner would by hand. The tables are then resolved like those of any case.
"""
