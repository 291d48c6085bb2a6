"""Sample the outages of RTS-GMLC with `epm adequacy`, side by side with the release.

python benchmarks/adequacy.py FOLDER [--resolution 4h] [--release 40] [--ours 300]

The data are found through EPM_REFERENCE_DATA. The folder keeps the case, the plan and the release's virtual
environment, as for speed.py. The release makes the plan, on 12 days, and both sides check that plan.

It prints each side's samples a second once the sampling has begun, and the seconds in all. Both sides draw
the same outages, so the samples that they share must have the same unserved energy.
"""

import argparse
import math
import re
from pathlib import Path

import pandas as pd
from measure import Run
from rts_study import tables
from speed_runs import Bench
from studies import write_folder

from epm.results.loss_of_load import EENS, LOLE

# Those that the release has too, so that a later column of the template cannot make the two sides differ.
_OF_TECHNOLOGIES = (
    *("Technology", "Capex", "Energy capex", "Fixed O&M", "Variable O&M", "Life", "Heat rate", "Availability"),
    *("Charge efficiency", "Discharge efficiency"),
)


def _case(path: Path) -> None:
    sheets = tables()
    sheets["Technologies"] = [{k: v for k, v in row.items() if k in _OF_TECHNOLOGIES} for row in sheets["Technologies"]]
    write_folder(sheets, path)


def _rate_once_begun(run: Run, samples: int) -> float:
    """Returns the samples a second, from the first line of progress that names a sample until the writing."""
    begun, ended = (re.search(rf"\[ *(\d+) s\] {words}", run.progress) for words in (r".*: sample (\d+)", "Writing"))
    if not (begun and ended) or ended[1] == begun[1]:
        return math.nan
    return (samples - int(begun[2])) / (int(ended[1]) - int(begun[1]))


def _figures(run: Run) -> dict[str, object]:
    assert run.answer
    (year,) = run.answer["years"].values()
    shown: dict[str, object] = {"Samples": year["samples"], "Seconds": run.seconds, "Peak GB": run.gigabytes}
    shown["Samples/s"] = _rate_once_begun(run, year["samples"])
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
    parser.add_argument("--release", type=int, default=40, help="the samples of the release")
    parser.add_argument("--ours", type=int, default=300, help="the samples of this version")
    options = parser.parse_args()
    bench = Bench(options.folder, may_stop=False)
    case = bench.case("rts", _case)
    days = bench.case("rts-days.xlsx", lambda path: bench.release_command("days", case, "-o", path))
    plan = bench.case("rts-plan.xlsx", lambda path: bench.release_command("solve", days, "-o", path))
    sides = {"release": (bench.release_command, options.release), "ours": (bench.our_command, options.ours)}
    figures, lost = {}, {}
    for side, (command, count) in sides.items():
        (output := bench.folder / "adequacy.xlsx").unlink(missing_ok=True)
        how = "--resolution", options.resolution, "--samples", count, "--precision", 0
        run = command("adequacy", case, "--plan", plan, *how, "-o", output, "--json")
        print(f"{side}, {count} samples: {run}", flush=True)
        figures[side], lost[side] = _figures(run), pd.read_excel(output, "Samples", engine="calamine")[EENS]
    table = pd.DataFrame(figures)
    print("", table.map(lambda each: f"{each:,.4g}" if isinstance(each, float) else each).to_string(), "", sep="\n")
    for name, (release, ours) in table.filter(like="Samples/s", axis=0).iterrows():
        print(f"{name}: {ours / release:.3g} times the release's")
    apart = (lost["ours"] - lost["release"]).abs().dropna()
    print(f"In the {len(apart)} samples that both drew, the unserved energy differs by at most {apart.max():.2g} MWh.")


if __name__ == "__main__":
    main()
