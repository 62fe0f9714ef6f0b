"""Pricing and cutting at one node of a search, in steps short enough to stop between."""

from collections.abc import Callable, Generator, Iterator
from itertools import count

import numpy as np

from .branching import fractional
from .program import Offer, Solution
from .relaxations.relaxation import Relaxation
from .weighted import BEST_KNOWN

CLOSED = 1e-6 * BEST_KNOWN
# Each kind of work gives way to the next when it promises less than this share of the gap that is left.
PRICING_PATIENCE = 0.01
CUTTING_PATIENCE = 0.02
ROUNDS_JUDGED = 2
SOLVES_BETWEEN_CUTS = 3


class Tightening:
    """Raises `bound`, on the program's objective, toward `goal`.

    At every step, no plan of the node has a sum of the measures, by `weights`, below `weighted_sum`.
    """

    def __init__(
        self,
        relaxation: Relaxation,
        seconds: Callable[[], float],
        goal: float,
        bound: float = 0.0,
        patience: float = PRICING_PATIENCE,
    ) -> None:
        self.bound, self.weights, self.weighted_sum = bound, np.zeros_like(relaxation.problem.constant), 0.0
        self.values = np.empty(0)  # of the columns, once the steps have ended
        self.exhausted = False  # whether they ended because no cut is left
        self._relaxation, self._program, self._seconds = relaxation, relaxation.program, seconds
        self._goal, self._patience, self._whole = goal, patience, relaxation.whole_columns
        self._centre, self._height = None, -np.inf  # the best duals so far, and their bound

    def steps(self, at_root: bool) -> Iterator[None]:
        """Price and cut while that pays."""
        rounds = 1 if self._relaxation.cuts_while_pricing else ROUNDS_JUDGED * (3 if at_root else 1)
        objectives = [-np.inf] * rounds
        while True:
            solution = yield from self._price_out()
            self.values, gap = solution.values, self._goal - self.bound
            gain = solution.objective - objectives.pop(0)
            if gap < CLOSED or gain < max(CUTTING_PATIENCE, self._patience) * gap:
                return
            if not self._relaxation.separate(solution.values):
                self.exhausted = True
                return
            objectives.append(solution.objective)

    def _price_out(self) -> Generator[None, None, Solution]:
        """Add columns until none improves. A call of HiGHS that ran out of time is priced, then resumed."""
        solves = count()
        while True:
            solution = self._program.solve(self._seconds())
            for duals in self._trials(solution):
                offers = self._price(duals)
                yield
                if self._close_enough(solution):
                    return solution
                if not solution.optimal or self._accept(offers, solution):
                    break
            else:
                return solution
            if (
                solution.optimal
                and self._relaxation.cuts_while_pricing
                and not next(solves) % SOLVES_BETWEEN_CUTS
            ):
                self._relaxation.separate(solution.values)

    def _trials(self, solution: Solution) -> Iterator[np.ndarray]:
        """Pricing at a mix of the best duals so far and the newest damps their swings (Wentges 1997)."""
        if solution.optimal and self._centre is not None:
            # The price of a purged cut would count in the bound but no longer in pricing.
            centre = np.pad(self._centre, (0, len(solution.duals) - len(self._centre)))
            centre *= self._program.holds(np.arange(len(centre)))
            share = self._relaxation.smoothing
            yield share * centre + (1 - share) * solution.duals
        yield solution.duals

    def _price(self, duals: np.ndarray) -> list[Offer]:
        saving, offers = self._relaxation.price(duals)
        weights, weighted_sum = self._program.weights(duals), self._program.lagrangian(duals) + saving
        bound = self._program.least_objective(weights, weighted_sum)
        if bound > self._height:
            self._centre, self._height = duals, bound
        if bound > self.bound:
            self.bound, self.weights = bound, weights
            self.weighted_sum = weighted_sum + float(weights @ self._relaxation.problem.constant)
        return offers

    def _accept(self, offers: list[Offer], solution: Solution) -> int:
        return sum(self._program.accept(offer, solution.duals) for offer in offers)

    def _close_enough(self, solution: Solution) -> bool:
        gap = self._goal - self.bound
        last_chance = not (
            self._relaxation.cuts_while_pricing or fractional(solution.values[self._whole]).any()
        )
        patience = CLOSED / 2 if last_chance else self._patience * gap
        return gap < CLOSED or (solution.optimal and solution.objective - self.bound < patience)
