"""A compiled formulation, and the way between its solutions and plans."""

import math
from collections.abc import Callable, Iterable
from statistics import median
from typing import Any

import numpy as np

from ..evaluator import Evaluator
from ..formulations.common import ChosenRoute, Formulation
from ..instance import Instance
from ..plan import Period, Plan, Route, Stop
from .errors import SolverError
from .highs import Effort, minimize
from .program import Program, compile_model
from .proof_archive import magnitude

NOISE = 1e-7
TYPICAL_DEMAND = 64
# Objectives are scaled to about this size, well clear of the solver's absolute tolerances.
OBJECTIVE_SIZE = 1000.0


class Milp:
    def __init__(self, formulation: Formulation, check_clock: Callable[[], None] = lambda: None) -> None:
        model, self.instance = formulation.model, formulation.instance
        program, column_of = compile_model(model, check_clock)

        def columns(variables: Iterable[Any]) -> np.ndarray:
            return np.array([column_of[id(variable)] for variable in variables], dtype=int)

        goods = (model.shipped, model.delivered, model.shortage, model.budget_dual, model.deviation_dual)
        quantities = columns(variable for family in goods for variable in family.values())
        unit = _unit_of_goods(self.instance)
        self.program = program.in_units(quantities[~program.integer[quantities]], unit)
        self._delivery_unit = 1.0 if self.instance.whole_units else unit
        self.branching = [columns(family.values()) for family in formulation.branching]
        self._decode, self._encode = formulation.decode, formulation.encode
        self._evaluator = Evaluator(self.instance)
        self._switch_keys, self._switches = list(formulation.switches), columns(formulation.switches.values())
        self._visits, self._delivered = list(model.delivered), columns(model.delivered.values())
        self._shortage = columns(model.shortage.values())
        self._routing = np.setdiff1d(np.flatnonzero(self.program.integer), self._delivered)
        self._earliness = np.zeros(len(self.program.lower))
        self._earliness[self._delivered] = [self.instance.periods + 1 - period for _, period in self._visits]

    def solution(self, plan: Plan, limits: np.ndarray, weights: np.ndarray) -> np.ndarray | None:
        """A MIP start: the plan's routes, with their best deliveries within the limits."""
        return _least(self._on_routes_of(plan), limits, weights)

    def score(self, plan: Plan) -> np.ndarray | None:
        """The model's own values for the plan's routes and quantities, or None if it forbids them."""
        quantity = {
            (stop.point, t): stop.quantity
            for t, period in enumerate(plan.periods, 1)
            for route in period.routes
            for stop in route.stops
        }
        amounts = np.array([quantity[visit] for visit in self._visits]) / self._delivery_unit
        amounts = np.minimum(amounts, self.program.upper[self._delivered])
        fixed = self._on_routes_of(plan).bounded(self._delivered, amounts, amounts)
        x = _least(fixed, np.full(3, np.inf), np.ones(3))
        return None if x is None else fixed.values(x)

    def plan(self, x: np.ndarray, limits: np.ndarray, objective: int | None) -> Plan | None:
        """The routes of x with deliveries solved anew, free of the MIP's tolerances; None if these mattered.

        They are best in the objective, then Pareto-optimal for the routes, then as few and late as can be.
        """
        routing = x[self._routing].round()
        fixed = self.program.bounded(self._routing, routing, routing)
        evenly = OBJECTIVE_SIZE / magnitude(fixed.values(x))
        weights = evenly if objective is None else evenly * (np.arange(3) == objective)
        if (best := _least(fixed, limits, weights)) is None:
            return None
        if objective is not None and (efficient := _least(fixed, fixed.values(best), evenly)) is not None:
            best = efficient
        no_shorter = fixed.bounded(self._shortage, 0.0, best[self._shortage].clip(min=0.0))
        latest = minimize(no_shorter, self._earliness, Effort()).x
        periods = self._periods(best if latest is None else latest)
        if violations := self._evaluator.evaluate(periods).violations:
            raise SolverError(f"HiGHS gave a plan that breaks a rule ({violations[0]})")
        return self._evaluator.plan(periods)

    def _on_routes_of(self, plan: Plan) -> Program:
        trips = [
            ChosenRoute(t, route.depot, route.vehicle, tuple(stop.point for stop in route.stops))
            for t, period in enumerate(plan.periods, 1)
            for route in period.routes
        ]
        chosen = set(self._encode(trips))
        on = np.array([key in chosen for key in self._switch_keys], dtype=float)
        return self.program.bounded(self._switches, on, on)

    def _periods(self, x: np.ndarray) -> list[Period]:
        amounts = x[self._delivered].round() if self.instance.whole_units else x[self._delivered]
        quantity = {
            visit: float(f"{q * self._delivery_unit:.13g}") if q > NOISE else 0.0
            for visit, q in zip(self._visits, amounts)
        }
        routes: list[list[Route]] = [[] for _ in range(self.instance.periods)]
        for trip in sorted(
            self._decode([self._switch_keys[n] for n in np.flatnonzero(x[self._switches] > 0.5)])
        ):
            stops = tuple(Stop(point, quantity[point, trip.period]) for point in trip.stops)
            routes[trip.period - 1].append(Route(trip.depot, trip.vehicle, stops))
        return [Period(tuple(period)) for period in routes]


def _unit_of_goods(instance: Instance) -> float:
    """HiGHS's tolerances are absolute, so millions of masks are counted in a larger unit: a power of 2."""
    demands = [demand for point in instance.points for demand in point.demand if demand > 0]
    return 2.0 ** max(0, math.ceil(math.log2(median(demands or [1]) / TYPICAL_DEMAND)))


def _least(program: Program, limits: np.ndarray, weights: np.ndarray) -> np.ndarray | None:
    return minimize(program.within(limits), weights @ program.objectives, Effort()).x
