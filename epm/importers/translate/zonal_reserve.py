"""The planning reserve by zone: margins, credits, and the firm capacity that lines may carry."""

import numpy as np

from epm.case.time import Array
from epm.importers.translate.links import Links, both_ways, corridors
from epm.importers.translate.study import Study
from epm.importers.translate.units import Unit
from epm.language import tr
from epm.schema.policies import FIRM_TRANSFERS, ZONAL_CREDITS, ZONAL_RESERVE

_MARGINS, _SEASONS = "pPlanningReserveMarginZone", "pReserveSeasonFlag"


def write_zonal_reserve(study: Study, units: list[Unit], links: Links) -> None:
    """Write the sheets Zonal reserve, Zonal credits and Firm transfers."""
    if not study.setting("fApplyZonalPlanningReserve"):
        return
    margins, flagged = study.flagged(_MARGINS, study.zones), study.flagged(_SEASONS, study.seasons)
    if not margins:
        study.out.warn(
            "fApplyZonalPlanningReserve",
            tr("The setting is on, but no zone has a margin in {table}.", table=_MARGINS),
        )
        return
    for zone, row in margins.items():
        margin = row.number_at(1) or 0
        study.check_margin(_MARGINS, margin, study.zones[zone])
        study.out.add_years(ZONAL_RESERVE, row.origin, margin, zone=study.zones[zone])
    seasons = [at for at, season in enumerate(study.seasons) if season in flagged]
    if not seasons:
        study.out.warn(_SEASONS, tr("No season is flagged, so no plant has any credit and every margin is missed."))
    elif len(seasons) > 1:
        study.fault(
            _SEASONS,
            tr("With several seasons flagged, their availabilities and line limits are added up."),
            tr("The sums are written."),
            tr("The lowest of them counts."),
            warn=True,
        )
    for unit in units:
        study.out.add_years(ZONAL_CREDITS, unit.record.origin, _credit(study, unit, seasons), plant=unit.name)
    _write_transfers(study, links, set(margins), seasons)


def _over(study: Study, values: Array, seasons: list[int]) -> Array:
    """Reduce values by year and season to one for each year: the sum over `seasons` or, if corrected, the lowest."""
    return np.asarray(values[:, seasons].min(axis=1) if study.corrected and seasons else values[:, seasons].sum(axis=1))


def _credit(study: Study, unit: Unit, seasons: list[int]) -> Array:
    assert unit.availability is not None
    highest = 1.0 if unit.profile is None else unit.profile[np.isin(study.season_of, seasons)].max(initial=0)
    return _over(study, unit.availability, seasons) * highest


def _write_transfers(study: Study, links: Links, with_margin: set[str], seasons: list[int]) -> None:
    closed = np.zeros((len(study.years), len(study.seasons)))
    for ends in corridors(links.limits):
        ways = [way for way in both_ways([ends]) if way in links.ways]
        limit = np.min([_over(study, links.limits.get(way, closed), seasons) for way in ways], axis=0)
        if not (limit.any() and any(receiver in with_margin for _, receiver in ways)):
            continue
        for sender in (sender for sender, _ in ways if sender not in with_margin):
            study.fault(
                _MARGINS,
                tr("A zone with no margin may lend firm capacity that it does not have."),
                tr("Only its lines limit it."),
                tr("It lends at most what its plants are credited with."),
                study.zones[sender],
            )
        study.out.add_years(
            FIRM_TRANSFERS,
            links.origins[ends],
            limit,
            line=links.existing[frozenset(ends)],
            backed=study.corrected,
            **({"from": study.zones[ends[0]]} if len(ways) == 1 else {}),
        )
