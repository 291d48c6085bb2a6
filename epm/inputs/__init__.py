"""The reader: it turns a workbook, a folder of CSV files or tables in memory into a checked `Case`.

A cell passes through the stages in this order, and a stage imports only from those before it:

    files -> layout -> values -> time_series -> tables -> scenarios -> resolve

`base` holds what all the stages need. `study` runs the last three for the base case and for each scenario.
"""
