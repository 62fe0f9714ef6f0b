"""A compiled formulation, and the way between its solutions and plans."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from ..evaluator import Evaluator
from ..formulations.common import GOODS, Assignment, Formulation
from ..instance import Instance
from ..plan import Period, Plan
from .clock import Clock
from .empty_stops import without_empty_stops
from .errors import SolverError
from .highs import Effort, minimize
from .infeasibility import MostMet
from .program import Program, compile_model
from .proof_archive import magnitude

NOISE = 1e-7
TYPICAL_DEMAND = 64
# Objectives are scaled to about this size, well clear of the solver's absolute tolerances.
OBJECTIVE_SIZE = 1000.0
NO_LIMITS = np.full(3, np.inf)


class Family(NamedTuple):
    """An indexed variable: its indices, and their columns."""

    indices: list[Any]
    columns: np.ndarray


class Score(NamedTuple):
    """The model's own values for a plan, and the plan as the model has it, with stops perhaps reordered."""

    values: np.ndarray
    periods: list[Period]


class Milp:
    def __init__(self, formulation: Formulation, check_clock: Callable[[], None] = lambda: None) -> None:
        model, self.instance, self._formulation = formulation.model, formulation.instance, formulation
        program, column_of = compile_model(model, check_clock)

        def family(variable: Any) -> Family:
            return Family(list(variable), np.array([column_of[id(v)] for v in variable.values()], dtype=int))

        names = (*GOODS, *formulation.switches)
        self._families = {name: family(part) for name in names if (part := model.component(name)) is not None}
        goods = np.concatenate([self._families[name].columns for name in GOODS if name in self._families])
        scaled, unit = goods[~program.integer[goods]], _unit_of_goods(self.instance)
        self.program, self._units = program.in_units(scaled, unit), np.ones(len(program.lower))
        self._units[scaled] = unit
        self.branching = [family(variable).columns for variable in formulation.branching]
        self._evaluator = Evaluator(self.instance)
        self._routing = np.setdiff1d(np.flatnonzero(self.program.integer), goods)
        visits, delivered = self._families["delivered"]
        self._earliness = np.zeros(len(self.program.lower))
        self._earliness[delivered] = [self.instance.periods + 1 - period for _, period in visits]
        heeded = {point.id for point in self.instance.points if point.priority}
        self._shortage = self._families["shortage"].columns[[point in heeded for point, _ in visits]]

    def solution(self, plan: Plan, limits: np.ndarray, weights: np.ndarray) -> np.ndarray | None:
        """A MIP start: the plan's routes, with their best deliveries within the limits."""
        if (values := self._formulation.encode(plan.periods)) is None:
            return None
        return _least(self._fixed(values, self._formulation.switches), limits, weights)

    def score(self, periods: Sequence[Period]) -> Score | None:
        """None if the model forbids these routes and quantities."""
        if (values := self._formulation.encode(periods)) is None:
            return None
        fixed = self._fixed(values, (*self._formulation.switches, self._formulation.quantities))
        x = _least(fixed, NO_LIMITS, np.ones(3))
        return None if x is None else Score(fixed.values(x), self._periods(x))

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
        for careful in (False, True):  # In large units of goods, HiGHS's usual tolerance can show.
            periods = self._periods(self._latest(fixed, best, Effort(careful=careful)))
            if not (violations := self._evaluator.evaluate(periods).violations):
                break
        else:
            raise SolverError(f"HiGHS gave a plan that breaks a rule ({violations[0]})")
        shorter = without_empty_stops(self._evaluator, periods)
        # A user's own constraint may want a stop that gets nothing.
        return self._evaluator.plan(shorter if shorter != periods and self.score(shorter) else periods)

    def most_met(self, limits: np.ndarray, clock: Clock) -> MostMet:
        (total,) = self._families["total_met"].columns
        lower, costs = self.program.lower.copy(), np.zeros(len(self._units))
        lower[total], costs[total] = 0.0, -OBJECTIVE_SIZE / (self.program.upper[total] or 1.0)
        x, bound = minimize(replace(self.program, lower=lower).within(limits), costs, Effort(clock=clock))
        return MostMet(None if x is None else -float(costs @ x) / OBJECTIVE_SIZE, -bound / OBJECTIVE_SIZE)

    def _latest(self, fixed: Program, best: np.ndarray, effort: Effort) -> np.ndarray:
        """The fewest and latest deliveries that lengthen no shortage, and add no holding cost."""
        no_worse = fixed.bounded(self._shortage, 0.0, best[self._shortage].clip(min=0.0))
        if any(site.holding_cost for site in (*self.instance.depots, *self.instance.points)):
            no_worse = no_worse.within(np.where([False, True, False], fixed.values(best), np.inf))
        latest = minimize(no_worse, self._earliness, effort).x
        return best if latest is None else latest

    def _fixed(self, values: Assignment, names: Sequence[str]) -> Program:
        program = self.program
        for name in names:
            indices, columns = self._families[name]
            amounts = np.array([values[name].get(index, 0) for index in indices]) / self._units[columns]
            if name in GOODS:
                amounts = np.minimum(amounts, program.upper[columns])
            program = program.bounded(columns, amounts, amounts)
        return program

    def _periods(self, x: np.ndarray) -> list[Period]:
        x, values = np.where(self.program.integer, x.round(), x), {}
        for name in (*self._formulation.switches, self._formulation.quantities):
            indices, columns = self._families[name]
            amounts = x[columns] * self._units[columns]
            values[name] = {
                indices[n]: float(f"{amounts[n]:.13g}") for n in np.flatnonzero(x[columns] > NOISE)
            }
        return self._formulation.decode(values)


def _unit_of_goods(instance: Instance) -> float:
    """HiGHS's tolerances are absolute, so millions of masks are counted in a larger unit: a power of 2."""
    demands = [demand for point in instance.points for demand in point.demand if demand > 0]
    return 2.0 ** max(0, math.ceil(math.log2(median(demands or [1]) / TYPICAL_DEMAND)))


def _least(program: Program, limits: np.ndarray, weights: np.ndarray) -> np.ndarray | None:
    return minimize(program.within(limits), weights @ program.objectives, Effort()).x
