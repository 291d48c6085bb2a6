"""What can grow for ever, and lowers the cost as it does."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from epm.case import Case
from epm.inputs.base.report import listed
from epm.model import variables
from epm.solver.backends.highs import Highs
from epm.solver.clock import Clock
from epm.solver.direct import Joined
from epm.solver.infeasibility.wording import amount_text
from epm.solver.matrices.compile import Compiled

_NOISE = 1e-7
_FAR = 1e4  # times what is built, for what goes with it


def why_endless(case: Case, parts: list[Compiled], clock: Clock) -> str:
    """Empty if nothing can. It looks for the best direction in which no rule is ever met."""
    joined = Joined(parts)
    program, builds = joined.program, parts[0].columns.get(variables.BUILD)
    reach = np.full(len(program.cost), _FAR)
    reach[builds.at if builds else []] = 1.0
    direction = replace(
        program.relaxed(),
        row_lower=np.where(np.isfinite(program.row_lower), 0, -np.inf),
        row_upper=np.where(np.isfinite(program.row_upper), 0, np.inf),
        lower=np.where(np.isfinite(program.lower), 0, -reach),
        upper=np.where(np.isfinite(program.upper), 0, reach),
        offset=0.0,
    )
    outcome = (solver := Highs(direction, by_simplex=True)).solve(clock)
    if outcome.values is None or outcome.cost > -_NOISE:
        return ""
    growing: dict[str, list[tuple[str, ...]]] = {variables.BUILD: [], variables.TRADE: [], variables.SURPLUS: []}
    for part, values in zip(parts, joined.split(outcome.values), strict=True):
        for name in growing.keys() & part.columns.keys():
            labels = part.columns[name]
            growing[name] += (key for key, size in zip(labels.keys, values[labels.at], strict=True) if size > _NOISE)
    assets = dict.fromkeys(key[-2] for key in growing[variables.BUILD])
    ends = [f"{key[2]}s of {key[0]} with {key[1]} (External trade)" for key in growing[variables.TRADE]]
    ends += [
        f"surplus power in {key[0]}, at {case.places.setting('surplus_penalty')}" for key in growing[variables.SURPLUS]
    ]
    named = [case.places.named(name, "capacity") for name in assets]
    lines = ["The cost can fall without end. These have no limit, and together they earn more than they cost:"]
    lines += [f"  building: {listed(named)}"] * bool(named) + [f"  {listed(dict.fromkeys(ends))}"] * bool(ends)
    if not (builds and named):
        return "\n".join([*lines, "Give them a limit, or mend their prices."])
    solver.add_rows(sparse.csr_array(-1.0 * (reach == 1)[None]), np.array([-1.0]))  # one MW in all
    best = solver.solve(Clock()).cost
    gain = f"{amount_text(-best, upwards=False)} {case.settings.currency}"
    remedy = f"Each further MW lowers the NPV by up to {gain}. Give it a Capacity, or look for a cost that is too low."
    return "\n".join([*lines, remedy])
