"""An invented island that runs on diesel, and could build solar, wind and batteries."""

from epm.examples.shapes import load, scaled_to_peak, sun, wind
from epm.examples.template import Rows, fuels, hourly_steps, rows, technologies
from epm.language import tr_noop

STORY = (
    tr_noop(
        "An invented island of 40 MW runs on old diesel engines, which retire in 2030 and 2037. It can build new "
        "engines, solar, wind and batteries."
    ),
    tr_noop(
        "Diesel costs over 200 a MWh, so the plan builds solar and wind as fast as the build limits let it, and "
        "batteries to carry them into the evening. Engines stay for the calm, cloudy days and the planning reserve."
    ),
    tr_noop("Try: halve the price of diesel on Fuels, or add a row to Renewable targets."),
)
_DAYS = (  # season, day, days a year, demand, clearness, wind
    ("Dry", "Fair", 170, 1.0, 0.82, 0.42),
    ("Dry", "Calm", 42, 0.98, 0.74, 0.1),
    ("Wet", "Fair", 115, 0.93, 0.66, 0.3),
    ("Wet", "Overcast", 38, 0.9, 0.25, 0.12),
)


def tables() -> dict[str, Rows]:
    steps = [(day, hour) for day in _DAYS for hour in range(24)]
    demand = scaled_to_peak([day[3] * load(hour + 0.5, 0.24) for day, hour in steps])
    return {
        "Settings": rows(
            "Setting, Value",
            ("Name", "Island"),
            ("Discount rate", 0.08),
            ("Value of lost load", 5000),
            ("Planning reserve penalty", 1_000_000),
            ("Spinning reserve penalty", 4000),
        ),
        "Years": rows("Year", (2026,), (2030,), (2035,), (2040,)),
        "Zones": rows("Zone, Country, Demand profile", ("Island", "Island", "Demand")),
        "Time": hourly_steps(_DAYS),
        "Demand": rows("Zone, Year, Peak, Energy", ("Island", 2026, 40, 245), ("Island", 2040, 62, 385)),
        "Profiles": rows(
            "Season, Day, Step, Demand, Solar, Wind",
            *(
                (*day[:2], str(hour + 1), share, sun(hour + 0.5, day[4]), wind(hour + 0.5, day[5]))
                for (day, hour), share in zip(steps, demand, strict=True)
            ),
        ),
        "Technologies": technologies("Diesel engine", "Solar PV", "Onshore wind", "Battery"),
        "Fuels": fuels(diesel=22),
        "Plants": rows(
            "Plant, Zone, Technology, Status, Capacity, Start year, Retirement year, Build limit, Heat rate, "
            "Unit size, Whole units",
            ("Harbour engines", "Island", "Diesel engine", "existing", 22, None, 2030, None, 10.1),
            ("Airport engines", "Island", "Diesel engine", "existing", 28, None, 2037),
            ("School roofs", "Island", "Solar PV", "existing", 3, 2021),
            ("New engines", "Island", "Diesel engine", "candidate", 80, 2028, None, None, None, 8, "yes"),
            ("Solar farm", "Island", "Solar PV", "candidate", 200, 2027, None, 10),
            ("Ridge wind", "Island", "Onshore wind", "candidate", 45, 2029, None, 5, None, 3, "yes"),
        ),
        "Storage": rows(
            "Store, Zone, Technology, Status, Capacity, Start year, Least duration",
            ("Grid battery", "Island", "Battery", "candidate", 100, 2027, 4),
        ),
        "Capex trends": rows("Technology, 2026, 2040", ("Solar PV", 1, 0.7), ("Battery", 1, 0.6)),
        "Planning reserve": rows("Country, All years", ("Island", 0.15)),
        "Spinning reserve": rows("Country, All years", ("Island", 4)),
    }
