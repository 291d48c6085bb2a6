"""Explains why no more capacity is built to meet a shortfall."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from epm.case import constraints
from epm.case.assets import Asset, Vintage
from epm.case.constraints import BUILD_LIMIT, CEILING, PROJECT_LINKS
from epm.case.places import Places
from epm.case.plants import Plant
from epm.case.time import Array, Period
from epm.case.totals import Measure, Quantity
from epm.language import tr, tr_noop
from epm.results.causes.evidence import NEAR_ZERO, Reason, Shortfall, Suspect, grouped, only
from epm.results.operation import Operation
from epm.solver.infeasibility.subjects import Subject
from epm.solver.result import OPTIMAL


@dataclass(frozen=True)
class Candidate:
    """An asset that could be built to reduce a shortfall."""

    asset: Asset
    unit: Plant | None = None
    # The penalties that one MW would save in each period, if so many MW were built. None if that is not known.
    saves: Callable[[float], Array] | None = None
    helps_by_running: bool = True  # if so, limits on fuel and emissions apply to it
    is_of_use: bool = True
    hours: float | None = None  # the duration of storage, if it needs more than its least
    charge: Array | None = None  # the capacity charge of an import contract, by period


def why_not_built(shortfall: Shortfall, candidates: Iterable[Candidate], lacking: str) -> Iterator[str]:
    """Yields the reasons for each candidate. `lacking` is the sentence for a case whose candidates are all others."""
    case = shortfall.operation.as_asked
    if case.plan_source:
        yield tr("The plan was given, so nothing is built for it.")
    elif shortfall.period.year <= case.held_through:
        yield tr("The plan was given through {year}, so nothing is built for it.", year=case.held_through)
    elif own := [each for each in candidates if each.asset.status == "candidate"]:
        yield from grouped(reason for each in own for reason in _why(shortfall, each))
    elif any(asset.status == "candidate" for asset in case.assets.values()):
        yield lacking
    else:
        yield tr("There is no candidate that could help.")


def _why(shortfall: Shortfall, candidate: Candidate) -> list[Reason]:
    operation, period, asset = shortfall.operation, shortfall.period, candidate.asset
    if not (vintage := newest(asset, period)):
        return [] if asset.bounds(period)[1] else [_why_unavailable(operation.case.places, asset, period)]
    if not candidate.is_of_use:
        return [(asset.name, tr("These candidates have no output in those steps"))]
    parts = [asset, *([candidate.unit.storage.energy] if candidate.unit and candidate.unit.storage else ())]
    solved = [operation.case.assets[part.key] for part in parts]
    pays = _pays(operation, candidate, vintage)
    ceilings = [(part, constraint) for part in parts for constraint in limits_reached(operation, part, period)]
    suspects = list(_barring(shortfall, candidate, parts))
    if pays and len(suspects) + len(ceilings) == 1:
        suspects = [suspect._replace(is_likely=True) for suspect in suspects]
    # What is built to its limit pays. But one more integer unit may not pay, nor storage power without its energy.
    is_likely = not _step(operation, asset) and candidate.saves is not None
    is_alone = not any(suspect.subjects - _of_running(shortfall) for suspect in suspects)
    suspects += (_ceiling(operation, asset, *each, is_alone and (pays or is_likely)) for each in ceilings)
    is_decided_here = any(each.period for each in solved[0].vintages)  # and not in an earlier, myopic solve
    reasons = shortfall.reasons(
        suspects, lambda plan: sum(plan.capacity[part][period.index] for part in solved), is_decided_here
    )
    if reasons is None and not (pays or ceilings) and operation.solution.result.status == OPTIMAL:
        return [
            (asset.name, tr("More of these candidates would cost more than the {penalty}", penalty=shortfall.penalty))
        ]
    return reasons or []


def _why_unavailable(places: Places, asset: Asset, period: Period) -> Reason:
    earliest = min((vintage.first_year for vintage in asset.vintages), default=0)
    if asset.is_delayed and earliest > period.year:
        setting = places.setting("first_order_year")
        reason = tr(
            "These candidates cannot be built before {year}, by {setting} and their Lead time",
            year=earliest,
            setting=setting,
        )
        return places.named(asset.name, "lead_time"), reason
    if earliest > period.year:
        return asset.name, tr("These candidates cannot be built before {year}", year=earliest)
    return asset.name, tr("These candidates cannot be in service in {year}", year=period.year)


def _of_running(shortfall: Shortfall) -> set[Subject]:
    """Returns the limits on how plants are operated."""
    case = shortfall.operation.case
    limits = (*case.totals, *case.output_limits)
    return {Subject(total.constraint, (total.key,)) for total in limits if not total.is_planned}


def newest(asset: Asset, period: Period) -> Vintage | None:
    """Returns the last vintage that could be built in time to run in the period."""
    return next((each for each in reversed(asset.vintages) if each.period and each.runs(period)), None)


def yearly_cost(candidate: Candidate, period: Period) -> float:
    """Returns the annuity and fixed O&M of a new MW, including the energy that a storage unit needs."""
    if candidate.charge is not None:
        return float(candidate.charge[period.index])
    parts = [(candidate.asset, 1.0)]
    if candidate.unit and (storage := candidate.unit.storage):
        parts.append((storage.energy, candidate.hours or storage.least_duration))
    new = ((part, size, vintage) for part, size in parts if (vintage := newest(part, period)))
    return sum(size * (vintage.annuity + part.fixed_om.item(period.index)) for part, size, vintage in new)


def _pays(operation: Operation, candidate: Candidate, vintage: Vintage) -> bool:
    """Whether the penalties that more of the candidate would save over its life exceed its cost."""
    if candidate.saves is None:
        return False
    saves = candidate.saves(_step(operation, candidate.asset) or NEAR_ZERO)
    assert vintage.period
    cost = yearly_cost(candidate, vintage.period)
    gains = (p.worth * (saves[p.index] - cost) * vintage.share_running(p) for p in operation.case.periods)
    return bool(sum(gains) > 0)


def _step(operation: Operation, asset: Asset) -> float:
    """Returns the size of one unit if builds are integer, and otherwise 0."""
    return (asset.integer_unit or 0) * operation.solution.options.integer_builds


def limits_reached(operation: Operation, asset: Asset, period: Period) -> list[str]:
    """Lists which of an asset's Capacity and Build limit leave no room to build more for this period."""
    if not (vintage := newest(asset, period)):
        return []
    assert vintage.period
    solved, periods = operation.case.assets[asset.key], operation.case.periods
    built = sum(size for each, size in operation.vintages(solved) if each.start == vintage.start)
    installed = max(operation.capacity[solved][later.index] for later in periods if vintage.runs(later))
    rooms = {CEILING: asset.ceiling - installed, BUILD_LIMIT: asset.build_limit * vintage.period.weight - built}
    least = max(NEAR_ZERO, _step(operation, asset) - NEAR_ZERO)
    reached: list[str] = [constraint for constraint, room in rooms.items() if room < least]
    return [CEILING] if not reached and vintage.size - built < least else reached


def _ceiling(operation: Operation, asset: Asset, part: Asset, constraint: str, is_likely: bool) -> Suspect:
    of_power, of_energy = ("capacity", "energy") if constraint == CEILING else ("build_limit", "energy_build_limit")
    named = operation.case.places.named(asset.name, of_power if part is asset else of_energy)
    reason = named, tr("These candidates are built to their limit")
    if part is not asset:
        reason = named, tr("These candidates are built to their energy limit")
    return Suspect(tr("the limit on building {name}", name=named), reason, only(constraint, *part.key), is_likely)


def _barring(shortfall: Shortfall, candidate: Candidate, parts: list[Asset]) -> Iterator[Suspect]:
    """Yields the budgets, caps and links that may prevent building more of the candidate."""
    evidence, operation, period, asset = shortfall.evidence, shortfall.operation, shortfall.period, candidate.asset
    case, step = operation.as_asked, _step(operation, asset)
    sizes = [Quantity(Measure.SIZE, (*part.key, own.start)) for part in parts if (own := newest(part, period))]
    sizes += (Quantity(Measure.CAPACITY, part.key) for part in parts)
    vintage = newest(asset, period)
    assert vintage
    limits = evidence.limits_on(sizes[: len(parts)], case.periods, step or NEAR_ZERO)
    limits |= evidence.limits_on(sizes[len(parts) :], list(filter(vintage.runs, case.periods)), step or NEAR_ZERO)
    unit = candidate.unit
    if unit and (candidate.helps_by_running or unit.minimum_output):
        limits |= dict.fromkeys(evidence.caps_on(unit, period), (period, 0.0))
    for total, (when, _) in limits.items():
        has_room = step and total.is_planned and evidence.room(total)[when.index] > 0
        reason = tr_noop("These candidates are limited by {limit}")
        if has_room:
            reason = tr_noop("One more unit of these candidates would exceed {limit}")
        if total is not shortfall.limit:
            yield evidence.suspect(total, when, asset.name, reason)
    for link in (link for link in case.project_links if asset.key in (link.project, link.other)):
        other = link.other if asset.key == link.project else link.project
        installed = operation.capacity[operation.case.assets[other]]
        whole = case.assets[other].integer_unit or case.assets[other].ceiling
        is_whole = installed[period.index] >= whole - NEAR_ZERO
        if (asset.key == link.project and not is_whole) if link.needs else installed.max() > NEAR_ZERO:
            subjects = frozenset(Subject(constraint, (link.project[1], link.other[1])) for constraint in PROJECT_LINKS)
            reason = tr("These candidates are linked to another project ({cell})", cell=link.source)
            yield Suspect(tr("a link between projects ({cell})", cell=link.source), (asset.name, reason), subjects)
    wanted = step * vintage.annuity * sum(each.own_worth for each in case.periods)
    most = case.settings.capital_limit
    if unit and most is not None and operation.capital_in_study + wanted >= most * (1 - 1e-4):
        setting = case.places.setting("capital_limit")
        reason = tr("These candidates are limited by the {setting}", setting=setting)
        yield Suspect(tr("the {setting}", setting=setting), (asset.name, reason), only(constraints.CAPITAL_LIMIT))


def saved(missed: Array, gives: Array | float, margin: Array | float, weight: Array) -> Callable[[float], Array]:
    """Returns a function for the penalties that one MW saves, when it `gives` so much of what is `missed`."""
    return lambda size: (np.minimum(missed / size, gives) * np.maximum(margin, 0)) @ weight
