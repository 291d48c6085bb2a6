"""An invented river with three dams, one below another, and a dry season to get through."""

from epm.examples.shapes import load, scaled_to_peak, sun
from epm.examples.template import Rows, fuels, rows, technologies
from epm.language import tr_noop

STORY = (
    tr_noop(
        "An invented country of 900 MW depends on one river. High dam stores the rains, Gorge below it has a small "
        "pond, and Delta weir could be built at the foot. What one releases or spills reaches the next (see "
        "Reservoirs)."
    ),
    tr_noop(
        "High dam must keep room for floods during the rains, and a quarter of its water at all times (see Reservoir "
        "limits). The result table Water shows where the water goes in each season, and what one more MWh of it is "
        "worth."
    ),
    tr_noop("Try: halve the inflows of Rains, or clear Releases to."),
)
_SEASONS = (  # days a year, demand, clearness, the inflows of the three dams
    ("Early rains", 61, 0.94, 0.6, 330, 50, 15),
    ("Rains", 122, 0.9, 0.45, 760, 130, 40),
    ("Early dry", 91, 0.95, 0.8, 150, 20, 5),
    ("Late dry", 91, 1.0, 0.85, 45, 5, 0),
)
_DAYS = (("Working", 5 / 7, 0.28), ("Weekend", 2 / 7, 0.1))  # their share of the season, and their daytime load


def tables() -> dict[str, Rows]:
    steps = [(season, day, hour) for season in _SEASONS for day in _DAYS for hour in range(24)]
    demand = scaled_to_peak([season[2] * load(hour + 0.5, day[2]) for season, day, hour in steps])
    return {
        "Settings": rows(
            "Setting, Value",
            ("Name", "Hydro cascade"),
            ("Discount rate", 0.08),
            ("Value of lost load", 2000),
            ("Planning reserve penalty", 1_000_000),
        ),
        "Years": rows("Year", (2026,), (2030,), (2035,)),
        "Zones": rows("Zone, Demand profile", ("Valley", "Demand")),
        "Time": rows(
            "Season, Day, Step, Weight, Length",
            *((season[0], day[0], str(hour + 1), round(season[1] * day[1]), 1) for season, day, hour in steps),
        ),
        "Demand": rows("Zone, Year, Peak", ("Valley", 2026, 900), ("Valley", 2035, 1400)),
        "Profiles": rows(
            "Season, Day, Step, Demand, Solar",
            *(
                (season[0], day[0], str(hour + 1), share, sun(hour + 0.5, season[3]))
                for (season, day, hour), share in zip(steps, demand, strict=True)
            ),
        ),
        "Technologies": [
            *technologies("Gas turbine", "Solar PV"),
            *rows(
                "Technology, Capex, Fixed O&M, Variable O&M, Life, Discharge efficiency",
                ("Dam", 2_400_000, 40_000, 1, 50, 0.92),
            ),
        ],
        "Fuels": fuels(gas=11),
        "Plants": rows(
            "Plant, Zone, Technology, Status, Capacity, Start year",
            ("Port turbines", "Valley", "Gas turbine", "existing", 250),
            ("New turbines", "Valley", "Gas turbine", "candidate", 600, 2028),
            ("Solar farm", "Valley", "Solar PV", "candidate", 1500, 2028),
        ),
        "Storage": rows(
            "Store, Zone, Technology, Status, Capacity, Energy, Start year, Duration",
            ("High dam", "Valley", "Dam", "existing", 520, 1_300_000),
            ("Gorge", "Valley", "Dam", "existing", 340, 4000),
            ("Delta weir", "Valley", "Dam", "candidate", 200, None, 2030, 3),
        ),
        "Reservoirs": rows(
            "Store, Releases to, Downstream yield",
            ("High dam", "Gorge", 0.55),
            ("Gorge", "Delta weir", 0.5),
            ("Delta weir",),
        ),
        "Inflows": rows("Season, High dam, Gorge, Delta weir", *((season[0], *season[4:]) for season in _SEASONS)),
        "Reservoir limits": rows(
            "Store, Season, Lowest level, Highest level, Least output",
            ("High dam", None, 0.25),
            ("High dam", "Early rains", None, 0.6),
            ("Gorge", None, None, None, 150),
        ),
        "Planning reserve": rows("All years", (0.1,)),
    }
