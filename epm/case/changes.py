"""Cases that are derived from a case: with a plan fixed, with the later periods removed, or in merit order."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from epm.case import Case, constraints
from epm.case.assets import Asset, Vintage
from epm.case.fields import Dropped, without
from epm.case.policies import ImportContract
from epm.case.time import Period
from epm.case.totals import Quantity, Total, planned

_NEAR_ZERO = 1e-7  # a smaller size is only the solver's rounding error


class Decisions(NamedTuple):
    """What a plan does with an asset, by model year."""

    built: Mapping[int, float]
    installed: Mapping[int, float]  # any capacity beyond this is retired


def orders(asset: Asset) -> list[Vintage]:
    """Lists the vintages whose size the plan decides, earliest first."""
    return [vintage for vintage in asset.vintages if vintage.period]


def with_assets(case: Case, change: Callable[[Asset], Asset]) -> Case:
    """Changes each asset of the case's units, lines and import contracts."""
    changed = {key: change(asset) for key, asset in case.assets.items()}
    units = (
        replace(
            unit,
            asset=changed[unit.asset.key],
            storage=unit.storage and replace(unit.storage, energy=changed[unit.storage.energy.key]),
        )
        for unit in case.units
    )
    lines = (replace(line, asset=changed[line.asset.key]) for line in case.lines)
    markets = (
        market.with_asset(changed[market.asset.key], case.periods) if isinstance(market, ImportContract) else market
        for market in case.markets
    )
    return replace(case, units=tuple(units), lines=tuple(lines), markets=tuple(markets))


def with_decisions(case: Case, plan: Mapping[tuple[str, str], Decisions], through: Period) -> Case:
    """Fixes all decisions up to a period. An asset that the plan leaves out is neither built nor retired."""

    def hold(asset: Asset) -> Asset:
        built, installed = plan.get(asset.key, Decisions({}, {}))
        vintages = [
            replace(v, size=built.get(v.period.year, 0.0), period=None)
            if v.period and v.period.year <= through.year
            else v
            for v in asset.vintages
        ]
        for period in through.lineage:
            if period.year in installed:
                vintages = _retired_to(vintages, installed[period.year], period)
        kept = tuple(vintage for vintage in vintages if vintage.size > _NEAR_ZERO)
        return replace(asset, vintages=kept, retires_from=max(asset.retires_from, through.year + 1))

    return with_assets(case, hold)


def _retired_to(vintages: list[Vintage], installed: float, period: Period) -> list[Vintage]:
    """Retires capacity down to `installed`.

    The annuities of retired capacity are still paid. The vintages that would end first are retired first, so that no
    later year is left short.
    """
    excess = sum(vintage.size * vintage.share_running(period) for vintage in vintages) - installed
    pieces = []
    for vintage in sorted(vintages, key=lambda vintage: vintage.end):
        share = vintage.share_running(period)
        retired = min(excess / share, vintage.size) if share and excess > _NEAR_ZERO else 0.0
        excess -= retired * share
        pieces += [replace(vintage, size=retired, retired=period.year)] if retired else []
        pieces.append(replace(vintage, size=vintage.size - retired))
    return pieces


def for_dispatch(case: Case, plan: Mapping[tuple[str, str], Decisions]) -> Case:
    """Fixes the whole plan, and drops the limits on building, which no longer apply."""
    case = with_decisions(case, plan, case.periods[-1])
    for period in case.periods:
        for retrofit in (total for total in case.totals if total.constraint == constraints.RETROFIT):
            case = _with_room_made(case, retrofit, period)
    totals = tuple(total for total in case.totals if total.missed or not total.is_planned)
    return replace(without(case, Dropped.IN_DISPATCH), totals=totals)


def _with_room_made(case: Case, retrofit: Total, period: Period) -> Case:
    """Retires the capacity that a given retrofit replaces."""

    def given(quantity: Quantity) -> float:
        asset = case.assets[quantity.key[:2]]
        return planned(
            quantity, asset, period, lambda period: asset.bounds(period)[0], [v.size for v in asset.vintages]
        )

    old = case.assets[next(iter(retrofit.allowance)).key]
    short = sum(factor * given(quantity) for quantity, factor in retrofit.factors(period).items())
    if short <= 100 * _NEAR_ZERO:
        return case
    left = max(old.bounds(period)[0] - short, 0)
    return with_decisions(case, {old.key: Decisions({}, {period.year: left})}, case.periods[-1])


def given_fleet(case: Case) -> dict[tuple[str, str], Decisions]:
    """Returns the plan that builds nothing but the least energy of a given storage unit that is still to be sized."""
    return {
        storage.energy.key: Decisions(
            {int(storage.energy.vintages[0].start): storage.least_duration * unit.asset.ceiling}, {}
        )
        for unit in case.units
        if (storage := unit.storage)
        and storage.energy.vintages
        and unit.asset.status != storage.energy.status == "candidate"
    }


def up_to(case: Case, last: Period) -> Case:
    """Removes the periods after `last`."""

    def cut(asset: Asset) -> Asset:
        return replace(asset, vintages=tuple(v for v in asset.vintages if not v.period or v.period.year <= last.year))

    return replace(with_assets(case, cut), periods=last.lineage)


def in_variant(case: Case, variant: str) -> Case:
    """Applies a variant. The merit order has no commitment, ramps or operating reserves; the others change nothing."""
    return without(case, Dropped.IN_MERIT_ORDER) if variant == "mo" else case
