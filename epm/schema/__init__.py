"""Declares every sheet and column of a case, once."""

from itertools import chain, pairwise

from epm import features
from epm.schema import (
    assets,
    carriers,
    commitment,
    hydro,
    observed,
    policies,
    projects,
    reserves,
    scenarios,
    settings,
    solar_thermal,
    system,
    trade,
)
from epm.schema.columns import STAMP, Names, Sheet
from epm.schema.technologies import TECHNOLOGIES

_CORE_TOPICS = {
    "A first case": (
        settings.SETTINGS,
        system.YEARS,
        system.ZONES,
        system.TIME,
        system.DEMAND,
        assets.PLANTS,
        TECHNOLOGIES,
        system.FUELS,
        system.PROFILES,
    ),
    "A whole study": scenarios.STUDY_SHEETS,
    "More on demand and plants": (
        system.FUEL_PRICES,
        system.PRICE_SERIES,
        system.DEMAND_BY_STEP,
        system.FILES,
        assets.STORAGE,
        assets.AVAILABILITY,
        assets.CAPEX_TRENDS,
        assets.CAPACITY_CREDITS,
        assets.OTHER_FUELS,
        assets.HEAT_RATE_STEPS,
        solar_thermal.SOLAR_THERMAL,
    ),
    "Trade": (
        trade.LINES,
        trade.LINE_LIMITS,
        trade.LINE_LOSSES,
        trade.LINE_OUTAGES,
        trade.MINIMUM_FLOWS,
        trade.NET_IMPORT_LIMITS,
        trade.EXTERNAL_TRADE,
        trade.EXTERNAL_PRICES,
        trade.TRADE_SHARES,
    ),
    "Flexibility": (
        commitment.COMMITMENT,
        reserves.RESERVE_PRODUCTS,
        reserves.RESERVE_NEEDS,
        reserves.RESERVE_PROVIDERS,
        system.CALENDAR,
    ),
    "Hydro": (hydro.RESERVOIRS, hydro.INFLOWS, hydro.RESERVOIR_LIMITS, hydro.RUN_OF_RIVER),
    "Reserves and policies": (
        policies.PLANNING_RESERVE,
        policies.ZONAL_RESERVE,
        policies.FIRM_TRANSFERS,
        policies.ZONAL_CREDITS,
        policies.SPINNING_RESERVE,
        policies.FUEL_LIMITS,
        policies.GENERATION_LIMITS,
        policies.GENERATION_SHARES,
        policies.OUTPUT_LIMITS,
        policies.CARBON_PRICE,
        policies.CO2_CAPS,
        policies.RENEWABLE_TARGETS,
        policies.RENEWABLE_SUPPORT,
        policies.EMISSION_FACTORS,
        policies.POLLUTANT_CAPS,
        policies.EMISSION_RATES,
    ),
    "Hydrogen, heat and other carriers": (
        carriers.CARRIERS,
        carriers.CONVERTERS,
        carriers.CHP,
        carriers.CARRIER_DEMAND,
        carriers.CARRIER_POOLS,
    ),
    "Projects and contracts": (
        projects.RETROFITS,
        projects.PROJECT_LINKS,
        projects.NEW_CAPACITY,
        projects.CAPACITY_LIMITS,
        projects.TECHNOLOGY_GROUPS,
        projects.CAPITAL_BUDGET,
        projects.CONSTRUCTION,
        projects.OWN_LIMITS,
        projects.OWN_LIMIT_TERMS,
    ),
    "Calibration": (
        observed.OBSERVED_GENERATION,
        observed.OBSERVED_TRADE,
        observed.OBSERVED_PRICES,
        observed.DAY_ERRORS,
    ),
}
SHEETS = features.merged(chain(*_CORE_TOPICS.values()), "schema", "SHEETS")
_SPANS = pairwise([*(SHEETS.index(sheets[0]) for sheets in _CORE_TOPICS.values()), len(SHEETS)])
TOPICS = {topic: SHEETS[first:end] for topic, (first, end) in zip(_CORE_TOPICS, _SPANS, strict=True)}
STEP_SHEETS = tuple(sheet for sheet in SHEETS if STAMP in sheet.columns)
# These refuse a column such as Plant or Season that they do not have. The others only warn of it, since workbooks that
# were made for the first release must keep opening.
STRICT_SHEETS = (
    trade.LINE_OUTAGES,
    trade.NET_IMPORT_LIMITS,
    policies.ZONAL_RESERVE,
    policies.FIRM_TRANSFERS,
    policies.ZONAL_CREDITS,
    policies.GENERATION_SHARES,
    policies.OUTPUT_LIMITS,
    projects.TECHNOLOGY_GROUPS,
)

# Sheets that are written for people to read.
GUIDE = "Guide"
IMPORT_NOTES = "Import notes"


def home_of(names: Names) -> Sheet:
    """Returns the first sheet that defines this kind of name."""
    names = Names.PLANT if names is Names.ASSET else names
    return next(
        sheet
        for sheet in SHEETS
        if any(column.defines is names for column in sheet.columns) or (sheet.defines_across and sheet.across is names)
    )
