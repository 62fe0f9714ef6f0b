"""PICEA-g (Wang, Purshouse and Fleming 2013) and the paper's Tchebycheff mating, "-td"."""

import numpy as np

from .archive import covers, non_dominated
from .candidate import FAULT_PENALTY, Mating
from .search import Search

GOALS_PER_PLAN = 3
GOAL_REACH = 1.2
NEIGHBOURHOOD = 0.2  # of the population


def run_picea(search: Search, tchebycheff: bool) -> None:
    rng, scale = search.rng, search.scale
    neighbours = nearest_weights(search.weights, max(2, round(NEIGHBOURHOOD * search.size)))
    population = search.initial()
    goals = _new_goals(search, np.array([plan.values for plan in population]))
    while True:
        if tchebycheff:
            values = scale.normalised(np.array([plan.values for plan in population]))
            pairs = zip(*pair_by_weights(values, search.weights, neighbours, rng), search.weights)
        else:
            pairs = zip(range(search.size), rng.integers(search.size, size=search.size), [None] * search.size)
        pool = population + search.breed([Mating(population[a], population[b], w) for a, b, w in pairs])
        values = np.array([plan.values for plan in pool])
        goals = np.vstack([goals, _new_goals(search, values)])
        plans_kept, goals_kept = select(values, goals, scale.excess(values))
        population, goals = [pool[index] for index in plans_kept], goals[goals_kept]


def fitness(values: np.ndarray, goals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Plans share the credit for the goals that they meet; the fittest goal is met by just one plan."""
    meets = covers(values, goals)
    takers = meets.sum(0)
    crowding = np.where(takers == 0, 1.0, (takers - 1) / (len(values) - 1))
    return (meets / np.maximum(takers, 1)).sum(1), 1 / (1 + crowding)


def select(values: np.ndarray, goals: np.ndarray, excess: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The better half of the goals, and of the plans: within the caps, then non-dominated, then fittest."""
    plan_fitness, goal_fitness = fitness(values, goals)
    ranked = np.lexsort((values.sum(1), -plan_fitness, ~non_dominated(values), excess))
    return ranked[: len(values) // 2], np.argsort(-goal_fitness, kind="stable")[: len(goals) // 2]


def draw_goals(ideal: np.ndarray, worst: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    return ideal + GOAL_REACH * (worst - ideal) * rng.random((count, len(ideal)))


def nearest_weights(weights: np.ndarray, count: int) -> np.ndarray:
    return np.linalg.norm(weights[:, None] - weights, axis=2).argsort(axis=1, kind="stable")[:, :count]


def pair_by_weights(
    normalised: np.ndarray, weights: np.ndarray, neighbours: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Each weight takes the free plan with the least Tchebycheff value (48), and as its mate the better, by
    that value, of two plans drawn from the nearest weights."""
    tchebycheff = np.maximum.reduce(
        [np.outer(w, v) for w, v in zip(np.maximum(weights, 1e-6).T, normalised.T)]
    )
    holders, taken = np.empty(len(weights), int), np.zeros(len(normalised))
    for weight, row in enumerate(tchebycheff):
        holders[weight] = (row + taken).argmin()
        taken[holders[weight]] = np.inf
    rows = np.arange(len(weights))
    one, other = holders[neighbours[rows, rng.integers(1, neighbours.shape[1], (2, len(weights)))]]
    return holders, np.where(tchebycheff[rows, one] <= tchebycheff[rows, other], one, other)


def _new_goals(search: Search, values: np.ndarray) -> np.ndarray:
    least_faulty = values[values[:, 0] <= values[:, 0].min() + FAULT_PENALTY / 2]
    ideal = np.minimum(search.scale.ideal, values.min(0))
    worst = np.minimum(least_faulty.max(0), np.maximum(search.scale.caps, ideal))
    return draw_goals(ideal, worst, GOALS_PER_PLAN * search.size, search.rng)
