"""Pick 12 days of RTS-GMLC, plan on them with DC power flow, check the plan over all 8,784 hours, and refine it.

python benchmarks/rts.py [--folder DIR] [any option of epm adequacy]

The data are found through EPM_REFERENCE_DATA. The cases and results are kept in the folder, or in a temporary one.
"""

import argparse
import tempfile
from pathlib import Path

import pandas as pd
from measure import measure
from rts_study import tables
from studies import write_folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--folder", type=Path)
    options, more = parser.parse_known_args()
    folder = options.folder or Path(tempfile.mkdtemp(prefix="rts-"))
    case, days, plan = write_folder(tables(), folder / "rts"), folder / "days.xlsx", folder / "plan.xlsx"
    check = ("--plan", plan, "--refine", "--samples", "20", "-o", folder / "adequacy.xlsx", *more)
    for command in (
        ("days", case, "--days", "12", "-o", days),
        ("solve", days, "-o", plan),
        ("adequacy", case, *check),
    ):
        run = measure("-m", "epm", *command, "--json")
        assert run.answer
        print(f"epm {command[0]}:", run, *run.answer["warnings"][:5], sep="\n  ", flush=True)
    for table in pd.read_excel(
        run.answer["output"], ["Rounds", "Cost error", "Days added"], engine="calamine"
    ).values():
        print("", table.round(4).to_string(index=False), sep="\n")


if __name__ == "__main__":
    main()
