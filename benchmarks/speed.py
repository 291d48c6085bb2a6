"""Measure the table of docs/performance.md: whole processes, from input to result workbook, one after another.

python benchmarks/speed.py [PART ...] [--only STUDY ...] [--keep FOLDER] [--no-stop] [--algorithms NAME ...]

The studies are found through EPM_REFERENCE_DATA. The release and PyPSA are each installed in a virtual environment.
Run nothing beside it. A baseline is stopped once it has lost by the target's margin, and its ratios are then bounds.
One core is the share of our run's time in which at most one core was busy: see one_core_share in measure.py.
"""

import argparse
import math
import statistics
import sys
import tempfile
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import NamedTuple

import speed_cases as cases
from measure import Failed, Run
from speed_runs import RELEASE, Bench, Study, commit_of

_HEADERS = ("Work", "epm", "One core", "Against", "Its run", "Ratio", "Checks", "Target", "Met")
_ALGORITHMS = ("hipo", "ipx", "simplex")
_LEAST_SECONDS = 10  # that the release takes on a study of the corpus
# The corpus's target is a mean of 4. A study that is stopped at 8 still makes up for one that has the least, 2.
_CORPUS_MARGIN = 8
_BASELINE_GAP = 1e-4  # at which the whole LP and PyPSA may stop
_ROUNDING = 1e-6
_REFERENCE_TOLERANCE = 2e-5  # beyond our gap: a published optimum has its own solver's tolerance, and rounded inputs
_FAULT = "FAILED"


class Row(NamedTuple):
    work: str
    ours: Run | None = None
    against: str = ""
    theirs: Run | None = None
    ratio: str = ""
    checks: str = ""
    target: str = ""
    is_met: bool | None = None

    def __str__(self) -> str:
        one_core = self.ours and f"{100 * self.ours.one_core:.0f} %"
        met = "" if self.is_met is None else "yes" if self.is_met and _FAULT not in self.checks else "no"
        if met == "no" and self.theirs and self.theirs.is_out_of_memory:
            met = "not shown"
        cells = (self.work, self.ours, one_core, self.against, self.theirs, self.ratio, self.checks, self.target, met)
        return "| " + " | ".join(str(cell or "") for cell in cells) + " |"


def checks(study: Study, ours: Run, *others: Run) -> str:
    """Checks our status and audit, and that our NPV is within the gaps of the others' and of any reference."""
    if not ours.answer:
        return "no plan"
    status, gap, audit = (ours.answer[key] for key in ("status", "gap", "audit"))
    found = {f"gap {gap:.1e}" if status == "optimal" else f"{status}, gap {gap}": status == "optimal"}
    found[f"audit {audit}"] = audit == "passed"
    for other in others:
        if not other.answer:
            found["no NPV to compare"] = True
            continue
        # Each NPV lies between the optimum and its own gap above it. An interior point may also lie below.
        its_gap, difference = other.answer.get("gap", _BASELINE_GAP), ours.npv - other.npv
        above = (gap or 0) + (0 if "gap" in other.answer else _BASELINE_GAP)
        agree = -((its_gap or 0) + _ROUNDING) * abs(other.npv) <= difference <= (above + _ROUNDING) * abs(ours.npv)
        found[f"NPV {difference / abs(other.npv):+.1e}"] = agree
        if other.answer.get("audit", "passed") != "passed":
            found["the baseline's audit"] = False
    if study.reference:
        off = ours.npv / 1e6 / study.reference - 1
        found[f"reference {off:+.1e}"] = -_REFERENCE_TOLERANCE <= off <= (gap or 0) + _REFERENCE_TOLERANCE
    return "; ".join(what if holds else f"{_FAULT}: {what}" for what, holds in found.items())


def ratios(pairs: Sequence[tuple[Run, Run]]) -> tuple[float, float, str]:
    """Returns how many times faster we are and our share of the memory, as geometric means, and both in words."""
    faster = statistics.geometric_mean(theirs.seconds / ours.seconds for ours, theirs in pairs)
    memory = statistics.geometric_mean(ours.gigabytes / theirs.gigabytes for ours, theirs in pairs)
    over, under = ("over ", "at most ") if any(theirs.is_stopped for _, theirs in pairs) else ("", "")
    return faster, memory, f"{over}{faster:.1f} times faster, {under}{memory:.2f} of the memory"


def race(study: Study, ours: Run, against: str, theirs: Run, margin: float) -> Row:
    """Makes the row of a target to be `margin` times faster."""
    faster, _, ratio = ratios([(ours, theirs)])
    work, target = " ".join([study.name, *(() if ":" in study.name else study.options)]), f"{margin} times faster"
    return Row(work, ours, against, theirs, ratio, checks(study, ours, theirs), target, faster >= margin)


def within(work: str, study: Study, ours: Run, against: str, theirs: Run, margin: float) -> Row:
    """Makes the row of a target to take at most `margin` times as long as an easier problem."""
    times = ours.seconds / theirs.seconds
    ratio, target = f"{'over ' if ours.is_stopped else ''}{times:.1f} times the time", f"at most {margin} times"
    return Row(work, ours, against, theirs, ratio, checks(study, ours), target, times <= margin and not ours.is_stopped)


class Table:
    """Each public method yields the rows of one part."""

    def __init__(self, bench: Bench, only: Sequence[str], algorithms: Sequence[str]) -> None:
        self._bench, self._only, self._algorithms = bench, only, algorithms

    def corpus(self) -> Iterator[Row]:
        pairs: list[tuple[Run, Run]] = []

        def row(name: str) -> Row:
            ours = self._bench.ours(study := cases.of_corpus(self._bench, name))
            theirs = self._bench.release(study, stop_after=max(_CORPUS_MARGIN * ours.seconds, _LEAST_SECONDS))
            found = race(study, ours, "the release", theirs, 2)
            if theirs.seconds < _LEAST_SECONDS:
                return found._replace(target=f"none: the release takes under {_LEAST_SECONDS} s", is_met=None)
            pairs.append((ours, theirs))
            return found

        rows = yield from self._each(cases.CORPUS, row)
        if pairs:
            faster, memory, ratio = ratios(pairs)
            is_met = faster >= 4 and memory <= 0.5 and all(each.is_met is not False for each in rows)
            target = "4 times faster, none under 2, in half the memory"
            yield _mean_row(f"The corpus: geometric mean of {len(pairs)}", rows, ratio, target, is_met)

    def references(self) -> Iterator[Row]:
        def row(name: str) -> Row:
            is_as_run = name == cases.AS_RUN
            study = cases.southern_africa_as_run(self._bench) if is_as_run else cases.of_corpus(self._bench, name)
            ours, against = self._bench.ours(study), f"the reference, {study.reference:,} million"
            return Row(name, ours, against, checks=checks(study, ours), target="within the gap", is_met=True)

        yield from self._each(list(cases.REFERENCES), row)

    def auto(self) -> Iterator[Row]:
        def row(name: str) -> Row:
            ours = self._bench.ours(study := cases.EXAMPLES.get(name) or cases.of_corpus(self._bench, name))
            chosen = ours.answer["method"] if ours.answer else ""
            to_beat = min(ours.seconds / 1.5, ours.seconds - 2)
            work, target = f"{name}, auto: {chosen}", "at most 1.5 times, or 2 s more"
            if self._bench.may_stop and to_beat <= 0:
                return Row(work, ours, "none: nothing can be 2 s quicker", None, "", checks(study, ours), target, True)
            # The method that auto chose would only repeat its run.
            methods = [method for method in ("direct", "decompose") if method != chosen or not self._bench.may_stop]
            runs = {method: self._bench.ours(study, "--method", method, stop_after=to_beat) for method in methods}
            method, best = min(runs.items(), key=lambda item: (item[1].is_stopped, item[1].seconds))
            ratio = f"{'at most ' if best.is_stopped else ''}{ours.seconds / best.seconds:.2f} times the time"
            is_met = best.is_stopped or best.seconds >= to_beat
            return Row(work, ours, method, best, ratio, checks(study, ours, *runs.values()), target, is_met)

        yield from self._each([*cases.EXAMPLES, *cases.CORPUS], row)

    def whole_units(self) -> Iterator[Row]:
        studies, gap = {study.name: study for study in cases.national()}, ("--gap", "0.005")

        def row(name: str) -> Row:
            ours = self._bench.ours(studies[name], *gap)
            theirs = self._bench.release(studies[name], *gap, stop_after=5 * ours.seconds)
            return race(studies[name], ours, "the release", theirs, 5)._replace(work=f"{name}, to 0.5 %")

        rows = yield from self._each(list(studies), row)
        if pairs := [(each.ours, each.theirs) for each in rows if each.ours and each.theirs]:
            faster, _, ratio = ratios(pairs)
            yield _mean_row(f"Whole units: geometric mean of {len(pairs)}", rows, ratio, "5 times faster", faster >= 5)

    def whole_units_default(self) -> Iterator[Row]:
        studies = {study.name: study for study in cases.national()}

        def row(name: str) -> Row:
            linear = self._bench.ours(studies[name], "--variant", "lp")
            ours = self._bench.ours(studies[name], stop_after=20 * linear.seconds)
            return within(f"{name}, default options", studies[name], ours, "its own LP", linear, 20)

        yield from self._each(list(studies), row)

    def medea(self) -> Iterator[Row]:
        def row(_: str) -> Row:
            ours = self._bench.ours(study := cases.medea(self._bench))
            return race(study, ours, "the release", self._bench.release(study, stop_after=3 * ours.seconds), 3)

        yield from self._each(["medea"], row)

    def grimsel(self) -> Iterator[Row]:
        def row(_: str) -> Row:
            theirs = self._bench.release(study := cases.grimsel(self._bench), "--resolution", "6h")
            ours = self._bench.ours(study, "--gap", "0.001", stop_after=6 * theirs.seconds)
            return within("grimsel, hourly, to 0.1 %", study, ours, "the release, in steps of six hours", theirs, 6)

        yield from self._each(["grimsel"], row)

    def whole_lp(self) -> Iterator[Row]:
        margins = {"west-africa": 10, "east-africa": 15}

        def row(name: str) -> Row:
            ours = self._bench.ours(study := cases.of_corpus(self._bench, name))
            algorithm, theirs = self._fastest(partial(self._bench.whole_lp, study), margins[name] * ours.seconds)
            return race(study, ours, f"the whole LP: {algorithm}", theirs, margins[name])

        yield from self._each(list(margins), row)

    def pypsa(self) -> Iterator[Row]:
        """A small copy is solved exactly by both, which shows the NPVs to be equal even if PyPSA is stopped."""

        def row(name: str) -> Row:
            if name == "pypsa:small":
                study = Study("small-for-pypsa", cases.for_pypsa(self._bench), ("--zones", "Burundi,Rwanda"))
                ours, theirs = self._bench.ours(study, "--gap", "0"), self._bench.pypsa(study, "simplex", math.inf)
                work, is_equal = "Burundi and Rwanda, cut for PyPSA", math.isclose(ours.npv, theirs.npv, rel_tol=1e-7)
                return Row(work, ours, "PyPSA: simplex", theirs, "", checks(study, ours, theirs), "equal NPV", is_equal)
            ours = self._bench.ours(study := Study("east-africa-for-pypsa", cases.for_pypsa(self._bench)))
            algorithm, theirs = self._fastest(partial(self._bench.pypsa, study), 10 * ours.seconds)
            found = race(study, ours, f"PyPSA: {algorithm}", theirs, 10)
            is_met = found.is_met and ours.gigabytes <= theirs.gigabytes / 3
            return found._replace(target=f"{found.target}, in a third of the memory", is_met=is_met)

        yield from self._each(["pypsa:small", "pypsa:east-africa"], row)

    def _fastest(self, solve: Callable[[str, float], Run], stop_after: float) -> tuple[str, Run]:
        """Runs each of HiGHS's algorithms, until it has lost to us or to an earlier one."""
        runs: dict[str, Run] = {}
        for algorithm in self._algorithms:
            run = runs[algorithm] = solve(algorithm, stop_after)
            stop_after = stop_after if run.is_stopped else min(stop_after, run.seconds)
        best = min(runs, key=lambda name: (runs[name].is_stopped, runs[name].is_out_of_memory, runs[name].seconds))
        return ", ".join(runs) if runs[best].is_stopped else best, runs[best]

    def _each(self, names: Sequence[str], row: Callable[[str], Row]) -> Generator[Row, None, list[Row]]:
        """Yields the row of each selected study, and returns them all. One failure does not end the others."""
        rows = []
        for name in names:
            if self._only and not {name, name.partition(":")[0]} & set(self._only):
                continue
            try:
                rows.append(row(name))
            except cases.NotImported:
                rows.append(Row(name, target="none: the release does not import it"))
            except Failed as error:
                print(error, file=sys.stderr)
                rows.append(Row(name, checks=f"{_FAULT}: see standard error", is_met=False))
            yield rows[-1]
        return rows


def _mean_row(work: str, rows: list[Row], ratio: str, target: str, is_met: bool) -> Row:
    faults = f"{_FAULT}: see above" if any(_FAULT in row.checks for row in rows) else ""
    return Row(f"**{work}**", against="the release", ratio=ratio, checks=faults, target=target, is_met=is_met)


PARTS = {name.replace("_", "-"): part for name, part in vars(Table).items() if not name.startswith("_")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"Of: {', '.join(PARTS)}. By default, all.")
    studies = [*cases.CORPUS, cases.AS_RUN, *cases.EXAMPLES, "national", "medea", "grimsel", "pypsa"]
    hint = f"Of: {', '.join(studies)}; or one row, such as national:Base, national:Drought or pypsa:small."
    parser.add_argument("--only", nargs="+", default=(), metavar="STUDY", help=hint)
    parser.add_argument(
        "--keep", type=Path, metavar="FOLDER", help="Keep environments, cases and runs, and reuse them."
    )
    parser.add_argument("--no-stop", action="store_true", help="Let every run go to its end.")
    parser.add_argument("--algorithms", nargs="+", choices=_ALGORITHMS, default=_ALGORITHMS, help="Of the baselines.")
    options = parser.parse_args()
    if unknown := (set(options.parts) - set(PARTS)) | (
        {name.partition(":")[0] for name in options.only} - set(studies)
    ):
        parser.error(f"no such part or study: {', '.join(sorted(unknown))}")
    print(f"epm is at {commit_of('epm')}, and the release at {RELEASE}.\n")
    print(f"| {' | '.join(_HEADERS)} |\n" + "|---" * len(_HEADERS) + "|", flush=True)
    has_faults = False
    with nullcontext(options.keep) if options.keep else tempfile.TemporaryDirectory() as folder:
        table = Table(Bench(Path(folder), may_stop=not options.no_stop), options.only, options.algorithms)
        for name in options.parts or PARTS:
            for row in PARTS[name](table):
                print(row, flush=True)
                has_faults |= _FAULT in row.checks
    sys.exit(has_faults)


if __name__ == "__main__":
    main()
