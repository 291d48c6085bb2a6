"""The sheet of concentrated solar power."""

from epm.schema.assets import STATUSES, STORAGE
from epm.schema.columns import Column, Names, Sheet, choice, efficiency, number, reference, share


def _part(part: str, unit: str, size: str, ratio: Column) -> tuple[Column, ...]:
    return (
        number(
            f"{part} size",
            unit,
            f"{size} For a candidate, the most that may be installed.",
            blank=f"from {ratio.name}, or sized by the plan",
        ),
        ratio,
        choice(
            f"{part} status",
            STATUSES[:3],
            "candidate lets the plan size it.",
            blank="as the plant, or candidate if it has no size",
        ),
        number(
            f"{part} capex", f"$/{unit}", "Its overnight cost, in addition to the plant's.", default=0, by_year=True
        ),
        number(
            f"{part} fixed O&M",
            f"$/{unit}-year",
            "The yearly fixed cost of operation and maintenance.",
            default=0,
            by_year=True,
        ),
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
    "Concentrated solar power (CSP): the solar field and heat storage of a power block, which is a row of Plants with "
    "no profile. Sizes here are in MW and MWh of heat.",
    (
        reference(Names.PLANT, "The power block.", required=True),
        reference(
            Names.PROFILE, "The column of Profiles that gives the field's heat, as a share of its size.", required=True
        ),
        share("Turbine efficiency", "The power made from one MWh of heat.", required=True, most=1, positive=True),
        efficiency("Field efficiency", "The share of the field's heat that reaches the turbine or the heat storage."),
        *_part(
            "Field",
            "MW",
            "The heat that the field gathers where its profile is 1.",
            number(
                "Solar multiple",
                "",
                "The field's size, divided by the heat that the turbine needs at full output.",
                blank="sized separately",
                positive=True,
                usual=(1, 5),
            ),
        ),
        efficiency("Store efficiency", "The share of the heat stored that comes back."),
        *_part(
            "Store",
            "MWh",
            "The capacity of the heat storage, or 0 for none.",
            number(
                "Store hours",
                "h",
                "How long the full heat storage can run the turbine at full output.",
                blank="sized separately",
            ),
        ),
        number("Store variable O&M", "$/MWh", "The cost of heat drawn from storage.", default=0, by_year=True),
        STORAGE.by_key["cycle"].but(help="As on Storage. open starts each day empty.", by_technology=False),
    ),
    keys=("plant",),
    aliases=("CSP",),
)
