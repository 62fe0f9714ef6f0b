"""Optimal deliveries for fixed routes."""

import math

import numpy as np

from ...model.arrays import DISUTILITY_SLOPES, Arrays
from ..candidate import Candidate, scored
from ..tours import empty_tours
from .flow import MOST_ARCS_PER_VISIT, TOP_WORTH, Deliveries, FlowTotals, Order, Worth, solve_flow
from .simplex import ARC, NODE, Graph

COST, DISUTILITY = 1, 2
TIE_BREAK = 1e-6
MOST_CHORDS = 12


class Allocator:
    """Decides how much each stop gets. Weights are on (time, cost, disutility), in their own units."""

    def __init__(self, data: Arrays) -> None:
        self.data = data
        self._no_promises = np.zeros_like(data.need)
        references = data.reference[data.active] if data.active.any() else np.ones(1)
        self._steepest = float(DISUTILITY_SLOPES[-1] / references.min())
        largest = max(1.0, np.maximum(data.need[-1], 0).sum(), data.capacity.max())
        self._ticks = 1.0 if data.whole_units else 10.0 ** min(9, math.floor(18 - math.log10(largest)))
        # Under these weights a unit of shortage counts about the same in cost and in disutility.
        even = np.array([0.0, 1 / (data.shortage_penalty or 1.0), float(np.median(references))])
        self.extreme_weights = even * (0, 1, TIE_BREAK), even * (0, TIE_BREAK, 1)

    def worth(self, weights: np.ndarray) -> Worth:
        return Worth(float(weights[COST] * self.data.shortage_penalty), float(weights[DISUTILITY]))

    def order(self, weights: np.ndarray, guess: np.ndarray, promised: np.ndarray | None = None) -> Order:
        worth = self.worth(weights)
        cents = TOP_WORTH / (worth.unit + worth.fairness * self._steepest or 1.0)
        return Order(worth, self._no_promises if promised is None else promised, guess, self._ticks, cents)

    def workspace(self) -> tuple[Graph, FlowTotals, Deliveries]:
        visits, depots = self.data.need, self.data.supply
        arcs, nodes = MOST_ARCS_PER_VISIT * visits.size + depots.size, 1 + 2 * visits.size + depots.size
        return (
            Graph(np.empty(arcs, ARC), np.empty(nodes, NODE), np.empty((arcs, 2), np.int32)),
            FlowTotals(np.zeros(visits.shape, np.int64), np.empty(depots.shape[1], np.int64)),
            Deliveries(np.zeros(visits.shape), np.zeros(visits.shape), np.zeros(visits.shape)),
        )

    def solve(
        self, tours: np.ndarray, weights: np.ndarray, guess: np.ndarray, promised: np.ndarray | None = None
    ) -> Deliveries:
        """`guess` only speeds the solution up; see `flow.Order`."""
        graph, totals, deliveries = self.workspace()
        solve_flow(self.data, tours, self.order(weights, guess, promised), graph, totals, deliveries)
        return deliveries

    def best(self, start: Candidate, weights: np.ndarray, promised: np.ndarray | None = None) -> Candidate:
        """The same routes with their best deliveries."""
        return scored(
            self.data, start.tours, self.solve(start.tours, weights, start.quantity, promised).quantity
        )

    def pooled(self) -> np.ndarray:
        """The fairest quantities if all supply lay in one depot and every point had the largest vehicle."""
        data = self.data
        supply = np.zeros_like(data.supply)
        supply[:, 0] = data.supply.sum(1)
        tours = empty_tours(*data.need.shape)
        tours["vehicle"], tours["starts_route"] = (data.capacity * (data.fleet > 0)).argmax(), True
        for tour, due in zip(tours, data.active):
            tour["point"][: due.sum()] = np.flatnonzero(due)
        guess = np.diff(np.maximum(data.need, 0), axis=0, prepend=0)
        guess *= np.minimum(1, supply[:, :1] / np.maximum(guess.sum(1, keepdims=True), 1e-12))
        return Allocator(data._replace(supply=supply)).solve(tours, self.extreme_weights[1], guess).quantity

    def tidied(self, candidate: Candidate) -> Candidate:
        """The same shortages, with nothing shipped in vain or earlier than it must be."""
        return self.best(candidate, np.zeros(3), self._useful(candidate.quantity))

    def extremes(self, start: Candidate) -> tuple[Candidate, Candidate]:
        """The cheapest and the fairest deliveries, each as good as it can be in the other objective."""
        return self.best(start, self.extreme_weights[0]), self.best(start, self.extreme_weights[1])

    def between(self, cheap: Candidate, fair: Candidate, objective: int, target: float) -> Candidate:
        """The optimal deliveries whose cost or disutility meets `target`, or else the nearest end.

        Chords narrow the trade-off curve down to one straight piece, on which any blend is optimal.
        """
        inside, outside = (cheap, fair) if objective == COST else (fair, cheap)
        if outside.values[objective] <= target:
            return outside
        if inside.values[objective] >= target:
            return inside
        for _ in range(MOST_CHORDS):
            _, cost_gap, disutility_gap = np.abs(inside.values - outside.values)
            weights = np.array([0.0, disutility_gap, cost_gap])
            if min(cost_gap, disutility_gap) < 1e-9:
                break
            middle = self.best(inside, weights)
            if weights @ (inside.values - middle.values) <= 1e-6 * cost_gap * disutility_gap:
                return self._blend(inside, outside, weights, objective, target)
            inside, outside = (middle, outside) if middle.values[objective] <= target else (inside, middle)
        return inside

    def _blend(
        self, inside: Candidate, outside: Candidate, weights: np.ndarray, objective: int, target: float
    ) -> Candidate:
        share = (target - inside.values[objective]) / (outside.values[objective] - inside.values[objective])
        share *= 1 - 1e-6
        promised = self._useful(inside.quantity + share * (outside.quantity - inside.quantity))
        blend = self.best(inside, weights, promised)
        return blend if blend.values[objective] <= target else inside

    def _useful(self, quantity: np.ndarray) -> np.ndarray:
        """Cumulative deliveries, as far as they lower a shortage."""
        need = np.ceil(self.data.need - 1e-9) if self.data.whole_units else self.data.need
        return np.clip(np.minimum(quantity.cumsum(0), need), 0, None)
