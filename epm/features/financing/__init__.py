"""Finance and tariff: how the plan is paid for, in nominal local currency. These inputs change no plan."""

from typing import Any

from epm.schema.columns import (
    LARGE_SHARE,
    RATE,
    SMALL_SHARE,
    Column,
    Names,
    Sheet,
    choice,
    number,
    reference,
    share,
    text,
    year,
)

_LONGEST = 200  # years
# What holds if no row gives a value. As a column's default, a scenario would scale it into cells that are left blank
# to be interpolated or inherited.
IF_NOT_GIVEN: dict[str, Any] = {
    "collection": 1.0,
    "owner": "utility",
    "grace": 0.0,
    "tax": 0.0,
    "foreign_share": 1.0,
    "financed_in": "foreign",
}


def _rate(name: str, help: str, blank: str) -> Column:
    return share(name, help, (RATE[0], 0.4), most=1, blank=blank)


def _inflation(name: str, help: str) -> Column:
    return share(name, f"{help} It is the rise from the year before.", SMALL_SHARE, blank="0", least=-0.5)


FINANCE_SETTINGS = Sheet(
    "Finance settings",
    "One row, which turns on the finance and tariff tables. It changes no plan. The unit local is the Local currency.",
    (
        reference(Names.COUNTRY, "The country whose utility is financed.", blank="the whole system, as one utility"),
        text("Local currency", "The currency of the tariff, such as KES.", blank="the currency of the case"),
        number(
            "Exchange rate",
            "local/$",
            "The rate in the Price year. It is needed with a Local currency.",
            blank="1",
            positive=True,
        ),
        year("Price year", "The year whose prices the case is in.", blank="the first year of the study"),
        choice(
            "Tariff method",
            ("rate base", "cash needs"),
            "The revenue requirement that sets the cost-reflective tariff and the subsidy. Both are shown.",
            default="rate base",
        ),
        share("Foreign share of fuel", "The share of fuel that is paid for in foreign currency.", default=1, most=1),
        share("Foreign share of O&M", "The share of O&M that is paid for in foreign currency.", default=0, most=1),
        number(
            "Opening rate base",
            "local million",
            "The book value of the utility's existing assets as the study begins.",
            blank="none",
        ),
        number(
            "Remaining life",
            "years",
            "The whole years over which the Opening rate base is written off.",
            blank="needed with an Opening rate base",
            positive=True,
            most=_LONGEST,
        ),
        _rate("Return on opening rate base", "Its nominal return, before tax.", "needed with an Opening rate base"),
        number("Opening equity", "local million", "The equity paid in before the study, for cash needs.", default=0),
        _rate("Return on opening equity", "Its nominal return, before tax.", "needed with Opening equity"),
    ),
    keys=("country",),
    after="Existing debt",
)

FINANCE_BY_YEAR = Sheet(
    "Finance by year",
    "Inflation, other costs, losses and the tariff path. Each column is interpolated between the years that it gives, "
    "and held beyond them, unless its help says otherwise.",
    (
        year("Calendar year", "Any year, not only a model year.", blank="every year", aliases=("Year",)),
        _inflation("Local inflation", "Inflation at home."),
        _inflation("Foreign inflation", "Inflation in the currency of the case."),
        number(
            "Exchange rate",
            "local/$",
            "The rate in this year. It is not interpolated.",
            blank="that of the year before, moved by the two rates of inflation",
            positive=True,
        ),
        number(
            "Network costs",
            "local million",
            "The yearly costs of the grid that the plan leaves out, at the prices of the Price year.",
            blank="0",
        ),
        number("Retail costs", "local/kWh", "The cost of each kWh sold, at the prices of the Price year.", blank="0"),
        share(
            "Total losses",
            "All technical and commercial losses, as a share of the energy sent out. They include the plan's own.",
            blank="only the losses in the plan",
            most=0.9,
        ),
        share("Collection", "The share of the bills that is paid.", LARGE_SHARE, blank="1", most=1, positive=True),
        number(
            "Tariff",
            "local/kWh",
            "The mean nominal tariff that is given. There is none before its first year, and after its last it rises "
            "with local inflation.",
            blank="none",
            positive=True,
        ),
    ),
    keys=("calendar_year",),
    after=FINANCE_SETTINGS.name,
)

FINANCING_TERMS = Sheet(
    "Financing terms",
    "Who owns each new project, and how it is financed. A blank is taken from the row of its technology, and then from "
    "the row that names nothing.",
    (
        reference(Names.ASSET, "The asset that the row covers. An existing one takes only an Owner.", blank="any"),
        reference(Names.TECHNOLOGY, "The technology whose new assets the row covers.", blank="any"),
        reference(Names.FUEL, "A fuel that has a Foreign share of its own. It takes no other cell.", blank="none"),
        choice("Owner", ("utility", "IPP"), "An IPP is an independent power producer.", blank="utility"),
        share("Debt share", "The share of the cost that is borrowed. The rest is equity.", most=1, blank="needed"),
        _rate("Interest", "The nominal rate on the debt.", "needed with debt"),
        number(
            "Tenor",
            "years",
            "The whole years from entry into service to the last repayment, with the Grace.",
            blank="needed with debt",
            positive=True,
            most=_LONGEST,
        ),
        number(
            "Grace", "years", "The first years in service, in which only interest is paid.", blank="0", most=_LONGEST
        ),
        _rate("Return on equity", "The nominal return, after tax.", "needed with equity"),
        number(
            "Depreciation",
            "years",
            "The whole years over which it is written off, and over which an IPP recovers its equity.",
            blank="its Life",
            positive=True,
            most=_LONGEST,
        ),
        share("Tax", "The rate of tax on profit.", blank="0", most=0.9),
        share("Foreign share", "The share of capex that is paid for in foreign currency.", blank="1", most=1),
        choice(
            "Financed in",
            ("foreign", "local"),
            "The currency of its debt, equity and book value, to which Interest and Return on equity apply.",
            blank="foreign",
        ),
    ),
    keys=("asset", "technology", "fuel"),
    after=FINANCE_BY_YEAR.name,
)

SHEETS = (FINANCE_SETTINGS, FINANCE_BY_YEAR, FINANCING_TERMS)
