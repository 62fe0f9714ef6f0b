"""Routes as arrays."""

import numpy as np

from ..model.errors import InputError
from ..model.problem import Problem
from .jit.compiled import Records, helper, hot

# Tours are [period, position] arrays of stops: the routes one after another, then padding with point = -1.
# Routes of one period with the same `unit` are trips of one vehicle; 0 is a vehicle of its own.
STOP = np.dtype(
    [("point", "i4"), ("unit", "i4"), ("depot", "i2"), ("vehicle", "i1"), ("starts_route", "?")], align=True
)
MOST_CALLS, MOST_STOPS = 2_000, 500_000


def tour_shape(problem: Problem) -> tuple[int, int]:
    """With room for every call."""
    periods, stops = len(problem.need), int(problem.calls.sum())
    for count, limit, what in (
        (problem.calls.max(), MOST_CALLS, "one point could need {:,} visits in a period"),
        (periods * stops, MOST_STOPS, "a plan could need {:,} stops"),
    ):
        if problem.split_deliveries and count > limit:
            raise InputError(
                f"too large: with split_deliveries {what.format(count)}, and the limit is {limit:,}. "
                "Check the units of the vehicles' capacity, or give them a count"
            )
    return periods, stops


def empty_tours(*shape: int) -> np.ndarray:
    tours = np.zeros(shape, STOP)
    tours["point"] = -1
    return tours


def copied(tours: np.ndarray) -> np.ndarray:
    """NumPy copies records field by field, and plain numbers ten times as fast."""
    return tours.view(np.int32).copy().view(STOP)


@helper
def put_stop(
    tour: Records, position: int, point: int, depot: int, vehicle: int, unit: int, starts: bool
) -> None:
    stop = tour[position]
    stop.point, stop.depot, stop.vehicle, stop.unit, stop.starts_route = point, depot, vehicle, unit, starts


@helper
def route_end(tour: Records, start: int) -> int:
    """The position after the last stop of the route that begins at `start`."""
    end = start + 1
    while end < len(tour) and tour[end].point >= 0 and not tour[end].starts_route:
        end += 1
    return end


@helper
def stop_count(tour: Records) -> int:
    stops = 0
    while stops < len(tour) and tour[stops].point >= 0:
        stops += 1
    return stops


@helper
def calls_at(tour: Records, point: int) -> int:
    calls = 0
    for stop in tour:
        calls += stop.point == point
    return calls


@helper
def remove_stop(tour: Records, position: int) -> None:
    stops = stop_count(tour)
    if tour[position].starts_route and position + 1 < stops:
        tour[position + 1].starts_route = True
    for later in range(position + 1, stops):
        tour[later - 1] = tour[later]
    tour[stops - 1].point = -1


@hot
def load_column(split_deliveries: bool, tour: Records, position: int) -> int:
    """Loads go by position where a point can have several, and otherwise by point."""
    return position if split_deliveries else int(tour[position].point)
