"""Declares every sheet and column of a case, once."""

from itertools import chain
from types import ModuleType

from epm import features
from epm.language import tr_name_noop
from epm.schema import (
    assets,
    by_year,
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


def _sheets_in(module: ModuleType) -> tuple[Sheet, ...]:
    """Return the sheets of a module, in the order in which it declares them."""
    return tuple(value for value in vars(module).values() if isinstance(value, Sheet))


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
        by_year.BY_YEAR,
        assets.CAPEX_TRENDS,
        assets.CAPACITY_CREDITS,
        assets.CREDIT_CURVES,
        assets.OTHER_FUELS,
        assets.HEAT_RATE_STEPS,
        solar_thermal.SOLAR_THERMAL,
    ),
    "Trade": _sheets_in(trade),
    "Flexibility": (commitment.COMMITMENT, *_sheets_in(reserves), system.CALENDAR),
    "Hydro": _sheets_in(hydro),
    "Reserves and policies": _sheets_in(policies),
    "Hydrogen, heat and other carriers": _sheets_in(carriers),
    "Projects and contracts": _sheets_in(projects),
    "Calibration": _sheets_in(observed),
}
SHEETS = features.merged(chain(*_CORE_TOPICS.values()), "schema", "SHEETS")
STEP_SHEETS = tuple(sheet for sheet in SHEETS if STAMP in sheet.columns)
# These refuse a column such as Plant or Season that they do not have. The others only warn of it, since workbooks that
# were made for the first release must keep opening.
STRICT_SHEETS = (
    assets.CREDIT_CURVES,
    trade.LINE_OUTAGES,
    trade.WHEELING_CHARGES,
    trade.LINE_GROUPS,
    trade.LINE_GROUP_LIMITS,
    trade.NET_IMPORT_LIMITS,
    trade.IMPORT_CONTRACTS,
    policies.ZONAL_RESERVE,
    policies.FIRM_TRANSFERS,
    policies.ZONAL_CREDITS,
    policies.GENERATION_SHARES,
    policies.OUTPUT_LIMITS,
    policies.FUEL_TIERS,
    policies.FUEL_BUDGETS,
    policies.CO2_BUDGETS,
    projects.TECHNOLOGY_GROUPS,
    hydro.HYDRO_CONDITIONS,
)

# Sheets that are written for people to read.
GUIDE = tr_name_noop("Guide")
IMPORT_NOTES = tr_name_noop("Import notes")


def home_of(names: Names) -> Sheet:
    """Returns the first sheet that defines this kind of name."""
    names = Names.PLANT if names is Names.ASSET else names
    return next(
        sheet
        for sheet in SHEETS
        if any(column.defines is names for column in sheet.columns) or (sheet.defines_across and sheet.across is names)
    )
