"""The two promises: released programs keep working, and released files keep opening."""

import json
import shutil
from functools import reduce
from importlib import import_module
from pathlib import Path

import mmrlrp
import pytest
from mmrlrp.model.errors import InputWarning
from public_face import commands, parameters

RELEASES = Path(__file__).parent / "data" / "released"
FIRST, LATEST = RELEASES / "c8cbfbb", RELEASES / "724330a"
FACE = json.loads((LATEST / "face.json").read_text())
RESULTS = sorted(str(file.parent.relative_to(RELEASES)) for file in RELEASES.glob("*/*/front.json"))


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


def test_released_instances_open_whole():
    stored = json.loads((FIRST / "awkward.json").read_text())
    assert mmrlrp.read(FIRST / "awkward.json").to_dict() == stored
    with pytest.warns(InputWarning, match="the whole fleet carries 93"):
        assert mmrlrp.read(FIRST / "awkward-tables").to_dict() == stored
    assert mmrlrp.read(FIRST / "wuhan.xlsx") == mmrlrp.read("wuhan")


@pytest.mark.filterwarnings("error::mmrlrp.model.errors.InputWarning")
def test_released_instances_with_field_rules_open_whole_and_without_a_doubt():
    stored = json.loads((LATEST / "field-all.json").read_text())
    instance = mmrlrp.read(LATEST / "field-all.json")
    assert (
        mmrlrp.read(LATEST / "field-all-tables")
        == instance
        == mmrlrp.read_front(LATEST / "field-heuristic").instance
    )
    assert all(
        given.items() <= read.items()
        for given, read in zip(stored["vehicles"], instance.to_dict()["vehicles"])
    )
    planned = mmrlrp.read_front(LATEST / "planned").instance
    assert mmrlrp.read(LATEST / "template.xlsx") == planned.with_min_met("auto")


@pytest.mark.parametrize("result", RESULTS)
def test_released_fronts_open_whole_and_are_saved_as_they_were(result, tmp_path):
    front = mmrlrp.read_front(RELEASES / result)
    for plan in front.plans:
        evaluation = mmrlrp.evaluate(front.instance, plan)
        assert evaluation.feasible and evaluation.values == pytest.approx(plan.values, rel=1e-12)
    front.save(tmp_path)
    for file in ("front.json", "front.csv"):
        assert (tmp_path / file).read_text() == (RELEASES / result / file).read_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("result", "options"),
    [
        ("c8cbfbb/unfinished", {"resolution": 0.2, "seeded": False}),
        ("724330a/unfinished", {"resolution": 0.4, "seeded": False}),
        ("724330a/entire", {"resolution": 0, "generations": 0}),
    ],
)
def test_a_released_sweep_resumes(tmp_path, result, options):
    sweep, notices = shutil.copy(RELEASES / result / "sweep.json", tmp_path), []
    instance = mmrlrp.read_front(RELEASES / result).instance
    front = mmrlrp.solve(instance, "exact", checkpoint=sweep, notice=notices.append, **options)
    assert front.complete and any(notice.startswith("Resuming") for notice in notices)


@pytest.mark.slow
@pytest.mark.parametrize("result", [FIRST / "heuristic", LATEST / "planned"])
def test_released_actuals_are_replanned(quick_cli, tmp_path, result):
    run = quick_cli("replan", result, result.parent / "actuals.csv", "--out", "new", "--generations", 0)
    assert run.returncode == 0, run.stderr
    assert (
        0 < mmrlrp.read_front(tmp_path / "new").instance.periods < mmrlrp.read_front(result).instance.periods
    )
