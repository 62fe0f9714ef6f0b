"""What both formulations share: depots in use, deliveries, robust shortage and the objectives."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import pyomo.environ as pyo

from ..instance import Instance
from ..plan import Period
from .columns import Column
from .min_met import add_min_met
from .stock import Sent, add_stock
from .tables import Model, Tables, disutility_curves, index_set

Assignment = Mapping[str, Mapping[Any, float]]  # values by variable and index; one that is left out is 0

# The variables that count goods. A model has those that its instance's rules call for.
GOODS = (
    *("shipped", "delivered", "shortage", "budget_dual", "deviation_dual"),
    *("depot_stock", "point_stock", "met", "total_met"),
)


class Formulation(NamedTuple):
    """A model, and the translation between plans and its variables.

    `switches` names the variables that fix a plan's routes, and `quantities` the one that then fixes its
    deliveries. `branching` lists integer variables from the coarsest decision to the finest.
    """

    name: str
    instance: Instance
    model: Model
    switches: Sequence[str]
    quantities: str
    branching: Sequence[Any]
    decode: Callable[[Assignment], list[Period]]
    encode: Callable[[Sequence[Period]], Assignment | None]
    tables: Tables
    columns: Sequence[Column] = ()
    added_rows: frozenset[int] = frozenset()  # the `id` of each constraint of the user's


def new_model(data: Tables) -> Model:
    """The part of the model that does not depend on how routes are written."""
    model: Model = pyo.ConcreteModel(name="mmrlrp")
    model.depot_periods = index_set(data.supply, 2)
    model.point_periods = index_set(((j, t) for t in data.periods for j in data.active[t]), 2)
    model.open = pyo.Var(model.depot_periods, domain=pyo.Binary, doc="(23) y")
    model.delivered = pyo.Var(
        model.point_periods,
        domain=pyo.NonNegativeIntegers if data.instance.whole_units else pyo.NonNegativeReals,
        bounds=lambda _, point, period: (0, data.most_delivered[point, period]),
        doc="(24) x, summed over depots and vehicles",
    )
    model.received = pyo.Expression(
        data.points,
        data.periods,
        rule=lambda m, j, t: sum(m.delivered[j, s] for s in range(1, t + 1) if (j, s) in m.point_periods),
        doc="all that a point has received so far",
    )
    _add_robust_shortage(model, data)
    add_disutility(model, data)
    add_min_met(model, data)
    return model


def complete_model(model: Model, data: Tables, sent: Sent, time: Any, routing_cost: Any) -> None:
    """The part that needs the routes: stock, and the objectives."""
    holding_cost = add_stock(model, data, sent)
    rent = sum(data.rent[depot] * model.open[depot, period] for depot, period in model.depot_periods)
    short = sum(data.priority[j] * model.shortage[j, t] for j, t in model.point_periods)
    unfairness = sum(data.priority[j] * model.point_disutility[j, t] for j, t in model.point_periods)
    penalty = data.instance.shortage_penalty * short
    model.time = pyo.Expression(expr=time, doc="(1)")
    model.cost = pyo.Expression(expr=rent + routing_cost + penalty + holding_cost, doc="(2)")
    model.disutility = pyo.Expression(expr=unfairness, doc="(3)")


def add_disutility(model: Model, data: Tables) -> None:
    curves = disutility_curves(data)
    model.pieces = index_set(((j, t, n) for (j, t), f in curves.items() for n in range(len(f.kinks))), 3)
    model.point_disutility = pyo.Var(model.point_periods, domain=pyo.NonNegativeReals, doc="(4) f")

    @model.Constraint(model.pieces)
    def disutility_piece(m: Model, point: str, period: int, piece: int) -> Any:
        """(4) f is convex, so it lies on or above each of its lines."""
        slopes, intercepts, _ = curves[point, period]
        line = float(slopes[piece]) * m.shortage[point, period] + float(intercepts[piece])
        return m.point_disutility[point, period] >= line


def deliveries(periods: Sequence[Period]) -> dict[tuple[str, int], float]:
    """The values of `delivered` for a plan that visits each point at most once a period."""
    routes = ((t, route) for t, period in enumerate(periods, 1) for route in period.routes)
    return {(point, t): quantity for t, route in routes for point, quantity in route.stops}


def _add_robust_shortage(model: Model, data: Tables) -> None:
    uncertain = {
        (j, t): [s for s in range(1, t + 1) if data.deviation[j, s] > 0] for j, t in model.point_periods
    }
    model.deviations = index_set(((j, t, s) for (j, t), periods in uncertain.items() for s in periods), 3)
    model.shortage = pyo.Var(model.point_periods, domain=pyo.NonNegativeReals, doc="(14) short")
    model.budget_dual = pyo.Var(model.point_periods, domain=pyo.NonNegativeReals, doc="(47) r")
    model.deviation_dual = pyo.Var(model.deviations, domain=pyo.NonNegativeReals, doc="(46) p")

    @model.Constraint(model.point_periods)
    def robust_shortage(m: Model, point: str, period: int) -> Any:
        """(14), (44) Shortage is the need so far, with its protection, less the deliveries so far."""
        budget = data.instance.uncertainty.gamma * len(uncertain[point, period])
        excesses = sum(m.deviation_dual[point, period, s] for s in uncertain[point, period])
        protection = budget * m.budget_dual[point, period] + excesses
        need = data.nominal_need[point, period] + protection
        return need - m.received[point, period] <= m.shortage[point, period]

    @model.Constraint(model.deviations)
    def protection_covers_deviation(m: Model, point: str, period: int, earlier: int) -> Any:
        """(45) The duals cover each deviation that the budget could be spent on."""
        duals = m.budget_dual[point, period] + m.deviation_dual[point, period, earlier]
        return duals >= data.deviation[point, earlier]
