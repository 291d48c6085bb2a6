"""Contracts: take-or-pay fuel and power, capacity payments, contracted trade, and existing debt."""

from epm.schema.columns import AREA, AREA_KEYS, NONE, SEASON, Names, Sheet, flag, number, reference, share, year
from epm.schema.projects import BOUND

FUEL_CONTRACTS = Sheet(
    "Fuel contracts",
    "Take-or-pay: fuel that is paid for each year, whether or not it is burnt.",
    (
        reference(Names.FUEL, "The fuel.", required=True),
        *AREA,
        number(
            "Untaken price",
            "$/{fuel}",
            "What is paid for fuel that is not taken.",
            blank="the fuel's price",
            by_year=True,
        ),
    ),
    keys=("fuel", *AREA_KEYS),
    value=number("Quantity", "{fuel}/year", "The fuel contracted.", words=NONE),
    from_first_year=True,
    after="Construction",
)

POWER_CONTRACTS = Sheet(
    "Power contracts",
    "Capacity payments and take-or-pay power. They depend on the capacity built, and early retirement does not end "
    "them.",
    (
        reference(Names.PLANT, "The plant or storage unit under contract.", required=True),
        year("First year", "The contract's first year.", blank="from the first year"),
        year(
            "Last year",
            "The contract's last year. A model year pays for the share of its span that is covered.",
            blank="to the end",
        ),
        number(
            "Capacity payment",
            "$/MW-year",
            "A payment in addition to its annuity and fixed O&M.",
            default=0,
            usual=(1000, 2e6),
            by_year=True,
        ),
        share(
            "Take or pay",
            "The output that is paid for in any case, as a share of running at full capacity.",
            default=0,
            most=1,
        ),
        number(
            "Untaken price",
            "$/MWh",
            "What is paid for output that is not taken.",
            blank="its Variable O&M",
            by_year=True,
        ),
    ),
    keys=("plant", "first_year"),
    after="Fuel contracts",
)

TRADE_CONTRACTS = Sheet(
    "Trade contracts",
    "Energy that one zone must or may send to a neighbour, at hours that the plan chooses.",
    (
        reference(Names.ZONE, "The zone that sends.", name="From", required=True),
        reference(Names.ZONE, "The zone that receives.", name="To", required=True),
        SEASON.but(blank="the whole year"),
        BOUND.but(required=False, default="at least"),
        flag(
            "Net",
            "Whether the energy sent back is subtracted. With no, a limit of at most 0 forbids the flow.",
            default=True,
        ),
    ),
    keys=("from", "to", "season", "bound"),
    value=number("Energy", "GWh", "The energy sent, before losses.", words=NONE),
    from_first_year=True,
    after="Power contracts",
)

EXISTING_DEBT = Sheet(
    "Existing debt",
    "Debt service on existing assets. No plan can change it, so it is in the cost of supply, and not in the NPV.",
    (reference(Names.COUNTRY, "The country that pays.", blank="the system"),),
    keys=("country",),
    value=number("Payment", "$/year", "The debt service."),
    from_first_year=True,
    after="Trade contracts",
)

SHEETS = (FUEL_CONTRACTS, POWER_CONTRACTS, TRADE_CONTRACTS, EXISTING_DEBT)
