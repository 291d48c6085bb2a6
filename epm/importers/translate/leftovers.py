"""Every table, column, setting and technology that holds data and was not translated is named in a warning."""

import re
from collections import defaultdict
from collections.abc import Iterable

from epm.importers.files import is_for_the_plan
from epm.importers.old_settings import overruling
from epm.importers.source import Record, SourceTable, is_year, key_of
from epm.importers.translate.study import Study
from epm.importers.translate.unmatched import YEAR_AT, tell_lacking_days, tell_unmatched
from epm.inputs.base.grids import cell_at
from epm.inputs.base.report import nearest
from epm.schema.columns import label_key
from epm.schema.technologies import TECHNOLOGIES


def _keys(names: str) -> frozenset[str]:
    return frozenset(map(label_key, names.split()))


# Modelled, so left unread only where the study switches them off.
_TABLES = _keys(
    "pDemandProfile pDemandData pDemandForecast pEnergyEfficiencyFactor pMaxFuellimit pMaxGenerationByFuel "
    "pPlanningReserveMargin pSpinningReserveReqCountry pSpinningReserveReqSystem pEmissionsTotal pEmissionsCountry "
    "pCarbonPrice zext pExtTransferLimit pTradePrice pMaxAnnualExternalTradeShare pTransferLimit pNewTransmission "
    "pLossFactorInternal pMinImport pCSPData pH2DataExcel pAvailabilityH2 pCapexTrajectoryH2 pExternalH2 pFuelDataH2 "
    "sRelevant sTopology pMinGenDays pContractedTradeFlag pContractedTradeEnergy pPlanningReserveMarginZone "
    "pReserveSeasonFlag pMaxFuellimitZone pHistoricalTradeFlag pMaxAnnualTransfer pCountryBuildLimitY "
    "pMaxAnnualInternalTradeShare pTransferOutage pRetrofit pCapexTrajectories ftfindex"
)
_SETTINGS = _keys(
    "fRemoveInternalTransferLimit fAllowTransferExpansion fCountIntercoForReserves sMaxHourlyImportExternalShare "
    "sMaxHourlyExportExternalShare fEnableCapacityExpansion fEnableEconomicRetirement fEnableStorage "
    "sVREForecastErrorPct sPeakLoadProximityThreshold fApplyMinGenShareAllHours fApplyRampConstraint "
    "H2UnservedCost fEnableCapexTrajectoryH2 fUseGivenCapacityCredits sContractedTradeFirstYear "
    "sHistoricalTradeLastYear InitialSOCforBattery fApplyMinGenCommitment fApplyMUDT fApplyStartupCost"
)
# These serve only the World Bank's reports and workbook.
_FOR_REPORTS = _keys("FuelPriceScenario CapCreditSolar CapCreditWind Systemresultreporting Seasonalreporting show0")
# Read whatever the setting beside them says, but of no effect without it.
_NEEDS = {
    "smaxcapitalinvestment": "fApplyCapitalConstraint",
    "sreservemarginpct": "fApplyPlanningReserveConstraint",
    "srenewabletargetyear": "sMinRenewableSharePct",
}
# The key that is a technology, in the study's own tables. The shared ones list every technology that there is.
_TECHNOLOGY_AT = {
    **dict.fromkeys(("pGenDataInput", "pStorageDataInput"), 2),
    **dict.fromkeys(("pGenDataInputDefault", "pStorageDataInputDefault", "pAvailabilityDefault"), 1),
    **dict.fromkeys(("pCapexTrajectoriesDefault", "pMaxGenerationByFuel", "pMinGenByFuel"), 1),
    "pMaxShareGenerationByTech": 1,
}


def tell_leftovers(study: Study) -> None:
    tell_lacking_days(study)
    tell_unmatched(study)
    _tell_tables(study)
    _tell_settings(study)
    written = set(map(key_of, study.out.column(TECHNOLOGIES, "technology")))
    _tell_columns(study, written)
    dated = (record for record in study.records_kept if record.table.name in YEAR_AT and record.filled)
    _tell_other_years(study, "rows", (record.keys[YEAR_AT[record.table.name]] for record in dated))
    _tell_technologies(study, written)


def _title(study: Study, name: str) -> str:
    return study.source.titles.get(name, name)


def _tell_tables(study: Study) -> None:
    for name in filter(is_for_the_plan, study.source.table_names):
        holds_data = label_key(name) not in study.tables_read and len(study.source.table(name, needed=False).rows) > 1
        if holds_data and label_key(name) in _TABLES:
            study.out.unused("table", _title(study, name))
        elif holds_data:
            message = "These tables hold data that is not modelled here. The plan is made without them:"
            study.out.list_unused("tables", message, _title(study, name))


def _tell_settings(study: Study) -> None:
    new_keys = {record.keys[1]: key for key, record in study.settings.items()}
    for record in study.table("pSettings").records(2):
        key, value = new_keys.get(record.keys[1], ""), record.text_at(2)
        name, last = _title(study, record.labels[1]), study.settings.get(key)
        if value and (new := overruling(key, study.settings)) and new.number_at(2) != record.number_at(2):
            both = f"{new.labels[1]} = {new.text_at(2) or 'blank'} over {record.labels[1]} = {value}"
            study.out.warn("pSettings", "The old and the new name of a setting conflict. The new one is used:", both)
            continue
        if value and key in map(label_key, study.dialect.always_on) and record.number_at(2) != 1:
            study.out.warn("pSettings", "This version has no such settings, and takes them as 1:", name)
        if value in ("", "0") or key in _FOR_REPORTS or not is_for_the_plan(key):
            continue
        if last is None:
            study.out.unused("setting", f"{record.labels[0] or record.origin} (it has no abbreviation)")
        elif value != last.text_at(2):
            study.out.warn(
                "pSettings", "Of settings that are given twice with different values, the last is used.", name
            )
        elif key in _NEEDS and not study.setting(_NEEDS[key]):
            study.out.unused("setting", name)
        elif key in study.settings_read:
            continue
        elif key in _SETTINGS:
            study.out.unused("setting", name)
        else:
            message = "These settings are not modelled here. The plan is made as if they were off:"
            study.out.list_unused("pSettings", message, name)


def _tell_columns(study: Study, written: set[str]) -> None:
    """`written` are the technologies of the case. A table of which no row was needed is named whole."""
    opened: dict[str, list[SourceTable]] = defaultdict(list)  # a table may be opened more than once
    for table in study.tables_opened:
        if table.key_count is not None:
            opened[table.name].append(table)
    kept: dict[str, list[Record]] = defaultdict(list)
    for record in study.records_kept:
        kept[record.table.name].append(record)
    other_years: set[str] = set()
    for name, tables in opened.items():
        table, keys = tables[0], tables[0].key_count or 0
        records = kept.get(name) or list(table.records(keys))
        asked = set().union(*(each.usage.columns for each in tables))
        filled = set().union(*(record.filled for record in records))
        kind = _TECHNOLOGY_AT.get(name)
        has_no_plants = kind and written.isdisjoint(record.keys[kind] for record in records)
        if filled and (has_no_plants or max(asked, default=0) < keys):
            if not name.endswith("Generic"):
                study.out.unused("table", _title(study, name))
            continue
        headers = {at: cell_at(table.header, at) or f"column {at + 1}" for at in sorted(filled)}
        read = {key_of(cell_at(table.header, at)) for at in asked if at >= keys}
        unread = []
        for header in (header for at, header in headers.items() if at not in asked):
            if key_of(header) in read:
                study.out.warn(name, "These columns are repeated, and only the first of each is read:", header)
            else:
                unread.append(header)
        other_years |= {header for at, header in headers.items() if at in asked}
        _tell_misspelt(study, table, unread)
        idle = sorted(table.usage.attributes_given - table.usage.attributes_used)
        unread += (study.dialect.minimum_output_column if each == "MinGenShareAllHours" else each for each in idle)
        if unread:
            study.out.unused(
                "columns",
                f"{', '.join(dict.fromkeys(_title(study, each) for each in unread))} (in {_title(study, name)})",
            )
    _tell_other_years(study, "columns", other_years)


def _tell_other_years(study: Study, kind: str, labels: Iterable[str]) -> None:
    """A corrected import draws its lines through them."""
    years = {int(label) for label in labels if is_year(label)} - set(study.years)
    if years and not study.corrected:
        firsts, lasts = (sorted(year for year in years if year + step not in years) for step in (-1, 1))
        spans = (f"{first}" if first == last else f"{first}-{last}" for first, last in zip(firsts, lasts, strict=True))
        study.out.unused(kind, f"{', '.join(spans)} (not model years)")


def _tell_misspelt(study: Study, table: SourceTable, unread: Iterable[str]) -> None:
    """Those that are much like a column that the table lacks."""
    for header in unread:
        if not re.search(r"\d", header) and (close := nearest(header, table.usage.absent, cutoff=0.88)):
            study.out.warn(table.name, "These columns are not read, and may be misspelt:", f"'{header}' for '{close}'")


def _tell_technologies(study: Study, written: set[str]) -> None:
    profiles = [record for record in study.records_kept if record.table.name == "pVREProfile"]
    for record in study.records_kept:
        at = _TECHNOLOGY_AT.get(record.table.name)
        if at and record.keys[at] and record.keys[at] not in written and record.filled:
            study.out.unused("technology", study.spelling("technology", record.labels[at]))
    followed = {record.keys[1] for record in profiles if record.is_used}
    for record in profiles:
        if record.keys[1] not in followed and record.filled:
            study.out.unused("technology", f"{record.labels[1]} (its profiles)")
