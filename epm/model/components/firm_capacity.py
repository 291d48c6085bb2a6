r"""The firm capacity of a plant is its credit times its capacity, unless its energy or a credit curve allows less.

[Firm capacity](reliability.md#firm-capacity) defines the credits and the limits.
Each margin counts the plants of its own area.

$\mathrm{credit}_{g,y}$: The capacity credit. That of a plant on a curve is at most the curve's first credit.
"""

import math
from collections.abc import Iterator

import numpy as np

from epm.case.firm import CreditCurve
from epm.case.firm_capacity import Credits
from epm.case.plants import Plant
from epm.case.time import Period
from epm.model import variables
from epm.model.expressions import Term, added, is_known
from epm.model.part import Key
from epm.model.plan import Plan


def firm_in(plan: Plan, period: Period, credits: Credits) -> Term:
    """Returns the firm capacity of an area's plants, storage and firm imports. Ask once for each margin and period."""
    plants = (_of_plant(plan, period, credits, plant) for plant in credits.plants if not credits.curve_of(plant))
    curves = (_on_curve(plan, period, credits, curve) for curve in credits.curves)
    return added([*plants, *curves, *_imported(plan, period, credits)])


def _imported(plan: Plan, period: Period, credits: Credits) -> Iterator[Term]:
    for each in (each for each in plan.case.firm_imports if each.zone in credits.area.zones):
        if credit := float(each.credit[period.index]):
            if each.asset:
                yield credit * plan.capacity_in(plan.case.assets[each.asset], period)
            else:
                yield credit * float(np.asarray(each.capacity)[period.index])


def _key(credits: Credits, name: str, period: Period) -> Key:
    return name, "zonal" if credits.is_zonal else "planning", credits.area.country, credits.area.zone, period.index


def _of_plant(plan: Plan, period: Period, credits: Credits, plant: Plant) -> Term:
    at = period.index
    if not ((credit := float(credits.credit_of(plant)[at])) and plant.asset.bounds(period)[1]):
        return 0.0
    bounds = [credit * plan.capacity_in(plant.asset, period)]
    if not (limits := credits.limits_of(plant)):
        return bounds[0]
    capacities = [plan.capacity_in(plan.case.assets[key], period) for key in limits.assets]
    for constant, *factors in np.unique(np.c_[limits.constants[:, at], limits.factors[..., at]], axis=0).tolist():
        bounds.append(constant + added(f * size for f, size in zip(factors, capacities, strict=True) if f))
    if all(map(is_known, bounds)):
        return min(bounds)
    # A minimum output is a negative factor. Whether the river can give it is for the blocks to say.
    least = -math.inf if limits.factors[..., at].min() < 0 else 0.0
    firm = plan.variable(variables.FIRM, key := _key(credits, plant.name, period), least)

    @plan.constraint(range(len(bounds)), of=key)
    def firm_energy(number: int) -> Term:
        r"""A plant's firm capacity is within its credit, and within what its energy holds through the peak hours.

        $$C^{firm}_{g,y} \le \mathrm{credit}_{g,y} C_{g,y}, \quad
        C^{firm}_{g,y} \le \mathrm{water}_{g,j,y} + \sum_a \mathrm{holds}_{g,j,a,y} C_{a,y} \quad \forall j$$

        $\mathrm{water}_{g,j,y}$: The MW that a dry year's inflow holds in one run of seasons. It is 0 but for dams.
        $\mathrm{holds}_{g,j,a,y}$: The MW that one unit of an asset adds to that: stored energy, a lake, pumps or a
            solar field. For storage it is $(1 - \mathrm{outage}_g) \eta^d_g$ over the Firm duration, for each MWh.

        Any other plant has $C^{firm}_{g,y} = \mathrm{credit}_{g,y} C_{g,y}$.

        Results: Firm capacity
        """
        return firm <= bounds[number]

    return firm


def _on_curve(plan: Plan, period: Period, credits: Credits, curve: CreditCurve) -> Term:
    plants = credits.curves[curve]
    installed = added(plan.capacity_in(plant.asset, period) for plant in plants)
    constants = curve.tangents(credits.area.zones)[:, period.index].tolist()
    bounds = [constant + credit * installed for constant, credit in zip(constants, curve.credits, strict=True)]
    bounds.append(added([_of_plant(plan, period, credits, plant) for plant in plants]))
    if all(map(is_known, bounds)):
        return min(bounds)
    firm = plan.variable(variables.FIRM_ON_CURVE, key := _key(credits, plants[0].name, period), -math.inf)

    @plan.constraint(range(len(bounds)), of=key)
    def credit_curve(number: int) -> Term:
        r"""The plants on a credit curve are together no firmer than the area under the curve, nor than each alone.

        $$C^{curve}_{k,y} \le \mathrm{start}_{k,j,y} + \mathrm{slope}_{k,j} \sum_{g \in \mathcal G_k} C_{g,y}
        \quad \forall j, \quad C^{curve}_{k,y} \le \sum_{g \in \mathcal G_k} C^{firm}_{g,y}$$

        $\mathrm{slope}_{k,j}$: The credit of a segment of the curve.
        $\mathrm{start}_{k,j,y}$: What the earlier segments give beyond that credit.

        In a margin, $C^{curve}_{k,y}$ takes the place of the firm capacity of these plants.

        Results: Firm capacity
        """
        return firm <= bounds[number]

    return firm
