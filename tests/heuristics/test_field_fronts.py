"""Whole runs of the heuristic under the field rules."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from mmrlrp import InputError, evaluate, read, solve
from mmrlrp.analysis.indicators import best_gaps, covering_resolution
from mmrlrp.instances.generators.random_toy import FIELD_RULES, random_toy
from mmrlrp.model.errors import InputWarning
from mmrlrp.model.feasibility.most_met import most_met
from mmrlrp.model.problem import problem_of
from reference import assert_no_plan_exists, field_toys, needless_stops

HEURISTIC = "picea-g-td"
DATA = Path(__file__).parents[1] / "data"
pytestmark = pytest.mark.filterwarnings("ignore::mmrlrp.model.errors.InputWarning")


def case(name, **settings):
    return read(read(DATA / "cases" / name).to_dict() | settings)


def cheapest(instance, method=HEURISTIC):
    (plan,) = solve(instance, method, minimize="cost", generations=3, workers=1).plans
    return plan


@pytest.mark.slow
@pytest.mark.parametrize("name", ["field-all", "field-day", "field-split", "field-stock"])
def test_the_heuristic_matches_the_known_values_of_a_toy(name):
    truth = np.loadtxt(DATA / f"{name}.values.csv", delimiter=",", skiprows=1)
    found = [plan.values for plan in solve(read(DATA / f"{name}.json"), HEURISTIC, generations=20).plans]
    assert best_gaps(found, truth) == pytest.approx([0, 0, 0], abs=1e-6)
    assert covering_resolution(found, truth) <= 0.01


@pytest.mark.slow
@pytest.mark.parametrize("method", [HEURISTIC, "exact"])
@pytest.mark.parametrize(
    ("name", "settings", "cost", "met"),
    [
        ("shift-limit", {}, 600, 1),
        ("several-trips", {}, 120, 1),
        ("home-depot", {}, 221.00, 1),
        ("demand-above-truck.json", {"split_deliveries": True}, 183.17, 1),
        ("stock-carry-over", {"carry_over": True}, 252.05, 1),
        ("visit-for-nothing", {"visits": "as_needed"}, 49.57, 1),
        ("site-priority", {}, 175.67, 1 / 3),
        ("cut-off-site", {"visits": "as_needed"}, 101 + 30 * 100, 2 / 3),
    ],
)
def test_a_case_gives_its_right_value(name, settings, cost, met, method):
    plan = cheapest(case(name, **settings), method)
    assert (plan.cost, plan.demand_met) == pytest.approx((cost, met), abs=0.005)


def test_a_cut_off_site_is_named_and_the_others_get_their_plan():
    instance = case("cut-off-site", visits="as_needed")
    with pytest.warns(InputWarning, match="Cedar"):
        assert evaluate(instance, cheapest(instance)).shortage == [[0, 0, 30]]


@pytest.mark.slow
@settings(max_examples=40)
@given(field_toys)
def test_any_toy_gets_feasible_plans_with_no_stop_in_vain(instance):
    try:
        front = solve(instance, HEURISTIC, generations=0)
    except InputError as error:
        assert "no feasible plan" in str(error) or "min_met" in str(error)
        assert_no_plan_exists(instance)
        return
    for plan in front.plans[:: 1 + len(front.plans) // 4]:
        assert evaluate(instance, plan).violations == needless_stops(instance, plan.periods) == []


@pytest.mark.slow
def test_the_same_seed_gives_the_same_front_on_any_number_of_workers():
    instance = random_toy(3, points=14, periods=9, features=FIELD_RULES)
    one, two = (solve(instance, HEURISTIC, generations=1, seed=5, workers=n) for n in (1, 2))
    assert one.plans == two.plans


@pytest.mark.slow
def test_the_automatic_floor_is_announced_stored_and_the_same_for_every_seed():
    instance, notices = read(random_toy(1, features=["as_needed"]).to_dict() | {"min_met": None}), []
    first, second = (solve(instance, generations=2, seed=seed, notice=notices.append) for seed in (1, 2))
    floor = first.instance.min_met
    assert floor == second.instance.min_met == pytest.approx(0.9 * most_met(problem_of(instance)), abs=1e-3)
    assert first.details["min_met"] == "auto" and any(f"{floor:.1%}" in notice for notice in notices)
    assert min(plan.demand_met for plan in first.plans) >= floor - 1e-12
    assert solve(instance, generations=0, minimize="cost").instance.min_met is None
    assert solve(instance, generations=2, min_met=0).pick("fastest").time == 0


@pytest.mark.slow
@pytest.mark.parametrize("local_search", [True, False])
def test_the_floor_steers_the_search_rather_than_filters_it(local_search):
    options = {"generations": 4 if local_search else 60, "local_search": local_search}
    free = solve(read("wuhan"), HEURISTIC, **options).plans
    floor = np.quantile([plan.demand_met for plan in free], 0.8)
    steered = solve(read("wuhan"), HEURISTIC, min_met=floor, **options).plans
    assert min(plan.demand_met for plan in steered) >= floor - 1e-9
    assert min(plan.time for plan in steered) < min(plan.time for plan in free if plan.demand_met >= floor)


@pytest.mark.slow
def test_a_floor_that_no_plan_reaches_is_reported_with_the_most_that_was_met():
    instance = read(DATA / "cases" / "shift-limit").to_dict() | {"visits": "as_needed", "min_met": 0.9}
    instance["vehicles"][0]["count"] = 1
    with pytest.raises(InputError, match=r"min_met: .* 50\.0%"):
        solve(read(instance), generations=1)


@pytest.mark.parametrize("unit", [1 / 3, 1e9 / 7])
def test_a_floor_of_all_demand_is_reached_whatever_the_rounding(unit):
    data = random_toy(4, points=13, features=["as_needed"]).to_dict() | {"min_met": 1}
    data["vehicles"] = [{"id": "truck", "capacity": 200 * unit}]
    for site in data["points"]:
        site["demand"] = [demand * unit for demand in site["demand"]]
    for site in data["depots"]:
        site["supply"] = [600 * unit] * 2
    assert {round(plan.demand_met, 9) for plan in solve(read(data), generations=0).plans} == {1}


def test_rules_that_leave_no_plan_are_named():
    instance = read(DATA / "cases" / "shift-limit").to_dict()
    instance["vehicles"][0].update(count=1, shift=12)
    with pytest.raises(InputError, match="no feasible plan.*shift"):
        solve(read(instance), generations=1)


def test_the_papers_form_refuses_by_name_the_rules_that_it_lacks():
    with pytest.raises(
        InputError, match="paper's form cannot follow `visits`, `carry_over`.*--no-local-search"
    ):
        solve(read(DATA / "field-stock.json"), local_search=False)


def test_splitting_into_too_many_trips_is_refused():
    instance = case(
        "demand-above-truck.json",
        split_deliveries=True,
        whole_units=False,
        vehicles=[{"id": "bike", "capacity": 0.1}],
    )
    with pytest.raises(InputError, match="too large: with split_deliveries"):
        solve(instance, generations=0)


@pytest.mark.slow
def test_a_start_with_units_and_split_stops_is_kept():
    earlier = solve(read(DATA / "field-all.json"), generations=3)
    later = solve(earlier.instance, generations=0, seed=9, start=earlier)
    assert (
        covering_resolution([plan.values for plan in later.plans], [plan.values for plan in earlier.plans])
        < 1e-4
    )


@pytest.mark.slow
def test_clinics_gets_plans_that_can_be_driven_and_shares_alike():
    front = solve(read("clinics"), generations=2)
    routes = [route for plan in front.plans for period in plan.periods for route in period.routes]
    assert all(route.unit and all(stop.quantity > 0 for stop in route.stops) for route in routes)
    received = np.sum(evaluate(front.instance, front.pick("fairest")).delivered, axis=0)
    owed = np.array([point.backlog + sum(point.demand) for point in front.instance.points])
    assert received[:6].sum() / owed[:6].sum() == pytest.approx(received[6:].sum() / owed[6:].sum(), abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "optimum"),
    [("irp/S_abs1n5_2_H3.dat", 2027.75), ("sdvrp/eil22.sd", 375), ("length-limited/CMT6.vrp", 555.43)],
)
def test_published_optima_are_reached(shared, file, optimum):
    instance = read(shared / file, unrounded=file.endswith("vrp"))
    (plan,) = solve(instance, HEURISTIC, minimize="cost", generations=5).plans
    assert (plan.cost, plan.demand_met) == pytest.approx((optimum, 1), abs=0.005)
