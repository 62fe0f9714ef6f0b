"""The data as the models index it: by the instance's ids, and by periods counted from 1."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..fields import Vehicle
from ..instance import Instance
from ..problem import Problem, problem_of

LARGEST_FLEET = 1000  # A count is a big M, so a larger one is taken as unlimited.
# The field rules that both models follow, by these tables and `common`.
SHARED_RULES = ("min_met", "carry_over", "stock", "holding_cost", "storage", "priority", "fairness")


class Tables:
    """The problem, looked up by id.

    Its limits on deliveries and trips keep every good plan, or with `every_plan` every feasible one: a
    user's own constraints can call for a plan that would otherwise be wasteful.
    """

    def __init__(self, instance: Instance, problem: Problem | None = None, every_plan: bool = False) -> None:
        self.instance = instance
        self.problem = problem = problem_of(instance) if problem is None else problem
        self.every_plan = every_plan
        self.periods = range(1, instance.periods + 1)
        self.depots = [depot.id for depot in instance.depots]
        self.points = [point.id for point in instance.points]
        self.types = [vehicle.id for vehicle in instance.vehicles]
        self.row = {site.id: row for row, site in enumerate(instance.sites)}
        self.vehicle = dict(zip(self.types, instance.vehicles))
        self.rent = by_id(self.depots, problem.rent)
        self.start_time = by_id(self.depots, problem.start_time)
        self.service_time = by_id(self.points, problem.service_time)
        self.priority = by_id(self.points, problem.priority)
        self.capacity = by_id(self.types, problem.capacity)
        self.fixed_cost = by_id(self.types, problem.fixed_cost)
        self.fleet = by_id(self.types, _whole_fleet(instance, problem) if every_plan else problem.fleet)
        self.trips = by_id(self.types, problem.trips)
        self.supply = by_period(self.depots, problem.supply)
        self.available = by_period(self.depots, _most_in_stock(problem))
        self.nominal_need = by_period(self.points, problem.nominal_need)
        self.need = by_period(self.points, problem.need)
        self.deviation = by_period(self.points, problem.deviation)
        active = by_period(self.points, problem.active)
        self.active = {t: [j for j in self.points if active[j, t]] for t in self.periods}
        most_delivered = _most_possible(problem) if every_plan else _most_useful(problem)
        self.most_delivered = by_period(self.points, most_delivered)

    def distance(self, origin: str, destination: str) -> float:
        return float(self.problem.distance[self.row[origin], self.row[destination]])

    def duration(self, origin: str, destination: str) -> float:
        """From arriving at a point, or from the start of the day at a depot, to arriving at the next site."""
        before = self.service_time[origin] if origin in self.service_time else self.start_time[origin]
        return before + float(self.problem.travel_time[self.row[origin], self.row[destination]])

    def has_road(self, origin: str, destination: str) -> bool:
        return origin != destination and math.isfinite(self.distance(origin, destination))


class Curve(NamedTuple):
    """A convex function of the shortage: the largest of some lines, each of which takes over at a kink."""

    slopes: np.ndarray
    intercepts: np.ndarray
    kinks: np.ndarray

    def at(self, shortage: float) -> float:
        return float((self.slopes * shortage + self.intercepts).max())


def disutility_curves(data: Tables) -> dict[tuple[str, int], Curve]:
    """(4) for each point and period, as a function of the amount that is short."""
    # The objective applies the priorities.
    knots, steps, scale, weight = data.problem.changed(priority=np.ones(len(data.points))).fairness
    slopes, intercepts = steps.cumsum(), -(steps * knots).cumsum()
    scales, weights = by_period(data.points, scale), by_period(data.points, weight)
    return {
        visit: Curve(own * slopes / scales[visit], own * intercepts, knots * scales[visit])
        for visit, own in weights.items()
        if own
    }


def by_id(ids: Sequence[str], values: np.ndarray) -> dict[str, Any]:
    return dict(zip(ids, values.tolist()))


def by_period(ids: Sequence[str], table: np.ndarray) -> dict[tuple[str, int], float]:
    return {(name, t): value for t, row in enumerate(table.tolist(), 1) for name, value in zip(ids, row)}


def is_unlimited(vehicle: Vehicle) -> bool:
    return vehicle.count is None or vehicle.count > LARGEST_FLEET


def _whole_fleet(instance: Instance, problem: Problem) -> np.ndarray:
    """Only split deliveries can keep more vehicles busy than there are points."""
    if not instance.split_deliveries:
        return problem.fleet
    return np.array(
        [usable if is_unlimited(v) else v.count for v, usable in zip(instance.vehicles, problem.fleet)]
    )


def _most_in_stock(problem: Problem) -> np.ndarray:
    return problem.supply.cumsum(0) if problem.carry_over else problem.supply


def _most_possible(problem: Problem) -> np.ndarray:
    """[period, point]: all the goods that a point could be brought and could store."""
    return np.minimum(_most_in_stock(problem).sum(1, keepdims=True), problem.most_received)


def _most_useful(problem: Problem) -> np.ndarray:
    """[period, point]: the largest delivery that a good plan could make.

    One beyond all that a point will ever need pays only where a depot charges more for holding it.
    """
    final_need = (problem.need * problem.active).max(0).clip(min=0)
    cheaper_there = problem.point_holding_cost < problem.depot_holding_cost.max()
    all_goods = _most_in_stock(problem).sum(1, keepdims=True)
    useful = np.where(cheaper_there, all_goods, np.ceil(final_need) if problem.whole_units else final_need)
    return np.minimum(useful, problem.most_received)
