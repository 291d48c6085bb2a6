"""The sheets that tie projects to one another, limit what is built, and say when it is paid for."""

from epm.schema.columns import AREA, AREA_KEYS, NONE, Names, Sheet, choice, flag, number, reference, share, text

BOUND = choice("Bound", ("at least", "at most", "exactly"), "Which way the limit holds.", required=True)
TECHNOLOGY_GROUP = reference(Names.TECHNOLOGY_GROUP, "Several technologies that the row covers together.", blank="any")
GROUP = (
    reference(
        Names.ASSET,
        "The one plant, storage unit, converter or line that the row covers.",
        blank="every plant and storage unit",
    ),
    reference(Names.TECHNOLOGY, "The technology that the row covers.", blank="any"),
    TECHNOLOGY_GROUP,
    reference(Names.FUEL, "The fuel that the row covers.", blank="any"),
    *AREA,
)
GROUP_KEYS = ("asset", "technology", "technology_group", "fuel", *AREA_KEYS)
_COUNTED = choice(
    "Counted",
    ("so far", "each year"),
    "so far adds up everything from the study's start. each year is a mean over the calendar years that a model year "
    "represents.",
    default="so far",
)

RETROFITS = Sheet(
    "Retrofits",
    "New assets that can be built only when a named plant retires, in the same model year. That plant may retire "
    "early to make room.",
    (
        reference(Names.PLANT, "The new plant, storage unit or converter.", required=True),
        reference(Names.PLANT, "The plant that it takes the place of.", name="Replaces", required=True),
        number(
            "Ratio",
            "MW/MW",
            "The new capacity that one MW retired makes room for.",
            default=1,
            positive=True,
            usual=(0.05, 5),
        ),
        flag("Applies", "no keeps the row, but lets the two be planned independently.", default=True),
    ),
    keys=("plant",),
)

PROJECT_LINKS = Sheet(
    "Project links",
    "Projects that need or exclude one another. Each needs a Capacity. Only the variants mip-build and mip make "
    "the choice all or nothing.",
    (
        reference(Names.ASSET, "A plant, storage unit, converter or line.", name="Project", required=True),
        choice(
            "Link",
            ("needs", "excludes"),
            "With needs, it may be in service only while one unit of the other is, or all of the other if that has no "
            "unit size. With excludes, only one of the two may ever be in service.",
            required=True,
        ),
        reference(Names.ASSET, "The other project.", name="Other", required=True),
    ),
    keys=("project", "other"),
)

NEW_CAPACITY = Sheet(
    "New capacity",
    "The least or the most new capacity of an asset or a group, committed assets included.",
    (
        *GROUP,
        BOUND,
        _COUNTED,
        number(
            "Penalty",
            "$/MW-year",
            "The cost of each MW too many or too few, in each year that the model year represents.",
            blank="a hard constraint",
            positive=True,
        ),
    ),
    keys=(*GROUP_KEYS, "bound", "counted"),
    value=number("Limit", "MW", "The capacity built.", words=NONE),
    from_first_year=True,
)

CAPACITY_LIMITS = Sheet(
    "Capacity limits",
    "The least or the most installed capacity of an asset or a group, existing and new together.",
    (
        *GROUP,
        flag("CHP only", "Whether only plants on CHP, or with a Minimum profile, count.", default=False),
        BOUND,
    ),
    value=number("Limit", "MW", "The installed capacity.", words=NONE),
    from_first_year=True,
)

TECHNOLOGY_GROUPS = Sheet(
    "Technology groups",
    "Technologies that a limit covers together, such as sun and wind. Give one row for each member.",
    (
        text("Technology group", "The group's name.", required=True, defines=Names.TECHNOLOGY_GROUP),
        reference(Names.TECHNOLOGY, "A technology that belongs to it.", required=True),
    ),
    keys=("technology_group", "technology"),
)

CAPITAL_BUDGET = Sheet(
    "Capital budget",
    "The most overnight capital that may be spent within the study, in the years that Construction gives.",
    (*AREA, _COUNTED),
    value=number("Budget", "$", "The money spent, not discounted.", words=NONE),
    from_first_year=True,
)

CONSTRUCTION = Sheet(
    "Construction",
    "When capex is spent, for the spending table and the budget. Without rows, it is spent evenly over the Lead "
    "time, or else in the start year.",
    (
        reference(Names.ASSET, "The asset that the row covers.", blank="those of the technology"),
        reference(Names.TECHNOLOGY, "The technology that the row covers. An asset's own rows override it."),
        number(
            "Years before",
            "years",
            "0 is the year in which it starts to run, 1 the year before, and so on.",
            required=True,
            most=50,
        ),
        share("Share", "The share of capex spent in that year. They must add up to 100%.", required=True, most=1),
    ),
    keys=("asset", "technology", "years_before"),
)

OWN_LIMITS = Sheet(
    "Own limits",
    "Linear constraints of your own. Each bounds the sum of its rows on Own limit terms, in every model year.",
    (text("Limit", "The limit's name.", required=True, defines=Names.LIMIT), BOUND),
    keys=("limit",),
    value=number("Value", "", "What the terms must add up to.", least=None, words=NONE),
    from_first_year=True,
)

OWN_LIMIT_TERMS = Sheet(
    "Own limit terms",
    "The terms of your own limits: a factor times a quantity of a group.",
    (
        reference(Names.LIMIT, "The limit that the term belongs to.", required=True),
        number("Factor", "", "What the quantity is multiplied by.", default=1, least=None),
        choice(
            "Quantity",
            ("capacity", "new capacity", "output", "demand", "peak demand"),
            "Capacities and the peak are in MW. Output and demand are in GWh a year. new capacity is what is "
            "built in the model year.",
            required=True,
        ),
        *GROUP,
    ),
    keys=("limit", "quantity", *GROUP_KEYS),
)
