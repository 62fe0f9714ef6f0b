from dataclasses import replace

import mmrlrp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mmrlrp.instances.generators.random_toy import random_toy
from mmrlrp.model.demand import active_periods, cumulative_need
from mmrlrp.model.front import write_front
from mmrlrp.planning.replanning.actuals import Actual, read_actuals, write_actuals_template
from mmrlrp.planning.replanning.remaining_problem import (
    carried_forward,
    old_plan_as_start,
    remaining_instance,
)
from openpyxl import load_workbook
from sample_fronts import ROUTABLE_FEATURES, awkwardly_named, edited, simple_front, simple_plan

HEADER = "period,point,demand,delivered\n"
DAY_ONE = [{"A": Actual(12, 5), "B": Actual(4, 9)}]


def two_points(a=(10, 20, 30), b=(5, 6, 7), **changes):
    """Each argument is a point's demand."""
    base = random_toy(0, points=2, periods=len(a), gamma=0)
    points = [
        site | {"id": id, "demand": demand}
        for site, id, demand in zip(base.to_dict()["points"], "AB", (a, b))
    ]
    return edited(base, points=points, **changes)


def read_text(tmp_path, text, instance=None, encoding="utf-8"):
    (tmp_path / "actuals.csv").write_bytes(text.encode(encoding))
    return read_actuals(tmp_path / "actuals.csv", instance or two_points())


def as_planned(instance, plan, done):
    delivered = mmrlrp.evaluate(instance, plan).delivered
    return [
        {
            point.id: Actual(point.demand[t], quantity)
            for point, quantity in zip(instance.points, delivered[t])
        }
        for t in range(done)
    ]


def test_backlog_and_stock_are_carried_forward():
    instance = two_points()
    remaining = remaining_instance(instance, DAY_ONE)
    assert [(point.backlog, point.demand) for point in remaining.points] == [(7, (20, 30)), (-5, (6, 7))]
    assert remaining.period_labels == ("2", "3")
    assert remaining.depots[0].supply == instance.depots[0].supply[1:]


@given(st.integers(0, 999), st.integers(1, 3), st.sets(st.sampled_from(ROUTABLE_FEATURES)))
def test_when_all_goes_as_planned_the_need_to_come_is_unchanged(seed, done, features):
    instance = random_toy(seed, periods=4, gamma=0, features=features)
    plan = simple_plan(instance)
    remaining = remaining_instance(instance, as_planned(instance, plan, done))
    received = np.sum(mmrlrp.evaluate(instance, plan).delivered[:done], axis=0)
    for before, after, got in zip(instance.points, remaining.points, received):
        expected = np.array(cumulative_need(instance, before)[done:]) - got
        assert cumulative_need(remaining, after) == pytest.approx(expected, abs=1e-6)


def test_replanning_day_by_day_equals_replanning_once():
    instance, day_two = two_points(), [{"A": Actual(25, 21), "B": Actual(8, 0)}]
    stepwise = remaining_instance(remaining_instance(instance, DAY_ONE), day_two)
    assert stepwise == remaining_instance(instance, DAY_ONE + day_two)
    assert [point.backlog for point in stepwise.points] == [11, 3]


def test_a_point_whose_demand_has_ended_is_visited_only_if_it_is_owed():
    instance = two_points(a=(10, 0, 0), b=(0.3, 0, 0))
    remaining = remaining_instance(instance, [{"A": Actual(10, 4), "B": Actual(0.1 + 0.2, 0.3)}])
    assert [list(active_periods(point)) for point in remaining.points] == [[0], []]
    assert carried_forward(remaining)[1].endswith("period 2: A.")


@pytest.mark.parametrize(
    ("update", "demand", "labels"),
    [
        (two_points(a=(1, 2, 3)), (2, 3), "23"),
        (two_points(a=(2, 3), b=(1, 1)), (2, 3), "23"),
        (two_points(a=(1, 2, 3, 4), b=(1, 1, 1, 1)), (2, 3, 4), "234"),
        (two_points(a=(2, 3, 4), period_labels=["2", "3", "4"]), (2, 3, 4), "234"),
    ],
    ids=["all periods", "those to come", "a longer horizon", "a rolling horizon"],
)
@pytest.mark.filterwarnings("ignore:.*as many periods as remain")
def test_an_update_is_aligned_with_the_periods_to_come(update, demand, labels):
    remaining = remaining_instance(two_points(), DAY_ONE, update)
    assert (remaining.points[0].demand, remaining.points[0].backlog) == (demand, 7)
    assert remaining.period_labels == tuple(labels)
    assert remaining.depots[1].supply == update.depots[1].supply[-len(demand) :]
    old_plan = simple_plan(two_points())
    start = old_plan_as_start(old_plan, 1, remaining).plans[0]
    assert (len(start.periods), start.periods[:2]) == (len(demand), old_plan.periods[1:])


@pytest.mark.parametrize("update", [two_points(a=(1,), b=(1,)), two_points(period_labels=["x", "y", "z"])])
def test_an_update_of_other_periods_is_refused(update):
    with pytest.raises(mmrlrp.InputError, match="those to come are 2 to 3"):
        remaining_instance(two_points(), DAY_ONE, update)


def test_a_finished_plan_continues_only_with_later_periods():
    instance = two_points(a=(10,), b=(5,))
    with pytest.raises(mmrlrp.InputError, match="every period is over"):
        remaining_instance(instance, DAY_ONE)
    assert remaining_instance(instance, DAY_ONE, two_points()) == remaining_instance(two_points(), DAY_ONE)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (HEADER + "1,B,4,9\n1,A,12,5\n2,A,,\n", "utf-8"),
        ("Monday's log\n\nPoint;Day;Received;Actual Demand\nA;1;5,0;12\nB;1;9;4\n", "utf-16"),
    ],
)
def test_actuals_are_read_as_people_save_them(tmp_path, text, encoding):
    assert read_text(tmp_path, text, encoding=encoding) == DAY_ONE


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("1,A,12,\n1,B,4,9", r"row 2, column D \(delivered\): is empty"),
        ("1,A,12,5", "no row for B in period 1"),
        ("1,A,,\n1,B,,\n2,A,1,1\n2,B,1,1", "4 problems"),
        ("1,A,12,5\n1,B,4,-9", "row 3, column D .* 0 or more"),
        ("1,A,12,5\n1,A,1,1", "row 3: repeats A in period 1, from row 2"),
        ("1,C,12,5\n4,B,4,9", "(?s)'C' is none of the points.*run from 1 to 3"),
        ("1,A,,", "no period is filled in"),
    ],
)
def test_mistakes_in_the_actuals_are_named(tmp_path, rows, cause):
    with pytest.raises(mmrlrp.InputError, match=cause):
        read_text(tmp_path, HEADER + rows)


def test_periods_may_be_written_in_any_unambiguous_form(tmp_path):
    assert read_text(tmp_path, HEADER + "Day 1,A,12,5\n1.0,B,4,9") == DAY_ONE
    dated = two_points(period_labels=["2020-02-05", "2020-02-06", "2020-02-07"])
    assert read_text(tmp_path, HEADER + "5 Feb 2020,A,12,5\n05.02.2020,B,4,9", dated) == DAY_ONE
    assert read_text(tmp_path, HEADER + "05/02/2020,A,12,5\n02/05/2020,B,4,9", dated) == DAY_ONE
    with pytest.raises(mmrlrp.InputError, match="'05/03/2020' is none of the periods"):
        read_text(tmp_path, HEADER + "05/03/2020,A,12,5", dated)
    monthly = two_points(period_labels=["2020-02-05", "2020-05-02", "2020-06-02"])
    with pytest.raises(mmrlrp.InputError, match="day or the month first"):
        read_text(tmp_path, HEADER + "05/02/2020,A,12,5", monthly)


def test_yesterdays_actuals_are_not_counted_twice(tmp_path):
    with pytest.raises(mmrlrp.InputError, match="'1' is none of the periods"):
        read_text(tmp_path, HEADER + "1,A,12,5\n1,B,4,9", remaining_instance(two_points(), DAY_ONE))


def test_a_point_with_no_visit_due_may_be_left_out_or_listed(tmp_path):
    instance = two_points(b=(0, 6, 7))
    assert read_text(tmp_path, HEADER + "1,A,12,5", instance) == [{"A": Actual(12, 5)}]
    assert read_text(tmp_path, HEADER + "1,A,12,5\n1,B,4,9", instance) == DAY_ONE


def test_the_template_reads_back_once_filled_in_and_is_never_overwritten(tmp_path):
    instance, path = awkwardly_named(), tmp_path / "actuals.xlsx"
    plan = simple_plan(instance)
    write_actuals_template(instance, plan, path)
    workbook = load_workbook(path)
    for period, _, _, forecast, planned, demand, delivered in workbook["actuals"].rows:
        if period.value in instance.period_labels[:2]:
            demand.value, delivered.value = forecast.value, planned.value
    workbook.save(path)
    with pytest.raises(mmrlrp.InputError, match="exists already"):
        write_actuals_template(instance, plan, path)
    expected = remaining_instance(instance, as_planned(instance, plan, 2))
    assert remaining_instance(instance, read_actuals(path, instance)) == expected


@pytest.mark.slow
def test_the_command_serves_what_is_owed_and_keeps_the_old_front(cli, tmp_path):
    instance = two_points(a=(10, 0, 0), shortage_penalty=1000)
    write_front(replace(simple_front(instance), details={"caps": {"time": 99}}), tmp_path / "old")
    (tmp_path / "log.csv").write_text(HEADER + "1,A,12,5\n1,B,4,9")
    refused = cli("replan", "old", "log.csv", "--out", "old")
    assert (refused.returncode, "would be lost" in refused.stderr) == (2, True)
    run = cli("replan", "old", "log.csv", "--out", "new", "--generations", "2", "--workers", "1")
    assert "Old plan" in run.stdout, run.stderr
    assert "caps" in run.stderr
    new = mmrlrp.read_front(tmp_path / "new")
    delivered = mmrlrp.evaluate(new.instance, new.pick("cheapest")).delivered
    assert np.sum(delivered, axis=0) == pytest.approx([7, 8])
    assert (tmp_path / "new/report.html").exists()
