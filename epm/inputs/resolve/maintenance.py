"""The column Maintenance, and the warnings that go with it."""

from epm.case.problems import sending_to
from epm.inputs.resolve.cells import Cells
from epm.language import tr
from epm.schema.assets import WEEKS_A_YEAR
from epm.schema.policies import PLANNING_RESERVE, ZONAL_RESERVE


def maintenance_share(cells: Cells) -> float:
    """Return the share of the year for which a plant or storage unit is on planned maintenance."""
    if not (cells.given("maintenance") and (weeks := cells["maintenance"])):
        return 0.0
    scope, name, place = cells.scope, cells.name, cells.at("maintenance")
    if len(scope.time.seasons) == 1:
        message = tr(
            "The year has only one season, so the maintenance of {name} also lowers its capacity at the peak.",
            name=name,
        )
        scope.report.one_of_many(
            place, name, message, tr("Divide the year into seasons, so that the plan can place it.")
        )
    if scope.tables[ZONAL_RESERVE].rows:
        message = tr(
            "{zonal_reserve} counts {name} while it is on maintenance, so it may hold only on paper.",
            zonal_reserve=ZONAL_RESERVE.label,
            name=name,
        )
        scope.report.one_of_many(
            place,
            name,
            message,
            sending_to(tr("Give the zone a row on Planning reserve, which sees that."), PLANNING_RESERVE),
        )
    inherits = cells.given("availability") and not cells.own("availability")
    if cells.own("maintenance") and inherits and cells.technology and cells.technology.values["availability"] < 1:
        message = tr(
            "{name} has Maintenance, and also its technology's Availability, which may allow for that already.",
            name=name,
        )
        scope.report.one_of_many(place, name, message, tr("Fill in its own Availability, of what maintenance leaves."))
    return float(weeks) / WEEKS_A_YEAR
