"""Writes tiny studies in the World Bank's older layouts. The usual figures are those of `v9`."""

import v9
from v9 import HOURS, VOLL, WACC, line

import epm

FUELS = ("Gas", "Coal", "Solar", "Water", "Battery")
# Technology, Hourly Variation and RE Technology.
KINDS = (("ST", 0, 0), ("PV", 1, 1), ("ROR", 1, 1), ("Storage", 0, 0))
_OLD_SETTINGS = {"WACC": WACC, "VOLL": VOLL, "costSurplus": 100, "includeStorage": 1, "interconMode": 1}
_ENERGY = ("Linked plant", "CapacityMWh", "CapexMWh", "VOMMWh", "FixedOMMWh", "Efficiency")


def solved(folder, **options):
    """Solves a study directly. That is quicker than `v9.solve_folder`, which also goes through a workbook."""
    results = epm.solve(epm.read(folder, **options), gap=0)
    assert (results.status, results.audit) == ("optimal", "passed"), results.warnings
    return results


def store(name="Battery", **attributes):
    return v9.plant(name, tech="Storage", **{"CapacityMWh": 100, "Efficiency": 1} | attributes)


def _without(folder, *tables):
    config = folder / "config.csv"
    rows = [row.split(",")[1:] for row in config.read_text().splitlines()]
    config.write_text("\n".join(line(*row) for row in rows if row[0] not in tables))
    return folder


def _own_resources(folder):
    for path in (folder.parents[1] / "resources").iterdir():
        path.rename(folder / "tables" / path.name) if path.stem == "pFuelCarbonContent" else path.unlink()
    with (folder / "config.csv").open("a") as config:
        config.write("\npFuelCarbonContent,tables/pFuelCarbonContent.csv\n")
    return folder


def _tables(plants, seasons):
    """Returns the generator table, and those that version 9.0 beta and late 2025 share."""
    stores = [row for row in plants if "CapacityMWh" in row]
    return [{name: cell for name, cell in row.items() if name not in _ENERGY} for row in plants], {
        "ftfindex": ["Fuel,Index", *(line(fuel, code) for code, fuel in enumerate(FUELS, start=1))],
        "pTechData": ["Technology,Hourly Variation,RE Technology", *(line(*kind) for kind in KINDS)],
        "pStorDataExcel": [line("gen", *_ENERGY), *(line(row["g"], *map(row.get, _ENERGY)) for row in stores)],
        "pAvailability": [line("gen", *seasons), *(line(row["g"], *[1] * len(seasons)) for row in plants)],
    }


def beta(tmp_path, *plants, settings=None, **study):
    generators, tables = _tables(plants, study.get("seasons", ["Q1"]))
    rows = [line("", *row) for row in (_OLD_SETTINGS | (settings or {})).items()]
    tables |= {"pGenDataExcel": generators, "pSettings": ["Parameter,Abbreviation,Value", *rows]}
    return _own_resources(_without(v9.write(tmp_path, **tables | study), "pGenDataInput", "modeltype"))


def late_2025(tmp_path, *plants, **study):
    generators, tables = _tables(plants, study.get("seasons", ["Q1"]))
    return _own_resources(_without(v9.write(tmp_path, *generators, **tables | study), "modeltype"))


def coded(name, **cells):
    """Returns an existing gas plant of 100 MW in North."""
    return {"Plants": name, "RetrYr": 2100, "Zone": 7, "Capacity": 100, "Type": 1, "fuel1": 1, "Status": 1} | cells


def flat(tmp_path, *plants, settings=None, years=(2030,), **more):
    """Writes a flat study. Its season and day are bare numbers, and the index beside it has outdated paths."""
    tables = {
        "pScalars": ["Abbreviation,Value", *(line(*row) for row in (_OLD_SETTINGS | (settings or {})).items())],
        "y": ["Years", *map(str, years)],
        "pZoneIndex": ["Zone,Index", "North,7"],
        "zcmapExcel": ["Zone,Country", "North,Alba"],
        "ftfindex": ["Type of fuel,Fuel Name,Index", "Methane,Gas,1", "Methane,LNG,2", "Solar,Sun,3", "Tar,Oil,4"],
        "pTechDataExcel": [
            "Abbreviation,Assigned Value,Hourly Variation? (Yes/No),RE Technology (Yes/No)",
            *("GT,1,NO,NO", "PV,2,YES,YES", "STORAGE,3,NO,NO"),
        ],
        "pFuelTypeCarbonContent": ["Fuel Type,CO2", "Methane,0.05"],
        "pHours": [",,t1", line(1, 1, HOURS)],
        "pDemandData": [",,,,t1", *(line("North", 1, 1, year, 100) for year in years)],
        "pGenDataExcel": list(plants),
        "pAvailability": [",1", *(line(row["Plants"], 1) for row in plants)],
    } | more
    folder = tmp_path / "input" / "data"
    for name, table in tables.items():
        v9._save(folder / f"{name}.csv", table)
    index = ["paramNames,file", "y,data/gone.csv", *(f"{name},input/data_old/{name}.csv" for name in tables)]
    v9._save(folder.parent / "scenario_baseline.csv", index)
    return folder
