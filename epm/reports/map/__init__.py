"""The map of a plan: the mix in each zone, the net flows and the new lines, by year.

`PlanMap.shapes` gives a year's geometry, for any kind of document, and `PlanMap.svg` gives it as SVG.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from epm.case.geography import around, wrapped
from epm.case.time import Array
from epm.language import number_text, tr
from epm.reports.content.parts import Table
from epm.reports.content.tables import table_of
from epm.reports.map import words
from epm.reports.map.content import CAPACITY, OUTPUT, Corridor, Land, Mix, corridors, lands, mixes
from epm.reports.map.layout import WIDTH, Projection, Room, moved_apart, on_a_ring, round_number
from epm.reports.map.shapes import XY, Figure, Label, Sector, Shape, as_svg, shortened, text_width
from epm.reports.style import GREY, NAVY, RED, colour_of
from epm.results import Results
from epm.results.geography import PLACES, points_in

_LEGEND, _ROW = 220, 18  # its width, and the height of one of its rows
_WIDEST_FLOW, _THINNEST_FLOW = 9, 1.3
_NO_FLOW = 1e-3  # GWh
_PAPER, _GRID, _EDGE, _NEIGHBOUR, _IDLE, _NEW = "#F8FAFC", "#E1E6ED", "#A3A9B1", "#EEEFF1", "#8F98A3", "#F5A3A3"
_TINTS = ("#EFE9D8", "#E2EAD9", "#EEE1DB", "#E0E4EE", "#E9E0EA", "#DBE9E7")  # of countries, too pale for technologies
_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (0.75, 0.75), (-0.75, 0.75), (0.75, -0.75), (-0.75, -0.75)])


def map_of(results: Results) -> "PlanMap | None":
    """Returns the map, unless there is nothing to see on it: one zone, with no borders."""
    zones = list(dict.fromkeys(map(str, results["Emissions"]["Zone"])))
    plan_map = PlanMap(results, zones)
    return plan_map if len(zones) > 1 or plan_map.lands else None


class PlanMap:
    """The places and the scales are the same in all years, so that two years can be compared by eye."""

    def __init__(self, results: Results, zones: list[str]) -> None:
        self.years = [int(year) for year in results["Years"]["Year"]]
        self.corridors, self.lands = corridors(results), lands(results)
        self._mixes = {mix: mixes(results, mix) for mix in (CAPACITY, OUTPUT)}
        self._largest = {
            mix: max((sum(own.values()) for own in by.values()), default=0) for mix, by in self._mixes.items()
        }
        self._most_flow = max((own.net for year in self.corridors.values() for own in year), default=0)
        self._full = min(46, 190 / math.sqrt(len(zones)))  # the radius of the largest circle
        self._least = min(8, self._full / 4)
        self._font = 13 if len(zones) < 10 else 11.5 if len(zones) < 40 else 9
        every = (name for by_zone in self._mixes.values() for own in by_zone.values() for name in own)
        self._colours = {name: colour_of(name) for name in every}
        radii = {zone: max(self._radius(mix, y, zone) for mix in self._mixes for y in self.years) for zone in zones}
        self._lay_out(zones, {z: point for z, point in points_in(results[PLACES]).items() if z in radii}, radii)
        self._room = Room(self._bottom)
        self._names = list(self._zone_labels(radii))
        legends = (shape for mix in self._mixes for shape in self._legend(mix) if isinstance(shape, Label))
        self.size = WIDTH + _LEGEND, max([self._bottom + 1, *(label.at[1] + _ROW for label in legends)])

    def _lay_out(self, zones: list[str], points: dict[str, tuple[float, float]], radii: dict[str, float]) -> None:
        self._projection, self._true = None, {}
        if not (points or self.lands):
            self._height = self._bottom = 320.0 if len(zones) < 3 else 480.0 if len(zones) < 13 else 680.0
            links = dict.fromkeys(own[:2] for year in self.corridors.values() for own in year)
            self._at = on_a_ring(zones, links, self._height, self._full + 55)
            return
        studied = [land for land in self.lands if land.country] or ([] if len(points) > 1 else self.lands)
        region = np.vstack([*points.values(), *(ring for land in studied for ring in _mainland(land))])
        self._projection = Projection.fitting(region, 0.8 * self._full if studied else self._full + 55)
        self._height = self._bottom = self._projection.height
        self._true = {zone: self._projection.point(point) for zone, point in points.items()}
        self._at = moved_apart(self._true, radii, 0.6 * self._full, self._height)
        unplaced = [zone for zone in zones if zone not in points]
        self._bottom += 26 * bool(unplaced)
        for row in (unplaced[first : first + 6] for first in range(0, len(unplaced), 6)):
            radius = max(radii[zone] for zone in row)
            for at, zone in enumerate(row):
                self._at[zone] = np.array([WIDTH * (at + 0.5) / len(row), self._bottom + radius + 4])
            self._bottom += 2 * radius + 30

    @property
    def notes(self) -> list[str]:
        """The sentences that go under the map."""
        if not self._projection:
            return [tr(words.HOW_TO_PLACE)]
        return [
            note for note, holds in ((tr(words.STRAIGHT), self.corridors), (tr(words.BORDERS), self.lands)) if holds
        ]

    def title(self, year: int, mix: Mix = CAPACITY) -> str:
        return tr(words.MAP_TITLES[mix], year=year)

    def table(self, year: int) -> Table:
        """Returns the figures behind the lines of one year's map."""
        rows = [[*own, own.net] for own in self.corridors.get(year, ())]
        table = table_of(tr(words.TABLE_TITLE, year=year), pd.DataFrame(rows, columns=words.HEADERS))
        return replace(table, headers=list(map(tr, words.HEADERS)))

    def svg(self, year: int, mix: Mix = CAPACITY) -> str:
        """Returns the whole map of one year."""
        return as_svg([*self.ground(), *self.shapes(year, mix)], *self.size, self.title(year, mix))

    def ground(self) -> Iterator[Shape]:
        """Yields what lies under the shapes of every year: the graticule, the borders and the scale of distance."""
        frame = [[(0.5, 0.5), (WIDTH, 0.5), (WIDTH, self._height), (0.5, self._height)]]
        if not (projection := self._projection):
            yield Figure(frame, "white", _GRID)
            yield Label((12, 18), tr(words.SCHEMATIC), fill=GREY, role="schematic")
            return
        meridians, parallels = projection.graticule(0), projection.graticule(1)
        yield Figure(frame, _PAPER)
        yield Figure([[(x, 0), (x, self._height)] for _, x in meridians], stroke=_GRID)
        yield Figure([[(0, y), (WIDTH, y)] for _, y in parallels], stroke=_GRID)
        tints = _tints(self.lands, projection)
        for zone, country, rings in self.lands:
            if seen := [ring.tolist() for ring in map(projection.ring, rings) if len(ring) > 2]:
                yield Figure(seen, tints.get(country, _NEIGHBOUR), _EDGE, 0.7, zone or country, "border")
        yield Figure([[*frame[0], frame[0][0]]], stroke=_EDGE)
        yield from (Label((x, 10), _degrees(float(wrapped(own)), 0), 10, GREY, "middle") for own, x in meridians)
        yield from (Label((4, y), _degrees(own, 1), 10, GREY) for own, y in parallels)
        length, y = round_number(130 / projection.km), self._height - 12
        end = 14 + length * projection.km
        yield Figure([[(14, y - 4), (14, y), (end, y), (end, y - 4)]], stroke=GREY, width=1.2)
        yield Label((end + 6, y - 2), tr(words.DISTANCE, length=words.figure(length)), 11, GREY)
        if self._bottom > self._height:
            yield Label((0, self._height + 15), tr(words.UNPLACED), fill=GREY, role="unplaced")

    def shapes(self, year: int, mix: Mix = CAPACITY) -> Iterator[Shape]:
        """Yields the lines, circles, labels and legend of one year, from the bottom up."""
        ends = {own: self._ends(own, year, mix) for own in self.corridors.get(year, ())}
        new = {own: both for own, both in ends.items() if own.new}
        for own, both in new.items():
            tip = tr(words.NEW_TIP, sender=own.sender, receiver=own.receiver, size=words.figure(own.new), year=year)
            yield Figure([both.tolist()], stroke=_NEW, width=self._thickness(own.net) + 6, tip=tip, role="new-line")
        for own, both in ends.items():
            tip = tr(words.FLOW_TIP, sender=own.sender, receiver=own.receiver, net=words.figure(own.net))
            if own.net > _NO_FLOW:
                yield _arrow(both, self._thickness(own.net))._replace(tip=tip, role="flow")
            else:
                yield Figure([both.tolist()], stroke=_IDLE, tip=tip, role="idle-line")
        for zone, at in self._at.items():
            if zone in self._true and math.dist(at, self._true[zone]) > self._radius(mix, year, zone):
                yield Figure([[self._true[zone].tolist(), at.tolist()]], stroke=GREY, width=0.7)
                yield Sector(self._true[zone].tolist(), 1.6, GREY)
        for zone in self._at:
            yield from self._circle(zone, year, mix)
        yield from self._names
        yield from self._line_labels(new)
        yield from self._legend(mix)

    def _radius(self, mix: Mix, year: int, zone: str) -> float:
        total = sum(self._mixes[mix].get((year, zone), {}).values())
        return self._radius_of(total, mix) if total else self._least / 2

    def _radius_of(self, amount: float, mix: Mix) -> float:
        return max(self._full * math.sqrt(amount / self._largest[mix]), self._least)

    def _thickness(self, net: float) -> float:
        return max(_WIDEST_FLOW * net / (self._most_flow or 1), _THINNEST_FLOW)

    def _ends(self, corridor: Corridor, year: int, mix: Mix) -> Array:
        """Returns where a corridor leaves the sender's circle, and where it meets the receiver's."""
        start, end = self._at[corridor.sender], self._at[corridor.receiver]
        along = (end - start) / (math.dist(start, end) or 1)
        first, last = (self._radius(mix, year, zone) + 1 for zone in corridor[:2])
        return np.array([start + first * along, end - last * along])

    def _circle(self, zone: str, year: int, mix: Mix) -> Iterator[Sector]:
        amounts, at, radius = (
            self._mixes[mix].get((year, zone), {}),
            self._at[zone].tolist(),
            self._radius(mix, year, zone),
        )
        total, start = sum(amounts.values()), 0.0
        yield Sector(at, radius + 0.7, "white", GREY, tip=zone, role="zone")
        for name in (name for name in self._colours if name in amounts):
            figures = {"amount": words.figure(amounts[name]), "total": words.figure(total), "unit": mix.unit}
            tip = tr(words.SLICE_TIP, zone=zone, technology=name or tr(words.NO_TECHNOLOGY), **figures)
            end = start + amounts[name] / total
            yield Sector(at, radius, self._colours[name], "", start, end, tip, "slice")
            start = end

    def _zone_labels(self, radii: dict[str, float]) -> Iterator[Label]:
        """Yields each zone's name, on the side of its circle that is the most free."""
        for zone, at in self._at.items():
            self._room.take(at.tolist(), 1.8 * radii[zone], 1.8 * radii[zone])
        crossed = Room(self._bottom, self._room.taken)
        for pair in {tuple(sorted(own[:2])): None for year in self.corridors.values() for own in year}:
            start, end = (self._at[zone] for zone in pair)
            for point in np.linspace(start, end, 2 + int(math.dist(start, end) / 12)):
                crossed.take(point, 5, 5)
        for zone in sorted(self._at, key=radii.__getitem__):
            text = shortened(zone, self._font, 170)
            size = text_width(text, self._font), self._font + 2
            place, _ = crossed.best(self._at[zone] + _SIDES * (radii[zone] + 3 + np.array(size) / 2), *size)
            for room in (crossed, self._room):
                room.take(place, *size)
            yield Label(place, text, self._font, anchor="middle", is_bold=True, tip=zone * (text != zone), role="name")

    def _line_labels(self, new: dict[Corridor, Array]) -> Iterator[Shape]:
        """Yields the size of each new line, the largest first, where there is room: on the line, or beside it."""
        room = Room(self._bottom, self._room.taken)
        for own in sorted(new, key=lambda corridor: -corridor.new):
            (start, end), text = new[own], tr(words.NEW_SIZE, size=words.figure(own.new))
            size = np.array([text_width(text, self._font) + 6, self._font + 3])
            along = (end - start) / (math.dist(start, end) or 1)
            across = along[::-1] * (1, -1)
            aside = across * (abs(across) @ size / 2 + self._thickness(own.net) / 2 + 3)
            sides = (0, 1, -1) if math.dist(start, end) > abs(along) @ size + 30 else (1, -1)
            places = [start + share * (end - start) + side * aside for side in sides for share in (0.42, 0.3, 0.6)]
            at, covered = room.best(np.array(places), *size)
            if covered < 0.1 * size.prod():
                room.take(at, *size)
                yield Figure([(at + size / 2 * [(-1, -1), (1, -1), (1, 1), (-1, 1)]).tolist()], "white", _NEW)
                yield Label(at, text, self._font, RED, "middle", is_bold=True, role="new-size")

    def _legend(self, mix: Mix) -> Iterator[Shape]:
        left, y = WIDTH + 18, 10.0
        if largest := self._largest[mix]:
            yield Label((left, y), tr(words.TECHNOLOGY), is_bold=True)
            used = {name for own in self._mixes[mix].values() for name in own}
            for name in (name for name in self._colours if name in used):
                y += _ROW
                square = [(left, y - 6), (left + 12, y - 6), (left + 12, y + 6), (left, y + 6)]
                text = shortened(name or tr(words.NO_TECHNOLOGY), 12, _LEGEND - 38)
                yield Figure([square], self._colours[name], tip=name, role="key")
                yield Label((left + 18, y), text, 12, role="technology")
            yield Label((left, y := y + 1.6 * _ROW), tr(words.CIRCLES[mix]), is_bold=True)
            top, floor = round_number(largest), largest * (self._least / self._full) ** 2
            widest = self._radius_of(top, mix)
            y += 18 + 2 * widest
            for amount in (top, round_number(top / 4)):
                if (radius := self._radius_of(amount, mix)) > self._least:
                    yield Sector((left + widest, y - radius), radius, stroke=GREY, role="scale")
                    yield Figure(
                        [[(left + widest, y - 2 * radius), (left + 2 * widest + 8, y - 2 * radius)]], stroke=_EDGE
                    )
                    yield Label((left + 2 * widest + 12, y - 2 * radius), words.figure(amount), 12)
            totals = [sum(self._mixes[mix].get((year, zone), {}).values()) for year in self.years for zone in self._at]
            for radius, text, is_used in (
                (self._least, tr(words.UP_TO, amount=words.figure(floor)), any(0 < own < floor for own in totals)),
                (self._least / 2, tr(words.NO_AMOUNT), not all(totals)),
            ):
                if is_used:
                    yield Sector((left + widest, y := y + _ROW), radius, stroke=GREY)
                    yield Label((left + 2 * widest + 12, y), text, 12)
            y += 1.5 * _ROW
        yield from self._legend_of_lines(left, y)

    def _legend_of_lines(self, left: float, y: float) -> Iterator[Shape]:
        every = [own for year in self.corridors.values() for own in year]

        def sample(y: float) -> list[XY]:
            return [(left, y), (left + 44, y)]

        if self._most_flow > _NO_FLOW:
            yield Label((left, y), tr(words.FLOWS), is_bold=True)
            floor = self._most_flow * _THINNEST_FLOW / _WIDEST_FLOW
            rows = [(top := round_number(self._most_flow), words.figure(top))]
            for net, text in (*rows, (floor, tr(words.UP_TO, amount=words.figure(floor)))):
                yield _arrow(np.array(sample(y := y + 22)), self._thickness(net))
                yield Label((left + 52, y), text, 12)
        if any(own.net <= _NO_FLOW for own in every):
            yield Figure([sample(y := y + 22)], stroke=_IDLE)
            yield Label((left + 52, y), tr(words.NO_FLOW), 12)
        if any(own.new for own in every):
            yield Figure([sample(y := y + 22)], stroke=_NEW, width=8)
            yield Label((left + 52, y), tr(words.NEW_LINE), 12, RED)


def _mainland(land: Land) -> list[Array]:
    """Leaves out the islets, since a far one would make the map of all the rest small."""
    sizes = [np.ptp(around(ring, 0), axis=0).max() for ring in land.rings]
    return [ring for ring, size in zip(land.rings, sizes, strict=True) if size >= max(sizes) / 20]


def _tints(lands: list[Land], projection: Projection) -> dict[str, str]:
    """Gives each country the tint whose nearest use is the farthest away, so that neighbours differ."""
    outlines: dict[str, list[Array]] = {}
    for land in (land for land in lands if land.country):
        outlines.setdefault(land.country, []).extend(around(ring, projection.longitude) for ring in land.rings)
    used, tints = {tint: np.empty(0, complex) for tint in _TINTS}, {}
    for country, rings in sorted(outlines.items(), key=lambda own: -sum(map(len, own[1]))):
        points = np.vstack(rings) @ (1, 1j)
        points = points[:: 1 + len(points) // 100]
        distances = {tint: abs(others[:, None] - points).min(initial=math.inf) for tint, others in used.items()}
        tints[country] = tint = max(distances, key=distances.__getitem__)
        used[tint] = np.append(used[tint], points)
    return tints


def _arrow(ends: Array, thickness: float) -> Figure:
    """Returns a line of this thickness, with a head at its end."""
    start, end = (complex(*point) for point in ends)
    length = abs(end - start) or 1
    neck, half = length - min(8 + thickness, 0.7 * length), thickness / 2
    side = [(0, half), (neck, half), (neck, half + 3.8)]
    outline = [*side, (length, 0), *((along, -across) for along, across in reversed(side))]
    points = (start + complex(*point) * (end - start) / length for point in outline)
    return Figure([[(point.real, point.imag) for point in points]], NAVY)


def _degrees(value: float, axis: int) -> str:
    text = number_text(abs(round(value, 6)), "g")
    return f"{text}°" if text in ("0", "180") else tr(words.DEGREES[axis][int(value < 0)], degrees=text)
