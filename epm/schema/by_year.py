"""The sheet that gives any cost, heat rate, efficiency, outage rate or loss by year."""

from epm.schema.columns import GROWTH, Column, Kind, Names, Sheet, reference, text, year

BY_YEAR = Sheet(
    "By year",
    "Costs, heat rates, efficiencies, outage rates, losses and contract prices that change with the year. From its "
    "first year, a row takes the place of a cell on another sheet. A row with no Name fills only blank cells.",
    (
        text("Name", "The plant, line, zone, contract or programme that the row covers.", blank="any"),
        reference(Names.TECHNOLOGY, "The technology that the row covers.", blank="any"),
        text("Column", "The column that goes by year, such as Fixed O&M.", required=True),
        text("Sheet", "The sheet of that column.", blank="the one that has such a column and name"),
        text(
            "Where",
            "If the name has several rows on that sheet: the fuel, corner, product or other cell that tells them "
            "apart. Separate several with ';'.",
            blank="all of them",
        ),
        GROWTH.but(
            help="The real rate at which the value rises, after the last year that is given for it. It applies to "
            "filled cells too."
        ),
        year("Base year", "The last year before Growth applies.", blank="the last year given, or the first model year"),
    ),
    value=Column("Value", Kind.ANY, "The value, in the unit of its column. For capex, in the year of building."),
    keys=("name", "technology", "column", "sheet", "where"),
)
