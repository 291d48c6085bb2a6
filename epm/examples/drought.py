"""An invented country that depends on one river, and must build before it knows whether the river will fail."""

from epm.examples.shapes import load, scaled_to_peak, sun
from epm.examples.template import Rows, fuels, rows, technologies
from epm.language import tr_noop

STORY = (
    tr_noop(
        "An invented country draws most of its power from one river, and could dam it again. From 2030 the river may "
        "run as before, or may lose nearly half of its water; or gas may be expensive and the dam late. See Scenarios"
        " and Futures."
    ),
    tr_noop(
        "What is built for 2030 must be ordered before that is known (see Hedge until, on Settings). Run: epm hedge "
        "drought.xlsx. It makes one plan for all three scenarios, and compares it with the plan for each alone. epm "
        "solve plans for the base case only, and warns of that."
    ),
    tr_noop(
        "Then run: epm risk drought.xlsx --plan drought_hedge_Base_results.xlsx. It draws the Uncertainties too, for "
        "the spread of that plan's cost."
    ),
)
_HOURS = range(0, 24, 2)
_SEASONS = {"Wet": (153, 0.55), "Dry": (212, 0.8)}  # their days, and how clear their sky is


def tables() -> dict[str, Rows]:
    steps = [(season, f"{hour:02}:00", hour + 1) for season in _SEASONS for hour in _HOURS]
    demand = scaled_to_peak([load(middle, 0.3) for *_, middle in steps])
    return {
        "Settings": rows("Setting, Value", ("Name", "Drought"), ("Value of lost load", 1500), ("Hedge until", 2030)),
        "Years": rows("Year, First year, Last year", (2030, 2030, 2034), (2035, 2035, 2039), (2040, 2040, 2044)),
        "Zones": rows("Zone, Demand profile", ("Valley", "Demand")),
        "Time": rows(
            "Season, Day, Step, Weight, Length",
            *((season, "Typical", step, 2 * _SEASONS[season][0], 2) for season, step, _ in steps),
        ),
        "Demand": rows("Zone, Year, Peak", ("Valley", 2030, 1500), ("Valley", 2040, 2100)),
        "Profiles": rows(
            "Season, Step, Demand, Solar",
            *(
                (season, step, use, sun(middle, _SEASONS[season][1]))
                for (season, step, middle), use in zip(steps, demand, strict=True)
            ),
        ),
        "Technologies": technologies(
            "Gas combined cycle", "Gas turbine", "Diesel engine", "Reservoir hydro", "Solar PV", "Battery"
        ),
        "Fuels": fuels(gas=9, diesel=20),
        "Plants": rows(
            "Plant, Zone, Technology, Status, Capacity, Start year, Capex",
            ("Old dam", "Valley", "Reservoir hydro", "existing", 1300),
            ("Old diesels", "Valley", "Diesel engine", "existing", 120),
            ("New dam", "Valley", "Reservoir hydro", "candidate", 700, 2030, 3_300_000),
            ("Combined cycle", "Valley", "Gas combined cycle", "candidate", 1500, 2030),
            ("Peakers", "Valley", "Gas turbine", "candidate", 1500, 2030),
            ("Solar", "Valley", "Solar PV", "candidate", 1200, 2030),
        ),
        "Availability": rows("Technology, Wet, Dry", ("Reservoir hydro", 0.7, 0.5)),
        "Storage": rows("Store, Zone, Technology, Status", ("Battery", "Valley", "Battery", "candidate")),
        "Scenarios": rows(
            "Scenario, Change, Sheet, Column, Name, Value",
            ("Drought", "scale", "Availability", None, None, 0.55),
            ("Dear gas, late dam", "scale", "Fuels", "Price", "Gas", 1.5),
            ("Dear gas, late dam", "delay", None, None, "New dam", 5),
        ),
        "Futures": rows("Scenario, Probability", ("Base", 0.6), ("Drought", 0.25), ("Dear gas, late dam", 0.15)),
        "Uncertainties": rows(
            "Uncertainty, Change, Sheet, Column, Name, Distribution, Low, Likeliest, High",
            ("Demand", "scale", "Demand", None, None, "normal", 0.94, None, 1.06),
            ("Fuel prices", "scale", "Fuels", "Price", None, "triangular", 0.8, 1, 1.4),
        ),
    }
