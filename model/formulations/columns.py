"""The columns of the routes model: every trip that is allowed and worth driving.

Quantities are indexed by *load*, not by column. A trip's load is named after its lowest point, which no
other trip of the plan visits. Under `split_deliveries` it is named after all its points, and the trips that
a depot sends to just those points pool their room: filled one after another, they carry any such load.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, permutations, product
from typing import NamedTuple

from ..fields import Depot, Point, Vehicle
from .tables import Tables

# The field rules that only this model follows. It refuses one that is in no list.
ROUTE_RULES = ("visits", "split_deliveries", "access", "depot", "trips", "shift", "reload_time", "max_stops")
# Times that differ by less than this share differ only in the order of their additions.
ROUNDING = 1e-12


class Tour(NamedTuple):
    distance: float
    time: float  # of the return, counted from the start of the day
    stops: tuple[str, ...]


class Column(NamedTuple):
    period: int
    depot: str
    vehicle: str
    tour: Tour
    work: float  # from its departure to the end of the reload after it
    load: str
    most_load: float
    most_uses: int  # above 1 only under split deliveries


def may_leave(vehicle: Vehicle, depot: Depot) -> bool:
    return vehicle.count != 0 and vehicle.depot in (None, depot.id)


def may_call(vehicle: Vehicle, point: Point) -> bool:
    return point.access is None or vehicle.id in point.access


def may_drive(vehicle: Vehicle, depot: Depot, tour: Tour) -> bool:
    """The rules on a trip as a whole."""
    in_time = tour.time <= (depot.start_time + (vehicle.shift or math.inf)) * (1 + ROUNDING)
    return in_time and len(tour.stops) <= (vehicle.max_stops or math.inf)


def needs_packing(vehicle: Vehicle) -> bool:
    """Whether it matters which of a depot's vehicles makes which trip."""
    return vehicle.trips > 1 and vehicle.shift is not None and vehicle.count != 1


def list_columns(data: Tables, check_clock: Callable[[], None]) -> Iterator[Column]:
    for (depot, points), outings in _outings(data).items():
        for tours in efficient_tours(data, depot.id, points):
            check_clock()
            for tour, (period, vehicle) in product(tours, outings):
                if may_drive(vehicle, depot, tour):
                    yield _column(data, period, depot, vehicle.id, tour)


def _outings(data: Tables) -> dict[tuple[Depot, tuple[str, ...]], list[tuple[int, Vehicle]]]:
    """For a depot and the points that may be called at, the periods and types that share its tours."""
    outings, instance = defaultdict(list), data.instance
    for period, vehicle, depot in product(data.periods, instance.vehicles, instance.depots):
        if may_leave(vehicle, depot):
            points = (p.id for p in instance.points if p.id in data.active[period] and may_call(vehicle, p))
            outings[depot, tuple(points)].append((period, vehicle))
    return outings


def _column(data: Tables, period: int, depot: Depot, kind: str, tour: Tour) -> Column:
    goods = min(data.available[depot.id, period], sum(data.most_delivered[j, period] for j in tour.stops))
    capacity, load, most_uses = data.capacity[kind], min(tour.stops, key=data.row.__getitem__), 1
    if data.problem.split_deliveries:
        load = "+".join(str(n) for n in sorted(data.row[j] - len(data.depots) + 1 for j in tour.stops))
        most_uses = data.fleet[kind] * data.trips[kind]
        if not data.every_plan:
            most_uses = min(most_uses, math.ceil(goods / capacity) if goods > capacity > 0 else 1)
    work = tour.time - depot.start_time + depot.reload_time
    return Column(period, depot.id, kind, tour, work, load, min(capacity, goods), most_uses)


def efficient_tours(data: Tables, depot: str, points: Sequence[str]) -> Iterator[list[Tour]]:
    """For each subset of the points, the tours that no other beats in both time and distance, shortest first.

    It is Held and Karp's recursion, with two criteria.
    """
    roads = (road for road in permutations([depot, *points], 2) if data.has_road(*road))
    legs = {road: (data.distance(*road), data.duration(*road)) for road in roads}

    def onward(paths: dict[str, list[Tour]], site: str) -> list[Tour]:
        longer = [
            (distance + leg[0], time + leg[1], stops)
            for last, tours in paths.items()
            if (leg := legs.get((last, site)))
            for distance, time, stops in tours
        ]
        return _efficient(longer, () if site == depot else (site,))

    shorter: dict[tuple[str, ...], dict[str, list[Tour]]] = {(): {depot: [Tour(0.0, 0.0, ())]}}
    for size in range(1, len(points) + 1):
        paths = {}
        for subset in combinations(points, size):
            paths[subset] = {
                j: onward(shorter[subset[:n] + subset[n + 1 :]], j) for n, j in enumerate(subset)
            }
            yield onward(paths[subset], depot)
        shorter = paths


def _efficient(paths: list[tuple[float, float, tuple[str, ...]]], ending: tuple[str, ...]) -> list[Tour]:
    kept: list[Tour] = []
    for distance, time, stops in sorted(paths):
        if not kept or time < kept[-1].time * (1 - ROUNDING):
            if kept and distance <= kept[-1].distance * (1 + ROUNDING):
                kept.pop()
            kept.append(Tour(distance, time, stops + ending))
    return kept
