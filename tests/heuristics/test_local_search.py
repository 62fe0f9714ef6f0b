import numba
import numpy as np
import pytest
from hypothesis import given, settings
from mmrlrp.heuristics.candidate import from_periods, scored, to_periods
from mmrlrp.heuristics.deliveries.allocator import Allocator
from mmrlrp.heuristics.deliveries.curves import pieces_of
from mmrlrp.heuristics.jit.references import by_reference
from mmrlrp.heuristics.routing.anneal import Cooling, anneal
from mmrlrp.heuristics.routing.demand_curves import OtherPeriods
from mmrlrp.heuristics.routing.insertion import cheapest_place
from mmrlrp.heuristics.routing.router import Router
from mmrlrp.heuristics.routing.state import attach, detach, penalised
from mmrlrp.heuristics.search.pareto_local_search import ParetoLocalSearch
from mmrlrp.heuristics.tours import empty_tours
from mmrlrp.instances.generators.random_toy import random_toy
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.instance import Instance
from mmrlrp.model.problem import problem_of
from recounts import WEIGHTS, linked_routes, plain_cost, plain_excess, plain_loss
from reference import any_toys, best_deliveries, random_routes, seeds


def set_up(instance, seed):
    problem = problem_of(instance)
    start = from_periods(problem, instance, random_routes(instance, np.random.default_rng(seed)))
    allocator, router = Allocator(problem), Router(problem, pieces_of(problem), np.zeros(1, np.int64))
    others = OtherPeriods(
        allocator.solve(start.tours, WEIGHTS, start.quantity), allocator.worth(WEIGHTS), 0.5
    )
    return problem, start.tours, router, router.subproblem(0, WEIGHTS, others)


@pytest.mark.slow
@settings(max_examples=150)
@given(any_toys, seeds)
def test_the_running_cost_equals_a_recount_after_any_moves(instance, seed):
    problem, tours, router, subproblem = set_up(instance, seed)
    data, calls = problem, router.calls_of(tours[0], 0)
    if not data.active[0].any():
        return
    state = router.state(subproblem, calls, seed)
    anneal(
        state,
        tours[0],
        calls,
        router.first_call[data.active[0]],
        Cooling(seed, 30, 300, 3.0, 1.0),
        router.watch.flag,
        router.watch.looks,
    )
    routes, (tally,) = linked_routes(state), state.tally
    made = [call for route in routes for call in route.calls]
    left_out = np.delete(state.nodes["worth"][: len(state.waiting)], made).clip(0)
    assert len(set(made)) == len(made) and (state.nodes["worth"][made] >= 0).all()
    assert tally["cost"] == pytest.approx(plain_cost(problem, state, routes) + left_out.sum(), abs=1e-6)
    assert tally["loss"] == pytest.approx(
        plain_loss(data, routes, state.wanted, state.width, state.supply), abs=1e-6
    )
    assert tally["excess"] == pytest.approx(plain_excess(data, routes), abs=1e-9)
    assert (tally["breaches"] > 0) == (tally["excess"] > 1e-6)


@pytest.mark.slow
@given(seeds)
def test_the_demand_curves_price_other_routes_almost_as_a_linear_program_does(seed):
    features = ("mixed_fleet", "backlog", "priority", "storage", *["proportional"] * (seed % 2))
    instance = random_toy(seed, points=6, periods=1, features=features)
    problem, _, router, subproblem = set_up(instance, seed)
    (wanted, width), errors = subproblem.curves, []
    for other in range(3):
        periods = random_routes(instance, np.random.default_rng([seed, other]))
        tour = from_periods(problem, instance, periods).tours[0]
        calls = router.calls_of(tour, 0)
        state = router.state(subproblem, calls, 0)
        anneal(
            state,
            tour,
            calls,
            router.first_call,
            Cooling(0, 0, 0, 1.0, 1.0),
            router.watch.flag,
            router.watch.looks,
        )
        errors.append(state.tally["loss"][0] - best_deliveries(instance, periods, *WEIGHTS[1:]))
    assert np.ptp(errors) <= 0.01 * (wanted[:-1] @ width).sum()


@given(seeds)
def test_a_demand_curve_holds_what_a_full_load_saves_in_all_later_periods(seed):
    features = ("backlog", "priority", "idle_periods", *["proportional"] * (seed % 2))
    problem, tours, router, _ = set_up(random_toy(seed, periods=3, features=features), seed)
    allocator, period, no_routes = Allocator(problem), seed % 3, empty_tours(*tours.shape)
    deliveries = allocator.solve(tours, WEIGHTS, np.zeros(problem.need.shape))
    others = OtherPeriods(deliveries, allocator.worth(WEIGHTS), 0.0)
    wanted, width = router.subproblem(period, WEIGHTS, others).curves
    for point in np.flatnonzero(problem.active[period]):
        none, full = deliveries.quantity.copy(), deliveries.quantity.copy()
        none[period, point], full[period, point] = 0, problem.largest_load[point]
        saved = scored(problem, no_routes, none).values - scored(problem, no_routes, full).values
        assert wanted[point] @ width == pytest.approx(saved @ WEIGHTS, abs=1e-4)


@numba.njit(_nrt=False)
def placing_costs(arrays, call, ruined):
    """Of the place that an insertion finds, and of the best of all on the routes, each tried for real."""
    state = by_reference(arrays)
    tally, best = state.tally[0], np.inf
    detach(state, call)
    for after in range(len(state.nodes)):
        route = state.nodes[after].route
        if route >= 0 and state.routes[route].size:
            before = penalised(tally)
            attach(state, call, after)
            best = min(best, penalised(tally) - before)
            detach(state, call)
            tally.changes = 0
    tally.ruined, before = ruined, penalised(tally)
    after, claimed = cheapest_place(state, call, np.inf)
    attach(state, call, after)
    return claimed, penalised(tally) - before, best


@pytest.mark.slow
@given(seeds)
def test_an_insertion_passes_over_no_better_place(seed):
    instance = random_toy(seed, points=12, periods=1, features=("mixed_fleet", "priority"))
    _, tours, router, subproblem = set_up(instance, seed)
    calls, watch = router.calls_of(tours[0], 0), router.watch
    state = router.state(subproblem, calls, seed)
    anneal(state, tours[0], calls, router.first_call, Cooling(seed, 5, 0, 1.0, 1.0), watch.flag, watch.looks)
    for call in range(12):
        claimed, paid, best = placing_costs(state, call, call % 4)
        assert claimed == pytest.approx(paid, abs=1e-6) and paid <= best + 1e-6


@pytest.mark.slow
def test_no_move_drops_a_compulsory_stop_to_keep_a_shift():
    toy = random_toy(0, points=9, periods=1, features=("shift",)).to_dict()
    for vehicle in toy["vehicles"]:
        vehicle["count"], vehicle["shift"] = 1, 0.3 * vehicle["shift"]
    _, tours, router, subproblem = set_up(Instance.model_validate(toy), 0)
    calls, watch = router.calls_of(tours[0], 0), router.watch
    state = router.state(subproblem, calls, 0)
    anneal(
        state, tours[0], calls, router.first_call, Cooling(0, 0, 20_000, 0.5, 0.1), watch.flag, watch.looks
    )
    assert sorted(call for route in linked_routes(state) for call in route.calls) == list(range(9))


def test_closed_depots_lose_their_routes():
    _, tours, router, subproblem = set_up(random_toy(1, points=9, depots=3), seed=4)
    assert set(tours[0]["depot"]) != {2}
    router.improve(
        tours[0], subproblem._replace(allowed=np.array([False, False, True])), Cooling(0, 2, 200, 0.5, 0.1)
    )
    assert set(tours[0]["depot"]) == {2}


def test_blind_changes_seldom_repeat_themselves():
    problem, tours, _, _ = set_up(random_toy(1, points=9, depots=3), seed=4)
    search = ParetoLocalSearch(Allocator(problem), np.zeros(3))
    first, again = (search.vary(tours[None], np.repeat(tours[None], 100, axis=0), seed=0) for _ in range(2))
    assert len(np.unique(np.vstack([first, again]), axis=0)) > 170


@pytest.mark.slow
@settings(max_examples=80)
@given(any_toys, seeds)
def test_blind_changes_report_true_ideals(instance, seed):
    problem, tours, _, _ = set_up(instance, seed)
    allocator, evaluator = Allocator(problem), Evaluator(instance)
    trials = np.repeat(tours[None], 15, axis=0)
    ideals = ParetoLocalSearch(allocator, np.zeros(3)).vary(tours[None], trials, seed)
    for trial, ideal in zip(trials, ideals):
        ends = allocator.extremes(scored(problem, trial, 0 * problem.need, np.zeros(trial.shape)))
        cheap, fair = (evaluator.evaluate(to_periods(instance, end)) for end in ends)
        assert cheap.feasible == ends[0].feasible
        assert ideal == pytest.approx(
            (cheap.time, cheap.cost, fair.disutility) if cheap.feasible else [np.inf] * 3
        )
