"""Measure the table of docs/performance.md: whole processes, from input to result workbook, one after another.

python benchmarks/speed.py [NAME ...]      The studies are found through EPM_REFERENCE_DATA. Run nothing beside it.
"""

import math
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import speed_cases as cases
from measure import Run, measure
from studies import STUDIES

import epm

HERE = Path(__file__).resolve().parent
Row = tuple[str, Any, str, Any, str, str, bool]  # the work and its run, the baseline and its run, ratios, target, met
_GAP = 1e-4
_ALGORITHMS = ("hipo", "ipx", "simplex")


def solved(case: Path, folder: Path, *options: Any) -> Run:
    run = measure("-m", "epm", "solve", case, "--json", "-o", folder / "results.xlsx", *options)
    assert run.answer and (run.answer["status"], run.answer["audit"]) == ("optimal", "passed"), run.answer
    print(f"  {case.name} {options}: {run}, NPV {run.npv / 1e6:,.2f} $m, gap {run.answer['gap']:.1e}", file=sys.stderr)
    return run


def fastest(script: str, source: Path, algorithms: tuple[str, ...], stop_after: float) -> tuple[str, Run]:
    """Each of HiGHS's algorithms is stopped once it has lost to an earlier one."""
    runs: dict[str, Run] = {}
    for algorithm in algorithms:
        run = runs[algorithm] = measure(HERE / script, source, algorithm, stop_after=stop_after)
        print(f"  {script} {algorithm}: {run}, {run.answer or run.last_words}", file=sys.stderr)
        stop_after = min(stop_after, run.seconds)
    done = [(algorithm, run) for algorithm, run in runs.items() if run.answer]
    return done[-1] if done else (", ".join(runs), runs[algorithms[0]])


def against_the_whole_lp(
    name: str, algorithms: tuple[str, ...], margin: float, folder: Path, gigabytes: float = math.inf
) -> Iterator[Row]:
    ours = solved(cases.config(name), folder)
    assert abs(ours.npv / 1e6 / STUDIES[name][1] - 1) <= _GAP
    algorithm, theirs = fastest("whole_lp.py", cases.config(name), algorithms, margin * ours.seconds)
    assert theirs.answer is None or abs(ours.npv / theirs.npv - 1) <= 2 * _GAP
    faster = theirs.seconds / ours.seconds
    ratio = f"{'over ' * (theirs.answer is None)}{faster:.1f} times faster"
    target = f"{margin} times faster" + f", under {gigabytes} GB" * math.isfinite(gigabytes)
    is_met = faster >= margin and ours.gigabytes < gigabytes
    yield name, ours, f"the whole LP: {algorithm}", theirs, ratio, target, is_met


def pypsa(folder: Path) -> Iterator[Row]:
    from pypsa_network import write_network

    case = cases.edited(cases.east_africa_copy(folder / "study", years=(2040,)), folder / "cut", cases.cut_for_pypsa)
    write_network(epm.read(case), folder / "network.nc")
    ours = solved(case, folder)
    algorithm, theirs = fastest("pypsa_solve.py", folder / "network.nc", _ALGORITHMS, math.inf)
    assert abs(ours.npv / theirs.npv - 1) <= 2 * _GAP  # each may be a gap away
    faster, memory = theirs.seconds / ours.seconds, ours.gigabytes / theirs.gigabytes
    ratio, target = f"{faster:.1f} times faster, {memory:.2f} of the memory", "3 times faster, in half the memory"
    yield "east-africa 2040, cut", ours, f"PyPSA, {algorithm}", theirs, ratio, target, faster >= 3 and memory <= 0.5


def whole_units(folder: Path) -> Iterator[Row]:
    """No candidate of the study has a unit size, so it is measured as it is, and with sizes of our own."""
    study = cases.east_africa_copy(folder / "study", new_lines=True)
    linear = solved(study, folder, "--variant", "lp")
    sized = cases.edited(study, folder / "sized", cases.give_unit_sizes)
    for work, case in (("east-africa, whole lines", study), ("and whole plants", sized)):
        whole = solved(case, folder, "--variant", "mip-build", "--gap", 1e-3)
        ratio = whole.seconds / linear.seconds
        yield work, whole, "the same as an LP", linear, f"{ratio:.2f} times the time", "at most 2", ratio <= 2


def growth(folder: Path) -> Iterator[Row]:
    study = cases.config("mozambique")
    small = solved(cases.edited(study, folder / "same"), folder)
    for what, edit in (("days", cases.ten_times_the_days), ("years", cases.ten_times_the_years)):
        large = solved(cases.edited(study, folder / what, edit), folder)
        time, memory = large.seconds / small.seconds, large.gigabytes / small.gigabytes
        ratio, is_met = f"{time:.1f} times the time, {memory:.1f} times the memory", time <= 12 and memory <= 10
        yield f"mozambique, ten times the {what}", large, "mozambique", small, ratio, "at most 12 and 10", is_met


def island(folder: Path) -> Iterator[Row]:
    """The median of nine, taken in turn."""
    case = HERE.parent / "cases" / "island.xlsx"
    pairs = [(solved(case, folder), measure("-c", "import pyomo.environ")) for _ in range(9)]
    ours, bare = (
        next(run for run in runs if run.seconds == statistics.median(run.seconds for run in runs))
        for runs in zip(*pairs, strict=True)
    )
    ratio = ours.seconds / bare.seconds
    yield "island", ours, "import pyomo.environ", bare, f"{ratio:.1f} times the time", "at most 3", ratio <= 3


BENCHMARKS: dict[str, Callable[[Path], Iterator[Row]]] = {
    "island": island,
    "growth": growth,
    "pypsa": pypsa,
    "west-africa": lambda folder: against_the_whole_lp("west-africa", _ALGORITHMS, 3, folder),
    "whole-units": whole_units,
    "east-africa": lambda folder: against_the_whole_lp("east-africa", _ALGORITHMS[:1], 5, folder, gigabytes=4),
}


def main() -> None:
    if set(sys.argv[1:]) - set(BENCHMARKS):
        raise SystemExit(f"Name any of: {', '.join(BENCHMARKS)}.")
    print("| Work | Ours | Against | Its run | Ratio | Target | Met |\n" + "|---" * 7 + "|")
    for name in sys.argv[1:] or BENCHMARKS:
        with tempfile.TemporaryDirectory() as folder:
            for *cells, is_met in BENCHMARKS[name](Path(folder)):
                print("| " + " | ".join([*map(str, cells), "yes" if is_met else "no"]) + " |", flush=True)


if __name__ == "__main__":
    main()
