"""Writes tiny World Bank version 9 folders, and solves them.

Unless a test says otherwise there is one zone, one year and one day, nothing is discounted, every plant is always
available, and demand is 100 MW.
"""

import tempfile
from pathlib import Path

import openpyxl
import pytest

import epm

HOURS = 8760
VOLL = 1000
WACC = 0.1
TWO_COUNTRIES = {"North": "Alba", "South": "Bora"}
ONE_COUNTRY = {"North": "Alba", "South": "Alba"}

_SETTINGS = {
    "WACC": WACC,
    "VoLL": VOLL,
    "CostSurplus": 100,
    "fEnableCapacityExpansion": 1,
    "fEnableInternalExchange": 1,
    "fEnableStorage": 1,
}
# Technology, fuel, HourlyVariation and RETechnology.
_KINDS = (
    ("ST", "Gas", 0, 0),
    ("ST", "Coal", 0, 0),
    ("ST", "Biomass", 0, 0),
    ("Geothermal", "Heat", 0, 1),
    ("PV", "Solar", 1, 1),
    ("ROR", "Water", 1, 1),
    ("ReservoirHydro", "Water", 0, 1),
    ("Storage", "Battery", 0, 0),
)
_RESOURCES = {
    "pTechFuel": ["tech,fuel,HourlyVariation,RETechnology", *(",".join(map(str, kind)) for kind in _KINDS)],
    "pFuelCarbonContent": ["fuel,value", "Gas,0.05", "Coal,0.1", "Biomass,0"],
    "pGenDataInputGeneric": ["tech,fuel,Life"],
    "pAvailabilityGeneric": ["tech,fuel,value", *(f"{tech},{fuel},1" for tech, fuel, *_ in _KINDS)],
}


def annuity(life):
    return WACC / (1 - (1 + WACC) ** -life)


def plant(name, zone="North", tech="ST", fuel=None, **attributes):
    """Returns an existing plant of 100 MW that outlasts the study."""
    fuel = fuel or next(kind[1] for kind in _KINDS if kind[0] == tech)
    return {"g": name, "z": zone, "tech": tech, "f": fuel, "Status": 1, "RetrYr": 2100, "Capacity": 100} | attributes


def candidate(name, zone="North", tech="ST", **attributes):
    """Returns a candidate of up to 100 MW at $1m each, paid over 20 years."""
    usual = {"Status": 3, "StYr": 2030, "Life": 20, "Capex": 1, "BuildLimitperYear": 1000}
    return plant(name, zone, tech, **usual | attributes)


def line(*cells):
    return ",".join("" if cell is None else str(cell) for cell in cells)


def write(
    tmp_path,
    *plants,
    settings=None,
    years=(2030,),
    zones=None,
    demand=None,
    steps=None,
    seasons=None,
    modeltype="RMIP",
    **tables,
):
    """Writes a new study under `tmp_path`, and returns its folder.

    `demand` is MW by step, the same in each season and year: a list for North, or a dict of lists by zone.
    `seasons` gives each season's hours, which its steps share equally. A table is a list of lines, a list of dicts, or
    the file's bytes; None routes it to a file that is absent.
    """
    demand = demand if isinstance(demand, dict) else {"North": demand or [100]}
    steps = steps or [f"t{number + 1}" for number in range(len(next(iter(demand.values()))))]
    seasons = seasons or {"Q1": HOURS}
    usual = {
        "pSettings": [
            "Parameter,Abbreviation,Value",
            *(line("", *row) for row in (_SETTINGS | (settings or {})).items()),
        ],
        "y": ["y", *map(str, years)],
        "zcmap": ["z,c", *(line(*row) for row in (zones or {"North": "Alba"}).items())],
        "pHours": [
            line("q", "d", *steps),
            *(line(season, "d1", *[hours / len(steps)] * len(steps)) for season, hours in seasons.items()),
        ],
        "pDemandData": [
            line("z", "q", "d", "y", *steps),
            *(line(zone, q, "d1", y, *values) for zone, values in demand.items() for q in seasons for y in years),
        ],
        "pGenDataInput": list(plants),
    }
    root = Path(tempfile.mkdtemp(dir=tmp_path))
    study = root / "input" / "data"
    config = ["metadata,paramNames,file", f"Kind of model,modeltype,{modeltype}", "TABLES,,"]
    for name, table in (_RESOURCES | usual | tables).items():
        if name in _RESOURCES or name.endswith("Generic"):
            _save(root / "resources" / f"{name}.csv", table)
        else:
            _save(study / "tables" / f"{name}.csv", table)
            config.append(f"A table,{name},tables/{name}.csv")
    _save(study / "config.csv", config)
    return study


def _save(path, table):
    if table is None:
        return
    if table and isinstance(table[0], dict):
        header = list(dict.fromkeys(name for row in table for name in row))
        table = [line(*header), *(line(*map(row.get, header)) for row in table)]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(table if isinstance(table, bytes) else "\n".join([*table, ""]).encode())


def solve_folder(folder, **options):
    """Returns the study's results, and checks that they pass the audit and that the imported workbook agrees."""
    results = epm.solve(epm.read(folder, **options), gap=0)
    imported = epm.solve(_workbook(folder, **options), gap=0)
    for answer in (results, imported):
        assert (answer.status, answer.audit) == ("optimal", "passed"), answer.warnings
    assert imported.npv == pytest.approx(results.npv, rel=1e-9, abs=1e-6)
    return results


def solve(tmp_path, *plants, corrected=False, **study):
    return solve_folder(write(tmp_path, *plants, **study), corrected=corrected)


def notes(folder, **options):
    """Returns the rows of the Import notes sheet, each as one text."""
    sheet = openpyxl.load_workbook(_workbook(folder, **options))["Import notes"]
    return [" ".join(str(cell) for cell in row if cell is not None) for row in sheet.iter_rows(values_only=True)]


def _workbook(folder, **options):
    target = Path(tempfile.mkdtemp(dir=next(path for path in folder.parents if path.name == "input").parent))
    return epm.import_study(folder, target / "case.xlsx", **options)


def yearly(results, name, column="Capacity [MW]"):
    """Returns a plant's figure in each model year, and 0 where it is not installed."""
    table = results["Plants"]
    found = table[table["Plant"] == name].set_index("Year")[column]
    return [found.get(year, 0) for year in results["Years"]["Year"]]


def mean_output(results, name):
    """Returns a plant's mean output in each model year, in MW."""
    return [energy * 1000 / HOURS for energy in yearly(results, name, "Output [GWh]")]


def close(expected):
    return pytest.approx(expected, rel=1e-7, abs=1e-5)


def plain_and_corrected(names, plain, corrected):
    """Runs a test twice: as the World Bank's program reads the study, and with its faults corrected."""
    rows = [(False, *plain), (True, *corrected)] if "," in names else [(False, plain), (True, corrected)]
    return pytest.mark.parametrize(f"corrected, {names}", rows, ids=["plain", "corrected"])
