"""The sheets of hydro: reservoirs with their inflows, cascades and limits, ponds, and dry and wet years."""

from epm.schema.assets import WHICH
from epm.schema.columns import (
    LARGE_SHARE,
    SEASON,
    STEP,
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

MEAN = "Mean"  # what the results call the mean of the hydro conditions
_STORE = reference(Names.PLANT, "A row of Storage.", name="Store", required=True, aliases=("Reservoir", "Plant"))

RESERVOIRS = Sheet(
    "Reservoirs",
    "Storage units that have inflows of water, and may spill. If their Cycle is blank it is year, and they pump only "
    "if they have a Charge power. Water is counted as the energy that it stores, before the turbine's loss.",
    (
        _STORE,
        reference(
            Names.PLANT,
            "The reservoir that gets what this one releases and spills, and that its pumps draw from.",
            name="Releases to",
            blank="none",
        ),
        number(
            "Downstream yield",
            "MWh/MWh",
            "The energy that the water of one MWh here stores in the reservoir downstream: that reservoir's head "
            "divided by this one's.",
            default=1,
            positive=True,
            usual=(0.02, 50),
        ),
        number(
            "Spill cost",
            "$/MWh",
            "The cost of letting water pass unused. It cannot be given for a dam that the plan may build or retire.",
            default=0,
            by_year=True,
        ),
        flag("Renewable", "Whether its output counts towards renewable targets.", blank="yes, unless it pumps"),
        flag(
            "Carry-over",
            "Whether it carries water from year to year. The study then starts at its First level on Storage, and "
            "ends no lower. Without it, each year ends at the level at which it began.",
            default=False,
        ),
    ),
    keys=("store",),
)

INFLOWS = Sheet(
    "Inflows",
    "The water that reaches each reservoir, apart from what other reservoirs release: one column for each reservoir.",
    STEP,
    value=number("Inflow", "MW", "The energy that flows in."),
    across=Names.PLANT,
)

RESERVOIR_LIMITS = Sheet(
    "Reservoir limits",
    "Limits on a reservoir's level and output. A row for one season overrides a row for all seasons, cell by cell.",
    (
        _STORE,
        SEASON,
        share("Lowest level", "The least that it holds, as a share of its energy capacity.", default=0, most=1),
        share(
            "Highest level",
            "The most that it holds, for example for flood control.",
            default=1,
            most=1,
            usual=LARGE_SHARE,
        ),
        share("First level", "Its level when the season first begins.", blank="free", most=1),
        number(
            "Least output",
            "GWh",
            "The least that it generates in the season, in the years in which it is certain to be in service.",
            blank="none",
        ),
    ),
    keys=("store", "season"),
)

RUN_OF_RIVER = Sheet(
    "Run of river",
    "Run-of-river plants with pondage. Their Profile is the river's flow. It limits their energy over each window, in "
    "place of their output in each step.",
    (
        *WHICH,
        choice(
            "Window",
            ("day", "week"),
            "The span within which it shifts its water. A week ends with its season, and a representative day is a "
            "window of its own.",
            default="week",
        ),
        share("Base share", "The least output in every step, as a share of its mean in the window.", default=0, most=1),
    ),
    keys=("plant", "technology"),
)

HYDRO_CONDITIONS = Sheet(
    "Hydro conditions",
    "Dry, normal and wet years, with their probabilities. One plan serves them all, and its operating cost is their "
    "mean. A plant's row overrides its technology's, a row with years overrides one without, and then a row for one "
    "season overrides one for all.",
    (
        text("Condition", "The condition's name, such as Dry. It may have many rows.", required=True),
        share(
            "Probability",
            "How likely the condition is. Give it on one of the condition's rows.",
            blank="an equal part of what is left",
            most=1,
            positive=True,
        ),
        reference(Names.PLANT, "The plant or reservoir that the row covers.", blank="those of the technology"),
        reference(Names.TECHNOLOGY, "The technology whose plants and reservoirs the row covers."),
        SEASON,
        year("From year", "The first model year that the row covers.", blank="the first"),
        year("To year", "The last model year that the row covers.", blank="the last"),
        share(
            "Factor",
            "The water, as a share of the case's own. It scales a reservoir's inflow, or else a plant's profile, or "
            "else its availability, up to what the turbine can take.",
            (0.02, 3),
            blank="the case's own water",
            most=10,
        ),
    ),
    keys=("condition", "plant", "technology", "season", "from_year", "to_year"),
)
