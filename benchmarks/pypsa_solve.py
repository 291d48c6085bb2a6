"""A baseline: PyPSA opens a network, solves it with HiGHS on all cores, and stores the result as netCDF.

python benchmarks/pypsa_solve.py NETWORK.nc RESULTS.nc hipo | ipx | simplex
"""

import json
import os
import sys

import pandas as pd
import pypsa
import xarray as xr


def add_ceilings(network: pypsa.Network, _: pd.Index) -> None:
    """Limits the sum of each plant's vintages, in one constraint for each kind of component."""
    for kind, ceilings in network.meta["ceilings"].items():
        members = pd.DataFrame([names for names, _ in ceilings]).rename_axis(index="group", columns="member")
        sizes = network.model[f"{kind}-p_nom"].sel(name=xr.DataArray(members.ffill(axis=1).astype(object)))
        total = (sizes * xr.DataArray(members.notna().astype(float))).sum("member")
        most = pd.Series([ceiling for _, ceiling in ceilings], members.index)
        network.model.add_constraints(total <= most, name=f"{kind}-ceiling")


def main(path: str, results: str, algorithm: str) -> None:
    network = pypsa.Network(path)
    # It may stop at the gap that decomposition stops at, and need not find a vertex.
    options = {"solver": algorithm, "threads": os.cpu_count(), "run_crossover": "off", "ipm_optimality_tolerance": 1e-4}
    status = network.optimize(
        multi_investment_periods=True,
        extra_functionality=add_ceilings,
        solver_name="highs",
        solver_options=options,
        io_api="direct",
        include_objective_constant=False,
    )
    assert status[0] == "ok", status
    network.export_to_netcdf(results)
    print(json.dumps({"npv": network.objective + network.meta["settled_costs"]}))


if __name__ == "__main__":
    main(*sys.argv[1:])
