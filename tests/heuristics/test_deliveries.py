from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mmrlrp import solve
from mmrlrp.heuristics.candidate import from_periods, to_periods
from mmrlrp.heuristics.deliveries.allocator import DISUTILITY, Allocator
from mmrlrp.instances.generators.random_toy import random_toy
from mmrlrp.model.evaluator import Evaluator
from mmrlrp.model.problem import problem_of
from reference import (
    ROUTE_FAULTS,
    any_toys,
    best_deliveries,
    field_toys,
    leanest_deliveries,
    needless_stops,
    random_routes,
    seeds,
)


def random_candidate(instance, seed):
    rng, problem = np.random.default_rng(seed), problem_of(instance)
    routes = from_periods(problem, instance, random_routes(instance, rng))
    return Allocator(problem), replace(routes, quantity=rng.uniform(0, 60, routes.quantity.shape))


def judged(instance, candidate):
    periods = to_periods(instance, candidate)
    result = Evaluator(instance).evaluate(periods)
    assert [fault for fault in result.violations if not any(map(fault.count, ROUTE_FAULTS))] == []
    return periods, result


def assert_lean(instance, periods, result):
    least = leanest_deliveries(instance, periods, result)
    assert np.cumsum(result.delivered, axis=0).sum() == pytest.approx(least, abs=1e-3)


@pytest.mark.slow
@settings(max_examples=120)
@given(any_toys, seeds, st.sampled_from([(1, 1e-3), (1e-4, 1), (1, 30), (1, 500)]))
def test_the_flow_matches_a_linear_program_from_any_guess(instance, seed, weights):
    allocator, start = random_candidate(instance, seed)
    periods, result = judged(instance, allocator.best(start, np.array([0.0, *weights])))
    least = best_deliveries(instance, periods, *weights)
    assert (least is None) == any("min_met" in fault for fault in result.violations)
    if least is not None:
        achieved = weights[0] * (result.shortage_cost + result.holding_cost) + weights[1] * result.disutility
        assert achieved == pytest.approx(least, rel=1e-6, abs=1e-5)
        assert_lean(instance, periods, result)


@pytest.mark.slow
@settings(max_examples=150)
@given(any_toys, seeds)
def test_compiled_scores_equal_the_evaluators(instance, seed):
    allocator, start = random_candidate(instance, seed)
    candidate = allocator.best(start, np.ones(3))
    _, result = judged(instance, candidate)
    assert candidate.feasible == result.feasible
    assert not result.feasible or candidate.values == pytest.approx(result.values)


@pytest.mark.slow
@settings(max_examples=100)
@given(field_toys, seeds)
def test_trimming_keeps_the_deliveries_and_leaves_no_stop_in_vain(instance, seed):
    allocator, start = random_candidate(instance, seed)
    whole = allocator.best(start, np.ones(3))
    (_, before), (periods, after) = judged(instance, whole), judged(instance, allocator.trimmed(whole))
    assert np.array(after.delivered) == pytest.approx(np.array(before.delivered))
    if before.feasible:
        assert after.feasible and (np.array(after.values) <= np.array(before.values) + 1e-9).all()
        assert needless_stops(instance, periods) == []


@given(any_toys, seeds, st.floats(0, 1))
def test_deliveries_between_the_extremes_meet_their_target_and_cannot_be_beaten(instance, seed, share):
    allocator, start = random_candidate(instance.model_copy(update={"distances": None}), seed)
    cheap, fair = allocator.extremes(start)
    if not cheap.feasible:
        return
    target = fair.values[DISUTILITY] + share * (cheap.values - fair.values)[DISUTILITY]
    middle = allocator.between(cheap, fair, DISUTILITY, target)
    assert middle.values[DISUTILITY] <= target + 1e-9
    assert instance.whole_units or middle.values[DISUTILITY] == pytest.approx(target, abs=1e-4)
    for ratio in (3, 30, 300):
        rival = allocator.best(start, np.array([0.0, 1.0, ratio]))
        assert not (rival.values[1:] < middle.values[1:] - 1e-4).all()


@pytest.mark.slow
@pytest.mark.parametrize("local_search", [True, False])
@pytest.mark.parametrize("features", [("backlog", "idle_periods"), ("whole_units", "mixed_fleet")])
def test_returned_plans_ship_nothing_in_vain_or_early(features, local_search):
    instance = random_toy(5, points=5, periods=3, features=features)
    front = solve(instance, "picea-g-td", generations=3, local_search=local_search)
    for plan in front.plans[:: 1 + len(front.plans) // 12]:
        assert_lean(instance, plan.periods, Evaluator(instance).evaluate(plan.periods))


@pytest.mark.slow
def test_returned_plans_have_deliveries_that_are_optimal_for_some_weights():
    instance = random_toy(2, points=14, periods=2)
    front = solve(instance, "picea-g-td", generations=2)
    ratios = np.geomspace(1e-2, 1e5, 40)
    for plan in front.plans[:: 1 + len(front.plans) // 4]:
        result = Evaluator(instance).evaluate(plan.periods)
        least = np.array([best_deliveries(instance, plan.periods, 1, ratio) for ratio in ratios])
        assert ((result.shortage_cost + ratios * result.disutility) / least).min() < 1 + 1e-3
