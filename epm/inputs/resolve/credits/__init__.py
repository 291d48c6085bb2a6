"""The capacity credits that are not typed: by storage duration and water, from credit curves, and of imports.

They are worked out once, on the case's own steps and over all its hydro conditions. So they are the same in a quick
run, and in the case of each condition.
"""

from dataclasses import replace

import numpy as np

from epm.case import Case
from epm.case.firm import Basis
from epm.case.plants import Plant
from epm.inputs.base.report import listed
from epm.inputs.resolve.cells import Cells
from epm.inputs.resolve.credits.curves import resolve_curves
from epm.inputs.resolve.credits.energy import Derived, EnergyCredits
from epm.inputs.resolve.credits.imports import firm_imports
from epm.inputs.resolve.credits.peaks import Peaks
from epm.inputs.resolve.scope import Scope
from epm.language import tr
from epm.schema.assets import CAPACITY_CREDITS, PLANTS, STORAGE


def with_credits(scope: Scope, case: Case) -> Case:
    """Give each plant its credit and the basis of it, and add the credit curves and the firm imports."""
    peaks = Peaks(scope, case)
    own, inherited = _typed(scope)
    curves = resolve_curves(scope, case, own, inherited, bool(peaks.areas))
    imports = tuple(firm_imports(scope, case, peaks))
    if not peaks.areas or scope.report.has_errors:  # a cascade that is refused may run in a circle
        return case
    first_credits = {name: curve.credits[0] for curve in curves for name in curve.plants}
    hours = case.settings.firm_duration
    energy = EnergyCredits(case, peaks, hours) if hours else None

    def derive(plant: Plant) -> Derived:
        if plant.name in own or (plant.name in inherited and plant.name not in first_credits):
            return Derived(Basis.TYPED, plant.capacity_credit)
        found = energy.of(plant) if energy else None
        if (first := first_credits.get(plant.name)) is not None:
            credit = np.minimum(found.credit, first) if found else scope.constant(first)
            return Derived(Basis.CURVE, credit, found.limits if found else None)
        is_plain = plant.profile is None and not plant.pond
        return found or Derived(Basis.IN_SERVICE if is_plain else Basis.PEAK_WINDOW, plant.capacity_credit)

    derived = {plant.name: derive(plant) for plant in case.plants}
    if names := [name for name, each in derived.items() if each.basis is Basis.WATER]:
        message = tr(
            "No hydro condition covers {names}, so the case's own water stands for a dry year.", names=listed(names)
        )
        scope.report.note(scope.setting_at("firm_duration"), message)
    return replace(
        case,
        units=tuple(replace(u, capacity_credit=derived[u.name].credit) if u.name in derived else u for u in case.units),
        credit_bases={name: each.basis for name, each in derived.items()},
        firm_limits={name: each.limits for name, each in derived.items() if each.limits},
        credit_curves=curves,
        firm_imports=(*case.firm_imports, *imports),
    )


def _typed(scope: Scope) -> tuple[set[str], set[str]]:
    """Name the plants whose credit is typed for the plant itself, and those whose technology has a typed one."""
    dated = [row for row in scope.rows(CAPACITY_CREDITS) if row.spread]
    own = {row.values["plant"] for row in dated if "plant" in row.values}
    technologies, inherited = {row.values["technology"] for row in dated if "technology" in row.values}, set()
    for cells in (Cells.of_unit(scope, row) for sheet in (PLANTS, STORAGE) for row in scope.rows(sheet)):
        if cells.own("capacity_credit"):
            own.add(cells.name)
        elif cells.given("capacity_credit") or cells.row.get("technology") in technologies:
            inherited.add(cells.name)
    return own, inherited
