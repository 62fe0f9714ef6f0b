"""Branch, price and cut on one relaxation, in steps short enough to stop between."""

import heapq
from collections.abc import Callable, Generator, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from .program import Offer, Solution
from .relaxation import Relaxation
from .weighted import BEST_KNOWN

CLOSED = 1e-6 * BEST_KNOWN
WHOLE = 1e-4
# Each kind of work gives way to the next when it promises less than this share of the gap that is left.
PRICING_PATIENCE = 0.01
CUTTING_PATIENCE = 0.02
BRANCHING_PATIENCE = 0.1
ROUNDS_JUDGED = 2
FIRST_REVIEW = 16
# Pricing at a mix of the best duals so far and the newest damps their swings (Wentges 1997).
SMOOTHING = 0.5


class Branch(NamedTuple):
    up: int
    column: int
    move: float


class Node(NamedTuple):
    bound: float
    number: int
    limits: np.ndarray  # [lower or upper, whole-number column]
    branch: Branch | None = None
    final: bool = False


class Search:
    """Always works on the weakest node, whose bound holds for every plan. Nothing is ever pruned."""

    def __init__(self, relaxation: Relaxation, seconds: Callable[[], float]) -> None:
        self.nodes = 0
        self._relaxation, self._program, self._seconds = relaxation, relaxation.program, seconds
        self._goal = BEST_KNOWN - relaxation.problem.constant
        self._bound, self._others = 0.0, np.inf  # of the node in hand, and of all the rest
        self._next_review, self._gap_at_review = FIRST_REVIEW, np.inf
        groups = relaxation.whole
        self._whole = np.concatenate([group.ravel() for group in groups])
        # What a unit of rounding down or up has gained, on average; rents are the first guess.
        guess = np.concatenate([np.full(group.size, 0.5**rank) for rank, group in enumerate(groups)])
        self._gains = np.tile(guess * 1e-2 * BEST_KNOWN, (2, 1))
        self._trials = np.zeros(self._gains.shape)

    @property
    def closed(self) -> bool:
        return min(self._bound, self._others) >= self._goal - CLOSED

    def bounds(self, until_stalled: bool = False) -> Iterator[float]:
        """Valid bounds that never fall, until they meet the best known plan or can rise no further."""
        columns, numbers = self._program.columns[self._whole], count(1)
        heap = [Node(0.0, 0, np.array([columns["lower"], columns["upper"]]))]
        while not (heap[0].final or (until_stalled and self._stalled(heap[0].bound))):
            node = heapq.heappop(heap)
            self.nodes += 1
            self._bound, self._others = node.bound, heap[0].bound if heap else np.inf
            self._program.restrict(self._whole, *node.limits)
            values, exhausted = yield from self._tighten()
            self._learn(node)
            if self._bound < self._goal - CLOSED and self._fractional(values).any():
                for limits, branch in self._children(node, values):
                    heapq.heappush(heap, Node(self._bound, -next(numbers), limits, branch))
            else:
                # Whole numbers that no plan has can still look cheap by missing a row just a little.
                final = exhausted and not self._program.stiffen(values)
                heapq.heappush(heap, Node(self._bound, -next(numbers), node.limits, final=final))
            if self.closed:
                return

    def _stalled(self, bound: float) -> bool:
        """Judged whenever the number of nodes has doubled."""
        if self.nodes < self._next_review:
            return False
        gap, earlier = self._goal - bound, self._gap_at_review
        self._next_review, self._gap_at_review = 2 * self.nodes, gap
        return gap > (1 - BRANCHING_PATIENCE) * earlier

    def _tighten(self) -> Generator[float, None, tuple[np.ndarray, bool]]:
        """Price and cut at one node while that pays. Returns its values, and whether no cut is left."""
        objectives = [-np.inf] * (ROUNDS_JUDGED if self.nodes > 1 else 3 * ROUNDS_JUDGED)
        while True:
            solution = yield from self._price_out()
            gap = self._goal - self._bound
            if gap < CLOSED or solution.objective - objectives.pop(0) < CUTTING_PATIENCE * gap:
                return solution.values, False
            if not self._relaxation.separate(solution.values):
                return solution.values, True
            objectives.append(solution.objective)

    def _price_out(self) -> Generator[float, None, Solution]:
        """Add columns until none improves. A call of HiGHS that ran out of time is priced, then resumed."""
        centre, height = None, -np.inf
        while True:
            solution = self._program.solve(self._seconds())
            if solution.optimal:
                self._program.purge()
            trials = [solution.duals]
            if centre is not None and solution.optimal:
                trials.insert(0, SMOOTHING * centre + (1 - SMOOTHING) * solution.duals)
            for duals in trials:
                # The price of a purged cut would count in the bound but no longer in pricing.
                duals = duals * self._program.holds(np.arange(len(duals)))
                saving, offers = self._relaxation.price(duals)
                if (bound := self._program.lagrangian(duals) + saving) > height:
                    centre, height = duals, bound
                self._bound = max(self._bound, bound)
                yield self._relaxation.problem.constant + min(self._bound, self._others)
                if self._close_enough(solution):
                    return solution
                if not solution.optimal or self._accept(offers, solution):
                    break
            else:
                return solution

    def _accept(self, offers: list[Offer], solution: Solution) -> int:
        return sum(self._program.accept(offer, solution.duals) for offer in offers)

    def _close_enough(self, solution: Solution) -> bool:
        gap = self._goal - self._bound
        patience = PRICING_PATIENCE * gap if self._fractional(solution.values).any() else CLOSED / 2
        return gap < CLOSED or (solution.optimal and solution.objective - self._bound < patience)

    def _fractional(self, values: np.ndarray) -> np.ndarray:
        return np.abs(values[self._whole] - values[self._whole].round()) > WHOLE

    def _children(self, node: Node, values: np.ndarray) -> Iterator[tuple[np.ndarray, Branch]]:
        moves = np.array([values[self._whole] % 1, -values[self._whole] % 1])
        promise = (self._gains * moves).clip(CLOSED).prod(0)
        column = int(np.argmax(promise * self._fractional(values)))
        below = np.floor(values[self._whole[column]])
        for up in (0, 1):
            limits = node.limits.copy()
            limits[1 - up, column] = below + up
            yield limits, Branch(up, column, moves[up, column])

    def _learn(self, node: Node) -> None:
        if node.branch is not None:
            place = node.branch[:2]
            gain = (min(self._bound, self._goal) - node.bound) / node.branch.move
            self._trials[place] += 1
            self._gains[place] += (gain - self._gains[place]) / self._trials[place]
