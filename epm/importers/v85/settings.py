"""Settings1, under the names of version 9."""

from epm.importers.source import key_of
from epm.importers.v85.page import Block, Cell, Page

# The workbook's name for each setting that version 9 calls otherwise.
RENAMED = {
    "fEnableCarbonPrice": "includeCarbonPrice",
    "fEnableEnergyEfficiency": "includeEE",
    "fEnableCSP": "includeCSP",
    "fEnableStorage": "includeStorage",
    "fEnableEconomicRetirement": "econRetire",
    "fEnableInternalExchange": "interconMode",
    "fEnableExternalExchange": "allowExports",
    "fRemoveInternalTransferLimit": "NoTransferLim",
    "fAllowTransferExpansion": "pAllowHighTransfer",
    "fUseSimplifiedDemand": "altDemand",
    "fEnableCapexTrajectoryH2": "Captraj",
    "fEnableH2Production": "IncludeH2",
    "fApplySystemCo2Constraint": "system_co2_constraints",
    "fApplyCountryCo2Constraint": "zonal_co2_constraints",
    "fApplyFuelConstraint": "fuel_constraints",
    "fApplyCapitalConstraint": "capital_constraints",
    "fApplyMinGenShareAllHours": "mingen_constraints",
    "fApplyPlanningReserveConstraint": "planning_reserve_constraints",
    "fApplyRampConstraint": "ramp_constraints",
    "fApplySystemSpinReserveConstraint": "system_spinning_reserve_constraints",
    "fApplyCountrySpinReserveConstraint": "zonal_spinning_reserve_constraints",
    "fUseGivenCapacityCredits": "VRECapacityCredits",
    "fEnableRetrofit": "IncludeDecomCom",
    "sReserveMarginPct": "system_reserve_margin",
    "sMinRenewableSharePct": "MinREshare",
    "sRenewableTargetYear": "RETargetYr",
    "sMaxCapitalInvestment": "MaxCapital",
    "sMaxHourlyImportExternalShare": "MaxImports",
    "sMaxHourlyExportExternalShare": "MaxExports",
    "sVREForecastErrorPct": "VREForecastError",
}
# Version 8.5 has no switch for these: they always hold.
_ALWAYS = ("fEnableCapacityExpansion", "fCountIntercoForReserves", "sIntercoReserveContributionPct")
# These steer the World Bank's solver and reports, or the workbook's own formulas, and not the plan.
_NOT_FOR_THE_PLAN = (
    *("show0", "seasonalreporting", "systemresultreporting", "capcredit", "fuelpricescenario"),
    *("solver", "nlpsolver", "mipsolver", "slvopt"),
)


def settings(page: Page) -> Block:
    names = {key_of(old): new for new, old in RENAMED.items()}
    rows = [
        [name, name.holding(names.get(name.key, name.value)), value]
        for name, value in page.labelled("Abbreviation", "Value").rows
        if not name.key.startswith(_NOT_FOR_THE_PLAN)
    ]
    return Block(["Parameter", "Abbreviation", "Value"], rows + [[Cell(name), Cell(name), Cell(1)] for name in _ALWAYS])


def setting(page: Page, name: str) -> Cell:
    """By the workbook's own name."""
    rows = page.labelled("Abbreviation", "Value").rows
    return next((value for label, value in rows if label.key == key_of(name)), Cell(None))
