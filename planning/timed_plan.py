"""A plan's trips as the schedule times them, and its quantities as arrays."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import chain
from operator import attrgetter

import numpy as np

from ..model.instance import Instance
from ..model.plan import Period
from ..model.problem import problem_of
from ..model.schedule import Lookup, Trip, timetable
from ..model.straight_lines import road_lengths, site_axes


class IndexedInstance(Lookup):
    """With its problem, and each vehicle type's place in that."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        # Straight lines are never made into a matrix, which for 10,000 sites would take 800 MB.
        self.is_straight = instance.distances is None and instance.travel_times is None
        self.problem = problem_of(instance, origins=0 if self.is_straight else None)
        self._axes = site_axes(instance) if self.is_straight else np.empty((0, 0))
        self.type_index = {vehicle.id: index for index, vehicle in enumerate(instance.vehicles)}

    def travel_times(self, origins: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """The sites' indices are broadcast against each other."""
        if not self.is_straight:
            return self.problem.travel_time[origins, ends]
        return self.distances(origins, ends) / self.instance.speed

    def distances(self, origins: np.ndarray, ends: np.ndarray) -> np.ndarray:
        if not self.is_straight:
            return self.problem.distance[origins, ends]
        return road_lengths(self.instance, self._axes.take(origins, 1), self._axes.take(ends, 1))


class TimedPlan:
    """Trips are in the plan's order, period after period, and stops in driving order, trip after trip."""

    def __init__(self, indexed: IndexedInstance, periods: Sequence[Period]) -> None:
        self.indexed, self.problem, self._periods = indexed, indexed.problem, periods
        routes, sites = [route for period in periods for route in period.routes], indexed.site_index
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
        self.shipped = self.by_depot(np.bincount(self.trip, self.quantity, len(routes)))
        delivered, active = np.zeros(self.problem.need.shape), self.problem.active
        np.add.at(delivered, self.calls, self.quantity)
        self.received = delivered.cumsum(axis=0)
        self.shortage = np.maximum(0.0, self.problem.need - (delivered * active).cumsum(axis=0)) * active

    @cached_property
    def timetables(self) -> list[list[Trip]]:
        """Only when asked for: it takes far longer than the arrays, and most of a large front needs none."""
        return [timetable(self.indexed, period.routes) for period in self._periods]

    @cached_property
    def trips(self) -> list[Trip]:
        return [trip for trips in self.timetables for trip in trips]

    def distance(self) -> float:
        return float(self._along_trips(self.indexed.distances).sum())

    def busiest_trips(self, among: np.ndarray) -> list[Trip]:
        """Those of the period in which a vehicle of these types works longest. No other period is timed."""
        if not among[self.vehicle].any():
            return []
        problem = self.problem
        units = [route.unit or 0 for period in self._periods for route in period.routes]
        hours = self._along_trips(self.indexed.travel_times)
        hours += np.bincount(self.trip, problem.service_time[self.point], len(units))
        own = np.where(units, units, -np.arange(len(units)))  # a route without a unit is a vehicle of its own
        day = np.unique([self.period, self.vehicle, own], axis=1, return_inverse=True)[1].ravel()
        reloading = problem.reload_time[self.depot]
        worked = np.bincount(day, hours + reloading)[day] - reloading
        period = self.period[np.where(among[self.vehicle], worked, -1.0).argmax()]
        return timetable(self.indexed, self._periods[period].routes)

    def _along_trips(self, measure: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> np.ndarray:
        """[trip]: the sum over its legs. As in the schedule, a missing road adds nothing."""
        sites, ends = len(self.indexed.depots) + self.point, self.stop_count.cumsum()
        origins = np.insert(sites, ends - self.stop_count, self.depot)
        legs = measure(origins, np.insert(sites, ends, self.depot))
        trip = np.repeat(np.arange(len(ends)), self.stop_count + 1)
        return np.bincount(trip, np.where(np.isfinite(legs), legs, 0.0), len(ends))

    def column(self, figure: str) -> np.ndarray:
        """[trip]: one of the schedule's figures."""
        return np.fromiter(map(attrgetter(figure), self.trips), float, len(self.trips))

    def by_depot(self, values: np.ndarray) -> np.ndarray:
        """[period, depot]: the sums over the trips that leave from there."""
        sums = np.zeros(self.problem.supply.shape)
        np.add.at(sums, (self.period, self.depot), values)
        return sums
