"""Reading a front's segments, and checking them against the evaluator."""

import json
from dataclasses import replace

import mmrlrp
import pytest
from mmrlrp.model.front import front_to_dict
from mmrlrp.model.front.checking import FrontCheck
from segment_fronts import contested, entire_front, sharing

ENTIRE = entire_front()


def test_segments_are_saved_and_read(tmp_path):
    ENTIRE.save(tmp_path)
    front = mmrlrp.read_front(tmp_path)
    assert (front.segments, front.tolerance, front.is_entire) == (ENTIRE.segments, ENTIRE.tolerance, True)


@pytest.mark.parametrize(
    ("segments", "cause"),
    [
        ([[1, 2], [0, 1]], r"segments\[1\]: there is no plan 0; the plans are numbered from 1 to 4"),
        ([[4, 5]], r"segments\[0\]: there is no plan 5"),
        ([[2, 2]], r"segments\[0\]: pairs plan 2 with itself"),
        ([[1, 2], [2, 1]], r"segments\[1\]: repeats segments\[0\]"),
        *(
            ([pair], r"segments\[0\]: should be two plan numbers")
            for pair in (1, [1, 2, 3], [1.5, 2], [True, 2])
        ),
        ({"1": 2}, "segments: should be a list"),
    ],
)
def test_malformed_segments_are_refused_with_file_place_and_cause(tmp_path, segments, cause):
    (tmp_path / "front.json").write_text(json.dumps(front_to_dict(ENTIRE) | {"segments": segments}))
    with pytest.raises(mmrlrp.InputError, match=f"front.json: {cause}"):
        mmrlrp.read_front(tmp_path)


@pytest.mark.parametrize(
    ("instance", "other", "cause"),
    [
        (contested(), (2, 2), "their routes differ"),
        (contested(), (5, 1), "at the midpoint, disutility is"),
        (contested(whole_units=True), (2, 1), "whole units"),
    ],
)
def test_an_unsound_segment_is_named(instance, other, cause):
    front = mmrlrp.Front(instance, "test", [sharing(instance, 0), sharing(instance, *other)])
    (fault,) = FrontCheck(front).segment_faults((1, 2))
    assert fault.startswith(cause)


def test_a_misstated_cost_is_seen_in_any_unit_of_money():
    front = entire_front(contested(money_unit=1e-9))
    front.plans[0] = replace(front.plans[0], cost=0.9 * front.plans[0].cost)
    assert FrontCheck(front).plan_faults(1)[0].startswith("cost is stated as")


def test_the_command_checks_segments_and_demand_met(quick_cli, tmp_path):
    ENTIRE.save(tmp_path / "sound")
    result = quick_cli("check", "sound")
    assert result.returncode == 0 and "3 of 3 segments pass" in result.stdout
    plans = [replace(ENTIRE.plans[0], demand_met=1.0), *ENTIRE.plans[1:]]
    replace(ENTIRE, plans=plans, segments=[(1, 2), (2, 4)]).save(tmp_path / "edited")
    result = quick_cli("check", "edited")
    assert result.returncode == 1
    assert "plan 1: demand_met is stated as 1 " in result.stdout
    assert "segment of plans 2 and 4: at the midpoint" in result.stdout
    assert "segment of plans 2 and 4" in quick_cli("report", "edited").stderr
