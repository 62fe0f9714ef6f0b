"""NSGA-II (Deb et al. 2002): pymoo's selection and survival, on our search's children."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2, binary_tournament
from pymoo.core.individual import Individual, default_config
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.operators.survival.rank_and_crowding.metrics import CrowdingDiversity, get_crowding_function

from ..candidate import Candidate, Mating
from ..paper_form.breeder import values_of
from ..search import Search

ENDS_CROWDING = 2.0  # in place of infinity; no other plan has more than 1
CONFIGURATION = default_config()  # one for all, since making it costs time


def run_nsga2(search: Search) -> None:
    """Until the search says that its budget is spent. Children arrive evaluated."""
    founders = _population(search, search.initial())
    algorithm = NSGA2(
        search.size,
        founders,  # pyright: ignore[reportArgumentType]
        mating=_TournamentMating(search),
        survival=_RepeatableSurvival(search),
        eliminate_duplicates=False,
    )
    problem = Problem(n_var=1, n_obj=3, n_ieq_constr=int(search.scale.capped))
    algorithm.setup(problem, termination=NoTermination(), seed=search.settings.seed)
    algorithm._set_optimum = lambda **_: None  # the search has its own archive
    while True:
        algorithm.tell(algorithm.ask())


def _population(search: Search, plans: Sequence[Candidate], names: Iterable[Any] | None = None) -> Population:
    """Each individual's X is its plan, or else its name."""
    values = values_of(plans)
    excesses = search.scale.excess(values) if search.scale.capped else np.zeros(len(plans))
    population = np.empty(len(plans), object)
    for row, (name, own, excess) in enumerate(zip(names or plans, values, excesses[:, None])):
        population[row] = Individual(CONFIGURATION, X=name, F=own, CV=excess)
    return population.view(Population)


class _RepeatableSurvival(RankAndCrowding):
    """pymoo's sorts leave ties in crowding and in excess to the processor. Here draws settle them first."""

    def __init__(self, search: Search) -> None:
        super().__init__()
        self.search, self.crowding_func = search, _CrowdingWithoutTies(search.rng)

    def do(self, problem: Problem, pop: Population, *arguments: Any, **state: Any) -> Any:
        if self.search.scale.capped:
            excess = self.search.scale.excess(np.asarray(pop.get("F"))) * (
                1 + _tie_breaks(len(pop), self.search.rng)
            )
            pop.set("CV", excess[:, None])
        return super().do(problem, pop, *arguments, **state)


class _CrowdingWithoutTies(CrowdingDiversity):
    def __init__(self, rng: np.random.Generator) -> None:
        self.rng, self.usual = rng, get_crowding_function("cd")

    def do(self, F: np.ndarray, n_remove: int = 0) -> Any:
        distances: Any = self.usual.do(F, n_remove)
        return np.minimum(distances, ENDS_CROWDING) + _tie_breaks(len(F), self.rng)


def _tie_breaks(count: int, rng: np.random.Generator) -> np.ndarray:
    """All different, and too small to upset a real difference."""
    return 1e-13 * rng.permutation(count)


def _tournaments(population: Population, pairs: np.ndarray, **state: Any) -> np.ndarray:
    """pymoo's binary tournament, for all pairs at once. Ties and plans beyond a cap are left to it."""
    table = np.array([(*plan.F.tolist(), plan.data.get("crowding", 0.0), plan.CV[0]) for plan in population])
    first, second = table[pairs.T]
    lead = (first[:, :3] < second[:, :3]).any(1).astype(float) - (first[:, :3] > second[:, :3]).any(1)
    lead = np.where(lead == 0, first[:, 3] - second[:, 3], lead)
    winners = np.where(lead[:, None] > 0, pairs[:, :1], pairs[:, 1:])
    undecided = (lead == 0) | (first[:, 4] > 0) | (second[:, 4] > 0)
    winners[undecided] = binary_tournament(population, pairs[undecided], **state)
    return winners


class _TournamentMating:
    """A child goes by its number until it has survived, which spares making the plans of the others."""

    def __init__(self, search: Search) -> None:
        self.search, self.selection = search, TournamentSelection(_tournaments)
        self.children: Sequence[Candidate] = []

    def do(self, problem: Problem, population: Population, count: int, **state: Any) -> Population:
        plans = []
        for member in population.tolist():
            member.X = self.children[member.X] if isinstance(member.X, int) else member.X
            plans.append(member.X)
        parents = self.selection.do(problem, population, count, 2, to_pop=False, **state)
        self.children = self.search.breed([Mating(plans[a], plans[b]) for a, b in parents.tolist()])
        return _population(self.search, self.children, range(count))
