"""Table the World Bank's studies: the dialect, the NPV beside its reference, and what is not modelled.

python benchmarks/studies.py [NAME ...] [--read-only] [--time-limit S]      They are found through EPM_REFERENCE_DATA.

Each is opened directly and through an imported workbook. The two cases are compared, and the first is solved.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epm import Case, InputError, NoPlanError, import_study, read, solve
from epm.results.headlines import over_the_study

DATA = Path(os.environ.get("EPM_REFERENCE_DATA", Path(__file__).resolve().parents[2] / "shared" / "data")) / "epm"
STUDIES = {  # what is opened, and the reference NPV in millions
    "mozambique": ("mozambique/input/data_moz/config.csv", 3196.7607),
    "libya": ("libya/input/data_libya/config.csv", 278686.818),
    "east-africa-2026": ("east-africa/input/data_eapp/config_2026.csv", 30139.4148),
    "east-africa": ("east-africa/input/data_eapp/config_2026_2040.csv", 338839.1937),
    "west-africa": ("west-africa/input/data_wapp/config.csv", 378349.7087),
    "southern-africa": ("southern-africa/input/data_sapp_june26", 222331.523),
    "southern-africa-as-run": ("southern-africa/input/data_sapp_june26", 222331.523),
    "zimbabwe": ("zimbabwe/input/data_zim", None),
    "pan-arab": ("pan-arab/input/data_pan_arab", None),
    "turkiye": ("turkiye/input/data_turkiye", None),
    "bangladesh": ("bangladesh/input/data_test", None),
    "bosnia": ("bosnia/input/data_westbalkans", None),
    "southern-africa-beta": ("southern-africa-beta/input/data_test_region", None),
    "gambia": ("gambia/input/data_gambia", None),
    "west-africa-flat": ("west-africa-flat/input/data", None),
    "template": ("WB_EPM_8_5.xlsb", None),
}
HEADERS = "Study|Dialect|Same when imported|NPV, $m|Reference, $m|Difference|Unserved|Status|Gap|Audit|Not modelled"
_ORIGINS = ("problems", "places", "fingerprint", "source")  # where a figure came from, which an import changes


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


def with_published_import_limits(study: Path, folder: Path) -> Path:
    """A copy of Southern Africa with the net import limits that its published flows show (see docs/branches.md)."""
    shutil.copytree(study.parents[1], folder / "study", copy_function=shutil.copyfile)
    copy = folder / "study" / "input" / study.name
    limits = pd.read_csv(copy / "trade" / "pMaxAnnualInternalTradeShare_ensecu.csv", index_col=0)
    limits.loc[:2035].reindex(limits.index).ffill().to_csv(copy / "trade" / "pMaxAnnualInternalTradeShare.csv")
    return copy


def is_same(one: Any, other: Any) -> bool:
    """To the 16 digits that a workbook keeps."""
    if is_dataclass(one) and type(one) is type(other):
        return all(is_same(getattr(one, f.name), getattr(other, f.name)) for f in fields(one) if f.name not in _ORIGINS)
    if isinstance(one, Mapping) and isinstance(other, Mapping):
        return one.keys() == other.keys() and all(is_same(value, other[key]) for key, value in one.items())
    if isinstance(one, tuple | list) and isinstance(other, tuple | list):
        return len(one) == len(other) and all(map(is_same, one, other))
    if isinstance(one, float | np.ndarray) and np.asarray(one).dtype.kind == "f" and other is not None:
        return np.shape(one) == np.shape(other) and np.allclose(one, other, rtol=1e-12, atol=1e-9, equal_nan=True)
    return np.array_equal(one, other) if isinstance(one, np.ndarray) else one == other


def not_modelled(case: Case) -> str:
    """The tables and settings that hold data and have no counterpart here."""
    told = (problem.message for problem in case.problems if "not modelled here" in problem.message)
    return ", ".join(message.rpartition(": ")[2].replace(";", ",") for message in told)


def solved(case: Case, reference: float | None, time_limit: float | None) -> dict[str, str]:
    try:
        results = solve(case, time_limit=time_limit)
    except NoPlanError as error:
        return {"Status": error.status}
    npv = results.npv / 1e6
    return {
        "NPV, $m": f"{npv:,.4f}",
        "Difference": f"{npv / reference - 1:.1e}" if reference else "",
        "Unserved": f"{over_the_study(results, 'Unserved') / over_the_study(results, 'Demand'):.2%}",
        "Status": results.status,
        "Gap": f"{results.gap:.1e}",
        "Audit": results.audit,
    }


def row_of(name: str, read_only: bool, time_limit: float | None) -> dict[str, str]:
    source, reference = DATA / STUDIES[name][0], STUDIES[name][1]
    row, told = {"Study": name, "Reference, $m": f"{reference:,}" if reference else ""}, []
    try:
        with tempfile.TemporaryDirectory() as folder:
            if name == "southern-africa-as-run":
                source = with_published_import_limits(source, Path(folder))
            case = read(source, progress=told.append)
            imported = read(import_study(source, Path(folder) / "case.xlsx"))
    except InputError as error:
        return row | {"Status": f"refused: {str(error).splitlines()[0]}"}
    dialect = re.search(r"--dialect ([\w-]+)", told[0])
    row |= {
        "Dialect": dialect[1] if dialect else "workbook",
        "Same when imported": "yes" if is_same(case, imported) else "NO",
        "Not modelled": not_modelled(case),
    }
    return row | ({"Status": "not solved"} if read_only else solved(case, reference, time_limit))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"Of: {', '.join(STUDIES)}. By default, all.")
    parser.add_argument("--read-only", action="store_true", help="Open and import each study, and solve none.")
    parser.add_argument("--time-limit", type=float, metavar="S", help="Seconds for each solve.")
    options, headers = parser.parse_args(), HEADERS.split("|")
    if unknown := set(options.names) - set(STUDIES):
        parser.error(f"no such study: {', '.join(sorted(unknown))}")
    print(f"| {' | '.join(headers)} |\n" + "|---" * len(headers) + "|")
    for name in options.names or STUDIES:
        row = row_of(name, options.read_only, options.time_limit)
        print(f"| {' | '.join(row.get(header, '') for header in headers)} |", flush=True)


if __name__ == "__main__":
    main()
