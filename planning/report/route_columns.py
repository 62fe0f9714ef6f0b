"""A plan's routes as arrays: the quick twin of model/schedule.py, to which a test holds it equal.

Every `solve` writes the report, and on a large front the schedule makes that take five times as long.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from operator import attrgetter, itemgetter

import numpy as np

from ...model.instance import Instance
from ...model.plan import Plan
from ...model.problem import problem_of
from ...model.schedule import unit_numbers
from ...model.straight_lines import road_lengths, site_axes


class Legs:
    """From coordinates it builds no matrix, which for 10,000 sites would take 800 MB."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._speed = instance, instance.speed or np.nan
        self._distances, self._times = (
            None if rows is None else np.array(rows, dtype=float)
            for rows in (instance.distances, instance.travel_times)
        )
        # Straight lines have no gaps, and no way through a third site is quicker.
        self.are_straight = self._distances is None and self._times is None
        self._axes = site_axes(instance) if self._distances is None else np.empty((0, 0))

    def between(self, origins: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Distances and times, inf without a road. The sites' indices are broadcast against each other."""
        distance = (
            self._straight(origins, ends) if self._distances is None else self._distances[origins, ends]
        )
        time = distance / self._speed if self._times is None else self._times[origins, ends]
        if not self.are_straight:
            no_road, staying = np.isnan(distance + time), origins == ends
            for values in (distance, time):
                values[no_road] = np.inf
                values[staying] = 0.0
        return distance, time

    def there_and_back(self, origins: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The travel times in each direction."""
        there = self.between(origins, ends)[1]
        return there, there if self.are_straight else self.between(ends, origins)[1]

    def _straight(self, origins: np.ndarray, ends: np.ndarray) -> np.ndarray:
        return road_lengths(self._instance, self._axes.take(origins, 1), self._axes.take(ends, 1))


class RouteIndexer:
    """Turns ids into positions in the instance. Roads are in `legs`, and not in `arrays`."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.legs = instance, Legs(instance)
        self.arrays = problem_of(instance, origins=0)
        self.depots, self.vehicles, self.points = (
            {record.id: index for index, record in enumerate(group)}
            for group in (instance.depots, instance.vehicles, instance.points)
        )
        self._kept: dict[int, RouteColumns] = {}

    def columns(self, plan: Plan, keep: bool = False) -> "RouteColumns":
        """`keep` is for a plan that will be asked for again."""
        columns = self._kept.get(id(plan)) or RouteColumns(self, plan)
        if keep:
            self._kept[id(plan)] = columns
        return columns


class RouteColumns:
    """Routes are in the plan's order, period after period, and stops in driving order, route after route."""

    def __init__(self, indexer: RouteIndexer, plan: Plan) -> None:
        self.plan, self._arrays, self._legs = plan, indexer.arrays, indexer.legs
        depots, vehicles, points = indexer.depots, indexer.vehicles, indexer.points
        self._routes = routes = [route for period in plan.periods for route in period.routes]
        tours = [route.stops for route in routes]
        self._stops = stops = list(chain.from_iterable(tours))
        self.route_count = _integers([len(period.routes) for period in plan.periods])  # [period]
        self.period = np.repeat(np.arange(len(plan.periods)), self.route_count)  # [route]
        self.depot = _looked_up(depots, [route.depot for route in routes])  # [route]
        self.vehicle = _looked_up(vehicles, [route.vehicle for route in routes])  # [route]
        self.stop_count = _integers(list(map(len, tours)))  # [route]
        self.first_stop = self.stop_count.cumsum() - self.stop_count  # [route]
        self.route = np.repeat(np.arange(len(routes)), self.stop_count)  # [stop]
        self.point = _looked_up(points, [stop.point for stop in stops])  # [stop]
        self.site = len(depots) + self.point  # [stop]

    def by_route(self, values: np.ndarray) -> np.ndarray:
        """The sums over each route's stops."""
        return np.bincount(self.route, values, len(self.depot))

    def by_depot(self, values: np.ndarray) -> np.ndarray:
        """[period, depot]: the sums over the routes that leave from there."""
        return sums_in_cells(self.period, self.depot, values, self._arrays.supply.shape)

    @cached_property
    def quantity(self) -> np.ndarray:
        """[stop]"""
        return np.fromiter(map(attrgetter("quantity"), self._stops), float, len(self._stops))

    @cached_property
    def load(self) -> np.ndarray:
        """[route]"""
        return self.by_route(self.quantity)

    @cached_property
    def shipped(self) -> np.ndarray:
        """[period, depot]"""
        return self.by_depot(self.load)

    @cached_property
    def delivered(self) -> np.ndarray:
        """[period, point]"""
        return sums_in_cells(self.period[self.route], self.point, self.quantity, self._arrays.need.shape)

    @cached_property
    def received(self) -> np.ndarray:
        """[period, point], so far."""
        return self.delivered.cumsum(axis=0)

    @cached_property
    def shortage(self) -> np.ndarray:
        """[period, point], against the robust need."""
        active = self._arrays.active
        return np.maximum(0.0, self._arrays.need - (self.delivered * active).cumsum(axis=0)) * active

    @cached_property
    def legs(self) -> tuple[np.ndarray, np.ndarray]:
        """The sites at either end of the leg to each stop, and then of each route's leg home."""
        previous = np.empty_like(self.site)
        previous[1:] = self.site[:-1]
        previous[self.first_stop] = self.depot
        last = self.site[self.first_stop + self.stop_count - 1]
        return np.concatenate([previous, last]), np.concatenate([self.site, self.depot])

    @cached_property
    def driven(self) -> tuple[np.ndarray, np.ndarray]:
        """The distance and time of each of `legs`. As in the evaluator, a missing road adds nothing."""
        distance, time = self._legs.between(*self.legs)
        no_road = np.isinf(time)
        distance[no_road] = time[no_road] = 0.0
        return distance, time

    @cached_property
    def distance(self) -> np.ndarray:
        """[route]"""
        lengths, stops = self.driven[0], len(self.site)
        return self.by_route(lengths[:stops]) + lengths[stops:]

    @cached_property
    def unit(self) -> np.ndarray:
        """[route]: its vehicle's number within its type."""
        stated = _integers([route.unit or 0 for route in self._routes])
        if stated.all():
            return stated
        if stated.any():
            return _integers([unit for period in self.plan.periods for unit in unit_numbers(period.routes)])
        return _runs(self.period, self.vehicle)[1] + 1

    @cached_property
    def days(self) -> "WorkingDays":
        return WorkingDays(self, self._arrays.service_time, self._arrays.start_time, self._arrays.reload_time)


class WorkingDays:
    """When each route leaves, calls and is back, after its vehicle's earlier trips."""

    def __init__(
        self, routes: RouteColumns, service_time: np.ndarray, start_time: np.ndarray, reload_time: np.ndarray
    ) -> None:
        time, stops = routes.driven[1], len(routes.site)
        service = service_time[routes.point]
        steps = time[:stops] + service
        duration = routes.by_route(steps) + time[stops:]
        order, earlier = _runs(routes.period, routes.vehicle, routes.unit)
        self.trip = earlier + 1  # [route]: its number, from 1, in its vehicle's day
        self.leaves = start_time[routes.depot]  # [route]
        ranks = earlier[order]
        for rank in range(1, ranks.max(initial=0) + 1):
            places = np.flatnonzero(ranks == rank)
            now, before = order[places], order[places - 1]
            self.leaves[now] = self.leaves[before] + duration[before] + reload_time[routes.depot[now]]
        self.back = self.leaves + duration  # [route]
        self.worked = self.back - start_time[routes.depot]  # [route]
        ends = order[np.append(ranks[1:], 0)[: len(ranks)] == 0]
        self.last_trip = np.empty_like(order)  # [route]: the route that ends its vehicle's day
        self.last_trip[order] = ends[(ranks == 0).cumsum() - 1]
        self.is_last = self.last_trip == np.arange(len(order))  # [route]: true once for each vehicle in use
        elapsed = steps.cumsum()
        offset = self.leaves - (elapsed - steps)[routes.first_stop]
        self.arrives = offset[routes.route] + elapsed - service  # [stop]


def sums_in_cells(
    rows: np.ndarray, columns: np.ndarray, values: np.ndarray, shape: tuple[int, ...]
) -> np.ndarray:
    return np.bincount(rows * shape[1] + columns, values, shape[0] * shape[1]).reshape(shape).astype(float)


def _integers(values: Sequence[int]) -> np.ndarray:
    return np.fromiter(values, np.int64, len(values))


def _looked_up(indices: dict[str, int], ids: list[str]) -> np.ndarray:
    """One call for all is twice as quick as a loop."""
    return _integers(itemgetter(*ids)(indices) if len(ids) > 1 else [indices[id] for id in ids])


def _runs(*keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The stable order that brings equal keys together, and for each item how many equals come before it."""
    order = np.lexsort(keys[::-1])
    places, starts = np.arange(len(order)), np.zeros(len(order), bool)
    for key in keys:
        ordered = key[order]
        starts[1:] |= ordered[1:] != ordered[:-1]
    earlier = np.empty_like(order)
    earlier[order] = places - np.maximum.accumulate(places * starts)
    return order, earlier
