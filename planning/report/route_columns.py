"""A period's routes as arrays. Every `solve` writes the report, and the evaluator would add seconds."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Arrays
from ...model.instance import Instance
from ...model.plan import Period


class RouteColumns(NamedTuple):
    depot: np.ndarray  # [route]
    vehicle: np.ndarray  # [route]
    route: np.ndarray  # [stop]; the stops are in driving order, route after route
    point: np.ndarray  # [stop]
    quantity: np.ndarray  # [stop]

    def by_route(self, values: np.ndarray) -> np.ndarray:
        """The sums over each route's stops."""
        return np.bincount(self.route, values, len(self.depot))

    def along_tours(self, matrix: np.ndarray, depots: int) -> np.ndarray:
        """The sums of a [site, site] matrix over each route's legs, from the depot and back."""
        site = depots + self.point
        first, last = np.diff(self.route, prepend=-1) != 0, np.diff(self.route, append=-1) != 0
        previous = np.where(first, self.depot[self.route], np.roll(site, 1))
        return self.by_route(matrix[previous, site]) + matrix[site[last], self.depot]


class RouteIndexer:
    """Turns ids into positions in the instance."""

    def __init__(self, instance: Instance) -> None:
        self._depots, self._vehicles, self._points = (
            {record.id: index for index, record in enumerate(group)}
            for group in (instance.depots, instance.vehicles, instance.points)
        )

    def columns(self, period: Period) -> RouteColumns:
        routes = period.routes
        stops = [stop for route in routes for stop in route.stops]
        return RouteColumns(
            depot=np.array([self._depots[route.depot] for route in routes], int),
            vehicle=np.array([self._vehicles[route.vehicle] for route in routes], int),
            route=np.repeat(np.arange(len(routes)), [len(route.stops) for route in routes]),
            point=np.array([self._points[stop.point] for stop in stops], int),
            quantity=np.array([stop.quantity for stop in stops], float),
        )


def shortages(arrays: Arrays, periods: list[RouteColumns]) -> np.ndarray:
    """[period, point], against the robust need."""
    delivered = [np.bincount(routes.point, routes.quantity, len(arrays.backlog)) for routes in periods]
    return np.maximum(0.0, arrays.need - np.cumsum(delivered, axis=0)) * arrays.active
