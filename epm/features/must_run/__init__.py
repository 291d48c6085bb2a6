"""What keeps an area's synchronous machines running in every step: must-run, inertia and the non-synchronous share."""

from epm.language import tr_noop
from epm.schema.columns import AREA, AREA_KEYS, LARGE_SHARE, NONE, Names, Sheet, number, penalty, reference, share, year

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

LEAST_INERTIA = Sheet(
    "Least inertia",
    "The inertia that an area must have in every step. Plants and storage give it by their Inertia constant.",
    AREA,
    value=number("Inertia", "MWs", "The least kinetic energy of the machines online.", usual=(5, 5e6), words=NONE),
    from_first_year=True,
    after=MUST_RUN.name,
)
INERTIA_PENALTY = penalty(
    "Inertia penalty",
    "$/MWs-h",
    "The cost of lacking one MWs of the Least inertia for an hour.",
    200,
    after=PENALTY.name,
)

NON_SYNCHRONOUS_LIMITS = Sheet(
    "Non-synchronous limits",
    "The greatest system non-synchronous penetration (SNSP) of an area in every step: the output of the plants and "
    "storage that are not Synchronous, plus imports over DC links, as a share of all load plus exports.",
    AREA,
    value=share("Share", "The greatest non-synchronous share.", LARGE_SHARE, most=1, words=NONE),
    from_first_year=True,
    aliases=("SNSP limits",),
    after=LEAST_INERTIA.name,
)
DC_LINKS = Sheet(
    "DC links",
    "The lines and outside markets whose imports are non-synchronous, for the sheet Non-synchronous limits. All others "
    "are AC. A row names one of the two.",
    (
        reference(Names.LINE, "An HVDC line.", blank="none"),
        reference(Names.EXTERNAL_ZONE, "An outside market that is reached over HVDC.", blank="none"),
    ),
    keys=("line", "external_zone"),
    after=NON_SYNCHRONOUS_LIMITS.name,
)
SHARE_PENALTY = penalty(
    "Non-synchronous penalty",
    "$/MWh",
    "The cost of non-synchronous supply beyond what the sheet Non-synchronous limits allows.",
    1000,
    after=INERTIA_PENALTY.name,
)

SHEETS = (MUST_RUN, LEAST_INERTIA, NON_SYNCHRONOUS_LIMITS, DC_LINKS)
POLICIES = (MUST_RUN, LEAST_INERTIA, NON_SYNCHRONOUS_LIMITS)
SETTINGS = (PENALTY, INERTIA_PENALTY, SHARE_PENALTY)
QUESTIONS = (
    (
        "Questions on reliability",
        tr_noop("How do I keep the grid stable with much sun and wind?"),
        tr_noop("Require some synchronous output or some inertia, or limit the non-synchronous share."),
        POLICIES,
    ),
)
