"""The template and the example cases, as tables. `cases/make.py` writes them as workbooks."""

from epm.examples import (
    district_heat,
    drought,
    flexibility,
    full_year,
    green_hydrogen,
    hydro_cascade,
    island,
    national,
    template,
    three_countries,
)

TEMPLATE = template
EXAMPLES = {
    "island": island,
    "national": national,
    "three_countries": three_countries,
    "green_hydrogen": green_hydrogen,
    "flexibility": flexibility,
    "hydro_cascade": hydro_cascade,
    "district_heat": district_heat,
    "full_year": full_year,
    "drought": drought,
}
