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

from .candidate import Candidate, Mating
from .scale import Scale
from .search import Search

# Zhang and Li's, and pymoo's, 20 neighbours in a population of about 100.
NEIGHBOURHOOD = 0.2
NEIGHBOUR_MATING = 0.9
# MOEA/D knows no constraints, so a plan beyond the user's caps pays this for each front's width of excess.
CAP_PENALTY = 1e3
CONFIGURATION = default_config()  # one for all, since making it costs time


def run_nsga2(search: Search) -> None:
    founders = _population(search, search.initial())
    algorithm = NSGA2(search.size, founders, mating=_TournamentMating(search), eliminate_duplicates=False)  # pyright: ignore
    _run(algorithm, search, constraints=int(search.scale.capped))


def run_moead(search: Search) -> None:
    """The original, steady-state form: each child may replace its neighbours before the next is bred."""
    mating = _NeighbourMating(search)
    algorithm = MOEAD(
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
