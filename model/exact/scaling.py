"""The unit in which HiGHS counts each variable, and the most that a plan needs of it.

HiGHS's tolerances are absolute. They are harmless only where every variable is of a moderate size, so each
point's goods have a unit of their own: one point may need a million times as much as the next.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..formulations.common import GOODS, Formulation
from ..formulations.tables import by_id, by_period
from ..front.resolution import typical

TYPICAL_DEMAND, TYPICAL_LEG, DISUTILITY_UNIT = 32, 1, 1 / 32
CLOCK_TIMES = ("arrival", "returned")


class Scaling(NamedTuple):
    """By column. All that have a unit are `measured`. `ceilings` are in the model's own units."""

    units: np.ndarray
    measured: np.ndarray
    ceilings: np.ndarray


def scaling(formulation: Formulation, column_of: dict[int, int]) -> Scaling:
    tables, arrays = formulation.tables, formulation.tables.problem
    in_need = arrays.demand.any(0) | (arrays.backlog > 0)  # The others' `reference` is just 1.
    amounts = np.maximum(arrays.need, arrays.reference) * in_need
    amount = by_period(tables.points, np.where(in_need, amounts, typical(amounts)))
    shares = np.divide(arrays.need, arrays.reference, np.zeros(arrays.need.shape), where=arrays.reference > 0)
    most_disutility = by_period(tables.points, 2 * shares.clip(min=len(tables.points)))
    own_goods = by_id(tables.points, np.abs(arrays.backlog) + 2 * arrays.demand.sum(0))
    for (point, _), most in tables.most_delivered.items():
        own_goods[point] += most
    leg, all_needs = typical(arrays.travel_time), amounts.max(0).sum()

    def of_goods(usual: float) -> float:
        return max(float(arrays.whole_units), _unit(usual, TYPICAL_DEMAND))

    def unit_and_ceiling(name: str, index: Any) -> tuple[float, float]:
        if name in CLOCK_TIMES:
            return _unit(leg, TYPICAL_LEG), math.inf
        if name == "point_disutility":
            return DISUTILITY_UNIT, most_disutility[index]
        if name in ("depot_stock", "total_met"):
            return of_goods(all_needs), arrays.supply.sum()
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
