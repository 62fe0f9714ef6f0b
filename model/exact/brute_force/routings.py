"""Every set of trips that one period allows, and the ways to drive each. The evaluator says what may be."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, permutations, product
from typing import NamedTuple

from ...demand import charged_periods, cumulative_need
from ...errors import InputError
from ...evaluator import Evaluator, day_faults
from ...fields import Depot, Point, Vehicle
from ...instance import Instance
from ...plan import Route, Stop
from ...schedule import schedule

MOST_POINTS, MOST_STEPS = 7, 300_000


class StopSet(NamedTuple):
    """A trip. `orders` holds the orders of its stops that none beats in length and time, quickest last."""

    depot: str
    vehicle: str
    points: tuple[str, ...]
    orders: list[Route]
    most_repeats: int


class Routing(NamedTuple):
    """Each of the `ways` has a route for each trip, with its vehicle's number and without quantities."""

    trips: list[StopSet]
    ways: list[list[Route]]


class Routings:
    def __init__(self, evaluator: Evaluator, period: int) -> None:
        self.evaluator, self.instance, self.steps = evaluator, evaluator.instance, 0
        self.points = [p for p in self.instance.points if period in charged_periods(self.instance, p)]
        if len(self.points) > MOST_POINTS:
            raise InputError(f"it has more than {MOST_POINTS} points in a period")
        self.led_by = [list(self._trips(p, self.points[n + 1 :])) for n, p in enumerate(self.points)]
        self._last_return = cache(self._drive)

    def __iter__(self) -> Iterator[Routing]:
        for trips in self._extend([], 0, 0):
            ways = map(self._shared_out, product(*(trip.orders for trip in trips)))
            yield Routing(trips, [way for way in ways if way is not None])

    def _extend(self, trips: list[StopSet], lead: int, first: int) -> Iterator[list[StopSet]]:
        """Trips are added by their lowest point, and then in the order listed, so each set comes once."""
        self._step()
        if lead == len(self.points):
            yield trips
            return
        visited = {point for trip in trips for point in trip.points}
        if self.points[lead].id in visited or self.instance.visits == "as_needed":
            yield from self._extend(trips, lead + 1, 0)
        for n, trip in enumerate(self.led_by[lead][first:], first):
            allowed = self.instance.split_deliveries or visited.isdisjoint(trip.points)
            if allowed and trips.count(trip) < trip.most_repeats:
                more = [*trips, trip]
                if self._shared_out([each.orders[-1] for each in more]):
                    yield from self._extend(more, lead, n)

    def _step(self) -> None:
        self.steps += 1
        if self.steps > MOST_STEPS:
            raise InputError(f"it has more than {MOST_STEPS:,} sets of trips to try")

    def _trips(self, lead: Point, others: Sequence[Point]) -> Iterator[StopSet]:
        groups = [(lead, *more) for size in range(len(others) + 1) for more in combinations(others, size)]
        for group, depot, vehicle in product(groups, self.instance.depots, self.instance.vehicles):
            ids, lengths = tuple(point.id for point in group), {}
            for stops in permutations(Stop(point, 0.0) for point in ids):
                (trip,) = schedule(self.evaluator, [Route(depot.id, vehicle.id, stops)], 1)
                if not self.evaluator.trip_faults(trip):
                    # Rounded, since the same legs add up differently in another order.
                    lengths[float(f"{trip.distance:.14g}"), float(f"{trip.worked:.14g}")] = trip.route
            orders, quickest = [], math.inf
            for (_, time), route in sorted(lengths.items()):
                if time < quickest:
                    orders, quickest = [*orders, route], time
            if orders:
                repeats = _most_repeats(self.instance, depot, vehicle, group)
                yield StopSet(depot.id, vehicle.id, ids, orders, repeats)

    def _shared_out(self, routes: Sequence[Route]) -> list[Route] | None:
        """With each one's vehicle, in the quickest way. None if the fleet cannot drive them."""
        numbered = list(routes)
        for vehicle in self.instance.vehicles:
            own = [n for n, route in enumerate(routes) if route.vehicle == vehicle.id]
            quickest, best = math.inf, None
            for days in _partitions(own, vehicle.trips, len(own) if vehicle.count is None else vehicle.count):
                if vehicle.trips > 1:
                    self._step()
                if (time := sum(self._last_return(*(routes[n] for n in day)) for day in days)) < quickest:
                    quickest, best = time, days
            if best is None:
                return None
            for unit, day in enumerate(best if vehicle.trips > 1 else (), 1):
                for n in day:
                    numbered[n] = routes[n]._replace(unit=unit)
        return numbered

    def _drive(self, *routes: Route) -> float:
        """The last return, which is infinite if one vehicle cannot make these trips."""
        day = schedule(self.evaluator, routes, 1)
        return math.inf if day_faults(day) else day[-1].return_time


def _most_repeats(instance: Instance, depot: Depot, vehicle: Vehicle, group: Sequence[Point]) -> int:
    """Enough to carry all that the depot ever has or, if keeping it is free, all that the points need."""
    goods = depot.stock + sum(depot.supply)
    if not depot.holding_cost:
        goods = min(goods, sum(max(0, math.ceil(cumulative_need(instance, point)[-1])) for point in group))
    capacity = math.floor(vehicle.capacity) if instance.whole_units else vehicle.capacity
    return max(1, math.ceil(goods / capacity)) if capacity else 1


def _partitions(items: list[int], largest: int, most_parts: int) -> Iterator[list[tuple[int, ...]]]:
    if not items:
        yield []
    elif len(items) <= largest * most_parts:
        for size in range(min(largest, len(items))):
            for more in combinations(items[1:], size):
                rest = [item for item in items[1:] if item not in more]
                for parts in _partitions(rest, largest, most_parts - 1):
                    yield [(items[0], *more), *parts]
