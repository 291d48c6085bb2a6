"""The sheets of reserve products: what each is, how much is needed, and which plants may provide it."""

from epm.schema import columns
from epm.schema.columns import AREA, AREA_KEYS, Names, Sheet, choice, number, penalty, reference, share, text, year

RESERVE_PRODUCTS = Sheet(
    "Reserve products",
    "Kinds of operating reserve. Each MW counts for only one product, and does not also count for the sheet Spinning "
    "reserve.",
    (
        text("Product", "The product's name.", required=True, defines=Names.PRODUCT),
        choice("Direction", ("up", "down"), "up covers a shortage of power, and down covers an excess.", default="up"),
        number(
            "Activation time",
            "min",
            "The time within which it must be fully delivered. A plant can provide what it can ramp, or start, in "
            "this time.",
            required=True,
            positive=True,
            usual=(0.5, 480),
        ),
        share(
            "Spinning share",
            "The least share of it that must come from running units and batteries.",
            default=1,
            most=1,
            usual=columns.LARGE_SHARE,
        ),
        number(
            "Duration",
            "h",
            "How long a storage unit must be able to deliver the reserve that it provides.",
            default=1,
            usual=(0, 24),
        ),
        penalty(
            "Shortfall price",
            "$/MWh",
            "The cost of missing one MW for an hour.",
            blank="the setting Spinning reserve penalty",
        ),
    ),
    keys=("product",),
)

RESERVE_NEEDS = Sheet(
    "Reserve needs",
    "How much of a product an area needs in each step. The cells of a row add up, and so do the rows of one product "
    "and area.",
    (
        reference(Names.PRODUCT, "The product.", required=True),
        *AREA,
        reference(
            Names.TECHNOLOGY,
            "The plants whose output and capacity count in this row.",
            blank="every plant with a profile",
        ),
        year("Year", "The year of the row. None is needed before the first year given.", blank="every year"),
        number("Fixed", "MW", "A need that does not vary.", blank="none", usual=(0.5, 1e5)),
        share(
            "Of demand", "A share of the area's demand in the step.", blank="none", most=1, usual=columns.SMALL_SHARE
        ),
        share("Of output", "A share of those plants' output in the step.", blank="none", most=1),
        share("Of capacity", "A share of those plants' capacity.", blank="none", most=1, usual=columns.SMALL_SHARE),
        number(
            "Largest units",
            "",
            "The need is at least this many times the largest unit that may be installed in the area. It is a "
            "minimum, and is not added to the other cells.",
            blank="none",
            most=5,
        ),
    ),
    keys=("product", *AREA_KEYS, "technology", "year"),
    aliases=("Reserve requirements",),
)

RESERVE_PROVIDERS = Sheet(
    "Reserve providers",
    "Limits and costs of providing a product. With no row, a plant or storage unit provides all that it can, at no "
    "cost. A solar thermal plant, or one with a pond, needs a row to provide upward reserve. So does a plant with a "
    "profile, unless Curtailment lowers reserve is yes. A CHP plant needs a row to provide any reserve.",
    (
        reference(Names.PRODUCT, "The product.", blank="every product"),
        reference(Names.PLANT, "The plant or storage unit that the row covers.", blank="those of the technology"),
        reference(Names.TECHNOLOGY, "The technology that the row covers. A plant's own row overrides it."),
        share(
            "Share",
            "The most that it provides, as a share of capacity. With 0, it provides nothing.",
            blank="no limit",
            most=2,
        ),
        number("Cost", "$/MWh", "The cost of providing one MW for an hour.", default=0, by_year=True),
    ),
    keys=("product", "plant", "technology"),
)
