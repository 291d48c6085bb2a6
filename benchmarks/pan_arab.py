"""Solve the first and last years of the Pan-Arab study, with its CSP.

python benchmarks/pan_arab.py      The study is found through EPM_REFERENCE_DATA.
"""

import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

import epm

DATA = Path(os.environ.get("EPM_REFERENCE_DATA", Path(__file__).resolve().parents[2] / "shared" / "data")) / "epm"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        study = shutil.copytree(DATA / "pan-arab", Path(folder) / "pan-arab", copy_function=shutil.copyfile)
        (study / "input" / "data_pan_arab" / "y.csv").write_text("y\n2020\n2030\n")
        start = time.perf_counter()
        results = epm.solve(study, progress=lambda message: print(message, file=sys.stderr))
        seconds = time.perf_counter() - start
    print("| NPV, $m | Gap | Audit | Seconds |\n" + "|---" * 4 + "|")
    print(f"| {results.npv / 1e6:,.3f} | {results.gap:.1e} | {results.audit} | {seconds:.0f} |")


if __name__ == "__main__":
    main()
