"""Solves the plans with and without a project."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from epm.audit.books import Books
from epm.case import Case
from epm.case.assets import Asset
from epm.case.problems import InputError, NoPlanError
from epm.language import labelled, tr, tr_name
from epm.results import Results
from epm.results.frames import MILLION
from epm.results.gaps import gap_amount, known_to
from epm.solver.result import INFEASIBLE
from epm.solver.warm import Warm
from epm.studies.appraisal.benefits import ANNUITY, yearly_benefits
from epm.studies.appraisal.project import Built, Edit, Project
from epm.studies.solving import Solving

_PRECISION, _TIGHTEST, _TRIES = 0.01, 1e-9, 5


@dataclass(frozen=True, eq=False)
class Pair:
    """The plan with a project, and the plan without it."""

    built: Built
    having: Results
    lacking: Results

    @property
    def assets(self) -> list[Asset]:
        return self.built.assets

    @property
    def npv(self) -> float:
        return self.lacking.npv - self.having.npv

    @property
    def bounds(self) -> tuple[float, float]:
        below, above = (gap_amount(plan.npv, plan.gap) for plan in (self.lacking, self.having))
        return self.npv - below, self.npv + above

    @property
    def known_to(self) -> float:
        return known_to(self.having, self.lacking)

    @cached_property
    def books(self) -> Books:
        return self.built.books(self.having)

    @cached_property
    def benefits(self) -> pd.DataFrame:
        return yearly_benefits(self.books, self.assets, self.having, self.lacking)

    @property
    def annuities(self) -> float:
        """The project's discounted annuities."""
        return -float(self.benefits.loc[self.benefits["Kind"] == ANNUITY, "Discounted"].sum()) * MILLION


class NoTrial(Exception):
    """A further plan could not be made. The message says why, in a few words."""


class Planner:
    """Makes all the solves of an appraisal. Each starts from the last one on its own side."""

    def __init__(self, project: Project, solving: Solving, tell: Callable[[str], None]) -> None:
        self.project, self._solving, self._tell = project, solving, tell
        self._with, self._without = Warm(), Warm()
        self._is_interrupted = False
        self.warnings: dict[str, None] = dict.fromkeys(project.warnings())

    def warn(self, warning: str) -> None:
        self.warnings[warning] = None

    def appraised(self) -> Pair:
        """Plans with and without the project. Unless a gap is given, it is tightened until the NPV is known to 1 %."""
        without, is_given = self.project.lacking(), self._solving.gap is not None
        for attempt in range(1, _TRIES + 1):
            again = tr("planning again, to a gap of {gap:.2g}", gap=self._solving.gap) if attempt > 1 else ""
            pair = self._both(without, again)
            plans, (low, high) = (pair.having, pair.lacking), pair.bounds
            if high - low <= _PRECISION * abs(pair.npv):
                break
            widest = max(plan.gap for plan in plans)
            if any(plan.status != "optimal" for plan in plans):
                why = tr("A solve ended before its gap was proven.")
            elif any(plan.has_settled for plan in plans):  # at a tighter gap, that search would have no end
                why = tr("The search for whole units has settled. To search on, give a gap and a time limit.")
            elif is_given and widest > _TIGHTEST:
                why = tr("To narrow them, give a smaller gap.")
            elif widest <= _TIGHTEST or attempt == _TRIES:
                why = tr("It is near 0.")
            else:
                needed = 0.4 * _PRECISION * abs(pair.npv) / max(abs(plan.npv) for plan in plans)
                gap = max(min(max(needed, widest / 1000), widest / 2), _TIGHTEST)
                self._solving = replace(self._solving, gap=gap)
                continue
            self.warnings = {tr("The NPV is not known to 1 %: see its bounds. {why}", why=why): None} | self.warnings
            break
        self._is_interrupted = any(plan.status == "interrupted" for plan in plans)
        return pair

    def partial(self, pair: Pair, gone: frozenset[str], title: str) -> Pair:
        """Plans with only some of the project's assets."""
        built = self.project.having(gone=gone)
        self._tell(title)
        return Pair(built, self._solving.solve(built.case), pair.lacking)

    def trial(self, pair: Pair, title: str, delay: int = 0, edit: Edit | None = None) -> Pair:
        """Plans again with a later start, or with an edit to the inputs of both plans. Raises `NoTrial` if it fails."""
        name = self.project.name
        try:
            built = self.project.having(delay, edit)
            if not built.is_installed:
                raise NoTrial(tr("it would not be installed"))
            having = self._tried(built.case, self._with, tr("With {name}, {change}", name=name, change=title))
            if not edit:
                return Pair(built, having, pair.lacking)
            lacking = self.project.lacking(edit)
            return Pair(
                built,
                having,
                self._tried(lacking, self._without, tr("Without {name}, {change}", name=name, change=title)),
            )
        except NoPlanError as error:
            self._is_interrupted |= error.status == "interrupted"
            raise NoTrial(tr("no plan was found ({status})", status=tr_name(error.status))) from None
        except InputError as error:
            reason = next(problem.message for problem in error.problems if problem.level == "error")
            raise NoTrial(tr("the input is refused ({reason})", reason=reason.rstrip("."))) from None

    def _tried(self, case: Case, warm: Warm, title: str) -> Results:
        if not self._is_interrupted:
            self._tell(labelled(title, tr("planning")))
            results = self._solving.solve(case, warm=warm)
            self._is_interrupted = results.status == "interrupted"
        if self._is_interrupted:
            raise NoTrial(tr("the search was interrupted"))
        if results.status != "optimal":
            self.warn(
                tr(
                    "Switching values or start years rest on a plan that ended as '{status}'.",
                    status=tr_name(results.status),
                )
            )
        if results.audit != "passed":
            self.warn(
                tr(
                    "{title}: the plan failed its audit. Do not rely on the switching values or start years.",
                    title=title,
                )
            )
        return results

    def _both(self, without: Case, doing: str) -> Pair:
        name, plans = self.project.name, []
        for side, case, warm in (
            (tr("With {name}", name=name), self.project.built.case, self._with),
            (tr("Without {name}", name=name), without, self._without),
        ):
            self._tell(labelled(side, doing or tr("planning")))
            try:
                plans.append(self._solving.solve(case, warm=warm))
            except NoPlanError as error:
                message = labelled(side, str(error))
                if plans and error.status == INFEASIBLE:
                    verdict = tr("{name} cannot be appraised: there is a plan with it, but none without.", name=name)
                    message = f"{verdict}\n{message}"
                raise NoPlanError(error.status, message) from None
        return Pair(self.project.built, *plans)
