"""The sheets of trade: lines between zones, and markets outside the study."""

from epm.schema.assets import BUILDING, CAPACITY, DATES, INVESTMENT, STATUS
from epm.schema.columns import AREA, NONE, POWER, SEASON, STEP, Names, Sheet, choice, number, reference, share, text

_FROM = reference(Names.ZONE, "The zone at one end.", name="From", required=True)
_TO = reference(Names.ZONE, "The zone at the other end.", name="To", required=True)
_LOSS = share("Loss", "The share of the power sent that does not arrive.", default=0, most=0.99, usual=(0.001, 0.3))

LINES = Sheet(
    "Lines",
    "Lines and pipes between zones. Each serves both directions, and each end pays half of its cost.",
    (
        text("Line", "The line's name.", required=True, defines=Names.LINE, aliases=("Name",)),
        _FROM,
        _TO,
        STATUS,
        CAPACITY.but(help="The most power sent. For a candidate, the most that may be installed at one time."),
        _LOSS,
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
    ),
    value=number("Limit", "MW", "The most power traded."),
)

EXTERNAL_PRICES = Sheet(
    "External prices",
    "The prices of outside markets, one column for each.",
    STEP,
    value=number("Price", "$/MWh", "The price of imports and exports; none closes the market.", least=None, words=NONE),
    across=Names.EXTERNAL_ZONE,
)

TRADE_SHARES = Sheet(
    "Trade shares",
    "Limits on external trade, as a share of demand.",
    (*AREA, _IN_OR_OUT, choice("Window", ("year", "step"), "Over the year, or in every step.", default="year")),
    value=share("Share", "The most external trade, as a share of demand.", words=NONE),
    from_first_year=True,
)
