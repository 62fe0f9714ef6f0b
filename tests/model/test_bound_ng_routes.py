"""The compiled pricing of ng-routes, against slow and obvious versions."""

from itertools import pairwise, permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mmrlrp.model.bounds.relaxations import ng_labels
from mmrlrp.model.bounds.relaxations.drop_cuts import counted
from mmrlrp.model.bounds.relaxations.ng_labels import (
    DEPOT,
    ReducedCosts,
    best_ng_routes,
    memory_table,
    stops_of,
)

STEPS = 4
seeds = st.integers(0, 10_000)


def random_costs(seed, points, least_leg):
    rng = np.random.default_rng(seed)
    leg = np.where(rng.random((points, points)) < 0.15, np.inf, rng.uniform(least_leg, 1, (points, points)))
    gains = -np.sort(-(rng.random((points, STEPS)) ** 3) * 2)
    gains[np.arange(STEPS) >= rng.integers(0, STEPS + 1, (points, 1))] = -np.inf
    earnings = np.pad(gains.cumsum(1), ((0, 0), (1, 0)))
    return ReducedCosts(rng.uniform(-1, 1, points), leg, rng.random(points), earnings), rng.random(leg.shape)


def slow_ng_routes(costs, closeness, neighbours):
    """Improves every (point, remembered points, load) until nothing changes."""
    points = range(len(closeness))
    near = [{j, *sorted(set(points) - {j}, key=lambda k: closeness[j, k])[:neighbours]} for j in points]
    best, states = {}, [(DEPOT, frozenset(), 0, 0.0)]
    while states:
        here, memory, load, cost = states.pop()
        for point, drop in product(set(points) - memory, range(STEPS + 1 - load)):
            leg = costs.first_leg[point] if here == DEPOT else costs.leg[here, point]
            state = (point, memory & near[point] | {point}, load + drop)
            if (total := cost + leg - costs.earnings[point, drop]) < best.get(state, np.inf):
                best[state] = total
                states.append((*state, total))
    return [min(0, *(c + costs.last_leg[j] for (k, *_), c in best.items() if k == j)) for j in points]


def walk_cost(costs, stops):
    legs = (costs.first_leg[j] if i == DEPOT else costs.leg[i, j] for _, i, j, _ in stops)
    return sum(legs) - costs.earnings[stops[:, 2], stops[:, 3]].sum()


@given(seeds, st.integers(1, 5), st.integers(0, 4))
def test_labels_find_the_best_ng_route_to_each_last_point(seed, points, neighbours):
    costs, closeness = random_costs(seed, points, least_leg=0)
    found = best_ng_routes(costs, memory_table(closeness, neighbours))
    assert found.complete and not found.tolls.any()
    assert found.reduced == pytest.approx(slow_ng_routes(costs, closeness, neighbours), abs=1e-4)
    for last in np.flatnonzero(found.reduced):
        stops = stops_of(found.labels, np.array([[found.ends[last], DEPOT]]))
        assert stops[:, 3].sum() <= STEPS
        assert walk_cost(costs, stops) + costs.last_leg[last] == pytest.approx(found.reduced[last])


@pytest.mark.slow
@given(seeds, st.integers(0, 2))
def test_where_circles_of_empty_stops_pay_tolls_keep_every_real_route_bounded(seed, neighbours):
    costs, closeness = random_costs(seed, 4, least_leg=-1)
    found = best_ng_routes(costs, memory_table(closeness, neighbours))
    for route in (list(route) for length in range(1, 5) for route in permutations(range(4), length)):
        drops = np.array([drop for drop in np.ndindex((STEPS + 1,) * len(route)) if sum(drop) <= STEPS])
        cost = costs.first_leg[route[0]] + sum(costs.leg[leg] for leg in pairwise(route))
        cost += costs.last_leg[route[-1]] - costs.earnings[route, drops].sum(1).max()
        assert found.reduced[route[-1]] <= cost + found.tolls[route].sum() + 8 * ng_labels.MARGIN
    for point in np.flatnonzero(found.tolls):
        stops = stops_of(found.labels, found.circles[[point]])
        assert stops[0, 2] == stops[-1, 1] == point and not stops[:, 3].any()
        assert walk_cost(costs, stops) < 0


@given(st.floats(0.01, 1), st.floats(0, 1))
def test_a_mix_of_whole_steps_counts_toward_a_quota_at_least_as_the_real_drop_does(quota, drop):
    steps = np.arange(11) * 0.1
    assert np.interp(drop, steps, counted(steps, np.array(quota), 0.1)) >= min(drop, quota) - 1e-12
