import itertools
import json
import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mmrlrp import Front, InputError, read, read_front
from mmrlrp.model.demand import active_periods, cumulative_need, protections, reference_demand
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.files.atomic import RECORD, write_atomically
from mmrlrp.model.front import write_front
from mmrlrp.model.plan import Period, Route, Stop
from mmrlrp.model.problem import problem_of
from reference import toys

TRIANGLE = {
    "periods": 2,
    "speed": 2,
    "cost_per_distance": 3,
    "shortage_penalty": 10,
    "uncertainty": {"alpha": 0.2, "gamma": 0.5},
    "vehicles": [{"id": "van", "count": 1, "capacity": 25, "fixed_cost": 7}],
    "depots": [{"id": "D", "x": 0, "y": 0, "rent": 100, "start_time": 1, "supply": [20, 40]}],
    "points": [
        {"id": "A", "x": 3, "y": 0, "service_time": 0.5, "demand": [10, 20]},
        {"id": "B", "x": 3, "y": 4, "service_time": 0.25, "demand": [10, 0]},
    ],
}


def trip(depot="D", **quantities):
    return Route(depot, "van", tuple(Stop(*stop) for stop in quantities.items()))


def periods(*first, second=25.0):
    return (Period(first), Period((trip(A=second),)))


def test_a_plan_worked_out_on_paper():
    result = Evaluator(read(TRIANGLE)).evaluate(periods(trip(A=6.0, B=10.0)))
    # Needs are 11 and 34 at A, and 11 at B, which is not charged after its last demand.
    assert result.shortage == [[5, 1], [3, 0]]
    assert result.time == (1 + 6 + 0.75) + (1 + 3 + 0.5)
    assert result.cost == 200 + 14 + 3 * 18 + 10 * 9
    assert result.disutility == pytest.approx((3 + 0.4 + 0.6) / 13)
    assert (result.demand_met, result.violations) == (1, [])


@pytest.mark.parametrize(
    ("plan", "changes", "rule"),
    [
        (periods(trip(A=1)), {}, "visit rule (11): B is visited 0 times"),
        ((Period((trip(A=1, B=1),)),) * 2, {}, "period 2, visit rule (11): B"),
        (periods(trip(A=1), trip(B=1)), {}, "fleet size"),
        (periods(trip(A=11, B=10)), {}, "depot supply (7)"),
        (periods(trip(A=1, B=1), second=26), {}, "vehicle capacity (15)"),
        (periods(trip(A=-1, B=1)), {}, "quantity (24)"),
        (periods(trip(A=math.nan, B=1)), {}, "quantity (24)"),
        (periods(trip(A=1.5, B=1)), {"whole_units": True}, "whole units"),
        (periods(trip(A=1, B=1)), {"distances": [[0, 1, 1], [1, 0, None], [1, 1, 0]]}, "no road from A to B"),
        (
            periods(trip(A=1, B=1)),
            {"travel_times": [[0, 1, 1], [1, 0, 1], [None, 1, 0]]},
            "no road from B to D",
        ),
        (periods(trip("X", A=1, B=1)), {}, "unknown depot 'X'"),
        (periods(trip(A=1, B=1), trip()), {}, "at least one stop"),
        (periods(trip(A=1, B=1))[:1], {}, "1 periods, not 2"),
    ],
)
def test_the_evaluator_names_each_broken_rule(plan, changes, rule):
    assert rule in " ".join(Evaluator(read(TRIANGLE | changes)).evaluate(plan).violations)


@given(st.lists(st.integers(0, 9), min_size=1, max_size=5), st.floats(0, 1))
def test_protection_is_the_worst_case_within_the_budget(deviations, gamma):
    budget = gamma * sum(deviation > 0 for deviation in deviations)
    choices = itertools.product((0, budget % 1, 1), repeat=len(deviations))
    worst = max(np.dot(choice, deviations) for choice in choices if sum(choice) <= budget + 1e-12)
    assert [*protections(deviations, gamma)][-1] == pytest.approx(worst, abs=1e-9)


@given(toys)
def test_the_solvers_arrays_agree_with_the_evaluators_arithmetic(instance):
    arrays, evaluator = problem_of(instance), Evaluator(instance)
    for j, point in enumerate(instance.points):
        assert np.flatnonzero(arrays.active[:, j]).tolist() == list(active_periods(point))
        assert arrays.need[:, j] == pytest.approx(cumulative_need(instance, point))
        assert all(arrays.reference[t, j] == reference_demand(point, t) for t in active_periods(point))
    for (a, origin), (b, destination) in itertools.permutations(enumerate(instance.sites), 2):
        leg = evaluator.road(origin.id, destination.id) or (math.inf, math.inf)
        assert (arrays.distance[a, b], arrays.travel_time[a, b]) == pytest.approx(leg)
    for origins in (0, len(instance.depots)):
        part = problem_of(instance, origins)
        assert np.array_equal(part.distance, arrays.distance[:origins])
        assert np.array_equal(part.travel_time, arrays.travel_time[:origins])


def test_latitude_and_longitude_give_great_circle_kilometres_times_the_road_factor():
    depot = {"id": "D", "lat": 0, "lon": 0, "rent": 0, "supply": [1, 1]}
    point = {"id": "A", "lat": 60, "lon": 90, "demand": [1, 1]}
    instance = read(TRIANGLE | {"depots": [depot], "points": [point], "road_factor": 1.5})
    quarter = pytest.approx(1.5 * 6371 * math.pi / 2)
    assert Evaluator(instance).road(*(site.id for site in instance.sites))[0] == quarter
    assert problem_of(instance).distance[0, 1] == quarter


def test_every_mistake_is_listed_at_once_by_field(tmp_path):
    data = json.loads(json.dumps(TRIANGLE))
    data["depots"][0].update(rent=-1, supply=[1])
    data["points"][0].update(x=math.nan, servce_time=1, deviation=[11, 0])
    data["points"][1].update(id="A", demand=[True, "3"])
    (tmp_path / "bad.json").write_text(json.dumps(data))
    with pytest.raises(InputError) as caught:
        read(tmp_path / "bad.json")
    message = str(pickle.loads(pickle.dumps(caught.value)))
    for expected in (
        "bad.json: 8 problems",
        "depots[0].rent: should be greater than or equal to 0, not -1",
        "depots[0].supply: wrong length: 1 values for 2 periods",
        "points[0].x: should be a finite number",
        "points[0].servce_time: unknown key; did you mean 'service_time'?",
        "points[0].deviation[0]: 11 is above the demand",
        "points[1].id: duplicate id 'A'",
        "points[1].demand[1]: should be a valid number",
    ):
        assert expected in message


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format": 4, "novelty": 1}, "newer than this release"),
        ({"points": TRIANGLE["points"] * 5001}, "10,002 points, and the limit is 10,000"),
        ({"points": TRIANGLE["points"] * 2501, "distances": []}, "5,002 points with a matrix .* is 5,000"),
        ({"periods": 10**9}, "too large"),
        ({"distances": [[0, 1], [1, 0]]}, "2 rows for 3"),
        ({"speed": None}, "give travel_times"),
        ({"depots": []}, "at least one"),
        ({"points": 7}, "should be a list"),
    ],
)
def test_unusable_instances_are_refused_with_the_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        read(TRIANGLE | changes)


def test_a_front_survives_its_file(tmp_path):
    instance = read(TRIANGLE)
    plan = Evaluator(instance).plan(periods(trip(A=6.1, B=10.0)), proven=True)
    front = Front(instance, "exact", [plan], complete=True, details={"seed": 3})
    write_front(front, tmp_path)
    assert read_front(tmp_path) == front
    assert (
        (tmp_path / "front.csv")
        .read_text()
        .startswith("plan,time,cost,disutility,demand_met,proven\n1,12.25,")
    )


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "front.json", "old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(tmp_path / "front.json", "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir() if file.name != RECORD] == [
        ("front.json", "old")
    ]
