"""The planner's own linear limits."""

from collections.abc import Iterator

from epm.case import Case, constraints
from epm.case.problems import sending_to
from epm.case.time import Array
from epm.case.totals import Quantity, Terms, Total
from epm.inputs.resolve.groups import Group, groups_of
from epm.inputs.resolve.scope import Scope
from epm.language import tr
from epm.schema.projects import OWN_LIMIT_TERMS, OWN_LIMITS
from epm.schema.trade import LINE_LIMITS


def own_limits(scope: Scope, case: Case) -> Iterator[Total]:
    """Yield each of the planner's own limits, with its known terms moved to the right-hand side."""
    for limit, values in groups_of(scope, case, OWN_LIMITS):
        rows = scope.rows_by(OWN_LIMIT_TERMS, "limit")[limit.row.values["limit"]]
        terms: dict[Quantity, Array] = {}
        for row in rows:
            if area := scope.area(row):
                factor = scope.default(row, "factor")
                decided, known = _term(Group(scope, case, row, area))
                values = values - factor * known
                terms |= {quantity: factor * weights + terms.get(quantity, 0) for quantity, weights in decided.items()}
        if not rows and not any(row.refused for row in scope.tables[OWN_LIMIT_TERMS].rows):
            scope.report.error(
                limit.row.at(),
                tr("The limit has no terms."),
                sending_to(
                    tr("Give them on {own_limit_terms}.", own_limit_terms=OWN_LIMIT_TERMS.label), OWN_LIMIT_TERMS
                ),
            )
        yield limit.total(constraints.OWN_LIMIT, "", limit.sense, values, terms)


def _term(group: Group) -> tuple[Terms, Array]:
    """Split a term into the part that the plan decides and the part that is known."""
    row, report, nothing = group.row, group.scope.report, group.scope.constant(0)
    quantity = row.values["quantity"]
    if quantity.endswith("demand"):
        for key in {"asset", "technology", "technology_group", "fuel"} & row.values.keys():
            report.error(row.at(key), tr("Demand goes by country or zone only."), tr("Clear the cell."))
        return {}, group.demand() / 1000 if quantity == "demand" else group.case.demand_in(group.area).max(axis=1)
    group.warn_if_empty()
    if quantity != "output":
        return group.capacity() if quantity == "capacity" else group.built(), nothing
    if group.assets and not group.units:
        message = tr("A line has no output.")
        report.error(
            row.at("asset"),
            message,
            sending_to(
                tr("Limit its capacity, or use Line limits or Trade contracts."), LINE_LIMITS, "Trade contracts"
            ),
        )
    return group.output(lambda plant, burn: 1 / 1000), nothing
