"""The setting Map file: a GeoJSON file whose features are matched to the zones and countries by name."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path, PureWindowsPath

import numpy as np

from epm.case.geography import Border, MapFile, Point, wrapped
from epm.case.problems import InputError, refusal, sending_to
from epm.inputs.base.report import Report, listed
from epm.inputs.base.rows import Place, Row
from epm.inputs.files.geojson import Feature, read_geojson
from epm.inputs.tables import Tables
from epm.inputs.tables.outlines import centre_of, simplified
from epm.language import tr
from epm.schema.columns import header_key, label_key
from epm.schema.settings import MAP_FILE, SETTINGS
from epm.schema.system import ZONES


def read_map_setting(tables: Tables, folder: Path) -> MapFile:
    """Read the file that the setting names. A file that cannot be used is a warning, since no plan depends on it."""
    if not (name := tables.settings.get(MAP_FILE.key)):
        return MapFile()
    place = next(row for row in tables[SETTINGS].usable if row.get("setting") == MAP_FILE.name).at("value")
    zones = {row.values["zone"]: row for row in tables[ZONES].usable}
    countries = {zone: row.get("country", zone) for zone, row in zones.items()}
    typed = {zone: point for zone, row in zones.items() if (point := typed_point(row))}
    written = PureWindowsPath(name)  # it takes either slash
    try:
        if written.anchor:
            raise refusal(
                name, tr("The path would not work on another computer."), tr("Give it from the workbook's folder.")
            )
        return read_map(folder.joinpath(*written.parts), countries, typed, tables.report, place)
    except InputError as error:
        problem = error.problems[0]
        tables.report.warning(
            place, tr("The map is drawn without {name}. {reason}", name=name, reason=problem.message), problem.remedy
        )
        return MapFile()


def typed_point(row: Row) -> Point | None:
    """Return the coordinates on a row of Zones, if both are there and in range."""
    longitude, latitude = row.get("longitude"), row.get("latitude")
    if longitude is None or latitude is None or abs(latitude) > 90 or not -180 <= longitude <= 360:
        return None
    return longitude, latitude


def read_map(
    path: Path, countries: Mapping[str, str], typed: Mapping[str, Point], report: Report, place: Place
) -> MapFile:
    """Read a map file for these zones, given with their countries. Raises `InputError` if it cannot be used."""
    features = read_geojson(path)
    if any(feature.has_lines for feature in features):
        report.note(
            place, tr("The lines in {path} are not drawn. The map shows the lines of the case.", path=path.name)
        )
    features = [feature for feature in features if feature.polygons or feature.points]
    of_zone = _matched(features, countries)
    taken = {feature for own in of_zone.values() for feature in own}
    of_country = _matched([feature for feature in features if feature not in taken], set(countries.values()))
    sizes = Counter(countries.values())
    for zone, country in countries.items():
        if zone not in of_zone and sizes[country] == 1 and country in of_country:
            of_zone[zone] = of_country.pop(country)
    if not (of_zone or of_country or typed):
        names = dict.fromkeys(name for feature in features for name in feature.names.values())
        message = tr("No feature of the map file has the name of a zone or a country.")
        remedy = tr(
            "Give each feature a property that holds the name of its zone, such as {zone}.",
            zone=next(iter(countries), ""),
        )
        raise refusal(
            path, tr("{message} It has: {names}.", message=message, names=listed(names)) if names else message, remedy
        )
    for zone, point in typed.items():
        own = of_zone.get(zone) or of_country.get(countries[zone]) or ([] if of_zone or of_country else features)
        _check_point(zone, point, own, report, place)

    labels = {feature: ("", country) for country, own in of_country.items() for feature in own}
    labels |= {feature: (zone, countries[zone]) for zone, own in of_zone.items() for feature in own}
    centres = {zone: centre_of(own) for zone, own in of_zone.items()}
    region = [np.array([point]) for point in (*centres.values(), *typed.values())]
    region += (ring for feature in labels for ring in feature.rings)
    areas = [feature for feature in features if feature.polygons]
    if not labels and len(typed) < 2:  # the file is only a background, and one point sets no scale
        region += (ring for feature in areas for ring in feature.rings)
    outlines = zip(areas, simplified(areas, np.vstack(region)) if areas and region else (), strict=False)
    return MapFile(tuple(Border(*labels.get(own, ("", "")), rings) for own, rings in outlines if rings), centres)


def warn_of_unplaced(zones: Iterable[str], placed: Collection[str], report: Report, place: Place) -> None:
    if unplaced := [zone for zone in zones if zone not in placed]:
        message = tr(
            "These zones have no place, and are drawn below the map: {unplaced}.", unplaced=listed(unplaced, most=20)
        )
        remedy = sending_to(
            tr("Give each a Latitude and a Longitude on Zones, or a feature with its name in the map file."), ZONES
        )
        report.warning(place, message, remedy)


def _key(name: str) -> str:
    """Return a name without its case, accents, spaces and punctuation."""
    letters = unicodedata.normalize("NFKD", name)
    return header_key("".join(letter for letter in letters if not "\u0300" <= letter <= "\u036f")) or name


def _matched(features: Sequence[Feature], names: Collection[str]) -> dict[str, list[Feature]]:
    """Find the features of each name. The property that holds the most names goes first, and others fill its gaps.

    So a property such as the sovereign state does not add far islands to a country that has a feature of its own.
    """
    exact, loose = {label_key(name): name for name in names}, {_key(name): name for name in names}
    by_property: dict[str, dict[str, list[Feature]]] = defaultdict(lambda: defaultdict(list))
    for feature in features:
        for key, value in feature.names.items():
            if name := exact.get(label_key(value)) or loose.get(_key(value)):
                by_property[key][name].append(feature)
    found: dict[str, list[Feature]] = {}
    taken: set[Feature] = set()
    for by_name in sorted(by_property.values(), key=lambda own: (-len(own), sum(map(len, own.values())))):
        for name, own in by_name.items():
            if name not in found and (free := [feature for feature in own if feature not in taken]):
                found[name] = free
                taken.update(free)
    return found


def _check_point(zone: str, point: Point, features: Sequence[Feature], report: Report, place: Place) -> None:
    """Warn if a zone's typed coordinates are far from its features."""
    if not (rings := [ring for feature in features for ring in feature.rings]):
        return
    corners = np.vstack(rings)
    middle = centre_of(features)[0]
    corners[:, 0] = wrapped(corners[:, 0] - middle)
    margin = 0.1 * np.ptp(corners, axis=0).max()

    def is_near(longitude: float, latitude: float) -> bool:
        own = np.array([wrapped(longitude - middle), latitude])
        return bool(((corners.min(axis=0) - margin <= own) & (own <= corners.max(axis=0) + margin)).all())

    if is_near(*point):
        return
    remedy = tr("Check them. South and west are negative.")
    if is_near(*point[::-1]):
        remedy = sending_to(
            tr("Latitude and longitude seem to be swapped, on Zones or in the map file. GeoJSON has longitude first."),
            ZONES,
        )
    message = tr("The Latitude and Longitude of {zone} lie outside its borders in the map file.", zone=zone)
    report.warning(place, message, remedy)
