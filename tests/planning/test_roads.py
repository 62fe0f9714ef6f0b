import json
import random
import sys
import warnings
from itertools import pairwise, product

import numpy as np
import osmium
import pytest
from mmrlrp.model.errors import InputError, InputWarning
from mmrlrp.planning.roads import osm_file, shapes
from mmrlrp.planning.roads.geometry import in_space
from mmrlrp.planning.roads.matrices import from_map
from mmrlrp.planning.roads.rules import road_of
from mmrlrp.planning.roads.shapes import road_shapes
from mmrlrp.scripts.benchmarks.roads import sites_near
from road_maps import degrees, sites_at, write_map
from scipy.sparse.csgraph import floyd_warshall

pytestmark = pytest.mark.filterwarnings("error::mmrlrp.model.errors.InputWarning")
DIRECT = [(0, 0), (2, 0), (4, 0)]
BYPASS = ([(0, 0), (0, 3), (4, 3), (4, 0)], {"highway": "residential"})  # 10 km at 25 km/h
ENDS = ((0, 0), (4, 0))


@pytest.fixture
def route(tmp_path):
    """The km and the hours between sites on a map, NaN where there is no road."""

    def run(ways, places=ENDS, close=None, **options):
        closures = None if close is None else tmp_path / "closed.txt"
        if closures:
            closures.write_text(close if isinstance(close, str) else json.dumps(close))
        osm = write_map(tmp_path / "map.osm", ways, **options)
        instance = from_map(sites_at(*places, west=options.get("west", 30)), osm, closures).instance
        return np.array([instance.distances, instance.travel_times], float)

    return run


def near(expected):
    return pytest.approx(np.array(expected, float), abs=1e-3, nan_ok=True)


def area(*boxes):
    """A polygon from (west, south, east, north); further boxes are its holes."""
    rings = [[degrees(*p) for p in ((w, s), (e, s), (e, n), (w, n), (w, s))] for w, s, e, n in boxes]
    return {"type": "Polygon", "coordinates": rings}


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ({}, 55, 55),
        ({"highway": "tertiary"}, 35, 35),
        ({"highway": "primary_link"}, 35, 35),
        ({"highway": "track"}, 15, 15),
        ({"highway": "motorway"}, 80, 0),
        ({"highway": "motorway", "oneway": "no"}, 80, 80),
        ({"highway": "footway"}, 0, 0),
        ({"highway": "construction"}, 0, 0),
        ({"oneway": "yes"}, 55, 0),
        ({"oneway": "-1"}, 0, 55),
        ({"oneway": "reversible"}, 0, 0),
        ({"junction": "roundabout"}, 55, 0),
        ({"surface": "gravel"}, 30, 30),
        ({"surface": "dirt", "maxspeed": "50"}, 20, 20),
        ({"smoothness": "impassable"}, 0, 0),
        ({"maxspeed": "120"}, 55, 55),
        ({"maxspeed": "none"}, 55, 55),
        ({"maxspeed": "90;30"}, 30, 30),
        ({"maxspeed": "20 mph"}, 32.18688, 32.18688),
        ({"maxspeed": "50", "maxspeed:backward": "20", "maxspeed:hgv": "40"}, 40, 20),
        ({"access": "private"}, 0, 0),
        ({"access": "destination"}, 55, 55),
        ({"access": "no", "motor_vehicle": "yes"}, 55, 55),
        ({"access": "yes", "hgv": "no"}, 0, 0),
        ({"vehicle": "agricultural;forestry"}, 0, 0),
    ],
)
def test_tags_set_the_speed_in_each_direction(route, tags, there, back):
    """0 km/h means the bypass."""
    km, hours = route([(DIRECT, tags), BYPASS])
    assert [km[0, 1], km[1, 0]] == near([4 if speed else 10 for speed in (there, back)])
    assert [hours[0, 1], hours[1, 0]] == near([4 / speed if speed else 0.4 for speed in (there, back)])


def test_the_distance_is_of_the_quickest_road_not_the_shortest(route):
    km, hours = route([(DIRECT, {"highway": "track", "tracktype": "grade5"}), BYPASS])
    assert [km[0, 1], hours[0, 1]] == near([10, 0.4])


@pytest.mark.parametrize(
    ("tags", "passes"),
    [
        ({"barrier": "bollard"}, False),
        ({"barrier": "gate"}, True),
        ({"barrier": "gate", "locked": "yes"}, False),
        ({"barrier": "gate", "access": "private"}, False),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, True),
        ({"highway": "traffic_signals"}, True),
    ],
)
def test_a_barrier_is_reached_from_either_side(route, tags, passes):
    km, _ = route([(DIRECT, {}), BYPASS], [(1.5, 0), (2.5, 0)], node_tags={(2, 0): tags})
    assert km[0, 1] == near(1 if passes else 13)


def test_sites_join_a_roundabout_between_its_nodes(route):
    ring = [([(0, 0), (4, 0), (4, 3), (0, 3), (0, 0)], {"junction": "roundabout"})]
    km, hours = route(ring, [(3, -0.2), (1, 0.1), (1, 0.1)])
    assert km == near([[0, 12.3, 12.3], [2.3, 0, 0], [2.3, 0, 0]])
    assert hours[1, 0] == near(2 / 55 + 0.3 / 10)


def test_sites_face_each_other_across_a_one_way_street(route):
    km, _ = route([(DIRECT, {"oneway": "yes"}), BYPASS], [(1, 0.02), (1, -0.02)])
    assert km == near([[0, 0.04], [0.04, 0]])


@pytest.mark.parametrize(
    "nearer",
    [
        ([(3, 0.4), (5, 0.4)], {}),
        ([(2, 0), (3, 0.4), (5, 0.4)], {"oneway": "yes"}),
        ([(2, 0), (3, 0.4), (5, 0.4)], {"tunnel": "yes"}),
    ],
    ids=["fragment", "no way out", "tunnel"],
)
def test_a_site_skips_a_nearer_road_that_is_of_no_use(route, nearer):
    assert route([(DIRECT, {}), nearer], [(0, 0), (4, 0.3)])[0] == near([[0, 4.3], [4.3, 0]])


def test_an_island_keeps_its_own_roads(route):
    with pytest.warns(InputWarning, match="cut off.*: S2, S3; set visits to as_needed"):
        km, _ = route([([(0, 0), (90, 0)], {}), ([(0, 9), (60, 9)], {})], [*ENDS, (0, 9), (7, 9)])
    assert [km[0, 1], km[0, 2], km[2, 3]] == near([4, None, 7])


def test_a_road_crosses_the_antimeridian(route):
    assert route([(DIRECT, {})], [(0.5, 0), (3, 0)], west=179.99)[0][0, 1] == near(2.5)


@pytest.mark.parametrize("north", [1.2, -1.2], ids=["inside", "just off the map"])
def test_a_site_far_from_a_road_is_named(route, north):
    with pytest.warns(InputWarning, match="far from a road: S1 1.2 km"):
        assert route([(DIRECT, {}), BYPASS], [(0, 0), (2, north)])[0][0, 1] == near(3.2)


@pytest.mark.parametrize(
    ("close", "km"),
    [
        ("way\n1  # the bridge\n", 10),
        ("way/2", 4),
        (area((0.9, -1, 0.91, 1)), 10),  # a stream between two nodes
        ({"type": "Feature", "geometry": area((1, -1, 3, 1)), "properties": None}, 10),
        ({"features": [{"geometry": None, "properties": {"way": 1}}]}, 10),
        ({"type": "MultiPolygon", "coordinates": [area((-9, -9, 9, 9), (-1, -1, 5, 1))["coordinates"]]}, 4),
    ],
)
def test_closed_ways_and_areas_are_driven_around(route, close, km):
    assert route([(DIRECT, {}), BYPASS], close=close)[0][0, 1] == near(km)


@pytest.mark.parametrize("close", ["3", area((1, -0.6, 3, -0.5)), area((1.9, -2, 2.1, -0.05))])
def test_a_site_behind_a_flood_is_cut_off_and_not_moved(route, close):
    lane = ([(2, 0), (2, -1), (3.5, -1), (3.5, -0.2)], {})
    with pytest.warns(InputWarning, match="cut off, with no road from a depot and back: S2;"):
        km, _ = route([(DIRECT, {}), BYPASS, lane], [*ENDS, (3.5, -0.15)], close)
    assert km == near([[0, 4, None], [4, 0, None], [None, None, 0]])


def test_an_area_closes_only_its_side_of_a_site(route):
    km, _ = route([(DIRECT, {}), BYPASS], [(0, 0), (0.5, 0), (1.5, 0)], area((0.9, -1, 1.1, 1)))
    assert km[0] == near([0, 0.5, 12.5])


@pytest.mark.parametrize(
    ("close", "message"),
    [
        ("77", "no open road with the way id 77"),
        (area((8, 8, 9, 9)), "no road passes"),
        ("", "nothing is closed"),
    ],
)
def test_a_closure_that_closes_nothing_is_named(route, close, message):
    with pytest.warns(InputWarning, match=message):
        route([(DIRECT, {})], close=close)


@pytest.mark.parametrize(
    ("close", "message"),
    [
        ("1\nthe bridge", "line 2: 'the' is not a way id"),
        ('{"type": ', "not valid JSON"),
        ([1], "not GeoJSON"),
        (
            {"type": "LineString", "coordinates": [[0, 0], [1, 1]]},
            "its geometry is 'LineString'; draw a Polygon",
        ),
        ({"type": "Polygon", "coordinates": [[[4e5, 0], [5e5, 0], [5e5, 9]]]}, "WGS 84"),
        ({"type": "Polygon", "coordinates": [[[0, 0], [1, 1]]]}, "three corners"),
        ({"features": [{"geometry": {"type": "Polygon", "coordinates": [[3]]}}]}, "feature 1: is not a well"),
    ],
)
def test_bad_closures_are_refused(route, close, message):
    with pytest.raises(InputError, match=f"closed.txt: .*{message}"):
        route([(DIRECT, {})], close=close)


@pytest.mark.parametrize("seed", range(5))
def test_a_random_town_agrees_with_floyd_and_warshall(route, tmp_path, seed):
    rng, places = random.Random(seed), list(product(range(5), repeat=2))
    lines = [[(a, b) if across else (b, a) for b in range(5)] for a in range(5) for across in (0, 1)]
    ways = [(line, {"maxspeed": f"{rng.uniform(10, 55):.3f}"}) for line in lines + lines[3:5]]
    for _, tags in ways[2:8]:
        tags["oneway"] = rng.choice(["yes", "-1", "no"])
    arcs = np.full((25, 25), np.inf)
    for line, tags in ways:
        road = road_of({"highway": "primary"} | tags)
        for a, b in pairwise(map(places.index, line)):
            for arc, speed in (((a, b), road.forward), ((b, a), road.backward)):
                arcs[arc] = min(arcs[arc], 1 / speed if speed else np.inf)
    chosen = rng.sample(range(25), 6)
    km, hours = route(ways, sites := [places[n] for n in chosen])
    assert hours == pytest.approx(floyd_warshall(arcs)[np.ix_(chosen, chosen)], abs=2e-5)
    legs = road_shapes(sites_at(*sites), tmp_path / "map.osm", [("S0", f"S{n}") for n in range(6)]).legs
    drawn = [
        np.linalg.norm(np.diff(in_space(np.array(line)), axis=0), axis=1).sum() for line in legs.values()
    ]
    assert drawn == pytest.approx(km[0], abs=0.01)


def test_shapes_follow_the_open_roads(tmp_path, monkeypatch):
    osm = write_map(tmp_path / "map.osm", [(DIRECT, {}), BYPASS, ([(2, 0), (2, -1)], {"highway": "track"})])
    instance, legs = sites_at(*ENDS, (2, -1)), [("S1", "S0"), ("S0", "S2")]
    (tmp_path / "closed").write_text("1")

    def line(*places):
        return [tuple(np.round(degrees(*place), 5)) for place in places]

    drawn = road_shapes(instance, osm, legs)
    assert drawn.legs == {legs[0]: line((4, 0), (0, 0)), legs[1]: line((0, 0), (2, 0), (2, -1))}
    assert (drawn.background[0], "OpenStreetMap" in drawn.credit) == (line(*ENDS), True)
    monkeypatch.setattr(shapes, "MOST_BACKGROUND_POINTS", 3)
    drawn = road_shapes(instance, osm, legs, tmp_path / "closed")
    assert (drawn.legs, drawn.background) == ({legs[0]: line(*BYPASS[0][::-1])}, [line(*ENDS)])


def test_an_unfit_map_or_site_is_refused(tmp_path, monkeypatch):
    osm, pbf = write_map(tmp_path / "map.osm", [(DIRECT, {}), BYPASS]), tmp_path / "map.osm.pbf"
    with osmium.SimpleWriter(pbf) as writer:
        osmium.apply(osm, writer)
    assert from_map(sites_at(*ENDS), pbf) == from_map(sites_at(*ENDS), osm)

    def refuses(message, path, instance=None):
        with pytest.raises(InputError, match=message):
            from_map(instance or sites_at(*ENDS), path)

    for whole in (osm, pbf):
        content, cut = whole.read_bytes(), whole.with_name(f"cut-{whole.name}")
        for size in range(0, len(content), len(content) // 12):
            cut.write_bytes(content[:size])
            refuses("cut-map.*(cut short|is it complete)", cut)
    refuses("S1 at lat.*outside the map, which covers lat 0.00 to 0.03", pbf, sites_at((0, 0), (9, 0)))
    refuses("S1 at lat.*look swapped", pbf, sites_at((0, 0), (-3335, 3337)))
    wide = write_map(tmp_path / "wide.osm", [([(0, 90), (0, 0), (90, 0)], {})])
    refuses("S1 at lat.*30 km from the nearest road", wide, sites_at((0, 0), (30, 30)))
    refuses("no such file", tmp_path / "absent.pbf")
    refuses("holds no road for a lorry", write_map(tmp_path / "paths.osm", [(DIRECT, {"highway": "path"})]))
    refuses("both reach and leave", write_map(tmp_path / "one.osm", [(DIRECT, {"oneway": "yes"})]))
    monkeypatch.setattr(osm_file, "MOST_ROAD_NODES", 5)
    refuses("too large: over 5 road nodes", pbf)
    with pbf.open("wb") as file:
        file.truncate(osm_file.LARGEST_MAP + 1)
    refuses("too large.*osmium extract", pbf)
    monkeypatch.setitem(sys.modules, "osmium", None)
    refuses(r'pip install "\.\[roads\]"', osm)


def test_a_road_is_cut_where_the_map_lacks_its_node(tmp_path):
    osm = write_map(tmp_path / "map.osm", [(DIRECT, {}), BYPASS])
    osm.write_text(osm.read_text().replace('<nd ref="2"/>', '<nd ref="99"/>'))
    with pytest.warns(InputWarning, match="nodes are missing from 1 of its roads, such as way 1"):
        assert from_map(sites_at(*ENDS), osm).instance.distances[0][1] == 10


def test_andorras_sites_all_reach_each_other_by_a_plausible_road(shared):
    osm = shared / "osm" / "andorra.osm.pbf"
    instance = sites_near(osm_file.read_map(osm).positions, 60, seed=0)
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        routed = from_map(instance, osm).instance
    km, hours = np.array([routed.distances, routed.travel_times], float)
    points = in_space(np.array([(site.lon, site.lat) for site in instance.sites]))
    assert (km >= np.linalg.norm(points[:, None] - points, axis=2) - 1e-3).all()
    assert (hours[:, None] <= hours[:, :, None] + hours + 1e-4).all()
    assert 25 < km.sum() / hours.sum() < 55
