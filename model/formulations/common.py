"""What both formulations share: depots in use, deliveries, robust shortage, stock and the objectives."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import pyomo.core as pyo

from ..errors import InputError
from ..instance import Instance
from ..plan import Period
from .columns import Column
from .tables import Tables, by_id, by_period, disutility_curves

Model = Any  # Pyomo makes a model's attributes at run time, out of a type checker's sight.
Visit = tuple[str, int]  # point and period
Sent = Callable[[str, int], Any]  # all that a depot ships in a period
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
    _add_disutility(model, data)
    _add_min_met(model, data)
    return model


def complete_model(model: Model, data: Tables, sent: Sent, time: Any, routing_cost: Any) -> None:
    """The part that needs the routes: stock, and the objectives."""
    _add_storage(model, data)
    holding_cost = _add_carry_over(model, data, sent) + _add_point_stock(model, data)
    rent = sum(data.rent[depot] * model.open[depot, period] for depot, period in model.depot_periods)
    short = sum(data.priority[j] * model.shortage[j, t] for j, t in model.point_periods)
    unfairness = sum(data.priority[j] * model.point_disutility[j, t] for j, t in model.point_periods)
    penalty = data.instance.shortage_penalty * short
    model.time = pyo.Expression(expr=time, doc="(1)")
    model.cost = pyo.Expression(expr=rent + routing_cost + penalty + holding_cost, doc="(2)")
    model.disutility = pyo.Expression(expr=unfairness, doc="(3)")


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


def _add_disutility(model: Model, data: Tables) -> None:
    curves = disutility_curves(data)
    model.pieces = index_set(((j, t, n) for (j, t), f in curves.items() for n in range(len(f.kinks))), 3)
    model.point_disutility = pyo.Var(model.point_periods, domain=pyo.NonNegativeReals, doc="(4) f")

    @model.Constraint(model.pieces)
    def disutility_piece(m: Model, point: str, period: int, piece: int) -> Any:
        """(4) f is convex, so it lies on or above each of its lines."""
        slopes, intercepts, _ = curves[point, period]
        line = float(slopes[piece]) * m.shortage[point, period] + float(intercepts[piece])
        return m.point_disutility[point, period] >= line


def _add_min_met(model: Model, data: Tables) -> None:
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


def _add_carry_over(model: Model, data: Tables, sent: Sent) -> Any:
    """Returns the depots' holding cost."""
    if not (problem := data.problem).carry_over:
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


def add_whole_unit_cuts(model: Model, data: Tables) -> None:
    """A convex function of a whole number lies on or above its chord between the two around any kink.

    With these cuts, fixed routes have a whole best delivery for any weighted sum.
    """
    if not data.problem.whole_units:
        return
    need, curves = data.need, disutility_curves(data)

    def around(kinks: Callable[[Visit], Iterable[float]]) -> Any:
        places = ((visit, need[visit] - short) for visit in curves for short in kinks(visit))
        return index_set(dict.fromkeys((*visit, math.floor(x)) for visit, x in places if x > 0 and x % 1), 3)

    def chord(visit: Visit, below: int, of_shortage: Callable[[float], float]) -> Any:
        low, high = (of_shortage(max(0.0, need[visit] - whole)) for whole in (below, below + 1))
        return low + (high - low) * (model.received[visit] - below)

    model.shortage_kinks = around(lambda _: [0.0])
    model.disutility_kinks = around(lambda visit: curves[visit].kinks)

    @model.Constraint(model.shortage_kinks)
    def last_unit_counts_in_part(m: Model, point: str, period: int, below: int) -> Any:
        """(14), rounded: the unit that ends a fractional need lowers the shortage by that fraction."""
        return m.shortage[point, period] >= chord((point, period), below, float)

    @model.Constraint(model.disutility_kinks)
    def disutility_chord(m: Model, point: str, period: int, below: int) -> Any:
        """(4), rounded in the same way at each of its kinks."""
        return m.point_disutility[point, period] >= chord((point, period), below, curves[point, period].at)


def index_set(members: Iterable[Any], dimensions: int) -> Any:
    return pyo.Set(initialize=list(members), dimen=dimensions)


def deliveries(periods: Sequence[Period]) -> dict[Visit, float]:
    """The values of `delivered` for a plan that visits each point at most once a period."""
    routes = ((t, route) for t, period in enumerate(periods, 1) for route in period.routes)
    return {(point, t): quantity for t, route in routes for point, quantity in route.stops}
