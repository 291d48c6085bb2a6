"""The resources whose ELCC can be measured, and the names that select them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from epm.case import Case
from epm.case.assets import Asset, Line
from epm.case.plants import Plant
from epm.case.policies import ImportContract, Market
from epm.case.time import Period
from epm.inputs.base.report import Report, nearest
from epm.inputs.tables import Tables
from epm.language import tr, tr_name
from epm.schema.columns import POWER, Names, label_key
from epm.schema.projects import TECHNOLOGY_GROUPS

TECHNOLOGY, IMPORT = "technology", "import"


@dataclass(frozen=True)
class Resource:
    """Some plants and storage units, or a line, or the imports from one external zone or under one contract."""

    name: str
    kind: str
    plant_names: frozenset[str] = frozenset()

    def plants(self, case: Case) -> list[Plant]:
        return [plant for plant in case.plants if plant.name in self.plant_names]

    def lines(self, case: Case) -> list[Line]:
        return [line for line in case.lines if (self.kind, self.name) == ("line", line.name)]

    def markets(self, case: Case) -> list[Market]:
        return [market for market in case.markets if (self.kind, self.name) == (market.direction, market.name)]

    def trade_assets(self, case: Case) -> list[Asset]:
        """Lists its line, or its import contract."""
        contracts = (market for market in self.markets(case) if isinstance(market, ImportContract))
        return [*(line.asset for line in self.lines(case)), *(contract.asset for contract in contracts)]

    def size(self, case: Case, period: Period) -> float:
        """Returns the MW installed in the period or, if the plan is not fixed, the most that may be."""
        if assets := [*(plant.asset for plant in self.plants(case)), *self.trade_assets(case)]:
            return float(sum(asset.bounds(period)[1] for asset in assets))
        return float(np.sum([market.limit[period.index] for market in self.markets(case)], axis=0).max())


def technologies(case: Case) -> list[Resource]:
    names = dict.fromkeys(plant.technology for plant in _plants(case))
    return [_of_technologies(case, name, TECHNOLOGY, [name]) for name in names]


def usual_resources(case: Case, period: Period) -> list[Resource]:
    """Lists each technology and each source of imports that the period has or could have."""
    own = technologies(case)
    imports = (each for each in _imports(case) if each.name not in {technology.name for technology in own})
    return [each for each in (*own, *imports) if each.size(case, period)]


def named_resources(case: Case, tables: Tables, names: Sequence[str], report: Report) -> list[Resource]:
    """Finds the resource of each name. A plant comes before a line, an import, a technology and a group."""
    every, found = list(_every_resource(case, tables)), []
    for name in names:
        if alike := [each for each in every if label_key(each.name) == label_key(name)]:
            first = alike[0]
            found.append(first)
            for other in (each for each in alike[1:] if not each.plant_names or each.plant_names != first.plant_names):
                message = tr(
                    "Both the {kind} and the {other_kind} are called {first}.",
                    kind=tr_name(first.kind),
                    other_kind=tr_name(other.kind),
                    first=first.name,
                )
                report.warning(
                    ("name", ""),
                    tr("{message} The {kind} is measured.", message=message, kind=tr_name(first.kind)),
                    tr("Rename one for the other."),
                )
        elif label_key(name) in map(label_key, case.places.excluded):
            report.error(
                ("name", ""), tr("{name} is excluded from the case.", name=name), tr("Give it another Status.")
            )
        elif any(label_key(name) in tables.names[kind] for kind in _KNOWN_NAMES):
            report.error(("name", ""), tr("{name} supplies no power in this case.", name=name), tr("Leave it out."))
        else:
            message = tr(
                "There is no plant, storage unit, line, import, technology or technology group '{name}'.", name=name
            )
            close = nearest(name, (each.name for each in every))
            report.error(
                ("name", ""),
                message,
                tr("The nearest is '{close}'.", close=close) if close else tr("Add it to the case."),
            )
    return list(dict.fromkeys(found))


_KNOWN_NAMES = (Names.PLANT, Names.LINE, Names.EXTERNAL_ZONE, Names.TECHNOLOGY, Names.TECHNOLOGY_GROUP)


def _every_resource(case: Case, tables: Tables) -> Iterator[Resource]:
    for plant in _plants(case):
        yield Resource(plant.name, "plant" if plant.generates else "storage", frozenset([plant.name]))
    yield from (Resource(line.name, "line") for line in case.lines if line.carrier == POWER)
    yield from _imports(case)
    yield from technologies(case)
    rows = [(row.values["technology_group"], row.values["technology"]) for row in tables[TECHNOLOGY_GROUPS].usable]
    for name in dict.fromkeys(group for group, _ in rows):
        members = [technology for group, technology in rows if group == name]
        if (resource := _of_technologies(case, name, "technology group", members)).plant_names:
            yield resource


def _plants(case: Case) -> Iterable[Plant]:
    return (plant for plant in case.plants if plant.asset.status != "excluded")


def _imports(case: Case) -> list[Resource]:
    return list(dict.fromkeys(Resource(market.name, IMPORT) for market in case.markets if market.sign > 0))


def _of_technologies(case: Case, name: str, kind: str, members: list[str]) -> Resource:
    return Resource(name, kind, frozenset(plant.name for plant in _plants(case) if plant.technology in members))
