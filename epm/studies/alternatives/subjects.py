"""What a near-optimal plan can have the least or the most of: CO2, a technology or a project."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from epm.case import Case
from epm.case.assets import Asset, AssetKind
from epm.case.changes import orders
from epm.case.fields import constant
from epm.case.problems import refusal
from epm.case.tallies import Tally
from epm.case.totals import Measure, Quantity
from epm.inputs.base.report import nearest
from epm.language import tr
from epm.model import variables
from epm.schema.columns import CO2, label_key
from epm.solver.near_optimal.aims import Aim
from epm.solver.solution import Solution

CAPACITY, OUTPUT = "capacity", "output"
_PARTS = (AssetKind.ENERGY, AssetKind.FIELD, AssetKind.HEAT_STORAGE)  # these go with another asset of their name


@dataclass(frozen=True, eq=False)
class Subject:
    """The MW that the plan builds of some assets over the study, or else a tally."""

    name: str
    what: str  # such as "new capacity of Wind"
    unit: str
    assets: tuple[Asset, ...] = ()
    tally: Tally | None = None

    def aim(self, sign: int, least: Solution) -> Aim:
        if self.tally:
            return Aim(sign, tally=self.tally.name)
        links, units = least.parts[0].links, {asset.integer_unit for asset in self.assets}
        builds = ((*a.key, at) for a in self.assets for at, vintage in enumerate(a.vintages) if vintage.period)
        grain = units.pop() if least.options.integer_builds and len(units) == 1 else None
        return Aim(sign, tuple(links[variables.BUILD, *key] for key in builds), grain=grain or 0.0)

    def scale(self, case: Case, value: float) -> float:
        """Returns a size by which the quantity might move, from its value in the least-cost plan."""
        if self.tally:
            years = [period.weight for period in case.periods]
            energy = sum(demand.clip(min=0) @ case.time.weight @ years for demand in case.demand.values())
            rate = max((float(abs(factors).max()) for factors in self.tally.terms.values()), default=1.0)
            return max(abs(value), 0.1 * rate * float(energy), 1e-3)
        peak = sum(float(demand.max()) for demand in case.demand.values())
        return max(value, min(peak, sum(asset.ceiling for asset in self.assets)), 1e-3)


def co2_of(case: Case) -> Subject:
    burns = ((unit, burn) for unit in case.units for burn in unit.burns if burn.emitted().any())
    terms = {Quantity(Measure.FIRED, (unit.name, burn.fuel)): burn.emitted() for unit, burn in burns}
    return Subject(CO2, CO2, "t", tally=Tally(CO2, terms))


def built_of(name: str, assets: Iterable[Asset]) -> Subject:
    return Subject(name, tr("new capacity of {name}", name=name), "MW", tuple(assets))


def candidates(case: Case) -> list[Asset]:
    """Lists the assets of which the plan may build some."""
    return [a for a in case.assets.values() if a.kind not in _PARTS and any(order.size > 0 for order in orders(a))]


def technologies(case: Case) -> list[Subject]:
    """Lists the technologies that have candidates. A candidate with no technology stands for itself."""
    groups: dict[str, list[Asset]] = {}
    for asset in candidates(case):
        groups.setdefault(asset.technology or asset.name, []).append(asset)
    return [built_of(name, assets) for name, assets in groups.items()]


def counts_from(case: Case, asset: Asset, integer_builds: bool) -> float:
    """Returns the MW from which a project is in a plan: a unit, or else a hundredth of its size or of the peak."""
    if integer_builds and asset.integer_unit:
        return asset.integer_unit
    peak = sum(float(demand.max()) for demand in case.demand.values())
    return 0.01 * min(asset.ceiling, sum(order.size for order in orders(asset)), peak if peak > 0 else math.inf, 1e5)


def named(case: Case, name: str, measure: str | None) -> Subject:
    """Finds the subject of a name. A technology goes before a project of the same name."""
    if measure not in (None, CAPACITY, OUTPUT):
        raise refusal(
            "measure",
            tr("There is no measure '{measure}'.", measure=measure),
            tr("Choose {capacity} or {output}.", capacity=CAPACITY, output=OUTPUT),
        )
    if (key := label_key(name)) == label_key(CO2):
        if measure:
            raise refusal("measure", tr("CO2 is measured in tonnes."), tr("Leave the measure out."))
        return co2_of(case)
    known = [asset for asset in case.assets.values() if asset.kind not in _PARTS and asset.status != "excluded"]
    if assets := [asset for asset in known if key and label_key(asset.technology) == key]:
        name = assets[0].technology
    elif assets := [asset for asset in known if label_key(asset.name) == key]:
        name = assets[0].name
    elif key in map(label_key, case.places.excluded):
        raise refusal("aim", tr("{name} is excluded from the case.", name=name), tr("Make it a candidate."))
    else:
        close = nearest(name, [CO2, *(label for asset in known for label in (asset.technology, asset.name) if label)])
        raise refusal(
            "aim",
            tr("There is no technology or project '{name}'.", name=name),
            tr("The nearest is '{close}'.", close=close),
        )
    if measure != OUTPUT and (to_build := [asset for asset in candidates(case) if asset in assets]):
        return built_of(name, to_build)
    if measure == CAPACITY:
        raise refusal(
            "aim",
            tr("The plan cannot choose to build any {name}.", name=name),
            tr("Measure its output, or add a candidate."),
        )
    if not (units := [unit for unit in case.units if unit.asset in assets]):
        raise refusal(
            "aim",
            tr("{name} has no output to measure.", name=name),
            tr("Name a plant, or a candidate and its capacity."),
        )
    one = constant(1.0, len(case.periods))
    terms = {Quantity(Measure.OUTPUT, (unit.name, burn.fuel)): one for unit in units for burn in unit.burns}
    return Subject(name, tr("output of {name}", name=name), "MWh", tally=Tally(OUTPUT, terms))
