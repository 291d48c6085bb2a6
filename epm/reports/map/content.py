"""What a map shows, read from the result tables."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from epm.case.time import Array
from epm.results import Results
from epm.results.geography import BORDERS, DEGREES
from epm.results.headlines import sums
from epm.schema.columns import POWER

_NOTHING = 1e-4  # MW or GWh


class Mix(NamedTuple):
    """What the circles measure: a column of a result table."""

    table: str
    column: str
    unit: str


CAPACITY, OUTPUT = Mix("Capacity", "Capacity", "MW"), Mix("Energy", "Output", "GWh")


class Corridor(NamedTuple):
    """All the power lines between two zones in one year. The net flow is from the sender to the receiver."""

    sender: str
    receiver: str
    limit: float  # MW, in the direction that has more
    new: float  # MW built since the study began
    sent: float  # GWh
    sent_back: float

    @property
    def net(self) -> float:
        return self.sent - self.sent_back


class Land(NamedTuple):
    """One shape of the table Map borders."""

    zone: str
    country: str
    rings: list[Array]


def mixes(results: Results, mix: Mix) -> dict[tuple[int, str], dict[str, float]]:
    """Returns the amount of each technology, by year and zone."""
    found: dict[tuple[int, str], dict[str, float]] = defaultdict(dict)
    amounts = sums(results, mix.table, mix.column, "Year", "Zone", "Technology")
    for (year, zone, technology), amount in zip(amounts.index, amounts, strict=True):
        if amount > _NOTHING:
            found[year, zone][technology] = amount
    return dict(found)


def corridors(results: Results) -> dict[int, list[Corridor]]:
    """Returns the corridors of each year, with the largest net flow first."""
    trade, schedule = results["Trade"], results["Schedule"]
    if not len(trade):
        return {}
    built: dict[str, list[tuple[int, float]]] = defaultdict(list)
    for year, name, kind, size in schedule[["Year", "Name", "Kind", "Built"]].to_numpy() if len(schedule) else ():
        if kind == "line":
            built[str(name)].append((year, size))
    ways: dict[tuple[int, str, str], Array] = defaultdict(lambda: np.zeros(2))
    lines: dict[tuple[int, str, str], set[str]] = defaultdict(set)
    columns = ["Year", "Line", "From", "To", "Highest limit [MW]", "Sent [GWh]"]
    power = trade[trade["Carrier"] == POWER] if "Carrier" in trade else trade
    for year, line, sender, receiver, limit, sent in power[columns].to_numpy():
        ways[int(year), str(sender), str(receiver)] += limit, sent
        one, other = sorted((str(sender), str(receiver)))
        lines[int(year), one, other].add(str(line))
    found: dict[int, list[Corridor]] = defaultdict(list)
    for (year, one, other), names in lines.items():
        if ways[year, other, one][1] > ways[year, one, other][1]:
            one, other = other, one
        (limit, sent), (limit_back, sent_back) = ways[year, one, other].tolist(), ways[year, other, one].tolist()
        new = sum(size for name in sorted(names) for when, size in built[name] if when <= year)
        found[year].append(Corridor(one, other, max(limit, limit_back), float(new), sent, sent_back))
    return {year: sorted(own, key=lambda corridor: -corridor.net) for year, own in found.items()}


def lands(results: Results) -> list[Land]:
    """Returns the borders in the order in which they are drawn: the neighbours, the countries, and then the zones."""
    if not len(table := results[BORDERS]):
        return []
    found = []
    for _, shape in table.sort_values(["Shape", "Ring", "Point"]).groupby("Shape"):
        zone, country = (str(name) for name in shape[["Zone", "Country"]].iloc[0].fillna(""))
        found.append(Land(zone, country, [ring[DEGREES].to_numpy(dtype=float) for _, ring in shape.groupby("Ring")]))
    return sorted(found, key=lambda land: (bool(land.zone), bool(land.country)))
