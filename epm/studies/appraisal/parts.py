"""The benefits of a project in the years in which only some of its assets are installed."""

from epm.case.problems import NoPlanError
from epm.case.time import Period
from epm.inputs.base.report import listed
from epm.language import tr, tr_name
from epm.studies.appraisal.benefits import before_capex
from epm.studies.appraisal.plans import Pair, Planner

_MOST_PARTIAL_PLANS = 4  # each is a solve of the whole study


class PartBenefits:
    """Gives a project's yearly benefits before capex, for all of it or for the part that is still installed."""

    def __init__(self, planner: Planner, pair: Pair) -> None:
        self._planner, self._pair = planner, pair
        self._whole = before_capex(pair.books, pair.assets, pair.benefits)
        self._partial: dict[frozenset[str], dict[int, float] | None] = {}

    def of(self, period: Period, gone: frozenset[str]) -> float:
        """Returns the benefits of a model year in millions, if the assets that `gone` names are not installed."""
        if not gone:
            return self._whole[period.year]
        if gone not in self._partial:
            self._partial[gone] = self._planned(gone) if len(self._partial) < _MOST_PARTIAL_PLANS else None
        if planned := self._partial[gone]:
            return planned[period.year]
        self._planner.warn(
            tr(
                "The EIRR is an estimate. In some years only a part of the project is installed, and that is "
                "given a share of the benefits by its MW. For an exact one, appraise fewer assets at a time."
            )
        )
        sizes = [(asset.name, asset.bounds(period)[0]) for asset in self._pair.assets if asset.kind.unit == "MW"]
        left = sum(size for name, size in sizes if name not in gone)
        return left and self._whole[period.year] * left / sum(size for _, size in sizes)

    def _planned(self, gone: frozenset[str]) -> dict[int, float] | None:
        name = self._planner.project.name
        title = tr(
            "Planning with {name} but without {gone}, for the years that lack those assets",
            name=name,
            gone=listed(sorted(gone)),
        )
        try:
            part = self._planner.partial(self._pair, gone, title)
        except NoPlanError:
            return None
        if part.having.status != "optimal":
            self._planner.warn(
                tr("The EIRR is based on a plan that ended as '{status}'.", status=tr_name(part.having.status))
            )
        return before_capex(part.books, part.assets, part.benefits)
