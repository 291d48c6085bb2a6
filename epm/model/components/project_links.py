r"""Projects may need one another, or exclude one another.

In the variants `mo` and `lp` the choice $\delta$ is continuous, so linked projects trade off in proportion: half of one
excludes half of the other.
"""

import math

from epm.case.assets import Asset
from epm.case.policies import ProjectLink
from epm.case.time import Period
from epm.model import variables
from epm.model.expressions import Term
from epm.model.part import Key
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
    def installed_if_allowed(period: Period) -> Term:
        r"""A project that needs another is installed only in the periods in which it is allowed.

        $$C_{a,y} \le M \delta_y$$

        Results: Schedule
        """
        return plan.capacity_in(project, period) <= _largest(plan, project, period) * allowed[period.index]

    @plan.constraint(plan.case.periods, of)
    def project_needs(period: Period) -> Term:
        r"""A project is allowed only while enough of the project $a'$ that it needs is installed.

        $$C_{a',y} \ge \mathrm{needed}_{a'} \delta_y$$

        $\mathrm{needed}_{a'}$: One unit if that project is built in integer units, and else its ceiling. With no
            ceiling, it is far above the study's largest load.

        Results: Schedule
        """
        return plan.capacity_in(other, period) >= needed * allowed[period.index]


def _excludes(plan: Plan, link: ProjectLink, project: Asset, other: Asset) -> None:
    first = _choice(plan, (*link.project, *link.other))
    _allow(plan, project, first, (project.name, other.name))
    _allow(plan, other, 1 - first, (project.name, other.name))


def _allow(plan: Plan, asset: Asset, chosen: Term, pair: Key) -> None:
    @plan.constraint(plan.case.periods, of=(asset.name, *pair))
    def project_excludes(period: Period) -> Term:
        r"""Of two projects $a$ and $a'$ that exclude each other, one is never installed.

        $$C_{a,y} \le M \delta \qquad C_{a',y} \le M (1 - \delta)$$

        Results: Schedule
        """
        return plan.capacity_in(asset, period) <= _largest(plan, asset, period) * chosen
