"""An invented northern city that heats its homes from a coal plant, and could turn to heat pumps and storage."""

from epm.examples.shapes import load, scaled_to_peak, wind
from epm.examples.template import Rows, fuels, hourly_steps, rows, technologies
from epm.language import tr_noop

STORY = (
    tr_noop(
        "An invented city gets its power and its district heat from one coal plant, with gas boilers for cold days. "
        "The plant retires in 2034, and the carbon price rises."
    ),
    tr_noop(
        "It can build a gas plant that makes both (see CHP), heat pumps, wind, and a tank of hot water. Heat must "
        "balance in every hour, and none may be dumped (see Carriers). The result table Carrier balance has its price"
        " by season."
    ),
    tr_noop("Try: exclude the heat pumps, or clear Carbon price."),
)
_DAYS = (  # season, day, days a year, power, heat, wind
    ("Winter", "Windy", 85, 0.95, 0.72, 0.52),
    ("Winter", "Cold", 35, 1.0, 1.0, 0.12),
    ("Shoulder", "Usual", 140, 0.85, 0.42, 0.34),
    ("Summer", "Usual", 105, 0.78, 0.13, 0.22),
)


def tables() -> dict[str, Rows]:
    steps = [(day, hour) for day in _DAYS for hour in range(24)]
    power = scaled_to_peak([day[3] * load(hour + 0.5, 0.3) for day, hour in steps])
    heat = scaled_to_peak([day[4] * (1 + 0.2 * (5 <= hour < 9) - 0.15 * (11 <= hour < 16)) for day, hour in steps])
    return {
        "Settings": rows(
            "Setting, Value",
            ("Name", "District heat"),
            ("Discount rate", 0.05),
            ("Value of lost load", 4000),
            ("Planning reserve penalty", 1_000_000),
        ),
        "Years": rows("Year", (2026,), (2030,), (2035,)),
        "Zones": rows("Zone, Demand profile", ("City", "Power")),
        "Time": hourly_steps(_DAYS),
        "Demand": rows("Zone, Year, Peak", ("City", 2026, 420), ("City", 2035, 480)),
        "Profiles": rows(
            "Season, Day, Step, Power, Heat, Wind",
            *(
                (*day[:2], str(hour + 1), *shares, wind(hour + 0.5, day[5]))
                for (day, hour), *shares in zip(steps, power, heat, strict=True)
            ),
        ),
        "Technologies": [
            *technologies("Coal", "Gas combined cycle", "Gas turbine", "Onshore wind"),
            *rows(
                "Technology, Capex, Fixed O&M, Variable O&M, Life, Efficiency, Sized by",
                ("Boiler", 70_000, 2000, 1, 25, 0.92, "output"),
                ("Heat pump", 850_000, 8000, 2, 25, 3.1, "output"),
            ),
            *rows("Technology, Capex, Energy capex, Life, Standing loss", ("Heat tank", 15_000, 4000, 30, 0.001)),
        ],
        "Fuels": fuels(coal=3.2, gas=10),
        "Plants": rows(
            "Plant, Zone, Technology, Status, Capacity, Start year, Retirement year",
            ("Harbour coal", "City", "Coal", "existing", 380, None, 2034),
            ("Old turbines", "City", "Gas turbine", "existing", 160),
            ("Gas CHP", "City", "Gas combined cycle", "candidate", 600, 2030),
            ("Coast wind", "City", "Onshore wind", "candidate", 900, 2028),
        ),
        "CHP": rows(
            "Plant, Corner, Carrier, Power, Heat, Fuel use",
            ("Harbour coal", "Power only", "Heat", 1, 0),
            ("Harbour coal", "Most heat", "Heat", 0.82, 1.25),
            ("Gas CHP", "Power only", "Heat", 1, 0),
            ("Gas CHP", "Most heat", "Heat", 0.88, 0.75),
        ),
        "Carriers": rows("Carrier, Window, Let go", ("Heat", "step", "no")),
        "Carrier demand": rows("Carrier, Zone, Profile, 2026, 2035", ("Heat", "City", "Heat", 2300, 2100)),
        "Converters": rows(
            "Converter, Zone, Technology, Status, Capacity, Start year, Makes, Fuel",
            ("Boilers", "City", "Boiler", "existing", 400, None, "Heat", "Gas"),
            ("Heat pumps", "City", "Heat pump", "candidate", 300, 2028, "Heat"),
        ),
        "Storage": rows(
            "Store, Zone, Technology, Status, Capacity, Start year, Carrier",
            ("Tank", "City", "Heat tank", "candidate", 200, 2028, "Heat"),
        ),
        "Planning reserve": rows("All years", (0.1,)),
        "Carbon price": rows("2026, 2035", (40, 130)),
    }
