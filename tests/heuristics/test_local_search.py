import numpy as np
import pytest
from hypothesis import given
from mmrlrp.heuristics.candidate import from_periods, scored, to_periods
from mmrlrp.heuristics.deliveries.allocator import Allocator
from mmrlrp.heuristics.pareto_local_search import ParetoLocalSearch
from mmrlrp.heuristics.routing.anneal import Schedule, anneal
from mmrlrp.heuristics.routing.market import OtherPeriods
from mmrlrp.heuristics.routing.router import Router, Subproblem
from mmrlrp.instances.random_toy import random_toy
from mmrlrp.model.arrays import to_arrays
from mmrlrp.model.evaluator import Evaluator
from reference import best_deliveries, random_routes, seeds, toys

WEIGHTS = np.array([150.0, 1.0, 80.0])


def set_up(instance, seed):
    data = to_arrays(instance)
    tours, quantity = from_periods(instance, random_routes(instance, np.random.default_rng(seed)))
    allocator, router = Allocator(data), Router(data, np.zeros(1, np.int64))
    others = OtherPeriods(allocator.solve(tours, WEIGHTS, quantity), allocator.worth(WEIGHTS), 0.5)
    everywhere = np.ones(len(data.rent), bool)
    return data, tours, router, Subproblem(0, WEIGHTS, router.survey(0, others), everywhere, ~everywhere)


def routes_of(tour):
    stops = tour[tour["point"] >= 0]
    return np.split(stops, np.flatnonzero(stops["starts_route"])[1:]) if len(stops) else []


def plain_loss(data, routes, market):
    """`routes` are (depot, vehicle, points)."""
    carried = np.zeros((len(data.rent), len(market.width)))
    for depot, vehicle, points in routes:
        carried[depot] += np.minimum(data.capacity[vehicle], market.wanted[points].sum(0))
    return market.width @ (market.wanted[:-1].sum(0) - np.minimum(carried, data.supply[0][:, None]).sum(0))


def plain_cost(data, routes, no_road):
    per_hour, per_cost, _ = WEIGHTS
    total = per_cost * data.rent[list({depot for depot, _, _ in routes})].sum()
    for depot, vehicle, points in routes:
        total += per_hour * data.start_time[depot] + per_cost * data.fixed_cost[vehicle]
        path = [depot, *(len(data.rent) + point for point in points), depot]
        for leg in zip(path, path[1:]):
            total += min(
                no_road,
                per_hour * data.travel_time[leg] + per_cost * data.cost_per_distance * data.distance[leg],
            )
    return total


def linked_routes(state):
    routes = []
    for index in state.ranking[: state.tally["routes"][0]]:
        home, points = len(state.waiting) + index, []
        while (node := state.nodes["next"][points[-1] if points else home]) != home:
            points.append(node)
        routes.append((state.routes["depot"][index], state.routes["vehicle"][index], points))
    return routes


@given(toys, seeds)
def test_the_running_cost_equals_a_recount_after_any_moves(instance, seed):
    data, tours, router, subproblem = set_up(instance, seed)
    due, state = data.active[0], router.state(subproblem)
    if not due.any():
        return
    anneal(
        state,
        tours[0],
        due,
        np.flatnonzero(due).astype(np.int32),
        Schedule(seed, 30, 300, 3.0, 1.0),
        router.halt,
    )
    routes = linked_routes(state)
    assert sorted(point for _, _, points in routes for point in points) == np.flatnonzero(due).tolist()
    assert (np.bincount([vehicle for _, vehicle, _ in routes], minlength=len(data.fleet)) <= data.fleet).all()
    assert state.tally["cost"][0] == pytest.approx(plain_cost(data, routes, state.roads.no_road))
    assert state.tally["loss"][0] == pytest.approx(plain_loss(data, routes, subproblem.market), abs=1e-6)


@given(seeds)
def test_the_market_prices_other_routes_almost_as_a_linear_program_does(seed):
    instance = random_toy(seed, points=6, periods=1, features=("mixed_fleet", "backlog"))
    data, _, _, subproblem = set_up(instance, seed)
    errors = []
    for other in range(3):
        periods = random_routes(instance, np.random.default_rng([seed, other]))
        tour = from_periods(instance, periods)[0][0]
        routes = [(route["depot"][0], route["vehicle"][0], route["point"]) for route in routes_of(tour)]
        errors.append(
            plain_loss(data, routes, subproblem.market) - best_deliveries(instance, periods, *WEIGHTS[1:])
        )
    assert np.ptp(errors) <= 0.01 * (subproblem.market.wanted[:-1] @ subproblem.market.width).sum()


def test_closed_depots_lose_their_routes():
    data, tours, router, subproblem = set_up(random_toy(1, points=9, depots=3), seed=4)
    assert set(tours[0]["depot"]) != {2}
    router.improve(
        tours[0], subproblem._replace(allowed=np.array([False, False, True])), Schedule(0, 2, 200, 0.5, 0.1)
    )
    assert set(tours[0]["depot"]) == {2}


@given(toys, seeds)
def test_blind_changes_keep_the_rules_and_report_true_ideals(instance, seed):
    data, tours, _, _ = set_up(instance, seed)
    allocator, evaluator = Allocator(data), Evaluator(instance)
    trials = np.repeat(tours[None], 15, axis=0)
    ideals = ParetoLocalSearch(allocator, np.zeros(3)).vary(tours[None], trials, seed)
    for trial, ideal in zip(trials, ideals):
        ends = allocator.extremes(scored(data, trial, np.zeros(trial.shape)))
        cheap, fair = (evaluator.evaluate(to_periods(instance, end)) for end in ends)
        assert all("no road" in fault or "fleet size" in fault for fault in cheap.violations)
        assert ideal == pytest.approx(
            (cheap.time, cheap.cost, fair.disutility) if cheap.feasible else [np.inf] * 3
        )
