"""The template and the example cases, as tables. `cases/make.py` writes them as workbooks."""

from epm.examples import flexibility, green_hydrogen, island, template, three_countries

TEMPLATE = template
EXAMPLES = {
    "island": island,
    "three_countries": three_countries,
    "green_hydrogen": green_hydrogen,
    "flexibility": flexibility,
}
