import re
import warnings
from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mmrlrp.instances.generators.random_toy import FEATURES, FIELD_RULES, random_toy
from mmrlrp.model.errors import InputError, InputWarning
from mmrlrp.model.feasibility import most_met as ceilings
from mmrlrp.model.feasibility import reach
from mmrlrp.model.feasibility.checks import refuse_infeasible, unreachable_points, warn_of_unreachable
from mmrlrp.model.feasibility.most_met import most_met
from mmrlrp.model.feasibility.roads import dead_ends, joined_by_road
from mmrlrp.model.instance import parse_instance
from mmrlrp.model.problem import problem_of
from random_plans import random_plans

toys = st.builds(
    random_toy,
    seed=st.integers(0, 10_000),
    points=st.integers(2, 4),
    features=st.sets(st.sampled_from(FEATURES + FIELD_RULES), min_size=5),
)
X = None
# West, East, A, B
LINE = [[0, 30, 10, 20], [30, 0, 20, 10], [10, 20, 0, 10], [20, 10, 10, 0]]
B_BEHIND_A = [[0, X, 10, X], [X, 0, X, X], [10, X, 0, 10], [20, X, X, 0]]
DEAD_END = [[0, X, 10, X], [X, 0, X, X], [10, X, 0, 10], [X, X, 10, 0]]
TWO_VALLEYS = [[0, X, 10, X], [X, 0, X, 10], [10, X, 0, X], [X, 10, X, 0]]
B_CUT_OFF = [[0, X, 10, X], [X, 0, X, X], [10, X, 0, X], [X, X, X, 0]]
VAN = {"id": "van", "capacity": 10, "count": 1}


def valley(truck=(), a=(), b=(), west=(), east=(), others=(), **settings):
    """Two periods; A and B want 50 in each. A leg of 10 takes 1."""
    data = {"periods": 2, "speed": 10, "cost_per_distance": 1, "shortage_penalty": 1, "distances": LINE}
    data["vehicles"] = [{"id": "truck", "capacity": 500, "count": 1} | dict(truck), *others]
    data["depots"] = [
        {"id": name, "rent": 0, "supply": [500, 500]} | dict(keys)
        for name, keys in (("West", west), ("East", east))
    ]
    data["points"] = [
        {"id": name, "demand": [50, 50], "service_time": 0.5} | dict(keys)
        for name, keys in (("A", a), ("B", b))
    ]
    instance = parse_instance(data | settings)
    return instance, problem_of(instance)


OUT_OF_REACH = [
    ({"distances": B_CUT_OFF}, "no road leads to it from a depot"),
    ({"distances": B_CUT_OFF, "truck": {"shift": 9}}, "no road leads to it from a depot"),
    ({"b": {"access": []}}, "its `access` names no vehicle"),
    ({"b": {"access": ["van"]}, "others": [VAN | {"count": 0}]}, "its `access` names no vehicle"),
    (
        {"distances": B_BEHIND_A, "a": {"access": ["truck"]}, "b": {"access": ["van"]}, "others": [VAN]},
        "passes a point whose `access`",
    ),
    ({"distances": TWO_VALLEYS, "truck": {"depot": "West"}}, "from its home `depot`"),
    ({"truck": {"depot": "West", "shift": 4}}, "at least 4.5 to get there from its home `depot` West.* is 4"),
    ({"distances": B_BEHIND_A, "truck": {"shift": 4.5}}, "`shift`.* at least 5 "),
    ({"distances": DEAD_END}, "only way in and out is through 'A'.*roads --fill"),
]


@pytest.mark.parametrize(("keys", "cause"), OUT_OF_REACH)
def test_a_point_out_of_reach_is_refused_with_the_rule_and_the_way_out(keys, cause):
    with pytest.raises(InputError, match=rf"points\[1\]: 'B' must be .*{cause}.*`visits: as_needed`"):
        refuse_infeasible(*valley(**keys))


@pytest.mark.parametrize(("keys", "cause"), OUT_OF_REACH)
def test_under_as_needed_it_is_named_in_one_warning(keys, cause):
    case = valley(visits="as_needed", **keys)
    refuse_infeasible(*case)
    assert list(unreachable_points(*case)) == [1]
    with pytest.warns(InputWarning, match=f"1 point: 'B' stays 100 short, since .*{cause}") as caught:
        warn_of_unreachable(*case)
    assert len(caught) == 1
    assert most_met(case[1]) == pytest.approx(0.5)


def test_a_point_that_wants_nothing_needs_no_warning():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warn_of_unreachable(*valley(visits="as_needed", distances=B_CUT_OFF, b={"demand": [0, 0]}))
    assert not caught


def test_a_detour_that_beats_the_direct_road_counts():
    slow_road = [[0, X, 10, 90], [X, 0, X, X], [10, X, 0, 10], [20, X, 10, 0]]
    assert not unreachable_points(*valley(distances=slow_road, truck={"shift": 5}))
    assert list(unreachable_points(*valley(distances=slow_road, truck={"shift": 4.9}))) == [1]


def test_too_little_shift_time_in_all_is_refused():
    with pytest.raises(InputError, match="2 points in period 1 takes at least 4, .* add up to 3"):
        refuse_infeasible(*valley(truck={"shift": 3}))
    only_van = {"access": ["van"]}
    with pytest.raises(InputError, match="whose `access` .* type 'van' add up to 3"):
        refuse_infeasible(*valley(a=only_van, b=only_van, others=[VAN | {"shift": 3}]))
    refuse_infeasible(*valley(truck={"shift": 3, "count": 2}))


NONE, LATE, EARLY = ({"supply": supply} for supply in ([0, 0], [0, 500], [500, 0]))
SMALL_STORES = {"a": {"storage": 60}, "b": {"storage": 60}, "west": EARLY, "east": NONE}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "share", "cause"),
    [
        ({"west": {"supply": [30, 40], "stock": 10}, "east": NONE}, 0.4, "the depots' supply"),
        ({"west": LATE, "east": NONE, "a": {"demand": [100, 0]}}, 0.5, "points are active"),
        (SMALL_STORES, 0.6, "`storage`, without `carry_over`"),
        ({"truck": {"capacity": 30, "count": 5}}, 0.6, "`split_deliveries`"),
        ({"truck": {"capacity": 30, "trips": 3}, "split_deliveries": True}, 0.9, "`trips`"),
        ({"truck": {"depot": "West"}, "west": {"supply": [20, 20]}}, 0.2, "home `depot`"),
        ({"a": {"access": ["van"]}, "b": {"access": ["van"]}, "others": [VAN]}, 0.1, "`access`"),
        (
            {"truck": {"capacity": 10, "trips": 9, "shift": 5}, "split_deliveries": True},
            0.2,
            "`shift`",
        ),
    ],
)
def test_a_floor_out_of_reach_is_refused_with_its_cause_and_the_most_that_can_be_met(keys, share, cause):
    assert most_met(valley(**keys)[1]) == pytest.approx(share)
    refuse_infeasible(*valley(min_met=share, **keys))
    with pytest.raises(
        InputError, match=f"min_met: asks for 95% .* at most {share:.0%} .*{re.escape(cause)}"
    ):
        refuse_infeasible(*valley(min_met=0.95, **keys))


def test_carry_over_lifts_the_ceiling():
    assert most_met(valley(carry_over=True, **SMALL_STORES)[1]) == 1


@pytest.mark.slow
@given(toys)
def test_no_feasible_plan_contradicts_a_claim(instance):
    instance = instance.with_min_met(0)
    plans, problem = random_plans(instance, 0), problem_of(instance)
    visited = {
        stop.point
        for periods, _ in plans
        for period in periods
        for route in period.routes
        for stop in route.stops
    }
    assert not visited & {instance.points[point].id for point in unreachable_points(instance, problem)}
    if plans:
        floored = instance.with_min_met(max(result.demand_met for _, result in plans))
        refuse_infeasible(floored, problem_of(floored))


@pytest.mark.slow
@given(toys)
def test_quickest_trips_are_those_of_all_ways_and_large_instances_only_claim_less(instance):
    problem = problem_of(instance)
    passable = np.flatnonzero(problem.access[:, 0] & problem.active.any(0)) + 2
    service = np.pad(problem.service_time, (2, 0))

    def quickest(start, end):
        ways = ((start, *via, end) for count in range(4) for via in permutations(passable, count))
        return min(sum(problem.travel_time[a, b] + service[b] for a, b in pairwise(way)) for way in ways)

    trips, ceiling = reach.quickest_trips(problem, 0, np.ones(2, bool)), most_met(problem)
    for depot, point in np.ndindex(trips.shape):
        slow = quickest(depot, point + 2) + quickest(point + 2, depot) if point + 2 in passable else np.inf
        assert trips[depot, point] == pytest.approx(slow)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reach, "MOST_STEPS", 0)
        patch.setattr(ceilings, "MOST_SHIPMENTS", 0)
        assert (reach.quickest_trips(problem, 0, np.ones(2, bool)) <= trips + 1e-9).all()
        assert most_met(problem) >= ceiling


def test_dead_ends_are_the_points_that_closing_one_other_cuts_off():
    random, found = np.random.default_rng(0), 0
    for _ in range(200):
        road, passable = random.random((10, 10)) < 0.15, random.random(8) < 0.9
        joined = joined_by_road(road | road.T, 2, passable).any(0)
        gates = {point: set() for point in np.flatnonzero(joined).tolist()}
        for gate in gates:
            left = joined_by_road(road | road.T, 2, passable & (np.arange(8) != gate)).any(0)
            for point in (point for point in gates if point != gate and not left[point]):
                gates[point].add(gate)
        named = dead_ends(road, 2, passable)
        assert {point for point in named if joined[point]} == {point for point in gates if gates[point]}
        assert all(gate in gates[point] for point, gate in named.items() if joined[point])
        found += len(named)
    assert found > 100


def test_nothing_is_claimed_under_a_rule_that_the_checks_do_not_know(monkeypatch):
    case = valley(distances=B_CUT_OFF, carry_over=True)
    assert list(unreachable_points(*case)) == [1]
    monkeypatch.setattr("mmrlrp.model.feasibility.checks.CHECKED_RULES", ())
    refuse_infeasible(*case)
    assert not unreachable_points(*case)
