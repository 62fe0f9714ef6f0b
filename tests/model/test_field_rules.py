"""The evaluator, the instance and the files under each field rule, against values worked out by hand."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mmrlrp.instances.generators.random_toy import FEATURES, FIELD_RULES, random_toy
from mmrlrp.model.errors import InputError
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.front import Front, write_front
from mmrlrp.model.front.reading import read_front
from mmrlrp.model.instance import parse_instance
from mmrlrp.model.plan import Period, Route, Stop
from mmrlrp.model.problem import problem_of
from mmrlrp.model.rules import refuse_rules, rules_in_use
from random_plans import random_plans

AS_NEEDED = {"visits": "as_needed"}


def road(truck=(), west=(), a=(), b=(), **settings):
    """West, A, B and East lie in a line, 10 km and one hour apart."""
    data = {"periods": 2, "speed": 10, "cost_per_distance": 2, "shortage_penalty": 3}
    data["vehicles"] = [
        {"id": "truck", "count": 2, "capacity": 100, "fixed_cost": 7} | dict(truck),
        {"id": "van", "capacity": 20},
    ]
    data["depots"] = [
        {"id": "West", "x": 0, "y": 0, "rent": 100, "start_time": 0.25, "supply": [60, 60]} | dict(west),
        {"id": "East", "x": 30, "y": 0, "rent": 50, "supply": [60, 60]},
    ]
    data["points"] = [
        {"id": "A", "x": 10, "y": 0, "service_time": 0.5, "demand": [30, 30]} | dict(a),
        {"id": "B", "x": 20, "y": 0, "service_time": 0.5, "demand": [10, 10]} | dict(b),
    ]
    return parse_instance(data | settings)


def trip(depot="West", vehicle="truck", unit=None, **quantities):
    return Route(depot, vehicle, tuple(Stop(*stop) for stop in quantities.items()), unit)


def judge(instance, *periods):
    return Evaluator(instance).evaluate([Period(tuple(routes)) for routes in periods])


ALL = [trip(A=30, B=10)]  # 5.25 hours and 187 in rent, fixed cost and fuel
TWICE = [trip(unit=1, A=30), trip(unit=1, B=10)]  # trips of 2.5 and 4.5 hours


def test_as_needed_lets_visits_be_left_out():
    result = judge(road(**AS_NEEDED), [trip(A=60)], [])
    assert result.feasible
    assert result.values == pytest.approx((2.75, 147 + 3 * (10 + 20), (13 + 37) / 13))
    assert result.demand_met == 0.75


def test_as_needed_charges_what_is_owed_to_the_end_and_allows_early_and_late_visits():
    spans = {"a": {"demand": [30, 0]}, "b": {"demand": [0, 10]}}
    assert judge(road(**spans), [trip(A=20)], [trip(B=10)]).shortage_cost == 30
    assert judge(road(**spans, **AS_NEEDED), [trip(A=20)], [trip(B=10)]).shortage_cost == 60
    result = judge(road(**spans, **AS_NEEDED), [trip(B=10)], [trip(A=30)])
    assert (result.violations, result.shortage) == ([], [[30, 0], [0, 0]])


def test_split_deliveries_add_up_and_each_call_takes_its_service_time():
    result = judge(road(split_deliveries=True), [trip(A=12, B=10), trip(A=18)], ALL)
    assert result.feasible
    assert result.values == pytest.approx((5.25 + 2.75 + 5.25, 187 + 47 + 187, 0))


def test_min_met_counts_no_surplus_and_no_protection():
    instance = road(min_met=0.25, uncertainty={"alpha": 0.5, "gamma": 1})
    result = judge(instance, [trip(A=0, B=60)], [trip(A=0, B=0)])
    assert (result.violations, result.demand_met) == ([], 0.25)


def test_stock_is_kept_and_charged_whether_or_not_the_depot_is_in_use():
    instance = road(west={"stock": 5, "holding_cost": 0.5}, carry_over=True, **AS_NEEDED)
    result = judge(instance, [], [trip(A=60, B=40)])
    assert (result.violations, result.left) == ([], [[65, 60], [25, 120]])
    assert result.holding_cost == 0.5 * (65 + 25)
    assert result.cost == 187 + 3 * 40 + 45


def test_without_carry_over_stock_serves_the_first_period_alone():
    instance = road(west={"stock": 20})
    assert judge(instance, [trip(A=60, B=20)], [trip(A=0, B=0)]).feasible
    assert not judge(instance, [trip(A=0, B=0)], [trip(A=60, B=20)]).feasible


def test_a_point_pays_for_what_it_holds_above_nominal_demand():
    instance = road(a={"holding_cost": 2, "backlog": -35}, uncertainty={"alpha": 0.5, "gamma": 1})
    assert judge(instance, [trip(A=0, B=0)], [trip(A=0, B=0)]).holding_cost == 2 * 5
    assert judge(instance, [trip(A=10, B=0)], [trip(A=40, B=0)]).holding_cost == 2 * (15 + 25)


@pytest.mark.parametrize(
    ("backlog", "first", "second"), [(0, 25, 30), (8, 33, 30), (-10, 15, 30), (-40, 0, 15)]
)
def test_storage_leaves_room_for_what_is_owed_and_less_for_what_is_in_hand(backlog, first, second):
    instance = road(a={"storage": 25, "backlog": backlog})
    assert problem_of(instance).most_received[:, 0].tolist() == [first, first + second]
    for more, later in ((0, 0), (1, -1), (0, 1)):
        result = judge(instance, [trip(A=first + more, B=0)], [trip(A=second + later, B=0)])
        assert result.feasible == (more == later == 0)


def test_a_vehicle_starts_once_reloads_between_trips_and_pays_for_each():
    instance = road(truck={"count": 1, "trips": 2, "shift": 7.75}, west={"reload_time": 0.75})
    result = judge(instance, TWICE, ALL)
    assert result.feasible
    assert result.values == pytest.approx((0.25 + 2.5 + 0.75 + 4.5 + 5.25, 100 + 14 + 120 + 187, 0))


def test_routes_without_a_unit_or_of_two_types_are_separate_vehicles():
    instance = road(truck={"trips": 2}, west={"reload_time": 0.75})
    for routes in ([trip(A=30), trip(B=10)], [trip(unit=1, A=30), trip(vehicle="van", unit=1, B=10)]):
        result = judge(instance, routes, ALL)
        assert (result.violations, result.time) == ([], 2.75 + 4.75 + 5.25)


def test_priority_multiplies_penalty_and_disutility():
    result = judge(road(b={"priority": 4}), ALL, [trip(A=15, B=5)])
    assert (result.shortage_cost, result.disutility) == pytest.approx((3 * (15 + 4 * 5), (1 + 4) * 3 / 13))


def test_proportional_fairness_weighs_shares_by_need():
    result = judge(road(fairness="proportional", b={"priority": 2}), [trip(A=15, B=7.5)], [trip(A=45, B=0)])
    first = 30 / 20 * 0.25 + 2 * 10 / 20 * (0.04 + 0.09) / 2
    second = 2 * 20 / 40 * (0.36 + 0.25 * (0.49 - 0.36))
    assert result.disutility == pytest.approx(first + second)


def test_proportional_fairness_takes_robust_need_and_leaves_out_the_stocked_and_the_inactive():
    fair = {"fairness": "proportional", "uncertainty": {"alpha": 0.5, "gamma": 1}}
    stocked = judge(road(b={"backlog": -99}, **fair), [trip(A=22.5, B=0)], [trip(A=67.5, B=0)])
    assert stocked.disutility == pytest.approx(0.25)
    ended = judge(road(b={"demand": [10, 0]}, **fair), [trip(A=45, B=15)], [trip(A=0)])
    assert ended.disutility == pytest.approx(0.25)


def test_a_need_of_zero_is_left_out_of_the_mean_despite_rounding():
    instance = road(fairness="proportional", b={"backlog": -0.3, "demand": [0.1, 0.2]})
    assert judge(instance, [trip(A=30, B=0)], [trip(A=0, B=0)]).disutility == pytest.approx(0.25)
    assert problem_of(instance).need[1, 1] == 0


@pytest.mark.parametrize(
    ("keys", "routes", "violation"),
    [
        ({}, [trip(A=30)], "B is visited 0 times, and must be visited exactly once"),
        (AS_NEEDED, [trip(A=1), trip(A=1)], "A is visited 2 times, and must be visited at most once"),
        ({"split_deliveries": True}, [trip(A=30)], "B is visited 0 times, and must be visited at least once"),
        (
            {"split_deliveries": True},
            [Route("West", "truck", (Stop("A", 1), Stop("B", 1), Stop("A", 1)))],
            "split deliveries: one trip calls at A 2 times",
        ),
        ({"min_met": 0.9}, [trip(A=21, B=10)], "min_met: 88.7500% of demand is met, below 90.0000%"),
        ({"b": {"access": ["van"]}}, ALL, "access: truck cannot call at B"),
        ({"carry_over": True}, [trip(A=71, B=10)], "West ships 81 but has 80"),
        ({"a": {"storage": 35}}, [trip(A=36, B=10)], "storage: A holds 36 but has room for 35"),
        ({"truck": {"depot": "West"}}, [trip("East", A=30, B=10)], "leaves from East, but its home is West"),
        ({}, TWICE, "trips: truck number 1 makes 2 trips, and may make 1"),
        (
            {"truck": {"trips": 2}},
            [trip(unit=1, A=30), trip("East", unit=1, B=10)],
            "truck number 1 leaves from West and East, and must keep to one depot",
        ),
        (
            {"truck": {"trips": 2, "shift": 7.5}, "west": {"reload_time": 0.75}},
            TWICE,
            "shift: truck number 1 works 7.75, and its shift is 7.5",
        ),
        ({"truck": {"trips": 2, "count": 1}}, [trip(unit=1, A=30), trip(B=10)], "2 vehicles of type truck"),
        ({}, [trip(unit=3, A=30, B=10)], "there is no truck number 3"),
        ({}, [trip(unit=0, A=30, B=10)], "there is no truck number 0"),
    ],
)
def test_each_broken_rule_is_named(keys, routes, violation):
    found = judge(road(**keys), ALL, routes).violations
    (last,) = [fault for fault in found if not fault.startswith("period 1, route 1: access")]
    assert violation in last
    assert last.startswith(("period 2, ", "min_met"))


@given(st.integers(0, 10_000), st.sets(st.sampled_from(FEATURES + FIELD_RULES), min_size=5))
def test_the_arrays_give_the_evaluators_stock_and_demand_met(seed, features):
    instance = random_toy(seed, 3, features=features).with_min_met(0)
    arrays, depots = problem_of(instance), [depot.id for depot in instance.depots]
    for periods, result in random_plans(instance, seed, tries=10):
        shipped = np.zeros(arrays.supply.shape)
        for t, period in enumerate(periods):
            for depot, _, stops, _ in period.routes:
                shipped[t, depots.index(depot)] += sum(stop.quantity for stop in stops)
        received = np.cumsum(result.delivered, axis=0)
        assert (received <= arrays.most_received + 1e-6).all()
        at_depots = arrays.idle_stock_cost - shipped.cumsum(0).sum(0) @ arrays.depot_holding_cost
        at_points = (received - arrays.nominal_need).clip(0).sum(0) @ arrays.point_holding_cost
        assert at_depots + at_points == pytest.approx(result.holding_cost)
        assert (arrays.need - received).clip(0) * arrays.active == pytest.approx(np.array(result.shortage))
        met = np.minimum(received[-1], arrays.owed).sum()
        assert met == pytest.approx(result.demand_met * arrays.owed.sum())


def test_the_arrays_hold_the_working_day():
    arrays = problem_of(road(truck={"depot": "East", "trips": 3, "shift": 8}, b={"access": ["van"]}))
    assert (arrays.home.tolist(), arrays.trips.tolist()) == ([1, -1], [3, 1])
    assert (arrays.shift.tolist(), arrays.access.tolist()) == ([8, np.inf], [[True, True], [False, True]])


def test_fractions_that_are_carried_over_add_up_to_whole_units():
    west = {"supply": [1.5, 1.25], "stock": 0.25}
    assert problem_of(road(west=west, whole_units=True)).supply[:, 0].tolist() == [1, 1]
    assert problem_of(road(west=west, whole_units=True, carry_over=True)).supply[:, 0].tolist() == [1, 2]


RULE_KEYS = {
    "visits": AS_NEEDED,
    "split_deliveries": {"split_deliveries": True},
    "min_met": {"min_met": 1},
    "access": {"a": {"access": []}},
    "carry_over": {"carry_over": True},
    "stock": {"west": {"stock": 1}},
    "holding_cost": {"a": {"holding_cost": 1}},
    "storage": {"a": {"storage": 0}},
    "depot": {"truck": {"depot": "West"}},
    "trips": {"truck": {"trips": 2}},
    "shift": {"truck": {"shift": 9}},
    "priority": {"a": {"priority": 0}},
    "fairness": {"fairness": "proportional"},
}


@pytest.mark.parametrize("rule", RULE_KEYS)
def test_a_rule_makes_format_2_survives_a_file_and_is_refused_by_name(rule):
    instance = road(**RULE_KEYS[rule])
    stored = json.loads(json.dumps(instance.to_dict()))
    assert (stored["format"], parse_instance(stored)) == (2, instance)
    assert parse_instance(stored).fingerprint() == instance.fingerprint() != road().fingerprint()
    assert rules_in_use(instance) == [rule]
    with pytest.raises(InputError, match=f"cannot follow `{rule}`"):
        refuse_rules(instance, set(RULE_KEYS) - {rule}, "this solver", "")


def test_defaults_that_are_spelled_out_leave_format_1():
    spelled = road(
        {"trips": 1, "shift": None, "depot": None},
        {"stock": 0, "holding_cost": 0, "reload_time": 0},
        {"priority": 1, "holding_cost": 0, "storage": None, "access": None},
        format=2,
        visits="every_period",
        carry_over=False,
        split_deliveries=False,
        fairness="per_site",
    )
    assert (spelled.to_dict(), spelled.fingerprint()) == (road().to_dict(), road().fingerprint())
    assert spelled.to_dict()["format"] == 1


def test_the_clock_is_for_display_only():
    instance = road(day_starts="08:00")
    assert (instance.to_dict()["format"], instance.to_dict()["day_starts"]) == (2, "08:00")
    assert (instance.fingerprint(), rules_in_use(instance)) == (road().fingerprint(), [])


@pytest.mark.parametrize("floor", [0, 1, 0.5, "auto"])
def test_a_replaced_floor_is_the_same_as_one_in_the_file(floor):
    replaced, written = road().with_min_met(floor), road(min_met=floor)
    assert (replaced.to_dict(), replaced.fingerprint()) == (written.to_dict(), written.fingerprint())
    assert problem_of(written).min_met == (0 if floor == "auto" else floor)


@pytest.mark.parametrize(("keys", "routes", "version"), [({"trips": 2}, TWICE, 2), ({}, ALL, 1)])
def test_a_front_keeps_its_units_and_their_order(tmp_path, keys, routes, version):
    instance = road(truck=keys)
    plan = Evaluator(instance).plan([Period(tuple(routes)), Period(tuple(reversed(routes)))])
    write_front(Front(instance, "exact", [plan]), tmp_path)
    text = (tmp_path / "front.json").read_text()
    assert (json.loads(text)["format"], '"unit"' in text) == (version, version == 2)
    assert read_front(tmp_path).plans == [plan]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"truck": {"depot": "North"}}, r"vehicles\[0\].depot: there is no depot 'North'.*West, East"),
        ({"truck": {"depot": "A"}}, r"vehicles\[0\].depot: there is no depot 'A'"),
        ({"b": {"access": ["boat"]}}, r"points\[1\].access: there is no vehicle type 'boat'.*truck, van"),
        ({"west": {"holding_cost": 1}}, r"depots\[0\].holding_cost: needs carry_over"),
        ({"truck": {"trips": 0}}, r"vehicles\[0\].trips: should be greater"),
        ({"truck": {"shift": 0}}, r"vehicles\[0\].shift: should be greater"),
        ({"a": {"storage": -1}}, r"points\[0\].storage: should be greater"),
        ({"min_met": 90}, "min_met: should be a share from 0 to 1, or 'auto', not 90"),
        ({"min_met": True}, "min_met: should be a share"),
        ({"visits": "daily"}, "visits: should be 'every_period' or 'as_needed'"),
        ({"day_starts": "25:00"}, "day_starts: should be a time of day"),
    ],
)
def test_bad_rules_get_the_place_and_the_cause(keys, message):
    with pytest.raises(InputError, match=message):
        road(**keys)


@pytest.mark.parametrize("floor", [1.5, -0.1, float("nan"), "most", True])
def test_a_bad_replacement_floor_is_refused(floor):
    with pytest.raises(InputError, match="min_met: should be a share"):
        road().with_min_met(floor)
