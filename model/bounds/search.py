"""Branch, price and cut for one weighted sum, on one relaxation."""

import heapq
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from .branching import Branch, Branching
from .relaxations.relaxation import Relaxation
from .tightening import CLOSED, Tightening
from .weighted import BEST_KNOWN

# A relaxation gives way to the next when branching promises less than this share of the gap that is left.
BRANCHING_PATIENCE = 0.1
FIRST_REVIEW = 16


class Node(NamedTuple):
    bound: float
    number: int
    limits: np.ndarray
    branch: Branch | None = None
    final: bool = False


class Search:
    """Always works on the weakest node, whose bound holds for every plan. Nothing is ever pruned."""

    def __init__(self, relaxation: Relaxation, seconds: Callable[[], float]) -> None:
        self.nodes, self.closed = 0, False
        self._relaxation, self._seconds, self._branching = relaxation, seconds, Branching(relaxation)
        self._constant = float(relaxation.problem.constant[0])
        self._goal = BEST_KNOWN - self._constant
        self._next_review, self._gap_at_review = FIRST_REVIEW, np.inf

    def bounds(self, until_stalled: bool = False) -> Iterator[float]:
        """Valid bounds that never fall, until they meet the best known plan or can rise no further."""
        program, whole, numbers = self._relaxation.program, self._relaxation.whole_columns, count(1)
        heap = [Node(0.0, 0, self._branching.widest_limits)]
        while not (self.closed or heap[0].final or (until_stalled and self._stalled(heap[0].bound))):
            node = heapq.heappop(heap)
            self.nodes += 1
            others = heap[0].bound if heap else np.inf
            program.restrict(whole, *node.limits)
            work = Tightening(self._relaxation, self._seconds, self._goal, node.bound)
            for _ in work.steps(at_root=self.nodes == 1):
                yield self._constant + min(work.bound, others)
            if node.branch is not None:
                self._branching.learn(node.branch, min(work.bound, self._goal) - node.bound)
            still_open = work.bound < self._goal - CLOSED
            if still_open and (children := self._branching.children(node.limits, work.values[whole])):
                for limits, branch in children:
                    heapq.heappush(heap, Node(work.bound, -next(numbers), limits, branch))
            else:
                # Whole numbers that no plan has can still look cheap by missing a row just a little.
                final = work.exhausted and not program.stiffen(work.values)
                heapq.heappush(heap, Node(work.bound, -next(numbers), node.limits, final=final))
            self.closed = heap[0].bound >= self._goal - CLOSED

    def _stalled(self, bound: float) -> bool:
        """Judged whenever the number of nodes has doubled."""
        if self.nodes < self._next_review:
            return False
        gap, earlier = self._goal - bound, self._gap_at_review
        self._next_review, self._gap_at_review = 2 * self.nodes, gap
        return gap > (1 - BRANCHING_PATIENCE) * earlier
