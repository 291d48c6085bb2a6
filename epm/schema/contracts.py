"""The sheets of what has been promised: contracts for fuel, power and trade, demand response, and debt."""

from epm.schema.columns import (
    AREA,
    AREA_KEYS,
    BOUND,
    NONE,
    SEASON,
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

FUEL_CONTRACTS = Sheet(
    "Fuel contracts",
    "Take-or-pay: fuel that is paid for each year, whether or not it is burnt.",
    (
        reference(Names.FUEL, "The fuel.", required=True),
        *AREA,
        number("Untaken price", "$/{fuel}", "What is paid for fuel that is not taken.", blank="the fuel's price"),
    ),
    keys=("fuel", *AREA_KEYS),
    value=number("Quantity", "{fuel}/year", "The fuel contracted.", words=NONE),
    from_first_year=True,
)

POWER_CONTRACTS = Sheet(
    "Power contracts",
    "Capacity payments and take-or-pay power. They go by the capacity built, and closing early does not end them.",
    (
        reference(Names.PLANT, "The plant or store under contract.", required=True),
        year("First year", "The contract's first year.", blank="from the first year"),
        year(
            "Last year",
            "The contract's last year. A model year pays for the share of its span that is covered.",
            blank="to the end",
        ),
        number(
            "Capacity payment", "$/MW-year", "Paid on top of its annuity and fixed O&M.", default=0, usual=(1000, 2e6)
        ),
        share(
            "Take or pay", "The output that is paid for in any case, as a share of running flat out.", default=0, most=1
        ),
        number("Untaken price", "$/MWh", "What is paid for output that is not taken.", blank="its Variable O&M"),
    ),
    keys=("plant", "first_year"),
)

TRADE_CONTRACTS = Sheet(
    "Trade contracts",
    "Energy that one zone must or may send to a neighbour, at hours that the plan chooses.",
    (
        reference(Names.ZONE, "The zone that sends.", name="From", required=True),
        reference(Names.ZONE, "The zone that receives.", name="To", required=True),
        SEASON.but(blank="the whole year"),
        BOUND.but(required=False, default="at least"),
        flag("Net", "Whether what is sent back is taken off. With no, at most 0 bars the flow.", default=True),
    ),
    keys=("from", "to", "season", "bound"),
    value=number("Energy", "GWh", "The energy sent, before losses.", words=NONE),
    from_first_year=True,
)

DEMAND_RESPONSE = Sheet(
    "Demand response",
    "Load that is shed, or moved within its day, at a price. Give a Capacity, a Share, or both; the smaller holds.",
    (
        text("Programme", "Its name.", required=True, aliases=("Name",)),
        reference(Names.ZONE, "The zone whose demand responds.", required=True),
        choice("Kind", ("shed", "shift"), "shed load is gone. shift load comes back within the day.", required=True),
        number("Capacity", "MW", "The most by which demand falls, or rises, in a step.", blank="no limit but Share"),
        share("Share", "The same, as a share of the step's demand.", blank="no limit but Capacity", most=1),
        number("Price", "$/MWh", "The cost of one MWh shed or moved.", required=True),
        year("Start year", "The first year in which it can be called.", blank="from the first year"),
    ),
    keys=("programme",),
)

EXISTING_DEBT = Sheet(
    "Existing debt",
    "Debt service on what stands already. No plan can change it, so it is in the cost of supply, and not in the NPV.",
    (reference(Names.COUNTRY, "The country that pays.", blank="the system"),),
    keys=("country",),
    value=number("Payment", "$/year", "The debt service."),
    from_first_year=True,
)
