"""Time `epm import` of a World Bank study with 60 scenarios against the same study with none.

python benchmarks/importing.py [NAME ...] [--swap TABLE ...]      The names are those of studies.py.

Each scenario has files of its own for two tables, with their figures scaled: fuel prices, and in turn each table of
--swap: by default the demand forecast, the limits of lines and the plants' availability. Times are the processor's.
"""

import argparse
import csv
import os
import shutil
import tempfile
from pathlib import Path

from studies import DATA, STUDIES, epm

from epm.importers.folder import Folder
from epm.importers.reading import Reading
from epm.importers.routes import find_study
from epm.inputs.base.report import Report
from epm.inputs.files.csv_files import read_csv

SCENARIOS = 60
KEYS = {"pFuelPrice": 2, "pDemandForecast": 2, "pTransferLimit": 3, "pAvailability": 1, "pVREProfile": 4}
ONLY = {"pGenDataInput": "Capacity", "pSettings": "VoLL"}  # the one column or row that is scaled


def scaled(cell: str, factor: float) -> str:
    try:
        return f"{float(cell) * factor:.6g}"
    except ValueError:
        return cell


def scaled_row(table: str, header: list[str], row: list[str], factor: float) -> list[str]:
    if table in KEYS:
        return row[: KEYS[table]] + [scaled(cell, factor) for cell in row[KEYS[table] :]]
    cells = zip(header, row, strict=False)
    return [scaled(cell, factor) if ONLY[table] in (name, *row) else cell for name, cell in cells]


def write_scenarios(study: Folder, swaps: list[str]) -> None:
    index = {table: [table] + [""] * SCENARIOS for table in ("pFuelPrice", *swaps)}
    for number in range(1, SCENARIOS + 1):
        for table in filter(study.path_of, ("pFuelPrice", swaps[number % len(swaps)])):
            header, *rows = read_csv(study.path_of(table)).rows
            rows = [scaled_row(table, header, row, 1 - number / 1000) for row in rows]
            index[table][number] = f"{table}_{number}.csv"
            with (study.folder / index[table][number]).open("w", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows([header, *rows])
    with (study.folder / "scenarios.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["paramNames", *(f"S{n + 1}" for n in range(SCENARIOS))], *index.values()])


def seconds_to_import(source: Path, target: Path) -> float:
    start = sum(os.times()[2:4])
    epm("import", source, "-o", target)
    return sum(os.times()[2:4]) - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=["libya", "mozambique", "west-africa"])
    parser.add_argument("--swap", nargs="+", choices=[*KEYS, *ONLY], default=list(KEYS)[1:4])
    options = parser.parse_args()
    print(f"| Study | No scenario, s | {SCENARIOS} scenarios, s | Ratio |\n" + "|---" * 4 + "|")
    for name in options.names:
        with tempfile.TemporaryDirectory() as temporary:
            root, path = Path(temporary), Path(STUDIES[name][0])
            shutil.copytree(DATA / path.parts[0], root / path.parts[0], copy_function=shutil.copyfile)
            for folder in root.rglob("*/"):
                folder.chmod(0o700)  # the originals may be read-only
            study = Folder(find_study(root / path), Reading(), Report())
            (study.folder / "scenarios.csv").unlink(missing_ok=True)
            none = seconds_to_import(root / path, root / "none.xlsx")
            write_scenarios(study, options.swap)
            many = seconds_to_import(root / path, root / "many.xlsx")
            print(f"| {name} | {none:.1f} | {many:.1f} | {many / none:.1f} |", flush=True)


if __name__ == "__main__":
    main()
