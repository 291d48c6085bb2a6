"""Sample the outages of RTS-GMLC with `epm adequacy`, side by side with the release.

python benchmarks/adequacy.py FOLDER [--resolution 4h] [--few 8] [--many 300]

The data are found through EPM_REFERENCE_DATA. The folder keeps the case, the plan and the release's virtual
environment, as for speed.py. The release makes the plan, on 12 days, and both sides check that plan.

Each side runs twice. Its rate is the extra samples of the second run over the extra seconds, which leaves out reading
and set-up. Both sides draw the same outages, so their runs of --few samples must have the same EENS.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

import pandas as pd
from measure import Run
from rts_study import tables
from speed_runs import Bench
from studies import write_folder

from epm.studies.adequacy.tables import LOLE

# Those that the release has too, so that a later column of the template cannot make the two sides differ.
_OF_TECHNOLOGIES = (
    *("Technology", "Capex", "Energy capex", "Fixed O&M", "Variable O&M", "Life", "Heat rate", "Availability"),
    *("Charge efficiency", "Discharge efficiency"),
)


def _case(path: Path) -> None:
    sheets = tables()
    sheets["Technologies"] = [{k: v for k, v in row.items() if k in _OF_TECHNOLOGIES} for row in sheets["Technologies"]]
    write_folder(sheets, path)


def _figures(run: Run) -> dict[str, object]:
    assert run.answer
    (year,) = run.answer["years"].values()
    shown: dict[str, object] = {"Samples": year["samples"], "Seconds": run.seconds, "Peak GB": run.gigabytes}
    shown["Samples/s, in all"] = year["samples"] / run.seconds
    for name, key in (("LOLH", "lolh"), ("EENS", "eue"), ("LOLE", "lole")):
        if key in year:
            shown[name] = "{:,.2f} ({:,.2f} to {:,.2f})".format(year[key], *year[f"{key}_interval"])
        else:  # the release has it only in its workbook, with no interval
            shown[name] = f"{pd.read_excel(run.answer['output'], 'Loss of load', engine='calamine')[LOLE][0]:,.2f}"
    return shown | {"Cost, millions": year["full_year_cost"] / 1e6}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--resolution", default="4h")
    parser.add_argument("--few", type=int, default=8)
    parser.add_argument("--many", type=int, default=300)
    options = parser.parse_args()
    bench = Bench(options.folder, may_stop=False)
    case = bench.case("rts", _case)
    days = bench.case("rts-days.xlsx", lambda path: bench.release_command("days", case, "-o", path))
    plan = bench.case("rts-plan.xlsx", lambda path: bench.release_command("solve", days, "-o", path))
    sides: dict[str, tuple[Callable[..., Run], int, int]] = {
        "release": (bench.release_command, 2, options.few),
        "this version": (bench.our_command, options.few, options.many),
    }
    rows, rates = [], {}
    for side, (command, *counts) in sides.items():
        seconds = []
        for count in counts:
            (output := bench.folder / "adequacy.xlsx").unlink(missing_ok=True)
            how = "--resolution", options.resolution, "--samples", count, "--precision", 0
            run = command("adequacy", case, "--plan", plan, *how, "-o", output, "--json")
            print(f"{side}, {count} samples: {run}", flush=True)
            rows.append({"Side": side} | _figures(run))
            seconds.append(run.seconds)
        rates[side] = (counts[1] - counts[0]) / (seconds[1] - seconds[0])
    print("", pd.DataFrame(rows).round(2).to_string(index=False), "", sep="\n")
    for side, rate in rates.items():
        print(f"{side}: {rate:.3g} samples a second after set-up, {rate / rates['release']:.3g} times the release's")


if __name__ == "__main__":
    main()
