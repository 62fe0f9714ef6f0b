"""Optimal deliveries for fixed routes."""

import math
from typing import NamedTuple

import numpy as np

from ...model.problem import Problem
from ..candidate import Candidate, floor_of, scored, weighted
from ..scoring import SLACK
from ..tours import copied, empty_tours, tour_shape
from .curves import pieces_of
from .empty_stops import drop_empty_stops
from .flow import TOP_WORTH, Deliveries, FlowNetwork, FlowRequest, Worth, solved
from .sweeps import Sweeps, is_large, unpriced

COST, DISUTILITY = 1, 2
TIE_BREAK = 1e-6
MOST_CHORDS = 12
MOST_EXACT_VISITS = 10_000
MORE_SWEEPS_FOR_STOCK = 3  # stock that carries over ties together points that no period's patches do


class Priced(NamedTuple):
    """A plan with the flow that it came from."""

    candidate: Candidate
    deliveries: Deliveries


class Allocator:
    """Decides how much each stop gets. Weights are on (time, cost, disutility), in their own units."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.large, pieces = problem, is_large(problem), pieces_of(problem)
        self.floor, self._no_promises = floor_of(problem), np.zeros_like(problem.need)
        holding = float(problem.depot_holding_cost.max())
        self._steepest = Worth(
            float(np.abs(pieces["cost"]).max()) + holding, float(pieces["disutility"].max())
        )
        goods = problem.supply.sum() if holding else 0.0
        largest = max(1.0, np.maximum(problem.need[-1], 0).sum(), problem.capacity.max(), goods)
        self.network = FlowNetwork(
            pieces,
            problem.active,
            problem.supply,
            problem.capacity,
            problem.depot_holding_cost,
            problem.carry_over,
            problem.split_deliveries,
            1.0 if problem.whole_units else 10.0 ** min(9, math.floor(18 - math.log10(largest))),
            np.zeros(tour_shape(problem)),
            len(problem.need),
        )
        # Under these weights a unit of shortage counts about the same in cost and in disutility.
        charged = problem.fairness.weight > 0
        sizes = problem.fairness.scale[charged] / problem.fairness.weight[charged] if charged.any() else 1.0
        even = np.array([0.0, 1 / (self._steepest.cost or 1.0), float(np.median(sizes))])
        self.extreme_weights = even * (0, 1, TIE_BREAK), even * (0, TIE_BREAK, 1)

    def worth(self, weights: np.ndarray) -> Worth:
        return Worth(float(weights[COST]), float(weights[DISUTILITY]))

    def top_worth(self, weights: np.ndarray) -> float:
        """The most that one unit can change the weighted objectives in one period."""
        _, per_cost, per_disutility = weights.tolist()
        return per_cost * self._steepest.cost + per_disutility * self._steepest.disutility

    def request(
        self, weights: np.ndarray, guess: np.ndarray, promised: np.ndarray | None = None
    ) -> FlowRequest:
        promised = self._no_promises if promised is None else promised
        return FlowRequest(
            self.worth(weights), promised, self.floor, guess, TOP_WORTH / (self.top_worth(weights) or 1.0)
        )

    def solve(
        self, tours: np.ndarray, weights: np.ndarray, guess: np.ndarray, promised: np.ndarray | None = None
    ) -> Deliveries:
        """`guess` only speeds the solution up; see `FlowRequest`."""
        if not self.large:
            return self._exactly(tours, self.request(weights, guess, promised))
        sweeps = self.sweeps(tours, guess, np.zeros(tours.shape), weights, promised)
        sweeps.fill(range(len(tours)), myopic=True)
        return self._swept_twice(sweeps)

    def sweeps(
        self,
        tours: np.ndarray,
        quantity: np.ndarray,
        loads: np.ndarray,
        weights: np.ndarray,
        promised: np.ndarray | None = None,
    ) -> Sweeps:
        """For improving a copy of these loads."""
        request, plan = (
            self.request(weights, quantity, promised),
            unpriced(self.network, tours, quantity, loads),
        )
        return Sweeps(self.problem, self.network, tours, request, plan)

    def settled(self, sweeps: Sweeps, rng: np.random.Generator) -> Deliveries:
        """After one more sweep. From so near its optimum, a middling flow is quick to solve exactly."""
        sweeps.sweep_horizon(rng)
        if self.problem.need.size > MOST_EXACT_VISITS:
            for _ in range(MORE_SWEEPS_FOR_STOCK * self.problem.carry_over):
                sweeps.sweep_horizon(rng)
            return sweeps.plan
        return self._exactly(sweeps.tours, sweeps.request._replace(guess=sweeps.plan.quantity))

    def _swept_twice(self, sweeps: Sweeps) -> Deliveries:
        rng = np.random.default_rng(0)
        sweeps.sweep_horizon(rng)
        return self.settled(sweeps, rng)

    def _exactly(self, tours: np.ndarray, request: FlowRequest) -> Deliveries:
        deliveries = solved(self.network, tours, request)
        while self.floor and self.problem.whole_units:
            # The flow counts a whole unit as met where only a fraction of it is owed, so ask for more.
            received, owed = deliveries.quantity.sum(0), self.problem.owed
            counted = np.minimum(received, np.ceil(owed - 1e-9)).sum()
            if np.minimum(received, owed).sum() >= self.floor - SLACK or counted < request.floor - SLACK:
                break
            more = math.ceil(self.floor - np.minimum(received, owed).sum())
            request = request._replace(floor=float(counted + more), guess=deliveries.quantity)
            deliveries = solved(self.network, tours, request)
        return deliveries

    def best(self, start: Candidate, weights: np.ndarray, promised: np.ndarray | None = None) -> Candidate:
        """The same routes with their best deliveries."""
        if not self.large:
            return self.candidate(start.tours, self.solve(start.tours, weights, start.quantity, promised))
        sweeps = self.sweeps(start.tours, start.quantity, start.loads, weights, promised)
        return self.candidate(start.tours, self._swept_twice(sweeps))

    def candidate(self, tours: np.ndarray, deliveries: Deliveries) -> Candidate:
        return scored(self.problem, tours, deliveries.quantity, deliveries.loads)

    def trimmed(self, candidate: Candidate) -> Candidate:
        """The same deliveries, without the stops that get nothing and that may be left out."""
        if not self.problem.visits_vary:
            return candidate
        if np.count_nonzero(candidate.loads) == np.count_nonzero(candidate.tours["point"] + 1):
            return candidate
        tours = copied(candidate.tours)
        loads = candidate.loads.copy() if self.problem.split_deliveries else candidate.loads
        if not drop_empty_stops(self.problem, tours, loads):
            return candidate
        return scored(self.problem, tours, candidate.quantity, loads)

    def pooled(self) -> np.ndarray:
        """The fairest quantities if all supply lay in one depot and each point had the largest vehicle."""
        problem = self.problem
        supply = np.zeros_like(problem.supply)
        supply[:, 0] = problem.supply.sum(1)
        capacity = problem.capacity * (self.problem.calls.max() if problem.split_deliveries else 1)
        tours = empty_tours(*tour_shape(self.problem))
        tours["vehicle"], tours["starts_route"] = (problem.capacity * (problem.fleet > 0)).argmax(), True
        for tour, due in zip(tours, problem.active):
            tour["point"][: due.sum()] = np.flatnonzero(due)
        guess = np.diff(np.maximum(problem.need, 0), axis=0, prepend=0)
        guess *= np.minimum(1, supply[:, :1] / np.maximum(guess.sum(1, keepdims=True), 1e-12))
        network = self.network._replace(supply=supply, capacity=capacity, holding_cost=0 * problem.rent)
        return solved(network, tours, self.request(self.extreme_weights[1], guess)).quantity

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
            if self.large:  # each further chord would cost as much as a child
                return self._blend(inside, outside, weights, objective, target)
            middle = self.best(inside, weights)
            if weighted(inside.values - middle.values, weights) <= 1e-6 * cost_gap * disutility_gap:
                return self._blend(inside, outside, weights, objective, target)
            inside, outside = (middle, outside) if middle.values[objective] <= target else (inside, middle)
        return inside

    def _blend(
        self, inside: Candidate, outside: Candidate, weights: np.ndarray, objective: int, target: float
    ) -> Candidate:
        share = (target - inside.values[objective]) / (outside.values[objective] - inside.values[objective])
        share *= 1 - 1e-6
        quantity = inside.quantity + share * (outside.quantity - inside.quantity)
        blend = self.best(inside, weights, self._useful(quantity))
        if not self.problem.whole_units and not math.isclose(blend.values[objective], target, rel_tol=1e-6):
            # With holding costs the promises do not use up the goods, and the flow drifts to either end.
            loads = inside.loads + share * (outside.loads - inside.loads)
            blend = scored(self.problem, inside.tours, quantity, loads)
        return blend if blend.values[objective] <= target else inside

    def _useful(self, quantity: np.ndarray) -> np.ndarray:
        """Cumulative deliveries, as far as they lower a shortage."""
        need = np.ceil(self.problem.need - 1e-9) if self.problem.whole_units else self.problem.need
        return np.clip(np.minimum(quantity.cumsum(0), need), 0, None)
