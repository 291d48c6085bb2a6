"""Must-run: ancillary services, as a minimum power of an area's synchronous plants and storage in every step."""

from epm.schema.columns import AREA, AREA_KEYS, Names, Sheet, number, penalty, reference, share, year

MUST_RUN = Sheet(
    "Must run",
    "Ancillary services, as the least power of an area's synchronous plants and storage in every step. The charging "
    "of storage counts as well as its output. The cells of a row add up, and so do the rows of one area.",
    (
        *AREA,
        reference(
            Names.TECHNOLOGY,
            "The plants whose capacity and peak output count in this row.",
            blank="every plant with a profile that is not synchronous",
        ),
        year("Year", "The year of the row. None is needed before the first year given.", blank="every year"),
        number("Fixed", "MW", "A need that does not vary.", blank="none", usual=(0.5, 1e5)),
        share("Of peak demand", "A share of the area's peak demand.", blank="none", most=1),
        share("Of peak output", "A share of those plants' capacity times their profile's peak.", blank="none", most=1),
        share("Of capacity", "A share of those plants' capacity.", blank="none", most=1),
    ),
    keys=(*AREA_KEYS, "technology", "year"),
    aliases=("Ancillary services",),
    from_first_year=True,
    after="Spinning reserve",
)
PENALTY = penalty(
    "Must-run penalty",
    "$/MWh",
    "The cost of missing what the sheet Must run asks for.",
    1000,
    after="Spinning reserve penalty",
)

SHEETS = (MUST_RUN,)
SETTINGS = (PENALTY,)
