"""Workers that build blocks and solve subproblems: this machine's cores, or a Dask cluster."""
