"""The sheets of things that are built: plants and stores, and what varies by season or year."""

from epm.schema.columns import (
    LARGE_SHARE,
    POWER,
    RATE,
    SMALL_SHARE,
    YEAR,
    Column,
    Names,
    Sheet,
    choice,
    flag,
    number,
    reference,
    share,
    text,
    year,
)

STATUSES = ("existing", "committed", "candidate", "excluded")


def _inherited(*columns: Column) -> tuple[Column, ...]:
    return tuple(column.but(by_technology=True) for column in columns)


STATUS = choice(
    "Status",
    STATUSES,
    "existing is there and paid for. committed will be built in its start year. candidate is built if that lowers "
    "the cost. excluded is left out.",
    required=True,
)
CAPACITY = number(
    "Capacity",
    "MW",
    "Its size. For a candidate, the most that may stand at one time.",
    blank="no ceiling on a candidate",
)
DATES = (
    year("Start year", "The first year in which it runs, or may be built.", blank="from the first year"),
    year("Retirement year", "The first year in which it is gone.", blank="the end of its life"),
)
INVESTMENT = _inherited(
    number("Capex", "$/MW", "The overnight cost of building it.", usual=(10_000, 5e7), aliases=("Capital cost",)),
    number("Fixed O&M", "$/MW-year", "The yearly cost of keeping it.", default=0, usual=(500, 2e6), aliases=("FOM",)),
    number(
        "Life",
        "years",
        "How long it lasts, and its annuity is paid. It ends an existing asset only if that has a start year and no "
        "retirement year.",
        blank="no end",
        least=0.1,
        aliases=("Lifetime",),
    ),
)
BUILDING = _inherited(
    number("Build limit", "MW/year", "The most that a candidate may add for each calendar year.", blank="no limit"),
    number("Unit size", "MW", "The size of one unit.", positive=True),
    flag(
        "Whole units",
        "Whether the variants mip-build and mip build and close it only in whole units.",
        blank="yes, if it has a unit size",
    ),
    flag("Renews", "Whether a new asset runs on after its life, and goes on paying its annuity.", default=False),
    year("Earliest closing year", "The first year in which it may close early, to save its fixed O&M.", blank="never"),
    share(
        "Cost of capital",
        "The rate for its annuity.",
        blank="the zone's, or the setting",
        most=0.5,
        aliases=("WACC",),
        usual=RATE,
    ),
    number("Annuity", "$/MW-year", "A yearly payment, in place of the one worked out from capex.", blank="from capex"),
    number(
        "Lead time",
        "years",
        "The whole years before its start over which capex is spent. The interest on that is added to its annuity. "
        "It does not delay the start: give a Start year for that.",
        default=0,
        most=50,
        usual=(0, 15),
    ),
    year("Last start year", "The last year for which a candidate may be built, as for one vintage.", blank="any"),
)

IDENTITY = (
    reference(Names.ZONE, "The zone that it stands in.", required=True),
    reference(Names.TECHNOLOGY, "Its technology, which fills blank cells and groups the results.", default="Other"),
    STATUS,
)
_FUEL = _inherited(
    reference(Names.FUEL, "The fuel that it burns.", blank="no fuel"),
    number("Heat rate", "{fuel}/MWh", "The fuel burnt for one MWh."),
    reference(Names.PROFILE, "The column of Profiles that limits its output in each step.", blank="runs on demand"),
)
_RUNNING = _inherited(
    number(
        "Variable O&M",
        "$/MWh",
        "The cost of output, apart from fuel and carbon.",
        default=0,
        least=None,
        aliases=("VOM",),
    ),
    share(
        "Availability",
        "The most output over a season, as a share of running flat out. It also scales a profile.",
        default=1,
        usual=LARGE_SHARE,
    ),
    share("Minimum output", "The least output in every step, as a share of capacity.", default=0),
    share(
        "Overload",
        "How far output and reserve together may pass capacity. Below 0, how far they stay short of it.",
        default=0,
        least=-1,
    ),
    share(
        "Ramp up",
        "The fastest rise of output, as a share of capacity.",
        unit="share/h",
        blank="no limit",
        usual=LARGE_SHARE,
    ),
    share(
        "Ramp down",
        "The fastest fall of output, as a share of capacity.",
        unit="share/h",
        blank="no limit",
        usual=LARGE_SHARE,
    ),
    share(
        "Ramp rate",
        "The fastest change in a minute, as a share of capacity. It stands for any ramp limit that is blank.",
        unit="share/min",
        blank="no limit",
        most=1,
        usual=SMALL_SHARE,
    ),
    number(
        "Ramp cost", "$/MW", "The cost of changing output by one MW, other than by starting or stopping.", default=0
    ),
    share(
        "Outage rate",
        "The share of its capacity that is out of service in every step. Availability and its other shares apply to "
        "the rest. epm adequacy takes whole units out at random instead, for this share of the time.",
        default=0,
        most=0.99,
        usual=SMALL_SHARE,
    ),
    number(
        "Repair time",
        "h",
        "How long such a random outage lasts, on average.",
        default=48,
        positive=True,
        aliases=("MTTR",),
    ),
    share("Reserve share", "The most that it holds for the sheet Spinning reserve, as a share of capacity.", default=0),
    number("Reserve cost", "$/MWh", "The cost of holding one MW of that for an hour.", default=0),
)
_WEATHER = _inherited(
    flag("Renewable", "Whether its output counts towards renewable targets.", default=False),
    share("Forecast error", "What each MW of its output adds to the sheet Spinning reserve.", default=0),
)
CAPACITY_CREDIT = share(
    "Capacity credit",
    "The share of its capacity that counts towards the planning reserve.",
    blank="1, or with a profile its mean in the peak window; less outages",
    by_technology=True,
)

_SYNCHRONOUS = flag(
    "Synchronous", "Whether it counts towards the sheet Must run.", blank="yes, unless it has a profile"
)

PLANTS = Sheet(
    "Plants",
    "Every plant that exists, is committed or could be built. Blank cells are filled from Technologies.",
    (
        text("Plant", "The plant's name.", required=True, defines=Names.PLANT, aliases=("Name",)),
        *IDENTITY,
        CAPACITY,
        *DATES,
        *_FUEL,
        *INVESTMENT,
        *_RUNNING,
        *_WEATHER,
        CAPACITY_CREDIT,
        *BUILDING,
        *_inherited(
            share("Capture rate", "The share of its CO2 that is captured and stored.", default=0, most=1),
            number("Capture cost", "$/t", "The cost of carrying and storing a tonne captured.", default=0),
            reference(
                Names.PROFILE,
                "The column of Profiles that its Minimum output is multiplied by, as for a plant that follows heat.",
                name="Minimum profile",
                blank="none",
            ),
            _SYNCHRONOUS,
        ),
        flag(
            "Fills the gap",
            "For a candidate peaker: in place of the plan's choice, it is built to cover the most by which its zone's "
            "demand passes what the given plants there can make.",
            default=False,
        ),
    ),
    keys=("plant",),
    aliases=("Generators",),
)

_STORING = _inherited(
    number("Duration", "h", "Energy over power, where that is fixed.", blank="sized apart", positive=True),
    number("Least duration", "h", "The least energy over power, where the two are sized apart.", default=1),
    number(
        "Greatest duration",
        "h",
        "The most energy over power, where the two are sized apart.",
        blank="no limit",
        positive=True,
    ),
    share(
        "Charge efficiency",
        "The share of the power drawn that is stored.",
        default=1,
        most=1,
        positive=True,
        usual=LARGE_SHARE,
    ),
    share(
        "Discharge efficiency",
        "The share of the energy released that is delivered.",
        default=1,
        most=1,
        positive=True,
        usual=LARGE_SHARE,
    ),
    number("Energy capex", "$/MWh", "The overnight cost of its energy, on top of Capex.", default=0, usual=(1000, 5e6)),
    number("Energy fixed O&M", "$/MWh-year", "The yearly cost of keeping its energy.", default=0),
    number(
        "Energy annuity", "$/MWh-year", "A yearly payment, in place of the one from Energy capex.", blank="from capex"
    ),
    choice(
        "Cycle",
        ("day", "open", "year"),
        "day ends each day at the level it began with. open begins each day at First level and may end anywhere. "
        "year carries its level from day to day, in the order of Calendar or else of Time.",
        blank="day; year for a reservoir, and with time stamps",
    ),
    share(
        "First level",
        "Its level at the start of each day (of the year, with the cycle year).",
        blank="0 if open, else free",
        most=1,
    ),
    share(
        "Standing loss",
        "The share of its level that it loses in an hour.",
        unit="share/h",
        default=0,
        most=0.5,
        usual=(0, 0.1),
    ),
    share("Charge ramp up", "The fastest rise of charging, as a share of power.", unit="share/h", blank="no limit"),
    share("Charge ramp down", "The fastest fall of charging, as a share of power.", unit="share/h", blank="no limit"),
)

STORAGE = Sheet(
    "Storage",
    "Batteries, pumped storage and reservoirs. Power and energy are sized apart unless a duration is given.",
    (
        text("Store", "The store's name.", required=True, defines=Names.PLANT, aliases=("Name", "Plant")),
        *IDENTITY,
        CAPACITY.but(
            help="Its discharge power. For a candidate, the most that may stand at one time.", aliases=("Power",)
        ),
        number(
            "Energy",
            "MWh",
            "What it holds when full. For a candidate, the most that may stand.",
            blank="from Duration; no ceiling on a candidate",
        ),
        *DATES,
        *INVESTMENT,
        *_STORING,
        number(
            "Charge power",
            "MW",
            "The most that it draws. A candidate keeps this proportion to Capacity.",
            blank="as Capacity; none for a reservoir",
        ),
        choice(
            "Energy status",
            STATUSES[:3],
            "candidate lets the plan size the energy of a given store.",
            blank="as Status",
        ),
        *_RUNNING,
        CAPACITY_CREDIT.but(blank="1, less outages"),
        *BUILDING,
        number(
            "Energy life",
            "years",
            "How long its energy lasts. If that is given, it is renewed for as long as the store runs.",
            blank="as Life",
            positive=True,
            by_technology=True,
        ),
        number(
            "Energy build limit",
            "MWh/year",
            "The most energy that a candidate may add for each calendar year.",
            blank="no limit",
            by_technology=True,
        ),
        number(
            "First energy limit",
            "MWh",
            "The most energy that a candidate may add in the first model year in which it can. More may follow.",
            blank="no limit",
        ),
        reference(Names.CARRIER, "What it stores.", default=POWER, by_technology=True),
        reference(
            Names.PLANT, "The plant whose output is all that it may charge from.", name="Charges from", blank="the grid"
        ),
        flag(
            "Renewable only",
            "Whether it may charge only with what its zone's renewable plants make in the same step.",
            default=False,
            by_technology=True,
        ),
        _SYNCHRONOUS.but(by_technology=True, blank="yes"),
    ),
    keys=("store",),
    aliases=("Stores",),
)

OTHER_FUELS = Sheet(
    "Other fuels",
    "More fuels that a plant may burn, in any mix with its own.",
    (
        reference(Names.PLANT, "The plant.", required=True),
        reference(Names.FUEL, "The other fuel.", required=True),
        number("Heat rate", "{fuel}/MWh", "The fuel burnt for one MWh.", required=True, positive=True),
        flag("Renewable", "Whether output on this fuel is renewable.", default=False),
    ),
    keys=("plant", "fuel"),
)

WHICH = (
    reference(Names.PLANT, "The plant or store that the row covers.", blank="those of the technology"),
    reference(Names.TECHNOLOGY, "The technology that the row covers. A plant's own row or cell wins over it."),
)

HEAT_RATE_STEPS = Sheet(
    "Heat rate steps",
    "Plants that burn more for each MWh as their output rises, such as a whole fleet stated as one plant. Below its "
    "first step, a plant's own Heat rate holds.",
    (
        *WHICH,
        share("Above", "The output at which the step begins, as a share of capacity.", required=True, positive=True),
        number("Heat rate", "{fuel}/MWh", "The fuel burnt for each MWh above that.", required=True, positive=True),
    ),
    keys=("plant", "technology", "above"),
)

AVAILABILITY = Sheet(
    "Availability",
    "Availability that changes with the season or the year, as for hydro: one column for each season.",
    (*WHICH, YEAR),
    keys=("plant", "technology", "year"),
    value=share("Availability", "The most output over the season, as a share of running flat out."),
    across=Names.SEASON,
)

CAPEX_TRENDS = Sheet(
    "Capex trends",
    "How capex changes with the year of building.",
    WHICH,
    keys=("plant", "technology"),
    value=number("Factor", "", "Multiplies the capex and annuity of what is built in the year.", usual=(0.02, 5)),
    aliases=("Capex trajectories",),
)

CAPACITY_CREDITS = Sheet(
    "Capacity credits",
    "Capacity credits that change with the year.",
    WHICH,
    keys=("plant", "technology"),
    value=CAPACITY_CREDIT.but(blank=""),
)
