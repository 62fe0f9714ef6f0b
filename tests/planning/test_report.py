"""What goes into the report. test_report_browser.py looks at the page itself."""

import tracemalloc
from base64 import b64decode
from dataclasses import replace
from itertools import product
from pathlib import Path

import mmrlrp
import numpy as np
import pytest
from field_fronts import field_front, field_plan, field_toys, front_of, trip, village
from hypothesis import given
from hypothesis import strategies as st
from mmrlrp.instances.generators.paper_recipe import generate_instance
from mmrlrp.instances.generators.random_toy import random_toy
from mmrlrp.model.errors import InputWarning
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.front import Bound, write_front
from mmrlrp.model.plan import Period, Stop
from mmrlrp.model.schedule import timetable, unit_numbers
from mmrlrp.planning.plan_details import site_names
from mmrlrp.planning.report import bottlenecks, content
from mmrlrp.planning.report.content import front_content, packed
from mmrlrp.planning.report.page import write_report
from mmrlrp.planning.report.positions import site_positions
from mmrlrp.planning.report.standing import standing
from mmrlrp.planning.working_day import TimeFormat
from mmrlrp.scripts.benchmarks.report import dealt_front
from mmrlrp.scripts.commands.report import report
from sample_fronts import ROUTABLE_FEATURES, awkwardly_named, edited, simple_front
from scipy.spatial.distance import pdist, squareform
from segment_fronts import entire_front


def causes_in(front):
    return front_content(front)["plans"][0]["short"]


def unpacked(packed):
    kind, divisor, text = packed
    return (np.frombuffer(b64decode(text), kind.lower()) / divisor).tolist()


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
    toy = random_toy(0, points=1, periods=1, gamma=0)
    depots = [depot | {"supply": [amount]} for depot, amount in zip(toy.to_dict()["depots"], supply)]
    vehicles = [{"id": "van", "capacity": capacity, "count": 3}]
    instance = edited(toy, depots=depots, vehicles=vehicles, whole_units=whole_units)
    for demand, expected in ((14, causes), (10, {})):
        needing = edited(instance, points=[toy.to_dict()["points"][0] | {"demand": [demand]}])
        assert causes_in(front_of(needing, [trip("D1", unit=None, P1=10)])) == [expected]


def test_supply_is_not_blamed_for_what_an_earlier_period_left_in_the_depot():
    instance = village(2, depots=[{"supply": [13, 10]}], points=[{"demand": [13, 12]}], visits="every_period")
    front = front_of(instance, [trip(A=10)], [trip(A=10)])
    assert causes_in(front) == [{"vehicles": 3}, {"earlier": 3, "supply": 2}]


TWO = {"points": [{"demand": [10]}, {}]}
SPLIT = {"split_deliveries": True}


@pytest.mark.parametrize(
    ("rules", "causes"),
    [
        (TWO, {"trips": 20}),
        (TWO | {"vehicles": [{"trips": 2}]}, {"unsent": 10, "vehicles": 10}),
        (TWO | {"vehicles": [{"trips": 3, "shift": 4}]}, {"unsent": 20}),
        (TWO | {"vehicles": [{"trips": 3, "shift": 4}], "depots": [{"reload_time": 0.1}]}, {"shift": 20}),
        (TWO | {"vehicles": [{"capacity": 30, "shift": 2}]}, {"unsent": 20}),
        (
            TWO | {"vehicles": [{"trips": 3}], "depots": [{"supply": [0], "stock": 15}]},
            {"unsent": 5, "supply": 15},
        ),
        (TWO | {"vehicles": [{}, {"depot": "E"}], "depots": [{}, {"supply": [0]}]}, {"depots": 20}),
        ({"points": [{"demand": [10]}, {"access": ["van"]}], "vehicles": [{}, {}]}, {"access": 20}),
        (
            {"points": [{"demand": [10]}, {"x": -10}], "vehicles": [{"capacity": 30, "shift": 3}]},
            {"shift": 20},
        ),
        ({"points": [{"demand": [10]}, {"x": 99}], "vehicles": [{"shift": 3}]}, {"reach": 20}),
        ({"points": [{"storage": 12}], "vehicles": [{"capacity": 30}]}, {"storage": 8, "unsent": 2}),
        ({"vehicles": [{"count": 2}]}, {"vehicles": 10}),
        (SPLIT | {"vehicles": [{"count": 2}]}, {"unsent": 10}),
        (SPLIT, {"trips": 10}),
        (
            TWO | {"vehicles": [{"count": 2}], "distances": [[0, 5, None], [5, 0, 5], [5, 5, 0]]},
            {"roads": 20},
        ),
    ],
)
def test_a_shortage_is_put_down_to_the_rule_in_its_way(rules, causes):
    assert causes_in(front_of(village(**rules), [trip(A=10)])) == [causes]


def test_stock_that_is_carried_over_is_neither_lost_nor_idle():
    instance = village(2, [{"supply": [28, 0]}], [{"capacity": 50}], carry_over=True)
    front = front_of(instance, [trip(A=10)], [trip(A=15)])
    assert causes_in(front) == [{"unsent": 3, "kept": 7}, {"unsent": 3, "supply": 12}]


def test_supply_is_not_blamed_for_goods_that_another_point_holds():
    instance = village(2, [{"supply": [35, 0]}], [{"capacity": 50}], [{}, {"backlog": -5}])
    assert causes_in(front_of(instance, [trip(A=32, B=3)], [])) == [{"ahead": 12}, {"supply": 40}]


def test_goods_are_not_plainly_called_unsent_under_a_rule_that_the_split_does_not_follow(monkeypatch):
    front = front_of(village(vehicles=[{"trips": 2}]), [trip(A=10)])
    assert front_content(front)["causes"] == bottlenecks.CAUSES
    monkeypatch.setattr(bottlenecks, "RULES_FOLLOWED", ["visits"])
    assert "does not allow for trips," in front_content(front)["causes"]["unsent"][1]


def assert_figures_are_the_evaluators(front):
    evaluator, ticks = Evaluator(front.instance), TimeFormat(front.instance).ticks_in_a_unit
    for plan, shown in zip(front.plans, front_content(front)["plans"], strict=True):
        judged = evaluator.evaluate(plan.periods)
        assert shown["spending"].pop("Holding stock", 0) == pytest.approx(judged.holding_cost)
        parts = [judged.rent, judged.vehicle_cost, judged.travel_cost]
        assert list(shown["spending"].values()) == pytest.approx(parts)
        shortages = [sum(short.values()) for short in shown["short"]]
        assert shortages == pytest.approx(list(map(sum, judged.shortage)), abs=1e-3)
        timed = [each for period in plan.periods for each in timetable(evaluator, period.routes)]
        columns = {name: unpacked(column) for name, column in shown["routes"].items()}
        assert columns["distance"] == pytest.approx([each.distance for each in timed], abs=1e-4)
        assert [*zip(columns["unit"], columns["trip"])] == [(each.unit, each.number) for each in timed]
        times = {
            "leaves": [each.departure for each in timed],
            "back": [each.return_time for each in timed],
            "worked": [each.worked for each in timed],
            "arrivals": [arrival for each in timed for arrival in each.arrivals],
        }
        for name, expected in times.items():
            assert columns[name] == pytest.approx(ticks * np.array(expected), abs=0.501)


@pytest.mark.slow
@given(st.integers(0, 999), st.sets(st.sampled_from(ROUTABLE_FEATURES)))
def test_the_reports_figures_are_the_evaluators(seed, features):
    assert_figures_are_the_evaluators(
        simple_front(random_toy(seed, 6, periods=3, features=features), plans=3)
    )


@pytest.mark.slow
@given(field_toys())
def test_the_reports_figures_are_the_evaluators_under_the_field_rules(instance):
    assert_figures_are_the_evaluators(field_front(instance, plans=1))


def test_the_reports_figures_are_the_evaluators_on_the_globe():
    assert_figures_are_the_evaluators(simple_front(edited(awkwardly_named(), road_factor=1.3)))


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        ([], "Uint8"),
        ([0, 255], "Uint8"),
        ([256], "Uint16"),
        ([0.0001, 7], "Uint32"),
        ([1e11 + 0.25], "Float64"),
    ],
)
def test_numbers_are_packed_narrowly_and_lose_nothing(values, kind):
    column = packed(np.array(values, float), 4)
    assert (column[0], unpacked(column)) == (kind, values)


def test_a_large_front_keeps_the_routes_of_its_named_plans_and_the_spend_of_all(monkeypatch):
    front = simple_front(random_toy(2, points=10, periods=1), plans=12)
    named = {front.number(word) for word in ("fastest", "cheapest", "fairest", "balanced")}
    other = min({*range(1, 13)} - named)
    whole = front_content(front)["plans"]
    for most, asked_for, count in ((1, None, len(named)), (1, other, len(named) + 1), (80, None, 8)):
        monkeypatch.setattr(content, "MOST_STOPS", most)
        plans = front_content(front, asked_for=asked_for)["plans"]
        kept = {plan["number"] for plan in plans if "routes" in plan}
        assert len(kept) == count and named | {asked_for} - {None} <= kept
        assert [plan["spending"] for plan in plans] == [plan["spending"] for plan in whole]


@pytest.mark.slow
def test_coordinates_are_never_made_into_a_matrix():
    front = dealt_front(generate_instance("R-1-5-2000"), plans=1)
    tracemalloc.start()
    front_content(front)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 2000**2 / 4


def test_a_sample_of_the_points_gives_about_the_same_causes_and_says_so(monkeypatch):
    front = dealt_front(generate_instance("R-1-3-150"), plans=1)
    data = front.instance.to_dict()
    for point in data["points"][::3]:
        point["access"] = []
    vehicles = [data["vehicles"][0] | {"shift": 9}]
    front.instance = edited(front.instance, points=data["points"], vehicles=vehicles, split_deliveries=True)
    (exact,) = front_content(front)["plans"]
    monkeypatch.setattr(content, "MOST_TRIALS", 5000)
    (sampled,) = front_content(front)["plans"]
    assert (exact["isEstimate"], sampled["isEstimate"]) == (False, True)
    assert sampled["short"][0] == pytest.approx(exact["short"][0], rel=0.1)


def test_sites_go_by_name_and_equal_names_are_told_apart():
    instance = village(points=[{"name": "Mill"}, {"name": "Mill"}, {"name": "Ford"}])
    assert site_names(instance) == ["D", "Mill (A)", "Mill (B)", "Ford"]


def with_a_little_more(instance, routes, point):
    """Every way to bring a point one more unit that leaves the other stops as they are."""
    for k, route in enumerate(routes):
        more = [Stop(j, quantity + (j == point)) for j, quantity in route.stops]
        added = [[*route.stops[:at], Stop(point, 1), *route.stops[at:]] for at in range(len(more) + 1)]
        for stops in added + [more] * (more != list(route.stops)):
            yield [*routes[:k], route._replace(stops=tuple(stops)), *routes[k + 1 :]]
    for depot, vehicle, unit in product(instance.depots, instance.vehicles, (None, 1, 2, 3)):
        yield [*routes, trip(depot.id, vehicle.id, unit, **{point: 1})]


@pytest.mark.slow
@given(field_toys(periods=1, gamma=0, always=["whole_units"]), st.integers(0, 30))
def test_goods_are_called_unsent_exactly_when_the_evaluator_lets_more_be_sent(instance, tries):
    evaluator, plan = Evaluator(instance), field_plan(instance, tries=tries)
    numbered = [
        r._replace(unit=u) for r, u in zip(plan.periods[0].routes, unit_numbers(plan.periods[0].routes))
    ]
    short = [j for j, lack in zip(evaluator.points, evaluator.evaluate(plan.periods).shortage[0]) if lack]
    trials = (routes for point in short for routes in with_a_little_more(instance, numbered, point))
    possible = any(evaluator.evaluate([Period(tuple(routes))]).feasible for routes in trials)
    assert ("unsent" in causes_in(front_of(instance, numbered))[0]) == possible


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


def test_the_entire_front_is_named_with_its_tolerance_even_as_the_overlay(tmp_path):
    entire = entire_front()
    entire.details["tolerance"] = [0, 0.00075, 7.3812e-6]
    (sentence,) = standing(entire)
    assert sentence.startswith("This is the entire front")
    assert sentence.endswith("0 in time, 0.00075 in cost and 0.00000739 in disutility.")
    write_report(mmrlrp.Front(entire.instance, "mine", entire.plans[:1]), tmp_path / "page.html", entire)
    heading = (tmp_path / "page.html").read_text("utf-8").partition("</header>")[0]
    assert "an overlay of 4 plans and 3 segments" in heading and sentence in heading


def test_a_certified_front_states_its_resolution_rounded_up():
    certified = replace(simple_front(random_toy(1)), details={"proven_resolution": 0.018312})
    assert "proven to resolution 0.0184" in standing(certified)[1] and "1.84% worse" in standing(certified)[1]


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


def test_the_command_refuses_a_plan_that_misstates_its_cost(quick_cli, tmp_path):
    front = simple_front(random_toy(1))
    front.plans[1] = replace(front.plans[1], cost=1)
    write_front(front, tmp_path / "run")
    run = quick_cli("report", "run")
    assert (run.returncode, "run: plan 2: cost is stated as 1 " in run.stderr) == (2, True)


@pytest.mark.slow
def test_the_command_writes_beside_the_front_and_never_over_it(cli, quick_cli, tmp_path):
    write_front(simple_front(random_toy(1)), tmp_path / "run")
    assert cli("report", "run", "--overlay", "run/front.json").returncode == 0
    assert "an overlay of 4" in (tmp_path / "run/report.html").read_text("utf-8")
    assert quick_cli("report", "run", "--out", "run/front.json").returncode == 2
    assert len(mmrlrp.read_front(tmp_path / "run").plans) == 4


def test_the_command_opens_on_the_plan_asked_for_and_explains_mistaken_options(tmp_path):
    (front := simple_front(random_toy(1))).save(tmp_path)
    report(tmp_path, show="fastest")
    assert f'"opensOn":{front.number("fastest")},' in (tmp_path / "report.html").read_text("utf-8")
    for options, words in (({"plan": Path("3")}, "use --show 3"), ({"close": tmp_path}, "needs --osm")):
        with pytest.raises(mmrlrp.InputError, match=words):
            report(tmp_path, **options)
