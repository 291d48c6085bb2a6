"""Stage 1, files. In: a workbook, or CSV files. Out: a `Grid` of raw cells for each sheet or file.

Nothing is interpreted here. A formula with no stored value, or an error, becomes an `Unreadable` and never a
blank.
"""
