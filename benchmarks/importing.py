"""Time `epm import` of a World Bank study with 60 scenarios against the same study with none.

python benchmarks/importing.py [NAME ...]      The names are those of studies.py.

Each scenario has files of its own for two tables, with their figures scaled: fuel prices, and in turn the demand
forecast, the limits of lines or the plants' availability. Times are those of the processor.
"""

import csv
import os
import shutil
import sys
import tempfile
from pathlib import Path

from studies import DATA, STUDIES, epm

from epm.importers.folder import Folder, Reading
from epm.importers.routes import find_study
from epm.inputs.csv_files import read_csv
from epm.inputs.rows import Report

SCENARIOS = 60
KEYS = {"pFuelPrice": 2, "pDemandForecast": 2, "pTransferLimit": 3, "pAvailability": 1}


def scaled(cell: str, factor: float) -> str:
    try:
        return f"{float(cell) * factor:.6g}"
    except ValueError:
        return cell


def write_scenarios(study: Folder) -> None:
    tables = list(KEYS)
    index = {table: [table] + [""] * SCENARIOS for table in tables}
    for number in range(1, SCENARIOS + 1):
        for table in tables[0], tables[1 + number % 3]:
            header, *rows = read_csv(study.path_of(table)).rows
            keys, factor = KEYS[table], 1 - number / 1000
            index[table][number] = f"{table}_{number}.csv"
            with (study.folder / index[table][number]).open("w", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows([header, *(r[:keys] + [scaled(c, factor) for c in r[keys:]] for r in rows)])
    with (study.folder / "scenarios.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["paramNames", *(f"S{n + 1}" for n in range(SCENARIOS))], *index.values()])


def seconds_to_import(source: Path, target: Path) -> float:
    start = sum(os.times()[2:4])
    epm("import", source, "-o", target)
    return sum(os.times()[2:4]) - start


def main() -> None:
    print(f"| Study | No scenario, s | {SCENARIOS} scenarios, s | Ratio |\n" + "|---" * 4 + "|")
    for name in sys.argv[1:] or ("libya", "mozambique", "west-africa"):
        with tempfile.TemporaryDirectory() as temporary:
            root, path = Path(temporary), Path(STUDIES[name][0])
            shutil.copytree(DATA / path.parts[0], root / path.parts[0], copy_function=shutil.copyfile)
            for folder in root.rglob("*/"):
                folder.chmod(0o700)  # the originals may be read-only
            study = Folder(find_study(root / path), Reading(), Report())
            (study.folder / "scenarios.csv").unlink(missing_ok=True)
            none = seconds_to_import(root / path, root / "none.xlsx")
            write_scenarios(study)
            many = seconds_to_import(root / path, root / "many.xlsx")
            print(f"| {name} | {none:.1f} | {many:.1f} | {many / none:.1f} |", flush=True)


if __name__ == "__main__":
    main()
