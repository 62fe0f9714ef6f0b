"""What both formulations share: depots in use, shortage, robust demand, disutility and the objectives.

Models are indexed by the instance's ids, and by periods counted from 1.
"""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from ..arrays import DISUTILITY_INTERCEPTS, DISUTILITY_SLOPES, to_arrays
from ..instance import Instance

Model = Any  # Pyomo makes a model's attributes at run time, out of a type checker's sight.


class ChosenRoute(NamedTuple):
    """A route without its quantities."""

    period: int
    depot: str
    vehicle: str
    stops: tuple[str, ...]


class Formulation(NamedTuple):
    """A model, and the translation between trips and the indices of its `switches` that equal 1.

    `branching` lists integer variables from the coarsest decision to the finest.
    """

    name: str
    instance: Instance
    model: Model
    switches: Any
    branching: Sequence[Any]
    decode: Callable[[Collection[Any]], list[ChosenRoute]]
    encode: Callable[[Sequence[ChosenRoute]], list[Any]]


class Tables:
    """An instance's arrays, looked up by id."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.arrays = arrays = to_arrays(instance)
        self.periods = range(1, instance.periods + 1)
        self.depots = [depot.id for depot in instance.depots]
        self.points = [point.id for point in instance.points]
        self.types = [vehicle.id for vehicle in instance.vehicles]
        self.row = {site.id: row for row, site in enumerate(instance.sites)}
        self.rent = dict(zip(self.depots, arrays.rent.tolist()))
        self.start_time = dict(zip(self.depots, arrays.start_time.tolist()))
        self.service_time = dict(zip(self.points, arrays.service_time.tolist()))
        self.capacity = dict(zip(self.types, arrays.capacity.tolist()))
        self.fixed_cost = dict(zip(self.types, arrays.fixed_cost.tolist()))
        self.fleet = dict(zip(self.types, arrays.fleet.tolist()))
        self.supply = self._by_period(self.depots, arrays.supply)
        self.nominal_need = self._by_period(self.points, arrays.backlog + arrays.demand.cumsum(0))
        self.deviation = self._by_period(self.points, arrays.deviation)
        self.reference = self._by_period(self.points, arrays.reference)
        self.active = {t: [j for j, on in zip(self.points, arrays.active[t - 1]) if on] for t in self.periods}
        final_need = (arrays.need * arrays.active).max(0).clip(min=0)
        # A delivery beyond all that a point will ever need lowers no shortage.
        self.most_useful = dict(
            zip(self.points, (np.ceil if arrays.whole_units else np.array)(final_need).tolist())
        )

    def distance(self, origin: str, destination: str) -> float:
        return float(self.arrays.distance[self.row[origin], self.row[destination]])

    def duration(self, origin: str, destination: str) -> float:
        """From arriving at a point, or from the start of the day at a depot, to arriving at the next site."""
        before = self.service_time[origin] if origin in self.service_time else self.start_time[origin]
        return before + float(self.arrays.travel_time[self.row[origin], self.row[destination]])

    def has_road(self, origin: str, destination: str) -> bool:
        return origin != destination and math.isfinite(self.distance(origin, destination))

    def _by_period(self, ids: Sequence[str], table: np.ndarray) -> dict[tuple[str, int], float]:
        return {(name, t): float(table[t - 1, n]) for t in self.periods for n, name in enumerate(ids)}


def index_set(members: Iterable[Any], dimensions: int) -> Any:
    return pyo.Set(initialize=list(members), dimen=dimensions)


def new_model(data: Tables) -> Model:
    """The part of the model that does not depend on how routes are written."""
    model: Model = pyo.ConcreteModel(name="mmrlrp")
    model.depot_periods = index_set(data.supply, 2)
    model.point_periods = index_set(((j, t) for t in data.periods for j in data.active[t]), 2)
    model.open = pyo.Var(model.depot_periods, domain=pyo.Binary, doc="(23) y")
    model.delivered = pyo.Var(
        model.point_periods,
        domain=pyo.NonNegativeIntegers if data.instance.whole_units else pyo.NonNegativeReals,
        bounds=lambda _, point, period: (0, data.most_useful[point]),
        doc="(24) x, summed over depots and vehicles",
    )
    _add_robust_shortage(model, data)
    _add_disutility(model, data)
    return model


def add_objectives(model: Model, data: Tables, time: Any, routing_cost: Any) -> None:
    rent = sum(data.rent[depot] * model.open[depot, period] for depot, period in model.depot_periods)
    penalty = data.instance.shortage_penalty * sum(model.shortage.values())
    model.time = pyo.Expression(expr=time, doc="(1)")
    model.cost = pyo.Expression(expr=rent + routing_cost + penalty, doc="(2)")
    model.disutility = pyo.Expression(expr=sum(model.point_disutility.values()), doc="(3)")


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
        received = sum(m.delivered[point, s] for s in range(1, period + 1) if (point, s) in m.point_periods)
        return data.nominal_need[point, period] + protection - received <= m.shortage[point, period]

    @model.Constraint(model.deviations)
    def protection_covers_deviation(m: Model, point: str, period: int, earlier: int) -> Any:
        """(45) The duals cover each deviation that the budget could be spent on."""
        duals = m.budget_dual[point, period] + m.deviation_dual[point, period, earlier]
        return duals >= data.deviation[point, earlier]


def _add_disutility(model: Model, data: Tables) -> None:
    model.point_disutility = pyo.Var(model.point_periods, domain=pyo.NonNegativeReals, doc="(4) f")

    @model.Constraint(model.point_periods, range(len(DISUTILITY_SLOPES)))
    def disutility_piece(m: Model, point: str, period: int, piece: int) -> Any:
        """(4) f is convex, so it lies on or above each of its lines."""
        share_short = m.shortage[point, period] / data.reference[point, period]
        line = float(DISUTILITY_SLOPES[piece]) * share_short + float(DISUTILITY_INTERCEPTS[piece])
        return m.point_disutility[point, period] >= line
