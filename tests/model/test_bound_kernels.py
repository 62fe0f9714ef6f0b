from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mmrlrp.model.bounds.relaxations.cuts import detached_sets, violated_sets
from mmrlrp.model.bounds.relaxations.routes import cheapest_tours
from mmrlrp.model.lp.master import Master, dense_offer
from mmrlrp.model.lp.pricing import OFFERS, Fleets, Lots, Tours, best_routes
from scipy import sparse
from scipy.optimize import linprog

seeds = st.integers(0, 10_000)
EVERY = np.ones(4, bool)


def members(subset, points):
    return [point for point in range(points) if subset >> point & 1]


@given(seeds, st.integers(1, 5))
def test_tours_are_the_best_of_all_orders(seed, points):
    rng = np.random.default_rng(seed)
    cost = np.where(rng.random((points + 2, points + 2)) < 0.25, np.inf, rng.random((points + 2, points + 2)))
    tours = cheapest_tours(cost, 2)
    for depot, subset in np.argwhere(np.ones(tours.shape) * np.arange(1 << points)):
        orders = permutations(point + 2 for point in members(subset, points))
        best = min(sum(cost[leg] for leg in pairwise((depot, *order, depot))) for order in orders)
        assert tours[depot, subset] == pytest.approx(best)


@given(seeds, st.integers(1, 6), st.integers(0, 12), st.sampled_from([0.0, 0.3, 1.0]))
def test_pricing_offers_each_fleets_best_routes_with_their_best_loads(seed, points, count, room):
    rng, size = np.random.default_rng(seed), 1 << points
    spans, cost = np.sort(rng.integers(0, size + 1, (2, 3))), rng.random((size, 2))
    tours = Tours(spans, rng.permutation(size), cost, rng.random(size))
    rows = iter(np.arange(8 + 4 * points + count))

    def take(*shape):
        return np.fromiter(rows, int, np.prod(shape)).reshape(shape)

    limits = np.arange(2), np.array([1.0, 2.0]), np.full(2, room), np.array([0, 1])
    fleets = Fleets(*limits, take(2), take(2), take(2, points, 2), take(2), np.array([0.0, 0.4]), take(2))
    deliverable, effect = rng.random((2, count)) < 0.8, rng.random((3, count, 2))
    lots = Lots(rng.integers(0, points, count), rng.random(count), effect, deliverable, take(count))
    duals, weights = rng.normal(0.3, 1, 8 + 4 * points + count), rng.random(2)
    driving = np.where(rng.random(size) < 0.8, cost @ weights, np.inf)
    worth = np.where(deliverable, duals[lots.rows] - effect[:2] @ weights, -np.inf)

    def reduced_cost(fleet, tour):
        stops, left = members(tours.points[tour], points), room
        earned = duals[fleets.trip_row[fleet]] + duals[fleets.stop_rows[fleet, stops]].sum()
        for lot in np.argsort(-worth[fleet]):
            if (value := worth[fleet, lot] + duals[fleets.load_row[fleet]]) > 0 and lots.point[lot] in stops:
                earned, left = earned + value * min(left, lots.size[lot]), max(0, left - lots.size[lot])
        if fleet == 1:
            earned += 0.4 * tours.duration[tour] * duals[fleets.hours_row[1]]
            earned += (tour >= spans[1, 1]) * duals[fleets.long_row[1]]
        return np.inf if fleet == 1 and 0 in stops else fleets.repeats[fleet] * driving[tour] - earned

    slow = [sorted(reduced_cost(fleet, tour) for tour in range(*spans[fleet, ::2])) for fleet in (0, 1)]
    least, chosen, costs, entries = best_routes(
        fleets, np.ones(2, bool), tours, driving, lots, worth, np.argsort(-worth), duals
    )
    route, row = entries[:, :2].astype(int).T
    offered = costs @ weights - np.bincount(route, entries[:, 2] * duals[row], len(chosen))
    assert least == pytest.approx([min([0, *each]) for each in slow])
    assert offered == pytest.approx([value for each in slow for value in each[:OFFERS] if value < 0])


def chain(*legs):
    return sparse.csr_array((np.ones(len(legs)), tuple(zip(*legs))), shape=(4, 4))


def test_a_cycle_without_a_depot_is_cut():
    cuts = violated_sets(chain((0, 1), (1, 2), (2, 0)), EVERY, np.ones(4), np.zeros(4), np.zeros(4))
    assert (cuts.members.tolist(), cuts.vehicles.tolist()) == ([[True, True, True, False]], [1])


@pytest.mark.parametrize(("entering", "cut"), [(0.0, True), (0.2, True), (0.5, False)])
def test_a_cycle_of_optional_visits_is_cut_unless_it_is_entered_as_often(entering, cut):
    driven, visits = chain((0, 1), (1, 2), (2, 0)) * 0.5, np.array([0.5, 0.5, 0.5, 0])
    driven[2, 0] = 0.5 - entering
    members, _ = detached_sets(driven, visits)
    assert members.tolist() == [[True, True, True, False]] * cut
    assert not len(violated_sets(driven, ~EVERY, visits, np.zeros(4), np.zeros(4)).members)


@pytest.mark.parametrize(("excused", "vehicles"), [(0.0, [2]), (0.1, [2]), (0.2, [])])
def test_an_overloaded_route_is_cut_unless_the_excess_goes_short(excused, vehicles):
    demand = np.array([0.6, 0.6, 0.1, 0.1])
    cuts = violated_sets(chain((0, 1)), EVERY, np.ones(4), demand, np.array([excused, 0, 0, 0]))
    assert cuts.vehicles.tolist() == vehicles
    assert cuts.excuse_weight == pytest.approx([5.0] * len(vehicles))


@pytest.mark.slow
@given(seeds)
def test_a_program_built_in_steps_has_the_same_optimum_and_its_duals_prove_it(seed):
    rng = np.random.default_rng(seed)
    matrix, cost = rng.random((5, 6)), rng.random(6)
    lp = Master(np.zeros(1), penalty=1e3, columns_per_row=4, options={})
    columns = lp.add_columns(cost[:4, None], 50.0)
    rows = lp.at_least(np.ones(3), (matrix[:3, :4], columns[None]))
    lp.solve(10)
    rows = np.append(rows, lp.at_least(np.ones(2), (matrix[3:, :4], columns[None])))
    listed = linprog(cost[:4], -matrix[:, :4], -np.ones(5), bounds=(0, 50)).fun
    assert lp.lagrangian(lp.solve(10).duals) == pytest.approx(listed, abs=2e-6)
    assert lp.lagrangian(rng.random(5)) <= listed
    lp.accept(dense_offer(cost[4:, None], rows, matrix[:, 4:].T))
    assert lp.solve(10).objective == pytest.approx(linprog(cost, -matrix, -np.ones(5)).fun)
