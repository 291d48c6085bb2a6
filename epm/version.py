"""The version of the program, and of the files that it writes."""

__version__ = "0.2.0"

CASE_FORMAT = 1
RESULTS_FORMAT = 1
STORE_FORMAT = 1
