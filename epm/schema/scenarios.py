"""The sheets of a study: its scenarios, sweeps and uncertainties. A single solve does not read them."""

from epm.language import tr_name_noop
from epm.schema.columns import Column, Kind, Sheet, choice, share, text, year

BASE = "Base"
# Under Value, these clear a cell and swap in a sheet with no rows.
BLANK, EMPTY = tr_name_noop("blank"), tr_name_noop("empty")
ON_CELLS = ("set", "scale", "add")
_SEVERAL = "Separate several with ; and use * for any letters."
_BUILDS_ON = text("Builds on", "The scenario whose changes come first.", blank="the case as it is")
_TARGET = (
    text("Sheet", "The sheet that is changed.", blank="Plants, Storage, Converters and Lines"),
    text("Column", "The column or setting that is changed.", blank="the sheet's values"),
    text("Name", f"Only the plants, lines, profiles or other things so named. {_SEVERAL}", blank="any"),
    *(
        text(name, f"Only the rows of this {name.lower()}. {_SEVERAL}", blank="any")
        for name in ("Technology", "Fuel", "Country", "Zone", "Status")
    ),
    year("From year", "The first year that is changed. For force, the year in which it starts.", blank="the first"),
    year("To year", "The last year that is changed.", blank="the last"),
)

SCENARIOS = Sheet(
    "Scenarios",
    "Other versions of this case, with one change in each row. The changes are made in order. Run them with: epm run "
    "case.xlsx",
    (
        text("Scenario", "The scenario's name. It may have many rows.", required=True),
        _BUILDS_ON,
        choice(
            "Change",
            (*ON_CELLS, "delay", "exclude", "force", "swap"),
            "set, scale and add change cells by Value. delay postpones new assets by Value years. exclude leaves "
            "assets or rows out. force builds a candidate, at Value MW or its Capacity. swap puts the sheet or CSV "
            "file named in Value in place of Sheet.",
            blank="none",
        ),
        *_TARGET,
        Column("Value", Kind.ANY, "What the change sets, multiplies by or adds. To clear a cell, set it to: blank"),
    ),
)

SWEEPS = Sheet(
    "Sweeps",
    "Changes that are run for each of several values. Rows of one sweep with the same Label move together.",
    (
        text("Sweep", "The sweep's name. It may have many rows.", required=True),
        _BUILDS_ON,
        choice(
            "Kind",
            ("grid", "one at a time"),
            "grid runs every combination of its labels' values. one at a time moves each label alone, for a tornado "
            "chart.",
            default="grid",
        ),
        text("Label", "What the results call this change.", blank="its name, column or sheet"),
        choice("Change", (*ON_CELLS, "delay", "force"), "As on Scenarios.", required=True),
        *_TARGET,
        Column("Values", Kind.ANY, "A list such as 10; 25; 50, or a range such as 0 to 100 by 10.", required=True),
    ),
    aliases=("Sensitivities",),
)

_LIKELY = (
    text("Scenario", f"A scenario, or {BASE} for the case as it is.", required=True),
    share("Probability", "How likely it is.", blank="an equal part of what is left", most=1, positive=True),
)

FUTURES = Sheet(
    "Futures",
    "Scenarios of which one will come true, such as a drought or a delay. epm hedge plans for them all at once, as a "
    "two-stage stochastic program. epm risk samples from them.",
    _LIKELY,
    keys=("scenario",),
)

WEATHER_YEARS = Sheet(
    "Weather years",
    "Scenarios that each swap in the profiles, inflows or demand of another year of weather. epm adequacy dispatches "
    "a plan in each of them.",
    _LIKELY,
    keys=("scenario",),
)

UNCERTAINTIES = Sheet(
    "Uncertainties",
    "Changes whose value epm risk draws at random. Rows with the same name are drawn together, and the others "
    "independently.",
    (
        text("Uncertainty", "What the results call it. It may have many rows.", required=True),
        choice("Change", (*ON_CELLS, "delay"), "As on Scenarios. A delay is rounded to whole years.", required=True),
        *_TARGET,
        choice(
            "Distribution",
            ("uniform", "triangular", "normal"),
            "uniform and triangular stay within Low and High. For normal, Low and High are the 5th and 95th "
            "percentiles.",
            blank="triangular if there is a Likeliest, else uniform",
        ),
        Column("Low", Kind.ANY, "The low end of its value.", required=True),
        Column("Likeliest", Kind.ANY, "The peak of a triangular distribution.", blank="none"),
        Column("High", Kind.ANY, "The high end of its value.", required=True),
    ),
)
STUDY_SHEETS = (SCENARIOS, SWEEPS, FUTURES, UNCERTAINTIES, WEATHER_YEARS)
