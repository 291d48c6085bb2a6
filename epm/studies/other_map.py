"""Gives stored runs another map file, without solving them again."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from epm.case.geography import Geography
from epm.case.problems import refusal
from epm.inputs.base.report import Report
from epm.inputs.tables.map_file import read_map, warn_of_unplaced
from epm.language import labelled, tr
from epm.results.geography import BORDERS, PLACES, borders, places, points_in
from epm.studies.runs import Run, Runs


def with_map(runs: Runs | None, path: Path, tell: Callable[[str], None]) -> Runs:
    """Returns the runs with the places and borders of this file. Coordinates that were typed on Zones stay."""
    if not runs:
        raise refusal(
            path, tr("There is no plan to draw on this map."), tr("Name results with a plan, or leave the map out.")
        )
    report, place, read = Report(), (path.name, ""), {}

    def mapped(run: Run) -> Run:
        zones = run.table("Emissions")  # which has every zone, also in earlier results
        countries = dict(zip(map(str, zones["Zone"]), map(str, zones["Country"]), strict=True))
        typed = points_in(run.table(PLACES), only_typed=True)
        if (key := (*countries.items(), *typed.items())) not in read:
            geography = Geography(typed, read_map(path, countries, typed, report, place))
            warn_of_unplaced(countries, geography.points, report, place)
            read[key] = {PLACES: places(geography, countries), BORDERS: borders(geography, countries)}
        return replace(run, table=lambda name: read[key][name] if name in read[key] else run.table(name))

    changed = runs.with_each(mapped)
    for problem in report.problems:
        tell(labelled(tr(problem.level), str(problem)))
    return changed
