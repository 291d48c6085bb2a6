"""The planner's questions that the guide of a case answers, and the sheets that each answer needs."""

from typing import NamedTuple

from epm import features
from epm.language import tr_noop


class Question(NamedTuple):
    text: str
    answer: str
    sheets: tuple[str, ...]


def _ask(text: str, answer: str, *sheets: str) -> Question:
    return Question(text, answer, sheets)


QUESTIONS: dict[str, tuple[Question, ...]] = {
    tr_noop("Questions on demand and time"): (
        _ask(
            tr_noop("How do I give demand a daily shape?"),
            tr_noop(
                "Fill in the column Demand on Profiles, and name it as the zone's Demand profile. Or give the MW of "
                "every step on Demand by step."
            ),
            "Profiles",
            "Zones",
            "Demand by step",
        ),
        _ask(
            tr_noop("How do I use a year of hourly data?"),
            tr_noop(
                "Paste the hours on Profiles, or name their CSV file on Files. epm days then picks representative "
                "days, and fills in Calendar and Day errors."
            ),
            "Files",
            "Calendar",
            "Day errors",
        ),
        _ask(
            tr_noop("How do I let customers shift or shed load?"),
            tr_noop("Give each programme a size and a price."),
            "Demand response",
        ),
    ),
    tr_noop("Questions on plants and fuels"): (
        _ask(
            tr_noop("How do I change costs over the years?"),
            tr_noop(
                "Give fuel prices and capex for any years. Other costs, heat rates and outage rates go on By year."
            ),
            "Fuel prices",
            "Capex trends",
            "By year",
        ),
        _ask(
            tr_noop("How do I vary a price within the year?"),
            tr_noop("Give the prices as a column of Price series, and name that column on Fuels."),
            "Price series",
            "Fuels",
        ),
        _ask(
            tr_noop("How do I model scarce gas?"),
            tr_noop("Limit its use in each year, raise its price above some amount, or limit its use over many years."),
            "Fuel limits",
            "Fuel tiers",
            "Fuel budgets",
        ),
        _ask(
            tr_noop("How do I model a second fuel, or a rising heat rate?"),
            tr_noop("Give the plant a row for each further fuel, or for each step of its heat rate."),
            "Other fuels",
            "Heat rate steps",
        ),
        _ask(
            tr_noop("How do I model start-ups and minimum stable output?"),
            tr_noop("Give the plant a Unit size on Plants, and a row on Commitment. Choose the Variant on Settings."),
            "Commitment",
        ),
        _ask(
            tr_noop("How do I model batteries or CSP?"),
            tr_noop("A battery is a row of Storage. A CSP plant is a row of Plants, with its field on Solar thermal."),
            "Storage",
            "Solar thermal",
        ),
    ),
    tr_noop("Questions on hydro"): (
        _ask(
            tr_noop("How do I model wet and dry seasons?"),
            tr_noop(
                "Give a dam's capacity factor in each season on Availability. A river with a pond goes on Run of river."
            ),
            "Availability",
            "Run of river",
        ),
        _ask(
            tr_noop("How do I model a dry year?"),
            tr_noop(
                "List dry, normal and wet years with their probabilities on Hydro conditions, and one plan serves them "
                "all. To plan for a dry year alone, lower Availability in a scenario."
            ),
            "Hydro conditions",
            "Scenarios",
        ),
        _ask(
            tr_noop("How do I model a reservoir or a cascade?"),
            tr_noop("Enter the dam on Storage and on Reservoirs, and give its inflows and any limits on its level."),
            "Reservoirs",
            "Inflows",
            "Reservoir limits",
        ),
    ),
    tr_noop("Questions on reliability"): (
        _ask(
            tr_noop("How do I keep a reserve margin?"),
            tr_noop(
                "Give the margin above the peak on Planning reserve. Zones that lend one another firm capacity use the "
                "other two sheets."
            ),
            "Planning reserve",
            "Zonal reserve",
            "Firm transfers",
        ),
        _ask(
            tr_noop("How much do sun and wind count towards the margin?"),
            tr_noop(
                "Give their credits by year, or as a curve that falls as more is built. epm elcc measures such curves."
            ),
            "Capacity credits",
            "Credit curves",
            "Zonal credits",
        ),
        _ask(
            tr_noop("How do I hold operating reserve?"),
            tr_noop("Give the MW to hold in every step."),
            "Spinning reserve",
        ),
        _ask(
            tr_noop("How do I model fast and slow reserves?"),
            tr_noop("Name each product, say how much of it is needed, and limit who provides it."),
            "Reserve products",
            "Reserve needs",
            "Reserve providers",
        ),
    ),
    tr_noop("Questions on lines and trade"): (
        _ask(
            tr_noop("How do I join zones?"),
            tr_noop(
                "Give each existing or candidate line a row. Limits that change by direction, season or year go on the "
                "other two sheets."
            ),
            "Lines",
            "Line limits",
            "Line outages",
        ),
        _ask(
            tr_noop("How do I limit a corridor of several lines?"),
            tr_noop("Put the lines in a group, and limit the group's net flow."),
            "Line groups",
            "Line group limits",
        ),
        _ask(
            tr_noop("How do I trade with a neighbour outside the study?"),
            tr_noop("Give the limits and prices of its market, or the terms of a contract."),
            "External trade",
            "External prices",
            "Import contracts",
        ),
        _ask(
            tr_noop("How do I limit or require trade?"),
            tr_noop(
                "Limit imports from the study's other zones or from outside it, or contract energy between two zones."
            ),
            "Net import limits",
            "Trade shares",
            "Trade contracts",
        ),
    ),
    tr_noop("Questions on policy"): (
        _ask(
            tr_noop("How do I limit or price CO2?"),
            tr_noop("Give a price, a cap for each year, or a budget for many years."),
            "Carbon price",
            "CO2 caps",
            "CO2 budgets",
        ),
        _ask(
            tr_noop("How do I set a renewable target?"),
            tr_noop("Give the least share of demand, or a payment for renewable output."),
            "Renewable targets",
            "Renewable support",
        ),
        _ask(
            tr_noop("How do I phase out coal?"),
            tr_noop("Limit its yearly energy, its share of demand, or its MW in every step."),
            "Generation limits",
            "Generation shares",
            "Output limits",
        ),
        _ask(
            tr_noop("How do I count air pollution?"),
            tr_noop("Give what each fuel emits, and then a cap or the cost of the harm."),
            "Emission factors",
            "Pollutant caps",
            "External costs",
        ),
        _ask(
            tr_noop("How do I add a constraint of my own?"),
            tr_noop("Give its bound on Own limits, and what it adds up on Own limit terms."),
            "Own limits",
            "Own limit terms",
        ),
    ),
    tr_noop("Questions on projects and money"): (
        _ask(
            tr_noop("How do I limit or require what is built?"),
            tr_noop("Bound the new or the installed capacity of a plant, a technology or a group of technologies."),
            "New capacity",
            "Capacity limits",
            "Technology groups",
        ),
        _ask(
            tr_noop("How do I make one project depend on another?"),
            tr_noop("Link projects that need or exclude one another, or let one replace a plant that retires."),
            "Project links",
            "Retrofits",
        ),
        _ask(
            tr_noop("How do I limit investment?"),
            tr_noop("Give the capital that may be spent, and the years in which each project spends it."),
            "Capital budget",
            "Construction",
        ),
        _ask(
            tr_noop("How do I model take-or-pay contracts?"),
            tr_noop("Give the fuel or the power that is paid for whether or not it is taken."),
            "Fuel contracts",
            "Power contracts",
        ),
        _ask(
            tr_noop("What tariff does the plan need?"),
            tr_noop(
                "Fill in one row of Finance settings. Then add inflation and other costs, and each project's financing."
            ),
            "Finance settings",
            "Finance by year",
            "Financing terms",
        ),
    ),
    tr_noop("Questions on hydrogen and heat"): (
        _ask(
            tr_noop("How do I model hydrogen?"),
            tr_noop("Name the carrier, enter the electrolysers on Converters, and give any demand for it."),
            "Carriers",
            "Converters",
            "Carrier demand",
        ),
        _ask(
            tr_noop("How do I model district heat?"),
            tr_noop("Name heat as a carrier, give its demand, and give each CHP plant's operating region."),
            "Carriers",
            "Carrier demand",
            "CHP",
        ),
    ),
    tr_noop("Questions on the whole study"): (
        _ask(
            tr_noop("What if demand or prices turn out otherwise?"),
            tr_noop("List the changes of each scenario, or the values to try. Then run: epm run case.xlsx"),
            "Scenarios",
            "Sweeps",
        ),
        _ask(
            tr_noop("Which plan is safe in several futures?"),
            tr_noop(
                "epm hedge plans for all the scenarios on Futures. epm risk draws from Uncertainties, and epm adequacy "
                "from Weather years."
            ),
            "Futures",
            "Uncertainties",
            "Weather years",
        ),
        _ask(
            tr_noop("Does the model match last year?"),
            tr_noop("Give what was measured, and the results compare the model with it."),
            "Observed generation",
            "Observed trade",
            "Observed prices",
        ),
    ),
}
for _own in features.hooks("schema", "QUESTIONS"):
    for _topic, _text, _answer, _sheets in _own:
        QUESTIONS[_topic] += (_ask(_text, _answer, *(sheet.name for sheet in _sheets)),)
