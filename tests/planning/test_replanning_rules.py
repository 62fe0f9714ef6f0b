"""Replanning under the field rules: stock at depots and points, and the floor on demand met."""

import csv
from dataclasses import replace

import mmrlrp
import numpy as np
import pytest
from field_fronts import field_plan, field_toys, front_of, trip, village
from hypothesis import given
from hypothesis import strategies as st
from mmrlrp.model.front import Front
from mmrlrp.planning.replanning.actuals import Actual, read_actuals, write_actuals_template
from mmrlrp.planning.replanning.remaining_problem import (
    carried_forward,
    old_plan_as_start,
    remaining_floor,
    remaining_instance,
)
from sample_fronts import edited

pytestmark = pytest.mark.filterwarnings(
    "error::mmrlrp.model.errors.InputWarning", "ignore:.*(as planned|new in the update)"
)

HEADER = "period,point,demand,delivered,depot\n"
TWO_DEPOTS = village(
    3,
    depots=[{"stock": 50, "supply": [10, 0, 0]}, {"x": 9, "stock": 30, "supply": [0, 5, 0]}],
    vehicles=[{"count": 2, "capacity": 20}],
    points=[{}, {}],
    carry_over=True,
    split_deliveries=True,
)
SHARED = front_of(TWO_DEPOTS, [trip(A=15), trip("E", unit=2, A=5)], [], []).plans[0]
QUIET_DAY = [{"A": Actual(20, 20), "B": Actual(20, 0)}]


def stock(instance):
    return [depot.stock for depot in instance.depots]


def replanned(tmp_path, rows):
    (tmp_path / "log.csv").write_text(HEADER + rows)
    return remaining_instance(TWO_DEPOTS, read_actuals(tmp_path / "log.csv", TWO_DEPOTS), followed=SHARED)


def follow_to_the_letter(instance, plan, done, path):
    """The actuals of a planner who copies forecast and planned in the template."""
    write_actuals_template(instance, plan, path)
    header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
    over = [[*row[:5], *row[3:5], *row[7:]] for row in rows if int(row[0]) <= done]
    path.write_text("\n".join(",".join(row) for row in (header, *over)))
    return read_actuals(path, instance)


@pytest.mark.slow
@given(instance=field_toys(gamma=0), done=st.integers(1, 2))
def test_a_plan_that_was_followed_still_fits_with_the_same_stock_shortage_and_floor(
    tmp_path_factory, instance, done
):
    plan = field_plan(instance)
    instance = instance.with_min_met(plan.demand_met)
    actuals = follow_to_the_letter(instance, plan, done, tmp_path_factory.mktemp("log") / "log.csv")
    remaining = remaining_instance(instance, actuals, followed=plan)
    floor = remaining_floor(Front(instance, "sample", [plan]), actuals, None, remaining)
    remaining = remaining.with_min_met(floor.min_met)
    start = old_plan_as_start(plan, done, remaining).plans[0]
    before, after = mmrlrp.evaluate(instance, plan), mmrlrp.evaluate(remaining, start)
    assert (start.periods, after.violations) == (plan.periods[done:], [])
    np.testing.assert_allclose(after.left, before.left[done:], atol=1e-6)
    np.testing.assert_allclose(after.shortage, before.shortage[done:], atol=1e-6)
    assert floor.min_met == pytest.approx(after.demand_met, abs=1e-9)


@pytest.mark.parametrize(
    ("rows", "left"),
    [
        ("1,A,20,12,\n1,B,20,0,", [51, 27]),
        ("1,A,20,2,D\n1,A,,10,E\n1,B,20,7,D", [51, 20]),
        ("1,A,0,8,E\n1,A,20,4,\n1,B,20,7,other", [57, 21]),
    ],
    ids=["shared as planned", "as the planner says", "some of each"],
)
def test_deliveries_come_out_of_the_depot_that_made_them(tmp_path, rows, left):
    remaining = replanned(tmp_path, rows)
    assert (stock(remaining), remaining.points[0].backlog) == (left, 8)
    assert carried_forward(remaining)[1] == f"In stock at the depots: D {left[0]}, E {left[1]}."


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("1,A,20,1,D\n1,A,20,1,E\n1,B,1,0,", "row 3, .* row 2 gives this point's demand already"),
        ("1,A,20,1,D\n1,A,0,1,D", "repeats A in period 1"),
        ("1,A,20,1,F", r"column E \(depot\): 'F' is neither 'other' nor a depot: D, E"),
        ("1,A,20,1,D", "no row for B in period 1, visited or not"),
        ("1,A,20,0,\n1,B,20,7,", "period 1: the plan followed sends nothing to B.*column 'depot'"),
        ("1,A,20,35,E\n1,B,20,0,", "period 1: E had 30, but the actuals take 35.*'counted stock'"),
        ("1,A,20,1,D\n1,B,20,0,\n1,E,0,4,", r"row 4, column D \(delivered\): E is a depot"),
    ],
)
def test_mistakes_about_depots_are_named(tmp_path, rows, cause):
    with pytest.raises(mmrlrp.InputError, match=cause):
        replanned(tmp_path, rows)


def test_a_point_with_no_room_is_named():
    remaining = remaining_instance(
        village(2, points=[{"storage": 5}] * 2), [{"A": Actual(1, 9), "B": Actual(1, 5)}]
    )
    assert carried_forward(remaining)[1] == "Full, so given nothing until there is room: A."


def test_stock_is_not_given_twice_without_carry_over():
    instance = edited(TWO_DEPOTS, carry_over=False)
    assert stock(remaining_instance(instance, QUIET_DAY, followed=SHARED)) == [0, 0]
    assert stock(remaining_instance(instance, QUIET_DAY, instance, SHARED)) == [0, 0]
    assert stock(remaining_instance(instance, QUIET_DAY, TWO_DEPOTS, SHARED)) == [45, 25]


def test_an_update_corrects_what_arrived_but_does_not_restore_shipped_stock():
    d, e = TWO_DEPOTS.to_dict()["depots"]
    late = edited(TWO_DEPOTS, depots=[d | {"supply": [0, 10, 0]}, e, e | {"id": "F", "supply": [2, 0, 0]}])
    tuesday = remaining_instance(TWO_DEPOTS, QUIET_DAY, late, SHARED)
    assert stock(tuesday) == [35, 25, 32]
    wednesday = remaining_instance(tuesday, [{"A": Actual(20, 4, (("F", 4),))}], late)
    assert stock(wednesday) == [45, 30, 28]


def test_the_floor_is_kept_over_the_whole_horizon_from_replan_to_replan():
    instance, day = village(3, min_met=0.5), [{"A": Actual(20, 12)}]
    front = Front(instance, "sample", [])
    for expected in (18 / 48, 6 / 36):
        remaining = remaining_instance(front.instance, day)
        floor = remaining_floor(front, day, None, remaining)
        assert (
            floor.min_met
            == pytest.approx(expected)
            == remaining_floor(front, day, instance, remaining).min_met
        )
        front = Front(remaining.with_min_met(floor.min_met), "sample", [], details=floor.details())


def test_an_automatic_floor_stays_automatic_unless_the_update_names_one():
    old, day = (
        Front(village(3, min_met=0.7), "sample", [], details={"min_met": "auto"}),
        [{"A": Actual(20, 0)}],
    )
    remaining = remaining_instance(old.instance, day)
    updates = (None, village(3), village(3, min_met=0.2))
    assert [remaining_floor(old, day, update, remaining).min_met for update in updates] == [
        "auto",
        "auto",
        0.2,
    ]
    assert (
        remaining_floor(replace(old, instance=village(3), details={}), day, None, remaining).min_met is None
    )


def test_the_command_says_what_to_pass_when_the_floor_is_out_of_reach(quick_cli, tmp_path):
    instance = village(2, [{"supply": [40, 0]}], [{"capacity": 50}], carry_over=True, min_met=0.9)
    front_of(instance, [trip(A=20)], [trip(A=20)]).save(tmp_path / "old")
    (tmp_path / "log.csv").write_text(HEADER + "1,A,40,20,")
    command = ("replan", "old", "log.csv", "--out", "new", "--method", "exact", "--unseeded", "--workers", 1)
    refused = quick_cli(*command)
    assert refused.returncode == 2
    assert "at most 50% can be met" in refused.stderr and "--min-met auto" in refused.stderr
    run = quick_cli(*command, "--min-met", 0.5, "--minimize", "time")
    assert "Every plan meets at least 50.0% of demand" in run.stdout, run.stderr
    assert mmrlrp.read_front(tmp_path / "new").plans[0].periods[0].routes[0].stops == (
        ("A", pytest.approx(20)),
    )
