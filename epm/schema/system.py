"""The sheets of years, zones, time steps, demand, profiles and fuels."""

from typing import Any

from epm.schema.columns import (
    AREA,
    AREA_KEYS,
    GROWTH,
    STEP,
    YEAR,
    Names,
    Sheet,
    flag,
    number,
    reference,
    share,
    text,
    year,
)

YEARS = Sheet(
    "Years",
    "The years that are modelled. Each represents a span of calendar years.",
    (
        year("Year", "A model year.", required=True),
        year("First year", "The first calendar year that it represents.", blank="the year after the previous span"),
        year("Last year", "The last calendar year that it represents.", blank="the model year"),
        number("Weight", "years", "How many times its costs count.", blank="the length of its span", positive=True),
        number(
            "Discount factor",
            "",
            "What its costs are multiplied by.",
            blank="from the discount rate",
            positive=True,
            usual=(0, 1),
        ),
    ),
    keys=("year",),
    required=True,
)

# The range is checked with both cells in view, so that the message can say if they are swapped.
_DEGREES: dict[str, Any] = {"blank": "from the Map file, if there is one", "least": None}
ZONES = Sheet(
    "Zones",
    "The places that have demand and plants. Power moves freely within a zone, and on lines between zones.",
    (
        text("Zone", "The zone's name.", required=True, defines=Names.ZONE),
        text("Country", "The country that it lies in.", blank="a country of its own", defines=Names.COUNTRY),
        reference(
            Names.PROFILE, "The column of Profiles that shapes its demand.", name="Demand profile", blank="flat demand"
        ),
        share("Cost of capital", "The rate for what is built here.", blank="the setting", most=0.5, aliases=("WACC",)),
        share(
            "Grid losses",
            "The losses in the zone's own grid, on the demand served and on the power that storage and converters "
            "draw. See the settings Loss basis and Storage bears losses.",
            default=0,
            most=0.9,
            by_year=True,
        ),
        number("Latitude", "degrees", "Its place on the report's map. South is negative.", **_DEGREES),
        number("Longitude", "degrees", "Its place on the report's map. West is negative.", **_DEGREES),
    ),
    keys=("zone",),
    required=True,
)

TIME = Sheet(
    "Time",
    "The steps of a year, one row each, in order. Steps make up representative days, and days make up seasons. "
    "A day may be of any length, such as a week. Leave it empty if the case has time stamps.",
    (
        text("Season", "The season that the step lies in.", required=True, defines=Names.SEASON),
        text("Day", "The representative day that it lies in.", required=True, defines=Names.DAY),
        text("Step", "Its name within the day.", required=True, defines=Names.STEP, aliases=("Hour",)),
        number(
            "Weight",
            "h/year",
            "The hours of the year that it represents: its length times the number of days like this one.",
            required=True,
        ),
        number(
            "Length",
            "h",
            "How long it lasts, for storage and ramps.",
            default=1,
            positive=True,
            context="column: of a step",
        ),
        flag(
            "Wraps",
            "Whether ramps and commitment continue from this day's last step to its first.",
            blank="the setting Days wrap",
        ),
        flag("Minimum output", "Whether plants must keep their minimum output on this day.", default=True),
    ),
    keys=("season", "day", "step"),
    required=True,
)

CALENDAR = Sheet(
    "Calendar",
    "The real days of the year, each mapped to a representative day. Storage whose Cycle is year follows this order. "
    "Without rows, the days come in the order of Time, each with all its repeats together.",
    (
        number("Order", "", "The row's place in the year, such as the number of its day.", required=True),
        reference(Names.SEASON, "The season of the representative day.", required=True),
        reference(Names.DAY, "The representative day.", required=True),
        number("Repeats", "", "How many such days follow one another here.", default=1, positive=True),
    ),
    keys=("order",),
)

DEMAND = Sheet(
    "Demand",
    "Each zone's yearly peak, energy or both. If both are given, demand is the profile times the peak. Any energy "
    "still missing is then added to the steps in proportion to their distance below the profile's highest point.",
    (
        reference(Names.ZONE, "The zone.", required=True),
        YEAR,
        number(
            "Peak",
            "MW",
            "Demand where the profile is 1.",
            blank="that of the zone's other years, or else worked out from the energy",
        ),
        number(
            "Energy",
            "GWh",
            "Demand over the year.",
            blank="that of the zone's other years, or else worked out from the peak",
        ),
        number("Factor", "", "Multiplies the zone's demand, as for efficiency measures.", default=1, usual=(0.3, 3)),
        GROWTH.but(
            help="The rate at which demand grows from this Year to the next, and on until the zone's next Growth. It "
            "applies after the last year that has a Peak or an Energy.",
            blank="the rate of an earlier year, or else none",
        ),
    ),
    keys=("zone", "year"),
)

DEMAND_BY_STEP = Sheet(
    "Demand by step",
    "Demand in every step, one column for each zone, in place of a peak and an energy.",
    STEP,
    value=number("Demand", "MW", "The zone's demand in the step.", least=None),
    across=Names.ZONE,
)

PROFILES = Sheet(
    "Profiles",
    "Shapes of demand, sun, wind and river flow: one column for each, under a name of your choice.",
    STEP,
    value=share("Profile", "A share of peak demand, or of a plant's capacity.", usual=None),
    across=Names.PROFILE,
    defines_across=True,
)

FILES = Sheet(
    "Files",
    "CSV files beside the workbook that hold more columns of a sheet with steps, such as a year of hourly wind. A "
    "file may have the layout of that sheet, or the layout in which it was downloaded.",
    (
        text("Sheet", "The sheet that it adds to, such as Profiles or Demand by step.", required=True),
        text("File", "Its name, or its path from the workbook's folder.", required=True),
        text("Column", "The header of the one column to read, such as electricity.", blank="all that the case uses"),
        text("Name", "The zone, profile or series that this column is read as.", blank="its header"),
        number(
            "Divide by",
            "",
            "What the values are divided by, such as 1000 for the watts of a plant of 1 kW.",
            blank="they are read as they are",
            positive=True,
        ),
        year("Data year", "The year to read, if the file holds several.", blank="all its rows"),
        text("Code page", "Its code page, if it is not in Unicode, such as 1250.", blank="the setting"),
    ),
    keys=("sheet", "file", "column", "name"),
)

PRICE_SERIES = Sheet(
    "Price series",
    "Prices of fuel or carbon that vary within the year, by season, month or hour, or factors on such prices: one "
    "column for each, under a name of your choice.",
    STEP,
    value=number("Price", "", "A price, or a factor on one.", least=None),
    across=Names.SERIES,
    defines_across=True,
)
SERIES = reference(
    Names.SERIES,
    "The column of Price series that multiplies this row's price. If the row has no price, the series is the price.",
    name="Price series",
    blank="one price all year",
)

FUELS = Sheet(
    "Fuels",
    "The fuels that plants burn.",
    (
        text("Fuel", "The fuel's name.", required=True, defines=Names.FUEL),
        number(
            "Price",
            "$/{fuel}",
            "Its price, where the sheet Fuel prices gives none.",
            blank="from Fuel prices",
            usual=(-100, 100),
            least=None,
        ),
        number("CO2", "t/{fuel}", "The fossil CO2 from burning one unit.", default=0, least=None, usual=(-0.5, 0.5)),
        number(
            "Biogenic CO2",
            "t/{fuel}",
            "The CO2 from burning one unit that was taken from the air as it grew. It counts as 0 if it is released, "
            "and as a removal if it is captured.",
            blank="none",
            usual=(0, 0.5),
        ),
        reference(
            Names.CARRIER,
            "The carrier that it is drawn from, such as hydrogen. It then needs no price.",
            blank="it is bought",
        ),
        SERIES,
    ),
    keys=("fuel",),
)

FUEL_PRICES = Sheet(
    "Fuel prices",
    "Fuel prices that change with the year or the place. From its first year, a row overrides the Price on Fuels. A "
    "zone's row overrides its country's, which overrides the system's.",
    (reference(Names.FUEL, "The fuel.", required=True), *AREA, SERIES),
    keys=("fuel", *AREA_KEYS),
    value=number("Price", "$/{fuel}", "The price of the fuel.", least=None, usual=(-100, 100)),
)
