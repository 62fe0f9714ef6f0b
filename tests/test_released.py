"""The two promises: released programs keep working, and released files keep opening."""

import json
import shutil
from functools import reduce
from importlib import import_module
from pathlib import Path

import mmrlrp
import pytest
from mmrlrp.model.errors import InputWarning
from mmrlrp.model.plan import Route, Stop
from public_face import commands, parameters

RELEASE = Path(__file__).parent / "data" / "released" / "c8cbfbb"
FACE = json.loads((RELEASE / "face.json").read_text())
RESULTS = ("exact", "heuristic", "unfinished")


@pytest.mark.parametrize("command", FACE["commands"])
def test_a_released_command_takes_what_it_took(command):
    then, now = FACE["commands"][command], commands()[command]
    options = {flag: option for option in now for flag in option["flags"] or ()}
    for old in then:
        for flag in old["flags"] or ():
            assert options[flag]["default"] == old["default"]
            assert options[flag]["required"] <= old["required"]
    assert sum(not new["flags"] for new in now) >= sum(not old["flags"] for old in then)
    assert sum(new["required"] for new in now) <= sum(old["required"] for old in then)


@pytest.mark.parametrize("name", FACE["python"])
def test_a_released_name_takes_what_it_took(name):
    module, path = name.split(":")
    then, now = FACE["python"][name], parameters(reduce(getattr, path.split("."), import_module(module)))
    by_name = {new["name"]: new for new in now}
    for position, old in enumerate(then):
        new = by_name.pop(old["name"])
        assert old["required"] or (not new["required"] and new["default"] == old["default"])
        assert not old["positional"] or (new["positional"] and now[position] == new)
    assert not any(added["required"] for added in by_name.values())


def test_a_route_is_still_a_tuple_of_three():
    route = Route("D1", "truck", (Stop("P1", 2.0),))
    depot, vehicle, stops = route
    assert route == (depot, vehicle, stops) == ("D1", "truck", (("P1", 2.0),))
    assert hash(route) == hash((depot, vehicle, stops))
    assert route._replace(depot="D2")._asdict() == {"depot": "D2", "vehicle": "truck", "stops": stops}


def test_released_instances_open_whole():
    stored = json.loads((RELEASE / "awkward.json").read_text())
    assert mmrlrp.read(RELEASE / "awkward.json").to_dict() == stored
    with pytest.warns(InputWarning, match="the whole fleet carries 93"):
        assert mmrlrp.read(RELEASE / "awkward-tables").to_dict() == stored
    assert mmrlrp.read(RELEASE / "wuhan.xlsx") == mmrlrp.read("wuhan")


@pytest.mark.parametrize("result", RESULTS)
def test_released_fronts_open_whole_and_are_saved_as_they_were(result, tmp_path):
    front = mmrlrp.read_front(RELEASE / result)
    for plan in front.plans:
        evaluation = mmrlrp.evaluate(front.instance, plan)
        assert evaluation.feasible and evaluation.values == pytest.approx(plan.values, rel=1e-12)
    front.save(tmp_path)
    for file in ("front.json", "front.csv"):
        assert (tmp_path / file).read_text() == (RELEASE / result / file).read_text()


def test_a_released_sweep_resumes(tmp_path):
    sweep = shutil.copy(RELEASE / "unfinished" / "sweep.json", tmp_path)
    notices = []
    front = mmrlrp.solve(
        mmrlrp.read("six"), "exact", resolution=0.2, seeded=False, checkpoint=sweep, notice=notices.append
    )
    assert front.complete and any(notice.startswith("Resuming") for notice in notices)


def test_released_actuals_are_replanned(quick_cli, tmp_path):
    result = quick_cli(
        "replan", RELEASE / "heuristic", RELEASE / "actuals.csv", "--out", "new", "--generations", 0
    )
    assert result.returncode == 0, result.stderr
    old, new = mmrlrp.read_front(RELEASE / "heuristic"), mmrlrp.read_front(tmp_path / "new")
    assert 0 < new.instance.periods < old.instance.periods
