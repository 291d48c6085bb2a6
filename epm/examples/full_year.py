"""An invented windy coast and its inland neighbour, through every hour of one year."""

import math
import random
from collections.abc import Iterator
from datetime import datetime, timedelta

from epm.examples.shapes import load, scaled_to_peak, sun, wind
from epm.examples.template import Rows, fuels, rows, technologies
from epm.inputs.base.stamps import SEASONS
from epm.language import tr_noop

STORY = (
    tr_noop(
        "An invented windy coast and its inland neighbour are planned for 2035 through all 8,760 hours of one year of"
        " weather. The time stamps on Profiles make the steps, so Time is empty, and the seasons are the months."
    ),
    tr_noop(
        "Gas costs more in winter (see Price series), and the river can be held back for a week (see Run of river). "
        "The result tables Who gains and Market value show what each zone and technology makes of the prices."
    ),
    tr_noop(
        "There is no planning reserve, so the plan leaves some demand unserved in a few hours, and warns of it: a "
        "plant for those hours would cost more than the Value of lost load."
    ),
    tr_noop(
        "To plan on 12 days and check that plan on the year, run: epm days full_year.xlsx, then epm solve "
        "full_year_days.xlsx, then epm adequacy full_year.xlsx --plan full_year_days_results.xlsx --refine"
    ),
    tr_noop(
        "Try a quick run: epm solve with --resolution 3h, --dates 01-15:02-14 or --zones Coast. To use hours of your "
        "own, paste over those on Profiles."
    ),
)
_GAS = (1.25, 1.2, 1.05, 0.95, 0.9, 0.85, 0.85, 0.85, 0.9, 0.95, 1.05, 1.2)


def _spells(seed: int, hours: float) -> Iterator[float]:
    """Yield random weather with a mean of 0 and a standard deviation of 1, whose spells last about `hours`."""
    draw, kept, value = random.Random(seed), math.exp(-1 / hours), 0.0
    while True:
        value = kept * value + math.sqrt(3 * (1 - kept**2)) * (2 * draw.random() - 1)
        yield value


def _hours() -> Rows:
    stamps = [datetime(2025, 1, 1) + timedelta(hours=hour) for hour in range(8760)]
    demand, weather = [], []
    for number, (stamp, cold, cloud, gale) in enumerate(
        zip(stamps, _spells(1, 90), _spells(2, 30), _spells(3, 20), strict=False)
    ):
        winter, hour = math.cos(2 * math.pi * (number / 24 - 15) / 365), stamp.hour + 0.5
        demand.append(load(hour, 0.3 if stamp.weekday() < 5 else 0.15) * (1 + 0.08 * winter + 0.025 * cold))
        clear = min(max(0.66 - 0.17 * winter - 0.14 * cloud, 0.08), 0.95)
        blowing = 0.72 / (1 + math.exp(0.2 - 0.45 * winter - 1.4 * gale))
        river = 0.45 + 0.3 * math.cos(2 * math.pi * (number // 24 - 150) / 365)
        weather.append((sun(hour, clear), wind(hour, blowing), round(river, 3)))
    columns = zip(stamps, scaled_to_peak(demand), weather, strict=True)
    return rows("Time stamp, Demand, Solar, Wind, River", *((stamp, use, *shares) for stamp, use, shares in columns))


def tables() -> dict[str, Rows]:
    return {
        "Settings": rows(
            "Setting, Value", ("Name", "Full year"), ("Value of lost load", 5000), ("Days follow on", "yes")
        ),
        "Years": rows("Year", (2035,)),
        "Zones": rows(
            "Zone, Demand profile, Grid losses, Latitude, Longitude",
            ("Coast", "Demand", 0.04, 33.2, -42.5),
            ("Inland", "Demand", 0.06, 34.1, -39.8),
        ),
        "Demand": rows("Zone, Peak", ("Coast", 400), ("Inland", 900)),
        "Profiles": _hours(),
        "Technologies": technologies(
            "Gas combined cycle", "Gas turbine", "Run-of-river hydro", "Solar PV", "Onshore wind", "Battery"
        ),
        "Fuels": [row | {"Price series": "Gas by month"} for row in fuels(gas=9)],
        "Price series": rows("Season, Gas by month", *zip(SEASONS, _GAS, strict=True)),
        "Plants": rows(
            "Plant, Zone, Technology, Status, Capacity, Unit size, Outage rate",
            ("Valley gas", "Inland", "Gas combined cycle", "existing", 500, 125, 0.05),
            ("River", "Inland", "Run-of-river hydro", "existing", 180),
            ("Peakers", "Coast", "Gas turbine", "candidate", None, 40, 0.04),
            ("Coast wind", "Coast", "Onshore wind", "candidate", 2500),
            ("Plateau solar", "Inland", "Solar PV", "candidate", 2500),
        ),
        "Run of river": rows("Plant, Window, Base share", ("River", "week", 0.7)),
        "Storage": rows("Store, Zone, Technology, Status", ("Battery", "Inland", "Battery", "candidate")),
        "Lines": rows(
            "Line, From, To, Status, Capacity, Loss, Life, Length, Capex per km",
            ("Old line", "Coast", "Inland", "existing", 200, 0.03),
            ("New line", "Coast", "Inland", "candidate", None, 0.02, 40, 240, 900),
        ),
        "Carbon price": rows("All years", (70,)),
    }
