"""The data as the models index it: by the instance's ids, and by periods counted from 1."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..fields import Vehicle
from ..instance import Instance
from ..problem import Problem, problem_of

Model = Any  # Pyomo makes a model's attributes at run time, out of a type checker's sight.
LARGEST_FLEET = 1000  # A count is a big M, so a larger one is taken as unlimited.


class Tables:
    """An instance's arrays, looked up by id.

    Its limits on deliveries and trips keep every good plan, or with `every_plan` every feasible one: a
    user's own constraints can call for a plan that would otherwise be wasteful.
    """

    def __init__(self, instance: Instance, arrays: Problem | None = None, every_plan: bool = False) -> None:
        self.instance = instance
        self.arrays = arrays = problem_of(instance) if arrays is None else arrays
        self.every_plan = every_plan
        self.periods = range(1, instance.periods + 1)
        self.depots = [depot.id for depot in instance.depots]
        self.points = [point.id for point in instance.points]
        self.types = [vehicle.id for vehicle in instance.vehicles]
        self.row = {site.id: row for row, site in enumerate(instance.sites)}
        self.vehicle = dict(zip(self.types, instance.vehicles))
        self.rent = by_id(self.depots, arrays.rent)
        self.start_time = by_id(self.depots, arrays.start_time)
        self.reload_time = by_id(self.depots, arrays.reload_time)
        self.service_time = by_id(self.points, arrays.service_time)
        self.priority = by_id(self.points, arrays.priority)
        self.capacity = by_id(self.types, arrays.capacity)
        self.fixed_cost = by_id(self.types, arrays.fixed_cost)
        self.fleet = by_id(self.types, whole_fleet(instance, arrays) if every_plan else arrays.fleet)
        self.trips = by_id(self.types, arrays.trips)
        self.shift = by_id(self.types, arrays.shift)
        self.supply = by_period(self.depots, arrays.supply)
        self.available = by_period(self.depots, _most_in_stock(arrays))
        self.nominal_need = by_period(self.points, arrays.nominal_need)
        self.deviation = by_period(self.points, arrays.deviation)
        self.active = {t: [j for j, on in zip(self.points, arrays.active[t - 1]) if on] for t in self.periods}
        self.most_delivered = by_period(self.points, (_most_possible if every_plan else _most_useful)(arrays))

    def distance(self, origin: str, destination: str) -> float:
        return float(self.arrays.distance[self.row[origin], self.row[destination]])

    def duration(self, origin: str, destination: str) -> float:
        """From arriving at a point, or from the start of the day at a depot, to arriving at the next site."""
        before = self.service_time[origin] if origin in self.service_time else self.start_time[origin]
        return before + float(self.arrays.travel_time[self.row[origin], self.row[destination]])

    def has_road(self, origin: str, destination: str) -> bool:
        return origin != destination and math.isfinite(self.distance(origin, destination))


def by_id(ids: Sequence[str], values: np.ndarray) -> dict[str, Any]:
    return dict(zip(ids, values.tolist()))


def by_period(ids: Sequence[str], table: np.ndarray) -> dict[tuple[str, int], float]:
    return {(name, t): value for t, row in enumerate(table.tolist(), 1) for name, value in zip(ids, row)}


def index_set(members: Iterable[Any], dimensions: int) -> Any:
    return pyo.Set(initialize=list(members), dimen=dimensions)


def is_unlimited(vehicle: Vehicle) -> bool:
    return vehicle.count is None or vehicle.count > LARGEST_FLEET


def whole_fleet(instance: Instance, arrays: Problem) -> np.ndarray:
    """Only split deliveries can keep more vehicles busy than there are points."""
    if not instance.split_deliveries:
        return arrays.fleet
    return np.array(
        [usable if is_unlimited(v) else v.count for v, usable in zip(instance.vehicles, arrays.fleet)]
    )


def _most_in_stock(arrays: Problem) -> np.ndarray:
    return arrays.supply.cumsum(0) if arrays.carry_over else arrays.supply


def _most_possible(arrays: Problem) -> np.ndarray:
    """[period, point]: all the goods that a point could be brought and could store."""
    return np.minimum(_most_in_stock(arrays).sum(1, keepdims=True), arrays.most_received)


def _most_useful(arrays: Problem) -> np.ndarray:
    """[period, point]: the largest delivery that a good plan could make.

    One beyond all that a point will ever need pays only where a depot charges more for holding it.
    """
    final_need = (arrays.need * arrays.active).max(0).clip(min=0)
    cheaper_there = arrays.point_holding_cost < arrays.depot_holding_cost.max()
    all_goods = _most_in_stock(arrays).sum(1, keepdims=True)
    useful = np.where(cheaper_there, all_goods, np.ceil(final_need) if arrays.whole_units else final_need)
    return np.minimum(useful, arrays.most_received)
