"""Demand response: load that is shed, or shifted within its day, at a price."""

from epm.schema.columns import Names, Sheet, choice, number, reference, share, text, year

DEMAND_RESPONSE = Sheet(
    "Demand response",
    "Load that is shed, or moved within its day, at a price. Give a Capacity, a Share, or both; the smaller applies.",
    (
        text("Programme", "Its name.", required=True, aliases=("Name",)),
        reference(Names.ZONE, "The zone whose demand responds.", required=True),
        choice(
            "Kind",
            ("shed", "shift"),
            "shed removes the load. shift moves it to other steps of the same day.",
            required=True,
        ),
        number("Capacity", "MW", "The most by which demand falls, or rises, in a step.", blank="no limit but Share"),
        share(
            "Share",
            "The most by which demand falls or rises, as a share of the step's demand.",
            blank="no limit but Capacity",
            most=1,
        ),
        number("Price", "$/MWh", "The cost of one MWh shed or moved.", required=True, by_year=True),
        year("Start year", "The first year in which it can be called.", blank="from the first year"),
    ),
    keys=("programme",),
    after="Solar thermal",
)

SHEETS = (DEMAND_RESPONSE,)
