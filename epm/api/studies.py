"""The functions of a whole study: running its scenarios, comparing and reporting them, and appraising a project."""

from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from epm.api import Progress, checked_solving, read, silent
from epm.api.language import with_language
from epm.api.sources import PathLike, Source, left_out_scenarios, open_study, reading_of, refuse_if_left_out
from epm.case import Case
from epm.case.heartbeat import READING, with_heartbeat
from epm.case.problems import refusal
from epm.inputs.resolve.quick_run import QuickRun
from epm.inputs.scenarios.variations import Variation
from epm.language import labelled, tr
from epm.results import Results
from epm.schema.scenarios import BASE
from epm.studies.findings import Findings
from epm.studies.other_map import with_map
from epm.studies.result_workbooks import as_written
from epm.studies.runs import Runs, gathered, read_store, store_of
from epm.studies.store import SUFFIX, Store
from epm.studies.stored_findings import holds_findings, read_findings

if TYPE_CHECKING:
    from epm.studies.appraisal import Appraisal

Earlier = Runs | Results | PathLike
Names = str | Iterable[str] | None


@with_language
@with_heartbeat(READING)
def run(
    source: Source,
    *,
    store: PathLike | None = None,
    only: Names = None,
    variant: str | None = None,
    method: str = "auto",
    solver: str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    corrected: bool = False,
    resources: PathLike | None = None,
    dialect: str | None = None,
    resolution: str | float | None = None,
    dates: str | None = None,
    zones: str | Sequence[str] | None = None,
    progress: Progress = None,
    language: str | None = None,
) -> Runs:
    """Solve a case, its scenarios and its sweeps, or `only` some, and keep each in the `store` as it ends.

    What the store holds unchanged is not solved again. `jobs` runs are solved at once: by default one for each
    physical core, as far as the memory allows. The other options are those of `read` and `solve`.
    """
    from epm.studies.batch import run_batch

    solving = checked_solving(variant, method, solver, gap, time_limit)
    if jobs is not None and (jobs < 1 or cluster is not None):
        raise refusal(
            "jobs",
            tr("{jobs} jobs cannot be run.", jobs=jobs),
            tr("Give 1 or more. A cluster runs one on each worker."),
        )
    reading, quick = reading_of(corrected, resources, dialect), QuickRun(resolution, dates, zones)
    study = open_study(source, reading, quick, with_scenarios=True, progress=progress)
    if store is None and study.path is None:
        raise refusal("store", tr("Tables in memory have no default results store."), tr("Name a results store."))
    path = store_of(study.path) if store is None and study.path else Path(store or "")
    if path.suffix.lower() != SUFFIX:
        raise refusal(
            path,
            tr("This cannot be the name of a results store."),
            tr("Give a file name that ends in {suffix}.", suffix=SUFFIX),
        )
    refuse_if_left_out(study, _listed(only))
    chosen = study.chosen(_listed(only))
    base = study.case(study.tables(()), BASE)  # a fault of the case itself is reported once, before any run
    for problem in left_out_scenarios(base):
        (progress or silent)(labelled(tr("warning"), str(problem)))
    with closing(Store(path, writing=True)) as opened:
        run_batch(study, chosen, solving, opened, progress or silent, jobs, cluster)
    entries = read_store(path)
    return Runs({each.name: entries[each.name] for each in chosen}, path)


@with_language
def load(*sources: Earlier, only: Names = None, language: str | None = None) -> Runs:
    """Load runs from results stores and result workbooks. A case stands for the results store beside it."""
    with as_written(sources):
        return gathered((s if isinstance(s, Runs | Results) else Path(s) for s in sources), _listed(only))


@with_language
def compare(
    *sources: Earlier,
    only: Names = None,
    bridge: bool = False,
    method: str = "auto",
    solver: str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    progress: Progress = None,
    language: str | None = None,
) -> Findings:
    """Compare runs with the first of them. The sources are as in `load`, or are `Runs` or `Results`.

    `bridge` splits the change in NPV between two runs by what changed in their inputs. That takes a solve for each
    group of changes, with the other options as in `solve`.
    """
    from epm.studies.differences import differences

    if not bridge and (method, solver, gap, time_limit) != ("auto", None, None, None):
        raise refusal(
            "compare", tr("Only a bridge solves anything."), tr("Ask for the bridge, or leave out those options.")
        )
    with as_written(sources):
        runs = load(*sources, only=only)
        compared = differences(runs)
    if not bridge:
        return compared
    from epm.studies.bridge import with_bridge

    return with_bridge(compared, runs, checked_solving(None, method, solver, gap, time_limit), progress or silent)


def case_of(results: Path, run: str | None, **reading: Any) -> Case:
    """Reads the case that a result workbook, or one run of a results store, was solved from."""
    runs = load(results, only=run)
    if len(runs) != 1:
        raise refusal(
            results, tr("This holds {count} runs with a plan.", count=len(runs)), tr("Name one with --scenario.")
        )
    return replace(read(next(iter(runs.values())), **reading), source=results)


@with_language
def report(
    *sources: Earlier | Findings,
    path: PathLike,
    only: Names = None,
    map_file: PathLike | None = None,
    title: str | None = None,
    logo: PathLike | None = None,
    text: PathLike | None = None,
    progress: Progress = None,
    language: str | None = None,
) -> Path:
    """Write a report of these runs and of any findings, or their workbooks, and return where it went.

    It is one HTML page, or a Word document if `path` ends in .docx. `title`, `logo` (a PNG or JPEG file) and `text`
    (a plain text or Markdown file) go at its front.
    `map_file` is a GeoJSON file for the map, in place of the one that the results carry.
    """
    from epm.reports.cover import read_cover

    suffix = Path(path).suffix.lower()
    if suffix not in (".html", ".htm", ".docx") or Path(path).is_dir():
        remedy = tr("Give a file name that ends in .html, or in .docx for Word.")
        raise refusal(path, tr("This cannot be the name of a report."), remedy)
    if suffix == ".docx":
        from epm.reports.word import write_document as write
    else:
        from epm.reports.page import write_page as write
    cover = read_cover(title, Path(logo) if logo else None, Path(text) if text else None)
    findings, others = [], []
    for source in sources:
        if isinstance(source, Findings):
            findings.append(source)
        elif not isinstance(source, Runs | Results) and holds_findings(Path(source)):
            findings.append(read_findings(Path(source)))
        else:
            others.append(source)
    runs = load(*others, only=only) if others or only or not findings else None
    with as_written(sources):
        if map_file is not None:
            runs = with_map(runs, Path(map_file), progress or silent)
        return write(runs, findings, cover, Path(path), progress or silent)


@with_language
def export(source: PathLike, to: str, *, schema: str = "epm", language: str | None = None) -> dict[str, int]:
    """Copy a results store, or that of a case, to PostgreSQL. Returns the rows of each table."""
    from epm.studies.export import export

    path = Path(source)
    return export(path if path.suffix.lower() == SUFFIX else store_of(path), to, schema)


@with_language
@with_heartbeat(READING)
def appraise(
    source: Source,
    project: str | Iterable[str],
    *,
    capacity: float | None = None,
    year: int | None = None,
    stage: bool = False,
    switching: bool = False,
    best_year: bool = False,
    scenario: str | None = None,
    variant: str | None = None,
    method: str = "auto",
    solver: str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    corrected: bool = False,
    resources: PathLike | None = None,
    dialect: str | None = None,
    progress: Progress = None,
    language: str | None = None,
) -> "Appraisal":
    """Plan with and without a project, until its NPV is known to 1 %. It is one or more assets, or a technology.

    A candidate is built at `capacity` in `year`: by default its own Capacity and Start year. With `stage`, the rest
    of it stays a candidate in both plans. `switching` finds the switching values of fuel price, demand and delay, and
    `best_year` the best year to start; both take further solves. A `gap` that is given is not tightened.
    """
    from epm.studies.appraisal import appraise

    solving = checked_solving(variant, method, solver, gap, time_limit)
    reading = reading_of(corrected, resources, dialect)
    study = open_study(source, reading, with_scenarios=bool(scenario), progress=progress)
    name = "; ".join(_listed(project))
    if not name.strip("; "):
        raise refusal("project", tr("No project is named."), tr("Name a plant, a storage unit or a line."))
    base = study.one(scenario) if scenario else Variation(BASE)
    tell = progress or silent
    return appraise(
        study, base, name, capacity, year, solving, tell, stage=stage, switching=switching, best_year=best_year
    )


def _listed(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names or ())
