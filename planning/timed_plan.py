"""A plan's trips as the schedule times them, and its quantities as arrays."""

from collections.abc import Sequence
from itertools import chain
from operator import attrgetter

import numpy as np

from ..model.instance import Instance
from ..model.plan import Period
from ..model.problem import problem_of
from ..model.schedule import Lookup, timetable
from ..model.straight_lines import road_lengths, site_axes


class IndexedInstance(Lookup):
    """With its problem, and each site's and vehicle type's place in that."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        # Straight lines are never made into a matrix, which for 10,000 sites would take 800 MB.
        self.is_straight = instance.distances is None and instance.travel_times is None
        self.problem = problem_of(instance, origins=0 if self.is_straight else None)
        self._axes = site_axes(instance) if self.is_straight else np.empty((0, 0))
        self.site_index = {site.id: index for index, site in enumerate(instance.sites)}
        self.type_index = {vehicle.id: index for index, vehicle in enumerate(instance.vehicles)}

    def travel_times(self, origins: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """The sites' indices are broadcast against each other."""
        if not self.is_straight:
            return self.problem.travel_time[origins, ends]
        lengths = road_lengths(self.instance, self._axes.take(origins, 1), self._axes.take(ends, 1))
        return lengths / self.instance.speed


class TimedPlan:
    """Trips are in the plan's order, period after period, and stops in driving order, trip after trip."""

    def __init__(self, indexed: IndexedInstance, periods: Sequence[Period]) -> None:
        self.indexed, self.problem = indexed, indexed.problem
        self.timetables = [timetable(indexed, period.routes) for period in periods]
        self.trips = [trip for trips in self.timetables for trip in trips]
        routes, sites = [trip.route for trip in self.trips], indexed.site_index
        stops = list(chain.from_iterable(route.stops for route in routes))
        # [trip]
        self.period = np.repeat(np.arange(len(periods)), [len(period.routes) for period in periods])
        self.depot = np.array([sites[route.depot] for route in routes], int)
        self.vehicle = np.array([indexed.type_index[route.vehicle] for route in routes], int)
        self.stop_count = np.array([len(route.stops) for route in routes], int)
        # [stop]
        self.trip = np.repeat(np.arange(len(routes)), self.stop_count)
        self.point = np.fromiter(map(sites.get, map(attrgetter("point"), stops)), int) - len(indexed.depots)
        self.quantity = np.fromiter(map(attrgetter("quantity"), stops), float)
        self.calls = (self.period[self.trip], self.point)
        # [period, depot] and [period, point]; the shortage is against the robust need
        self.shipped = self.by_depot(self.column("load"))
        delivered, active = np.zeros(self.problem.need.shape), self.problem.active
        np.add.at(delivered, self.calls, self.quantity)
        self.received = delivered.cumsum(axis=0)
        self.shortage = np.maximum(0.0, self.problem.need - (delivered * active).cumsum(axis=0)) * active

    def column(self, figure: str) -> np.ndarray:
        """[trip]: one of the schedule's figures."""
        return np.fromiter(map(attrgetter(figure), self.trips), float, len(self.trips))

    def by_depot(self, values: np.ndarray) -> np.ndarray:
        """[period, depot]: the sums over the trips that leave from there."""
        sums = np.zeros(self.problem.supply.shape)
        np.add.at(sums, (self.period, self.depot), values)
        return sums
