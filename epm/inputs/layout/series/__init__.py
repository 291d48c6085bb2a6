"""The layouts of time series."""
