import mmrlrp
import moocore
import numpy as np
import pytest
from hypothesis import given
from mmrlrp.heuristics.algorithms.picea_g_td import (
    best_neighbours,
    draw_goals,
    fitness,
    in_their_places,
    nearest_weights,
    pair_by_weights,
    select,
)
from mmrlrp.heuristics.archive import Archive, covers, non_dominated, spread_order, uncovered
from mmrlrp.heuristics.candidate import Candidate, Mating
from mmrlrp.heuristics.memetic.child_tasks import ChildTasks
from mmrlrp.heuristics.scale import Scale
from mmrlrp.heuristics.search import Search, weight_lattice
from reference import seeds


@given(seeds)
def test_fitness_follows_its_definition(seed):
    plans, goals = np.random.default_rng(seed).integers(0, 5, (2, 8, 3)).astype(float)
    takers = [sum((plan <= goal).all() for plan in plans) for goal in goals]
    of_plans = [sum(1 / n for goal, n in zip(goals, takers) if (plan <= goal).all()) for plan in plans]
    of_goals = [1 / (1 + (1 if n == 0 else (n - 1) / (len(plans) - 1))) for n in takers]
    assert np.array(fitness(plans, goals)) == pytest.approx(np.array([of_plans, of_goals]))


def dtlz2(x):
    a, b = x[:, :2].T * np.pi / 2
    radius = 1 + ((x[:, 2:] - 0.5) ** 2).sum(1)
    return radius[:, None] * np.column_stack([np.cos(a) * np.cos(b), np.cos(a) * np.sin(b), np.sin(a)])


def test_selection_converges_to_the_whole_front_of_dtlz2():
    rng, size = np.random.default_rng(0), 100
    population = rng.random((size, 12))
    goals = draw_goals(np.zeros(3), dtlz2(population).max(0), 3 * size, rng)
    for _ in range(250):
        children = np.where(rng.random(population.shape) < 0.3, rng.permutation(population), population)
        children += rng.normal(0, 0.08, children.shape) * (rng.random(children.shape) < 1 / 12)
        pool = np.vstack([population, children.clip(0, 1)])
        values = dtlz2(pool)
        goals = np.vstack([goals, draw_goals(values.min(0), values.max(0), 3 * size, rng)])
        plans_kept, goals_kept = select(values, goals, np.zeros(2 * size))
        population, goals = pool[plans_kept], goals[goals_kept]
    sphere = weight_lattice(20) / np.linalg.norm(weight_lattice(20), axis=1, keepdims=True)
    assert np.linalg.norm(dtlz2(population), axis=1).mean() < 1.01
    assert moocore.igd_plus(dtlz2(population), sphere) < 0.035


def test_plans_within_the_caps_survive_before_better_ones_beyond_them():
    values = np.array([[1.0, 1, 9], [5, 5, 1], [2, 0, 9], [6, 6, 1]])
    assert sorted(select(values, values + 1, np.array([1.0, 0, 1, 0]))[0]) == [1, 3]


def test_each_weight_holds_the_plan_that_suits_it_and_mates_with_a_neighbour():
    rng, weights = np.random.default_rng(0), weight_lattice(6) + 0.05
    order = rng.permutation(len(weights))
    suited = (1 / weights) / (1 / weights).sum(1, keepdims=True)
    neighbours = nearest_weights(weights, 4)
    holders, mates = pair_by_weights(suited[order], weights, neighbours, rng)
    assert order[holders].tolist() == list(range(len(weights)))
    assert all(order[mate] in near[1:] for mate, near in zip(mates, neighbours))


@given(seeds)
def test_weights_take_the_best_free_plan_in_turn(seed):
    rng, weights = np.random.default_rng(seed), weight_lattice(4) + 0.25
    values = rng.integers(0, 4, weights.shape).astype(float)
    free, expected = list(range(len(values))), []
    for weight in weights:
        expected.append(min(free, key=lambda plan: max(weight * values[plan])))
        free.remove(expected[-1])
    assert pair_by_weights(values, weights, nearest_weights(weights, 3), rng)[0].tolist() == expected


@given(seeds)
def test_of_rows_equal_but_for_rounding_noise_the_first_stays(seed):
    rng = np.random.default_rng(seed)
    rows = rng.integers(0, 4, (30, 3))
    beaten = [
        any((other <= row).all() and (j < i or (other < row).any()) for j, other in enumerate(rows))
        for i, row in enumerate(rows)
    ]
    assert (~non_dominated(rows + rng.uniform(0, 1e-12, rows.shape))).tolist() == beaten


@given(seeds)
def test_covering_follows_its_definition_and_ignores_rounding_noise(seed):
    rng = np.random.default_rng(seed)
    rows, columns = (rng.integers(0, 4, (3, rng.integers(70))).T * [1, 1e6, 1e-3] for _ in range(2))
    expected = [[(row <= column).all() for column in columns] for row in rows]
    assert covers(rows * (1 + 1e-12), columns).tolist() == expected
    assert uncovered(rows * (1 + 1e-12), columns).tolist() == [
        not any((row <= column).all() for row in rows) for column in columns
    ]


@given(seeds)
def test_the_archive_holds_exactly_the_non_dominated_values(seed):
    values = np.random.default_rng(seed).integers(0, 6, (60, 3)).astype(float)
    archive = Archive(100)
    for batch in np.split(values, 6):
        archive.add(Candidate(None, None, None, row, True, True, 0.0) for row in batch)
    expected = sorted(moocore.filter_dominated(values).tolist())
    assert sorted(archive.values.tolist()) == sorted(values[non_dominated(values)].tolist()) == expected
    assert [member.values.tolist() for member in archive.members] == archive.values.tolist()


@pytest.mark.parametrize("careful", [False, True])
def test_thinning_keeps_the_extremes_and_does_not_follow_the_crowd(careful):
    along = np.concatenate([np.linspace(0, 0.01, 500), np.linspace(0, 1, 101)])
    kept = np.sort(along[spread_order(np.column_stack([along, 1 - along, 0 * along]), 20, careful)])
    assert (len(kept), kept[0], kept[-1]) == (20, 0, 1)
    assert np.diff(kept).max() < 0.1


@pytest.mark.parametrize("seed", range(3))
def test_careful_thinning_matches_the_rest_more_closely(seed):
    values = np.random.default_rng(seed).dirichlet(np.ones(3), 400)
    rows, spread = spread_order(values, 60, careful=True), spread_order(values, 60)
    assert len(set(rows)) == 60 and rows[:3] == spread[:3] == values.argmin(0).tolist()
    ours, theirs = ((values[kept, None] - values).max(2).min(0).max() for kept in (rows, spread))
    assert ours < 0.95 * theirs


@given(seeds)
def test_the_literal_mate_is_the_best_other_plan_of_the_neighbourhood(seed):
    weights = weight_lattice(4)
    neighbours, values = (
        nearest_weights(weights, 5),
        np.random.default_rng(seed).random((15, 3)) * (1, 1e3, 5),
    )
    expected = [
        min((j for j in near if j != i), key=lambda j: max(weights[i] * values[j]))
        for i, near in enumerate(neighbours)
    ]
    assert best_neighbours(values, weights, neighbours).tolist() == expected


@given(seeds)
def test_survivors_keep_their_weights_or_take_their_parents(seed):
    kept = np.random.default_rng(seed).permutation(20)[:10]
    places = in_their_places(kept).tolist()
    assert sorted(places) == sorted(kept)
    for plan in range(10):
        if plan in kept or plan + 10 in kept:
            assert places[plan] == (plan if plan in kept else plan + 10)


def test_the_literal_reading_breeds_each_plan_under_its_own_weight(monkeypatch):
    batches, breed = [], Search.breed
    monkeypatch.setattr(Search, "breed", lambda search, batch: batches.append(batch) or breed(search, batch))
    front = mmrlrp.solve("six", "picea-g-td-literal", generations=3, local_search=False)
    assert front.method == "picea-g-td-literal" and front.plans
    for earlier, later in zip(batches, batches[1:]):
        held = {mating.first: tuple(mating.weights) for mating in earlier}
        survivors = [mating for mating in later if mating.first in held]
        assert survivors and all(held[mating.first] == tuple(mating.weights) for mating in survivors)


def test_a_stalled_extreme_rests_for_longer_and_longer_and_wakes_when_it_gains():
    def plan(time):
        return Candidate(np.zeros((1, 1)), None, None, np.array([time, 1.0, 1.0]), True, True, 0.0)

    archive = Archive(10)
    tasks = ChildTasks(archive, Scale((np.inf,) * 3), np.random.default_rng(0))
    archive.add([fastest := plan(9.0)])
    turns = []
    for generation in range(25):
        archive.add([plan(5.0)] * (generation == 15))
        turns += [generation] * tasks.mating(Mating(fastest, fastest, np.eye(3)[0]), generation).every_period
    assert turns == [0, 1, 3, 6, 11, 20, 21, 23]
