"""Every set of trips that one period allows, and the ways to drive each."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, count, pairwise, permutations, product
from typing import NamedTuple

from ...demand import charged_periods, cumulative_need
from ...errors import InputError
from ...evaluator import Evaluator
from ...fields import Depot, Point, Vehicle
from ...instance import Instance

MOST_POINTS, MOST_STEPS = 7, 300_000
ROUNDING = 1e-9


class Order(NamedTuple):
    stops: tuple[str, ...]
    duration: float


class Trip(NamedTuple):
    """`orders` holds the orders of stops that no other beats in both length and time, quickest last."""

    depot: str
    vehicle: str
    points: tuple[str, ...]
    orders: list[Order]
    most_repeats: int


class Schedule(NamedTuple):
    """For each trip, its order of stops and the number of its vehicle."""

    orders: Sequence[Order]
    units: Sequence[int | None]


class Routing(NamedTuple):
    trips: list[Trip]
    schedules: list[Schedule]


def routings(evaluator: Evaluator, period: int) -> Iterator[Routing]:
    instance, steps = evaluator.instance, count()
    points = [point for point in instance.points if period in charged_periods(instance, point)]
    if len(points) > MOST_POINTS:
        raise InputError(f"it has more than {MOST_POINTS} points in a period")
    led_by = [list(_trips(evaluator, point, points[n + 1 :])) for n, point in enumerate(points)]

    def step() -> None:
        if next(steps) > MOST_STEPS:
            raise InputError(f"it has more than {MOST_STEPS:,} sets of trips to try")

    def extend(trips: list[Trip], lead: int, first: int) -> Iterator[list[Trip]]:
        """Trips are added by their lowest point, and then in the order listed, so each set comes once."""
        step()
        if lead == len(points):
            yield trips
            return
        visited = {point for trip in trips for point in trip.points}
        if points[lead].id in visited or instance.visits == "as_needed":
            yield from extend(trips, lead + 1, 0)
        for n, trip in enumerate(led_by[lead][first:], first):
            allowed = instance.split_deliveries or visited.isdisjoint(trip.points)
            if allowed and trips.count(trip) < trip.most_repeats:
                more = [*trips, trip]
                if _units(evaluator, more, [each.orders[-1] for each in more], step):
                    yield from extend(more, lead, n)

    for trips in extend([], 0, 0):
        ways = (
            (orders, _units(evaluator, trips, orders, step)) for orders in product(*(t.orders for t in trips))
        )
        yield Routing(trips, [Schedule(orders, units) for orders, units in ways if units is not None])


def _trips(evaluator: Evaluator, lead: Point, others: Sequence[Point]) -> Iterator[Trip]:
    instance = evaluator.instance
    groups = [(lead, *more) for size in range(len(others) + 1) for more in combinations(others, size)]
    for group, depot in product(groups, instance.depots):
        orders, ids = _orders(evaluator, depot, group), tuple(point.id for point in group)
        for vehicle in instance.vehicles if orders else ():
            has_access = all(point.access is None or vehicle.id in point.access for point in group)
            if has_access and vehicle.depot in (None, depot.id):
                yield Trip(depot.id, vehicle.id, ids, orders, _most_repeats(instance, depot, vehicle, group))


def _orders(evaluator: Evaluator, depot: Depot, group: Sequence[Point]) -> list[Order]:
    lengths = {}
    for order in permutations(group):
        legs = [evaluator.leg(a, b) for a, b in pairwise((depot, *order, depot))]
        if None not in legs:
            distance, time = map(math.fsum, zip(*filter(None, legs)))
            lengths[distance, time] = tuple(point.id for point in order)
    kept, quickest, service = [], math.inf, sum(point.service_time for point in group)
    for (_, time), stops in sorted(lengths.items()):
        if time < quickest:
            kept, quickest = [*kept, Order(stops, time + service)], time
    return kept


def _most_repeats(instance: Instance, depot: Depot, vehicle: Vehicle, group: Sequence[Point]) -> int:
    """Enough to carry all that the depot ever has or, if keeping it is free, all that the points need."""
    goods = depot.stock + sum(depot.supply)
    if not depot.holding_cost:
        goods = min(goods, sum(max(0, math.ceil(cumulative_need(instance, point)[-1])) for point in group))
    capacity = math.floor(vehicle.capacity) if instance.whole_units else vehicle.capacity
    return max(1, math.ceil(goods / capacity)) if capacity else 1


def _units(
    evaluator: Evaluator, trips: Sequence[Trip], orders: Sequence[Order], step: Callable[[], None]
) -> list[int | None] | None:
    """Each trip's vehicle in the quickest way to share them out, or None if the fleet cannot drive them."""
    units: list[int | None] = [None] * len(trips)
    for vehicle in evaluator.instance.vehicles:
        own = [n for n, trip in enumerate(trips) if trip.vehicle == vehicle.id]
        quickest = math.inf
        for days in _partitions(own, vehicle.trips, len(own) if vehicle.count is None else vehicle.count):
            if vehicle.trips > 1:
                step()
            time = sum(_last_return(evaluator, [(trips[n], orders[n]) for n in day]) for day in days)
            if time < quickest:
                quickest = time
                for unit, day in enumerate(days if vehicle.trips > 1 else (), 1):
                    for n in day:
                        units[n] = unit
        if quickest == math.inf:
            return None
    return units


def _partitions(items: list[int], largest: int, most_parts: int) -> Iterator[list[tuple[int, ...]]]:
    if not items:
        yield []
    elif len(items) <= largest * most_parts:
        for size in range(min(largest, len(items))):
            for more in combinations(items[1:], size):
                rest = [item for item in items[1:] if item not in more]
                for parts in _partitions(rest, largest, most_parts - 1):
                    yield [(items[0], *more), *parts]


def _last_return(evaluator: Evaluator, day: Sequence[tuple[Trip, Order]]) -> float:
    """Infinite if one vehicle cannot make these trips."""
    depot, vehicle = evaluator.depots[day[0][0].depot], evaluator.vehicles[day[0][0].vehicle]
    worked = sum(order.duration for _, order in day) + depot.reload_time * (len(day) - 1)
    if any(trip.depot != depot.id for trip, _ in day) or worked > (vehicle.shift or math.inf) + ROUNDING:
        return math.inf
    return depot.start_time + worked
