"""Warnings that name every table, column, setting and technology which holds data and was not translated."""

import re
from collections import defaultdict
from collections.abc import Iterable

from epm.importers.files import is_for_the_plan
from epm.importers.old_settings import overruling
from epm.importers.source import Record, SourceTable, is_year, key_of
from epm.importers.subjects import misspelt
from epm.importers.translate.study import Study
from epm.importers.translate.unmatched import YEAR_AT, report_missing_days, report_unmatched
from epm.inputs.base.grids import cell_at
from epm.inputs.base.report import nearest
from epm.language import tr, tr_name
from epm.schema.columns import label_key
from epm.schema.technologies import TECHNOLOGIES


def _keys(names: str) -> frozenset[str]:
    return frozenset(map(label_key, names.split()))


# These are modelled, so they are unread only if the study switches them off.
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
# These are always read, but have no effect unless the setting beside them is on.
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


def report_leftovers(study: Study) -> None:
    """Warn of all the data that the finished translation has not used."""
    report_missing_days(study)
    report_unmatched(study)
    _report_tables(study)
    _report_settings(study)
    written = set(map(key_of, study.out.column(TECHNOLOGIES, "technology")))
    _report_columns(study, written)
    dated = (record for record in study.records_kept if record.table.name in YEAR_AT and record.filled)
    if spans := _other_years(study, (record.keys[YEAR_AT[record.table.name]] for record in dated)):
        study.out.unused(tr("rows {years} (not model years)", years=spans))
    _report_technologies(study, written)


def _report_tables(study: Study) -> None:
    for name in filter(is_for_the_plan, study.source.table_names):
        holds_data = label_key(name) not in study.tables_read and len(study.source.table(name, needed=False).rows) > 1
        if holds_data and label_key(name) in _TABLES:
            study.out.unused(tr("table {name}", name=study.title(name)))
        elif holds_data:
            message = tr("These tables hold data that is not modelled here. The plan is made without them:")
            study.out.list_unused("tables", message, study.title(name))


def _report_settings(study: Study) -> None:
    new_keys = {record.keys[1]: key for key, record in study.settings.items()}
    for record in study.table("pSettings").records(2):
        key, value = new_keys.get(record.keys[1], ""), record.text_at(2)
        name, last = study.title(record.labels[1]), study.settings.get(key)
        if value and (new := overruling(key, study.settings)) and new.number_at(2) != record.number_at(2):
            used = f"{new.labels[1]} = {new.text_at(2) or tr_name('blank')}"
            both = tr("{used} over {unused}", used=used, unused=f"{record.labels[1]} = {value}")
            study.out.warn(
                "pSettings", tr("The old and the new name of a setting conflict. The new one is used:"), both
            )
            continue
        if value and key in map(label_key, study.dialect.always_on) and record.number_at(2) != 1:
            study.out.warn("pSettings", tr("This version does not have these settings, and takes them as 1:"), name)
        if value in ("", "0") or key in _FOR_REPORTS or not is_for_the_plan(key):
            continue
        if last is None:
            study.out.unused(tr("setting {name} (it has no abbreviation)", name=record.labels[0] or record.origin))
        elif value != last.text_at(2):
            message = tr("These settings are given twice with different values. The last value is used.")
            study.out.warn("pSettings", message, name)
        elif (key in _NEEDS and not study.setting(_NEEDS[key])) or (
            key in _SETTINGS and key not in study.settings_read
        ):
            study.out.unused(tr("setting {name}", name=name))
        elif key not in study.settings_read:
            message = tr("These settings are not modelled here. The plan is made as if they were off:")
            study.out.list_unused("pSettings", message, name)


def _report_columns(study: Study, written: set[str]) -> None:
    """Warn of unread columns, and of whole tables of which no row was needed.

    `written` has the technologies of the case.
    """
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
                study.out.unused(tr("table {name}", name=study.title(name)))
            continue
        headers = {at: cell_at(table.header, at) or tr("column {number}", number=at + 1) for at in sorted(filled)}
        read = {key_of(cell_at(table.header, at)) for at in asked if at >= keys}
        unread = []
        for header in (header for at, header in headers.items() if at not in asked):
            if key_of(header) in read:
                study.out.warn(name, tr("These columns are repeated, and only the first of each is read:"), header)
            else:
                unread.append(header)
        other_years |= {header for at, header in headers.items() if at in asked}
        _report_misspelt(study, table, unread)
        idle = sorted(table.usage.attributes_given - table.usage.attributes_used)
        unread += (study.dialect.minimum_output_column if each == "MinGenShareAllHours" else each for each in idle)
        if unread:
            titles = ", ".join(dict.fromkeys(map(study.title, unread)))
            study.out.unused(tr("columns {names} (in {table})", names=titles, table=study.title(name)))
    if spans := _other_years(study, other_years):
        study.out.unused(tr("columns {years} (not model years)", years=spans))


def _other_years(study: Study, labels: Iterable[str]) -> str:
    """List the spans of years that are not model years. A corrected import interpolates with them, so it has none."""
    years = set() if study.corrected else {int(label) for label in labels if is_year(label)} - set(study.years)
    firsts, lasts = (sorted(year for year in years if year + step not in years) for step in (-1, 1))
    spans = zip(firsts, lasts, strict=True)
    return ", ".join(f"{first}" if first == last else f"{first}-{last}" for first, last in spans)


def _report_misspelt(study: Study, table: SourceTable, unread: Iterable[str]) -> None:
    """Warn of the unread columns whose header is close to one that the table lacks."""
    for header in unread:
        if not re.search(r"\d", header) and (close := nearest(header, table.usage.absent, cutoff=0.88)):
            study.out.warn(table.name, tr("These columns are not read, and may be misspelt:"), misspelt(header, close))


def _report_technologies(study: Study, written: set[str]) -> None:
    profiles = [record for record in study.records_kept if record.table.name == "pVREProfile"]
    for record in study.records_kept:
        at = _TECHNOLOGY_AT.get(record.table.name)
        if at and record.keys[at] and record.keys[at] not in written and record.filled:
            study.out.unused(tr("technology {name}", name=study.spelling("technology", record.labels[at])))
    followed = {record.keys[1] for record in profiles if record.is_used}
    for record in profiles:
        if record.keys[1] not in followed and record.filled:
            study.out.unused(tr("technology {name} (its profiles)", name=record.labels[1]))
