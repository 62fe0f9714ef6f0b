"""The priced relaxation: its lots against the evaluator, its branches against plain loops, and its fronts."""

from itertools import combinations

import numpy as np
import pytest
from exact_checks import assert_true_front, values
from mmrlrp.instances.generators.random_toy import random_toy
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.exact import region_search
from mmrlrp.model.exact.brute_force import brute_force
from mmrlrp.model.exact.listed_routes import route_relaxations
from mmrlrp.model.exact.milp import Milp
from mmrlrp.model.exact.solve import solve_exact
from mmrlrp.model.exact.tree import PlainRelaxation
from mmrlrp.model.formulations.routes import build_routes
from mmrlrp.model.lp.master import PRICED
from mmrlrp.model.lp.routes import cut_into_lots
from mmrlrp.model.lp.weighted import Weighted
from mmrlrp.model.plan import Period, Route, Stop
from mmrlrp.model.problem import problem_of
from mmrlrp.model.run import Run
from mmrlrp.model.settings import Settings

FEATURES = [
    ["backlog", "idle_periods", "mixed_fleet", "travel_times"],
    ["as_needed", "min_met", "proportional", "priority"],
    ["carry_over", "stock", "holding_cost", "storage", "backlog"],
    ["access", "home_depot", "shift", "missing_road"],
]


@pytest.mark.parametrize("features", FEATURES)
def test_lots_filled_in_order_give_the_evaluators_values(features):
    toy, rng = random_toy(1, 4, 1, 3, features=features), np.random.default_rng(0)
    weighted = Weighted(problem := problem_of(toy), np.eye(3))
    point, size, middle, cost = cut_into_lots(weighted)
    received = (rng.uniform(0, 20, (3, 4)) * problem.active).cumsum(0) / weighted.load
    received = np.minimum(received, weighted.most_received)
    received = np.maximum.accumulate(received * problem.active)
    filled = (received[:, point] - middle + size / 2).clip(0, size)
    total = (np.diff([0 * size, *filled, size], axis=0)[:, :, None] * cost).sum((0, 1))
    delivered, points = np.diff(received, axis=0, prepend=0) * weighted.load, [p.id for p in toy.points]
    periods = [Period((Route("D1", "truck", tuple(map(Stop, points, row))),)) for row in delivered]
    result = Evaluator(toy).evaluate(periods)
    first_stock = (-problem.nominal_need).clip(0).sum(0) @ problem.point_holding_cost
    at_points = result.holding_cost - toy.depots[0].holding_cost * np.sum(result.left) - first_stock
    assert total == pytest.approx([0, result.shortage_cost + at_points, result.disutility])


@pytest.mark.parametrize("seed", range(6))
def test_branches_that_a_plan_keeps_leave_its_routes_and_rule_out_the_others(seed):
    formulation, rng = build_routes(random_toy(seed, 4)), np.random.default_rng(seed)
    routes = route_relaxations(Milp(formulation), formulation)(np.ones(3))
    driven, left = {}, [set(range(4)), set(range(4))]
    for route in rng.permutation(len(routes.uses)):
        t, i, _ = np.unravel_index(np.argmax(route < routes.tours.spans[:, 2]), routes.trips.shape)
        if left[t].issuperset(points := [j for j in range(4) if routes.tours.points[route] >> j & 1]):
            driven[route], left[t] = (t, i, points), left[t].difference(points)
    routes.lp.add_columns(np.zeros(3), np.inf, PRICED, list(driven))
    x = routes.decisions(1.0 * (routes.lp.columns["kind"] == PRICED))
    for t, i, points in driven.values():
        assert all(x[routes.allocated[t, i, points]] == 1)
        assert all(x[routes.together[t, j, k]] == 1 for j, k in combinations(points, 2))
    lower, upper = routes.limits()
    for decision in rng.permutation(np.concatenate([group.ravel() for group in routes.whole[-3:]])):
        lower[decision] = upper[decision] = x[decision]
        assert routes.routes_left(lower, upper)[0][list(driven)].all()
    lower[routes.uses], upper[routes.uses] = 0, 1
    assert set(np.flatnonzero(routes.routes_left(lower, upper)[0])) == set(driven)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_priced_tree_finds_the_true_front_by_itself(seed, monkeypatch):
    monkeypatch.setattr(region_search.HighsSearch, "box", None)
    monkeypatch.setattr(PlainRelaxation, "price", None)
    toy = random_toy(seed, 2 if "as_needed" in FEATURES[seed] else 3, features=FEATURES[seed])
    front = solve_exact(toy, Run(Settings(resolution=0.03, price_routes=True)))
    assert_true_front(front, values(brute_force(toy)), 0.03)


def test_a_rule_that_pricing_does_not_know_leaves_the_formulations_own_lp(monkeypatch):
    monkeypatch.setattr(region_search, "FOLLOWED_RULES", ())
    formulation = build_routes(random_toy(0, 3, features=["access"]))
    search = region_search.tree_search(Milp(formulation), formulation, Run(), priced=True)
    assert isinstance(search.tree.relax(np.ones(3)), PlainRelaxation)
