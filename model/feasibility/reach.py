"""Which points a vehicle can reach and return from, given the roads, `access`, home depots and shifts.

A way may lead through other points, and stops at each. Times are lower bounds, so only "cannot" is a proof.
"""

import numpy as np

from ..errors import Mistake
from ..evaluator import TOLERANCE
from ..instance import Instance
from ..problem import Problem
from .roads import dead_ends

# Past this many depots x points x points, a way may end at another depot than it began from.
MOST_STEPS = 50_000_000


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


def shares_of_a_day(problem: Problem, trips: np.ndarray) -> np.ndarray:
    """[depot, vehicle type, point]: each trip and the reload after it, against a shift and one reload."""
    reload = problem.reload_time[:, None, None]
    return ((np.nan_to_num(trips, posinf=0) + reload) / (problem.shift[:, None] + reload)).clip(max=1)


def distinct_periods(problem: Problem) -> list[int]:
    return sorted(np.unique(problem.active, axis=0, return_index=True)[1])


def ruled_out(instance: Instance, problem: Problem) -> dict[int, str]:
    """The points that `access`, home depots or shifts put out of reach, and which of them does."""
    if problem.access.all() and (problem.home < 0).all() and np.isinf(problem.shift).all():
        return {}
    points = np.flatnonzero(problem.active.any(0) & ~within_reach(problem))
    may_call, allowed = problem.access[points] & (problem.fleet > 0), departures(problem)
    from_home, from_anywhere = np.full((2, *may_call.shape), np.inf)
    for k in np.flatnonzero(may_call.any(0)).tolist():
        from_home[:, k] = from_anywhere[:, k] = quickest_trips(problem, k, allowed[:, k]).min(0)[points]
        if problem.home[k] >= 0 and np.isinf(from_home[may_call[:, k], k]).any():
            from_anywhere[:, k] = quickest_trips(problem, k, np.ones(len(allowed), bool)).min(0)[points]
    causes = {}
    for point, types, trips, other_trips in zip(points.tolist(), may_call, from_home, from_anywhere):
        if not types.any():
            causes[point] = "its `access` names no vehicle type with a count above 0"
        elif len(driven := np.flatnonzero(np.isfinite(trips))):
            k = driven[(trips[driven] - problem.shift[driven]).argmin()]
            vehicle = instance.vehicles[k]
            home = "" if vehicle.depot is None else f" from its home `depot` {vehicle.depot}"
            causes[point] = (
                f"no `shift` is long enough: '{vehicle.id}' needs at least {trips[k]:.6g} to get there{home},"
                f" serve it and return, and its shift is {vehicle.shift:g}"
            )
        elif np.isfinite(other_trips).any():
            causes[point] = "no vehicle that may call there has a way there and back from its home `depot`"
        else:
            causes[point] = "every way there and back passes a point whose `access` excludes its vehicles"
    return causes


def too_little_shift_time(instance: Instance, problem: Problem) -> list[Mistake]:
    """Compares each `access` group's shifts, and the whole fleet's, with the work that only they can do."""
    if np.isinf(problem.shift).all():
        return []
    usable, first, time = problem.fleet > 0, len(problem.rent), problem.travel_time
    access = problem.access & usable
    groups = np.unique(np.vstack([access, usable]), axis=0)
    # A vehicle for each point is always enough.
    groups = groups[~(groups & np.isinf(problem.shift)).any(1) & (groups @ problem.fleet < len(access))]
    if not len(groups):
        return []
    entering = time[:, first:].min(0, initial=np.inf, where=~np.eye(len(time), dtype=bool)[:, first:])
    periods = distinct_periods(problem)
    busiest = sorted(periods, key=lambda t: -problem.active[t].sum())[: max(1, MOST_STEPS // time.size // 4)]
    for group in groups:
        confined, shifts = ~access[:, ~group].any(1), problem.fleet[group] @ problem.shift[group]
        for period in periods:
            points = np.flatnonzero(problem.active[period] & confined)
            if not len(points):
                continue
            driving = entering[points].sum()
            if confined.all() and period in busiest:
                driving = max(driving, _spanning_tree(time, first, first + points))
            work = driving + time[first:, :first].min() + problem.service_time[points].sum()
            if not within_shift(work, shifts):
                types = ", ".join(f"'{instance.vehicles[k].id}'" for k in np.flatnonzero(group))
                whose = "points whose `access` allows no other type" if any(usable & ~group) else "points"
                cause = (
                    f"visiting the {len(points):,} {whose} in period {period + 1} takes at least {work:.6g}, "
                    f"but the shifts of all vehicles of type {types} add up to {shifts:g}. "
                    "Raise a `shift` or a `count`, or set `visits: as_needed`"
                )
                return [Mistake(("vehicles",), cause)]
    return []


def _spanning_tree(time: np.ndarray, depots: int, sites: np.ndarray) -> float:
    """Prim's method, with the depots as one site. Without their last legs, the trips still join all sites."""
    nearest, total = time[:depots, sites].min(0), 0.0
    while len(sites):
        best = nearest.argmin()
        total, site = total + nearest[best], sites[best]
        sites, nearest = np.delete(sites, best), np.delete(nearest, best)
        nearest = np.minimum(nearest, np.minimum(time[site, sites], time[sites, site]))
    return float(total)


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
