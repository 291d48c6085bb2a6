"""The sheet of concentrated solar power."""

from epm.schema.assets import STATUSES, STORAGE
from epm.schema.columns import LARGE_SHARE, Column, Names, Sheet, choice, number, reference, share


def _part(part: str, unit: str, size: str, ratio: Column) -> tuple[Column, ...]:
    return (
        number(
            f"{part} size",
            unit,
            f"{size} For a candidate, the most that may stand.",
            blank=f"from {ratio.name}, or sized by the plan",
        ),
        ratio,
        choice(
            f"{part} status",
            STATUSES[:3],
            "candidate lets the plan size it.",
            blank="as the plant, or candidate if it has no size",
        ),
        number(f"{part} capex", f"$/{unit}", "Its overnight cost, on top of the plant's.", default=0),
        number(f"{part} fixed O&M", f"$/{unit}-year", "The yearly cost of keeping it.", default=0),
        number(
            f"{part} life",
            "years",
            "How long it lasts. If its size is given, it is renewed for as long as the plant runs.",
            blank="the plant's",
            positive=True,
        ),
    )


SOLAR_THERMAL = Sheet(
    "Solar thermal",
    "CSP: the solar field and heat store of a power block, which is a row of Plants with no profile. Sizes "
    "here are of heat.",
    (
        reference(Names.PLANT, "The power block.", required=True),
        reference(
            Names.PROFILE, "The column of Profiles that gives the field's heat, as a share of its size.", required=True
        ),
        share("Turbine efficiency", "The power made from one MWh of heat.", required=True, most=1, positive=True),
        share(
            "Field efficiency",
            "The share of the field's heat that reaches the turbine or the store.",
            default=1,
            most=1,
            positive=True,
            usual=LARGE_SHARE,
        ),
        *_part(
            "Field",
            "MW",
            "The heat that the field gathers where its profile is 1.",
            number(
                "Solar multiple",
                "",
                "The field's size, over what runs the turbine flat out.",
                blank="sized apart",
                positive=True,
                usual=(1, 5),
            ),
        ),
        share(
            "Store efficiency",
            "The share of the heat stored that comes back.",
            default=1,
            most=1,
            positive=True,
            usual=LARGE_SHARE,
        ),
        *_part(
            "Store",
            "MWh",
            "The heat that the store holds; 0 for none.",
            number("Store hours", "h", "How long the full store runs the turbine flat out.", blank="sized apart"),
        ),
        number("Store variable O&M", "$/MWh", "The cost of heat drawn from the store.", default=0),
        STORAGE.by_key["cycle"].but(help="As on Storage. open starts each day empty.", by_technology=False),
    ),
    keys=("plant",),
    aliases=("CSP",),
)
