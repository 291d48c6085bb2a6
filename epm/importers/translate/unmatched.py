"""Warnings for rows whose keys match nothing in the study, since each may be a typing mistake."""

from collections import defaultdict
from collections.abc import Iterator

from epm.importers.sheets import DROPPED
from epm.importers.source import Record, is_year, key_of
from epm.importers.subjects import found_in
from epm.importers.translate.study import WITH_NO_VALUE, Study
from epm.language import tr
from epm.schema.system import FUELS

# The positions of the keys that `Study.rows` does not check. A day follows its season, if the table has seasons.
_DAY_AT = {
    **dict.fromkeys(("sRelevant", "pMinGenDays"), 0),
    **dict.fromkeys(("pDemandProfile", "pDemandData", "pVREgenProfile", "pTradePrice"), 2),
    "pVREProfile": 3,
}
_NEED_EVERY_DAY = ("pDemandProfile", "pDemandData", "pVREProfile")
YEAR_AT = {
    **dict.fromkeys(("pCarbonPrice", "pEmissionsTotal", "pSpinningReserveReqSystem"), 0),
    **dict.fromkeys(("pMaxAnnualExternalTradeShare", "pMaxAnnualInternalTradeShare"), 0),
    **dict.fromkeys(("pDemandData", "pTradePrice"), 3),
}
_DEFAULTS = ("pGenDataInput", "pStorageDataInput", "pAvailability", "pCapexTrajectories")
_FUEL_AT = {"pFuelDataH2": 0, "pFuelPrice": 1, **{f"{table}Default": 2 for table in _DEFAULTS}}
_LISTS_FUEL_AT = {"pGenDataInput": 3, "pStorageDataInput": 3, "pTechFuel": 1, "pFuelCarbonContent": 0}


def report_unmatched(study: Study) -> None:
    """Warn of all dropped rows. Names that few tables have come first, since they are likelier mistakes."""
    for label, record in (*_unknown_times(study), *_unknown_kinds(study), *_unnamed(study)):
        study.count_as_dropped(record, label)
    groups: dict[tuple[bool, tuple[str, ...]], list[str]] = defaultdict(list)
    for (is_place, label), tables in study.dropped.items():
        groups[is_place, tuple(map(study.title, tables))].append(label)
    for (is_place, titles), labels in sorted(groups.items(), key=lambda group: (len(group[0][1]), len(group[1]))):
        message = (
            tr(
                "Rows for zones and countries that zcmap does not have are dropped. That is normal for a part of a "
                "region, but check that none is mistyped:"
            )
            if is_place
            else tr(
                "Rows for seasons, days, years, fuels, plants and other names that are not in the study are dropped:"
            )
        )
        study.out.list_unused(DROPPED, message, found_in(labels, ", ".join(titles)))


def report_missing_days(study: Study) -> None:
    """Warn of the days for which a series that is in use has no row."""
    days_of: dict[tuple[str, ...], set[tuple[str, ...]]] = defaultdict(set)
    for record in study.records_kept:
        if (name := record.table.name) in _NEED_EVERY_DAY and record.is_used:
            at = _DAY_AT[name]
            days_of[name, *record.keys[: at - 1], *record.keys[at + 1 :]].add(record.keys[at - 1 : at + 1])
    for (name, zone, *_), days in days_of.items():
        for day in (record for keys, record in study.days.items() if keys not in days and record.filled):
            message = tr("The table has no row for these days. {effect}", effect=tr(WITH_NO_VALUE[name]))
            study.out.warn(name, message, " ".join((study.zones[zone], *day.labels)))


def _unknown_times(study: Study) -> Iterator[tuple[str, Record]]:
    days = {record.keys for record in study.records_kept if record.table.name == "pHours"}  # with no hours, too
    day_names = {day for _, day in days}
    for record in study.records_kept:
        if (at := _DAY_AT.get(record.table.name)) is not None:
            if record.keys[at] not in day_names:
                yield record.labels[at], record
            elif at and record.keys[at - 1 : at + 1] not in days:
                yield " ".join(record.labels[at - 1 : at + 1]), record
        if (at := YEAR_AT.get(record.table.name)) is not None and not is_year(record.keys[at]):
            yield record.labels[at], record


def _fuels(study: Study) -> set[str]:
    """Collect every fuel that the study lists. Prices and defaults are often given for fuels that no plant burns."""
    fuels = {"", *map(key_of, study.out.column(FUELS, "fuel"))}
    for table in study.tables_opened:
        if table.key_count and (at := _LISTS_FUEL_AT.get(table.name)) is not None:
            fuels.update(record.keys[at] for record in table.records(table.key_count))
    return fuels | {key_of(cell) for _, row in study.source.table("ftfindex", needed=False).rows for cell in row}


def _unknown_kinds(study: Study) -> Iterator[tuple[str, Record]]:
    fuels = _fuels(study)
    for record in study.records_kept:
        if (at := _FUEL_AT.get(record.table.name)) is not None and record.keys[at] not in fuels and record.filled:
            yield record.labels[at], record


def _unnamed(study: Study) -> Iterator[tuple[str, Record]]:
    for table in study.tables_opened:
        if table.key_count and table.name != "pSettings":  # whose first key is only a description
            yield from (("", row) for row in table.records(table.key_count) if not row.keys[0] and row.filled)
