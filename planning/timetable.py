"""When each vehicle reaches each stop."""

from typing import NamedTuple

from ..model.evaluator import Evaluator
from ..model.instance import Depot, Point, Vehicle
from ..model.plan import Period


class Visit(NamedTuple):
    point: Point
    arrival: float
    quantity: float


class Trip(NamedTuple):
    """A route with its timetable."""

    depot: Depot
    vehicle: Vehicle
    visits: list[Visit]
    load: float
    distance: float
    return_time: float


def trips(evaluator: Evaluator, period: Period) -> list[Trip]:
    """The routes of a feasible period, timed on the evaluator's own legs."""
    timed = []
    for route in period.routes:
        depot, vehicle = evaluator.depots[route.depot], evaluator.vehicles[route.vehicle]
        points = [evaluator.points[stop.point] for stop in route.stops]
        legs = [leg for leg in map(evaluator.leg, [depot, *points], [*points, depot]) if leg]
        clock, visits = depot.start_time, []
        for point, stop, (_, travel_time) in zip(points, route.stops, legs):
            visits.append(Visit(point, clock + travel_time, stop.quantity))
            clock += travel_time + point.service_time
        load, distance = sum(stop.quantity for stop in route.stops), sum(length for length, _ in legs)
        timed.append(Trip(depot, vehicle, visits, load, distance, clock + legs[-1][1]))
    return timed
