"""The problem in units that suit a linear program, and the rules under which its relaxations hold."""

import numpy as np
from numpy.typing import ArrayLike

from ..feasibility.reach import possible_calls
from ..problem import Problem

# Under these rules, the route relaxation values whole routes as the evaluator does. Under any other,
# the exact method keeps to the formulation's own LP.
FOLLOWED_RULES = (
    *("visits", "min_met", "priority", "fairness", "access", "depot", "shift", "max_stops"),
    *("carry_over", "stock", "holding_cost", "storage"),
)
# Under these too, every relaxation is a lower bound. `bound` refuses any other by name. A new rule that only
# forbids plans needs just its name here; or above, if the formulation keeps it by leaving routes out.
RELAXED_RULES = ("split_deliveries", "trips", "reload_time")
MOST_SUBSET_POINTS = 20  # for pricing that tries every set of stops

# The best known plan is worth this much, whatever the instance's units.
BEST_KNOWN = 1e4
# Lowering a cost keeps every bound valid, and dearer ones would only trouble the simplex method.
DEAREST = 1e5 * BEST_KNOWN


class Weighted:
    """Quantities are in loads of the largest vehicle. Period t stands for `repeats[t]` equal periods.

    `rates` turns the objectives into one measure, or has a row for each. Tables have the period first, and
    costs have the measure last. `serves` is `possible_calls(problem)`, if that is already known.
    """

    def __init__(self, problem: Problem, rates: ArrayLike, serves: np.ndarray | None = None) -> None:
        self.problem, (self.on_time, self.on_cost, self._on_disutility) = problem, np.atleast_2d(rates).T
        self.serves = possible_calls(problem) if serves is None else serves  # [depot, vehicle type, point]
        self.depots, self.measures, self.fleet = len(problem.rent), len(self.on_time), problem.fleet
        self.has_shifts, self.several_trips = np.isfinite(problem.shift).any(), (problem.trips > 1).any()
        periods, self.repeats, need = self._periods_and_need()
        self.active = problem.active[periods]
        self._set_visits()
        self._set_legs()
        self._set_goods(periods, need)
        self._set_shortages(periods, need)
        service = self.repeats @ self.required @ problem.service_time
        self.constant = service * self.on_time + self._fixed_holding_cost * self.on_cost

    def time_cost(self, amounts: np.ndarray) -> np.ndarray:
        return np.minimum(amounts[..., None] * self.on_time, DEAREST)

    def money_cost(self, amounts: np.ndarray) -> np.ndarray:
        return np.minimum(amounts[..., None] * self.on_cost, DEAREST)

    def driving_cost(self, time: np.ndarray, distance: np.ndarray) -> np.ndarray:
        return self.time_cost(time) + self.money_cost(self.problem.cost_per_distance * distance)

    def legs(self, weights: np.ndarray) -> np.ndarray:
        """[site, site]: the cost under these weights of the measures; inf where no route can go."""
        return np.where(self.road, np.dot(self.leg_cost, weights), np.inf)

    def _periods_and_need(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Where nothing is worth delivering, periods with the same points to visit are the same problem."""
        problem, each = self.problem, np.arange(len(self.problem.active))
        saves_money = self.on_cost.any() and (problem.shortage_penalty or problem.depot_holding_cost.any())
        if saves_money or self._on_disutility.any():
            return each, np.ones(len(each)), np.maximum.accumulate(problem.need.clip(0))
        if problem.min_met:
            return each, np.ones(len(each)), problem.nominal_need.clip(0)
        _, periods, repeats = np.unique(problem.active, axis=0, return_index=True, return_counts=True)
        return periods, repeats.astype(float), np.zeros_like(problem.need)

    def _set_visits(self) -> None:
        """By period, the most trips and the most visits to one point; and the visits that must be made."""
        problem, fleet_trips = self.problem, self.fleet @ self.problem.trips
        self.required = self.active & (not problem.as_needed)
        self.most_trips = np.minimum(self.active.sum(1), fleet_trips)
        self.most_visits = np.ones(len(self.active), int)
        if problem.split_deliveries:
            self.most_trips = fleet_trips * self.active.any(1)
            self.most_visits = self.most_trips.clip(1)

    def _set_legs(self) -> None:
        self.road = np.isfinite(self.problem.distance)
        self.road[: self.depots, : self.depots] = False
        np.fill_diagonal(self.road, False)
        driven = np.where(self.road, [self.problem.travel_time, self.problem.distance], 0.0)
        self.leg_cost = self.driving_cost(*driven)

    def _set_goods(self, periods: np.ndarray, need: np.ndarray) -> None:
        problem, leaves, surplus = self.problem, self.serves.max(2), self._surplus()
        goods = need[-1].sum() + surplus.sum()
        arrived, supply = np.minimum(problem.supply.cumsum(0), goods), np.minimum(problem.supply, goods)
        if problem.carry_over:
            supply = np.minimum(arrived, leaves @ (problem.capacity * self.fleet * problem.trips))
        capacity = np.minimum(problem.capacity * leaves, supply[periods, :, None])
        self.load = load = float(capacity.max() or need.max() or 1.0)  # in the instance's units
        self.supply = supply[periods] / load  # the most that a depot can ship
        self.capacity = capacity / load  # [period, depot, vehicle type], never above the supply
        self.arrived = arrived[periods] / load if problem.carry_over and goods else None  # all supply so far
        self.demand = np.diff(need[periods], axis=0, prepend=0.0) * self.active / load
        self.surplus = surplus / load
        self.wanted = self.demand.sum(0) + self.surplus  # [point]: all that it can pay to ship there
        self.most_received = np.minimum(problem.most_received[periods] / load, self.wanted)
        self.consumed = problem.nominal_need[periods].clip(0) / load  # Its last row counts toward demand met.
        self.least_met = problem.min_met * problem.owed.sum() / load
        self.depot_holding_cost = self.money_cost(problem.depot_holding_cost * load)
        self.point_holding_cost = self.money_cost(problem.point_holding_cost * load)
        # No plan moves the supply beyond `goods`, or the points' first stock.
        first_stock = (-problem.nominal_need).clip(0).sum(0) @ problem.point_holding_cost
        unmoved = problem.idle_stock_cost - arrived.sum(0) @ problem.depot_holding_cost
        self._fixed_holding_cost = float(unmoved + first_stock)

    def _surplus(self) -> np.ndarray:
        """Goods beyond all need pay only where they are cheaper to hold than at some depot."""
        problem = self.problem
        pays = (problem.point_holding_cost < problem.depot_holding_cost.max()) & problem.active.any(0)
        loads = self.fleet @ problem.trips if problem.split_deliveries else 1
        most = min(problem.supply.sum(), len(problem.active) * loads * problem.capacity.max())
        room = np.clip(problem.most_received[-1] - problem.need[-1].clip(0), 0, most)
        return pays * self.on_cost.any() * room

    def _set_shortages(self, periods: np.ndarray, need: np.ndarray) -> None:
        """[period, point, piece]: the cost of a unit short, which rises from one of the kinks to the next."""
        problem, whole = self.problem, need[:, :, None]
        if self._on_disutility.any():
            knots, steps, scale, weight = problem.fairness
            slopes = (weight / scale)[:, :, None] * steps.cumsum()
            kinks = np.minimum(np.append(knots, np.inf) * scale[:, :, None], whole)
        else:
            slopes, kinks = np.zeros(whole.shape), whole * [0, 1]
        penalty = problem.shortage_penalty * problem.priority[:, None, None]
        costs = self.load * (self.on_cost * penalty + self._on_disutility * slopes[periods, ..., None])
        self.shortage_cost = np.minimum(costs, DEAREST) * self.active[:, :, None, None]
        self.kinks = kinks[periods] / self.load
