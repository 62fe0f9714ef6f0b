"""Which whole number to branch on, judged by what branching on it has gained before."""

from typing import NamedTuple

import numpy as np

from .relaxations.relaxation import Relaxation
from .weighted import BEST_KNOWN

WHOLE = 1e-4
LEAST_PROMISE = 1e-6 * BEST_KNOWN


class Branch(NamedTuple):
    up: int
    column: int
    move: float


def fractional(values: np.ndarray) -> np.ndarray:
    return np.abs(values - values.round()) > WHOLE


class Branching:
    """Columns are the relaxation's `whole_columns`, and limits are [lower or upper, column]."""

    def __init__(self, relaxation: Relaxation) -> None:
        columns = relaxation.program.columns[relaxation.whole_columns]
        self.widest_limits = np.array([columns["lower"], columns["upper"]])
        # What a unit of rounding down or up has gained, on average; rents are the first guess.
        guess = np.concatenate(
            [np.full(group.size, 0.5**rank) for rank, group in enumerate(relaxation.whole)]
        )
        self._gains = np.tile(guess * 1e-2 * BEST_KNOWN, (2, 1))
        self._trials = np.zeros(self._gains.shape)

    def children(self, limits: np.ndarray, values: np.ndarray) -> list[tuple[np.ndarray, Branch]]:
        """Two halves that hold every plan within the limits, but not these values; none if they are whole."""
        if not fractional(values).any():
            return []
        moves = np.array([values % 1, -values % 1])
        promise = (self._gains * moves).clip(LEAST_PROMISE).prod(0)
        column, halves = int(np.argmax(promise * fractional(values))), [limits.copy(), limits.copy()]
        halves[0][1, column], halves[1][0, column] = np.floor(values[column]), np.ceil(values[column])
        return [(half, Branch(up, column, moves[up, column])) for up, half in enumerate(halves)]

    def learn(self, branch: Branch, gain: float) -> None:
        place = branch[:2]
        self._trials[place] += 1
        self._gains[place] += (gain / branch.move - self._gains[place]) / self._trials[place]
