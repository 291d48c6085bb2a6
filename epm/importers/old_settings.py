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
    """Index the rows of pSettings by their new names.

    An old name that is given beside its new name keeps its own key, and so is reported as unused.
    """
    rows = {record.keys[1]: record for record in records if record.keys[1]}
    return {key if (new := _NEW_KEYS.get(key, key)) in rows else new: record for key, record in rows.items()}


def overruling(key: str, settings: Mapping[str, Record]) -> Record | None:
    """Find the row that gives a setting under its new name, if `key` is its old name."""
    return settings.get(_NEW_KEYS[key]) if key in _NEW_KEYS else None


def is_implied(name: str, settings: Mapping[str, Record]) -> bool:
    """Whether a setting is on without a row. Expansion had no switch under the old names, and was always on."""
    is_lacking = name == "fEnableCapacityExpansion" and key_of(name) not in settings
    return is_lacking and any(record.keys[1] != key for key, record in settings.items())
