"""Stage 3, values. In: the raw cells of each row of data. Out: a `Table` whose rows hold typed values.

Each cell is parsed as its column says, and is checked against the column's range. Names are not yet looked up,
and a time stamp keeps both of its readings, day first and month first.
"""
