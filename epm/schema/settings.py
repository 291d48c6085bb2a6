"""The sheet Settings, which has one row for each setting."""

import math

from epm import features
from epm.language import LANGUAGES
from epm.schema.columns import (
    RATE,
    SMALL_SHARE,
    Column,
    Kind,
    Sheet,
    choice,
    flag,
    number,
    penalty,
    share,
    text,
    year,
)
from epm.version import CASE_FORMAT

VARIANTS = ("mo", "lp", "mip-build", "mip")  # each adds to the one before
INTEGER_BUILDS = VARIANTS[2:]
FUEL_PER_MWH = {"MMBtu": 3.412141633, "GJ": 3.6, "MWh": 1.0}
# What a new workbook has in place of a default. The penalty is above the yearly cost of any of its firm plants.
TEMPLATE_SETTINGS = {
    "Planning reserve penalty": 1_000_000,
    "First order year": "first year",
    "Firm duration": 4,
    "Loss basis": "sent out",
    "Storage bears losses": "no",
}


CVAR_WEIGHT = share(
    "CVaR weight",
    "For epm hedge: the weight on the mean NPV of the worst scenarios (CVaR). The rest is on the expected NPV.",
    default=0,
    most=1,
)
CVAR_TAIL = share(
    "CVaR tail",
    "For epm hedge: the probability of the worst scenarios whose mean NPV is the CVaR.",
    default=0.1,
    most=1,
    positive=True,
)
MAP_FILE = text(
    "Map file",
    "A GeoJSON file for the report's map, by its path from the workbook's folder. Its features are matched to the "
    "zones and countries by name.",
    blank="no borders",
)
LANGUAGE = choice(
    "Language",
    LANGUAGES,
    "The language of messages, results and reports: en for English, or fr for French. It does not affect the plan. "
    "The option --language overrides it.",
    blank="English",
)
_CORE_SETTINGS = (
    text("Name", "The title of the study, shown in the results.", blank="the name of the file"),
    text("Currency", "The currency of all money in the case. A $ in a header stands for it.", default="USD"),
    choice("Fuel unit", tuple(FUEL_PER_MWH), "The unit of fuel in heat rates, prices and limits.", default="MMBtu"),
    choice(
        "Variant",
        VARIANTS,
        "mo is the merit order, with no commitment, ramps or operating reserves. lp adds them, with continuous sizes. "
        "mip-build builds whole units (integer sizes) where Whole units says so. mip also has integer unit "
        "commitment.",
        default="lp",
    ),
    share(
        "Discount rate",
        "The real yearly rate at which future costs are discounted.",
        default=0.06,
        most=0.5,
        usual=RATE,
    ),
    share(
        "Cost of capital",
        "The real rate at which capex is turned into annuities. A zone or an asset may have its own.",
        blank="the discount rate",
        most=0.5,
        aliases=("WACC",),
        usual=RATE,
    ),
    choice(
        "Discounting",
        ("EPM", "exact"),
        "EPM discounts each model year to the middle of the years that it represents, as the World Bank's model does. "
        "exact discounts each calendar year.",
        default="EPM",
    ),
    choice("Annuity timing", ("year-end", "start-of-year"), "When in the year an annuity is due.", default="year-end"),
    choice(
        "Lives",
        ("model years", "calendar years"),
        "With model years, an asset counts in full if it runs in the model year. With calendar years, it counts only "
        "for the years of the span in which it runs, and a candidate is built in a span's first year.",
        default="model years",
    ),
    year(
        "First order year",
        "The first year in which a candidate can be ordered. It cannot start before this year plus its Lead time. "
        "Type first year for the first year of the study.",
        blank="Lead time delays nothing",
        words={"first year": -math.inf},
    ),
    number(
        "End effects",
        "years",
        "How many years after the study repeat the costs of the last model year, in the NPV. Type for ever for a "
        "perpetuity. It needs a Discount rate above 0.",
        blank="none",
        words={"for ever": math.inf, "forever": math.inf},
    ),
    flag("Days wrap", "Whether ramps and commitment continue from a day's last step to its first.", default=True),
    flag(
        "Days follow on",
        "Whether the days of Time are consecutive, so that ramps and commitment continue from each day to the next. "
        "Days wrap then joins only the last day to the first. Days with time stamps are always consecutive.",
        default=False,
    ),
    choice(
        "Loss basis",
        ("demand", "sent out"),
        "What Grid losses on Zones is a share of. With 20 % of demand, 100 MW of demand need 120 MW. With 20 % of what "
        "is sent out, as utilities report it, they need 125 MW.",
        default="demand",
    ),
    flag(
        "Storage bears losses",
        "Whether the power that charges storage bears Grid losses. Storage on the transmission grid does not.",
        default=True,
    ),
    penalty("Value of lost load", "$/MWh", "The cost of demand that is not served.", 1000, aliases=("VoLL",)),
    penalty("Surplus penalty", "$/MWh", "The cost of power that must be generated and cannot be used.", 100),
    number("Curtailment penalty", "$/MWh", "The cost of unused output of plants with a profile.", default=0),
    penalty(
        "Planning reserve penalty",
        "$/MW-year",
        "The cost of missing firm capacity. The margin is met only if this cost is above a firm plant's yearly cost.",
        100_000,
    ),
    penalty("Spinning reserve penalty", "$/MWh", "The cost of missing spinning reserve.", 100),
    penalty("CO2 backstop", "$/t", "The cost of emitting above a CO2 cap.", 300),
    penalty("Renewable shortfall penalty", "$/MWh", "The cost of missing a renewable target.", 300),
    share(
        "Peak window",
        "Steps whose system demand is within this share of its peak set the capacity credit of plants with a profile.",
        default=0.05,
        most=1,
        usual=SMALL_SHARE,
    ),
    number(
        "Firm duration",
        "h",
        "The hours a day for which firm capacity must hold its output. With it, a blank Capacity credit follows the "
        "energy of storage, and the water of hydro in a dry year.",
        blank="storage and dams count in full",
        positive=True,
        most=24,
    ),
    number(
        "LOLE target",
        "days/year",
        "The most days a year with lost load, on average: 0.1 is one day in ten years. epm solve then checks its plan "
        "with random outages, and warns if it is missed. epm adequacy --refine plans for it.",
        blank="no check",
        most=365,
    ),
    number(
        "Capital limit",
        "$",
        "The most that the discounted annuities of plants and storage may add up to.",
        blank="no limit",
    ),
    share(
        "Line reserve share",
        "The share of unused inbound line capacity that counts as spinning reserve.",
        default=0,
        most=1,
    ),
    flag(
        "Curtailment lowers reserve",
        "Whether a plant with a profile adds only the uncertain part of its output to the need for upward reserve "
        "products, and may provide them once that part is curtailed.",
        default=False,
    ),
    number(
        "Foresight",
        "years",
        "For myopic planning: each model year is decided with a view of only this many years, including itself.",
        blank="the whole study",
        least=1,
    ),
    year(
        "Hedge until",
        "For epm hedge: what is built or retired up to this year (the first stage) is the same in all the scenarios "
        "on Futures.",
        blank="the first model year",
    ),
    CVAR_WEIGHT,
    CVAR_TAIL,
    text(
        "LCOE capacity factors",
        "The capacity factors at which the LCOE of each candidate is shown. They do not affect the plan.",
        default="10%, 20%, 40%, 60%, 80%",
    ),
    year(
        "Screening year",
        "The model year whose costs and prices the screening curves show. It does not affect the plan.",
        blank="the first model year in which the most candidates can be built",
    ),
    share(
        "Gap",
        "A solve stops when no plan can be cheaper by more than this share of the NPV. The option --gap overrides it.",
        blank="0.01 %, or up to 0.5 % with integer builds or commitment",
        most=0.99,
        usual=(0, 0.05),
        aliases=("MIP gap", "Optimality gap"),
    ),
    number(
        "Time limit",
        "seconds",
        "Each solve stops after this time, and keeps its best plan. The option --time-limit overrides it.",
        blank="no limit",
        positive=True,
    ),
    MAP_FILE,
    LANGUAGE,
    text(
        "Code page",
        "The code page of the case's CSV files that are not in Unicode, such as 1250 or cp932.",
        blank="guessed, with a warning",
    ),
    number("Format version", "", "The layout of this workbook. Leave it as it is.", default=CASE_FORMAT, positive=True),
)
SETTING_ROWS = features.merged(_CORE_SETTINGS, "schema", "SETTINGS")

SETTINGS = Sheet(
    "Settings",
    "Rates, penalties and conventions for the whole study.",
    (
        text("Setting", "The name of the setting.", required=True),
        Column("Value", Kind.ANY, "Its value.", blank="the default"),
        text("Unit", "The unit of the value."),
        text("Help", "What the setting does."),
    ),
    keys=("setting",),
)
