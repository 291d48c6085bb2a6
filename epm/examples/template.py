"""What a new workbook starts with. The defaults are round figures in real US dollars, to be replaced by local ones."""

from collections.abc import Iterable
from typing import Any

from epm.schema.settings import TEMPLATE_SETTINGS

Rows = list[dict[Any, Any]]


def rows(headers: str, *values: tuple[Any, ...]) -> Rows:
    """Make rows from headers that are separated by commas. A short row leaves its last cells blank."""
    names = [name.strip() for name in headers.split(",")]
    return [dict(zip(names, row, strict=False)) for row in values]


_TECHNOLOGIES = [
    *rows(
        "Technology, Fuel, Heat rate, Capex, Fixed O&M, Variable O&M, Life, Availability, Reserve share, Renewable",
        ("Coal", "Coal", 9.2, 2_100_000, 55_000, 4, 35, 0.82, 0.05),
        ("Gas combined cycle", "Gas", 6.6, 1_050_000, 28_000, 3, 30, 0.88, 0.1),
        ("Gas turbine", "Gas", 10.2, 700_000, 17_000, 5, 25, 0.9, 0.3),
        ("Diesel engine", "Diesel", 9.0, 950_000, 26_000, 9, 20, 0.88, 0.3),
        ("Fuel oil engine", "Fuel oil", 8.4, 1_350_000, 38_000, 8, 25, 0.86, 0.2),
        ("Nuclear", "Uranium", 10.4, 6_500_000, 135_000, 3, 60, 0.9),
        ("Biomass", "Biomass", 13.5, 2_900_000, 105_000, 5, 25, 0.8, 0.05, "yes"),
        ("Geothermal", None, None, 4_600_000, 125_000, 1, 30, 0.9, None, "yes"),
        ("Reservoir hydro", None, None, 2_700_000, 42_000, 1, 50, 0.45, 0.4, "yes"),
    ),
    *rows(
        "Technology, Profile, Capex, Fixed O&M, Life, Forecast error, Renewable",
        ("Run-of-river hydro", "River", 2_500_000, 45_000, 50, None, "yes"),
        ("Solar PV", "Solar", 750_000, 12_000, 25, 0.1, "yes"),
        ("Onshore wind", "Wind", 1_400_000, 36_000, 25, 0.15, "yes"),
        ("Offshore wind", "Wind", 3_200_000, 85_000, 25, 0.15, "yes"),
    ),
    *rows(
        "Technology, Capex, Energy capex, Fixed O&M, Variable O&M, Life, Charge efficiency, Discharge "
        "efficiency, Reserve share",
        ("Battery", 250_000, 190_000, 9_000, 0.5, 15, 0.94, 0.94, 1),
        ("Pumped storage", 1_500_000, 60_000, 20_000, 0.5, 50, 0.87, 0.9, 0.5),
    ),
    *rows("Technology, Capex, Fixed O&M, Variable O&M, Life, Renewable", ("CSP", 1_600_000, 45_000, 3, 30, "yes")),
    *rows(
        "Technology, Capex, Fixed O&M, Variable O&M, Life, Availability, Efficiency",
        ("Electrolyser", 1_100_000, 25_000, 2, 20, 0.95, 0.66),
    ),
]
_INERTIA = {  # seconds
    **dict.fromkeys(("Diesel engine", "Fuel oil engine"), 1.5),
    **dict.fromkeys(("Biomass", "Reservoir hydro", "Run-of-river hydro"), 3),
    **dict.fromkeys(("Coal", "Gas turbine", "Geothermal", "Pumped storage", "CSP"), 4),
    **dict.fromkeys(("Gas combined cycle", "Nuclear"), 5),
}
_SYNCHRONOUS = {"Run-of-river hydro": "yes", "Pumped storage": "yes", "Battery": "no"}  # where a blank would not do
TECHNOLOGIES = [
    row
    | {"Synchronous": _SYNCHRONOUS.get(row["Technology"]), "Inertia constant": _INERTIA.get(row["Technology"])}
    | {"Currency": "USD"}
    for row in _TECHNOLOGIES
]

_CO2 = {"Coal": 0.096, "Gas": 0.053, "Diesel": 0.074, "Fuel oil": 0.077, "Uranium": 0, "Biomass": 0}
_BIOGENIC_CO2 = {"Biomass": 0.094}


def fuels(**prices: float) -> Rows:
    """Makes the rows of the fuels that are given a price."""
    by_name = {key.replace("_", " ").capitalize(): price for key, price in prices.items()}
    return [{"Fuel": fuel, "Price": by_name[fuel], "CO2": co2} for fuel, co2 in _CO2.items() if fuel in by_name]


def hourly_steps(days: Iterable[tuple[Any, ...]]) -> Rows:
    """Makes the sheet Time for days whose first three values are their season, name and days a year."""
    steps = ((season, day, str(hour), count, 1) for season, day, count, *_ in days for hour in range(1, 25))
    return rows("Season, Day, Step, Weight, Length", *steps)


def technologies(*names: str) -> Rows:
    return [row for row in TECHNOLOGIES if row["Technology"] in names]


STORY: tuple[str, ...] = ()


def tables(years: Iterable[int] = range(2025, 2041, 5)) -> dict[str, Rows]:
    hours = range(1, 25)
    return {
        "Settings": rows("Setting, Value", *TEMPLATE_SETTINGS.items()),
        "Years": rows("Year", *((year,) for year in years)),
        "Time": hourly_steps([("All year", "Typical", 365)]),
        "Profiles": rows("Step, Demand, Solar, Wind, River", *((str(hour), None, None, None, None) for hour in hours)),
        "Technologies": TECHNOLOGIES,
        "Fuels": [
            {"Fuel": fuel, "Price": None, "CO2": co2, "Biogenic CO2": _BIOGENIC_CO2.get(fuel)}
            for fuel, co2 in _CO2.items()
        ],
    }
