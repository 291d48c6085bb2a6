"""A baseline: PyPSA opens a network, solves it with HiGHS on all cores, and stores the result as netCDF.

python benchmarks/pypsa_solve.py NETWORK.nc hipo | ipx | simplex
"""

import json
import os
import sys
from pathlib import Path

import pypsa


def main(path: str, algorithm: str) -> None:
    network = pypsa.Network(path)
    # It may stop at the gap that decomposition stops at, and need not find a vertex.
    options = {"solver": algorithm, "threads": os.cpu_count(), "run_crossover": "off", "ipm_optimality_tolerance": 1e-4}
    status = network.optimize(
        solver_name="highs", io_api="direct", solver_options=options, include_objective_constant=False
    )
    assert status[0] == "ok", status
    network.export_to_netcdf(Path(path).with_stem("solved"))
    print(json.dumps({"npv": network.meta["worth"] * (network.objective + network.meta["settled_costs"])}))


if __name__ == "__main__":
    main(*sys.argv[1:])
