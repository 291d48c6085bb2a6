"""The sheets of plants and storage, and of their values that vary by season or year."""

import math
from functools import partial

from epm.schema import columns
from epm.schema.columns import Column, Names, Sheet, choice, efficiency, flag, number, reference, share, text, year

STATUSES = ("existing", "committed", "candidate", "excluded")
WEEKS_A_YEAR = 8760 / 168
_ramp = partial(share, unit="share/h", blank="no limit")


def _inherited(*own: Column) -> tuple[Column, ...]:
    return tuple(column.but(by_technology=True) for column in own)


STATUS = choice(
    "Status",
    STATUSES,
    "existing is installed and paid for. committed will be built in its start year. candidate is built if that lowers "
    "the cost. excluded is left out.",
    required=True,
)
CAPACITY = number(
    "Capacity",
    "MW",
    "Its size. For a candidate, the most that may be installed at one time.",
    blank="unlimited for a candidate",
)
DATES = (
    year("Start year", "The first year in which it runs, or may be built.", blank="from the first year"),
    year("Retirement year", "The first year in which it is retired.", blank="the end of its life"),
)
INVESTMENT = _inherited(
    number(
        "Capex",
        "$/MW",
        "The overnight cost of building it.",
        usual=(10_000, 5e7),
        aliases=("Capital cost",),
        by_year=True,
    ),
    number(
        "Fixed O&M",
        "$/MW-year",
        "The yearly fixed cost of operation and maintenance.",
        default=0,
        usual=(500, 2e6),
        aliases=("FOM",),
        by_year=True,
    ),
    number(
        "Life",
        "years",
        "How long it lasts, and how long its annuity is paid. An existing asset retires at the end of its life only "
        "if it has a start year and no retirement year.",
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
        "Whether the variants mip-build and mip build and retire it only in whole units (integer sizes).",
        blank="yes, if it has a unit size",
    ),
    flag("Renews", "Whether a new asset keeps running after its life, and keeps paying its annuity.", default=False),
    year("Earliest closing year", "The first year in which it may retire early, to save its fixed O&M.", blank="never"),
    share(
        "Cost of capital",
        "The rate for its annuity.",
        blank="the zone's, or the setting",
        most=0.5,
        aliases=("WACC",),
        usual=columns.RATE,
    ),
    number(
        "Annuity",
        "$/MW-year",
        "A yearly payment, in place of the one worked out from capex.",
        blank="from capex",
        usual=(1000, 5e6),
        by_year=True,
    ),
    number(
        "Lead time",
        "years",
        "The number of whole years before its start in which capex is spent. The interest during construction is "
        "added to its annuity. A candidate cannot start sooner than this after the setting First order year.",
        default=0,
        most=50,
        usual=(0, 15),
    ),
    year(
        "Last start year",
        "The last year in which a candidate may be built, for example to limit it to one vintage.",
        blank="any",
    ),
)

IDENTITY = (
    reference(Names.ZONE, "The zone that it is in.", required=True),
    reference(Names.TECHNOLOGY, "Its technology, which fills blank cells and groups the results.", default="Other"),
    STATUS,
)
_FUEL = _inherited(
    reference(Names.FUEL, "The fuel that it burns.", blank="no fuel"),
    number("Heat rate", "{fuel}/MWh", "The fuel burnt for one MWh.", by_year=True),
    reference(Names.PROFILE, "The column of Profiles that limits its output in each step.", blank="dispatchable"),
)
_RUNNING = _inherited(
    number(
        "Variable O&M",
        "$/MWh",
        "The cost of output, apart from fuel and carbon.",
        default=0,
        least=None,
        aliases=("VOM",),
        by_year=True,
    ),
    share(
        "Availability",
        "The most output over a season, as a share of running at full capacity. It also scales a profile.",
        default=1,
        usual=columns.LARGE_SHARE,
    ),
    share("Minimum output", "The least output in every step, as a share of capacity.", default=0),
    share(
        "Overload",
        "How far output and reserve together may exceed capacity, as a share of it. A value below 0 keeps them below "
        "capacity.",
        default=0,
        least=-1,
    ),
    _ramp("Ramp up", "The fastest rise of output, as a share of capacity.", usual=columns.LARGE_SHARE),
    _ramp("Ramp down", "The fastest fall of output, as a share of capacity.", usual=columns.LARGE_SHARE),
    share(
        "Ramp rate",
        "The fastest change in a minute, as a share of capacity. It is used for any ramp limit that is blank.",
        unit="share/min",
        blank="no limit",
        most=1,
        usual=columns.SMALL_SHARE,
    ),
    number(
        "Ramp cost",
        "$/MW",
        "The cost of changing output by one MW, other than by starting or stopping.",
        default=0,
        by_year=True,
    ),
    share(
        "Outage rate",
        "The forced outage rate: the share of its capacity that is out of service in every step. Availability and its "
        "other shares apply to the rest. epm adequacy instead takes whole units out at random.",
        default=0,
        most=0.99,
        usual=columns.SMALL_SHARE,
        by_year=True,
    ),
    number(
        "Repair time",
        "h",
        "How long such a random outage lasts, on average.",
        default=48,
        positive=True,
        aliases=("MTTR",),
    ),
    share(
        "Reserve share",
        "The most reserve that it provides for the sheet Spinning reserve, as a share of capacity.",
        default=0,
    ),
    number(
        "Reserve cost",
        "$/MWh",
        "The cost of providing one MW of spinning reserve for an hour.",
        default=0,
        by_year=True,
    ),
)
_WEATHER = _inherited(
    flag("Renewable", "Whether its output counts towards renewable targets.", default=False),
    share("Forecast error", "The spinning reserve that each MW of its output adds to the requirement.", default=0),
)
CAPACITY_CREDIT = share(
    "Capacity credit",
    "The share of its capacity that counts towards the planning reserve.",
    blank="1, or the mean of its profile in the peak window; both less outages, and within the Firm duration",
    by_technology=True,
)

_SYNCHRONOUS = flag(
    "Synchronous",
    "Whether it is a synchronous machine, for the sheets Must run and Non-synchronous limits. Type no for a battery.",
    blank="yes, unless it has a profile",
)
_MAINTENANCE = _inherited(
    number(
        "Maintenance",
        "weeks/year",
        "How long each MW is out for planned maintenance. The plan places it in the seasons. Outage rate and "
        "Availability apply to the rest.",
        default=0,
        most=52,
        usual=(0.25, 16),
        aliases=("Planned maintenance",),
    ),
)
_INERTIA = _inherited(
    number(
        "Inertia constant",
        "s",
        "The MWs of inertia of each MW online, for the sheet Least inertia. Without a row on Commitment, only the MW "
        "that generate or pump count as online.",
        blank="none",
        usual=(0.5, 20),
    ),
    flag(
        "Inertia when idle",
        "Whether all its capacity in service gives inertia at all times, as that of a synchronous condenser or a "
        "grid-forming battery does.",
        default=False,
    ),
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
            number(
                "Capture cost",
                "$/t",
                "The cost of transporting and storing a tonne of captured CO2.",
                default=0,
                by_year=True,
            ),
            reference(
                Names.PROFILE,
                "The column of Profiles that its Minimum output is multiplied by, for example for a plant that "
                "follows heat demand.",
                name="Minimum profile",
                blank="none",
            ),
            _SYNCHRONOUS,
        ),
        *_MAINTENANCE,
        *_INERTIA,
        flag(
            "Fills the gap",
            "For a candidate peaker: its size is not optimised. It is built to cover the largest gap between its "
            "zone's demand and what the existing and committed plants there can generate.",
            default=False,
        ),
    ),
    keys=("plant",),
    aliases=("Generators",),
)

_STORING = _inherited(
    number(
        "Duration",
        "h",
        "Energy capacity divided by power, if that ratio is fixed.",
        blank="sized separately",
        positive=True,
    ),
    number(
        "Least duration",
        "h",
        "The lowest ratio of energy capacity to power, if the two are sized separately.",
        default=1,
    ),
    number(
        "Greatest duration",
        "h",
        "The highest ratio of energy capacity to power, if the two are sized separately.",
        blank="no limit",
        positive=True,
    ),
    efficiency("Charge efficiency", "The share of the power drawn that is stored.", by_year=True),
    efficiency("Discharge efficiency", "The share of the energy released that is delivered.", by_year=True),
    number(
        "Energy capex",
        "$/MWh",
        "The overnight cost of its energy capacity, in addition to Capex.",
        default=0,
        usual=(1000, 5e6),
        by_year=True,
    ),
    number("Energy fixed O&M", "$/MWh-year", "The yearly fixed O&M of its energy capacity.", default=0, by_year=True),
    number(
        "Energy annuity",
        "$/MWh-year",
        "A yearly payment, in place of the one from Energy capex.",
        blank="from capex",
        usual=(100, 5e5),
        by_year=True,
    ),
    choice(
        "Cycle",
        ("day", "open", "year"),
        "day ends each day at the state of charge that it began with. open begins each day at First level, and may "
        "end at any. year carries it from day to day, in the order of Calendar or else of Time.",
        blank="day; year for a reservoir, and with time stamps",
    ),
    share(
        "First level",
        "Its state of charge at the start of each day, or at the start of the year if Cycle is year.",
        blank="0 if open, else free",
        most=1,
    ),
    share(
        "Standing loss",
        "Self-discharge: the share of its stored energy that it loses in an hour.",
        unit="share/h",
        default=0,
        most=0.5,
        usual=(0, 0.1),
        by_year=True,
    ),
    _ramp("Charge ramp up", "The fastest rise of charging, as a share of power."),
    _ramp("Charge ramp down", "The fastest fall of charging, as a share of power."),
)

STORAGE = Sheet(
    "Storage",
    "Batteries, pumped storage and reservoirs. Power and energy are sized separately unless a duration is given.",
    (
        text("Store", "The storage unit's name.", required=True, defines=Names.PLANT, aliases=("Name", "Plant")),
        *IDENTITY,
        CAPACITY.but(
            help="Its discharge power. For a candidate, the most that may be installed at one time.", aliases=("Power",)
        ),
        number(
            "Energy",
            "MWh",
            "Its energy capacity. For a candidate, the most that may be installed.",
            blank="from Duration; unlimited for a candidate",
        ),
        *DATES,
        *INVESTMENT,
        *_STORING,
        number(
            "Charge power",
            "MW",
            "The most power that it draws when charging. A candidate keeps this ratio to Capacity.",
            blank="as Capacity; none for a reservoir",
        ),
        choice(
            "Energy status",
            STATUSES[:3],
            "candidate lets the plan size the energy capacity of an existing or committed storage unit.",
            blank="as Status",
        ),
        *_RUNNING,
        CAPACITY_CREDIT.but(blank="1, less outages, and within the Firm duration"),
        *BUILDING,
        number(
            "Energy life",
            "years",
            "The life of its energy capacity. If that capacity is given, it is renewed for as long as the storage "
            "unit runs.",
            blank="as Life",
            positive=True,
            by_technology=True,
        ),
        number(
            "Energy build limit",
            "MWh/year",
            "The most energy capacity that a candidate may add for each calendar year.",
            blank="no limit",
            by_technology=True,
        ),
        number(
            "First energy limit",
            "MWh",
            "The most energy capacity that a candidate may add in the first model year in which it can be built. More "
            "may be added later.",
            blank="no limit",
        ),
        reference(Names.CARRIER, "The carrier that it stores.", default=columns.POWER, by_technology=True),
        reference(
            Names.PLANT, "The only plant whose output it may charge from.", name="Charges from", blank="the grid"
        ),
        flag(
            "Renewable only",
            "Whether it may charge only with what its zone's renewable plants generate in the same step.",
            default=False,
            by_technology=True,
        ),
        _SYNCHRONOUS.but(by_technology=True, blank="yes"),
        *_MAINTENANCE,
        *_INERTIA,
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
        number("Heat rate", "{fuel}/MWh", "The fuel burnt for one MWh.", required=True, positive=True, by_year=True),
        flag("Renewable", "Whether output on this fuel is renewable.", default=False),
    ),
    keys=("plant", "fuel"),
)

WHICH = (
    reference(Names.PLANT, "The plant or storage unit that the row covers.", blank="those of the technology"),
    reference(Names.TECHNOLOGY, "The technology that the row covers. A plant's own row or cell overrides it."),
)

HEAT_RATE_STEPS = Sheet(
    "Heat rate steps",
    "Plants that burn more for each MWh as their output rises, such as a whole fleet given as one plant. Below its "
    "first step, a plant's own Heat rate applies.",
    (
        *WHICH,
        share("Above", "The output at which the step begins, as a share of capacity.", required=True, positive=True),
        number(
            "Heat rate", "{fuel}/MWh", "The fuel burnt for each MWh above that output.", required=True, positive=True
        ),
    ),
    keys=("plant", "technology", "above"),
)

AVAILABILITY = Sheet(
    "Availability",
    "Availability that changes with the season or the year, as for hydro: one column for each season.",
    (*WHICH, columns.YEAR),
    value=share("Availability", "The most output over the season, as a share of running at full capacity."),
    across=Names.SEASON,
)

CAPEX_TRENDS = Sheet(
    "Capex trends",
    "How capex changes with the year of building.",
    WHICH,
    value=number("Factor", "", "Multiplies the capex and annuity of what is built in the year.", usual=(0.02, 5)),
    aliases=("Capex trajectories",),
)

CAPACITY_CREDITS = Sheet(
    "Capacity credits",
    "Capacity credits that change with the year.",
    WHICH,
    value=CAPACITY_CREDIT.but(blank=""),
)

CREDIT_CURVES = Sheet(
    "Credit curves",
    "Capacity credits that fall as more of a technology is installed in an area: one row for each segment. A zone's "
    "curve overrides its country's or the system's. A plant with a Capacity credit of its own keeps it.",
    (
        reference(Names.TECHNOLOGY, "The technology of the plants or storage units.", required=True),
        *columns.AREA,
        number("Above", "MW", "The installed capacity at which the segment begins. The first has 0.", required=True),
        share(
            "Capacity credit",
            "The share of each MW in the segment that is firm. It may not rise from one segment to the next.",
            (0.001, math.inf),  # the last segments of a measured curve are small
            required=True,
            most=1,
        ),
    ),
    keys=("technology", *columns.AREA_KEYS, "above"),
)
