"""Which points a vehicle can reach and return from, given the roads, `access`, home depots and shifts.

A way may lead through other points, and stops at each. Times are lower bounds, so only "cannot" is a proof.
"""

import numpy as np

from ..evaluator import TOLERANCE
from ..problem import Problem
from .dead_ends import dead_ends

# Past this many depots x points x points, a way may end at another depot than it began from.
MOST_STEPS = 50_000_000


def joined_by_road(road: np.ndarray, depots: int, passable: np.ndarray) -> np.ndarray:
    """[depot, point]: whether a path over passable points leads from the depot to the point."""
    between = road[depots:, depots:]
    reached = road[:depots, depots:] & passable
    for row in reached:
        frontier = row.copy()
        while frontier.any() and (passable & ~row).any():
            frontier = between[frontier].any(0) & passable & ~row
            row |= frontier
    return reached


def departures(problem: Problem) -> np.ndarray:
    """[depot, vehicle type]: whether there is such a vehicle, and it may leave from there."""
    at_home = (problem.home < 0) | (problem.home == np.arange(len(problem.rent))[:, None])
    return at_home & (problem.fleet > 0)


def within_shift(duration: np.ndarray, shift: np.ndarray | float) -> np.ndarray:
    return np.isfinite(duration) & (duration <= shift * (1 + 1e-9) + TOLERANCE)


def quickest_trips(problem: Problem, vehicle: int, depots: np.ndarray) -> np.ndarray:
    """[depot, point]: no trip of this type from one of the marked depots calls at the point in less time."""
    first, sources = len(depots), np.flatnonzero(depots)
    passable = problem.access[:, vehicle] & problem.active.any(0)
    service, trips = np.where(passable, problem.service_time, np.inf), np.full((first, len(passable)), np.inf)
    if len(sources):
        pooled, ways = len(sources) * len(passable) ** 2 > MOST_STEPS, []
        for time in (problem.travel_time, problem.travel_time.T):
            direct = time[sources, first:].min(0, keepdims=True) if pooled else time[sources, first:]
            ways.append(_quickest_arrivals(direct, time[first:, first:], service))
        trips[sources] = ways[0] + service + ways[1]
    return trips


def quickest_allowed_trips(problem: Problem) -> np.ndarray:
    """[depot, vehicle type, point]: as `quickest_trips`, and inf where the rules allow no such trip."""
    allowed = departures(problem)
    trips = np.stack([quickest_trips(problem, k, depots) for k, depots in enumerate(allowed.T)], axis=1)
    return np.where(within_shift(trips, problem.shift[:, None]), trips, np.inf)


def possible_calls(problem: Problem) -> np.ndarray:
    """[depot, vehicle type, point]: false only where no such trip can call."""
    if np.isfinite(problem.shift).any():
        return np.isfinite(quickest_allowed_trips(problem))
    return departures(problem)[:, :, None] & problem.access.T


def reachable(problem: Problem) -> np.ndarray:
    """[point]: false only where no trip can call."""
    reached, first = within_reach(problem), len(problem.rent)
    if not np.isfinite(problem.distance[:first, first:]).any(0).all():
        reached[list(dead_ends(np.isfinite(problem.distance), first, problem.active.max(0)))] = False
    return reached


def within_reach(problem: Problem) -> np.ndarray:
    """[point]: `reachable` if a trip could pass a point twice. Longer ways are sought only when needed."""
    allowed, first, time = departures(problem), len(problem.rent), problem.travel_time
    direct = time[:first, first:] + problem.service_time + time[first:, :first].T
    reached = np.zeros(len(problem.service_time), bool)
    for k, depots in enumerate(allowed.T):
        reached |= problem.access[:, k] & within_shift(
            direct[depots].min(0, initial=np.inf), problem.shift[k]
        )
    for k, depots in enumerate(allowed.T):
        if (problem.access[:, k] & problem.active.any(0) & ~reached).any():
            reached |= within_shift(quickest_trips(problem, k, depots), problem.shift[k]).any(0)
    return reached


def _quickest_arrivals(direct: np.ndarray, between: np.ndarray, service: np.ndarray) -> np.ndarray:
    """Dijkstra's method from all sources at once. SciPy's would first copy the dense matrix into a graph."""
    arrival, delay = direct.copy(), np.tile(service, (len(direct), 1))
    sources = np.arange(len(direct))
    for _ in service:
        leaving = arrival + delay
        nearest = leaving.argmin(1)
        if np.isinf(earliest := leaving[sources, nearest]).all():
            break
        np.minimum(arrival, earliest[:, None] + between[nearest], out=arrival)
        delay[sources, nearest] = np.inf
    return arrival
