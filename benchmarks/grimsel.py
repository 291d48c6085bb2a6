"""Run Grimsel's five countries through 2015, and set the modelled trade beside the observed.

python benchmarks/grimsel.py [--folder DIR] [any option of epm solve]

The data are found through EPM_REFERENCE_DATA. The case and its results are kept in the folder, or in a temporary one.
"""

import argparse
import tempfile
from pathlib import Path

import pandas as pd
from grimsel_study import study
from measure import measure
from studies import DATA, write_folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--folder", type=Path)
    options, more = parser.parse_known_args()
    folder = options.folder or Path(tempfile.mkdtemp(prefix="grimsel-"))
    case = write_folder(study(DATA.parent / "grimsel"), folder / "grimsel")
    run = measure("-m", "epm", "solve", case, "--json", "-o", folder / "grimsel_results.xlsx", *more)
    assert run.answer
    print("{status}, {npv:,.0f} EUR, gap {gap:.1e}, audit {audit}:".format(**run.answer), run)
    print(*run.answer["warnings"], run.answer["output"], "", sep="\n")
    tables = pd.read_excel(run.answer["output"], ["Calibration", "Calibration errors"], engine="calamine")
    trade = tables["Calibration"].query("Quantity == 'Trade'").set_index("Subject")[["Observed", "Modelled"]]
    print("| Border, GWh | Observed: there, back | Modelled: there, back | Net, observed | Net, modelled |")
    print("|---" * 5 + "|")
    for way, there in trade.iterrows():
        back = trade.loc[" to ".join(str(way).split(" to ")[::-1])]
        if there["Observed"] > back["Observed"]:
            both = (f"{there[side]:,.0f}; {back[side]:,.0f}" for side in trade)
            print(f"| {way} |", " | ".join((*both, *(f"{net:,.0f}" for net in there - back))), "|")
    print("", tables["Calibration errors"].round(3).to_string(index=False), sep="\n")


if __name__ == "__main__":
    main()
