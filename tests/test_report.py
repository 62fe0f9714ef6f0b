"""What goes into the report. test_report_browser.py looks at the page itself."""

from dataclasses import replace

import mmrlrp
import numpy as np
import pytest
from mmrlrp.analysis.bottlenecks import find_bottleneck
from mmrlrp.analysis.plan_details import trips
from mmrlrp.analysis.report.content import standing
from mmrlrp.analysis.report.page import write_report
from mmrlrp.analysis.report.positions import site_positions
from mmrlrp.instances.random_toy import random_toy
from mmrlrp.model.errors import InputWarning
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.front import Bound
from mmrlrp.model.front_file import write_front
from mmrlrp.model.plan import Period, Route, Stop
from sample_fronts import edited, simple_front
from scipy.spatial.distance import pdist, squareform


def without_coordinates(instance, distances):
    data = instance.to_dict()
    for site in data["depots"] + data["points"]:
        del site["x"], site["y"]
    return edited(instance, **data, distances=distances)


@pytest.mark.parametrize(
    ("supply", "capacity", "whole_units", "cause"),
    [
        (10, 99, False, "supply"),
        (99, 10, False, "vehicles"),
        (10, 10, False, "both"),
        (10.5, 99, False, "neither"),
        (10.5, 99, True, "supply"),
    ],
)
def test_a_shortage_is_put_down_to_what_has_run_out(supply, capacity, whole_units, cause):
    toy = random_toy(0, points=1, periods=1)
    depots = [depot | {"supply": [amount]} for depot, amount in zip(toy.to_dict()["depots"], (supply, 7))]
    vehicles = [{"id": "van", "capacity": capacity, "count": 3}]
    instance = edited(toy, depots=depots, vehicles=vehicles, whole_units=whole_units)
    timed = trips(Evaluator(instance), Period((Route("D1", "van", (Stop("P1", 10),)),)))
    assert find_bottleneck(instance, 0, timed, {"P1": 4}) == ({cause: 4}, 10, supply, 7, capacity, 2)
    assert find_bottleneck(instance, 0, timed, {"P1": 0}).short == {}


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


def test_an_empty_front_says_so_and_a_broken_plan_is_refused(tmp_path):
    front = simple_front(random_toy(1))
    write_report(replace(front, plans=[]), tmp_path / "page.html")
    front.plans[1] = replace(front.plans[1], periods=())
    with pytest.raises(mmrlrp.InputError, match="plan 2: the plan has 0 periods"):
        write_report(front, tmp_path / "page.html")
    assert "No plan was found" in (tmp_path / "page.html").read_text("utf-8")


def test_the_command_writes_beside_the_front_and_never_over_it(cli, tmp_path):
    write_front(simple_front(random_toy(1)), tmp_path / "run")
    assert cli("report", "run", "--overlay", "run/front.json").returncode == 0
    assert "an overlay of 4" in (tmp_path / "run/report.html").read_text("utf-8")
    assert cli("report", "run", "--out", "run/front.json").returncode == 2
    assert len(mmrlrp.read_front(tmp_path / "run").plans) == 4
