"""A baseline: the very LP that epm states, handed whole to HiGHS on all cores. It writes no results.

python benchmarks/whole_lp.py CASE [hipo | ipx | simplex]
"""

import json
import sys

import epm
from epm.model.part import Options
from epm.solver import compile_case
from epm.solver.backends.highs import Highs
from epm.solver.clock import Clock
from epm.solver.matrices.program import join
from epm.solver.parallel.pool import cores


def main(case: str, algorithm: str = "hipo") -> None:
    parts = compile_case(epm.read(case), Options(), Clock())
    highs = Highs(join([(part.program, part.links) for part in parts])[0])
    del parts
    # It may stop at the gap that decomposition stops at, and need not find a vertex.
    highs.set(solver=algorithm, threads=cores(), run_crossover="off", ipm_optimality_tolerance=1e-4, output_flag=True)
    highs._highs.run()
    assert highs._highs.getInfo().primal_solution_status, highs._highs.getModelStatus()
    print(json.dumps({"npv": highs._highs.getInfo().objective_function_value / highs.scale}))


if __name__ == "__main__":
    main(*sys.argv[1:])
