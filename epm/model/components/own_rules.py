"""A planner may add constraints of their own from Python."""

from collections.abc import Callable, Mapping
from typing import Any

from epm.case.assets import Asset
from epm.case.problems import refusal
from epm.case.time import Period
from epm.inputs.base.report import nearest
from epm.language import tr
from epm.model.block import Block
from epm.model.expressions import NOTHING, Series
from epm.model.part import Part
from epm.model.plan import Plan
from epm.model.running import running


class _Rules:
    def __init__(self, part: Part) -> None:
        from epm.model.pyomo_view import PyomoView  # only a solve with own rules imports Pyomo

        self._part, self._view = part, PyomoView(part)
        self.model = self._view.block
        self._assets: dict[str, dict[str, Asset]] = {}  # by name and kind
        for asset in part.case.assets.values():
            self._assets.setdefault(asset.name, {})[asset.kind] = asset

    def require(self, name: str, relation: Any) -> None:
        """Adds a linear relation. Unlike a Pyomo constraint, it may be a plain True or False."""
        self._view.require(name, relation)

    def _call(self, add_rules: Callable[[Any], Any]) -> None:
        if add_rules(self) is not None:
            raise refusal(
                tr("own constraints"), tr("The function returns a value that is not used."), tr("Pass it to require.")
            )
        self._view.read_back()

    def _asset(self, name: str, kind: str | None) -> Asset:
        by_kind = _known(name, self._assets, tr("There is no asset '{name}'.", name=name))
        return _known(kind or next(iter(by_kind)), by_kind, tr("There is no kind '{kind}'.", kind=kind))


def _known(name: Any, known: Mapping[Any, Any], problem: str) -> Any:
    if name not in known:
        raise refusal(
            tr("own constraints"), problem, tr("The nearest is '{name}'.", name=nearest(str(name), map(str, known)))
        )
    return known[name]


class PlanRules(_Rules):
    """The argument of `plan_rules`. `model` is a Pyomo block for variables and constraints of your own."""

    @property
    def years(self) -> list[int]:
        return [period.year for period in self._part.case.periods]

    def capacity(self, name: str, year: int, kind: str | None = None) -> Any:
        """Returns the installed capacity in a model year. `kind` picks a part, such as "store energy"."""
        return self._view.show(self._part.capacity_in(self._asset(name, kind), self._period(year)))

    def built(self, name: str, year: int, kind: str | None = None) -> Any:
        """Returns the capacity that is new in a model year."""
        asset, period, case = self._asset(name, kind), self._period(year), self._part.case
        vintages = zip(asset.vintages, self._part.sizes(asset), strict=True)
        return sum(self._view.show(size) for vintage, size in vintages if case.arrival(asset, vintage) is period)

    def _period(self, year: int) -> Period:
        periods = {period.year: period for period in self._part.case.periods}
        return _known(year, periods, tr("There is no visible model year '{year}'.", year=year))


class StepRules(_Rules):
    """The argument of `step_rules`, once for each season of each model year. A step is (season, day, step)."""

    def __init__(self, block: Block) -> None:
        super().__init__(block)
        self._block, self.year = block, block.period.year
        self._numbers = {block.time.label(step): step for step in block.steps.tolist()}
        self._output: dict[str, Series] = {unit.name: NOTHING for unit in block.case.units}
        self._output |= {fleet.plant.name: fleet.output for fleet in block.shared(running)}

    @property
    def steps(self) -> list[tuple[str, str, str]]:
        return list(self._numbers)

    def capacity(self, name: str, kind: str | None = None) -> Any:
        return self._view.show(self._block.capacity(self._asset(name, kind)))

    def output(self, name: str, step: tuple[str, str, str]) -> Any:
        """Returns the MW of a plant's output, of a storage unit's discharge, or of what a converter draws."""
        return self._view.show(
            _known(name, self._output, tr("There is no plant '{name}'.", name=name)).at(self._number(step))
        )

    def hours(self, step: tuple[str, str, str]) -> float:
        """Returns the hours of the year that the step stands for."""
        return float(self._block.time.weight[self._number(step)])

    def _number(self, step: tuple[str, str, str]) -> int:
        return _known(step, self._numbers, tr("There is no step '{step}'.", step=step))


def add_to_plan(plan: Plan) -> None:
    if plan.options.plan_rules:
        PlanRules(plan)._call(plan.options.plan_rules)


def add_to_block(block: Block) -> None:
    if block.options.step_rules:
        StepRules(block)._call(block.options.step_rules)
