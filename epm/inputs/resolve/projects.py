"""Retrofits, links between projects, construction spending, and limits on what is built."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from epm.case import Case, constraints
from epm.case.assets import Asset, AssetKind, Vintage
from epm.case.changes import with_assets
from epm.case.costs import Cost
from epm.case.policies import ProjectLink
from epm.case.subjects import CLOSING, IN_PLACE_OF
from epm.case.time import Array, Period
from epm.case.totals import Measure, Quantity, Terms, Total
from epm.inputs.base.rows import Row
from epm.inputs.resolve.groups import Group, built_terms, groups_of, named_asset, size_terms
from epm.inputs.resolve.scope import Scope
from epm.language import tr
from epm.schema.projects import CAPACITY_LIMITS, CAPITAL_BUDGET, CONSTRUCTION, NEW_CAPACITY, PROJECT_LINKS, RETROFITS


def with_retrofits(scope: Scope, case: Case) -> Case:
    """Add the limits that tie each retrofit to the plant that it replaces.

    That plant may retire at any time, but before its own earliest closing year only to make room for the retrofit.
    """
    rows_of: dict[str, list[Row]] = defaultdict(list)
    for row in scope.rows(RETROFITS):
        if scope.default(row, "applies"):
            rows_of[row.values["replaces"]].append(row)
    totals = []
    for name, rows in rows_of.items():
        old = named_asset(scope, case, rows[0], "replaces")
        room = _room_taken(scope, case, rows, None)
        if old is None or old.kind is not AssetKind.PLANT:
            if room:
                scope.report.error(
                    rows[0].at("replaces"), tr("{name} is not on Plants.", name=name), tr("Name a plant.")
                )
            continue
        if room and not old.bounds(case.periods[0])[1] and not any(case.arrival(old, v) for v in old.vintages):
            message = tr("{name} retires before the study begins, and makes no room.", name=name)
            scope.report.warning(rows[0].at("replaces"), message, tr("Remove the row to let its successor be built."))
        retired = {Quantity(Measure.RETIRED, old.key): scope.constant(1)}
        ends = [
            bool(p.parent and any(v.share_running(p.parent) > v.share_running(p) for v in old.vintages))
            for p in case.periods
        ]
        free = np.array(ends) | (np.array(scope.years) >= old.retires_from)
        limit = partial(Total, RETROFITS.name, case.zones[old.zones[0]], source=rows[0].source, unit="MW", sense="<=")
        totals += [
            limit(
                values=scope.constant(0),
                subject=IN_PLACE_OF.format(name=name),
                constraint=constraints.RETROFIT,
                terms=room,
                allowance=retired,
            ),
            limit(
                values=np.where(free, math.nan, 0),
                subject=CLOSING.format(name=name),
                constraint=constraints.CLOSED_FOR_RETROFIT,
                terms=retired,
                allowance=_room_taken(scope, case, rows, old),
            ),
        ]
    case = with_assets(
        case, lambda a: replace(a, retires_from=-math.inf) if a.kind is AssetKind.PLANT and a.name in rows_of else a
    )
    return replace(case, totals=(*case.totals, *totals))


def _room_taken(scope: Scope, case: Case, rows: list[Row], rounded_to: Asset | None) -> Terms:
    """Make the terms for the old capacity that new plants replace. It may be rounded up to whole old units."""
    terms: dict[Quantity, Array] = {}
    for row in rows:
        new, room = named_asset(scope, case, row, "plant"), 1 / scope.default(row, "ratio")
        if new is None:
            continue
        if new.status == "existing" or new.name == row.values["replaces"]:
            scope.report.error(
                row.at("plant"), tr("{new} is not a new asset.", new=new.name), tr("Name a committed or candidate one.")
            )
        if rounded_to and rounded_to.zones != new.zones:
            message = tr("{new} is not in the zone of {old}.", new=new.name, old=rounded_to.name)
            scope.report.warning(row.at("replaces"), message, tr("Check the two names."))
        unit = new.ceiling if new.status == "committed" else new.integer_unit
        if rounded_to and rounded_to.integer_unit and unit:
            room = math.ceil(unit * room / rounded_to.integer_unit - 1e-9) * rounded_to.integer_unit / unit
        built = built_terms(case, new)
        terms |= {quantity: values * room for quantity, values in built.items()}
    return terms


def resolve_links(scope: Scope, case: Case) -> tuple[ProjectLink, ...]:
    """Make the links by which one project needs or excludes another."""
    links = []
    for row in scope.rows(PROJECT_LINKS):
        project, other = (named_asset(scope, case, row, key) for key in ("project", "other"))
        needs = row.values["link"] == "needs"
        if project and project is other:
            scope.report.error(row.at("other"), tr("The project is linked to itself."), tr("Name another."))
        elif project and needs and not (other and other.ceiling):
            message = tr("{project} needs a project of size 0.", project=project.name)
            scope.report.error(row.at("other"), message, tr("Give that a size, or exclude it."))
        elif project and other:
            for key, asset in (("project", project), ("other", other)):
                if math.isinf(asset.ceiling):
                    message = tr("{asset} has no capacity.", asset=asset.name)
                    scope.report.error(row.at(key), message, tr("A linked project needs one: fill it in."))
            links.append(ProjectLink(project.key, needs, other.key, row.source))
    return tuple(links)


def resolve_spending(scope: Scope, case: Case) -> dict[tuple[str, str], dict[int, float]]:
    """Compute, for each asset, the share of its capex that is spent in each year before it starts."""
    rows_of = scope.rows_by_subject(CONSTRUCTION, "asset")
    for row in scope.rows(CONSTRUCTION):
        if row.values["years_before"] % 1:
            scope.report.error(row.at("years_before"), tr("Years before is not a whole number."), tr("Round it."))
    shares = {}
    for subject, rows in rows_of.items():
        shares[subject] = {int(row.values["years_before"]): row.values["share"] for row in rows}
        total = sum(row.values["share"] for row in rows)
        if abs(total - 1) > 1e-6 and len(scope.rows(CONSTRUCTION)) == len(scope.tables[CONSTRUCTION].rows):
            message = tr("The shares of {subject} add up to {total:.2%}.", subject=subject[1], total=total)
            scope.report.error(rows[0].at("share"), message, tr("Make them 100%."))
    spending = {}
    for key, asset in case.assets.items():
        evenly = dict.fromkeys(range(1, asset.lead_time + 1), 1 / (asset.lead_time or 1))
        own = next((s for s in (("asset", asset.name), ("technology", asset.technology)) if s in shares), None)
        if own and evenly and shares[own] != evenly:
            scope.report.warning(
                rows_of[own][0].at(),
                tr(
                    "{asset} spends as these rows say, but pays interest as if it spent evenly over its Lead time.",
                    asset=asset.name,
                ),
                tr("Clear one of the two if that is not meant."),
            )
        if found := shares[own] if own else evenly:
            spending[key] = found
    return spending


def building_limits(scope: Scope, case: Case) -> Iterator[Total]:
    """Yield the limits on new capacity, on installed capacity and on capital spending."""
    for group, limit in groups_of(scope, case, NEW_CAPACITY):
        so_far = _counts_so_far(group)
        if group.assets and not group.built():
            message = tr("Nothing that the row covers can be built.")
            scope.report.warning(group.row.at(), message, tr("Name a committed or candidate asset."))
        built = _counted(case, group.built(so_far), so_far)
        yield group.total(constraints.NEW_CAPACITY, "MW", group.sense, limit, built, **_penalty(group, so_far))
    for group, limit in groups_of(scope, case, CAPACITY_LIMITS):
        yield group.total(constraints.CAPACITY_LIMIT, "MW", group.sense, limit, group.capacity())
    for group, budget in groups_of(scope, case, CAPITAL_BUDGET):
        so_far = _counts_so_far(group)
        terms: dict[Quantity, Array] = {}
        for asset in case.assets.values():
            if part := sum(zone in group.area.zones for zone in asset.zones) / len(asset.zones):
                _warn_if_it_escapes(group, asset)
                spent = size_terms(case, asset, partial(_spent_in, case, asset, so_far))
                terms |= {quantity: part * values for quantity, values in spent.items()}
        counted = _counted(case, terms, so_far)
        yield group.total(constraints.CAPITAL_BUDGET, scope.settings.currency, "<=", budget, counted)


def _penalty(group: Group, so_far: bool) -> dict[str, Any]:
    if (penalty := group.row.get("penalty")) is None:
        return {}
    if group.sense == "==":
        message = tr("A limit that holds exactly can have no penalty.")
        group.scope.report.error(
            group.row.at("penalty"), message, tr("Give one row for at least, and one for at most.")
        )
    # A limit on each year is missed by a yearly mean, and the penalty is on every MW of the model year.
    years = np.array([1 if so_far else period.weight for period in group.case.periods])
    return {"missed": Cost.NEW_CAPACITY_MISSED, "price": penalty * years}


def _warn_if_it_escapes(group: Group, asset: Asset) -> None:
    case, warn = group.case, partial(group.scope.report.warning, group.row.at())
    if any(vintage.annuity and not vintage.capex for vintage in asset.vintages):
        warn(
            tr("{asset} has an annuity but no capex, so it escapes the budget.", asset=asset.name),
            tr("Give it a capex."),
        )
    if any(year < case.periods[0].first_year for v in asset.vintages if v.period for year in case.spent(asset, v)):
        message = tr("{asset} could spend before the study begins, which escapes the budget.", asset=asset.name)
        warn(message, tr("Give it a later start year."))


def _counts_so_far(group: Group) -> bool:
    return bool(group.scope.default(group.row, "counted") == "so far")


def _counted(case: Case, terms: Terms, so_far: bool) -> Terms:
    years = [1 if so_far else period.weight for period in case.periods]
    return {quantity: values / years for quantity, values in terms.items()}


def _spent_in(case: Case, asset: Asset, so_far: bool, vintage: Vintage, period: Period) -> float:
    first = (case.periods[0] if so_far else period).first_year
    return sum(amount for year, amount in case.spent(asset, vintage).items() if first <= year <= period.last_year)
