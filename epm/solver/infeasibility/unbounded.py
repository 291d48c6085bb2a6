"""Why a case is unbounded: what can grow without limit, and lowers the cost as it does."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from epm.case import Case
from epm.inputs.base.report import listed
from epm.language import tr
from epm.model import variables
from epm.schema.trade import EXTERNAL_TRADE
from epm.solver.backends.highs import Highs
from epm.solver.clock import Clock
from epm.solver.direct import Joined
from epm.solver.infeasibility.wording import amount_text, trade_name
from epm.solver.matrices.compile import Compiled

_NOISE = 1e-7
_FAR = 1e4  # times what is built, for what goes with it


def why_unbounded(case: Case, parts: list[Compiled], clock: Clock) -> str:
    """Finds the best ray along which no constraint ever binds, and explains it. Returns "" if there is none."""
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
    outcome = (solver := Highs(direction, algorithm="simplex")).solve(clock)
    if outcome.cost > -_NOISE:
        return ""
    growing: dict[str, list[tuple[str, ...]]] = {variables.BUILD: [], variables.TRADE: [], variables.SURPLUS: []}
    for part, values in zip(parts, joined.split(outcome.values), strict=True):
        for name in growing.keys() & part.columns.keys():
            labels = part.columns[name]
            growing[name] += (key for key, size in zip(labels.keys, values[labels.at], strict=True) if size > _NOISE)
    lines = [tr("The cost is unbounded. These have no limit, and together they earn more than they cost:")]
    assets = dict.fromkeys(case.places.named(key[-2], "capacity") for key in growing[variables.BUILD])
    if assets:
        lines.append("  " + tr("building: {assets}", assets=listed(assets)))
    penalty = case.places.setting("surplus_penalty")
    outlets = [f"{trade_name(*key[:3])} ({EXTERNAL_TRADE.label})" for key in growing[variables.TRADE]]
    outlets += [
        tr("surplus power in {zone}, at {penalty}", zone=key[0], penalty=penalty) for key in growing[variables.SURPLUS]
    ]
    if outlets:
        lines.append(f"  {listed(dict.fromkeys(outlets))}")
    if not assets:
        return "\n".join([*lines, tr("Give them a limit, or fix their prices.")])
    solver.add_rows(sparse.csr_array(-1.0 * (reach == 1)[None]), np.array([-1.0]))  # one MW in all
    gain = f"{amount_text(-solver.solve(Clock()).cost, upwards=False)} {case.settings.currency}"
    remedy = tr(
        "Each further MW lowers the NPV by up to {gain}. Give it a Capacity, or look for a cost that is too low.",
        gain=gain,
    )
    return "\n".join([*lines, remedy])
