"""A Pyomo model as matrices, which threads can share and vary at little cost."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy import sparse

from ..errors import InputError
from ..plan import OBJECTIVES


@dataclass(frozen=True)
class Program:
    """row_lower <= matrix @ x <= row_upper and lower <= x <= upper. Values: objectives @ x + offsets."""

    matrix: Any
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    objectives: np.ndarray
    offsets: np.ndarray

    def values(self, x: np.ndarray) -> np.ndarray:
        return self.objectives @ x + self.offsets

    def within(self, limits: Sequence[float] | np.ndarray) -> "Program":
        """The epsilon constraints: each objective at most its limit, where that is finite."""
        bound = np.isfinite(limits)
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, sparse.csr_array(self.objectives[bound])], format="csr"),
            row_lower=np.append(self.row_lower, np.full(bound.sum(), -np.inf)),
            row_upper=np.append(self.row_upper, (limits - self.offsets)[bound]),
        )

    def bounded(self, columns: np.ndarray, lower: np.ndarray | float, upper: np.ndarray | float) -> "Program":
        """With these columns' bounds narrowed, never widened."""
        narrowed = replace(self, lower=self.lower.copy(), upper=self.upper.copy())
        narrowed.lower[columns] = np.maximum(self.lower[columns], lower)
        narrowed.upper[columns] = np.minimum(self.upper[columns], upper)
        return narrowed

    def in_units(self, columns: np.ndarray, unit: float) -> "Program":
        """With these columns counted in `unit`s, and each row that has them divided to match."""
        if unit == 1:
            return self
        units = np.ones(len(self.lower))
        units[columns] = unit
        matrix = self.matrix @ sparse.diags_array(units)
        divisors = abs(matrix[:, columns]).max(axis=1).toarray().ravel().clip(1.0, unit)
        return replace(
            self,
            matrix=sparse.csr_array(sparse.diags_array(1 / divisors) @ matrix),
            row_lower=self.row_lower / divisors,
            row_upper=self.row_upper / divisors,
            lower=self.lower / units,
            upper=self.upper / units,
            objectives=self.objectives * units,
        )


def compile_model(model: Any, check_clock: Callable[[], None]) -> tuple[Program, dict[int, int]]:
    """The program, and the column of each variable by its `id`."""
    variables = list(model.component_data_objects(pyo.Var))
    columns = {id(variable): column for column, variable in enumerate(variables)}

    def linear(parts: Sequence[Any], expressions: Sequence[Any]) -> tuple[Any, np.ndarray]:
        coefficients, indices, starts, constants = [], [], [0], []
        for part, expression in zip(parts, expressions):
            check_clock()
            terms: Any = generate_standard_repn(expression, quadratic=False)
            if not terms.is_linear():
                raise InputError(f"{part.name} is not linear, and HiGHS needs a linear model")
            coefficients += terms.linear_coefs
            indices += [columns[id(variable)] for variable in terms.linear_vars]
            starts.append(len(indices))
            constants.append(terms.constant)
        shape = (len(parts), len(variables))
        return sparse.csr_array((coefficients, indices, starts), shape, float), np.array(constants, float)

    rows = list(model.component_data_objects(pyo.Constraint, active=True))
    matrix, constants = linear(rows, [row.body for row in rows])
    goals = [model.component(name) for name in OBJECTIVES]
    objectives, offsets = linear(goals, [goal.expr for goal in goals])
    row_lower, row_upper = _limits([(row.lb, row.ub) for row in rows])
    lower, upper = _limits([(v.value, v.value) if v.fixed else v.bounds for v in variables])
    integer = np.array([variable.is_integer() for variable in variables])
    program = Program(
        matrix,
        row_lower - constants,
        row_upper - constants,
        lower,
        upper,
        integer,
        objectives.toarray(),
        offsets,
    )
    return program, columns


def _limits(pairs: list[tuple[float | None, float | None]]) -> tuple[np.ndarray, np.ndarray]:
    lower, upper = np.array(pairs, dtype=float).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
