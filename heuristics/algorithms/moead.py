"""MOEA/D (Zhang and Li 2007): its subproblems, and a quick way to run it in the paper's form."""

import numpy as np

from ..candidate import Candidate
from ..paper_form.breeder import kernel_seeds
from ..paper_form.offspring import Offspring, values_of
from ..scale import Scale
from ..search import Search
from .picea_g_td import neighbourhoods

NEIGHBOUR_MATING = 0.9
# MOEA/D knows no constraints, so a plan beyond the user's caps pays this for each front's width of excess.
CAP_PENALTY = 1e3


class NormalisedTchebycheff:
    """Values `F` against `weights`, as they broadcast. The names are those of pymoo's decompositions."""

    def __init__(self, scale: Scale) -> None:
        self.scale = scale

    def do(self, F: np.ndarray, weights: np.ndarray, ideal_point: np.ndarray) -> np.ndarray:
        terms = (F - ideal_point) * self.scale.raw(weights)
        values = np.maximum(np.maximum(terms[..., 0], terms[..., 1]), terms[..., 2])
        return values + CAP_PENALTY * self.scale.excess(F) if self.scale.capped else values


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


class BatchedMoead:
    """Makes pymoo's draws and finds its front, but breeds a generation's children together.

    Most children change nothing, and are passed over. When one takes a parent's place, that parent's later
    children are bred again with the same seeds.
    """

    def __init__(self, search: Search) -> None:
        self.search, self.rng = search, np.random.default_rng(search.seed)
        self.neighbours = neighbourhoods(search.weights)
        self.tchebycheff = NormalisedTchebycheff(search.scale)
        founders = search.initial()
        self.plans, self.values = np.array(founders, object), values_of(founders)
        self.ideal = self.values.min(0)

    def run(self) -> None:
        """Until the search says that its budget is spent."""
        while True:
            self._generation()
            self.search.count(self.search.size)

    def _generation(self) -> None:
        size = self.search.size
        rivals = self.neighbours[self.rng.permutation(size)]  # [child, subproblem that it may take]
        parents = np.array([self._draw_parents(near) for near in rivals])
        children, child = _Children(self.search), 0
        children.breed(np.arange(size), self.plans[parents])
        while (child := self._next_that_matters(children, rivals, child)) < size:
            if children.orphaned[child]:
                rows = children.orphaned.nonzero()[0]
                children.breed(rows, self.plans[parents[rows]])
            else:
                replaced = self._admit(children[child], rivals[child])
                child += 1
                children.orphaned[child:] |= replaced[parents[child:]].any(1)

    def _draw_parents(self, near: np.ndarray) -> np.ndarray:
        if self.rng.random() < NEIGHBOUR_MATING:
            return near[self.rng.choice(len(near), 2, replace=False)]
        return self.rng.permutation(self.search.size)[:2]

    def _next_that_matters(self, children: _Children, rivals: np.ndarray, start: int) -> int:
        values = children.values[start:]
        lowers_ideal = (values < self.ideal).any(1)
        end = _first(children.orphaned[start:] | lowers_ideal | self.search.worth_recording(values))
        return start + _first(self._beats(values[:end, None], rivals[start : start + end]).sum(1) > 0)

    def _admit(self, child: Candidate, rivals: np.ndarray) -> np.ndarray:
        """Returns which of the population it replaced."""
        self.search.record([child])
        self.ideal = np.minimum(self.ideal, child.values)
        replaced = np.zeros(self.search.size, bool)
        replaced[rivals] = self._beats(child.values, rivals)
        self.plans[replaced], self.values[replaced] = child, child.values
        return replaced

    def _beats(self, values: np.ndarray, rivals: np.ndarray) -> np.ndarray:
        weights = self.search.weights
        held = self.tchebycheff.do(self.values, weights, self.ideal)
        return self.tchebycheff.do(values, weights.take(rivals, 0), self.ideal) < held[rivals]


def _first(flags: np.ndarray) -> int:
    """Their number if none is set."""
    return [*flags.tolist(), True].index(True)
