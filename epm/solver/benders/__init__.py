"""Multi-cut Benders decomposition: the master problem chooses capacity, and the subproblems price it."""
