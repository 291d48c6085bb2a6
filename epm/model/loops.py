"""The loops that lines make, and the angle that can lie across a line that is not there."""

import math
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from epm.case.assets import Line

Loop = list[tuple[Line, int]]  # each line, with 1 where the loop runs its way and -1 where it runs against it


def loops_of(lines: Sequence[Line]) -> Iterator[Loop]:
    """Yields a cycle basis: for each line that closes a loop, the shortest loop with the lines before it."""
    leaving: dict[str, list[tuple[str, Line, int]]] = defaultdict(list)
    for line in lines:
        start, end = line.asset.zones
        paths: dict[str, Loop] = {end: []}
        waiting = deque([end])
        while waiting and start not in paths:
            zone = waiting.popleft()
            for other, joining, sign in leaving[zone]:
                if other not in paths:
                    paths[other] = [*paths[zone], (joining, sign)]
                    waiting.append(other)
        if start in paths:
            yield [(line, 1), *paths[start]]
        leaving[start].append((end, line, 1))
        leaving[end].append((start, line, -1))


def widest_angle(line: Line, spans: Mapping[Line, float], sure: Sequence[Line]) -> float:
    """Bounds the angle difference between the ends of a line.

    `spans` has the reactance times the greatest flow of every line. `sure` lists those that are always in service.
    """
    from scipy.sparse.csgraph import dijkstra

    zones = {zone: at for at, zone in enumerate(dict.fromkeys(zone for other in spans for zone in other.asset.zones))}
    graph = np.full((len(zones), len(zones)), math.inf)
    for other in sure:
        ends = tuple(zones[zone] for zone in other.asset.zones)
        graph[ends] = min(graph[ends], spans[other])
    start, end = (zones[zone] for zone in line.asset.zones)
    return min(float(dijkstra(graph, directed=False, indices=start)[end]), sum(spans.values()))
