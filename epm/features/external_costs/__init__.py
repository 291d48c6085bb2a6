"""External costs: harm that others bear, which is reported and may also count in the NPV."""

from epm.schema.columns import AREA, AREA_KEYS, Names, Sheet, flag, number, reference, text

EXTERNAL_COSTS = Sheet(
    "External costs",
    "Harm that others bear, such as that of air pollution. The cells of a row add up, and so do the rows.",
    (
        text("Harm", "Its name, such as Air pollution.", required=True, aliases=("Name",)),
        reference(Names.TECHNOLOGY, "The technology that the row covers.", blank="any"),
        reference(Names.FUEL, "The fuel that the row covers.", blank="any"),
        *AREA,
        reference(Names.POLLUTANT, "The pollutant that Per tonne is for.", blank="none"),
        number("Per tonne", "$/t", "The cost of a tonne emitted.", blank="none", by_year=True),
        number("Per fuel", "$/{fuel}", "The cost of one unit burnt.", blank="none", by_year=True),
        number("Per output", "$/MWh", "The cost of one MWh of output.", blank="none", by_year=True),
        number("Per capacity", "$/MW-year", "The yearly cost of one MW installed.", blank="none", by_year=True),
        flag(
            "In the NPV",
            "yes adds it to the cost, so that the plan takes it into account. no only reports it.",
            default=False,
        ),
    ),
    keys=("harm", "technology", "fuel", *AREA_KEYS, "pollutant"),
    after="Emission rates",
)

SHEETS = (EXTERNAL_COSTS,)
