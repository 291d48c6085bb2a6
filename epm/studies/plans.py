"""The plan of results in memory, as if it were read from their workbook."""

from epm.inputs.base.grids import as_grid
from epm.results import Results
from epm.studies.earlier_plan import PLAN_TABLES, EarlierPlan


def as_earlier_plan(results: Results) -> EarlierPlan:
    return EarlierPlan([as_grid(name, results[name]) for name in PLAN_TABLES], results.name)
