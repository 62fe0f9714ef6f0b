"""Exact fronts against independent truth: the toys' tables of values, and brute force."""

from functools import cache

import mmrlrp
import pytest
from exact_checks import assert_true_front, exact, table, values
from mmrlrp.analysis.indicators import covering_resolution
from mmrlrp.instances.generators.random_toy import FEATURES, random_toy
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.exact.brute_force import brute_force
from mmrlrp.model.plan import OBJECTIVES, Period


@cache
def toy_front(name, formulation):
    return exact(mmrlrp.read(name), formulation=formulation)


def with_quantities(plan, changes):
    def changed(t, route):
        stops = (
            stop._replace(quantity=stop.quantity + changes.get((stop.point, t), 0)) for stop in route.stops
        )
        return route._replace(stops=tuple(stops))

    return [
        Period(tuple(changed(t, route) for route in period.routes)) for t, period in enumerate(plan.periods)
    ]


@pytest.mark.slow
@pytest.mark.parametrize("formulation", ["routes", "arcs"])
@pytest.mark.parametrize("name", ["plain", "awkward", "gaps"])
def test_toy_front_is_the_true_one(name, formulation):
    assert_true_front(toy_front(name, formulation), table(name))


@pytest.mark.slow
def test_brute_force_reproduces_a_table_of_values():
    found, rows = values(brute_force(mmrlrp.read("awkward"))), table("awkward")
    assert found.min(0) == pytest.approx(rows.min(0), abs=1e-6)
    assert covering_resolution(found, rows) < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "gamma", "features"),
    [
        (0, 0, ["one_address"]),
        (1, 1, ["missing_road", "zero_supply"]),
        (2, 0.3, ["one_way", "travel_times", "backlog"]),
        (3, 0.7, ["mixed_fleet", "whole_units", "idle_periods"]),
        (4, 0.5, FEATURES),
    ],
)
def test_both_formulations_agree_with_brute_force(seed, gamma, features):
    toy = random_toy(seed, points=3, gamma=gamma, features=features)
    rows = values(brute_force(toy))
    for formulation in ("routes", "arcs"):
        assert_true_front(exact(toy, formulation=formulation, resolution=0.02), rows, 0.02)


@pytest.mark.slow
@pytest.mark.parametrize("formulation", ["routes", "arcs"])
@pytest.mark.parametrize("first", range(3))
def test_minimize_breaks_ties_by_the_other_objectives(first, formulation):
    front = exact(mmrlrp.read("gaps"), minimize=OBJECTIVES[first], formulation=formulation)
    (plan,) = front.plans
    assert front.complete and plan.proven
    assert plan.values == pytest.approx(min(table("gaps"), key=lambda row: (row[first], *row)), abs=2e-6)


def test_caps_leave_the_part_of_the_front_within_them():
    rows = table("plain")
    front = exact(mmrlrp.read("plain"), max_time=10, max_cost=3999, workers=2)
    ours, allowed = values(front.plans), rows[(rows[:, 0] <= 10) & (rows[:, 1] <= 3999)]
    assert front.complete and len(ours) < 30 and all(plan.proven for plan in front.plans)
    assert (ours[:, :2] <= [10, 3999 + 1e-6]).all() and covering_resolution(ours, allowed) <= 0.01


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"minimize": "time"}, {"minimize": "cost"}])
def test_a_cap_at_the_optimum_is_met_and_one_just_below_is_refused(options):
    plain, fastest = mmrlrp.read("plain"), toy_front("plain", "routes").pick("fastest")
    front = exact(plain, max_time=fastest.time, **options)
    assert front.complete and front.pick("cheapest").values == pytest.approx(fastest.values)
    with pytest.raises(mmrlrp.InputError, match="proven that none has time at most 8.6957"):
        exact(plain, max_time=fastest.time - 5e-7, **options)


def test_a_cap_of_zero_keeps_the_plans_that_lie_on_it():
    rows, front = table("gaps"), exact(mmrlrp.read("gaps"), max_disutility=0)
    assert_true_front(front, rows[rows[:, 2] == 0])


@pytest.mark.parametrize("name", ["awkward", "gaps"])
def test_no_delivery_could_be_less_or_later_at_no_loss(name):
    front = toy_front(name, "routes")
    evaluator = Evaluator(front.instance)
    for plan in front.plans:
        for t, period in enumerate(plan.periods):
            for point, quantity in (stop for route in period.routes for stop in route.stops if stop.quantity):
                assert quantity > 1e-4
                less = evaluator.evaluate(with_quantities(plan, {(point, t): -1e-4}))
                later = evaluator.evaluate(with_quantities(plan, {(point, t): -1e-4, (point, t + 1): 1e-4}))
                assert less.cost > plan.cost + 1e-5
                assert later.violations or later.cost > plan.cost + 1e-5


@pytest.mark.parametrize("formulation", ["routes", "arcs"])
def test_an_instance_without_demand_has_the_empty_plan(formulation):
    data = mmrlrp.read("plain").to_dict()
    for point in data["points"]:
        point["demand"] = [0, 0]
    front = exact(mmrlrp.read(data), formulation=formulation)
    assert front.complete and [plan.values for plan in front.plans] == [(0, 0, 0)]


@pytest.mark.parametrize(
    "options", [{"formulation": "routes"}, {"formulation": "arcs"}, {"minimize": "cost"}]
)
def test_roads_that_need_more_vehicles_are_proven_infeasible(options):
    data = random_toy(0, points=2, depots=1).to_dict()
    data["vehicles"][0]["count"] = 1
    data["distances"] = [[0, 5, 5], [5, 0, None], [5, None, 0]]
    with pytest.raises(mmrlrp.InputError, match="no feasible plan.*roads and vehicles"):
        exact(mmrlrp.read(data), **options)


@pytest.mark.slow
def test_the_published_optimum_of_e_n13_k4_is_proven(shared):
    (plan,) = exact(mmrlrp.read(shared / "cvrp" / "E-n13-k4.vrp"), minimize="cost").plans
    assert plan.proven and plan.cost == pytest.approx(247)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "factor", "formulation"), [(0, 1e4, "routes"), (1, 1e7, "arcs")])
def test_quantities_in_the_millions_are_solved_as_exactly(seed, factor, formulation):
    data = random_toy(seed, points=3, features=["zero_supply"]).to_dict()
    data["vehicles"][0]["capacity"] *= factor
    for sites, key in ((data["points"], "demand"), (data["depots"], "supply")):
        for site in sites:
            site[key] = [factor * amount for amount in site[key]]
    toy = mmrlrp.read(data)
    assert_true_front(exact(toy, formulation=formulation, resolution=0.05), values(brute_force(toy)), 0.05)
