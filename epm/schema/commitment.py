"""The sheet of unit commitment."""

from epm.schema.columns import Column, Names, Sheet, flag, number, reference, share

_BY_RAMP = "what it can ramp in the shortest step, but no less than its minimum"


def _minutes(name: str, help: str) -> Column:
    return number(name, "min", help, blank="too slow for any reserve")


CHARGING = (
    share("Minimum stable charging", "The least that a running pump draws, as a share of its size.", default=0, most=1),
    _minutes("Charge start time", "The time that an idle pump needs to reach full power."),
    _minutes("Charge stop time", "The time that a running pump needs to stop."),
    flag(
        "Reversible",
        "Whether a storage plant's pumps are also its turbines. Each unit then either pumps or generates, though two "
        "units may do different things.",
        default=True,
    ),
)
FUELLED = (
    number(
        "Heat rate at minimum",
        "{fuel}/MWh",
        "Its heat rate at the minimum stable output. Fuel use rises in a straight line from there to full load.",
        blank="from Part-load penalty",
        positive=True,
    ),
    share(
        "Part-load penalty",
        "The share by which the heat rate at minimum output is above Heat rate. Give this or Heat rate at minimum.",
        default=0,
    ),
    number("Start fuel", "{fuel}/MW", "The fuel burnt to start one MW, with its emissions.", default=0, usual=(0, 200)),
)

COMMITMENT = Sheet(
    "Commitment",
    "Unit commitment: plants and storage that run as groups of identical units, each on or off. Their Unit size gives "
    "the size of one unit. A plant's blank cells are filled from its technology's row here.",
    (
        reference(Names.PLANT, "The plant or storage unit that the row covers.", blank="those of the technology"),
        reference(Names.TECHNOLOGY, "The technology that the row covers."),
        share(
            "Minimum stable output", "The least output of a running unit, as a share of its size.", default=0, most=1
        ),
        number("Minimum up time", "h", "How long a unit stays on, once started.", default=0, usual=(0, 336)),
        number("Minimum down time", "h", "How long a unit stays off, once stopped.", default=0, usual=(0, 336)),
        share("Start power", "The most output of a unit in the step in which it starts.", blank=_BY_RAMP, most=1),
        share("Stop power", "The most output of a unit in its last step before it stops.", blank=_BY_RAMP, most=1),
        number(
            "Start cost",
            "$/MW",
            "The cost of starting one MW, apart from fuel.",
            default=0,
            usual=(0, 1000),
            by_year=True,
        ),
        *FUELLED,
        _minutes(
            "Start time",
            "The time that an idle unit needs to reach full output. While idle, it can provide the upward reserve "
            "products whose Activation time is at least this long.",
        ),
        _minutes(
            "Stop time",
            "The time that a running unit needs to stop. By stopping, it can provide the downward reserve products "
            "whose Activation time is at least this long.",
        ),
        *CHARGING,
    ),
    keys=("plant", "technology"),
    aliases=("Unit commitment",),
)
