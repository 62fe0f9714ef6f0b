"""The objectives' common scale, and the pull of the user's caps."""

from collections.abc import Sequence

import numpy as np

from ..model.arrays import Arrays
from ..model.plan import Values
from .candidate import Candidate

LEAST_WEIGHT = 1e-6  # no objective is ignored, so that ties are broken by the others


class Scale:
    def __init__(self, caps: Values) -> None:
        self.caps = np.array(caps)
        self.capped = bool(np.isfinite(self.caps).any())
        self.ideal, self.span = np.zeros(3), np.ones(3)
        self.champions: list[Candidate] = []  # the best in each objective, caps or no caps
        self._pressure = np.where(np.isfinite(self.caps), 0.1, 0.0)
        self.fixed = False

    def guess(self, data: Arrays) -> None:
        """Orders of magnitude for the first plans: a trip for every visit, and all demand unmet."""
        depots, visits = len(data.rent), data.active.sum(0)
        hours, distance = (
            2 * visits @ np.nan_to_num(matrix[:depots, depots:].min(0), posinf=0.0)
            for matrix in (data.travel_time, data.distance)
        )
        cost = data.cost_per_distance * distance + data.shortage_penalty * data.demand.sum()
        guess = np.array([hours / 2 + data.start_time.mean(), cost + data.rent.mean(), 2.0 * visits.sum()])
        self.span = np.where(guess > 0, guess, 1.0)

    def update(self, feasible: Sequence[Candidate], front: np.ndarray) -> None:
        """Span the front; while that has too few plans to show a range, span the champions."""
        pool = [*self.champions, *feasible]
        if not pool:
            return
        values = np.array([candidate.values for candidate in pool])
        self.champions = [pool[row] for row in values.argmin(0)]
        if not self.fixed:
            known = front if len(front) >= 3 else np.array([champion.values for champion in self.champions])
            self.ideal = known.min(0)
            self.span = np.maximum(np.ptp(known, axis=0), 0.01 * np.maximum(self.ideal, 1e-2))

    def normalised(self, values: np.ndarray) -> np.ndarray:
        return (values - self.ideal) / self.span

    def excess(self, values: np.ndarray) -> np.ndarray:
        """How far beyond the caps each plan lies; 0 within them."""
        return (np.maximum(0.0, values - self.caps * (1 + 1e-9)) / self.span).sum(-1)

    def raw(self, weights: np.ndarray) -> np.ndarray:
        """Weights on normalised objectives as weights in the objectives' own units."""
        return np.maximum(weights, LEAST_WEIGHT) / self.span

    def steered(self, weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return self.raw(weights + self._pressure * rng.lognormal(0, 1, 3) if self.capped else weights)

    def press(self, children: np.ndarray) -> None:
        """Raise a cap's extra weight while most children break it, and lower it while most keep it."""
        if self.capped:
            breaking = (children > self.caps).mean(0)
            self._pressure = np.clip(self._pressure * 4 ** (breaking - 0.4), 1e-6, 1e6) * np.isfinite(
                self.caps
            )
