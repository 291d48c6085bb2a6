"""An invented power pool: hydro in the highlands, coal and gas on the coast, sun and wind on the plains."""

from epm.examples.shapes import load, scaled_to_peak, sun, wind
from epm.examples.template import Rows, fuels, hourly_steps, rows, technologies
from epm.language import tr_noop

STORY = (
    tr_noop(
        "Three invented countries share a weak grid. Altara has rivers that run low in the dry season. Borava has "
        "most of the demand, and burns coal and gas. Cendria has the best sun and wind, and burns fuel oil."
    ),
    tr_noop(
        "A cap on the pool's CO2 tightens from 2030. The plan meets it with hydro, wind, solar and batteries, and "
        "builds lines to bring them to Borava. The table Limits shows what the last tonne costs."
    ),
    tr_noop(
        "Try: epm solve three_countries.xlsx --variant mip-build, which builds dams, gas units and lines in whole "
        "units."
    ),
    tr_noop(
        "It is a whole study: see Scenarios and Sweeps. Try: epm run, then epm compare and epm report, and epm "
        'appraise with --project "Plains link" --capacity 1000.'
    ),
)
_DAYS = (  # season, day, days a year, demand, clearness, wind, river
    ("Wet", "Working", 110, 0.93, 0.62, 0.3, 0.85),
    ("Wet", "Weekend", 43, 0.82, 0.6, 0.34, 0.85),
    ("Dry", "Working", 138, 0.96, 0.84, 0.44, 0.35),
    ("Dry", "Weekend", 60, 0.85, 0.84, 0.42, 0.35),
    ("Dry", "Hot and calm", 14, 1.0, 0.72, 0.12, 0.28),
)
_HIGHLANDS, _COAST, _CAPITAL, _PLAINS = "Altara", "Borava Coast", "Borava Inland", "Cendria"


def _profiles() -> Rows:
    steps = [(day, hour + 0.5) for day in _DAYS for hour in range(24)]
    homes, industry = (
        scaled_to_peak([day[3] * load(hour, daytime) for day, hour in steps]) for daytime in (0.18, 0.36)
    )
    return rows(
        "Season, Day, Step, Homes, Industry, Solar, Plains solar, Wind, Plains wind, River",
        *(
            (
                *day[:2],
                str(int(hour) + 1),
                homes[at],
                industry[at],
                sun(hour, day[4] * 0.88),
                sun(hour, day[4] * 1.05),
                wind(hour, day[5] * 0.75),
                wind(hour + 6, day[5] * 1.1),
                day[6],
            )
            for at, (day, hour) in enumerate(steps)
        ),
    )


def _plants() -> Rows:
    existing = rows(
        "Plant, Zone, Technology, Status, Capacity, Start year, Retirement year, Heat rate, Earliest closing "
        "year, Profile",
        ("Upper Falls", _HIGHLANDS, "Reservoir hydro", "existing", 900),
        ("Mill Gorge", _HIGHLANDS, "Run-of-river hydro", "existing", 260),
        ("Altara standby", _HIGHLANDS, "Diesel engine", "existing", 150, None, 2036),
        ("Port coal 1", _COAST, "Coal", "existing", 900, None, 2034, 10.3, 2030),
        ("Port coal 2", _COAST, "Coal", "existing", 1200, None, 2050, None, 2030),
        ("Delta gas", _COAST, "Gas combined cycle", "existing", 1100, None, 2043),
        ("City turbines", _CAPITAL, "Gas turbine", "existing", 950, None, 2038),
        ("Cendria engines", _PLAINS, "Fuel oil engine", "existing", 620, None, 2040, None, 2030),
        ("First Light", _PLAINS, "Solar PV", "existing", 120, 2022, None, None, None, "Plains solar"),
        ("Second Falls", _HIGHLANDS, "Reservoir hydro", "committed", 350, 2029),
    )
    return existing + rows(
        "Plant, Zone, Technology, Status, Capacity, Start year, Build limit, Unit size, Whole units, Profile, Capex",
        ("High Dam", _HIGHLANDS, "Reservoir hydro", "candidate", 1600, 2034, None, 400, "yes", None, 2_300_000),
        ("Small rivers", _HIGHLANDS, "Run-of-river hydro", "candidate", 500, 2029, 60),
        ("Altara solar", _HIGHLANDS, "Solar PV", "candidate", 1500, 2027, 100),
        ("Coast gas", _COAST, "Gas combined cycle", "candidate", 3600, 2029, None, 450, "yes"),
        ("Coast wind", _COAST, "Onshore wind", "candidate", 2000, 2028, 150),
        ("Inland turbines", _CAPITAL, "Gas turbine", "candidate", 3000, 2028),
        ("Inland solar", _CAPITAL, "Solar PV", "candidate", 5000, 2027, 250),
        ("Plains solar", _PLAINS, "Solar PV", "candidate", 8000, 2027, 300, None, None, "Plains solar"),
        ("Plains wind", _PLAINS, "Onshore wind", "candidate", 4000, 2028, 220, None, None, "Plains wind"),
        ("New engines", _PLAINS, "Fuel oil engine", "candidate", 1000, 2028),
    )


def tables() -> dict[str, Rows]:
    plants = _plants()
    demand = {_HIGHLANDS: (820, 4800), _COAST: (1750, 11300), _CAPITAL: (1500, 9600), _PLAINS: (560, 3250)}
    return {
        "Settings": rows(
            "Setting, Value",
            ("Name", "Three countries"),
            ("Discount rate", 0.07),
            ("Cost of capital", 0.08),
            ("Value of lost load", 8000),
            ("Planning reserve penalty", 1_000_000),
            ("Spinning reserve penalty", 6000),
        ),
        "Years": rows("Year", (2026,), (2030,), (2035,), (2040,), (2045,)),
        "Zones": rows(
            "Zone, Country, Demand profile, Latitude, Longitude",
            (_HIGHLANDS, "Altara", "Homes", -24.2, -21.6),
            (_COAST, "Borava", "Industry", -29.3, -22.4),
            (_CAPITAL, "Borava", "Industry", -27.4, -19.2),
            (_PLAINS, "Cendria", "Homes", -25.1, -14.6),
        ),
        "Time": hourly_steps(_DAYS),
        "Demand": rows(
            "Zone, Year, Peak, Energy",
            *(
                (zone, year, peak * growth, energy * growth)
                for zone, (peak, energy) in demand.items()
                for year, growth in ((2026, 1), (2045, 2))
            ),
        ),
        "Profiles": _profiles(),
        "Technologies": technologies(*(plant["Technology"] for plant in plants), "Battery", "Pumped storage"),
        "Fuels": fuels(coal=3.4, gas=8, diesel=21, fuel_oil=14),
        "Fuel prices": rows("Fuel, Country, 2026, 2045", ("Gas", "Borava", 7.5, 9.5)),
        "Plants": plants,
        "Storage": rows(
            "Store, Zone, Technology, Status, Capacity, Start year, Duration, Least duration",
            ("Inland battery", _CAPITAL, "Battery", "candidate", 2500, 2028, None, 4),
            ("Plains battery", _PLAINS, "Battery", "candidate", 2500, 2028, None, 4),
            ("Twin Lakes", _HIGHLANDS, "Pumped storage", "candidate", 600, 2035, 10),
        ),
        "Availability": rows("Technology, Wet, Dry", ("Reservoir hydro", 0.72, 0.38)),
        # Even in the dry season, the dams have water for nine hours a day at full output.
        "Capacity credits": rows("Technology, All years", ("Reservoir hydro", 1)),
        "Capex trends": rows(
            "Technology, 2026, 2045", ("Solar PV", 1, 0.65), ("Onshore wind", 1, 0.85), ("Battery", 1, 0.55)
        ),
        "Lines": rows(
            "Line, From, To, Status, Capacity, Loss, Capacity credit, Start year, Capex, Life, Unit size, Whole units",
            ("Borava backbone", _COAST, _CAPITAL, "existing", 1400, 0.02),
            ("Pass line", _HIGHLANDS, _CAPITAL, "existing", 250, 0.04, 0.5),
            ("Border line", _PLAINS, _CAPITAL, "existing", 100, 0.04, 0.5),
            ("Highland link", _HIGHLANDS, _CAPITAL, "candidate", 1500, 0.03, 0.5, 2030, 480_000, 40, 500, "yes"),
            ("Plains link", _PLAINS, _CAPITAL, "candidate", 3000, 0.03, 0.5, 2030, 420_000, 40, 500, "yes"),
            ("Northern link", _PLAINS, _HIGHLANDS, "candidate", 600, 0.05, 0.5, 2035, 750_000, 40, 300, "yes"),
        ),
        "Planning reserve": rows("Country, All years", ("Altara", 0.1), ("Borava", 0.12), ("Cendria", 0.1)),
        "Spinning reserve": rows("Country, All years", (None, 300)),
        "CO2 caps": rows("Country, 2030, 2045", (None, 14_000_000, 3_500_000)),
        "Scenarios": rows(
            "Scenario, Builds on, Change, Value, Sheet, Column, Name, Technology, Fuel, Status, From year",
            ("High demand", None, "scale", 1.15, "Demand", None, None, None, None, None, 2030),
            ("Dear gas", None, "scale", 1.5, "Fuel prices", None, None, None, "Gas"),
            ("Dry years", None, "scale", 0.75, "Availability", None, None, "Reservoir hydro"),
            ("Dry years", None, "scale", 0.75, "Profiles", None, "River"),
            ("Dry and late", "Dry years", "delay", 6, None, None, "Second Falls; High Dam"),
            ("No new lines", None, "exclude", None, "Lines", None, None, None, None, "candidate"),
            ("Early dam", None, "force", 1200, None, None, "High Dam", None, None, None, 2030),
            ("No CO2 cap", None, "exclude", None, "CO2 caps"),
        ),
        "Sweeps": rows(
            "Sweep, Kind, Label, Change, Values, Sheet, Column, Name, Technology, Fuel",
            ("Less wind", "grid", "Plains wind MW", "set", "3000 to 0 by 750", "Plants", "Capacity", "Plains wind"),
            ("Risks", "one at a time", "Demand", "scale", "0.9; 1.1", "Demand"),
            ("Risks", None, "Gas price", "scale", "0.7; 1.3", "Fuel prices", None, None, None, "Gas"),
            ("Risks", None, "Solar capex", "scale", "0.7; 1.3", None, "Capex", None, "Solar PV"),
        ),
    }
