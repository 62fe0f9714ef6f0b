"""What goes into the report. test_report_browser.py looks at the page itself."""

from dataclasses import replace

import mmrlrp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mmrlrp.instances.random_toy import random_toy
from mmrlrp.model.arrays import to_arrays
from mmrlrp.model.errors import InputWarning
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.front import Bound, write_front
from mmrlrp.model.plan import Period, Route, Stop
from mmrlrp.planning.report.bottlenecks import shortage_by_cause
from mmrlrp.planning.report.content import front_content, standing
from mmrlrp.planning.report.page import write_report
from mmrlrp.planning.report.positions import site_positions
from mmrlrp.planning.report.route_columns import RouteIndexer
from mmrlrp.planning.timetable import trips
from sample_fronts import ROUTABLE_FEATURES, edited, simple_front
from scipy.spatial.distance import pdist, squareform


def without_coordinates(instance, distances):
    data = instance.to_dict()
    for site in data["depots"] + data["points"]:
        del site["x"], site["y"]
    return edited(instance, **data, distances=distances)


@pytest.mark.parametrize(
    ("supply", "capacity", "whole_units", "causes"),
    [
        ((10, 0), 99, False, {"supply": 4}),
        ((10, 0), 10, False, {"supply": 4}),
        ((99, 7), 10, False, {"vehicles": 4}),
        ((11, 0), 10, False, {"vehicles": 1, "supply": 3}),
        ((10, 3), 99, False, {"depots": 3, "supply": 1}),
        ((99, 0), 11, False, {"unsent": 1, "vehicles": 3}),
        ((10.5, 0), 99, False, {"unsent": 0.5, "supply": 3.5}),
        ((10.5, 0), 99, True, {"supply": 4}),
    ],
)
def test_a_shortage_is_put_down_to_what_has_run_out(supply, capacity, whole_units, causes):
    toy = random_toy(0, points=1, periods=1)
    depots = [depot | {"supply": [amount]} for depot, amount in zip(toy.to_dict()["depots"], supply)]
    vehicles = [{"id": "van", "capacity": capacity, "count": 3}]
    instance = edited(toy, depots=depots, vehicles=vehicles, whole_units=whole_units)
    routes = RouteIndexer(instance).columns(Period((Route("D1", "van", (Stop("P1", 10),)),)))
    assert list(shortage_by_cause(to_arrays(instance), [routes], np.array([[4.0]]))) == [causes]
    assert list(shortage_by_cause(to_arrays(instance), [routes], np.array([[0.0]]))) == [{}]


def test_supply_is_not_blamed_for_what_an_earlier_period_left_in_the_depot():
    toy = random_toy(0, points=1, depots=1)
    depots = [toy.to_dict()["depots"][0] | {"supply": [13, 10]}]
    instance = edited(toy, depots=depots, vehicles=[{"id": "van", "capacity": 10}])
    routes = RouteIndexer(instance).columns(Period((Route("D1", "van", (Stop("P1", 10),)),)))
    causes = shortage_by_cause(to_arrays(instance), [routes, routes], np.array([[3.0], [5.0]]))
    assert list(causes) == [{"vehicles": 3}, {"earlier": 3, "supply": 2}]


@given(st.integers(0, 999), st.sets(st.sampled_from(ROUTABLE_FEATURES)))
def test_the_reports_figures_are_the_evaluators(seed, features):
    front = simple_front(random_toy(seed, points=6, periods=3, features=features), plans=3)
    evaluator = Evaluator(front.instance)
    for plan, shown in zip(front.plans, front_content(front)["plans"], strict=True):
        judged = evaluator.evaluate(plan.periods)
        parts = [judged.rent, judged.vehicle_cost, judged.travel_cost, judged.shortage_cost]
        assert list(shown["costs"].values()) == pytest.approx(parts)
        for period, shortage, figures in zip(plan.periods, judged.shortage, shown["periods"], strict=True):
            timed, columns = trips(evaluator, period), figures["columns"]
            assert columns["back"] == pytest.approx([trip.return_time for trip in timed], abs=0.0051)
            assert columns["distance"] == pytest.approx([trip.distance for trip in timed], abs=0.051)
            assert sum(figures["short"].values()) == pytest.approx(sum(shortage), abs=1e-3)


@pytest.mark.parametrize("points", [1, 10, 80])
def test_a_schematic_map_keeps_the_proportions_of_the_distances(points):
    toy = random_toy(0, points=points)
    true = pdist([(site.x, site.y) for site in toy.sites])
    kind, x, y = site_positions(without_coordinates(toy, squareform(true).tolist()))
    assert kind == "schematic"
    assert np.corrcoef(pdist(np.column_stack([x, y])), true)[0, 1] > 0.97


@pytest.mark.parametrize("length", [None, 0, 5])
def test_a_schematic_map_places_sites_that_no_road_reaches(length):
    distances = [[0, length, None], [None, 0, None], [None, None, 0]]
    _, x, y = site_positions(without_coordinates(random_toy(0, points=1), distances))
    assert np.isfinite([x, y]).all()


def test_sites_across_the_date_line_stay_together():
    data = random_toy(0, points=1).to_dict()
    for site, lon in zip(data["depots"] + data["points"], (179.5, -179.5, 179)):
        site.update(x=None, y=None, lat=-17, lon=lon)
    assert site_positions(mmrlrp.read(data)).x == [179.5, 180.5, 179]


def test_the_report_claims_only_what_is_proven():
    front = simple_front(random_toy(1))
    assert standing(front) == ["Better plans may exist."]
    bounded = replace(front, bounds=[Bound((0, 1, 0), 0.98 * front.pick("cheapest").cost, "test")])
    assert standing(bounded)[1] == "The cheapest plan is within 2.00% of the optimum."
    complete = replace(front, complete=True, details={"resolution": 0.01, "caps": {"time": 9.5}})
    assert standing(complete) == [
        "The front is proven complete at resolution 0.01.",
        "Only plans with time ≤ 9.5 count.",
    ]


@pytest.mark.parametrize(
    ("other", "caveat"), [(random_toy(1, gamma=1), "gamma 1"), (random_toy(2), "other data")]
)
def test_an_overlay_of_another_instance_is_flagged(tmp_path, other, caveat):
    with pytest.warns(InputWarning, match=caveat):
        write_report(simple_front(random_toy(1)), tmp_path / "page.html", simple_front(other))
    assert caveat in (tmp_path / "page.html").read_text("utf-8").partition("</header>")[0]


def test_an_empty_front_says_so(tmp_path):
    write_report(simple_front(random_toy(1), plans=0), tmp_path / "page.html")
    assert "No plan was found" in (tmp_path / "page.html").read_text("utf-8")


def test_the_command_refuses_a_plan_that_misstates_its_cost(cli, tmp_path):
    front = simple_front(random_toy(1))
    front.plans[1] = replace(front.plans[1], cost=1)
    write_front(front, tmp_path / "run")
    run = cli("report", "run")
    assert (run.returncode, "run: plan 2: cost is stated as 1 " in run.stderr) == (2, True)


def test_the_command_writes_beside_the_front_and_never_over_it(cli, tmp_path):
    write_front(simple_front(random_toy(1)), tmp_path / "run")
    assert cli("report", "run", "--overlay", "run/front.json").returncode == 0
    assert "an overlay of 4" in (tmp_path / "run/report.html").read_text("utf-8")
    assert cli("report", "run", "--out", "run/front.json").returncode == 2
    assert len(mmrlrp.read_front(tmp_path / "run").plans) == 4
