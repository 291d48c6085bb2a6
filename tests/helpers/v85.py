"""Builds tiny World Bank version 8.5 workbooks, as rows by sheet."""

from itertools import zip_longest

from v9 import HOURS, VOLL

COLUMNS = "Plants StYr RetrYr Zone Capacity Type fuel1 fuel2 Status HeatRate HeatRate2 Capex Life FOMperMW VOM"
COLUMNS += " BuildLimitperYear MaxTotalBuild MinLimitShare CapacityCredit"
STEAM, PV, GAS, OIL, SUN = 1, 2, 1, 2, 3


def tiny(*plants, years=(2030,), settings=None, critical=None, **more):
    """Returns the rows of each sheet. North needs 100 MW in both steps of two identical days."""
    steps, days = ["t09", "t10"], ["d1", "d2"]
    load = zip_longest(years, ["Q1"], days, [critical], [], steps)
    zones = ["Zone", "Index", "Include in model", "External zone", "Zone", "Country"]
    return {
        "Settings1": [["Abbreviation", "Value"], *({"WACC": 0.1, "VOLL": VOLL} | (settings or {})).items()],
        "LoadDefinition": [["Years", "Seasons", "Day types", "Critical Day?", "Min gen loading", "Hours"], *load],
        "Duration": [[None] * 3 + steps, *(["Q1", day, years[0], HOURS / 4, HOURS / 4] for day in days)],
        "Demand": [[None] * 4 + steps, *(["North", "Q1", day, year, 100, 100] for day in days for year in years)],
        "ZoneData": [
            [*zones, "From", "To", "EarliestEntry", "MaximumNumOfLines", "CapacityPerLine", "CostPerLine", "Life"],
            ["North", 1, "YES", "NO", "North", "Alba"],
            ["South", 2, "YES", "NO", "South", "Alba"],
        ],
        "FuelTechnologies": [
            ["Fuel Name", "Index", "Included in analysis"],
            *(["Gas", GAS], ["Oil", OIL], ["Sun", SUN]),
            ["Abbreviation", "Assigned Value", "Hourly Variation?", "RE Technology"],
            *(["ST", STEAM, "NO", "NO"], ["PV", PV, "YES", "YES"]),
        ],
        "GenData": [COLUMNS.split(), *([row.get(name) for name in COLUMNS.split()] for row in plants)],
        "GenAvailability": [[None, "Q1"], *([row["Plants"], 1] for row in plants)],
    } | more
