"""An invented country with hydro, independent power producers and an import, planned in whole units."""

from epm.examples.shapes import load, scaled_to_peak, sun, wind
from epm.examples.template import Rows, fuels, rows, technologies
from epm.language import tr_noop
from epm.schema.settings import TEMPLATE_SETTINGS

STORY = (
    tr_noop(
        "An invented country of 1,100 MW has its dams and geothermal fields in the highlands, and its industry on the"
        " coast. Two independent power producers (IPPs) and a neighbour sell to it under contract. Demand doubles by "
        "2042."
    ),
    tr_noop(
        "One plan in whole units serves dry, normal and wet years: see Hydro conditions. The planning reserve counts "
        "the dams for what they can hold in a dry year, and is set so that the plan is short on under one day a year."
    ),
    tr_noop(
        "Run: epm solve national.xlsx. Then test that with: epm adequacy national.xlsx --plan national_results.xlsx"
    ),
)
_HOURS = range(0, 24, 2)
_DAYS = (  # season, day, days a year, demand, clearness, wind
    ("Rains", "Usual", 100, 0.9, 0.6, 0.28),
    ("Rains", "Still", 22, 0.94, 0.35, 0.08),
    ("Cool", "Usual", 101, 0.88, 0.7, 0.5),
    ("Cool", "Still", 22, 0.93, 0.6, 0.15),
    ("Hot", "Usual", 105, 0.94, 0.82, 0.38),
    ("Hot", "Still", 15, 1.0, 0.75, 0.1),
)
_RIVER = {"Rains": 0.9, "Cool": 0.55, "Hot": 0.3}


def tables() -> dict[str, Rows]:
    return _system() | _plants() | _contracts() | _policies() | _finance()


def _system() -> dict[str, Rows]:
    steps = [(day, f"{hour:02}:00", hour + 1) for day in _DAYS for hour in _HOURS]
    demand = scaled_to_peak([day[3] * load(middle, 0.28) for day, _, middle in steps])
    return {
        "Settings": rows(
            "Setting, Value",
            ("Name", "National plan"),
            ("Variant", "mip-build"),
            ("Discount rate", 0.08),
            ("Discounting", "exact"),
            ("Value of lost load", 1500),
            ("LOLE target", 1),
            ("Gap", 0.002),
            *(TEMPLATE_SETTINGS | {"Planning reserve penalty": "firm"}).items(),
        ),
        "Years": rows("Year", (2027,), (2030,), (2033,), (2036,), (2039,), (2042,)),
        "Zones": rows(
            "Zone, Country, Demand profile, Latitude, Longitude",
            ("Highlands", "Republic", "Demand", -11.2, 81.3),
            ("Coast", "Republic", "Demand", -13.4, 84.6),
        ),
        "Time": rows("Season, Day, Step, Weight, Length", *((*day[:2], step, 2 * day[2], 2) for day, step, _ in steps)),
        "Demand": rows("Zone, Year, Peak, Growth", ("Highlands", 2027, 450, 0.045), ("Coast", 2027, 650, 0.05)),
        "By year": rows(
            "Name, Column, Growth, 2027, 2039",
            ("Highlands", "Grid losses", None, 0.16, 0.12),
            ("Coast", "Grid losses", None, 0.14, 0.1),
            ("Port engines", "Fixed O&M", 0.03),
            ("Northern import", "Price", 0.01),
        ),
        "Profiles": rows(
            "Season, Day, Step, Demand, Solar, Wind, River",
            *(
                (*day[:2], step, use, sun(middle, day[4]), wind(middle, day[5]), _RIVER[day[0]])
                for (day, step, middle), use in zip(steps, demand, strict=True)
            ),
        ),
        "Lines": rows(
            "Line, From, To, Status, Capacity, Loss, Capex, Life, Unit size, Lead time",
            ("Old backbone", "Highlands", "Coast", "existing", 450, 0.03),
            ("New backbone", "Highlands", "Coast", "candidate", 800, 0.02, 300_000, 40, 400, 3),
        ),
    }


def _plants() -> dict[str, Rows]:
    # The outages are stated apart from Availability, which is then left for the water of the dams.
    outages = {
        "Gas combined cycle": (0.05, 3),
        "Gas turbine": (0.04, 2),
        "Fuel oil engine": (0.08, 3),
        "Geothermal": (0.03, 3),
        "Reservoir hydro": (0.02, None),
        "Run-of-river hydro": (0.02, None),
        "Solar PV": (None, None),
        "Onshore wind": (None, None),
        "Battery": (0.02, None),
    }
    return {
        "Technologies": [
            row
            | dict(zip(("Outage rate", "Maintenance"), outages[row["Technology"]], strict=True))
            | {"Availability": None}
            for row in technologies(*outages)
        ],
        "Fuels": fuels(gas=8, fuel_oil=15),
        "Plants": rows(
            "Plant, Zone, Technology, Status, Capacity, Unit size, Start year, Retirement year, Lead time, Capex, "
            "Build limit, Variable O&M",
            ("High dam", "Highlands", "Reservoir hydro", "existing", 480, 80),
            ("Twin falls", "Highlands", "Run-of-river hydro", "existing", 120, 30),
            ("Crater field", "Highlands", "Geothermal", "existing", 180, 45, *[None] * 5, 2),
            ("Port engines", "Coast", "Fuel oil engine", "existing", 200, 20, None, 2033),
            ("Bay IPP", "Coast", "Gas combined cycle", "existing", 300, 100, None, 2040),
            ("Airport turbines", "Coast", "Gas turbine", "existing", 240, 60),
            ("Plains solar IPP", "Highlands", "Solar PV", "existing", 80),
            ("Gorge dam", "Highlands", "Reservoir hydro", "candidate", 360, 120, None, None, 6, 2_200_000),
            ("Rift geothermal", "Highlands", "Geothermal", "candidate", 420, 70, None, None, 4, 3_500_000, 47, 1),
            ("Combined cycle", "Coast", "Gas combined cycle", "candidate", 1200, 150, None, None, 3),
            ("Peakers", "Coast", "Gas turbine", "candidate", 1200, 60, None, None, 2),
            ("Solar parks", "Highlands", "Solar PV", "candidate", 2000, 50, None, None, 1, None, 100),
            ("Cape wind", "Coast", "Onshore wind", "candidate", 800, 30, None, None, 2, None, 60),
        ),
        "Storage": rows(
            "Store, Zone, Technology, Status, Capacity, Lead time, Duration, Unit size",
            ("Batteries", "Coast", "Battery", "candidate", 400, 1, 4, 20),
        ),
        "Availability": rows("Technology, Rains, Cool, Hot", ("Reservoir hydro", 0.7, 0.5, 0.4)),
        "Capex trends": rows("Technology, 2027, 2042", ("Solar PV", 1, 0.7), ("Battery", 1, 0.6)),
        "Hydro conditions": rows(
            "Condition, Probability, Technology, Factor",
            ("Dry", 0.2, "Reservoir hydro", 0.6),
            ("Dry", None, "Run-of-river hydro", 0.7),
            ("Normal", 0.55),
            ("Wet", 0.25, "Reservoir hydro", 1.3),
        ),
    }


def _contracts() -> dict[str, Rows]:
    return {
        "Power contracts": rows(
            "Plant, Last year, Capacity payment, Take or pay, Untaken price",
            ("Bay IPP", 2039, 130_000, 0.3, 20),
            ("Plains solar IPP", None, 110_000),
        ),
        "Import contracts": rows(
            "Contract, Zone, Status, Capacity, Price, Capacity charge, Firm share, Take or pay, Outage rate",
            ("Northern import", "Highlands", "existing", 150, 62, 40_000, 0.9, 0.3, 0.03),
        ),
    }


def _policies() -> dict[str, Rows]:
    return {
        "Planning reserve": rows("Country, All years", ("Republic", 0.15)),
        "Scenarios": rows(
            "Scenario, Change, Sheet, Column, Name, Value",
            ("Expensive gas", "scale", "Fuels", "Price", "Gas", 1.4),
            ("Late dam", "delay", None, None, "Gorge dam", 6),
        ),
    }


def _finance() -> dict[str, Rows]:
    return {
        "Existing debt": rows("Country, 2027, 2040", ("Republic", 90_000_000, 0)),
        "Finance settings": rows(
            "Local currency, Exchange rate, Foreign share of O&M, Opening rate base, Remaining life, "
            "Return on opening rate base, Opening equity, Return on opening equity",
            ("LCU", 100, 0.4, 140_000, 20, 0.1, 40_000, 0.12),
        ),
        "Finance by year": rows(
            "Calendar year, Local inflation, Foreign inflation, Network costs, Retail costs, Total losses, Collection, "
            "Tariff",
            (2027, 0.06, 0.02, 14_000, 0.8, 0.22, 0.92, 11),
            (2033, 0.05, None, None, None, 0.19, 0.96, 15.5),
            (2042, None, None, 28_000, None, 0.18, 0.98),
        ),
        "Financing terms": rows(
            "Asset, Technology, Owner, Debt share, Interest, Tenor, Grace, Return on equity, Tax, Foreign share, "
            "Depreciation",
            (None, None, "utility", 0.7, 0.07, 15, 2, 0.1, 0.3, 0.75),
            ("Gorge dam", None, None, 0.85, 0.03, 25, 5, None, None, 0.55),
            (None, "Solar PV", "IPP", 0.75, 0.08, 15, 0, 0.14, None, 0.85, 20),
            (None, "Onshore wind", "IPP", 0.75, 0.08, 15, 0, 0.14, None, 0.85, 20),
            ("Bay IPP", None, "IPP"),
            ("Plains solar IPP", None, "IPP"),
        ),
    }
