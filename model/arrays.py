"""An instance as NumPy arrays: what the solvers compute with. The evaluator uses none of it."""

from typing import NamedTuple

import numpy as np

from .instance import Instance, Matrix

# (4) as lines: f(x) is the largest slope * x + intercept. Each line takes over at its DISUTILITY_KNOTS entry.
DISUTILITY_SLOPES = np.array([4.0, 8.0, 16.0, 24.0]) / 13
DISUTILITY_INTERCEPTS = np.array([0.0, -1.0, -5.0, -11.0]) / 13
DISUTILITY_KNOTS = np.array([0.0, 0.25, 0.5, 0.75])
EARTH_DIAMETER_KM = 2 * 6371.0


class Arrays(NamedTuple):
    """Sites are the depots and then the points. Every per-period table has the period first."""

    distance: np.ndarray  # [site, site]; inf where there is no road, 0 on the diagonal
    travel_time: np.ndarray  # the same
    rent: np.ndarray  # [depot]
    start_time: np.ndarray  # [depot]
    supply: np.ndarray  # [period, depot]; rounded down under whole_units
    capacity: np.ndarray  # [vehicle type]; rounded down under whole_units
    fixed_cost: np.ndarray  # [vehicle type]
    fleet: np.ndarray  # [vehicle type]; never above the number of points
    service_time: np.ndarray  # [point]
    backlog: np.ndarray  # [point]
    demand: np.ndarray  # [period, point], nominal
    deviation: np.ndarray  # [period, point]
    active: np.ndarray  # [period, point]
    need: np.ndarray  # [period, point], cumulative and robust
    reference: np.ndarray  # [period, point], the denominator in (3)
    cost_per_distance: float
    shortage_penalty: float
    whole_units: bool


def to_arrays(instance: Instance) -> Arrays:
    depots, points, vehicles = instance.depots, instance.points, instance.vehicles
    demand = np.array([point.demand for point in points]).T.copy()
    backlog = np.array([point.backlog for point in points])
    deviation = instance.uncertainty.alpha * demand
    for index, point in enumerate(points):
        if point.deviation is not None:
            deviation[:, index] = point.deviation
    wanting = demand > 0
    wanting[0] |= backlog > 0
    usable = np.floor if instance.whole_units else np.array
    distance, travel_time = _road_matrices(instance)
    return Arrays(
        distance=distance,
        travel_time=travel_time,
        rent=np.array([depot.rent for depot in depots]),
        start_time=np.array([depot.start_time for depot in depots]),
        supply=usable([depot.supply for depot in depots]).T.copy(),
        capacity=usable([vehicle.capacity for vehicle in vehicles]),
        fixed_cost=np.array([vehicle.fixed_cost for vehicle in vehicles]),
        fleet=np.array([len(points) if v.count is None else min(v.count, len(points)) for v in vehicles]),
        service_time=np.array([point.service_time for point in points]),
        backlog=backlog,
        demand=demand,
        deviation=deviation,
        active=(wanting.cumsum(0) > 0) & (wanting[::-1].cumsum(0)[::-1] > 0),
        need=backlog + demand.cumsum(0) + _protection(deviation, instance.uncertainty.gamma),
        reference=_reference_demand(demand, backlog),
        cost_per_distance=instance.cost_per_distance,
        shortage_penalty=instance.shortage_penalty,
        whole_units=instance.whole_units,
    )


def _protection(deviation: np.ndarray, gamma: float) -> np.ndarray:
    protection = np.zeros_like(deviation)
    for period in range(len(deviation)):
        ranked = -np.sort(-deviation[: period + 1], axis=0)
        budget = gamma * (ranked > 0).sum(0)
        protection[period] = (ranked * np.clip(budget - np.arange(period + 1)[:, None], 0, 1)).sum(0)
    return protection


def _reference_demand(demand: np.ndarray, backlog: np.ndarray) -> np.ndarray:
    first = demand[(demand > 0).argmax(0), np.arange(demand.shape[1])]
    latest = np.where(first > 0, first, np.where(backlog > 0, backlog, 1.0))
    reference = np.empty_like(demand)
    for period, row in enumerate(demand):
        reference[period] = latest = np.where(row > 0, row, latest)
    return reference


def _road_matrices(instance: Instance) -> tuple[np.ndarray, np.ndarray]:
    distance = _from_positions(instance) if instance.distances is None else _from_rows(instance.distances)
    time = distance / instance.speed if instance.travel_times is None else _from_rows(instance.travel_times)
    no_road = np.isnan(distance) | np.isnan(time)
    for matrix in (distance, time):
        matrix[no_road] = np.inf
        np.fill_diagonal(matrix, 0.0)
    return distance, time


def _from_rows(rows: Matrix) -> np.ndarray:
    return np.array(rows, dtype=float)


def _from_positions(instance: Instance) -> np.ndarray:
    from_degrees = instance.depots[0].lat is not None
    if from_degrees:
        lat, lon = np.radians(np.array([(site.lat, site.lon) for site in instance.sites], dtype=float)).T
        axes = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    else:
        axes = np.array([(site.x, site.y) for site in instance.sites], dtype=float).T
    straight = np.sqrt(sum(np.subtract.outer(axis, axis) ** 2 for axis in axes))
    if from_degrees:
        straight = EARTH_DIAMETER_KM * np.arcsin(np.minimum(straight / 2, 1.0))
    return straight * instance.road_factor
