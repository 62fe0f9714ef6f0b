"""NSGA-II and MOEA/D from pymoo, which picks the parents and the survivors. Our search does the breeding."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.algorithms.moo.moead import MOEAD, NeighborhoodSelection
from pymoo.algorithms.moo.nsga2 import NSGA2, binary_tournament
from pymoo.core.algorithm import Algorithm
from pymoo.core.crossover import Crossover
from pymoo.core.individual import Individual, default_config
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.operators.survival.rank_and_crowding.metrics import CrowdingDiversity, get_crowding_function

from .candidate import Candidate, Mating
from .picea import nearest_weights
from .scale import Scale
from .search import Search

# Zhang and Li's, and pymoo's, 20 neighbours in a population of about 100.
NEIGHBOURHOOD = 0.2
NEIGHBOUR_MATING = 0.9
# MOEA/D knows no constraints, so a plan beyond the user's caps pays this for each front's width of excess.
CAP_PENALTY = 1e3
ENDS_CROWDING = 2.0  # in place of infinity; no other plan has more than 1
CONFIGURATION = default_config()  # one for all, since making it costs time


def run_nsga2(search: Search) -> None:
    founders = _population(search, search.initial())
    algorithm = NSGA2(
        search.size,
        founders,  # pyright: ignore[reportArgumentType]
        mating=_TournamentMating(search),
        survival=_RepeatableSurvival(search),
        eliminate_duplicates=False,
    )
    _run(algorithm, search, constraints=int(search.scale.capped))


def run_moead(search: Search) -> None:
    """The original, steady-state form: each child may replace its neighbours before the next is bred."""
    mating = _NeighbourMating(search)
    algorithm = _RepeatableMoead(
        search.weights,
        n_neighbors=round(NEIGHBOURHOOD * search.size),
        decomposition=_NormalisedTchebycheff(search.scale),
        sampling=_population(search, search.initial()),  # pyright: ignore[reportArgumentType]
        mating=mating,
    )
    algorithm.selection = mating.selection
    _run(algorithm, search, constraints=0)


def _run(algorithm: Algorithm, search: Search, constraints: int) -> None:
    """Until the search says that its budget is spent. Children arrive evaluated."""
    problem = Problem(n_var=1, n_obj=3, n_ieq_constr=constraints)
    algorithm.setup(problem, termination=NoTermination(), seed=search.seed)
    algorithm._set_optimum = lambda: None  # the search has its own archive
    while True:
        algorithm.tell(algorithm.ask())


def _population(search: Search, candidates: Sequence[Candidate]) -> Population:
    excess = np.zeros((len(candidates), 1))
    if search.scale.capped:
        excess[:, 0] = search.excess(np.array([candidate.values for candidate in candidates]))
    population = np.empty(len(candidates), object)
    for row, plan in enumerate(candidates):
        population[row] = Individual(CONFIGURATION, X=plan, F=plan.values, CV=excess[row])
    return population.view(Population)


class _RepeatableMoead(MOEAD):
    """The lattice has many equal distances, which pymoo's sort orders differently on each processor."""

    def _setup(self, problem: Problem, **options: Any) -> None:
        super()._setup(problem, **options)
        self.neighbors = nearest_weights(np.asarray(self.ref_dirs), self.n_neighbors)


class _RepeatableSurvival(RankAndCrowding):
    """pymoo's sorts leave ties in crowding and in excess to the processor. Here lots settle them first."""

    def __init__(self, search: Search) -> None:
        super().__init__()
        self.search, self.crowding_func = search, _CrowdingWithoutTies(search.rng)

    def do(self, problem: Problem, pop: Population, *arguments: Any, **state: Any) -> Any:
        if self.search.scale.capped:
            excess = self.search.excess(np.asarray(pop.get("F"))) * (1 + _lots(len(pop), self.search.rng))
            pop.set("CV", excess[:, None])
        return super().do(problem, pop, *arguments, **state)


class _CrowdingWithoutTies(CrowdingDiversity):
    def __init__(self, rng: np.random.Generator) -> None:
        self.rng, self.usual = rng, get_crowding_function("cd")

    def do(self, F: np.ndarray, n_remove: int = 0) -> Any:
        distances: Any = self.usual.do(F, n_remove)
        return np.minimum(distances, ENDS_CROWDING) + _lots(len(F), self.rng)


def _lots(count: int, rng: np.random.Generator) -> np.ndarray:
    """All different, and too small to upset a real difference."""
    return 1e-13 * rng.permutation(count)


class _TournamentMating:
    def __init__(self, search: Search) -> None:
        self.search, self.selection = search, TournamentSelection(binary_tournament)

    def do(self, problem: Problem, population: Population, children: int, **state: Any) -> Population:
        parents = self.selection.do(problem, population, children, 2, **state)
        return _population(self.search, self.search.breed([Mating(a.X, b.X) for a, b in parents]))


class _NeighbourSelection(NeighborhoodSelection):
    """Notes the subproblem, which pymoo does not pass on to the mating. It is its own nearest neighbour."""

    subproblem = 0

    def do(self, *arguments: Any, **state: Any) -> Any:
        self.subproblem = state["neighbors"][0][0]
        return super().do(*arguments, **state)


class _NeighbourMating:
    crossover = Crossover(n_parents=2, n_offsprings=1)

    def __init__(self, search: Search) -> None:
        self.search, self.selection = search, _NeighbourSelection(NEIGHBOUR_MATING)

    def do(self, *_: Any, parents: Population, **__: Any) -> Population:
        weights = self.search.weights[self.selection.subproblem]
        return _population(self.search, self.search.breed([Mating(a.X, b.X, weights) for a, b in parents]))


class _NormalisedTchebycheff:
    """Each row of `F`, or its only row, against the same row of `weights`."""

    def __init__(self, scale: Scale) -> None:
        self.scale = scale

    def do(self, F: np.ndarray, weights: np.ndarray, ideal_point: np.ndarray) -> np.ndarray:
        values = ((F - ideal_point) * self.scale.raw(weights)).max(1)
        return values + CAP_PENALTY * self.scale.excess(F) if self.scale.capped else values
