"""Stock at depots and at points: `carry_over`, `storage` and `holding_cost`. `stock` counts as supply."""

from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo

from .tables import Model, Tables, by_id, by_period, index_set

Sent = Callable[[str, int], Any]  # all that a depot ships in a period


def add_stock(model: Model, data: Tables, sent: Sent) -> Any:
    """Returns the holding cost."""
    _add_storage(model, data)
    return _add_carry_over(model, data, sent) + _add_point_stock(model, data)


def _add_carry_over(model: Model, data: Tables, sent: Sent) -> Any:
    problem = data.problem
    if not problem.carry_over:
        return 0
    model.depot_stock = pyo.Var(model.depot_periods, domain=pyo.NonNegativeReals)

    @model.Constraint(model.depot_periods)
    def carry_over(m: Model, depot: str, period: int) -> Any:
        """(carry_over) A depot ends a period with what it had, and its supply, less what it ships."""
        had = m.depot_stock[depot, period - 1] if period > 1 else 0
        return m.depot_stock[depot, period] == had + data.supply[depot, period] - sent(depot, period)

    rate = by_id(data.depots, problem.depot_holding_cost)
    # Under whole_units the supply leaves out fractions, which cannot be shipped but are held all the same.
    fractions = problem.idle_stock_cost - float(problem.supply.cumsum(0).sum(0) @ problem.depot_holding_cost)
    return fractions + sum(rate[i] * model.depot_stock[i, t] for i, t in model.depot_periods)


def _add_storage(model: Model, data: Tables) -> None:
    limited = {point.id for point in data.instance.points if point.storage is not None}
    if not limited:
        return
    most_received = by_period(data.points, data.problem.most_received)
    model.limited_visits = index_set(((j, t) for j, t in model.point_periods if j in limited), 2)

    @model.Constraint(model.limited_visits)
    def storage(m: Model, point: str, period: int) -> Any:
        """(storage) What a point has received, less what it used in earlier periods, fits its store."""
        return m.received[point, period] <= most_received[point, period]


def _add_point_stock(model: Model, data: Tables) -> Any:
    rate = {j: cost for j, cost in by_id(data.points, data.problem.point_holding_cost).items() if cost}
    if not rate:
        return 0
    model.point_stock = pyo.Var(list(rate), data.periods, domain=pyo.NonNegativeReals)

    @model.Constraint(list(rate), data.periods)
    def surplus_is_held(m: Model, point: str, period: int) -> Any:
        """(holding_cost) A point holds what it has received beyond its nominal need so far."""
        return m.point_stock[point, period] >= m.received[point, period] - data.nominal_need[point, period]

    return sum(rate[j] * held for (j, _), held in model.point_stock.items())
