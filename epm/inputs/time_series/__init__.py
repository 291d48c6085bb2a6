"""Stage 4: downloaded and time-stamped series become values by step."""
