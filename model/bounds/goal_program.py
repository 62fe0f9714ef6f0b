"""A linear program that asks how close its solutions come to a target in all three objectives at once."""

import numpy as np
from numpy.typing import ArrayLike

from .program import EXCESS, LISTED, Program


class GoalProgram(Program):
    """Minimises the largest excess over the target. The duals of the three goals are then the best weights.

    The goals are on record as `measure <= 0`, without the excess, whatever HiGHS is aiming at.
    So `lagrangian` bounds the weighted sum of the measures, and that bound outlasts the target.
    """

    def __init__(self, artificial_cost: float, columns_per_row: int = 4) -> None:
        super().__init__(artificial_cost, columns_per_row)
        self._goals = self.add_rows(upper=np.zeros(3))
        self._excess = int(self._new_columns(1.0, np.inf, EXCESS))
        self._limits, self._rates = np.zeros(3), np.ones(3)

    def add_columns(
        self, cost: ArrayLike, upper: ArrayLike, kind: int = LISTED, tag: ArrayLike = 0
    ) -> np.ndarray:
        ids = self._new_columns(np.zeros(np.shape(cost)[:-1]), upper, kind, tag)
        self.put(self._goals, ids[..., None], cost)
        return ids

    def weights(self, duals: np.ndarray) -> np.ndarray:
        return -duals[self._goals]

    def least_objective(self, weights: np.ndarray, weighted_sum: float) -> float:
        used = weights > 0
        if not used.any():
            return 0.0
        return float((weighted_sum - weights[used] @ self._limits[used]) / (weights @ self._rates))

    def aim(self, limits: np.ndarray, rates: np.ndarray) -> None:
        """Ask for measures of at most `limits` + `rates` x the excess."""
        self._load()
        self._limits, self._rates = limits, rates
        for goal, limit, rate in zip(self._goals.tolist(), limits, rates):
            self._highs.changeCoeff(goal, self._excess, -rate)
            self._highs.changeRowBounds(goal, -np.inf, limit)
