"""Pricing and cutting at one node of a search, in steps short enough to stop between."""

from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from .master import LEAST_EXCESS, Offer, Solution
from .relaxation import Relaxation
from .tree import Tree
from .weighted import BEST_KNOWN

CLOSED = 1e-6 * BEST_KNOWN
# Each kind of work gives way to the next when it promises less than this share of the gap that is left.
PRICING_PATIENCE = 0.01
CUTTING_PATIENCE = 0.02
ROUNDS_JUDGED = 2
SOLVES_BETWEEN_CUTS = 3
MOST_PENALTY = 1e3  # times the first. A higher one would trouble the simplex method.


class Tightening:
    """Raises `bound`, on the program's objective, toward `goal`.

    At every step, no plan of the node has a sum of the measures, by `weights`, below `weighted_sum`.
    """

    solution: Solution  # the latest

    def __init__(
        self,
        relaxation: Relaxation,
        seconds: Callable[[], float],
        goal: float,
        bound: float = LEAST_EXCESS,
        patience: float = PRICING_PATIENCE,
    ) -> None:
        self.bound, self.weights, self.weighted_sum = bound, np.zeros_like(relaxation.lp.constant), 0.0
        self._relaxation, self._lp, self._seconds = relaxation, relaxation.lp, seconds
        self._goal, self._patience, self._exhausted = goal, patience, False
        self._centre, self._height = None, -np.inf  # the best duals so far, and their bound

    def steps(self, at_root: bool) -> Iterator[None]:
        """Price and cut while that pays."""
        rounds = 1 if self._relaxation.cuts_while_pricing else ROUNDS_JUDGED * (3 if at_root else 1)
        objectives = [-np.inf] * rounds
        while not self._exhausted:
            yield from self.pricing()
            gap, gain = self._goal - self.bound, self.solution.objective - objectives.pop(0)
            if gap < CLOSED or gain < max(CUTTING_PATIENCE, self._patience) * gap:
                return
            self._exhausted = not self._relaxation.separate(self.solution.values)
            objectives.append(self.solution.objective)

    def pricing(self) -> Iterator[None]:
        """Add columns until none improves. A call of HiGHS that ran out of time is priced, then resumed."""
        solves = count()
        while True:
            solution = self.solution = self._lp.solve(self._seconds())
            for duals in self._trials():
                offers = self._price(duals)
                yield
                if self._close_enough():
                    return
                if not solution.optimal or sum(self._lp.accept(offer, solution.duals) for offer in offers):
                    break
            else:
                return
            cutting = solution.optimal and self._relaxation.cuts_while_pricing
            if cutting and not next(solves) % SOLVES_BETWEEN_CUTS:
                self._relaxation.separate(solution.values)

    def can_go_on(self) -> bool:
        """With whole numbers: whether a cut is left, or the penalty on a missed row could be raised.

        Whole numbers that no plan has can still look cheap by missing a row just a little.
        """
        lp = self._lp
        may_rise = lp.penalty < MOST_PENALTY * self._relaxation.penalty
        if raised := self._exhausted and may_rise and lp.misses_rows(self.solution):
            lp.set_penalty(10 * lp.penalty)
        return raised or not self._exhausted

    def _trials(self) -> Iterator[np.ndarray]:
        """Pricing at a mix of the best duals so far and the newest damps their swings (Wentges 1997)."""
        if self.solution.optimal and self._centre is not None:
            share, older = self._relaxation.smoothing, len(self._centre)
            mix = (1 - share) * self.solution.duals
            # The price of a purged cut would count in the bound but no longer in pricing.
            mix[:older] += share * self._centre * self._lp.rows["held"][:older]
            yield mix
        yield self.solution.duals

    def _price(self, duals: np.ndarray) -> list[Offer]:
        (weighted_sum, offers), weights = self._relaxation.price(duals), self._lp.weights(duals)
        bound = self._lp.least_objective(weights, weighted_sum)
        if bound > self._height:
            self._centre, self._height = duals, bound
        if (bound := max(bound, LEAST_EXCESS)) > self.bound:
            self.bound, self.weights, self.weighted_sum = bound, weights, weighted_sum
        return offers

    def _close_enough(self) -> bool:
        relaxation, solution, gap = self._relaxation, self.solution, self._goal - self.bound
        can_split = Tree.fractional(solution.values[relaxation.whole_decisions]).any()
        patience = self._patience * gap if can_split or relaxation.cuts_while_pricing else CLOSED / 2
        return gap < CLOSED or (solution.optimal and solution.objective - self.bound < patience)
