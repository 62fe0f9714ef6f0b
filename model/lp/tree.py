"""A branch-and-bound tree: its nodes, and where to split them. Each search walks it in an order of its own.

Threads may share it, since all that they write to a node is true.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .relaxation import Relaxation
from .weighted import BEST_KNOWN

MOST_NODES = 500_000  # that are kept
FIRST_GUESS = (
    1e-2 * BEST_KNOWN
)  # at the gain of a branch in the first group. It halves with each further one.
LEAST_PROMISE = 1e-6 * BEST_KNOWN


@dataclass(eq=False, slots=True)
class Node:
    """The solutions of `parent` with a decision between `lower` and `upper`."""

    parent: "Node | None" = None
    decision: int = 0
    lower: float = -math.inf
    upper: float = math.inf
    children: tuple["Node", ...] = ()
    # For a search that comes back: weights with the least sum under them, and the values of its solutions.
    planes: tuple[tuple[float, ...], ...] = ()
    reached: tuple[list[float], ...] = ()


class Branch(NamedTuple):
    """A node, and how far it moves a decision from its parent's solution."""

    node: Node
    move: float = 0.0


class Tree:
    """Splits on the decision that promises most, by what splitting on it has gained before (pseudocosts)."""

    tolerance = 1e-4  # within which a decision is whole

    def __init__(self, relaxation: Relaxation) -> None:
        self.size, self._widest, self._groups = 0, relaxation.limits(), [g.ravel() for g in relaxation.whole]
        self._gains = np.zeros(self._widest.shape)  # [down or up, decision]
        self._trials = np.zeros(self._widest.shape)

    @classmethod
    def fractional(cls, values: np.ndarray) -> np.ndarray:
        return np.abs(values - values.round()) > cls.tolerance

    def limits(self, node: Node) -> np.ndarray:
        lower, upper = limits = self._widest.copy()
        while node.parent:
            lower[node.decision] = max(lower[node.decision], node.lower)
            upper[node.decision] = min(upper[node.decision], node.upper)
            node = node.parent
        return limits

    def split(self, node: Node, x: np.ndarray) -> list[Branch]:
        """Two halves that hold every plan of the node; none if the decisions x are whole.

        A node keeps its first halves, so that what is known of them stays of use.
        """
        if (decision := self._choose(x)) is None:
            return []
        if not (halves := node.children):
            below = math.floor(x[decision])
            halves = Node(node, decision, upper=below), Node(node, decision, lower=below + 1)
            if self.size < MOST_NODES:
                node.children, self.size = halves, self.size + 2
        value = float(x[halves[0].decision])
        return [Branch(half, min(max(value, half.lower), half.upper) - value) for half in halves]

    def learn(self, branch: Branch, gain: float) -> None:
        place = int(branch.move > 0), branch.node.decision
        self._gains[place] += gain / abs(branch.move)
        self._trials[place] += 1

    def _choose(self, x: np.ndarray) -> int | None:
        groups = [group[self.fractional(x[group])] for group in self._groups]
        if not len(split := np.concatenate(groups)):
            return None
        guess = np.repeat(FIRST_GUESS / 2.0 ** np.arange(len(groups)), [len(group) for group in groups])
        trials = self._trials[:, split]
        rates = np.where(trials > 0, self._gains[:, split] / trials.clip(1), guess)
        return int(split[(rates * [x[split] % 1, -x[split] % 1]).clip(LEAST_PROMISE).prod(0).argmax()])
