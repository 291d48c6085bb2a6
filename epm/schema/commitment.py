"""The sheet of plants and stores whose units are started and stopped."""

from epm.schema.columns import Names, Sheet, flag, number, reference, share

_BY_RAMP = "what it can ramp in the shortest step, but no less than its minimum"
CHARGING = (
    share("Minimum stable charging", "The least that a running pump draws, as a share of its size.", default=0, most=1),
    number("Charge start time", "min", "How soon an idle pump can draw in full.", blank="too slow for any reserve"),
    number("Charge stop time", "min", "How soon a running pump can stop.", blank="too slow for any reserve"),
    flag(
        "Reversible",
        "Whether a store's pumps are its turbines. Each unit then runs one way at a time, though two may differ.",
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
    share("Part-load penalty", "In place of that: how far the heat rate at minimum is above Heat rate.", default=0),
    number("Start fuel", "{fuel}/MW", "The fuel burnt to start one MW, with its emissions.", default=0, usual=(0, 200)),
)

COMMITMENT = Sheet(
    "Commitment",
    "Plants and stores that run as clusters of like units, each on or off. Their Unit size says how large a unit is. "
    "A plant's blank cells are filled from its technology's row here.",
    (
        reference(Names.PLANT, "The plant or store that the row covers.", blank="those of the technology"),
        reference(Names.TECHNOLOGY, "The technology that the row covers."),
        share(
            "Minimum stable output", "The least output of a running unit, as a share of its size.", default=0, most=1
        ),
        number("Minimum up time", "h", "How long a unit stays on, once started.", default=0, usual=(0, 336)),
        number("Minimum down time", "h", "How long a unit stays off, once stopped.", default=0, usual=(0, 336)),
        share("Start power", "The most output of a unit in the step in which it starts.", blank=_BY_RAMP, most=1),
        share("Stop power", "The most output of a unit in its last step before it stops.", blank=_BY_RAMP, most=1),
        number("Start cost", "$/MW", "The wear of starting one MW, apart from fuel.", default=0, usual=(0, 1000)),
        *FUELLED,
        number(
            "Start time",
            "min",
            "How soon an idle unit can give full output. It stands by for upward products that allow this long.",
            blank="too slow for any reserve",
        ),
        number(
            "Stop time",
            "min",
            "How soon a running unit can stop. It stands by for downward products that allow this long.",
            blank="too slow for any reserve",
        ),
        *CHARGING,
    ),
    keys=("plant", "technology"),
    aliases=("Unit commitment",),
)
