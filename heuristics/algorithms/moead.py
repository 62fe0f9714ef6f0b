"""MOEA/D (Zhang and Li 2007): in its original, steady-state form.

It makes the same draws as pymoo's, and finds the same front.
"""

import numpy as np

from ..candidate import Candidate, Mating
from ..paper_form.breeder import Offspring, kernel_seeds, values_of
from ..search import Search
from .picea_g_td import neighbourhoods

NEIGHBOUR_MATING = 0.9
# MOEA/D knows no constraints, so a plan beyond the user's caps pays this for each front's width of excess.
CAP_PENALTY = 1e3


class _Children:
    """Of one generation, each as last bred."""

    def __init__(self, search: Search) -> None:
        self.breeder, self.seeds = search.paper, kernel_seeds(search.rng, search.size, 2)
        self.values = np.empty((search.size, 3))
        self.orphaned = np.zeros(search.size, bool)  # a parent has been replaced since
        self._places: dict[int, tuple[Offspring, int]] = {}

    def breed(self, rows: np.ndarray, parents: np.ndarray) -> None:
        firsts, seconds = parents.T.tolist()
        offspring = self.breeder.bred(firsts, seconds, self.seeds[rows])
        self.values[rows], self.orphaned[rows] = offspring.values, False
        self._places |= {row: (offspring, place) for place, row in enumerate(rows.tolist())}

    def __getitem__(self, row: int) -> Candidate:
        offspring, place = self._places[row]
        return offspring[place]


def run_moead(search: Search) -> None:
    """Until the search says that its budget is spent."""
    moead = _Moead(search)
    while True:
        subproblems = moead.rng.permutation(search.size)
        rivals = moead.neighbours[subproblems]  # [child, subproblem that it may take]
        parents = np.array([moead.draw_parents(near) for near in rivals])
        if search.settings.local_search:
            for weights, pair, near in zip(search.weights[subproblems], parents, rivals):
                first, second = moead.plans[pair]
                moead.admit(search.breed([Mating(first, second, weights)])[0], near)
        else:
            moead.breed_together(parents, rivals)


class _Moead:
    def __init__(self, search: Search) -> None:
        self.search, self.rng = search, np.random.default_rng(search.settings.seed)
        self.neighbours = neighbourhoods(search.weights)
        founders = search.initial()
        self.plans, self.values = np.array(founders, object), values_of(founders)
        self.ideal = self.values.min(0)

    def breed_together(self, parents: np.ndarray, rivals: np.ndarray) -> None:
        """A quick way through one generation in the paper's form.

        Most children change nothing, and are passed over. When one takes a parent's place, that parent's
        later children are bred again with the same seeds.
        """
        size = self.search.size
        children, child = _Children(self.search), 0
        children.breed(np.arange(size), self.plans[parents])
        while (child := self._next_that_matters(children, rivals, child)) < size:
            if children.orphaned[child]:
                rows = children.orphaned.nonzero()[0]
                children.breed(rows, self.plans[parents[rows]])
            else:
                self.search.record([children[child]])
                replaced = self.admit(children[child], rivals[child])
                child += 1
                children.orphaned[child:] |= replaced[parents[child:]].any(1)
        self.search.count(size)

    def draw_parents(self, near: np.ndarray) -> np.ndarray:
        if self.rng.random() < NEIGHBOUR_MATING:
            return near[self.rng.choice(len(near), 2, replace=False)]
        return self.rng.permutation(self.search.size)[:2]

    def _next_that_matters(self, children: _Children, rivals: np.ndarray, start: int) -> int:
        values = children.values[start:]
        lowers_ideal = (values < self.ideal).any(1)
        end = _first(children.orphaned[start:] | lowers_ideal | self.search.worth_recording(values))
        return start + _first(self._beats(values[:end, None], rivals[start : start + end]).sum(1) > 0)

    def admit(self, child: Candidate, rivals: np.ndarray) -> np.ndarray:
        """Returns which of the population it replaced."""
        self.ideal = np.minimum(self.ideal, child.values)
        replaced = np.zeros(self.search.size, bool)
        replaced[rivals] = self._beats(child.values, rivals)
        self.plans[replaced], self.values[replaced] = child, child.values
        return replaced

    def _beats(self, values: np.ndarray, rivals: np.ndarray) -> np.ndarray:
        weights = self.search.weights
        held = self._tchebycheff(self.values, weights)
        return self._tchebycheff(values, weights.take(rivals, 0)) < held[rivals]

    def _tchebycheff(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """On normalised objectives, as the two broadcast."""
        scale = self.search.scale
        terms = (values - self.ideal) * scale.raw(weights)
        worst = np.maximum(np.maximum(terms[..., 0], terms[..., 1]), terms[..., 2])
        return worst + CAP_PENALTY * scale.excess(values) if scale.capped else worst


def _first(flags: np.ndarray) -> int:
    """Their number if none is set."""
    return [*flags.tolist(), True].index(True)
