"""The names that settings had up to version 9.0 beta. A scenario's file may still use them in any study."""

from collections.abc import Iterable, Mapping

from epm.importers.source import Record, key_of

OLD_NAMES = {
    "fUseSimplifiedDemand": "altDemand",
    "fEnableStorage": "includeStorage",
    "fEnableCSP": "includeCSP",
    "fEnableEnergyEfficiency": "includeEE",
    "fEnableCarbonPrice": "includeCarbonPrice",
    "fEnableH2Production": "IncludeH2",
    "fEnableCapexTrajectoryH2": "Captraj",
    "fEnableEconomicRetirement": "econRetire",
    "fEnableRetrofit": "IncludeDecomCom",
    "fEnableInternalExchange": "interconMode",
    "fRemoveInternalTransferLimit": "NoTransferLim",
    "fAllowTransferExpansion": "pAllowHighTransfer",
    "fEnableExternalExchange": "allowExports",
    "sMaxHourlyImportExternalShare": "MaxImports",
    "sMaxHourlyExportExternalShare": "MaxExports",
    "sMinRenewableSharePct": "MinREshare",
    "sRenewableTargetYear": "RETargetYr",
    "fApplyPlanningReserveConstraint": "planning_reserve_constraints",
    "sReserveMarginPct": "system_reserve_margin",
    "fCountIntercoForReserves": "includeIntercoReserves",
    "fUseGivenCapacityCredits": "VRECapacityCredits",
    "sPeakLoadProximityThreshold": "MaxLoadFractionCCCalc",
    "fApplyCountrySpinReserveConstraint": "zonal_spinning_reserve_constraints",
    "fApplySystemSpinReserveConstraint": "system_spinning_reserve_constraints",
    "sVREForecastErrorPct": "VREForecastError",
    "sIntercoReserveContributionPct": "interco_reserve_contribution",
    "fApplyCountryCo2Constraint": "zonal_co2_constraints",
    "fApplySystemCo2Constraint": "system_co2_constraints",
    "fApplyFuelConstraint": "fuel_constraints",
    "fApplyCapitalConstraint": "capital_constraints",
    "sMaxCapitalInvestment": "MaxCapital",
    "fApplyRampConstraint": "ramp_constraints",
    "fApplyMinGenShareAllHours": "mingen_constraints",
}
_NEW_KEYS = {key_of(old): key_of(new) for new, old in OLD_NAMES.items()}


def by_new_key(records: Iterable[Record]) -> dict[str, Record]:
    """The rows of pSettings. An old name beside its new one keeps its own key, and so is reported as unused."""
    rows = {record.keys[1]: record for record in records if record.keys[1]}
    return {key if (new := _NEW_KEYS.get(key, key)) in rows else new: record for key, record in rows.items()}


def overruling(key: str, settings: Mapping[str, Record]) -> Record | None:
    """The row that gives, under its new name, the setting of which `key` is the old one."""
    return settings.get(_NEW_KEYS.get(key, key)) if key in _NEW_KEYS else None


def is_implied(name: str, settings: Mapping[str, Record]) -> bool:
    """Building had no switch while the old names were in use, so a file in those names means it to be on."""
    is_lacking = name == "fEnableCapacityExpansion" and key_of(name) not in settings
    return is_lacking and any(record.keys[1] != key for key, record in settings.items())
