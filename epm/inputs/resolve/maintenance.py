"""The column Maintenance, and the warnings that go with it."""

from epm.inputs.resolve.cells import Cells
from epm.schema.assets import WEEKS_A_YEAR
from epm.schema.policies import ZONAL_RESERVE


def maintenance_share(cells: Cells) -> float:
    """Return the share of the year for which a plant or storage unit is on planned maintenance."""
    if not (cells.given("maintenance") and (weeks := cells["maintenance"])):
        return 0.0
    scope, name, place = cells.scope, cells.name, cells.at("maintenance")
    if len(scope.time.seasons) == 1:
        message = f"The year has only one season, so the maintenance of {name} also lowers its capacity at the peak."
        scope.report.one_of_many(place, name, message, "Divide the year into seasons, so that the plan can place it.")
    if scope.tables[ZONAL_RESERVE].rows:
        message = f"{ZONAL_RESERVE.name} counts {name} while it is on maintenance, so it may hold only on paper."
        scope.report.one_of_many(place, name, message, "Give the zone a row on Planning reserve, which sees that.")
    inherits = cells.given("availability") and not cells.own("availability")
    if cells.own("maintenance") and inherits and cells.technology and cells.technology.values["availability"] < 1:
        message = f"{name} has Maintenance, and also its technology's Availability, which may allow for that already."
        scope.report.one_of_many(place, name, message, "Fill in its own Availability, of what maintenance leaves.")
    return float(weeks) / WEEKS_A_YEAR
