"""The objectives' common scale, and the pull of the user's caps."""

from collections.abc import Sequence

import numpy as np

from ..model.plan import Values
from ..model.problem import Problem
from .candidate import Candidate
from .deliveries.allocator import COST

LEAST_WEIGHT = 1e-6  # no objective is ignored, so that ties are broken by the others
FEWEST_FOR_A_SPAN = 3  # plans in a front
WIDEST_COST = 30.0  # times the least cost; a wider range comes from a penalty that means "must serve"
COST_RANGES = (np.inf, np.inf, np.inf, WIDEST_COST, 3.0, 0.5)  # that children then see, in the same terms
# A cap's extra weight starts here, and settles where this share of the children break it: near the cap.
FIRST_PRESSURE, SHARE_BEYOND_A_CAP = 0.1, 0.4


class Scale:
    def __init__(self, caps: Values) -> None:
        self.caps = np.array(caps)
        self.capped = bool(np.isfinite(self.caps).any())
        self.ideal, self.span = np.zeros(3), np.ones(3)
        self.champions: list[Candidate] = []  # the best in each objective, caps or no caps
        self._pressure = np.where(np.isfinite(self.caps), FIRST_PRESSURE, 0.0)
        self.pursued: int | None = None  # the one objective of a search that wants no front
        self._spend = self._dearest = 1.0
        self._spanned: np.ndarray | None = None  # the front that the scale was last fitted to

    def guess(self, problem: Problem) -> None:
        """Orders of magnitude for the first plans: a trip for every visit, and all demand unmet."""
        depots, visits = len(problem.rent), problem.active.sum(0)
        hours, distance = (
            2 * (visits * np.nan_to_num(matrix[:depots, depots:].min(0), posinf=0.0)).sum()
            for matrix in (problem.travel_time, problem.distance)
        )
        spend = problem.cost_per_distance * distance + problem.rent.mean()
        cost = spend + problem.shortage_penalty * problem.demand.sum()
        guess = np.array([hours / 2 + problem.start_time.mean(), cost, 2.0 * visits.sum()])
        self.span, self._spanned = np.where(guess > 0, guess, 1.0), None
        self._spend, self._dearest = spend + problem.fixed_cost.mean() or self.span[COST], self.span[COST]

    def pursue(self, objective: int) -> None:
        """Keep the guess as the scale. But beside a huge penalty, ties in cost would take in all spending."""
        self.pursued, self._spanned = objective, None
        self._fit_cost(self._spend)

    def update(self, feasible: Sequence[Candidate], front: np.ndarray) -> None:
        """Span the front; while that has too few plans to show a range, span the champions."""
        pool = [*self.champions, *feasible]
        if not pool:
            return
        values = np.array([candidate.values for candidate in pool])
        champions = [pool[row] for row in values.argmin(0).tolist()]
        if front is self._spanned and champions == self.champions:
            return
        self.champions, self._spanned = champions, front
        self._fit_cost(values[:, COST].min())
        if self.pursued is None:
            known = front if len(front) >= FEWEST_FOR_A_SPAN else values[values.argmin(0)]
            self.ideal = known.min(0)
            self.span = np.maximum(np.ptp(known, axis=0), 0.01 * np.maximum(self.ideal, 1e-2))

    def _fit_cost(self, cheapest: float) -> None:
        if self.pursued == COST:
            self.span[COST] = min(self._dearest, WIDEST_COST * max(cheapest, self._spend))

    def normalised(self, values: np.ndarray) -> np.ndarray:
        return (values - self.ideal) / self.span

    def excess(self, values: np.ndarray) -> np.ndarray:
        """How far beyond the caps each plan lies; 0 within them."""
        return (np.maximum(0.0, values - self.caps * (1 + 1e-9)) / self.span).sum(-1)

    def raw(self, weights: np.ndarray) -> np.ndarray:
        """Weights on normalised objectives as weights in the objectives' own units."""
        return np.maximum(weights, LEAST_WEIGHT) / self.span

    def pressed(self, weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Raw weights, with the caps' pull."""
        return self.raw(weights + self._pressure * rng.lognormal(0, 1, 3) if self.capped else weights)

    def steered(self, weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Where a huge penalty stretches the range of cost, some children must still see what is spent."""
        raw, stretch = self.pressed(weights, rng), self.span[COST] / self.modest_span()[COST]
        if stretch > 1 and self.pursued is None and weights[COST] > 0:
            alone = weights.argmax() == COST and weights.min() == 0
            raw[COST] *= max(1.0, stretch * (1.0 if alone else WIDEST_COST / rng.choice(COST_RANGES)))
        return raw

    def modest_span(self) -> np.ndarray:
        """Without what a huge penalty adds."""
        return np.minimum(self.span, (np.inf, WIDEST_COST * max(self.ideal[COST], self._spend), np.inf))

    def press(self, children: np.ndarray) -> None:
        """Raise a cap's extra weight while most children break it, and lower it while most keep it."""
        if self.capped:
            breaking = (children > self.caps).mean(0)
            pressure = np.clip(self._pressure * 4 ** (breaking - SHARE_BEYOND_A_CAP), 1e-6, 1e6)
            self._pressure = pressure * np.isfinite(self.caps)
