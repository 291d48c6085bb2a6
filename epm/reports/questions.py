"""The planner's questions that the guide of a case answers, and the sheets that each answer needs."""

from typing import NamedTuple

from epm import features


class Question(NamedTuple):
    text: str
    answer: str
    sheets: tuple[str, ...]


def _ask(text: str, answer: str, *sheets: str) -> Question:
    return Question(text, answer, sheets)


QUESTIONS: dict[str, tuple[Question, ...]] = {
    "Questions on demand and time": (
        _ask(
            "How do I give demand a daily shape?",
            "Fill in the column Demand on Profiles, and name it as the zone's Demand profile. Or give the MW of "
            "every step on Demand by step.",
            "Profiles",
            "Zones",
            "Demand by step",
        ),
        _ask(
            "How do I use a year of hourly data?",
            "Paste the hours on Profiles, or name their CSV file on Files. epm days then picks representative days, "
            "and fills in Calendar and Day errors.",
            "Files",
            "Calendar",
            "Day errors",
        ),
        _ask(
            "How do I let customers shift or shed load?",
            "Give each programme a size and a price.",
            "Demand response",
        ),
    ),
    "Questions on plants and fuels": (
        _ask(
            "How do I change costs over the years?",
            "Give fuel prices and capex for any years. Other costs, heat rates and outage rates go on By year.",
            "Fuel prices",
            "Capex trends",
            "By year",
        ),
        _ask(
            "How do I vary a price within the year?",
            "Give the prices as a column of Price series, and name that column on Fuels.",
            "Price series",
            "Fuels",
        ),
        _ask(
            "How do I model scarce gas?",
            "Limit its use in each year, raise its price above some amount, or limit its use over many years.",
            "Fuel limits",
            "Fuel tiers",
            "Fuel budgets",
        ),
        _ask(
            "How do I model a second fuel, or a rising heat rate?",
            "Give the plant a row for each further fuel, or for each step of its heat rate.",
            "Other fuels",
            "Heat rate steps",
        ),
        _ask(
            "How do I model start-ups and minimum stable output?",
            "Give the plant a Unit size on Plants, and a row on Commitment. Choose the Variant on Settings.",
            "Commitment",
        ),
        _ask(
            "How do I model batteries or CSP?",
            "A battery is a row of Storage. A CSP plant is a row of Plants, with its field on Solar thermal.",
            "Storage",
            "Solar thermal",
        ),
    ),
    "Questions on hydro": (
        _ask(
            "How do I model wet and dry seasons?",
            "Give a dam's capacity factor in each season on Availability. A river with a pond goes on Run of river.",
            "Availability",
            "Run of river",
        ),
        _ask(
            "How do I model a dry year?",
            "List dry, normal and wet years with their probabilities on Hydro conditions, and one plan serves them "
            "all. To plan for a dry year alone, lower Availability in a scenario.",
            "Hydro conditions",
            "Scenarios",
        ),
        _ask(
            "How do I model a reservoir or a cascade?",
            "Enter the dam on Storage and on Reservoirs, and give its inflows and any limits on its level.",
            "Reservoirs",
            "Inflows",
            "Reservoir limits",
        ),
    ),
    "Questions on reliability": (
        _ask(
            "How do I keep a reserve margin?",
            "Give the margin above the peak on Planning reserve. Zones that lend one another firm capacity use the "
            "other two sheets.",
            "Planning reserve",
            "Zonal reserve",
            "Firm transfers",
        ),
        _ask(
            "How much do sun and wind count towards the margin?",
            "Give their credits by year, or as a curve that falls as more is built. epm elcc measures such curves.",
            "Capacity credits",
            "Credit curves",
            "Zonal credits",
        ),
        _ask(
            "How do I hold operating reserve?",
            "Give the MW to hold in every step.",
            "Spinning reserve",
        ),
        _ask(
            "How do I model fast and slow reserves?",
            "Name each product, say how much of it is needed, and limit who provides it.",
            "Reserve products",
            "Reserve needs",
            "Reserve providers",
        ),
    ),
    "Questions on lines and trade": (
        _ask(
            "How do I join zones?",
            "Give each existing or candidate line a row. Limits that change by direction, season or year go on the "
            "other two sheets.",
            "Lines",
            "Line limits",
            "Line outages",
        ),
        _ask(
            "How do I limit a corridor of several lines?",
            "Put the lines in a group, and limit the group's net flow.",
            "Line groups",
            "Line group limits",
        ),
        _ask(
            "How do I trade with a neighbour outside the study?",
            "Give the limits and prices of its market, or the terms of a contract.",
            "External trade",
            "External prices",
            "Import contracts",
        ),
        _ask(
            "How do I limit or require trade?",
            "Limit imports from the study's other zones or from outside it, or contract energy between two zones.",
            "Net import limits",
            "Trade shares",
            "Trade contracts",
        ),
    ),
    "Questions on policy": (
        _ask(
            "How do I limit or price CO2?",
            "Give a price, a cap for each year, or a budget for many years.",
            "Carbon price",
            "CO2 caps",
            "CO2 budgets",
        ),
        _ask(
            "How do I set a renewable target?",
            "Give the least share of demand, or a payment for renewable output.",
            "Renewable targets",
            "Renewable support",
        ),
        _ask(
            "How do I phase out coal?",
            "Limit its yearly energy, its share of demand, or its MW in every step.",
            "Generation limits",
            "Generation shares",
            "Output limits",
        ),
        _ask(
            "How do I count air pollution?",
            "Give what each fuel emits, and then a cap or the cost of the harm.",
            "Emission factors",
            "Pollutant caps",
            "External costs",
        ),
        _ask(
            "How do I add a constraint of my own?",
            "Give its bound on Own limits, and what it adds up on Own limit terms.",
            "Own limits",
            "Own limit terms",
        ),
    ),
    "Questions on projects and money": (
        _ask(
            "How do I limit or require what is built?",
            "Bound the new or the installed capacity of a plant, a technology or a group of technologies.",
            "New capacity",
            "Capacity limits",
            "Technology groups",
        ),
        _ask(
            "How do I make one project depend on another?",
            "Link projects that need or exclude one another, or let one replace a plant that retires.",
            "Project links",
            "Retrofits",
        ),
        _ask(
            "How do I limit investment?",
            "Give the capital that may be spent, and the years in which each project spends it.",
            "Capital budget",
            "Construction",
        ),
        _ask(
            "How do I model take-or-pay contracts?",
            "Give the fuel or the power that is paid for whether or not it is taken.",
            "Fuel contracts",
            "Power contracts",
        ),
        _ask(
            "What tariff does the plan need?",
            "Fill in one row of Finance settings. Then add inflation and other costs, and each project's financing.",
            "Finance settings",
            "Finance by year",
            "Financing terms",
        ),
    ),
    "Questions on hydrogen and heat": (
        _ask(
            "How do I model hydrogen?",
            "Name the carrier, enter the electrolysers on Converters, and give any demand for it.",
            "Carriers",
            "Converters",
            "Carrier demand",
        ),
        _ask(
            "How do I model district heat?",
            "Name heat as a carrier, give its demand, and give each CHP plant's operating region.",
            "Carriers",
            "Carrier demand",
            "CHP",
        ),
    ),
    "Questions on the whole study": (
        _ask(
            "What if demand or prices turn out otherwise?",
            "List the changes of each scenario, or the values to try. Then run: epm run case.xlsx",
            "Scenarios",
            "Sweeps",
        ),
        _ask(
            "Which plan is safe in several futures?",
            "epm hedge plans for all the scenarios on Futures. epm risk draws from Uncertainties, and epm adequacy "
            "from Weather years.",
            "Futures",
            "Uncertainties",
            "Weather years",
        ),
        _ask(
            "Does the model match last year?",
            "Give what was measured, and the results compare the model with it.",
            "Observed generation",
            "Observed trade",
            "Observed prices",
        ),
    ),
}
for _own in features.hooks("schema", "QUESTIONS"):
    for _topic, _text, _answer, _sheets in _own:
        QUESTIONS[_topic] += (_ask(_text, _answer, *(sheet.name for sheet in _sheets)),)
