"""The sheets of rules that a plan must keep: reserves, limits, carbon and renewable targets."""

from epm.schema.columns import AREA, AREA_KEYS, NONE, Column, Names, Sheet, number, reference, share


def _policy(name: str, help: str, value: Column, *more: Column) -> Sheet:
    keys = (*AREA_KEYS, *(column.key for column in more))
    return Sheet(name, help, (*AREA, *more), keys, value.but(words=NONE), from_first_year=True)


PLANNING_RESERVE = _policy(
    "Planning reserve",
    "Firm capacity to be held above peak demand.",
    share("Margin", "Credited capacity must pass the area's coincident peak by this share."),
)
SPINNING_RESERVE = _policy(
    "Spinning reserve",
    "Reserve to be held in every step. The forecast error of the area's plants comes on top.",
    number("Requirement", "MW", "The reserve to be held."),
)
FUEL_LIMITS = _policy(
    "Fuel limits",
    "The most of a fuel that may be burnt in a year.",
    number("Limit", "{fuel}/year", "The most fuel burnt."),
    reference(Names.FUEL, "The fuel.", required=True),
)
GENERATION_LIMITS = _policy(
    "Generation limits",
    "The most that a group of plants may generate in a year.",
    number("Limit", "GWh/year", "The most output."),
    reference(Names.TECHNOLOGY, "The technology of the plants.", blank="any"),
    reference(Names.FUEL, "The fuel of the plants.", blank="any"),
)
CARBON_PRICE = _policy(
    "Carbon price",
    "A price on emissions. A zone's row wins over its country's, and that over the system's.",
    number("Price", "$/t", "The price of a tonne of CO2."),
)
CO2_CAPS = _policy(
    "CO2 caps",
    "The most CO2 that may be emitted in a year. Emitting more costs the CO2 backstop.",
    number("Cap", "t/year", "The most CO2."),
)
RENEWABLE_TARGETS = _policy(
    "Renewable targets",
    "The least output of renewable plants in a year, as a share of demand.",
    share("Target", "Renewable output over demand."),
)
