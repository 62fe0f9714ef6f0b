"""PICEA-g (Wang, Purshouse and Fleming 2013) and the paper's Tchebycheff mating, "-td"."""

import numpy as np

from ...model.settings import LITERAL
from ..archive import covers, non_dominated
from ..candidate import FAULT_PENALTY, Candidate, Mating
from ..jit.compiled import kernel
from ..paper_form.breeder import values_of
from ..search import Search

PLAIN = "picea-g"
GOALS_PER_PLAN = 3
GOAL_REACH = 1.2
NEIGHBOURHOOD = 0.2  # of the population


def run_picea(search: Search, method: str) -> None:
    neighbours = neighbourhoods(search.weights)
    population = search.initial()
    values, size = values_of(population), search.size
    goals = _new_goals(search, values)
    while True:
        children = search.breed(_matings(search, method, population, values, neighbours))
        values = np.vstack([values, values_of(children)])
        goals = np.vstack([goals, _new_goals(search, values)])
        kept, goals_kept = select(values, goals, search.scale.excess(values))
        kept = in_their_places(kept) if method == LITERAL else kept
        population = [population[row] if row < size else children[row - size] for row in kept.tolist()]
        values, goals = values[kept], goals[goals_kept]


def _matings(
    search: Search, method: str, plans: list[Candidate], values: np.ndarray, neighbours: np.ndarray
) -> list[Mating]:
    if method == PLAIN:
        mates = search.rng.integers(search.size, size=search.size)
        return [Mating(plan, plans[mate]) for plan, mate in zip(plans, mates.tolist())]
    weights = search.weights
    if method == LITERAL:
        ideal = np.minimum(search.scale.ideal, values.min(0))
        mates = best_neighbours((values - ideal) * search.units.of_values, weights, neighbours)
        return [Mating(plan, plans[mate], own) for plan, mate, own in zip(plans, mates.tolist(), weights)]
    pairs = pair_by_weights(search.scale.normalised(values), weights, neighbours, search.rng)
    return [
        Mating(plans[a], plans[b], own, aimed=True) for a, b, own in zip(*np.array(pairs).tolist(), weights)
    ]


def fitness(values: np.ndarray, goals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Plans share the credit for the goals that they meet; the fittest goal is met by just one plan."""
    meets = covers(values, goals)
    takers = meets.sum(0, dtype=np.int32)
    crowding = np.where(takers == 0, 1.0, (takers - 1) / (len(values) - 1))
    return (meets * (1 / np.maximum(takers, 1))).sum(1), 1 / (1 + crowding)


def select(values: np.ndarray, goals: np.ndarray, excess: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The better half of the goals, and of the plans: within the caps, then non-dominated, then fittest."""
    plan_fitness, goal_fitness = fitness(values, goals)
    ranked = np.lexsort((values.sum(1), -plan_fitness, ~non_dominated(values), excess))
    return ranked[: len(values) // 2], np.argsort(-goal_fitness, kind="stable")[: len(goals) // 2]


def draw_goals(ideal: np.ndarray, worst: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    return ideal + GOAL_REACH * (worst - ideal) * rng.random((count, len(ideal)))


def neighbourhoods(weights: np.ndarray) -> np.ndarray:
    return nearest_weights(weights, round(NEIGHBOURHOOD * len(weights)))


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
    holders = np.empty(len(weights), int)
    _take_in_turn(tchebycheff, np.ones(len(normalised), bool), holders)
    rows = np.arange(len(weights))
    one, other = holders[neighbours[rows, rng.integers(1, neighbours.shape[1], (2, len(weights)))]]
    return holders, np.where(tchebycheff[rows, one] <= tchebycheff[rows, other], one, other)


@kernel
def _take_in_turn(costs: np.ndarray, free: np.ndarray, taken: np.ndarray) -> None:
    """Each row takes its least column of those still free."""
    for row in range(len(costs)):
        best, least = 0, np.inf
        for column in range(len(free)):
            if free[column] and costs[row, column] < least:
                best, least = column, costs[row, column]
        taken[row], free[best] = best, False


def best_neighbours(above_ideal: np.ndarray, weights: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    """Section IV-B-2 as written: plan i has weight i, and (48) is taken in the objectives' own units."""
    others = neighbours[:, 1:]
    tchebycheff = (weights[:, None] * above_ideal[others]).max(2)
    return others[np.arange(len(weights)), tchebycheff.argmin(1)]


def in_their_places(kept: np.ndarray) -> np.ndarray:
    """Surviving parents keep their weights. A child takes its parent's if that is free, or else any other."""
    places = np.full(len(kept), -1)
    for survivor in np.sort(kept)[::-1]:
        places[survivor % len(kept)] = survivor
    places[places < 0] = np.setdiff1d(kept, places)
    return places


def _new_goals(search: Search, values: np.ndarray) -> np.ndarray:
    least_faulty = values[values[:, 0] <= values[:, 0].min() + FAULT_PENALTY / 2]
    ideal = np.minimum(search.scale.ideal, values.min(0))
    worst = np.minimum(least_faulty.max(0), np.maximum(search.scale.caps, ideal))
    return draw_goals(ideal, worst, GOALS_PER_PLAN * search.size, search.rng)
