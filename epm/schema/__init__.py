"""Every sheet and column of a case, declared once."""

from epm.schema import assets, policies, settings, system, trade

SHEETS = (
    settings.SETTINGS,
    system.YEARS,
    system.ZONES,
    system.TIME,
    system.DEMAND,
    assets.PLANTS,
    assets.TECHNOLOGIES,
    system.FUELS,
    system.FUEL_PRICES,
    system.PROFILES,
    system.DEMAND_BY_STEP,
    assets.STORAGE,
    assets.AVAILABILITY,
    assets.CAPEX_TRENDS,
    assets.CAPACITY_CREDITS,
    trade.LINES,
    trade.LINE_LIMITS,
    trade.LINE_LOSSES,
    trade.MINIMUM_FLOWS,
    trade.EXTERNAL_TRADE,
    trade.EXTERNAL_PRICES,
    trade.TRADE_SHARES,
    policies.PLANNING_RESERVE,
    policies.SPINNING_RESERVE,
    policies.FUEL_LIMITS,
    policies.GENERATION_LIMITS,
    policies.CARBON_PRICE,
    policies.CO2_CAPS,
    policies.RENEWABLE_TARGETS,
)

# Sheets that are written for people to read.
GUIDE = "Guide"
IMPORT_NOTES = "Import notes"
