"""The layouts of time series, such as downloads. Each is rewritten with a row for each step and one time stamp."""
