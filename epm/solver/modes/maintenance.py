"""Places a given plan's maintenance once, before any outage is drawn, so that it has no foresight of them."""

from dataclasses import replace

from epm.case import Case
from epm.case.conditions import each_condition
from epm.model import variables
from epm.model.fleets import fleets_of
from epm.model.part import Options
from epm.solver import solve_case
from epm.solver.clock import Clock


def with_maintenance_placed(case: Case, clock: Clock, every_year: bool = False) -> Case:
    """Operates the last period, or all, with plants derated, and holds the maintenance in the seasons that it then has.

    `Plant.left_by_maintenance` gives the result. Call this while the case still has its planning reserve, which keeps
    maintenance out of the tight seasons, and its hydro conditions, which share one placing.
    """
    if not any(unit.maintenance and unit.left_by_season is None for unit in case.units):
        return case
    options = Options(first_period=0 if every_year else case.periods[-1].index)
    in_one_solve = replace(case, settings=replace(case.settings, foresight=None))
    left = solve_case(in_one_solve, options, "auto", None, clock).values(variables.NOT_ON_MAINTENANCE)
    shares = {unit.name: unit.left_by_maintenance(case.time).copy() for unit in case.units if unit.maintenance}
    solved = each_condition(case)[0][2]  # all conditions have the same fleets
    fleets = {(fleet.name, p.index): fleet for p in case.periods for fleet in fleets_of(solved, p, options)}
    for (name, at, season), megawatts in left.items():
        members = fleets[name, at].members
        share = megawatts / sum(member.asset.bounds(case.periods[at])[1] for member in members)
        for member in members:
            shares[member.name][at, season] = min(max(share, 0.0), 1.0)
    units = (replace(unit, left_by_season=shares[unit.name]) if unit.maintenance else unit for unit in case.units)
    return replace(case, units=tuple(units))
