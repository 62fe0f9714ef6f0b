"""Branch, price and cut for one weighted sum: on ever stronger relaxations, each until it has stalled."""

import heapq
from collections.abc import Callable, Generator, Iterator
from itertools import count

import numpy as np

from ..front import ALONE, Bound
from ..lp.errors import SolverError
from ..lp.relaxation import Relaxation
from ..lp.tightening import CLOSED, Tightening
from ..lp.tree import Branch, Node, Tree
from ..lp.weighted import BEST_KNOWN, Weighted
from ..plan import Values
from ..problem import Problem
from ..settings import Progress
from .corners import ROUNDING
from .relaxations.ladder import ladder
from .relaxations.ng_routes import KnownPlans
from .targets import relative_gap

# A relaxation gives way to the next when doubling its nodes closes less than this share of the gap.
BRANCHING_PATIENCE = 0.1
FIRST_REVIEW = 16


def weakest_first(
    relaxation: Relaxation, seconds: Callable[[], float], until_stalled: bool = False
) -> Iterator[float]:
    """Valid bounds that never fall, until they meet the best known plan or can rise no further.

    The weakest node's bound holds for every plan. Nothing is ever pruned.
    """
    tree, newest_first, review, gap_at_review = Tree(relaxation), count(0, -1), FIRST_REVIEW, np.inf
    # A node on which nothing more can be done leaves only its bound.
    heap: list[tuple[float, int, Branch | None]] = [(float(relaxation.lp.constant[0]), 1, Branch(Node()))]
    for nodes in count(1):
        bound, _, branch = heapq.heappop(heap)
        if branch is None or (nodes > 1 and BEST_KNOWN - bound < CLOSED):
            return
        if until_stalled and nodes > review:
            if BEST_KNOWN - bound > (1 - BRANCHING_PATIENCE) * gap_at_review:
                return
            review, gap_at_review = 2 * review, BEST_KNOWN - bound
        relaxation.restrict(tree.limits(branch.node))
        work, others = Tightening(relaxation, seconds, BEST_KNOWN, bound), heap[0][0] if heap else np.inf
        for _ in work.steps(at_root=nodes == 1):
            yield min(work.bound, others)
        if branch.move:
            tree.learn(branch, min(work.bound, BEST_KNOWN) - bound)
        halves = [] if work.bound > BEST_KNOWN - CLOSED else tree.split(branch.node, work.solution.values)
        for part in halves or [Branch(branch.node) if work.can_go_on() else None]:
            heapq.heappush(heap, (work.bound, next(newest_first), part))


class WeightedSum:
    """`best_known` sets the scale and says when to stop; no bound rests on it."""

    def __init__(self, weights: Values, best_known: float, units: np.ndarray) -> None:
        self.bound, self.best_known = Bound(weights, 0.0, "no objective is negative"), best_known
        self._unit = float(units @ weights)

    @property
    def gap(self) -> float:
        return relative_gap(self.best_known, self.bound.value, self._unit)

    def share(self) -> float:
        """Single objectives get more time than sums, and gaps below 1% get less."""
        return (4 if self.bound.weights in ALONE else 1) * min(1.0, max(0.05, self.gap / 0.01))

    def steps(
        self,
        problem: Problem,
        serves: np.ndarray,
        plans: KnownPlans,
        seconds: Callable[[], float],
        notice: Progress,
    ) -> Generator[None, None, None]:
        weights, highest = self.bound.weights, 0.0
        weighted = Weighted(problem, np.multiply(weights, BEST_KNOWN / self.best_known), serves)
        kinds = ladder(weighted, plans_known=len(plans.values) > 0)
        for kind in kinds:
            plans.suggest(relaxation := kind(weighted), plans.values @ weights)
            try:
                for highest in weakest_first(relaxation, seconds, until_stalled=kind is not kinds[-1]):
                    if (value := self.best_known * (highest / BEST_KNOWN - ROUNDING)) > self.bound.value:
                        self.bound = Bound(weights, value, kind.method)
                    yield
            except SolverError as error:
                notice(f"the {kind.method} relaxation stopped early, and its bound so far holds: {error}")
            if highest > BEST_KNOWN - CLOSED:
                return
