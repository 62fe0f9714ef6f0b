"""Leaving out the stops that get nothing, where visits are optional or split."""

import numpy as np

from ...model.problem import Problem
from ..jit.compiled import Records, hot, kernel
from ..tours import calls_at, load_column, remove_stop, route_end, stop_count

ROUNDING = 1 + 1e-12


@kernel
def drop_empty_stops(problem: Problem, tours: Records, loads: np.ndarray) -> bool:
    """Keeps those without which the route would be longer, slower or impossible. Returns whether any went."""
    dropped = False
    for period in range(len(tours)):
        tour, start, stops = tours[period], 0, stop_count(tours[period])
        while start < stops:
            live = end = route_end(tour, start)
            first, count = _needless(problem, tour, loads[period], start, live)
            while count:
                for later in range(first + 1, live if problem.split_deliveries else 0):
                    loads[period, later - 1] = loads[period, later]
                remove_stop(tour[start:live], first - start)
                live, count, dropped = live - 1, count - 1, True
                if not count:
                    first, count = _needless(problem, tour, loads[period], start, live)
            start = end
        _close_gaps(tour[:stops], loads[period, : stops if problem.split_deliveries else 0])
    return dropped


@hot
def _close_gaps(tour: Records, loads: np.ndarray) -> None:
    kept = 0
    for position in range(len(tour)):
        if tour[position].point >= 0:
            tour[kept] = tour[position]
            if len(loads):
                loads[kept] = loads[position]
            kept += 1
    for position in range(kept, len(tour)):
        tour[position].point = -1
        if len(loads):
            loads[position] = 0.0


@hot
def _needless(problem: Problem, tour: Records, loads: np.ndarray, start: int, end: int) -> tuple[int, int]:
    """The first position and the length of a run of empty stops that the route can skip."""
    depots, depot = len(problem.rent), np.int64(tour[start].depot)
    for first in range(start, end):
        before = here = depot if first == start else depots + tour[first - 1].point
        distance = hours = 0.0
        for last in range(first, end):
            point = tour[last].point
            if loads[load_column(problem.split_deliveries, tour, last)] > 0:
                break
            if not problem.as_needed and calls_at(tour, point) == 1:
                break
            distance += problem.distance[here, depots + point]
            hours += problem.travel_time[here, depots + point] + problem.service_time[point]
            here, after = depots + point, depot if last + 1 == end else depots + tour[last + 1].point
            longest = ROUNDING * (distance + problem.distance[here, after])
            slowest = ROUNDING * (hours + problem.travel_time[here, after])
            if problem.distance[before, after] <= longest and problem.travel_time[before, after] <= slowest:
                return first, last + 1 - first
    return start, 0
