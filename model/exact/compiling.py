"""A Pyomo model as matrices; the unit in which HiGHS counts each variable, and the most that a plan needs.

HiGHS's tolerances are absolute. They are harmless only where every variable is of a moderate size, so each
point's goods have a unit of their own: one point may need a million times as much as the next.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.repn import generate_standard_repn
from scipy import sparse

from ..errors import InputError
from ..formulations.common import GOODS, Formulation
from ..formulations.tables import by_id, by_period
from ..front.resolution import typical
from ..lp.program import Program
from ..plan import OBJECTIVES

TYPICAL_DEMAND, TYPICAL_LEG, DISUTILITY_UNIT = 32, 1, 1 / 32
CLOCK_TIMES = ("arrival", "returned")


class Scaling(NamedTuple):
    """By column. All that have a unit are `measured`. `ceilings` are in the model's own units."""

    units: np.ndarray
    measured: np.ndarray
    ceilings: np.ndarray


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
    sides = row_lower - constants, row_upper - constants
    return Program(matrix, *sides, lower, upper, integer, objectives.toarray(), offsets), columns


def _limits(pairs: list[tuple[float | None, float | None]]) -> tuple[np.ndarray, np.ndarray]:
    lower, upper = np.array(pairs, dtype=float).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def scaling(formulation: Formulation, column_of: dict[int, int]) -> Scaling:
    tables, problem = formulation.tables, formulation.tables.problem
    in_need = problem.demand.any(0) | (problem.backlog > 0)  # The others' `reference` is just 1.
    amounts = np.maximum(problem.need, problem.reference) * in_need
    amount = by_period(tables.points, np.where(in_need, amounts, typical(amounts)))
    shares = problem.need / problem.reference
    most_disutility = by_period(tables.points, 2 * shares.clip(min=len(tables.points)))
    own_goods = by_id(tables.points, np.abs(problem.backlog) + 2 * problem.demand.sum(0))
    for (point, _), most in tables.most_delivered.items():
        own_goods[point] += most
    leg, all_needs = typical(problem.travel_time), amounts.max(0).sum()

    def of_goods(usual: float) -> float:
        return max(float(problem.whole_units), _unit(usual, TYPICAL_DEMAND))

    def unit_and_ceiling(name: str, index: Any) -> tuple[float, float]:
        if name in CLOCK_TIMES:
            return _unit(leg, TYPICAL_LEG), math.inf
        if name == "point_disutility":
            return DISUTILITY_UNIT, most_disutility[index]
        if name in ("depot_stock", "total_met"):
            return of_goods(all_needs), problem.supply.sum()
        if name == "shipped":
            index = index[1 if formulation.name == "arcs" else 2], index[3]
        point, period = (index, tables.periods[-1]) if name == "met" else index[:2]
        return of_goods(amount[point, period]), own_goods[point]

    count = len(column_of)
    units, measured, ceilings = np.ones(count), np.zeros(count, bool), np.full(count, math.inf)
    for name in (*GOODS, "point_disutility", *(CLOCK_TIMES if formulation.name == "arcs" else ())):
        for index, variable in getattr(formulation.model, name, {}).items():
            column = column_of[id(variable)]
            unit, ceilings[column] = unit_and_ceiling(name, index)
            units[column], measured[column] = 1.0 if variable.is_integer() else unit, True
    return Scaling(units, measured, ceilings)


def _unit(amount: float, size: float) -> float:
    """The power of 2 in which the amount is about this size."""
    return 2.0 ** round(math.log2(amount / size)) if amount else 1.0
