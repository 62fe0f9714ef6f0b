"""What the summary, the report and `check` say about the field rules."""

from dataclasses import replace
from pathlib import Path

import mmrlrp
import numpy as np
import pytest
from field_fronts import OPTIONAL_RULES, field_plan, field_toys, front_of, trip, village
from hypothesis import given
from hypothesis import strategies as st
from mmrlrp.instances.generators.random_toy import random_toy
from mmrlrp.model.front import Front
from mmrlrp.model.plan import Period
from mmrlrp.model.rules import RULES
from mmrlrp.planning.report.page import write_report
from mmrlrp.planning.report.standing import rules_in_force, wanted_rules
from mmrlrp.planning.timed_plan import IndexedInstance, TimedPlan
from mmrlrp.scripts.summary import show_summary
from sample_fronts import edited

pytestmark = pytest.mark.filterwarnings("ignore::mmrlrp.model.errors.InputWarning")

CASES = Path(__file__).parents[1] / "data" / "cases"


def truck(**drops):
    return [trip("Store", "truck", None, **drops)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "periods", "words", "remedy"),
    [
        (
            "visit-for-nothing",
            [truck(Alder=30, Birch=0)],
            ["1 of the cheapest plan's 2 stops gets nothing", "visits to as_needed"],
            {"visits": "as_needed"},
        ),
        (
            "stock-carry-over",
            [truck(Alder=50, Birch=50), truck(Alder=0, Birch=0), truck(Alder=0, Birch=0)],
            ["200 of supply at Store is discarded", "200 is lacking later", "carry_over"],
            {"carry_over": True, "visits": "as_needed"},
        ),
        (
            "demand-above-truck.json",
            [truck(Alder=100) + truck(Birch=30)],
            ["Alder needs more", "250 against 100", "split_deliveries"],
            {"split_deliveries": True},
        ),
    ],
)
def test_a_case_names_its_setting_until_that_is_on(case, periods, words, remedy, capsys, tmp_path):
    instance = mmrlrp.read(CASES / case)
    front = front_of(instance, *periods, minimize="cost")
    show_summary(front)
    write_report(front, tmp_path / "page.html")
    summary, page = capsys.readouterr().out, (tmp_path / "page.html").read_text("utf-8")
    assert [word for word in words if word not in summary] == []
    assert words[-1] in page.partition('id="wanted"')[2].partition("</section>")[0]
    assert wanted_rules(front_of(edited(instance, **remedy), *periods)) == []


@pytest.mark.parametrize(
    ("degrees", "lat", "shift", "said"),
    [(True, 1.1, None, True), (True, 1, None, False), (True, 1.1, 30, False), (False, 200, None, False)],
)
def test_a_day_of_over_24_hours_wants_a_shift_where_time_is_in_hours(degrees, lat, shift, said):
    depot, point = ({"x": None, "y": None, "lat": y, "lon": 0} if degrees else {"y": y} for y in (0, lat))
    instance = village(depots=[depot], points=[point | {"demand": [5]}], vehicles=[{"shift": shift}])
    notes = wanted_rules(front_of(instance, [trip(A=5)]))
    assert ["24.5 hours" in note and "shift" in note for note in notes] == [True] * said


@pytest.mark.parametrize(
    ("changes", "drops"),
    [
        ({"points": [{"demand": [10, 10]}]}, (10, 10)),
        ({"points": [{"demand": [10, 10]}]}, (10, 2)),
        ({"points": [{"demand": [2, 15]}]}, (10, 7)),
        ({"points": [{"demand": [15, 5], "backlog": -8}]}, (1, 1)),
        ({"points": [{"demand": [9, 9]}], "depots": [{"supply": [5, 99]}]}, (5, 10)),
    ],
    ids=["all met", "later supply would do", "delivered ahead", "stock covers it", "supply comes late"],
)
def test_nothing_is_said_where_no_rule_would_help(changes, drops):
    instance = village(2, **changes, visits="every_period")
    assert wanted_rules(front_of(instance, *([trip(A=drop)] for drop in drops))) == []


def test_every_rule_in_force_is_put_into_words():
    instance = random_toy(1, 6, periods=3, features=["as_needed", "max_stops", *OPTIONAL_RULES]).with_min_met(
        0.5
    )
    meanings = dict(rules_in_force(Front(instance, "sample", [])))
    assert tuple(meanings) == RULES
    assert f"truck ({instance.vehicles[0].shift})" in meanings["shift"]
    assert rules_in_force(Front(random_toy(3), "sample", [])) == []


@pytest.mark.parametrize(("floor", "details"), [(0.4, {}), (0.4, {"min_met": "auto"}), (0, {})])
def test_the_summary_states_the_floor(floor, details, capsys):
    show_summary(front_of(village(min_met=floor), [trip(A=10)], **details))
    summary = capsys.readouterr().out
    assert ("at least 40.0% of demand" in summary, "automatic" in summary) == (floor > 0, bool(details))


def test_check_names_each_broken_field_rule(quick_cli, tmp_path):
    instance = village(
        depots=[{"supply": [0], "stock": 15}, {}],
        vehicles=[{"depot": "E", "shift": 3}, {}],
        points=[{"access": ["jeep"], "storage": 5}, {}],
    )
    front = front_of(instance, [])
    broken = replace(front.plans[0], periods=(Period((trip(A=10), trip(A=10))),))
    Front(instance.with_min_met(0.9), "sample", [broken]).save(tmp_path)
    run = quick_cli("check", ".")
    faults = "home depot:", "access:", "trips:", "shift:", "storage:", "min_met:", "has 15", "at most once"
    assert (run.returncode, [fault for fault in faults if fault not in run.stdout]) == (1, [])


def test_a_floor_that_is_no_share_is_refused(quick_cli):
    run = quick_cli("solve", "plain", "--out", "out", "--min-met", "most")
    assert (run.returncode, "a share from 0 to 1, or 'auto', not 'most'" in run.stderr) == (2, True)


@given(field_toys(), st.integers(0, 99))
def test_the_arrays_find_the_schedules_distance_and_longest_day(instance, seed):
    plan = TimedPlan(IndexedInstance(instance), field_plan(instance, seed).periods)
    assert plan.distance() == pytest.approx(sum(trip.distance for trip in plan.trips))
    for kind, among in zip(instance.vehicles, np.eye(len(instance.vehicles), dtype=bool)):
        longest, found = (
            max((trip.worked for trip in trips if trip.vehicle.id == kind.id), default=0)
            for trips in (plan.trips, plan.busiest_trips(among))
        )
        assert found == pytest.approx(longest)
