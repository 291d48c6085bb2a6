"""The sheets of carriers other than power, such as hydrogen: their demand, and the converters that make them."""

from epm.schema import assets
from epm.schema.columns import SEASON, Names, Sheet, choice, flag, number, penalty, reference, text

_CARRIER = reference(Names.CARRIER, "The carrier.", required=True)

CARRIERS = Sheet(
    "Carriers",
    "Forms of energy other than power, such as hydrogen or heat. All are counted in MW and MWh.",
    (
        text("Carrier", "The carrier's name.", required=True, defines=Names.CARRIER),
        choice(
            "Window",
            ("step", "day", "season", "year"),
            "The span within which supply must meet demand. Within it, storage is free.",
            default="season",
        ),
        penalty("Shortfall price", "$/MWh", "The cost of demand that is not met.", blank="the value of lost load"),
        flag("Let go", "Whether a surplus may be vented or dumped at no cost.", default=True),
    ),
    keys=("carrier",),
)

_plant = assets.PLANTS.by_key
CONVERTERS = Sheet(
    "Converters",
    "Electrolysers, heat pumps, boilers, and whatever else makes a carrier from power, from another or from a fuel. "
    "Sizes and costs refer to the input, unless Sized by says otherwise.",
    (
        text("Converter", "The converter's name.", required=True, defines=Names.PLANT, aliases=("Name", "Plant")),
        *assets.IDENTITY,
        assets.CAPACITY.but(
            help="The most that it draws. For a candidate, the most that may be installed at one time."
        ),
        *assets.DATES,
        reference(Names.CARRIER, "The carrier that it draws.", name="Draws", default="power", by_technology=True),
        reference(Names.CARRIER, "The carrier that it makes.", name="Makes", by_technology=True),
        number(
            "Efficiency",
            "MWh/MWh",
            "What it makes from one MWh drawn.",
            positive=True,
            usual=(0.2, 7),
            by_technology=True,
            by_year=True,
        ),
        flag(
            "Renewable only",
            "Whether it may draw only what its zone's renewable plants generate in the same step.",
            default=False,
            by_technology=True,
        ),
        *assets.INVESTMENT,
        _plant["variable_om"].but(help="The cost of one MWh drawn, apart from the price of that energy."),
        _plant["availability"].but(
            help="The most that it draws over a season, as a share of running at full capacity."
        ),
        _plant["minimum_output"].but(help="The least that it draws in every step, as a share of capacity."),
        _plant["ramp_up"],
        _plant["ramp_down"],
        *assets.BUILDING,
        reference(Names.FUEL, "The fuel that it burns, in place of drawing a carrier.", blank="none"),
        choice(
            "Sized by",
            ("input", "output"),
            "Whether its capacity, costs and limits refer to what it draws or to what it makes.",
            default="input",
            by_technology=True,
        ),
    ),
    keys=("converter",),
    aliases=("Electrolysers",),
)

CHP = Sheet(
    "CHP",
    "Combined heat and power (CHP) plants: the corners of each one's operating region, for one MW of its capacity. A "
    "plant can run at any weighted mean of its corners and of zero output.",
    (
        reference(Names.PLANT, "A row of Plants.", required=True),
        text("Corner", "The corner's name.", required=True),
        reference(Names.CARRIER, "The carrier of its heat.", required=True),
        number("Power", "MW/MW", "Its power at this corner.", required=True, most=1),
        number("Heat", "MW/MW", "Its heat at this corner.", required=True, usual=(0.05, 10)),
        number(
            "Fuel use", "{fuel}/MW-h", "What it burns in an hour at this corner.", blank="its Heat rate", positive=True
        ),
        number(
            "Heat O&M",
            "$/MWh",
            "The cost of one MWh of heat. Variable O&M is paid on its power.",
            default=0,
            by_year=True,
        ),
    ),
    keys=("plant", "corner"),
)

CARRIER_DEMAND = Sheet(
    "Carrier demand",
    "Demand for a carrier from outside the power sector, spread over its hours. A zone's rows add up.",
    (
        _CARRIER,
        reference(Names.ZONE, "The zone.", required=True),
        SEASON.but(blank="the whole year"),
        reference(Names.PROFILE, "The column of Profiles that shapes it.", blank="flat"),
    ),
    keys=("carrier", "zone", "season"),
    value=number("Demand", "GWh", "The energy demanded in the season, or in the year."),
)

CARRIER_POOLS = Sheet(
    "Carrier pools",
    "Zones that share one balance of a carrier, as if joined by free pipes. Any other zone has its own.",
    (
        _CARRIER,
        reference(Names.ZONE, "A zone of the pool.", required=True),
        text("Pool", "The pool's name.", required=True),
    ),
    keys=("carrier", "zone"),
)
