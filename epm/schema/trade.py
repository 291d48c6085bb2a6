"""The sheets of trade: lines between zones, and markets outside the study."""

from epm.schema.assets import BUILDING, CAPACITY, DATES, INVESTMENT, STATUS
from epm.schema.columns import (
    AREA,
    LARGE_SHARE,
    NONE,
    POWER,
    SEASON,
    SMALL_SHARE,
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

_FROM = reference(Names.ZONE, "The zone at one end.", name="From", required=True)
_TO = reference(Names.ZONE, "The zone at the other end.", name="To", required=True)
_LOSS = share("Loss", "The share of the power sent that does not arrive.", default=0, most=0.99, usual=(0.001, 0.3))
_WHEELING = number(
    "Wheeling charge", "$/MWh", "What the receiving zone pays for each MWh that is sent.", default=0, usual=(0.05, 200)
)

LINES = Sheet(
    "Lines",
    "Lines and pipes between zones. Each end pays half of a line's cost.",
    (
        text("Line", "The line's name.", required=True, defines=Names.LINE, aliases=("Name",)),
        _FROM,
        _TO,
        STATUS,
        CAPACITY.but(help="The most power sent. For a candidate, the most that may be installed at one time."),
        _LOSS.but(by_year=True),
        *DATES,
        *(column.but(by_technology=False, usual=None) for column in INVESTMENT),
        *(column.but(by_technology=False, usual=None if "$" in column.unit else column.usual) for column in BUILDING),
        share(
            "Capacity credit",
            "The share of its inbound limit that counts towards a planning reserve.",
            default=0,
            most=1,
        ),
        share(
            "Reserve credit",
            "The share of its inbound limit that may count as spinning reserve, under the setting Line reserve share. "
            "Its flow is subtracted in full.",
            default=1,
            most=1,
        ),
        share(
            "Outage rate",
            "The share of the time that each circuit is out of service, at random. Only epm adequacy and epm elcc use "
            "it. To derate the line in the plan, use Line outages.",
            default=0,
            most=0.99,
            usual=(1e-5, 0.3),
            by_year=True,
        ),
        number("Repair time", "h", "How long such an outage lasts, on average.", default=24, positive=True),
        number("Circuits", "", "How many equal circuits it has. Each fails on its own.", default=1, least=1, most=100),
        number("Length", "km", "How long it is.", blank="none", usual=(1, 5000), aliases=("Distance",)),
        number("Capex per km", "$/MW-km", "What each km adds to its Capex.", blank="none", usual=(20, 50_000)),
        reference(Names.CARRIER, "The carrier that it transports, such as hydrogen or heat in a pipe.", default=POWER),
        number(
            "Reactance",
            "pu",
            "Lines that have a reactance follow DC power flow. Give all reactances on the same base.",
            blank="its flow is controlled",
            positive=True,
        ),
        flag("One way", "Whether it sends only from From to To. It then gives reserve only to To.", default=False),
        _WHEELING.but(by_year=True),
    ),
    keys=("line",),
    aliases=("Transmission",),
)

_DIRECTION = (
    reference(Names.LINE, "The line.", required=True),
    reference(Names.ZONE, "The end that the power is sent from.", name="From", blank="both directions"),
)

LINE_LIMITS = Sheet(
    "Line limits",
    "Limits of existing or committed lines that change with the direction, season or year. They replace Capacity from "
    "their first year. A direction's row overrides a season's.",
    (*_DIRECTION, SEASON),
    value=number("Limit", "MW", "The most power sent."),
)

LINE_LOSSES = Sheet(
    "Line losses",
    "Losses that change with the direction or year. They replace Loss from their first year.",
    _DIRECTION,
    value=_LOSS.but(default=None),
)

LINE_OUTAGES = Sheet(
    "Line outages",
    "The share of a line's limit that is out of service, for an existing or a new line. Planning reserves ignore it. "
    "A direction's row overrides a season's. The last value continues in later years, so type 0 when an outage ends.",
    (*_DIRECTION, SEASON),
    value=share("Outage", "The share by which the limit is lowered in every step.", most=1),
    from_first_year=True,
)

WHEELING_CHARGES = Sheet(
    "Wheeling charges",
    "Wheeling charges that change with the direction or year. They replace Wheeling charge from their first year.",
    _DIRECTION,
    value=_WHEELING.but(default=None),
)

LINE_GROUPS = Sheet(
    "Line groups",
    "Power lines that have a joint limit, as an interface or a corridor does. Each row adds one line to a group.",
    (
        text("Line group", "The group's name.", required=True, defines=Names.LINE_GROUP, aliases=("Interface",)),
        reference(Names.LINE, "A line of the group.", required=True),
        _FROM.but(help="The end of the line that sends when the group's flow is forward."),
    ),
    keys=("line_group", "line"),
)

FORWARD, REVERSE = "forward", "reverse"

LINE_GROUP_LIMITS = Sheet(
    "Line group limits",
    "Limits on the net flow of a group of lines in every step, which also cap the firm capacity of those lines. "
    "A direction's row overrides a season's.",
    (
        reference(Names.LINE_GROUP, "The group.", required=True, aliases=("Interface",)),
        choice("Direction", (FORWARD, REVERSE), "The direction that is limited.", blank="both directions"),
        SEASON,
    ),
    value=number("Limit", "MW", "The most power sent, less what is sent the other way, before losses.", words=NONE),
    from_first_year=True,
)

MINIMUM_FLOWS = Sheet(
    "Minimum flows",
    "Power that one zone must send to a neighbour in every step.",
    (_FROM.but(help="The zone that sends."), _TO.but(help="The zone that receives.")),
    value=number("Flow", "MW", "The least power sent, over all their lines together.", words=NONE),
    from_first_year=True,
)

NET_IMPORT_LIMITS = Sheet(
    "Net import limits",
    "The most that a country or zone may import from the study's other zones in a year, less its exports to them. "
    "Both are counted before losses. Outside markets do not count: see Trade shares.",
    (AREA[0].but(blank="that of the zone"), AREA[1].but(blank="every zone of the country")),
    value=share("Share", "The most net imports, as a share of demand.", words=NONE),
    from_first_year=True,
)

_IN_OR_OUT = choice("Direction", ("import", "export"), "Buying or selling.", required=True)

EXTERNAL_TRADE = Sheet(
    "External trade",
    "How much a zone may buy from, or sell to, a market outside the study.",
    (
        reference(Names.ZONE, "The zone that trades.", required=True),
        text("External zone", "The outside market.", required=True, defines=Names.EXTERNAL_ZONE),
        _IN_OR_OUT,
        SEASON,
        share(
            "Capacity credit",
            "The share of an import's limit that counts towards the planning reserve and the zonal reserve.",
            blank="that of the row for every season, or else 0",
            most=1,
        ),
    ),
    keys=("zone", "external_zone", "direction", "season"),
    value=number("Limit", "MW", "The most power traded."),
)

EXTERNAL_PRICES = Sheet(
    "External prices",
    "The prices of outside markets, one column for each.",
    STEP,
    value=number("Price", "$/MWh", "The price of imports and exports; none closes the market.", least=None, words=NONE),
    across=Names.EXTERNAL_ZONE,
)

IMPORT_CONTRACTS = Sheet(
    "Import contracts",
    "Contracts to buy power from outside the study. What is taken counts as an external import.",
    (
        text("Contract", "The contract's name.", required=True, aliases=("Name",)),
        reference(Names.ZONE, "The zone that receives the power, and pays for it.", required=True),
        STATUS.but(
            help="existing or committed is signed. candidate is signed if that lowers the cost, and then holds to its "
            "Last year. excluded is left out."
        ),
        number("Capacity", "MW", "The power delivered. For a candidate, the most that may be signed.", required=True),
        DATES[0].but(help="The first year in which it holds, or may be signed.", aliases=("First year",)),
        year("Last year", "The last year in which it holds.", blank="to the end"),
        number(
            "Price",
            "$/MWh",
            "What is paid for the energy taken.",
            required=True,
            usual=(1, 5000),
            aliases=("Energy price",),
            by_year=True,
        ),
        number(
            "Capacity charge",
            "$/MW-year",
            "What is paid for the contracted capacity, whether or not it is used.",
            default=0,
            usual=(1000, 2e6),
            aliases=("Capacity payment",),
            by_year=True,
        ),
        share(
            "Firm share",
            "The share of Capacity that counts towards a planning reserve.",
            default=0,
            most=1,
            usual=LARGE_SHARE,
            aliases=("Capacity credit",),
            by_year=True,
        ),
        share(
            "Take or pay",
            "The energy that is paid for each year in any case, as a share of taking the full Capacity in every hour.",
            default=0,
            most=1,
            by_year=True,
        ),
        number(
            "Untaken price", "$/MWh", "What is paid for such energy that is not taken.", blank="its Price", by_year=True
        ),
        share(
            "Outage rate",
            "The share of the time in which it cannot deliver.",
            default=0,
            most=0.99,
            usual=SMALL_SHARE,
            by_year=True,
        ),
        number("Repair time", "h", "How long an outage lasts on average, for epm adequacy.", default=24, positive=True),
        number(
            "Unit size",
            "MW",
            "The variants mip-build and mip sign a candidate only in blocks of this size. For all or nothing, type "
            "its Capacity.",
            blank="any amount",
            positive=True,
        ),
        year("Last start year", "The last year in which a candidate may be signed.", blank="any"),
        flag("DC link", "Whether it is delivered over HVDC, for the sheet Non-synchronous limits.", default=False),
    ),
    keys=("contract",),
)

TRADE_SHARES = Sheet(
    "Trade shares",
    "Limits on external trade, import contracts included, as a share of demand.",
    (*AREA, _IN_OR_OUT, choice("Window", ("year", "step"), "Over the year, or in every step.", default="year")),
    value=share("Share", "The most external trade, as a share of demand.", words=NONE),
    from_first_year=True,
)
