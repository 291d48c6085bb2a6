"""The table Firm capacity: what each plant, storage unit, line and import gives to each reserve margin."""

from collections.abc import Iterator

import pandas as pd

from epm.case import Case
from epm.case.firm_capacity import Credits, Sizes
from epm.results.frames import Entry, by_year, ratio
from epm.results.limits import AREA, blank_unless_held
from epm.results.operation import Operation


def firm_capacity(operation: Operation) -> pd.DataFrame:
    return firm_capacity_of(operation.case, operation.capacity.__getitem__)


def firm_capacity_of(case: Case, sizes: Sizes) -> pd.DataFrame:
    labels = ["Reserve", *AREA, "Name", "Kind", "In zone", "Technology", "Basis"]
    figures = ["Capacity [MW]", "Capacity credit [share]", "Firm [MW]"]
    return by_year(case, labels, figures, _entries(case, sizes))


def _entries(case: Case, sizes: Sizes) -> Iterator[Entry]:
    for margins, is_zonal in ((case.planning_reserve, False), (case.zonal_reserve, True)):
        for margin in margins:
            area, credits = margin.area, Credits(case, margin.area, is_zonal)
            for each in (*credits.of_plants(sizes), *credits.of_lines(sizes), *credits.of_imports(sizes)):
                labels = each.name, each.kind, each.zone, each.technology, str(each.basis)
                figures = blank_unless_held(margin, (each.capacity, ratio(each.firm, each.capacity), each.firm))
                yield (margin.sheet, area.country, area.zone, area.name, *labels), figures
