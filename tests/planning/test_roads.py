import json
import random
import sys
from itertools import pairwise, product

import numpy as np
import osmium
import pytest
from mmrlrp.model.errors import InputError, InputWarning
from mmrlrp.planning.roads import osm_file, shapes
from mmrlrp.planning.roads.geometry import in_space
from mmrlrp.planning.roads.lorry import Lorry, MapSource
from mmrlrp.planning.roads.matrices import from_map
from mmrlrp.planning.roads.rules import road_of
from mmrlrp.planning.roads.shapes import road_shapes
from mmrlrp.planning.roads.sites import Confirmed
from mmrlrp.scripts.benchmarks.waiting import sites_near
from road_maps import degrees, sites_at, write_map
from scipy.sparse.csgraph import floyd_warshall

pytestmark = pytest.mark.filterwarnings("error::mmrlrp.model.errors.InputWarning")
DIRECT = [(0, 0), (2, 0), (4, 0)]
BYPASS = ([(0, 0), (0, 3), (4, 3), (4, 0)], {"highway": "residential"})  # 10 km at 25 km/h
ENDS = ((0, 0), (4, 0))


@pytest.fixture
def route(tmp_path):
    """The km and the hours between sites on a map, NaN where there is no road."""

    def run(ways, places=ENDS, close=None, lorry=(), confirmed=None, **options):
        closures = None if close is None else tmp_path / "closed.txt"
        if closures:
            closures.write_text(close if isinstance(close, str) else json.dumps(close))
        osm = write_map(tmp_path / "map.osm", ways, **options)
        sites, confirmed = sites_at(*places, west=options.get("west", 30)), Confirmed(**confirmed or {})
        instance = from_map(sites, MapSource(osm, closures, Lorry(*lorry)), None, confirmed).instance
        return np.array([instance.distances, instance.travel_times], float)

    return run


def near(expected):
    return pytest.approx(np.array(expected, float), abs=1e-3, nan_ok=True)


def area(*boxes):
    """A polygon from (west, south, east, north); further boxes are its holes."""
    rings = [[degrees(*p) for p in ((w, s), (e, s), (e, n), (w, n), (w, s))] for w, s, e, n in boxes]
    return {"type": "Polygon", "coordinates": rings}


@pytest.mark.slow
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
        ({"access": "no", "motor_vehicle": "yes"}, 55, 55),
        ({"access": "yes", "hgv": "no"}, 0, 0),
        ({"vehicle": "agricultural;forestry"}, 0, 0),
        ({"highway": "service", "access": "private"}, 0, 0),
        ({"highway": "service", "service": "emergency_access"}, 0, 0),
        ({"construction": "yes"}, 0, 0),
        ({"construction": "minor"}, 55, 55),
        ({"construction": "primary"}, 55, 55),
        ({"highway": "construction", "construction": "primary"}, 0, 0),
        ({"hgv": "discouraged"}, 0, 0),
        ({"hgv": "unknown"}, 55, 55),
        ({"goods": "no"}, 55, 55),
        ({"hgv:backward": "no"}, 55, 0),
        ({"vehicle": "no", "vehicle:backward": "yes"}, 0, 55),
        ({"access:forward": "no", "hgv": "yes"}, 55, 55),
        ({"maxspeed:hgv:forward": "30"}, 30, 55),
        ({"maxweight:forward": "3"}, 0, 55),
        ({"maxheight": "3", "maxheight:backward": "4"}, 0, 55),
    ],
)
def test_tags_set_the_speed_in_each_direction(route, tags, there, back):
    """0 km/h means the bypass."""
    km, hours = route([(DIRECT, tags), BYPASS])
    assert [km[0, 1], km[1, 0]] == near([4 if speed else 10 for speed in (there, back)])
    assert [hours[0, 1], hours[1, 0]] == near([4 / speed if speed else 0.4 for speed in (there, back)])


@pytest.mark.parametrize(
    ("key", "too_low", "enough"),
    [
        ("maxweight", "7.4|3,5|7 t|7t|7000 kg|16,000 lbs|8 st|7 lt|12;5|light|3500", "7.5|8000 kg|9 st|none"),
        ("maxweight:hgv", "3.5", "12"),
        ("maxweightrating:hgv", "3.5", "12"),
        ("maxaxleload", "3", "4"),
        ("maxheight", "3.1|3,1 m|10'5\"|10'5|10 ft|300 cm|low", "3.2|10'6\"|10'6|10ft 6in|default|unsigned"),
        ("maxheight:physical", "3", "4"),
        ("maxwidth", "2|6'6\"", "2.5"),
        ("maxlength", "6", "12"),
    ],
)
def test_limits_are_read_in_their_units(key, too_low, enough):
    for values, speed in ((too_low, 0), (enough, 55)):
        for value in values.split("|"):
            assert road_of({"highway": "primary", key: value}, Lorry()).speed == [speed, speed], value


@pytest.mark.parametrize(
    ("tags", "passes", "stopped"),
    [
        ({"maxweight": "10"}, (), (12,)),
        ({"maxheight": "2.5"}, (7.5, 2.5), ()),
        ({"hgv": "no"}, (3.5,), (3.6,)),
        ({"goods": "no"}, (), (3.5,)),
        ({"hgv:conditional": "no @ (weight>=12)", "hgv": "yes"}, None, (12,)),
    ],
)
def test_the_lorry_decides_which_roads_are_open(route, tags, passes, stopped):
    assert route([(DIRECT, tags), BYPASS], lorry=stopped)[0][0, 1] == near(10)
    assert passes is None or route([(DIRECT, tags), BYPASS], lorry=passes)[0][0, 1] == near(4)


@pytest.mark.parametrize(
    "tags",
    [
        {"access": "destination"},
        {"hgv": "delivery"},
        {"highway": "service", "access": "private"},
        {"maxweight": "3.5", "maxweight:conditional": "none @ destination"},
    ],
)
def test_a_road_for_callers_takes_no_through_traffic(route, tags):
    stubs = [([(-1, 0), (0, 0)], {}), ([(4, 0), (5, 0)], {})]
    with pytest.warns(InputWarning, match=r"open only to callers.*way 1 \("):
        km, hours = route([(DIRECT, tags), BYPASS, *stubs], [(-1, 0), (5, 0), (1, 0)])
    assert km == near([[0, 12, 2], [12, 0, 4], [2, 4, 0]])
    assert hours[0, 2] == near(1 / 55 + 1 / (15 if "highway" in tags else 55))


def test_a_site_at_the_end_of_a_road_is_a_caller(route):
    with pytest.warns(InputWarning, match="open only to callers"):
        assert route([(DIRECT, {"hgv": "destination"}), BYPASS])[0] == near([[0, 4], [4, 0]])


def test_a_site_at_the_end_of_a_road_for_callers_is_not_bound_to_it(route):
    assert route([(DIRECT, {"hgv": "destination"}), BYPASS], close="1")[0] == near([[0, 10], [10, 0]])
    ways = [(DIRECT, {"hgv": "destination", "oneway": "yes"}), BYPASS]
    assert route(ways, [(0, 0), (0, 1)])[0] == near([[0, 1], [1, 0]])


def test_a_yard_is_reached_through_its_private_gate(route):
    drive, gate = (
        ([(2, 0), (2, -0.1), (2, -1)], {"highway": "service"}),
        {"barrier": "gate", "access": "private"},
    )
    with pytest.warns(InputWarning, match=r"node 4 \(barrier=gate, access=private"):
        assert route([(DIRECT, {}), drive], [(0, 0), (2, -1)], node_tags={(2, -0.1): gate})[0][0, 1] == near(
            3
        )


def test_a_road_that_closes_at_times_is_named(route):
    with pytest.warns(InputWarning, match=r"only at times: way 1 \(access:conditional=no @ wet"):
        assert route([(DIRECT, {"access:conditional": "no @ wet"}), BYPASS])[0][0, 1] == near(4)


@pytest.mark.parametrize(
    ("tags", "hours"),
    [
        *(({"duration": text}, 1.5) for text in ("90", "1:30", "01:30:00", "PT1H30M", "90 min", "1.5 h")),
        ({}, 0.4),
        ({"duration": "a while"}, 0.4),
        ({"duration": "0:20", "interval": "30"}, 35 / 60),
        ({"duration": "0:30", "interval": "24:00"}, 1.5),
        ({"foot": "yes", "motorcar": "yes"}, 0.4),
    ],
)
def test_a_ferry_reaches_an_island(route, tags, hours):
    ways = [(DIRECT, {"route": "ferry"} | tags), ([(-9, 0), (0, 0)], {}), ([(4, 0), (5, 0)], {})]
    with pytest.warns(InputWarning, match=r"take a ferry: way 1 \(route=ferry"):
        assert route(ways)[:, 0, 1] == near([4, hours])


def test_a_ferry_that_no_leg_takes_is_not_mentioned(route):
    assert route([(DIRECT, {"route": "ferry", "duration": "1:00"}), BYPASS])[0][0, 1] == near(10)


@pytest.mark.slow
@pytest.mark.parametrize("street", [[], [([(2, 0.06), (1, 0.06)], {})]], ids=["no street", "a street"])
@pytest.mark.parametrize(
    "tags",
    [
        {"access": "private"},
        {"highway": "service", "access": "private", "bridge": "yes"},
        {"hgv:backward": "no"},
        {"maxweight": "2"},
        {"maxheight": "2", "tunnel": "yes"},
        {"impassable": "yes"},
        {"bridge": "collapsed"},
        {"highway": "construction"},
        {"highway": "", "destroyed:highway": "primary"},
        {"route": "ferry", "motor_vehicle": "no"},
        {"route": "ferry", "foot": "yes"},
        {"route": "ferry", "maxweight": "3"},
    ],
    ids=str,
)
def test_no_site_is_joined_across_a_closure(route, tags, street):
    with pytest.warns(InputWarning, match=r"cut off.*: S2 behind way 2 \("):
        km, _ = route([(DIRECT, {}), ([(2, 0), (2, 0.06)], tags), *street], [*ENDS, (2, 0.06)])
    assert [km[0, 1], km[2, 0]] == near([4, None])


@pytest.mark.parametrize(
    "tags",
    [
        {"barrier": "debris"},
        {"barrier": "gate", "access": "private"},
        {"maxweight": "2"},
        {"impassable": "yes"},
    ],
)
def test_no_site_is_joined_across_a_barrier(route, tags):
    lane = ([(4, 0), (4, 0.1), (4, 0.3), (2, 0.3)], {})
    with pytest.warns(InputWarning, match=r"cut off.*: S2 behind node 4 \("):
        km, _ = route(
            [(DIRECT, {}), lane],
            [*ENDS, (2, 0.3)],
            None,
            (),
            {"off_road": ["S2"]},
            node_tags={(4, 0.1): tags},
        )
    assert km[0] == near([0, 4, None])


def test_a_corner_site_takes_the_open_street(route):
    km, _ = route([(DIRECT, {}), ([(2, 0), (2, 1)], {"hgv": "no"})], [(0, 0), (2.01, 0.03)])
    assert km[0, 1] == near(2.04)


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
        ({"barrier": "height_restrictor"}, False),
        ({"barrier": "height_restrictor", "maxheight": "4"}, True),
        ({"barrier": "gate", "maxheight": "2", "access": "yes"}, False),
        ({"hgv": "no"}, False),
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
    [([(3, 0.4), (5, 0.4)], {}), ([(2, 0), (3, 0.4), (5, 0.4)], {"oneway": "yes"})],
    ids=["fragment", "no way out"],
)
def test_a_site_by_a_stray_road_is_a_doubt(route, tmp_path, nearer):
    ways, places = [(DIRECT, {}), nearer], [(0, 0), (4, 0.3), (4.5, 0.4)]
    with pytest.raises(
        InputError, match="(?s)S1 at.*0.30 km.*by way 2.*--off-road S1 --off-road S2.*--cut-off S1"
    ):
        route(ways, places)
    with pytest.warns(InputWarning, match="off the road: S1 0.30 km"):
        assert route(ways, places[:2], confirmed={"off_road": ["S1"]})[0] == near([[0, 4.3], [4.3, 0]])
    with pytest.warns(InputWarning, match="cut off"):
        km, _ = route(ways, places, confirmed={"cut_off": ["S1", "S2"]})
    assert [km[1, 0], km[1, 2]] == near([None, 0.6])
    routed = sites_at(*places, distances=np.where(np.isnan(km), None, km).tolist())
    assert [*road_shapes(routed, MapSource(tmp_path / "map.osm"), [(1, 0), (1, 2)]).legs] == [(1, 2)]


def test_a_site_skips_a_tunnel_and_a_fragment_beside_its_road(route):
    ways = [(DIRECT, {}), ([(2, 0), (3, 0.4), (5, 0.4)], {"tunnel": "yes"}), ([(3, 0.02), (5, 0.02)], {})]
    assert route(ways, [(0, 0), (4, 0.3)])[0] == near([[0, 4.3], [4.3, 0]])


def test_an_island_keeps_its_own_roads(route):
    with pytest.warns(InputWarning, match="cut off.*: S2, S3; set visits to as_needed"):
        km, _ = route([([(0, 0), (90, 0)], {}), ([(0, 9), (60, 9)], {})], [*ENDS, (0, 9), (7, 9)])
    assert [km[0, 1], km[0, 2], km[2, 3]] == near([4, None, 7])


def test_a_road_crosses_the_antimeridian(route):
    assert route([(DIRECT, {})], [(0.5, 0), (3, 0)], west=179.99)[0][0, 1] == near(2.5)


@pytest.mark.parametrize("north", [1.2, -1.2], ids=["inside", "just off the map"])
def test_a_site_far_from_a_road_is_a_doubt(route, north):
    ways, places = [(DIRECT, {}), BYPASS], [(0, 0), (2, north)]
    with pytest.raises(InputError, match="(?s)S1 at lat.*1.20 km.*add: --off-road S1\n.*add: --cut-off S1"):
        route(ways, places)
    with pytest.warns(InputWarning, match="off the road: S1 1.20 km"):
        assert route(ways, places, confirmed={"off_road": ["S1"]})[0][0, 1] == near(3.2)
    with pytest.warns(InputWarning, match="cut off"):
        assert route(ways, places, confirmed={"cut_off": ["S1"]})[0] == near([[0, None], [None, 0]])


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
    with pytest.warns(
        InputWarning, match="cut off, with no road from a depot and back: S2 behind what --close closes;"
    ):
        km, _ = route([(DIRECT, {}), BYPASS, lane], [*ENDS, (3.5, -0.15)], close)
    assert km == near([[0, 4, None], [4, 0, None], [None, None, 0]])


def test_an_area_closes_only_its_side_of_a_site(route):
    km, _ = route([(DIRECT, {}), BYPASS], [(0, 0), (0.5, 0), (1.5, 0)], area((0.9, -1, 1.1, 1)))
    assert km[0] == near([0, 0.5, 12.5])


@pytest.mark.parametrize(
    ("close", "message"),
    [
        ("77", "line 1: the map has no road with the way id 77"),
        (area((8, 8, 9, 9)), "feature 1: no road passes through it; draw it"),
        ("", "no way and no area"),
    ],
)
def test_a_closure_that_closes_nothing_is_refused(route, close, message):
    with pytest.raises(InputError, match=message):
        route([(DIRECT, {})], close=close, confirmed={"idle_closures": True})


@pytest.mark.parametrize(
    ("close", "place"),
    [("1\n77", "line 2"), ({"features": [area((0.9, -1, 0.91, 1)), area((1, 1, 2, 2))]}, "feature 2")],
)
def test_one_idle_closure_among_others_is_a_doubt(route, close, place):
    with pytest.raises(InputError, match=f"(?s){place}: .*add: --skip-idle-closures"):
        route([(DIRECT, {}), BYPASS], close=close)
    with pytest.warns(InputWarning, match=f"closes nothing: {place}$"):
        assert route([(DIRECT, {}), BYPASS], close=close, confirmed={"idle_closures": True})[0][0, 1] == 10


def test_a_way_that_the_map_closes_may_be_closed_again(route):
    assert route([(DIRECT, {"access": "no"}), BYPASS], close="1")[0][0, 1] == 10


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
        ({"type": "Polygon", "coordinates": [[[9, 120], [9, 121], [8, 121]]]}, "longitude first"),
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
        forward, backward = road_of({"highway": "primary"} | tags, Lorry()).speed
        for a, b in pairwise(map(places.index, line)):
            for arc, speed in (((a, b), forward), ((b, a), backward)):
                arcs[arc] = min(arcs[arc], 1 / speed if speed else np.inf)
    chosen = rng.sample(range(25), 6)
    km, hours = route(ways, sites := [places[n] for n in chosen])
    assert hours == pytest.approx(floyd_warshall(arcs)[np.ix_(chosen, chosen)], abs=2e-5)
    legs = road_shapes(sites_at(*sites), MapSource(tmp_path / "map.osm"), [(0, n) for n in range(6)]).legs
    drawn = [
        np.linalg.norm(np.diff(in_space(np.array(line)), axis=0), axis=1).sum() for line in legs.values()
    ]
    assert drawn == pytest.approx(km[0], abs=0.01)


def test_shapes_follow_the_open_roads(tmp_path, monkeypatch):
    osm = write_map(tmp_path / "map.osm", [(DIRECT, {}), BYPASS, ([(2, 0), (2, -1)], {"highway": "track"})])
    instance, legs = sites_at(*ENDS, (2, -1)), [(1, 0), (0, 2)]
    (tmp_path / "closed").write_text("1")

    def line(*places):
        return [tuple(np.round(degrees(*place), 5)) for place in places]

    drawn = road_shapes(instance, MapSource(osm), legs)
    assert drawn.legs == {legs[0]: line((4, 0), (0, 0)), legs[1]: line((0, 0), (2, 0), (2, -1))}
    assert drawn.background[0] == line(*ENDS)
    monkeypatch.setattr(shapes, "MOST_BACKGROUND_POINTS", 3)
    drawn = road_shapes(instance, MapSource(osm, tmp_path / "closed"), legs)
    assert (drawn.legs, drawn.background) == ({legs[0]: line(*BYPASS[0][::-1])}, [line(*ENDS)])


def test_an_unfit_map_or_site_is_refused(tmp_path, monkeypatch):
    osm, pbf = write_map(tmp_path / "map.osm", [(DIRECT, {}), BYPASS]), tmp_path / "map.osm.pbf"
    with osmium.SimpleWriter(pbf) as writer:
        osmium.apply(osm, writer)
    assert from_map(sites_at(*ENDS), MapSource(pbf)) == from_map(sites_at(*ENDS), MapSource(osm))

    def refuses(message, path, instance=None):
        with pytest.raises(InputError, match=message):
            from_map(instance or sites_at(*ENDS), MapSource(path))

    for whole in (osm, pbf):
        content, cut = whole.read_bytes(), whole.with_name(f"cut-{whole.name}")
        for size in range(0, len(content), len(content) // 12):
            cut.write_bytes(content[:size])
            refuses("cut-map.*(cut short|is it complete)", cut)
    refuses("S1 at lat.*outside the map, which covers lat 0.00 to 0.03", pbf, sites_at((0, 0), (9, 0)))
    refuses("S1 at lat.*look swapped", pbf, sites_at((0, 0), (-3335, 3337)))
    wide = write_map(tmp_path / "wide.osm", [([(0, 90), (0, 0), (90, 0)], {})])
    refuses("S1 at lat.*30.00 km from the road network", wide, sites_at((0, 0), (30, 30)))
    refuses("every site lies outside.*take a map of their region", pbf, sites_at((50, 0), (60, 0)))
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
        assert from_map(sites_at(*ENDS), MapSource(osm)).instance.distances[0][1] == 10


@pytest.mark.slow
def test_andorras_sites_reach_each_other_by_a_plausible_road(shared):
    osm = shared / "osm" / "andorra.osm.pbf"
    instance = sites_near(osm_file.read_map(osm).positions, 60, seed=0)
    with pytest.warns(InputWarning) as caught:
        routed = from_map(
            instance, MapSource(osm), confirmed=Confirmed([site.id for site in instance.sites])
        ).instance
    km, hours = np.array([routed.distances, routed.travel_times], float)
    reached = np.isfinite(km[0])
    assert (~reached).sum() == sum(str(warning.message).count(" behind ") for warning in caught) <= 3
    km, hours = km[reached][:, reached], hours[reached][:, reached]
    points = in_space(np.array([(site.lon, site.lat) for site in instance.sites]))[reached]
    assert (km >= np.linalg.norm(points[:, None] - points, axis=2) - 1e-3).all()
    assert (hours[:, None] <= hours[:, :, None] + hours + 1e-4).all()
    assert 25 < km.sum() / hours.sum() < 55
