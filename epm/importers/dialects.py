"""The dialects that can be imported, each given by its differences from another."""

from collections.abc import Collection
from dataclasses import replace

from epm.case.problems import refusal
from epm.importers.dialect import Dialect
from epm.inputs.base.report import listed
from epm.language import tr, tr_noop
from epm.schema.columns import label_key

_CONTRACT_PATHS = {name: f"trade/{name}.csv" for name in ("pContractedTradeFlag", "pContractedTradeEnergy")}

BASE = Dialect("base", tr_noop("version 9 of March 2026"), look_alike="main-line")
MAIN_LINE = Dialect(
    "main-line",
    tr_noop("the main line of August 2026"),
    signs=(("pContractedTradeFlag",),),
    look_alike="base",
    more_paths=_CONTRACT_PATHS,
    fills_line_limits_backwards=False,
)
CENTRAL_ASIA = Dialect(
    "central-asia",
    tr_noop("the Central Asia branch of 2026"),
    signs=(("pPlanningReserveMarginZone",), ("pMaxFuellimitZone",), ("pHistoricalTradeFlag",)),
    look_alike="central-asia-main-line",
    more_paths={
        **_CONTRACT_PATHS,
        **{name: f"reserve/{name}.csv" for name in ("pPlanningReserveMarginZone", "pReserveSeasonFlag")},
        **{name: f"trade/{name}.csv" for name in ("pHistoricalTradeFlag", "pMaxAnnualTransfer")},
        "pMaxFuellimitZone": "constraint/pMaxFuellimitZone.csv",
    },
    drops_blank_steps=True,
    contracts_are_exact=True,
)
CENTRAL_ASIA_MAIN_LINE = replace(
    CENTRAL_ASIA,
    name="central-asia-main-line",
    description=tr_noop("the Central Asia branch of 2026, with line limits as on the main line"),
    signs=(),  # its files are the same
    look_alike="central-asia",
    fills_line_limits_backwards=False,
)
SOUTHERN_AFRICA = Dialect(
    "southern-africa",
    tr_noop("the Southern Africa branch of 2026"),
    signs=(("pCountryBuildLimitY",), ("pMaxAnnualInternalTradeShare",), ("fApplyCapacityExpansionLimit",)),
    look_alike="southern-africa-two-way",
    more_paths={
        "pMinGenByFuel": "constraint/pMinGenerationByFuel.csv",
        "pMaxShareGenerationByTech": "constraint/pMaxShareGenerationByTech.csv",
        "pCountryBuildLimitY": "constraint/pCountryBuildLimitYear.csv",
        "pMaxAnnualInternalTradeShare": "trade/pMaxAnnualInternalTradeShare.csv",
    },
    optional_tables=(),
    keeps_single_values=True,
    keeps_zeros_in=("pTransferLimit", "pDemandForecast", "pLossFactorInternal"),
    limits_storage_energy_by_power=True,
    caps_generation_in_mw=True,
)
SOUTHERN_AFRICA_TWO_WAY = replace(
    SOUTHERN_AFRICA,
    name="southern-africa-two-way",
    description=tr_noop("the Southern Africa branch of 2026, in its set-up with every link both ways"),
    signs=(),  # its files are the same
    look_alike="southern-africa",
    unread_tables=("pMinGenByFuel", "pMaxShareGenerationByTech"),
    optional_tables=BASE.optional_tables,
    limits_storage_energy_by_power=False,
    links_both_ways=True,
)
SOUTHERN_AFRICA_AUTUMN = replace(
    SOUTHERN_AFRICA,
    name="southern-africa-autumn",
    description=tr_noop("the Southern Africa branch of autumn 2026"),
    signs=(("pTransferOutage",), *((*signs, "pContractedTradeFlag") for signs in SOUTHERN_AFRICA.signs)),
    look_alike=None,
    more_paths={**SOUTHERN_AFRICA.more_paths, **_CONTRACT_PATHS, "pTransferOutage": "trade/pTransferOutage.csv"},
    optional_tables=(*SOUTHERN_AFRICA.more_paths, *_CONTRACT_PATHS, "pTransferOutage"),
    projects_by_row=True,
    sums_line_lives=False,
    binds_all_linked_storage=True,
)

BETA = Dialect(
    "beta",
    tr_noop("version 9.0 beta of mid-2025"),
    signs=(("pGenDataExcel",),),
    layout="beta",
    tables={
        "pGenDataInput": "pGenDataExcel",
        "pGenDataInputDefault": "pGenDataExcelDefault",
        "pStorageDataInput": "pStorDataExcel",
        "pTechFuel": "pTechData",
        "pLossFactorInternal": "pLossFactor",
        "pMaxAnnualExternalTradeShare": "pMaxExchangeShare",
    },
    has_shared_resources=False,
    model_type="MIP",
    always_on=("fEnableCapacityExpansion",),
    fills_years=False,
    minimum_output_days="relevant",
    fills_hydro=False,
    committed="existing",
    ignores_second_fuels=False,
    availability_scales_profile=False,
    minimum_output_column="MinLimitShare",
    more_attributes=("CapacityCredit",),
    storage_fixed_om_per_mw=True,
    lines_need_status=False,
    lines_hold_spinning_reserve=True,
)
BETA_EAST_AFRICA = replace(
    BETA,
    name="beta-east-africa",
    description=tr_noop("version 9.0 beta, as in the East African study of 2025"),
    signs=(("pGenDataExcel", "CapCreditSto"),),
    minimum_output_days="all",
    credits_storage_by_setting=True,
)
OCTOBER_2025 = Dialect(
    "october-2025",
    tr_noop("version 9 of October 2025"),
    layout="beta",
    tables={"pStorageDataInput": "pStorDataExcel", "pTechFuel": "pTechData"},
    has_shared_resources=False,
    unfilled=("pFuelPrice", "pExtTransferLimit"),
    committed="existing",
    ignores_second_fuels=False,
    availability_scales_profile=False,
    minimum_output_column="MinLimitShare",
)
LATE_2025 = replace(
    OCTOBER_2025,
    name="late-2025",
    description=tr_noop("version 9 of November 2025"),
    signs=(("pGenDataInput", "pStorDataExcel"),),
    look_alike="october-2025",
    committed="free",
)
DECEMBER_2025 = replace(
    LATE_2025,
    name="december-2025",
    description=tr_noop("version 9 of December 2025"),
    signs=(("pGenDataInput", "pStorDataExcel", "supply/pStorageDataInput.csv"),),
    look_alike=None,
    committed="optional",
    ignores_second_fuels=True,
    availability_scales_profile=True,
    minimum_output_column="MinGenShareAllHours",
)
FLAT = replace(
    BETA,
    name="flat",
    description=tr_noop("a flat folder of version 8.5"),
    signs=(("pScalars",),),
    layout="flat",
    tables={
        **BETA.tables,
        "pSettings": "pScalars",
        "zcmap": "zcmapExcel",
        "pTechFuel": "pTechDataExcel",
        "pFuelCarbonContent": "pFuelTypeCarbonContent",
        "pCapexTrajectories": "pCapexTrajectory",
        "pPlanningReserveMargin": "pReserveMargin",
        "pSpinningReserveReqCountry": "pReserveReqLoc",
        "pSpinningReserveReqSystem": "pReserveReqSys",
        "pEmissionsCountry": "pEmissionsZone",
        "sRelevant": "relevant",
        "pFuelDataH2": "pFuelData",
        "pRetrofit": "mapGG",
    },
    always_on=("fEnableCapacityExpansion", "fCountIntercoForReserves", "sIntercoReserveContributionPct"),
    profiles_by_fuel=True,
    trajectories_need_switch=True,
    needs_total_build=True,
    more_attributes=("MaxTotalBuild", "CapacityCredit", "LifeMWh"),
    has_committed_lines=False,
    has_minimum_flows=False,
    needs_topology=True,
)
WORKBOOK = Dialect(
    "workbook",
    tr_noop("the workbook of version 8.5"),
    layout="workbook",
    model_type="MIP",
    always_on=FLAT.always_on,
    sorts_steps=False,
    fills_years=False,
    retires_without_retirement_year=False,
    gives_credits_to_all=True,
    needs_total_build=True,
    storage_fixed_om_per_mw=True,
    ignores_second_fuels=False,
    sums_credits=False,
    profiles_by_fuel=True,
    more_attributes=("MaxTotalBuild", "CapacityCredit", "LifeMWh"),
    sums_line_lives=False,
    lines_hold_spinning_reserve=True,
    caps_yearly_exports=False,
    inflates_capital_limit=False,
)

# A study is in the first dialect whose signs it has. A dialect with no signs must be asked for by name.
OF_FOLDERS = (
    *(FLAT, BETA_EAST_AFRICA, BETA, DECEMBER_2025, LATE_2025, OCTOBER_2025),
    *(SOUTHERN_AFRICA_AUTUMN, SOUTHERN_AFRICA, SOUTHERN_AFRICA_TWO_WAY),
    *(CENTRAL_ASIA, CENTRAL_ASIA_MAIN_LINE, MAIN_LINE, BASE),
)


def recognised(found: Collection[str]) -> tuple[Dialect, tuple[str, ...]]:
    """Find the dialect of a study that has these tables, settings and files, and the signs that identify it."""
    keys = set(map(label_key, found))
    matches = ((each, signs) for each in OF_FOLDERS for signs in each.signs if keys >= set(map(label_key, signs)))
    return next(matches, (BASE, ()))


def named(name: str) -> Dialect:
    """Find a dialect by the name that --dialect takes."""
    for dialect in OF_FOLDERS:
        if dialect.name == name.strip().lower():
            return dialect
    names = listed((dialect.name for dialect in OF_FOLDERS), most=len(OF_FOLDERS))
    raise refusal("dialect", tr("There is no dialect '{name}'.", name=name), tr("Choose one of: {names}.", names=names))
