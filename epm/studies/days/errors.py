"""The error of the representative days against the whole year."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from epm.case import Case
from epm.case.series import is_placeholder
from epm.case.time import Array, Time
from epm.inputs.base.report import listed
from epm.language import tr, tr_name
from epm.studies.days.extremes import peaks_of_demand
from epm.studies.days.reduced import Reduction
from epm.studies.days.weighing import renewable_outputs, system_demand


def errors_of_demand(reduction: Reduction) -> Iterator[list[Any]]:
    case = reduction.case
    real = system_demand(case)
    reduced_year = np.sum([reduction.through_the_year(mw) for mw in case.demand.values()], axis=0)
    yield [tr_name("Demand"), *_worst(real, reduced_year, case.time)]
    has_renewables = False
    for output in renewable_outputs(case):
        real, reduced_year, has_renewables = real - output, reduced_year - reduction.through_the_year(output), True
    if has_renewables:
        yield [tr("Demand less renewables"), *_worst(real, reduced_year, case.time)]


def errors_of_column(reduction: Reduction, label: str, values: Array, prohibitive: float) -> Iterator[list[Any]]:
    """Yields the errors of one series. Its placeholders, such as the hours of a closed market, get their own row."""
    time = reduction.case.time
    real = np.array(list({year.tobytes(): year for year in values}.values()))
    both = real, reduction.through_the_year(real, prohibitive)
    blanks = [is_placeholder(each, prohibitive) for each in both]
    data = [np.where(blank, _mean_of_data(each, blank), each) for each, blank in zip(both, blanks, strict=True)]
    yield [label, *_worst(data[0], data[1], time)]
    if blanks[0].any():
        yield [
            tr("{series}, hours closed or unlimited", series=label),
            *_worst(blanks[0].astype(float), blanks[1].astype(float), time),
        ]


def _mean_of_data(values: Array, is_blank: Any) -> Array:
    total = np.where(is_blank, 0.0, values).sum(axis=1, keepdims=True)
    return total / np.maximum((~is_blank).sum(axis=1, keepdims=True), 1)


def _worst(real: Array, reduced_year: Array, time: Time) -> list[float]:
    """Returns each kind of error for the model year in which it is largest."""
    by_year = [_misses(*both, time) for both in zip(real, reduced_year, strict=True)]
    return [max(figures, key=abs) for figures in zip(*by_year, strict=True)]


def _misses(real: Array, reduced_year: Array, time: Time) -> list[float]:
    """Returns the errors in energy, in the peak, in the duration curve, and step by step."""
    size, misses = abs(real).max() or 1.0, (np.sort(reduced_year) - np.sort(real), reduced_year - real)
    figures = (
        (reduced_year - real) @ time.weight / (abs(real) @ time.weight or 1.0),
        (reduced_year.max() - real.max()) / size,
        *(np.sqrt(np.mean(miss**2)) / size for miss in misses),
    )
    return [round(float(figure), 9) + 0.0 for figure in figures]


def warnings_of_missed_peaks(whole: Case, reduced: Case) -> Iterator[str]:
    missed = []
    for real, own in zip(peaks_of_demand(whole), peaks_of_demand(reduced), strict=True):
        short = real.values.max(axis=1) - own.values.max(axis=1)
        if (is_missed := short > real.tolerance + 1e-6).any():
            at = int((short * is_missed).argmax())
            missed.append(
                tr("{peak} by {short:,.1f} MW in {year}", peak=real.name, short=short[at], year=whole.periods[at].year)
            )
    if missed:
        yield tr(
            "The days miss these peaks, so a plan on them may build too little: {missed}. Pick more days.",
            missed=listed(missed),
        )
