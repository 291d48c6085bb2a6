"""Stage 4, time series. In: tables whose rows have time stamps. Out: a `Chronology`, and the steps that each row
covers.

`stamp_runs` puts each table's stamps in order and on one clock. `chronology` makes the steps from the finest of
them. A case with no time stamps passes through unchanged.
"""
