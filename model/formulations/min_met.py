"""The floor on demand met."""

from typing import Any

import pyomo.environ as pyo

from ..errors import InputError
from .tables import Model, Tables, by_id


def add_min_met(model: Model, data: Tables) -> None:
    """The floor is the lower bound of `total_met`, which can be lifted to ask how much could be met."""
    if data.instance.min_met == "auto":
        cause = "a model needs a number, and only `solve` works out 'auto'"
        raise InputError(f"min_met: {cause}. Give one, as with instance.with_min_met(0.8)")
    if not data.problem.min_met:
        return
    owed = by_id(data.points, data.problem.owed)
    model.met = pyo.Var(data.points, bounds=lambda _, point: (0, owed[point]))
    model.total_met = pyo.Var(bounds=(data.problem.min_met * sum(owed.values()), sum(owed.values())))

    @model.Constraint(data.points)
    def met_is_received(m: Model, point: str) -> Any:
        """(min_met) Demand is met by what the point receives over the horizon, up to what it is owed."""
        return m.met[point] <= m.received[point, data.periods[-1]]

    @model.Constraint()
    def demand_met(m: Model) -> Any:
        """(min_met) The total, which has the floor under it."""
        return m.total_met == sum(m.met.values())
