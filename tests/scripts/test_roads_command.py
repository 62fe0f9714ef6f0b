import shutil
from itertools import permutations
from pathlib import Path

import mmrlrp
import pytest
from field_fronts import village
from mmrlrp.instances.generators.random_toy import FIELD_RULES, random_toy
from mmrlrp.instances.writing import write_instance
from mmrlrp.model.errors import InputError, InputWarning
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.plan import Period, Route, Stop
from mmrlrp.planning.roads.matrices import filled
from mmrlrp.scripts.commands.roads import roads
from road_maps import degrees, sites_at, write_map
from sample_fronts import edited

DEAD_END = Path(__file__).parents[1] / "data" / "cases" / "dead-end-road"


def test_a_dead_end_costs_211_once_filled(tmp_path, capsys):
    roads(str(DEAD_END), tmp_path / "filled.json", fill=True)
    instance = mmrlrp.read(tmp_path / "filled.json")
    assert (instance.distances[3], instance.travel_times) == ((85, 55, 84, 0), None)
    assert "Filled 4 of 4" in capsys.readouterr().out
    orders = permutations(Stop(point.id, 30) for point in instance.points)
    plans = [Evaluator(instance).plan([Period((Route("Store", "truck", stops),))]) for stops in orders]
    assert min(plan.cost for plan in plans) == 211


def test_fill_takes_the_quickest_way_and_keeps_the_roads_given():
    km = [[0, 1, 5, None], [1, 0, 0, 1], [5, 0, 0, 7], [None, None, None, 0]]
    hours = [[0, 9, 1, 4], [9, 0, 0, 9], [1, 0, 0, 2], [4, 4, 4, 0]]
    with pytest.warns(InputWarning, match="no road from a depot and back: C$"):
        instance = filled(village(points=[{}] * 3, distances=km, travel_times=hours)).instance
    assert (instance.distances[0], instance.travel_times[0]) == ((0, 1, 5, 12), (0, 9, 1, 3))
    assert instance.distances[3] == (None, None, None, 0)
    assert filled(village()).instance == village()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::mmrlrp.model.errors.InputWarning")
@pytest.mark.parametrize("name", ["sites.json", "sites.xlsx", "sites"])
def test_writing_over_the_input_loses_nothing(tmp_path, name):
    data = random_toy(1, points=3, periods=2, features=FIELD_RULES).to_dict()
    for x, site in enumerate(data["depots"] + data["points"]):
        site.update(dict(zip(("lon", "lat"), degrees(x, 0))), x=None, y=None, name=f"={x} é")
    before, path = mmrlrp.read(data), tmp_path / name
    write_instance(before, path)
    original = (path / "points.csv" if path.is_dir() else path).read_bytes()
    roads(str(path), path, osm=write_map(tmp_path / "map.osm", [([(0, 0), (9, 0)], {})]))
    after = mmrlrp.read(path)
    assert (after.distances[0][2], after.travel_times[0][2]) == (2, round(2 / 55, 5))
    assert edited(after, distances=None, travel_times=None) == before
    kept = path / "points.csv" if path.is_dir() else path.with_stem("sites.before-roads")
    assert kept.read_bytes() == original


def test_a_folders_own_matrix_is_kept_beside_the_new_one(tmp_path):
    folder = shutil.copytree(DEAD_END, tmp_path / "input")
    own = (folder / "distances.csv").rename(folder / "Distances.tsv").read_bytes()
    for _ in range(2):
        roads(str(folder), folder, fill=True)
    assert (folder / "Distances.tsv.before-roads").read_bytes() == own
    assert mmrlrp.read(folder).distances[0][3] == 85


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "one of --osm FILE, --osrm URL and --fill"),
        ({"fill": True, "osm": Path("map.osm")}, "one of --osm"),
        ({"fill": True, "close": Path("flood.geojson")}, "--close needs --osm"),
        ({"osm": Path("map.osm")}, "lat and lon, and there are none for"),
        ({"fill": True, "height": 4}, "--height need --osm"),
        ({"fill": True, "cut_off": ["A"]}, "--cut-off need --osm or --osrm"),
        ({"osm": Path("map.osm"), "gross_weight": 7500}, "--gross-weight is in tonnes"),
        ({"osm": Path("map.osm"), "height": float("nan")}, "--height is in metres"),
        ({"osm": Path("map.osm"), "off_road": ["nowhere"]}, "--off-road: no site has the id 'nowhere'"),
        ({"fill": True, "out": Path("out.csv")}, "--out must be"),
    ],
)
def test_a_bad_request_writes_nothing(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        roads("six", **{"out": tmp_path / "out.json"} | options)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("points", "out", "message"), [(2300, "a.xlsx", "workbook"), (5001, "a.json", "limit")]
)
def test_too_many_sites_are_refused_before_the_map_is_read(tmp_path, points, out, message):
    write_instance(sites_at(*[(0, 0)] * (points + 1)), tmp_path / "many.json")
    with pytest.raises(InputError, match=f"too large.*{message}"):
        roads(str(tmp_path / "many.json"), tmp_path / out, osm=tmp_path / "absent.pbf")
