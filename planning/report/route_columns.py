"""A period's routes as arrays. Every `solve` writes the report, and the evaluator would add seconds."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Arrays, to_arrays
from ...model.instance import Instance
from ...model.plan import Period
from ..timetable import unit_numbers


class RouteColumns(NamedTuple):
    depot: np.ndarray  # [route]
    vehicle: np.ndarray  # [route]
    unit: np.ndarray  # [route]
    trip: np.ndarray  # [route]: its number, from 1, in its vehicle's day
    last_trip: np.ndarray  # [route]: the route that ends that day
    distance: np.ndarray  # [route]
    leaves: np.ndarray  # [route]
    back: np.ndarray  # [route]
    route: np.ndarray  # [stop]; the stops are in driving order, route after route
    point: np.ndarray  # [stop]
    quantity: np.ndarray  # [stop]

    @property
    def is_last(self) -> np.ndarray:
        """[route]: true once for each vehicle in use."""
        return self.last_trip == np.arange(len(self.depot))

    def by_route(self, values: np.ndarray) -> np.ndarray:
        """The sums over each route's stops."""
        return np.bincount(self.route, values, len(self.depot))


class RouteIndexer:
    """Turns ids into positions in the instance, and times the routes."""

    def __init__(self, instance: Instance) -> None:
        self.arrays = to_arrays(instance)
        self._depots, self._vehicles, self._points = (
            {record.id: index for index, record in enumerate(group)}
            for group in (instance.depots, instance.vehicles, instance.points)
        )

    def columns(self, period: Period) -> RouteColumns:
        arrays, routes = self.arrays, period.routes
        stops = [stop for route in routes for stop in route.stops]
        depot = np.array([self._depots[route.depot] for route in routes], int)
        vehicle = [self._vehicles[route.vehicle] for route in routes]
        route = np.repeat(np.arange(len(routes)), [len(route.stops) for route in routes])
        point = np.array([self._points[stop.point] for stop in stops], int)
        distance, duration = _tours(arrays, depot, route, point)
        units = unit_numbers(routes)
        trip, leaves = np.ones(len(routes), int), arrays.start_time[depot]
        latest: dict[tuple[int, int], int] = {}
        for index, driver in enumerate(zip(vehicle, units)):
            if (before := latest.get(driver)) is not None:
                trip[index] = trip[before] + 1
                leaves[index] = leaves[before] + duration[before] + arrays.reload_time[depot[index]]
            latest[driver] = index
        return RouteColumns(
            depot=depot,
            vehicle=np.array(vehicle, int),
            unit=np.array(units),
            trip=trip,
            last_trip=np.array([latest[driver] for driver in zip(vehicle, units)], int),
            distance=distance,
            leaves=leaves,
            back=leaves + duration,
            route=route,
            point=point,
            quantity=np.array([stop.quantity for stop in stops], float),
        )


class Flows(NamedTuple):
    """Where a plan's goods are at the end of each period."""

    received: np.ndarray  # [period, point], so far
    shortage: np.ndarray  # [period, point], against the robust need
    shipped: np.ndarray  # [period, depot]


def flows(arrays: Arrays, periods: list[RouteColumns]) -> Flows:
    points, depots = len(arrays.backlog), len(arrays.rent)
    received = np.cumsum([np.bincount(routes.point, routes.quantity, points) for routes in periods], axis=0)
    shipped = [np.bincount(routes.depot[routes.route], routes.quantity, depots) for routes in periods]
    return Flows(received, np.maximum(0.0, arrays.need - received) * arrays.active, np.array(shipped))


def _tours(
    arrays: Arrays, depot: np.ndarray, route: np.ndarray, point: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each route's distance and duration, from the depot and back."""
    site = len(arrays.rent) + point
    first, last = np.diff(route, prepend=-1) != 0, np.diff(route, append=-1) != 0
    previous = np.where(first, depot[route], np.roll(site, 1))
    distance, driving = (
        np.bincount(route, matrix[previous, site], len(depot)) + matrix[site[last], depot]
        for matrix in (arrays.distance, arrays.travel_time)
    )
    return distance, driving + np.bincount(route, arrays.service_time[point], len(depot))
