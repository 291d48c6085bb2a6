"""What all the stages of the reader need.

`grids` and `rows` hold the data that they pass on, and `report` collects their problems. `numbers`, `stamps` and
`units` recognise what a cell holds. They are here because the layout stage needs them to tell a header from data,
before any value is parsed.
"""
