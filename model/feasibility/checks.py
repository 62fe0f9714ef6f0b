"""Reasons, found without solving, why an instance has no feasible plan or a point gets nothing."""

import math

import numpy as np

from ..errors import InputError, Mistake
from ..instance import Instance
from ..messages import notify
from ..problem import Problem
from .binding_rules import binding_rules
from .dead_ends import dead_ends
from .most_met import ceilings, most_met
from .reach import MOST_STEPS, departures, joined_by_road, quickest_trips, within_reach, within_shift

MOST_POINTS_NAMED = 10
SERVE_THE_REST = "To leave it short and serve the others, set `visits: as_needed`"


def refuse_infeasible(instance: Instance, problem: Problem) -> None:
    """Passing is no proof that a plan exists."""
    problems = [] if problem.as_needed else _impossible_visits(instance, problem)
    if problems := problems or _unreachable_floor(instance, problem):
        raise InputError(problems, f"{instance.name} has no feasible plan")


def unreachable_points(instance: Instance, problem: Problem) -> dict[int, str]:
    """The cause, by the point's index, wherever it is proven that no trip can call there in any period."""
    active = problem.active.max(0)
    if not problem.fleet.any():
        return dict.fromkeys(np.flatnonzero(active).tolist(), "every vehicle's count is 0")
    causes = _cut_off(instance, problem, active)
    return dict(sorted((_ruled_out(instance, problem) | causes).items()))


def warn_of_unreachable(instance: Instance, problem: Problem) -> None:
    """Under as_needed such points are no error, but they stay short."""
    causes = unreachable_points(instance, problem) if problem.as_needed else {}
    owed, wanting = problem.owed, [point for point in causes if problem.need[-1, point] > 0]
    if not wanting:
        return
    named = [
        f"'{instance.points[point].id}' stays {owed[point]:,.10g} short, since {causes[point]}"
        for point in wanting[:MOST_POINTS_NAMED]
    ]
    if rest := wanting[MOST_POINTS_NAMED:]:
        ids = ", ".join(f"'{instance.points[point].id}'" for point in rest)
        named.append(f"and {owed[rest].sum():,.10g} more stays short at {ids}")
    count = "1 point" if len(wanting) == 1 else f"{len(wanting):,} points"
    notify(f"no vehicle can serve {count}: {'; '.join(named)}")


def _impossible_visits(instance: Instance, problem: Problem) -> list[Mistake]:
    """Deliveries may be zero, so only the fleet, the roads and the working day can rule a visit out."""
    problems, causes = [], {}
    if problem.active.any() and not problem.fleet.any():
        problems.append(Mistake(("vehicles",), "every count is 0, and points with demand must be visited"))
    if not np.isfinite(problem.distance).all():
        for period in _distinct_periods(problem):
            for point, cause in _cut_off(instance, problem, problem.active[period]).items():
                causes.setdefault(point, (period, cause))
    if problem.fleet.any():
        for point, cause in _ruled_out(instance, problem).items():
            causes.setdefault(point, (problem.active[:, point].argmax(), cause))
    for point, (period, cause) in causes.items():
        due = f"'{instance.points[point].id}' must be visited in period {period + 1}"
        problems.append(Mistake(("points", point), f"{due}, but {cause}. {SERVE_THE_REST}"))
    return problems or _too_little_shift_time(instance, problem)


def _distinct_periods(problem: Problem) -> list[int]:
    return sorted(np.unique(problem.active, axis=0, return_index=True)[1])


def _cut_off(instance: Instance, problem: Problem, active: np.ndarray) -> dict[int, str]:
    road, depots, causes = np.isfinite(problem.distance), len(problem.rent), {}
    outward, homeward = joined_by_road(road, depots, active), joined_by_road(road.T, depots, active)
    for point in np.flatnonzero(active & ~(outward & homeward).any(0)).tolist():
        way = "from it back to a depot that reaches it" if outward[:, point].any() else "to it from a depot"
        causes[point] = f"no road leads {way}, even through other points"
    for point, gate in dead_ends(road, depots, active).items():
        causes.setdefault(
            point,
            f"its only way in and out is through '{instance.points[gate].id}', where a trip can call only "
            "once (`mmrlrp roads --fill` lets vehicles drive through)",
        )
    return dict(sorted(causes.items()))


def _ruled_out(instance: Instance, problem: Problem) -> dict[int, str]:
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


def _too_little_shift_time(instance: Instance, problem: Problem) -> list[Mistake]:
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
    periods = _distinct_periods(problem)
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


def _unreachable_floor(instance: Instance, problem: Problem) -> list[Mistake]:
    found = ceilings(problem) if problem.min_met else []
    if not found or problem.min_met <= found[-1].share + 1e-6:
        return []
    most, owed = found[-1].share, problem.owed.sum()
    limits = "; then by ".join(f"{cause}, to {_percent(share)}" for share, cause in found)
    cause = (
        f"asks for {100 * problem.min_met:g}% of demand, but at most {_percent(most)} can be met "
        f"({most * owed:,.7g} of {owed:,.7g}). It is limited by {limits}. "
        + binding_rules(instance, problem, most, lambda _, eased: most_met(eased))
    )
    return [Mistake(("min_met",), cause)]


def _percent(share: float) -> str:
    """Rounded down, so that a floor copied from the message is not refused in its turn."""
    return f"{math.floor(share * 1e4 + 1e-3) / 100:g}%"
