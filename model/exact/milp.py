"""A compiled formulation, and the way between its solutions and plans."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from ..evaluator import Evaluator
from ..formulations.common import GOODS, Assignment, Formulation
from ..front.resolution import resolution_units
from ..lp.errors import SolverError
from ..lp.highs import Effort, minimize, widened
from ..lp.program import OBJECTIVE_SIZE, Program
from ..plan import Period, Plan, same_routes
from ..run import Run
from .compiling import compile_model, scaling
from .empty_stops import without_empty_stops
from .findings import SAME, Line
from .fixed_routes import NO_LIMITS, FixedRoutes
from .infeasibility import MostMet

NOISE = 1e-7
# Quantities are given to DIGITS. Where that shows as a shortage they are padded a hair, and where the
# tolerance shows as a load over its limit they are trimmed: a share of each, and its digits.
DIGITS = 13
ROUNDINGS = ((1.0, DIGITS), (1 + 1e-14, 17), *((1 - trim, DIGITS) for trim in (1e-11, 1e-10, 1e-9)))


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
        problem = formulation.tables.problem
        self._units, measured, ceilings = scaling(formulation, column_of)
        rows, added = model.component_data_objects(pyo.Constraint, active=True), formulation.added_rows
        self.added_rows = np.flatnonzero([id(row) in added for row in rows] if added else [])
        self.ceilings = ceilings / self._units
        self.program = replace(program.in_units(self._units, measured), units=resolution_units(problem))
        self.has_lines, self.is_users = not problem.whole_units, formulation.tables.every_plan
        self.branching = [family(variable).columns for variable in formulation.branching]
        self._evaluator = Evaluator(self.instance)
        self.routing = np.setdiff1d(np.flatnonzero(self.program.integer), goods)
        visits, delivered = self._families["delivered"]
        self._earliness = np.zeros(len(self.program.lower))
        waits = [self.instance.periods + 1 - period for _, period in visits]
        units = self._units[delivered]
        self._earliness[delivered] = waits * units / units.min(initial=np.inf)
        heeded = {point.id for point in self.instance.points if point.priority}
        self._shortage = self._families["shortage"].columns[[point in heeded for point, _ in visits]]

    def solution(self, plan: Plan, limits: np.ndarray, weights: np.ndarray) -> np.ndarray | None:
        """A MIP start: the plan's routes, with their best deliveries within the limits."""
        if (values := self._formulation.encode(plan.periods)) is None:
            return None
        return self._least(self._fixed(values, self._formulation.switches), limits, weights)

    def score(self, periods: Sequence[Period]) -> Score | None:
        """None if the model forbids these routes and quantities."""
        if (values := self._formulation.encode(periods)) is None:
            return None
        fixed = self._fixed(values, (*self._formulation.switches, self._formulation.quantities))
        weights = OBJECTIVE_SIZE / fixed.magnitude(self._evaluator.evaluate(periods).values)
        x = self._least(fixed, NO_LIMITS, weights)
        return None if x is None else Score(fixed.values(x), self._periods(x))

    def plan(self, x: np.ndarray, limits: np.ndarray, objective: int | None) -> Plan | None:
        """The routes of x with deliveries solved anew, free of the MIP's tolerances; None if these mattered.

        They are best in the objective, then Pareto-optimal for the routes, then as few and late as can be.
        """
        routes = self.routes_of(x)
        if routes is None or (best := routes.best(limits, objective, x)) is None:
            return None
        return self._shortened(self._evaluator.plan(self._tidy(routes, best)))

    def line(self, x: np.ndarray) -> Line:
        """All the best deliveries on the routes of x."""
        if (routes := self.routes_of(x)) is None:
            return ()
        corners = routes.corners(x)
        line = tuple(self._evaluator.plan(self._tidy(routes, corner)) for corner in corners)
        shorter = tuple(map(self._shortened, line))
        return shorter if all(same_routes(plan, shorter[0]) for plan in shorter) else line

    def line_through(self, plan: Plan) -> Line:
        x = self._no_worse_than(plan)
        return () if x is None else self.line(x)

    def tidied(self, plan: Plan) -> Plan:
        """A mix of two plans can leave room to deliver later than either does."""
        if (x := self._no_worse_than(plan)) is None or (routes := self.routes_of(x)) is None:
            return plan
        tidy = self._evaluator.plan(self._tidy(routes, x))
        same = np.abs(np.subtract(tidy.values, plan.values)) <= SAME * self.program.magnitude(plan.values)
        return tidy if same.all() and same_routes(tidy, plan) else plan

    def on_columns(self, used: np.ndarray) -> np.ndarray | None:
        """A solution that drives these columns of the routes model, once each."""
        values = {"uses": dict.fromkeys(used.tolist(), 1), "vehicles": {}, "drives": {}}
        weights = OBJECTIVE_SIZE / self.program.sizes()
        return self._least(self._fixed(values, self._formulation.switches), NO_LIMITS, weights)

    def routes_of(self, x: np.ndarray) -> FixedRoutes | None:
        reduced = self.program.held_at(self.routing, x).reduced()
        return reduced and FixedRoutes(reduced, self.program)

    def most_met(self, limits: np.ndarray, run: Run) -> MostMet:
        (total,) = self._families["total_met"].columns
        lower, costs = self.program.lower.copy(), np.zeros(len(self._units))
        lower[total], costs[total] = 0.0, -OBJECTIVE_SIZE / (self.program.upper[total] or 1.0)
        lifted = widened(replace(self.program, lower=lower), limits, self.added_rows, careful=False)
        x, bound = minimize(lifted, costs, Effort(run=run))
        return MostMet(None if x is None else -float(costs @ x) / OBJECTIVE_SIZE, -bound / OBJECTIVE_SIZE)

    def _no_worse_than(self, plan: Plan) -> np.ndarray | None:
        size = self.program.magnitude(plan.values)
        return self.solution(plan, plan.values + SAME / 100 * size, OBJECTIVE_SIZE / size)

    def _shortened(self, plan: Plan) -> Plan:
        shorter = without_empty_stops(self._evaluator, list(plan.periods))
        # A user's own constraint may want a stop that gets nothing.
        return (
            self._evaluator.plan(shorter) if tuple(shorter) != plan.periods and self.score(shorter) else plan
        )

    def _least(self, fixed: Program, limits: np.ndarray, weights: np.ndarray) -> np.ndarray | None:
        reduced = fixed.reduced()
        return reduced and FixedRoutes(reduced, fixed).least(limits, weights)

    def _tidy(self, routes: FixedRoutes, x: np.ndarray) -> list[Period]:
        """The fewest and latest deliveries that lengthen no shortage, and add no holding cost."""
        holding = any(site.holding_cost for site in (*self.instance.depots, *self.instance.points))
        latest = routes.least_of(self._earliness, x, self._shortage, holding)
        values, feasible, violations = self.program.values(latest), [], []
        for share, digits in ROUNDINGS:
            periods = self._periods(np.where(self.program.integer, latest, share * latest), digits)
            if not (violations := (result := self._evaluator.evaluate(periods)).violations):
                if (result.values <= values + SAME / 10 * self.program.magnitude(values)).all():
                    return periods
                feasible.append(periods)
        if feasible:
            return feasible[0]
        raise SolverError(f"HiGHS gave a plan that breaks a rule ({violations[0]})")

    def _fixed(self, values: Assignment, names: Sequence[str]) -> Program:
        program = self.program
        for name in names:
            indices, columns = self._families[name]
            amounts = np.array([values[name].get(index, 0) for index in indices]) / self._units[columns]
            if name in GOODS:
                amounts = np.minimum(amounts, program.upper[columns])
            program = program.bounded(columns, amounts, amounts)
        return program

    def _periods(self, x: np.ndarray, digits: int = DIGITS) -> list[Period]:
        x, values = np.where(self.program.integer, x.round(), x), {}
        for name in (*self._formulation.switches, self._formulation.quantities):
            indices, columns = self._families[name]
            amounts = x[columns] * self._units[columns]
            values[name] = {
                indices[n]: float(f"{amounts[n]:.{digits}g}") for n in np.flatnonzero(x[columns] > NOISE)
            }
        return self._formulation.decode(values)
