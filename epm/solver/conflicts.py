"""Naming the rules that leave a case with no plan."""

import math
from collections import defaultdict
from itertools import compress

import numpy as np

from epm.case import Case
from epm.inputs.rows import listed
from epm.model.part import Key
from epm.schema.settings import SETTING_ROWS
from epm.solver.compile import Compiled

Rule = tuple[str, Key, int | None]  # its name, its key and its block's period
_BOOKKEEPING = {"share_of_limit", "carried_on", "fleet_capacity", "standing_capacity"}


def rules_at(parts: list[Compiled], rows: list[int]) -> list[Rule]:
    """The rules at rows that are counted through all the parts."""
    rules: list[Rule] = []
    first = 0
    for part in parts if rows else ():
        for name, labels in part.rows.items():
            rules += ((name, key, part.period) for key in compress(labels.keys, np.isin(labels.at + first, rows)))
        first += len(part.program.row_lower)
    return rules


def explain_conflict(case: Case, rules: list[Rule]) -> str:
    places = {policy.key: f"{policy.area.name} ({policy.source})" for policy in case.policies}
    subjects: dict[str, dict[str, None]] = defaultdict(dict)
    for name, key, period in rules:
        if name not in _BOOKKEEPING:
            words = [places.get(part, part) for part in key if isinstance(part, str)]
            year = [] if period is None else [f"in {case.periods[period].year}"]
            subjects[name.replace("_", " ")][" ".join(words + year)] = None
    if not subjects:
        return "No plan keeps every rule. Look at minimum outputs and flows, yearly limits, and penalties set to firm."
    lines = (f"  {rule}: {listed(filter(None, names)) or 'see Settings'}" for rule, names in subjects.items())
    firm = [column.name for column in SETTING_ROWS if getattr(case.settings, column.key) == math.inf]
    remedy = "Ease one of them, or allow more to be built." + f" Firm on Settings: {listed(firm)}." * bool(firm)
    return "\n".join(
        ["No plan keeps every rule. These cannot hold together, with what exists and is committed:", *lines, remedy]
    )
