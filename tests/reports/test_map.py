"""The map: its inputs, what the results carry of them, and what is drawn."""

import json
import math
from xml.etree import ElementTree

import numpy as np
import pytest
import v9
from kit import case, line, plant, problems, solve
from maps import ODD, box, feature, growing_pool, write_map
from typer.testing import CliRunner

import epm
from epm.cli import app
from epm.reports.map import map_of
from epm.reports.map.content import OUTPUT
from epm.reports.map.layout import WIDTH
from epm.reports.style import colour_of


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Tables in memory find their files in the working folder."""
    monkeypatch.chdir(tmp_path)


def pool(*zones, features=None, **settings):
    """Returns a case of these rows of Zones, each of which is a name, a country, a latitude and a longitude."""
    rows = [dict(zip(("zone", "country", "latitude", "longitude"), zone, strict=False)) for zone in zones]
    if features is not None:
        settings["map_file"] = write_map("map.geojson", *features)
    plants = (plant(f"Gas {at}", 10, 1, zone=row["zone"]) for at, row in enumerate(rows))
    return case({row["zone"]: 1 for row in rows}, *plants, weight=8760, settings=settings) | {"zones": rows}


def points(tables):
    return epm.read(tables).geography.points


def with_role(shapes, role):
    return [shape for shape in shapes if shape.role == role]


def centres(drawn):
    return {shape.tip: shape.centre for shape in with_role(drawn.shapes(drawn.years[0]), "zone")}


def test_a_year_shows_its_mix_its_flows_and_the_lines_built_so_far():
    drawn = map_of(solve(growing_pool()))
    assert drawn.corridors == {2030: [("North", ODD, 50, 0, 40, 0)], 2035: [("North", ODD, 80, 30, 80, 0)]}
    assert with_role(drawn.shapes(2030), "new-line") == []
    assert [label.text for label in with_role(drawn.shapes(2035), "new-size")] == ["+30"]
    water, gas, sun = with_role(drawn.shapes(2035), "slice")
    assert [(own.fill, own.end - own.start) for own in (water, gas, sun)] == [
        (colour_of("Hydro"), 0.75),
        (colour_of(ODD), 0.25),
        (colour_of("Solar PV"), 1),
    ]
    assert water.radius / sun.radius == pytest.approx(2)  # 400 MW against 100
    assert water.centre[1] < sun.centre[1] and water.centre[0] < sun.centre[0]
    assert with_role(drawn.shapes(2035, OUTPUT), "slice")[0].tip == "North, Hydro: 90 of 90 GWh"
    (arrow,) = with_role(drawn.shapes(2035), "flow")
    assert math.dist(arrow.rings[0][3], sun.centre) == pytest.approx(sun.radius + 1)  # its point
    svg = ElementTree.fromstring(drawn.svg(2035))
    assert {element.tag.partition("}")[2] for element in svg.iter()} == {"svg", "path", "text", "title"}
    assert ODD in [element.text for element in svg.iter()]


def test_flows_both_ways_and_on_two_lines_are_one_net_flow():
    plants = plant("Sun", 30, profile="Noon"), plant("Gas", 50, 9, zone="B")
    lines = [line(10), line(10, "BA", "BA")]
    tables = case({"A": [0, 0, 20], "B": [40, 40, 0]}, *plants, weight=1000, profiles={"Noon": [1, 1, 0]}, lines=lines)
    assert map_of(solve(tables)).corridors == {2030: [("A", "B", 20, 0, 40, 20)]}


def test_with_no_places_it_is_a_schematic_that_says_so():
    results = solve(pool(["A"], ["B"], ["C"]))
    assert (results.warnings, len(results["Map places"]), len(results["Map borders"])) == ([], 0, 0)
    assert "A schematic, not a map" in map_of(results).svg(2030) and "°" not in map_of(results).svg(2030)
    assert map_of(solve(pool(["A", "X", 1, 1]))) is None


def test_a_zone_with_no_place_is_warned_of_and_drawn_below_the_map():
    results = solve(pool(["A", "X", 5, 5], ["B", "X", 5, 5], ["C", "X", 0, 9], ["Lost"]))
    assert len(results.warnings) == 1 and "drawn below the map: Lost." in results.warnings[0]
    drawn = map_of(results)
    at, (heading,) = centres(drawn), with_role(drawn.ground(), "unplaced")
    assert at["C"][1] < heading.at[1] < at["Lost"][1] < drawn.size[1]
    assert math.dist(at["A"], at["B"]) > 2 * with_role(drawn.shapes(2030), "slice")[0].radius


def test_features_are_matched_by_any_property_to_zones_and_then_to_countries():
    features = [
        feature(box(0, 0, 2, 2), NAME="cote-d'IVOIRE", owner="Côte d'Ivoire"),
        feature(box(-60, 0, -59, 1), NAME="Far isle", owner="Côte d'Ivoire"),
        feature(box(2, 0, 4, 2), NAME="Solo"),
        feature(box(0, 2, 4, 4), NAME="Union"),
        feature(box(4, 0, 5, 1), NAME="Neighbour"),
        feature({"type": "Point", "coordinates": [3, 3, 120]}, code=7),
        feature(None, NAME="West"),
    ]
    zones = ["Côte d'Ivoire", "CI"], ["Grid", "Solo"], ["West", "Union", 3, 1], ["7", "Union"]
    read = epm.read(pool(*zones, features=features))
    assert read.geography.points == {"Côte d'Ivoire": (1, 1), "Grid": (3, 1), "West": (1, 3), "7": (3, 3)}
    names = [border[:2] for border in read.geography.file.borders]
    assert names == [("Côte d'Ivoire", "CI"), ("Grid", "Solo"), ("", "Union"), ("", "")]
    assert [problem for problem in read.problems if problem.level == "warning"] == []


def test_a_zone_around_another_has_its_point_on_its_own_land():
    ring = {"type": "Polygon", "coordinates": [*box(0, 0, 10, 10)["coordinates"], *box(2, 2, 6, 8)["coordinates"]]}
    features = [feature(ring, z="A"), feature(box(2, 2, 6, 8), z="B")]
    assert points(pool(["A"], ["B"], features=features)) == {"A": (8, 5), "B": (4, 5)}


def test_a_region_across_the_antimeridian_is_drawn_in_one_piece():
    halves = [box(178, -18, 180, -16)["coordinates"], box(-180, -18, -179, -16)["coordinates"]]
    features = [
        feature({"type": "MultiPolygon", "coordinates": halves}, z="A"),
        feature(box(183, -18, 185, -16), z="B"),
    ]
    features.append(feature(box(-1, -18, 1, -16), z="Antipodes"))
    tables = pool(["A"], ["B"], ["C", "C", -17, 176], features=features)
    assert points(tables) == {"A": (179.5, -17), "B": (-176, -17), "C": (176, -17)}
    drawn = map_of(solve(tables))
    at = centres(drawn)
    assert (at["B"][0] - at["A"][0]) / (at["A"][0] - at["C"][0]) == pytest.approx(4.5 / 3.5, rel=1e-3)
    widths = [np.ptp(np.vstack(own.rings)[:, 0]) for own in with_role(drawn.ground(), "border")]
    assert widths == pytest.approx([1.5 * widths[1], widths[1]]) and max(widths) < WIDTH / 2


@pytest.mark.slow
def test_the_results_carry_a_small_map_and_need_no_file(tmp_path):
    turns = np.linspace(0, 2 * np.pi, 20_000)
    coast = {"type": "Polygon", "coordinates": [np.column_stack([np.cos(turns), np.sin(turns)]).tolist()]}
    results = solve(pool(["A"], ["B"], features=[feature(coast, z="A"), feature(box(1, 0, 2, 1), z="B")]))
    (tmp_path / "map.geojson").unlink()
    assert 30 < len(results["Map borders"]) < 100
    (loaded,) = epm.load(epm.write(results, "results.xlsx")).values()
    assert map_of(loaded).svg(2030) == map_of(results).svg(2030)
    assert map_of(solve(epm.read(loaded))).svg(2030) == map_of(results).svg(2030)


def test_scenarios_and_quick_runs_keep_the_map():
    tables = pool(["A"], ["B"], features=[feature(box(0, 0, 2, 2), z="A"), feature(box(2, 0, 4, 2), z="B")])
    tables["#Other"] = [{"setting": "Discount rate", "value": 0.1}]
    tables["Scenarios"] = [{"scenario": "S", "change": "swap", "sheet": "Settings", "value": "#Other"}]
    assert epm.read(tables, scenario="S").geography.points == {"A": (1, 1), "B": (3, 1)}
    results = solve(epm.read(tables, zones="B"))
    assert (list(results["Map places"]["Zone"]), set(results["Map borders"]["Zone"])) == (["B"], {"", "B"})
    before = epm.read(tables).fingerprint
    write_map("map.geojson", feature(box(0, 0, 2, 3), z="A"), feature(box(2, 0, 4, 2), z="B"))
    assert epm.read(tables).fingerprint != before


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "There is no such map file"),
        ("z,lat\nA,1", "is not JSON, from line 1 on"),
        (b"\x00\x00\x27\x0a\xff\xfe\xfd", "is not JSON"),
        ("[" * 100_000, "is not JSON"),
        ("[1]", "not valid GeoJSON"),
        ({"type": "Topology"}, "is TopoJSON"),
        ({"type": "FeatureCollection", "features": []}, "no polygons and no points"),
        (feature({"type": "Polygon", "coordinates": [[1, 2]]}), "not valid GeoJSON"),
        (feature({"type": "Polygon", "coordinates": [[]]}), "not valid GeoJSON"),
        (feature({"type": "Point", "coordinates": [None, 2]}), "not valid GeoJSON"),
        (feature(box(500_000, 8e6, 600_000, 9e6), z="A"), "is projected, and not in degrees. Export"),
        (feature(box(10, 100, 12, 104), z="A"), "seems to give latitude before longitude"),
        (feature(box(0, 0, 1, 1), z="Elsewhere"), "It has: Elsewhere. Give each feature a property"),
    ],
    ids=lambda value: "file" if len(str(value)) > 60 else None,
)
def test_a_bad_map_file_is_a_warning_with_a_remedy(tmp_path, content, words):
    if content is not None:
        text = json.dumps(content) if isinstance(content, dict) else content
        (tmp_path / "map.geojson").write_bytes(text if isinstance(text, bytes) else text.encode())
    (warning,) = problems(pool(["A"], ["B"], map_file="map.geojson"), "warning")
    assert "!B3" in warning and "The map is drawn without map.geojson." in warning and words in warning


@pytest.mark.parametrize(
    ("latitude", "longitude", "cell", "words"),
    [
        (120, 15, "C2", "seem to be swapped"),
        (8_300_000, 500_000, "C2", "not projected coordinates"),
        (15, -500, "D2", "beyond 180 degrees"),
        (15, None, "D2", "Give both, or neither"),
    ],
)
def test_bad_coordinates_are_refused(latitude, longitude, cell, words):
    (error,) = problems(pool(["A", "X", latitude, longitude], ["B", "X", 1, 1]))
    assert f"!{cell}" in error and words in error


def test_coordinates_that_are_swapped_against_the_file_are_warned_of():
    (warning,) = problems(pool(["A", "X", 28, -15], features=[feature(box(22, -18, 33, -8), z="A")]), "warning")
    assert "lie outside its borders" in warning and "swapped" in warning


@pytest.mark.slow
def test_the_report_refuses_a_bad_map_and_warns_of_zones_that_a_good_one_lacks(tmp_path):
    epm.write(solve(pool(["A"], ["B"])), "results.xlsx")
    write_map("map.geojson", feature(box(0, 0, 1, 1), z="A"))
    done = CliRunner().invoke(app, ["report", "results.xlsx", "--map", "map.geojson"])
    assert done.exit_code == 0 and "drawn below the map: B." in done.output
    (tmp_path / "map.geojson").write_text("no")
    done = CliRunner().invoke(app, ["report", "results.xlsx", "--map", "map.geojson"])
    assert done.exit_code == 2 and "is not JSON" in done.output


@pytest.mark.slow
def test_the_map_of_a_world_bank_study_is_found_and_goes_with_its_import(tmp_path):
    study = v9.write(tmp_path, v9.plant("Gas", Capacity=100))
    write_map(study / "zones.geojson", feature(box(0, 0, 2, 2), z="North"))
    assert points(study) == points(study / "config.csv") == {"North": (1, 1)}
    book = epm.import_study(study, tmp_path / "elsewhere" / "case.xlsx")
    (study / "zones.geojson").unlink()
    assert points(book) == {"North": (1, 1)} and points(study) == {}
