"""Set medea's three published optima beside ours, and our time beside that of the whole LP.

python benchmarks/medea_validation.py [ALGORITHM ...]      of the whole LP; by default hipo, ipx and simplex
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd
from measure import Run, measure
from medea_study import study
from studies import DATA, write_folder

CO2_PRICE, WIND_CAPS, TARGET = 50, (20, 10, 0), 2


def solve(cap: int, folder: Path) -> Run:
    case = write_folder(study(DATA.parent / "medea", CO2_PRICE, cap), folder / str(cap))
    return measure("-m", "epm", "solve", case, "--json", "-o", folder / f"{cap}.xlsx")


def compare_speed(ours: Run, case: Path) -> None:
    print(f"Ours: {ours}.", flush=True)
    for algorithm in sys.argv[1:] or ("hipo", "ipx", "simplex"):
        whole = measure(Path(__file__).with_name("whole_lp.py"), case, algorithm, stop_after=TARGET * ours.seconds)
        print(f"The whole LP, {algorithm}: {whole}, {whole.seconds / ours.seconds:.1f} times ours.")
        print(whole.last_words, flush=True)


def main() -> None:
    published = pd.read_csv(DATA.parent / "medea" / "published_results.csv").set_index(["wind_cap", "variable"])
    optimum = {cap: published.loc[(cap, "cost_zonal"), ["AT", "DE"]].sum() / 1000 for cap in WIND_CAPS}
    with tempfile.TemporaryDirectory() as name:
        folder, widest = Path(name), WIND_CAPS[0]
        base = solve(widest, folder)
        compare_speed(base, folder / str(widest))
        print("\nCosts are in million EUR a year, and in brackets is what was published.\n")
        print("| Wind cap, GW | Cost | Difference | Cost of the cap | New wind, GW | New PV, GW | Gap | Audit |")
        print("|---" * 8 + "|")
        for cap in WIND_CAPS:
            run = base if cap == widest else solve(cap, folder)
            assert run.answer
            built = pd.read_excel(folder / f"{cap}.xlsx", "Schedule", engine="calamine").groupby("Name")["Built"].sum()
            cells = (
                f"{cap} | {run.npv / 1e6:,.1f} ({optimum[cap]:,.1f}) | {run.npv / 1e6 / optimum[cap] - 1:+.3%}",
                f"{(run.npv - base.npv) / 1e6:.1f} ({optimum[cap] - optimum[widest]:.1f})",
                *(
                    f"{built.get(f'AT.{kind} new', 0) / 1000:.2f} ({published.loc[(cap, f'add_r_{kind}'), 'AT']:.2f})"
                    for kind in ("wind_on", "pv")
                ),
                f"{run.answer['gap']:.1e} | {run.answer['audit']}",
            )
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
