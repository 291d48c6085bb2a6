"""Works out the financing of a plan and its tariff, for every calendar year, in nominal local currency.

`basis` holds what it starts from. `statements` and `projects` state each line once, in the terms of `formulas`, which
give both the figures and Excel's formulas for them.
"""
