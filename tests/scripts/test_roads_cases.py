"""Small maps on which a lorry must not take the straight road, through the command."""

import re
import shlex
from pathlib import Path

import mmrlrp
import pytest
from mmrlrp.instances.writing import write_instance
from road_maps import sites_at, write_map

CASES = Path(__file__).parents[1] / "data" / "cases"


@pytest.fixture
def routed(quick_cli):
    """The instance that the command writes for a case, and what it warns of."""

    def run(case, *options, source="input"):
        osm = CASES / case / "map.osm"
        result = quick_cli("roads", CASES / case / source, "--osm", osm, "--out", "out.json", *options)
        assert result.returncode == 0, result.stderr
        return mmrlrp.read("out.json"), result.stderr

    return run


def test_the_ferry_is_taken(routed):
    instance, told = routed("ferry")
    assert (instance.distances[0][2], round(instance.travel_times[0][2], 3)) == (13.141, 0.577)
    assert "ferry: way 102" in told


def test_impassable_roads_are_driven_around(routed):
    instance, told = routed("impassable-tags")
    assert (instance.distances[0], instance.distances[3][0]) == ((0, 14.671, 14.612, 14.672, 14.615), 5.475)
    assert "warning" not in told


def test_a_village_behind_a_closed_bridge_is_cut_off(routed):
    instance, told = routed("village-behind-closed-bridge")
    assert (instance.distances[0], instance.distances[2]) == ((0, 10.951, None), (None, None, 0))
    assert re.search(r"cut off.*Brook behind way 102 \(access=no\)", told)


def test_weight_and_height_limits_are_obeyed(routed):
    assert routed("weight-limit")[0].distances[0] == (0, 20.89, 15.963)
    assert routed("weight-limit", "--gross-weight", 2, "--height", 1.8)[0].distances[0] == (0, 10.951, 8.76)


def test_a_closure_that_closes_nothing_is_refused(quick_cli, routed, tmp_path):
    case = CASES / "closure-closes-nothing"
    for name, edit in (
        ("flood.geojson", "feature 1: .*longitude first"),
        ("typo.txt", "line 1: .*way id 21"),
    ):
        result = quick_cli(
            "roads", case / "in.json", "--osm", case / "map.osm", "--close", case / name, "--out", "out.json"
        )
        assert result.returncode == 2 and re.search(f"{name}: {edit}", result.stderr)
    assert not (tmp_path / "out.json").exists()
    (tmp_path / "bridge.txt").write_text("12")
    assert routed(case.name, "--close", "bridge.txt", source="in.json")[0].distances[0][1] == 45.743


def test_the_flags_that_a_refusal_prints_can_be_pasted(quick_cli, tmp_path):
    data = sites_at((0, 0), (2, 3)).to_dict()
    data["points"][0]["id"] = "St Mary's, upper"
    write_instance(mmrlrp.read(data), tmp_path / "in.json")
    osm = write_map(tmp_path / "map.osm", [([(0, 0), (4, 0)], {})])
    command = ("roads", "in.json", "--osm", osm, "--out", "out.json")
    assert (refusal := quick_cli(*command)).returncode == 2
    for flags, km in zip(re.findall("add: (.*)", refusal.stderr), (5, None), strict=True):
        assert quick_cli(*command, *shlex.split(flags)).returncode == 0
        assert mmrlrp.read("out.json").distances[0][1] == km
