"""Fronts are streamed out and read back without a model for each stop; a matrix may be stored as its rule."""

import json
from dataclasses import replace

import mmrlrp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.files.stored_plans import plans_text
from mmrlrp.model.front import Front, front_to_dict
from mmrlrp.model.front.checking import FrontCheck
from mmrlrp.model.front.reading import parse_front
from mmrlrp.model.plan import Period, Plan, Route, Stop
from mmrlrp.model.problem import problem_of
from sample_fronts import simple_front
from scipy.spatial.distance import cdist

PLAIN = simple_front(mmrlrp.read("plain"))
POSITIONS = np.random.default_rng(0).integers(0, 500, (201, 2)) / 4
NEAREST = np.floor(cdist(POSITIONS, POSITIONS) + 0.5)

ids = st.text('"\\],:é汉\n', min_size=1, max_size=4)
stops = st.lists(st.builds(Stop, ids, st.floats(allow_nan=False, allow_infinity=False)), max_size=3).map(
    tuple
)
routes = st.builds(Route, ids, ids, stops, st.none() | st.integers(1, 3))


@given(st.lists(routes, min_size=1, max_size=3), st.randoms(use_true_random=False))
def test_plans_that_share_parts_are_written_and_read_as_they_are(pool, rng):
    def some(parts):
        return tuple(rng.choices(parts, k=rng.randint(0, 3)))

    periods = [Period(some(pool)) for _ in range(3)]
    plans = [Plan(1.0, 2.0, 3.0, 0.5, some(periods)) for _ in range(rng.randint(0, 3))]
    written = json.loads(f"[{''.join(plans_text(plans))}]")
    assert written == [plan.to_dict() for plan in plans]
    assert parse_front(front_to_dict(PLAIN) | {"plans": written}).plans == plans


def read_with(tmp_path, stop=None, route=None, **keys):
    data = front_to_dict(PLAIN) | keys
    first = data["plans"][0]["periods"][0]["routes"][0]
    first["stops"] = [{"point": "P2", "quantity": 1.0}, stop or {"point": "P1", "quantity": 2.0}]
    first.update(route or {})
    (tmp_path / "front.json").write_text(json.dumps(data))
    return mmrlrp.read_front(tmp_path)


def test_what_other_tools_may_write_is_read(tmp_path):
    stops = [{"point": "P1", "quantity": 2.0}]
    details = {"worst": stops, "longest": {"depot": "D1", "vehicle": "truck", "unit": 1, "stops": stops}}
    front = read_with(tmp_path, {"quantity": 2, "note": "", "point": "P1"}, {"unit": "2"}, details=details)
    route = front.plans[0].periods[0].routes[0]
    assert (route.stops, route.unit, front.details) == ((("P2", 1.0), ("P1", 2.0)), 2, details)


@pytest.mark.parametrize(
    "stop, route, message",
    [
        (
            {"point": "P1", "quantity": float("nan")},
            {},
            "stops[1].quantity: should be a finite number, not nan",
        ),
        ({"point": "P1", "quantity": True}, {}, "stops[1].quantity: should be a valid number, not True"),
        ({"point": 1, "quantity": 1.0}, {}, "stops[1].point: should be a valid string, not 1"),
        ({"point": "P1"}, {}, "stops[1].quantity: is missing"),
        (["P1", 1.0], {}, "stops[1]: should be an object, not ['P1', 1.0]"),
        (None, {"depot": None}, "depot: should be a valid string, not None"),
        (
            None,
            {"stops": {"point": "P", "quantity": 1.0}},
            "stops: should be a valid list, not {'point': 'P', ",
        ),
    ],
)
def test_a_bad_stop_is_named_with_its_place(tmp_path, stop, route, message):
    with pytest.raises(mmrlrp.InputError) as error:
        read_with(tmp_path, stop, route)
    assert f"front.json: plans[0].periods[0].routes[0].{message}" in str(error.value)


def front_with(distances, positions=POSITIONS):
    depot, *points = ({"id": str(i), "x": x, "y": y} for i, (x, y) in enumerate(positions.tolist()))
    instance = {
        **dict.fromkeys(("periods", "speed", "cost_per_distance", "shortage_penalty"), 1),
        "vehicles": [{"id": "truck", "capacity": 1}],
        "depots": [depot | {"rent": 0, "supply": [1]}],
        "points": [point | {"demand": [1]} for point in points],
        "distances": distances.tolist(),
    }
    return Front(mmrlrp.read(instance), "mine", [])


def saved_and_read(front, folder):
    front.save(folder)
    assert mmrlrp.read_front(folder).instance.fingerprint() == front.instance.fingerprint()
    return json.loads((folder / "front.json").read_text())


@pytest.mark.parametrize(
    "scale, rounding, rounded",
    [
        (1, "nearest", lambda lengths: np.floor(lengths + 0.5)),
        (100, "up", np.ceil),
        (1, "down", np.floor),
        (100, "none", np.array),
    ],
)
def test_a_rounded_matrix_is_stored_as_its_rule(tmp_path, scale, rounding, rounded):
    stored = saved_and_read(front_with(rounded(cdist(scale * POSITIONS, scale * POSITIONS))), tmp_path)
    assert (stored["format"], stored["distance_rule"]) == (3, {"scale": scale, "rounding": rounding})
    assert "distances" not in stored["instance"]


@pytest.mark.parametrize("last", [1.0, -0.0, None])
def test_one_entry_off_the_rule_keeps_the_matrix(tmp_path, last):
    distances = NEAREST.astype(object)
    distances[-1, -1] = last
    assert saved_and_read(front_with(distances), tmp_path)["format"] == 1


def test_a_small_matrix_is_listed_so_that_older_releases_read_it(tmp_path):
    front = front_with(NEAREST[:200, :200], POSITIONS[:200])
    assert saved_and_read(front, tmp_path)["format"] == 1


@pytest.mark.parametrize(
    "change, message",
    [
        ({"format": 4}, "format: 4 is newer"),
        ({"distance_rule": {"scale": 1, "rounding": "even"}}, "distance_rule.rounding: should be"),
        ({"distance_rule": {"scale": 1e12, "rounding": "up"}}, "distance_rule: gives distances above"),
        ({"instance": mmrlrp.read("awkward").to_dict()}, "distance_rule: needs an instance with x and y"),
    ],
)
def test_a_bad_rule_is_refused(change, message):
    data = front_to_dict(PLAIN) | {"format": 3, "distance_rule": {"scale": 1, "rounding": "up"}}
    with pytest.raises(mmrlrp.InputError, match=message):
        parse_front(data | change)


def test_a_rule_is_held_to_the_limit_on_matrices(monkeypatch):
    data = front_to_dict(front_with(NEAREST))
    monkeypatch.setattr("mmrlrp.model.validation.MOST_POINTS_IN_A_MATRIX", 100)
    with pytest.raises(mmrlrp.InputError, match="too large: 200 points with a matrix"):
        parse_front(data)


def test_check_needs_no_matrix_to_pass_a_plan_or_to_fail_one(monkeypatch):
    def only_from_the_depots(instance, origins):
        assert origins == len(instance.depots)
        return problem_of(instance, origins)

    monkeypatch.setattr("mmrlrp.model.front.resolution.problem_of", only_from_the_depots)
    plan = Evaluator(PLAIN.instance).plan(PLAIN.plans[0].periods)
    judge = FrontCheck(replace(PLAIN, plans=[plan, replace(plan, cost=plan.cost + 1)]))
    assert not judge.plan_faults(1) and "cost is stated as" in judge.plan_faults(2)[0]
