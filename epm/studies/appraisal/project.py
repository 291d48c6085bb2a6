"""The project that is appraised, and the cases with it and without it."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from epm.audit.books import Books
from epm.case import Case
from epm.case.assets import UNLIMITED_POWER, Asset
from epm.case.problems import refusal
from epm.inputs.base.rows import Row
from epm.inputs.scenarios.changes import ASSET_SHEETS, Change, Filter
from epm.inputs.scenarios.variations import Variation
from epm.inputs.study import Study
from epm.inputs.tables import Tables
from epm.language import tr
from epm.results import Results
from epm.studies.appraisal.cash_flow import PARTS
from epm.studies.appraisal.stage import Stage, StageBooks

Edit = Callable[[Tables], None]  # a change to the inputs of both plans


class Built(NamedTuple):
    """A case that has the project, and the project's assets."""

    case: Case
    assets: list[Asset]
    is_stage: bool = False

    def books(self, results: Results) -> Books:
        return (StageBooks if self.is_stage else Books)(self.case, results.tables)

    @property
    def starts(self) -> dict[str, int]:
        """The calendar year in which each new plant, storage unit or line starts."""
        new = (asset for asset in self.assets if asset.status != "existing" and asset.kind not in PARTS)
        return {asset.name: asset.vintages[0].first_year for asset in new if asset.vintages}

    @property
    def is_installed(self) -> bool:
        return any(asset.bounds(period)[1] for asset in self.assets for period in self.case.periods)


class Project:
    """One or more assets, named themselves or by their technologies. A stage is a part of one candidate."""

    def __init__(
        self, study: Study, base: Variation, name: str, size: float | None, year: int | None, is_stage: bool
    ) -> None:
        self.name, self.is_stage = name, is_stage
        self._study, self._base, self._size, self._year = study, base, size, year
        self._excluding, self._filter, rows = _named(study, base, name)
        self._names = set(map(_name, rows))
        self._new = {_name(row): row for row in rows if row.values["status"] != "existing"}
        if (size is not None and len(rows) > 1) or ((size is not None or year) and not self._new):
            message = tr("A capacity can be given only for one new asset, and a year only for new assets.")
            raise refusal("project", message, tr("Use a scenario."))
        if is_stage and not (size and size > 0 and rows[0].values["status"] == "candidate"):
            raise refusal(
                "stage", tr("A stage is a part of one candidate."), tr("Name a candidate, and give a capacity.")
            )
        self.built = self.having()
        if not self.built.is_installed:
            remedy = tr("Give it an earlier year or a capacity above 0, and exclude nothing that it needs or replaces.")
            raise refusal("project", tr("{name} would not be installed in any model year.", name=name), remedy)
        self.starts = self.built.starts

    def having(self, delay: int = 0, edit: Edit | None = None, gone: Collection[str] = ()) -> Built:
        """Makes the case with the project, which starts `delay` years later and lacks the assets that are `gone`."""
        years: dict[str, int | None] = dict.fromkeys(self._new, self._year)
        if delay:
            years |= {name: start + delay for name, start in self.starts.items()}
            last = self.built.case.periods[-1].year
            gone = [*gone, *(name for name, start in self.starts.items() if start + delay > last)]
        return self._having(years, edit, gone)

    def lacking(self, edit: Edit | None = None) -> Case:
        """Makes the case without the project."""
        return self._stage(self._year, edit).lacking() if self.is_stage else self._case([self._excluding], edit)

    def may_wait(self, delay: int) -> bool:
        """Whether the project's own dates let it start so much later, or earlier."""
        for name, start in self.starts.items():
            last = self._filter.inherited(self._new[name], "last_start_year") or math.inf
            if not self._earliest.get(name, start) <= start + delay <= min(last, self.built.case.periods[-1].year):
                return False
        return True

    def warnings(self) -> Iterator[str]:
        """Says what has become of the rest of an asset, if only a part of it is appraised."""
        for name, row in self._new.items() if self._size and not self.is_stage else ():
            if (whole := row.get("capacity", math.inf)) > self._size:
                sentences = [tr("Only {size:,g} MW of {name} are appraised.", size=self._size, name=name)]
                if whole < UNLIMITED_POWER:
                    sentences.append(tr("The other {rest:,g} MW are left out of both plans.", rest=whole - self._size))
                else:
                    sentences.append(tr("Any more is left out of both plans."))
                if row.values["status"] == "candidate":
                    sentences.append(
                        tr("To keep that a candidate in both, list it in a row of its own, or give --stage.")
                    )
                yield " ".join(sentences)

    @cached_property
    def _earliest(self) -> dict[str, int]:
        return self._having(dict.fromkeys(self._new), None, ()).starts if self._year else self.starts

    def _having(self, years: Mapping[str, int | None], edit: Edit | None, gone: Collection[str]) -> Built:
        if self.is_stage:
            stage = self._stage(next(iter(years.values())), edit)
            return Built(stage.having(), stage.assets, is_stage=True)
        forced = (
            Change("force", row.table.sheet, filters={"name": name}, from_year=years[name], value=self._size)
            for name, row in self._new.items()
            if name not in gone
        )
        case = self._case([*forced, *(Change("exclude", filters={"name": name}) for name in sorted(gone))], edit)
        return Built(case, [asset for asset in case.assets.values() if asset.name in self._names])

    def _stage(self, year: int | None, edit: Edit | None) -> Stage:
        return Stage(self._case([], edit), next(iter(self._new)), self._size or 0.0, year)

    def _case(self, changes: Sequence[Change], edit: Edit | None) -> Case:
        tables = self._study.tables((*self._base.changes, *changes))
        if edit:
            edit(tables)
        return self._study.case(tables, self._base.name)


def _named(study: Study, base: Variation, name: str) -> tuple[Change, Filter, list[Row]]:
    """Returns the change that excludes the project, its filter, and the rows of the project's assets."""
    tables = study.tables(base.changes)
    for key in ("name", "technology"):
        change = Change("exclude", filters={key: name})
        covered = Filter(change, tables)
        if rows := [row for sheet in ASSET_SHEETS for row in tables[sheet].rows if covered.takes(row)]:
            break
    else:
        change = Change("exclude", filters={"name": name})
    study.tables((*base.changes, change))  # this reports a name that matches nothing
    return change, covered, [row for row in rows if row.values["status"] != "excluded" or covered.singles_out(row)]


def _name(row: Row) -> str:
    return str(row.values[row.table.sheet.keys[0]])
