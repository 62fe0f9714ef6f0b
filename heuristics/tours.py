"""Routes as arrays, and their objective values."""

import numpy as np

from ..model.arrays import DISUTILITY_INTERCEPTS, DISUTILITY_SLOPES, Arrays
from .compiled import Records, helper, kernel

# Tours are [period, position] arrays of stops: the routes one after another, then padding with point = -1.
STOP = np.dtype([("point", "i4"), ("depot", "i2"), ("vehicle", "i1"), ("starts_route", "?")], align=True)
MISSING_ROADS = 3


def empty_tours(*shape: int) -> np.ndarray:
    tours = np.zeros(shape, STOP)
    tours["point"] = -1
    return tours


@helper
def put_stop(tour: Records, position: int, point: int, depot: int, vehicle: int, starts: bool) -> None:
    stop = tour[position]
    stop.point, stop.depot, stop.vehicle, stop.starts_route = point, depot, vehicle, starts


@helper
def route_end(tour: Records, start: int) -> int:
    """The position after the last stop of the route that begins at `start`."""
    end = start + 1
    while end < len(tour) and tour[end].point >= 0 and not tour[end].starts_route:
        end += 1
    return end


@kernel
def score(data: Arrays, tours: Records, quantity: np.ndarray, rented: np.ndarray, out: np.ndarray) -> None:
    """Write time, cost, disutility and the number of missing roads used. `rented` is scratch, one a depot."""
    for index in range(len(out)):
        out[index] = 0.0
    for period in range(len(tours)):
        _score_routes(data, tours[period], rented, out)
    short_units = disutility = 0.0
    for point in range(quantity.shape[1]):
        received = 0.0
        for period in range(len(tours)):
            received += quantity[period, point]
            short = data.need[period, point] - received
            if data.active[period, point] and short > 0:
                share, worst = short / data.reference[period, point], 0.0
                for line in range(len(DISUTILITY_SLOPES)):
                    worst = max(worst, DISUTILITY_SLOPES[line] * share + DISUTILITY_INTERCEPTS[line])
                short_units += short
                disutility += worst
    out[1] += data.shortage_penalty * short_units
    out[2] = disutility


@helper
def _score_routes(data: Arrays, tour: Records, rented: np.ndarray, out: np.ndarray) -> None:
    depots = len(data.rent)
    for depot in range(depots):
        rented[depot] = False
    time = cost = distance = 0.0
    start = 0
    while start < len(tour) and tour[start].point >= 0:
        end, depot = route_end(tour, start), int(tour[start].depot)
        time += data.start_time[depot]
        cost += data.fixed_cost[tour[start].vehicle] + (0.0 if rented[depot] else data.rent[depot])
        rented[depot] = True
        here = depot
        for position in range(start, end + 1):
            there = depots + tour[position].point if position < end else depot
            if position < end:
                time += data.service_time[tour[position].point]
            if data.distance[here, there] == np.inf:
                out[MISSING_ROADS] += 1
            else:
                distance += data.distance[here, there]
                time += data.travel_time[here, there]
            here = there
        start = end
    out[0] += time
    out[1] += cost + data.cost_per_distance * distance
