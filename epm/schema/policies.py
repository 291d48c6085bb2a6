"""The sheets of constraints and policies: reserves, limits, carbon and renewable targets."""

from epm.schema.assets import WHICH
from epm.schema.columns import (
    AREA,
    AREA_KEYS,
    CO2,
    NONE,
    Column,
    Names,
    Sheet,
    flag,
    number,
    reference,
    share,
    text,
    year,
)
from epm.schema.projects import BOUND, TECHNOLOGY_GROUP
from epm.schema.system import SERIES


def _policy(name: str, help: str, value: Column, *more: Column, options: tuple[Column, ...] = ()) -> Sheet:
    """Declare a sheet of one yearly value by area. The `more` columns are keys of a row, and the `options` are not."""
    keys = (*AREA_KEYS, *(column.key for column in more))
    return Sheet(name, help, (*AREA, *more, *options), keys, value.but(words=NONE), from_first_year=True)


PLANNING_RESERVE = _policy(
    "Planning reserve",
    "Firm capacity to be held above peak demand.",
    share("Margin", "Credited capacity must exceed the area's coincident peak by this share."),
)
ZONAL_RESERVE = Sheet(
    "Zonal reserve",
    "A planning reserve for single zones, which may borrow firm capacity over the lines on Firm transfers. Capacity "
    "that is lent no longer counts in its own zone. It applies in addition to the sheet Planning reserve, with the "
    "same penalty.",
    (reference(Names.ZONE, "The zone.", required=True),),
    value=share("Margin", "Firm capacity must exceed the zone's own peak by this share.", words=NONE),
    from_first_year=True,
)
FIRM_TRANSFERS = Sheet(
    "Firm transfers",
    "The lines over which zones lend firm capacity for the Zonal reserve. Nothing is lost on the way, and what is "
    "borrowed cannot be passed on.",
    (
        reference(
            Names.LINE,
            "The line. It can be used only while it is in service, and a candidate only up to the capacity built.",
            required=True,
        ),
        reference(Names.ZONE, "The only end that may lend.", name="From", blank="either end"),
        flag(
            "Backed",
            "Whether a zone that has no margin may lend only the firm capacity of its own plants. That limit always "
            "applies to a zone that has a margin.",
            default=True,
        ),
    ),
    keys=("line",),
    value=number("Limit", "MW", "The most that is lent, in both directions together."),
    from_first_year=True,
)
ZONAL_CREDITS = Sheet(
    "Zonal credits",
    "Capacity credits for the Zonal reserve alone. A plant with no row has its ordinary Capacity credit.",
    (WHICH[0], WHICH[1].but(help="The technology that the row covers. A plant's own row overrides it.")),
    value=share("Credit", "The share of its capacity that is firm."),
)
SPINNING_RESERVE = _policy(
    "Spinning reserve",
    "Reserve to be held in every step. The forecast error of the area's plants is added to it.",
    number("Requirement", "MW", "The reserve to be held.", usual=(0.5, 1e5)),
)
FUEL_LIMITS = _policy(
    "Fuel limits",
    "The most of a fuel that may be burnt in a year.",
    number("Limit", "{fuel}/year", "The most fuel burnt.", usual=(1000, 1e12)),
    reference(Names.FUEL, "The fuel.", required=True),
)
FUEL_TIERS = Sheet(
    "Fuel tiers",
    "A supply curve: what an area burns of a fuel above some amount in a year costs more. Below the first tier, the "
    "fuel has its ordinary price.",
    (
        reference(Names.FUEL, "The fuel.", required=True),
        *AREA,
        text("Tier", "The tier's name, such as LNG. Its rows for several years have the same name.", required=True),
        year("Year", "The year of the row. The tier does not apply before its first Above.", blank="every year"),
        number(
            "Above",
            "{fuel}/year",
            "The amount at which the tier begins, with all cheaper fuel included.",
            blank="from the tier's other years",
            usual=(1000, 1e12),
        ),
        number("Price", "$/{fuel}", "The price within the tier.", blank="from Premium", least=None, usual=(-100, 100)),
        number(
            "Premium",
            "$/{fuel}",
            "What the tier adds to the fuel's ordinary price, in place of a Price. Use it if the ordinary price varies "
            "by zone or within the year.",
            blank="from Price",
            usual=(0, 100),
        ),
    ),
    keys=("fuel", *AREA_KEYS, "tier", "year"),
    from_first_year=True,
)
_SPAN = (
    year("First year", "The first calendar year that counts.", blank="the study's first"),
    year("Last year", "The last calendar year that counts.", blank="the study's last"),
)
FUEL_BUDGETS = Sheet(
    "Fuel budgets",
    "The most of a fuel that may be burnt over many years together, such as the reserves of a gas field.",
    (
        reference(Names.FUEL, "The fuel.", required=True),
        *AREA,
        *_SPAN,
        number("Budget", "{fuel}", "The most fuel burnt in all those years.", required=True, usual=(1000, 1e14)),
    ),
    keys=("fuel", *AREA_KEYS, "first_year", "last_year"),
)
_PLANTS = (
    reference(Names.TECHNOLOGY, "The technology of the plants.", blank="any but storage"),
    TECHNOLOGY_GROUP,
    reference(Names.FUEL, "The fuel of the plants.", blank="any"),
)
_AT_MOST = BOUND.but(required=False, default="at most")
GENERATION_LIMITS = _policy(
    "Generation limits",
    "The most or the least that a group of plants generates in a year.",
    number("Limit", "GWh/year", "The yearly output of the plants."),
    *_PLANTS,
    _AT_MOST,
)
GENERATION_SHARES = _policy(
    "Generation shares",
    "The most or the least that a group of plants generates in a year, as a share of the area's demand.",
    share("Share", "Their output as a share of demand. A limit of at most 0 means no output."),
    *_PLANTS,
    _AT_MOST,
)
OUTPUT_LIMITS = _policy(
    "Output limits",
    "The most power that a group of plants may generate together, in every step.",
    number("Limit", "MW", "The highest total output. 0 means no output."),
    *_PLANTS,
    flag("Existing only", "Whether committed and candidate plants are outside the limit.", default=False),
)
CARBON_PRICE = _policy(
    "Carbon price",
    "A price on emissions. A zone's row overrides its country's, which overrides the system's.",
    number("Price", "$/t", "The price of a tonne of CO2."),
    options=(SERIES,),
)
CO2_CAPS = _policy(
    "CO2 caps",
    "The most CO2 that may be emitted in a year. Emitting more costs the CO2 backstop.",
    number(
        "Cap",
        "t/year",
        "The most CO2. Below 0, that much must be taken out of the air.",
        least=None,
        usual=(1000, 1e11),
    ),
)
CO2_BUDGETS = Sheet(
    "CO2 budgets",
    "The most CO2 that may be emitted over many years together. Emitting more costs the CO2 backstop.",
    (
        *AREA,
        *_SPAN,
        number(
            "Budget",
            "t",
            "The most CO2 in all those years, net of what is taken out of the air.",
            required=True,
            least=None,
            usual=(1000, 1e13),
        ),
    ),
    keys=(*AREA_KEYS, "first_year", "last_year"),
    aliases=("Carbon budgets",),
)
RENEWABLE_TARGETS = _policy(
    "Renewable targets",
    "The least output of renewable plants in a year, as a share of demand.",
    share("Target", "Renewable output as a share of demand."),
    options=(
        flag("Curtailed counts", "Whether the curtailed output of plants with a profile counts too.", default=False),
    ),
)
RENEWABLE_SUPPORT = _policy(
    "Renewable support",
    "A payment for renewable output, which lowers the cost. A row with a technology overrides one without. After "
    "that, a zone's row overrides its country's, which overrides the system's.",
    number("Support", "$/MWh", "What each renewable MWh earns.", usual=(0, 1000)),
    reference(Names.TECHNOLOGY, "The technology of the plants.", blank="any"),
)
EMISSION_FACTORS = Sheet(
    "Emission factors",
    "Pollutants such as NOx and SOx. A plant's row overrides its technology's, which overrides the fuel's.",
    (
        text("Pollutant", "The pollutant's name.", required=True, defines=Names.POLLUTANT),
        reference(Names.FUEL, "The fuel that emits it.", required=True),
        reference(Names.TECHNOLOGY, "The technology that the row covers.", blank="any"),
        reference(Names.PLANT, "The plant that the row covers.", blank="any"),
        number(
            "Factor",
            "t/{fuel}",
            "The emissions from burning one unit of fuel. Below 0, it is taken out of the air.",
            required=True,
            least=None,
            usual=(-0.5, 0.5),
        ),
    ),
    keys=("pollutant", "fuel", "technology", "plant"),
)
POLLUTANT_CAPS = _policy(
    "Pollutant caps",
    "The most of a pollutant that may be emitted in a year. It is a hard constraint, with no backstop price.",
    number("Cap", "t/year", "The most that is emitted. It may be below 0.", least=None),
    reference(Names.POLLUTANT, "The pollutant.", required=True),
)
EMISSION_RATES = _policy(
    "Emission rates",
    "The most that may be emitted for each MWh generated, over a year. For CO2, emitting more costs the backstop.",
    number("Rate", "t/MWh", "The highest mean rate. It may be below 0.", least=None, usual=(-2, 2)),
    reference(Names.POLLUTANT, "The pollutant.", default=CO2),
)
