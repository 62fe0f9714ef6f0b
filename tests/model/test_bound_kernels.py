from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mmrlrp.model.bounds.program import Offer, Program
from mmrlrp.model.bounds.relaxations.cuts import detached_sets, violated_sets
from mmrlrp.model.bounds.relaxations.subsets import Lots, best_routes, cheapest_tours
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
def test_pricing_finds_the_best_route_for_each_highest_point(seed, points, count, capacity):
    rng = np.random.default_rng(seed)
    tours, prizes = rng.random(1 << points), rng.normal(0, 1, points)
    lots = Lots(rng.integers(0, points, count), rng.random(count), -np.sort(-3 * rng.random(count)))

    def reduced_cost(subset):
        stops, room, earned = members(subset, points), capacity, 0.0
        for point, size, value in zip(*lots):
            taken = min(room, size) if point in stops else 0.0
            room, earned = room - taken, earned + taken * value
        return 2 * tours[subset] + 0.1 - prizes[stops].sum() - earned

    reduced, subsets, loads = best_routes(tours, 2.0, 0.1, prizes, lots, capacity)
    assert reduced == pytest.approx(
        [min(0, *map(reduced_cost, range(1 << j, 2 << j))) for j in range(points)]
    )
    for least, subset, load in zip(reduced, subsets, loads):
        if least < 0:
            earned = prizes[members(subset, points)].sum() + load @ lots.value
            assert 2 * tours[subset] + 0.1 - earned == pytest.approx(least)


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


@given(seeds)
def test_a_program_built_in_steps_has_the_same_optimum_and_its_duals_prove_it(seed):
    rng = np.random.default_rng(seed)
    matrix, cost = rng.random((5, 6)), rng.random(6)
    program = Program(artificial_cost=1e3)
    rows, columns = program.add_rows(lower=np.ones(3)), program.add_columns(cost[:4, None], np.full(4, 50.0))
    program.put(rows[:, None], columns, matrix[:3, :4])
    program.solve(10)
    rows = np.append(rows, program.add_rows(lower=np.ones(2)))
    program.put(rows[3:, None], columns, matrix[3:, :4])
    listed = linprog(cost[:4], -matrix[:, :4], -np.ones(5), bounds=(0, 50)).fun
    assert program.lagrangian(program.solve(10).duals) == pytest.approx(listed)
    assert program.lagrangian(rng.random(5)) <= listed
    program.accept(Offer(cost[4:, None], np.tile(rows, (2, 1)), matrix[:, 4:].T))
    assert program.solve(10).objective == pytest.approx(linprog(cost, -matrix, -np.ones(5)).fun)
