"""The sheets of observed data. They change no plan: the results compare the model with them."""

from functools import partial

from epm.schema.columns import AREA, AREA_KEYS, SEASON, STEP, Names, Sheet, number, reference, share, text, year

_YEAR = year("Year", "The model year that it is compared with.", blank="the first")
_WHEN = (SEASON.but(blank="the whole year"), _YEAR)

OBSERVED_GENERATION = Sheet(
    "Observed generation",
    "The actual output of plants, to compare with the model's.",
    (
        reference(Names.PLANT, "The one plant or storage unit that the row covers.", name="Asset", aliases=("Plant",)),
        reference(Names.TECHNOLOGY, "The technology that the row covers.", blank="any but storage"),
        reference(Names.FUEL, "The fuel that the row covers.", blank="any"),
        *AREA,
        *_WHEN,
        number("Energy", "GWh", "The output observed.", required=True),
    ),
    keys=("asset", "technology", "fuel", *AREA_KEYS, "season", "year"),
)

OBSERVED_TRADE = Sheet(
    "Observed trade",
    "The actual flows of power between zones, in each direction, to compare with the model's.",
    (
        reference(Names.ZONE, "The zone that sent.", name="From", required=True),
        reference(Names.ZONE, "The zone that received.", name="To", required=True),
        *_WHEN,
        number("Energy", "GWh", "The energy sent, without subtracting what was sent back.", required=True),
    ),
    keys=("from", "to", "season", "year"),
)

OBSERVED_PRICES = Sheet(
    "Observed prices",
    "Actual prices of power, one column for each zone. A row that covers several steps is compared with the model's "
    "mean over them. Steps may be left out.",
    tuple(_YEAR if column.key == "year" else column for column in STEP),
    value=number("Price", "$/MWh", "The price observed.", least=None),
    across=Names.ZONE,
)

_error = partial(share, least=None, most=1e6, blank="not known")
DAY_ERRORS = Sheet(
    "Day errors",
    "How far representative days are from the year that they were picked from. epm days fills it in, and the results "
    "repeat it.",
    (
        text("Series", "A column of a sheet with steps.", required=True),
        _error("Energy error", "The change in its yearly mean."),
        _error("Peak error", "The change in its highest value."),
        _error("Duration curve error", "The root mean square error of its sorted steps, divided by its highest value."),
        _error(
            "Step error",
            "The root mean square error of its steps in the order of Calendar, divided by its highest value.",
        ),
    ),
    keys=("series",),
)
