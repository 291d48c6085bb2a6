"""Solve medea's study of Austria and Germany, on all 8,784 hours, with `epm solve`.

python benchmarks/medea.py [--co2-price P] [--wind-cap GW] [--folder DIR] [--json] [any option of epm solve]

The data are found through EPM_REFERENCE_DATA. The case and its results are kept in the folder, or in a temporary one.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from medea_study import study
from studies import DATA, write_folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--co2-price", type=float, default=50, help="EUR/t")
    parser.add_argument("--wind-cap", type=float, default=20, help="the most new wind in Austria, in GW")
    parser.add_argument("--folder", type=Path)
    options, more = parser.parse_known_args()
    folder = options.folder or Path(tempfile.mkdtemp(prefix="medea-"))
    case = write_folder(study(DATA.parent / "medea", options.co2_price, options.wind_cap), folder / "medea")
    command = [sys.executable, "-m", "epm", "solve", case, "-o", folder / "medea_results.xlsx", *more]
    sys.exit(subprocess.run(command, check=False).returncode)


if __name__ == "__main__":
    main()
