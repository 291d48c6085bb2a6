"""Every table, column and switch that holds data and was not translated is named."""

import re
from collections import defaultdict

from epm.importers.source import SourceTable, tidy
from epm.importers.translate.study import Study
from epm.inputs.values import nearest
from epm.schema.columns import label_key


def _keys(names: str) -> frozenset[str]:
    return frozenset(map(label_key, names.split()))


# Modelled, so left unread only where the study switches them off.
_TABLES = _keys(
    "pDemandProfile pDemandData pDemandForecast pEnergyEfficiencyFactor pMaxFuellimit pMaxGenerationByFuel "
    "pPlanningReserveMargin pSpinningReserveReqCountry pSpinningReserveReqSystem pEmissionsTotal pEmissionsCountry "
    "pCarbonPrice zext pExtTransferLimit pTradePrice pMaxAnnualExternalTradeShare pTransferLimit pNewTransmission "
    "pLossFactorInternal pMinImport pCSPData pH2DataExcel pAvailabilityH2 pCapexTrajectoryH2 pExternalH2 pFuelDataH2 "
    "sRelevant sTopology pMinGenDays"
)
_SETTINGS = _keys(
    "fRemoveInternalTransferLimit fAllowTransferExpansion fCountIntercoForReserves sMaxHourlyImportExternalShare "
    "sMaxHourlyExportExternalShare fEnableCapacityExpansion fEnableEconomicRetirement fEnableStorage "
    "sVREForecastErrorPct sPeakLoadProximityThreshold fApplyMinGenShareAllHours fApplyRampConstraint "
    "H2UnservedCost fEnableCapexTrajectoryH2 fUseGivenCapacityCredits "
    "InitialSOCforBattery fApplyMinGenCommitment fApplyMUDT fApplyStartupCost "
    # These serve only the World Bank's reports and workbook.
    "FuelPriceScenario CapCreditSolar CapCreditWind Systemresultreporting"
)


def tell_leftovers(study: Study) -> None:
    out = study.out
    _tell_unread_columns(study)
    for name in study.source.table_names:
        if label_key(name) not in study.tables_read and len(study.source.table(name, needed=False).rows) > 1:
            if label_key(name) in _TABLES:
                out.note(
                    "tables", "These hold data that the study's switches leave unused. They are not imported.", name
                )
            else:
                out.warn(
                    "tables", "These tables hold data that is not modelled here. The plan is made without them:", name
                )
    on = {key for key, record in study.settings.items() if record.text_at(2) not in ("", "0")}
    for key, record in study.settings.items():
        if key in on and key not in study.settings_read:
            name = study.source.titles.get(record.labels[1], record.labels[1])
            if key in _SETTINGS:
                out.note("pSettings", "These have no effect in this study.", name)
            else:
                out.warn(
                    "pSettings", "These settings are not modelled here. The plan is made as if they were off:", name
                )


def _tell_unread_columns(study: Study) -> None:
    asked: dict[str, set[int]] = defaultdict(set)  # by name, since a table may be opened more than once
    for table in {record.table for record in study.records_kept}:
        asked[table.name] |= table.asked
    for record in study.records_kept:
        table = record.table
        if max(asked[table.name], default=0) < record.key_count:
            continue  # no row was needed, which says nothing about its columns
        for position, cell in enumerate(record.cells[record.key_count :], start=record.key_count):
            if position not in asked[table.name] and tidy(cell) not in ("", "0"):
                header = table.header[position] if position < len(table.header) else ""
                if close := _misspelt(header, table):
                    message = "These columns are not read, and may be misspelt:"
                    study.out.warn(table.name, message, f"'{header}' for '{close}'")
                study.out.note(
                    table.name,
                    "These columns hold data that this study does not use in planning. They are not imported.",
                    header or f"column {position + 1}",
                )


def _misspelt(header: str, table: SourceTable) -> str | None:
    """The column that the table lacks, and that this one is much like."""
    return None if re.search(r"\d", header) else nearest(header, table.absent, cutoff=0.88)
