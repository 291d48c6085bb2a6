"""An invented country that builds much wind and solar, and needs flexible thermal plants and reserves."""

from epm.examples.shapes import load, scaled_to_peak, sun, wind
from epm.examples.template import Rows, fuels, hourly_steps, rows
from epm.language import tr_noop

STORY = (
    tr_noop(
        "An invented country of 14 GW has slow coal and gas plants, a rising carbon price and support for renewables."
        " It can build wind, solar, gas units, batteries and pumped storage."
    ),
    tr_noop(
        "Its thermal plants are groups of units with a minimum, start costs and up and down times (see Commitment). "
        "It needs four reserve products, which grow with demand, wind, solar and its largest unit (see Reserve "
        "needs). Pumped storage carries its state of charge from windy days to calm ones, in the order of Calendar."
    ),
    tr_noop(
        "Run: epm compare-variants flexibility.xlsx. The merit order sees none of this, so its plan looks cheapest, "
        "builds the least storage, and costs the most once it is operated."
    ),
    tr_noop(
        "Some of the pumped storage's units pump while others generate, to hold reserve. The results report the losses."
    ),
    tr_noop("Try: exclude the storage, or set Curtailment lowers reserve to yes."),
)
_DAYS = (  # season, day, days a year, demand, clearness, wind
    ("Winter", "Windy", 130, 1.0, 0.35, 0.52),
    ("Winter", "Calm", 52, 1.02, 0.25, 0.09),
    ("Summer", "Windy", 78, 0.8, 0.7, 0.38),
    ("Summer", "Calm", 105, 0.83, 0.85, 0.12),
)
_WEEKS = (("Winter", 13, (5, 2)), ("Summer", 26, (3, 4)), ("Winter", 13, (5, 2)))  # with their windy and calm days


def tables() -> dict[str, Rows]:
    steps = [(day, hour) for day in _DAYS for hour in range(24)]
    demand = scaled_to_peak([day[3] * load(hour + 0.5, 0.3) for day, hour in steps])
    spells = [
        (season, day, count)
        for season, weeks, counts in _WEEKS
        for _ in range(weeks)
        for day, count in zip(("Windy", "Calm"), counts, strict=True)
    ]
    spells.insert(77, ("Summer", "Calm", 1))  # the 365th day
    return {
        "Settings": rows(
            "Setting, Value",
            ("Name", "Flexibility"),
            ("Discount rate", 0.06),
            ("Value of lost load", 5000),
            ("Planning reserve penalty", 1_000_000),
            ("Surplus penalty", 500),
            ("Spinning reserve penalty", 3000),
        ),
        "Years": rows("Year, First year, Last year", (2030, 2028, 2034), (2040, 2035, 2044)),
        "Zones": rows("Zone, Demand profile", ("Mainland", "Demand")),
        "Time": hourly_steps(_DAYS),
        "Calendar": rows("Order, Season, Day, Repeats", *((at, *spell) for at, spell in enumerate(spells, start=1))),
        "Demand": rows("Zone, Year, Peak", ("Mainland", 2030, 14_000), ("Mainland", 2040, 16_500)),
        "Profiles": rows(
            "Season, Day, Step, Demand, Solar, Wind",
            *(
                (*day[:2], str(hour + 1), share, sun(hour + 0.5, day[4]), wind(hour + 0.5, day[5]))
                for (day, hour), share in zip(steps, demand, strict=True)
            ),
        ),
        "Technologies": [
            *rows(
                "Technology, Fuel, Heat rate, Capex, Fixed O&M, Variable O&M, Life, Lead time, Unit size, Outage rate, "
                "Ramp rate, Ramp cost",
                ("Coal", "Coal", 9.2, 2_100_000, 55_000, 4, 35, 4, 300, 0.1, 0.006, 2),
                ("Gas combined cycle", "Gas", 6.6, 1_050_000, 28_000, 3, 30, 3, 250, 0.06, 0.015),
                ("Gas turbine", "Gas", 10.2, 700_000, 17_000, 5, 25, 1, 50, 0.05, 0.08),
            ),
            *rows(
                "Technology, Profile, Capex, Fixed O&M, Life, Lead time, Renewable",
                ("Solar PV", "Solar", 650_000, 12_000, 25, 1, "yes"),
                ("Onshore wind", "Wind", 1_400_000, 36_000, 25, 2, "yes"),
            ),
            *rows(
                "Technology, Capex, Energy capex, Fixed O&M, Variable O&M, Life, Lead time, Charge efficiency, "
                "Discharge efficiency, Least duration, Greatest duration, Capacity credit, Cycle, Unit size, Ramp rate",
                ("Battery", 250_000, 190_000, 9_000, 3, 15, 1, 0.94, 0.94, 1, 4, 0.3),
                ("Pumped storage", 1_300_000, 25_000, 15_000, 4, 60, 5, 0.87, 0.9, 6, 40, 0.9, "year", 150, 0.2),
            ),
        ],
        "Fuels": fuels(coal=3, gas=9),
        "Plants": rows(
            "Plant, Zone, Technology, Status, Capacity, Retirement year, Start year",
            ("Coalfield", "Mainland", "Coal", "existing", 5400, 2038),
            ("Estuary gas", "Mainland", "Gas combined cycle", "existing", 5000),
            ("City turbines", "Mainland", "Gas turbine", "existing", 1000),
            ("Old wind", "Mainland", "Onshore wind", "existing", 4000),
            ("New combined cycle", "Mainland", "Gas combined cycle", "candidate", 10_000, None, 2030),
            ("New turbines", "Mainland", "Gas turbine", "candidate", 15_000),
            ("New wind", "Mainland", "Onshore wind", "candidate", 40_000),
            ("New solar", "Mainland", "Solar PV", "candidate", 40_000),
        ),
        "Storage": rows(
            "Store, Zone, Technology, Status, Capacity, Start year",
            ("Batteries", "Mainland", "Battery", "candidate", 10_000),
            ("Highland pumps", "Mainland", "Pumped storage", "candidate", 1500, 2030),
        ),
        "Commitment": [
            *rows(
                "Technology, Minimum stable output, Minimum up time, Minimum down time, Start power, Stop power, "
                "Start cost, Start fuel, Part-load penalty, Start time",
                ("Coal", 0.45, 10, 8, 0.45, 0.45, 75, 12, 0.08),
                ("Gas combined cycle", 0.45, 4, 3, 0.6, 0.6, 50, 5, 0.15),
                ("Gas turbine", 0.3, None, None, None, None, 25, 0.4, 0.35, 12),
            ),
            *rows(
                "Technology, Minimum stable output, Minimum stable charging, Start time, Charge stop time",
                ("Pumped storage", 0.3, 0.7, 4, 3),
            ),
        ],
        "Reserve products": rows(
            "Product, Direction, Activation time, Spinning share, Duration",
            ("Regulation up", "up", 5, 1, 0.5),
            ("Regulation down", "down", 5, 1, 0.5),
            ("Contingency", "up", 15, 0.5, 1),
            ("Forecast", "up", 30, 0.8, 1),
        ),
        "Reserve needs": rows(
            "Product, Technology, Of demand, Of output, Of capacity, Largest units",
            ("Regulation up", None, 0.015, None, 0.004),
            ("Regulation down", None, 0.015, None, 0.004),
            ("Contingency", None, 0.05, None, None, 2),
            ("Forecast", "Onshore wind", None, 0.12),
            ("Forecast", "Solar PV", None, 0.08),
        ),
        "Planning reserve": rows("All years", (0.08,)),
        "Carbon price": rows("2030, 2040", (35, 90)),
        "Renewable support": rows("2030, 2040", (15, 0)),
    }
