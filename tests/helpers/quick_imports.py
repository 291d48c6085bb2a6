"""Solves the tiny studies of `v9` directly, which takes a third of the time of a round trip through a workbook."""

from v9 import write

import epm


def solved(folder, **options):
    results = epm.solve(epm.read(folder, **options), gap=0)
    assert (results.status, results.audit) == ("optimal", "passed"), results.warnings
    return results


def solve(tmp_path, *plants, corrected=False, **study):
    return solved(write(tmp_path, *plants, **study), corrected=corrected)


def warnings(folder, **options):
    """Returns all of a study's warnings as one text."""
    return " ".join(str(problem) for problem in epm.read(folder, **options).problems if problem.level == "warning")
