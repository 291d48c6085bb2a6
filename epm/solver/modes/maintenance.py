"""Places a given plan's maintenance once, before any outage is drawn, so that it has no foresight of them."""

from dataclasses import replace

from epm.case import Case
from epm.case.plants import Plant
from epm.model import variables
from epm.model.fleets import fleets_of
from epm.model.part import Options
from epm.solver import solve_case
from epm.solver.clock import Clock


def with_maintenance_placed(case: Case, clock: Clock) -> Case:
    """Operates the last period with plants derated, and holds its maintenance in the seasons that it then has.

    `Plant.left_by_maintenance` gives the result. Call this while the case still has its planning reserve, which keeps
    maintenance out of the tight seasons.
    """
    last = case.periods[-1]
    if not any(unit.maintenance and unit.left_by_season is None for unit in case.units):
        return case
    options = Options(first_period=last.index)
    in_one_solve = replace(case, settings=replace(case.settings, foresight=None))
    left = solve_case(in_one_solve, options, "auto", None, clock).values(variables.NOT_ON_MAINTENANCE)
    fleets = {member: fleet for fleet in fleets_of(case, last, options) for member in fleet.members}

    def placed(unit: Plant) -> Plant:
        if not unit.maintenance:
            return unit
        shares = unit.left_by_maintenance(case.time).copy()
        fleet = fleets.get(unit)
        for season in range(len(case.time.seasons)):
            if fleet and (key := (fleet.name, last.index, season)) in left:
                shares[last.index, season] = left[key] / sum(each.asset.bounds(last)[1] for each in fleet.members)
        return replace(unit, left_by_season=shares.clip(0, 1))

    return replace(case, units=tuple(map(placed, case.units)))
