"""An invented desert coast that makes hydrogen for export, builds CSP, and fits carbon capture to its coal plant."""

from epm.examples.shapes import load, scaled_to_peak, sun, wind
from epm.examples.template import Rows, fuels, hourly_steps, rows, technologies
from epm.language import tr_noop

STORY = (
    tr_noop(
        "An invented coastal country, with a desert inland, has promised hydrogen to an ammonia plant from 2030, and "
        "faces a carbon price that rises to 160 a tonne."
    ),
    tr_noop(
        "Electrolysers are built because hydrogen that is not delivered costs 400 a MWh, far more than making it. "
        "They are in the desert and may draw only renewable power; a pipeline pools the two zones. The table Carrier "
        "balance shows what hydrogen costs at the margin."
    ),
    tr_noop(
        "CSP is built for its heat storage, which carries solar heat through the night for less than batteries would."
        " Without that storage, about an eighth as much is built."
    ),
    tr_noop(
        "Part of the coal plant is retrofitted with carbon capture, because of the carbon price: without that, none "
        "is. The retrofit gives 0.8 MW for each MW that retires, and burns more coal for a MWh, but emits an eighth "
        "as much. The plant may also simply retire. See Retrofits, and Schedule in the results."
    ),
    tr_noop("Try: clear Carbon price, or type 0 for Store size on Solar thermal."),
)
_DAYS = (  # season, day, days a year, demand, clearness, wind
    ("Summer", "Clear", 183, 1.0, 0.9, 0.16),
    ("Winter", "Clear", 152, 0.88, 0.8, 0.24),
    ("Winter", "Hazy", 30, 0.9, 0.5, 0.1),
)


def tables() -> dict[str, Rows]:
    steps = [(day, hour + 0.5) for day in _DAYS for hour in range(24)]
    demand = scaled_to_peak([day[3] * load(hour, 0.2) for day, hour in steps])
    return {
        "Settings": rows(
            "Setting, Value",
            ("Name", "Green hydrogen"),
            ("Discount rate", 0.07),
            ("Value of lost load", 5000),
            ("Planning reserve penalty", 1_000_000),
        ),
        "Years": rows("Year", (2026,), (2030,), (2035,), (2040,)),
        "Zones": rows(
            "Zone, Country, Demand profile, Latitude, Longitude",
            ("Coast", "Solara", "Demand", -23.5, -12.5),
            ("Desert", "Solara", None, -24.6, -9.4),
        ),
        "Time": hourly_steps(_DAYS),
        "Demand": rows("Zone, Year, Peak", ("Coast", 2026, 1500), ("Coast", 2040, 2600)),
        "Profiles": rows(
            "Season, Day, Step, Demand, Solar, Wind, Direct sun",
            *(
                (
                    *day[:2],
                    str(int(hour) + 1),
                    share,
                    sun(hour, day[4]),
                    wind(hour, day[5]),
                    min(sun(hour, 1.6), day[4]),
                )
                for (day, hour), share in zip(steps, demand, strict=True)
            ),
        ),
        "Technologies": [
            *technologies(
                "Coal",
                "Gas combined cycle",
                "Gas turbine",
                "Solar PV",
                "Onshore wind",
                "Battery",
                "CSP",
                "Electrolyser",
            ),
            *rows(
                "Technology, Fuel, Heat rate, Capex, Fixed O&M, Variable O&M, Life, Availability, Capture "
                "rate, Capture cost",
                ("Coal with capture", "Coal", 11.8, 900_000, 70_000, 7, 25, 0.82, 0.9, 12),
            ),
        ],
        "Fuels": [*fuels(coal=2.8, gas=13), {"Fuel": "Hydrogen", "CO2": 0, "Carrier": "Hydrogen"}],
        "Plants": rows(
            "Plant, Zone, Technology, Status, Capacity, Start year, Retirement year, Build limit, Capacity "
            "credit, Earliest closing year",
            ("Port coal", "Coast", "Coal", "existing", 800, None, 2060, None, None, 2030),
            ("Bay gas", "Coast", "Gas combined cycle", "existing", 1000, None, 2038),
            ("Port coal with capture", "Coast", "Coal with capture", "candidate", 640, 2030),
            ("New turbines", "Coast", "Gas turbine", "candidate", 2000, 2028),
            ("Desert solar", "Desert", "Solar PV", "candidate", 9000, 2027, None, 500),
            ("Desert wind", "Desert", "Onshore wind", "candidate", 1500, 2028),
            ("Sun towers", "Desert", "CSP", "candidate", 2000, 2030, None, None, 0.85),
        ),
        "Other fuels": rows("Plant, Fuel, Heat rate", ("New turbines", "Hydrogen", 10.6)),
        "Solar thermal": rows(
            "Plant, Profile, Turbine efficiency, Field efficiency, Field capex, Field fixed O&M, Store "
            "efficiency, Store capex",
            ("Sun towers", "Direct sun", 0.42, 0.92, 520_000, 6000, 0.98, 28_000),
        ),
        "Storage": rows(
            "Store, Zone, Technology, Status, Capacity, Start year, Least duration",
            ("Coast battery", "Coast", "Battery", "candidate", 2000, 2028, 4),
        ),
        "Lines": rows(
            "Line, From, To, Status, Capacity, Loss, Start year, Capex, Life",
            ("Desert line", "Desert", "Coast", "existing", 400, 0.03),
            ("Second desert line", "Desert", "Coast", "candidate", 3000, 0.03, 2030, 300_000, 40),
        ),
        "Carriers": rows("Carrier, Window, Shortfall price", ("Hydrogen", "season", 400)),
        "Carrier pools": rows(
            "Carrier, Zone, Pool", ("Hydrogen", "Coast", "Pipeline"), ("Hydrogen", "Desert", "Pipeline")
        ),
        "Carrier demand": rows("Carrier, Zone, 2026, 2030, 2040", ("Hydrogen", "Coast", 0, 1000, 4000)),
        "Converters": rows(
            "Converter, Zone, Technology, Status, Capacity, Start year, Makes, Renewable only",
            ("Desert electrolysers", "Desert", "Electrolyser", "candidate", 4000, 2028, "Hydrogen", "yes"),
        ),
        "Retrofits": rows("Plant, Replaces, Ratio", ("Port coal with capture", "Port coal", 0.8)),
        "Capex trends": rows(
            "Technology, 2026, 2040",
            ("Solar PV", 1, 0.7),
            ("Battery", 1, 0.75),
            ("CSP", 1, 0.75),
            ("Electrolyser", 1, 0.55),
        ),
        "Carbon price": rows("Country, 2026, 2040", (None, 10, 160)),
        "Planning reserve": rows("Country, All years", ("Solara", 0.12)),
    }
