"""The sheets that make a study of a case: its scenarios and its sweeps. A plain solve does not read them."""

from epm.schema.columns import Column, Kind, Sheet, choice, text, year

BASE = "Base"
ON_CELLS = ("set", "scale", "add")
_SEVERAL = "Part several with ; and use * for any letters."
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
    "Other versions of this case, one change in a row, made in order. Run them with: epm run case.xlsx",
    (
        text("Scenario", "The scenario's name. It may have many rows.", required=True),
        _BUILDS_ON,
        choice(
            "Change",
            (*ON_CELLS, "delay", "exclude", "force", "swap"),
            "set, scale and add change cells by Value. delay puts off new assets by Value years. exclude leaves assets "
            "or rows out. force builds a candidate, at Value MW or its Capacity. swap puts the sheet or CSV file "
            "named in Value in place of Sheet.",
            blank="none",
        ),
        *_TARGET,
        Column("Value", Kind.ANY, "What the change sets, multiplies by or adds. To clear a cell, set it to: blank"),
    ),
    keys=(),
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
            "grid runs every combination of its labels' values. one at a time moves each label alone, for a tornado.",
            default="grid",
        ),
        text("Label", "What the results call this change.", blank="its name, column or sheet"),
        choice("Change", (*ON_CELLS, "delay", "force"), "As on Scenarios.", required=True),
        *_TARGET,
        Column("Values", Kind.ANY, "A list such as 10; 25; 50, or a range such as 0 to 100 by 10.", required=True),
    ),
    keys=(),
    aliases=("Sensitivities",),
)
STUDY_SHEETS = (SCENARIOS, SWEEPS)
