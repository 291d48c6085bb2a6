"""Solve the World Bank's studies, directly and through an imported workbook, and set the NPVs beside the reference.

python benchmarks/studies.py [NAME ...]      The studies are found through EPM_REFERENCE_DATA.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

DATA = Path(os.environ.get("EPM_REFERENCE_DATA", Path(__file__).resolve().parents[2] / "shared" / "data")) / "epm"
STUDIES = {  # the config file, and the reference NPV in millions
    "mozambique": ("mozambique/input/data_moz/config.csv", 3196.7607),
    "libya": ("libya/input/data_libya/config.csv", 278686.818),
    "east-africa-2026": ("east-africa/input/data_eapp/config_2026.csv", 30139.4148),
    "east-africa": ("east-africa/input/data_eapp/config_2026_2040.csv", 338839.1937),
    "west-africa": ("west-africa/input/data_wapp/config.csv", 378349.7087),
}


def epm(*arguments: Any) -> str:
    return subprocess.run(
        [sys.executable, "-m", "epm", *map(str, arguments)], capture_output=True, text=True, check=True
    ).stdout


def write_folder(tables: dict[str, Any], folder: Path) -> Path:
    """A case as CSV files."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        table = pd.DataFrame(rows)
        table.to_csv(folder / f"{name}.csv", index=table.index.name is not None)
    return folder


def main() -> None:
    print("| Study | Opened | NPV, $m | Reference, $m | Difference | Gap | Audit | Seconds |\n" + "|---" * 8 + "|")
    for name in sys.argv[1:] or STUDIES:
        config, reference = DATA / STUDIES[name][0], STUDIES[name][1]
        with tempfile.TemporaryDirectory() as folder:
            workbook = Path(folder) / "case.xlsx"
            epm("import", config, "-o", workbook)
            for how, case in (("directly", config), ("imported", workbook)):
                answer = json.loads(epm("solve", case, "--json", "-o", Path(folder) / f"{how}.xlsx"))
                npv = answer["npv"] / 1e6
                figures = f"{npv:,.4f} | {reference:,} | {npv / reference - 1:.1e} | {answer['gap']:.1e}"
                print(f"| {name} | {how} | {figures} | {answer['audit']} | {answer['seconds']:.0f} |", flush=True)


if __name__ == "__main__":
    main()
