"""Decoded chromosomes, as a sequence of candidates."""

from collections.abc import Sequence

import numpy as np

from ...model.problem import Problem
from ..candidate import Candidate, penalty
from ..scoring import FAULTS
from ..tours import copied
from .chromosome import Chromosomes, Decoded


class Offspring(Sequence[Candidate]):
    """A candidate is made only when asked for: that takes longer than decoding, and few survive."""

    def __init__(self, data: Problem, genes: Chromosomes, decoded: Decoded) -> None:
        self._genes, self._decoded = genes, decoded
        self._penalties = penalty(data, *decoded.scores[:, FAULTS:].T)
        self.values = decoded.scores[:, :FAULTS] + self._penalties[:, None]
        self._made: dict[int, Candidate] = {}

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, row: int) -> Candidate:  # pyright: ignore[reportIncompatibleMethodOverride]
        """With copies, since one archived view would keep all the others in memory."""
        if row not in self._made:
            tours, quantity = copied(self._decoded.tours[row]), self._decoded.quantity[row].copy()
            faults, met = self._decoded.scores[row, FAULTS:].tolist()
            values, feasible = self.values[row].copy(), not self._penalties[row]
            genes = b"".join([vector[row].tobytes() for vector in self._genes])
            self._made[row] = Candidate(tours, quantity, quantity, values, not faults, feasible, met, genes)
        return self._made[row]


def values_of(plans: Sequence[Candidate]) -> np.ndarray:
    return plans.values if isinstance(plans, Offspring) else np.array([plan.values for plan in plans])
