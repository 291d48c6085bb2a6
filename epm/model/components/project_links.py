"""Projects that need or exclude one another."""

import math

from epm.case import constraints
from epm.case.assets import Asset
from epm.case.policies import ProjectLink
from epm.case.time import Period
from epm.model import variables
from epm.model.part import Key, Term
from epm.model.plan import Plan


def add_to_plan(plan: Plan) -> None:
    for link in plan.case.project_links:
        project, other = plan.case.assets[link.project], plan.case.assets[link.other]
        (_needs if link.needs else _excludes)(plan, link, project, other)


def _choice(plan: Plan, key: Key) -> Term:
    return plan.variable(variables.CHOSEN, key, most=1, integer=plan.options.integer_builds)


def _largest(plan: Plan, asset: Asset, period: Period) -> float:
    return plan.largest(asset, period, asset.ceiling) if asset.status == "candidate" else asset.ceiling


def _needs(plan: Plan, link: ProjectLink, project: Asset, other: Asset) -> None:
    of = (project.name, other.name)
    needed = other.integer_unit or (other.ceiling if other.ceiling < math.inf else plan.out_of_reach)
    allowed = {period.index: _choice(plan, (*link.project, *link.other, period.index)) for period in plan.case.periods}

    @plan.constraint(plan.case.periods, of)
    def stands_if_allowed(period: Period) -> Term:
        """The project stands only in the periods in which it is allowed to."""
        return plan.capacity_in(project, period) <= _largest(plan, project, period) * allowed[period.index]

    @plan.constraint(plan.case.periods, of)
    def project_needs(period: Period) -> Term:
        """It is allowed to while a unit of the other stands."""
        return plan.capacity_in(other, period) >= needed * allowed[period.index]


def _excludes(plan: Plan, link: ProjectLink, project: Asset, other: Asset) -> None:
    first = _choice(plan, (*link.project, *link.other))
    for asset, chosen in ((project, first), (other, 1 - first)):
        for period in plan.case.periods:
            key = (asset.name, project.name, other.name, period.index)
            plan.require(
                constraints.PROJECT_EXCLUDES,
                key,
                plan.capacity_in(asset, period) <= _largest(plan, asset, period) * chosen,
            )
