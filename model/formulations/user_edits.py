"""What a user has done to a model since it was built, and which of that a sweep could not honour."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr import identify_variables, replace_expressions
from pyomo.repn import generate_standard_repn

from ..errors import Mistake
from ..plan import OBJECTIVES
from .common import Model

# Rows that number like vehicles in one order, and the variables that tell those vehicles apart.
SYMMETRY_CUTS = ("like_vehicles_in_order", "busiest_first", "idle_last")
BY_VEHICLE = {
    "arcs": ("shipped", "assigned", "visits", "drives", "arrival", "returned"),
    "routes": ("drives", "on_duty"),
}
# With the block `cuts`, the rows that may be left out.
CUTS = (
    *SYMMETRY_CUTS,
    *("last_vehicle_part_full", "need_waits_for_visit", "last_unit_counts_in_part", "disutility_chord"),
)

# The model only bounds these by a plan's true value. Pushed away from it, they would part from the plan.
UP, DOWN = 1, -1
FROM_ABOVE = "the model only keeps it at or above the plan's value, so it can be limited only from above"
FROM_BELOW = "the model only keeps it at or below the plan's value, so it can be limited only from below"
INSTEAD = "; `delivered` and `received` are exact"
ONE_SIDED = {
    **{(name, UP): FROM_ABOVE + INSTEAD for name in ("shortage", "point_disutility", "point_stock")},
    **{(name, UP): FROM_ABOVE for name in ("cost", "disutility")},
    **{(name, DOWN): FROM_BELOW + INSTEAD for name in ("met", "total_met")},
    **{
        (name, way): "it is a device of the model, and has no value in a plan"
        for name in ("budget_dual", "deviation_dual", "rank")
        for way in (UP, DOWN)
    },
}
SLOWER = "only the arcs formulation with its cuts holds it exactly, so here it can be limited only from above"
ONE_SIDED_TIME = {("time", UP): SLOWER, ("returned", UP): SLOWER}
IDLE_ARRIVALS = "adds up `arrival` over vehicles, but it is free for one that does not call; limit each"

# What a sweep reads, and what cannot change a front.
HONOURED = (pyo.Var, pyo.Constraint, pyo.Block, pyo.Expression, pyo.Param, pyo.Set, pyo.RangeSet, pyo.SetOf)
HARMLESS = (pyo.Suffix, pyo.BuildAction, pyo.BuildCheck)


class Original:
    """The model's own parts as they were built. It holds no ids, so that it can be cloned with them."""

    def __init__(self, model: Model, formulation: str) -> None:
        self.formulation = formulation
        self.rows = [
            (row, row.expr, _is_cut(model, row)) for row in model.component_data_objects(pyo.Constraint)
        ]
        self.expressions = [(part, part.expr) for part in model.component_data_objects(pyo.Expression)]
        self.variables = [(v, *_bounds(v), v.is_integer()) for v in model.component_data_objects(pyo.Var)]
        self.names = [(part, part.name) for part in model.component_objects()]


class Edits:
    """`names` are the constraints that the user added and the variables that they narrowed.

    `with_segments`: the sweep will mix the quantities of plans that agree in all their other integers.
    """

    def __init__(self, model: Model, original: Original, with_segments: bool = False) -> None:
        self._with_segments = with_segments
        self.names: list[str] = []
        self._writable: dict[Mistake, bool] = {}  # whether an .lp or .mps file could hold what is refused
        self._model, self._original, self._singles_out_vehicles = model, original, False
        self._built_as = {id(part): name for part, name in original.names}
        self._present = {id(variable) for variable in model.component_data_objects(pyo.Var)}
        self._active = {id(row): row for row in model.component_data_objects(pyo.Constraint, active=True)}
        self.added_rows = frozenset(self._active.keys() - {id(row) for row, _, _ in original.rows})
        self._one_sided = ONE_SIDED | ({} if self._time_is_exact() else ONE_SIDED_TIME)
        self._read_components()
        self._read_own_equations()
        self._read_own_variables()
        self._read_added_rows()
        self.names, self.problems = list(dict.fromkeys(self.names)), list(self._writable)
        self.unwritable = [mistake for mistake, writable in self._writable.items() if not writable]

    @contextmanager
    def vehicles_in_any_order(self) -> Iterator[None]:
        """Like vehicles are no longer alike once a constraint names them, so their order must be free."""
        rows = self._active.values() if self._singles_out_vehicles else ()
        lifted = [row for row in rows if self._own_name(row).removeprefix("cuts.") in SYMMETRY_CUTS]
        try:
            for row in lifted:
                row.deactivate()
            yield
        finally:
            for row in lifted:
                row.activate()

    def _read_components(self) -> None:
        for part in self._model.component_objects(active=True):
            if part.ctype not in (*HONOURED, *HARMLESS, pyo.Objective):
                cause = f"a {part.ctype.__name__} cannot be followed; state it as linear constraints"
                self._refuse(part, cause, writable=part.ctype in (pyo.SOSConstraint, pyo.BooleanVar))
        for objective in self._model.component_data_objects(pyo.Objective, active=True):
            cause = "an Objective of your own cannot be followed, only time, cost and disutility"
            remedy = (
                f"Call model.{objective.parent_component().name}.deactivate(), or state it as a constraint"
            )
            self._refuse(objective, f"{cause}. {remedy}", writable=False)
        for variable in self._model.component_data_objects(pyo.Var):
            if variable.fixed and variable.value is None:
                self._refuse(variable, "is fixed, but has no value", writable=False)
            elif not (variable.is_continuous() or variable.is_integer() or variable.fixed):
                cause = "its domain has gaps; use a real, integer or binary variable"
                self._refuse(variable, cause, writable=False)

    def _read_own_equations(self) -> None:
        rule = "but the evaluator holds every plan to it; change the instance, or add a constraint"
        for row, expression, is_cut in self._original.rows:
            if id(row) in self._active and row.expr is not expression:
                self._refuse(row, f"has been changed, {rule}")
            elif id(row) not in self._active and not is_cut:
                self._refuse(row, f"has been deactivated or deleted, {rule}")
        present = {id(part) for part in self._model.component_data_objects(pyo.Expression)}
        for part, expression in self._original.expressions:
            if id(part) not in present or part.expr is not expression:
                cause = "has been changed, but the evaluator gives every plan its values; change the instance"
                self._refuse(part, cause)

    def _read_own_variables(self) -> None:
        for variable, lower, upper, was_integer in self._original.variables:
            if variable.fixed and variable.value is None:
                continue
            low, high = _bounds(variable)
            is_whole = low % 1 == 0 if variable.fixed else variable.is_integer()
            if id(variable) not in self._present:
                self._refuse(variable, "has been deleted, but the model needs it")
            elif low < lower or high > upper or (was_integer and not is_whole):
                self._refuse(variable, "has been given values that no plan can have; it can only be narrowed")
            else:
                rounded = variable.is_integer() and not was_integer
                if rounded and self._with_segments:
                    cause = "has been made whole, which a segment's mixes are not; set whole_units"
                    self._refuse(variable, f"{cause}, or equate it to an integer variable of your own")
                for way in [UP] * (low > lower or rounded) + [DOWN] * (high < upper or rounded):
                    self.names.append(name := self._own_name(variable))
                    self._push(variable, name, way)

    def _read_added_rows(self) -> None:
        # An objective is judged as a whole, not by the variables that it sums.
        stand_ins: Model = pyo.ConcreteModel()
        stand_ins.objective = pyo.Var(OBJECTIVES)
        swaps = {id(self._model.component(name)): stand_ins.objective[name] for name in OBJECTIVES}
        objective_names = {id(stand_ins.objective[name]): name for name in OBJECTIVES}
        for row in (row for key, row in self._active.items() if key in self.added_rows):
            self.names.append(row.parent_component().name)
            variables = list(identify_variables(row.body))
            if strays := [v.name for v in variables if id(v) not in self._present and not v.fixed]:
                self._refuse(row, f"uses {strays[0]}, which is not a variable of this model", writable=False)
            elif not any(variable.fixed and variable.value is None for variable in variables):
                self._read_row(row, replace_expressions(row.body, swaps), objective_names)

    def _read_row(self, row: Any, body: Any, objective_names: dict[int, str]) -> None:
        terms: Any = generate_standard_repn(body, quadratic=False)
        late_calls: Counter[tuple[str, int, int]] = Counter()
        for variable, coefficient in zip(terms.linear_vars, terms.linear_coefs):
            name = objective_names.get(id(variable)) or self._own_name(variable)
            for side in [UP] * row.has_lb() + [DOWN] * row.has_ub():
                self._push(row, name, way := side if coefficient > 0 else -side)
                if name == "arrival" and way == UP:
                    late_calls[*variable.index()[::2], side] += 1
        if max(late_calls.values(), default=0) > 1:
            self._refuse(row, IDLE_ARRIVALS)

    def _push(self, by: Any, name: str, way: int) -> None:
        self._singles_out_vehicles |= name in BY_VEHICLE[self._original.formulation]
        if cause := self._one_sided.get((name, way)):
            self._refuse(by, f"could {'raise' if way == UP else 'lower'} `{name}`, but {cause}")

    def _time_is_exact(self) -> bool:
        """`routes` lacks a trip's slower orders. Without this cut, an idle vehicle may return late."""
        tied = [row for row, _, _ in self._original.rows if self._own_name(row) == "cuts.return_time"]
        return bool(tied) and all(id(row) in self._active for row in tied)

    def _own_name(self, part: Any) -> str:
        """Empty for a part of the user's."""
        return self._built_as.get(id(part.parent_component()), "")

    def _refuse(self, part: Any, cause: str, writable: bool = True) -> None:
        owner = part.parent_component()
        name = self._own_name(part) or ("a part of the model" if owner is None else owner.name)
        self._writable[Mistake((name,), cause)] = writable


def _is_cut(model: Model, row: Any) -> bool:
    return row.parent_block() is not model or row.parent_component().local_name in CUTS


def _bounds(variable: Any) -> tuple[float, float]:
    lower, upper = (variable.value, variable.value) if variable.fixed else variable.bounds
    return -math.inf if lower is None else lower, math.inf if upper is None else upper
