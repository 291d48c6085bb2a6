"""Checks that the flows on lines with a reactance fit one voltage angle for each zone."""

import numpy as np

from epm.audit.books import NEAR_ZERO, Books
from epm.case.assets import Line
from epm.case.time import Array, Period
from epm.inputs.base.report import listed
from epm.language import tr


def check_power_flow(books: Books) -> None:
    case, sent = books.case, books.figures("Line flows", "Sent", "Line", "From")
    in_part: dict[str, None] = {}
    for period in case.periods:
        lines = [line for line in case.lines if line.reactance and line.asset.bounds(period)[1] > 0]
        built = {line: books.capacity_of(line.asset)[period.index] for line in lines}
        whole = [line for line in lines if built[line] > _least_to_conduct(line, period)]
        for season in range(len(case.time.seasons)):
            if on := [line for line in whole if line.most_flow(period, season)]:
                net = np.array([np.subtract(*(sent[line.name, zone] for zone in line.asset.zones)) for line in on])
                flows = net[:, period.index, case.time.season_of == season]
                fitted, size = _fitted(books, on, flows), abs(flows).max(axis=0)
                for line, flow, fit in zip(on, flows, fitted, strict=True):
                    books.equal("Flows follow the reactances", "MW", line.name, flow, fit, size)
        for line in (line for line in lines if line not in whole and built[line] > NEAR_ZERO):
            if _is_in_a_loop(books, line, lines):
                in_part[line.name] = None
    if in_part:
        books.flags.append(
            tr(
                "Only a part of {in_part} is installed, so its flow is freer than its reactance allows. The "
                "variant mip-build builds such a line whole or not at all.",
                in_part=listed(in_part),
            )
        )


def _least_to_conduct(line: Line, period: Period) -> float:
    return line.asset.bounds(period)[1] * (1 - 1e-7) if line.is_switched(period) else NEAR_ZERO


def _ends(books: Books, lines: list[Line]) -> Array:
    """Returns the incidence matrix: a row for each line, with 1 and -1 under the zones at its ends."""
    zones = np.array(list(books.case.zones), dtype=object)
    return np.array([1.0 * (zones == line.asset.zones[0]) - (zones == line.asset.zones[1]) for line in lines])


def _fitted(books: Books, lines: list[Line], flows: Array) -> Array:
    """Returns the nearest flows that voltage angles could drive."""
    driven = _ends(books, lines) / np.array([[line.reactance] for line in lines])
    return driven @ np.linalg.lstsq(driven, flows)[0]


def _is_in_a_loop(books: Books, line: Line, lines: list[Line]) -> bool:
    ends = _ends(books, lines)
    others = np.delete(ends, lines.index(line), axis=0)
    return bool(len(others) and np.linalg.matrix_rank(others) == np.linalg.matrix_rank(ends))
