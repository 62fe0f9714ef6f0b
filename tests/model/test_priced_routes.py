"""The priced relaxation: its lots against the evaluator, its kernels against plain loops, and its fronts."""

from itertools import combinations

import numpy as np
import pytest
from exact_checks import assert_true_front, values
from mmrlrp.instances.generators.random_toy import random_toy
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.exact.brute_force import brute_force
from mmrlrp.model.exact.priced.branching import Branching
from mmrlrp.model.exact.priced.lots import cut_into_lots
from mmrlrp.model.exact.priced.master import build_master
from mmrlrp.model.exact.priced.pricing import new_offers, price
from mmrlrp.model.exact.solve import solve_exact
from mmrlrp.model.formulations.columns import list_columns
from mmrlrp.model.formulations.tables import Tables
from mmrlrp.model.plan import Period, Route, Stop
from mmrlrp.model.run import Run
from mmrlrp.model.settings import Settings

FEATURES = [
    ["backlog", "idle_periods", "mixed_fleet", "travel_times"],
    ["as_needed", "min_met", "proportional", "priority"],
    ["carry_over", "stock", "holding_cost", "storage", "backlog"],
    ["access", "home_depot", "shift", "missing_road"],
]


def master_of(toy):
    data = Tables(toy)
    return build_master(data, list(list_columns(data, lambda: None)), np.ones(3))


def each_route(master):
    routes = master.routes
    for fleet, place in enumerate(np.ndindex(routes.room.shape)):
        for route in range(routes.first[fleet], routes.first[fleet + 1]):
            yield (
                route,
                fleet,
                place,
                [j for j in range(master.visited.shape[1]) if routes.points[route] >> j & 1],
            )


@pytest.mark.parametrize("features", FEATURES)
def test_lots_filled_in_order_give_the_evaluators_values(features):
    toy, rng = random_toy(1, 4, 1, 3, features=features), np.random.default_rng(0)
    data = Tables(toy)
    lots, delivered = cut_into_lots(data), rng.uniform(0, 20, (3, 4)) * data.problem.active
    room = np.minimum(np.bincount(lots.point, lots.size, 4), data.problem.most_received)
    received = np.minimum(delivered.cumsum(0), room)
    delivered, total = np.diff(received, axis=0, prepend=0), np.array([lots.first_stock_cost, 0.0])
    for j in range(4):
        own = lots.point == j
        filled = (received[:, j, None] - (lots.size[own].cumsum() - lots.size[own])).clip(0, lots.size[own])
        arriving = np.diff([0 * filled[0], *filled, lots.size[own]], axis=0)
        total += (arriving[:, :, None] * lots.effect[:, own]).sum((0, 1))
    periods = [Period((Route("D1", "truck", tuple(map(Stop, data.points, row))),)) for row in delivered]
    result = Evaluator(toy).evaluate(periods)
    at_depot = toy.depots[0].holding_cost * np.sum(result.left)
    assert total == pytest.approx([result.shortage_cost + result.holding_cost - at_depot, result.disutility])


@pytest.mark.parametrize("seed", range(4))
def test_pricing_finds_each_fleets_best_route_and_load(seed):
    master, rng = master_of(random_toy(seed, 5, features=FEATURES[seed])), np.random.default_rng(seed)
    routes, goods, rows = master.routes, master.goods, master.rows
    duals = np.append(rng.normal(1, 2, rows.objectives), -rng.uniform(0, 1, 3))
    scales, allowed = np.array([1.0, 0.005, 2.0]), rng.random(len(routes.points)) < 0.7
    weights, least = -duals[-3:] * scales, np.zeros(routes.room.size)
    for route, fleet, (t, i, k), points in each_route(master):
        cost = weights[:2] @ (routes.time[route], routes.cost[route]) - duals[rows.trips[t, i, k]]
        cost -= duals[rows.visit[t, points]].sum() + duals[rows.rent[t, i, points]].sum()
        worth, room = (
            duals[rows.lot] + duals[rows.load[t, i]] - goods.effect[t] @ weights[1:],
            routes.room[t, i, k],
        )
        for lot in np.argsort(-worth):
            if worth[lot] > 0 and goods.point[lot] in points and goods.deliverable[t, lot]:
                cost, room = cost - worth[lot] * min(room, goods.size[lot]), max(0, room - goods.size[lot])
        least[fleet] = min(least[fleet], cost if allowed[route] else 0)
    offers = new_offers(routes, goods, 5)
    count = price(routes, goods, rows, allowed, duals, scales, offers)
    end = offers.starts[count]
    reduced = -np.add.reduceat(offers.entries[:end] * duals[offers.rows[:end]], offers.starts[:count])
    assert offers.least == pytest.approx(least) and reduced.min() == pytest.approx(least.min())
    assert allowed[offers.route[:count]].all()


@pytest.mark.parametrize("seed", range(6))
def test_branches_that_a_plan_keeps_leave_its_routes_and_rule_out_the_others(seed):
    branching, rng = Branching(master := master_of(random_toy(seed, 4))), np.random.default_rng(seed)
    listed, driven, left = list(each_route(master)), [], [set(range(4)), set(range(4))]
    for n in rng.permutation(len(listed)):
        route, _, (t, _, _), points = listed[n]
        if left[t].issuperset(points):
            driven, left[t] = [*driven, route], left[t].difference(points)
    x = branching.decisions(np.zeros(branching.own), np.array(driven), np.ones(len(driven)))
    for route, _, (t, i, _), points in listed:
        if route in driven:
            assert all(x[branching.allocated[t, i, points]] == 1)
            assert all(x[branching.together[t, j, k]] == 1 for j, k in combinations(points, 2))
    lower, upper = branching.lower.copy(), branching.upper.copy()
    for column in rng.permutation(np.concatenate(branching.families()[4:])):
        lower[column] = upper[column] = x[column]
        assert branching.allowed(lower, upper)[0][driven].all()
    lower[branching.uses], upper[branching.uses] = 0, 1
    assert set(np.flatnonzero(branching.allowed(lower, upper)[0])) == set(driven)


@pytest.mark.parametrize("seed", range(4))
def test_priced_fronts_are_the_true_ones(seed):
    toy = random_toy(seed, 2 if "as_needed" in FEATURES[seed] else 3, features=FEATURES[seed])
    front = solve_exact(toy, Run(Settings(resolution=0.03, price_routes=True)))
    assert_true_front(front, values(brute_force(toy)), 0.03)
